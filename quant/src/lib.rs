//! The engines of the Tertium SMT solver for quantifiers and recursive functions.
//!
//! This crate is internal to Tertium and has no stable interface. Use the `tertium` crate.

pub mod cegqi;
pub mod definitions;
pub mod ematch;
mod engine;
pub mod finite;
mod ground;
pub mod induction;
pub mod mbqi;
pub mod narrowing;
mod options;
pub mod recursive;
mod skolem;

pub use engine::{Engine, Outcome};
pub use ground::GroundEngine;
pub use options::Options;
pub use skolem::Skolemiser;
