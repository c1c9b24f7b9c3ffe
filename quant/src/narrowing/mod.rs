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
mod watches;

use search::{Halt, Narrower};
use tertium_terms::{
    Budget, Interpretation, Model, Problem, Rational, Reason, Statistics, Store, TICKS_PER_MILLISECOND,
};
use tertium_theories::sat::{Lit, Sat, SatAnswer, Theory};

use crate::recursive::{confirms, with_definitions};
use crate::{Engine, Options, Outcome};

const TICKS_PER_COMPILED_CODE: u64 = 60;
/// What may be spent, once, on evaluating the terms that depend on no unknown.
const FIXED_GLOBALS_TICKS: u64 = 3 * TICKS_PER_MILLISECOND;
/// How long the evaluator may take on a model with negative numbers before they are suspected.
const DOUBT_TICKS: u64 = 5 * TICKS_PER_MILLISECOND;
/// The backjumps after which the first dragging round is cut short. Each later one gets twice as many.
const FIRST_ALLOWANCE: u64 = 300;

/// How the search bounds and picks values. Each is best on some problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Each group of mutually recursive sorts has a bound on its skewed depth. This finds large
    /// values that are tightly constrained.
    Depth,
    /// One bound counts the recursive constructors in all unknowns. This finds the smallest values
    /// of sorts that branch widely.
    Size,
    /// Short searches from random values of a moderate depth: random testing that learns to meet
    /// the premises. This finds counterexamples that are common among large inputs only.
    Random,
}

/// The narrowing engine. It takes datatypes, integers and uninterpreted sorts and functions, with
/// quantifiers over finite and uninterpreted sorts.
pub struct Narrowing {
    problem: Problem,
    strategy: Strategy,
    seed: u64,
    run: Option<Box<Run>>,
}

struct Run {
    sat: Sat,
    narrower: Narrower,
    assumptions: Vec<Lit>,
    solves: u64,
    rounds: u64,
    /// The count of backjumps when the round began, and how many it may take.
    round_start: u64,
    allowance: u64,
    /// A solve starts from level 0, so a slice shorter than one descent would achieve nothing.
    shortest_slice: u64,
}

impl Narrowing {
    /// A search on `problem` with the given strategy.
    pub fn new(problem: Problem, strategy: Strategy, options: &Options) -> Self {
        Self { problem, strategy, seed: options.seed, run: None }
    }
}

impl Engine for Narrowing {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let run = match &mut self.run {
            Some(run) => run,
            None => match program::compile(store, &self.problem) {
                Ok(program) => {
                    budget.charge(program.code.len() as u64 * TICKS_PER_COMPILED_CODE);
                    self.run.insert(Box::new(Run::new(Narrower::new(program, self.strategy, self.seed))))
                }
                Err(program::Unsupported(feature)) => return Outcome::GaveUp(Reason::Incomplete(feature)),
            },
        };
        let (conflicts, backjumps, start) = (run.sat.conflicts(), run.narrower.backjumps, budget.spent());
        let outcome = if run.shortest_slice > budget.remaining() {
            budget.overdraw(run.shortest_slice, |budget| run.search(store, &self.problem, budget))
        } else {
            run.search(store, &self.problem, budget)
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
    fn new(mut narrower: Narrower) -> Self {
        let allowance = FIRST_ALLOWANCE;
        narrower.last_backjump = allowance;
        Self {
            sat: Sat::new(),
            narrower,
            assumptions: Vec::new(),
            solves: 0,
            rounds: 1,
            round_start: 0,
            allowance,
            shortest_slice: 0,
        }
    }

    fn search(&mut self, store: &mut Store, problem: &Problem, budget: &mut Budget) -> Outcome {
        if self.narrower.halt == Some(Halt::Solved) {
            let Some(clause) = self.narrower.rejection() else { return Outcome::GaveUp(Reason::ModelUnconfirmed) };
            self.sat.add_clause(&clause);
        }
        loop {
            let answer = self.solve(budget);
            let Narrower { limits, machine, halt, backjumps, .. } = &mut self.narrower;
            match (answer, *halt) {
                (_, Some(Halt::Solved)) => {
                    let model = model::read_model(machine, store);
                    if !(is_doubtful(store, problem, &model, budget) && limits.shun_negatives(&mut machine.domains)) {
                        return Outcome::Sat(model);
                    }
                }
                (_, Some(Halt::OutOfMemory)) => return Outcome::GaveUp(Reason::Incomplete("very long evaluations")),
                (SatAnswer::Unsat, _) if self.sat.failed_assumptions().is_empty() => return Outcome::Unsat,
                (SatAnswer::Unsat, _) => {
                    if !self.deepen() {
                        return Outcome::GaveUp(Reason::Incomplete("very large integers"));
                    }
                }
                (_, Some(Halt::Dragging)) if limits.suspects_negatives() => {
                    limits.shun_negatives(&mut machine.domains);
                }
                (_, Some(Halt::Dragging)) => {
                    limits.relax(machine.largest_constant, &mut machine.domains);
                    self.allowance *= 2;
                    self.narrower.last_backjump = *backjumps + self.allowance;
                }
                (_, Some(Halt::Restart)) => self.narrower.start_afresh(),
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
        let assumptions: Vec<Lit> = narrower.limits.assumptions().map(|limit| narrower.lit(limit)).collect();
        for retired in std::mem::replace(&mut self.assumptions, assumptions) {
            if !self.assumptions.contains(&retired) {
                // The SAT solver can now drop the clauses that mention it.
                self.sat.add_clause(&[!retired]);
                narrower.wake_goals();
            }
        }
        self.sat.solve_with(narrower, &self.assumptions, budget)
    }

    /// Raises the bounds in the unsat core, or returns false if one cannot grow.
    fn deepen(&mut self) -> bool {
        let narrower = &mut self.narrower;
        let core: Vec<_> = self.sat.failed_assumptions().iter().filter_map(|&lit| narrower.literal(lit)).collect();
        let effort = narrower.backjumps - std::mem::replace(&mut self.round_start, narrower.backjumps);
        narrower.last_backjump = narrower.backjumps + self.allowance;
        self.rounds += 1;
        narrower.limits.raise(&core, effort, narrower.machine.largest_constant, &mut narrower.machine.domains)
    }
}

/// Whether a model has negative numbers that the evaluator cannot get through. A function that counts
/// down to zero diverges on them, which lazy evaluation may never notice.
fn is_doubtful(store: &mut Store, problem: &Problem, model: &Model, budget: &mut Budget) -> bool {
    let values = model.interpretations().filter_map(|(_, interpretation)| match interpretation {
        Interpretation::Value(value) => Some(*value),
        _ => None,
    });
    store.subterms(values).into_iter().any(|term| store.number(term).is_some_and(Rational::is_negative)) && {
        let model = with_definitions(model.clone(), problem);
        !budget.overdraw(DOUBT_TICKS, |budget| confirms(store, problem, &model, budget))
    }
}
