//! Satisfiability modulo bounded checking: narrowing with explanations.
//!
//! The assertions are run as a lazy functional program whose inputs are unknowns. An unknown is
//! refined only when it blocks evaluation, and a failed run is explained by the choices that it read,
//! from which the SAT solver learns. Bounds on the unknowns keep the search fair; they are
//! assumptions, so `unsat` is answered only when none of them is in the core.

mod domains;
mod goals;
mod limits;
mod machine;
mod model;
mod program;
mod search;
#[cfg(test)]
mod tests;

pub use limits::Measure;
use search::{Halt, Narrower};
use tertium_terms::{Budget, Problem, Reason, Statistics, Store, TICKS_PER_MILLISECOND};
use tertium_theories::sat::{Lit, Sat, SatAnswer, Theory};

use crate::{Engine, Options, Outcome};

const TICKS_PER_COMPILED_CODE: u64 = 60;
/// What may be spent, once, on evaluating the terms that depend on no unknown.
const FIXED_GLOBALS_TICKS: u64 = 3 * TICKS_PER_MILLISECOND;
/// The backjumps after which the first dragging round is cut short. Each later one gets half more.
const FIRST_ALLOWANCE: u64 = 300;

/// The narrowing engine. It takes datatypes, integers and uninterpreted sorts and functions, with
/// quantifiers over finite and uninterpreted sorts.
pub struct Narrowing {
    problem: Problem,
    measure: Measure,
    seed: u64,
    run: Option<Box<Run>>,
}

struct Run {
    sat: Sat,
    narrower: Narrower,
    solves: u64,
    rounds: u64,
    /// The count of backjumps when the round began, and how many it may take.
    round_start: u64,
    allowance: u64,
    /// A solve starts from level 0, so a slice shorter than one descent would achieve nothing.
    shortest_slice: u64,
}

impl Narrowing {
    /// A search on `problem` that bounds values by `measure`.
    pub fn new(problem: Problem, measure: Measure, options: &Options) -> Self {
        Self { problem, measure, seed: options.seed, run: None }
    }
}

impl Engine for Narrowing {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let run = match &mut self.run {
            Some(run) => run,
            None => match program::compile(store, &self.problem) {
                Ok(program) => {
                    budget.charge(program.code.len() as u64 * TICKS_PER_COMPILED_CODE);
                    self.run.insert(Box::new(Run::new(Narrower::new(program, self.measure, self.seed))))
                }
                Err(program::Unsupported(feature)) => return Outcome::GaveUp(Reason::Incomplete(feature)),
            },
        };
        let (conflicts, backjumps, start) = (run.sat.conflicts(), run.narrower.backjumps, budget.spent());
        let outcome = if run.shortest_slice > budget.remaining() {
            budget.overdraw(run.shortest_slice, |budget| run.search(store, budget))
        } else {
            run.search(store, budget)
        };
        if run.sat.conflicts() == conflicts && run.narrower.backjumps > backjumps {
            run.shortest_slice = run.shortest_slice.max(budget.spent() - start) * 2;
        }
        outcome
    }

    fn report(&self, statistics: &mut Statistics) {
        let Some(run) = &self.run else { return };
        statistics.add("narrowing.conflicts", run.sat.conflicts());
        statistics.add("narrowing.rounds", run.rounds);
        statistics.add("narrowing.unknowns", run.narrower.machine.domains.unknown_count() as u64);
    }

    fn bound(&self) -> Option<u64> {
        Some(self.run.as_ref()?.narrower.limits.reach())
    }
}

impl Run {
    fn new(narrower: Narrower) -> Self {
        let allowance = FIRST_ALLOWANCE;
        Self { sat: Sat::new(), narrower, solves: 0, rounds: 1, round_start: 0, allowance, shortest_slice: 0 }
    }

    fn search(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        if self.narrower.halt == Some(Halt::Solved) {
            return Outcome::GaveUp(Reason::ModelUnconfirmed);
        }
        loop {
            match (self.solve(budget), self.narrower.halt) {
                (_, Some(Halt::Solved)) => return Outcome::Sat(model::read_model(&self.narrower.machine, store)),
                (_, Some(Halt::OutOfMemory)) => return Outcome::GaveUp(Reason::Incomplete("very long evaluations")),
                (SatAnswer::Unsat, _) if self.sat.failed_assumptions().is_empty() => return Outcome::Unsat,
                (SatAnswer::Unsat, _) if self.deepen() => {}
                (SatAnswer::Unsat, _) => return Outcome::GaveUp(Reason::Incomplete("very large integers")),
                (_, Some(Halt::Dragging)) => self.relax(),
                (_, None) => return Outcome::OutOfBudget,
            }
        }
    }

    fn solve(&mut self, budget: &mut Budget) -> SatAnswer {
        let narrower = &mut self.narrower;
        narrower.halt = None;
        narrower.backtrack(0);
        self.solves += 1;
        if self.solves == 2 {
            budget.overdraw(FIXED_GLOBALS_TICKS, |budget| narrower.machine.evaluate_fixed_globals(budget));
        }
        narrower.grow_pool(&mut self.sat);
        narrower.last_backjump = self.round_start + self.allowance;
        let assumptions: Vec<Lit> = narrower.limits.assumptions().map(|limit| narrower.lit(limit)).collect();
        self.sat.solve_with(narrower, &assumptions, budget)
    }

    /// Raises the bounds in the unsat core, or returns false if one cannot grow.
    fn deepen(&mut self) -> bool {
        let narrower = &mut self.narrower;
        let failed = self.sat.failed_assumptions().to_vec();
        let core: Vec<_> = failed.iter().filter_map(|&lit| narrower.literal(lit)).collect();
        // Clauses that mention a retired bound are now satisfied, and the SAT solver drops them.
        failed.iter().for_each(|&lit| self.sat.add_clause(&[!lit]));
        narrower.wake_goals();
        let effort = narrower.backjumps - std::mem::replace(&mut self.round_start, narrower.backjumps);
        self.rounds += 1;
        narrower.limits.raise(&core, effort, &mut narrower.machine.domains)
    }

    fn relax(&mut self) {
        for retired in self.narrower.limits.relax(&mut self.narrower.machine.domains) {
            self.sat.add_clause(&[!self.narrower.lit(retired)]);
            self.round_start = self.narrower.backjumps;
        }
        self.allowance += self.allowance / 2;
    }
}
