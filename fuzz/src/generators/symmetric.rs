//! Problems over a domain of named elements that are symmetric in those names, or nearly so.

use super::fragments::FUNCTIONS;
use super::grammar::{Fragment, Grammar};
use crate::Choices;

/// `x0` and `x1` are placeholders for the names.
const PLACEHOLDERS: Fragment = Fragment { declarations: "", productions: &[("U", "x0 | x1 | x0 | x1")] };

/// Asserts a few formulas for all choices of two names. Half of the scripts single out one name.
pub fn script(choices: &mut Choices<'_>) -> String {
    let mut grammar = Grammar::of(&[FUNCTIONS, PLACEHOLDERS]);
    let names: Vec<String> = (0..choices.between(2, 4)).map(|index| format!("n{index}")).collect();
    let mut script = String::from("(declare-const p Bool)\n");
    script.extend(FUNCTIONS.declarations.lines().flat_map(|line| [line.trim(), "\n"]));
    script.extend(names.iter().map(|name| format!("(declare-const {name} U)\n")));
    if !choices.one_in(4) {
        script += &format!("(assert (distinct {}))\n", names.join(" "));
    }
    let images = names.iter().map(|name| format!("(f {name})"));
    for member in ["a", "b"].map(String::from).into_iter().take(choices.between(0, 2)).chain(images) {
        let cases: String = names.iter().map(|name| format!(" (= {member} {name})")).collect();
        script += &format!("(assert (or{cases}))\n");
    }
    let instance = |formula: &str, first: &str, second: &str| {
        format!("(assert {})\n", formula.replace("x0", first).replace("x1", second))
    };
    for _ in 0..choices.between(1, 4) {
        let formula = grammar.formula(choices);
        for first in &names {
            script.extend(names.iter().filter(|&name| name != first).map(|second| instance(&formula, first, second)));
        }
    }
    if choices.one_in(2) {
        script += if choices.one_in(2) { "(check-sat)\n" } else { "" };
        let special = &names[choices.below(names.len())];
        script += &instance(&grammar.formula(choices), special, special);
    }
    script + "(check-sat)\n"
}
