//! Fuzzing the three readers: valid files are mutated and run, and must end without a panic.
//!
//! Most mutations work on tokens and bracketed groups, so that a good part of the mutants gets past
//! the grammar and into sort checking, the passes and the printing of models.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config as RunnerConfig, RngSeed, TestError, TestRunner};
use tertium::{Config, Language, Response, Script, Solver};

/// Enough for the passes and a first slice of a few engines.
const TICKS: u64 = 200_000;
/// A mutant that runs this long hangs, since its checks have so few ticks.
const HANG: Duration = Duration::from_secs(30);
/// The stack on which the library promises to work.
const STACK: usize = 2 << 20;
const MAX_MUTATIONS: usize = 4;
/// The folders of valid files, from the root of the repository.
const SEED_FOLDERS: [&str; 3] = ["fuzz/seeds", "examples", "tests/problems"];
/// Tokens at the edges of what the readers accept.
const EDGE_TOKENS: &[&str] = &[
    "0",
    "1",
    "65536",
    "4294967295",
    "99999999999999999999999",
    "1e999999",
    "0/0",
    "-1",
    "#x",
    "||",
    "''",
    "\"",
    "|",
    "'",
    "(",
    ")",
    "()",
    "[]",
    "_",
    ".",
    ",",
    "é",
    "\u{feff}",
    "/*",
];

#[derive(Clone, Debug)]
enum Mutation {
    /// Removes a token, or the group that it opens.
    Delete(Index),
    Repeat(Index),
    /// Puts a piece of the same text in place of another.
    Replace(Index, Index),
    /// Puts a piece of another seed in place of a piece.
    Splice(Index, Index, Index),
    Edge(Index, Index),
    Byte(Index, u8),
    Truncate(Index),
}

fn mutation() -> impl Strategy<Value = Mutation> {
    prop_oneof![
        3 => any::<Index>().prop_map(Mutation::Delete),
        1 => any::<Index>().prop_map(Mutation::Repeat),
        10 => any::<(Index, Index)>().prop_map(|(at, from)| Mutation::Replace(at, from)),
        3 => any::<(Index, Index, Index)>().prop_map(|(at, seed, from)| Mutation::Splice(at, seed, from)),
        3 => any::<(Index, Index)>().prop_map(|(at, token)| Mutation::Edge(at, token)),
        1 => any::<(Index, u8)>().prop_map(|(at, byte)| Mutation::Byte(at, byte)),
        1 => any::<Index>().prop_map(Mutation::Truncate),
    ]
}

/// The words and punctuation of a text, and its bracketed groups.
fn pieces(text: &[u8]) -> Vec<Range<usize>> {
    let is_word = |byte: &u8| !byte.is_ascii_whitespace() && !b"()[],.;".contains(byte);
    let (mut pieces, mut open, mut start) = (vec![Range::default()], Vec::new(), 0);
    while let Some(byte) = text.get(start) {
        let end = start + text[start..].iter().take_while(|byte| is_word(byte)).count().max(1);
        match byte {
            b'(' | b'[' => open.push(start),
            b')' | b']' => pieces.extend(open.pop().map(|opening| opening..end)),
            _ if byte.is_ascii_whitespace() => {}
            _ => pieces.push(start..end),
        }
        start = end;
    }
    pieces
}

impl Mutation {
    fn apply(&self, text: &mut Vec<u8>, seeds: &[Vec<u8>]) {
        let range = |text: &[u8], index: &Index| index.get(&pieces(text)).clone();
        let piece = |text: &[u8], index: &Index| text[range(text, index)].to_vec();
        let (place, replacement) = match self {
            Self::Delete(at) => (range(text, at), Vec::new()),
            Self::Repeat(at) => (range(text, at), [piece(text, at), piece(text, at)].join(&b' ')),
            Self::Replace(at, from) => (range(text, at), piece(text, from)),
            Self::Splice(at, seed, from) => (range(text, at), piece(seed.get::<Vec<u8>>(seeds), from)),
            Self::Edge(at, token) => (range(text, at), token.get(EDGE_TOKENS).as_bytes().to_vec()),
            Self::Byte(at, byte) => (at.index(text.len() + 1)..at.index(text.len() + 1), vec![*byte]),
            Self::Truncate(at) => (at.index(text.len() + 1)..text.len(), Vec::new()),
        };
        text.splice(place, replacement);
    }
}

/// A mutant that panics or hangs, shrunk to few mutations.
#[derive(Debug)]
pub struct Crash {
    /// The input.
    pub text: Vec<u8>,
    /// What went wrong.
    pub cause: String,
}

/// Mutates the files of one language.
pub struct Mutator {
    language: Language,
    seeds: Vec<Vec<u8>>,
    /// How many mutants have run.
    pub mutants: u64,
    /// How many of them were valid.
    pub accepted: u64,
}

impl Mutator {
    /// A mutator of the repository's files in `language`.
    pub fn new(language: Language) -> std::io::Result<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let (mut pending, mut files) = (SEED_FOLDERS.map(|folder| root.join(folder)).to_vec(), Vec::new());
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            } else if Language::of_path(&path) == language {
                files.push(path);
            }
        }
        files.sort();
        // The seeds that were written to use every form get half of the draws.
        let broad: Vec<_> = files.iter().filter(|file| file.starts_with(root.join(SEED_FOLDERS[0]))).cloned().collect();
        files.extend(broad.into_iter().cycle().take(files.len()));
        let seeds = files.iter().map(std::fs::read).collect::<Result<_, _>>()?;
        Ok(Self { language, seeds, mutants: 0, accepted: 0 })
    }

    /// Runs `count` mutants, which `seed` determines, up to the first crash.
    pub fn run(&mut self, seed: u64, count: u32) -> Result<(), Crash> {
        let config = RunnerConfig {
            cases: count,
            rng_seed: RngSeed::Fixed(seed),
            failure_persistence: None,
            max_shrink_iters: 20,
            ..RunnerConfig::default()
        };
        let mutant = |(file, mutations): (Index, Vec<Mutation>)| {
            let mut text = file.get(&self.seeds).clone();
            mutations.iter().for_each(|mutation| mutation.apply(&mut text, &self.seeds));
            text
        };
        let mutants = (any::<Index>(), prop::collection::vec(mutation(), 1..=MAX_MUTATIONS)).prop_map(mutant);
        let accepted = std::cell::Cell::new(0);
        let outcome = TestRunner::new(config).run(&mutants, |text| {
            accepted.set(accepted.get() + u64::from(survives(self.language, text).map_err(TestCaseError::fail)?));
            Ok(())
        });
        (self.mutants, self.accepted) = (self.mutants + u64::from(count), self.accepted + accepted.get());
        outcome.map_err(|error| match error {
            TestError::Fail(cause, text) => Crash { text, cause: cause.to_string() },
            TestError::Abort(cause) => Crash { text: Vec::new(), cause: cause.to_string() },
        })
    }
}

/// Whether the text is valid, or how running it went wrong.
fn survives(language: Language, text: Vec<u8>) -> Result<bool, String> {
    let (sender, receiver) = mpsc::channel();
    let work = move || sender.send(catch_unwind(AssertUnwindSafe(|| is_valid(language, &text))).ok());
    std::thread::Builder::new().stack_size(STACK).spawn(work).map_err(|error| error.to_string())?;
    match receiver.recv_timeout(HANG) {
        Ok(Some(is_valid)) => Ok(is_valid),
        Ok(None) | Err(RecvTimeoutError::Disconnected) => Err("it panics".into()),
        Err(RecvTimeoutError::Timeout) => Err("it hangs".into()),
    }
}

fn is_valid(language: Language, text: &[u8]) -> bool {
    let mut solver = Solver::with_config(Config::new().tick_limit(TICKS));
    let (mut run, mut is_valid) = (solver.run(Script::reader("mutant", text).language(language)), true);
    while let Some(response) = run.next() {
        match response {
            Response::Error(error) => {
                is_valid = false;
                assert!(error.location().is_none_or(|place| place.excerpt().get(place.highlight()).is_some()));
            }
            Response::Answer { .. } => {
                drop(run.solver().model().map(|model| model.to_string()));
                drop(run.solver().dump("parsed"));
            }
            _ => {}
        }
    }
    is_valid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_mutant_panics_and_some_are_valid() {
        for language in [Language::SmtLib, Language::Tptp, Language::Nunchaku] {
            let mut mutator = Mutator::new(language).unwrap();
            if let Err(crash) = mutator.run(1, 200) {
                panic!("{}:\n{}", crash.cause, String::from_utf8_lossy(&crash.text));
            }
            assert!(0 < mutator.accepted && mutator.accepted < mutator.mutants, "{language:?}");
        }
    }
}
