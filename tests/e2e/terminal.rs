//! The command line: flags, formats, exit statuses, signals and pipes.

use std::io::{BufRead, BufReader, Write};

use crate::{ENDLESS, scratch_file, solve, start};

#[test]
fn an_error_shows_its_line_and_the_script_goes_on() {
    let output = solve(&[], "(declare-const é Int)\n(assert (or é true))\n(check-sat)");
    assert_eq!(output.out, "(error \"<stdin>:2:13: in `or`: argument 1 has sort Int, expected Bool\")\nsat\n");
    assert!(output.err.ends_with("2 | (assert (or é true))\n  |             ^\n"), "{}", output.err);
    assert_eq!(output.status, Some(1));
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
fn odd_names_stay_text_in_json_and_dot() {
    let script = "(declare-datatype T ((|<\"&>|) (node (left T)))) (declare-const |a\n\"b| T)
                  (assert (= |a\n\"b| (node |<\"&>|))) (check-sat)";
    let json = solve(&["--format", "json"], script).out;
    let model = r#""model":{"domains":[],"values":[{"name":"a\n\"b","sort":"T","value":"(node |<\"&>|)"}]}"#;
    assert!(
        json.starts_with(r#"{"file":"-","answer":"sat","#) && json.contains(model) && json.lines().count() == 1,
        "{json}"
    );
    let dot = solve(&["--model", "--format", "dot"], script).out;
    assert!(dot.contains(r#"n1 [label="a\n\"b" shape=plaintext]"#) && dot.contains(r#"label="|<\"&amp;>|""#), "{dot}");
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
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(lines.collect::<Vec<_>>(), ["unknown"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
