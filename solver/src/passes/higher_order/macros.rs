//! Turns an axiom `forall xs. f xs = t` into the definition of `f`, if `f` takes a function and `t`
//! does not depend on `f`.
//!
//! As an axiom it would quantify over functions, which a finite model rarely satisfies. The
//! definition has exactly one solution, so the pass is exact.

use tertium_terms::{Budget, Definition, Op, Problem, Reason, Role, Set, Store, Term};

use super::sorts::{Holders, has_function_sorts};
use crate::core::Encoding;

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    if !has_function_sorts(store) {
        return Ok(None);
    }
    let mut output = Problem { assertions: Vec::new(), definitions: problem.definitions.clone() };
    for formula in problem.assertions.iter().flat_map(|&assertion| store.conjuncts(assertion)).collect::<Vec<_>>() {
        match readings(store, formula).into_iter().find(|reading| is_macro(store, reading, &output)) {
            Some(definition) => output.definitions.push(definition),
            None => output.assertions.push(formula),
        }
    }
    Ok((output.definitions.len() > problem.definitions.len()).then(|| Encoding::exact(output)))
}

/// A universal equation read as the definition of the symbol on either side.
fn readings(store: &Store, mut formula: Term) -> Vec<Definition> {
    while let Op::Forall(count) = store.op(formula) {
        formula = store.arg(formula, count as usize);
    }
    let (Op::Eq, &[left, right]) = (store.op(formula), store.args(formula)) else { return Vec::new() };
    let reading = |(call, body)| match store.op(call) {
        Op::Apply(symbol) => Some(Definition { symbol, params: store.args(call).to_vec(), body, trusted: true }),
        _ => None,
    };
    [(left, right), (right, left)].into_iter().filter_map(reading).collect()
}

fn is_macro(store: &Store, Definition { symbol, params, body, .. }: &Definition, problem: &Problem) -> bool {
    let (info, mut distinct) = (store.symbol(*symbol), Set::default());
    let has_form = info.role != Role::Asserting
        && params.iter().all(|&param| store.is_var(param) && distinct.insert(param))
        && !Holders::default().positions(store, &info.params).is_empty()
        && store.free_vars(*body).iter().all(|var| params.contains(var))
        && problem.definitions.iter().all(|known| known.symbol != *symbol);
    if !has_form {
        return false;
    }
    let mut reached = Problem { assertions: vec![*body], definitions: problem.definitions.clone() };
    reached.definitions = reached.used_definitions(store);
    // An axiom needs its guards to hold everywhere, and a definition only where it is called.
    let is_obstacle = |&part: &Term| store.op(part) == Op::Apply(*symbol) || store.guarded(part).is_some();
    !store.subterms(reached.roots()).iter().any(is_obstacle)
}
