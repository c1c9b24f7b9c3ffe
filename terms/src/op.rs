//! The operators of terms.
//!
//! An operator and its arguments determine a term and its sort. The set is small on purpose: front
//! ends and the builders in [`Store`](crate::Store) express `=>`, `xor`, `-`, `>`, `abs`, `match`
//! and the derived bit-vector operators through these.

use crate::{Constructor, Sort, Symbol, define_id};

define_id! {
    /// An interned number. Read it with [`Store::number`](crate::Store::number).
    pub struct Numeral;
}

define_id! {
    /// The identity of a bound variable.
    pub struct VarId;
}

/// The head of a term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Op {
    /// `true` or `false`.
    Bool(bool),
    /// An integer literal.
    Int(Numeral),
    /// A real literal.
    Real(Numeral),
    /// A bit-vector literal: its width and unsigned value.
    BitVec(u32, Numeral),
    /// The numbered element of an uninterpreted sort in a model.
    Element(Sort, u32),
    /// In a cyclic value, the enclosing constructor term this many levels up; 0 is the parent.
    BackRef(Sort, u32),
    /// A corecursive call that the evaluator has not unfolded yet. It never leaves the evaluator.
    Delayed(Symbol),
    /// A bound variable.
    Var(VarId),
    /// A declared or defined function, or a constant.
    Apply(Symbol),

    /// Negation.
    Not,
    /// Conjunction of any number of formulas.
    And,
    /// Disjunction of any number of formulas.
    Or,
    /// Equality of two terms; on Bool, equivalence.
    Eq,
    /// Pairwise difference of two or more terms.
    Distinct,
    /// If-then-else, of any sort.
    Ite,

    /// The sum of terms that are all Int or all Real.
    Add,
    /// The product of terms that are all Int or all Real.
    Mul,
    /// `<=`.
    Le,
    /// `<`.
    Lt,
    /// Real division. By zero it is an unspecified function of the dividend.
    Div,
    /// Euclidean integer division. By zero it is an unspecified function of the dividend.
    IntDiv,
    /// Euclidean remainder. By zero it is an unspecified function of the dividend.
    Mod,
    /// An integer as a real.
    ToReal,
    /// The floor of a real.
    ToInt,

    /// A constructor applied to its fields.
    Construct(Constructor),
    /// The selector of a constructor's numbered field. On another constructor it is unspecified.
    Select(Constructor, u32),
    /// Whether a term was built with this constructor.
    Test(Constructor),

    /// `select`: array, index.
    Read,
    /// `store`: array, index, element.
    Write,
    /// The array of this sort that holds its argument everywhere.
    ConstArray(Sort),

    /// The empty set of this set sort.
    EmptySet(Sort),
    /// The set of one element.
    Singleton,
    /// The union of two sets.
    Union,
    /// The intersection of two sets.
    Intersection,
    /// The first set without the second.
    Difference,
    /// Membership: element, set.
    Member,
    /// Whether the first set is within the second.
    Subset,

    /// A bit-vector operator.
    Bv(BvOp),

    /// A universal quantifier over this many variables: variables, body, then any hints.
    Forall(u32),
    /// An existential quantifier, laid out as `Forall`.
    Exists(u32),
    /// A function of this many variables: variables, body.
    Lambda(u32),
    /// A term of function sort applied to all its arguments: function, arguments.
    Call,
    /// A hint of a quantifier: its arguments together are a trigger.
    Pattern,
    /// A hint of a quantifier: its argument must not be a trigger.
    NoPattern,
    /// The uninterpreted sort has at most this many elements.
    Cardinality(Sort, u32),
}

/// The primitive bit-vector operators. They are binary unless stated otherwise, and total as in
/// SMT-LIB 2.6.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum BvOp {
    /// Bitwise complement; unary.
    Not,
    /// Two's complement negation; unary.
    Neg,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Modular sum.
    Add,
    /// Modular product.
    Mul,
    /// Unsigned quotient; all ones for a zero divisor.
    Udiv,
    /// Unsigned remainder; the dividend for a zero divisor.
    Urem,
    /// Shift left.
    Shl,
    /// Logical shift right.
    Lshr,
    /// Arithmetic shift right.
    Ashr,
    /// Unsigned `<`.
    Ult,
    /// Signed `<`.
    Slt,
    /// Concatenation, the first argument in the high bits.
    Concat,
    /// The bits from the first index down to the second; unary.
    Extract(u32, u32),
    /// Extension by this many copies of the sign bit; unary.
    SignExtend(u32),
    /// The unsigned value as an Int; unary.
    ToNat,
    /// An Int modulo 2 to this width; unary.
    FromInt(u32),
}

impl Op {
    /// The number of variables that the operator binds, if it is a binder.
    #[inline]
    pub fn bound_count(self) -> Option<usize> {
        match self {
            Op::Forall(count) | Op::Exists(count) | Op::Lambda(count) => Some(count as usize),
            _ => None,
        }
    }

    /// Whether this is `Forall` or `Exists`.
    #[inline]
    pub fn is_quantifier(self) -> bool {
        matches!(self, Op::Forall(_) | Op::Exists(_))
    }
}
