//! Sorts that are, or hold, functions.
//!
//! A *function-like* sort is a function sort, or a datatype that only wraps a function-like sort,
//! as a type of sets does. Its values are determined by their results on all arguments.

use tertium_terms::{Constructor, Map, Sort, SortKind, Store, Term, deep};

/// Whether the store has any function sort. If not, no problem over it is higher-order.
pub(super) fn has_function_sorts(store: &Store) -> bool {
    (0..store.sort_count()).any(|index| is_function(store, Sort::from_index(index)))
}

pub(super) fn is_function(store: &Store, sort: Sort) -> bool {
    matches!(store.sort_kind(sort), SortKind::Function(..))
}

/// The constructor and its field's sort, if `sort` is a datatype with one constructor of one field.
fn wrapper(store: &Store, sort: Sort) -> Option<(Constructor, Sort)> {
    let &[constructor] = store.constructors(sort) else { return None };
    let [field] = &store.constructor(constructor).fields[..] else { return None };
    store.is_inductive(sort).then_some((constructor, field.sort))
}

pub(super) fn is_function_like(store: &Store, mut sort: Sort) -> bool {
    while let Some((_, inner)) = wrapper(store, sort) {
        sort = inner;
    }
    is_function(store, sort)
}

/// The sorts of all the arguments that a value of `sort` takes, and of what it then gives.
pub(super) fn full_signature(store: &Store, mut sort: Sort) -> (Vec<Sort>, Sort) {
    let mut all_params = Vec::new();
    while is_function_like(store, sort) {
        if let SortKind::Function(params, result) = store.sort_kind(sort) {
            all_params.extend(params);
            sort = *result;
        } else if let Some((_, inner)) = wrapper(store, sort) {
            sort = inner;
        }
    }
    (all_params, sort)
}

/// New variables of the given sorts.
pub(super) fn fresh_vars(store: &mut Store, sorts: &[Sort]) -> Vec<Term> {
    const NAMES: [&str; 3] = ["x", "y", "z"];
    let name = |index: usize| NAMES.get(index).map_or_else(|| format!("x{index}"), |&name| name.to_owned());
    sorts.iter().enumerate().map(|(index, &sort)| store.fresh_var(&name(index), sort)).collect()
}

/// New variables for all the arguments that a value of `sort` takes.
pub(super) fn fresh_arguments(store: &mut Store, sort: Sort) -> Vec<Term> {
    let (params, _) = full_signature(store, sort);
    fresh_vars(store, &params)
}

/// A term applied to all the arguments that its sort takes.
pub(super) fn saturate(store: &mut Store, mut term: Term, mut args: &[Term]) -> Term {
    while !args.is_empty() {
        if let SortKind::Function(params, _) = store.sort_kind(store.sort(term)) {
            let (first, rest) = args.split_at(params.len());
            (term, args) = (store.call(term, first), rest);
        } else {
            term = store.select(store.constructors(store.sort(term))[0], 0, term);
        }
    }
    term
}

/// The value of `sort` that gives `body` when it is saturated with `vars`.
pub(super) fn abstraction(store: &mut Store, sort: Sort, vars: &[Term], body: Term) -> Term {
    match (store.sort_kind(sort), wrapper(store, sort)) {
        (SortKind::Function(params, result), _) => {
            let ((first, rest), result) = (vars.split_at(params.len()), *result);
            let inner = deep(|| abstraction(store, result, rest, body));
            store.lambda(first, inner)
        }
        (_, Some((constructor, inner))) if !vars.is_empty() => {
            let inner = deep(|| abstraction(store, inner, vars, body));
            store.construct(constructor, &[inner])
        }
        _ => body,
    }
}

/// Tells which sorts hold functions, at any depth.
#[derive(Default)]
pub(super) struct Holders(Map<Sort, bool>);

impl Holders {
    pub(super) fn holds_functions(&mut self, store: &Store, sort: Sort) -> bool {
        let search = || store.reachable_sorts([sort]).into_iter().any(|part| is_function(store, part));
        *self.0.entry(sort).or_insert_with(search)
    }

    /// The positions of the sorts that hold functions.
    pub(super) fn positions(&mut self, store: &Store, sorts: &[Sort]) -> Vec<usize> {
        (0..sorts.len()).filter(|&position| self.holds_functions(store, sorts[position])).collect()
    }
}
