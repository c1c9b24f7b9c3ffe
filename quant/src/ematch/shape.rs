//! What the subterms of a clause are worth as patterns.

use tertium_terms::{Linear, Map, Op, Sort, Store, Term};

/// A set of the variables of a clause, by position.
pub type VarSet = u64;

/// Matching binds this many variables of a clause; any others stay quantified in the instance.
pub const MAX_MATCHED_VARS: usize = VarSet::BITS as usize;

/// How matching treats the head of a term.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum HeadKind {
    /// A head that makes a good trigger, such as an uninterpreted function.
    Strong,
    /// An interpreted head that is matched as written, for want of better.
    Weak,
    /// A head that is not matched: linear arithmetic, if-then-else, connectives.
    Unmatched,
}

/// How matching treats the head of `term`.
pub fn head_kind(store: &Store, term: Term) -> HeadKind {
    let args = store.args(term);
    match store.op(term) {
        _ if args.is_empty() => HeadKind::Unmatched,
        Op::Apply(_) | Op::Construct(_) | Op::Read | Op::Write | Op::ConstArray(_) | Op::Member | Op::Subset => {
            HeadKind::Strong
        }
        Op::Select(..) | Op::Singleton | Op::Union | Op::Intersection | Op::Difference => HeadKind::Weak,
        Op::IntDiv | Op::Mod | Op::Div | Op::ToInt | Op::Bv(_) => HeadKind::Weak,
        Op::Mul if args.iter().all(|&arg| store.number(arg).is_none()) => HeadKind::Weak,
        _ => HeadKind::Unmatched,
    }
}

/// Whether `term` equates two variables of a sort that is neither numeric nor Bool.
pub fn is_variable_equation(store: &Store, term: Term) -> bool {
    let is_plain_var =
        |&arg: &Term| store.is_var(arg) && !store.sort(arg).is_numeric() && store.sort(arg) != Sort::BOOL;
    store.op(term) == Op::Eq && store.args(term).iter().all(is_plain_var)
}

/// What is known of one subterm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// The variables of the clause that occur in it.
    pub occurring: VarSet,
    /// Those that matching it binds, by structure or by solving a linear equation.
    pub bound: VarSet,
    /// Those that matching it binds by structure alone.
    pub bound_by_structure: VarSet,
    /// Whether a quantifier, or a variable that matching does not bind, occurs in it.
    pub is_foreign: bool,
    /// Its size as a tree, saturating.
    pub size: u32,
}

/// The shapes of the subterms of some terms.
pub struct Shapes {
    shapes: Map<Term, Shape>,
}

impl Shapes {
    /// The shapes of all subterms of `roots` with respect to `vars`.
    pub fn new(store: &Store, vars: &[Term], roots: impl IntoIterator<Item = Term>) -> Self {
        let mut result = Self { shapes: Map::default() };
        for term in store.subterms_where(roots, |term| store.has_var(term)) {
            let shape = result.compute(store, vars, term);
            result.shapes.insert(term, shape);
        }
        result
    }

    /// The shape of a subterm.
    pub fn of(&self, term: Term) -> Shape {
        self.shapes.get(&term).copied().unwrap_or(Shape { size: 1, ..Shape::default() })
    }

    fn compute(&self, store: &Store, vars: &[Term], term: Term) -> Shape {
        let mut shape = Shape { size: 1, is_foreign: store.has_quantifier(term), ..Shape::default() };
        if store.is_var(term) {
            let Some(position) = vars.iter().take(MAX_MATCHED_VARS).position(|&var| var == term) else {
                return Shape { is_foreign: true, ..shape };
            };
            let own = 1 << position;
            return Shape { occurring: own, bound: own, bound_by_structure: own, ..shape };
        }
        let is_matched = head_kind(store, term) != HeadKind::Unmatched || is_variable_equation(store, term);
        for part in store.args(term).iter().map(|&arg| self.of(arg)) {
            shape.occurring |= part.occurring;
            shape.is_foreign |= part.is_foreign;
            shape.size = shape.size.saturating_add(part.size);
            if is_matched {
                shape.bound |= part.bound;
                shape.bound_by_structure |= part.bound_by_structure;
            }
        }
        if !is_matched && matches!(store.op(term), Op::Add | Op::Mul | Op::ToReal) && shape.size <= MAX_PATTERN_SIZE {
            shape.bound = self.solvable(store, &Linear::of(store, term));
        }
        shape
    }

    /// The variables that occur in a sum only as terms of their own.
    pub fn solvable(&self, store: &Store, sum: &Linear) -> VarSet {
        let occurring = |as_var: bool| {
            let terms = sum.terms.iter().filter(|(term, _)| store.is_var(*term) == as_var);
            terms.fold(0, |all, (term, _)| all | self.of(*term).occurring)
        };
        occurring(true) & !occurring(false)
    }
}

/// Larger terms are not patterns: they would hardly match, and compiling them recurses.
pub const MAX_PATTERN_SIZE: u32 = 100;
