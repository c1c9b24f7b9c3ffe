//! Exact rationals with a machine-word fast path.
//!
//! Invariant: a number is in lowest terms with a positive denominator, and is `Small` whenever
//! both parts fit in `i64` and the numerator is not `i64::MIN`. Each number therefore has one
//! representation, and negation cannot overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Box<BigRational>),
}
use Repr::{Big, Small};

impl Rational {
    /// Zero.
    pub const ZERO: Self = Self(Small(0, 1));
    /// One.
    pub const ONE: Self = Self(Small(1, 1));
    /// Minus one.
    pub const MINUS_ONE: Self = Self(Small(-1, 1));

    /// From parts that are in lowest terms, the denominator positive.
    #[inline]
    fn from_reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::from_wide(numerator, denominator),
        }
    }

    #[cold]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        Self(Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into()))))
    }

    /// The same number with unbounded parts.
    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Big(big) => (**big).clone(),
        }
    }

    /// The largest integer that is not greater, as a `BigInt`.
    pub fn to_bigint(&self) -> BigInt {
        self.floor().to_big().into_raw().0
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(n, 1) => Some(n),
            _ => None,
        }
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Small(n, _) => Self(Small(*n, 1)),
            Big(big) => big.numer().clone().into(),
        }
    }

    /// The denominator, always positive.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, d) => Self(Small(*d, 1)),
            Big(big) => big.denom().clone().into(),
        }
    }

    /// Roughly the number of machine words that the number takes: the cost of computing with it.
    #[inline]
    pub fn words(&self) -> u64 {
        match &self.0 {
            Small(..) => 1,
            Big(big) => 2 + (big.numer().bits() + big.denom().bits()) / 64,
        }
    }

    /// Whether the number is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether the number is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, 1))
    }

    /// Whether the number is whole.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.is_integer(),
        }
    }

    /// Whether the number is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => big.is_negative(),
        }
    }

    /// Whether the number is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// One over the number. Panics on zero.
    pub fn recip(&self) -> Self {
        assert!(!self.is_zero(), "division by zero");
        match &self.0 {
            Small(n, d) => Self(Small(d * n.signum(), n.abs())),
            Big(big) => big.recip().into(),
        }
    }

    /// The largest integer that is not greater.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(n, d) => n.div_euclid(*d).into(),
            Big(big) => big.floor().into(),
        }
    }

    /// The smallest integer that is not less.
    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// SMT-LIB's `div`: the quotient that leaves a non-negative remainder. Panics on zero.
    pub fn div_euclid(&self, divisor: &Self) -> Self {
        let exact = self / divisor;
        if divisor.is_negative() { exact.ceil() } else { exact.floor() }
    }

    /// SMT-LIB's `mod`, never negative. Panics on zero.
    pub fn rem_euclid(&self, divisor: &Self) -> Self {
        self - &(self.div_euclid(divisor) * divisor)
    }

    /// The largest non-negative number of which both are whole multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0) {
            return Self(Small(a.gcd(b), 1));
        }
        let (a, b) = (self.to_big(), other.to_big());
        BigRational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom())).into()
    }

    /// The smallest non-negative number that is a whole multiple of both.
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::ZERO } else { (self / &self.gcd(other) * other).abs() }
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Small(a, 1), &Small(c, 1)) => Self::from_reduced(i128::from(a) + i128::from(c), 1),
            _ => self.plus_fraction(other),
        }
    }

    fn plus_fraction(&self, other: &Self) -> Self {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return (self.to_big() + other.to_big()).into();
        };
        // Only a factor shared by the denominators can cancel.
        let shared = if b == 1 || d == 1 { 1 } else { b.gcd(&d) };
        let numerator = i128::from(a) * i128::from(d / shared) + i128::from(c) * i128::from(b / shared);
        if shared == 1 {
            return Self::from_reduced(numerator, i128::from(b) * i128::from(d));
        }
        let cancel = ((numerator % i128::from(shared)) as i64).gcd(&shared);
        Self::from_reduced(numerator / i128::from(cancel), i128::from(b / shared) * i128::from(d / cancel))
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&-other)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Small(a, 1), &Small(c, 1)) => Self::from_reduced(i128::from(a) * i128::from(c), 1),
            _ => self.times_fraction(other),
        }
    }

    fn times_fraction(&self, other: &Self) -> Self {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return (self.to_big() * other.to_big()).into();
        };
        let (left, right) = (a.gcd(&d), c.gcd(&b));
        Self::from_reduced(i128::from(a / left) * i128::from(c / right), i128::from(b / right) * i128::from(d / left))
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        self.times(&other.recip())
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::from_reduced(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new(value))),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(big) => (-&**big).into(),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

macro_rules! binary_operator {
    ($trait:ident $method:ident $body:ident $(, $assign_trait:ident $assign:ident)?) => {
        binary_operator!(@one $trait $method $body, Rational, Rational);
        binary_operator!(@one $trait $method $body, Rational, &Rational);
        binary_operator!(@one $trait $method $body, &Rational, Rational);
        binary_operator!(@one $trait $method $body, &Rational, &Rational);
        $(
            impl $assign_trait<&Rational> for Rational {
                #[inline]
                fn $assign(&mut self, other: &Rational) {
                    *self = self.$body(other);
                }
            }
            impl $assign_trait for Rational {
                #[inline]
                fn $assign(&mut self, other: Rational) {
                    *self = self.$body(&other);
                }
            }
        )?
    };
    (@one $trait:ident $method:ident $body:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Rational;
            #[inline]
            fn $method(self, other: $right) -> Rational {
                self.$body(&other)
            }
        }
    };
}
binary_operator!(Add add plus, AddAssign add_assign);
binary_operator!(Sub sub minus, SubAssign sub_assign);
binary_operator!(Mul mul times, MulAssign mul_assign);
binary_operator!(Div div over);

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => write!(out, "{n}"),
            Small(n, d) => write!(out, "{n}/{d}"),
            Big(big) => write!(out, "{big}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn fraction() -> impl Strategy<Value = BigRational> {
        let part = || prop_oneof![-12i64..12, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
        (part(), part()).prop_map(|(n, d)| BigRational::new(n.into(), if d == 0 { 1 } else { d }.into()))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_big_rationals(a in fraction(), b in fraction()) {
            let (x, y) = (Rational::from(a.clone()), Rational::from(b.clone()));
            prop_assert_eq!(&x + &y, Rational::from(&a + &b));
            prop_assert_eq!(&x - &y, Rational::from(&a - &b));
            prop_assert_eq!(&x * &y, Rational::from(&a * &b));
            prop_assert_eq!(x.cmp(&y), a.cmp(&b));
            prop_assert_eq!(x.ceil(), Rational::from(a.ceil()));
            if !y.is_zero() {
                prop_assert_eq!(&x / &y, Rational::from(&a / &b));
                let remainder = x.rem_euclid(&y);
                prop_assert!(!remainder.is_negative() && remainder < y.abs());
            }
        }
    }
}
