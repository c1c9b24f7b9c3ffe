//! The truth of a quantified formula about recursive functions, for the model check.
//!
//! A formula that follows from the definitions holds in every model that runs them, whatever that
//! model says of the other symbols. As for any `sat`, the definitions must also be admissible.
//! The engines use the same prover, so a proof counts only if the ground solver confirms every case.

use tertium_terms::{
    Budget, Definition, Model, Op, Problem, QuantifierOracle, Rewriter, Role, Store, TICKS_PER_MILLISECOND, Term,
};

use super::Induction;
use crate::mbqi::SolverOracle;
use crate::{Engine, Options, Skolemiser};

/// The most work for one formula.
pub(crate) const PROOF_TICKS: u64 = 100 * TICKS_PER_MILLISECOND;
/// What [`SolverOracle`] gets first. On recursive functions it may never end.
const GLANCE_TICKS: u64 = TICKS_PER_MILLISECOND;

/// Proves by induction what [`SolverOracle`] cannot decide.
#[derive(Clone, Copy, Debug, Default)]
pub struct InductiveOracle;

impl QuantifierOracle for InductiveOracle {
    fn decide(&mut self, store: &mut Store, model: &Model, formula: Term, budget: &mut Budget) -> Option<bool> {
        let is_universal = matches!(store.op(formula), Op::Forall(_));
        let claim = store.signed(formula, is_universal);
        if let Some(mut prover) = prover_of(store, claim, model.definitions()) {
            let glance = budget.slice(GLANCE_TICKS, |budget| SolverOracle.decide(store, model, formula, budget));
            if glance.is_some() {
                return glance;
            }
            budget.slice(PROOF_TICKS, |budget| prover.resume(store, budget));
            if prover.is_confirmed() {
                return Some(is_universal);
            }
        }
        SolverOracle.decide(store, model, formula, budget)
    }
}

/// A search that ends in `Unsat` if it proves a closed claim from the definitions alone. `None` if
/// the claim uses no recursive definition, or anything that only a model gives a meaning.
pub(crate) fn prover_of(store: &mut Store, claim: Term, definitions: Vec<Definition>) -> Option<Induction> {
    let mut problem = Problem { assertions: vec![store.not(claim)], definitions };
    problem.definitions = problem.used_definitions(store);
    let is_plain = |term: Term| {
        let has_plain_head = match store.op(term) {
            Op::Apply(symbol) => matches!(store.symbol(symbol).role, Role::User | Role::Internal | Role::Skolem(_)),
            Op::Element(..) | Op::BackRef(..) | Op::Delayed(_) | Op::Cardinality(..) => false,
            _ => true,
        };
        has_plain_head && !store.is_higher_order(term) && !store.is_polymorphic(term)
    };
    let is_recursive = problem.groups(store).iter().any(|group| group.is_recursive);
    if !is_recursive || !store.subterms(problem.roots()).into_iter().all(is_plain) {
        return None;
    }
    let denial = Rewriter::default().rewrite(store, problem.assertions[0]);
    problem.assertions[0] = Skolemiser::default().skolemise(store, denial);
    Some(Induction::new(problem, &Options::default()))
}
