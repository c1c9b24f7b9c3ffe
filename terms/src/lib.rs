//! Sorts, terms, values, models, the evaluator and the rewriter of the Tertium SMT solver.
//!
//! This crate is internal to Tertium and has no stable interface. Use the `tertium` crate.

mod budget;
mod eval;
mod hash;
mod id;
mod linear;
mod model;
mod number;
mod op;
mod problem;
mod reason;
mod rewrite;
mod statistics;
mod store;
mod value;

pub use budget::{Budget, Exhausted, Limits, TICKS_PER_MILLISECOND, resident_bytes};
pub use eval::{EvalError, Evaluator, QuantifierOracle};
pub use hash::{FastHasher, IdTable, Map, Set, hash_of};
pub use linear::Linear;
pub use model::{Interpretation, Model, Table};
pub use number::Rational;
pub use op::{BvOp, Numeral, Op, VarId};
pub use problem::{Definition, Group, Problem, strongly_connected_components};
pub use reason::Reason;
pub use rewrite::Rewriter;
pub use statistics::Statistics;
pub use store::*;
pub use value::{CycleGraph, CycleNode};

/// Runs one step of a recursion whose depth the input decides, growing the stack if it is short.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 128 << 10;
    const NEW_SEGMENT: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, NEW_SEGMENT, step)
}
