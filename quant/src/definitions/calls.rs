//! The calls that a group of definitions makes to itself, each with its context.

use tertium_terms::{Definition, Op, Set, Store, Term, Terms, deep};

/// The most paths followed through a group. Shared subterms can make their number exponential.
const MAX_STEPS: usize = 200_000;
/// The most calls that an analysis takes on.
const MAX_CALLS: usize = 2000;

/// What lies between the root of a body and a call.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Position {
    /// Branches of if-then-elses only.
    Tail,
    /// Those and constructors, the first of them of a codatatype.
    Guarded,
    /// Those, connectives and quantifiers, with an even number of negations.
    Positive,
    /// The same with an odd number.
    Negative,
    /// Anything else.
    Other,
}

/// One occurrence of a recursive call. Functions are numbered by their place in the group.
pub(super) struct Call {
    pub caller: usize,
    pub callee: usize,
    pub args: Terms,
    /// Literals that hold whenever the value of the call matters.
    pub path: Vec<Term>,
    pub position: Position,
}

/// All calls from members to members, or `None` if they are too many or a variable is shadowed.
pub(super) fn calls_within(store: &mut Store, members: &[&Definition]) -> Option<Vec<Call>> {
    let mut walk = Walk {
        members,
        leads_to_call: Set::default(),
        bound: Vec::new(),
        path: Vec::new(),
        calls: Vec::new(),
        steps: 0,
    };
    for term in store.subterms(members.iter().map(|definition| definition.body)) {
        if walk.callee(store, term).is_some() || store.args(term).iter().any(|arg| walk.leads_to_call.contains(arg)) {
            walk.leads_to_call.insert(term);
        }
    }
    for (caller, definition) in members.iter().enumerate() {
        walk.bound.clone_from(&definition.params);
        walk.visit(store, caller, definition.body, Position::Tail)?;
    }
    Some(walk.calls)
}

struct Walk<'a> {
    members: &'a [&'a Definition],
    leads_to_call: Set<Term>,
    /// The variables in scope.
    bound: Vec<Term>,
    path: Vec<Term>,
    calls: Vec<Call>,
    steps: usize,
}

impl Walk<'_> {
    fn callee(&self, store: &Store, term: Term) -> Option<usize> {
        let Op::Apply(symbol) = store.op(term) else { return None };
        let position = |symbol| self.members.iter().position(|definition| definition.symbol == symbol);
        position(symbol).or_else(|| position(store.symbol(symbol).origin))
    }

    fn visit(&mut self, store: &mut Store, caller: usize, term: Term, position: Position) -> Option<()> {
        if !self.leads_to_call.contains(&term) {
            return Some(());
        }
        self.steps += 1;
        if self.steps > MAX_STEPS || self.calls.len() > MAX_CALLS {
            return None;
        }
        let (op, args) = (store.op(term), store.arg_list(term));
        if let Some(callee) = self.callee(store, term) {
            self.calls.push(Call { caller, callee, args: args.clone(), path: self.path.clone(), position });
        }
        let vars = &args[..op.bound_count().unwrap_or(0)];
        // What the path says of a variable would be taken to hold of the one that shadows it.
        if vars.iter().any(|var| self.bound.contains(var)) {
            return None;
        }
        self.bound.extend(vars);
        let outer = self.path.len();
        // The hints of a quantifier are no part of its meaning.
        for (index, &arg) in args.iter().enumerate().take(op.bound_count().map_or(usize::MAX, |count| count + 1)) {
            let assumed = match op {
                Op::Ite if index > 0 => {
                    self.path.truncate(outer);
                    Some(store.signed(args[0], index == 1))
                }
                Op::And | Op::Or if index > 0 => Some(store.signed(args[index - 1], op == Op::And)),
                _ => None,
            };
            self.path.extend(assumed.into_iter().flat_map(|formula| store.conjuncts(formula)));
            let inner = position_below(store, term, index, position);
            deep(|| self.visit(store, caller, arg, inner))?;
        }
        self.path.truncate(outer);
        self.bound.truncate(self.bound.len() - vars.len());
        Some(())
    }
}

/// The position of the numbered argument of a term that stands at `position`.
fn position_below(store: &Store, term: Term, index: usize, position: Position) -> Position {
    use Position::{Guarded, Negative, Other, Positive, Tail};
    match (store.op(term), position) {
        (Op::Ite, _) if index > 0 => position,
        (Op::And | Op::Or | Op::Forall(_) | Op::Exists(_), Tail | Positive) | (Op::Not, Negative) => Positive,
        (Op::And | Op::Or | Op::Forall(_) | Op::Exists(_), Negative) | (Op::Not, Tail | Positive) => Negative,
        (Op::Construct(_), Tail) if store.is_codatatype(store.sort(term)) => Guarded,
        (Op::Construct(_), Guarded) => Guarded,
        _ => Other,
    }
}
