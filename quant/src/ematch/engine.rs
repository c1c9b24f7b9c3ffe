//! Instantiation as an engine of the scheduler.

use tertium_terms::{Budget, Problem, Reason, Rewriter, Statistics, Store};

use super::refuter::{Refutation, Refuter};
use super::{Expansion, Strategy};
use crate::{Engine, Outcome};

/// The engine that refutes a problem by instantiation. Definitions count as axioms.
pub struct EMatching {
    problem: Problem,
    strategy: Strategy,
    expands_macros: bool,
    expansion: Option<Expansion>,
    refuter: Option<Refuter>,
}

impl EMatching {
    /// An engine that works on the problem as it is written.
    pub fn new(problem: Problem, strategy: Strategy) -> Self {
        Self { problem, strategy, expands_macros: false, expansion: None, refuter: None }
    }

    /// An engine that first replaces the calls of functions that an axiom defines without recursion.
    pub fn with_macros(problem: Problem, strategy: Strategy) -> Self {
        Self { expands_macros: true, ..Self::new(problem, strategy) }
    }
}

impl Engine for EMatching {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let refuter = match &mut self.refuter {
            Some(refuter) => refuter,
            None => {
                let Problem { assertions, definitions } = &mut self.problem;
                assertions.extend(definitions.drain(..).map(|definition| definition.axiom(store)));
                if self.expands_macros {
                    let expansion = self.expansion.get_or_insert_with(|| Expansion::new(store, assertions));
                    if expansion.run(store, &mut Rewriter::default(), budget).is_err() {
                        return Outcome::OutOfBudget;
                    }
                    *assertions = std::mem::take(&mut expansion.assertions);
                }
                self.refuter.insert(Refuter::new(std::mem::take(assertions), self.strategy))
            }
        };
        match refuter.refute(store, budget) {
            Refutation::Refuted => Outcome::Unsat,
            Refutation::Saturated => Outcome::GaveUp(Reason::Incomplete("quantifiers")),
            Refutation::OutOfBudget => Outcome::OutOfBudget,
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        if let Some(refuter) = &self.refuter {
            refuter.report(statistics);
        }
    }

    fn bound(&self) -> Option<u64> {
        self.refuter.as_ref().map(|refuter| refuter.bound().into())
    }
}
