//! Normal forms for arithmetic.
//!
//! - A sum is a [`Linear`] combination of monomials, and a monomial a product of sorted factors.
//! - A comparison is `sum <= number` or, on reals, `sum < number`, perhaps negated. The sum has
//!   coprime whole coefficients, the first of them positive, and no constant.
//! - An equation keeps its two sides for the sake of congruence closure, unless it reduces to a
//!   truth value, to `term = number` or to `term = term`.

use super::boolean::ordered_equality;
use crate::{Linear, Op, Rational, Sort, Store, Term, Terms};

/// A product is multiplied out only if that gives at most this many monomials.
const MAX_MONOMIALS: usize = 64;
/// Monomials are not flattened beyond this degree, which repeated squaring would make exponential.
const MAX_DEGREE: usize = 32;

pub(super) fn simplify(store: &mut Store, op: Op, args: &[Term]) -> Option<Term> {
    let sort = store.sort(args[0]);
    match op {
        Op::Add => Some(Linear::sum(store, args.iter().map(|&arg| (arg, Rational::ONE))).to_term(store, sort)),
        Op::Mul => product(store, args).map(|product| product.to_term(store, sort)),
        Op::Le | Op::Lt => Some(comparison(store, Linear::difference(store, args[0], args[1]), op == Op::Lt)),
        Op::ToReal => Some(Linear::of(store, args[0]).to_term(store, Sort::REAL)),
        Op::ToInt => {
            let mut sum = Linear::of(store, args[0]);
            let is_whole = is_over_integers(store, &sum) && sum.terms.iter().all(|(_, weight)| weight.is_integer());
            sum.constant = sum.constant.floor();
            is_whole.then(|| sum.to_term(store, Sort::INT))
        }
        _ => division(store, op, args[0], store.number(args[1]).filter(|divisor| !divisor.is_zero())?.clone()),
    }
}

fn division(store: &mut Store, op: Op, dividend: Term, divisor: Rational) -> Option<Term> {
    let mut sum = Linear::of(store, dividend);
    if op == Op::Div {
        sum.scale(&divisor.recip());
        return Some(sum.to_term(store, Sort::REAL));
    }
    if !sum.terms.iter().all(|(_, weight)| (weight / &divisor).is_integer()) {
        return None;
    }
    let remainder = sum.constant.rem_euclid(&divisor);
    if op == Op::Mod {
        return Some(store.numeric(remainder, Sort::INT));
    }
    sum.constant -= remainder;
    sum.scale(&divisor.recip());
    Some(sum.to_term(store, Sort::INT))
}

fn product(store: &mut Store, factors: &[Term]) -> Option<Linear> {
    let sort = store.sort(factors[0]);
    let mut monomials = vec![(Terms::new(), Rational::ONE)];
    for &factor in factors {
        let sum = Linear::of(store, factor);
        let mut parts: Vec<(Terms, Rational)> = Vec::new();
        for (term, weight) in sum.terms {
            let term = if store.sort(term) == sort { term } else { store.make(Op::ToReal, &[term]) };
            let is_monomial = store.op(term) == Op::Mul && store.args(term).len() <= MAX_DEGREE;
            parts.push((if is_monomial { store.arg_list(term) } else { Terms::from_slice(&[term]) }, weight));
        }
        parts.extend((!sum.constant.is_zero()).then(|| (Terms::new(), sum.constant)));
        if monomials.len().min(parts.len()) > 1 && monomials.len() * parts.len() > MAX_MONOMIALS {
            return None;
        }
        let longest = |sum: &[(Terms, Rational)]| sum.iter().map(|(_, weight)| weight.words()).max().unwrap_or(0);
        if longest(&monomials) + longest(&parts) > Rational::MAX_PRODUCT_WORDS {
            return None;
        }
        let pairs = monomials.iter().flat_map(|left| parts.iter().map(move |right| (left, right)));
        monomials = pairs.map(|((a, p), (b, q))| (a.iter().chain(b).copied().collect(), p * q)).collect();
    }
    let mut summands = Vec::new();
    for (mut factors, weight) in monomials {
        factors.sort_unstable();
        summands
            .push((if factors.is_empty() { store.numeric(Rational::ONE, sort) } else { store.mul(&factors) }, weight));
    }
    Some(Linear::sum(store, summands))
}

fn is_over_integers(store: &Store, sum: &Linear) -> bool {
    sum.terms.iter().all(|&(term, _)| store.sort(term) == Sort::INT)
}

/// Scales a sum with terms to coprime whole coefficients, the first positive. Returns whether the
/// factor was positive.
fn normalise(sum: &mut Linear) -> bool {
    let divisor = sum.terms.iter().fold(Rational::ZERO, |divisor, (_, weight)| divisor.gcd(weight));
    let positive = sum.terms[0].1.is_positive();
    sum.scale(&if positive { divisor } else { -divisor }.recip());
    positive
}

/// `sum < 0` if `strict`, else `sum <= 0`.
fn comparison(store: &mut Store, mut sum: Linear, strict: bool) -> Term {
    if sum.terms.is_empty() {
        return Term::from_bool(sum.constant.is_negative() || !strict && sum.constant.is_zero());
    }
    // Under a negative factor, `<=` becomes the negation of `<`, and `<` that of `<=`.
    let positive = normalise(&mut sum);
    let strict = strict == positive;
    let bound = -std::mem::take(&mut sum.constant);
    let (op, sort, bound) = match (is_over_integers(store, &sum), strict) {
        (true, true) => (Op::Le, Sort::INT, bound.ceil() - Rational::ONE),
        (true, false) => (Op::Le, Sort::INT, bound.floor()),
        (false, true) => (Op::Lt, Sort::REAL, bound),
        (false, false) => (Op::Le, Sort::REAL, bound),
    };
    let sides = [sum.to_term(store, sort), store.numeric(bound, sort)];
    let atom = store.make(op, &sides);
    store.signed(atom, positive)
}

pub(super) fn equality(store: &mut Store, left: Term, right: Term) -> Option<Term> {
    let mut sum = Linear::difference(store, left, right);
    if sum.terms.is_empty() {
        return Some(Term::from_bool(sum.constant.is_zero()));
    }
    normalise(&mut sum);
    if is_over_integers(store, &sum) && !sum.constant.is_integer() {
        return Some(Term::FALSE);
    }
    let (left, right) = match &sum.terms[..] {
        &[(term, _)] => (term, store.numeric(-sum.constant, store.sort(term))),
        [(first, p), (second, q)]
            if sum.constant.is_zero() && (p + q).is_zero() && store.sort(*first) == store.sort(*second) =>
        {
            (*first, *second)
        }
        _ => return None,
    };
    Some(ordered_equality(store, left, right))
}
