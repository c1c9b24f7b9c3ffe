//! Splits terms with lambdas into code and data.
//!
//! The data are the largest subterms that do not depend on a lambda's variables and are cheap to
//! compute ahead. The code is what remains, in a canonical form: `fun y. y < head(xs)` and
//! `fun z. z < pivot` have one shape, so they share a specialised function or a closure.

use tertium_terms::{Map, Op, Set, Sort, Store, Symbol, Term, Terms, deep};

/// Terms in which `holes` are the only free variables. Shapes that differ only in the names of
/// variables are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) holes: Terms,
    pub(super) terms: Terms,
}

pub(super) struct Shapes {
    /// Calls of these stay in the code: made early, they might not terminate.
    defined: Set<Symbol>,
    /// The variable of each sort for each position in the order of appearance.
    canonical: Map<(usize, Sort), Term>,
}

/// The variables that are bound around a subterm, and what is known of the subterms there.
#[derive(Default)]
struct Scope {
    renamed: Map<Term, Term>,
    is_code: Map<Term, bool>,
    done: Map<Term, Term>,
}

/// One split in progress.
struct Split<'a> {
    store: &'a mut Store,
    shapes: &'a mut Shapes,
    variable_count: usize,
    holes: Terms,
    captures: Terms,
}

impl Shapes {
    pub(super) fn new(defined: impl IntoIterator<Item = Symbol>) -> Self {
        Self { defined: defined.into_iter().collect(), canonical: Map::default() }
    }

    pub(super) fn add_defined(&mut self, symbol: Symbol) {
        self.defined.insert(symbol);
    }

    /// The shape of `terms`, and what fills its holes. No lambda is among the latter.
    pub(super) fn split(&mut self, store: &mut Store, terms: &[Term]) -> (Shape, Terms) {
        let mut split = Split { store, shapes: self, variable_count: 0, holes: Terms::new(), captures: Terms::new() };
        let mut scope = Scope::default();
        let terms = terms.iter().map(|&term| split.code_of(term, &mut scope)).collect();
        (Shape { holes: split.holes, terms }, split.captures)
    }
}

impl Split<'_> {
    fn code_of(&mut self, term: Term, scope: &mut Scope) -> Term {
        if let Some(&done) = scope.renamed.get(&term).or(scope.done.get(&term)) {
            return done;
        }
        if !self.is_code(term, scope) {
            return if self.store.is_constant(term) { term } else { self.hole_for(term) };
        }
        let args = self.store.arg_list(term);
        let mut inner = self.store.op(term).bound_count().map(|count| {
            let mut renamed = scope.renamed.clone();
            renamed.extend(args[..count].iter().map(|&var| (var, self.next_variable("x", self.store.sort(var)))));
            Scope { renamed, ..Scope::default() }
        });
        let below = inner.as_mut().unwrap_or(scope);
        let args: Terms = args.iter().map(|&arg| deep(|| self.code_of(arg, below))).collect();
        let code = self.store.with_args(term, &args);
        scope.done.insert(term, code);
        code
    }

    fn is_code(&self, term: Term, scope: &mut Scope) -> bool {
        if let Some(&known) = scope.is_code.get(&term) {
            return known;
        }
        let by_itself = match self.store.op(term) {
            Op::Var(_) => scope.renamed.contains_key(&term),
            Op::Apply(symbol) => self.shapes.defined.contains(&symbol) || self.store.guarded(term).is_some(),
            Op::Forall(_) | Op::Exists(_) | Op::Lambda(_) | Op::Call | Op::Pattern | Op::NoPattern => true,
            _ => false,
        };
        let is_code = by_itself || self.store.args(term).iter().any(|&arg| deep(|| self.is_code(arg, scope)));
        scope.is_code.insert(term, is_code);
        is_code
    }

    fn hole_for(&mut self, capture: Term) -> Term {
        if let Some(position) = self.captures.iter().position(|&known| known == capture) {
            return self.holes[position];
        }
        let hole = self.next_variable("c", self.store.sort(capture));
        self.holes.push(hole);
        self.captures.push(capture);
        hole
    }

    fn next_variable(&mut self, prefix: &str, sort: Sort) -> Term {
        let position = self.variable_count;
        self.variable_count += 1;
        let entry = self.shapes.canonical.entry((position, sort));
        *entry.or_insert_with(|| self.store.fresh_var(&format!("{prefix}{position}"), sort))
    }
}
