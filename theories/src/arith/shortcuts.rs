//! Dynamic transitivity: two differences that many conflicts chain get an atom for their sum.
//!
//! Learnt clauses can only mention existing atoms. With an atom for `x - z ≥ 2`, one clause covers
//! every way from `x` to `z`, where otherwise each combination of ways takes a conflict of its own.
//!
//! Only a conflict that is one cycle of differences is shortened. Its bounds all have weight 1 in
//! the contradiction, so two adjacent ones can give way to their sum.

use tertium_terms::{Map, Rational};

use super::Arith;
use super::atoms::Test;
use super::delta::Delta;
use super::form::{Form, Var};
use super::simplex::BoundId;
use crate::{Antecedent, Context, Lit};

/// Shorter cycles have too few combinations to pay for new atoms.
const SHORTEST_CYCLE: usize = 12;
/// A pair gets its atom when it has been in this many cycles.
const USES: u32 = 10;
/// New atoms slow every later decision, so at most this many exist for each other atom.
const SUMS_PER_ATOM: usize = 2;
const TICKS_PER_LINK: u64 = 10;

/// The pairs of literals that have been adjacent in a cycle.
#[derive(Default)]
pub struct Shortcuts {
    pairs: Map<(Lit, Lit), Pair>,
    /// How many of them have a sum.
    pub count: usize,
}

#[derive(Default)]
struct Pair {
    uses: u32,
    sum: Option<Lit>,
}

/// A true literal that says exactly `head - tail ≥ least`.
#[derive(Clone)]
struct Link {
    cause: Lit,
    head: Var,
    tail: Var,
    least: Delta,
}

impl Arith {
    /// The causes of a conflict that is a long cycle of differences, by its shortcuts.
    pub(super) fn shortened(&mut self, cx: &mut Context, conflict: &[BoundId]) -> Option<Vec<Antecedent>> {
        if conflict.len() < SHORTEST_CYCLE {
            return None;
        }
        let cycle = self.cycle(conflict)?;
        cx.budget.charge(TICKS_PER_LINK * cycle.len() as u64);
        let mut path: Vec<Link> = Vec::new();
        for mut link in cycle {
            while let Some(last) = path.last()
                && let Some(sum) = self.shortcuts.pairs.get(&(last.cause, link.cause)).and_then(|pair| pair.sum)
                && cx.value(sum) == Some(true)
                && let Some(joined) = self.link(sum)
            {
                link = joined;
                path.pop();
            }
            path.push(link);
        }
        if path.len() >= SHORTEST_CYCLE {
            self.count_pairs(cx, &path);
        }
        Some(path.iter().map(|link| Antecedent::Literal(link.cause)).collect())
    }

    /// The bounds in order from the least head, if they form one cycle.
    fn cycle(&self, conflict: &[BoundId]) -> Option<Vec<Link>> {
        let mut links: Vec<Link> = conflict.iter().map(|&bound| self.link_behind(bound)).collect::<Option<_>>()?;
        links.sort_unstable_by_key(|link| link.head);
        let mut cycle = vec![links.first()?.clone()];
        while cycle[cycle.len() - 1].tail != cycle[0].head && cycle.len() <= links.len() {
            let next = links.binary_search_by_key(&cycle[cycle.len() - 1].tail, |link| link.head).ok()?;
            cycle.push(links[next].clone());
        }
        (cycle.len() == links.len()).then_some(cycle)
    }

    /// The link that asserted a bound, if one did.
    fn link_behind(&self, bound: BoundId) -> Option<Link> {
        let Antecedent::Literal(cause) = self.causes[bound.index()] else { return None };
        let var = self.atoms[self.atoms.of_literal(cause)?].test.var;
        self.link(cause).filter(|_| var == self.simplex.bound_and_previous(bound).0.var)
    }

    fn link(&self, cause: Lit) -> Option<Link> {
        let atom = &self.atoms[self.atoms.of_literal(cause)?];
        let Test { var, is_equation: false, threshold } = &atom.test else { return None };
        let [(left, one), (right, other)] = self.simplex.definition(*var) else { return None };
        (*one == Rational::ONE && *other == Rational::MINUS_ONE).then(|| match atom.lit == cause {
            true => Link { cause, head: *right, tail: *left, least: threshold.times(&Rational::MINUS_ONE) },
            false => Link { cause, head: *left, tail: *right, least: self.successor(*var, threshold) },
        })
    }

    /// Gives each pair that is due its atom, and the clause that implies it.
    fn count_pairs(&mut self, cx: &mut Context, path: &[Link]) {
        // A link that has just gone into a sum is not put in another.
        let mut is_taken = false;
        for (first, second) in path.iter().zip(&path[1..]) {
            let has_room = self.shortcuts.count * (1 + SUMS_PER_ATOM) < self.atoms.count() * SUMS_PER_ATOM;
            let pair = self.shortcuts.pairs.entry((first.cause, second.cause)).or_default();
            pair.uses = pair.uses.saturating_add(1);
            is_taken = !is_taken && has_room && pair.uses >= USES && pair.sum.is_none();
            if is_taken {
                let least = &first.least.real + &second.least.real;
                let gap = Form::var(first.head).minus(&Form::var(second.tail)).plus_constant(&-least);
                let is_strict = !first.least.is_rational() || !second.least.is_rational();
                let sum = self.literal(cx, if is_strict { gap.above_zero() } else { gap.at_least_zero() }, false);
                cx.add_clause(&[!first.cause, !second.cause, sum]);
                self.shortcuts.pairs.insert((first.cause, second.cause), Pair { uses: 0, sum: Some(sum) });
                self.shortcuts.count += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use tertium_terms::{Budget, Rewriter, Sort, Statistics, Store, Term};

    use crate::{Answer, Ground};

    const FORKS: usize = 14;

    /// Forks in a row, each with two ways of random steps to the next. Returns the constraints, the
    /// distance from end to end, and its least value.
    fn forks(store: &mut Store, random: &mut fastrand::Rng, sort: Sort) -> (Vec<Term>, Term, i64) {
        let ends: Vec<Term> = (0..=FORKS).map(|_| store.fresh_constant("fork", sort)).collect();
        let (mut constraints, mut least) = (Vec::new(), 0);
        for fork in ends.windows(2) {
            let lengths = [0, 1].map(|_| random.i64(3..5));
            let ways = lengths.map(|length| {
                let stops = [fork[0], store.fresh_constant("stop", sort), store.fresh_constant("stop", sort), fork[1]];
                let (first, second) = (random.i64(-3..4), random.i64(-3..4));
                let steps = stops.windows(2).zip([first, second, length - first - second]).map(|(pair, step)| {
                    let step = store.numeric(step.into(), sort);
                    let reach = store.add(&[pair[0], step]);
                    store.le(reach, pair[1])
                });
                let steps: Vec<Term> = steps.collect();
                store.and(&steps)
            });
            constraints.push(store.or(&ways));
            least += lengths[0].min(lengths[1]);
        }
        (constraints, store.sub(ends[FORKS], ends[0]), least)
    }

    #[test]
    fn the_shortest_way_through_many_forks_is_found_without_trying_them_all() {
        let mut shortcuts = 0;
        for seed in 0..20 {
            let (mut store, sort) = (Store::new(), [Sort::INT, Sort::REAL][seed % 2]);
            let (constraints, distance, least) = forks(&mut store, &mut fastrand::Rng::with_seed(seed as u64), sort);
            let (mut ground, mut statistics) = (Ground::new(), Statistics::default());
            constraints
                .iter()
                .for_each(|&constraint| ground.assert(Rewriter::default().rewrite(&mut store, constraint)));
            let least = store.numeric(least.into(), sort);
            // The refutation comes first, so that what it learns is put to the test.
            for (claim, expected) in
                [(store.lt(distance, least), Answer::Unsat), (store.le(distance, least), Answer::Sat)]
            {
                let claim = Rewriter::default().rewrite(&mut store, claim);
                assert_eq!(ground.check(&mut store, &[claim], &mut Budget::new(20_000_000)), expected, "seed {seed}");
            }
            ground.report(&mut statistics);
            shortcuts += statistics.get("arith.shortcuts");
        }
        assert!(shortcuts > 0);
    }
}
