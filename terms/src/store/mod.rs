//! The arena that owns every sort, symbol and term.
//!
//! Invariants:
//! - Terms are hash-consed: two terms are the same tree exactly when their ids are equal.
//! - Every term is well sorted, and its arguments have smaller ids than it has.
//! - Nothing is ever removed, so an id stays valid in the store and in every clone of it.

mod bitvec;
mod build;
mod datatype;
mod display;
mod sort;
mod specification;
mod substitute;
mod symbol;
mod traverse;
mod typing;

use std::sync::Arc;

use smallvec::SmallVec;

pub use datatype::{Constructor, ConstructorInfo, ConstructorSpec, Datatype, DatatypeInfo, Field};
pub use sort::{Sort, SortKind};
pub use specification::{Specification, Subject};
pub use substitute::{SortSubstitution, Substitution};
pub use symbol::{Role, Symbol, SymbolInfo};
pub use typing::{MAX_BIT_WIDTH, SortError};

use crate::{IdTable, Numeral, Op, Rational, define_id, hash_of};

define_id! {
    /// A term or formula.
    pub struct Term;
}

impl Term {
    /// The formula `false`, in every store.
    pub const FALSE: Self = Self(0);
    /// The formula `true`, in every store.
    pub const TRUE: Self = Self(1);

    /// `true` or `false`.
    #[inline]
    pub fn from_bool(value: bool) -> Self {
        Self(value.into())
    }

    /// The truth value, if the term is `true` or `false`.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        (self.0 <= 1).then_some(self == Self::TRUE)
    }
}

/// A short list of terms that does not borrow the store.
pub type Terms = SmallVec<[Term; 4]>;
/// A shared name. Names are for printing: identity is by id.
pub type Name = Arc<str>;

// What a term contains; each flag is set if it is set on an argument.
const HAS_VAR: u8 = 1;
const HAS_QUANTIFIER: u8 = 2;
const NOT_CONSTANT: u8 = 4;
const HAS_BACK_REF: u8 = 8;
const HAS_DELAYED: u8 = 16;
const HIGHER_ORDER: u8 = 32;
const POLYMORPHIC: u8 = 64;
const HAS_CARDINALITY: u8 = 128;

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    first_arg: u32,
    arity: u32,
    /// The first term that has this one as its newest argument. Most terms are found this way, in
    /// memory that was just touched, and so need no place in the table.
    first_parent: Term,
    flags: u8,
}

/// `false` has no arguments, so it is nobody's parent.
const NO_PARENT: Term = Term::FALSE;

/// The parts of a quantifier or lambda.
#[derive(Clone, Debug)]
pub struct Binder {
    /// The bound variables.
    pub vars: Terms,
    /// What they are bound in.
    pub body: Term,
    /// `Pattern` and `NoPattern` terms.
    pub hints: Terms,
}

/// All sorts, symbols and terms of a solver.
#[derive(Clone)]
pub struct Store {
    nodes: Vec<Node>,
    args: Vec<Term>,
    /// The terms that are no first parent.
    interned: IdTable<Term>,
    numbers: Vec<Rational>,
    numerals: IdTable<Numeral>,
    vars: Vec<(Name, Sort)>,
    sorts: sort::Sorts,
    symbols: symbol::Symbols,
    datatypes: datatype::Datatypes,
    specifications: Vec<Specification>,
    /// The polymorphic symbol of guarded terms, once there is one.
    asserting: Option<Symbol>,
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl Store {
    /// A store that holds the built-in sorts, `false` and `true`.
    pub fn new() -> Self {
        let mut store = Self {
            nodes: Vec::new(),
            args: Vec::new(),
            interned: IdTable::default(),
            numbers: Vec::new(),
            numerals: IdTable::default(),
            vars: Vec::new(),
            sorts: sort::Sorts::new(),
            symbols: symbol::Symbols::default(),
            datatypes: datatype::Datatypes::default(),
            specifications: Vec::new(),
            asserting: None,
        };
        store.make(Op::Bool(false), &[]);
        store.make(Op::Bool(true), &[]);
        store
    }

    /// The term `op(args)` exactly as given, or why it is ill sorted.
    pub fn try_make(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let is_wanted = |term: Term| self.op(term) == op && self.args(term) == args;
        if let Some(newest) = args.iter().max() {
            let first = self.nodes[newest.index()].first_parent;
            if first == NO_PARENT {
                let term = self.add_node(op, args)?;
                self.nodes[newest.index()].first_parent = term;
                return Ok(term);
            } else if is_wanted(first) {
                return Ok(first);
            }
        }
        let hash = hash_of(&(op, args));
        if let Some(term) = self.interned.find(hash, is_wanted) {
            return Ok(term);
        }
        let term = self.add_node(op, args)?;
        self.interned.insert(hash, term);
        Ok(term)
    }

    fn add_node(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let sort = self.result_sort(op, args)?;
        let flags = args.iter().fold(self.own_flags(op, sort), |all, &arg| all | self.flags(arg));
        let term = Term::from_index(self.nodes.len());
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        self.nodes.push(Node { op, sort, first_arg, arity, first_parent: NO_PARENT, flags });
        self.args.extend_from_slice(args);
        Ok(term)
    }

    /// The term `op(args)` exactly as given. Panics if it is ill sorted, so input goes through
    /// [`try_make`](Self::try_make).
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        self.try_make(op, args).unwrap_or_else(|error| panic!("ill-sorted {op:?} term: {error}"))
    }

    /// The term with the operator of `term` and the given arguments.
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args { term } else { self.make(self.op(term), args) }
    }

    fn own_flags(&self, op: Op, sort: Sort) -> u8 {
        let from_op = match op {
            Op::Bool(_) | Op::Int(_) | Op::Real(_) | Op::BitVec(..) | Op::Element(..) | Op::Construct(_) => 0,
            Op::Var(_) => NOT_CONSTANT | HAS_VAR,
            Op::Forall(_) | Op::Exists(_) => NOT_CONSTANT | HAS_QUANTIFIER,
            Op::BackRef(..) => NOT_CONSTANT | HAS_BACK_REF,
            Op::Delayed(_) => NOT_CONSTANT | HAS_DELAYED,
            Op::Cardinality(bounded, _) if self.is_polymorphic_sort(bounded) => {
                NOT_CONSTANT | HAS_CARDINALITY | POLYMORPHIC
            }
            Op::Cardinality(..) => NOT_CONSTANT | HAS_CARDINALITY,
            Op::Apply(symbol) if self.has_variable_sort_args(symbol) => NOT_CONSTANT | POLYMORPHIC,
            _ => NOT_CONSTANT,
        };
        let higher_order = if matches!(self.sort_kind(sort), SortKind::Function(..)) { HIGHER_ORDER } else { 0 };
        from_op | higher_order | if self.is_polymorphic_sort(sort) { POLYMORPHIC } else { 0 }
    }

    /// The number of terms; every id is below it.
    #[inline]
    pub fn term_count(&self) -> usize {
        self.nodes.len()
    }

    /// The operator of a term.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// The sort of a term.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The arguments of a term.
    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    /// One argument of a term.
    #[inline]
    pub fn arg(&self, term: Term, index: usize) -> Term {
        self.args(term)[index]
    }

    /// A copy of the arguments, for callers that go on to build terms.
    #[inline]
    pub fn arg_list(&self, term: Term) -> Terms {
        Terms::from_slice(self.args(term))
    }

    /// The parts of a quantifier or lambda; `None` for any other term.
    pub fn binder(&self, term: Term) -> Option<Binder> {
        let count = self.op(term).bound_count()?;
        let args = self.args(term);
        Some(Binder { vars: args[..count].into(), body: args[count], hints: args[count + 1..].into() })
    }

    /// The value of an Int, Real or bit-vector literal.
    #[inline]
    pub fn number(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Op::Int(numeral) | Op::Real(numeral) | Op::BitVec(_, numeral) => Some(&self.numbers[numeral.index()]),
            _ => None,
        }
    }

    fn numeral(&mut self, value: Rational) -> Numeral {
        let hash = hash_of(&value);
        self.numerals.find(hash, |old| self.numbers[old.index()] == value).unwrap_or_else(|| {
            let numeral = Numeral::from_index(self.numbers.len());
            self.numbers.push(value);
            self.numerals.insert(hash, numeral);
            numeral
        })
    }

    /// The name of a bound variable. Panics on any other term.
    pub fn var_name(&self, var: Term) -> &Name {
        let Op::Var(id) = self.op(var) else { panic!("not a variable") };
        &self.vars[id.index()].0
    }

    #[inline]
    fn flags(&self, term: Term) -> u8 {
        self.nodes[term.index()].flags
    }

    /// Whether the term is a bound variable.
    #[inline]
    pub fn is_var(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Var(_))
    }

    /// Whether a variable occurs in the term, free or bound.
    #[inline]
    pub fn has_var(&self, term: Term) -> bool {
        self.flags(term) & HAS_VAR != 0
    }

    /// Whether a quantifier occurs in the term.
    #[inline]
    pub fn has_quantifier(&self, term: Term) -> bool {
        self.flags(term) & HAS_QUANTIFIER != 0
    }

    /// Whether the term is made of literals, elements and constructors only. Two different
    /// constants denote different values.
    #[inline]
    pub fn is_constant(&self, term: Term) -> bool {
        self.flags(term) & NOT_CONSTANT == 0
    }

    /// Whether the term holds a cyclic value.
    #[inline]
    pub fn is_cyclic(&self, term: Term) -> bool {
        self.flags(term) & HAS_BACK_REF != 0
    }

    #[inline]
    pub(crate) fn has_delayed(&self, term: Term) -> bool {
        self.flags(term) & HAS_DELAYED != 0
    }

    /// Whether a subterm has a function sort.
    #[inline]
    pub fn is_higher_order(&self, term: Term) -> bool {
        self.flags(term) & HIGHER_ORDER != 0
    }

    /// Whether the term is monomorphic and first-order, with no quantifier or cardinality bound.
    #[inline]
    pub fn is_plain_ground(&self, term: Term) -> bool {
        self.flags(term) & (HAS_QUANTIFIER | HAS_CARDINALITY | HIGHER_ORDER | POLYMORPHIC) == 0
    }

    /// Whether a sort variable occurs in the term.
    #[inline]
    pub fn is_polymorphic(&self, term: Term) -> bool {
        self.flags(term) & POLYMORPHIC != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_trees_share_an_id() {
        let mut store = Store::new();
        let x = store.fresh_constant("x", Sort::INT);
        let sums: Vec<Term> = (0..2000)
            .map(|n| {
                let offset = store.int(n % 1000);
                store.make(Op::Add, &[x, offset])
            })
            .collect();
        assert_eq!(sums[..1000], sums[1000..]);
        assert_ne!(sums[0], sums[1]);
    }

    #[test]
    fn the_parents_of_one_term_are_told_apart() {
        let mut store = Store::new();
        let [x, y] = ["x", "y"].map(|name| store.fresh_constant(name, Sort::INT));
        assert!(store.try_make(Op::And, &[x, y]).is_err());
        let shapes = [(Op::Add, [x, y]), (Op::Add, [y, x]), (Op::Mul, [x, y]), (Op::Add, [x, x])];
        let made = shapes.map(|(op, args)| store.make(op, &args));
        assert!(made.is_sorted_by(|earlier, later| earlier < later));
        assert_eq!(shapes.map(|(op, args)| store.make(op, &args)), made);
    }

    #[test]
    fn ill_sorted_terms_are_refused() {
        let mut store = Store::new();
        let one = store.int(1);
        let error = store.try_make(Op::And, &[Term::TRUE, one]).unwrap_err();
        assert_eq!(error.to_string(), "argument 2 has sort Int, expected Bool");
        assert!(store.try_make(Op::Ite, &[Term::TRUE, one]).is_err());
    }
}
