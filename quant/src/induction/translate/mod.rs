//! The border between the shared store and the prover's own expressions.

mod assemble;
mod auxiliary;
mod bodies;
mod check;
mod export;
mod import;

pub use assemble::{Assembler, Lemma};
pub use bodies::{functions_in, producer, reachable_functions};
pub use check::TheoryOracle;
pub use import::{Formula, Theory, import};
