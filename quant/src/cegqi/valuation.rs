//! Values of quantifier-free terms in a model, charged to a budget.

use tertium_terms::{Budget, EvalError, Evaluator, Exhausted, Model, Rational, Store, Term};

/// The cost of rewriting one constraint in an elimination.
const TICKS_PER_CONSTRAINT: u64 = 30;

/// Why a quantified formula was not decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The budget ran out; what was learnt is kept.
    Exhausted,
    /// The method cannot decide the formula.
    Undecided,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// An evaluator with its budget.
pub struct Valuation<'a> {
    evaluator: Evaluator<'a>,
    pub budget: &'a mut Budget,
}

impl<'a> Valuation<'a> {
    pub fn new(model: &'a Model, budget: &'a mut Budget) -> Self {
        Self { evaluator: Evaluator::new(model), budget }
    }

    /// The value of a closed term.
    pub fn value(&mut self, store: &mut Store, term: Term) -> Result<Term, Stop> {
        self.evaluator.eval(store, term, self.budget).map_err(|error| match error {
            EvalError::Exhausted => Stop::Exhausted,
            _ => Stop::Undecided,
        })
    }

    /// Whether a closed formula is true.
    pub fn holds(&mut self, store: &mut Store, formula: Term) -> Result<bool, Stop> {
        Ok(self.value(store, formula)? == Term::TRUE)
    }

    /// The value of a closed numeric term.
    pub fn number(&mut self, store: &mut Store, term: Term) -> Result<Rational, Stop> {
        let value = self.value(store, term)?;
        store.number(value).cloned().ok_or(Stop::Undecided)
    }

    /// Pays for one pass over so many constraints.
    pub fn charge_constraints(&mut self, count: usize) -> Result<(), Stop> {
        Ok(self.budget.spend(TICKS_PER_CONSTRAINT * count as u64)?)
    }
}
