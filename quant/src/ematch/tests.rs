use tertium_syntax::smtlib::{Context, parse_problem};
use tertium_terms::{Budget, Rewriter, Statistics, Store, TICKS_PER_MILLISECOND, Term};

use super::refuter::{Refutation, Refuter};
use super::shape::Shapes;
use super::triggers::{Frequencies, triggers};
use super::*;

const SIGNATURE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun p (U) Bool) (declare-fun q (U) Bool)
    (declare-fun r (U U) Bool) (declare-const m Int) (declare-const n Int) (declare-fun h (Int) Int)
    (declare-fun k (Int) Int) (declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-const l L)";

fn parse(store: &mut Store, terms: &[&str]) -> Vec<Term> {
    let mut context = Context::default();
    context.parse_problem(store, SIGNATURE).unwrap();
    terms.iter().map(|text| context.parse_term(store, text).unwrap()).collect()
}

fn clauses(store: &mut Store, formula: &str) -> Vec<normal::Clause> {
    let formula = parse(store, &[formula])[0];
    let clause = as_universal(store, formula).unwrap();
    normalize(store, &mut Rewriter::default(), clause)
}

fn search(formulas: &[&str], strategy: Strategy) -> (Refutation, Statistics) {
    let mut store = Store::new();
    let mut refuter = Refuter::new(parse(&mut store, formulas), strategy);
    let outcome = refuter.refute(&mut store, &mut Budget::new(50 * TICKS_PER_MILLISECOND));
    let mut statistics = Statistics::default();
    refuter.report(&mut statistics);
    (outcome, statistics)
}

fn matching() -> Strategy {
    Strategy { enumeration: Enumeration::Never, ..Strategy::default() }
}

#[test]
fn normal_forms_have_the_expected_variables() {
    let cases: [(&str, &[usize]); 11] = [
        ("(forall ((x (_ BitVec 8)) (y (_ BitVec 8))) (or (distinct (bvadd (bvnot x) y) #x07) (bvult x y)))", &[1]),
        ("(forall ((x (_ BitVec 8))) (distinct (bvadd (bvmul x x) x) #x07))", &[1]),
        ("(forall ((y L)) (> (h (head y)) 0))", &[0, 1]),
        ("(forall ((x U)) (=> (p x) (forall ((y U)) (r x y))))", &[2]),
        ("(forall ((x U) (y U)) (and (p x) (r x y)))", &[1, 2]),
        ("(forall ((x U) (y U)) (or (p x) (q y)))", &[0]),
        ("(forall ((x U) (y U)) (=> (= y (f x)) (r x y)))", &[1]),
        ("(forall ((x U)) (=> (= x (f x)) (p x)))", &[1]),
        ("(forall ((x Int)) (=> (= (+ x 1) n) (= (h x) 0)))", &[0]),
        ("(forall ((x Int)) (=> (= (* 2 x) n) (= (h x) 0)))", &[1]),
        ("(forall ((x Int) (y L)) (=> (= l (cons x y)) (= (h x) 0)))", &[0]),
    ];
    for (formula, expected) in cases {
        let counts: Vec<usize> = clauses(&mut Store::new(), formula).iter().map(|clause| clause.vars.len()).collect();
        assert_eq!(counts, expected, "{formula}");
    }
}

#[test]
fn the_best_triggers_are_the_expected_ones() {
    let cases: [(&str, &[&str]); 5] = [
        ("(forall ((x U)) (= (f (f x)) x))", &["(f (f x))"]),
        ("(forall ((x U)) (! (= (f (f x)) x) :pattern ((f x))))", &["(f x)"]),
        ("(forall ((x U)) (! (=> (p x) (q x)) :no-pattern (p x)))", &["(q x)"]),
        ("(forall ((x U) (y U)) (or (p x) (q y) (distinct (f x) y (f y))))", &["(p x) (q y)"]),
        ("(forall ((x Int)) (< (h x) (h (+ x 1))))", &["(h x)"]),
    ];
    for (formula, expected) in cases {
        let mut store = Store::new();
        let clause = clauses(&mut store, formula).remove(0);
        let shapes = Shapes::new(&store, &clause.vars, clause.literals.iter().chain(&clause.hints).copied());
        let first = triggers(&store, &clause, &shapes, &Frequencies::default()).remove(0);
        let shown: Vec<String> = first.patterns.iter().map(|&pattern| store.show(pattern).to_string()).collect();
        assert_eq!([shown.join(" ").replace('?', "")], expected, "{formula}");
    }
}

#[test]
fn matching_refutes() {
    let cases: [&[&str]; 9] = [
        &["(forall ((x U)) (= (g (f x) x) x))", "(= b (f a))", "(= a c)", "(not (= (g b c) a))"],
        &[
            "(forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z)))",
            "(r a b)",
            "(r b c)",
            "(r c (f a))",
            "(not (r a (f a)))",
        ],
        &["(forall ((x Int)) (> (h (+ x n)) 0))", "(< (h m) 0)"],
        &["(forall ((x Int)) (> (h (* 3 x)) 0))", "(< (h 12) 0)"],
        &[
            "(forall ((x Int) (y Int)) (! (= (h (+ x y)) (+ (k x) (k y))) :pattern ((h (+ x y)))))",
            "(distinct (h (+ m n)) (+ (k n) (k m)))",
        ],
        &["(forall ((x U)) (=> (p x) (exists ((y U)) (and (r x y) (q y)))))", "(forall ((x U)) (not (q x)))", "(p a)"],
        &["(forall ((x U)) (= (p x) (forall ((y U)) (r x y))))", "(or (p a) (p b))", "(not (r a c))", "(not (r b c))"],
        &["(forall ((x Int)) (= (h x) (ite (<= x 0) 0 (+ x (h (- x 1))))))", "(distinct (h 30) 465)"],
        &["(forall ((x U)) (! (p x) :pattern ((g x x))))", "(not (p a))"],
    ];
    for formulas in cases {
        assert_eq!(search(formulas, matching()).0, Refutation::Refuted, "{formulas:?}");
    }
}

#[test]
fn enumeration_refutes_what_has_no_match() {
    let cases: [&[&str]; 3] = [
        &["(forall ((x U)) (p x))", "(forall ((x U)) (not (p (f x))))"],
        &["(forall ((x U)) (= x a))", "(distinct b c)"],
        &["(forall ((x Int) (y Int)) (=> (> y 6) (or (> x y) (> (h x) 0))))", "(= (h 5) 0)"],
    ];
    for formulas in cases {
        assert_eq!(search(formulas, matching()).0, Refutation::Saturated, "{formulas:?}");
        assert_eq!(search(formulas, Strategy::default()).0, Refutation::Refuted, "{formulas:?}");
    }
}

#[test]
fn a_matching_loop_does_not_starve_a_deep_proof() {
    let formulas = [
        "(forall ((x U)) (=> (q x) (and (q (g x a)) (q (g a x)) (q (g x b)))))",
        "(q c)",
        "(forall ((x U)) (! (=> (p x) (p (f x))) :pattern ((p x))))",
        "(p a)",
        "(= (f (f (f (f (f (f (f (f (f (f a)))))))))) b)",
        "(not (p b))",
    ];
    let (outcome, statistics) = search(&formulas, matching());
    assert_eq!(outcome, Refutation::Refuted);
    assert!(statistics.get("ematch.instances") < 1000, "{statistics:?}");
}

#[test]
fn entailed_instances_are_not_made() {
    let (outcome, statistics) =
        search(&["(forall ((x U)) (or (p x) (q (f x))))", "(p a)", "(p b)", "(q (f c))"], matching());
    assert_eq!((outcome, statistics.get("ematch.instances")), (Refutation::Saturated, 0));
}

#[test]
fn a_search_in_tiny_slices_gets_there() {
    let mut store = Store::new();
    let formulas = ["(forall ((x Int)) (= (h x) (ite (<= x 0) 0 (+ 2 (h (- x 1))))))", "(distinct (h 9) 18)"];
    let mut refuter = Refuter::new(parse(&mut store, &formulas), Strategy::default());
    let outcomes = (1..10_000).map(|slice| refuter.refute(&mut store, &mut Budget::new(10 * slice)));
    let (slices, outcome) = outcomes.enumerate().find(|(_, outcome)| *outcome != Refutation::OutOfBudget).unwrap();
    assert!(slices > 3 && outcome == Refutation::Refuted);
}

#[test]
fn macros_are_expanded_unless_they_are_cyclic() {
    let mut store = Store::new();
    let text = "(declare-fun f (Int) Int) (declare-fun g (Int) Int) (assert (= (f 0) 1))
        (assert (forall ((x Int)) (= (f x) (+ (g x) 1)))) (assert (forall ((x Int)) (= (g x) (f (+ x 1)))))";
    let problem = parse_problem(&mut store, text).unwrap();
    let mut expansion = Expansion::new(&mut store, &problem.assertions);
    expansion.run(&mut store, &mut Rewriter::default(), &mut Budget::unlimited()).unwrap();
    assert_eq!((expansion.macros.len(), expansion.assertions.len()), (1, 2));
    assert!(!store.symbols_in(expansion.assertions).contains(&expansion.macros[0].symbol));
}
