//! Running scripts: text in, responses out.

mod nunchaku;
mod options;
mod smtlib;
mod tptp;
pub(crate) mod view;

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::iter::FusedIterator;
use std::path::{Path, PathBuf};

pub(crate) use options::Options;
use tertium_syntax::smtlib::quote_string;

use crate::api::handle::Owner;
use crate::{Answer, Error, ErrorKind, Result, Solver};

/// An input language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// SMT-LIB 2.6, with TIP and the extensions of CVC4 and cvc5.
    #[default]
    SmtLib,
    /// The same input, but `get-model` answers `(model ...)`, as clients of SMT-LIB 2.5 expect.
    SmtLib25,
    /// TPTP: CNF, FOF and TFF0.
    Tptp,
    /// The language of the Nunchaku model finder.
    Nunchaku,
}

impl Language {
    /// The language of a file: TPTP for `.p`, `.ax` and `.tptp`, Nunchaku for `.nun`, in either
    /// case, and otherwise SMT-LIB.
    pub fn of_path(path: impl AsRef<Path>) -> Self {
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("p" | "ax" | "tptp") => Self::Tptp,
            Some("nun") => Self::Nunchaku,
            _ => Self::SmtLib,
        }
    }
}

/// Text for [`Solver::run`], in UTF-8, UTF-16, UTF-32 or Latin-1.
#[must_use]
pub struct Script<'a> {
    name: String,
    /// Where `include` looks first.
    directory: Option<PathBuf>,
    language: Language,
    dump: Option<String>,
    input: Box<dyn Read + Send + 'a>,
}

impl<'a> Script<'a> {
    /// SMT-LIB text that is in memory.
    pub fn text(text: &'a str) -> Self {
        Self::reader("<text>", text.as_bytes())
    }

    /// SMT-LIB text from a stream, which errors call `name`. Each command is answered before the
    /// next is read, so the stream may be a pipe.
    pub fn reader(name: impl Into<String>, input: impl Read + Send + 'a) -> Self {
        Self { name: name.into(), directory: None, language: Language::SmtLib, dump: None, input: Box::new(input) }
    }

    /// A file, in [the language of its extension](Language::of_path).
    ///
    /// # Errors
    /// If the file cannot be opened.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let file =
            File::open(path).map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read {name}: {cause}")))?;
        Ok(Self {
            directory: path.parent().map(Path::to_owned),
            ..Self::reader(name, file).language(Language::of_path(path))
        })
    }

    /// Sets the language.
    pub fn language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// Has each check respond with the [dump](Solver::dump) after `pass`, in place of a search.
    pub fn dump(self, pass: impl Into<String>) -> Self {
        Self { dump: Some(pass.into()), ..self }
    }
}

impl fmt::Debug for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").field("name", &self.name).field("language", &self.language).finish_non_exhaustive()
    }
}

/// One of SMT-LIB's output channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Where responses go.
    Regular,
    /// Where everything else goes.
    Diagnostic,
}

/// What a script's command gives. It displays as the solver would print it, without a final newline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// The result of a check.
    #[non_exhaustive]
    Answer {
        /// The answer.
        answer: Answer,
        /// The answer in the script's language, such as `sat` or `% SZS status Theorem for p`.
        text: String,
    },
    /// Any other output, such as a model or `success`.
    Text(String),
    /// A command failed and had no effect. An SMT-LIB script goes on after it.
    Error(Error),
    /// The script wants a channel to go to `"stdout"`, `"stderr"` or the file of this name. The
    /// library writes nothing itself, so that is up to the caller. It displays as nothing.
    Redirect(Channel, String),
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Answer { text, .. } | Self::Text(text) => f.write_str(text),
            Self::Error(error) => write!(f, "(error {})", quote_string(&error.to_string())),
            Self::Redirect(..) => Ok(()),
        }
    }
}

/// A script in progress: an iterator that runs commands until the next one that has a response.
#[must_use = "a script runs only as far as its responses are taken"]
pub struct Run<'a> {
    solver: &'a mut Solver,
    /// `None` once the script has ended.
    stage: Option<Stage<'a>>,
    responses: VecDeque<Response>,
    /// The owner of the terms that the stage holds.
    owner: Owner,
}

enum Stage<'a> {
    Commands(Box<smtlib::Interpreter<'a>>),
    /// A language that poses one problem.
    Whole(Script<'a>),
}

impl<'a> Run<'a> {
    pub(crate) fn new(solver: &'a mut Solver, script: Script<'a>) -> Self {
        let stage = match script.language {
            Language::SmtLib | Language::SmtLib25 => Stage::Commands(Box::new(smtlib::Interpreter::new(script))),
            Language::Tptp | Language::Nunchaku => Stage::Whole(script),
        };
        Self { owner: solver.state.get_mut().owner, solver, stage: Some(stage), responses: VecDeque::new() }
    }

    /// The solver, as the latest response left it: after an answer, it has the model. If it is reset
    /// or replaced, the script ends with an error.
    pub fn solver(&mut self) -> &mut Solver {
        self.solver
    }

    /// Runs the rest of the script, and returns its output with a newline after each response.
    pub fn transcript(self) -> String {
        self.filter(|response| !matches!(response, Response::Redirect(..)))
            .map(|response| format!("{response}\n"))
            .collect()
    }
}

impl Iterator for Run<'_> {
    type Item = Response;

    fn next(&mut self) -> Option<Response> {
        while self.responses.is_empty() {
            let state = self.solver.state.get_mut();
            match self.stage.take()? {
                _ if state.owner != self.owner => {
                    let message = "the solver was reset or replaced while the script ran";
                    self.responses.push_back(Response::Error(Error::new(ErrorKind::ForeignHandle, message)));
                }
                Stage::Commands(mut interpreter) => {
                    if interpreter.step(state, &mut self.responses).is_continue() {
                        self.stage = Some(Stage::Commands(interpreter));
                    }
                }
                Stage::Whole(script) if script.language == Language::Tptp => {
                    self.responses.extend(tptp::run(state, script));
                }
                Stage::Whole(script) => {
                    self.responses.push_back(nunchaku::run(state, script).unwrap_or_else(Response::Error));
                }
            }
            self.owner = state.owner;
        }
        self.responses.pop_front()
    }
}

impl FusedIterator for Run<'_> {}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("solver", &self.solver).finish_non_exhaustive()
    }
}
