//! SMT-LIB's bit-vector operators, defined through the store's primitive ones.

use num_bigint::BigInt;
use tertium_terms::{BvOp, MAX_BIT_WIDTH, Op, Sort, SortError, Store, Term};

use super::{Built, convert_all, exactly, fold_op, mismatch};

/// A bit-vector operator of SMT-LIB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BvBuiltin {
    /// An operator that the store has.
    Primitive(BvOp),
    /// `bvnand`, `bvnor` or `bvxnor`: the complement of a primitive.
    Complement(BvOp),
    /// `bvsub`.
    Sub,
    /// `bvcomp`.
    Comp,
    /// `bvsdiv`.
    SignedDiv,
    /// `bvsrem`.
    SignedRem,
    /// `bvsmod`.
    SignedMod,
    /// `bvule` or `bvsle`, given by its strict order.
    AtMost(BvOp),
    /// `bvugt` or `bvsgt`.
    Above(BvOp),
    /// `bvuge` or `bvsge`.
    AtLeast(BvOp),
    /// `zero_extend`.
    ZeroExtend(u32),
    /// `repeat`.
    Repeat(u32),
    /// `rotate_left`.
    RotateLeft(u32),
    /// `rotate_right`.
    RotateRight(u32),
    /// `sbv_to_int`.
    ToSignedInt,
    /// `bvredor`.
    AnyBit,
    /// `bvredand`.
    AllBits,
    /// `bvnego`.
    NegOverflow,
    /// `bvsdivo`.
    DivOverflow,
    /// `bvuaddo`, `bvsaddo`, `bvumulo` or `bvsmulo`.
    Overflow {
        /// Addition or multiplication.
        operation: BvOp,
        /// Whether the arguments are read in two's complement.
        signed: bool,
    },
    /// `bvssubo`.
    SignedSubOverflow,
}

impl BvBuiltin {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "concat" => Self::Primitive(BvOp::Concat),
            "bvnot" => Self::Primitive(BvOp::Not),
            "bvneg" => Self::Primitive(BvOp::Neg),
            "bvand" => Self::Primitive(BvOp::And),
            "bvor" => Self::Primitive(BvOp::Or),
            "bvxor" => Self::Primitive(BvOp::Xor),
            "bvadd" => Self::Primitive(BvOp::Add),
            "bvmul" => Self::Primitive(BvOp::Mul),
            "bvudiv" => Self::Primitive(BvOp::Udiv),
            "bvurem" => Self::Primitive(BvOp::Urem),
            "bvshl" => Self::Primitive(BvOp::Shl),
            "bvlshr" => Self::Primitive(BvOp::Lshr),
            "bvashr" => Self::Primitive(BvOp::Ashr),
            "bvult" | "bvusubo" => Self::Primitive(BvOp::Ult),
            "bvslt" => Self::Primitive(BvOp::Slt),
            "bv2nat" | "bv2int" | "ubv_to_int" => Self::Primitive(BvOp::ToNat),
            "bvnand" => Self::Complement(BvOp::And),
            "bvnor" => Self::Complement(BvOp::Or),
            "bvxnor" => Self::Complement(BvOp::Xor),
            "bvsub" => Self::Sub,
            "bvcomp" => Self::Comp,
            "bvsdiv" => Self::SignedDiv,
            "bvsrem" => Self::SignedRem,
            "bvsmod" => Self::SignedMod,
            "bvule" => Self::AtMost(BvOp::Ult),
            "bvsle" => Self::AtMost(BvOp::Slt),
            "bvugt" => Self::Above(BvOp::Ult),
            "bvsgt" => Self::Above(BvOp::Slt),
            "bvuge" => Self::AtLeast(BvOp::Ult),
            "bvsge" => Self::AtLeast(BvOp::Slt),
            "sbv_to_int" => Self::ToSignedInt,
            "bvredor" => Self::AnyBit,
            "bvredand" => Self::AllBits,
            "bvnego" => Self::NegOverflow,
            "bvsdivo" => Self::DivOverflow,
            "bvuaddo" => Self::Overflow { operation: BvOp::Add, signed: false },
            "bvsaddo" => Self::Overflow { operation: BvOp::Add, signed: true },
            "bvumulo" => Self::Overflow { operation: BvOp::Mul, signed: false },
            "bvsmulo" => Self::Overflow { operation: BvOp::Mul, signed: true },
            "bvssubo" => Self::SignedSubOverflow,
            _ => return None,
        })
    }

    /// The operator `(_ name indices...)`.
    pub(in crate::smtlib) fn indexed(name: &str, indices: &[u32]) -> Option<Self> {
        Some(match (name, indices) {
            ("extract", &[high, low]) => Self::Primitive(BvOp::Extract(high, low)),
            ("sign_extend", &[extra]) => Self::Primitive(BvOp::SignExtend(extra)),
            ("int2bv" | "int_to_bv" | "nat2bv", &[width]) => Self::Primitive(BvOp::FromInt(width)),
            ("zero_extend", &[extra]) => Self::ZeroExtend(extra),
            ("repeat", &[count]) => Self::Repeat(count),
            ("rotate_left", &[distance]) => Self::RotateLeft(distance),
            ("rotate_right", &[distance]) => Self::RotateRight(distance),
            _ => return None,
        })
    }

    pub(super) fn apply(self, store: &mut Store, args: &mut [Term]) -> Built {
        use BvOp::{Add, And, Concat, Mul, Or, Xor};
        match self {
            Self::Primitive(op @ (Concat | And | Or | Xor | Add | Mul)) => return fold_op(store, Op::Bv(op), args),
            Self::Primitive(op) => return store.try_make(Op::Bv(op), args),
            _ => {}
        }
        let first = *args.first().ok_or(SortError::Arity { expected: 1, found: 0 })?;
        let sort = store.sort(first);
        let width = store.bit_width(sort).ok_or_else(|| mismatch(store, first, 0, "a bit-vector"))?;
        convert_all(store, args, sort, 0)?;
        let mut words = Words { store, width };
        match self {
            Self::ZeroExtend(extra) => words.extend(exactly::<1>(args)?[0], extra, false),
            Self::Repeat(count) => words.repeat(exactly::<1>(args)?[0], count),
            Self::RotateLeft(distance) => Ok(words.rotate_left(exactly::<1>(args)?[0], distance % width)),
            Self::RotateRight(distance) => {
                Ok(words.rotate_left(exactly::<1>(args)?[0], (width - distance % width) % width))
            }
            Self::ToSignedInt => Ok(words.signed_value(exactly::<1>(args)?[0])),
            Self::NegOverflow => Ok(words.is_least(exactly::<1>(args)?[0])),
            Self::AnyBit | Self::AllBits => {
                let is_all = self == Self::AllBits;
                let is_extreme = words.equals(exactly::<1>(args)?[0], if is_all { -1 } else { 0 });
                let holds = words.store.signed(is_extreme, is_all);
                Ok(words.bit(holds))
            }
            _ => words.binary(self, exactly(args)?),
        }
    }
}

/// Builds terms over bit-vectors of one width.
struct Words<'a> {
    store: &'a mut Store,
    width: u32,
}

impl Words<'_> {
    fn binary(&mut self, operator: BvBuiltin, [left, right]: [Term; 2]) -> Built {
        Ok(match operator {
            BvBuiltin::Complement(op) => {
                let plain = self.make(op, &[left, right]);
                self.make(BvOp::Not, &[plain])
            }
            BvBuiltin::Comp => {
                let equal = self.store.eq(left, right);
                self.bit(equal)
            }
            BvBuiltin::Above(less) => self.make(less, &[right, left]),
            BvBuiltin::AtMost(less) => {
                let above = self.make(less, &[right, left]);
                self.store.not(above)
            }
            BvBuiltin::AtLeast(less) => {
                let below = self.make(less, &[left, right]);
                self.store.not(below)
            }
            BvBuiltin::SignedDiv => {
                let quotient = self.on_magnitudes(BvOp::Udiv, left, right);
                let differ = self.signs_differ(left, right);
                self.negate_if(differ, quotient)
            }
            BvBuiltin::SignedRem => self.signed_remainder(left, right),
            BvBuiltin::SignedMod => {
                let remainder = self.signed_remainder(left, right);
                let (is_exact, differ) = (self.equals(remainder, 0), self.signs_differ(left, right));
                let shifted = self.make(BvOp::Add, &[remainder, right]);
                let inexact = self.store.ite(differ, shifted, remainder);
                self.store.ite(is_exact, remainder, inexact)
            }
            BvBuiltin::DivOverflow => {
                let conditions = [self.is_least(left), self.equals(right, -1)];
                self.store.and(&conditions)
            }
            BvBuiltin::SignedSubOverflow => {
                let difference = self.subtract(left, right);
                let conditions = [self.signs_differ(left, right), self.signs_differ(left, difference)];
                self.store.and(&conditions)
            }
            BvBuiltin::Overflow { operation, signed } => {
                let extra = if operation == BvOp::Mul { self.width } else { 1 };
                let wide = [self.extend(left, extra, signed)?, self.extend(right, extra, signed)?];
                let (exact, wrapped) = (self.make(operation, &wide), self.make(operation, &[left, right]));
                let wrapped = self.extend(wrapped, extra, signed)?;
                self.store.ne(exact, wrapped)
            }
            _ => self.subtract(left, right),
        })
    }

    fn make(&mut self, op: BvOp, args: &[Term]) -> Term {
        self.store.make(Op::Bv(op), args)
    }

    fn subtract(&mut self, left: Term, right: Term) -> Term {
        let negated = self.make(BvOp::Neg, &[right]);
        self.make(BvOp::Add, &[left, negated])
    }

    fn equals(&mut self, word: Term, value: impl Into<BigInt>) -> Term {
        let literal = self.store.bitvec(self.width, &value.into());
        self.store.eq(word, literal)
    }

    /// Whether the word is the most negative one.
    fn is_least(&mut self, word: Term) -> Term {
        self.equals(word, BigInt::from(1) << (self.width - 1))
    }

    fn bit(&mut self, formula: Term) -> Term {
        let [zero, one] = [0, 1].map(|value| self.store.bitvec(1, &value.into()));
        self.store.ite(formula, one, zero)
    }

    fn is_negative(&mut self, word: Term) -> Term {
        let sign = self.make(BvOp::Extract(self.width - 1, self.width - 1), &[word]);
        let one = self.store.bitvec(1, &1.into());
        self.store.eq(sign, one)
    }

    fn signs_differ(&mut self, left: Term, right: Term) -> Term {
        let (left, right) = (self.is_negative(left), self.is_negative(right));
        self.store.ne(left, right)
    }

    fn negate_if(&mut self, condition: Term, word: Term) -> Term {
        let negated = self.make(BvOp::Neg, &[word]);
        self.store.ite(condition, negated, word)
    }

    fn on_magnitudes(&mut self, op: BvOp, left: Term, right: Term) -> Term {
        let magnitudes = [left, right].map(|word| {
            let is_negative = self.is_negative(word);
            self.negate_if(is_negative, word)
        });
        self.make(op, &magnitudes)
    }

    fn signed_remainder(&mut self, left: Term, right: Term) -> Term {
        let (remainder, is_negative) = (self.on_magnitudes(BvOp::Urem, left, right), self.is_negative(left));
        self.negate_if(is_negative, remainder)
    }

    fn signed_value(&mut self, word: Term) -> Term {
        let (natural, is_negative) = (self.make(BvOp::ToNat, &[word]), self.is_negative(word));
        let modulus = self.store.numeric((BigInt::from(1) << self.width).into(), Sort::INT);
        let wrapped = self.store.sub(natural, modulus);
        self.store.ite(is_negative, wrapped, natural)
    }

    fn extend(&mut self, word: Term, extra: u32, signed: bool) -> Built {
        match extra {
            0 => Ok(word),
            _ if extra > MAX_BIT_WIDTH => Err(SortError::BitRange),
            _ if signed => self.store.try_make(Op::Bv(BvOp::SignExtend(extra)), &[word]),
            _ => {
                let zeros = self.store.bitvec(extra, &0.into());
                self.store.try_make(Op::Bv(BvOp::Concat), &[zeros, word])
            }
        }
    }

    fn repeat(&mut self, word: Term, count: u32) -> Built {
        if count == 0 || count > MAX_BIT_WIDTH / self.width {
            return Err(SortError::BitRange);
        }
        Ok((1..count).fold(word, |repeated, _| self.make(BvOp::Concat, &[repeated, word])))
    }

    /// Rotates by less than the width.
    fn rotate_left(&mut self, word: Term, distance: u32) -> Term {
        if distance == 0 {
            return word;
        }
        let cut = self.width - distance;
        let high = self.make(BvOp::Extract(cut - 1, 0), &[word]);
        let low = self.make(BvOp::Extract(self.width - 1, cut), &[word]);
        self.make(BvOp::Concat, &[high, low])
    }
}
