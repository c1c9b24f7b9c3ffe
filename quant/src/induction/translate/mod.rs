//! The border between the shared store and the prover's own expressions.

mod assemble;
mod auxiliary;
mod bodies;
mod check;
mod equations;
mod export;
mod import;

pub use assemble::{Assembler, Lemma};
pub use bodies::{functions_in, producer, reachable_functions, reaching};
pub use check::TheoryOracle;
pub use equations::with_recursive_equations_defined;
pub use import::{Formula, Theory, import};
