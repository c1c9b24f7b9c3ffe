//! The rewriter: cheap, local simplification to a normal form.
//!
//! Invariant: the result equals the input in every model, whatever the model chooses for the
//! unspecified cases. The order of conjuncts and disjuncts is kept, since in a recursive
//! definition an earlier one may guard a later one. Quantifiers keep their variables and hints.

mod arithmetic;
mod bitvec;
mod boolean;
mod structure;

use crate::{Budget, Exhausted, Linear, Map, Op, Store, Term, deep};

/// The cost of rewriting one node.
const TICKS_PER_NODE: u64 = 15;

/// Rewrites terms of one store, remembering its results.
#[derive(Clone, Default)]
pub struct Rewriter {
    cache: Map<Term, Term>,
}

impl Rewriter {
    /// The normal form of a term.
    pub fn rewrite(&mut self, store: &mut Store, term: Term) -> Term {
        self.rewrite_within(store, term, &mut Budget::unlimited()).unwrap_or(term)
    }

    /// The normal form of a term, if the budget allows. Work that was done is kept.
    pub fn rewrite_within(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        if store.args(term).is_empty() || store.is_constant(term) {
            return Ok(term);
        }
        if let Some(&done) = self.cache.get(&term) {
            return Ok(done);
        }
        let result = deep(|| self.rewrite_node(store, term, budget))?;
        self.cache.insert(term, result);
        let words = store.number(result).map_or(1, |number| number.words());
        budget.spend(TICKS_PER_NODE + store.args(result).len() as u64 + words * words)?;
        Ok(result)
    }

    /// As [`rewrite`](Self::rewrite), for a caller that cannot be resumed. The work is charged in
    /// full; if the search is stopped meanwhile, the term stays as it is.
    pub fn rewrite_charging(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Term {
        budget.overdraw(u64::MAX, |budget| self.rewrite_within(store, term, budget)).unwrap_or(term)
    }

    fn rewrite_node(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        let op = store.op(term);
        match op {
            // A branch that is not taken is not visited.
            Op::Ite => {
                if let Some(holds) = self.rewrite_within(store, store.arg(term, 0), budget)?.as_bool() {
                    return self.rewrite_within(store, store.arg(term, if holds { 1 } else { 2 }), budget);
                }
            }
            // Nested sums are flattened from the top; from the leaves it would take quadratic time.
            Op::Add => {
                let Linear { mut terms, constant } = Linear::of(store, term);
                for (summand, _) in &mut terms {
                    *summand = self.rewrite_within(store, *summand, budget)?;
                }
                let mut sum = Linear::sum(store, terms);
                sum.constant += constant;
                return Ok(sum.to_term(store, store.sort(term)));
            }
            _ => {}
        }
        let mut args = store.arg_list(term);
        for arg in &mut args {
            *arg = self.rewrite_within(store, *arg, budget)?;
        }
        if op == Op::Call && matches!(store.op(args[0]), Op::Lambda(_)) {
            let reduced = store.instance(args[0], &args[1..]);
            return self.rewrite_within(store, reduced, budget);
        }
        Ok(Self::step(store, op, &args))
    }

    /// The normal form of `op(args)`, for well-sorted arguments that are in normal form.
    pub fn step(store: &mut Store, op: Op, args: &[Term]) -> Term {
        let simplified = match op {
            Op::Not => Some(store.not(args[0])),
            Op::And | Op::Or => Some(boolean::junction(store, op, args)),
            Op::Ite => Some(boolean::ite(store, args[0], args[1], args[2])),
            Op::Eq => Some(boolean::equality(store, args[0], args[1])),
            Op::Distinct => boolean::distinct(store, args),
            Op::Forall(count) | Op::Exists(count) => args[count as usize].as_bool().map(Term::from_bool),
            Op::Add | Op::Mul | Op::Le | Op::Lt | Op::Div | Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt => {
                arithmetic::simplify(store, op, args)
            }
            Op::Bv(op) => bitvec::simplify(store, op, args),
            _ => structure::simplify(store, op, args),
        };
        simplified.unwrap_or_else(|| store.make(op, args))
    }
}
