//! A problem compiled for lazy evaluation.
//!
//! Each definition becomes a [`Function`], whose code runs in a frame of slots: its arguments, then
//! one slot for each subterm that is shared or may be read twice. Each closed subterm becomes a
//! global node. Booleans are a datatype with the tags 0 and 1, and the elements of an
//! uninterpreted sort are the integers from 0.

mod compile;
mod matches;
mod sorts;

pub(super) use compile::compile;
pub(super) use sorts::{Kind, Shape, ShapeId, Shapes};
use tertium_terms::{Op, define_id};

define_id! {
    /// A position in [`Program::code`].
    pub(super) struct CodeId;
}

/// A run of entries in one of the program's lists.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    /// Appends `items` to `list` and covers them.
    pub fn push<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len();
        list.extend(items);
        Self { start: start as u32, len: (list.len() - start) as u32 }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// A set of constructor tags. Those from [`Tags::EXACT`] up are all in it or all out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tags(u32);

impl Tags {
    pub const ALL: Self = Self(u32::MAX);
    pub const NONE: Self = Self(0);
    pub const EXACT: u32 = u32::BITS - 1;

    /// The smallest set that holds `tag`.
    pub fn only(tag: u32) -> Self {
        Self(1 << tag.min(Self::EXACT))
    }

    /// The smallest set that holds every other tag.
    pub fn except(tag: u32) -> Self {
        if tag < Self::EXACT { Self(!(1 << tag)) } else { Self::ALL }
    }

    pub fn contains(self, tag: u32) -> bool {
        Self::only(tag).is_within(self)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }
}

/// The number, if it is small enough that a few like it can be added without overflow.
pub(super) fn in_range(value: i64) -> Option<i64> {
    const LIMIT: u64 = 1 << 60;
    (value.unsigned_abs() < LIMIT).then_some(value)
}

/// A binary operator on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Multiply,
    /// The quotient, with the table for a zero divisor.
    Divide(u32),
    /// The remainder, with the table for a zero divisor.
    Remainder(u32),
}

/// One step of evaluation. An operand that is read again after evaluation was blocked is *stable*:
/// one of the first four forms, which give the same node every time.
#[derive(Clone, Copy, Debug)]
pub(super) enum Code {
    /// An argument.
    Param(u32),
    /// A subterm whose node is made once and kept in a slot.
    Local {
        slot: u32,
        code: CodeId,
    },
    /// A closed term.
    Global(u32),
    /// A field of a value that an enclosing `Switch` has found to have this tag.
    Field {
        of: CodeId,
        tag: u32,
        index: u32,
    },
    /// A selector that no `Switch` guards; `table` holds its values on other constructors.
    Select {
        of: CodeId,
        tag: u32,
        index: u32,
        table: u32,
    },
    Int(i64),
    Construct {
        tag: u32,
        args: Span,
    },
    Call {
        function: u32,
        args: Span,
    },
    /// An uninterpreted function or constant.
    Lookup {
        table: u32,
        args: Span,
    },
    /// A branch for each tag of the scrutinee. It `shares` if several tags have the same.
    Switch {
        on: CodeId,
        branches: Span,
        shares: bool,
    },
    /// A parallel `or` if `absorbing`, else `and`. It `may_diverge` if an operand recurses on
    /// something other than a field, so that only the earlier operands can stop it.
    Junction {
        absorbing: bool,
        may_diverge: bool,
        operands: Span,
    },
    Equal(CodeId, CodeId),
    /// `left + gap <= right`.
    AtMost {
        left: CodeId,
        right: CodeId,
        gap: u8,
    },
    Arithmetic(Arithmetic, CodeId, CodeId),
    /// The element of an uninterpreted sort at the index that `index` gives.
    Element {
        shape: ShapeId,
        index: CodeId,
    },
    /// The index of the last element of an uninterpreted sort.
    LastElement(ShapeId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Function {
    pub body: CodeId,
    pub frame_size: u32,
}

/// An operator whose values the model chooses.
#[derive(Debug)]
pub(super) struct TableInfo {
    pub head: Op,
    pub params: Vec<ShapeId>,
    pub result: ShapeId,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub code: Vec<Code>,
    /// For each code, the tags that its value can have.
    pub possible: Vec<Tags>,
    /// Arguments and branches.
    pub lists: Vec<CodeId>,
    /// Operands of junctions, and whether each is positive.
    pub operands: Vec<(CodeId, bool)>,
    pub functions: Vec<Function>,
    /// The code of each global node. It uses no slots.
    pub globals: Vec<CodeId>,
    /// The globals that depend on no uninterpreted constant.
    pub fixed_globals: Vec<u32>,
    /// The globals that must be true.
    pub goals: Vec<u32>,
    pub tables: Vec<TableInfo>,
    pub shapes: Shapes,
}

impl Program {
    #[inline]
    pub fn list(&self, span: Span) -> &[CodeId] {
        &self.lists[span.range()]
    }
}

/// The feature of a problem that narrowing cannot evaluate.
#[derive(Debug)]
pub(super) struct Unsupported(pub &'static str);
