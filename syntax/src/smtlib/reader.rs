//! Splits a stream into commands.
//!
//! The reader never asks for input past the bracket that closes a command, so it can talk to a
//! client over a pipe. After a lexical error it goes on to that bracket, so the next command is
//! read as usual. Text before the present command is discarded as it goes.

use std::io::Read;

use super::sexp::{Kind, Node, Sexp, Tree};
use crate::limits::{MAX_NESTING, MAX_NUMERAL_DIGITS};
use crate::{Error, ErrorKind, Result, Source, Span, TextReader};

/// How much consumed text may pile up before it is discarded.
const DISCARD_AFTER: usize = 24 << 10;

/// The bytes of simple symbols, keywords and numbers. Beyond the standard, these include `'`,
/// `#` and `:`, which other tools write inside names, and all of Unicode.
const WORD_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        let delimiter =
            matches!(byte as u8, b'(' | b')' | b'|' | b'"' | b';' | b'\\' | b'`' | b',' | b'[' | b']' | b'{' | b'}');
        table[byte] = !delimiter && byte as u8 != b' ' && !(byte as u8).is_ascii_control();
        byte += 1;
    }
    table
};

/// The end-of-file mark that some Windows tools append.
const CONTROL_Z: u8 = 0x1a;

/// Reads one S-expression after another from a file or a pipe.
#[derive(Debug)]
pub struct Reader<R> {
    /// `None` once the input has ended or failed.
    input: Option<TextReader<R>>,
    tree: Tree,
    position: usize,
    /// The indices of the lists that are not closed yet.
    open: Vec<u32>,
    /// The first fault in the present command.
    fault: Option<Error>,
}

impl Reader<std::io::Empty> {
    /// A reader of one list, whose items are `text`.
    pub(super) fn items_of(name: &str, text: &str) -> Self {
        let mut reader = Self::new(name, std::io::empty());
        reader.tree.source = Source::bracketed(name, text);
        reader
    }
}

impl<R: Read> Reader<R> {
    /// A reader of `input`, which errors call `name`.
    pub fn new(name: impl Into<String>, input: R) -> Self {
        Self {
            input: Some(TextReader::new(input)),
            tree: Tree { source: Source::new(name, ""), nodes: Vec::new() },
            position: 0,
            open: Vec::new(),
            fault: None,
        }
    }

    /// The next bracketed S-expression, or `None` at the end of the input.
    pub fn next_command(&mut self) -> Option<Result<Sexp<'_>>> {
        if self.position > DISCARD_AFTER {
            self.position -= self.tree.source.discard_before(self.position);
        }
        self.tree.nodes.clear();
        self.open.clear();
        match self.skip_blanks() {
            Some(b'(') => self.read_list(),
            Some(_) => self.skip_stray_text(),
            None => {}
        }
        match self.fault.take() {
            Some(fault) => Some(Err(fault)),
            None => (!self.tree.nodes.is_empty()).then(|| Ok(Sexp::root(&self.tree))),
        }
    }

    fn read_list(&mut self) {
        while let Some(byte) = self.skip_blanks() {
            let start = self.position;
            self.position += 1;
            match byte {
                b'(' => self.open_list(start),
                b')' => {
                    self.close_list();
                    if self.open.is_empty() {
                        return;
                    }
                }
                b'|' => self.read_quoted(start),
                b'"' => self.read_string(start),
                _ if WORD_BYTES[usize::from(byte)] => self.read_word(start),
                _ => self.fail(ErrorKind::Syntax, start, || unexpected(char::from(byte))),
            }
        }
        let start = self.tree.nodes[0].span.start as usize;
        self.fail(ErrorKind::Syntax, start, || "this `(` is never closed".into());
    }

    fn open_list(&mut self, start: usize) {
        if self.open.len() == MAX_NESTING {
            let message = || format!("brackets are nested more than {MAX_NESTING} deep");
            self.fail(ErrorKind::Limit, start, message);
        }
        self.open.push(self.tree.nodes.len() as u32);
        self.push(Kind::List, start);
    }

    fn close_list(&mut self) {
        let next = self.tree.nodes.len() as u32;
        if let Some(list) = self.open.pop() {
            let node = &mut self.tree.nodes[list as usize];
            node.next = next;
            node.span.end = self.position as u32;
        }
    }

    fn push(&mut self, kind: Kind, start: usize) {
        let next = self.tree.nodes.len() as u32 + 1;
        self.tree.nodes.push(Node { kind, span: Span::new(start, self.position), next });
    }

    fn read_quoted(&mut self, start: usize) {
        if self.skip_past(b'|') {
            self.push(Kind::Quoted, start);
        } else {
            self.fail(ErrorKind::Syntax, start, || "this `|` is never closed".into());
        }
    }

    fn read_string(&mut self, start: usize) {
        while self.skip_past(b'"') {
            if self.skip_while(|_| false) != Some(b'"') {
                return self.push(Kind::String, start);
            }
            self.position += 1;
        }
        self.fail(ErrorKind::Syntax, start, || "this string is never closed".into());
    }

    fn read_word(&mut self, start: usize) {
        self.skip_while(|byte| WORD_BYTES[usize::from(byte)]);
        let word = &self.tree.source.text().as_bytes()[start..self.position];
        let kind = match word[0] {
            b':' => Kind::Keyword,
            b'0'..=b'9' | b'#' => return self.classify_number(start),
            _ => Kind::Simple,
        };
        self.push(kind, start);
    }

    fn classify_number(&mut self, start: usize) {
        let word = &self.tree.source.text()[start..self.position];
        let digits = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
        let kind = if digits(word, 10) {
            Kind::Numeral
        } else if word.split_once('.').is_some_and(|(a, b)| digits(a, 10) && digits(b, 10)) {
            Kind::Decimal
        } else if word.strip_prefix("#x").is_some_and(|rest| digits(rest, 16)) {
            Kind::Hexadecimal
        } else if word.strip_prefix("#b").is_some_and(|rest| digits(rest, 2)) {
            Kind::Binary
        } else {
            return self.fail(ErrorKind::Syntax, start, || "malformed number".into());
        };
        if word.len() > MAX_NUMERAL_DIGITS {
            let message = || format!("a numeral has more than {MAX_NUMERAL_DIGITS} digits");
            return self.fail(ErrorKind::Limit, start, message);
        }
        self.push(kind, start);
    }

    /// Reports text between commands once, however long it runs. A stray `)` is reported without
    /// looking further, since a client may be waiting.
    fn skip_stray_text(&mut self) {
        let start = self.position;
        let first = self.tree.source.text()[start..].chars().next().unwrap_or_default();
        if first == ')' {
            self.position += 1;
            return self.fail(ErrorKind::Syntax, start, || "this `)` closes nothing".into());
        }
        self.skip_while(|byte| !matches!(byte, b'(' | b'\n' | b';'));
        self.fail(ErrorKind::Syntax, start, || format!("{}: a command starts with `(`", unexpected(first)));
    }

    /// Skips white space and comments, and returns the byte after them.
    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            match self.skip_while(|byte| byte.is_ascii_whitespace())? {
                b';' => {
                    self.skip_while(|byte| byte != b'\n');
                }
                CONTROL_Z => self.position += 1,
                byte if byte.is_ascii() => return Some(byte),
                byte => {
                    // Text pasted from a page has no-break spaces; joined files have several marks.
                    let rest = &self.tree.source.text()[self.position..];
                    match rest.chars().next().filter(|&c| c.is_whitespace() || c == '\u{feff}') {
                        Some(blank) => self.position += blank.len_utf8(),
                        None => return Some(byte),
                    }
                }
            }
        }
    }

    fn skip_past(&mut self, delimiter: u8) -> bool {
        // Not `position += usize::from(found)`, which rustc 1.95 miscompiles: see `.ci/check-mir`.
        if self.skip_while(|byte| byte != delimiter).is_none() {
            return false;
        }
        self.position += 1;
        true
    }

    /// Advances to the first byte that fails `keep` and returns it, reading more if need be.
    #[inline]
    fn skip_while(&mut self, keep: impl Fn(u8) -> bool) -> Option<u8> {
        loop {
            let rest = &self.tree.source.text().as_bytes()[self.position..];
            if let Some(length) = rest.iter().position(|&byte| !keep(byte)) {
                self.position += length;
                return Some(rest[length]);
            }
            self.position += rest.len();
            if !self.refill() {
                return None;
            }
        }
    }

    #[cold]
    fn refill(&mut self) -> bool {
        let Some(input) = &mut self.input else { return false };
        let more = self.tree.source.extend(input).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            self.position = self.tree.source.text().len();
            false
        });
        if !more {
            self.input = None;
        }
        more
    }

    /// Records a fault in the text from `start` to here, unless the command already has one.
    #[cold]
    fn fail(&mut self, kind: ErrorKind, start: usize, message: impl FnOnce() -> String) {
        if self.fault.is_none() {
            let span = Span::new(start, self.position);
            self.fault = Some(self.tree.source.error(kind, span, message()));
        }
    }
}

fn unexpected(character: char) -> String {
    match character {
        '\u{1b}' => "unexpected escape character, as in a terminal's colour codes".into(),
        _ => format!("unexpected character `{}`", character.escape_debug()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_all(text: &str) -> Vec<String> {
        let mut reader = Reader::new("in", text.as_bytes());
        let mut results = Vec::new();
        while let Some(command) = reader.next_command() {
            results.push(command.map_or_else(|error| error.to_string(), |sexp| sexp.to_string()));
        }
        results
    }

    #[test]
    fn tokens_keep_their_delimiters() {
        let text = "(a ; note\n |b ;)| \"c \"\" )\" (() 1.5) :k #xF)(b)";
        assert_eq!(read_all(text), ["(a |b ;)| \"c \"\" )\" (() 1.5) :k #xF)", "(b)"]);
    }

    #[test]
    fn reading_goes_on_after_an_error() {
        assert_eq!(
            read_all("(a (1x)) ) junk here\n(b)\n(c"),
            [
                "in:1:5: malformed number",
                "in:1:10: this `)` closes nothing",
                "in:1:12: unexpected character `j`: a command starts with `(`",
                "(b)",
                "in:3:1: this `(` is never closed",
            ]
        );
    }

    #[test]
    fn lines_are_counted_across_discarded_text() {
        let results = read_all(&format!("{}(a {{)", "(echo x)\n".repeat(20_000)));
        assert_eq!(results.last().unwrap(), "in:20001:4: unexpected character `{`");
    }

    #[test]
    fn nesting_past_the_limit_is_refused() {
        let text = "(".repeat(MAX_NESTING + 1) + &")".repeat(MAX_NESTING + 1) + "(a)";
        let results = read_all(&text);
        assert!(results[0].contains("nested more than"));
        assert_eq!(results[1], "(a)");
    }
}
