//! `set-option`, `get-option` and `get-info`.

use std::time::Duration;

use tertium_syntax::smtlib::{Kind, Sexp, quote_string};
use tertium_terms::Reason;

use super::{Channel, Response};
use crate::api::state::State;
use crate::core::Verdict;
use crate::{Error, ErrorKind, Result};

/// Boolean options that need no effect: what they switch on is always there, or the scheduler
/// chooses it where it fits.
const ALWAYS_ON: &[&str] = &[
    ":produce-models",
    ":produce-assignments",
    ":produce-unsat-assumptions",
    ":incremental",
    ":finite-model-find",
    ":quant-ind",
    ":conjecture-gen",
];

/// The options that belong to a script. Those of the search are in the solver's `Config`.
#[derive(Debug, Default)]
pub(crate) struct Options {
    pub print_success: bool,
    pub produce_unsat_cores: bool,
    pub produce_assertions: bool,
    verbosity: u64,
    regular_channel: Option<String>,
    diagnostic_channel: Option<String>,
}

pub(super) fn unsupported() -> Response {
    Response::Text("unsupported".into())
}

/// Sets an option. The response is `unsupported` or a redirection, if there is one.
pub(super) fn set_option(state: &mut State, keyword: Sexp, value: Sexp) -> Result<Option<Response>> {
    state.config_before_script.get_or_insert_with(|| state.config.clone());
    let (options, settings) = (&mut state.options, &mut state.config.settings);
    let unless_zero = |number| (number > 0).then_some(number);
    match keyword.text() {
        ":print-success" => options.print_success = boolean(value)?,
        ":produce-assertions" | ":interactive-mode" => options.produce_assertions = boolean(value)?,
        ":produce-unsat-cores" => {
            let is_too_late = !options.produce_unsat_cores && state.context.labels().next().is_some();
            if boolean(value)? && is_too_late {
                return Err(Error::new(ErrorKind::State, "this option must be set before any term is named"));
            }
            options.produce_unsat_cores = boolean(value)?;
        }
        ":global-declarations" | ":global-decls" => {
            if boolean(value)? != state.context.keeps_declarations && !state.context.is_empty() {
                return Err(Error::new(ErrorKind::State, "this option must be set before any declaration"));
            }
            state.context.keeps_declarations = boolean(value)?;
        }
        ":verbosity" => options.verbosity = numeral(value)?,
        ":random-seed" | ":seed" => settings.options.seed = numeral(value)?,
        ":timeout" | ":tlimit-per" => settings.timeout = unless_zero(numeral(value)?).map(Duration::from_millis),
        ":reproducible-resource-limit" | ":rlimit-per" => settings.ticks = unless_zero(numeral(value)?),
        ":assume-admissible" | ":fmf-fun" => settings.assume_admissible = boolean(value)?,
        ":regular-output-channel" => return redirect(Channel::Regular, &mut options.regular_channel, value),
        ":diagnostic-output-channel" => return redirect(Channel::Diagnostic, &mut options.diagnostic_channel, value),
        name if ALWAYS_ON.contains(&name) => drop(boolean(value)?),
        ":produce-proofs" if !boolean(value)? => {}
        _ => return Ok(Some(unsupported())),
    }
    Ok(None)
}

pub(super) fn get_option(state: &State, keyword: &str) -> Response {
    let (options, settings) = (&state.options, &state.config.settings);
    Response::Text(match keyword {
        ":print-success" => options.print_success.to_string(),
        ":produce-assertions" | ":interactive-mode" => options.produce_assertions.to_string(),
        ":produce-unsat-cores" => options.produce_unsat_cores.to_string(),
        ":global-declarations" | ":global-decls" => state.context.keeps_declarations.to_string(),
        ":verbosity" => options.verbosity.to_string(),
        ":random-seed" | ":seed" => settings.options.seed.to_string(),
        ":timeout" | ":tlimit-per" => settings.timeout.unwrap_or_default().as_millis().to_string(),
        ":reproducible-resource-limit" | ":rlimit-per" => settings.ticks.unwrap_or_default().to_string(),
        ":assume-admissible" | ":fmf-fun" => settings.assume_admissible.to_string(),
        ":regular-output-channel" => quote_string(options.regular_channel.as_deref().unwrap_or("stdout")),
        ":diagnostic-output-channel" => quote_string(options.diagnostic_channel.as_deref().unwrap_or("stderr")),
        ":produce-proofs" => false.to_string(),
        name if ALWAYS_ON.contains(&name) => true.to_string(),
        _ => return unsupported(),
    })
}

pub(super) fn get_info(state: &State, keyword: &str) -> Response {
    let value = match keyword {
        ":name" => quote_string("Tertium"),
        ":version" => quote_string(env!("CARGO_PKG_VERSION")),
        ":authors" => quote_string("the Tertium project"),
        ":error-behavior" => "continued-execution".into(),
        ":assertion-stack-levels" => state.session.depth().to_string(),
        ":reason-unknown" => reason_unknown(state.session.verdict()),
        ":all-statistics" => {
            let counters: Vec<String> =
                state.session.statistics().iter().map(|(name, count)| format!(":{name} {count}")).collect();
            format!("({})", counters.join(" "))
        }
        _ => return unsupported(),
    };
    Response::Text(format!("({keyword} {value})"))
}

/// Limits have the words that clients know from cvc5. Why3 asks after every check, so a definite
/// answer has an empty reason.
fn reason_unknown(verdict: Option<&Verdict>) -> String {
    match verdict {
        Some(Verdict::Unknown(Reason::Timeout)) => "timeout".into(),
        Some(Verdict::Unknown(Reason::TickLimit)) => "resourceout".into(),
        Some(Verdict::Unknown(Reason::MemoryLimit)) => "memout".into(),
        Some(Verdict::Unknown(Reason::Interrupted)) => "interrupted".into(),
        Some(Verdict::Unknown(reason @ Reason::Incomplete(_))) => quote_string(&reason.to_string()),
        Some(Verdict::Unknown(reason)) => quote_string(&format!("incomplete: {reason}")),
        _ => quote_string(""),
    }
}

fn redirect(channel: Channel, setting: &mut Option<String>, value: Sexp) -> Result<Option<Response>> {
    let target = value.string().ok_or_else(|| wrong_value(value, "a string"))?;
    *setting = Some(target.clone());
    Ok(Some(Response::Redirect(channel, target)))
}

fn boolean(value: Sexp) -> Result<bool> {
    value.text().parse().map_err(|_| wrong_value(value, "`true` or `false`"))
}

fn numeral(value: Sexp) -> Result<u64> {
    let number = value.text().parse().ok().filter(|_| value.kind() == Kind::Numeral);
    number.ok_or_else(|| wrong_value(value, "a numeral below 2^64"))
}

fn wrong_value(value: Sexp, expected: &str) -> Error {
    Error::new(ErrorKind::Option, format!("the value of this option is {expected}")).within(value)
}
