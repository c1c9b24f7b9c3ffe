//! The solver behind the public API and the input languages.
//!
//! A [`Session`] holds the assertion stack. A check goes to the incremental ground solver if the
//! stack is quantifier-free, and otherwise through the encoding pipeline to the scheduler. Either
//! way the judge has the last word on a model.

mod features;
mod incremental;
mod inline;
mod judge;
mod lemmas;
mod minimise;
mod pass;
mod pipeline;
mod query;
mod schedule;
mod scheduler;
mod session;
mod settings;
mod worker;

pub(crate) use pass::{Encoding, Pass};
pub(crate) use pipeline::{INLINE, SKOLEMISE, pass_names};
pub(crate) use schedule::engine_names;
pub(crate) use scheduler::{Progress, Verdict};
pub(crate) use session::Session;
pub(crate) use settings::Settings;
