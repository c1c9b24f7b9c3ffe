//! Printing responses on the regular channel, and help for people on the diagnostic one.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use tertium::{Answer, Channel, Language, Reason, Response, Solver};

use crate::args::{Arguments, Format};
use crate::excerpt::{excerpt, printable};
use crate::progress::ProgressLine;
use crate::{dot, json};

pub struct Reporter<'a> {
    arguments: &'a Arguments,
    file: &'a Path,
    language: Language,
    regular: Box<dyn Write>,
    diagnostic: Box<dyn Write>,
    progress: Option<ProgressLine>,
    started: Instant,
    /// The engine that answered the latest check.
    engine: Option<&'static str>,
    has_responded: bool,
}

impl<'a> Reporter<'a> {
    pub fn new(arguments: &'a Arguments, file: &'a Path, solver: &mut Solver) -> Self {
        let shows_progress = !arguments.output.quiet && io::stderr().is_terminal();
        Self {
            arguments,
            file,
            language: arguments.language().unwrap_or_else(|| Language::of_path(file)),
            regular: Box::new(io::stdout()),
            diagnostic: Box::new(io::stderr()),
            progress: shows_progress.then(|| ProgressLine::attach(solver)),
            started: Instant::now(),
            engine: None,
            has_responded: false,
        }
    }

    /// Names the file in a comment, so that the answers of several can be told apart.
    pub fn heading(&mut self) -> io::Result<()> {
        let marker = match (self.arguments.output.format, self.language) {
            (Format::Json, _) => return Ok(()),
            (Format::Dot, _) => "//",
            (_, Language::Tptp) => "%",
            (_, Language::Nunchaku) => "#",
            _ => ";",
        };
        self.print(format!("{marker} {}\n", printable(&self.file.display().to_string())))
    }

    pub fn response(&mut self, response: &Response, solver: &mut Solver) -> io::Result<()> {
        self.progress.iter().for_each(ProgressLine::clear);
        self.has_responded = true;
        let output = &self.arguments.output;
        match (response, output.format) {
            (Response::Redirect(channel, target), _) => return self.redirect(*channel, target),
            (_, Format::Json) => self.print(json::response(self.file, response, solver))?,
            (Response::Answer { answer, .. }, Format::Dot) => self.print(dot::answer(answer, solver))?,
            (_, Format::Dot) => {
                self.print(response.to_string().lines().map(|line| format!("// {line}\n")).collect())?
            }
            (_, Format::Text) => self.print(format!("{response}\n"))?,
        }
        match response {
            Response::Answer { answer, .. } => self.after_answer(answer, solver)?,
            Response::Error(error) if !output.quiet => self.note(&excerpt(error)),
            _ => {}
        }
        Ok(())
    }

    fn after_answer(&mut self, answer: &Answer, solver: &mut Solver) -> io::Result<()> {
        self.engine = solver.answering_engine();
        if *answer == Answer::Unsat {
            return self.proof(solver);
        }
        let output = &self.arguments.output;
        // A Nunchaku file has no command that asks for its model.
        let wants_model = output.model || self.language == Language::Nunchaku;
        let model = (wants_model && output.format == Format::Text).then(|| solver.model().ok()).flatten();
        match (answer, model) {
            (Answer::Sat, Some(model)) => self.print(model.to_string())?,
            (Answer::Unknown(reason), candidate) if !output.quiet => {
                self.note(&format!("note: {}\n", printable(&reason.to_string())));
                if let Some(hint) = self.hint(reason) {
                    self.note(&format!("help: {hint}\n"));
                }
                if let Some(candidate) = candidate {
                    self.note(&format!("note: the candidate, which may be no model:\n{candidate}"));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Prints and writes the proof, as far as the flags ask for it.
    fn proof(&mut self, solver: &mut Solver) -> io::Result<()> {
        let output = &self.arguments.output;
        if !output.explain && output.certificate.is_none() {
            return Ok(());
        }
        // Finding a proof may be a search of its own.
        let explanation = solver.explanation();
        self.progress.iter().for_each(ProgressLine::clear);
        let explanation = match explanation {
            Ok(explanation) => explanation,
            Err(error) => {
                self.note(&format!("note: {error}\n"));
                return Ok(());
            }
        };
        match output.format {
            _ if !output.explain => {}
            Format::Text => self.print(explanation)?,
            Format::Json | Format::Dot => self.note(&explanation),
        }
        let Some(path) = &output.certificate else { return Ok(()) };
        let Ok(certificate) = solver.certificate() else { return Ok(()) };
        let append = || {
            let mut file = File::options().append(true).open(path)?;
            let separator = if file.metadata()?.len() > 0 { "\n(reset)\n" } else { "" };
            write!(file, "{separator}{certificate}")
        };
        append().map_err(|cause| cannot_write(path, &cause))
    }

    fn hint(&self, reason: &Reason) -> Option<&'static str> {
        Some(match reason {
            Reason::Timeout => "a larger --timeout or --tlimit gives the search more time, and --jobs more cores",
            Reason::TickLimit => "a larger --tick-limit or --rlimit lets the search go on",
            Reason::MemoryLimit => "raise --memory-limit, or run one engine at a time with --engine",
            Reason::NotAdmissible(_) => {
                "if you know that the function terminates, --assume-admissible accepts the model"
            }
            Reason::Internal(_) => "this is a bug: please report it with the input; another --seed may avoid it",
            Reason::Interrupted => return None,
            _ if !self.arguments.engines().is_empty() => "without the flags that choose engines, all of them take part",
            Reason::ModelUnconfirmed | Reason::Approximation(_) if !self.arguments.output.model => {
                "--model shows the candidate, if there is one"
            }
            Reason::Incomplete(_) => {
                "--engine runs an engine that the scheduler left out, and --seed varies the search"
            }
            _ => return None,
        })
    }

    pub fn finish(&mut self, solver: &Solver) -> io::Result<()> {
        // In TPTP and Nunchaku an empty file is satisfiable, which would hide a failed export.
        let is_empty = self.file.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        match (is_empty, self.has_responded) {
            _ if self.arguments.output.quiet => {}
            (true, _) => self.note("note: the file is empty\n"),
            (false, false) => self.note("note: nothing was solved: the input has no (check-sat) and no goal\n"),
            (false, true) => {}
        }
        if self.arguments.output.stats {
            let mut text = format!("engine = {}\n", self.engine.unwrap_or("none"));
            text.extend(solver.statistics().iter().map(|(name, count)| format!("{name} = {count}\n")));
            self.note(&format!("{text}time = {:.3} s\n", self.started.elapsed().as_secs_f64()));
        }
        self.regular.flush()
    }

    fn redirect(&mut self, channel: Channel, target: &str) -> io::Result<()> {
        let refused = |cause| cannot_write(Path::new(target), &cause);
        let writer: Box<dyn Write> = match target {
            // A client that asks for this cannot parse our notes for people.
            "stdout" if channel == Channel::Diagnostic => Box::new(io::sink()),
            "stdout" => Box::new(io::stdout()),
            "stderr" => Box::new(io::stderr()),
            path => Box::new(File::options().append(true).create(true).open(path).map_err(refused)?),
        };
        *if channel == Channel::Regular { &mut self.regular } else { &mut self.diagnostic } = writer;
        Ok(())
    }

    /// A client may be waiting, so nothing stays in a buffer.
    fn print(&mut self, text: String) -> io::Result<()> {
        self.regular.write_all(text.as_bytes())?;
        self.regular.flush()
    }

    /// The answers matter more than the notes, so a failure to write one is ignored.
    fn note(&mut self, text: &str) {
        let _ = self.diagnostic.write_all(text.as_bytes());
    }
}

/// Empties the file that the certificates of this run are added to, unless it is one of the inputs.
pub fn start_certificates(path: &Path, inputs: &[PathBuf]) -> io::Result<()> {
    let target = path.canonicalize().ok();
    if target.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == target) {
        return Err(cannot_write(path, &io::Error::other("it is an input")));
    }
    File::create(path).map(drop).map_err(|cause| cannot_write(path, &cause))
}

fn cannot_write(path: &Path, cause: &io::Error) -> io::Error {
    io::Error::other(format!("cannot write {}: {cause}", printable(&path.display().to_string())))
}
