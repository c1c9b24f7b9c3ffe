//! Why a search ended without an answer.

/// The cause of an `unknown`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// The time limit was reached.
    #[error("timeout")]
    Timeout,
    /// The limit on deterministic ticks was reached.
    #[error("the tick limit was reached")]
    TickLimit,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    MemoryLimit,
    /// The user interrupted the search.
    #[error("interrupted")]
    Interrupted,
    /// The method is incomplete for the problem. The text names the feature that it cannot decide.
    #[error("incomplete for {0}")]
    Incomplete(&'static str),
    /// A model was found, but this recursive definition may be inconsistent.
    #[error("the definition of {0} could not be shown admissible")]
    NotAdmissible(String),
    /// This function or datatype needs infinitely many instances.
    #[error("{0} uses polymorphic recursion that could not be bounded")]
    PolymorphicRecursion(String),
    /// The answer holds only for the approximation made by this pass.
    #[error("the answer rests on an approximation made by {0}")]
    Approximation(&'static str),
    /// The evaluator could neither confirm nor refute a candidate model.
    #[error("a candidate model could not be confirmed")]
    ModelUnconfirmed,
    /// The evaluator refuted the model of this engine, which is a bug in it.
    #[error("internal error: the model of {0} failed its check")]
    ModelRefuted(&'static str),
}
