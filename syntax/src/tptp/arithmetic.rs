//! The numbers and arithmetic symbols of TFF0.

use num_bigint::BigInt;
use tertium_terms::{Op, Rational, Sort, Store, Term};

use super::signature::{Signature, Type, Typed};
use crate::ErrorKind;
use crate::limits::MAX_NUMERAL_DIGITS;

/// A fault that the caller places in the text.
pub(super) type Fault = (ErrorKind, String);

/// The value and type of a number token.
pub(super) fn number(token: &str) -> Result<(Rational, Type), Fault> {
    let too_long = || (ErrorKind::Limit, format!("a number may have at most {MAX_NUMERAL_DIGITS} digits"));
    if token.len() > MAX_NUMERAL_DIGITS {
        return Err(too_long());
    }
    let integer = |digits: &str| {
        digits.parse::<BigInt>().map(Rational::from).map_err(|_| (ErrorKind::Syntax, "malformed number".to_owned()))
    };
    if let Some((numerator, denominator)) = token.split_once('/') {
        let denominator = integer(denominator)?;
        if denominator.is_zero() {
            return Err((ErrorKind::Syntax, "the denominator is zero".to_owned()));
        }
        return Ok((integer(numerator)? * denominator.recip(), Type::Rational));
    }
    if !token.contains(['.', 'e', 'E']) {
        return Ok((integer(token)?, Type::Integer));
    }
    let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().map_err(|_| too_long())?) - fraction.len() as i64;
    if exponent.unsigned_abs() > MAX_NUMERAL_DIGITS as u64 {
        return Err(too_long());
    }
    let power = Rational::from(BigInt::from(10).pow(exponent.unsigned_abs() as u32));
    Ok((integer(&format!("{whole}{fraction}"))? * if exponent < 0 { power.recip() } else { power }, Type::Real))
}

/// The number of arguments of an arithmetic symbol; `None` for any other name.
pub(super) fn arity(name: &str) -> Option<usize> {
    match name {
        "$uminus" | "$abs" | "$floor" | "$ceiling" | "$truncate" | "$round" | "$is_int" | "$is_rat" | "$to_int"
        | "$to_rat" | "$to_real" => Some(1),
        "$less" | "$lesseq" | "$greater" | "$greatereq" | "$sum" | "$difference" | "$product" | "$quotient"
        | "$quotient_e" | "$quotient_t" | "$quotient_f" | "$remainder_e" | "$remainder_t" | "$remainder_f" => Some(2),
        _ => None,
    }
}

/// A unary arithmetic symbol applied to a number.
pub(super) fn unary(store: &mut Store, name: &str, Typed { term, ty }: Typed) -> Result<Typed, Fault> {
    let may_be_irrational = ty == Type::Real && store.number(term).is_none();
    let (term, ty) = match name {
        "$is_rat" | "$to_rat" if may_be_irrational => {
            return Err((ErrorKind::Unsupported, format!("{name} is supported on a $real only if it is a literal")));
        }
        "$is_rat" => (Term::TRUE, Type::Boolean),
        "$is_int" => {
            let whole = floor(store, term);
            (store.eq(whole, term), Type::Boolean)
        }
        "$to_int" if ty == Type::Integer => (term, ty),
        "$to_int" => (store.make(Op::ToInt, &[term]), Type::Integer),
        "$to_rat" => (to_real(store, term), Type::Rational),
        "$to_real" => (to_real(store, term), Type::Real),
        "$uminus" => (store.neg(term), ty),
        "$abs" => (store.abs(term), ty),
        _ if ty == Type::Integer => (term, ty),
        "$floor" => (floor(store, term), ty),
        "$ceiling" => (ceiling(store, term), ty),
        "$truncate" => {
            let (down, up) = (floor(store, term), ceiling(store, term));
            (by_sign(store, term, down, up), ty)
        }
        _ => (round_to_even(store, term), ty),
    };
    Ok(Typed { term, ty })
}

/// A binary arithmetic symbol applied to two numbers of one type.
pub(super) fn binary(store: &mut Store, signature: &mut Signature, name: &str, first: Typed, right: Term) -> Typed {
    let Typed { term: left, ty } = first;
    let (term, ty) = match name {
        "$less" => (store.lt(left, right), Type::Boolean),
        "$lesseq" => (store.le(left, right), Type::Boolean),
        "$greater" => (store.lt(right, left), Type::Boolean),
        "$greatereq" => (store.le(right, left), Type::Boolean),
        "$sum" => (store.add(&[left, right]), ty),
        "$difference" => (store.sub(left, right), ty),
        "$product" => (store.mul(&[left, right]), ty),
        _ => return division(store, signature, name, first, right),
    };
    Typed { term, ty }
}

/// Each kind of division has a value of its own at zero.
fn division(store: &mut Store, signature: &mut Signature, name: &str, first: Typed, divisor: Term) -> Typed {
    if name == "$quotient" && first.ty == Type::Integer {
        let (term, divisor) = (to_real(store, first.term), to_real(store, divisor));
        return division(store, signature, "integer $quotient", Typed { term, ty: Type::Rational }, divisor);
    }
    let dividend = first.term;
    let quotient = match name.rsplit_once('_') {
        None => store.make(Op::Div, &[dividend, divisor]),
        Some((_, "e")) => euclidean_quotient(store, dividend, divisor),
        Some((_, "t")) => {
            let negated = store.neg(dividend);
            let (direct, mirrored) =
                (euclidean_quotient(store, dividend, divisor), euclidean_quotient(store, negated, divisor));
            let mirrored = store.neg(mirrored);
            by_sign(store, dividend, direct, mirrored)
        }
        Some(_) => {
            let (negated, opposite) = (store.neg(dividend), store.neg(divisor));
            let (direct, mirrored) =
                (euclidean_quotient(store, dividend, divisor), euclidean_quotient(store, negated, opposite));
            by_sign(store, divisor, direct, mirrored)
        }
    };
    let mut term = quotient;
    if name.starts_with("$remainder") {
        let multiple = store.mul(&[divisor, quotient]);
        term = store.sub(dividend, multiple);
    }
    if store.number(divisor).is_none_or(Rational::is_zero) {
        let zero = store.numeric(Rational::ZERO, first.ty.sort());
        let (is_zero, open) = (store.eq(divisor, zero), signature.division_by_zero(store, name, first));
        term = store.ite(is_zero, open, term);
    }
    Typed { term, ty: first.ty }
}

/// The whole quotient that leaves a remainder that is not negative.
fn euclidean_quotient(store: &mut Store, dividend: Term, divisor: Term) -> Term {
    if store.sort(dividend) == Sort::INT {
        return store.make(Op::IntDiv, &[dividend, divisor]);
    }
    let exact = store.make(Op::Div, &[dividend, divisor]);
    let (down, up) = (floor(store, exact), ceiling(store, exact));
    by_sign(store, divisor, down, up)
}

fn by_sign(store: &mut Store, number: Term, if_natural: Term, if_negative: Term) -> Term {
    let zero = store.numeric(Rational::ZERO, store.sort(number));
    let is_natural = store.le(zero, number);
    store.ite(is_natural, if_natural, if_negative)
}

fn to_real(store: &mut Store, number: Term) -> Term {
    if store.sort(number) == Sort::INT { store.make(Op::ToReal, &[number]) } else { number }
}

fn floor(store: &mut Store, number: Term) -> Term {
    if store.sort(number) == Sort::INT {
        return number;
    }
    let whole = store.make(Op::ToInt, &[number]);
    to_real(store, whole)
}

fn ceiling(store: &mut Store, real: Term) -> Term {
    let negated = store.neg(real);
    let down = floor(store, negated);
    store.neg(down)
}

fn round_to_even(store: &mut Store, real: Term) -> Term {
    let half = store.numeric(Rational::from(2).recip(), Sort::REAL);
    let (two, shifted) = (store.int(2), store.add(&[real, half]));
    let nearest = store.make(Op::ToInt, &[shifted]);
    let parity = store.make(Op::Mod, &[nearest, two]);
    let even = store.sub(nearest, parity);
    let (nearest, even) = (to_real(store, nearest), to_real(store, even));
    let is_tie = store.eq(nearest, shifted);
    store.ite(is_tie, even, nearest)
}
