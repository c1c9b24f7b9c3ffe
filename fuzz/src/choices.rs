//! The tape of decisions from which a problem is made.
//!
//! Shrinking a problem is shrinking its tape: entries are dropped or lowered. So generators put
//! their simplest alternative first, which is also what an exhausted tape gives.

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};

/// Long enough that a generator rarely runs off the end.
const TAPE_LENGTH: usize = 600;

/// Reads decisions off a tape.
pub struct Choices<'a>(std::slice::Iter<'a, u16>);

impl<'a> Choices<'a> {
    /// Starts at the beginning of a tape.
    pub fn new(tape: &'a [u16]) -> Self {
        Self(tape.iter())
    }

    /// The strategy for tapes.
    pub fn tapes() -> impl Strategy<Value = Vec<u16>> {
        vec(any::<u16>(), TAPE_LENGTH)
    }

    /// The tape that a seed stands for.
    pub fn seeded_tape(seed: u64) -> Vec<u16> {
        let mut random = fastrand::Rng::with_seed(seed);
        (0..TAPE_LENGTH).map(|_| random.u16(..)).collect()
    }

    /// A number below `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (usize::from(self.0.next().copied().unwrap_or(0)) * bound) >> u16::BITS
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// One of the items.
    pub fn pick<'b, T>(&mut self, items: &'b [T]) -> &'b T {
        &items[self.below(items.len())]
    }
}
