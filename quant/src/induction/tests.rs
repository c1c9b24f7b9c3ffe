//! The shape of the proofs that the engine finds.

use tertium_terms::{Budget, TICKS_PER_MILLISECOND};

use super::{Induction, Origin, Proof, Scheme};
use crate::recursive::harness::{LISTS, Trial};
use crate::{Engine, Options, Outcome};

const REVERSE_TWICE: &str = "(assert (not (forall ((l List)) (= (rev (rev l)) l))))";

/// The proof, if there is one within 300 ms of ticks, and the number of conjectures on the way.
fn prove(trial: &mut Trial, options: &Options) -> (Option<Proof>, u64) {
    let mut engine = Induction::new(trial.problem.clone(), options);
    let outcome = engine.resume(&mut trial.store, &mut Budget::new(300 * TICKS_PER_MILLISECOND));
    let mut statistics = Default::default();
    engine.report(&mut statistics);
    assert_eq!(statistics.get("induction.rejected_proofs"), 0);
    (engine.take_proof().filter(|_| matches!(outcome, Outcome::Unsat)), statistics.get("induction.conjectures"))
}

fn proof_of(text: &str) -> Option<Proof> {
    prove(&mut Trial::new(text), &Options::default()).0
}

#[test]
fn lemmas_use_only_earlier_statements_and_their_own_hypotheses() {
    let proof = proof_of(&format!("{LISTS} (assert (not (forall ((l List)) (= (sum (rev l)) (sum l)))))")).unwrap();
    assert!(proof.statements.iter().filter(|statement| !statement.cases().is_empty()).count() > 2);
    for (position, statement) in proof.statements.iter().enumerate() {
        assert!(statement.uses().iter().all(|&used| used < position));
        let mut hypotheses = statement.cases().iter().flat_map(|case| &case.hypotheses);
        assert!(hypotheses.all(|hypothesis| hypothesis.instance.statement == position));
    }
}

#[test]
fn a_goal_that_needs_no_induction_gets_none() {
    let proof =
        proof_of(&format!("{LISTS} (assert (not (forall ((x Nat)) (= (rev (Cons x Nil)) (Cons x Nil)))))")).unwrap();
    assert!(matches!(proof.statements[proof.conclusion.statement].origin, Origin::Lemma(Scheme::Direct, _)));
}

#[test]
fn earlier_lemmas_spare_the_search() {
    let mut trial = Trial::new(&format!("{LISTS} {REVERSE_TWICE}"));
    let (proof, searched) = prove(&mut trial, &Options::default());
    let lemmas = proof.unwrap().lemmas(&mut trial.store);
    let count = lemmas.len() as u64;
    let (proof, recalled) = prove(&mut trial, &Options { lemmas, ..Options::default() });
    assert!(proof.is_some());
    assert_eq!(recalled, count + 1);
    assert!(recalled < searched);
}

#[test]
fn earlier_lemmas_are_not_trusted() {
    let axiom = "(declare-fun p (Nat) Bool) (assert (forall ((x Nat)) (or (p x) (p (S x)))))";
    let mut trial = Trial::new(&format!("{LISTS} {axiom} (assert (not (forall ((l List)) (= (rev l) l))))"));
    let denial = *trial.problem.assertions.last().unwrap();
    let lemmas = vec![trial.store.not(denial), tertium_terms::Term::FALSE];
    assert!(prove(&mut trial, &Options { lemmas, ..Options::default() }).0.is_none());
}

#[test]
fn numbers_too_large_for_the_prover_prove_nothing() {
    let power = "(define-fun-rec power ((n Int)) Int (ite (<= n 0) 1 (* 65536 (power (- n 1)))))";
    assert!(proof_of(&format!("{power} (assert (not (= (power 1) 65536)))")).is_some());
    assert!(proof_of(&format!("{power} (assert (not (= (power 5) 0)))")).is_none());
}

#[test]
fn quantifiers_inside_a_goal_are_instantiated() {
    let all = "(declare-fun p (Nat) Bool)
        (define-fun-rec all ((l List)) Bool (match l ((Nil true) ((Cons x r) (and (p x) (all r))))))";
    let goal =
        |premise: &str| format!("{LISTS} {all} (assert (not (forall ((l List) (y Nat)) (=> {premise} (all l)))))");
    assert!(proof_of(&goal("(forall ((x Nat)) (and (p x) (p y)))")).is_some());
    assert!(proof_of(&goal("(exists ((x Nat)) (and (p x) (p y)))")).is_none());
}
