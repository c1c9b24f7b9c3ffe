//! The public API: checked handles around the internal [`Session`](crate::core::Session).
//!
//! Nothing here reasons. Its job is to let no ill-formed input reach the session, and no internal
//! type reach the user.

mod answer;
mod config;
mod datatype;
mod error;
pub(crate) mod handle;
mod model;
mod op;
mod solver;
pub(crate) mod state;
mod terms;
mod value;

pub use answer::{Answer, Interrupt, Progress, Reason, Statistics, Verdict};
pub use config::Config;
pub use datatype::{Datatype, DatatypeBuilder};
pub use error::{Error, ErrorKind, Location, Result};
pub use handle::{Function, Sort, Term};
pub use model::{Binding, Model};
pub use op::Op;
pub use solver::Solver;
pub use value::{Value, ValueKind};
