//! The chain of passes from the user's problem to what the engines solve, and back for models.
//!
//! Engines choose between two views. In the view of axioms, quantified formulas stand as the user
//! wrote them. In the view of definitions, equations that define a function have become its
//! definition. The second is made from the first, and only when an engine asks.

use tertium_quant::Skolemiser;
use tertium_quant::definitions::{self, Recovered};
use tertium_terms::{
    Budget, Exhausted, Interpretation, Map, Model, Op, Problem, Reason, Rewriter, Role, Store, TICKS_PER_MILLISECOND,
};

use super::{Encoding, Pass, inline};
use crate::passes::LOWERING;

/// The most work for recovering definitions. Past it, the axioms stay as they are.
const RECOVERY_TICKS: u64 = 200 * TICKS_PER_MILLISECOND;

/// Expands the definitions that are not recursive.
pub(crate) const INLINE: Pass = Pass {
    name: "inline",
    encode: |store, problem, budget| match inline::inline(store, problem, budget) {
        Ok(inlined) => Ok(inlined.map(Encoding::equivalent)),
        Err(Exhausted) => Err(budget.exhaustion()),
    },
};
/// Turns outer existential variables into constants. The problem must be monomorphic.
pub(crate) const SKOLEMISE: Pass = Pass { name: "skolemise", encode: skolemise };
const REWRITE: Pass = Pass { name: "rewrite", encode: rewrite };
const RECOVER: Pass = Pass { name: "recover", encode: recover };

const TO_AXIOMS: &[Pass] = &[INLINE, REWRITE, SKOLEMISE];
const TO_DEFINITIONS: &[Pass] = &[RECOVER, INLINE, REWRITE];

/// Which form of the problem an engine gets.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum View {
    /// Quantified formulas as written.
    Axioms,
    /// Defining equations recovered as definitions.
    Definitions,
}

/// The names of the passes in order, each once.
pub(crate) fn pass_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for pass in all_passes() {
        if !names.contains(&pass.name) {
            names.push(pass.name);
        }
    }
    names
}

fn all_passes() -> impl Iterator<Item = &'static Pass> {
    LOWERING.iter().chain(TO_AXIOMS).chain(TO_DEFINITIONS)
}

/// A problem with its encodings.
pub(super) struct Pipeline {
    original: Problem,
    /// Whether `original` says everything. Guards and attached axioms become assertions only in a pass.
    pub is_self_contained: bool,
    /// The passes that changed the problem, in order.
    steps: Vec<(&'static str, Encoding)>,
    /// How many of the steps lead to the view of axioms.
    axiom_steps: usize,
}

impl Pipeline {
    fn unencoded(store: &Store, original: Problem) -> Self {
        let is_guarded =
            store.has_guards() && store.subterms(original.roots()).iter().any(|&term| store.guarded(term).is_some());
        let is_self_contained = !is_guarded && store.specifications().is_empty();
        Self { original, is_self_contained, steps: Vec::new(), axiom_steps: 0 }
    }

    /// Encodes a problem as far as the view of axioms.
    pub fn new(store: &mut Store, original: Problem, budget: &mut Budget) -> Result<Self, Reason> {
        let mut pipeline = Self::unencoded(store, original);
        pipeline.run(store, LOWERING.iter().chain(TO_AXIOMS), budget)?;
        pipeline.axiom_steps = pipeline.steps.len();
        Ok(pipeline)
    }

    /// The problem after the first pass of this name, or after all if there is none.
    pub fn after(store: &mut Store, original: Problem, name: &str, budget: &mut Budget) -> Result<Problem, Reason> {
        let mut pipeline = Self::unencoded(store, original);
        let count = all_passes().position(|pass| pass.name == name).map_or(usize::MAX, |last| last + 1);
        pipeline.run(store, all_passes().take(count), budget)?;
        Ok(pipeline.problem(View::Definitions).clone())
    }

    /// Makes the view of definitions. Until then it equals the view of axioms.
    pub fn recover_definitions(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Reason> {
        self.run(store, TO_DEFINITIONS.iter(), budget)
    }

    fn run<'a>(
        &mut self,
        store: &mut Store,
        passes: impl Iterator<Item = &'a Pass>,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        for pass in passes {
            if let Some(reason) = budget.limits().reached() {
                return Err(reason);
            }
            let encoding = (pass.encode)(store, self.before(self.steps.len()), budget)?;
            self.steps.extend(encoding.map(|encoding| (pass.name, encoding)));
        }
        Ok(())
    }

    fn before(&self, step: usize) -> &Problem {
        step.checked_sub(1).map_or(&self.original, |previous| &self.steps[previous].1.problem)
    }

    fn steps_to(&self, view: View) -> &[(&'static str, Encoding)] {
        if view == View::Axioms { &self.steps[..self.axiom_steps] } else { &self.steps }
    }

    /// The problem as the user stated it.
    pub fn original(&self) -> &Problem {
        &self.original
    }

    /// The problem in a view.
    pub fn problem(&self, view: View) -> &Problem {
        self.before(self.steps_to(view).len())
    }

    /// A pass on the way to `view` that lacks the property `is_exact`.
    pub fn approximation(&self, view: View, is_exact: impl Fn(&Encoding) -> bool) -> Option<Reason> {
        self.steps_to(view)
            .iter()
            .find(|(_, encoding)| !is_exact(encoding))
            .map(|(name, _)| Reason::Approximation(name))
    }

    /// Turns a model of `view` into one of the original problem. With `keep_tables`, a recursive
    /// function of the view keeps the meaning that the model has for it.
    pub fn decode(
        &self,
        store: &mut Store,
        view: View,
        model: &mut Model,
        keep_tables: bool,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        let kept = if keep_tables { self.problem(view).definition_index() } else { Default::default() };
        for (step, (_, encoding)) in self.steps_to(view).iter().enumerate().rev() {
            if let Some(decoder) = &encoding.decoder {
                decoder(store, model, budget)?;
            }
            let definitions = self.before(step).definitions.iter();
            definitions.filter(|definition| !kept.contains_key(&definition.symbol)).for_each(|d| model.define(d));
        }
        Ok(())
    }
}

fn skolemise(store: &mut Store, problem: &Problem, _: &mut Budget) -> Result<Option<Encoding>, Reason> {
    let mut skolemiser = Skolemiser::default();
    let mut encoded = problem.clone();
    encoded.assertions.iter_mut().for_each(|formula| *formula = skolemiser.skolemise(store, *formula));
    let constants = skolemiser.into_constants();
    if constants.is_empty() {
        return Ok(None);
    }
    Ok(Some(Encoding::equivalent(encoded).decoded_by(move |store, model, _| {
        for &constant in &constants {
            let Role::Skolem(var) = store.symbol(constant).role else { continue };
            if model.get(Op::Apply(constant)).is_none() {
                model.set_value(constant, store.default_value(store.sort(var)));
            }
            model.add_witness(var, store.apply(constant, &[]));
        }
        Ok(())
    })))
}

fn rewrite(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Result<Option<Encoding>, Reason> {
    let mut rewriter = Rewriter::default();
    let mut encoded = problem.clone();
    for term in encoded.assertions.iter_mut().chain(encoded.definitions.iter_mut().map(|kept| &mut kept.body)) {
        *term = rewriter.rewrite_within(store, *term, budget).map_err(|Exhausted| budget.exhaustion())?;
    }
    Ok((encoded != *problem).then(|| Encoding::equivalent(encoded)))
}

fn recover(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Result<Option<Encoding>, Reason> {
    let recovered = budget.slice(RECOVERY_TICKS, |budget| definitions::recover(store, problem, budget));
    let Some(Recovered { problem, fallbacks }) = recovered else { return Ok(None) };
    // The user knows no fallback function, so its values move into the body that calls it.
    Ok(Some(Encoding::exact(problem).decoded_by(move |store, model, _| {
        for &(function, fallback) in &fallbacks {
            let Some(Interpretation::Function { params, body }) = model.remove(Op::Apply(function)) else { continue };
            let call = store.apply(fallback, &params);
            let values = model.unfold(store, Op::Apply(fallback), &params, store.sort(call));
            let body = store.replace(body, &Map::from_iter([(call, values)]));
            model.set(Op::Apply(function), Interpretation::Function { params, body });
        }
        Ok(())
    })))
}
