//! End-to-end tests of the Tertium SMT solver.
//!
//! - `problems.rs` runs `solve` on every file under `problems/`.
//! - `e2e/` tests the API, the commands, the command line and the dialects of clients.
//! - `clients/run` drives `solve` from the real pySMT and Why3.
//!
//! The first two need the binary, so they are test targets of the package `tertium`.

/// Has the guide's Rust examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/guide.md")]
struct Guide;
