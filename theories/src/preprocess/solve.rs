//! Eliminates the constants that an asserted equation or literal defines.

use tertium_terms::{Budget, Evaluator, Exhausted, Interpretation, Map, Model, Op, Rewriter, Sort, Store, Term, deep};

const TICKS_PER_NODE: u64 = 15;
/// A constant that stands for a longer sum stays, or chains of them would grow quadratically.
const MAX_SUMMANDS: usize = 12;

#[derive(Clone, Copy)]
enum Candidate {
    Waiting(Term),
    /// Its definition is being substituted. Meeting it now is a cycle, and keeps it.
    Open,
    Kept,
}

/// A substitution of terms for constants, which do not occur in those terms.
#[derive(Default)]
pub(super) struct Solution {
    candidates: Map<Term, Candidate>,
    results: Map<Term, Term>,
    eliminated: Vec<Term>,
}

fn is_unknown(store: &Store, term: Term) -> bool {
    matches!(store.op(term), Op::Apply(_)) && store.args(term).is_empty()
}

impl Solution {
    /// Picks at most one definition for each constant. Applying the solution to all `conjuncts`
    /// settles which of them are used.
    pub(super) fn new(store: &mut Store, conjuncts: &[Term]) -> Self {
        let mut solution = Self::default();
        // Literals first: they simplify most.
        for &conjunct in conjuncts {
            let (atom, positive) = store.strip_not(conjunct);
            solution.propose(store, atom, Term::from_bool(positive));
        }
        for &conjunct in conjuncts {
            let (atom, positive) = store.strip_not(conjunct);
            let (Op::Eq, &[left, right]) = (store.op(atom), store.args(atom)) else { continue };
            if store.has_quantifier(atom) || !(positive || store.sort(left) == Sort::BOOL) {
                continue;
            }
            for (constant, other) in [(right, left), (left, right)] {
                let definition = store.signed(other, positive);
                if solution.propose(store, constant, definition) {
                    break;
                }
            }
        }
        solution
    }

    fn propose(&mut self, store: &Store, constant: Term, definition: Term) -> bool {
        let is_new = is_unknown(store, constant) && !self.candidates.contains_key(&constant);
        if is_new {
            self.candidates.insert(constant, Candidate::Waiting(definition));
        }
        is_new
    }

    pub(super) fn len(&self) -> usize {
        self.candidates.len()
    }

    /// Substitutes and rewrites. Quantified formulas are opaque atoms, and stay as they are.
    pub(super) fn apply(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        if store.is_constant(term) || store.op(term).bound_count().is_some() {
            return Ok(term);
        }
        if let Some(&result) = self.results.get(&term) {
            return Ok(result);
        }
        let mut args = store.arg_list(term);
        budget.spend(TICKS_PER_NODE + args.len() as u64)?;
        let result = if args.is_empty() {
            self.apply_to_constant(store, term, budget)?
        } else {
            for arg in &mut args {
                *arg = deep(|| self.apply(store, *arg, budget))?;
            }
            if store.args(term) == &args[..] { term } else { Rewriter::step(store, store.op(term), &args) }
        };
        self.results.insert(term, result);
        Ok(result)
    }

    fn apply_to_constant(&mut self, store: &mut Store, constant: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        let Some(candidate) = self.candidates.get_mut(&constant) else { return Ok(constant) };
        let Candidate::Waiting(definition) = std::mem::replace(candidate, Candidate::Kept) else { return Ok(constant) };
        *candidate = Candidate::Open;
        let value = deep(|| self.apply(store, definition, budget))?;
        let is_long = store.op(value) == Op::Add && store.args(value).len() > MAX_SUMMANDS;
        if is_long || matches!(self.candidates[&constant], Candidate::Kept) {
            return Ok(constant);
        }
        self.eliminated.push(constant);
        Ok(value)
    }

    /// Gives the eliminated constants the values of their terms.
    pub(super) fn complete(&self, store: &mut Store, model: &mut Model, budget: &mut Budget) {
        let mut evaluator = Evaluator::new(model);
        let value_of = |constant: &Term| evaluator.eval(store, self.results[constant], budget).ok();
        let values: Vec<Option<Term>> = self.eliminated.iter().map(value_of).collect();
        for (&constant, value) in self.eliminated.iter().zip(values) {
            if let Some(value) = value {
                model.set(store.op(constant), Interpretation::Value(value));
            }
        }
    }
}
