//! The settings that engines read.

/// Settings of the engines. The defaults suit every problem.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Varies the search; equal seeds give equal runs.
    pub seed: u64,
    /// The settings of the finite model finder.
    pub finite: crate::finite::Settings,
    /// Whether induction takes its conjectures from stuck proofs only, and enumerates none.
    pub goal_directed_lemmas_only: bool,
    /// Lemmas of earlier checks, for induction to try first. They are not taken on trust.
    pub lemmas: Vec<tertium_terms::Term>,
}
