//! Exact rationals with a machine-word fast path.
//!
//! Invariant: a number is in lowest terms with a positive denominator, and is `Small` whenever
//! both parts fit in `i64` and the numerator is not `i64::MIN`. Each number therefore has one
//! representation, and negation cannot overflow.

mod big;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use big::word_gcd;

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The denominator's niche keeps a number in two words.
    Small(i64, NonZeroI64),
    Big(Box<BigRational>),
}
use Repr::{Big, Small};

/// The denominator of an integer.
const WHOLE: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    /// No product longer than this many words is computed, since repeated squaring would soon make
    /// one step take minutes.
    pub const MAX_PRODUCT_WORDS: u64 = 1 << 15;

    /// Zero.
    pub const ZERO: Self = Self(Small(0, WHOLE));
    /// One.
    pub const ONE: Self = Self(Small(1, WHOLE));
    /// Minus one.
    pub const MINUS_ONE: Self = Self(Small(-1, WHOLE));

    /// From parts that are in lowest terms, the denominator positive.
    #[inline]
    fn from_reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).map(NonZeroI64::new)) {
            (Ok(n), Ok(Some(d))) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::from_wide(numerator, denominator),
        }
    }

    #[cold]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        Self(Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into()))))
    }

    /// The same number with unbounded parts.
    pub fn to_big(&self) -> BigRational {
        self.as_big().into_owned()
    }

    fn as_big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Small(n, d) => Cow::Owned(BigRational::new_raw((*n).into(), d.get().into())),
            Big(big) => Cow::Borrowed(big),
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
            Small(n, WHOLE) => Some(n),
            _ => None,
        }
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Small(n, _) => Self(Small(*n, WHOLE)),
            Big(big) => big.numer().clone().into(),
        }
    }

    /// The denominator, always positive.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, d) => Self(Small(d.get(), WHOLE)),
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
        matches!(self.0, Small(1, WHOLE))
    }

    /// Whether the number is whole.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == WHOLE,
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
            Small(n, d) => Self::from_reduced((d.get() * n.signum()).into(), n.abs().into()),
            Big(big) => big.recip().into(),
        }
    }

    /// The largest integer that is not greater.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(n, d) => n.div_euclid(d.get()).into(),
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
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Small(a, WHOLE), &Small(b, WHOLE)) => Self(Small(word_gcd(a, b), WHOLE)),
            _ => self.gcd_in_general(other),
        }
    }

    fn gcd_in_general(&self, other: &Self) -> Self {
        if self.is_integer() && other.is_integer() {
            return big::gcd(self.as_big().numer(), other.as_big().numer()).into();
        }
        self.numerator().gcd(&other.numerator()) / self.denominator().lcm(&other.denominator())
    }

    /// The quotient of two integers, where the divisor divides this one.
    #[inline]
    pub fn div_exact(&self, divisor: &Self) -> Self {
        debug_assert!(self.is_integer() && divisor.is_integer() && (self / divisor).is_integer());
        match (&self.0, &divisor.0) {
            (&Small(a, _), &Small(b, _)) => Self(Small(if b == 1 { a } else { a / b }, WHOLE)),
            _ => (self.as_big().numer() / divisor.as_big().numer()).into(),
        }
    }

    /// Adds `left * right` in place.
    #[inline]
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        if let (Small(sum, WHOLE), &Small(a, WHOLE), &Small(b, WHOLE)) = (&mut self.0, &left.0, &right.0)
            && let Some(total) = a.checked_mul(b).and_then(|product| product.checked_add(*sum))
            && total != i64::MIN
        {
            *sum = total;
        } else {
            self.add_product_in_general(left, right);
        }
    }

    #[inline(never)]
    fn add_product_in_general(&mut self, left: &Self, right: &Self) {
        match (&self.0, &left.0, &right.0) {
            (&Small(sum, WHOLE), &Small(a, WHOLE), &Small(b, WHOLE)) => {
                *self = Self::from_reduced(i128::from(sum) + i128::from(a) * i128::from(b), 1);
            }
            (_, Small(0, _), _) | (_, _, Small(0, _)) => {}
            (Small(0, _), ..) => *self = left.times(right),
            _ => *self = self.plus(&left.times(right)),
        }
    }

    /// The smallest non-negative number that is a whole multiple of both.
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::ZERO } else { (self / &self.gcd(other) * other).abs() }
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Small(a, WHOLE), &Small(c, WHOLE)) => Self::from_reduced(i128::from(a) + i128::from(c), 1),
            _ => self.plus_fraction(other),
        }
    }

    fn plus_fraction(&self, other: &Self) -> Self {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return big::add(&self.as_big(), &other.as_big()).into();
        };
        let (b, d) = (b.get(), d.get());
        // Only a factor shared by the denominators can cancel.
        let shared = word_gcd(b, d);
        if shared == 1 {
            return Self::from_reduced(wide(a, d) + wide(c, b), wide(b, d));
        }
        let numerator = wide(a, d / shared) + wide(c, b / shared);
        let (numerator, cancel) = match i64::try_from(numerator) {
            Ok(word) => {
                let cancel = word_gcd(word % shared, shared);
                ((word / cancel).into(), cancel)
            }
            Err(_) => {
                let cancel = word_gcd((numerator % i128::from(shared)) as i64, shared);
                (numerator / i128::from(cancel), cancel)
            }
        };
        Self::from_reduced(numerator, wide(b / shared, d / cancel))
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&-other)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Small(a, WHOLE), &Small(c, WHOLE)) => Self::from_reduced(i128::from(a) * i128::from(c), 1),
            _ => self.times_fraction(other),
        }
    }

    fn times_fraction(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(1, WHOLE), _) => other.clone(),
            (Small(-1, WHOLE), _) => -other,
            (&Small(a, b), &Small(c, d)) => {
                let cancel = |x: i64, y: i64| match word_gcd(x, y) {
                    1 => (x, y),
                    common => (x / common, y / common),
                };
                let ((a, d), (c, b)) = (cancel(a, d.get()), cancel(c, b.get()));
                Self::from_reduced(wide(a, c), wide(b, d))
            }
            _ => big::multiply(&self.as_big(), &other.as_big()).into(),
        }
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        self.times(&other.recip())
    }
}

#[inline]
fn wide(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

impl Default for Rational {
    #[inline]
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
        match (value.numer().to_i64(), value.denom().to_i64().and_then(NonZeroI64::new)) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new(value))),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) if b == d => a.cmp(&c),
            (&Small(a, b), &Small(c, d)) => wide(a, d.get()).cmp(&wide(c, b.get())),
            _ => big::compare(&self.as_big(), &other.as_big()),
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
            Small(n, WHOLE) => write!(out, "{n}"),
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
        fn gcd_agrees_with_big_integers(factors in prop::collection::vec(any::<i64>(), 3..9), split in 1..3usize) {
            let product = |factors: &[i64]| factors.iter().map(|&factor| BigInt::from(factor)).product::<BigInt>();
            let (a, b) = (product(&factors[..=split]), product(&factors[split..]));
            let expected = Rational::from(num_integer::Integer::gcd(&a, &b));
            prop_assert_eq!(Rational::from(a).gcd(&b.into()), expected);
        }

        #[test]
        fn agrees_with_big_rationals(a in fraction(), b in fraction()) {
            let (x, y) = (Rational::from(a.clone()), Rational::from(b.clone()));
            prop_assert_eq!(&x + &y, Rational::from(&a + &b));
            prop_assert_eq!(&x - &y, Rational::from(&a - &b));
            prop_assert_eq!(&x * &y, Rational::from(&a * &b));
            prop_assert_eq!(x.cmp(&y), a.cmp(&b));
            prop_assert_eq!(x.ceil(), Rational::from(a.ceil()));
            let mut sum = y.clone();
            sum.add_product(&x, &y);
            prop_assert_eq!(sum, Rational::from(&b + &a * &b));
            if !y.is_zero() {
                prop_assert_eq!(&x / &y, Rational::from(&a / &b));
                let remainder = x.rem_euclid(&y);
                prop_assert!(!remainder.is_negative() && remainder < y.abs());
            }
        }
    }
}
