//! The command line: flags, formats, exit statuses, signals and pipes.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::{ENDLESS, scratch_file, solve, start};

fn objects(output: &str) -> Vec<Value> {
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn an_error_shows_its_line_and_the_script_goes_on() {
    let output = solve(&[], "(declare-const é Int)\n(assert (or é true))\n(check-sat)");
    assert_eq!(output.out, "(error \"<stdin>:2:13: in `or`: argument 1 has sort Int, expected Bool\")\nsat\n");
    assert!(output.err.ends_with("2 | (assert (or é true))\n  |             ^\n"), "{}", output.err);
    assert_eq!(output.status, Some(1));
}

#[test]
fn the_caret_allows_for_wide_characters_tabs_and_long_lines() {
    let error = solve(&[], "(declare-const |漢字| Bool)\n\t(assert (or |漢字| 1))").err;
    assert!(error.ends_with("2 |     (assert (or |漢字| 1))\n  |                        ^\n"), "{error}");

    let error = solve(&[], format!("(assert (and {0}oops {0}))", "true ".repeat(1000))).err;
    let [.., line, caret] = error.lines().collect::<Vec<_>>()[..] else { panic!("{error}") };
    assert!(error.contains("<stdin>:1:5014") && line.len() <= 80 && line.find("oops") == caret.find('^'), "{error}");
}

#[test]
fn input_cannot_command_the_terminal_through_a_note() {
    let name = "|\u{1b}[2J\u{9b}|";
    let script = format!(
        "(assert {name}) (define-fun-rec {name} ((x Int)) Int (ite (= x 0) 0 (+ ({name} (- x 1)) 1)))
         (assert (= ({name} 1) 1)) (check-sat)"
    );
    let error = solve(&["--engine=testing,unfolding", "--tick-limit=10000000"], script).err;
    assert!(error.contains("admissible") && !error.contains(['\u{1b}', '\u{9b}']), "{error}");
}

#[test]
fn an_empty_file_gets_a_note() {
    let output = solve(&[&scratch_file("empty.p", "")], "");
    assert_eq!(output.err, "note: the file is empty\n");
}

#[test]
fn a_script_that_asks_nothing_gets_a_note() {
    let output = solve(&[], "(assert false)");
    assert!(output.out.is_empty() && output.err.contains("no (check-sat)"), "{output:?}");
}

#[test]
fn an_unknown_flag_gets_a_suggestion() {
    let output = solve(&["--timout", "1"], "");
    assert!(output.err.contains("--timeout") && output.status == Some(2), "{output:?}");
}

#[test]
fn unknown_comes_with_its_cause_and_a_flag() {
    let output = solve(&["--timeout", "0.02"], format!("{ENDLESS} (check-sat)"));
    assert_eq!((output.out.as_str(), output.status), ("unknown\n", Some(0)));
    assert!(output.err.contains("time limit") && output.err.contains("--timeout"), "{}", output.err);
}

#[test]
fn several_files_are_solved_apart() {
    let first = scratch_file("first.smt2", "(assert false) (check-sat)");
    let second = scratch_file("second.smt2", "(check-sat)");
    let output = solve(&[&first, "missing.smt2", &second], "");
    assert!(output.out.starts_with(&format!("; {first}\nunsat\n; missing.smt2\n(error \"cannot read missing.smt2")));
    assert!(output.out.ends_with(&format!("; {second}\nsat\n")) && output.status == Some(1), "{output:?}");
}

#[test]
fn responses_can_be_redirected_to_a_file() {
    let log = scratch_file("responses.txt", "");
    let output = solve(&[], format!("(check-sat) (set-option :regular-output-channel \"{log}\") (echo \"moved\")"));
    assert_eq!((output.out.as_str(), std::fs::read_to_string(log).unwrap().as_str()), ("sat\n", "\"moved\"\n"));
}

#[test]
fn a_dump_poses_the_same_problem() {
    let script = "(define-fun twice (par (a) (((f (=> a a)) (x a)) a)) (@ f (@ f x)))
                  (prove (forall ((x Int)) (> (twice (lambda ((y Int)) (+ y 1)) x) x)))";
    for pass in ["parsed", "encoded"] {
        let dump = solve(&["--dump", pass], script).out;
        assert_eq!(dump.contains("lambda"), pass == "parsed", "{dump}");
        assert_eq!(solve(&[], &dump).out, "unsat\n", "{dump}");
    }
}

#[test]
fn a_dump_keeps_apart_names_that_smtlib_cannot_spell() {
    let dump = solve(&["--lang=tptp", "--dump=parsed"], r"fof(a, axiom, 'a|b' != a_b & 'a\\b' != a_b).").out;
    assert_eq!(solve(&[], &dump).out, "sat\n", "{dump}");
}

#[test]
fn odd_names_stay_text_in_json_and_dot() {
    let script = "(declare-datatype T ((|<\"&>|) (node (left T)))) (declare-const |a\n\"b| T)
                  (assert (= |a\n\"b| (node |<\"&>|))) (check-sat)";
    let json = solve(&["--format", "json"], script).out;
    let values = json!([{ "name": "a\n\"b", "sort": "T", "value": "(node |<\"&>|)" }]);
    assert_eq!(objects(&json)[0]["model"], json!({ "domains": [], "values": values }));
    let dot = solve(&["--model", "--format", "dot"], script).out;
    assert!(dot.contains(r#"n1 [label="a\n\"b" shape=plaintext]"#) && dot.contains(r#"label="|<\"&amp;>|""#), "{dot}");
}

#[test]
fn json_has_an_object_for_each_response() {
    let script = format!("(echo \"hi\") (oops) (check-sat) {ENDLESS} (check-sat)");
    let output = solve(&["--format=json", "--tick-limit=100000"], script).out;
    let [echo, error, sat, unknown] = &objects(&output)[..] else { panic!("{output}") };
    assert_eq!(*echo, json!({ "file": "-", "output": "\"hi\"" }));
    assert_eq!(
        error["error"],
        json!({ "message": "unknown command `oops`", "file": "<stdin>", "line": 1, "column": 14 })
    );
    assert!(sat["answer"] == "sat" && sat["engine"] == "ground" && sat["statistics"]["checks"] == 1, "{sat}");
    assert!(unknown["answer"] == "unknown" && unknown["reason"]["kind"] == "tick-limit", "{unknown}");
}

#[test]
fn every_element_is_drawn() {
    let script = "(declare-sort U 0) (assert (and (_ fmf.card U 3) (not (_ fmf.card U 2)))) (check-sat)";
    assert_eq!(solve(&["--format=dot"], script).out.matches("shape=circle").count(), 3);
}

#[test]
fn a_finite_function_is_drawn_as_edges() {
    let script = "(declare-sort U 0) (declare-fun f (U) U) (assert (forall ((x U)) (distinct (f x) x))) (check-sat)";
    let dot = solve(&["--finite-model-find", "--model", "--format", "dot"], script).out;
    assert!(dot.contains("n1 -> n2 [label=\"f\"]") && dot.contains("n2 -> n1 [label=\"f\"]"), "{dot}");
}

#[test]
fn two_runs_print_the_same_bytes() {
    let flags = ["--tick-limit=500000000", "--format", "json", "examples/insertion-sort.smt2", "examples/reverse.smt2"];
    let first = solve(&flags, "").out;
    assert!(first.contains("\"sat\"") && first.contains("\"unsat\""), "{first}");
    assert_eq!(solve(&flags, "").out, first);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start(&[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"(check-sat) (check-sat)").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_answers_unknown() {
    let file = scratch_file("endless.smt2", format!("(echo \"ready\") {ENDLESS} (check-sat) (echo \"too far\")"));
    let mut child = start(&[&file]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "\"ready\"");
    press_ctrl_c(&child);
    assert_eq!(lines.collect::<Vec<_>>(), ["unknown"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_run_on_a_named_pipe() {
    let mut child = start(&["/dev/stdin"]);
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"(check-sat)\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "sat");
    press_ctrl_c(&child);
    // The signal may come just before `solve` starts to wait.
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[cfg(unix)]
fn press_ctrl_c(child: &std::process::Child) {
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
}
