//! The operators of the theories: their names, and their meaning in the store's few primitives.
//!
//! Where Int and Real meet, the Int is converted. Every operator checks its arguments, so the
//! public API builds its terms here too.

mod bitvec;

pub use bitvec::BvBuiltin;
use tertium_terms::{Op, Rational, Sort, SortError, Store, Term, Terms};

type Built<T = Term> = Result<T, SortError>;

/// The largest exponent of `^`, which is expanded into a product.
const MAX_EXPONENT: i64 = 1024;

/// Which solver's names the set operators have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SetNames {
    /// `union`, `emptyset`, ...
    Cvc4,
    /// `set.union`, `set.empty`, ...
    #[default]
    Cvc5,
}

/// An operator of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `true` or `false`.
    Bool(bool),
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
    /// `ite`.
    Ite,
    /// `+`.
    Add,
    /// `-`, unary or not.
    Sub,
    /// `*`.
    Mul,
    /// `/`.
    Div,
    /// `div`.
    IntDiv,
    /// `mod`.
    Mod,
    /// `abs`.
    Abs,
    /// `^`, with a natural number as the exponent.
    Power,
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
    /// `to_int`.
    ToInt,
    /// `is_int`.
    IsInt,
    /// `select`.
    Select,
    /// `store`.
    Store,
    /// `set.singleton`.
    Singleton,
    /// `set.insert`: elements, then a set.
    Insert,
    /// `set.union`.
    Union,
    /// `set.inter`.
    Intersection,
    /// `set.minus`.
    Difference,
    /// `set.member`.
    Member,
    /// `set.subset`.
    Subset,
    /// `set.is_empty`.
    IsEmpty,
    /// A bit-vector operator.
    Bv(BvBuiltin),
}

impl Builtin {
    /// The operator that has this name and no index.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "true" => Self::Bool(true),
            "false" => Self::Bool(false),
            "not" => Self::Not,
            "and" => Self::And,
            "or" => Self::Or,
            "xor" => Self::Xor,
            "=>" | "implies" => Self::Implies,
            "=" | "iff" => Self::Eq,
            "distinct" => Self::Distinct,
            "ite" | "if" => Self::Ite,
            "+" => Self::Add,
            "-" => Self::Sub,
            "*" => Self::Mul,
            "/" => Self::Div,
            "div" => Self::IntDiv,
            "mod" => Self::Mod,
            "abs" => Self::Abs,
            "^" => Self::Power,
            "<=" => Self::Le,
            "<" => Self::Lt,
            ">=" => Self::Ge,
            ">" => Self::Gt,
            "to_real" => Self::ToReal,
            "to_int" => Self::ToInt,
            "is_int" => Self::IsInt,
            "select" => Self::Select,
            "store" => Self::Store,
            "set.singleton" | "singleton" => Self::Singleton,
            "set.insert" | "insert" => Self::Insert,
            "set.union" | "union" => Self::Union,
            "set.inter" | "intersection" => Self::Intersection,
            "set.minus" | "setminus" => Self::Difference,
            "set.member" | "member" => Self::Member,
            "set.subset" | "subset" => Self::Subset,
            "set.is_empty" => Self::IsEmpty,
            _ => Self::Bv(BvBuiltin::named(name)?),
        })
    }

    pub(super) fn is_on_sets(self) -> bool {
        use Builtin::*;
        matches!(self, Singleton | Insert | Union | Intersection | Difference | Member | Subset | IsEmpty)
    }

    /// The operator applied to `args`, which may be converted from Int to Real in place.
    pub fn apply(self, store: &mut Store, args: &mut [Term]) -> Built {
        match self {
            Self::Bool(value) => exactly::<0>(args).map(|_| Term::from_bool(value)),
            Self::Not | Self::And | Self::Or | Self::Xor | Self::Implies => self.connective(store, args),
            Self::Eq => {
                same_sort(store, at_least(2, args)?, 0)?;
                Ok(chain(store, args, Store::eq))
            }
            Self::Distinct => {
                same_sort(store, at_least(2, args)?, 0)?;
                Ok(if let [left, right] = *args { store.ne(left, right) } else { store.make(Op::Distinct, args) })
            }
            Self::Ite => {
                exactly::<3>(args)?;
                convert_all(store, &mut args[..1], Sort::BOOL, 0)?;
                same_sort(store, &mut args[1..], 1)?;
                Ok(store.ite(args[0], args[1], args[2]))
            }
            Self::Select => make_converting(store, Op::Read, args),
            Self::Store => make_converting(store, Op::Write, args),
            Self::Bv(operator) => operator.apply(store, args),
            _ if self.is_on_sets() => self.on_sets(store, args),
            _ => self.arithmetic(store, args),
        }
    }

    fn connective(self, store: &mut Store, args: &mut [Term]) -> Built {
        convert_all(store, args, Sort::BOOL, 0)?;
        Ok(match self {
            Self::Not => store.not(exactly::<1>(args)?[0]),
            Self::And => store.and(args),
            Self::Or => store.or(args),
            Self::Xor => fold(store, at_least(2, args)?, |store, left, right| Ok(store.ne(left, right)))?,
            _ => {
                let premises = at_least(2, args)?.len() - 1;
                args[..premises].iter_mut().for_each(|premise| *premise = store.not(*premise));
                store.or(args)
            }
        })
    }

    fn arithmetic(self, store: &mut Store, args: &mut [Term]) -> Built {
        let is_real = |arg: &Term| store.sort(*arg) == Sort::REAL;
        let sort = match self {
            Self::Power => return power(store, exactly(args)?),
            Self::IntDiv | Self::Mod => Sort::INT,
            Self::Div | Self::ToReal => Sort::REAL,
            _ if args.iter().any(is_real) => Sort::REAL,
            _ => Sort::INT,
        };
        convert_all(store, at_least(1, args)?, sort, 0)?;
        Ok(match self {
            Self::Add => store.add(args),
            Self::Mul => store.mul(args),
            Self::Sub if args.len() == 1 => store.neg(args[0]),
            Self::Sub => {
                args[1..].iter_mut().for_each(|subtrahend| *subtrahend = store.neg(*subtrahend));
                store.add(args)
            }
            Self::Div => fold(store, at_least(2, args)?, |store, left, right| Ok(divide(store, left, right)))?,
            Self::IntDiv => fold_op(store, Op::IntDiv, args)?,
            Self::Mod => store.try_make(Op::Mod, args)?,
            Self::Abs => store.abs(exactly::<1>(args)?[0]),
            Self::Le => chain(store, at_least(2, args)?, Store::le),
            Self::Lt => chain(store, at_least(2, args)?, Store::lt),
            Self::Ge => chain(store, at_least(2, args)?, |store, left, right| store.le(right, left)),
            Self::Gt => chain(store, at_least(2, args)?, |store, left, right| store.lt(right, left)),
            Self::ToInt if sort == Sort::REAL => store.try_make(Op::ToInt, args)?,
            Self::IsInt if sort == Sort::REAL => {
                let floor = store.try_make(Op::ToInt, args)?;
                let floor = to_real(store, floor);
                store.eq(args[0], floor)
            }
            Self::IsInt => exactly::<1>(args).map(|_| Term::TRUE)?,
            _ => exactly::<1>(args)?[0],
        })
    }

    fn on_sets(self, store: &mut Store, args: &mut [Term]) -> Built {
        match self {
            Self::Singleton => store.try_make(Op::Singleton, args),
            Self::Union => fold_op(store, Op::Union, args),
            Self::Intersection => fold_op(store, Op::Intersection, args),
            Self::Difference => fold_op(store, Op::Difference, args),
            Self::Member => make_converting(store, Op::Member, args),
            Self::Subset => store.try_make(Op::Subset, args),
            Self::IsEmpty => {
                let [set] = exactly(args)?;
                element_sort(store, args, 0)?;
                let empty = store.make(Op::EmptySet(store.sort(set)), &[]);
                Ok(store.eq(set, empty))
            }
            _ => {
                let last = at_least(2, args)?.len() - 1;
                let element = element_sort(store, args, last)?;
                convert_all(store, &mut args[..last], element, 0)?;
                Ok(args[..last].iter().rev().fold(args[last], |set, &element| {
                    let singleton = store.make(Op::Singleton, &[element]);
                    store.make(Op::Union, &[singleton, set])
                }))
            }
        }
    }
}

/// `term` at the sort `sort`, if it has that sort or is an Int where a Real is wanted.
pub(super) fn convert(store: &mut Store, term: Term, sort: Sort) -> Option<Term> {
    match store.sort(term) {
        own if own == sort => Some(term),
        Sort::INT if sort == Sort::REAL => Some(to_real(store, term)),
        _ => None,
    }
}

fn to_real(store: &mut Store, integer: Term) -> Term {
    match store.number(integer) {
        Some(value) => store.numeric(value.clone(), Sort::REAL),
        None => store.make(Op::ToReal, &[integer]),
    }
}

/// `op(args)`, with each Int argument converted where `op` wants a Real.
pub(super) fn make_converting(store: &mut Store, op: Op, args: &mut [Term]) -> Built {
    loop {
        match store.try_make(op, args) {
            Err(SortError::Argument { index, expected, .. })
                if expected == "Real" && store.sort(args[index]) == Sort::INT =>
            {
                args[index] = to_real(store, args[index]);
            }
            result => return result,
        }
    }
}

fn mismatch(store: &Store, arg: Term, index: usize, expected: impl ToString) -> SortError {
    let found = store.show_sort(store.sort(arg)).to_string();
    SortError::Argument { index, expected: expected.to_string(), found }
}

/// Brings `args`, which start at position `first` of an application, to the sort `sort`.
fn convert_all(store: &mut Store, args: &mut [Term], sort: Sort, first: usize) -> Built<()> {
    for (index, arg) in args.iter_mut().enumerate() {
        *arg = convert(store, *arg, sort).ok_or_else(|| mismatch(store, *arg, first + index, store.show_sort(sort)))?;
    }
    Ok(())
}

fn same_sort(store: &mut Store, args: &mut [Term], first: usize) -> Built<()> {
    let sort = store.sort(args[0]);
    let is_mixed = sort == Sort::INT && args.iter().any(|&arg| store.sort(arg) == Sort::REAL);
    convert_all(store, args, if is_mixed { Sort::REAL } else { sort }, first)
}

fn element_sort(store: &Store, args: &[Term], index: usize) -> Built<Sort> {
    match *store.sort_kind(store.sort(args[index])) {
        tertium_terms::SortKind::Set(element) => Ok(element),
        _ => Err(mismatch(store, args[index], index, "a set")),
    }
}

fn exactly<const N: usize>(args: &[Term]) -> Built<[Term; N]> {
    args.try_into().map_err(|_| SortError::Arity { expected: N, found: args.len() })
}

fn at_least(expected: usize, args: &mut [Term]) -> Built<&mut [Term]> {
    if args.len() < expected { Err(SortError::Arity { expected, found: args.len() }) } else { Ok(args) }
}

/// The conjunction of `relate` on neighbours.
fn chain(store: &mut Store, args: &[Term], relate: impl Fn(&mut Store, Term, Term) -> Term) -> Term {
    let links: Terms = args.windows(2).map(|pair| relate(store, pair[0], pair[1])).collect();
    store.and(&links)
}

/// Associates one or more arguments to the left.
fn fold(store: &mut Store, args: &[Term], combine: impl Fn(&mut Store, Term, Term) -> Built) -> Built {
    args.iter().enumerate().skip(1).try_fold(args[0], |left, (position, &right)| {
        combine(store, left, right).map_err(|error| match error {
            SortError::Argument { index: 1, expected, found } => {
                SortError::Argument { index: position, expected, found }
            }
            other => other,
        })
    })
}

fn fold_op(store: &mut Store, op: Op, args: &mut [Term]) -> Built {
    fold(store, at_least(2, args)?, |store, left, right| store.try_make(op, &[left, right]))
}

/// A quotient of literals is how SMT-LIB writes a fraction, so it becomes a literal.
fn divide(store: &mut Store, dividend: Term, divisor: Term) -> Term {
    match (store.number(dividend), store.number(divisor)) {
        (Some(above), Some(below)) if !below.is_zero() => store.numeric(above / below, Sort::REAL),
        _ => store.make(Op::Div, &[dividend, divisor]),
    }
}

fn power(store: &mut Store, [base, exponent]: [Term; 2]) -> Built {
    if !store.sort(base).is_numeric() {
        return Err(mismatch(store, base, 0, "Int or Real"));
    }
    let count = store.number(exponent).and_then(Rational::to_i64).filter(|_| store.sort(exponent).is_numeric());
    match count {
        Some(count @ 1..=MAX_EXPONENT) => Ok(store.mul(&vec![base; count as usize])),
        Some(0) => Ok(store.numeric(Rational::ONE, store.sort(base))),
        _ => Err(mismatch(store, exponent, 1, format!("a numeral up to {MAX_EXPONENT}"))),
    }
}
