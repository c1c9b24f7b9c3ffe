//! The hash tables used everywhere, and the only place that names the hash function.
//!
//! The hasher has no random state, so iteration order is the same in every run. It mixes low bits
//! poorly: hash a pair as a tuple, never packed into one integer.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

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

/// A set of ids whose keys are kept elsewhere. Each id has the low half of its key's hash beside
/// it, so that neither growing the table nor passing over another id reads a key.
#[derive(Clone, Debug)]
pub struct IdTable<I>(HashTable<(I, u32)>);

impl<I> Default for IdTable<I> {
    fn default() -> Self {
        Self(HashTable::new())
    }
}

impl<I: Copy> IdTable<I> {
    /// The id with this hash that `is_wanted`.
    #[inline]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(I) -> bool) -> Option<I> {
        let hash = hash as u32;
        self.0.find(widen(hash), |&(id, other)| other == hash && is_wanted(id)).map(|&(id, _)| id)
    }

    /// Adds an id whose key is new.
    #[inline]
    pub fn insert(&mut self, hash: u64, id: I) {
        let hash = hash as u32;
        self.0.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
    }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << u32::BITS | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_with_one_hash_stay_apart_as_the_table_grows() {
        let mut table = IdTable::default();
        (0..1000).for_each(|id| table.insert(hash_of(&(id / 2)), id));
        assert!((0..1000).all(|id| table.find(hash_of(&(id / 2)), |other| other == id) == Some(id)));
        assert_eq!(table.find(hash_of(&0), |other| other == 2), None);
    }
}
