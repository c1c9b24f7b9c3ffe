use tertium_syntax::smtlib::parse_problem;
use tertium_terms::TICKS_PER_MILLISECOND;

use super::*;

fn is_satisfiable(formula: &str) -> Option<bool> {
    let mut store = Store::new();
    let text = format!("(declare-const n Int) (declare-const c Real) (declare-fun f (Int) Int) (assert {formula})");
    let mut engine = Cegqi::new(parse_problem(&mut store, &text).unwrap());
    match engine.resume(&mut store, &mut Budget::new(200 * TICKS_PER_MILLISECOND)) {
        Outcome::Sat(_) => Some(true),
        Outcome::Unsat => Some(false),
        _ => None,
    }
}

#[test]
fn linear_arithmetic_is_decided() {
    let cases = [
        ("(forall ((x Real)) (exists ((y Real)) (> y x)))", true),
        ("(exists ((y Real)) (forall ((x Real)) (>= y x)))", false),
        ("(forall ((x Real) (y Real)) (=> (< x y) (exists ((z Real)) (< x z y))))", true),
        ("(forall ((x Int) (y Int)) (=> (< x y) (exists ((z Int)) (< x z y))))", false),
        ("(and (> c 0.0) (forall ((x Real)) (or (<= x 0.0) (>= x c))))", false),
        ("(forall ((x Int)) (exists ((y Int)) (or (= x (* 2 y)) (= x (+ (* 2 y) 1)))))", true),
        (
            "(forall ((x Int)) (=> (>= x 8) (exists ((y Int) (z Int)) (and (>= y 0) (>= z 0) (= x (+ (* 3 y) (* 5 z)))))))",
            true,
        ),
        (
            "(forall ((x Int)) (=> (>= x 7) (exists ((y Int) (z Int)) (and (>= y 0) (>= z 0) (= x (+ (* 3 y) (* 5 z)))))))",
            false,
        ),
        ("(and (= (mod n 6) 0) (forall ((x Int)) (distinct (* 3 x) n)))", false),
        ("(and (= (mod n 2) 0) (forall ((x Int)) (distinct (* 3 x) n)))", true),
        ("(forall ((x Int)) (exists ((y Int)) (= (div y (- 3)) x)))", true),
        ("(forall ((x Real)) (exists ((y Int)) (and (<= x (to_real y)) (< (to_real y) (+ x 1.0)))))", true),
        (
            "(forall ((x Real)) (=> (<= 0.0 x 1.0) (exists ((y Int)) (and (<= 0 y 2) (= (to_real y) (* 2.0 x))))))",
            false,
        ),
        ("(forall ((x Int)) (or (< x (f n)) (> x (f 0))))", true),
        ("(and (= n 0) (forall ((x Int)) (or (< x (f n)) (> x (f 0)))))", false),
        ("(= n (ite (forall ((x Int) (b Bool)) (or b (distinct x n))) n (+ n 1)))", false),
        ("(forall ((x (_ BitVec 3))) (exists ((y (_ BitVec 3))) (= (bvadd x y) #b101)))", true),
    ];
    for (formula, expected) in cases {
        assert_eq!(is_satisfiable(formula), Some(expected), "{formula}");
    }
}

#[test]
fn division_by_zero_stays_unspecified() {
    assert_ne!(is_satisfiable("(forall ((x Int)) (= (div x 0) 7))"), Some(false));
}
