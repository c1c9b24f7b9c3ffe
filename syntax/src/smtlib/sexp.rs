//! S-expressions as views into a flat array of nodes.
//!
//! The nodes of one command lie in preorder, and each knows where its subtree ends. So a command
//! of any depth is built, walked and dropped without recursion, and its storage is reused.

use std::fmt;

use crate::{Error, ErrorKind, Location, Result, Source, Span};

/// The lexical class of an S-expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `( ... )`
    List,
    /// A symbol without bars, or a reserved word.
    Simple,
    /// `|...|`
    Quoted,
    /// `:name`
    Keyword,
    /// `12`
    Numeral,
    /// `1.5`
    Decimal,
    /// `#x1f`
    Hexadecimal,
    /// `#b01`
    Binary,
    /// `"..."`
    String,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub span: Span,
    /// The index after this node's subtree.
    pub next: u32,
}

/// A text and the nodes of the command last read from it.
#[derive(Debug)]
pub(super) struct Tree {
    pub source: Source,
    pub nodes: Vec<Node>,
}

/// An S-expression of the command last read.
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    tree: &'a Tree,
    index: u32,
}

impl<'a> Sexp<'a> {
    pub(super) fn root(tree: &'a Tree) -> Self {
        Self { tree, index: 0 }
    }

    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }

    /// Its lexical class.
    pub fn kind(self) -> Kind {
        self.node().kind
    }

    /// Its text as written, with any bars, quotes and comments.
    pub fn text(self) -> &'a str {
        self.tree.source.slice(self.node().span)
    }

    /// The name, if this is a symbol.
    pub fn symbol(self) -> Option<&'a str> {
        match self.kind() {
            Kind::Simple => Some(self.text()),
            Kind::Quoted => Some(self.without_delimiters()),
            _ => None,
        }
    }

    /// The contents, if this is a string literal.
    pub fn string(self) -> Option<String> {
        (self.kind() == Kind::String).then(|| self.without_delimiters().replace("\"\"", "\""))
    }

    fn without_delimiters(self) -> &'a str {
        let text = self.text();
        &text[1..text.len() - 1]
    }

    /// Whether this is `word`, written without bars.
    pub fn is(self, word: &str) -> bool {
        self.kind() == Kind::Simple && self.text() == word
    }

    /// Whether this is a list.
    pub fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    /// The items of a list; an atom has none.
    pub fn items(self) -> Items<'a> {
        Items { list: self, next: self.index + 1, end: self.node().next }
    }

    /// The remaining items, if this is a list that starts with `word`.
    pub fn form(self, word: &str) -> Option<Items<'a>> {
        let mut items = self.items();
        items.next()?.is(word).then_some(items)
    }

    /// The items, or an error saying that `what` was expected.
    pub fn list(self, what: &str) -> Result<Items<'a>> {
        if self.is_list() { Ok(self.items()) } else { Err(self.expected(what)) }
    }

    /// The name of a symbol, or an error saying that `what` was expected.
    pub fn name(self, what: &str) -> Result<&'a str> {
        self.symbol().ok_or_else(|| self.expected(what))
    }

    /// The value of a numeral that is used as a count or an index.
    pub fn count(self, what: &str) -> Result<u32> {
        if self.kind() != Kind::Numeral {
            return Err(self.expected(what));
        }
        let too_large = |_| self.error(ErrorKind::Limit, format!("this is too large for {what}"));
        self.text().parse().map_err(too_large)
    }

    /// Its place in the script.
    pub fn location(self) -> Location {
        self.tree.source.locate(self.node().span)
    }

    /// An error at this S-expression.
    #[cold]
    pub fn error(self, kind: ErrorKind, message: impl Into<String>) -> Error {
        self.tree.source.error(kind, self.node().span, message)
    }

    /// A syntax error: `what` should have been here.
    #[cold]
    pub fn expected(self, what: &str) -> Error {
        /// Longer text is cut, so that a message stays on one line.
        const SHOWN: usize = 40;
        let line = self.text().lines().next().unwrap_or_default();
        let found: String = line.chars().take(SHOWN).collect();
        let cut = if found.len() < self.text().len() { "..." } else { "" };
        self.error(ErrorKind::Syntax, format!("expected {what}, found `{found}{cut}`"))
    }
}

/// Shows the tokens on one line, without comments.
impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list_ends = Vec::new();
        let mut separator = "";
        for index in self.index..self.node().next {
            let item = Sexp { tree: self.tree, index };
            f.write_str(separator)?;
            if item.is_list() {
                list_ends.push(item.node().next);
            }
            f.write_str(if item.is_list() { "(" } else { item.text() })?;
            separator = if item.is_list() { "" } else { " " };
            while list_ends.pop_if(|end| *end == index + 1).is_some() {
                f.write_str(")")?;
                separator = " ";
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The remaining items of a list.
#[derive(Clone, Debug)]
pub struct Items<'a> {
    list: Sexp<'a>,
    next: u32,
    end: u32,
}

impl<'a> Items<'a> {
    /// The list that holds the items.
    pub fn list(&self) -> Sexp<'a> {
        self.list
    }

    /// Whether no item is left.
    pub fn is_empty(&self) -> bool {
        self.next == self.end
    }

    /// The next item, which stays.
    pub fn peek(&self) -> Option<Sexp<'a>> {
        self.clone().next()
    }

    /// The next item, or an error at the closing bracket saying that `what` is missing.
    pub fn expect(&mut self, what: &str) -> Result<Sexp<'a>> {
        self.next().ok_or_else(|| self.missing(what))
    }

    /// The next item, which must be the last.
    pub fn only(mut self, what: &str) -> Result<Sexp<'a>> {
        let item = self.expect(what)?;
        self.finish()?;
        Ok(item)
    }

    /// Fails if an item is left.
    pub fn finish(mut self) -> Result<()> {
        self.next().map_or(Ok(()), |extra| Err(extra.expected("`)`")))
    }

    #[cold]
    fn missing(&self, what: &str) -> Error {
        let end = self.list.node().span.end;
        let message = format!("expected {what}, found `)`");
        self.list.tree.source.error(ErrorKind::Syntax, Span { start: end - 1, end }, message)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    fn next(&mut self) -> Option<Sexp<'a>> {
        if self.is_empty() {
            return None;
        }
        let item = Sexp { tree: self.list.tree, index: self.next };
        self.next = item.node().next;
        Some(item)
    }
}
