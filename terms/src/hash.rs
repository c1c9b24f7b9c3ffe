//! The hash tables used everywhere, and the only place that names the hash function.
//!
//! The hasher has no random state, so iteration order is the same in every run. It mixes low bits
//! poorly: hash a pair as a tuple, never packed into one integer.

use std::hash::{BuildHasher, Hash};

/// Builds the project's deterministic hasher.
pub type FastHasher = fxhash::FxBuildHasher;
/// A map with deterministic iteration order. Make one with `Map::default()`.
pub type Map<K, V> = std::collections::HashMap<K, V, FastHasher>;
/// A set with deterministic iteration order. Make one with `Set::default()`.
pub type Set<T> = std::collections::HashSet<T, FastHasher>;

/// The hash of a value, for tables that store ids and look their keys up elsewhere.
#[inline]
pub fn hash_of(value: &impl Hash) -> u64 {
    // The rotation moves the well-mixed high bits to where tables pick their bucket.
    FastHasher::default().hash_one(value).rotate_left(26)
}
