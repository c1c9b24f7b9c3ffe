//! One search, with all that it reads, so that it can run on any thread.

use std::sync::Arc;

use tertium_terms::{Budget, Problem, Store, Term};

use super::Settings;
use super::incremental::Incremental;
use super::pipeline::Pipeline;
use super::scheduler::{self, Conclusion, Observer};

/// The sizes of the stack's parts at a `push`.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub assertions: usize,
    pub definitions: usize,
}

/// The assertions and definitions in scope.
#[derive(Clone, Default)]
pub(super) struct Stack {
    pub problem: Problem,
    pub scopes: Vec<Scope>,
}

/// Whether the stack and the assumptions have a model.
pub(super) struct Query {
    pub stack: Arc<Stack>,
    pub assumptions: Vec<Term>,
    pub settings: Settings,
}

impl Query {
    pub fn solve(
        self,
        store: &mut Store,
        incremental: &mut Incremental,
        budget: &mut Budget,
        observer: &mut Option<Observer>,
    ) -> Conclusion {
        let Self { stack, assumptions, settings } = self;
        if settings.engines.is_empty()
            && let Some(conclusion) = incremental.check(store, &stack, &assumptions, budget, observer)
        {
            return conclusion;
        }
        let mut problem = stack.problem.clone();
        problem.assertions.extend(assumptions);
        match Pipeline::new(store, with_promises(problem, &settings), budget) {
            Ok(pipeline) => scheduler::solve(store, pipeline, &settings, budget, observer),
            Err(reason) => Conclusion::unknown(reason),
        }
    }
}

/// Marks the definitions as trusted if the settings assume that they are, so that unused ones can go.
pub(super) fn with_promises(mut problem: Problem, settings: &Settings) -> Problem {
    problem.definitions.iter_mut().for_each(|definition| definition.trusted |= settings.assume_admissible);
    problem
}
