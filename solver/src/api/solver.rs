//! The solver: its assertion stack, its checks and their results.

use std::cell::RefCell;
use std::fmt;

use tertium_terms as terms;

use super::state::State;
use super::{Answer, Config, Error, ErrorKind, Interrupt, Model, Progress, Result, Statistics, Term, Verdict};
use crate::core::pass_names;
use crate::{Run, Script};

/// An incremental SMT solver.
///
/// Methods that declare or build take `&self`, so calls nest; methods that change the assertions
/// or search take `&mut self`. Handles and [definitions](Self::define) stay valid after
/// [`pop`](Self::pop), which frees only the names of its scope. A solver is `Send` but not `Sync`,
/// and shares nothing with others.
///
/// # Errors
/// Every method that takes a handle fails with [`ErrorKind::ForeignHandle`] if it belongs to
/// another solver, and with [`ErrorKind::Sort`] if its sort does not fit. The methods list their
/// other errors.
#[derive(Default)]
pub struct Solver {
    pub(crate) state: RefCell<State>,
}

impl Solver {
    /// A solver with no assertions and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// A solver with the given limits and options.
    pub fn with_config(config: Config) -> Self {
        let mut solver = Self::new();
        solver.set_config(config);
        solver
    }

    /// The present limits and options.
    pub fn config(&self) -> Config {
        self.state.borrow().config.clone()
    }

    /// Replaces the limits and options for the checks to come.
    pub fn set_config(&mut self, config: Config) {
        let state = self.state.get_mut();
        (state.config, state.config_before_script) = (config, None);
    }

    /// A handle with which another thread can stop this solver's checks. From then on they run
    /// [on a thread of the solver's](Config::timeout).
    pub fn interrupt_handle(&self) -> Interrupt {
        Interrupt(self.state.borrow().session.interrupt_flag())
    }

    /// Has `callback` called between the slices of each search, on the thread that called the check.
    /// A short check may not call it at all. It replaces any earlier one.
    pub fn on_progress(&mut self, mut callback: impl FnMut(Progress<'_>) + Send + 'static) {
        self.state.get_mut().session.observe(move |progress| callback(Progress(progress)));
    }

    /// Adds a formula to the current scope.
    ///
    /// # Errors
    /// If it is not a formula, or has a variable that is not bound.
    pub fn assert(&mut self, formula: Term) -> Result<()> {
        let state = self.state.get_mut();
        let formula = closed_formula(state, formula)?;
        state.prepare().assert(formula);
        Ok(())
    }

    /// Opens a scope.
    ///
    /// # Errors
    /// If a million scopes are open.
    pub fn push(&mut self) -> Result<()> {
        self.state.get_mut().push(1)
    }

    /// Closes the innermost scope, and removes its assertions.
    ///
    /// # Errors
    /// If no scope is open.
    pub fn pop(&mut self) -> Result<()> {
        self.state.get_mut().pop(1)
    }

    /// Searches for a model of the assertions and definitions.
    pub fn check(&mut self) -> Answer {
        self.state.get_mut().check(&[])
    }

    /// As [`check`](Self::check), with formulas that hold for this check alone.
    ///
    /// # Errors
    /// As for [`assert`](Self::assert).
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Answer> {
        let state = self.state.get_mut();
        let assumptions =
            assumptions.iter().map(|&formula| closed_formula(state, formula)).collect::<Result<Vec<_>>>()?;
        Ok(state.check(&assumptions))
    }

    /// Decides whether `conjecture` follows from the assertions and definitions, by induction if
    /// need be. If it does not, the [`model`](Self::model) gives values to the variables of its
    /// outer `forall`.
    ///
    /// # Errors
    /// As for [`assert`](Self::assert).
    pub fn prove(&mut self, conjecture: Term) -> Result<Verdict> {
        let state = self.state.get_mut();
        let conjecture = closed_formula(state, conjecture)?;
        let negation = state.session.store.not(conjecture);
        Ok(match state.check(&[negation]) {
            Answer::Sat => Verdict::Refuted,
            Answer::Unsat => Verdict::Proved,
            Answer::Unknown(reason) => Verdict::Unknown(reason),
        })
    }

    /// The model that the latest check found. After an unknown answer it is only a candidate: see
    /// [`Model::is_confirmed`].
    ///
    /// # Errors
    /// If that check found none, or the assertions have changed since.
    pub fn model(&self) -> Result<Model<'_>> {
        Model::of(self)
    }

    /// Assumptions of the latest check that suffice, with the assertions, for its `Unsat`. They are
    /// not always minimal. The one assumption of [`prove`](Self::prove) is the negated conjecture.
    ///
    /// # Errors
    /// If its answer was another, or the assertions have changed since.
    pub fn unsat_core(&mut self) -> Result<Vec<Term>> {
        let state = self.state.get_mut();
        let (_, positions) = state.core()?;
        Ok(positions.into_iter().map(|position| Term(state.owner.mark(state.assumed[position]))).collect())
    }

    /// The lemmas of the proof behind the latest `Unsat` or `Proved`, as closed formulas: each after
    /// those that it uses, and the goal last. Lemmas about functions that the prover made up are
    /// left out.
    ///
    /// # Errors
    /// If the answer was another, the assertions have changed since, or no proof can be had. Only
    /// induction writes proofs; after another engine's answer it gets one run to find its own.
    pub fn lemmas(&mut self) -> Result<Vec<Term>> {
        let state = self.state.get_mut();
        let lemmas = state.proof(|store, proof| proof.lemmas(store))?;
        Ok(lemmas.into_iter().map(|lemma| Term(state.owner.mark(lemma))).collect())
    }

    /// That proof for a person: each lemma, its induction, and what it uses.
    ///
    /// # Errors
    /// As for [`lemmas`](Self::lemmas).
    pub fn explanation(&mut self) -> Result<String> {
        self.state.get_mut().proof(crate::proof::explanation)
    }

    /// That proof as a quantifier-free SMT-LIB script in which every check is `unsat`.
    ///
    /// # Errors
    /// As for [`lemmas`](Self::lemmas).
    pub fn certificate(&mut self) -> Result<String> {
        self.state.get_mut().proof(crate::proof::certificate)
    }

    /// The name of the engine that answered the latest check.
    pub fn answering_engine(&self) -> Option<&'static str> {
        self.state.borrow().session.engine()
    }

    /// The counters of all checks so far.
    pub fn statistics(&self) -> Statistics {
        Statistics(self.state.borrow().session.statistics())
    }

    /// Runs a script on this solver. Nothing happens until the responses are asked for.
    ///
    /// An SMT-LIB script sees the names that were declared through the API, and its own stay in
    /// scope afterwards. Its definitions, unlike those of the API, end with their scope.
    pub fn run<'a>(&'a mut self, script: Script<'a>) -> Run<'a> {
        Run::new(self, script)
    }

    /// The assertions and definitions as an SMT-LIB script, as they are after the pass of this
    /// name. The script is TIP if the problem is still polymorphic or higher-order.
    ///
    /// # Errors
    /// If `pass` is not among [`pass_names`](Self::pass_names), or a pass cannot finish.
    pub fn dump(&mut self, pass: &str) -> Result<String> {
        self.state.get_mut().dump(pass, &[])
    }

    /// What [`dump`](Self::dump) takes: `parsed`, the passes in order, and `encoded` for their end.
    pub fn pass_names() -> Vec<&'static str> {
        [vec!["parsed"], pass_names(), vec!["encoded"]].concat()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.state.borrow();
        f.debug_struct("Solver")
            .field("assertions", &state.session.problem().assertions.len())
            .field("scopes", &state.session.depth())
            .finish_non_exhaustive()
    }
}

fn closed_formula(state: &State, formula: Term) -> Result<terms::Term> {
    let (formula, store) = (state.owner.take(formula.0)?, &state.session.store);
    if store.sort(formula) != terms::Sort::BOOL {
        let sort = store.show_sort(store.sort(formula));
        return Err(Error::new(ErrorKind::Sort, format!("expected a formula, found a term of sort {sort}")));
    }
    match store.free_vars(formula).first() {
        Some(&free) => {
            Err(Error::new(ErrorKind::Name, format!("the variable `{}` is not bound", store.var_name(free))))
        }
        None => Ok(formula),
    }
}
