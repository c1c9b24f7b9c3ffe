//! End-to-end tests of the Tertium SMT solver.
