//! Annotated formulas and `include`s: a whole text becomes one problem.

use std::path::{Path, PathBuf};

use tertium_terms::{Map, Op, Set, Store, Term};

use super::formula::{Dialect, Parser};
use super::lexer::{Lexer, Token, unquote};
use super::signature::Signature;
use crate::limits::MAX_INCLUDE_DEPTH;
use crate::{ErrorKind, Result, Source, Span};

/// How many files a problem may read. Files that each include the next twice would take for ever.
const MAX_INCLUDES: usize = 100_000;

/// The roles of formulas that are assumed.
const ASSUMED_ROLES: [&str; 13] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "negated_conjecture",
    "plain",
    "interpretation",
    "fi_domain",
    "fi_functors",
    "fi_predicates",
];

/// A TPTP problem as a question of satisfiability.
#[derive(Clone, Debug)]
pub struct Input {
    /// The assumed formulas, the difference of distinct objects, and the negated conjecture.
    pub assertions: Vec<Term>,
    /// Whether there is a conjecture. Several count as their conjunction.
    pub has_conjecture: bool,
    /// The types and symbols.
    pub signature: Signature,
}

/// Where included files are looked for, in this order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Includes<'a> {
    /// The directory of the text's own file. Without one, it is the working directory.
    pub directory: Option<&'a Path>,
    /// The root of the TPTP library, usually the value of `$TPTP`.
    pub library: Option<&'a Path>,
}

/// Reads a problem. After an error the store holds some more terms, which nothing refers to.
pub fn read(store: &mut Store, source: &Source, includes: Includes<'_>) -> Result<Input> {
    let mut reader = Reader {
        signature: Signature::new(store),
        store,
        library: includes.library,
        assertions: Vec::new(),
        conjectures: Vec::new(),
        open_files: Vec::new(),
        selections: Vec::new(),
        files_read: 0,
    };
    reader.statements(source, includes.directory.unwrap_or(Path::new("")))?;
    let Reader { mut assertions, conjectures, signature, .. } = reader;
    if signature.objects.len() > 1 {
        assertions.push(store.make(Op::Distinct, &signature.objects));
    }
    if !conjectures.is_empty() {
        let goal = store.and(&conjectures);
        assertions.push(store.not(goal));
    }
    let mut seen = Set::default();
    assertions.retain(|&assertion| seen.insert(assertion));
    Ok(Input { assertions, has_conjecture: !conjectures.is_empty(), signature })
}

struct Reader<'r> {
    store: &'r mut Store,
    signature: Signature,
    library: Option<&'r Path>,
    assertions: Vec<Term>,
    conjectures: Vec<Term>,
    /// The chain of included files being read.
    open_files: Vec<PathBuf>,
    /// For each open `include` that lists names, whether each has been found.
    selections: Vec<Map<String, bool>>,
    files_read: usize,
}

impl Reader<'_> {
    fn statements(&mut self, source: &Source, directory: &Path) -> Result<()> {
        let lexer = &mut Lexer::new(source)?;
        while lexer.token != Token::End {
            let dialect = match lexer.text() {
                "cnf" => Some(Dialect::Cnf),
                "fof" => Some(Dialect::Fof),
                "tff" | "tcf" => Some(Dialect::Tff),
                "include" => None,
                language @ ("thf" | "tpi") => {
                    let message = format!("{language} is not supported: the languages read are cnf, fof and tff");
                    return Err(lexer.error(ErrorKind::Unsupported, lexer.span, message));
                }
                _ => return Err(lexer.expected("`cnf`, `fof`, `tff` or `include`")),
            };
            lexer.advance()?;
            lexer.expect("(")?;
            match dialect {
                Some(dialect) => self.annotated_formula(lexer, dialect)?,
                None => self.include(lexer, directory)?,
            }
            lexer.expect(")")?;
            lexer.expect(".")?;
        }
        Ok(())
    }

    fn annotated_formula(&mut self, lexer: &mut Lexer<'_>, dialect: Dialect) -> Result<()> {
        let (name, _) = formula_name(lexer)?;
        lexer.expect(",")?;
        let (role, role_span) = lexer.take(Token::Name, "a role")?;
        if lexer.eat("-")? {
            lexer.take(Token::Name, "a subrole")?;
        }
        lexer.expect(",")?;
        // Types are read even if they are not listed, since the listed formulas need them.
        if !self.select(&name) && role != "type" {
            return lexer.skip_to_close();
        }
        self.signature.is_typed |= dialect == Dialect::Tff;
        let parser = Parser::new(lexer, self.store, &mut self.signature, dialect);
        match role {
            "type" if dialect == Dialect::Tff => parser.declaration()?,
            "conjecture" | "question" => self.conjectures.push(parser.sentence()?),
            _ if ASSUMED_ROLES.contains(&role) => self.assertions.push(parser.sentence()?),
            _ => {
                return Err(lexer.error(ErrorKind::Syntax, role_span, format!("{role} is not a role of this formula")));
            }
        }
        if self.signature.tells_rationals_from_reals() {
            let message = "variables of $rat or $real are not supported beside variables or symbols of the other type";
            return Err(lexer.error(ErrorKind::Unsupported, role_span, message));
        }
        if lexer.eat(",")? { lexer.skip_to_close() } else { Ok(()) }
    }

    /// Whether every open `include` wants the formula of this name.
    fn select(&mut self, name: &str) -> bool {
        self.selections.iter_mut().rev().all(|selection| selection.get_mut(name).map(|found| *found = true).is_some())
    }

    fn include(&mut self, lexer: &mut Lexer<'_>, directory: &Path) -> Result<()> {
        let (token, span) = lexer.take(Token::Name, "a file name in single quotes")?;
        let listed = if lexer.eat(",")? { listed_names(lexer)? } else { None };
        let name = unquote(token);
        let mut candidates = [Some(directory), self.library].into_iter().flatten().map(|root| root.join(&*name));
        let Some(path) = candidates.find(|path| path.is_file()) else {
            let hint = if self.library.is_some() { "or under $TPTP" } else { "and $TPTP is not set" };
            return Err(lexer.error(ErrorKind::Io, span, format!("cannot find {token} beside the file, {hint}")));
        };
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        self.files_read += 1;
        if self.open_files.contains(&identity) {
            return Err(lexer.error(ErrorKind::Limit, span, format!("{token} includes itself")));
        } else if self.open_files.len() >= MAX_INCLUDE_DEPTH {
            return Err(lexer.error(ErrorKind::Limit, span, format!("includes nest deeper than {MAX_INCLUDE_DEPTH}")));
        } else if self.files_read > MAX_INCLUDES {
            return Err(lexer.error(ErrorKind::Limit, span, format!("more than {MAX_INCLUDES} files are included")));
        }
        let source = Source::open(&path).map_err(|error| match error.location() {
            Some(_) => error,
            None => lexer.error(error.kind(), span, error.message()),
        })?;
        self.open_files.push(identity);
        self.selections
            .extend(listed.iter().map(|names| names.iter().map(|(name, _)| (name.clone(), false)).collect()));
        self.statements(&source, path.parent().unwrap_or(directory))?;
        self.open_files.pop();
        let Some(listed) = listed else { return Ok(()) };
        let found = self.selections.pop().unwrap_or_default();
        match listed.iter().find(|(name, _)| found.get(name) != Some(&true)) {
            Some((name, span)) => Err(lexer.error(ErrorKind::Name, *span, format!("{token} has no formula {name}"))),
            None => Ok(()),
        }
    }
}

fn formula_name(lexer: &mut Lexer<'_>) -> Result<(String, Span)> {
    let kind = if lexer.token == Token::Number { Token::Number } else { Token::Name };
    let (token, span) = lexer.take(kind, "the name of a formula")?;
    Ok((unquote(token).into_owned(), span))
}

/// The names that an `include` selects; `None` for `*`, which selects all.
fn listed_names(lexer: &mut Lexer<'_>) -> Result<Option<Vec<(String, Span)>>> {
    if lexer.eat("*")? {
        return Ok(None);
    }
    lexer.expect("[")?;
    let mut names = Vec::new();
    while names.is_empty() || lexer.eat(",")? {
        names.push(formula_name(lexer)?);
    }
    lexer.expect("]")?;
    Ok(Some(names))
}
