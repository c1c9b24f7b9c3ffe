//! The input language of the Nunchaku model finder: polymorphic higher-order logic with
//! (co)datatypes, (co)recursive functions and (co)inductive predicates.
//!
//! Each statement is parsed, its types are inferred, and it is lowered to terms of the store.
//! Equations and clauses become single definitions here; the encoding passes do the rest.

mod ast;
mod infer;
mod lexer;
mod lower;
mod model;
mod parser;
mod patterns;
mod print;
mod reader;
mod rules;
mod scope;
#[cfg(test)]
mod tests;
mod types;
mod unify;

use std::path::Path;

use tertium_terms::{Datatype, Name, Problem, Sort, Store, Symbol, Term};

use crate::{Result, Source};

/// A Nunchaku text that has been read.
#[derive(Debug, Default)]
pub struct File {
    /// The axioms, goals and definitions. The axioms of `spec` and `copy` are attached in the store.
    pub problem: Problem,
    shown: Vec<Shown>,
    /// The quantified variables of the goals, whose witnesses a model shows.
    variables: Vec<Term>,
    copies: Vec<Representation>,
    plain_copies: Vec<Datatype>,
}

/// A symbol that a model shows.
#[derive(Debug)]
struct Shown {
    symbol: Symbol,
    name: Name,
    visibility: Visibility,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Visibility {
    /// The text declares it, so it is shown even if its value does not matter.
    Always,
    /// It is shown if its value matters.
    WhereUsed,
    /// Likewise, and it gives the cases that the equations of a function leave open.
    MissingCases,
}

/// How the values of a subset or quotient type are written.
#[derive(Debug)]
struct Representation {
    sort: Sort,
    to_copy: Name,
    to_base: Symbol,
}

/// Reads a text. Includes are relative to `directory`, or else to the working directory.
pub fn read(store: &mut Store, source: &Source, directory: Option<&Path>) -> Result<File> {
    reader::Reader::read(store, source, directory)
}
