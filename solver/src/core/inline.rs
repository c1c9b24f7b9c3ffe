//! Expansion of the definitions that are not recursive.

use tertium_terms::{Budget, Definition, Exhausted, Map, Op, Problem, Store, Symbol, Term};

/// The cost of copying one node of a body.
const TICKS_PER_NODE: u64 = 10;

/// Replaces calls by bodies. It remembers its results.
#[derive(Default)]
pub(super) struct Inliner {
    /// Definitions whose bodies are already expanded.
    macros: Map<Symbol, Definition>,
    cache: Map<Term, Term>,
}

impl Inliner {
    /// Makes a definition known. It must come after those that it calls, and before its calls.
    pub fn define(&mut self, store: &mut Store, definition: &Definition, budget: &mut Budget) -> Result<(), Exhausted> {
        let body = self.expand(store, definition.body, budget)?;
        self.macros.insert(definition.symbol, Definition { body, ..definition.clone() });
        Ok(())
    }

    /// Forgets definitions that have gone out of scope.
    pub fn forget(&mut self, definitions: &[Definition]) {
        if definitions.iter().filter_map(|definition| self.macros.remove(&definition.symbol)).count() > 0 {
            self.cache = Map::default();
        }
    }

    /// The term with every call of a known definition expanded.
    pub fn expand(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        if self.macros.is_empty() {
            return Ok(term);
        }
        let mut outcome = Ok(());
        let expanded = store.rebuild(term, &mut self.cache, &mut |store, call| {
            let Op::Apply(symbol) = store.op(call) else { return call };
            let Some(definition) = self.macros.get(&symbol).filter(|_| outcome.is_ok()) else { return call };
            let before = store.term_count();
            let body = definition.unfold(store, &store.arg_list(call));
            outcome = budget.spend(TICKS_PER_NODE * (1 + store.term_count() - before) as u64);
            body
        });
        if outcome.is_err() {
            // It holds terms that were left half expanded.
            self.cache.clear();
        }
        outcome.map(|()| expanded)
    }
}

/// The problem without its non-recursive monomorphic definitions; `None` if it has none.
pub(super) fn inline(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Result<Option<Problem>, Exhausted> {
    let mut inliner = Inliner::default();
    for group in problem.groups(store).into_iter().filter(|group| !group.is_recursive) {
        let definition = &problem.definitions[group.members[0]];
        if store.symbol(definition.symbol).sort_args.iter().all(|&sort| !store.is_polymorphic_sort(sort)) {
            inliner.define(store, definition, budget)?;
        }
    }
    if inliner.macros.is_empty() {
        return Ok(None);
    }
    let mut inlined = problem.clone();
    inlined.definitions.retain(|definition| !inliner.macros.contains_key(&definition.symbol));
    for term in inlined.assertions.iter_mut().chain(inlined.definitions.iter_mut().map(|kept| &mut kept.body)) {
        *term = inliner.expand(store, *term, budget)?;
    }
    Ok(Some(inlined))
}
