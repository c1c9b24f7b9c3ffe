//! Runs a solver on every problem under a folder, one process at a time, and counts its answers.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::Parser;

const EXTENSIONS: [&str; 3] = ["smt2", "p", "nun"];

/// Prints the answer and the wall time for each problem, then the totals.
#[derive(Parser)]
struct Arguments {
    /// Searched recursively for .smt2, .p and .nun files
    #[arg(default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"))]
    folder: PathBuf,

    /// The wall time for each problem
    #[arg(long, value_name = "SECONDS", default_value_t = 5)]
    limit: u64,

    /// The solver to run in place of `solve`
    #[arg(long, default_value = env!("CARGO_BIN_EXE_solve"), hide_default_value = true)]
    solver: PathBuf,

    /// A flag for the solver; may be repeated
    #[arg(long, allow_hyphen_values = true)]
    flag: Vec<String>,

    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> io::Result<()> {
    let arguments = Arguments::parse();
    let mut files = Vec::new();
    collect(&arguments.folder, &mut files)?;
    files.sort();
    let mut totals: BTreeMap<&str, usize> = BTreeMap::new();
    for file in &files {
        let start = Instant::now();
        let answer = run(&arguments, file)?.map_or("timeout", |output| classify(&output));
        println!("{}\t{answer}\t{:.3}", file.display(), start.elapsed().as_secs_f64());
        *totals.entry(answer).or_default() += 1;
    }
    let totals: Vec<String> = totals.iter().map(|(answer, count)| format!("{count} {answer}")).collect();
    println!("{} problems: {}", files.len(), totals.join(", "));
    Ok(())
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
        {
            files.push(path);
        }
    }
    Ok(())
}

/// The solver's output, or `None` if it had to be stopped.
fn run(arguments: &Arguments, file: &Path) -> io::Result<Option<String>> {
    let mut command = Command::new(&arguments.solver);
    command.args(&arguments.flag).arg(file).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn()?;
    let mut stdout = child.stdout.take().expect("standard output is piped");
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        sender.send(stdout.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned())).ok();
    });
    let output = receiver.recv_timeout(Duration::from_secs(arguments.limit)).ok();
    child.kill()?;
    child.wait()?;
    output.transpose()
}

/// The answer to the last check, unless an earlier response was an error or `unknown`.
fn classify(output: &str) -> &'static str {
    let mut last = "error";
    for line in output.lines() {
        let status = line.strip_prefix("% SZS status ").and_then(|rest| rest.split_whitespace().next());
        last = match status.unwrap_or(line) {
            "sat" | "Satisfiable" | "CounterSatisfiable" => "sat",
            "unsat" | "Unsatisfiable" | "Theorem" | "ContradictoryAxioms" => "unsat",
            word if word == "unknown" || status.is_some() => return "unknown",
            _ if line.starts_with("(error") => return "error",
            _ => last,
        };
    }
    last
}
