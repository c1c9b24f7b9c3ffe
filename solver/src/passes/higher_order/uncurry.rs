//! Uncurrying: a symbol that returns a function takes that function's arguments as well, and a
//! variable that ranges over functions on a few points becomes one variable for each point.
//!
//! Both steps are exact, by extensionality.

use tertium_terms::{
    Budget, Definition, Interpretation, Map, Model, Op, Problem, Reason, Role, Sort, Store, Symbol, Table, Term, Terms,
};

use super::reduce::Reducer;
use super::sorts::{
    Holders, abstraction, fresh_arguments, fresh_vars, full_signature, has_function_sorts, is_function_like, saturate,
};
use crate::core::Encoding;
use crate::passes::derived_role;

/// The most points of a function variable that is split into one variable for each.
const MAX_POINTS: u64 = 16;

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    if !has_function_sorts(store) {
        return Ok(None);
    }
    let mut uncurried = Map::default();
    let defined = problem.definitions.iter().map(|definition| definition.symbol);
    for symbol in defined.chain(problem.free_symbols(store)).collect::<Vec<_>>() {
        let info = store.symbol(symbol).clone();
        if info.role != Role::Asserting && is_function_like(store, info.result) {
            let (more, result) = full_signature(store, info.result);
            let params = [&info.params[..], &more].concat();
            uncurried.insert(symbol, store.declare(&info.name, &params, result, derived_role(info.role)));
        }
    }
    let (mut reducer, mut cache) = (Reducer::new(store), Map::default());
    let mut translate = |store: &mut Store, term| {
        let expanded = store.rebuild(term, &mut cache, &mut |store, term| expand(store, &uncurried, term));
        reducer.reduce(store, expanded)
    };
    let mut output = problem.clone();
    for &assertion in &problem.assertions {
        let conjuncts = store.conjuncts(assertion);
        output.assertions.extend(conjuncts.into_iter().filter_map(|formula| at_constant_functions(store, formula)));
    }
    output.assertions.iter_mut().for_each(|assertion| *assertion = translate(store, *assertion));
    for Definition { symbol, params, body, .. } in &mut output.definitions {
        if let Some(&new) = uncurried.get(symbol) {
            let more = fresh_arguments(store, store.sort(*body));
            (*symbol, *body) = (new, saturate(store, *body, &more));
            params.extend(more);
        }
        *body = translate(store, *body);
    }
    if output == *problem {
        return Ok(None);
    }
    let defined = problem.definition_index();
    uncurried.retain(|symbol, _| !defined.contains_key(symbol));
    Ok(Some(Encoding::exact(output).decoded_by(move |store, model, _| {
        uncurried.iter().for_each(|(&symbol, &new)| curry(store, model, symbol, new));
        Ok(())
    })))
}

fn expand(store: &mut Store, uncurried: &Map<Symbol, Symbol>, term: Term) -> Term {
    match store.op(term) {
        Op::Apply(symbol) if uncurried.contains_key(&symbol) => {
            let more = fresh_arguments(store, store.sort(term));
            let args = [store.args(term), &more].concat();
            let body = store.apply(uncurried[&symbol], &args);
            abstraction(store, store.sort(term), &more, body)
        }
        Op::Forall(_) | Op::Exists(_) => split_function_variables(store, term).unwrap_or(term),
        _ => term,
    }
}

/// The instance of a universal formula at constant functions. The engines only try the functions
/// that a problem mentions, and these are the usual counterexamples.
fn at_constant_functions(store: &mut Store, formula: Term) -> Option<Term> {
    let (quantifier, is_positive) = store.strip_not(formula);
    let binder = store.binder(quantifier).filter(|_| matches!(store.op(quantifier), Op::Forall(_)) == is_positive)?;
    let (mut vars, mut body) = (binder.vars.clone(), store.signed(binder.body, is_positive));
    for var in &mut vars {
        let (sort, args) = (store.sort(*var), fresh_arguments(store, store.sort(*var)));
        if !args.is_empty() {
            let result = store.fresh_var("result", full_signature(store, sort).1);
            let constant = abstraction(store, sort, &args, result);
            (body, *var) = (store.substitute(body, &[*var], &[constant]), result);
        }
    }
    // An equation is more likely a definition, of which an instance would only be a burden.
    (vars != binder.vars && store.op(body) != Op::Eq).then(|| store.forall(&vars, body))
}

fn split_function_variables(store: &mut Store, quantifier: Term) -> Option<Term> {
    let binder = store.binder(quantifier)?;
    let (mut vars, mut body) = (Vec::new(), binder.body);
    for &var in &binder.vars {
        match tabulate(store, var) {
            Some((results, function)) => {
                vars.extend(results);
                body = store.substitute(body, &[var], &[function]);
            }
            None => vars.push(var),
        }
    }
    let is_universal = matches!(store.op(quantifier), Op::Forall(_));
    (vars[..] != binder.vars[..]).then(|| store.quantify(is_universal, &vars, body, &[]))
}

/// Variables for the results of the function variable `var`, and the function that has them.
fn tabulate(store: &mut Store, var: Term) -> Option<(Terms, Term)> {
    let (params, result) = full_signature(store, store.sort(var));
    let is_listable =
        |&param: &Sort| store.sort_size(param).is_some() && !Holders::default().holds_functions(store, param);
    if params.is_empty() || !params.iter().all(is_listable) {
        return None;
    }
    let points = store.all_tuples(&params, &Model::default(), MAX_POINTS)?;
    let name = store.var_name(var).clone();
    let results: Terms = (0..points.len()).map(|point| store.fresh_var(&format!("{name}_{point}"), result)).collect();
    let mut table = Table::constant(results[0]);
    points.iter().zip(&results).skip(1).for_each(|(point, &value)| table.insert(point, value));
    let args = fresh_vars(store, &params);
    let body = table.to_term(store, &args, result);
    Some((results, abstraction(store, store.sort(var), &args, body)))
}

/// Interprets `symbol` by the model's meaning for its uncurried form.
fn curry(store: &mut Store, model: &mut Model, symbol: Symbol, uncurried: Symbol) {
    let (info, sort) = (store.symbol(uncurried).clone(), store.symbol(symbol).result);
    let vars = fresh_vars(store, &info.params);
    let (params, more) = vars.split_at(store.symbol(symbol).params.len());
    let result = match model.get(Op::Apply(uncurried)) {
        Some(Interpretation::Table(table)) => shortened(table).to_term(store, &vars, info.result),
        _ => model.unfold(store, Op::Apply(uncurried), &vars, info.result),
    };
    let body = abstraction(store, sort, more, result);
    let meaning = match params {
        [] => Interpretation::Value(body),
        _ => Interpretation::Function { params: params.to_vec(), body },
    };
    model.set(Op::Apply(symbol), meaning);
}

/// The same function without the points that repeat the default.
pub(super) fn shortened(table: &Table) -> Table {
    let Some(default) = table.default.filter(|_| table.patterns().is_empty()) else { return table.clone() };
    let mut short = Table::constant(default);
    table.points().iter().filter(|(_, value)| *value != default).for_each(|(args, value)| short.insert(args, *value));
    short
}
