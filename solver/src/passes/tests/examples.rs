//! What the passes make of chosen problems.

use tertium_syntax::{Source, nunchaku, smtlib};
use tertium_terms::{Budget, Op, Problem, Reason, Store};

use super::generate::LIBRARY;
use crate::passes::LOWERING;

/// A problem after all passes.
struct Lowered {
    store: Store,
    problem: Problem,
    /// The passes that changed something.
    passes: Vec<&'static str>,
    preserves_sat: bool,
    preserves_unsat: bool,
}

fn lower(store: Store, problem: Problem) -> Result<Lowered, Reason> {
    let mut lowered = Lowered { store, problem, passes: Vec::new(), preserves_sat: true, preserves_unsat: true };
    for pass in LOWERING {
        if let Some(encoding) = (pass.encode)(&mut lowered.store, &lowered.problem, &mut Budget::unlimited())? {
            lowered.problem = encoding.problem;
            lowered.passes.push(pass.name);
            lowered.preserves_sat &= encoding.preserves_sat;
            lowered.preserves_unsat &= encoding.preserves_unsat;
        }
    }
    let Lowered { store, problem, .. } = &lowered;
    for term in store.subterms(problem.roots()) {
        let is_lowered = !store.is_polymorphic(term) && !store.is_higher_order(term) && store.guarded(term).is_none();
        assert!(is_lowered, "{} is left", store.show(term));
    }
    Ok(lowered)
}

fn lower_nunchaku(text: &str) -> Result<Lowered, Reason> {
    let mut store = Store::new();
    let file = nunchaku::read(&mut store, &Source::new("test", &format!("{LIBRARY}{text}")), None).unwrap();
    lower(store, file.problem)
}

impl Lowered {
    /// The name and arity of each definition, sorted.
    fn signatures(&self) -> Vec<String> {
        let signature = |known: &tertium_terms::Definition| {
            format!("{}/{}", self.store.symbol(known.symbol).name, known.params.len())
        };
        let mut signatures: Vec<String> = self.problem.definitions.iter().map(signature).collect();
        signatures.sort();
        signatures
    }

    fn quantifier_count(&self) -> usize {
        let terms = self.store.subterms(self.problem.roots());
        terms.into_iter().filter(|&term| matches!(self.store.op(term), Op::Forall(_) | Op::Exists(_))).count()
    }
}

#[test]
fn unused_definitions_and_specifications_are_dropped() {
    let lowered = lower_nunchaku("spec c : color := forall x. c != x. goal head (Cons Red Nil) = any.").unwrap();
    assert_eq!((lowered.signatures().len(), lowered.problem.assertions.len()), (0, 1));
    assert!(lowered.preserves_sat && lowered.preserves_unsat);
}

#[test]
fn an_unused_definition_that_may_be_inconsistent_stays() {
    let mut store = Store::new();
    let text = "(define-fun-rec h (par (a) (((x a)) Int)) (+ 1 (h x))) (assert true)";
    let mut problem = smtlib::parse_problem(&mut store, text).unwrap();
    problem.definitions[0].trusted = false;
    assert_eq!(lower(store, problem).unwrap().signatures(), ["h/1"]);
}

#[test]
fn polymorphic_recursion_is_named() {
    let function = "rec grow : pi a. a -> prop := forall x. grow x = grow (Pair x x). goal grow Red.";
    let datatype = "data nest a := End | More a (nest (pair a a)). goal any = More Red End.";
    for (text, name) in [(function, "grow"), (datatype, "nest")] {
        assert_eq!(lower_nunchaku(text).err(), Some(Reason::PolymorphicRecursion(name.to_owned())));
    }
}

#[test]
fn a_polymorphic_axiom_is_instantiated_where_its_symbols_are_used() {
    let goal = "goal head (Cons Red Nil) = Red && head (Cons true Nil).";
    let lowered = lower_nunchaku(&format!("axiom forall x. head (Cons x Nil) = x. {goal}")).unwrap();
    assert_eq!(lowered.problem.assertions.len(), 3);
    assert!(!lowered.preserves_sat && lowered.preserves_unsat);
}

#[test]
fn lambdas_of_one_shape_share_a_first_order_function() {
    let goal = "goal exists (l : list u) c. all (fun x. x != c) l && ~ all (fun y. y != unknown c) l.";
    let lowered = lower_nunchaku(goal).unwrap();
    assert_eq!(lowered.signatures(), ["all_1/2"]);
    assert!(!lowered.passes.contains(&"defunctionalise"));
}

#[test]
fn a_function_of_the_conjecture_becomes_a_first_order_symbol() {
    let lowered = lower_nunchaku("goal exists f (l : list u). map f (map f l) != l.").unwrap();
    assert_eq!(lowered.signatures(), ["map_1/1"]);
}

#[test]
fn a_function_argument_that_changes_becomes_a_closure() {
    let lowered = lower_nunchaku("goal exists f l. square f l Red != Red.").unwrap();
    assert!(lowered.passes.contains(&"defunctionalise") && lowered.preserves_sat);
}

#[test]
fn all_functions_can_be_named_only_on_a_finite_domain() {
    for (domain, is_exact) in [("u", true), ("list u", false)] {
        let lowered = lower_nunchaku(&format!("goal forall (f : {domain} -> prop). f any = f (unknown Red).")).unwrap();
        assert_eq!(lowered.preserves_sat, is_exact);
    }
}

#[test]
fn a_structural_predicate_needs_no_counter() {
    let predicate = "pred red : list color -> prop := red Nil; forall l. red l => red (Cons Red l).";
    let lowered = lower_nunchaku(&format!("{predicate} goal red any.")).unwrap();
    assert_eq!((lowered.signatures(), lowered.quantifier_count()), (vec!["red/1".to_owned()], 0));
}

#[test]
fn only_the_strict_use_of_a_predicate_is_unrolled() {
    let lowered = lower_nunchaku("goal reaches unknown Red Blue && ~ reaches unknown Blue Red.").unwrap();
    assert_eq!(lowered.signatures(), ["reaches_1_neg/2", "reaches_1_pos/3"]);
    assert!(lowered.preserves_sat && lowered.preserves_unsat);
}

#[test]
fn unrolling_infinitely_many_premises_preserves_only_sat() {
    let predicate = "pred founded : u -> prop := forall x. (forall y. unknown y x => founded y) => founded x.";
    let lowered = lower_nunchaku(&format!("{predicate} goal founded any.")).unwrap();
    assert!(lowered.preserves_sat && !lowered.preserves_unsat);
}

#[test]
fn a_subset_is_exhausted_only_under_a_universal_quantifier() {
    let subset = "copy some := list u subset (fun l. l != Nil) abstract wrap concrete unwrap.";
    let count = |goal: &str| lower_nunchaku(&format!("{subset} goal {goal}.")).unwrap().problem.assertions.len();
    assert_eq!(count("forall x. unwrap x = any"), count("exists x. unwrap x = any") + 1);
}
