//! The incremental solver for quantifier-free formulas.
//!
//! The clauses of a scope are guarded by a literal that each check assumes and `pop` makes false, so
//! what was learnt stays. The terms of popped scopes stay too and cost time in every check; once
//! they outweigh the rest, the solver starts again from the assertions in scope.

use tertium_terms::{Budget, Exhausted, Model, Reason, Set, Statistics, Store, Term};

use crate::driver::{Driver, register};
use crate::model::Valuation;
use crate::preprocess::Preprocessor;
use crate::sat::{Lit, Sat, SatAnswer};
use crate::state::State;
use crate::theory::Solvers;
use crate::{Context, EGraph, Extension};

/// Fewer dead nodes and variables than this never pay for starting again.
const MIN_GARBAGE: usize = 200;
/// A conflict costs more with theories than in pure SAT, so a bad start is left sooner.
const RESTART_UNIT: u16 = 35;

/// How a [`Ground`] treats sorts and terms.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// An extension may bound the uninterpreted sorts, so datatypes over them count as finite.
    pub finite_sorts: bool,
    /// The first assertions are simplified together, which suits large problems. They should be
    /// rewritten already. Terms may then vanish from the e-graph, so this is not for extensions.
    pub preprocess: bool,
}

/// The result of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, if quantified formulas are read as opaque atoms.
    Sat,
    /// There is none.
    Unsat,
    /// A theory or the extension could not decide the last assignment.
    Unknown(Reason),
    /// The budget ran out. Checking again goes on with what was learnt.
    OutOfBudget,
}

struct Scope {
    /// The number of assertions outside it.
    assertions: usize,
    /// Set by the first check inside it.
    opening: Option<Opening>,
}

#[derive(Clone, Copy)]
struct Opening {
    guard: Lit,
    roots: usize,
    live_size: usize,
}

/// The assertions of the outermost scope that has any, as they were at its first check.
struct Preprocessed {
    assertions: usize,
    preprocessor: Preprocessor,
    /// What is left to encode in their place.
    formulas: std::vec::IntoIter<Term>,
}

/// A solver for uninterpreted functions, datatypes, arrays, sets, arithmetic and bit-vectors.
///
/// Every call must be given the same store, or a clone that has grown from it.
pub struct Ground {
    sat: Sat,
    state: Box<State>,
    solvers: Solvers,
    valuation: Option<Valuation>,
    assertions: Vec<Term>,
    /// How many of the assertions have been encoded.
    encoded: usize,
    preprocessed: Option<Preprocessed>,
    scopes: Vec<Scope>,
    /// The nodes and variables that were made in scopes now popped.
    garbage: usize,
    /// The most conflicts of one check, as a measure of what starting again would forget.
    most_conflicts: usize,
    failed: Vec<Term>,
    /// The counters from before the solver last started again.
    earlier: Statistics,
}

impl Default for Ground {
    fn default() -> Self {
        Self::new()
    }
}

impl Ground {
    /// A solver with no assertions.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A solver that preprocesses its first assertions.
    pub fn preprocessing() -> Self {
        Self::with_options(Options { preprocess: true, ..Options::default() })
    }

    /// A solver with no assertions and the given options.
    pub fn with_options(options: Options) -> Self {
        Self {
            sat: Sat::restarting_every(RESTART_UNIT),
            state: Box::new(State::new(options)),
            solvers: Solvers::default(),
            valuation: None,
            assertions: Vec::new(),
            encoded: 0,
            preprocessed: None,
            scopes: Vec::new(),
            garbage: 0,
            most_conflicts: 0,
            failed: Vec::new(),
            earlier: Statistics::default(),
        }
    }

    /// Adds a formula to the innermost scope. The next check encodes it.
    pub fn assert(&mut self, formula: Term) {
        self.assertions.push(formula);
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(Scope { assertions: self.assertions.len(), opening: None });
    }

    /// Removes the innermost scope with its assertions and lemmas. Panics if there is none.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("a scope is open");
        self.assertions.truncate(scope.assertions);
        self.encoded = self.encoded.min(scope.assertions);
        if let Some(Opening { guard, roots, live_size }) = scope.opening {
            self.sat.add_clause(&[!guard]);
            self.state.roots.truncate(roots);
            self.garbage = self.size() - live_size;
        }
        if self.preprocessed.as_ref().is_some_and(|first| first.assertions > scope.assertions) {
            self.start_again();
        }
    }

    /// Decides the assertions together with `assumptions`, which may be any formulas.
    pub fn check(&mut self, store: &mut Store, assumptions: &[Term], budget: &mut Budget) -> Answer {
        self.search(store, assumptions, budget, None)
    }

    /// As [`check`](Self::check), with an extension that takes part in the search.
    pub fn check_with(
        &mut self,
        store: &mut Store,
        assumptions: &[Term],
        budget: &mut Budget,
        extension: &mut dyn Extension,
    ) -> Answer {
        self.search(store, assumptions, budget, Some(extension))
    }

    fn search(
        &mut self,
        store: &mut Store,
        assumptions: &[Term],
        budget: &mut Budget,
        extension: Option<&mut dyn Extension>,
    ) -> Answer {
        // An extension may hold nodes, so with one the solver must not start again unasked.
        if self.state.encoder.has_abandoned && extension.is_some() {
            return Answer::OutOfBudget;
        }
        let is_changed = |first: &Preprocessed| first.assertions < self.assertions.len() || !assumptions.is_empty();
        let is_stale =
            self.preprocessed.as_ref().is_some_and(|first| first.preprocessor.has_broken_symmetry && is_changed(first));
        // Garbage must outweigh what is live and what was learnt.
        let is_stale = is_stale || self.state.encoder.has_abandoned;
        if is_stale || self.garbage > MIN_GARBAGE + (self.size() - self.garbage) + self.most_conflicts {
            self.start_again();
        }
        self.sat.forget_model();
        self.state.backtrack(0);
        self.solvers.backtrack(0);
        self.valuation = None;
        self.failed.clear();
        self.state.encoder.may_abandon = extension.is_none();
        let encoded = self.encode(store, assumptions, budget);
        self.state.encoder.may_abandon = false;
        let Ok(assumed) = encoded else { return Answer::OutOfBudget };

        let conflicts = self.sat.conflicts();
        let Self { sat, state, solvers, valuation, .. } = self;
        let mut driver = Driver { store, state, solvers, extension, valuation, doubt: None };
        let answer = sat.solve_with(&mut driver, &assumed, budget);
        let doubt = driver.doubt;
        self.most_conflicts = self.most_conflicts.max((self.sat.conflicts() - conflicts) as usize);
        match answer {
            SatAnswer::Sat => doubt.map_or(Answer::Sat, Answer::Unknown),
            SatAnswer::Stopped => Answer::OutOfBudget,
            SatAnswer::Unsat => {
                let mut failed: Set<Lit> = self.sat.failed_assumptions().iter().copied().collect();
                let pairs = assumptions.iter().zip(&assumed[self.scopes.len()..]);
                self.failed.extend(pairs.filter(|(_, lit)| failed.remove(lit)).map(|(&formula, _)| formula));
                Answer::Unsat
            }
        }
    }

    /// Encodes what is new. Returns the literals to assume: the guards, then the assumptions.
    fn encode(&mut self, store: &mut Store, assumptions: &[Term], budget: &mut Budget) -> Result<Vec<Lit>, Exhausted> {
        let mut cx = Context { store, budget, search: &mut self.sat, state: &mut self.state };
        let mut assumed = Vec::new();
        cx.state.guard = Lit::TRUE;
        for depth in 0..=self.scopes.len() {
            let end = self.scopes.get(depth).map_or(self.assertions.len(), |scope| scope.assertions);
            if cx.state.options.preprocess && self.preprocessed.is_none() && end > 0 {
                let is_whole = end == self.assertions.len() && assumptions.is_empty();
                let run = |budget: &mut Budget| Preprocessor::run(cx.store, &self.assertions[..end], is_whole, budget);
                let (preprocessor, formulas) = cx.budget.overdraw(u64::MAX, run)?;
                self.preprocessed =
                    Some(Preprocessed { assertions: end, preprocessor, formulas: formulas.into_iter() });
                self.encoded = end;
            }
            if let Some(first) = self.preprocessed.as_mut().filter(|first| first.assertions <= end) {
                for formula in &mut first.formulas {
                    cx.add_lemma(formula);
                    cx.budget.spend(0)?;
                }
            }
            while self.encoded < end {
                let formula = substituted(&mut cx, &mut self.preprocessed, self.assertions[self.encoded])?;
                cx.add_lemma(formula);
                self.encoded += 1;
                cx.budget.spend(0)?;
            }
            let Some(scope) = self.scopes.get_mut(depth) else { break };
            let opening = scope.opening.get_or_insert_with(|| {
                register(&mut cx, &mut self.solvers);
                let live_size = cx.egraph().node_count() + cx.search.var_count() - self.garbage;
                Opening { guard: cx.new_literal(), roots: cx.state.roots.len(), live_size }
            });
            cx.state.guard = opening.guard;
            assumed.push(opening.guard);
        }
        cx.state.roots.assumptions.clear();
        for &formula in assumptions {
            let formula = substituted(&mut cx, &mut self.preprocessed, formula)?;
            let node = cx.encode(formula);
            cx.need(node, true);
            cx.state.roots.assumptions.push(node);
            assumed.push(cx.literal_of(node));
        }
        cx.budget.spend(0)?;
        register(&mut cx, &mut self.solvers);
        Ok(assumed)
    }

    fn size(&self) -> usize {
        self.state.egraph.node_count() + self.sat.var_count()
    }

    /// Forgets everything but the assertions and their scopes.
    fn start_again(&mut self) {
        let mut fresh = Self::with_options(self.state.options);
        self.report(&mut fresh.earlier);
        fresh.earlier.add("ground.rebuilds", 1);
        fresh.assertions = std::mem::take(&mut self.assertions);
        fresh.scopes = self.scopes.iter().map(|scope| Scope { assertions: scope.assertions, opening: None }).collect();
        *self = fresh;
    }

    /// The model after `Sat`, or a candidate after `Unknown`. With preprocessing, it is unfinished
    /// if an outside event stops the budget meanwhile.
    pub fn model(&mut self, store: &mut Store, budget: &mut Budget) -> Model {
        let mut unlimited = Budget::unlimited();
        let mut cx = Context { store, budget: &mut unlimited, search: &mut self.sat, state: &mut self.state };
        let valuation = self.valuation.get_or_insert_with(|| {
            if !cx.state.features.any() {
                cx.find_relevant();
            }
            Valuation::new(&mut cx, &self.solvers)
        });
        let mut model = valuation.to_model(&mut cx);
        if let Some(first) = &self.preprocessed {
            budget.overdraw(u64::MAX, |budget| first.preprocessor.complete(store, &mut model, budget));
        }
        model
    }

    /// After `Sat` or `Unknown`, the value of a formula that has a node.
    pub fn value(&self, formula: Term) -> Option<bool> {
        self.sat.value(self.egraph().literal(self.egraph().node(formula)?)?)
    }

    /// The e-graph, which after `Sat` or `Unknown` is that of the last assignment. Relevancy is
    /// known if the check had an extension or the model has been asked for.
    pub fn egraph(&self) -> &EGraph {
        &self.state.egraph
    }

    /// After `Unsat`, assumptions that contradict the assertions, in their given order.
    pub fn failed_assumptions(&self) -> &[Term] {
        &self.failed
    }

    /// Adds the counters of all checks to `statistics`.
    pub fn report(&self, statistics: &mut Statistics) {
        statistics.merge(&self.earlier);
        self.sat.report(statistics);
        statistics.add("ground.nodes", self.egraph().node_count() as u64);
        self.solvers.iter().for_each(|solver| solver.report(statistics));
    }
}

/// A formula without the constants that preprocessing eliminated.
fn substituted(cx: &mut Context, preprocessed: &mut Option<Preprocessed>, formula: Term) -> Result<Term, Exhausted> {
    preprocessed.as_mut().map_or(Ok(formula), |first| first.preprocessor.apply(cx.store, formula, cx.budget))
}
