//! Z3 confirms the counterexamples that each engine gives for random programs.

use std::io::Write;

use tertium::{Config, Script, Solver};
use tertium_fuzz::generators::programs;
use tertium_fuzz::{Answer, Choices, Reference};
use tertium_terms::TICKS_PER_MILLISECOND;

const PROGRAMS: u64 = 20;
const TICKS: u64 = 5 * TICKS_PER_MILLISECOND;

/// The script with each input defined as the engine's value for it, if the engine finds a model.
fn with_model(script: &str, engine: &str) -> Option<String> {
    let mut solver = Solver::with_config(Config::new().tick_limit(TICKS).engine(engine).unwrap());
    (solver.run(Script::text(script)).transcript().trim() == "sat").then_some(())?;
    let mut pin = |line: &str| {
        let Some((name, sort)) = line.strip_prefix("(declare-const ").and_then(|rest| rest.split_once(' ')) else {
            return format!("{line}\n");
        };
        let response = solver.run(Script::text(&format!("(get-value ({name}))"))).transcript();
        let value = response.trim().strip_prefix(&format!("(({name} ")).and_then(|rest| rest.strip_suffix("))"));
        format!("(define-fun {name} () {} {})\n", sort.trim_end_matches(')'), value.expect("a value is given"))
    };
    Some(script.lines().map(&mut pin).collect())
}

#[test]
fn z3_confirms_the_models() {
    if !Reference::Z3.is_installed() {
        // Written directly, since the test harness hides `eprintln!` when a test passes.
        writeln!(std::io::stderr(), "skipped the confirmation of models: Z3 is not on PATH").unwrap();
        return;
    }
    let mut pinned = Vec::new();
    for seed in 0..PROGRAMS {
        let script = programs::total(&mut Choices::new(&Choices::seeded_tape(seed)));
        pinned.extend(programs::ENGINES.iter().filter_map(|engine| with_model(&script, engine)));
    }
    assert!(pinned.len() as u64 >= PROGRAMS, "too few models were found");
    let scripts: Vec<&str> = pinned.iter().map(String::as_str).collect();
    for (script, output) in scripts.iter().zip(Reference::Z3.run(&scripts).unwrap()) {
        assert_eq!(Answer::all_in(&output), Ok(vec![Answer::Sat]), "{script}");
    }
}
