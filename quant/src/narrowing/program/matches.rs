//! Recovers pattern matching from testers, selectors and connectives.
//!
//! A selector under a match on its argument is a plain field access, and a recursive call on such a
//! field is safe to evaluate early. Front ends and the rewriter have taken matches apart, so this
//! module puts them together again.

use smallvec::SmallVec;
use tertium_terms::{Map, Op, Sort, Store, Term, Terms};

/// Junctions wider than this are left alone, as regrouping is quadratic.
const MAX_REGROUPED: usize = 64;
/// How many subterms of an operand are searched for a use of the scrutinee.
const MAX_SEARCHED: usize = 512;
/// How many enclosing matches are remembered for a subterm.
const MAX_FACTS: usize = 24;

/// A term as a choice by the tag of `scrutinee`.
pub(super) struct Match {
    pub scrutinee: Term,
    /// One for each tag.
    pub branches: Terms,
}

/// The scrutinee and tag that a formula tests.
fn tested(store: &Store, formula: Term) -> Option<(Term, usize)> {
    match (store.op(formula), store.args(formula)) {
        (Op::Test(constructor), &[scrutinee]) => Some((scrutinee, store.constructor(constructor).index)),
        (Op::Eq, &[scrutinee, constant]) if store.args(constant).is_empty() => match store.op(constant) {
            Op::Construct(constructor) => Some((scrutinee, store.constructor(constructor).index)),
            _ => None,
        },
        _ => None,
    }
}

/// Reads an if-then-else, a negation or a tester as a match.
pub(super) fn as_match(store: &Store, term: Term) -> Option<Match> {
    let (condition, then, otherwise) = as_conditional(store, term)?;
    let Some((scrutinee, _)) = tested(store, condition) else {
        return Some(Match { scrutinee: condition, branches: [otherwise, then].into_iter().collect() });
    };
    let branch = |tag: usize| {
        let mut branch = term;
        while let Some((condition, then, otherwise)) = as_conditional(store, branch)
            && let Some((_, wanted)) = tested(store, condition).filter(|&(other, _)| other == scrutinee)
        {
            branch = if wanted == tag { then } else { otherwise };
        }
        branch
    };
    Some(Match { scrutinee, branches: (0..store.constructors(store.sort(scrutinee)).len()).map(branch).collect() })
}

/// A condition that is not a negation, and the two branches.
fn as_conditional(store: &Store, term: Term) -> Option<(Term, Term, Term)> {
    let (condition, then, otherwise) = match (store.op(term), store.args(term)) {
        (Op::Ite, &[condition, then, otherwise]) => (condition, then, otherwise),
        (Op::Not, _) => (term, Term::TRUE, Term::FALSE),
        _ => (tested(store, term).and(Some(term))?, Term::TRUE, Term::FALSE),
    };
    let (condition, positive) = store.strip_not(condition);
    Some(if positive { (condition, then, otherwise) } else { (condition, otherwise, then) })
}

/// Moves the operands of each junction that look into a value under the operand that tests it, and
/// spells out `distinct`.
pub(super) fn restore_matches(store: &mut Store, term: Term, cache: &mut Map<Term, Term>) -> Term {
    store.rebuild(term, cache, &mut |store, term| match store.op(term) {
        op @ (Op::And | Op::Or) if store.args(term).len() <= MAX_REGROUPED => {
            let operands = store.arg_list(term);
            regroup(store, op == Op::Or, operands)
        }
        Op::Distinct => {
            let args = store.arg_list(term);
            let pairs = args.iter().enumerate().flat_map(|(index, &a)| args[..index].iter().map(move |&b| (b, a)));
            let differences: Terms = pairs.map(|(left, right)| store.ne(left, right)).collect();
            store.and(&differences)
        }
        _ => term,
    })
}

fn regroup(store: &mut Store, absorbing: bool, mut rest: Terms) -> Term {
    let mut operands = Terms::new();
    while !rest.is_empty() {
        let mut operand = rest.remove(0);
        if let Some((scrutinee, _)) = tested(store, store.strip_not(operand).0) {
            let dependent: Terms;
            (dependent, rest) = rest.into_iter().partition(|&other| looks_into(store, other, scrutinee));
            if !dependent.is_empty() {
                let (decided, open) = (Term::from_bool(absorbing), regroup(store, absorbing, dependent));
                let (then, otherwise) = if absorbing { (decided, open) } else { (open, decided) };
                operand = store.ite(operand, then, otherwise);
            }
        }
        operands.push(operand);
    }
    if absorbing { store.or(&operands) } else { store.and(&operands) }
}

/// Whether a selector or tester is applied to `scrutinee` near the top of `term`.
fn looks_into(store: &Store, term: Term, scrutinee: Term) -> bool {
    let mut pending: SmallVec<[Term; 16]> = [term].into_iter().collect();
    for _ in 0..MAX_SEARCHED {
        let Some(next) = pending.pop() else { return false };
        if matches!(store.op(next), Op::Select(..) | Op::Test(_)) && store.arg(next, 0) == scrutinee {
            return true;
        }
        pending.extend(store.args(next).iter().copied().filter(|&arg| arg > scrutinee));
    }
    true
}

/// What holds for a subterm of a function's body.
#[derive(Default)]
pub(super) struct Usage {
    /// How many of its parents use it.
    pub uses: u32,
    /// The scrutinees whose tag is known on every path to it.
    pub facts: Vec<(Term, u32)>,
}

/// The usage of each open subterm that the compiled `body` evaluates.
pub(super) fn usages(store: &Store, body: Term) -> Map<Term, Usage> {
    let mut usages = Map::default();
    usages.insert(body, Usage { uses: 1, facts: Vec::new() });
    for term in store.subterms_where([body], |term| store.has_var(term)).into_iter().rev() {
        let Some(facts) = usages.get(&term).map(|usage| usage.facts.clone()) else { continue };
        for (child, fact) in children(store, term) {
            let usage = usages.entry(child).or_default();
            if usage.uses == 0 {
                usage.facts.extend(facts.iter().copied().skip(facts.len().saturating_sub(MAX_FACTS)).chain(fact));
            } else {
                usage.facts.retain(|known| facts.contains(known) || fact == Some(*known));
            }
            usage.uses += 1;
        }
    }
    usages
}

/// The terms whose code the code of `term` refers to, with what each may assume.
fn children(store: &Store, term: Term) -> Vec<(Term, Option<(Term, u32)>)> {
    if let Some(Match { scrutinee, branches }) = as_match(store, term) {
        let mut tags: Vec<(Term, u32)> = branches.into_iter().zip(0..).collect();
        tags.sort_unstable();
        let branches = tags.chunk_by(|a, b| a.0 == b.0).map(|shared| {
            let is_informative = shared.len() == 1 && store.sort(scrutinee) != Sort::BOOL;
            (shared[0].0, is_informative.then_some((scrutinee, shared[0].1)))
        });
        return branches.chain([(scrutinee, None)]).collect();
    }
    let args = store.args(term).iter();
    match store.op(term) {
        Op::And | Op::Or => args.map(|&operand| (store.strip_not(operand).0, None)).collect(),
        Op::Forall(_) | Op::Exists(_) => Vec::new(),
        _ => args.map(|&arg| (arg, None)).collect(),
    }
}
