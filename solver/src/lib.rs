//! An SMT solver for conjectures about recursive functions, datatypes and quantified axioms.
//!
//! A [`Solver`] proves a conjecture, refutes it with a model that it has checked, or says why it
//! could do neither. Build terms with typed handles:
//!
//! ```
//! use tertium::{Op, Solver, Verdict};
//!
//! let mut solver = Solver::new();
//! let x = solver.variable("x", solver.int_sort())?;
//! let square = solver.apply(Op::Mul, &[x, x])?;
//! let conjecture = solver.forall(&[x], solver.apply(Op::Gt, &[square, solver.int(0)])?)?;
//!
//! assert_eq!(solver.prove(conjecture)?, Verdict::Refuted);
//! assert_eq!(solver.model()?.value(x)?.as_i64(), Some(0));
//! # Ok::<(), tertium::Error>(())
//! ```
//!
//! or run a [`Script`] in SMT-LIB, TIP, TPTP or Nunchaku:
//!
//! ```
//! use tertium::{Script, Solver};
//!
//! let script = Script::text("(declare-const x Int) (assert (= (+ x x) 6)) (check-sat) (get-value (x))");
//! assert_eq!(Solver::new().run(script).transcript(), "sat\n((x 3))\n");
//! ```
//!
//! Misuse, such as a wrong sort or a handle of another solver, is an [`Error`] and changes nothing.
//! The library prints nothing, never ends the process, and has no global state.
//!
//! [`BigInt`] and [`BigRational`], of the crates `num-bigint` and `num-rational` 0.4, are the only
//! types of other crates in the API. The default feature `cli` builds the binary `solve`, and adds
//! nothing to the library.

#![warn(missing_debug_implementations, clippy::missing_errors_doc)]

mod api;
mod core;
mod passes;
mod proof;
mod script;

pub use api::{
    Answer, Binding, Config, Datatype, DatatypeBuilder, Error, ErrorKind, Function, Interrupt, Location, Model, Op,
    Progress, Reason, Result, Solver, Sort, Statistics, Term, Value, ValueKind, Verdict,
};
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use script::{Channel, Language, Response, Run, Script};
