//! Quantified problems for the three instantiation engines.

use std::fmt::Write;

use super::fragments::{ARRAYS, CONVERSIONS, DATATYPES, FUNCTIONS, INTEGERS, REALS};
use super::grammar::{Fragment, Grammar, fill};
use crate::Choices;

/// The engines that take any quantified problem.
pub const ENGINES: &[&str] = &["ematch", "mbqi", "cegqi"];

const SMALL_DIVISION: Fragment =
    Fragment { declarations: "", productions: &[("Int", "(div $Int 3) | (mod $Int (- 2)) | (abs $Int)")] };

const NIBBLES: Fragment = Fragment {
    declarations: "(define-sort Nibble () (_ BitVec 4))
        (declare-const u Nibble)
        (declare-const w Nibble)",
    productions: &[
        ("Nibble", "u | w | #x3 | (bvadd $Nibble $Nibble) | (bvxor $Nibble $Nibble) | (bvand $Nibble $Nibble)"),
        ("Nibble", "(bvnot $Nibble) | (bvneg $Nibble)"),
        ("Bool", "(= $Nibble $Nibble) | (distinct $Nibble $Nibble) | (bvult $Nibble $Nibble)"),
    ],
};

const INTEGER_FUNCTIONS: Fragment = Fragment {
    declarations: "(declare-fun low (Int) Int)
        (declare-fun high (Int) Int)
        (declare-fun edge (Int Int) Bool)",
    productions: &[("Int", "(low $Int) | (high $Int) | (low $Int) | (high $Int)"), ("Bool", "(edge $Int $Int)")],
};

/// The shapes of axioms over `x` and `y`: macros, guarded clauses, offsets, patterns and equations
/// that determine a variable.
const AXIOMS: &[&str] = &[
    "(=> $Guard $Claim)",
    "(=> (and $Guard $Guard) (or $Claim $Claim))",
    "(= (low x) $Value)",
    "(= (+ (high x) $Ground) (* 2 $Value))",
    "(= (edge x y) (and $Guard $Claim))",
    "(! (=> $Guard $Claim) :pattern ((low x) (high y)))",
    "(! (or $Claim $Claim) :no-pattern (low x))",
    "(=> (= (+ x y) $Ground) $Claim)",
    "(=> (= (* 2 x) y) $Claim)",
    "(=> $Guard (and $Claim (forall ((y Int)) (or $Guard $Claim))))",
    "(= $Guard (exists ((y Int)) (and $Guard $Claim)))",
];

/// Nested quantifiers over integer arithmetic.
pub fn integers(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[INTEGERS, SMALL_DIVISION]).quantifying(&["Int", "Int", "Int", "Bool"]).script(choices, 4)
}

/// Nested quantifiers over real arithmetic.
pub fn reals(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[REALS]).quantifying(&["Real"]).script(choices, 4)
}

/// Nested quantifiers over both, with conversions.
pub fn mixed(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[INTEGERS, REALS, CONVERSIONS]).quantifying(&["Int", "Real"]).script(choices, 4)
}

/// Quantifiers over an uninterpreted sort and datatypes.
pub fn structures(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[FUNCTIONS, DATATYPES]).quantifying(&["U", "U", "Nat", "Forest"]).script(choices, 6)
}

/// Quantifiers over the indices of arrays.
pub fn arrays(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[INTEGERS, ARRAYS]).quantifying(&["Int"]).script(choices, 6)
}

/// Quantifiers over short bit-vectors.
pub fn bit_vectors(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[NIBBLES]).quantifying(&["Nibble"]).script(choices, 4)
}

/// Ground facts and a few axioms on functions of integers, mostly essentially uninterpreted.
pub fn axioms(choices: &mut Choices<'_>) -> String {
    let mut script = Grammar::of(&[INTEGERS, INTEGER_FUNCTIONS]).script(choices, 5).replace("(check-sat)\n", "");
    for _ in 0..choices.between(1, 3) {
        let template = choices.pick(AXIOMS);
        let body = fill(template, |kind| axiom_part(choices, kind));
        writeln!(script, "(assert (forall ((x Int) (y Int)) {body}))").expect("strings take any text");
    }
    script + "(check-sat)\n"
}

fn axiom_part(choices: &mut Choices<'_>, kind: &str) -> String {
    let templates = match kind {
        "Guard" => "(<= x y) | (<= $Var $Ground) | (< $Ground $Var) | (= $Var $Ground) | (distinct $Var $Ground)",
        "Claim" => {
            "(<= $Value $Value) | (< $Value $Value) | (= $Value $Value) | (edge $Var $Index) | (not (edge $Index $Var))"
        }
        "Value" => "(low $Index) | (high $Index) | (low $Var) | (high $Var) | $Ground | (+ (high $Var) 1) | $Var",
        "Index" => "$Var | $Var | $Var | $Ground | (+ $Var 1) | (- $Var j)",
        "Ground" => "0 | i | j | 3 | (+ k 1) | (low i)",
        _ => "x | y",
    };
    let templates: Vec<&str> = templates.split('|').map(str::trim).collect();
    let template = *choices.pick(&templates);
    fill(template, |part| axiom_part(choices, part))
}
