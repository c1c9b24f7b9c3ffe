//! What a check reports, while it runs and when it ends.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tertium_terms as terms;

use crate::core;

/// Whether the assertions have a model. It displays as `sat`, `unsat` or `unknown`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub enum Answer {
    /// They have one, and it has been checked.
    Sat,
    /// They have none.
    Unsat,
    /// The search ended without an answer.
    Unknown(Reason),
}

/// Whether a conjecture follows from the assertions. It displays as `proved`, `refuted` or `unknown`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub enum Verdict {
    /// It follows.
    Proved,
    /// It does not; the [`Model`](crate::Model) is a counterexample.
    Refuted,
    /// The search ended without an answer.
    Unknown(Reason),
}

/// Why a search ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    #[error("the time limit was reached")]
    Timeout,
    /// The limit on deterministic ticks was reached.
    #[error("the tick limit was reached")]
    TickLimit,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    MemoryLimit,
    /// The search was stopped through an [`Interrupt`].
    #[error("the search was interrupted")]
    Interrupted,
    /// Every engine gave up. The text names what they cannot decide.
    #[error("the engines are incomplete for {0}")]
    Incomplete(String),
    /// There is a candidate model, but the recursive function of this name may be inconsistent.
    #[error("the definition of {0} could not be shown admissible")]
    NotAdmissible(String),
    /// The function or datatype of this name needs infinitely many instances.
    #[error("{0} uses polymorphic recursion that could not be bounded")]
    PolymorphicRecursion(String),
    /// An answer was found, but only for the approximation made by the pass of this name.
    #[error("the answer rests on an approximation made by the pass {0}")]
    Approximation(String),
    /// There is a candidate model, which could be neither confirmed nor refuted.
    #[error("a candidate model could not be confirmed")]
    ModelUnconfirmed,
    /// A bug in Tertium, caught by its own checks.
    #[error("{0}")]
    Internal(String),
}

impl Answer {
    pub(crate) fn from_core(verdict: core::Verdict) -> Self {
        match verdict {
            core::Verdict::Sat => Self::Sat,
            core::Verdict::Unsat => Self::Unsat,
            core::Verdict::Unknown(reason) => Self::Unknown(Reason::from_terms(reason)),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sat => "sat",
            Self::Unsat => "unsat",
            Self::Unknown(_) => "unknown",
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unknown(_) => "unknown",
        })
    }
}

impl Reason {
    pub(crate) fn from_terms(reason: terms::Reason) -> Self {
        match reason {
            terms::Reason::Timeout => Self::Timeout,
            terms::Reason::TickLimit => Self::TickLimit,
            terms::Reason::MemoryLimit => Self::MemoryLimit,
            terms::Reason::Interrupted => Self::Interrupted,
            terms::Reason::Incomplete(feature) => Self::Incomplete(feature.to_owned()),
            terms::Reason::NotAdmissible(function) => Self::NotAdmissible(function),
            terms::Reason::PolymorphicRecursion(name) => Self::PolymorphicRecursion(name),
            terms::Reason::Approximation(pass) => Self::Approximation(pass.to_owned()),
            terms::Reason::ModelUnconfirmed => Self::ModelUnconfirmed,
            bug @ terms::Reason::ModelRefuted(_) => Self::Internal(bug.to_string()),
        }
    }
}

/// Named counters, such as `sat.conflicts`. Which counters exist may change between releases.
#[derive(Clone, Default)]
pub struct Statistics(pub(crate) terms::Statistics);

impl Statistics {
    /// The value of a counter; zero if there is none of that name.
    pub fn get(&self, name: &str) -> u64 {
        self.0.get(name)
    }

    /// All counters, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, count)| (name as &str, count))
    }
}

impl PartialEq for Statistics {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Statistics {}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// Where a running check stands, as [`Solver::on_progress`](crate::Solver::on_progress) reports it.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a>(pub(crate) &'a core::Progress);

impl Progress<'_> {
    /// The engine that ran last.
    pub fn engine(&self) -> &str {
        self.0.engine
    }

    /// The size or depth that this engine has reached, if it has one.
    pub fn bound(&self) -> Option<u64> {
        self.0.bound
    }

    /// How many lemmas have been proved by induction.
    pub fn lemmas(&self) -> u64 {
        self.0.statistics.get("induction.lemmas")
    }

    /// The ticks that the check has spent.
    pub fn ticks(&self) -> u64 {
        self.0.ticks
    }
}

/// Stops a solver's search from another thread. The solver stays usable.
///
/// ```
/// use tertium::{Answer, Reason, Solver};
///
/// let mut solver = Solver::new();
/// let interrupt = solver.interrupt_handle();
/// std::thread::spawn(move || interrupt.raise()).join().unwrap();
///
/// assert_eq!(solver.check(), Answer::Unknown(Reason::Interrupted));
/// assert_eq!(solver.check(), Answer::Sat);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupt(pub(crate) Arc<AtomicBool>);

impl Interrupt {
    /// Makes the running check, or else the next one, end with [`Reason::Interrupted`].
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The flag that [`raise`](Self::raise) sets, for a signal handler. A check lowers it as it ends.
    pub fn into_flag(self) -> Arc<AtomicBool> {
        self.0
    }
}
