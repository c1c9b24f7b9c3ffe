//! The ground solver as an engine, for problems that the passes have made quantifier-free.

use tertium_terms::{Budget, Problem, Reason, Statistics, Store};
use tertium_theories::{Answer, Ground};

use crate::{Engine, Outcome};

/// Solves the assertions with quantifiers as opaque atoms and definitions as free functions.
pub struct GroundEngine {
    ground: Ground,
    is_complete: bool,
}

impl GroundEngine {
    /// The engine for a problem.
    pub fn new(problem: &Problem) -> Self {
        let mut ground = Ground::preprocessing();
        problem.assertions.iter().for_each(|&assertion| ground.assert(assertion));
        Self { ground, is_complete: problem.definitions.is_empty() }
    }
}

impl Engine for GroundEngine {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        match self.ground.check(store, &[], budget) {
            Answer::Unsat => Outcome::Unsat,
            Answer::OutOfBudget => Outcome::OutOfBudget,
            Answer::Unknown(reason) => Outcome::GaveUp(reason),
            Answer::Sat if self.is_complete => {
                let model = self.ground.model(store, budget);
                if budget.stop_reason().is_some() { Outcome::OutOfBudget } else { Outcome::Sat(model) }
            }
            Answer::Sat => Outcome::GaveUp(Reason::Incomplete("quantifiers and recursive functions")),
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        self.ground.report(statistics);
    }
}
