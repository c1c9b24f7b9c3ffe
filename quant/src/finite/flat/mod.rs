//! Finite models of pure first-order problems by a flat propositional encoding.
//!
//! The problem is simplified (`predicates`), put in clause form (`clausify`), flattened (`flatten`),
//! given finer sorts (`sorts`) and split (`split`). Then `search` looks for tables of growing size.
//! It is complete for finite models. Where only constants yield elements, the sizes stop growing,
//! so it decides effectively propositional problems.

mod candidate;
mod clause;
mod clausify;
mod encoding;
mod flatten;
mod piece;
mod predicates;
mod scan;
mod search;
mod sorts;
mod split;
mod symmetry;
#[cfg(test)]
mod tests;

use tertium_terms::{Budget, Exhausted, Op, Problem, Reason, Sort, Statistics, Store, TICKS_PER_MILLISECOND, Term};

use crate::{Engine, Outcome};
use clause::Clauses;
use predicates::Meanings;
use search::{Search, Strategy, TOO_LARGE};

/// The most work for the steps before a search, which cannot be resumed.
const PREPARATION_TICKS: u64 = 1000 * TICKS_PER_MILLISECOND;
/// What the patient search gets before the hasty one joins it.
const HEAD_START: u64 = 10 * TICKS_PER_MILLISECOND;
/// The patient search gets this many ticks for each tick of the hasty one.
const PATIENT_SHARE: u64 = 2;
const SHORTEST_TURN: u64 = 5 * TICKS_PER_MILLISECOND;

/// The flat engine. It gives up on a problem that is not [pure](Flat::accepts).
pub struct Flat {
    /// Taken by the first `resume`.
    problem: Option<Problem>,
    meanings: Meanings,
    /// The clauses, until the hasty search has started.
    clauses: Option<Clauses>,
    searches: Vec<(Strategy, Search)>,
    /// The counters of searches that have ended.
    statistics: Statistics,
}

impl Flat {
    /// An engine for `problem`, whose definitions count as axioms.
    pub fn new(problem: Problem) -> Self {
        let (meanings, searches) = (Meanings::new(), Vec::new());
        Self { problem: Some(problem), meanings, clauses: None, searches, statistics: Statistics::default() }
    }

    /// Whether a term may occur in a pure problem: its connectives join formulas, and its variables
    /// and arguments have uninterpreted sorts.
    pub fn accepts(store: &Store, term: Term) -> bool {
        let is_individual = |term: &Term| store.is_uninterpreted(store.sort(*term));
        match store.op(term) {
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Eq | Op::Distinct => true,
            Op::Forall(_) | Op::Exists(_) | Op::Pattern | Op::NoPattern => true,
            Op::Ite => store.sort(term) == Sort::BOOL,
            Op::Var(_) => is_individual(&term),
            Op::Apply(_) => {
                store.args(term).iter().all(is_individual) && (store.sort(term) == Sort::BOOL || is_individual(&term))
            }
            _ => false,
        }
    }

    fn prepare(&mut self, store: &mut Store, mut formulas: Vec<Term>, budget: &mut Budget) -> Result<(), Exhausted> {
        let first_auxiliary = store.symbol_count();
        predicates::weaken_definitions(store, &mut formulas, &mut self.meanings, budget)?;
        let mut clauses = clausify::clausify(store, &formulas, budget)?;
        predicates::remove_pure(store, &mut clauses, &mut self.meanings);
        let mut flat = Clauses { first_auxiliary, ..flatten::flatten(store, &clauses, budget)? };
        sorts::infer(&mut flat);
        self.searches.push((Strategy::Patient, Search::new(flat.clone(), Strategy::Patient, budget)?));
        self.clauses = Some(flat);
        Ok(())
    }

    /// Gives a turn to the search that is behind its share.
    fn take_turn(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        if let Some(clauses) =
            self.clauses.take_if(|_| self.searches.iter().all(|(_, search)| search.spent >= HEAD_START))
        {
            let hasty = budget.overdraw(PREPARATION_TICKS, |budget| Search::new(clauses, Strategy::Hasty, budget));
            self.searches.extend(hasty.map(|search| (Strategy::Hasty, search)));
        }
        let weighed = |&index: &usize| match &self.searches[index] {
            (Strategy::Patient, search) => search.spent,
            (Strategy::Hasty, search) => search.spent * PATIENT_SHARE,
        };
        let Some(index) = (0..self.searches.len()).min_by_key(weighed) else { return Outcome::GaveUp(TOO_LARGE) };
        let search = &mut self.searches[index].1;
        match budget.slice(SHORTEST_TURN.max(search.spent / 4), |budget| search.resume(store, budget)) {
            Outcome::Sat(mut model) => {
                for (predicate, meaning) in self.meanings.iter().rev() {
                    model.set(Op::Apply(*predicate), meaning.clone());
                }
                self.clauses = None;
                self.searches.drain(..).for_each(|(_, search)| search.report(&mut self.statistics));
                Outcome::Sat(model)
            }
            Outcome::GaveUp(_) => {
                self.searches.remove(index).1.report(&mut self.statistics);
                Outcome::OutOfBudget
            }
            outcome => outcome,
        }
    }
}

impl Engine for Flat {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        if let Some(problem) = self.problem.take() {
            let formulas = super::formulas_of(store, problem);
            if !store.subterms(formulas.iter().copied()).into_iter().all(|term| Self::accepts(store, term)) {
                return Outcome::GaveUp(Reason::Incomplete("problems that are not pure first-order logic"));
            }
            if budget.overdraw(PREPARATION_TICKS, |budget| self.prepare(store, formulas, budget)).is_err() {
                return Outcome::GaveUp(budget.stop_reason().cloned().unwrap_or(TOO_LARGE));
            }
        }
        while !budget.is_exhausted() {
            match self.take_turn(store, budget) {
                Outcome::OutOfBudget => {}
                outcome => return outcome,
            }
        }
        Outcome::OutOfBudget
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.merge(&self.statistics);
        self.searches.iter().for_each(|(_, search)| search.report(statistics));
    }

    fn bound(&self) -> Option<u64> {
        self.searches.first().map(|(_, search)| search.largest_bound())
    }
}
