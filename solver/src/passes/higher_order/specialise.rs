//! Specialisation: a call that passes lambdas for static parameters becomes a call of a copy of
//! the function with those lambdas built in. What the lambdas capture becomes parameters.
//!
//! A parameter is static if every recursive call passes it a static parameter unchanged, or a
//! term that mentions no function variable. So each function gets finitely many copies. A copy is
//! an instance of its definition, which makes the pass exact for admissible definitions; one that
//! is not trusted also stays as it is, for the admissibility check.

use tertium_terms::{Budget, Definition, Exhausted, Map, Op, Problem, Reason, Set, Sort, Store, Symbol, Term, Terms};

use super::reduce::Reducer;
use super::shape::{Shape, Shapes};
use super::sorts::{Holders, has_function_sorts};
use crate::core::Encoding;
use crate::passes::derived_role;

/// Copies can be exponential in number. Past this many, calls keep their function arguments.
const MAX_COPIES: usize = 2000;
/// The cost of copying one node of a body.
const TICKS_PER_NODE: u64 = 20;

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    budget: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    if !has_function_sorts(store) {
        return Ok(None);
    }
    let index = problem.definition_index();
    let mut specialiser = Specialiser {
        input: problem,
        static_params: static_parameters(store, problem),
        shapes: Shapes::new(index.keys().copied()),
        reducer: Reducer::new(store),
        index,
        copies: Map::default(),
        kept: Set::default(),
        definitions: Vec::new(),
    };
    problem.definitions.iter().filter(|known| !known.trusted).for_each(|known| specialiser.keep(known.symbol));
    let mut cache = Map::default();
    let mut output = Problem::default();
    for &assertion in &problem.assertions {
        output.assertions.push(store.rebuild(assertion, &mut cache, &mut |store, term| specialiser.step(store, term)));
    }
    while let Some(mut definition) = specialiser.definitions.get(output.definitions.len()).cloned() {
        let known = cache.len();
        definition.body = store.rebuild(definition.body, &mut cache, &mut |store, term| specialiser.step(store, term));
        budget.spend(TICKS_PER_NODE * (cache.len() - known) as u64).map_err(|Exhausted| budget.exhaustion())?;
        output.definitions.push(definition);
    }
    Ok((!specialiser.copies.is_empty()).then(|| Encoding::exact(output)))
}

/// For each defined function, the positions of its static parameters that hold functions.
fn static_parameters(store: &Store, problem: &Problem) -> Map<Symbol, Vec<usize>> {
    let mut holders = Holders::default();
    let candidates = |known: &Definition| (known.symbol, holders.positions(store, &store.symbol(known.symbol).params));
    let mut positions: Map<Symbol, Vec<usize>> = problem.definitions.iter().map(candidates).collect();
    for group in problem.groups(store).into_iter().filter(|group| group.is_recursive) {
        let members: Vec<&Definition> = group.members.iter().map(|&member| &problem.definitions[member]).collect();
        let mut calls = Vec::new();
        for caller in &members {
            for term in store.subterms([caller.body]) {
                let callee = members.iter().find(|member| store.op(term) == Op::Apply(member.symbol));
                calls.extend(callee.map(|callee| (caller, callee.symbol, store.args(term))));
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(caller, callee, args) in &calls {
                let unchanged: Terms = positions[&caller.symbol].iter().map(|&at| caller.params[at]).collect();
                positions.entry(callee).or_default().retain(|&position| {
                    let mut mentioned = store.free_vars(args[position]).into_iter();
                    let is_static = unchanged.contains(&args[position])
                        || !mentioned.any(|var| holders.holds_functions(store, store.sort(var)));
                    has_changed |= !is_static;
                    is_static
                });
            }
        }
    }
    positions
}

struct Specialiser<'a> {
    input: &'a Problem,
    index: Map<Symbol, usize>,
    static_params: Map<Symbol, Vec<usize>>,
    shapes: Shapes,
    reducer: Reducer,
    copies: Map<(Symbol, Shape), Symbol>,
    /// The definitions of the input that are still called.
    kept: Set<Symbol>,
    /// The definitions that the output needs, before their own calls are specialised.
    definitions: Vec<Definition>,
}

impl Specialiser<'_> {
    fn keep(&mut self, symbol: Symbol) {
        if self.kept.insert(symbol) {
            self.definitions.push(self.input.definitions[self.index[&symbol]].clone());
        }
    }

    fn step(&mut self, store: &mut Store, term: Term) -> Term {
        let Op::Apply(symbol) = store.op(term) else { return term };
        let Some(positions) = self.static_params.get(&symbol).cloned() else { return term };
        let args = store.arg_list(term);
        let functions: Terms = positions.iter().map(|&position| args[position]).collect();
        let parts = store.subterms_where(functions.iter().copied(), |part| store.is_higher_order(part));
        if parts.iter().any(|&part| matches!(store.op(part), Op::Lambda(_))) {
            let (shape, captures) = self.shapes.split(store, &functions);
            if let Some(copy) = self.copy_for(store, symbol, shape, &positions) {
                return store.apply(copy, &with_captures(&captures, &args, &positions));
            }
        }
        self.keep(symbol);
        term
    }

    fn copy_for(&mut self, store: &mut Store, symbol: Symbol, shape: Shape, positions: &[usize]) -> Option<Symbol> {
        let key = (symbol, shape);
        let known = self.copies.get(&key).copied();
        if known.is_some() || self.copies.len() >= MAX_COPIES {
            return known;
        }
        let (original, shape) = (&self.input.definitions[self.index[&symbol]], &key.1);
        let holes: Terms = shape.holes.iter().map(|&hole| store.copy_var(hole)).collect();
        let functions: Terms = shape.terms.iter().map(|&code| store.substitute(code, &shape.holes, &holes)).collect();
        let replaced: Terms = positions.iter().map(|&position| original.params[position]).collect();
        let body = store.substitute(original.body, &replaced, &functions);
        let body = self.reducer.reduce(store, body);
        let params = with_captures(&holes, &original.params, positions);
        let sorts: Vec<Sort> = params.iter().map(|&param| store.sort(param)).collect();
        let info = store.symbol(symbol).clone();
        let name = format!("{}_{}", info.name, self.copies.len() + 1);
        let copy = store.declare(&name, &sorts, info.result, derived_role(info.role));
        self.definitions.push(Definition { symbol: copy, params, body, trusted: original.trusted });
        self.shapes.add_defined(copy);
        self.copies.insert(key, copy);
        Some(copy)
    }
}

/// The captures, then the arguments that are not at `positions`.
pub(super) fn with_captures(captures: &[Term], args: &[Term], positions: &[usize]) -> Vec<Term> {
    let others = args.iter().enumerate().filter(|(position, _)| !positions.contains(position));
    captures.iter().chain(others.map(|(_, arg)| arg)).copied().collect()
}
