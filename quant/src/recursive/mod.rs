//! Models for problems with recursive functions, by methods other than narrowing.
//!
//! All of them leave admissibility to the caller: a model found here satisfies the definitions on
//! the calls that the assertions make, and says nothing of the others.

mod calls;
#[cfg(test)]
pub(crate) mod harness;
mod refinement;
mod sampler;
mod shrink;
mod testing;
#[cfg(test)]
mod tests;
mod translation;
mod unfolding;

pub use refinement::Refinement;
pub use shrink::shrink;
pub use testing::Testing;
pub use translation::{Translation, translate};
pub use unfolding::Unfolding;

use tertium_terms::{Budget, Evaluator, Model, Problem, Store, Term};

/// Whether the evaluator confirms every assertion in a model that holds the definitions.
pub(crate) fn confirms(store: &mut Store, problem: &Problem, model: &Model, budget: &mut Budget) -> bool {
    let mut evaluator = Evaluator::new(model);
    problem.assertions.iter().all(|&assertion| evaluator.eval(store, assertion, budget) == Ok(Term::TRUE))
}

/// The model with the definitions of `problem` in it.
pub(crate) fn with_definitions(mut model: Model, problem: &Problem) -> Model {
    problem.definitions.iter().for_each(|definition| model.define(definition));
    model
}
