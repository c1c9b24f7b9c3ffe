//! Word-level rules for bit-vectors.

use crate::{BvOp, Store, Term};

pub(super) fn simplify(store: &mut Store, op: BvOp, args: &[Term]) -> Option<Term> {
    store.fold_bitvec(op, args)
}
