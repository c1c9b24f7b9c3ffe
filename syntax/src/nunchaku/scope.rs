//! What names mean. Types and terms have a namespace each, and a later declaration hides an earlier one.

use tertium_terms::{Map, Sort, Symbol};

/// A type or a type constructor.
#[derive(Clone, Debug)]
pub(super) struct TypeName {
    /// The sort variables that it is applied to in `sort`.
    pub(super) params: Vec<Sort>,
    pub(super) sort: Sort,
}

/// What a declared name of a term stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Head {
    Symbol(Symbol),
    /// The numbered constructor of a datatype, which is given at its own sort variables.
    Constructor(Sort, usize),
    /// The way back from a plain copy type, likewise given.
    Unwrap(Sort),
}

/// A declared name of a term.
#[derive(Clone, Debug)]
pub(super) struct Global {
    pub(super) head: Head,
    pub(super) sort_vars: Vec<Sort>,
    /// Its curried type.
    pub(super) sort: Sort,
}

#[derive(Default)]
pub(super) struct Globals {
    pub(super) types: Map<String, TypeName>,
    pub(super) terms: Map<String, Global>,
}

/// Bound names, the innermost binding of each first.
pub(super) struct Locals<'a, T> {
    bindings: Map<&'a str, Vec<T>>,
    order: Vec<&'a str>,
}

impl<T> Default for Locals<'_, T> {
    fn default() -> Self {
        Self { bindings: Map::default(), order: Vec::new() }
    }
}

impl<'a, T: Copy> Locals<'a, T> {
    pub(super) fn bind(&mut self, name: &'a str, meaning: T) {
        self.bindings.entry(name).or_default().push(meaning);
        self.order.push(name);
    }

    pub(super) fn get(&self, name: &str) -> Option<T> {
        self.bindings.get(name)?.last().copied()
    }

    pub(super) fn count(&self) -> usize {
        self.order.len()
    }

    /// Ends all bindings but the first `count`.
    pub(super) fn truncate(&mut self, count: usize) {
        for name in self.order.drain(count..) {
            self.bindings.entry(name).or_default().pop();
        }
    }
}
