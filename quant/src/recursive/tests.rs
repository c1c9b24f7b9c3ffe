use tertium_terms::Budget;

use super::harness::{Found, LISTS, SUM_TO, Trial};
use super::{Refinement, Testing, Unfolding, shrink, translate};
use crate::Options;

fn unfold(text: &str) -> Found {
    let mut trial = Trial::new(text);
    trial.run(Unfolding::new(trial.problem.clone()), 20)
}

fn tested(text: &str) -> (Found, Trial) {
    let mut trial = Trial::new(text);
    (trial.run(Testing::new(trial.problem.clone(), &Options::default()), 10), trial)
}

#[test]
fn unfolding_reaches_a_deep_call() {
    assert_eq!(unfold(&format!("{SUM_TO} (assert (= (s c) 105))")), Found::Sat);
}

#[test]
fn unfolding_refutes_without_a_bound() {
    assert_eq!(
        unfold(&format!("{SUM_TO} (assert (and (> c 1) (not (= (s c) (+ c c (- 1) (s (- c 2)))))))")),
        Found::Unsat
    );
    assert_eq!(unfold(&format!("{SUM_TO} (assert (< (s c) 0))")), Found::Nothing);
}

#[test]
fn unfolding_mixes_with_other_theories() {
    let text = "(define-fun-rec total ((a (Array Int Real)) (n Int)) Real
                  (ite (<= n 0) 0.0 (+ (select a n) (total a (- n 1)))))
                (declare-const a (Array Int Real)) (declare-const n Int)
                (assert (and (> n 3) (= (* 3.0 (total a n)) 1.0) (> (select a 2) 100.0)))";
    assert_eq!(unfold(text), Found::Sat);
}

#[test]
fn unfolding_treats_wrong_selectors_as_functions() {
    assert_eq!(unfold(&format!("{LISTS} (assert (= (head (rev Nil)) (S Z)))")), Found::Sat);
    assert_eq!(unfold(&format!("{LISTS} (assert (not (= (head (rev Nil)) (head Nil))))")), Found::Unsat);
}

#[test]
fn testing_refutes_but_never_proves() {
    let claim = |claim: &str| tested(&format!("{LISTS} (declare-const l List) (assert (not {claim}))")).0;
    assert_eq!(claim("(= (rev l) l)"), Found::Sat);
    assert_eq!(claim("(= (rev (rev l)) l)"), Found::Nothing);
}

#[test]
fn shrinking_reaches_the_smallest_values() {
    let text = format!(
        "{LISTS} {SUM_TO} (declare-const l List) (declare-const m List)
         (assert (and (= l m) (not (= (rev l) l)) (> (s c) 4)))"
    );
    let (found, mut trial) = tested(&text);
    assert_eq!(found, Found::Sat);
    trial.model = shrink(&mut trial.store, &trial.problem, trial.model.clone(), &mut Budget::unlimited());
    assert_eq!(trial.value("c"), "3");
    assert!(["(Cons Z (Cons (S Z) Nil))", "(Cons (S Z) (Cons Z Nil))"].contains(&&*trial.value("m")));
}

#[test]
fn refinement_finds_the_instance_that_fails() {
    let refine = |text: &str| {
        let mut trial = Trial::new(text);
        trial.run(Refinement::new(trial.problem.clone(), &Options::default()), 10)
    };
    assert_eq!(
        refine(&format!("{SUM_TO} (assert (< c 3)) (assert (forall ((x Int)) (<= (s x) (+ c 90))))")),
        Found::Unsat
    );
    assert_eq!(refine(&format!("{SUM_TO} (assert (forall ((x Int)) (>= (s x) c)))")), Found::Nothing);
}

#[test]
fn translation_leaves_quantifiers_over_abstract_sorts_only() {
    let Trial { mut store, problem, .. } = Trial::new(&format!("{SUM_TO} (assert (> (s c) 100))"));
    let translated = translate(&mut store, &problem, &mut Budget::unlimited()).unwrap();
    assert!(translated.definitions.is_empty());
    let binders: Vec<_> =
        store.subterms(translated.roots()).into_iter().filter_map(|term| store.binder(term)).collect();
    // The definition, its recursive call, and the call in the goal.
    assert_eq!(binders.len(), 3);
    assert!(binders.iter().all(|binder| store.is_uninterpreted(store.sort(binder.vars[0]))));
}
