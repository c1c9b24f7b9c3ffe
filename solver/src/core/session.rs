//! The assertion stack, and the results of its latest check.
//!
//! Names and their scopes belong to the front ends; here everything is an id in the store. All
//! terms must be closed and well sorted, and formulas of sort Bool.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tertium_quant::induction::Proof;
use tertium_quant::recursive::translate;
use tertium_terms::{
    Budget, Definition, EvalError, Evaluator, Exhausted, Limits, Model, Problem, Reason, Set, Statistics, Store,
    Symbol, TICKS_PER_MILLISECOND, Term,
};

use super::incremental::Incremental;
use super::lemmas::Lemmas;
use super::minimise::minimise;
use super::pipeline::{Pipeline, pass_names};
use super::query::{Query, Scope, Stack, with_promises};
use super::schedule::TRANSLATION;
use super::scheduler::{Conclusion, Observer};
use super::worker::{LentStore, Worker};
use super::{Progress, Settings, Verdict};

/// The most work for the value of one term.
const VALUE_TICKS: u64 = 5000 * TICKS_PER_MILLISECOND;
/// What one attempt to shrink a core may take beyond twice the check itself.
const CORE_ATTEMPT_TICKS: u64 = 5 * TICKS_PER_MILLISECOND;
/// The most work for shrinking one core.
const CORE_TICKS: u64 = 1000 * TICKS_PER_MILLISECOND;

/// The most work for finding a proof after an engine that writes none has answered.
const PROOF_TICKS: u64 = 5000 * TICKS_PER_MILLISECOND;

/// The latest check, until the stack changes.
struct Latest {
    conclusion: Conclusion,
    assumptions: Vec<Term>,
    ticks: u64,
}

/// A solver on the level of terms.
#[derive(Default)]
pub(crate) struct Session {
    pub store: LentStore,
    pub settings: Settings,
    /// Shared with a search that has been left, until it stops.
    stack: Arc<Stack>,
    /// Definitions that no `pop` removes.
    global_definitions: Set<Symbol>,
    incremental: Incremental,
    lemmas: Lemmas,
    latest: Option<Latest>,
    statistics: Statistics,
    interrupt: Arc<AtomicBool>,
    /// Whether the flag was ever handed out.
    is_interrupt_shared: Cell<bool>,
    observer: Option<Observer>,
    /// Started by the first check that the clock, memory or an interrupt may end.
    worker: Option<Worker>,
}

impl Session {
    /// Adds a formula to the current scope.
    pub fn assert(&mut self, formula: Term) {
        self.change().problem.assertions.push(formula);
    }

    /// Adds definitions, which may call one another. Each symbol is defined once. `global` ones
    /// outlive their scope.
    pub fn define(&mut self, group: Vec<Definition>, global: bool) {
        if global {
            self.global_definitions.extend(group.iter().map(|definition| definition.symbol));
        }
        self.change().problem.definitions.extend(group);
    }

    /// Voids the latest check, for a change that the session is told of only with the next one.
    pub fn forget_answer(&mut self) {
        self.latest = None;
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        let Stack { problem, scopes } = self.change();
        scopes.push(Scope { assertions: problem.assertions.len(), definitions: problem.definitions.len() });
    }

    /// Closes the innermost scope, or returns false if there is none.
    pub fn pop(&mut self) -> bool {
        let Some(scope) = Arc::make_mut(&mut self.stack).scopes.pop() else { return false };
        self.shrink_to(scope);
        true
    }

    /// Removes all scopes and assertions, and the definitions that are not global.
    pub fn reset_assertions(&mut self) {
        self.change().scopes.clear();
        self.incremental = Incremental::default();
        self.shrink_to(Scope { assertions: 0, definitions: 0 });
    }

    /// Forgets everything, the store included, except the settings and who listens or interrupts.
    pub fn reset(&mut self) {
        let Self { settings, interrupt, is_interrupt_shared, observer, worker, .. } = std::mem::take(self);
        *self = Self { settings, interrupt, is_interrupt_shared, observer, worker, ..Self::default() };
    }

    /// The stack, for a change that voids the latest check.
    fn change(&mut self) -> &mut Stack {
        self.latest = None;
        Arc::make_mut(&mut self.stack)
    }

    fn shrink_to(&mut self, scope: Scope) {
        let problem = &mut self.change().problem;
        problem.assertions.truncate(scope.assertions);
        let mut removed = problem.definitions.split_off(scope.definitions);
        self.incremental.shrink_to(self.depth(), scope, &removed);
        self.lemmas.forget(&self.store, &removed);
        removed.retain(|definition| self.global_definitions.contains(&definition.symbol));
        self.change().problem.definitions.extend(removed);
    }

    /// The number of open scopes.
    pub fn depth(&self) -> usize {
        self.stack.scopes.len()
    }

    /// The assertions and definitions in scope.
    pub fn problem(&self) -> &Problem {
        &self.stack.problem
    }

    /// The flag that stops the running check, or else the next one. A check lowers it as it ends.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.is_interrupt_shared.set(true);
        self.interrupt.clone()
    }

    /// Sets who is told of progress, between slices of the engines.
    pub fn observe(&mut self, observer: impl FnMut(&Progress) + Send + 'static) {
        self.observer = Some(Box::new(observer));
    }

    fn budget(&self, ticks: u64) -> Budget {
        let deadline = self.settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let limits = Limits { deadline, interrupts: vec![self.interrupt.clone()], memory: self.settings.memory };
        Budget::with_limits(ticks.min(self.settings.ticks.unwrap_or(u64::MAX)), limits)
    }

    /// Checks the stack together with `assumptions`, which may be any formulas. To have named
    /// assertions in a core, pass them here instead of asserting them.
    pub fn check(&mut self, assumptions: &[Term]) -> Verdict {
        let mut budget = self.budget(u64::MAX);
        self.settings.options.lemmas = self.lemmas.all().to_vec();
        let conclusion = self.solve(assumptions, &mut budget);
        if let Some(proof) = &conclusion.proof {
            let lemmas = proof.lemmas(&mut self.store);
            self.lemmas.keep(&mut self.store, lemmas);
        }
        self.interrupt.store(false, Ordering::Relaxed);
        self.statistics.merge(&conclusion.statistics);
        self.statistics.add("checks", 1);
        self.statistics.add("ticks", budget.spent());
        let verdict = conclusion.verdict.clone();
        self.latest = Some(Latest { conclusion, assumptions: assumptions.to_vec(), ticks: budget.spent() });
        verdict
    }

    fn solve(&mut self, assumptions: &[Term], budget: &mut Budget) -> Conclusion {
        let query =
            Query { stack: self.stack.clone(), assumptions: assumptions.to_vec(), settings: self.settings.clone() };
        let Self { store, incremental, observer, worker, .. } = self;
        let is_watched =
            self.is_interrupt_shared.get() || self.settings.timeout.is_some() || self.settings.memory.is_some();
        if is_watched && worker.is_none() {
            *worker = Worker::spawn();
        }
        let conclusion = match worker {
            Some(worker) if is_watched => {
                worker.run(store, incremental, budget, observer, |store, incremental, budget, observer| {
                    query.solve(store, incremental, budget, observer)
                })
            }
            _ => query.solve(store, incremental, budget, observer),
        };
        Conclusion { engines: Vec::new(), ..conclusion }
    }

    /// The answer of the latest check, unless the stack has changed since.
    pub fn verdict(&self) -> Option<&Verdict> {
        self.latest.as_ref().map(|latest| &latest.conclusion.verdict)
    }

    /// The engine that answered the latest check.
    pub fn engine(&self) -> Option<&'static str> {
        self.latest.as_ref()?.conclusion.engine
    }

    /// The checked model after `sat`, or a candidate after `unknown` if there is one, with the
    /// store for printing it. The conjecture's variables are its constants with `Role::Skolem`.
    pub fn model(&mut self) -> Option<(&mut Store, &Model)> {
        let model = self.latest.as_ref()?.conclusion.model.as_ref()?;
        Some((&mut self.store, model))
    }

    /// The value of a term in that model, or `None` without one.
    pub fn value(&mut self, term: Term) -> Option<Result<Term, EvalError>> {
        let mut budget = self.budget(VALUE_TICKS);
        let (store, model) = self.model()?;
        Some(Evaluator::new(model).eval(store, term, &mut budget))
    }

    /// After `unsat`, the positions of assumptions that suffice for it, in order.
    pub fn core(&mut self) -> Option<Vec<usize>> {
        let mut latest = self.latest.take_if(|latest| latest.conclusion.verdict == Verdict::Unsat)?;
        let core = latest.conclusion.core.take().unwrap_or_else(|| {
            let mut budget = self.budget(CORE_TICKS);
            minimise((0..latest.assumptions.len()).collect(), |subset| {
                let kept: Vec<Term> = subset.iter().map(|&position| latest.assumptions[position]).collect();
                let attempt = 2 * latest.ticks + CORE_ATTEMPT_TICKS;
                !budget.is_exhausted()
                    && budget.slice(attempt, |budget| self.solve(&kept, budget).verdict == Verdict::Unsat)
            })
        });
        latest.conclusion.core = Some(core.clone());
        self.latest = Some(latest);
        Some(core)
    }

    /// After `unsat`, its proof, with the store for printing it. If the engine that answered writes
    /// no proofs, induction is asked for one, and may fail.
    pub fn proof(&mut self) -> Option<(&mut Store, &Proof)> {
        let mut latest = self.latest.take_if(|latest| latest.conclusion.verdict == Verdict::Unsat)?;
        if latest.conclusion.proof.is_none() {
            let chosen = std::mem::replace(&mut self.settings.engines, vec!["induction"]);
            latest.conclusion.proof = self.solve(&latest.assumptions, &mut self.budget(PROOF_TICKS)).proof;
            self.settings.engines = chosen;
        }
        Some((&mut self.store, self.latest.insert(latest).conclusion.proof.as_ref()?))
    }

    /// The counters of all checks so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics.clone();
        self.incremental.report(&mut statistics);
        statistics
    }

    /// `problem` after the pass of this name, among [`pass_names`](super::pass_names), or after
    /// all passes for any other name.
    pub fn encode(&mut self, problem: Problem, pass: &str) -> Result<Problem, Reason> {
        let mut budget = self.budget(u64::MAX);
        let encoded = Pipeline::after(&mut self.store, with_promises(problem, &self.settings), pass, &mut budget)?;
        let is_translated = self.settings.engines.contains(&TRANSLATION) && !pass_names().contains(&pass);
        if is_translated {
            translate(&mut self.store, &encoded, &mut budget).map_err(|Exhausted| budget.exhaustion())
        } else {
            Ok(encoded)
        }
    }
}
