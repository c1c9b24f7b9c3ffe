//! Runs a TPTP problem, and answers in the SZS ontology.

use std::path::{Path, PathBuf};

use tertium_syntax::Source;
use tertium_syntax::tptp::{self, Includes};
use tertium_terms::{Budget, TICKS_PER_MILLISECOND};

use super::{Response, Script};
use crate::api::state::State;
use crate::{Answer, Error, ErrorKind, Reason, Result};

/// The most work for writing out a model.
const MODEL_TICKS: u64 = 2000 * TICKS_PER_MILLISECOND;

/// Adds the problem to the assertions and checks them. Faulty input adds nothing.
pub(super) fn run(state: &mut State, script: Script<'_>) -> Vec<Response> {
    let stem = Path::new(&script.name).file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|character: char| character.is_control() || character.is_whitespace(), "_");
    match solve(state, script, &name) {
        Ok(response) => vec![response],
        Err(error) => vec![Response::Text(status_line(error_status(&error), &name)), Response::Error(error)],
    }
}

fn solve(state: &mut State, script: Script<'_>, name: &str) -> Result<Response> {
    let source = Source::read(script.name, script.input).map_err(Error::from_syntax)?;
    let library = std::env::var_os("TPTP").map(PathBuf::from);
    let includes = Includes { directory: script.directory.as_deref(), library: library.as_deref() };
    let input = tptp::read(&mut state.session.store, &source, includes).map_err(Error::from_syntax)?;
    if let Some(pass) = &script.dump {
        return Ok(Response::Text(state.dump(pass, &input.assertions)?.trim_end().to_owned()));
    }
    input.assertions.iter().for_each(|&formula| state.prepare().assert(formula));
    let answer = state.check(&[]);
    let text = status_line(status(&answer, input.has_conjecture), name);
    let name = name.to_owned();
    state.model_writer = Some(Box::new(move |store, model| {
        let form = if input.signature.is_finite() { "FiniteModel" } else { "Model" };
        match tptp::show_model(store, &input.signature, model, &mut Budget::new(MODEL_TICKS)) {
            Some(text) => format!("% SZS output start {form} for {name}\n{text}% SZS output end {form} for {name}\n"),
            None => "% The model is too large to be written out.\n".to_owned(),
        }
    }));
    Ok(Response::Answer { answer, text })
}

fn status_line(status: &str, name: &str) -> String {
    format!("% SZS status {status} for {name}")
}

fn status(answer: &Answer, has_conjecture: bool) -> &'static str {
    match answer {
        Answer::Sat if has_conjecture => "CounterSatisfiable",
        Answer::Sat => "Satisfiable",
        Answer::Unsat if has_conjecture => "Theorem",
        Answer::Unsat => "Unsatisfiable",
        Answer::Unknown(Reason::Timeout) => "Timeout",
        Answer::Unknown(Reason::TickLimit) => "ResourceOut",
        Answer::Unknown(Reason::MemoryLimit) => "MemoryOut",
        Answer::Unknown(Reason::Interrupted) => "User",
        Answer::Unknown(_) => "GaveUp",
    }
}

fn error_status(error: &Error) -> &'static str {
    match error.kind() {
        ErrorKind::Syntax => "SyntaxError",
        ErrorKind::Name => "SemanticError",
        ErrorKind::Sort => "TypeError",
        ErrorKind::Unsupported => "Inappropriate",
        _ => "InputError",
    }
}

#[cfg(test)]
mod tests {
    use crate::{Language, Script, Solver};

    fn run(solver: &mut Solver, text: &str) -> String {
        solver.run(Script::reader("dir/some name.p", text.as_bytes()).language(Language::Tptp)).transcript()
    }

    #[test]
    fn the_status_depends_on_whether_there_is_a_conjecture() {
        let cases = [
            ("fof(a, axiom, ! [X] : p(X)). fof(c, conjecture, p(a)).", "Theorem"),
            ("fof(a, axiom, ? [X] : p(X)). fof(c, conjecture, p(a)).", "CounterSatisfiable"),
            ("fof(c, conjecture, $true). fof(d, conjecture, p).", "CounterSatisfiable"),
            ("cnf(a, axiom, p(X)). cnf(c, negated_conjecture, ~ p(a)).", "Unsatisfiable"),
            ("cnf(a, axiom, X = \"one\" | X = \"two\").", "Satisfiable"),
            ("tff(c, conjecture, ! [X: $int] : ? [Y: $int] : $less(X, Y)).", "Theorem"),
            ("tff(c, conjecture, $quotient_e(1, 0) = $quotient_t(1, 0)).", "CounterSatisfiable"),
        ];
        for (text, status) in cases {
            assert_eq!(run(&mut Solver::new(), text), format!("% SZS status {status} for some_name\n"), "{text}");
        }
    }

    #[test]
    fn faulty_input_asserts_nothing() {
        let mut solver = Solver::new();
        let output = run(&mut solver, "fof(a, axiom, $false).\nfof(b, axiom, p(X)).");
        let error = "(error \"dir/some name.p:2:17: the variable X is not bound\")";
        assert_eq!(output, format!("% SZS status SemanticError for some_name\n{error}\n"));
        assert_eq!(run(&mut solver, ""), "% SZS status Satisfiable for some_name\n");
    }

    /// The printed model, read back in place of the axioms, proves them.
    #[test]
    fn a_printed_model_entails_the_problem() {
        let cases = [
            ("", "fof", "! [X] : (f(X) != X & f(f(f(X))) = X & (p(X) <=> ? [Y] : r(X, Y))) & p(\"1\") & ~ p(f(\"1\"))"),
            (
                "tff(t, type, t: $tType). tff(w, type, w: t > $rat).",
                "tff",
                "! [X: t] : $less(0/1, w(X)) & ? [X: t, Y: t] : w(X) != w(Y)",
            ),
            ("tff(g, type, g: ($int * $i) > $real).", "tff", "g(1, a) = 0.25 & $less(g(1, a), g(2, b))"),
        ];
        for (types, language, formula) in cases {
            let mut solver = Solver::new();
            run(&mut solver, &format!("{types} {language}(a, axiom, {formula})."));
            let model = solver.model().unwrap().to_string();
            for (role, status) in [("axiom", "Satisfiable"), ("conjecture", "Theorem")] {
                let output = run(&mut Solver::new(), &format!("{types}\n{model} {language}(a, {role}, {formula})."));
                assert_eq!(output, format!("% SZS status {status} for some_name\n"), "{model}");
            }
        }
    }
}
