//! The quantifier-free core of the Tertium SMT solver.
//!
//! This crate is internal to Tertium and has no stable interface. Use the `tertium` crate.
//!
//! [`Ground`] is the solver, and an [`Extension`] adds reasoning about quantifiers to its search.
//! The [`sat`] module can also be used alone.

mod ackermann;
mod arith;
mod arrays;
mod bitvec;
mod containers;
mod context;
mod datatypes;
mod driver;
mod egraph;
mod encode;
mod extension;
mod ground;
mod model;
mod preprocess;
mod relevancy;
pub mod sat;
mod sets;
mod sharing;
mod state;
#[cfg(test)]
mod tests;
mod theory;

pub use context::Context;
pub use egraph::{Antecedent, EGraph, Node, Nodes};
pub use extension::{Extension, Verdict, View};
pub use ground::{Answer, Ground, Options};
pub use sat::Lit;
pub use theory::{Interrupt, Step};
