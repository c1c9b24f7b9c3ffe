//! Reads the recursive equations that recovery left as axioms as definitions all the same.
//!
//! Recovery needs termination so that a model can use its definitions. A proof only unfolds them,
//! and every model of the equations gives one of the definition, so here it is not needed.

use std::collections::BTreeMap;

use tertium_terms::{Constructor, Definition, Op, Problem, Role, Store, Symbol, Term};

/// The assertion `f(.., C(fields), ..) = value`, whose other arguments and fields are distinct variables.
struct Equation {
    assertion: Term,
    call: Term,
    value: Term,
    /// The position of the constructor among the arguments.
    position: usize,
    constructor: Constructor,
}

/// The problem with a definition for each undefined function whose equations recur by cases on one
/// argument. Missing cases call a new function.
pub fn with_recursive_equations_defined(store: &mut Store, problem: &Problem) -> Problem {
    let defined = problem.definition_index();
    let mut functions = BTreeMap::<Symbol, Vec<Equation>>::new();
    for &assertion in &problem.assertions {
        if let Some((symbol, equation)) = read(store, assertion).filter(|(symbol, _)| !defined.contains_key(symbol)) {
            let earlier = functions.entry(symbol).or_default();
            if earlier
                .iter()
                .all(|other| other.position == equation.position && other.constructor != equation.constructor)
            {
                earlier.push(equation);
            }
        }
    }
    let mut completed = problem.clone();
    for (symbol, equations) in functions {
        if store.symbols_in(equations.iter().map(|equation| equation.value)).contains(&symbol) {
            completed.definitions.push(define(store, symbol, &equations));
            completed.assertions.retain(|&assertion| equations.iter().all(|equation| equation.assertion != assertion));
        }
    }
    completed
}

fn read(store: &Store, assertion: Term) -> Option<(Symbol, Equation)> {
    let body =
        if let Op::Forall(count) = store.op(assertion) { store.arg(assertion, count as usize) } else { assertion };
    let (Op::Eq, &[left, right]) = (store.op(body), store.args(body)) else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(call, value)| {
        let Op::Apply(symbol) = store.op(call) else { return None };
        let args = store.args(call);
        let position = args.iter().position(|&arg| !store.is_var(arg))?;
        let Op::Construct(constructor) = store.op(args[position]) else { return None };
        let variables = [&args[..position], store.args(args[position]), &args[position + 1..]].concat();
        let is_new =
            |(index, &variable): (usize, &Term)| store.is_var(variable) && !variables[..index].contains(&variable);
        let is_pattern = variables.iter().enumerate().all(is_new);
        // A definition would tie down the constants of the conjecture.
        let is_witness = |symbol| matches!(store.symbol(symbol).role, Role::Skolem(_));
        let is_closed = || {
            store.free_vars(value).iter().all(|variable| variables.contains(variable))
                && !store.symbols_in([value]).into_iter().any(is_witness)
        };
        (is_pattern && is_closed()).then_some((symbol, Equation { assertion, call, value, position, constructor }))
    })
}

fn define(store: &mut Store, symbol: Symbol, equations: &[Equation]) -> Definition {
    let info = store.symbol(symbol).clone();
    let params: Vec<Term> = info.params.iter().map(|&sort| store.fresh_var("x", sort)).collect();
    let subject = params[equations[0].position];
    let mut body = (equations.len() < store.constructors(store.sort(subject)).len()).then(|| {
        let missing = store.declare(&format!("{}.unspecified", info.name), &info.params, info.result, Role::Internal);
        store.apply(missing, &params)
    });
    for &Equation { call, value, position, constructor, .. } in equations.iter().rev() {
        let (args, fields) = (store.args(call).to_vec(), store.select_all(constructor, subject));
        let variables = [&args[..position], store.args(args[position]), &args[position + 1..]].concat();
        let value =
            store.substitute(value, &variables, &[&params[..position], &fields, &params[position + 1..]].concat());
        let test = store.test(constructor, subject);
        body = Some(body.map_or(value, |otherwise| store.ite(test, value, otherwise)));
    }
    Definition { symbol, params, body: body.expect("there is an equation"), trusted: false }
}
