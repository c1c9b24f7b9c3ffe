//! Runs `solve` on every file under `problems/`, and compares with the comments in the file:
//!
//! - `expect: sat, unsat` gives the answers in order. `unsat|unknown` allows either.
//! - `flags: --fmf-fun` gives the flags. With several such lines, there is a run for each.
//! - `output: x = 1` must be part of the output. An error fails the test unless it is listed so.
//!
//! `cargo test --test problems WORD` runs the files whose path holds the word.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::Mutex;

/// Ends a search that has gone astray, at the same point on every machine.
const TICK_LIMIT: &str = "--tick-limit=1000000000";

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/problems");
    let name = |file: &Path| file.strip_prefix(&directory).unwrap_or(file).display().to_string();
    let mut files = problem_files(&directory);
    files.retain(|file| words.is_empty() || words.iter().any(|word| name(file).contains(word)));
    let (count, queue, failures) = (files.len(), Mutex::new(files), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().pop();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(file) = next() {
                    if let Err(cause) = check(&file) {
                        failures.lock().unwrap().push(format!("FAILED {}: {cause}", name(&file)));
                    }
                }
            });
        }
    });
    let mut failures = failures.into_inner().unwrap();
    failures.sort();
    failures.iter().for_each(|failure| println!("{failure}"));
    println!("problems: {} passed; {} failed", count - failures.len(), failures.len());
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Files that others include are in folders named `include`, or end in `.ax`.
fn problem_files(directory: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in directory.read_dir().expect("the problems are readable") {
        let path = entry.expect("the problems are readable").path();
        if path.is_dir() && !path.ends_with("include") {
            files.extend(problem_files(&path));
        } else if path.extension().is_some_and(|extension| ["smt2", "p", "nun"].iter().any(|own| extension == *own)) {
            files.push(path);
        }
    }
    files
}

fn check(file: &Path) -> Result<(), String> {
    let text = String::from_utf8_lossy(&std::fs::read(file).map_err(|error| error.to_string())?).into_owned();
    let header = |key: &str| -> Vec<&str> {
        let comments = text.lines().filter_map(|line| line.strip_prefix([';', '%', '#']));
        comments.filter_map(|comment| Some(comment.trim_start().strip_prefix(key)?.trim())).collect()
    };
    let expected: Vec<&str> =
        header("expect:").iter().flat_map(|line| line.split([',', ' '])).filter(|word| !word.is_empty()).collect();
    if expected.is_empty() {
        return Err("there is no `expect:` line".into());
    }
    let runs = Some(header("flags:")).filter(|runs| !runs.is_empty()).unwrap_or_else(|| vec![""]);
    runs.into_iter().try_for_each(|flags| {
        run(file, flags, &expected, &header("output:")).map_err(|cause| format!("[{flags}] {cause}"))
    })
}

fn run(file: &Path, flags: &str, expected: &[&str], fragments: &[&str]) -> Result<(), String> {
    let mut solve = Command::new(env!("CARGO_BIN_EXE_solve"));
    solve.arg(TICK_LIMIT).args(flags.split_whitespace()).arg(file).stdin(Stdio::null());
    let output = solve.output().map_err(|error| error.to_string())?;
    let (printed, notes) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let answers: Vec<&str> = printed.lines().filter_map(answer).collect();
    let allows = |(allowed, answer): (&&str, &&str)| allowed.split('|').any(|one| one == *answer);
    let is_unlisted_error =
        |line: &str| line.starts_with("(error") && !fragments.iter().any(|text| line.contains(text));
    let cause = if !matches!(output.status.code(), Some(0 | 1)) || printed.lines().any(is_unlisted_error) {
        output.status.to_string()
    } else if answers.len() != expected.len() || !expected.iter().zip(&answers).all(allows) {
        format!("expected {expected:?}, got {answers:?}")
    } else if let Some(missing) = fragments.iter().find(|fragment| !printed.contains(**fragment)) {
        format!("the output lacks `{missing}`")
    } else {
        return Ok(());
    };
    Err(format!("{cause}\n{printed}{notes}"))
}

fn answer(line: &str) -> Option<&str> {
    match line.strip_prefix("% SZS status ").and_then(|rest| rest.split(' ').next()) {
        Some("Satisfiable" | "CounterSatisfiable") => Some("sat"),
        Some("Unsatisfiable" | "Theorem" | "ContradictoryAxioms") => Some("unsat"),
        Some(_) => Some("unknown"),
        None => Some(line).filter(|line| matches!(*line, "sat" | "unsat" | "unknown")),
    }
}
