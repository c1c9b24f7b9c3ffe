//! End-to-end tests of the Tertium SMT solver.
//!
//! - `problems.rs` runs `solve` on every file under `problems/`.
//! - `e2e/` tests the API, the commands, the command line and the dialects of clients.
//! - `clients/run` drives `solve` from the real pySMT and Why3.

use std::path::Path;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate is in a workspace")
}

/// Has the guide's Rust examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/guide.md")]
struct Guide;
