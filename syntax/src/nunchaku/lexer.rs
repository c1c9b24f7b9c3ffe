//! Splits Nunchaku text into tokens.

use crate::{ErrorKind, Result, Source, Span};

/// The words that cannot be names.
const KEYWORDS: &[&str] = &[
    "_",
    "abstract",
    "and",
    "asserting",
    "axiom",
    "codata",
    "concrete",
    "copred",
    "copy",
    "data",
    "else",
    "end",
    "exists",
    "false",
    "forall",
    "fun",
    "goal",
    "if",
    "in",
    "include",
    "let",
    "match",
    "partial_quotient",
    "pi",
    "pred",
    "prop",
    "quotient",
    "rec",
    "spec",
    "subset",
    "then",
    "true",
    "type",
    "val",
    "with",
];

/// The punctuation, each before its own prefixes.
const PUNCTUATION: &[&str] =
    &[":=", "->", "=>", "!=", "&&", "||", "(", ")", "[", "]", ".", ":", ";", "=", "|", "~", "@", "?"];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    /// A name, which may be a number.
    Name,
    /// A keyword or punctuation.
    Fixed,
    /// Text in double quotes, which are part of the token.
    Quoted,
    /// The end of the text.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// The first token at or after the byte `offset`.
pub(super) fn token_at(source: &Source, offset: usize) -> Result<Token<'_>> {
    let mut rest = source.text()[offset..].trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
    }
    let start = source.text().len() - rest.len();
    let token = |kind, length| Ok(Token { kind, text: &rest[..length], span: Span::new(start, start + length) });
    let error =
        |length, message: String| Err(source.error(ErrorKind::Syntax, Span::new(start, start + length), message));
    match rest.chars().next() {
        None => token(Kind::End, 0),
        Some(first) if first.is_ascii_alphanumeric() || first == '_' => {
            let continues = |next: char| next.is_ascii_alphanumeric() || matches!(next, '_' | '$' | '\'');
            let length = rest.find(|next| !continues(next)).unwrap_or(rest.len());
            token(if KEYWORDS.contains(&&rest[..length]) { Kind::Fixed } else { Kind::Name }, length)
        }
        Some('"') => match rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"')) {
            Some(end) => token(Kind::Quoted, end + 2),
            None => error(1, "this quotation mark is not closed on its line".to_owned()),
        },
        Some(first) => match PUNCTUATION.iter().find(|&mark| rest.starts_with(mark)) {
            Some(mark) => token(Kind::Fixed, mark.len()),
            None => error(first.len_utf8(), format!("unexpected character {first:?}")),
        },
    }
}
