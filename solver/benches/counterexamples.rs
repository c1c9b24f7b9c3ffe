//! Times the hard cases of bounded checking, and translation A on its introductory example.
//!
//! Run with `cargo bench --bench counterexamples`. A wrong or missing answer fails the run.

use std::time::{Duration, Instant};

use tertium::{Config, Script, Solver};

const REPETITIONS: usize = 5;
const TIMEOUT: Duration = Duration::from_secs(60);

/// A name, the problem, and the engine to force, if any.
const CASES: &[(&str, &str, Option<&str>)] = &[
    ("9x9 sudoku", include_str!("problems/sudoku.smt2"), None),
    ("no palindrome of length 200 with sum 1", include_str!("problems/palindrome.smt2"), None),
    ("state machine for a fold", include_str!("problems/state_machine.smt2"), None),
    ("composition from its type", include_str!("problems/composition.smt2"), None),
    ("s(c) > 100", include_str!("problems/sum_to.smt2"), None),
    ("s(c) > 100 by translation A", include_str!("problems/sum_to.smt2"), Some("fmf-fun")),
];

fn time(text: &str, engine: Option<&str>) -> Duration {
    let config =
        engine.into_iter().try_fold(Config::new().timeout(TIMEOUT), Config::engine).expect("the engine exists");
    let start = Instant::now();
    let answer = Solver::with_config(config).run(Script::text(text)).transcript();
    let elapsed = start.elapsed();
    assert_eq!(Some(answer.trim()), text.lines().find_map(|line| line.strip_prefix("; expect: ")));
    elapsed
}

fn main() {
    for &(name, text, engine) in CASES {
        let mut times: Vec<Duration> = (0..REPETITIONS).map(|_| time(text, engine)).collect();
        times.sort_unstable();
        println!("{name:<42}{:>10.1} ms", times[REPETITIONS / 2].as_secs_f64() * 1e3);
    }
}
