//! The one error type of the API.

use std::fmt;
use std::ops::Range;

use tertium_syntax as syntax;
use tertium_terms::SortError;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of fault an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input could not be read.
    Io,
    /// The input is not text.
    Encoding,
    /// The text breaks the grammar.
    Syntax,
    /// A name is unknown, ambiguous, taken or not printable.
    Name,
    /// A term or a declaration is ill sorted or ill formed.
    Sort,
    /// The input uses a feature that Tertium lacks.
    Unsupported,
    /// The input is past a limit on its size, or a value took too long to compute.
    Limit,
    /// The call is not allowed now, such as asking for a model after `unsat`.
    State,
    /// An option is unknown or has a wrong value.
    Option,
    /// A handle belongs to another solver, or to this one before a script reset it.
    ForeignHandle,
}

/// Bad input or misuse. The solver is as it was before the call or command that failed.
///
/// It displays as `file:line:column: cause`, or as the cause alone if it has no place in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    location: Option<Box<Location>>,
}

/// A place in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location(syntax::Location);

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), location: None }
    }

    pub(crate) fn from_syntax(error: syntax::Error) -> Self {
        let kind = match error.kind() {
            syntax::ErrorKind::Io => ErrorKind::Io,
            syntax::ErrorKind::Encoding => ErrorKind::Encoding,
            syntax::ErrorKind::Syntax => ErrorKind::Syntax,
            syntax::ErrorKind::Name => ErrorKind::Name,
            syntax::ErrorKind::Sort => ErrorKind::Sort,
            syntax::ErrorKind::Unsupported => ErrorKind::Unsupported,
            syntax::ErrorKind::Limit => ErrorKind::Limit,
            syntax::ErrorKind::State => ErrorKind::State,
        };
        let location = error.location().map(|location| Box::new(Location(location.clone())));
        Self { kind, message: error.message().to_owned(), location }
    }

    pub(crate) fn from_sort(error: SortError) -> Self {
        Self::new(if error == SortError::BitRange { ErrorKind::Limit } else { ErrorKind::Sort }, error.to_string())
    }

    /// Places the error at `command`, unless it has a place.
    pub(crate) fn within(mut self, command: syntax::smtlib::Sexp) -> Self {
        self.location.get_or_insert_with(|| Box::new(Location(command.location())));
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place of the fault, if it is in a script.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location() {
            Some(location) => write!(f, "{location}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl Location {
    /// The name of the script, or of the file that it includes.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// The text of the line. A long line is cut to the part around the fault.
    pub fn excerpt(&self) -> &str {
        &self.0.excerpt
    }

    /// The bytes of the [`excerpt`](Self::excerpt) that are at fault.
    pub fn highlight(&self) -> Range<usize> {
        self.0.highlight.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}
