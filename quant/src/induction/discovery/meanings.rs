//! Conjectures that say what a function on numbers computes in the integers.
//!
//! Once `plus(x, y) = x + y` and `less(x, y) = (x < y)` are proved, Peano arithmetic is integer
//! arithmetic. The candidates are fitted to the function's values, and proved like any other lemma.

use tertium_terms::Sort;

use super::evaluate::{Value, Values};
use super::tester::Tester;
use super::with_needed_guards;
use crate::induction::expr::{Bank, Expr, Exprs, Function, Head, Polynomial};

/// A polynomial is fitted to functions of up to this many arguments.
const MAX_ARITY: usize = 4;

/// What the tests suggest about a function.
#[derive(Default)]
pub struct Meaning {
    /// Each is a list of facts that cannot all hold.
    pub conjectures: Vec<Exprs>,
    /// An expression over the parameters that the function seems to equal wherever it matters.
    pub equivalent: Option<Expr>,
}

pub fn meaning(bank: &mut Bank, tester: &mut Tester, function: Function) -> Meaning {
    let parameters = bank.parameters(function);
    let call = bank.call(function, &parameters);
    let is_arithmetic =
        (1..=MAX_ARITY).contains(&parameters.len()) && parameters.iter().all(|&parameter| bank.is_number(parameter));
    let mut whole = Exprs::new();
    let mut pieces = Vec::new();
    if is_arithmetic && bank.is_number(call) {
        whole.extend(interpolate(bank, tester, function, &parameters));
    }
    if let ([x, y], true) = (&parameters[..], is_arithmetic) {
        let (values, regions) =
            (binary_templates(bank, call, *x, *y), [bank.at_most(*x, *y, 0), bank.at_most(*y, *x, 0)]);
        pieces.extend(regions.map(|region| (region, values.clone())));
        whole.extend(values);
    }
    let mut meaning = Meaning::default();
    if let Some((value, facts)) = first_fit(bank, tester, call, &whole, None) {
        if facts.len() == 1 && bank.can_replace(call, value) {
            tester.evaluator.treatments[function.index()].shortcut = Some(value);
        }
        meaning = Meaning { conjectures: vec![facts], equivalent: Some(value) };
        // Where cases are missing, the tests may have agreed only through the guesses.
        if !tester.evaluator.treatments[function.index()].is_uncertain || bank.sort(call) != Sort::BOOL {
            return meaning;
        }
    }
    for (region, values) in pieces {
        meaning.conjectures.extend(first_fit(bank, tester, call, &values, Some(region)).map(|fit| fit.1));
    }
    if bank.sort(call) == Sort::INT {
        let is_negative = bank.at_most(call, Expr::ZERO, 1);
        meaning.conjectures.extend(with_needed_guards(bank, tester, &[is_negative]));
    }
    meaning
}

/// The first of `values` that the call seems to equal in a region, with the facts that deny it.
fn first_fit(
    bank: &mut Bank,
    tester: &mut Tester,
    call: Expr,
    values: &[Expr],
    region: Option<Expr>,
) -> Option<(Expr, Exprs)> {
    values.iter().find_map(|&value| {
        let equation = bank.equal(call, value);
        let facts: Exprs = [bank.not(equation)].into_iter().chain(region).collect();
        Some((value, with_needed_guards(bank, tester, &facts)?))
    })
}

/// The comparisons of two numbers, or the pieces of their minimum, maximum and difference.
fn binary_templates(bank: &mut Bank, call: Expr, x: Expr, y: Expr) -> Exprs {
    if bank.sort(call) == Sort::BOOL {
        let mut relations: Exprs =
            [Expr::TRUE, bank.at_most(x, y, 1), bank.at_most(y, x, 1), bank.equal(x, y)].into_iter().collect();
        relations.extend(bank.negate_all(&relations));
        relations.sort_by_key(|relation| relation.as_bool().is_none());
        relations
    } else if bank.is_number(call) {
        [Expr::ZERO, x, y, bank.sum(&bank.difference(x, y)), bank.sum(&bank.difference(y, x))].into_iter().collect()
    } else {
        Exprs::new()
    }
}

/// The polynomial, linear in each parameter, that agrees with the function where each is 0 or 1.
fn interpolate(bank: &mut Bank, tester: &mut Tester, function: Function, parameters: &[Expr]) -> Option<Expr> {
    let mut coefficients = Vec::new();
    for corner in 0..1i64 << parameters.len() {
        let args: Values = (0..parameters.len()).map(|position| Value::integer(corner >> position & 1)).collect();
        coefficients.push(tester.run(bank, Head::Call(function), &args, 0).as_integer()?);
    }
    for position in 0..parameters.len() {
        for corner in (0..coefficients.len()).filter(|corner| corner >> position & 1 == 1) {
            coefficients[corner] -= coefficients[corner ^ 1 << position];
        }
    }
    let mut polynomial = Polynomial::default();
    for (corner, coefficient) in coefficients.into_iter().enumerate() {
        let factors: Exprs = (0..parameters.len())
            .filter(|position| corner >> position & 1 == 1)
            .map(|position| parameters[position])
            .collect();
        let monomial = bank.build(Head::Product, &factors);
        polynomial.add_scaled(&bank.polynomial(monomial), coefficient);
    }
    Some(bank.sum(&polynomial))
}
