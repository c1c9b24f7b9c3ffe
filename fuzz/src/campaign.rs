//! Runs generated problems against the oracles, and shrinks what goes wrong.

use std::io;
use std::path::{Path, PathBuf};

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{Answer, Choices, Generator, Reference, brute_force, subject};

/// The most scripts tried while shrinking one failure.
const MAX_SHRINK_STEPS: usize = 400;

/// Who checks the solver's answers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Oracle {
    /// Enumeration with the evaluator, on scripts with a single check.
    BruteForce,
    /// The generator's reference solvers.
    References,
}

/// What a campaign has seen.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The scripts that were run.
    pub problems: u64,
    /// The checks that the solver answered `sat`.
    pub sat: u64,
    /// The checks that it answered `unsat`.
    pub unsat: u64,
    /// The checks that it left open.
    pub unknown: u64,
    /// The definite answers that an oracle gave too.
    pub confirmed: u64,
    /// The checks on which the reference solvers contradict each other.
    pub contested: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.problems += other.problems;
        self.sat += other.sat;
        self.unsat += other.unsat;
        self.unknown += other.unknown;
        self.confirmed += other.confirmed;
        self.contested += other.contested;
    }
}

/// A script on which the solver is wrong, fails, or contradicts itself.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The script, shrunk.
    pub script: String,
    /// What went wrong.
    pub cause: String,
}

impl Failure {
    /// Writes the script into `folder` as `name.smt2`, with the cause as a comment.
    pub fn save(&self, folder: &Path, name: &str) -> io::Result<PathBuf> {
        std::fs::create_dir_all(folder)?;
        let path = folder.join(format!("{name}.smt2"));
        std::fs::write(&path, format!("; {}\n(set-logic ALL)\n{}", self.cause.replace('\n', " "), self.script))?;
        Ok(path)
    }
}

/// A seeded stream of problems from one generator.
pub struct Campaign {
    generator: &'static Generator,
    oracle: Oracle,
    runner: TestRunner,
    /// The totals so far.
    pub tally: Tally,
}

impl Campaign {
    /// Equal seeds give equal problems.
    pub fn new(generator: &'static Generator, oracle: Oracle, seed: u64) -> Self {
        let config = Config { rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
        Self { generator, oracle, runner: TestRunner::new(config), tally: Tally::default() }
    }

    /// Runs `count` more problems, and returns the first failure. An error means that a reference
    /// solver could not be run.
    pub fn run(&mut self, count: usize) -> io::Result<Option<Failure>> {
        let mut draw = || Choices::tapes().new_tree(&mut self.runner).expect("no tape is rejected").current();
        let tapes: Vec<Vec<u16>> = (0..count).map(|_| draw()).collect();
        let scripts: Vec<String> = tapes.iter().map(|tape| self.script(tape)).collect();
        for (tape, verdict) in tapes.into_iter().zip(self.judge(&scripts)?) {
            match verdict {
                Ok(tally) => self.tally += tally,
                // A reference solver can be misled by the scripts before it in a batch.
                Err(_) => match self.judge(&[self.script(&tape)])?.remove(0) {
                    Ok(tally) => self.tally += tally,
                    Err(cause) => return self.shrink(tape, cause).map(Some),
                },
            }
        }
        Ok(None)
    }

    fn script(&self, tape: &[u16]) -> String {
        (self.generator.generate)(&mut Choices::new(tape))
    }

    fn judge(&self, scripts: &[String]) -> io::Result<Vec<Result<Tally, String>>> {
        let texts: Vec<&str> = scripts.iter().map(String::as_str).collect();
        let references = if self.oracle == Oracle::References { self.generator.references } else { &[] };
        let outputs = references.iter().map(|reference| reference.run(&texts)).collect::<io::Result<Vec<_>>>()?;
        let judge = |(index, script): (usize, &&str)| {
            let theirs = references.iter().copied().zip(outputs.iter().map(|outputs| outputs[index].as_str()));
            self.compare(script, theirs)
        };
        Ok(texts.iter().enumerate().map(judge).collect())
    }

    fn compare<'a>(
        &self,
        script: &str,
        references: impl Iterator<Item = (Reference, &'a str)>,
    ) -> Result<Tally, String> {
        let ours = subject::answers(script, None)?;
        let mut oracles = Vec::new();
        for (reference, output) in references {
            let answers =
                Answer::all_in(output).map_err(|error| format!("{reference:?} rejects the script: {error}"))?;
            oracles.push((format!("{reference:?}"), answers));
        }
        if self.oracle == Oracle::BruteForce
            && ours.len() == 1
            && !script.contains("check-sat-assuming")
            && !script.contains("(pop")
        {
            let (mut store, problem) = subject::parse(script)?;
            oracles.push(("brute force".to_owned(), vec![brute_force::answer(&mut store, &problem)]));
        }
        let mut own = vec![("the solver".to_owned(), ours)];
        for &engine in self.generator.engines {
            own.push((format!("engine {engine}"), subject::answers(script, Some(engine))?));
        }
        let mut tally = Tally { problems: 1, ..Tally::default() };
        for (check, &given) in own[0].1.iter().enumerate() {
            let says = |answer: Answer, who: &&(String, Vec<Answer>)| who.1.get(check) == Some(&answer);
            let [sat, unsat] = [Answer::Sat, Answer::Unsat].map(|answer| oracles.iter().any(|who| says(answer, &who)));
            // The references have bugs too. Where they contradict each other, they are not heard.
            let heard = if sat && unsat && self.oracle == Oracle::References { &[] } else { &oracles[..] };
            let voice = |answer| own.iter().chain(heard).find(|who| says(answer, who));
            if let (Some((first, _)), Some((second, _))) = (voice(Answer::Sat), voice(Answer::Unsat)) {
                return Err(format!("on check {}, {first} answers sat, but {second} answers unsat", check + 1));
            }
            tally.contested += u64::from(sat && unsat);
            tally.confirmed += u64::from(sat != unsat && given != Answer::Unknown);
            *match given {
                Answer::Sat => &mut tally.sat,
                Answer::Unsat => &mut tally.unsat,
                Answer::Unknown => &mut tally.unknown,
            } += 1;
        }
        Ok(tally)
    }

    /// Zeroes runs of the tape, which simplifies terms, and then drops assertions.
    fn shrink(&self, mut tape: Vec<u16>, cause: String) -> io::Result<Failure> {
        let mut best = Failure { script: self.script(&tape), cause };
        let mut steps = 0;
        let mut still_fails = |script: String, best: &mut Failure| -> io::Result<bool> {
            if script.len() >= best.script.len() {
                return Ok(script == best.script);
            }
            steps += 1;
            let verdict = if steps <= MAX_SHRINK_STEPS {
                self.judge(std::slice::from_ref(&script))?.remove(0)
            } else {
                Ok(Tally::default())
            };
            Ok(verdict.map_err(|cause| *best = Failure { script, cause }).is_err())
        };
        for run in [64, 16, 4] {
            for start in (0..tape.len()).step_by(run).rev() {
                let mut simpler = tape.clone();
                simpler[start..].iter_mut().take(run).for_each(|choice| *choice = 0);
                if still_fails(self.script(&simpler), &mut best)? {
                    tape = simpler;
                }
            }
        }
        for line in (0..best.script.lines().count()).rev() {
            let mut lines: Vec<&str> = best.script.split_inclusive('\n').collect();
            if ["(assert ", "(check-sat"].iter().any(|command| lines[line].starts_with(command)) {
                lines.remove(line);
                still_fails(lines.concat(), &mut best)?;
            }
        }
        Ok(best)
    }
}
