//! Hash-consed sorts.

use super::{Datatype, Name, SortSubstitution, Store};
use crate::{Map, Set, deep, define_id};

define_id! {
    /// A sort.
    pub struct Sort;
}

impl Sort {
    /// The Booleans.
    pub const BOOL: Self = Self(0);
    /// The integers.
    pub const INT: Self = Self(1);
    /// The reals.
    pub const REAL: Self = Self(2);

    /// Whether this is Int or Real.
    #[inline]
    pub fn is_numeric(self) -> bool {
        self == Self::INT || self == Self::REAL
    }
}

/// What a sort is made of.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum SortKind {
    /// The Booleans.
    Bool,
    /// The integers.
    Int,
    /// The reals.
    Real,
    /// Bit-vectors of a positive width.
    BitVec(u32),
    /// Arrays: index, element.
    Array(Sort, Sort),
    /// Finite sets.
    Set(Sort),
    /// Functions: one or more arguments, result.
    Function(Box<[Sort]>, Sort),
    /// A declared sort. The number tells apart declarations of one name.
    Uninterpreted(Name, u32, Box<[Sort]>),
    /// An instance of a datatype or codatatype.
    Datatype(Datatype, Box<[Sort]>),
    /// A sort variable. The number tells apart variables of one name.
    Var(Name, u32),
}

impl SortKind {
    /// The sorts that this one is applied to; for a function, the result comes last.
    pub fn args(&self) -> Vec<Sort> {
        match self {
            Self::Bool | Self::Int | Self::Real | Self::BitVec(_) | Self::Var(..) => Vec::new(),
            Self::Array(index, element) => vec![*index, *element],
            Self::Set(element) => vec![*element],
            Self::Function(args, result) => args.iter().chain([result]).copied().collect(),
            Self::Uninterpreted(_, _, args) | Self::Datatype(_, args) => args.to_vec(),
        }
    }

    /// The same kind of sort over other arguments, given as [`args`](Self::args) lists them.
    pub fn with_args(&self, args: &[Sort]) -> Self {
        match (self, args) {
            (Self::Array(..), &[index, element]) => Self::Array(index, element),
            (Self::Set(_), &[element]) => Self::Set(element),
            (Self::Function(..), [args @ .., result]) => Self::Function(args.into(), *result),
            (Self::Uninterpreted(name, id, _), _) => Self::Uninterpreted(name.clone(), *id, args.into()),
            (Self::Datatype(datatype, _), _) => Self::Datatype(*datatype, args.into()),
            _ => self.clone(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Sorts {
    /// Each sort, and whether a variable occurs in it.
    kinds: Vec<(SortKind, bool)>,
    interned: Map<SortKind, Sort>,
}

impl Sorts {
    pub(super) fn new() -> Self {
        let mut sorts = Self { kinds: Vec::new(), interned: Map::default() };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real] {
            sorts.intern(kind);
        }
        sorts
    }

    pub(super) fn intern(&mut self, kind: SortKind) -> Sort {
        *self.interned.entry(kind).or_insert_with_key(|kind| {
            let polymorphic =
                matches!(kind, SortKind::Var(..)) || kind.args().iter().any(|arg| self.kinds[arg.index()].1);
            self.kinds.push((kind.clone(), polymorphic));
            Sort::from_index(self.kinds.len() - 1)
        })
    }
}

impl Store {
    /// The sort of this kind. A datatype instance gets its constructors.
    pub fn make_sort(&mut self, kind: SortKind) -> Sort {
        let sort = self.sorts.intern(kind);
        self.expand_datatype(sort);
        sort
    }

    /// What the sort is made of.
    #[inline]
    pub fn sort_kind(&self, sort: Sort) -> &SortKind {
        &self.sorts.kinds[sort.index()].0
    }

    /// The number of sorts; every id is below it.
    pub fn sort_count(&self) -> usize {
        self.sorts.kinds.len()
    }

    /// A new uninterpreted sort, different from all others. For a sort constructor, declare it on
    /// any arguments and make the instances with [`SortKind::with_args`].
    pub fn declare_sort(&mut self, name: &str, args: &[Sort]) -> Sort {
        self.make_sort(SortKind::Uninterpreted(name.into(), self.sort_count() as u32, args.into()))
    }

    /// A new sort variable, different from all others.
    pub fn sort_var(&mut self, name: &str) -> Sort {
        self.make_sort(SortKind::Var(name.into(), self.sort_count() as u32))
    }

    /// The sort of bit-vectors of a width.
    pub fn bitvec_sort(&mut self, width: u32) -> Sort {
        self.make_sort(SortKind::BitVec(width))
    }

    /// The sort of arrays.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        self.make_sort(SortKind::Array(index, element))
    }

    /// The sort of finite sets.
    pub fn set_sort(&mut self, element: Sort) -> Sort {
        self.make_sort(SortKind::Set(element))
    }

    /// The sort of functions.
    pub fn function_sort(&mut self, args: &[Sort], result: Sort) -> Sort {
        self.make_sort(SortKind::Function(args.into(), result))
    }

    /// The width, if the sort is a bit-vector sort.
    #[inline]
    pub fn bit_width(&self, sort: Sort) -> Option<u32> {
        match *self.sort_kind(sort) {
            SortKind::BitVec(width) => Some(width),
            _ => None,
        }
    }

    /// Whether the sort is uninterpreted.
    #[inline]
    pub fn is_uninterpreted(&self, sort: Sort) -> bool {
        matches!(self.sort_kind(sort), SortKind::Uninterpreted(..))
    }

    /// Whether a sort variable occurs in the sort.
    #[inline]
    pub fn is_polymorphic_sort(&self, sort: Sort) -> bool {
        self.sorts.kinds[sort.index()].1
    }

    /// The sorts that values of `sort` directly hold: fields, indices, elements, arguments, results.
    pub fn component_sorts(&self, sort: Sort) -> Vec<Sort> {
        match self.sort_kind(sort) {
            SortKind::Datatype(..) => {
                let constructors = self.constructors(sort).iter().map(|&c| self.constructor(c));
                constructors.flat_map(|info| &info.fields).map(|field| field.sort).collect()
            }
            SortKind::Uninterpreted(..) => Vec::new(),
            kind => kind.args(),
        }
    }

    /// The given sorts and all that their values can hold, each once.
    pub fn reachable_sorts(&self, roots: impl IntoIterator<Item = Sort>) -> Vec<Sort> {
        let mut seen = Set::default();
        let mut found: Vec<Sort> = roots.into_iter().filter(|&sort| seen.insert(sort)).collect();
        let mut next = 0;
        while let Some(&sort) = found.get(next) {
            found.extend(self.component_sorts(sort).into_iter().filter(|&part| seen.insert(part)));
            next += 1;
        }
        found
    }

    /// Extends `bindings` so that it maps `pattern` to `sort`, or returns false.
    pub fn match_sort(&self, pattern: Sort, sort: Sort, bindings: &mut SortSubstitution) -> bool {
        self.match_sort_once(pattern, sort, bindings, &mut Map::default())
    }

    /// `matched` has the compound patterns that have been met, with what they must be.
    fn match_sort_once(
        &self,
        pattern: Sort,
        sort: Sort,
        bindings: &mut SortSubstitution,
        matched: &mut Map<Sort, Sort>,
    ) -> bool {
        if !self.is_polymorphic_sort(pattern) {
            return pattern == sort;
        }
        let (general, specific) = (self.sort_kind(pattern), self.sort_kind(sort));
        if let SortKind::Var(..) = general {
            return *bindings.entry(pattern).or_insert(sort) == sort;
        }
        if let Some(earlier) = matched.insert(pattern, sort) {
            return earlier == sort;
        }
        let (patterns, args) = (general.args(), specific.args());
        patterns.len() == args.len()
            && general.with_args(&args) == *specific
            && patterns.iter().zip(&args).all(|(&p, &arg)| deep(|| self.match_sort_once(p, arg, bindings, matched)))
    }
}
