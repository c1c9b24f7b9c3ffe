//! SMT-LIB 2.6, its 2.5 datatypes, the CVC4 and cvc5 extensions, and both syntaxes of TIP.
//!
//! A [`Reader`] cuts text into S-expressions, a [`Context`] turns each into a sort-checked
//! [`Command`], and a [`Printer`] writes sorts, terms and problems back.

mod builtin;
mod command;
mod context;
mod elaborate;
mod print;
mod reader;
mod sexp;
#[cfg(test)]
mod tests;

pub use builtin::{Builtin, BvBuiltin, SetNames};
pub use command::Command;
pub use context::Context;
pub use print::{Printer, quote_string, quote_symbol};
pub use reader::Reader;
pub use sexp::{Items, Kind, Sexp};
use tertium_terms::{Problem, Store};

use crate::Result;

/// The problem that a script poses at its first check, or at its end if it has none.
///
/// ```
/// let mut store = tertium_terms::Store::new();
/// let text = "(declare-const x Int) (assert (> x 0))";
/// let problem = tertium_syntax::smtlib::parse_problem(&mut store, text).unwrap();
/// assert_eq!(problem.assertions.len(), 1);
/// ```
pub fn parse_problem(store: &mut Store, text: &str) -> Result<Problem> {
    Context::default().parse_problem(store, text)
}
