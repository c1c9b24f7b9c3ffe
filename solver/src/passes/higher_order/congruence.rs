//! Ackermann's reduction for undefined symbols that are only ever applied to closed functions.
//!
//! Each list of function arguments gets a symbol of its own, and a lemma for each pair says that
//! equal functions give equal results. This is exact.

use tertium_terms::{Budget, Interpretation, Map, Model, Op, Problem, Reason, Role, Sort, Store, Symbol, Term, Terms};

use super::reduce::Reducer;
use super::sorts::{Holders, fresh_vars, has_function_sorts};
use super::specialise::with_captures;
use crate::core::Encoding;
use crate::passes::marked_terms;

/// The lemmas are quadratic in number, so a symbol with more applications is left to the next pass.
const MAX_APPLICATIONS: usize = 32;

/// The symbols that stand for one higher-order symbol.
struct Cases {
    /// The positions of the parameters that hold functions.
    positions: Vec<usize>,
    /// The arguments at those positions, and the function of the other arguments that they give.
    cases: Vec<(Terms, Symbol)>,
}

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    if !has_function_sorts(store) {
        return Ok(None);
    }
    let mut split = splittable_symbols(store, problem);
    if split.is_empty() {
        return Ok(None);
    }
    let mut cache = Map::default();
    let mut step = |store: &mut Store, term| match store.op(term) {
        Op::Apply(symbol) => split.get_mut(&symbol).map_or(term, |cases| cases.apply(store, symbol, term)),
        _ => term,
    };
    let mut output = problem.clone();
    let bodies = output.definitions.iter_mut().map(|definition| &mut definition.body);
    output.assertions.iter_mut().chain(bodies).for_each(|root| *root = store.rebuild(*root, &mut cache, &mut step));
    let mut reducer = Reducer::new(store);
    for cases in split.values() {
        let lemmas = cases.lemmas(store);
        output.assertions.extend(lemmas.into_iter().map(|lemma| reducer.reduce(store, lemma)));
    }
    Ok(Some(Encoding::exact(output).decoded_by(move |store, model, _| {
        split.iter().for_each(|(&symbol, cases)| cases.decode(store, model, symbol));
        Ok(())
    })))
}

fn splittable_symbols(store: &Store, problem: &Problem) -> Map<Symbol, Cases> {
    let (mut holders, terms) = (Holders::default(), store.subterms(problem.roots()));
    let partial = marked_terms(store, problem, |term| store.guarded(term).is_some());
    let mut split = Map::default();
    for symbol in problem.free_symbols(store) {
        let info = store.symbol(symbol);
        let positions = holders.positions(store, &info.params);
        if positions.is_empty() || info.role == Role::Asserting {
            continue;
        }
        let applications: Terms = terms.iter().copied().filter(|&term| store.op(term) == Op::Apply(symbol)).collect();
        // A guard in a lemma would have to hold even where the application is not reached.
        let is_fixed = |function: Term| store.free_vars(function).is_empty() && !partial.contains(&function);
        let has_fixed_functions = |&term: &Term| positions.iter().all(|&position| is_fixed(store.arg(term, position)));
        if applications.len() <= MAX_APPLICATIONS && applications.iter().all(has_fixed_functions) {
            split.insert(symbol, Cases { positions, cases: Vec::new() });
        }
    }
    split
}

impl Cases {
    fn apply(&mut self, store: &mut Store, symbol: Symbol, application: Term) -> Term {
        let args = store.arg_list(application);
        let functions: Terms = self.positions.iter().map(|&position| args[position]).collect();
        let others = with_captures(&[], &args, &self.positions);
        let known = self.cases.iter().position(|(known, _)| *known == functions).unwrap_or(self.cases.len());
        if known == self.cases.len() {
            let name = format!("{}_{}", store.symbol(symbol).name, known + 1);
            let params: Vec<Sort> = others.iter().map(|&arg| store.sort(arg)).collect();
            self.cases.push((functions, store.declare(&name, &params, store.sort(application), Role::Internal)));
        }
        store.apply(self.cases[known].1, &others)
    }

    fn lemmas(&self, store: &mut Store) -> Vec<Term> {
        let mut lemmas = Vec::new();
        for (index, (functions, symbol)) in self.cases.iter().enumerate() {
            for (other_functions, other_symbol) in &self.cases[..index] {
                let same_functions = all_equal(store, functions, other_functions);
                let vars = fresh_vars(store, &store.symbol(*symbol).params.clone());
                let (result, other_result) = (store.apply(*symbol, &vars), store.apply(*other_symbol, &vars));
                let same_result = store.eq(result, other_result);
                let same_results = store.forall(&vars, same_result);
                lemmas.push(store.implies(same_functions, same_results));
            }
        }
        lemmas
    }

    fn decode(&self, store: &mut Store, model: &mut Model, symbol: Symbol) {
        let info = store.symbol(symbol).clone();
        let params = fresh_vars(store, &info.params);
        let given: Terms = self.positions.iter().map(|&position| params[position]).collect();
        let others = with_captures(&[], &params, &self.positions);
        let mut body = None;
        for (functions, case) in self.cases.iter().rev() {
            let result = model.unfold(store, Op::Apply(*case), &others, info.result);
            let applies = all_equal(store, &given, functions);
            body = Some(body.map_or(result, |otherwise| store.ite(applies, result, otherwise)));
        }
        if let Some(body) = body {
            model.set(Op::Apply(symbol), Interpretation::Function { params, body });
        }
    }
}

pub(super) fn all_equal(store: &mut Store, left: &[Term], right: &[Term]) -> Term {
    let equations: Terms = left.iter().zip(right).map(|(&left, &right)| store.eq(left, right)).collect();
    store.and(&equations)
}
