//! The tokens of TPTP, read one ahead.

use crate::limits::MAX_NESTING;
use crate::{Error, ErrorKind, Result, Source, Span};

/// The kind of a token. Its text is in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A word that starts in lower case, or any text in single quotes.
    Name,
    /// A word that starts in upper case.
    Variable,
    /// A word that starts with `$`.
    Defined,
    /// Text in double quotes.
    DistinctObject,
    Number,
    Punctuation(&'static str),
    End,
}

/// Each comes before its own prefixes.
const PUNCTUATION: [&str; 31] = [
    "(", ")", ",", ".", "[", "]", "&", "|", "<=>", "<~>", "<=", "=>", "~|", "~&", "~", "!=", "!>", "!", "?*", "?",
    ":=", ":", "=", "*", ">", "<", "+", "-", "^", "@", "#",
];

/// A position in a source, with the token that starts there.
pub(super) struct Lexer<'a> {
    source: &'a Source,
    pub(super) token: Token,
    pub(super) span: Span,
    depth: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self> {
        let mut lexer = Self { source, token: Token::End, span: Span::default(), depth: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// The text of the current token.
    pub(super) fn text(&self) -> &'a str {
        self.source.slice(self.span)
    }

    /// Moves to the next token, and returns the span of the one that it leaves.
    pub(super) fn advance(&mut self) -> Result<Span> {
        let left = self.span;
        let start = self.skip_layout(left.end as usize)?;
        let rest = &self.source.text()[start..];
        let bytes = rest.as_bytes();
        let (token, length) = match bytes {
            [] => (Token::End, 0),
            [b'a'..=b'z', ..] => (Token::Name, word_length(bytes)),
            [b'A'..=b'Z', ..] => (Token::Variable, word_length(bytes)),
            [b'$', b'$', word @ ..] => (Token::Defined, 2 + word_length(word)),
            [b'$', word @ ..] => (Token::Defined, 1 + word_length(word)),
            [b'\'', ..] => (Token::Name, self.quoted_length(start)?),
            [b'"', ..] => (Token::DistinctObject, self.quoted_length(start)?),
            [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] => (Token::Number, number_length(bytes)),
            _ => match PUNCTUATION.iter().find(|&mark| rest.starts_with(mark)) {
                Some(mark) => (Token::Punctuation(mark), mark.len()),
                None => {
                    let found = rest.chars().next().unwrap_or_default();
                    let span = Span::new(start, start + found.len_utf8());
                    return Err(self.error(ErrorKind::Syntax, span, format!("unexpected character {found:?}")));
                }
            },
        };
        (self.token, self.span) = (token, Span::new(start, start + length));
        Ok(left)
    }

    /// Whether the current token is this punctuation.
    pub(super) fn is_at(&self, mark: &'static str) -> bool {
        self.token == Token::Punctuation(mark)
    }

    /// Consumes this punctuation if it is next.
    pub(super) fn eat(&mut self, mark: &'static str) -> Result<bool> {
        let found = self.is_at(mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Consumes this punctuation, which must be next.
    pub(super) fn expect(&mut self, mark: &'static str) -> Result<()> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// Consumes a token of this kind, which must be next, and returns its text.
    pub(super) fn take(&mut self, token: Token, description: &str) -> Result<(&'a str, Span)> {
        if self.token != token {
            return Err(self.expected(description));
        }
        Ok((self.text(), self.advance()?))
    }

    /// Skips to the closing parenthesis of the list that is open.
    pub(super) fn skip_to_close(&mut self) -> Result<()> {
        let mut open = 0usize;
        loop {
            match self.token {
                Token::Punctuation(")") if open == 0 => return Ok(()),
                Token::Punctuation("(" | "[") => open += 1,
                Token::Punctuation(")" | "]") if open > 0 => open -= 1,
                Token::Punctuation("]") | Token::End => return Err(self.expected("`)`")),
                _ => {}
            }
            self.advance()?;
        }
    }

    /// Enters one more level of nesting.
    pub(super) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(ErrorKind::Limit, self.span, format!("nesting is deeper than {MAX_NESTING}")));
        }
        Ok(())
    }

    /// Leaves a level of nesting.
    pub(super) fn ascend(&mut self) {
        self.depth -= 1;
    }

    pub(super) fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        self.source.error(kind, span, message)
    }

    /// The error for a current token that is not `wanted`.
    pub(super) fn expected(&self, wanted: &str) -> Error {
        /// How many characters of a token a message quotes.
        const QUOTED_LENGTH: usize = 40;
        let found = match self.token {
            Token::End => "the end of the input".to_owned(),
            _ => format!("`{}`", self.text().chars().take(QUOTED_LENGTH).collect::<String>()),
        };
        self.error(ErrorKind::Syntax, self.span, format!("expected {wanted}, found {found}"))
    }

    /// The offset of the first byte from `offset` on that is neither space nor in a comment.
    fn skip_layout(&self, mut offset: usize) -> Result<usize> {
        let text = self.source.text();
        loop {
            offset += match &text.as_bytes()[offset..] {
                [space, ..] if space.is_ascii_whitespace() => 1,
                [b'%', ..] => text[offset..].find('\n').unwrap_or(text.len() - offset),
                [b'/', b'*', ..] => match text[offset + 2..].find("*/") {
                    Some(inner) => inner + 4,
                    None => {
                        let opening = Span::new(offset, offset + 2);
                        return Err(self.error(ErrorKind::Syntax, opening, "this comment is never closed"));
                    }
                },
                _ => return Ok(offset),
            };
        }
    }

    fn quoted_length(&self, start: usize) -> Result<usize> {
        let bytes = &self.source.text().as_bytes()[start..];
        let mut length = 1;
        loop {
            match bytes[length..] {
                [b'\\', b'\\' | b'\'' | b'"', ..] => length += 2,
                [byte, ..] if byte == bytes[0] => return Ok(length + 1),
                [] | [b'\n', ..] => {
                    let opening = Span::new(start, start + 1);
                    return Err(self.error(ErrorKind::Syntax, opening, "this quote is not closed on its line"));
                }
                _ => length += 1,
            }
        }
    }
}

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn word_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| is_word_byte(byte)).count()
}

fn number_length(bytes: &[u8]) -> usize {
    let digits_from = |start: usize| start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits_from(1);
    match bytes[end..] {
        [b'/', b'0'..=b'9', ..] => return digits_from(end + 1),
        [b'.', b'0'..=b'9', ..] => end = digits_from(end + 1),
        _ => {}
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(end + 2),
        _ => end,
    }
}

/// The name that a token stands for: without its quotes and escapes, if it has any.
pub(super) fn unquote(token: &str) -> std::borrow::Cow<'_, str> {
    if !token.starts_with(['\'', '"']) {
        return token.into();
    }
    let mut name = String::new();
    let mut characters = token[1..token.len() - 1].chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, '\\' | '\'' | '"'));
        name.push(escaped.unwrap_or(character));
    }
    name.into()
}

/// The token that reads back as `name`.
pub(super) fn quote(name: &str) -> String {
    if name.starts_with(|first: char| first.is_ascii_lowercase()) && name.as_bytes().iter().all(is_word_byte) {
        return name.to_owned();
    }
    format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
}
