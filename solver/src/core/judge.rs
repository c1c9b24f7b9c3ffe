//! The last word on an engine's model: nothing else may answer `sat`.
//!
//! A model is decoded and evaluated on the user's own assertions. Where the evaluator cannot decide
//! those, as with a recovered axiom or a polymorphic one, it must confirm the encoded problem, and
//! every pass on the way must preserve `sat`. Recursive definitions must be admissible, or hold
//! as axioms in the engine's own interpretation.

use tertium_quant::definitions::first_inadmissible;
use tertium_quant::induction::InductiveOracle;
use tertium_quant::recursive::shrink;
use tertium_terms::{
    Budget, EvalError, Evaluator, Model, Op, Problem, Reason, Role, Set, Sort, SortKind, Store, Symbol,
    TICKS_PER_MILLISECOND, Term,
};

use super::Settings;
use super::inline::inline;
use super::pipeline::{Pipeline, View};

/// The most work for one evaluation of a problem. Engines are not resumed meanwhile.
const CHECK_TICKS: u64 = 3000 * TICKS_PER_MILLISECOND;

/// The most work for showing the definitions admissible.
const ADMISSIBILITY_TICKS: u64 = 1000 * TICKS_PER_MILLISECOND;

/// A model in the user's symbols, and what keeps it from being an answer.
pub(super) struct Ruling {
    pub model: Model,
    pub objection: Option<Reason>,
}

pub(super) struct Judge<'a> {
    pub pipeline: &'a Pipeline,
    pub settings: &'a Settings,
}

impl Judge<'_> {
    /// Rules on a model of `view` that `engine` found.
    pub fn rule(
        &self,
        store: &mut Store,
        view: View,
        engine: &'static str,
        model: Model,
        budget: &mut Budget,
    ) -> Ruling {
        let problem = self.pipeline.problem(view);
        let mut defined = model.clone();
        problem.definitions.iter().for_each(|definition| defined.define(definition));
        if is_circular(store, problem, &defined) {
            return Ruling { model: Model::default(), objection: Some(Reason::ModelUnconfirmed) };
        }
        if is_counterexample(store, problem) {
            defined = shrink(store, problem, defined, budget);
        }
        let mut ruling = self.check(store, view, engine, defined, false, budget);
        if ruling.objection.is_none() {
            ruling.objection = self.inadmissible(store, budget);
        }
        let has_tables = |symbol| model.get(Op::Apply(symbol)).is_some();
        let could_stand = self.pipeline.approximation(view, |encoding| encoding.allows_tables).is_none()
            && view == View::Axioms
            && problem.definitions.iter().any(|d| has_tables(d.symbol));
        if ruling.objection.is_some() && could_stand {
            let with_tables = self.check(store, view, engine, model, true, budget);
            if with_tables.objection.is_none() {
                return with_tables;
            }
        }
        ruling
    }

    /// With `keep_tables`, the definitions are checked as axioms instead of being run.
    fn check(
        &self,
        store: &mut Store,
        view: View,
        engine: &'static str,
        encoded: Model,
        keep_tables: bool,
        budget: &mut Budget,
    ) -> Ruling {
        let mut model = encoded.clone();
        if let Err(reason) = self.pipeline.decode(store, view, &mut model, keep_tables, budget) {
            return Ruling { model, objection: Some(reason) };
        }
        let (original, problem) = (self.pipeline.original(), self.pipeline.problem(view));
        let approximation = self.pipeline.approximation(view, |encoding| encoding.preserves_sat);
        let says_all = !keep_tables && self.pipeline.is_self_contained;
        let direct = says_all.then(|| evaluate(store, &model, &original.assertions, false, budget)).flatten();
        let objection = match (direct, approximation) {
            (Some(true), _) => None,
            (_, Some(approximation)) => Some(approximation),
            (Some(false), None) => Some(Reason::ModelRefuted(engine)),
            (None, None) => {
                let mut formulas = problem.assertions.clone();
                formulas.extend(problem.definitions.iter().filter(|_| keep_tables).map(|d| d.axiom(store)));
                objection_to(evaluate(store, &encoded, &formulas, true, budget), engine)
            }
        };
        Ruling { model, objection }
    }

    /// The user's own definitions are examined, since passes may drop or reshape them.
    fn inadmissible(&self, store: &mut Store, budget: &mut Budget) -> Option<Reason> {
        let definitions = &self.pipeline.original().definitions;
        if self.settings.assume_admissible || definitions.iter().all(|definition| definition.trusted) {
            return None;
        }
        let problem = Problem { assertions: Vec::new(), definitions: definitions.clone() };
        let suspect = budget.overdraw(ADMISSIBILITY_TICKS, |budget| {
            let inlined = inline(store, &problem, budget).ok().flatten().unwrap_or(problem);
            first_inadmissible(store, &inlined, budget)
        })?;
        let name = store.symbol(suspect).name.to_string();
        Some(budget.stop_reason().cloned().unwrap_or(Reason::NotAdmissible(name)))
    }
}

/// Whether the model explains a free symbol by a term that leads back to it. There may be no such function.
fn is_circular(store: &Store, problem: &Problem, model: &Model) -> bool {
    let all = Problem { assertions: Vec::new(), definitions: model.definitions() };
    if all.definitions.len() == problem.definitions.len() {
        return false;
    }
    let defined: Set<Symbol> = problem.definitions.iter().map(|definition| definition.symbol).collect();
    let mut recursive =
        all.groups(store).into_iter().filter(|group| group.is_recursive).flat_map(|group| group.members);
    recursive.any(|member| !defined.contains(&all.definitions[member].symbol))
}

/// Whether a model of the problem is an input to a program or a conjecture, and cheap to check.
fn is_counterexample(store: &Store, problem: &Problem) -> bool {
    let is_conjecture_variable = |&symbol: &Symbol| matches!(store.symbol(symbol).role, Role::Skolem(_));
    !problem.assertions.iter().any(|&assertion| store.has_quantifier(assertion))
        && (!problem.definitions.is_empty() || problem.free_symbols(store).iter().any(is_conjecture_variable))
}

/// What keeps a model from being an answer, given the truth of the assertions in it.
pub(super) fn objection_to(truth: Option<bool>, engine: &'static str) -> Option<Reason> {
    match truth {
        Some(true) => None,
        Some(false) => Some(Reason::ModelRefuted(engine)),
        None => Some(Reason::ModelUnconfirmed),
    }
}

/// Whether all formulas hold in the model; `None` if the evaluator cannot tell.
pub(super) fn evaluate(
    store: &mut Store,
    model: &Model,
    formulas: &[Term],
    with_oracle: bool,
    budget: &mut Budget,
) -> Option<bool> {
    let mentioned = store.subterms(model.interpretations().flat_map(|(_, interpretation)| interpretation.results()));
    if !stays_within_domains(store, model, &mentioned) {
        return Some(false);
    } else if may_hold_itself(store, &mentioned) {
        return None;
    }
    let mut oracle = InductiveOracle;
    let mut evaluator = if with_oracle { Evaluator::with_oracle(model, &mut oracle) } else { Evaluator::new(model) };
    budget.overdraw(CHECK_TICKS, |budget| {
        let mut all = Some(true);
        for &formula in formulas {
            // A polymorphic assertion has instances that the model knows nothing of.
            let value = if store.is_polymorphic(formula) {
                Err(EvalError::Undecided)
            } else {
                evaluator.eval(store, formula, budget)
            };
            match value {
                Ok(Term::TRUE) => {}
                Ok(_) => return Some(false),
                Err(EvalError::Exhausted) => return None,
                Err(_) => all = None,
            }
        }
        all
    })
}

/// Whether every element that the model mentions is one that quantifiers range over.
fn stays_within_domains(store: &Store, model: &Model, mentioned: &[Term]) -> bool {
    let is_outside =
        |&term: &Term| matches!(store.op(term), Op::Element(sort, index) if index >= model.domain_size(sort));
    !mentioned.iter().any(is_outside)
}

/// Whether a cycle may pass through a datatype that recurs through an older codatatype. The engines
/// allow such a value, but other systems do not.
fn may_hold_itself(store: &Store, mentioned: &[Term]) -> bool {
    let is_back_reference = |&&term: &&Term| matches!(store.op(term), Op::BackRef(..));
    let cyclic: Set<Sort> = mentioned.iter().filter(is_back_reference).map(|&term| store.sort(term)).collect();
    cyclic.into_iter().any(|sort| {
        let mut parts = store.reachable_sorts([sort]);
        parts.sort_by_key(|&part| match *store.sort_kind(part) {
            SortKind::Datatype(datatype, _) => Some(datatype),
            _ => None,
        });
        let newest_on_cycle = parts.into_iter().rfind(|&part| store.reachable_sorts([part]).contains(&sort));
        newest_on_cycle.is_some_and(|part| store.is_inductive(part))
    })
}

#[cfg(test)]
mod tests {
    use tertium_syntax::smtlib::parse_problem;

    use super::*;

    #[test]
    fn only_the_problem_may_define_by_recursion() {
        let store = &mut Store::new();
        let text = "(define-funs-rec ((f ((x Int)) Int) (g ((x Int)) Int)) ((g x) (+ (f x) 1)))";
        let mut problem = parse_problem(store, text).unwrap();
        let mut model = Model::default();
        problem.definitions.iter().for_each(|definition| model.define(definition));
        assert!(!is_circular(store, &problem, &model));
        problem.definitions.pop();
        assert!(is_circular(store, &problem, &model));
    }
}
