use tertium_syntax::smtlib::parse_problem;
use tertium_terms::{Budget, Evaluator, Statistics, TICKS_PER_MILLISECOND};

use super::*;
use crate::{Engine, Options, Outcome};

const PRELUDE: &str = "(declare-sort U 0) (declare-sort V 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U) U) (declare-fun p (U) Bool) (declare-fun r (U U) Bool)";

/// Slices this short stop an engine in each of its phases.
const SLICE: u64 = 2000;
const TICKS: u64 = 1000 * TICKS_PER_MILLISECOND;

/// The sum of the model's domain sizes, or `None` for unsat, and the engine's counters.
fn run(text: &str, settings: Option<Settings>) -> (Option<u32>, Statistics) {
    let store = &mut Store::new();
    let problem = parse_problem(store, &format!("{PRELUDE} {text}")).unwrap();
    let mut engine: Box<dyn Engine> = match settings {
        Some(finite) => Box::new(Finder::new(problem.clone(), &Options { finite, ..Options::default() })),
        None => Box::new(Flat::new(problem.clone())),
    };
    let mut budget = Budget::new(TICKS);
    let size = loop {
        match budget.slice(SLICE + budget.spent() / 4, |slice| engine.resume(store, slice)) {
            Outcome::OutOfBudget if !budget.is_exhausted() => {}
            Outcome::Unsat => break None,
            Outcome::Sat(model) => {
                let mut evaluator = Evaluator::new(&model);
                for &formula in &problem.assertions {
                    assert_eq!(evaluator.eval(store, formula, &mut budget), Ok(Term::TRUE), "{settings:?} on {text}");
                }
                break Some(model.domains().map(|(_, size)| size).sum::<u32>().max(1));
            }
            outcome => panic!("{outcome:?} with {settings:?} on {text}"),
        }
    };
    let mut statistics = Statistics::default();
    engine.report(&mut statistics);
    (size, statistics)
}

/// The paper's four configurations, under both fairness schemes.
fn configurations() -> impl Iterator<Item = Settings> {
    let methods =
        [Instantiation::Naive, Instantiation::ModelBased].into_iter().flat_map(|way| [(way, false), (way, true)]);
    methods.flat_map(|(instantiation, matches_first)| {
        [Fairness::Sum, Fairness::Monotonic].map(|fairness| Settings { instantiation, matches_first, fairness })
    })
}

const GROUP: &str = "(declare-fun m (U U) U)
    (assert (forall ((x U)) (and (= (m a x) x) (= (m (f x) x) a))))
    (assert (forall ((x U) (y U) (z U)) (= (m (m x y) z) (m x (m y z)))))";

#[test]
fn both_engines_find_the_smallest_model_of_pure_problems() {
    let cases = [
        // Examples 1 and 2 of the paper.
        (
            "(assert (and (= (g b) a) (= (h a) b) (= (h b) b) (= a (f a))))
          (assert (forall ((y U)) (or (not (= (f y) (g y))) (not (= (h y) b)))))",
            Some(2),
        ),
        (
            "(declare-fun k (U U) U) (declare-fun l (U U) U)
          (assert (and (= (f a) a) (= (f b) b) (= (k a a) b) (= (l a a) b) (distinct a b)))
          (assert (forall ((y U) (z U)) (or (= (f z) (k y b)) (not (= (l y z) b)))))",
            Some(2),
        ),
        ("(assert (forall ((x U)) (and (distinct x (f x)) (= x (f (f (f x)))))))", Some(3)),
        ("(assert (forall ((x U)) (exists ((y U)) (and (r x y) (not (r y x))))))", Some(3)),
        ("(assert (forall ((x U)) (= (p x) (exists ((y U)) (r x y))))) (assert (and (p a) (not (p b))))", Some(2)),
        ("(assert (= (p a) (forall ((x U)) (= x b)))) (assert (not (p a)))", Some(2)),
        ("(assert (distinct a b c)) (assert (forall ((x U)) (or (= x a) (= x (f a)))))", None),
        ("(assert (forall ((x U) (y U)) (= (r x y) (not (r y x)))))", None),
        (
            "(assert (forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z))))
          (assert (forall ((x U)) (not (r x x)))) (assert (and (r a b) (r b c) (r c a)))",
            None,
        ),
    ];
    for (text, size) in cases {
        for settings in configurations().map(Some).chain([None]) {
            assert_eq!(run(text, settings).0, size, "{settings:?} on {text}");
        }
    }
}

#[test]
fn the_flat_engine_finds_the_smallest_group_that_is_not_commutative() {
    assert_eq!(run(&format!("{GROUP} (assert (distinct (m b c) (m c b)))"), None).0, Some(6));
}

#[test]
fn ten_billion_instances_are_not_enumerated() {
    let list = |item: &dyn Fn(usize) -> String| (0..10).map(item).collect::<Vec<_>>().join(" ");
    let text = format!(
        "{declarations} (declare-fun wide ({sorts}) Bool) (assert (distinct {constants}))
         (assert (forall ({vars}) (or (wide {args}) (r x0 x9))))
         (assert (forall ((x U) (y U)) (=> (r x y) (and (p x) (not (p y))))))
         (assert (not (wide {constants})))",
        declarations = list(&|index| format!("(declare-const c{index} U)")),
        sorts = list(&|_| "U".to_owned()),
        constants = list(&|index| format!("c{index}")),
        vars = list(&|index| format!("(x{index} U)")),
        args = list(&|index| format!("x{index}")),
    );
    for (settings, counter) in [(Some(Settings::default()), "finite.instances"), (None, "flat.instances")] {
        let (size, statistics) = run(&text, settings);
        assert_eq!(size, Some(10));
        assert!((1..1000).contains(&statistics.get(counter)), "{statistics:?}");
    }
}

#[test]
fn the_finder_takes_theories_and_cardinality_constraints() {
    let cases = [
        ("(assert (not (_ fmf.card U 3)))", true),
        ("(assert (and (_ fmf.card U 2) (distinct a b) (distinct b c) (distinct c (f a)) (distinct (f a) (f b)) (distinct (f b) a)))", false),
        ("(declare-fun k (U) V) (assert (and (not (_ fmf.card U 12)) (_ fmf.card V 12)))
          (assert (forall ((x U) (y U)) (=> (= (k x) (k y)) (= x y))))", false),
        ("(assert (= (_ fmf.card U 1) (p a))) (assert (= (p a) (distinct a b))) (assert (forall ((x U)) (= x a)))", false),
        ("(declare-datatype Pair ((pair (first U) (second Bool)))) (declare-fun code (Pair) Int)
          (assert (forall ((x Pair) (y Pair)) (=> (= (code x) (code y)) (= x y))))
          (assert (forall ((x Pair)) (<= 1 (code x) 3))) (assert (distinct a b))", false),
        ("(declare-const n Int) (declare-fun at (Int) Int) (assert (and (> n 3) (= (at 0) 0)))
          (assert (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j) (< j n)) (< (at i) (at j)))))", true),
        ("(declare-fun q (Int) Bool) (assert (forall ((i Int)) (=> (<= 0 i 9) (= (q i) (not (q (+ i 1)))))))
          (assert (distinct (q 0) (q 10)))", false),
        ("(declare-const s (Set Int)) (assert (set.member 3 s)) (assert (forall ((i Int)) (=> (set.member i s) (> i 3))))", false),
        ("(declare-const t (Array U U)) (assert (forall ((x U)) (distinct x (select t x) (select t (select t x)))))", true),
        ("(declare-codatatypes ((Stream 0)) (((more (head U) (tail Stream))))) (declare-const s Stream) (declare-const t Stream)
          (assert (distinct s t)) (assert (forall ((x U)) (p x)))", true),
        ("(declare-codatatypes ((Stream 0)) (((more (head U) (tail Stream))))) (declare-const s Stream) (declare-const t Stream)
          (assert (distinct s t)) (assert (_ fmf.card U 1))", false),
    ];
    for (text, is_sat) in cases {
        for settings in configurations() {
            assert_eq!(run(text, Some(settings)).0.is_some(), is_sat, "{settings:?} on {text}");
        }
    }
}

#[test]
fn the_sum_of_sizes_is_fair_to_a_sort_that_could_grow_for_ever() {
    let text = "(declare-const v V) (declare-const w V) (assert (forall ((x V)) (or (= x v) (= x w))))
        (assert (=> (= v w) (forall ((x U) (y U)) (and (distinct (f x) a) (=> (= (f x) (f y)) (= x y))))))";
    for settings in configurations() {
        assert!(run(text, Some(settings)).0.is_some(), "{settings:?}");
    }
}
