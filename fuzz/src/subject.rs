//! Runs the solver under test, in this process and under a deterministic limit.

use std::panic::catch_unwind;

use tertium::{Config, Script, Solver};
use tertium_syntax::smtlib::parse_problem;
use tertium_terms::{Problem, Store, TICKS_PER_MILLISECOND};

use crate::Answer;

/// The work allowed for one check.
const TICKS: u64 = 100 * TICKS_PER_MILLISECOND;
/// An engine on its own is often unable to answer, so it gets less.
const ENGINE_TICKS: u64 = 10 * TICKS_PER_MILLISECOND;

/// The solver's answers, with all engines or just one. A panic, an error, and a model that fails
/// its check are all faults, even where another engine goes on to answer.
pub(crate) fn answers(script: &str, engine: Option<&str>) -> Result<Vec<Answer>, String> {
    let config = Config::new().tick_limit(if engine.is_some() { ENGINE_TICKS } else { TICKS });
    let config =
        engine.iter().try_fold(config, |config, name| config.engine(name)).map_err(|error| error.to_string())?;
    let who = engine.map_or("the solver".to_owned(), |name| format!("engine {name}"));
    let run = move || {
        let mut solver = Solver::with_config(config);
        let output = solver.run(Script::text(script)).transcript();
        (output, ["models.refuted", "induction.rejected_proofs"].map(|name| solver.statistics().get(name)))
    };
    match catch_unwind(run) {
        Ok((output, [0, 0])) => Answer::all_in(&output).map_err(|error| format!("{who} rejects the script: {error}")),
        Ok(_) => Err(format!("a model or a proof of {who} fails its check")),
        Err(_) => Err(format!("{who} panics")),
    }
}

/// The assertions and definitions of a script.
pub(crate) fn parse(script: &str) -> Result<(Store, Problem), String> {
    let mut store = Store::new();
    let problem = parse_problem(&mut store, script).map_err(|error| error.to_string())?;
    Ok((store, problem))
}
