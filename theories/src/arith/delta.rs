//! Numbers with an infinitesimal part, which turn strict bounds into weak ones.

use std::ops::{Add, Sub};

use tertium_terms::Rational;

/// `real + infinitesimal · δ` for an arbitrarily small positive δ. The derived order is the numeric one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delta {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl Delta {
    /// The value just below `real`.
    pub fn below(real: Rational) -> Self {
        Self { real, infinitesimal: Rational::MINUS_ONE }
    }

    #[inline]
    pub fn is_rational(&self) -> bool {
        self.infinitesimal.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.is_rational() && self.real.is_integer()
    }

    /// The largest integer that is not greater.
    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.infinitesimal.is_negative() {
            &self.real - Rational::ONE
        } else {
            self.real.floor()
        }
    }

    /// The smallest integer that is not less.
    pub fn ceil(&self) -> Rational {
        if self.real.is_integer() && self.infinitesimal.is_positive() {
            &self.real + Rational::ONE
        } else {
            self.real.ceil()
        }
    }

    #[inline]
    pub fn times(&self, factor: &Rational) -> Self {
        let infinitesimal = if self.is_rational() { Rational::ZERO } else { &self.infinitesimal * factor };
        Self { real: &self.real * factor, infinitesimal }
    }

    /// Adds `factor · other`.
    #[inline]
    pub fn add_product(&mut self, factor: &Rational, other: &Self) {
        self.real.add_product(factor, &other.real);
        if !other.is_rational() {
            self.infinitesimal.add_product(factor, &other.infinitesimal);
        }
    }
}

impl From<Rational> for Delta {
    #[inline]
    fn from(real: Rational) -> Self {
        Self { real, infinitesimal: Rational::ZERO }
    }
}

impl Add for &Delta {
    type Output = Delta;
    #[inline]
    fn add(self, other: Self) -> Delta {
        Delta { real: &self.real + &other.real, infinitesimal: &self.infinitesimal + &other.infinitesimal }
    }
}

impl Sub for &Delta {
    type Output = Delta;
    #[inline]
    fn sub(self, other: Self) -> Delta {
        Delta { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_sees_the_infinitesimal() {
        let below_two = Delta::below(2.into());
        assert_eq!((below_two.floor(), below_two.ceil()), (1.into(), 2.into()));
        let above_minus_two = below_two.times(&Rational::MINUS_ONE);
        assert_eq!((above_minus_two.floor(), above_minus_two.ceil()), ((-2).into(), (-1).into()));
        assert!(below_two < Rational::from(2).into() && !below_two.is_integer());
    }
}
