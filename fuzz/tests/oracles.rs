//! Short, seeded campaigns over every generator.

use std::io::Write;
use std::path::Path;

use tertium_fuzz::{Campaign, GENERATORS, Generator, Oracle, Tally};

const SEED: u64 = 2024;
const PROBLEMS: usize = 25;

fn run(generators: impl Iterator<Item = &'static Generator>, oracle: Oracle) -> Tally {
    let mut total = Tally::default();
    for generator in generators {
        let mut campaign = Campaign::new(generator, oracle, SEED);
        if let Some(failure) = campaign.run(PROBLEMS).unwrap() {
            let path = failure.save(Path::new(env!("CARGO_TARGET_TMPDIR")), generator.name).unwrap();
            panic!("{}: {}\n{}", path.display(), failure.cause, failure.script);
        }
        total += campaign.tally;
    }
    total
}

#[test]
fn brute_force_agrees() {
    let tally = run(GENERATORS.iter(), Oracle::BruteForce);
    assert!(tally.confirmed * 10 > tally.problems, "the oracle decides too little: {tally:?}");
}

#[test]
fn the_reference_solvers_agree() {
    if !GENERATORS.iter().flat_map(|generator| generator.references).all(|reference| reference.is_installed()) {
        // Written directly, since the test harness hides `eprintln!` when a test passes.
        writeln!(std::io::stderr(), "skipped the comparison with Z3 and cvc5: they are not both on PATH").unwrap();
        return;
    }
    let tally = run(GENERATORS.iter(), Oracle::References);
    assert!(tally.confirmed * 2 > tally.problems, "the oracles decide too little: {tally:?}");
}
