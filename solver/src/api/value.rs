//! The values in a model.

use std::fmt;
use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_rational::BigRational;
use tertium_syntax::smtlib::Printer;
use tertium_terms::{self as terms, Op, SortKind};

use super::{Function, Solver, Sort};
use crate::script::view::View;

/// The most rows that [`Value::table`] lists.
const MAX_TABLE_ROWS: u64 = 10_000;

/// A value in a [`Model`](crate::Model). It displays as SMT-LIB, without sort annotations.
///
/// It is a small handle that is taken apart one level at a time, so values may be of any depth.
/// A value of a codatatype may be cyclic: following its fields then comes back to an equal value.
///
/// ```
/// use tertium::{Answer, Solver, ValueKind};
///
/// let mut solver = Solver::new();
/// let set = solver.declare_const("set", solver.set_sort(solver.int_sort())?)?;
/// solver.assert(solver.parse_term("(= set (set.singleton 7))")?)?;
/// assert_eq!(solver.check(), Answer::Sat);
///
/// let ValueKind::Set(elements) = solver.model()?.value(set)?.kind() else { panic!("a set") };
/// assert_eq!(elements[0].as_i64(), Some(7));
/// # Ok::<(), tertium::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(super) solver: &'a Solver,
    pub(super) term: terms::Term,
}

/// The outermost level of a [`Value`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind<'a> {
    /// A Boolean.
    Bool(bool),
    /// An integer.
    Int(BigInt),
    /// A real.
    Real(BigRational),
    /// A bit-vector.
    BitVec {
        /// The number of bits.
        width: u32,
        /// Their unsigned value.
        value: BigInt,
    },
    /// An element of an uninterpreted sort, by its position in the domain.
    Element(usize),
    /// A value of a datatype or codatatype.
    Constructor {
        /// The constructor's name.
        name: String,
        /// The constructor.
        function: Function,
        /// Its arguments.
        fields: Vec<Value<'a>>,
    },
    /// An array.
    Array {
        /// The element at every index that has no entry.
        default: Value<'a>,
        /// Indices with their elements.
        entries: Vec<(Value<'a>, Value<'a>)>,
    },
    /// A finite set, by its elements.
    Set(Vec<Value<'a>>),
    /// A function; see [`Value::table`].
    Function,
}

impl<'a> Value<'a> {
    /// Its outermost level.
    pub fn kind(&self) -> ValueKind<'a> {
        let state = &mut *self.solver.state.borrow_mut();
        let (store, term) = (&mut state.session.store, self.term);
        let part = |term| Value { solver: self.solver, term };
        match (store.op(term), store.number(term), store.sort_kind(store.sort(term))) {
            (Op::Bool(value), ..) => ValueKind::Bool(value),
            (Op::Real(_), Some(number), _) => ValueKind::Real(number.to_big()),
            (Op::BitVec(width, _), Some(number), _) => ValueKind::BitVec { width, value: number.to_bigint() },
            (_, Some(number), _) => ValueKind::Int(number.to_bigint()),
            (Op::Element(_, index), ..) => ValueKind::Element(index as usize),
            (op @ Op::Construct(constructor), ..) => ValueKind::Constructor {
                name: store.constructor(constructor).name.to_string(),
                function: Function(state.owner.mark(op)),
                fields: (0..store.args(term).len()).map(|field| part(store.field_value(term, field))).collect(),
            },
            (.., SortKind::Array(..)) => {
                let (default, entries) = store.array_parts(term);
                let entries = entries.into_iter().rev().map(|(index, element)| (part(index), part(element))).collect();
                ValueKind::Array { default: part(default), entries }
            }
            (.., SortKind::Set(_)) => ValueKind::Set(store.set_elements(term).into_iter().map(part).collect()),
            _ => ValueKind::Function,
        }
    }

    /// Its sort.
    pub fn sort(&self) -> Sort {
        let state = self.solver.state.borrow();
        Sort(state.owner.mark(state.session.store.sort(self.term)))
    }

    /// The Boolean, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        self.term.as_bool()
    }

    /// The number, if it is a whole Int, Real or unsigned bit-vector that fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.solver.state.borrow().session.store.number(self.term)?.to_i64()
    }

    /// For a function whose arguments have at most 10,000 combinations in the model: each
    /// combination with its result.
    pub fn table(&self) -> Option<Vec<(Vec<Self>, Self)>> {
        let state = &mut *self.solver.state.borrow_mut();
        let rows = View::of(state).ok()?.table(self.term, MAX_TABLE_ROWS)?;
        let part = |term| Value { solver: self.solver, term };
        Some(rows.into_iter().map(|(args, result)| (args.into_iter().map(part).collect(), part(result))).collect())
    }
}

/// Two functions that agree everywhere may still differ as values.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.solver, other.solver) && self.term == other.term
    }
}

impl Eq for Value<'_> {}

impl Hash for Value<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.term.hash(hasher);
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = {
            let state = self.solver.state.borrow();
            Printer::readable(state.context.set_names).term(&state.session.store, self.term)
        };
        f.pad(&text)
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
