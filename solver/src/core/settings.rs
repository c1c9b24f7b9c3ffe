//! What a user can set.

use std::time::Duration;

use tertium_quant::Options;

/// The settings of a session. They may change between checks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The engines to run, among [`engine_names`](super::engine_names). Empty lets the scheduler choose.
    pub engines: Vec<&'static str>,
    /// The number of threads for the engines; 0 and 1 both mean the calling thread alone.
    pub jobs: usize,
    /// The wall time of one check.
    pub timeout: Option<Duration>,
    /// The deterministic ticks of one check.
    pub ticks: Option<u64>,
    /// The resident memory of the process, in bytes.
    pub memory: Option<u64>,
    /// Whether every recursive definition is taken to be admissible.
    pub assume_admissible: bool,
    /// The settings that engines read.
    pub options: Options,
}
