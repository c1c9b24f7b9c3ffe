//! Bit-vector literals, and the meaning of the primitive operators on them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::{Sort, Store, Term};
use crate::{BvOp, Op};

impl Store {
    /// The bit-vector literal for `value` modulo 2 to the `width`. The width must be in range.
    pub fn bitvec(&mut self, width: u32, value: &BigInt) -> Term {
        let numeral = self.numeral(value.mod_floor(&(BigInt::one() << width)).into());
        self.make(Op::BitVec(width, numeral), &[])
    }

    /// The value of a well-sorted application of `op`, if all its arguments are literals.
    pub fn fold_bitvec(&mut self, op: BvOp, args: &[Term]) -> Option<Term> {
        let (first, last) = (*args.first()?, *args.last()?);
        let (a, b) = (self.number(first)?.to_bigint(), self.number(last)?.to_bigint());
        let width = self.bit_width(self.sort(first)).unwrap_or(0);
        let signed = |value: &BigInt| {
            if value.bit(u64::from(width) - 1) { value - (BigInt::one() << width) } else { value.clone() }
        };
        let shift = b.to_u32().unwrap_or(width).min(width);
        let (width, value) = match op {
            BvOp::Ult => return Some(Term::from_bool(a < b)),
            BvOp::Slt => return Some(Term::from_bool(signed(&a) < signed(&b))),
            BvOp::ToNat => return Some(self.numeric(a.into(), Sort::INT)),
            BvOp::Not => (width, !a),
            BvOp::Neg => (width, -a),
            BvOp::And => (width, a & b),
            BvOp::Or => (width, a | b),
            BvOp::Xor => (width, a ^ b),
            BvOp::Add => (width, a + b),
            BvOp::Mul => (width, a * b),
            BvOp::Udiv => (width, if b.is_zero() { -BigInt::one() } else { a / b }),
            BvOp::Urem => (width, if b.is_zero() { a } else { a % b }),
            BvOp::Shl => (width, a << shift),
            BvOp::Lshr => (width, a >> shift),
            BvOp::Ashr => (width, signed(&a) >> shift),
            BvOp::Concat => {
                let low_width = self.bit_width(self.sort(last))?;
                (width + low_width, (a << low_width) | b)
            }
            BvOp::Extract(high, low) => (high - low + 1, a >> low),
            BvOp::SignExtend(extra) => (width + extra, signed(&a)),
            BvOp::FromInt(width) => (width, a),
        };
        Some(self.bitvec(width, &value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folds_as_smt_lib_defines() {
        let mut store = Store::new();
        for (op, a, b, expected) in [
            (BvOp::Add, 15, 2, 1),
            (BvOp::Udiv, 5, 0, 15),
            (BvOp::Urem, 5, 0, 5),
            (BvOp::Shl, 3, 9, 0),
            (BvOp::Ashr, 8, 2, 14),
            (BvOp::Ashr, 8, 15, 15),
        ] {
            let [a, b, expected] = [a, b, expected].map(|value| store.bitvec(4, &BigInt::from(value)));
            assert_eq!(store.fold_bitvec(op, &[a, b]), Some(expected), "{op:?}");
        }
    }
}
