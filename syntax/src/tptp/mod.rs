//! TPTP: a reader for CNF, FOF and TFF0 with arithmetic, and a printer for interpretations.
//!
//! Reading takes one pass and no syntax tree: formulas are type checked and built in the store as
//! they are parsed.

mod arithmetic;
mod formula;
mod lexer;
mod model;
mod print;
mod reader;
mod signature;
#[cfg(test)]
mod tests;

pub use model::show_model;
pub use reader::{Includes, Input, read};
pub use signature::Signature;
