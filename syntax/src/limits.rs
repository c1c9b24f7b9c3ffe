//! Limits on input, far above real use. Past one of them, a reader refuses at once with
//! [`ErrorKind::Limit`] rather than exhaust time or memory.

use tertium_terms::{Set, Sort, Store};

use crate::{Error, ErrorKind, Result};

/// How deep brackets may nest.
pub const MAX_NESTING: usize = 1_000_000;

/// How deep a sort may nest.
pub const MAX_SORT_NESTING: usize = 200;

/// How many digits a numeral may have. Conversion takes quadratic time.
pub const MAX_NUMERAL_DIGITS: usize = 100_000;

/// How wide a bit-vector may be.
pub const MAX_BIT_WIDTH: u32 = tertium_terms::MAX_BIT_WIDTH;

/// How long a chain of `include`s may be.
pub const MAX_INCLUDE_DEPTH: usize = 64;

/// How many scopes may be open at once.
pub const MAX_SCOPES: usize = 1_000_000;

/// Refuses a sort that nests deeper than [`MAX_SORT_NESTING`], as one that is built in steps may.
pub fn check_sort_nesting(store: &Store, sort: Sort) -> Result<()> {
    let mut level: Set<Sort> = Set::from_iter([sort]);
    for _ in 0..=MAX_SORT_NESTING {
        level = level.into_iter().flat_map(|sort| store.sort_kind(sort).args()).collect();
        if level.is_empty() {
            return Ok(());
        }
    }
    Err(sort_too_deep())
}

pub(crate) fn sort_too_deep() -> Error {
    Error::new(ErrorKind::Limit, format!("sorts are nested more than {MAX_SORT_NESTING} deep"))
}
