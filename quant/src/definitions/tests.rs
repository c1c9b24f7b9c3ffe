use tertium_syntax::smtlib::parse_problem;
use tertium_terms::Op;

use super::*;

const PRELUDE: &str = "(declare-datatypes ((Nat 0) (Lst 0)) (((Z) (S (p Nat))) ((nil) (cons (hd Int) (tl Lst)))))
    (declare-codatatypes ((Stream 0)) (((scons (shd Int) (stl Stream)))))";

fn read(text: &str) -> (Store, Problem) {
    let mut store = Store::new();
    let mut problem = parse_problem(&mut store, &format!("{PRELUDE}{text}")).unwrap();
    let mut rewriter = Rewriter::default();
    problem.assertions.iter_mut().for_each(|formula| *formula = rewriter.rewrite(&mut store, *formula));
    (store, problem)
}

/// Whether all definitions are shown to terminate, and whether all are shown admissible.
fn analyse(text: &str) -> (bool, bool) {
    let (mut store, problem) = read(text);
    let budget = &mut Budget::unlimited();
    let all_terminate = terminating(&mut store, &problem, budget).len() == problem.definitions.len();
    (all_terminate, first_inadmissible(&mut store, &problem, budget).is_none())
}

#[test]
fn well_founded_recursion_terminates() {
    for text in [
        "(define-fun-rec s ((n Int)) Int (ite (<= n 0) 0 (+ n (s (- n 1)))))",
        "(define-fun-rec up ((i Int) (n Int)) Lst (ite (< i n) (cons i (up (+ i 1) n)) nil))",
        "(define-fun-rec ack ((m Int) (n Int)) Int
           (ite (<= m 0) (+ n 1) (ite (<= n 0) (ack (- m 1) 1) (ack (- m 1) (ack m (- n 1))))))",
        "(define-fun-rec ack ((m Nat) (n Nat)) Nat
           (match m ((Z (S n)) ((S a) (match n ((Z (ack a (S Z))) ((S b) (ack a (ack m b)))))))))",
        "(define-fun-rec gcd ((a Int) (b Int)) Int (ite (= b 0) a (gcd b (mod a b))))",
        "(define-fun-rec gcd ((a Int) (b Int)) Int
           (ite (or (<= a 0) (<= b 0) (= a b)) a (ite (< a b) (gcd a (- b a)) (gcd (- a b) b))))",
        "(define-fun-rec merge ((a Lst) (b Lst)) Lst (ite (= a nil) b (ite (= b nil) a
           (ite (<= (hd a) (hd b)) (cons (hd a) (merge (tl a) (cons (hd b) (tl b)))) (cons (hd b) (merge a (tl b)))))))",
        "(define-funs-rec ((even ((n Nat)) Bool) (odd ((n Nat)) Bool))
           ((or (= n Z) (odd (p n))) (not (even n))))",
        "(define-fun-rec app ((a Lst) (b Lst)) Lst (match a ((nil b) ((cons h t) (cons h (app t b))))))
         (define-fun-rec spin ((a Lst) (b Lst)) Int (ite (= a nil) 0 (+ 1 (spin (app (tl a) b) nil))))",
        "(define-fun-rec below ((k Int) (l Lst)) Lst
           (match l ((nil nil) ((cons h t) (ite (< h k) (cons h (below k t)) (below k t))))))
         (define-fun-rec sieve ((l Lst)) Lst (match l ((nil nil) ((cons h t) (cons h (sieve (below h t)))))))",
    ] {
        assert_eq!(analyse(text), (true, true), "{text}");
    }
}

#[test]
fn tail_productive_and_monotone_recursion_is_admissible() {
    for text in [
        "(define-fun-rec collatz ((n Int)) Int (ite (= n 1) 1 (collatz (ite (= (mod n 2) 0) (div n 2) (+ (* 3 n) 1)))))",
        "(define-fun-rec from ((n Int)) Stream (scons n (from (+ n 1))))",
        "(define-fun-rec ever ((s Stream)) Bool (or (= (shd s) 0) (ever (stl s))))",
    ] {
        assert_eq!(analyse(text), (false, true), "{text}");
    }
}

#[test]
fn inconsistent_definitions_are_not_admissible() {
    for text in [
        "(define-fun-rec h ((x Int)) Int (+ (h x) x))",
        "(define-fun-rec f ((x Int)) Int (f x)) (define-fun-rec g ((x Int)) Int (+ (g x) (f x)))",
        "(define-fun-rec liar ((x Int)) Bool (not (liar x)))",
        "(define-fun-rec all ((x Int)) Lst (cons x (all x)))",
        "(define-fun-rec down ((n Int)) Nat (ite (= n 0) Z (S (down (- n 1)))))",
        "(define-fun-rec unguarded ((l Lst)) Int (+ 1 (unguarded (tl l))))",
        "(define-fun-rec seesaw ((n Int)) Int (ite (<= n 0) (seesaw 1) (+ 1 (seesaw (- n 1)))))",
        "(define-fun-rec length ((s Stream)) Int (+ 1 (length (stl s))))",
        "(define-fun-rec app ((a Lst) (b Lst)) Lst (match a ((nil b) ((cons h t) (cons h (app t b))))))
         (define-fun-rec spin ((a Lst)) Int (ite (= a nil) 0 (+ 1 (spin (app (tl a) (cons 0 nil))))))",
        "(define-fun-rec more ((l Lst)) Lst (match l ((nil (cons 0 nil)) ((cons h t) (cons h (more t))))))
         (define-fun-rec size ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ 1 (size (more t)))))))",
    ] {
        assert_eq!(analyse(text), (false, false), "{text}");
    }
}

/// The numbers of definitions, of functions with missing cases, and of assertions that remain.
fn recovered(text: &str) -> Option<(usize, usize, usize)> {
    let (mut store, problem) = read(text);
    let Recovered { problem, fallbacks } = recover(&mut store, &problem, &mut Budget::unlimited())?;
    for definition in &problem.definitions {
        assert!(store.free_vars(definition.body).iter().all(|var| definition.params.contains(var)));
        assert!(!store.subterms([definition.body]).iter().any(|&term| matches!(store.op(term), Op::Forall(_))));
    }
    Some((problem.definitions.len(), fallbacks.len(), problem.assertions.len()))
}

#[test]
fn equations_become_definitions_and_lemmas_stay() {
    let plus = "(declare-fun plus (Nat Nat) Nat) (assert (forall ((n Nat)) (= (plus Z n) n)))
        (assert (forall ((m Nat) (n Nat)) (= (plus (S m) n) (S (plus m n)))))";
    assert_eq!(recovered(plus), Some((1, 0, 0)));
    assert_eq!(
        recovered(&format!("{plus} (assert (forall ((m Nat) (n Nat)) (= (plus m n) (plus n m))))")),
        Some((1, 0, 1))
    );
    let overlapping = "(declare-fun drop (Nat Lst) Lst) (assert (forall ((n Nat)) (= (drop n nil) nil)))
        (assert (forall ((l Lst)) (= (drop Z l) l)))
        (assert (forall ((n Nat) (h Int) (t Lst)) (= (drop (S n) (cons h t)) (drop n t))))";
    assert_eq!(recovered(overlapping), Some((1, 0, 0)));
}

#[test]
fn missing_cases_stay_open() {
    let last = "(declare-fun last (Lst) Int)
        (assert (forall ((h Int) (t Lst)) (= (last (cons h t)) (ite (= t nil) h (last t)))))";
    assert_eq!(recovered(last), Some((1, 1, 0)));
    let guarded = "(declare-fun twice (Int) Int) (assert (= (twice 0) 0))
        (assert (forall ((n Int)) (=> (>= n 0) (= (twice (+ n 1)) (+ 2 (twice n))))))";
    assert_eq!(recovered(guarded), Some((1, 1, 0)));
}

#[test]
fn an_equation_that_does_not_terminate_stays_an_axiom() {
    assert_eq!(recovered("(declare-fun h (Int) Int) (assert (forall ((x Int)) (= (h x) (+ (h (* 2 x)) 1))))"), None);
    let unguarded = "(declare-fun twice (Int) Int) (assert (= (twice 0) 0))
        (assert (forall ((n Int)) (= (twice (+ n 1)) (+ 2 (twice n)))))";
    assert_eq!(recovered(unguarded), Some((1, 1, 1)));
}

#[test]
fn a_shadowed_parameter_does_not_inherit_the_path_condition() {
    let (mut store, mut problem) =
        read("(define-fun-rec f ((n Int)) Bool (or (<= n 0) (exists ((m Int)) (not (f (- m 1))))))");
    let definition = &mut problem.definitions[0];
    let inner = *store.subterms([definition.body]).iter().rfind(|&&term| store.is_var(term)).unwrap();
    definition.body = store.replace(definition.body, &[(inner, definition.params[0])].into_iter().collect());
    assert!(terminating(&mut store, &problem, &mut Budget::unlimited()).is_empty());
}
