//! Propositional literals.

use std::ops::Not;

/// A propositional variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Lit(u32);

impl Lit {
    /// The literal that is true at level 0 in every solver.
    pub const TRUE: Self = Self(0);
    /// The negation of [`TRUE`](Self::TRUE).
    pub const FALSE: Self = Self(1);

    /// The positive literal of the numbered variable.
    #[inline]
    pub fn positive(var: usize) -> Self {
        Self::from_index(2 * var)
    }

    /// The inverse of [`index`](Self::index).
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// A dense number for the literal. Its negation differs in the lowest bit.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The dense number of its variable.
    #[inline]
    pub fn var(self) -> usize {
        self.index() / 2
    }

    /// Whether it is a variable and not the negation of one.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal if `positive`, else its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Self {
        Self(self.0 ^ u32::from(!positive))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
