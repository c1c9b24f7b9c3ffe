//! Simplifications of a whole set of assertions, before it is encoded.
//!
//! Solving equations and learning equalities keep their worth when more is asserted: a later formula
//! only has to go through the same substitutions. Breaking symmetries does not, so the solver must
//! start again if it is then asked about anything but exactly these assertions.

mod common;
mod solve;
mod symmetry;

use tertium_terms::{Budget, Exhausted, Model, Store, Term};

use solve::Solution;

/// A round of solving may expose more equations, but each costs a pass over the problem.
const MAX_ROUNDS: usize = 4;
/// Another round follows only one that solved at least one in this many conjuncts.
const WORTHWHILE_SHARE: usize = 20;

/// What was done to the first assertions, and has to be done to later ones and undone in models.
#[derive(Default)]
pub(crate) struct Preprocessor {
    rounds: Vec<Solution>,
    pub has_broken_symmetry: bool,
}

impl Preprocessor {
    /// Returns formulas that have a model exactly if the assertions have one.
    pub(crate) fn run(
        store: &mut Store,
        assertions: &[Term],
        may_break_symmetry: bool,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<Term>), Exhausted> {
        let mut this = Self::default();
        let mut conjuncts = flatten(store, assertions);
        let learnt = common::common_equalities(store, &conjuncts, budget);
        conjuncts.extend(learnt);
        while this.rounds.len() < MAX_ROUNDS {
            let mut solution = Solution::new(store, &conjuncts);
            let (solved, total) = (solution.len(), conjuncts.len());
            if solved == 0 || (!this.rounds.is_empty() && solved * WORTHWHILE_SHARE < total) {
                break;
            }
            for conjunct in &mut conjuncts {
                *conjunct = solution.apply(store, *conjunct, budget)?;
            }
            conjuncts = flatten(store, &conjuncts);
            this.rounds.push(solution);
        }
        crate::arith::lift_ites(store, &mut conjuncts, budget);
        if may_break_symmetry {
            let known = conjuncts.len();
            symmetry::break_symmetries(store, &mut conjuncts, budget)?;
            this.has_broken_symmetry = conjuncts.len() > known;
        }
        Ok((this, conjuncts))
    }

    /// A later formula without the constants that were solved for.
    pub(crate) fn apply(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        self.rounds.iter_mut().try_fold(formula, |formula, round| round.apply(store, formula, budget))
    }

    /// Gives those constants their values.
    pub(crate) fn complete(&self, store: &mut Store, model: &mut Model, budget: &mut Budget) {
        self.rounds.iter().rev().for_each(|round| round.complete(store, model, budget));
    }
}

fn flatten(store: &mut Store, formulas: &[Term]) -> Vec<Term> {
    let all = store.and(formulas);
    store.conjuncts(all)
}
