//! An incremental SAT solver with assumptions, a tick budget and a hook for theories.
//!
//! Variables and clauses can be added at any time, also from a callback at any level. The search
//! itself is batsat's; `bridge` holds the protocol that makes this safe.

mod bridge;
mod lit;
mod search;
#[cfg(test)]
mod tests;

use std::ops::{Deref, DerefMut};

use tertium_terms::{Budget, Statistics};

pub use lit::Lit;
pub use search::Search;

const DEFAULT_RESTART_UNIT: u16 = 100;

/// Reasoning that runs inside the SAT search.
pub trait Theory {
    /// A decision level opens. Every literal assigned so far has been offered to `propagate`.
    fn push_level(&mut self) {}

    /// All levels above `level` are undone. Every solve begins with `backtrack(0)`.
    fn backtrack(&mut self, _level: usize) {}

    /// Called when unit propagation is done, and again after each call that made progress.
    fn propagate(&mut self, _search: &mut Search, _budget: &mut Budget) {}

    /// Called when nothing is left to decide. Making no progress accepts the assignment, so a check
    /// that runs out of budget must call [`Search::stop`].
    fn final_check(&mut self, _search: &mut Search, _budget: &mut Budget) {}

    /// Adds to `reasons` the literals that implied `lit`, which this theory propagated. They must
    /// be before it on the trail.
    ///
    /// All calls between a `propagate` and the next `backtrack` serve one analysis, so a literal
    /// that one of them gave may be left out of the later ones.
    fn explain(&mut self, lit: Lit, search: &Search, reasons: &mut Vec<Lit>);
}

struct NoTheory;

impl Theory for NoTheory {
    fn explain(&mut self, _: Lit, _: &Search, _: &mut Vec<Lit>) {
        unreachable!("nothing was propagated");
    }
}

/// How a solve ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SatAnswer {
    /// The assignment is a model. It stays readable until the next solve.
    Sat,
    /// There is no model under the assumptions.
    Unsat,
    /// The budget ran out or the theory stopped the search. What was learnt is kept.
    Stopped,
}

/// A SAT solver. It dereferences to its [`Search`], which takes variables and clauses.
pub struct Sat {
    search: Search,
    /// Made by the first solve, since it reserves megabytes.
    core: Option<Box<bridge::Core>>,
    failed: Vec<Lit>,
    restart_unit: u16,
}

impl Default for Sat {
    fn default() -> Self {
        Self::new()
    }
}

impl Sat {
    /// A solver with no clauses, and no variable but that of [`Lit::TRUE`].
    pub fn new() -> Self {
        Self::restarting_every(DEFAULT_RESTART_UNIT)
    }

    /// A solver whose restarts come after this many conflicts, times the terms of Luby's sequence.
    pub fn restarting_every(restart_unit: u16) -> Self {
        Self { search: Search::new(), core: None, failed: Vec::new(), restart_unit }
    }

    /// Looks for a model of the clauses in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> SatAnswer {
        self.solve_with(&mut NoTheory, assumptions, budget)
    }

    /// As [`solve`](Self::solve), for a model that `theory` accepts.
    pub fn solve_with(&mut self, theory: &mut dyn Theory, assumptions: &[Lit], budget: &mut Budget) -> SatAnswer {
        self.forget_model();
        theory.backtrack(0);
        let core = self.core.get_or_insert_with(|| Box::new(bridge::Core::new(self.restart_unit)));
        let answer = core.solve(&mut self.search, theory, assumptions, budget);
        self.failed.clear();
        if answer == SatAnswer::Unsat && !self.search.is_unsat {
            self.failed.extend(core.failed_assumptions());
        }
        answer
    }

    /// Unassigns everything above level 0.
    pub fn forget_model(&mut self) {
        self.search.backtrack(0);
    }

    /// After `Unsat`, assumptions that cannot hold together; none if the clauses have no model.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    /// The number of conflicts in all solves.
    pub fn conflicts(&self) -> u64 {
        self.core.as_ref().map_or(0, |core| core.counters()[0])
    }

    /// Adds the solver's counters to `statistics`.
    pub fn report(&self, statistics: &mut Statistics) {
        let Some(core) = &self.core else { return };
        for (name, amount) in ["sat.conflicts", "sat.decisions", "sat.propagations"].into_iter().zip(core.counters()) {
            statistics.add(name, amount);
        }
        statistics.add("sat.variables", self.var_count() as u64);
    }
}

impl Deref for Sat {
    type Target = Search;

    fn deref(&self) -> &Search {
        &self.search
    }
}

impl DerefMut for Sat {
    fn deref_mut(&mut self) -> &mut Search {
        &mut self.search
    }
}
