//! Runs a Nunchaku problem.

use tertium_syntax::{Source, nunchaku};
use tertium_terms::Budget;

use super::{Response, Script};
use crate::api::state::State;
use crate::passes::MONOMORPHISE;
use crate::{Error, Result};

/// Adds the problem to the assertions and checks them. Faulty input adds nothing.
pub(super) fn run(state: &mut State, script: Script<'_>) -> Result<Response> {
    let source = Source::read(script.name, script.input).map_err(Error::from_syntax)?;
    let file = nunchaku::read(&mut state.session.store, &source, script.directory.as_deref());
    let file = file.map_err(Error::from_syntax)?;
    let session = state.prepare();
    session.define(file.problem.definitions.clone(), false);
    if let Some(pass) = &script.dump {
        return Ok(Response::Text(state.dump(pass, &file.problem.assertions)?.trim_end().to_owned()));
    }
    file.problem.assertions.iter().for_each(|&formula| session.assert(formula));
    let answer = state.check(&[]);
    let problem = state.session.problem().clone();
    state.model_writer = Some(Box::new(move |store, model| {
        // The pass has run on this problem before, or there would be no model.
        let encoding = (MONOMORPHISE.encode)(store, &problem, &mut Budget::unlimited()).ok().flatten();
        file.model_text(store, model, encoding.as_ref().map_or(&problem, |encoding| &encoding.problem))
    }));
    Ok(Response::Answer { text: answer.to_string(), answer })
}
