//! Limits on input, far above real use. Past one of them, a reader refuses at once with
//! [`ErrorKind::Limit`](crate::ErrorKind::Limit) rather than exhaust time or memory.

/// How deep brackets may nest.
pub const MAX_NESTING: usize = 1_000_000;

/// How deep a written sort may nest.
pub const MAX_SORT_NESTING: usize = 200;

/// How many digits a numeral may have. Conversion takes quadratic time.
pub const MAX_NUMERAL_DIGITS: usize = 100_000;

/// How wide a bit-vector may be.
pub const MAX_BIT_WIDTH: u32 = tertium_terms::MAX_BIT_WIDTH;

/// How long a chain of `include`s may be.
pub const MAX_INCLUDE_DEPTH: usize = 64;

/// How many scopes may be open at once.
pub const MAX_SCOPES: usize = 1_000_000;
