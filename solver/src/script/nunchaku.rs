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

#[cfg(test)]
mod tests {
    use crate::{Answer, Config, Language, Reason, Script, Solver};

    const NAT: &str = "data nat := 0 | Suc nat.";

    fn script(text: &str) -> Script<'_> {
        Script::text(text).language(Language::Nunchaku)
    }

    fn model_of(text: &str) -> String {
        let mut solver = Solver::new();
        assert_eq!(solver.run(script(text)).transcript(), "sat\n", "{text}");
        solver.model().unwrap().to_string()
    }

    #[test]
    fn the_least_even_number_above_zero_is_found() {
        let predicates = "pred even : nat -> prop := even 0; forall n. odd n => even (Suc n)
            and odd : nat -> prop := forall n. even n => odd (Suc n).";
        let model = model_of(&format!("{NAT} {predicates} val m : nat. goal even m && ~ (m = 0)."));
        assert_eq!(model, "val m := Suc (Suc 0).\n");
    }

    #[test]
    fn a_missing_case_gets_a_value() {
        let head = "data list A := Nil | Cons A (list A).
            rec head : pi A. list A -> A := forall y ys. head (Cons y ys) = y.";
        let model = model_of(&format!("{NAT} {head} goal ~ (head Nil = 0)."));
        assert_eq!(model, "val @head nat := fun x. if x = Nil then Suc 0 else ?__. # where no equation applies\n");
    }

    #[test]
    fn models_are_in_the_syntax_of_the_input() {
        let cases = [
            ("val p : prop. val unused : nat. goal p.", "val p := true.\nval unused := ?__.\n"),
            ("goal exists n. Suc n = Suc (Suc 0).", "val n := Suc 0.\n"),
            (
                "codata stream := Next nat stream. val s : stream. goal s = Next 0 (Next (Suc 0) s).",
                "val s := mu self. Next 0 (Next (Suc 0) self).\n",
            ),
            (
                "val t : type [max_card 1]. val f : t -> nat -> prop. goal forall x. f x 0.",
                "type t := {$t_0}.\nval f := fun x1 x2. if x1 = $t_0 && x2 = 0 then true else ?__.\n",
            ),
            (
                "copy zero := nat subset (fun n. n = 0) abstract into concrete from. val z : zero. goal from z = 0.",
                "type zero := {into 0}.\nval z := into 0.\n",
            ),
        ];
        for (text, model) in cases {
            assert_eq!(model_of(&format!("{NAT} {text}")), model);
        }
    }

    #[test]
    fn an_answer_that_a_pass_does_not_justify_is_unknown() {
        // The axiom is false at `prop`, an instance that the goal gives no reason to try.
        let text = "val t : type. val c : pi a. a. axiom forall x. x = c. goal @c t = c && (exists (x : t). x = c).";
        let mut solver = Solver::with_config(Config::new().tick_limit(10_000_000));
        let responses: Vec<_> = solver.run(script(text)).collect();
        let [super::Response::Answer { answer: Answer::Unknown(reason), .. }] = &responses[..] else {
            panic!("{responses:?}")
        };
        assert!(matches!(reason, Reason::Approximation(pass) if *pass == *"monomorphise"), "{reason}");
    }

    #[test]
    fn faulty_input_asserts_nothing() {
        let mut solver = Solver::new();
        let output = solver.run(script("goal false.\ngoal p.")).transcript();
        assert_eq!(output, "(error \"<text>:2:6: unknown name `p`\")\n");
        assert_eq!(solver.run(script("goal true.")).transcript(), "sat\n");
    }

    #[test]
    fn the_problem_can_be_dumped_after_each_pass() {
        let text = "val t : type. val p : (t -> t) -> prop. rec id : pi a. a -> a := forall x. id x = x. goal p id.";
        for pass in Solver::pass_names() {
            let dump = Solver::new().run(script(text).dump(pass)).transcript();
            assert!(dump.contains("(check-sat)"), "{pass}: {dump}");
        }
        assert!(!Solver::new().run(script(text).dump("congruence")).transcript().contains("lambda"));
    }
}
