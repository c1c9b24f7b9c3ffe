//! Named texts and positions in them.
//!
//! Readers keep only byte offsets. Lines and columns are worked out when an error needs them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, ErrorKind, Location, Result, TextReader};

/// How many characters of a line an error keeps on each side of the fault's start.
const EXCERPT_REACH: usize = 72;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`. A [`Source`] is never too long for its offsets to fit.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// A decoded text and its name. Lines end in `\n` alone, and there is no byte-order mark.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The number of the first line; a streaming reader discards earlier ones.
    first_line: usize,
    /// How many characters of the first line it has discarded.
    columns_before: usize,
}

impl Source {
    /// A source for text that is already in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { name: name.into(), text, first_line: 1, columns_before: 0 }
    }

    /// `text` between brackets that take no part in positions.
    pub(crate) fn bracketed(name: &str, text: &str) -> Self {
        Self { first_line: 0, ..Self::new(name, &format!("(\n{text}\n)")) }
    }

    /// Reads and decodes a whole file.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file =
            File::open(path).map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read {name}: {cause}")))?;
        Self::read(name, file)
    }

    /// Reads and decodes `input` to its end.
    pub fn read(name: impl Into<String>, input: impl Read) -> Result<Self> {
        let mut source = Self::new(name, "");
        let mut reader = TextReader::new(input);
        while source.extend(&mut reader)? {}
        Ok(source)
    }

    /// The name that errors show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text that `span` covers.
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// An error at `span`.
    #[cold]
    pub fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(self.locate(span))
    }

    /// The line and column of `span`, which may reach past the text or into a character.
    pub fn locate(&self, span: Span) -> Location {
        let start = self.boundary(span.start as usize);
        let (before, after) = self.text.split_at(start);
        let (line, column) = self.advance_over(before);
        let head = before.rsplit('\n').next().unwrap_or_default();
        let head_start = head.char_indices().rev().nth(EXCERPT_REACH).map_or(0, |(at, _)| at);
        let head = &head[head_start..];
        let tail: String = after.chars().take(EXCERPT_REACH).take_while(|&c| c != '\n').collect();
        let length = self.boundary(span.end as usize).saturating_sub(start).min(tail.len());
        Location {
            file: self.name.clone(),
            line: line.max(1),
            column: column + 1,
            excerpt: format!("{head}{tail}"),
            highlight: head.len()..head.len() + length,
        }
    }

    /// Appends what `reader` has ready. Returns `false` at the end of the input.
    pub(crate) fn extend(&mut self, reader: &mut TextReader<impl Read>) -> Result<bool> {
        let more = reader.read_into(&mut self.text).map_err(|error| match error.kind() {
            ErrorKind::Io => Error::new(ErrorKind::Io, format!("cannot read {}: {}", self.name, error.message())),
            _ => error.at(self.locate(Span::new(self.text.len(), self.text.len()))),
        })?;
        if u32::try_from(self.text.len()).is_err() {
            let message = "the text is longer than 4 GiB";
            return Err(self.error(ErrorKind::Limit, Span::default(), message));
        }
        Ok(more)
    }

    /// Forgets text before `offset`, except what an excerpt at `offset` would show.
    /// Returns how many bytes are gone.
    pub(crate) fn discard_before(&mut self, offset: usize) -> usize {
        let cut = self.boundary(offset.saturating_sub(EXCERPT_REACH));
        (self.first_line, self.columns_before) = self.advance_over(&self.text[..cut]);
        self.text.drain(..cut);
        cut
    }

    /// The line, and the column counted from 0, that follow a prefix of the text.
    fn advance_over(&self, prefix: &str) -> (usize, usize) {
        let lines = prefix.bytes().filter(|&byte| byte == b'\n').count();
        let column = match prefix.rfind('\n') {
            Some(newline) => prefix[newline + 1..].chars().count(),
            None => self.columns_before + prefix.chars().count(),
        };
        (self.first_line + lines, column)
    }

    /// The nearest start of a character at or before `offset`.
    fn boundary(&self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        (0..=offset).rev().find(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_count_columns_in_characters() {
        let source = Source::new("a.smt2", "\u{feff}one\r\nné oops here\n");
        let start = source.text().find("oops").unwrap();
        let error = source.error(ErrorKind::Syntax, Span::new(start, start + 4), "bad");
        assert_eq!(error.to_string(), "a.smt2:2:4: bad");
        let location = error.location().unwrap();
        assert_eq!(location.excerpt, "né oops here");
        assert_eq!(&location.excerpt[location.highlight.clone()], "oops");
    }

    #[test]
    fn positions_survive_discarding() {
        let mut source = Source::new("a", &format!("\n\n{}!", "x".repeat(1000)));
        let gone = source.discard_before(900);
        let location = source.locate(Span::new(1002 - gone, 1003 - gone));
        assert_eq!((location.line, location.column), (3, 1001));
        assert!(location.excerpt.len() < 2 * EXCERPT_REACH);
    }
}
