//! An SMT solver for conjectures about recursive functions, datatypes and quantified axioms.
