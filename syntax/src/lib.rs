//! Readers and printers for the input languages of Tertium.
//!
//! This crate is internal: only the crate `tertium` is public API.
//!
//! Every language reads its bytes through [`Source`] or [`TextReader`], so that all accept the
//! same encodings, and reports faults as an [`Error`] that points at the text.

mod decode;
mod error;
pub mod limits;
pub mod nunchaku;
pub mod smtlib;
mod source;
pub mod tptp;

pub use decode::TextReader;
pub use error::{Error, ErrorKind, Location, Result};
pub use source::{Source, Span};
