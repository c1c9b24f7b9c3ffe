//! Rules for the connectives, if-then-else and equality.

use super::{arithmetic, bitvec, structure};
use crate::{Op, Set, Sort, Store, Term, Terms};

/// Nested junctions wider than this stay nested, or a long chain would flatten in quadratic time.
const MAX_FLATTENED: usize = 24;
/// Up to this many operands, a scan finds duplicates faster than a hash set.
const MAX_SCANNED: usize = 16;

/// A flat `And` or `Or` without constants, duplicates or complementary operands.
pub(super) fn junction(store: &mut Store, op: Op, args: &[Term]) -> Term {
    let absorbing = Term::from_bool(op == Op::Or);
    let mut kept = Terms::new();
    let mut signed: smallvec::SmallVec<[(Term, bool); MAX_SCANNED]> = smallvec::SmallVec::new();
    let mut overflow = Set::default();
    for arg in args {
        let is_nested = store.op(*arg) == op && store.args(*arg).len() <= MAX_FLATTENED;
        for &operand in if is_nested { store.args(*arg) } else { std::slice::from_ref(arg) } {
            let (atom, positive) = store.strip_not(operand);
            let has = |sign: bool| signed.contains(&(atom, sign)) || overflow.contains(&(atom, sign));
            if has(!positive) {
                return absorbing;
            } else if has(positive) {
                continue;
            } else if signed.len() < MAX_SCANNED {
                signed.push((atom, positive));
            } else {
                overflow.insert((atom, positive));
            }
            kept.push(operand);
        }
    }
    if op == Op::Or { store.or(&kept) } else { store.and(&kept) }
}

pub(super) fn ite(store: &mut Store, condition: Term, then: Term, otherwise: Term) -> Term {
    let (condition, positive) = store.strip_not(condition);
    let (then, otherwise) = if positive { (then, otherwise) } else { (otherwise, then) };
    let decided = |branch: Term, holds: bool| match (store.op(branch), store.args(branch)) {
        _ if branch == condition => Term::from_bool(holds),
        (Op::Ite, &[inner, yes, no]) if inner == condition => {
            if holds {
                yes
            } else {
                no
            }
        }
        _ => branch,
    };
    let (then, otherwise) = (decided(then, true), decided(otherwise, false));
    let (constant, taken_if, other) = match (then.as_bool(), otherwise.as_bool()) {
        (Some(value), _) => (value, true, otherwise),
        (_, Some(value)) => (value, false, then),
        _ => return store.ite(condition, then, otherwise),
    };
    let guard = store.signed(condition, taken_if == constant);
    junction(store, if constant { Op::Or } else { Op::And }, &[guard, other])
}

pub(super) fn equality(store: &mut Store, left: Term, right: Term) -> Term {
    if left == right || store.is_constant(left) && store.is_constant(right) {
        return Term::from_bool(left == right);
    }
    let simplified = match store.sort(left) {
        Sort::BOOL => Some(equivalence(store, left, right)),
        Sort::INT | Sort::REAL => arithmetic::equality(store, left, right),
        sort if store.bit_width(sort).is_some() => bitvec::equality(store, left, right),
        _ => structure::equality(store, left, right),
    };
    simplified.unwrap_or_else(|| ordered_equality(store, left, right))
}

/// An equality whose sides are ordered: a constant on the right, else the older term on the left.
pub(super) fn ordered_equality(store: &mut Store, left: Term, right: Term) -> Term {
    let rank = |term: Term| (store.is_constant(term), term);
    if rank(left) <= rank(right) { store.eq(left, right) } else { store.eq(right, left) }
}

fn equivalence(store: &mut Store, left: Term, right: Term) -> Term {
    match (left.as_bool(), right.as_bool()) {
        (Some(value), _) => store.signed(right, value),
        (_, Some(value)) => store.signed(left, value),
        _ => {
            let ((left, left_sign), (right, right_sign)) = (store.strip_not(left), store.strip_not(right));
            let equal = ordered_equality(store, left, right);
            store.signed(equal, left_sign == right_sign)
        }
    }
}

pub(super) fn distinct(store: &mut Store, args: &[Term]) -> Option<Term> {
    if let &[left, right] = args {
        let equal = equality(store, left, right);
        return Some(store.not(equal));
    }
    let has_duplicate = args.iter().collect::<Set<_>>().len() < args.len();
    if has_duplicate || store.sort_size(store.sort(args[0])).is_some_and(|size| size < args.len() as u64) {
        return Some(Term::FALSE);
    }
    args.iter().all(|&arg| store.is_constant(arg)).then_some(Term::TRUE)
}
