//! The error that every reader reports: a kind, a cause in words, and a place in the text.

use std::fmt;

/// The result of reading input.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of fault an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// The input could not be read.
    Io,
    /// The bytes are not text.
    Encoding,
    /// The text breaks the grammar.
    Syntax,
    /// A name is unknown, ambiguous or declared twice.
    Name,
    /// A term or a declaration is ill-sorted.
    Sort,
    /// The input is valid but uses a feature that Tertium lacks.
    Unsupported,
    /// The input is past one of the [`limits`](crate::limits).
    Limit,
    /// A command is not allowed in the solver's present state.
    State,
}

/// A place in a named text, with enough of its line to draw a caret under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name of the text, usually a path.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    /// The line around the place; a long line is cut.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault.
    pub highlight: std::ops::Range<usize>,
}

/// A fault in the input. It displays as `file:line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
}

impl Error {
    /// An error that has no place in a text, such as a missing file.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), location: None }))
    }

    /// The same error, placed at `location`.
    pub fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place of the fault, if it has one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Location { file, line, column, .. }) = self.location() {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
