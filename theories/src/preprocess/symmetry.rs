//! Breaks the symmetry among constants that name the elements of a finite domain.
//!
//! Let the assertions be invariant under all permutations of some constants, and say that a term `t`,
//! which mentions none of them, equals one of them. Then any model can be permuted into one in which
//! `t` equals the first. That constant is then *fixed*, and the argument repeats for the others.

use std::cmp::Reverse;

use smallvec::SmallVec;
use tertium_terms::{Budget, Exhausted, Map, Op, Rewriter, Store, Term, Terms, deep};

const TICKS_PER_NODE: u64 = 12;
/// The most domains examined, and the most constants in one.
const MAX_DOMAINS: usize = 4;
const MAX_DOMAIN_SIZE: usize = 64;

/// Constants, and the terms that are asserted to equal one of them.
struct Domain {
    constants: Terms,
    members: Vec<Term>,
}

/// Adds clauses to `conjuncts` that keep at least one model if there is any.
pub(super) fn break_symmetries(
    store: &mut Store,
    conjuncts: &mut Vec<Term>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    // The conjunction would collapse, and its shape would have no constants.
    if conjuncts.contains(&Term::FALSE) {
        return Ok(());
    }
    for domain in domains(store, conjuncts).into_iter().take(MAX_DOMAINS) {
        let symmetric = Shapes::new(store, conjuncts, budget)?.symmetric_subset(&domain.constants, budget)?;
        let clauses = restrict(store, &domain, symmetric, conjuncts);
        conjuncts.extend(clauses);
    }
    Ok(())
}

/// The domains of the clauses `t = c1 or ... or t = cn`, those with most members first.
fn domains(store: &mut Store, conjuncts: &[Term]) -> Vec<Domain> {
    let mut members: Map<Terms, Vec<Term>> = Map::default();
    for &conjunct in conjuncts {
        if let Some((member, constants)) = range_constraint(store, conjunct) {
            members.entry(constants).or_default().push(member);
        }
    }
    let mut domains: Vec<Domain> =
        members.into_iter().map(|(constants, members)| Domain { constants, members }).collect();
    domains.sort_by_key(|domain| Reverse(domain.members.len()));
    domains
}

fn range_constraint(store: &mut Store, clause: Term) -> Option<(Term, Terms)> {
    let is_candidate = |&arg: &Term| matches!(store.op(arg), Op::Eq | Op::Or);
    if store.op(clause) != Op::Or || !store.args(clause).iter().all(is_candidate) {
        return None;
    }
    let cases = store.disjuncts(clause);
    let sides = |case: Term| if store.op(case) == Op::Eq { store.args(case) } else { &[] };
    let member = *sides(*cases.first()?).iter().find(|side| cases.iter().all(|&case| sides(case).contains(side)))?;
    let other_side = |&case: &Term| sides(case).iter().copied().find(|&side| side != member);
    let mut constants: Terms = cases.iter().map(other_side).collect::<Option<_>>()?;
    constants.sort_unstable();
    constants.dedup();
    let is_name = |&term: &Term| matches!(store.op(term), Op::Apply(_)) && store.args(term).is_empty();
    let is_domain = constants.iter().all(is_name) && store.is_uninterpreted(store.sort(member));
    (is_domain && constants.len() <= MAX_DOMAIN_SIZE).then_some((member, constants))
}

/// The clauses that confine members, one after another, to the constants fixed so far and one more.
fn restrict(store: &mut Store, domain: &Domain, mut free: Terms, conjuncts: &[Term]) -> Vec<Term> {
    if free.len() < 2 {
        return Vec::new();
    }
    let mut uses: Map<Term, usize> = Map::default();
    for term in store.subterms(conjuncts.iter().copied()) {
        store.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
    }
    let named_in = |member: Term| store.subterms([member]).into_iter().filter(|term| free.contains(term)).collect();
    let mut members: Vec<(Term, Terms)> = domain.members.iter().map(|&member| (member, named_in(member))).collect();
    let mut clauses = Vec::new();
    loop {
        let cost = |&index: &usize| {
            let (member, named) = &members[index];
            (named.iter().filter(|name| free.contains(name)).count(), Reverse(uses[member]))
        };
        let Some(best) = (0..members.len()).min_by_key(cost) else { return clauses };
        let (member, named) = members.remove(best);
        free.retain(|constant| !named.contains(constant));
        if free.len() < 2 {
            return clauses;
        }
        free.remove(0);
        let fixed = domain.constants.iter().filter(|constant| !free.contains(constant));
        let cases: Terms = fixed.map(|&constant| Rewriter::step(store, Op::Eq, &[member, constant])).collect();
        clauses.push(store.or(&cases));
    }
}

/// The number of a term up to the order and nesting of commutative operators.
type Shape = u32;

/// The assertions as a graph that can be compared with its image under a permutation.
struct Shapes {
    /// Arguments first.
    nodes: Vec<(Op, SmallVec<[Shape; 4]>)>,
    numbers: Map<(Op, SmallVec<[Shape; 4]>), Shape>,
    of_term: Map<Term, Shape>,
    root: Shape,
}

fn is_commutative(op: Op) -> bool {
    matches!(op, Op::And | Op::Or | Op::Eq | Op::Distinct)
}

impl Shapes {
    fn new(store: &mut Store, conjuncts: &[Term], budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut shapes = Self { nodes: Vec::new(), numbers: Map::default(), of_term: Map::default(), root: 0 };
        let all = store.and(conjuncts);
        shapes.root = shapes.add(store, all, budget)?;
        Ok(shapes)
    }

    fn add(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Shape, Exhausted> {
        if let Some(&shape) = self.of_term.get(&term) {
            return Ok(shape);
        }
        let op = store.op(term);
        let is_nested = store.args(term).iter().any(|&arg| store.op(arg) == op);
        let operands: Terms = match op {
            Op::And if is_nested => store.conjuncts(term).into(),
            Op::Or if is_nested => store.disjuncts(term).into(),
            _ => store.arg_list(term),
        };
        budget.spend(TICKS_PER_NODE + operands.len() as u64)?;
        let mut args: SmallVec<[Shape; 4]> =
            operands.iter().map(|&operand| deep(|| self.add(store, operand, budget))).collect::<Result<_, _>>()?;
        if is_commutative(op) {
            args.sort_unstable();
        }
        if matches!(op, Op::And | Op::Or) {
            args.dedup();
        }
        let shape = *self.numbers.entry((op, args)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as Shape - 1
        });
        self.of_term.insert(term, shape);
        Ok(shape)
    }

    /// Whether the assertions stay the same when each of `cycle` is replaced by the next.
    fn is_invariant(&self, cycle: &[Term], budget: &mut Budget) -> Result<bool, Exhausted> {
        let mut images: Vec<Shape> = (0..self.nodes.len() as Shape).collect();
        for (constant, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            images[self.of_term[constant] as usize] = self.of_term[next];
        }
        for (shape, (op, args)) in self.nodes.iter().enumerate() {
            if args.iter().all(|&arg| images[arg as usize] == arg) {
                continue;
            }
            budget.spend(TICKS_PER_NODE)?;
            let mut args: SmallVec<[Shape; 4]> = args.iter().map(|&arg| images[arg as usize]).collect();
            if is_commutative(*op) {
                args.sort_unstable();
            }
            let Some(&image) = self.numbers.get(&(*op, args)) else { return Ok(false) };
            images[shape] = image;
        }
        Ok(images[self.root as usize] == self.root)
    }

    /// Constants that may be permuted at will.
    fn symmetric_subset(&self, constants: &[Term], budget: &mut Budget) -> Result<Terms, Exhausted> {
        // One exchange and one rotation generate all permutations.
        if constants.len() >= 2
            && self.is_invariant(&constants[..2], budget)?
            && self.is_invariant(constants, budget)?
        {
            return Ok(constants.into());
        }
        // So do the exchanges with any one constant. Those that are special tend to come first or last.
        let pivot = constants[constants.len() / 2];
        let mut subset = Terms::new();
        for &constant in constants {
            if constant == pivot || self.is_invariant(&[pivot, constant], budget)? {
                subset.push(constant);
            }
        }
        Ok(subset)
    }
}
