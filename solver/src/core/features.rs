//! The traits of a problem from which engines are chosen. None depends on a name.

use tertium_quant::finite::Flat;
use tertium_terms::{Op, Problem, Role, SortKind, Store};

/// What occurs in a problem, in its assertions or its definitions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Features {
    /// Recursive definitions.
    pub definitions: bool,
    /// Quantifiers.
    pub quantifiers: bool,
    /// Quantified variables of a sort that is infinite even when uninterpreted sorts are finite.
    pub infinite_quantifiers: bool,
    /// Quantified variables of sort Int or Real.
    pub numeric_quantifiers: bool,
    /// Constants that stand for the variables of a conjecture.
    pub conjecture: bool,
    /// Functions with arguments and no definition.
    pub uninterpreted_functions: bool,
    /// Terms of an uninterpreted sort.
    pub uninterpreted_sorts: bool,
    /// Bounds on the size of an uninterpreted sort.
    pub cardinalities: bool,
    /// Terms of a datatype or codatatype.
    pub datatypes: bool,
    /// Terms of sort Int or Real.
    pub arithmetic: bool,
    /// Arrays, sets or bit-vectors.
    pub other_theories: bool,
    /// Anything beyond many-sorted first-order logic with equality.
    pub impure: bool,
}

impl Features {
    pub fn of(store: &Store, problem: &Problem) -> Self {
        let defined = problem.definition_index();
        let mut features = Self { definitions: !defined.is_empty(), ..Self::default() };
        for term in store.subterms(problem.roots()) {
            match store.sort_kind(store.sort(term)) {
                SortKind::Bool => {}
                SortKind::Int | SortKind::Real => features.arithmetic = true,
                SortKind::Uninterpreted(..) => features.uninterpreted_sorts = true,
                SortKind::Datatype(..) => features.datatypes = true,
                _ => features.other_theories = true,
            }
            features.impure |= !Flat::accepts(store, term);
            match store.op(term) {
                Op::Forall(count) | Op::Exists(count) => {
                    features.quantifiers = true;
                    for sort in store.args(term)[..count as usize].iter().map(|&var| store.sort(var)) {
                        features.numeric_quantifiers |= sort.is_numeric();
                        features.infinite_quantifiers = features.infinite_quantifiers
                            || !store.is_uninterpreted(sort) && store.sort_size_given(sort, &|_| Some(2)).is_none();
                    }
                }
                Op::Apply(symbol) => {
                    features.conjecture |= matches!(store.symbol(symbol).role, Role::Skolem(_));
                    features.uninterpreted_functions |= !store.args(term).is_empty() && !defined.contains_key(&symbol);
                }
                Op::Cardinality(..) => features.cardinalities = true,
                _ => {}
            }
        }
        features
    }

    /// Whether the only free symbols are constants of arithmetic, bit-vectors or logic.
    pub fn is_interpreted(&self) -> bool {
        self.has_only_constants() && !self.datatypes
    }

    /// Whether the only free symbols are constants of theories, datatypes among them.
    pub fn has_only_constants(&self) -> bool {
        !self.definitions && !self.uninterpreted_functions && !self.uninterpreted_sorts
    }

    /// Whether the problem is a recursive program that can be run on any finite input.
    pub fn is_executable(&self) -> bool {
        self.definitions && !self.infinite_quantifiers
    }

    /// Whether the ground solver alone decides the problem, as far as it can.
    pub fn is_ground(&self) -> bool {
        !self.definitions && !self.quantifiers && !self.cardinalities
    }
}
