//! The one shape of every search method.

use tertium_terms::{Budget, Model, Reason, Statistics, Store};

use crate::induction::Proof;

/// How a slice of search ended.
#[derive(Debug)]
pub enum Outcome {
    /// A model of the assertions. It need not interpret the defined functions: the caller adds
    /// their definitions, checks the model, and may resume the engine if the check is inconclusive.
    Sat(Model),
    /// The problem has no model.
    Unsat,
    /// The engine can do no more, and is not resumed again.
    GaveUp(Reason),
    /// The budget ran out; the engine can be resumed.
    OutOfBudget,
}

/// A resumable search on one problem. Making one is cheap: the work is in `resume`.
pub trait Engine: Send {
    /// Searches on until there is an outcome. `store` is the same store in every call, though
    /// others may have added to it.
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome;

    /// Adds the engine's counters.
    fn report(&self, statistics: &mut Statistics);

    /// The proof behind `Unsat`, if the engine writes one.
    fn take_proof(&mut self) -> Option<Proof> {
        None
    }

    /// The size or depth that the search has reached, for progress displays.
    fn bound(&self) -> Option<u64> {
        None
    }
}
