//! The truth of a quantified formula in a model, for the model check.

use tertium_terms::{Budget, Model, Op, QuantifierOracle, Rewriter, Store, Term};

use super::inline::inline;
use crate::cegqi::{Arena, Level, Stop, Valuation};

/// Decides a closed formula by writing out the model's functions in it and giving the result to
/// fresh solvers. It shares no state with the engine that found the model.
#[derive(Clone, Copy, Debug, Default)]
pub struct SolverOracle;

impl QuantifierOracle for SolverOracle {
    fn decide(&mut self, store: &mut Store, model: &Model, formula: Term, budget: &mut Budget) -> Option<bool> {
        decide(store, model, formula, budget).ok()
    }
}

fn decide(store: &mut Store, model: &Model, formula: Term, budget: &mut Budget) -> Result<bool, Stop> {
    if store.is_higher_order(formula) || store.is_polymorphic(formula) {
        return Err(Stop::Undecided);
    }
    let mut valuation = Valuation::new(model, budget);
    let is_existential = matches!(store.op(formula), Op::Exists(_));
    let inlined = inline(store, model, &mut valuation, formula)?;
    let existential = store.signed(inlined, is_existential);
    let sorts = store.subterms([existential]).into_iter().map(|term| store.sort(term));
    if store.is_higher_order(existential) || store.irregular_datatype(sorts).is_some() {
        return Err(Stop::Undecided);
    }
    let mut arena = Arena { store, rewriter: &mut Rewriter::default(), domains: Some(model) };
    let verdict = Level::of(&mut arena, existential, valuation.budget).decide(&mut arena, &mut valuation)?;
    Ok(verdict.holds == is_existential)
}
