//! Greatest common divisors, and the slow path of [`Rational`](super::Rational).
//!
//! The operators of `BigRational` take a binary gcd of every result, even of integers. These take
//! Lehmer's, of smaller numbers, and only where a factor can cancel.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The gcd of two words, neither of which is `i64::MIN`.
#[inline]
pub(super) fn word_gcd(a: i64, b: i64) -> i64 {
    let (mut small, large) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    if small <= 1 {
        return if small == 0 { large } else { 1 };
    }
    // One division evens out the sizes, and is the end of it when one number divides the other.
    let mut large = large % small;
    if large == 0 {
        return small;
    }
    let twos = (small | large).trailing_zeros();
    small >>= small.trailing_zeros();
    while large != 0 {
        large >>= large.trailing_zeros();
        (small, large) = (small.min(large), (small - large).abs());
    }
    small << twos
}

pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    /// Leading bits that stand in for a number; sums with cofactors must still fit a word.
    const DIGIT_BITS: u64 = 61;
    let (large, small) = if a.magnitude() < b.magnitude() { (b, a) } else { (a, b) };
    let (mut large, mut small) = (large.abs(), small.abs());
    loop {
        if let Some(word) = small.to_i64() {
            let rest = || (&large % word).to_i64().expect("a remainder is below its divisor");
            return if word <= 1 { if word == 0 { large } else { small } } else { word_gcd(word, rest()).into() };
        }
        let shift = large.bits() - DIGIT_BITS;
        let leading = |number: &BigInt| (number >> shift).to_i64().expect("the leading bits fit a word");
        let (mut x, mut y) = (leading(&large), leading(&small));
        let (mut top, mut bottom) = ((1, 0), (0, 1));
        while y + bottom.0 != 0 && y + bottom.1 != 0 {
            let quotient = (x + top.0) / (y + bottom.0);
            if quotient != (x + top.1) / (y + bottom.1) {
                break;
            }
            (top, bottom) = (bottom, (top.0 - quotient * bottom.0, top.1 - quotient * bottom.1));
            (x, y) = (y, x - quotient * y);
        }
        (large, small) = if top.1 == 0 {
            let remainder = large % &small;
            (small, remainder)
        } else {
            (&large * top.0 + &small * top.1, large * bottom.0 + small * bottom.1)
        };
    }
}

pub(super) fn add(x: &BigRational, y: &BigRational) -> BigRational {
    if x.is_integer() && y.is_integer() {
        return BigRational::from_integer(x.numer() + y.numer());
    }
    let shared = gcd(x.denom(), y.denom());
    if shared.is_one() {
        return BigRational::new_raw(x.numer() * y.denom() + y.numer() * x.denom(), x.denom() * y.denom());
    }
    let (x_rest, y_rest) = (x.denom() / &shared, y.denom() / &shared);
    let numerator = x.numer() * y_rest + y.numer() * &x_rest;
    if numerator.is_zero() {
        return BigRational::zero();
    }
    let cancel = gcd(&numerator, &shared);
    BigRational::new_raw(numerator / &cancel, x_rest * (y.denom() / cancel))
}

pub(super) fn multiply(x: &BigRational, y: &BigRational) -> BigRational {
    if x.is_integer() && y.is_integer() {
        return BigRational::from_integer(x.numer() * y.numer());
    }
    let (left, right) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
    BigRational::new_raw((x.numer() / &left) * (y.numer() / &right), (x.denom() / right) * (y.denom() / left))
}

pub(super) fn compare(x: &BigRational, y: &BigRational) -> Ordering {
    if x.denom() == y.denom() || x.numer().sign() != y.numer().sign() {
        return x.numer().cmp(y.numer());
    }
    (x.numer() * y.denom()).cmp(&(y.numer() * x.denom()))
}
