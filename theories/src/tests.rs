//! Small problems for each theory and their combinations. The evaluator checks every model.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tertium_syntax::smtlib::parse_problem;
use tertium_terms::{Budget, Evaluator, Limits, Reason, Statistics, Store, Term};

use crate::{Answer, Ground};

const DECLARATIONS: &str = "
    (declare-sort U 0)
    (declare-datatypes ((Nat 0) (List 0) (Colour 0) (Pair 0) (Shape 0) (Unit 0))
      (((zero) (succ (pred Nat))) ((nil) (cons (head Int) (tail List))) ((red) (green) (blue))
       ((pair (first Bool) (second Bool))) ((dot) (line (length Int)) (both (upper Shape) (lower Shape))) ((unit))))
    (declare-codatatypes ((Stream 0) (Units 0))
      (((next (now Bool) (later Stream))) ((again (item Unit) (rest Units)))))
    (declare-const u U) (declare-const v U) (declare-const w U) (declare-fun f (U) U) (declare-fun p (Bool) U)
    (declare-const i Int) (declare-const j Int) (declare-const k Int) (declare-fun g (Int) Int)
    (declare-const m Nat) (declare-const n Nat) (declare-const l List) (declare-fun size (List) Int)
    (declare-const c Colour) (declare-const x Shape) (declare-fun code (Int) Pair)
    (declare-const s Stream) (declare-const t Stream) (declare-const y Units) (declare-const z Units)
    (declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-fun sum ((Array Int Int)) Int)
    (declare-const A (Set Int)) (declare-const B (Set Int)) (declare-fun count ((Set Int)) Int)";

fn parse(store: &mut Store, formulas: &[&str]) -> Vec<Term> {
    let assertions: String = formulas.iter().map(|formula| format!("(assert {formula})")).collect();
    parse_problem(store, &format!("{DECLARATIONS}{assertions}")).unwrap().assertions
}

/// Solves in growing slices, as the scheduler does.
fn solve(mut ground: Ground, formula: &str) -> Answer {
    let mut store = Store::new();
    let term = parse(&mut store, &[formula])[0];
    ground.assert(term);
    let mut answers = (6..24).map(|bits| ground.check(&mut store, &[], &mut Budget::new(1 << bits)));
    let answer = answers.find(|answer| *answer != Answer::OutOfBudget).unwrap_or(Answer::OutOfBudget);
    if answer == Answer::Sat {
        let model = ground.model(&mut store, &mut Budget::unlimited());
        assert_eq!(
            Evaluator::new(&model).eval(&mut store, term, &mut Budget::unlimited()),
            Ok(Term::TRUE),
            "{formula}"
        );
    }
    answer
}

fn expect(unsatisfiable: &[&str], satisfiable: &[&str]) {
    for (formulas, expected) in [(unsatisfiable, Answer::Unsat), (satisfiable, Answer::Sat)] {
        for formula in formulas {
            assert_eq!(solve(Ground::new(), formula), expected, "{formula}");
            assert_eq!(solve(Ground::preprocessing(), formula), expected, "preprocessed: {formula}");
        }
    }
}

#[test]
fn functions() {
    expect(
        &[
            "(and (= (f (f (f u))) u) (= (f (f (f (f (f u))))) u) (distinct (f u) u))",
            "(distinct (p (= u v)) (p (= v w)) (p (< i j)))",
            "(and (<= i j) (<= j i) (distinct (g i) (g j)))",
            "(and (<= 0 i 1) (distinct (g i) (g 0) (g 1)))",
            "(and (= i j) (= k 0) (distinct (div i k) (div j 0)))",
        ],
        &[
            "(and (= (f (f u)) u) (distinct (f u) u) (= w (ite (= u v) v (f v))))",
            "(and (<= 0 i 2) (distinct (g i) (g 0) (g 1)))",
            "(and (= k 0) (= (div i k) 3) (= (div j 0) 4))",
        ],
    );
}

#[test]
fn datatypes() {
    expect(
        &[
            "(and (= m (succ n)) (= n (succ m)))",
            "(and (distinct m zero) (= (pred m) m))",
            "(distinct c red green blue)",
            "(distinct (code 0) (code 1) (code 2) (code 3) (code 4))",
            "(and (not ((_ is dot) x)) (not ((_ is line) x)) (= (upper x) x))",
            "(and (<= i j) (<= j i) (distinct (size (cons i l)) (size (cons j l))))",
        ],
        &[
            "(distinct m n (succ m) (succ (succ n)) zero)",
            "(and (= (pred m) m) (= (head nil) 7) (distinct l (tail l) (cons 0 nil)))",
            "(distinct (code 0) (code 1) (code 2) (code 3))",
            "(distinct x (upper x) (lower x) dot (line i) (line j))",
        ],
    );
}

#[test]
fn codatatypes() {
    expect(
        &["(and (= s (next true s)) (= t (next true (next true t))) (distinct s t))", "(distinct y z)"],
        &[
            "(and (= s (next true s)) (= t (next true (next false t))) (distinct s t))",
            "(distinct s t (next false s) (next false t) (later s))",
            "(= y (rest z))",
        ],
    );
}

#[test]
fn arrays() {
    expect(
        &[
            "(distinct (store (store a i (select a j)) j (select a i)) (store (store a j (select a i)) i (select a j)))",
            "(= (store a i 1) (store b i 2))",
            "(and (= (store a i 1) (store b i 1)) (distinct i j) (distinct (select a j) (select b j)))",
            "(and (= (select a i) k) (distinct (sum a) (sum (store a i k))))",
            "(= (store (store ((as const (Array Colour Int)) 0) red 1) red 1) (store ((as const (Array Colour Int)) 1) c 0))",
            "(= (store ((as const (Array Int Int)) 0) i 1) ((as const (Array Int Int)) 1))",
            "(= (store ((as const (Array Bool Int)) 0) (< i j) 1) ((as const (Array Bool Int)) 1))",
        ],
        &[
            "(and (= (store a i 1) (store b j 2)) (distinct a b) (distinct (sum a) (sum b)))",
            "(and (= a (store b i 1)) (= b (store a j 2)) (= (select a k) 3))",
            "(= (store (store ((as const (Array Bool Int)) 0) (< i j) 1) (< j k) 1) ((as const (Array Bool Int)) 1))",
            "(= (store ((as const (Array U Int)) 0) u 1) ((as const (Array U Int)) 1))",
        ],
    );
}

#[test]
fn sets() {
    expect(
        &[
            "(distinct (set.union A B) (set.union B (set.minus A B)))",
            "(and (set.subset A B) (set.member i A) (<= i j) (<= j i) (not (set.member j B)))",
            "(and (= (set.singleton i) (set.union A (set.singleton j))) (< i j))",
            "(and (set.subset A B) (set.subset B A) (distinct (count A) (count B)))",
        ],
        &[
            "(and (distinct A B (set.inter A B)) (set.member i A))",
            "(distinct (count A) (count B) (count (set.singleton i)))",
        ],
    );
}

#[test]
fn scopes_and_failed_assumptions() {
    let (mut store, mut ground, mut budget) = (Store::new(), Ground::new(), Budget::unlimited());
    let formulas = parse(&mut store, &["(= u v)", "(= v w)", "(< i j)", "(distinct (f u) (f w))"]);
    ground.assert(formulas[0]);
    ground.push();
    ground.assert(formulas[1]);
    assert_eq!(ground.check(&mut store, &formulas[2..], &mut budget), Answer::Unsat);
    assert_eq!(ground.failed_assumptions(), &formulas[3..]);
    ground.pop();
    assert_eq!(ground.check(&mut store, &formulas[2..], &mut budget), Answer::Sat);
}

#[test]
fn popped_scopes_do_not_burden_later_checks() {
    let ticks = |rounds: i64| {
        let (mut store, mut ground, mut budget) = (Store::new(), Ground::new(), Budget::unlimited());
        let bound = parse(&mut store, &["(<= 0 (g i))"])[0];
        ground.assert(bound);
        for round in 0..rounds {
            let value = store.int(if round % 2 == 0 { round } else { -round });
            ground.push();
            ground.assert(store.eq(store.arg(bound, 1), value));
            assert_eq!(ground.check(&mut store, &[], &mut budget) == Answer::Sat, round % 2 == 0);
            ground.pop();
        }
        let mut statistics = Statistics::default();
        ground.report(&mut statistics);
        assert!(statistics.get("ground.rebuilds") > 0);
        budget.spent()
    };
    assert!(ticks(3000) < 12 * ticks(300));
}

#[test]
fn a_chain_of_diamonds_needs_no_search() {
    let diamond = |n: u32| format!("(or (= (g {n}) (g (- {n})) (g {0})) (= (g {n}) (g 100{n}) (g {0})))", n + 1);
    let chain: String = (1..60).map(diamond).collect();
    assert_eq!(solve(Ground::preprocessing(), &format!("(and {chain} (distinct (g 1) (g 60)))")), Answer::Unsat);
}

#[test]
fn preprocessing_survives_later_assertions() {
    let (mut store, mut ground, mut budget) = (Store::new(), Ground::preprocessing(), Budget::unlimited());
    let first = "(and (distinct u v w) (or (= (p true) u) (= (p true) v) (= (p true) w)) (= i (g j)))";
    let formulas = parse(&mut store, &[first, "(= (p true) u)", "(= (p true) w)", "(< i (g j))"]);
    ground.push();
    ground.assert(formulas[0]);
    assert_eq!(ground.check(&mut store, &[], &mut budget), Answer::Sat);
    for (position, expected) in [(1, Answer::Sat), (2, Answer::Sat), (3, Answer::Unsat)] {
        assert_eq!(ground.check(&mut store, &[formulas[position]], &mut budget), expected);
    }
    ground.pop();
    assert_eq!(ground.check(&mut store, &[formulas[3]], &mut budget), Answer::Sat);
}

#[test]
fn a_model_that_is_cut_short_stops_the_budget() {
    let (mut store, mut ground) = (Store::new(), Ground::preprocessing());
    ground.assert(parse(&mut store, &["(= i (+ (g j) 1))"])[0]);
    assert_eq!(ground.check(&mut store, &[], &mut Budget::unlimited()), Answer::Sat);
    let limits = Limits { interrupts: vec![Arc::new(AtomicBool::new(true))], ..Limits::default() };
    let mut budget = Budget::with_limits(u64::MAX, limits);
    ground.model(&mut store, &mut budget);
    assert_eq!(budget.stop_reason(), Some(&Reason::Interrupted));
}

#[test]
fn numbers_reach_arithmetic_only_when_it_touches_them() {
    let (mut store, mut ground, mut budget) = (Store::new(), Ground::new(), Budget::unlimited());
    let formulas = parse(&mut store, &["(and (= (g i) j) (= (g i) k) (distinct i j))", "(< j k)", "(<= i k i)"]);
    ground.assert(formulas[0]);
    assert_eq!(ground.check(&mut store, &[], &mut budget), Answer::Sat);
    let mut statistics = Statistics::default();
    ground.report(&mut statistics);
    assert_eq!(statistics.get("arith.variables"), 0);
    for &assumption in &formulas[1..] {
        assert_eq!(ground.check(&mut store, &[assumption], &mut budget), Answer::Unsat);
    }
}

#[test]
fn an_interrupted_encoding_is_done_again() {
    let (mut store, mut ground) = (Store::new(), Ground::new());
    ground.assert(parse(&mut store, &["(and (= u v) (distinct (f u) (f v)))"])[0]);
    let limits = Limits { interrupts: vec![Arc::new(AtomicBool::new(true))], ..Limits::default() };
    assert_eq!(ground.check(&mut store, &[], &mut Budget::with_limits(u64::MAX, limits)), Answer::OutOfBudget);
    assert_eq!(ground.check(&mut store, &[], &mut Budget::unlimited()), Answer::Unsat);
}

#[test]
fn a_wide_distinct_takes_linear_space() {
    let (mut store, mut ground, mut budget) = (Store::new(), Ground::new(), Budget::unlimited());
    let images: String = (0..300).map(|n| format!(" (g {n})")).collect();
    let formulas = parse(&mut store, &[&format!("(distinct{images})"), "(= (g 7) (g 250))"]);
    ground.assert(formulas[0]);
    assert_eq!(ground.check(&mut store, &[], &mut budget), Answer::Sat);
    assert!(ground.egraph().node_count() < 3000);
    assert_eq!(ground.check(&mut store, &formulas[1..], &mut budget), Answer::Unsat);
}
