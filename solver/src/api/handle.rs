//! Handles: ids in a solver's store, marked with their owner.

use std::fmt;
use std::hash::{BuildHasher, RandomState};

use tertium_terms as terms;

use super::{Error, ErrorKind, Result};

/// Tells one store from all others. It is random, which needs no global counter, and nothing but
/// the check of handles depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner(u64);

impl Default for Owner {
    fn default() -> Self {
        Self(RandomState::new().hash_one(()))
    }
}

/// An id that only its owner can take out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owned<T> {
    owner: Owner,
    id: T,
}

/// Leaves out the owner, so that the text is the same in every run.
impl<T: fmt::Debug> fmt::Debug for Owned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}

impl Owner {
    pub fn mark<T>(self, id: T) -> Owned<T> {
        Owned { owner: self, id }
    }

    pub fn take<T>(self, handle: Owned<T>) -> Result<T> {
        if handle.owner == self {
            return Ok(handle.id);
        }
        Err(Error::new(ErrorKind::ForeignHandle, "the handle belongs to another solver, or is from before a reset"))
    }

    pub fn terms(self, handles: &[Term]) -> Result<terms::Terms> {
        handles.iter().map(|handle| self.take(handle.0)).collect()
    }
}

/// A sort of one [`Solver`](crate::Solver).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(pub(crate) Owned<terms::Sort>);

/// A term or formula of one [`Solver`](crate::Solver). Terms that were built alike are equal.
///
/// The order of handles serves ordered collections, and says nothing about what they stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(crate) Owned<terms::Term>);

/// A function, constructor, selector or tester of one [`Solver`](crate::Solver).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(pub(crate) Owned<terms::Op>);
