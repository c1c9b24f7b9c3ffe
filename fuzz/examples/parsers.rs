//! Fuzzes the readers for a given time.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;
use tertium::Language;
use tertium_fuzz::Mutator;

/// Mutants between two looks at the clock.
const BATCH: u32 = 200;
const EXTENSIONS: [&str; 3] = ["smt2", "p", "nun"];

/// Runs mutants of the repository's problem files. Exits with 1 if one panics or hangs.
#[derive(Parser)]
struct Arguments {
    /// The languages, by the extension of their files.
    #[arg(long, value_delimiter = ',', value_parser = EXTENSIONS, default_values = EXTENSIONS)]
    language: Vec<String>,
    /// The time for each language.
    #[arg(long, default_value_t = 10)]
    seconds: u64,
    /// Equal seeds give equal mutants.
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Where the failing mutants are saved.
    #[arg(long, default_value = "target/failures")]
    out: PathBuf,
}

fn main() -> std::io::Result<ExitCode> {
    let arguments = Arguments::parse();
    let mut status = ExitCode::SUCCESS;
    for extension in &arguments.language {
        let path = arguments.out.join(format!("mutant-{}.{extension}", arguments.seed));
        let (mut mutator, start) = (Mutator::new(Language::of_path(&path))?, Instant::now());
        let batches = (u64::from(arguments.seed) << u32::BITS)..;
        let mut in_time = batches.take_while(|_| start.elapsed() < Duration::from_secs(arguments.seconds));
        if let Err(crash) = in_time.try_for_each(|seed| mutator.run(seed, BATCH)) {
            std::fs::create_dir_all(&arguments.out)?;
            std::fs::write(&path, crash.text)?;
            println!("FAILURE {}: {}", path.display(), crash.cause);
            status = ExitCode::FAILURE;
        }
        let seconds = start.elapsed().as_secs_f64();
        println!(".{extension}: {} mutants, {} of them valid, in {seconds:.0} s", mutator.mutants, mutator.accepted);
    }
    Ok(status)
}
