//! What the API and scripts share: the session, the names in scope, and the labelled assertions.
//!
//! The three have the same scopes, so they are pushed and popped only here.

use std::time::Instant;

use tertium_quant::induction::Proof;
use tertium_syntax::limits::MAX_SCOPES;
use tertium_syntax::smtlib::{Context, Printer};
use tertium_terms::{Definition, Model, Name, Store, Term};

use super::handle::Owner;
use super::{Answer, Config, Error, ErrorKind, Reason, Result, Solver};
use crate::core::Session;
use crate::script::Options;

/// The sizes of the lists below at a `push`.
struct Scope {
    labelled: usize,
    written: usize,
    has_tip_goal: bool,
}

/// Writes a model in the language of its problem.
pub(crate) type ModelWriter = Box<dyn Fn(&mut Store, &Model) -> String + Send>;

#[derive(Default)]
pub(crate) struct State {
    pub owner: Owner,
    pub session: Session,
    pub context: Context,
    pub config: Config,
    /// The configuration before a script first set an option, for `reset` to restore.
    pub config_before_script: Option<Config>,
    pub options: Options,
    /// Assertions that may appear in an unsat core. Each check assumes them.
    pub labelled: Vec<(Name, Term)>,
    /// The assertions as they were written, if a script asked to keep them.
    pub written: Vec<String>,
    /// Whether a TIP goal is in scope. TIP promises that its definitions are admissible.
    pub has_tip_goal: bool,
    /// The assumptions of the latest check, after the labelled assertions.
    pub assumed: Vec<Term>,
    /// Definitions made through the API. They wait until they are needed, since the session
    /// takes functions that call one another together.
    pub pending_definitions: Vec<Definition>,
    /// How many symbols there were at the latest assertion or check.
    pub symbols_in_use: usize,
    /// Set after a check of a problem that is not in SMT-LIB.
    pub model_writer: Option<ModelWriter>,
    scopes: Vec<Scope>,
}

impl State {
    /// The session, once it has the waiting definitions.
    pub fn prepare(&mut self) -> &mut Session {
        if !self.pending_definitions.is_empty() {
            // A definition that calls only older symbols is expanded at once, so those go first.
            self.pending_definitions.sort_by_key(|definition| definition.symbol);
            self.session.define(std::mem::take(&mut self.pending_definitions), true);
        }
        self.symbols_in_use = self.session.store.symbol_count();
        &mut self.session
    }

    fn configure(&mut self) {
        let mut settings = self.config.settings.clone();
        let time_left = self.config.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        settings.timeout = settings.timeout.into_iter().chain(time_left).min();
        settings.assume_admissible |= self.has_tip_goal;
        self.session.settings = settings;
    }

    pub fn check(&mut self, assumptions: &[Term]) -> Answer {
        self.configure();
        self.model_writer = None;
        self.assumed = assumptions.to_vec();
        let all: Vec<Term> = self.labelled.iter().map(|&(_, formula)| formula).chain(self.assumed.clone()).collect();
        Answer::from_core(self.prepare().check(&all))
    }

    /// After `unsat`, the labels and the positions of assumptions that suffice for it.
    pub fn core(&mut self) -> Result<(Vec<Name>, Vec<usize>)> {
        let missing = || Error::new(ErrorKind::State, "there is no unsat core: the latest answer is not unsat");
        let core = self.session.core().ok_or_else(missing)?;
        let (labels, assumptions) = core.split_at(core.partition_point(|&position| position < self.labelled.len()));
        Ok((
            labels.iter().map(|&position| self.labelled[position].0.clone()).collect(),
            assumptions.iter().map(|position| position - self.labelled.len()).collect(),
        ))
    }

    /// After `unsat`, what `read` makes of its proof.
    pub fn proof<T>(&mut self, read: impl FnOnce(&mut tertium_terms::Store, &Proof) -> T) -> Result<T> {
        let cause = match self.session.verdict() {
            Some(crate::core::Verdict::Unsat) => "the engine that answered writes none, and induction found none",
            _ => "the latest answer is not unsat",
        };
        let missing = || Error::new(ErrorKind::State, format!("there is no proof: {cause}"));
        self.session.proof().map(|(store, proof)| read(store, proof)).ok_or_else(missing)
    }

    /// The problem with `assumptions` as a script, after the pass of this name.
    pub fn dump(&mut self, pass: &str, assumptions: &[Term]) -> Result<String> {
        let names = Solver::pass_names();
        if !names.contains(&pass) {
            return Err(Error::new(
                ErrorKind::Option,
                format!("unknown pass `{pass}`; there are {}", names.join(", ")),
            ));
        }
        self.configure();
        let mut problem = self.prepare().problem().clone();
        problem.assertions.extend(self.labelled.iter().map(|(_, formula)| formula).chain(assumptions));
        if pass != "parsed" {
            let stopped = |reason| Error::new(ErrorKind::Limit, Reason::from_terms(reason).to_string());
            problem = self.session.encode(problem, pass).map_err(stopped)?;
        }
        Ok(Printer::script(&self.session.store, &problem))
    }

    /// Adds an assertion that unsat cores may name.
    pub fn assert_labelled(&mut self, name: Name, formula: Term) {
        self.prepare().forget_answer();
        self.labelled.push((name, formula));
    }

    pub fn push(&mut self, count: usize) -> Result<()> {
        if count > MAX_SCOPES - self.scopes.len() {
            return Err(Error::new(ErrorKind::Limit, format!("at most {MAX_SCOPES} scopes may be open")));
        }
        for _ in 0..count {
            self.prepare().push();
            self.context.push();
            let (labelled, written) = (self.labelled.len(), self.written.len());
            self.scopes.push(Scope { labelled, written, has_tip_goal: self.has_tip_goal });
        }
        Ok(())
    }

    pub fn pop(&mut self, count: usize) -> Result<()> {
        let Some(depth) = self.scopes.len().checked_sub(count) else {
            return Err(Error::new(
                ErrorKind::State,
                format!("cannot pop {count} scope(s): {} open", self.scopes.len()),
            ));
        };
        for scope in self.scopes.drain(depth..).rev() {
            self.session.pop();
            self.context.pop();
            self.labelled.truncate(scope.labelled);
            self.written.truncate(scope.written);
            self.has_tip_goal = scope.has_tip_goal;
        }
        Ok(())
    }

    pub fn reset_assertions(&mut self) {
        self.session.reset_assertions();
        self.context.clear();
        self.scopes.clear();
        self.labelled.clear();
        self.written.clear();
        self.has_tip_goal = false;
    }

    /// Starts afresh with the embedder's configuration. Old handles are foreign afterwards. A client
    /// that waits for each `success` goes on waiting, so that option stays too.
    pub fn reset(&mut self) {
        let Self { mut session, config, config_before_script, options, .. } = std::mem::take(self);
        session.reset();
        *self = Self { session, config: config_before_script.unwrap_or(config), ..Self::default() };
        self.options.print_success = options.print_success;
    }
}
