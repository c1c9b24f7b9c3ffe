//! Counterexample-guided instantiation.
//!
//! Each quantifier is asked for a counterexample to the current model. A counterexample is
//! generalised to a symbolic test point, and the instance at that point excludes the model.
//!
//! The method decides linear integer and real arithmetic with any nesting of quantifiers, also with
//! uninterpreted symbols outside the reach of bound variables, and quantifiers over Bool and
//! bit-vectors. On other formulas both answers stay sound, but the search may not end.

mod constraint;
mod implicant;
mod level;
mod project;
#[cfg(test)]
mod tests;
mod valuation;

use tertium_terms::{Budget, Op, Problem, Reason, Rewriter, Sort, Statistics, Store, Term};

pub(crate) use level::{Arena, Level};
pub(crate) use valuation::{Stop, Valuation};

use crate::{Engine, Outcome};

/// Whether the bound variables of a formula occur only under operators of arithmetic, bit-vectors
/// and logic.
pub fn is_interpreted(store: &Store, formula: Term) -> bool {
    let is_hint = |term: Term| matches!(store.op(term), Op::Pattern | Op::NoPattern);
    store.subterms_where([formula], |term| store.has_var(term) && !is_hint(term)).into_iter().all(|term| {
        let sort = store.sort(term);
        let is_basic = sort.is_numeric() || sort == Sort::BOOL || store.bit_width(sort).is_some();
        is_basic && !matches!(store.op(term), Op::Apply(_) | Op::Read | Op::Member)
    })
}

/// The engine for quantified arithmetic.
pub struct Cegqi {
    /// The problem, until the first slice has read it.
    pending: Option<Problem>,
    root: Level,
    rewriter: Rewriter,
}

impl Cegqi {
    /// An engine for `problem`, whose definitions count as axioms.
    pub fn new(problem: Problem) -> Self {
        Self { pending: Some(problem), root: Level::default(), rewriter: Rewriter::default() }
    }
}

impl Engine for Cegqi {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let mut arena = Arena { store, rewriter: &mut self.rewriter, domains: None };
        if let Some(problem) = self.pending.take() {
            let axioms: Vec<Term> =
                problem.definitions.iter().map(|definition| definition.axiom(arena.store)).collect();
            for formula in problem.assertions.into_iter().chain(axioms) {
                self.root.assert(&mut arena, formula, budget);
            }
        }
        match self.root.solve(&mut arena, &[], budget) {
            Ok(Some(model)) => Outcome::Sat(model),
            Ok(None) => Outcome::Unsat,
            Err(Stop::Exhausted) => Outcome::OutOfBudget,
            Err(Stop::Undecided) => Outcome::GaveUp(Reason::Incomplete("quantifiers beyond linear arithmetic")),
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("cegqi.instances", self.root.lemma_count);
    }
}
