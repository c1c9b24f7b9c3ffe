//! Solves problems, and has Z3 and cvc5 check the certificate of each proof.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use tertium::{Config, Script, Solver};
use tertium_fuzz::{Confirmation, Reference, confirm};

/// Checks the certificates of problems with Z3 and cvc5. Fails if any step is `sat`.
#[derive(Parser)]
struct Arguments {
    /// Problems whose last check is to be proved
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The time for each problem
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 5000)]
    limit: u64,

    /// Also fail if less than this share of the certificates is confirmed
    #[arg(long, value_name = "PERCENT", default_value_t = 95)]
    need: usize,
}

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::parse();
    let (mut certificates, mut confirmed, mut broken) = (0, 0, 0);
    for file in &arguments.files {
        let Some(certificate) = certificate_of(file, Duration::from_millis(arguments.limit))? else { continue };
        certificates += 1;
        match confirm(&certificate, &[Reference::Z3, Reference::Cvc5])? {
            Confirmation::Confirmed => confirmed += 1,
            Confirmation::Undecided(step) => println!("{}: step {step} is undecided", file.display()),
            Confirmation::Broken(fault) => {
                broken += 1;
                println!("{}: {fault}", file.display());
            }
        }
    }
    println!("{} problems, {certificates} certificates, {confirmed} confirmed, {broken} broken", arguments.files.len());
    let is_good = broken == 0 && 100 * confirmed >= arguments.need * certificates;
    Ok(if is_good { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn certificate_of(file: &Path, limit: Duration) -> io::Result<Option<String>> {
    let mut solver = Solver::with_config(Config::new().timeout(limit));
    let output = solver.run(Script::file(file).map_err(io::Error::other)?).transcript();
    let certificate = solver.certificate().ok();
    if certificate.is_none() && output.lines().any(|line| line == "unsat") {
        println!("{}: proved, but with no certificate", file.display());
    }
    Ok(certificate)
}
