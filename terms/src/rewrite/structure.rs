//! Rules for datatypes, arrays and sets.

use super::boolean;
use crate::{Op, Store, Term, Terms, deep};

/// The most constructors or writes that one rule looks through, which keeps each rule cheap.
const MAX_LOOKAHEAD: usize = 64;

pub(super) fn simplify(store: &mut Store, op: Op, args: &[Term]) -> Option<Term> {
    let (&first, &last) = (args.first()?, args.last()?);
    let is_empty = |set: Term| matches!(store.op(set), Op::EmptySet(_));
    match (op, store.op(first)) {
        (Op::Test(wanted), Op::Construct(found)) => Some(Term::from_bool(wanted == found)),
        (Op::Test(_), _) if store.constructors(store.sort(first)).len() == 1 => Some(Term::TRUE),
        (Op::Select(wanted, field), Op::Construct(found)) if wanted == found => Some(if store.is_on_cycle(first) {
            store.field_value(first, field as usize)
        } else {
            store.arg(first, field as usize)
        }),
        (Op::Read, _) => Some(read(store, first, last)),
        (Op::Write, _) if store.op(last) == Op::Read && store.args(last) == &args[..2] => Some(first),
        (Op::Write, Op::Write) if store.arg(first, 1) == args[1] => {
            Some(store.make(Op::Write, &[store.arg(first, 0), args[1], last]))
        }
        (Op::Member, _) if is_empty(last) => Some(Term::FALSE),
        (Op::Member, _) if store.op(last) == Op::Singleton => Some(boolean::equality(store, first, store.arg(last, 0))),
        (Op::Subset, _) if first == last || is_empty(first) => Some(Term::TRUE),
        (Op::Difference, _) if first == last => Some(store.make(Op::EmptySet(store.sort(first)), &[])),
        (Op::Union | Op::Difference, _) if is_empty(last) => Some(first),
        (Op::Intersection | Op::Difference, _) if is_empty(first) => Some(first),
        (Op::Union | Op::Intersection, _) if first == last || is_empty(first) || is_empty(last) => Some(last),
        _ => None,
    }
}

/// Reads through the writes whose index is evidently the same or different.
fn read(store: &mut Store, mut array: Term, index: Term) -> Term {
    for _ in 0..MAX_LOOKAHEAD {
        match (store.op(array), store.args(array)) {
            (Op::ConstArray(_), &[element]) => return element,
            (Op::Write, &[_, written, element]) if written == index => return element,
            (Op::Write, &[below, written, _]) if store.is_constant(written) && store.is_constant(index) => {
                array = below
            }
            _ => break,
        }
    }
    store.make(Op::Read, &[array, index])
}

/// Clash, injectivity and acyclicity of constructors.
pub(super) fn equality(store: &mut Store, left: Term, right: Term) -> Option<Term> {
    if store.is_cyclic(left) || store.is_cyclic(right) {
        return None;
    }
    let mut pairs = Vec::new();
    if !decompose(store, left, right, &mut pairs, &mut { MAX_LOOKAHEAD }) {
        return Some(Term::FALSE);
    }
    if pairs == [(left, right)] {
        return None;
    }
    let equality = |(left, right): (Term, Term)| match store.op(left) {
        // Left whole by the lookahead; going on could be exponential on shared terms.
        Op::Construct(_) if store.op(right) == store.op(left) => boolean::ordered_equality(store, left, right),
        _ => boolean::equality(store, left, right),
    };
    let equalities: Terms = pairs.into_iter().map(equality).collect();
    Some(boolean::junction(store, Op::And, &equalities))
}

/// Splits an equation into equations of fields, or returns false if it cannot hold.
fn decompose(store: &Store, left: Term, right: Term, pairs: &mut Vec<(Term, Term)>, fuel: &mut usize) -> bool {
    match (store.op(left), store.op(right)) {
        _ if left == right => true,
        (Op::Construct(first), Op::Construct(second)) if first != second => false,
        (Op::Construct(_), Op::Construct(_)) if *fuel > 0 => {
            *fuel -= 1;
            store.args(left).iter().zip(store.args(right)).all(|(&a, &b)| decompose(store, a, b, pairs, fuel))
        }
        _ => {
            pairs.push((left, right));
            !is_field_within(store, left.min(right), left.max(right), &mut { MAX_LOOKAHEAD })
        }
    }
}

/// Whether `part` lies in `whole` under inductive constructors only.
fn is_field_within(store: &Store, part: Term, whole: Term, fuel: &mut usize) -> bool {
    if *fuel == 0 || !matches!(store.op(whole), Op::Construct(_)) || !store.is_inductive(store.sort(whole)) {
        return false;
    }
    *fuel -= 1;
    store.args(whole).iter().any(|&field| field == part || deep(|| is_field_within(store, part, field, fuel)))
}
