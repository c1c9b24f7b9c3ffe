//! The interpreter of SMT-LIB and TIP commands.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::ControlFlow;

use tertium_syntax::smtlib::{Command, Printer, Reader, Sexp, quote_symbol};
use tertium_terms::{Name, Sort, Term};

use super::options::{get_info, get_option, set_option, unsupported};
use super::view::View;
use super::{Language, Response, Script};
use crate::api::state::State;
use crate::{Error, ErrorKind, Result};

pub(super) struct Interpreter<'a> {
    reader: Reader<Box<dyn Read + Send + 'a>>,
    conversation: Conversation,
}

/// What a script remembers between commands, beyond the solver's state.
struct Conversation {
    language: Language,
    dump: Option<String>,
    /// The negations of the goals of `prove` that are in scope, each with the depth of its scope.
    /// They are never asserted: a proved goal would then make every later one follow.
    refutations: Vec<(usize, Term)>,
    /// The outermost scope that holds a goal which no check has seen.
    unchecked_goal: Option<usize>,
    has_checked: bool,
    /// The assumptions of the latest check, as they were written.
    assumptions: Vec<String>,
}

impl<'a> Interpreter<'a> {
    pub fn new(Script { name, language, dump, input, .. }: Script<'a>) -> Self {
        let (refutations, assumptions) = Default::default();
        let conversation =
            Conversation { language, dump, refutations, unchecked_goal: None, has_checked: false, assumptions };
        Self { reader: Reader::new(name, input), conversation }
    }

    /// Runs one command.
    pub fn step(&mut self, state: &mut State, responses: &mut VecDeque<Response>) -> ControlFlow<()> {
        let sexp = match self.reader.next_command() {
            None => return self.conversation.finish(state, responses),
            Some(Ok(sexp)) => sexp,
            Some(Err(error)) => {
                responses.push_back(Response::Error(Error::from_syntax(error)));
                return ControlFlow::Continue(());
            }
        };
        let command = state.context.command(&mut state.session.store, sexp).map_err(Error::from_syntax);
        let is_exit = matches!(command, Ok(Command::Exit));
        let flow = if is_exit { self.conversation.finish(state, responses) } else { ControlFlow::Continue(()) };
        let response = command.and_then(|command| self.conversation.execute(state, command));
        let is_silent = matches!(response, Ok(None | Some(Response::Redirect(..))));
        responses.extend(response.unwrap_or_else(|error| Some(Response::Error(error.within(sexp)))));
        if is_silent && state.options.print_success {
            responses.push_back(Response::Text("success".into()));
        }
        flow
    }
}

impl Conversation {
    /// A goal that was never checked is checked at the end.
    fn finish(&mut self, state: &mut State, responses: &mut VecDeque<Response>) -> ControlFlow<()> {
        if self.unchecked_goal.is_some() || (self.dump.is_some() && !self.has_checked) {
            responses.push_back(self.check(state, &[]).unwrap_or_else(Response::Error));
        }
        ControlFlow::Break(())
    }

    fn execute(&mut self, state: &mut State, command: Command) -> Result<Option<Response>> {
        match command {
            Command::Done | Command::Exit => {}
            Command::Define(group) => {
                let is_global = state.context.keeps_declarations;
                state.prepare().define(group, is_global);
            }
            Command::Assert { text, formula, name } => assert(state, text, formula, name),
            Command::AssertNot(negation) => {
                self.note_goal(state);
                state.prepare().assert(negation);
            }
            Command::Prove(negation) => {
                self.note_goal(state);
                state.session.forget_answer();
                self.refutations.push((state.session.depth(), negation));
            }
            Command::Push(count) => state.push(count)?,
            Command::Pop(count) => {
                state.pop(count)?;
                self.refutations.retain(|&(depth, _)| depth <= state.session.depth());
                self.unchecked_goal.take_if(|depth| *depth > state.session.depth());
            }
            Command::Reset | Command::ResetAssertions => {
                (self.refutations, self.unchecked_goal) = (Vec::new(), None);
                if matches!(command, Command::Reset) { state.reset() } else { state.reset_assertions() }
            }
            Command::SetOption(keyword, value) => return set_option(state, keyword, value),
            Command::CheckSat(assumptions) => return self.check(state, &assumptions).map(Some),
            query => return self.answer(state, query),
        }
        Ok(None)
    }

    fn note_goal(&mut self, state: &mut State) {
        state.has_tip_goal = true;
        self.unchecked_goal.get_or_insert(state.session.depth());
    }

    fn check(&mut self, state: &mut State, assumptions: &[(Sexp, Term)]) -> Result<Response> {
        (self.unchecked_goal, self.has_checked) = (None, true);
        self.assumptions = assumptions.iter().map(|(text, _)| text.to_string()).collect();
        let mut formulas: Vec<Term> = assumptions.iter().map(|&(_, formula)| formula).collect();
        if !self.refutations.is_empty() {
            // `unsat` must mean that every goal is proved, so it is enough to refute one.
            let refutations: Vec<Term> = self.refutations.iter().map(|&(_, negation)| negation).collect();
            formulas.push(state.session.store.or(&refutations));
        }
        if let Some(pass) = &self.dump {
            return Ok(Response::Text(state.dump(pass, &formulas)?.trim_end().to_owned()));
        }
        let answer = state.check(&formulas);
        Ok(Response::Answer { text: answer.to_string(), answer })
    }

    /// Answers a command that changes nothing. A dump is a script, so it has no such answers.
    fn answer(&self, state: &mut State, query: Command) -> Result<Option<Response>> {
        let text = match query {
            _ if self.dump.is_some() => return Ok(None),
            Command::Echo(literal) => literal.text().to_owned(),
            Command::GetInfo(keyword) => return Ok(Some(get_info(state, keyword.text()))),
            Command::GetOption(keyword) => return Ok(Some(get_option(state, keyword.text()))),
            Command::GetModel => {
                let opening = if self.language == Language::SmtLib25 { "(model" } else { "(" };
                format!("{opening}\n{})", View::of(state)?.definitions())
            }
            Command::GetValue(terms) => values(state, &terms)?,
            Command::GetDomainElements(sort) => domain_elements(state, sort)?,
            Command::GetAssignment => assignment(state)?,
            Command::GetAssertions => {
                require(state.options.produce_assertions, ":produce-assertions")?;
                list(&state.written)
            }
            Command::GetUnsatCore => {
                require(state.options.produce_unsat_cores, ":produce-unsat-cores")?;
                list(state.core()?.0.iter().map(|name| quote_symbol(name)))
            }
            Command::GetUnsatAssumptions => list(state.core()?.1.iter().filter_map(|&at| self.assumptions.get(at))),
            _ => return Ok(Some(unsupported())),
        };
        Ok(Some(Response::Text(text)))
    }
}

fn assert(state: &mut State, text: Sexp, formula: Term, name: Option<Name>) {
    if state.options.produce_assertions {
        state.written.push(text.to_string());
    }
    match name.filter(|_| state.options.produce_unsat_cores) {
        Some(name) => state.assert_labelled(name, formula),
        None => state.prepare().assert(formula),
    }
}

fn values(state: &mut State, terms: &[(Sexp, Term)]) -> Result<String> {
    let mut printer = Printer::original(state.context.set_names);
    let mut view = View::of(state)?;
    let pair = |&(text, term): &(Sexp, Term)| {
        let value = view.value(term).map_err(|error| error.within(text))?;
        Ok(format!("({text} {})", printer.term(&view.state.session.store, value)))
    };
    Ok(list(terms.iter().map(pair).collect::<Result<Vec<_>>>()?))
}

fn domain_elements(state: &mut State, sort: Sort) -> Result<String> {
    let mut printer = Printer::original(state.context.set_names);
    let size = View::of(state)?.domain_size(sort);
    let store = &mut state.session.store;
    Ok(list((0..size).map(|index| {
        let element = store.element(sort, index);
        printer.term(store, element)
    })))
}

fn assignment(state: &mut State) -> Result<String> {
    let labels: Vec<(Name, Term)> = state.context.labels().map(|(name, term)| (name.clone(), term)).collect();
    let mut view = View::of(state)?;
    let pair =
        |(name, term): (Name, Term)| Some(format!("({} {})", quote_symbol(&name), view.value(term).ok()?.as_bool()?));
    Ok(list(labels.into_iter().filter_map(pair)))
}

fn require(is_set: bool, option: &str) -> Result<()> {
    let message = || format!("this command needs (set-option {option} true) at the start of the script");
    if is_set { Ok(()) } else { Err(Error::new(ErrorKind::State, message())) }
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("({})", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
}
