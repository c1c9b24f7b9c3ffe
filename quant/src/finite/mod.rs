//! Finite model finding: the search for models in which every uninterpreted sort is finite.

mod flat;
mod polarity;
mod smt;
#[cfg(test)]
mod tests;

use tertium_terms::{Problem, Store, Term};

pub use flat::Flat;
pub use smt::Finder;

/// The settings of [`Finder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Which instances are added for a candidate model.
    pub instantiation: Instantiation,
    /// Whether E-matching goes first, so that a model is checked only when it finds nothing.
    pub matches_first: bool,
    /// The order in which the sizes of several sorts are tried.
    pub fairness: Fairness,
}

impl Default for Settings {
    fn default() -> Self {
        Self { instantiation: Instantiation::ModelBased, matches_first: true, fairness: Fairness::Monotonic }
    }
}

/// Which instances are added for a candidate model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instantiation {
    /// All instances over its domains.
    Naive,
    /// One for each set of instances that it falsifies for the same reason.
    ModelBased,
}

/// The order in which the sizes of several sorts are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    /// By the sum of all sizes.
    Sum,
    /// As `Sum`, with one bound for all sorts that are inferred to be monotonic.
    Monotonic,
}

/// The assertions of a problem, and its definitions as axioms.
fn formulas_of(store: &mut Store, problem: Problem) -> Vec<Term> {
    let mut formulas = problem.assertions;
    formulas.extend(problem.definitions.iter().map(|definition| definition.axiom(store)));
    formulas
}
