//! Axioms that connect bit-vectors with integers.

use num_bigint::BigInt;
use tertium_terms::{BvOp, Op, Sort, Store, Term};

fn width(store: &Store, bits: Term) -> u32 {
    store.bit_width(store.sort(bits)).expect("the term is a bit-vector")
}

fn power_of_two(store: &mut Store, exponent: u32) -> Term {
    store.numeric((BigInt::from(1) << exponent).into(), Sort::INT)
}

fn natural(store: &mut Store, bits: Term) -> Term {
    store.fold_bitvec(BvOp::ToNat, &[bits]).unwrap_or_else(|| store.make(Op::Bv(BvOp::ToNat), &[bits]))
}

/// That an equation or unsigned comparison holds exactly when it does between the values.
pub fn same_order(store: &mut Store, atom: Term) -> Term {
    let [left, right] = [0, 1].map(|side| natural(store, store.arg(atom, side)));
    let numeric = if store.op(atom) == Op::Eq { store.eq(left, right) } else { store.lt(left, right) };
    store.eq(atom, numeric)
}

/// What arithmetic can know about a `ToNat` term without its bits.
pub fn word_level_facts(store: &mut Store, number: Term) -> Term {
    let bits = store.arg(number, 0);
    let (zero, modulus) = (store.int(0), power_of_two(store, width(store, bits)));
    let mut facts = vec![store.le(zero, number), store.lt(number, modulus)];
    facts.extend(unreduced_value(store, bits).map(|value| {
        let reduced = store.make(Op::Mod, &[value, modulus]);
        store.eq(number, reduced)
    }));
    store.and(&facts)
}

/// A linear term that equals the value of `bits` modulo its range, where the operator allows one.
fn unreduced_value(store: &mut Store, bits: Term) -> Option<Term> {
    let Op::Bv(op) = store.op(bits) else { return None };
    let args = store.arg_list(bits);
    let value = |store: &mut Store, index: usize| natural(store, args[index]);
    let is_by_literal = store.number(args[args.len() - 1]).is_some_and(|literal| !literal.is_zero());
    let (op, operands) = match op {
        BvOp::Add => (Op::Add, [value(store, 0), value(store, 1)]),
        BvOp::Neg => (Op::Mul, [store.int(-1), value(store, 0)]),
        BvOp::Mul if store.is_constant(args[0]) => (Op::Mul, [value(store, 0), value(store, 1)]),
        BvOp::Udiv if is_by_literal => (Op::IntDiv, [value(store, 0), value(store, 1)]),
        BvOp::Urem if is_by_literal => (Op::Mod, [value(store, 0), value(store, 1)]),
        BvOp::Concat => {
            let upper = [power_of_two(store, width(store, args[1])), value(store, 0)];
            (Op::Add, [store.mul(&upper), value(store, 1)])
        }
        _ => return None,
    };
    Some(store.make(op, &operands))
}

/// The exact meaning of a `ToNat` or `FromInt` term, through the values of single bits.
pub fn definition(store: &mut Store, conversion: Term) -> Term {
    let argument = store.arg(conversion, 0);
    let (bits, number) = match store.op(conversion) {
        Op::Bv(BvOp::FromInt(width)) => {
            let modulus = power_of_two(store, width);
            (conversion, store.make(Op::Mod, &[argument, modulus]))
        }
        _ => (argument, conversion),
    };
    if width(store, bits) == 1 {
        let (set, zero) = (store.bitvec(1, &1.into()), store.int(0));
        let (is_set, is_positive) = (store.eq(bits, set), store.lt(zero, number));
        return store.eq(is_set, is_positive);
    }
    let positions = 0..width(store, bits);
    let weighted = |position: u32| {
        let bit = store.make(Op::Bv(BvOp::Extract(position, position)), &[bits]);
        let factors = [power_of_two(store, position), natural(store, bit)];
        store.mul(&factors)
    };
    let summands: Vec<Term> = positions.map(weighted).collect();
    let sum = store.add(&summands);
    store.eq(number, sum)
}
