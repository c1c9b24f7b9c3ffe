//! The commands of SMT-LIB, and what each prints.

use crate::transcript;

/// Runs the commands in order, and compares the response of each. An empty one means silence.
fn assert_responses(steps: &[(&str, &str)]) {
    let script: String = steps.iter().map(|(command, _)| format!("{command}\n")).collect();
    let expected =
        steps.iter().filter(|(_, response)| !response.is_empty()).map(|(_, response)| format!("{response}\n"));
    assert_eq!(transcript(&script), expected.collect::<String>());
}

#[test]
fn an_error_changes_nothing() {
    assert_responses(&[
        ("(declare-const x Int) (assert (= x 2)) (check-sat)", "sat"),
        ("(assert (and false x))", "(error \"<text>:2:20: in `and`: argument 2 has sort Int, expected Bool\")"),
        ("(declare-const x Int)", "(error \"<text>:3:16: `x` is already declared\")"),
        ("(pop 1)", "(error \"<text>:4:1: cannot pop 1 scope(s): 0 open\")"),
        ("(assert |\"a\"\nb|)", "(error \"<text>:5:9: unknown symbol `\"\"a\"\"\\u{a}b`\")"),
        ("(get-value (x (* x  x)))", "((x 2) ((* x x) 4))"),
    ]);
}

#[test]
fn scopes_hold_names_and_assertions() {
    assert_responses(&[
        ("(push 2) (declare-const x Int) (define-fun f ((y Int)) Bool (< y y)) (assert (f x))", ""),
        ("(check-sat) (get-info :assertion-stack-levels)", "unsat\n(:assertion-stack-levels 2)"),
        ("(pop 1) (declare-const x Bool) (define-fun f ((y Bool)) Bool y) (assert (f x))", ""),
        ("(check-sat) (get-model)", "sat\n(\n(define-fun x () Bool true)\n)"),
        ("(reset-assertions) (assert x)", "(error \"<text>:5:28: unknown symbol `x`\")"),
    ]);
}

#[test]
fn global_declarations_survive() {
    assert_responses(&[
        ("(set-option :global-declarations true)", ""),
        ("(push 1) (declare-const x Int) (define-fun f ((y Int)) Int (+ y 1)) (assert false) (pop 1)", ""),
        ("(reset-assertions) (assert (= (f x) 5)) (check-sat) (get-value (x))", "sat\n((x 4))"),
        ("(reset) (get-option :global-declarations) (declare-const x Int)", "false"),
    ]);
}

#[test]
fn cores_and_assignments_use_the_names() {
    assert_responses(&[
        ("(set-option :produce-unsat-cores true) (set-option :produce-assertions true)", ""),
        ("(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)", ""),
        ("(assert (! (=> p (! q :named inner)) :named |a b|)) (assert (! r :named spare))", ""),
        ("(check-sat-assuming (p)) (get-assignment)", "sat\n((inner true) (|a b| true) (spare true))"),
        ("(check-sat-assuming (r p (not q)))", "unsat"),
        ("(get-unsat-core) (get-unsat-assumptions)", "(|a b|)\n(p (not q))"),
        ("(get-assertions)", "((! (=> p (! q :named inner)) :named |a b|) (! r :named spare))"),
        ("(get-model)", "(error \"<text>:8:1: there is no model: the latest check found none\")"),
    ]);
}

#[test]
fn options_and_information() {
    assert_responses(&[
        ("(set-option :print-success true) (set-logic ALL)", "success\nsuccess"),
        ("(set-option :colour blue) (get-info :weather) (get-proof)", "unsupported\nunsupported\nunsupported"),
        ("(set-option :random-seed 7) (get-option :random-seed)", "success\n7"),
        ("(set-option :random-seed many)", "(error \"<text>:4:26: the value of this option is a numeral below 2^64\")"),
        ("(reset) (get-option :random-seed)", "success\n0"),
        ("(echo \"a \"\"b\"\"\") (get-info :name)", "\"a \"\"b\"\"\"\n(:name \"Tertium\")"),
        ("(exit) (echo \"never\")", "success"),
    ]);
}

#[test]
fn a_model_shows_a_recursive_function_as_its_definition() {
    let definition = "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (+ n (- 1))))))";
    let output =
        transcript(&format!("{definition} (declare-const c Int) (assert (= (sum c) 10)) (check-sat) (get-model)"));
    assert_eq!(output, format!("sat\n(\n{definition}\n(define-fun c () Int 4)\n)\n"));
}

#[test]
fn a_model_reads_back_and_satisfies_the_problem() {
    let sorts = "(declare-datatype Pair (par (a b) ((|the pair| (fst a) (snd b)))))";
    let declarations = "(declare-fun |f x| (Int (Pair Int Real)) Int) (declare-const x (Array Int (Set Int)))
        (declare-const |let| (Pair Int Real))";
    let formula = "(and (> (|f x| 1 |let|) (|f x| 2 |let|)) (< 0 (snd |let|) 1) (set.member (- 3) (select x 1)))";
    let output = transcript(&format!("{sorts} {declarations} (assert {formula}) (check-sat) (get-model)"));
    let model = output.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).expect(&output);
    assert_eq!(transcript(&format!("{sorts} {model} (assert (not {formula})) (check-sat)")), "unsat\n");
}
