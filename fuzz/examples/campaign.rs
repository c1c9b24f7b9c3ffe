//! Runs differential campaigns by seed, count and time.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;
use tertium_fuzz::{Campaign, GENERATORS, Oracle, Tally};

/// Problems sent to a reference solver at once.
const BATCH: u64 = 100;

/// Compares Tertium with Z3 and cvc5 on random problems. Exits with 1 if they disagree.
#[derive(Parser)]
struct Arguments {
    /// The generators to use, in turn [default: all].
    #[arg(short, long, value_delimiter = ',', value_parser = clap::builder::PossibleValuesParser::new(GENERATORS.iter().map(|generator| generator.name)))]
    generators: Vec<String>,
    /// Equal seeds give equal problems.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Stop after this many problems from each generator [default: 100, unless --seconds is given].
    #[arg(short = 'n', long)]
    problems: Option<u64>,
    /// Stop after this long; each generator gets an equal part.
    #[arg(long)]
    seconds: Option<u64>,
    /// Use brute force as the oracle, not the reference solvers.
    #[arg(long)]
    brute_force: bool,
    /// Where shrunk failures are saved.
    #[arg(long, default_value = "target/failures")]
    out: PathBuf,
}

fn main() -> std::io::Result<ExitCode> {
    let arguments = Arguments::parse();
    let is_selected =
        |name: &str| arguments.generators.is_empty() || arguments.generators.iter().any(|given| given == name);
    let generators: Vec<_> = GENERATORS.iter().filter(|generator| is_selected(generator.name)).collect();
    let oracle = if arguments.brute_force { Oracle::BruteForce } else { Oracle::References };
    let most = arguments.problems.unwrap_or(if arguments.seconds.is_some() { u64::MAX } else { BATCH });
    let turn =
        arguments.seconds.map_or(Duration::MAX, |seconds| Duration::from_secs(seconds) / generators.len() as u32);
    let (mut total, mut failures) = (Tally::default(), 0);
    println!(
        "{:24}{:>9}{:>9}{:>9}{:>9}{:>10}{:>10}{:>9}",
        "generator", "problems", "sat", "unsat", "unknown", "confirmed", "contested", "seconds"
    );
    let start = Instant::now();
    for generator in generators {
        let (mut campaign, turn_start) = (Campaign::new(generator, oracle, arguments.seed), Instant::now());
        while campaign.tally.problems < most && turn_start.elapsed() < turn {
            if let Some(failure) = campaign.run(BATCH.min(most - campaign.tally.problems) as usize)? {
                let path = failure.save(&arguments.out, &format!("{}-{}", generator.name, arguments.seed))?;
                println!("FAILURE {}: {}", path.display(), failure.cause);
                failures += 1;
                break;
            }
        }
        print_row(generator.name, campaign.tally, turn_start);
        total += campaign.tally;
    }
    print_row("all", total, start);
    println!("{} passed, {failures} failed", total.problems);
    Ok(if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn print_row(name: &str, Tally { problems, sat, unsat, unknown, confirmed, contested }: Tally, start: Instant) {
    let seconds = start.elapsed().as_secs_f64();
    println!("{name:24}{problems:9}{sat:9}{unsat:9}{unknown:9}{confirmed:10}{contested:10}{seconds:9.1}");
}
