//! The sort rules of the operators.

use super::{Sort, SortKind, Store, Term};
use crate::{BvOp, Op};

/// The widest bit-vector, far above real use and small enough to compute with.
pub const MAX_BIT_WIDTH: u32 = 1 << 16;

/// Why a term or a declaration is ill sorted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SortError {
    /// The number of arguments is wrong.
    #[error("expected {expected} argument(s), found {found}")]
    Arity {
        /// How many the operator takes, or takes at least.
        expected: usize,
        /// How many it was given.
        found: usize,
    },
    /// An argument has the wrong sort.
    #[error("argument {} has sort {found}, expected {expected}", index + 1)]
    Argument {
        /// The position of the argument, from 0.
        index: usize,
        /// The sort, or kind of sort, that is needed there.
        expected: String,
        /// The sort that the argument has.
        found: String,
    },
    /// A bit-vector width or index is out of range.
    #[error("bit-vector width or index out of range (widths go from 1 to {MAX_BIT_WIDTH})")]
    BitRange,
    /// A datatype has no value, or only values with a cycle through an array or a function.
    #[error("datatype {0} is not well founded: no value of it can be built")]
    EmptyDatatype(String),
    /// A datatype would be larger than itself.
    #[error("datatype {0} occurs in the argument of a function or the index of an array that it holds")]
    NegativeDatatype(String),
}

/// The arguments of a term under construction.
struct Operands<'a> {
    store: &'a Store,
    args: &'a [Term],
}

type Checked<T = Sort> = Result<T, SortError>;

impl Operands<'_> {
    fn mismatch(&self, index: usize, expected: impl ToString) -> SortError {
        let found = self.store.show_sort(self.store.sort(self.args[index])).to_string();
        SortError::Argument { index, expected: expected.to_string(), found }
    }

    fn sort(&self, index: usize) -> Checked {
        let missing = SortError::Arity { expected: index + 1, found: self.args.len() };
        self.args.get(index).map(|&arg| self.store.sort(arg)).ok_or(missing)
    }

    fn expect(&self, index: usize, sort: Sort) -> Checked<()> {
        if self.sort(index)? == sort { Ok(()) } else { Err(self.mismatch(index, self.store.show_sort(sort))) }
    }

    /// Checks that the arguments are exactly of the sorts `params`, and returns `result`.
    fn signature(&self, params: &[Sort], result: Sort) -> Checked {
        if params.len() != self.args.len() {
            return Err(SortError::Arity { expected: params.len(), found: self.args.len() });
        }
        params.iter().enumerate().try_for_each(|(index, &sort)| self.expect(index, sort))?;
        Ok(result)
    }

    fn all(&self, sort: Sort, result: Sort) -> Checked {
        (0..self.args.len()).try_for_each(|index| self.expect(index, sort))?;
        Ok(result)
    }

    fn numeric(&self) -> Checked {
        Some(self.sort(0)?).filter(|sort| sort.is_numeric()).ok_or_else(|| self.mismatch(0, "Int or Real"))
    }

    fn array(&self) -> Checked<(Sort, Sort, Sort)> {
        let array = self.sort(0)?;
        match *self.store.sort_kind(array) {
            SortKind::Array(index, element) => Ok((array, index, element)),
            _ => Err(self.mismatch(0, "an array")),
        }
    }

    fn set(&self, index: usize) -> Checked<(Sort, Sort)> {
        let set = self.sort(index)?;
        match *self.store.sort_kind(set) {
            SortKind::Set(element) => Ok((set, element)),
            _ => Err(self.mismatch(index, "a set")),
        }
    }

    fn bitvec(&self, index: usize) -> Checked<(Sort, u32)> {
        let sort = self.sort(index)?;
        let width = self.store.bit_width(sort).ok_or_else(|| self.mismatch(index, "a bit-vector"))?;
        Ok((sort, width))
    }

    fn variables(&self, count: usize) -> Checked<Vec<Sort>> {
        self.sort(count)?;
        let vars = &self.args[..count];
        match vars.iter().position(|&var| !self.store.is_var(var)) {
            Some(index) => Err(self.mismatch(index, "a variable")),
            None => Ok(vars.iter().map(|&var| self.store.sort(var)).collect()),
        }
    }
}

impl Store {
    pub(super) fn result_sort(&mut self, op: Op, args: &[Term]) -> Checked {
        const BOOL: Sort = Sort::BOOL;
        const INT: Sort = Sort::INT;
        const REAL: Sort = Sort::REAL;
        let given = Operands { store: self, args };
        match op {
            Op::Bool(_) | Op::Cardinality(..) => given.signature(&[], BOOL),
            Op::Int(_) => given.signature(&[], INT),
            Op::Real(_) => given.signature(&[], REAL),
            Op::BitVec(width, _) => self.checked_bitvec_sort(Some(width)),
            Op::Element(sort, _) | Op::BackRef(sort, _) | Op::EmptySet(sort) => given.signature(&[], sort),
            Op::Var(id) => given.signature(&[], self.vars[id.index()].1),
            Op::Apply(symbol) | Op::Delayed(symbol) => {
                given.signature(&self.symbol(symbol).params, self.symbol(symbol).result)
            }
            Op::Not => given.signature(&[BOOL], BOOL),
            Op::And | Op::Or => given.all(BOOL, BOOL),
            Op::Eq => given.signature(&[given.sort(0)?; 2], BOOL),
            Op::Distinct => given.sort(1).and(given.all(given.sort(0)?, BOOL)),
            Op::Ite => given.sort(1).and_then(|sort| given.signature(&[BOOL, sort, sort], sort)),
            Op::Add | Op::Mul => given.numeric().and_then(|sort| given.all(sort, sort)),
            Op::Le | Op::Lt => given.signature(&[given.numeric()?; 2], BOOL),
            Op::Div => given.signature(&[REAL; 2], REAL),
            Op::IntDiv | Op::Mod => given.signature(&[INT; 2], INT),
            Op::ToReal => given.signature(&[INT], REAL),
            Op::ToInt => given.signature(&[REAL], INT),
            Op::Construct(constructor) => {
                let info = self.constructor(constructor);
                let params: smallvec::SmallVec<[Sort; 4]> = info.fields.iter().map(|field| field.sort).collect();
                given.signature(&params, info.sort)
            }
            Op::Select(constructor, field) => {
                let info = self.constructor(constructor);
                given.signature(&[info.sort], info.fields[field as usize].sort)
            }
            Op::Test(constructor) => given.signature(&[self.constructor(constructor).sort], BOOL),
            Op::Read => given.array().and_then(|(array, index, element)| given.signature(&[array, index], element)),
            Op::Write => {
                given.array().and_then(|(array, index, element)| given.signature(&[array, index, element], array))
            }
            Op::ConstArray(sort) => match *self.sort_kind(sort) {
                SortKind::Array(_, element) => given.signature(&[element], sort),
                _ => given.sort(0).and_then(|_| Err(given.mismatch(0, "the element of an array sort"))),
            },
            Op::Singleton => {
                let element = given.sort(0)?;
                given.signature(&[element], element)?;
                Ok(self.set_sort(element))
            }
            Op::Union | Op::Intersection | Op::Difference => {
                given.set(0).and_then(|(set, _)| given.signature(&[set; 2], set))
            }
            Op::Member => given.set(1).and_then(|(set, element)| given.signature(&[element, set], BOOL)),
            Op::Subset => given.signature(&[given.set(0)?.0; 2], BOOL),
            Op::Bv(op) => self.bitvec_result_sort(op, args),
            Op::Forall(count) | Op::Exists(count) => {
                given.variables(count as usize)?;
                given.expect(count as usize, BOOL).map(|()| BOOL)
            }
            Op::Lambda(count) => {
                let (params, result) = (given.variables(count as usize)?, given.sort(count as usize)?);
                Ok(self.function_sort(&params, result))
            }
            Op::Call => match self.sort_kind(given.sort(0)?) {
                SortKind::Function(params, result) => {
                    given.signature(&[&[given.sort(0)?], &**params].concat(), *result)
                }
                _ => Err(given.mismatch(0, "a function")),
            },
            Op::Pattern | Op::NoPattern => Ok(BOOL),
        }
    }

    fn bitvec_result_sort(&mut self, op: BvOp, args: &[Term]) -> Checked {
        let given = Operands { store: self, args };
        if let BvOp::FromInt(width) = op {
            given.signature(&[Sort::INT], Sort::INT)?;
            return self.checked_bitvec_sort(Some(width));
        }
        let (sort, width) = given.bitvec(0)?;
        let result_width = match op {
            BvOp::Not | BvOp::Neg => return given.signature(&[sort], sort),
            BvOp::ToNat => return given.signature(&[sort], Sort::INT),
            BvOp::Ult | BvOp::Slt => return given.signature(&[sort; 2], Sort::BOOL),
            BvOp::Concat => {
                let (low, low_width) = given.bitvec(1)?;
                given.signature(&[sort, low], sort)?;
                width.checked_add(low_width)
            }
            BvOp::Extract(high, low) => {
                given.signature(&[sort], sort)?;
                (low <= high && high < width).then(|| high - low + 1)
            }
            BvOp::SignExtend(extra) => {
                given.signature(&[sort], sort)?;
                width.checked_add(extra)
            }
            _ => return given.signature(&[sort; 2], sort),
        };
        self.checked_bitvec_sort(result_width)
    }

    fn checked_bitvec_sort(&mut self, width: Option<u32>) -> Checked {
        let width = width.filter(|width| (1..=MAX_BIT_WIDTH).contains(width)).ok_or(SortError::BitRange)?;
        Ok(self.bitvec_sort(width))
    }
}
