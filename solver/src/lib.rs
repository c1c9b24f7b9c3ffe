//! An SMT solver for conjectures about recursive functions, datatypes and quantified axioms.

mod core;
mod passes;
