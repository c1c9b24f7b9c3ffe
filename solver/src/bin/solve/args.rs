//! The command line, and what it means for the solver.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, ValueEnum};
use tertium::{Config, Language, Solver};

const MEBIBYTE: u64 = 1 << 20;

/// Proves or refutes conjectures about recursive functions, datatypes and quantified axioms.
///
/// Prints `unsat` (proved), `sat` (there is a model, and it has been checked) or `unknown`.
#[derive(Debug, Parser)]
#[command(name = "solve", version, args_override_self = true)]
#[command(after_help = "Exit status: 0 for any answer, 1 after an error in the input, 2 for a wrong flag, \
                        130 after Ctrl-C.")]
pub struct Arguments {
    /// SMT-LIB, TIP, TPTP (.p) or Nunchaku (.nun) files; none or `-` reads standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The input language, in place of the one that the extension gives
    #[arg(long, value_name = "LANGUAGE", short = 'L', alias = "language")]
    lang: Option<LanguageName>,

    #[command(flatten, next_help_heading = "Output")]
    pub output: Output,

    #[command(flatten, next_help_heading = "Limits")]
    limits: Limits,

    #[command(flatten, next_help_heading = "Search")]
    search: Search,

    #[command(flatten, next_help_heading = "The engine `finite`")]
    finite: Finite,

    #[command(flatten, next_help_heading = "Flags of cvc5, for its clients")]
    compatibility: Compatibility,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LanguageName {
    #[value(aliases = ["smt", "smtlib", "smtlib2", "smt2.6", "smtlib2.6", "tip"])]
    Smt2,
    #[value(name = "smt2.5", alias = "smtlib2.5")]
    Smt25,
    Tptp,
    #[value(alias = "nun")]
    Nunchaku,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
}

#[derive(Debug, Args)]
pub struct Output {
    /// Print the counterexample or model after each `sat`
    #[arg(long, short)]
    pub model: bool,

    /// Print the proof after each `unsat`: its lemmas, their inductions, and what they use
    #[arg(long)]
    pub explain: bool,

    /// Write the proof of each `unsat` as an SMT-LIB script that other solvers can check
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,

    /// `json` prints one object for each response; `dot` draws the model for Graphviz
    #[arg(long, default_value = "text")]
    pub format: Format,

    /// Print the engine that answered and the counters on standard error
    #[arg(long, overrides_with = "no_stats")]
    pub stats: bool,

    /// Print the problem as it is after a pass, and do not solve it
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new(Solver::pass_names()))]
    pub dump: Option<String>,

    /// Print no progress line, source excerpts or hints on standard error
    #[arg(long, short)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
struct Limits {
    /// The wall time of each check
    #[arg(long, short, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// The resident memory of the process (Linux only)
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<u64>,

    /// The work of each check, counted alike on every machine; a tick is roughly 10 ns
    #[arg(long, value_name = "TICKS")]
    tick_limit: Option<u64>,
}

#[derive(Debug, Args)]
struct Search {
    /// Run only this engine; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(Config::engine_names()))]
    engine: Vec<String>,

    /// Run the engines on this many threads
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,

    /// Vary the search
    #[arg(long, value_name = "N", default_value_t = 0, aliases = ["sat-random-seed", "random-seed"])]
    seed: u64,

    /// Answer `sat` without showing that the recursive definitions are consistent
    #[arg(long)]
    assume_admissible: bool,

    /// Run only the finite model finders
    #[arg(long)]
    finite_model_find: bool,

    /// Run only the finite model finder for recursive functions; implies --assume-admissible
    #[arg(long)]
    fmf_fun: bool,

    /// Run only induction and E-matching, with lemmas drawn from stuck proofs
    #[arg(long)]
    quant_ind: bool,

    /// As --quant-ind, and also enumerate equations as lemmas
    #[arg(long)]
    conjecture_gen: bool,
}

#[derive(Debug, Args)]
struct Finite {
    /// Which instances are added for a candidate model
    #[arg(long, value_name = "MODE", default_value = "fmc")]
    fmf_mbqi: Instances,

    /// Try E-matching before checking a candidate model; this is the default
    #[arg(long, alias = "fmf-inst-engine", overrides_with = "no_e_matching")]
    e_matching: bool,

    /// Check every candidate model at once
    #[arg(long)]
    no_e_matching: bool,

    /// Give all monotonic sorts one bound; this is the default
    #[arg(long, overrides_with = "no_uf_ss_fair_monotone")]
    uf_ss_fair_monotone: bool,

    /// Bound the sum of the sizes of all sorts instead
    #[arg(long)]
    no_uf_ss_fair_monotone: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Instances {
    /// Those that it falsifies
    #[value(aliases = ["default", "trust"])]
    Fmc,
    /// All over its domains
    None,
}

#[derive(Debug, Args)]
struct Compatibility {
    /// The wall time of the whole run; 0 is no limit
    #[arg(long, value_name = "MS", default_value_t = 0, hide_default_value = true)]
    tlimit: u64,

    /// The wall time of each check; 0 is no limit
    #[arg(long, value_name = "MS", default_value_t = 0, hide_default_value = true)]
    tlimit_per: u64,

    /// The work of each check, in hundreds of ticks; 0 is no limit
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, alias = "rlimit-per")]
    rlimit: u64,

    /// Answer `success` to each command that has no other response
    #[arg(long)]
    print_success: bool,

    /// Track named assertions for get-unsat-core
    #[arg(long)]
    produce_unsat_cores: bool,

    /// Undo --stats
    #[arg(long)]
    no_stats: bool,

    /// Accepted without effect, as are --produce-models, --produce-assignments, --interactive,
    /// --no-interactive, --mbqi, --macros-quant and --full-saturate-quant
    #[arg(long, short, aliases = [
        "produce-models", "produce-assignments", "produce-unsat-assumptions", "interactive", "no-interactive",
        "mbqi", "macros-quant", "full-saturate-quant",
    ])]
    incremental: bool,

    /// Accepted without effect, as is --output-lang
    #[arg(long, value_name = "MODE", alias = "output-lang")]
    decision: Option<String>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 2.5".to_owned())
}

impl Arguments {
    pub fn language(&self) -> Option<Language> {
        self.lang.map(|name| match name {
            LanguageName::Smt2 => Language::SmtLib,
            LanguageName::Smt25 => Language::SmtLib25,
            LanguageName::Tptp => Language::Tptp,
            LanguageName::Nunchaku => Language::Nunchaku,
        })
    }

    /// The configuration for a run that started at `start`.
    pub fn config(&self, start: Instant) -> tertium::Result<Config> {
        /// cvc5's resource unit is about a microsecond.
        const TICKS_PER_RESOURCE_UNIT: u64 = 100;
        let Self { limits, search, finite, compatibility, .. } = self;
        let unless_zero = |limit: u64| (limit > 0).then_some(limit);
        let config = Config::new()
            .timeout(limits.timeout.or(unless_zero(compatibility.tlimit_per).map(Duration::from_millis)))
            .deadline(
                unless_zero(compatibility.tlimit).and_then(|limit| start.checked_add(Duration::from_millis(limit))),
            )
            .tick_limit(limits.tick_limit.or(unless_zero(compatibility.rlimit.saturating_mul(TICKS_PER_RESOURCE_UNIT))))
            .memory_limit(limits.memory_limit.map(|limit| limit.saturating_mul(MEBIBYTE)))
            .jobs(search.jobs.into())
            .seed(search.seed)
            .induction_enumerates(search.conjecture_gen || !search.quant_ind)
            .finite_model_based(finite.fmf_mbqi == Instances::Fmc)
            .finite_e_matching(!finite.no_e_matching)
            .finite_shared_bound(!finite.no_uf_ss_fair_monotone)
            .assume_admissible(search.assume_admissible || search.fmf_fun);
        self.engines().into_iter().try_fold(config, Config::engine)
    }

    /// The engines that the flags force.
    pub fn engines(&self) -> Vec<&str> {
        let search = &self.search;
        let mut engines: Vec<&str> = search.engine.iter().map(String::as_str).collect();
        if search.fmf_fun {
            engines.push("fmf-fun");
        } else if search.finite_model_find {
            engines.extend(["finite", "flat"]);
        }
        if search.quant_ind || search.conjecture_gen {
            engines.extend(["induction", "ematch"]);
        }
        engines
    }

    /// The commands that the flags stand for, to be run before each script.
    pub fn prelude(&self) -> String {
        let Compatibility { print_success, produce_unsat_cores, .. } = self.compatibility;
        let options = [("produce-unsat-cores", produce_unsat_cores), ("print-success", print_success)];
        options.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!("(set-option :{name} true)")).collect()
    }
}
