//! Random problems for Tertium, and the oracles that its answers are compared with.
//!
//! A [`Generator`] turns a tape of [`Choices`] into an SMT-LIB script. A [`Campaign`] draws tapes
//! with proptest, runs the solver and the oracles on each script, and shrinks any failure to a
//! small `.smt2` file.

mod answer;
mod brute_force;
mod campaign;
mod certificate;
mod choices;
pub mod generators;
mod mutation;
mod reference;
mod subject;

pub use answer::Answer;
pub use brute_force::random_model;
pub use campaign::{Campaign, Failure, Oracle, Tally};
pub use certificate::{Confirmation, confirm};
pub use choices::Choices;
pub use generators::{GENERATORS, Generator};
pub use mutation::{Crash, Mutator};
pub use reference::Reference;
