//! `solve`: Tertium on the command line. It uses the public API alone.

mod args;
mod dot;
mod excerpt;
mod json;
mod progress;
mod report;
mod signal;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use args::Arguments;
use clap::Parser;
use report::Reporter;
use signal::CtrlC;
use tertium::{Answer, Config, Language, Reason, Response, Script, Solver};

const STATUS_BAD_INPUT: u8 = 1;
const STATUS_BAD_FLAG: u8 = 2;
/// What a shell reports for a process that SIGINT ended.
const STATUS_INTERRUPTED: u8 = 130;

/// How the run of one file ended, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Clean,
    HadErrors,
    Interrupted,
}

fn main() -> ExitCode {
    let start = Instant::now();
    let arguments = Arguments::parse();
    let config = match arguments.config(start) {
        Ok(config) => config,
        Err(error) => return fail(&error, STATUS_BAD_FLAG),
    };
    match run_files(&arguments, &config) {
        Ok(Ending::Clean) => ExitCode::SUCCESS,
        Ok(Ending::HadErrors) => STATUS_BAD_INPUT.into(),
        Ok(Ending::Interrupted) => STATUS_INTERRUPTED.into(),
        // The reader has what it wanted.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => fail(&error, STATUS_BAD_INPUT),
    }
}

fn fail(error: &dyn std::error::Error, status: u8) -> ExitCode {
    use io::Write;
    let _ = writeln!(io::stderr(), "error: {error}");
    status.into()
}

fn run_files(arguments: &Arguments, config: &Config) -> io::Result<Ending> {
    let standard_input = [PathBuf::from("-")];
    let files = if arguments.files.is_empty() { &standard_input } else { &arguments.files[..] };
    if let Some(path) = &arguments.output.certificate {
        report::start_certificates(path, files)?;
    }
    let (mut worst, mut solver) = (Ending::Clean, None);
    for file in files {
        drop(solver.take());
        let solver = solver.insert(Solver::with_config(config.clone()));
        let mut reporter = Reporter::new(arguments, file, solver);
        if files.len() > 1 {
            reporter.heading()?;
        }
        worst = worst.max(run_file(arguments, file, solver, &mut reporter)?);
        if worst == Ending::Interrupted {
            break;
        }
    }
    // The process ends here, and the system frees memory faster than a walk over it would.
    std::mem::forget(solver);
    Ok(worst)
}

fn run_file(arguments: &Arguments, file: &Path, solver: &mut Solver, reporter: &mut Reporter) -> io::Result<Ending> {
    let ctrl_c = CtrlC::install(solver.interrupt_handle())?;
    let mut script = match open(file, &ctrl_c) {
        Ok(script) => script,
        Err(error) => return reporter.response(&Response::Error(error), solver).map(|()| Ending::HadErrors),
    };
    if let Some(language) = arguments.language() {
        script = script.language(language);
    }
    if let Some(pass) = &arguments.output.dump {
        script = script.dump(pass);
    }
    let prelude = arguments.prelude();
    if !prelude.is_empty() {
        solver.run(Script::text(&prelude)).for_each(drop);
    }
    let (mut run, mut ending) = (solver.run(script), Ending::Clean);
    while let Some(response) = run.next() {
        reporter.response(&response, run.solver())?;
        match response {
            Response::Error(_) => ending = Ending::HadErrors,
            // In a conversation, Ctrl-C ends only the check.
            Response::Answer { answer: Answer::Unknown(Reason::Interrupted), .. } if file != Path::new("-") => {
                ending = Ending::Interrupted;
                break;
            }
            _ => {}
        }
    }
    reporter.finish(run.solver())?;
    Ok(if ctrl_c.is_pending() { Ending::Interrupted } else { ending })
}

fn open(file: &Path, ctrl_c: &CtrlC) -> tertium::Result<Script<'static>> {
    if file == Path::new("-") {
        return Ok(Script::reader("<stdin>", ctrl_c.watch(io::stdin())));
    }
    let is_pipe = file.metadata().is_ok_and(|metadata| !metadata.is_file());
    match is_pipe.then(|| ctrl_c.open(file)) {
        Some(Ok(pipe)) => {
            Ok(Script::reader(file.display().to_string(), ctrl_c.watch(pipe)).language(Language::of_path(file)))
        }
        _ => Script::file(file),
    }
}
