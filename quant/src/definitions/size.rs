//! Compares the sizes of datatype terms.
//!
//! The size of a value is the number of its inductive constructors, not counting those inside
//! arrays, sets, functions or codatatypes. A selector makes a term smaller only where the path
//! condition shows its argument to have the right constructor: elsewhere it may return anything.

use tertium_terms::{Constructor, Map, Op, Rewriter, Set, SortKind, Store, Symbol, Term, Terms, deep};

/// The most terms looked at in one comparison, over all branches of its if-then-elses.
const MAX_STEPS: usize = 5000;

/// Knows the functions whose result is no larger than some of their arguments together.
#[derive(Default)]
pub(super) struct Sizes {
    /// Such functions, with the positions of those arguments. The root of a value counts once: the
    /// result of joining n arguments is smaller than their sum by n - 1.
    pub bounded: Map<Symbol, Vec<usize>>,
}

/// `constant + Σ coefficient · unknown`, where no unknown is negative.
#[derive(Default)]
struct Difference {
    constant: i64,
    coefficients: Map<Term, i64>,
}

/// Why a size could not be written down.
enum Obstacle {
    /// This if-then-else must be split first.
    Branch(Term),
    TooLarge,
}

/// What a path condition says about constructors.
#[derive(Default)]
struct Facts {
    known: Map<Term, Constructor>,
    excluded: Set<(Term, Constructor)>,
}

impl Facts {
    fn of(store: &Store, path: &[Term]) -> Self {
        let mut facts = Self::default();
        for &literal in path {
            let (atom, positive) = store.strip_not(literal);
            let built = |side: Term, other: Term| match store.op(side) {
                Op::Construct(constructor) if positive || store.args(side).is_empty() => Some((other, constructor)),
                _ => None,
            };
            let fact = match (store.op(atom), store.args(atom)) {
                (Op::Test(constructor), &[term]) => Some((term, constructor)),
                (Op::Eq, &[left, right]) => built(right, left).or_else(|| built(left, right)),
                _ => None,
            };
            if positive { facts.known.extend(fact) } else { facts.excluded.extend(fact) }
        }
        facts
    }

    fn constructor(&self, store: &Store, term: Term) -> Option<Constructor> {
        if let Op::Construct(constructor) = store.op(term) {
            return Some(constructor);
        }
        let mut possible =
            store.constructors(store.sort(term)).iter().filter(|&&c| !self.excluded.contains(&(term, c)));
        self.known.get(&term).or_else(|| possible.next().filter(|_| possible.next().is_none())).copied()
    }
}

impl Sizes {
    /// A lower bound on the total size of `large` minus that of `small`, where `path` holds.
    pub fn margin(&self, store: &mut Store, large: &[Term], small: &[Term], path: &[Term]) -> Option<i64> {
        self.margin_within(store, large, small, path, &mut { MAX_STEPS })
    }

    fn margin_within(
        &self,
        store: &mut Store,
        large: &[Term],
        small: &[Term],
        path: &[Term],
        steps: &mut usize,
    ) -> Option<i64> {
        let mut sum = Sum { sizes: self, facts: Facts::of(store, path), total: Difference::default(), steps };
        let signed = large.iter().map(|&term| (term, 1)).chain(small.iter().map(|&term| (term, -1)));
        match signed.into_iter().try_for_each(|(term, sign)| sum.add(store, term, sign)) {
            Ok(()) => sum.total.coefficients.values().all(|&weight| weight >= 0).then_some(sum.total.constant),
            Err(Obstacle::TooLarge) => None,
            Err(Obstacle::Branch(ite)) => {
                let mut in_branch = |holds: bool| {
                    let taken = Map::from_iter([(ite, store.arg(ite, if holds { 1 } else { 2 }))]);
                    let small: Terms = small.iter().map(|&term| store.replace(term, &taken)).collect();
                    let condition = store.signed(store.arg(ite, 0), holds);
                    let path = [path, &store.conjuncts(condition)].concat();
                    deep(|| self.margin_within(store, large, &small, &path, steps))
                };
                Some(in_branch(true)?.min(in_branch(false)?))
            }
        }
    }
}

struct Sum<'a> {
    sizes: &'a Sizes,
    facts: Facts,
    total: Difference,
    steps: &'a mut usize,
}

impl Sum<'_> {
    /// Adds the size of `term`, or with a negative sign subtracts an upper bound on it.
    fn add(&mut self, store: &mut Store, term: Term, sign: i64) -> Result<(), Obstacle> {
        *self.steps = self.steps.checked_sub(1).ok_or(Obstacle::TooLarge)?;
        let is_inductive = store.is_inductive(store.sort(term));
        if !is_inductive && !matches!(store.sort_kind(store.sort(term)), SortKind::Var(..)) {
            return Ok(());
        }
        if sign < 0 {
            if store.op(term) == Op::Ite {
                return Err(Obstacle::Branch(term));
            }
            if let Some((larger, gap)) = self.enclosing(store, term) {
                self.total.constant += gap;
                return larger.into_iter().try_for_each(|arg| deep(|| self.add(store, arg, sign)));
            }
        }
        // An inductive value has at least one constructor; its unknown stands for the rest.
        self.total.constant += sign * i64::from(is_inductive);
        let Some(constructor) = self.facts.constructor(store, term) else {
            *self.total.coefficients.entry(term).or_default() += sign;
            return Ok(());
        };
        (0..store.constructor(constructor).fields.len() as u32).try_for_each(|field| {
            let field = Rewriter::step(store, Op::Select(constructor, field), &[term]);
            deep(|| self.add(store, field, sign))
        })
    }

    /// For the result of a bounded function or a part of it: terms whose sum is larger by at least a gap.
    fn enclosing(&self, store: &Store, mut term: Term) -> Option<(Terms, i64)> {
        let mut gap = 0;
        while let Op::Select(constructor, _) = store.op(term) {
            term = store.arg(term, 0);
            gap += 1;
            if self.facts.constructor(store, term) != Some(constructor) || !store.is_inductive(store.sort(term)) {
                return None;
            }
        }
        let Op::Apply(symbol) = store.op(term) else { return None };
        let positions = self.sizes.bounded.get(&symbol)?;
        Some((positions.iter().map(|&position| store.arg(term, position)).collect(), gap + positions.len() as i64 - 1))
    }
}
