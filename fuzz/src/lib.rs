//! Problem generators, oracles and differential runs for the Tertium SMT solver.
