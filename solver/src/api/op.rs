//! The operators of the theories.

use tertium_syntax::smtlib::{Builtin, BvBuiltin};
use tertium_terms::BvOp;

/// An operator for [`Solver::apply`](crate::Solver::apply), with the arguments and meaning that
/// it has in SMT-LIB. Where Int and Real meet, the Int is converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `not`.
    Not,
    /// `and`.
    And,
    /// `or`.
    Or,
    /// `xor`.
    Xor,
    /// `=>`.
    Implies,
    /// `=`.
    Eq,
    /// `distinct`.
    Distinct,
    /// `ite`: condition, then, else.
    Ite,
    /// `+`.
    Add,
    /// `-`; with one argument, the negative.
    Sub,
    /// `*`.
    Mul,
    /// `/`, on reals.
    Div,
    /// `div`, which leaves a remainder that is not negative.
    IntDiv,
    /// `mod`.
    Mod,
    /// `abs`.
    Abs,
    /// `<=`.
    Le,
    /// `<`.
    Lt,
    /// `>=`.
    Ge,
    /// `>`.
    Gt,
    /// `to_real`.
    ToReal,
    /// `to_int`, the floor.
    ToInt,
    /// `is_int`.
    IsInt,
    /// `select`: array, index.
    Select,
    /// `store`: array, index, element.
    Store,
    /// `set.singleton`.
    SetSingleton,
    /// `set.insert`: elements, then a set.
    SetInsert,
    /// `set.union`.
    SetUnion,
    /// `set.inter`.
    SetIntersection,
    /// `set.minus`.
    SetDifference,
    /// `set.member`: element, set.
    SetMember,
    /// `set.subset`.
    SetSubset,
    /// `bvnot`.
    BvNot,
    /// `bvneg`.
    BvNeg,
    /// `bvand`.
    BvAnd,
    /// `bvor`.
    BvOr,
    /// `bvxor`.
    BvXor,
    /// `bvadd`.
    BvAdd,
    /// `bvsub`.
    BvSub,
    /// `bvmul`.
    BvMul,
    /// `bvudiv`.
    BvUdiv,
    /// `bvurem`.
    BvUrem,
    /// `bvsdiv`.
    BvSdiv,
    /// `bvsrem`.
    BvSrem,
    /// `bvsmod`.
    BvSmod,
    /// `bvshl`.
    BvShl,
    /// `bvlshr`.
    BvLshr,
    /// `bvashr`.
    BvAshr,
    /// `bvult`.
    BvUlt,
    /// `bvslt`.
    BvSlt,
    /// `bvule`.
    BvUle,
    /// `bvsle`.
    BvSle,
    /// `concat`, the first argument in the high bits.
    BvConcat,
    /// `ubv_to_int`.
    BvToInt,
    /// `sbv_to_int`.
    BvToSignedInt,
    /// `extract`: the bits from the first index down to the second.
    BvExtract(u32, u32),
    /// `zero_extend` by this many bits.
    BvZeroExtend(u32),
    /// `sign_extend` by this many bits.
    BvSignExtend(u32),
    /// `rotate_left` by this many bits.
    BvRotateLeft(u32),
    /// `rotate_right` by this many bits.
    BvRotateRight(u32),
    /// `int_to_bv` of this width.
    IntToBv(u32),
}

impl Op {
    pub(super) fn builtin(self) -> Builtin {
        match self {
            Self::Not => Builtin::Not,
            Self::And => Builtin::And,
            Self::Or => Builtin::Or,
            Self::Xor => Builtin::Xor,
            Self::Implies => Builtin::Implies,
            Self::Eq => Builtin::Eq,
            Self::Distinct => Builtin::Distinct,
            Self::Ite => Builtin::Ite,
            Self::Add => Builtin::Add,
            Self::Sub => Builtin::Sub,
            Self::Mul => Builtin::Mul,
            Self::Div => Builtin::Div,
            Self::IntDiv => Builtin::IntDiv,
            Self::Mod => Builtin::Mod,
            Self::Abs => Builtin::Abs,
            Self::Le => Builtin::Le,
            Self::Lt => Builtin::Lt,
            Self::Ge => Builtin::Ge,
            Self::Gt => Builtin::Gt,
            Self::ToReal => Builtin::ToReal,
            Self::ToInt => Builtin::ToInt,
            Self::IsInt => Builtin::IsInt,
            Self::Select => Builtin::Select,
            Self::Store => Builtin::Store,
            Self::SetSingleton => Builtin::Singleton,
            Self::SetInsert => Builtin::Insert,
            Self::SetUnion => Builtin::Union,
            Self::SetIntersection => Builtin::Intersection,
            Self::SetDifference => Builtin::Difference,
            Self::SetMember => Builtin::Member,
            Self::SetSubset => Builtin::Subset,
            Self::BvNot => Builtin::Bv(BvBuiltin::Primitive(BvOp::Not)),
            Self::BvNeg => Builtin::Bv(BvBuiltin::Primitive(BvOp::Neg)),
            Self::BvAnd => Builtin::Bv(BvBuiltin::Primitive(BvOp::And)),
            Self::BvOr => Builtin::Bv(BvBuiltin::Primitive(BvOp::Or)),
            Self::BvXor => Builtin::Bv(BvBuiltin::Primitive(BvOp::Xor)),
            Self::BvAdd => Builtin::Bv(BvBuiltin::Primitive(BvOp::Add)),
            Self::BvSub => Builtin::Bv(BvBuiltin::Sub),
            Self::BvMul => Builtin::Bv(BvBuiltin::Primitive(BvOp::Mul)),
            Self::BvUdiv => Builtin::Bv(BvBuiltin::Primitive(BvOp::Udiv)),
            Self::BvUrem => Builtin::Bv(BvBuiltin::Primitive(BvOp::Urem)),
            Self::BvSdiv => Builtin::Bv(BvBuiltin::SignedDiv),
            Self::BvSrem => Builtin::Bv(BvBuiltin::SignedRem),
            Self::BvSmod => Builtin::Bv(BvBuiltin::SignedMod),
            Self::BvShl => Builtin::Bv(BvBuiltin::Primitive(BvOp::Shl)),
            Self::BvLshr => Builtin::Bv(BvBuiltin::Primitive(BvOp::Lshr)),
            Self::BvAshr => Builtin::Bv(BvBuiltin::Primitive(BvOp::Ashr)),
            Self::BvUlt => Builtin::Bv(BvBuiltin::Primitive(BvOp::Ult)),
            Self::BvSlt => Builtin::Bv(BvBuiltin::Primitive(BvOp::Slt)),
            Self::BvUle => Builtin::Bv(BvBuiltin::AtMost(BvOp::Ult)),
            Self::BvSle => Builtin::Bv(BvBuiltin::AtMost(BvOp::Slt)),
            Self::BvConcat => Builtin::Bv(BvBuiltin::Primitive(BvOp::Concat)),
            Self::BvToInt => Builtin::Bv(BvBuiltin::Primitive(BvOp::ToNat)),
            Self::BvToSignedInt => Builtin::Bv(BvBuiltin::ToSignedInt),
            Self::BvExtract(high, low) => Builtin::Bv(BvBuiltin::Primitive(BvOp::Extract(high, low))),
            Self::BvZeroExtend(extra) => Builtin::Bv(BvBuiltin::ZeroExtend(extra)),
            Self::BvSignExtend(extra) => Builtin::Bv(BvBuiltin::Primitive(BvOp::SignExtend(extra))),
            Self::BvRotateLeft(distance) => Builtin::Bv(BvBuiltin::RotateLeft(distance)),
            Self::BvRotateRight(distance) => Builtin::Bv(BvBuiltin::RotateRight(distance)),
            Self::IntToBv(width) => Builtin::Bv(BvBuiltin::Primitive(BvOp::FromInt(width))),
        }
    }
}
