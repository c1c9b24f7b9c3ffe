//! Word-level rules for bit-vectors.
//!
//! Sums become sorted linear combinations, so that laws of the ring which are hard on bits hold by
//! identity. Operations by literals become wiring: extraction and concatenation.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Rewriter;
use crate::{BvOp, Op, Sort, Store, Term, deep};

/// Sums and products with more parts than this are not flattened.
const MAX_PARTS: usize = 64;

pub(super) fn simplify(store: &mut Store, op: BvOp, args: &[Term]) -> Option<Term> {
    if let Some(value) = store.fold_bitvec(op, args) {
        return Some(value);
    }
    let (first, last) = (args[0], args[args.len() - 1]);
    match op {
        BvOp::Add | BvOp::Neg | BvOp::Mul => ring(store, op, first, last),
        BvOp::Not => operand(store, BvOp::Not, first),
        BvOp::And | BvOp::Or | BvOp::Xor => bitwise(store, op, first, last),
        BvOp::Shl | BvOp::Lshr | BvOp::Ashr => shift(store, op, first, last),
        BvOp::Udiv | BvOp::Urem => division(store, op, first, last),
        BvOp::Ult | BvOp::Slt => comparison(store, op, first, last),
        BvOp::Concat => rejoin(store, first, last),
        BvOp::Extract(high, low) => extraction(store, high, low, first),
        BvOp::SignExtend(extra) => (extra == 0).then_some(first),
        BvOp::ToNat => to_natural(store, first),
        BvOp::FromInt(target) => operand(store, BvOp::ToNat, first).map(|bits| resize(store, bits, target)),
    }
}

/// Decides an equation whose sides differ by a literal.
pub(super) fn equality(store: &Store, left: Term, right: Term) -> Option<Term> {
    let mut difference = Sum::new(width(store, left));
    difference.add(store, left, BigInt::one())?;
    difference.add(store, right, -BigInt::one())?;
    difference.parts.is_empty().then(|| Term::from_bool(difference.constant.is_zero()))
}

fn width(store: &Store, term: Term) -> u32 {
    store.bit_width(store.sort(term)).expect("the term is a bit-vector")
}

fn literal(store: &Store, term: Term) -> Option<BigInt> {
    store.number(term).map(|value| value.to_bigint())
}

fn zeros(store: &mut Store, width: u32) -> Term {
    store.bitvec(width, &BigInt::zero())
}

fn ones(store: &mut Store, width: u32) -> Term {
    store.bitvec(width, &-BigInt::one())
}

/// The argument of `term`, if it applies the unary `op`.
fn operand(store: &Store, op: BvOp, term: Term) -> Option<Term> {
    (store.op(term) == Op::Bv(op)).then(|| store.arg(term, 0))
}

fn build(store: &mut Store, op: BvOp, args: &[Term]) -> Term {
    deep(|| Rewriter::step(store, Op::Bv(op), args))
}

/// The low bits of a term, or the term with leading zeros.
fn resize(store: &mut Store, term: Term, target: u32) -> Term {
    match target.checked_sub(width(store, term)) {
        None | Some(0) => build(store, BvOp::Extract(target - 1, 0), &[term]),
        Some(extra) => {
            let padding = zeros(store, extra);
            build(store, BvOp::Concat, &[padding, term])
        }
    }
}

/// A linear combination modulo a power of two.
struct Sum {
    modulus: BigInt,
    parts: BTreeMap<Term, BigInt>,
    constant: BigInt,
}

impl Sum {
    fn new(width: u32) -> Self {
        Self { modulus: BigInt::one() << width, parts: BTreeMap::new(), constant: BigInt::zero() }
    }

    /// Adds a multiple of a term, unless it is too large to flatten.
    fn add(&mut self, store: &Store, term: Term, weight: BigInt) -> Option<()> {
        let mut pending = vec![(term, weight)];
        for _ in 0..2 * MAX_PARTS {
            let Some((term, weight)) = pending.pop() else { return Some(()) };
            match (store.op(term), store.args(term)) {
                (Op::BitVec(..), _) => {
                    self.constant = (&self.constant + weight * literal(store, term)?).mod_floor(&self.modulus);
                }
                (Op::Bv(BvOp::Add), &[left, right]) => pending.extend([(left, weight.clone()), (right, weight)]),
                (Op::Bv(BvOp::Neg), &[inner]) => pending.push((inner, -weight)),
                (Op::Bv(BvOp::Not), &[inner]) => {
                    self.constant = (&self.constant - &weight).mod_floor(&self.modulus);
                    pending.push((inner, -weight));
                }
                (Op::Bv(BvOp::Mul), &[factor, inner]) if store.is_constant(factor) => {
                    pending.push((inner, weight * literal(store, factor)?));
                }
                _ => {
                    let total = (self.parts.remove(&term).unwrap_or_default() + weight).mod_floor(&self.modulus);
                    self.parts.extend((!total.is_zero()).then_some((term, total)));
                }
            }
        }
        None
    }

    fn into_term(self, store: &mut Store, width: u32) -> Term {
        let mut summands = Vec::new();
        for (term, weight) in self.parts {
            // A small negative weight has far fewer set bits as a negation.
            let weight = if &weight * 2 > self.modulus { weight - &self.modulus } else { weight };
            let factor = store.bitvec(width, &weight.abs());
            let multiple = if weight.abs().is_one() { term } else { store.make(Op::Bv(BvOp::Mul), &[factor, term]) };
            summands.push(if weight.is_negative() { store.make(Op::Bv(BvOp::Neg), &[multiple]) } else { multiple });
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(store.bitvec(width, &self.constant));
        }
        summands[1..].iter().fold(summands[0], |sum, &summand| store.make(Op::Bv(BvOp::Add), &[sum, summand]))
    }
}

fn ring(store: &mut Store, op: BvOp, first: Term, last: Term) -> Option<Term> {
    let width = width(store, first);
    let mut sum = Sum::new(width);
    match (op, literal(store, first), literal(store, last)) {
        (BvOp::Neg, ..) => sum.add(store, first, -BigInt::one())?,
        (BvOp::Add, ..) => sum.add(store, first, BigInt::one()).and_then(|()| sum.add(store, last, BigInt::one()))?,
        (_, Some(factor), _) => sum.add(store, last, factor)?,
        (_, _, Some(factor)) => sum.add(store, first, factor)?,
        _ => {
            let (mut left, mut right) = (Sum::new(width), Sum::new(width));
            left.add(store, first, BigInt::one())?;
            right.add(store, last, BigInt::one())?;
            // Each monomial costs a multiplier, so only small products are multiplied out.
            if left.parts.len() * right.parts.len() > 4 {
                return Some(store.make(Op::Bv(op), &[first.min(last), first.max(last)]));
            }
            sum.add(store, last, left.constant)?;
            for (&factor, weight) in &left.parts {
                sum.add(store, factor, weight * &right.constant)?;
                for (&other, other_weight) in &right.parts {
                    let product = monomial(store, factor, other)?;
                    sum.add(store, product, weight * other_weight)?;
                }
            }
        }
    }
    Some(sum.into_term(store, width))
}

/// The product of two terms with its factors sorted, unless there are too many.
fn monomial(store: &mut Store, left: Term, right: Term) -> Option<Term> {
    let (mut pending, mut factors) = (vec![left, right], Vec::new());
    while let Some(term) = pending.pop() {
        if store.op(term) == Op::Bv(BvOp::Mul) {
            pending.extend(store.args(term))
        } else {
            factors.push(term)
        }
        if factors.len() + pending.len() > MAX_PARTS {
            return None;
        }
    }
    factors.sort_unstable();
    factors.into_iter().reduce(|product, factor| store.make(Op::Bv(BvOp::Mul), &[product, factor]))
}

fn bitwise(store: &mut Store, op: BvOp, left: Term, right: Term) -> Option<Term> {
    let width = width(store, left);
    let (none, all) = (zeros(store, width), ones(store, width));
    let are_opposite = operand(store, BvOp::Not, left) == Some(right) || operand(store, BvOp::Not, right) == Some(left);
    let beside = |special: Term| (left == special).then_some(right).or((right == special).then_some(left));
    let (neutral, absorbing) = if op == BvOp::And { (all, none) } else { (none, all) };
    match (op, beside(absorbing)) {
        _ if are_opposite => Some(absorbing),
        _ if left == right => Some(if op == BvOp::Xor { none } else { left }),
        (BvOp::Xor, Some(other)) => Some(build(store, BvOp::Not, &[other])),
        (_, Some(_)) => Some(absorbing),
        _ => beside(neutral).or_else(|| (left > right).then(|| store.make(Op::Bv(op), &[right, left]))),
    }
}

fn shift(store: &mut Store, op: BvOp, value: Term, amount: Term) -> Option<Term> {
    let width = width(store, value);
    if value == zeros(store, width) {
        return Some(value);
    }
    let amount = literal(store, amount)?.to_u32().unwrap_or(width).min(width);
    Some(match op {
        _ if amount == 0 => value,
        BvOp::Ashr => {
            let amount = amount.min(width - 1);
            let kept = build(store, BvOp::Extract(width - 1, amount), &[value]);
            build(store, BvOp::SignExtend(amount), &[kept])
        }
        _ if amount == width => zeros(store, width),
        BvOp::Lshr => {
            let kept = build(store, BvOp::Extract(width - 1, amount), &[value]);
            resize(store, kept, width)
        }
        _ => {
            let parts = [resize(store, value, width - amount), zeros(store, amount)];
            build(store, BvOp::Concat, &parts)
        }
    })
}

/// Division by zero or by a power of two.
fn division(store: &mut Store, op: BvOp, dividend: Term, divisor: Term) -> Option<Term> {
    let width = width(store, dividend);
    let divisor = literal(store, divisor)?;
    let Some(exponent) = divisor.trailing_zeros() else {
        return Some(if op == BvOp::Udiv { ones(store, width) } else { dividend });
    };
    match op {
        _ if divisor.bits() != exponent + 1 => None,
        BvOp::Udiv => {
            let amount = store.bitvec(width, &exponent.into());
            shift(store, BvOp::Lshr, dividend, amount)
        }
        _ if exponent == 0 => Some(zeros(store, width)),
        _ => {
            let low = resize(store, dividend, exponent as u32);
            Some(resize(store, low, width))
        }
    }
}

fn comparison(store: &mut Store, op: BvOp, left: Term, right: Term) -> Option<Term> {
    let width = width(store, left);
    let least = if op == BvOp::Ult { BigInt::zero() } else { BigInt::one() << (width - 1) };
    let (greatest, least) = (store.bitvec(width, &(&least - 1)), store.bitvec(width, &least));
    (left == right || right == least || left == greatest).then_some(Term::FALSE)
}

/// Joins adjacent extractions from one term.
fn rejoin(store: &mut Store, upper: Term, lower: Term) -> Option<Term> {
    let (Op::Bv(BvOp::Extract(high, above)), Op::Bv(BvOp::Extract(below, low))) = (store.op(upper), store.op(lower))
    else {
        return None;
    };
    let whole = store.arg(upper, 0);
    (above == below + 1 && whole == store.arg(lower, 0)).then(|| build(store, BvOp::Extract(high, low), &[whole]))
}

fn extraction(store: &mut Store, high: u32, low: u32, term: Term) -> Option<Term> {
    if high - low + 1 == width(store, term) {
        return Some(term);
    }
    let (range, inner) = match (store.op(term), store.args(term)) {
        (Op::Bv(BvOp::Extract(_, offset)), &[inner]) => ((high + offset, low + offset), inner),
        (Op::Bv(BvOp::SignExtend(_)), &[inner]) if high < width(store, inner) => ((high, low), inner),
        (Op::Bv(BvOp::Concat), &[_, lower]) if high < width(store, lower) => ((high, low), lower),
        (Op::Bv(BvOp::Concat), &[upper, lower]) => {
            let offset = width(store, lower);
            ((high - offset, low.checked_sub(offset)?), upper)
        }
        _ => return None,
    };
    Some(build(store, BvOp::Extract(range.0, range.1), &[inner]))
}

fn to_natural(store: &mut Store, bits: Term) -> Option<Term> {
    match (store.op(bits), store.args(bits)) {
        (Op::Bv(BvOp::FromInt(width)), &[number]) => {
            let modulus = store.numeric((BigInt::one() << width).into(), Sort::INT);
            Some(Rewriter::step(store, Op::Mod, &[number, modulus]))
        }
        (Op::Bv(BvOp::Concat), &[upper, lower]) if literal(store, upper)?.is_zero() => {
            Some(build(store, BvOp::ToNat, &[lower]))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: u32 = 4;

    fn random_term(store: &mut Store, random: &mut u64, leaves: &[Term], depth: u32) -> Term {
        use BvOp::*;
        *random = crate::hash_of(&(*random, depth));
        let choice = *random as usize;
        if depth == 0 {
            return if choice % 3 == 2 { store.bitvec(WIDTH, &(choice / 3).into()) } else { leaves[choice % 3] };
        }
        let [left, right] =
            [depth - 1, choice as u32 / 64 % depth].map(|depth| random_term(store, random, leaves, depth));
        let op =
            [Not, Neg, And, Or, Xor, Add, Add, Mul, Udiv, Urem, Shl, Lshr, Ashr, Concat, Ult, Slt, ToNat][choice % 17];
        let args = if matches!(op, Not | Neg | ToNat) { &[left][..] } else { &[left, right] };
        let term = store.make(Op::Bv(op), args);
        let low = choice as u32 / 32 % (WIDTH + 1);
        match op {
            Concat => store.make(Op::Bv(Extract(low + WIDTH - 1, low)), &[term]),
            Ult | Slt => store.ite(term, left, right),
            ToNat => store.make(Op::Bv(FromInt(WIDTH)), &[term]),
            _ => term,
        }
    }

    #[test]
    fn rewriting_keeps_values() {
        let (mut store, mut random) = (Store::new(), 1);
        let sort = store.bitvec_sort(WIDTH);
        let leaves = ["x", "y"].map(|name| store.fresh_var(name, sort));
        for round in 0..3000 {
            let term = random_term(&mut store, &mut random, &leaves, 3);
            let rewritten = Rewriter::default().rewrite(&mut store, term);
            let values = [round, round / 16].map(|value| store.bitvec(WIDTH, &value.into()));
            let [expected, actual] = [term, rewritten].map(|term| {
                let ground = store.substitute(term, &leaves, &values);
                Rewriter::default().rewrite(&mut store, ground)
            });
            assert_eq!(actual, expected, "round {round}");
        }
    }

    #[test]
    fn multiplication_distributes_by_identity() {
        let mut store = Store::new();
        let sort = store.bitvec_sort(64);
        let [x, y, z] = ["x", "y", "z"].map(|name| store.fresh_constant(name, sort));
        let mut apply = |op, left, right| build(&mut store, op, &[left, right]);
        let (sum, first, second) = (apply(BvOp::Add, y, z), apply(BvOp::Mul, z, x), apply(BvOp::Mul, x, y));
        assert_eq!(apply(BvOp::Mul, x, sum), apply(BvOp::Add, first, second));
    }
}
