//! The quantifier-free core of the Tertium SMT solver (internal).

pub mod sat;
