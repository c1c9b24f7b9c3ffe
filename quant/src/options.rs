//! The settings that engines read.

/// Settings of the engines. The defaults suit every problem.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Varies the search; equal seeds give equal runs.
    pub seed: u64,
    /// The settings of the finite model finder.
    pub finite: crate::finite::Settings,
}
