use super::{Narrowing, Strategy};
use crate::Options;
use crate::recursive::harness::{Found, LISTS, SUM_TO, Trial};

fn narrow(text: &str) -> Found {
    narrow_for(5, text)
}

/// What narrowing finds, which must be the same under all strategies.
fn narrow_for(milliseconds: u64, text: &str) -> Found {
    let found = [Strategy::Depth, Strategy::Size, Strategy::Random].map(|strategy| {
        let mut trial = Trial::new(text);
        trial.run(Narrowing::new(trial.problem.clone(), strategy, &Options::default()), milliseconds)
    });
    assert_eq!(found, [found[0]; 3], "{text}");
    found[0]
}

fn palindrome(sum: &str) -> String {
    format!("{LISTS} (declare-const l List) (assert (and (= l (rev l)) (= (length l) (S (S Z))) (= (sum l) {sum})))")
}

#[test]
fn a_palindrome_of_two_has_an_even_sum() {
    assert_eq!(narrow(&palindrome("(S (S Z))")), Found::Sat);
    assert_eq!(narrow(&palindrome("(S (S (S Z)))")), Found::Unsat);
}

#[test]
fn a_bound_never_gives_unsat() {
    let theorem = format!("{LISTS} (declare-const l List) (assert (not (= (rev (rev l)) l)))");
    assert_eq!(narrow(&theorem), Found::Nothing);
    assert_eq!(narrow(&format!("{SUM_TO} (assert (< (s c) 0))")), Found::Nothing);
}

#[test]
fn conjunction_is_parallel() {
    let text = format!(
        "{LISTS} (declare-const l List) (declare-const n Nat)
         (assert (or (and (not (= (rev (rev l)) l)) (= (plus (S n) n) Z)) (= (length (Cons n l)) Z)))"
    );
    assert_eq!(narrow(&text), Found::Unsat);
}

#[test]
fn a_finite_value_is_not_inside_itself() {
    let text = format!("{LISTS} (declare-const l List) (assert (= l (append (Cons Z (Cons Z Nil)) l)))");
    assert_eq!(narrow(&text), Found::Unsat);
    let cyclic = "(declare-codatatypes ((N 0)) (((Z) (S (pred N))))) (declare-const n N) (assert (= n (S n)))";
    assert_eq!(narrow(cyclic), Found::Nothing);
}

#[test]
fn integers_grow_until_there_is_a_model() {
    assert_eq!(narrow(&format!("{SUM_TO} (assert (> (s c) 100))")), Found::Sat);
    assert_eq!(narrow(&format!("{SUM_TO} (assert (and (< c (- 1000000)) (= (s c) 0)))")), Found::Sat);
    assert_eq!(narrow(&format!("{SUM_TO} (assert (and (< c 9) (> c 0) (= (s c) 7)))")), Found::Unsat);
}

#[test]
fn overflow_gives_no_answer() {
    let text = "(define-fun-rec power ((n Int)) Int (ite (<= n 0) 1 (* 2 (power (- n 1)))))
                (assert (> (power 70) 0))";
    assert_eq!(narrow(text), Found::Nothing);
}

#[test]
fn unspecified_values_are_free_but_functional() {
    let lists = |assertion: &str| narrow(&format!("{LISTS} (declare-const l List) (assert {assertion})"));
    assert_eq!(lists("(= (head (rev Nil)) (S (S Z)))"), Found::Sat);
    assert_eq!(lists("(and (= (length l) Z) (= (head l) Z) (= (head Nil) (S Z)))"), Found::Unsat);
    assert_eq!(narrow(&format!("{SUM_TO} (assert (and (= (div 3 (s 0)) 7) (= (div 4 (s 0)) 8)))")), Found::Sat);
    assert_eq!(narrow(&format!("{SUM_TO} (assert (and (= (mod 3 (s 0)) 7) (= (mod (s 2) 0) 8)))")), Found::Unsat);
}

#[test]
fn pigeons_need_holes() {
    let pigeons = |names: &str| {
        narrow(&format!(
            "(declare-sort Hole 0) (declare-const a Hole) (declare-const b Hole) (declare-const c Hole)
             (declare-fun p (Int) Hole)
             (assert (forall ((h Hole)) (or (= h a) (= h b) (= h c)))) (assert (distinct {names}))"
        ))
    };
    assert_eq!(pigeons("(p 1) (p 2) (p 3)"), Found::Sat);
    assert_eq!(pigeons("(p 1) (p 2) (p 3) (p 4)"), Found::Unsat);
}

#[test]
fn a_sort_with_only_infinite_models_is_not_refuted() {
    let text = "(declare-sort U 0) (declare-fun f (U) U) (declare-const a U)
                (assert (forall ((x U) (y U)) (=> (= (f x) (f y)) (= x y))))
                (assert (forall ((x U)) (not (= (f x) a))))";
    assert_eq!(narrow(text), Found::Nothing);
}

#[test]
fn quantifiers_range_over_finite_datatypes() {
    let text = |claim: &str| {
        format!(
            "(declare-datatype Colour ((Red) (Green) (Blue))) (declare-fun next (Colour) Colour)
             (assert (forall ((c Colour)) (and (not (= (next c) c)) {claim})))"
        )
    };
    assert_eq!(narrow(&text("(exists ((d Colour)) (= (next d) c))")), Found::Sat);
    assert_eq!(narrow(&text("(= (next (next c)) c)")), Found::Unsat);
}

#[test]
fn the_search_leaves_inputs_on_which_a_call_diverges() {
    let text = "(define-fun-rec down ((x Int)) Int (ite (= x 3) 0 (down (- x 1))))
                (declare-const c Int) (assert (and (<= 2 c) (= (down c) 0)))";
    assert_eq!(narrow_for(10, text), Found::Sat);
}

#[test]
fn a_guard_in_a_disjunction_stops_the_recursion() {
    let text = "(declare-fun p (Int) Bool) (declare-const c Int)
                (define-fun-rec below ((x Int)) Bool (or (<= x 0) (and (p x) (below (- x 1)))))
                (assert (and (below c) (not (below (+ c 2))) (> c 5)))";
    assert_eq!(narrow(text), Found::Sat);
}

#[test]
fn other_theories_are_declined() {
    assert_eq!(narrow("(declare-const x Real) (assert (> x 0.5))"), Found::Nothing);
}
