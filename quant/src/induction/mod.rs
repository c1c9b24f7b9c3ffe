//! Proofs by induction, with the discovery of the lemmas that they need.
//!
//! - `translate` reads the problem into the expressions of `expr`, and writes the proof back.
//! - `prover` makes one attempt at one conjecture.
//! - `discovery` guesses conjectures and tests them.
//! - `search` decides what to do next.
//!
//! Only `prover` and `translate` bear on soundness, and the ground solver checks their result.
//! Definitions are used as the equations that they are, so they need not terminate.

mod discovery;
mod expr;
mod oracle;
mod proof;
mod prover;
mod search;
#[cfg(test)]
mod tests;
mod translate;

use tertium_terms::{Budget, Problem, Reason, Statistics, Store, Term};

use self::expr::Bank;
pub use self::proof::{Case, Hypothesis, Instance, Origin, Proof, Scheme, Statement};
use self::search::{Progress, Search};
use self::translate::{Assembler, import, with_recursive_equations_defined};
use crate::{Engine, Options, Outcome};
pub use oracle::InductiveOracle;
pub(crate) use oracle::{PROOF_TICKS, prover_of};

/// The engine that proves the goal of a problem by induction.
pub struct Induction {
    problem: Problem,
    seed: u64,
    enumerates: bool,
    earlier_lemmas: Vec<Term>,
    search: Option<Box<Search>>,
    proof: Option<Proof>,
    rejected_proofs: u64,
    /// That of the proof, which is taken before the report.
    unchecked_cases: u64,
}

impl Induction {
    /// The engine for a problem whose definitions have been recovered.
    pub fn new(problem: Problem, options: &Options) -> Self {
        let (seed, enumerates, earlier_lemmas) =
            (options.seed, !options.goal_directed_lemmas_only, options.lemmas.clone());
        Self {
            problem,
            seed,
            enumerates,
            earlier_lemmas,
            search: None,
            proof: None,
            rejected_proofs: 0,
            unchecked_cases: 0,
        }
    }

    /// Whether it has found a proof, and the ground solver has confirmed every case of it.
    pub(crate) fn is_confirmed(&self) -> bool {
        self.proof.is_some() && self.unchecked_cases == 0
    }

    fn start(&self, store: &mut Store, budget: &mut Budget) -> Result<Search, Reason> {
        let problem = with_recursive_equations_defined(store, &self.problem);
        let mut bank = Bank::new();
        bank.watch(budget.limits());
        let theory = import(store, &mut bank, &problem, &self.earlier_lemmas, budget)
            .ok_or(Reason::Incomplete("a goal of this size"))?;
        let search = Search::new(bank, theory, self.seed, self.enumerates)
            .ok_or(Reason::Incomplete("a conjecture that fails a test"))?;
        budget.charge(search.bank.work());
        Ok(search)
    }
}

impl Engine for Induction {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let search = match &mut self.search {
            Some(search) => search,
            None => match self.start(store, budget) {
                Ok(search) => self.search.insert(Box::new(search)),
                Err(reason) => return Outcome::GaveUp(reason),
            },
        };
        search.bank.watch(budget.limits());
        while !budget.is_exhausted() {
            let before = search.bank.work();
            let progress = search.step(store);
            budget.charge(search.bank.work() - before);
            match progress {
                Progress::Continuing => {}
                Progress::Exhausted => {
                    return Outcome::GaveUp(Reason::Incomplete("induction with the lemmas that were found"));
                }
                Progress::Proved(goal) => {
                    let Search { bank, theory, library, lemmas, .. } = &mut **search;
                    bank.start_task(u64::MAX);
                    return match (Assembler { store, bank, budget, theory, library, lemmas }).assemble(goal) {
                        Ok(proof) => {
                            self.unchecked_cases = proof.unchecked_cases;
                            self.proof = Some(proof);
                            Outcome::Unsat
                        }
                        Err(_) => {
                            self.rejected_proofs += 1;
                            Outcome::GaveUp(Reason::Incomplete("a proof by induction that failed its check"))
                        }
                    };
                }
            }
        }
        Outcome::OutOfBudget
    }

    fn take_proof(&mut self) -> Option<Proof> {
        self.proof.take()
    }

    fn report(&self, statistics: &mut Statistics) {
        if let Some(search) = &self.search {
            search.report(statistics);
        }
        if self.unchecked_cases > 0 {
            statistics.add("induction.unchecked_cases", self.unchecked_cases);
        }
        if self.rejected_proofs > 0 {
            statistics.add("induction.rejected_proofs", self.rejected_proofs);
        }
    }
}
