//! Limits and options.

use std::time::{Duration, Instant};

use tertium_quant::finite::{Fairness, Instantiation};

use super::{Error, ErrorKind, Result};
use crate::core::{Settings, engine_names};

/// The limits and options of a [`Solver`](crate::Solver). By default there is no limit, and the
/// solver chooses its engines.
///
/// ```
/// use std::time::Duration;
/// use tertium::{Config, Solver};
///
/// let solver = Solver::with_config(Config::new().timeout(Duration::from_secs(5)).jobs(2));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    pub(crate) settings: Settings,
    pub(crate) deadline: Option<Instant>,
}

impl Config {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the wall time of each check.
    ///
    /// A check that time, memory or an interrupt may end runs on a thread of the solver's, so that it
    /// returns within 100 ms of the limit even in the middle of a long step. The next call that
    /// needs the solver's terms waits for the end of that step.
    pub fn timeout(mut self, timeout: impl Into<Option<Duration>>) -> Self {
        self.settings.timeout = timeout.into();
        self
    }

    /// Sets a time after which every check ends at once.
    pub fn deadline(mut self, deadline: impl Into<Option<Instant>>) -> Self {
        self.deadline = deadline.into();
        self
    }

    /// Limits the work of each check. A tick is roughly 10 ns of work, but is counted the same on
    /// every machine, so with one job the answers repeat exactly.
    pub fn tick_limit(mut self, ticks: impl Into<Option<u64>>) -> Self {
        self.settings.ticks = ticks.into();
        self
    }

    /// Ends a check once the whole process has this many bytes resident. Enforced on Linux only.
    pub fn memory_limit(mut self, bytes: impl Into<Option<u64>>) -> Self {
        self.settings.memory = bytes.into();
        self
    }

    /// Runs the engines on this many threads. With more than one, which engine answers, and so
    /// which model is found, may differ between runs.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.settings.jobs = jobs;
        self
    }

    /// Varies the search.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.options.seed = seed;
        self
    }

    /// Takes every recursive definition to be consistent, so that a model needs no proof of
    /// termination. If one is not, `Sat` may be wrong.
    pub fn assume_admissible(mut self, assume: bool) -> Self {
        self.settings.assume_admissible = assume;
        self
    }

    /// Whether the engine `finite` adds only the instances that a candidate model falsifies, as it
    /// does by default, or all instances over the candidate's domains.
    pub fn finite_model_based(mut self, is_model_based: bool) -> Self {
        let instantiation = if is_model_based { Instantiation::ModelBased } else { Instantiation::Naive };
        self.settings.options.finite.instantiation = instantiation;
        self
    }

    /// Whether the engine `finite` tries E-matching before it checks a candidate model, as it does
    /// by default.
    pub fn finite_e_matching(mut self, matches_first: bool) -> Self {
        self.settings.options.finite.matches_first = matches_first;
        self
    }

    /// Whether the engine `finite` gives all monotonic sorts one bound, as it does by default, or
    /// bounds the sum of all sizes.
    pub fn finite_shared_bound(mut self, is_shared: bool) -> Self {
        self.settings.options.finite.fairness = if is_shared { Fairness::Monotonic } else { Fairness::Sum };
        self
    }

    /// Whether the engine `induction` also enumerates equations as lemmas, as it does by default, or
    /// only draws them from the points where proofs are stuck.
    pub fn induction_enumerates(mut self, enumerates: bool) -> Self {
        self.settings.options.goal_directed_lemmas_only = !enumerates;
        self
    }

    /// Runs this engine, and any others that are named this way, in place of the solver's choice.
    ///
    /// # Errors
    /// If `name` is not among [`engine_names`](Self::engine_names).
    pub fn engine(mut self, name: &str) -> Result<Self> {
        let names = engine_names();
        let unknown =
            || Error::new(ErrorKind::Option, format!("unknown engine `{name}`; there are {}", names.join(", ")));
        self.settings.engines.push(names.iter().find(|known| **known == name).ok_or_else(unknown)?);
        Ok(self)
    }

    /// The names of the engines.
    pub fn engine_names() -> Vec<&'static str> {
        engine_names()
    }
}
