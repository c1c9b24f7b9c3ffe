//! The engines of the Tertium SMT solver for quantifiers and recursive functions.
//!
//! This crate is internal to Tertium and has no stable interface. Use the `tertium` crate.

mod engine;
mod options;
mod skolem;

pub use engine::{Engine, Outcome};
pub use options::Options;
pub use skolem::Skolemiser;
