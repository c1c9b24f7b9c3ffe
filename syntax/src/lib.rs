//! Parsers and printers of the Tertium SMT solver (internal).
