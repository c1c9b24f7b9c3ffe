//! The generators of problems.

mod conjectures;
mod finite;
mod forks;
pub mod fragments;
pub mod grammar;
pub mod programs;
mod quantifiers;
mod symmetric;

use crate::Reference::{Cvc5, Z3};
use crate::{Choices, Reference};
use fragments::*;
use grammar::Grammar;

/// A family of random problems.
pub struct Generator {
    /// The name that campaigns select it by.
    pub name: &'static str,
    /// Writes a script, one command to a line. It sets no logic and closes every scope that it opens.
    pub generate: fn(&mut Choices<'_>) -> String,
    /// The solvers that read its scripts.
    pub references: &'static [Reference],
    /// Engines that are also run alone on each script, and compared with all other answers.
    pub engines: &'static [&'static str],
}

/// A quantifier-free generator over fragments, with at most this many assertions.
macro_rules! ground {
    ($name:literal, $method:ident($assertions:literal), [$($fragment:ident),*], $references:expr) => {
        Generator {
            name: $name,
            generate: |choices| Grammar::of(&[$($fragment),*]).$method(choices, $assertions),
            references: $references,
            engines: &[],
        }
    };
}

/// A generator whose scripts each instantiation engine also gets alone.
const fn instantiation(name: &'static str, generate: fn(&mut Choices<'_>) -> String) -> Generator {
    Generator { name, generate, references: &[Z3], engines: quantifiers::ENGINES }
}

const BOTH: &[Reference] = &[Z3, Cvc5];

/// Every generator.
pub const GENERATORS: &[Generator] = &[
    ground!("functions", script(14), [FUNCTIONS], BOTH),
    ground!("reals", script(10), [REALS], BOTH),
    ground!("integers", script(9), [INTEGERS, DIVISION], BOTH),
    ground!("mixed", script(11), [INTEGERS, REALS, CONVERSIONS], &[Z3]),
    ground!("datatypes", script(7), [DATATYPES], BOTH),
    ground!("enumerations", script(7), [ENUMERATIONS], BOTH),
    ground!("combined", script(15), [INTEGERS, FUNCTIONS, DATATYPES, SHARED], BOTH),
    ground!("arrays", script(13), [INTEGERS, ARRAYS], &[Z3]),
    ground!("finite-arrays", script(10), [FINITE_ARRAYS], &[Z3]),
    ground!("sets", script(11), [INTEGERS, SETS], &[Cvc5]),
    ground!("bit-vectors", script(6), [BIT_VECTORS], BOTH),
    ground!("vector-integers", script(9), [INTEGERS, BIT_VECTORS, VECTOR_INTEGERS], &[Cvc5]),
    ground!("codatatypes", script(9), [CODATATYPES], &[Cvc5]),
    ground!("nonlinear", script(7), [INTEGERS, NONLINEAR], &[Z3]),
    ground!("containers", script(15), [INTEGERS, DATATYPES, ARRAYS, BIT_VECTORS, CONTAINERS], &[Z3]),
    ground!("odd-sorts", script(12), [FUNCTIONS, ENUMERATIONS, ODD_SORTS], &[Z3]),
    ground!("nested-sets", script(12), [INTEGERS, SETS, ENUMERATIONS, NESTED_SETS], &[Cvc5]),
    Generator { name: "symmetric", generate: symmetric::script, references: &[Z3], engines: &[] },
    Generator { name: "forks", generate: forks::script, references: &[Cvc5], engines: &[] },
    ground!("incremental", session(30), [INTEGERS, FUNCTIONS, DATATYPES, SHARED, ARRAYS], &[Z3]),
    ground!("incremental-sets", session(26), [INTEGERS, SETS, BIT_VECTORS], &[Cvc5]),
    Generator {
        name: "quantified",
        generate: |choices| {
            Grammar::of(&[INTEGERS, FUNCTIONS, DATATYPES, SHARED])
                .quantifying(&["U", "Int", "Nat", "Bool"])
                .script(choices, 10)
        },
        references: &[Z3],
        engines: &[],
    },
    Generator { name: "first-order", generate: finite::first_order, references: &[Z3], engines: &["flat", "finite"] },
    Generator { name: "cardinalities", generate: finite::cardinalities, references: &[Z3], engines: &[] },
    Generator { name: "finite-containers", generate: finite::containers, references: &[], engines: &["finite"] },
    Generator { name: "finite-theories", generate: finite::theories, references: &[Z3], engines: &["finite"] },
    instantiation("quantified-integers", quantifiers::integers),
    instantiation("quantified-reals", quantifiers::reals),
    instantiation("quantified-mixed", quantifiers::mixed),
    instantiation("quantified-structures", quantifiers::structures),
    instantiation("quantified-arrays", quantifiers::arrays),
    instantiation("quantified-vectors", quantifiers::bit_vectors),
    instantiation("axioms", quantifiers::axioms),
    Generator { name: "conjectures", generate: conjectures::mutant, references: &[Z3], engines: conjectures::ENGINES },
    Generator { name: "programs", generate: programs::total, references: &[Z3], engines: programs::ENGINES },
    Generator { name: "partial-programs", generate: programs::partial, references: &[Z3], engines: programs::ENGINES },
    Generator {
        name: "narrowing",
        generate: |choices| {
            Grammar::of(&[INTEGERS, DIVISION, FUNCTIONS, DATATYPES, SHARED])
                .quantifying(&["U", "Bool"])
                .script(choices, 7)
        },
        references: &[Z3],
        engines: &["narrowing"],
    },
];
