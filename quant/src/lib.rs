//! The engines of the Tertium SMT solver for quantifiers and recursive functions.
//!
//! This crate is internal to Tertium and has no stable interface. Use the `tertium` crate.

pub mod definitions;
mod engine;
mod ground;
mod options;
mod skolem;

pub use engine::{Engine, Outcome};
pub use ground::GroundEngine;
pub use options::Options;
pub use skolem::Skolemiser;
