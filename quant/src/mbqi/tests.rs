use tertium_syntax::smtlib::{Context, parse_problem};
use tertium_terms::{Evaluator, QuantifierOracle, TICKS_PER_MILLISECOND};

use super::*;

const SIGNATURE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const n Int)
    (declare-const c Real) (declare-fun h (Real) Real) (declare-fun q (Int Int) Bool)
    (declare-fun f (Int) Int) (declare-fun g (Int Int) Int) (declare-fun p (Int) Bool) (declare-fun r (U Int) Bool)";

/// The answer of the engine, whose model must pass the check.
fn is_satisfiable(formula: &str) -> Option<bool> {
    let mut store = Store::new();
    let problem = parse_problem(&mut store, &format!("{SIGNATURE} (assert {formula})")).unwrap();
    let mut budget = Budget::new(200 * TICKS_PER_MILLISECOND);
    match Mbqi::new(problem.clone()).resume(&mut store, &mut budget) {
        Outcome::Sat(model) => {
            let value =
                Evaluator::with_oracle(&model, &mut SolverOracle).eval(&mut store, problem.assertions[0], &mut budget);
            assert_eq!(value, Ok(Term::TRUE), "{formula}");
            Some(true)
        }
        Outcome::Unsat => Some(false),
        _ => None,
    }
}

#[test]
fn essentially_uninterpreted_formulas_are_decided() {
    let monotone = "(forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y))))";
    let cases = [
        (format!("(and {monotone} (< (f 0) (f n)) (< (f n) (f 9)))"), true),
        (format!("(and {monotone} (< (f 0) (f n)) (< (f n) (f 1)))"), false),
        ("(and (> n 1000) (forall ((x Int)) (= (p x) (<= 0 x n))))".into(), true),
        ("(and (> n 1000) (p (- 1)) (forall ((x Int)) (=> (<= 0 x n) (> (f x) n))) (< (f (+ n 1)) 0))".into(), true),
        ("(and (forall ((x Int) (y Int)) (or (<= (g x y) 0) (<= (f y) 0))) (> (f 3) 0) (> (g 1 2) 0))".into(), true),
        ("(and (forall ((x Int)) (or (= x n) (p x))) (not (p 4)))".into(), true),
        ("(and (forall ((x Int)) (or (= x n) (p x))) (not (p 4)) (not (p 5)))".into(), false),
        ("(and (forall ((u U) (x Int)) (=> (r u x) (p x))) (r a 1) (not (p 2)) (distinct a b))".into(), true),
        ("(and (forall ((u U)) (exists ((x Int)) (and (r u x) (> x n)))) (not (r a (+ n 1))))".into(), true),
        (
            "(and (forall ((x Real)) (= (> x c) (> (h x) 0.0))) (forall ((x Real)) (=> (< x 0.0) (< (h x) (h 0.0)))))"
                .into(),
            true,
        ),
        ("(forall ((x Int) (y Int)) (and (=> (< x y) (q x y)) (=> (q x y) (not (q y x)))))".into(), true),
        ("(and (forall ((x Int)) (> (f x) x)) (= (f 2) 9) (= (f n) 0))".into(), true),
        (
            "(and (forall ((x Int)) (=> (> x n) (= (f x) (* 2 x)))) (forall ((x Int)) (=> (<= x n) (< (f x) x))))"
                .into(),
            true,
        ),
        ("(and (forall ((x Int) (y Int)) (and (>= (g x y) x) (>= (g x y) y))) (= (g 1 2) 7))".into(), true),
        ("(and (forall ((x Int)) (= (f x) (+ (g x x) x))) (= (f 1) (f 2)))".into(), true),
    ];
    for (formula, expected) in cases {
        assert_eq!(is_satisfiable(&formula), Some(expected), "{formula}");
    }
}

#[test]
fn the_oracle_tells_true_from_false() {
    let mut store = Store::new();
    let mut context = Context::default();
    let text = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
        (define-fun-rec half ((x Int)) Int (ite (< x 0) 0 (div x 2)))
        (define-fun-rec sum ((x Int)) Int (ite (<= x 0) 0 (+ x (sum (- x 1)))))";
    let mut model = Model::default();
    context.parse_problem(&mut store, text).unwrap().definitions.iter().for_each(|definition| model.define(definition));
    let cases = [
        ("(forall ((x Int)) (>= (half x) 0))", true),
        ("(forall ((x Int)) (<= (half x) x))", false),
        ("(forall ((y Int)) (exists ((x Int)) (> (half x) y)))", true),
        ("(exists ((x Int)) (= (sum x) 6))", true),
        ("(forall ((x Int)) (= (div x 0) 0))", true),
        ("(exists ((l L)) (and (= l nil) (distinct (head l) 0)))", false),
    ];
    for (text, expected) in cases {
        let formula = context.parse_term(&mut store, text).unwrap();
        let verdict = SolverOracle.decide(&mut store, &model, formula, &mut Budget::new(20 * TICKS_PER_MILLISECOND));
        assert!(verdict == Some(expected) || (verdict.is_none() && text.contains("sum")), "{text}: {verdict:?}");
    }
}
