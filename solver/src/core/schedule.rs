//! The table of engines: which problems each one runs on, and with what share of the time.

use tertium_quant::cegqi::Cegqi;
use tertium_quant::ematch::{EMatching, Strategy};
use tertium_quant::finite::{Finder, Flat};
use tertium_quant::induction::Induction;
use tertium_quant::mbqi::Mbqi;
use tertium_quant::narrowing::{self, Narrowing};
use tertium_quant::recursive::{Refinement, Testing, Translation, Unfolding};
use tertium_quant::{Engine, GroundEngine, Options};
use tertium_terms::Problem;

use super::features::Features;
use super::pipeline::View;

/// An engine in one configuration.
pub(super) struct Entry {
    /// The name for `--engine` and `--stats`. Configurations of one engine may share it.
    pub name: &'static str,
    /// The form of the problem that it gets, and whose features `share` sees.
    pub view: View,
    /// Its weight among the running engines; 0 keeps it out unless the user names it. An engine
    /// that is named gets any problem, and must give up on one that it cannot take.
    pub share: fn(&Features) -> u32,
    /// Makes the engine.
    pub make: fn(Problem, &Options) -> Box<dyn Engine>,
}

/// The engine that runs translation A. When it is forced, the translation is the last encoding.
pub(super) const TRANSLATION: &str = "fmf-fun";

/// Every engine. Of those that are equally far behind their share, the first runs.
pub(super) const ENGINES: &[Entry] = &[
    Entry {
        name: "ground",
        view: View::Definitions,
        share: |problem| if problem.is_ground() { 100 } else { 0 },
        make: |problem, _| Box::new(GroundEngine::new(&problem)),
    },
    Entry {
        name: "cegqi",
        view: View::Axioms,
        share: |problem| match problem.quantifiers && problem.has_only_constants() {
            true if problem.datatypes => 10,
            true => 100,
            false => 0,
        },
        make: |problem, _| Box::new(Cegqi::new(problem)),
    },
    Entry {
        name: "flat",
        view: View::Axioms,
        share: |problem| if problem.quantifiers && !problem.impure { 70 } else { 0 },
        make: |problem, _| Box::new(Flat::new(problem)),
    },
    Entry {
        name: "testing",
        view: View::Definitions,
        share: |problem| if problem.is_executable() { 10 } else { 0 },
        make: |problem, options| Box::new(Testing::new(problem, options)),
    },
    Entry {
        name: "ematch",
        view: View::Axioms,
        share: |problem| {
            if problem.quantifiers {
                40
            } else if problem.definitions {
                5
            } else {
                0
            }
        },
        make: |problem, _| Box::new(EMatching::new(problem, Strategy::default())),
    },
    Entry {
        name: "ematch",
        view: View::Axioms,
        share: |problem| if problem.quantifiers && !problem.is_interpreted() { 15 } else { 0 },
        make: |problem, _| Box::new(EMatching::with_macros(problem, Strategy::adventurous())),
    },
    Entry {
        name: "finite",
        view: View::Axioms,
        share: |problem| match problem.quantifiers && !problem.definitions {
            _ if problem.cardinalities => 100,
            true if problem.impure && !problem.infinite_quantifiers => 40,
            true => 4,
            false => 0,
        },
        make: |problem, options| Box::new(Finder::new(problem, options)),
    },
    Entry {
        name: "mbqi",
        view: View::Axioms,
        share: |problem| if problem.quantifiers && !problem.definitions { 5 } else { 0 },
        make: |problem, _| Box::new(Mbqi::new(problem)),
    },
    Entry {
        name: "induction",
        view: View::Definitions,
        share: |problem| match (problem.definitions, problem.datatypes) {
            (true, _) if problem.uninterpreted_sorts && problem.numeric_quantifiers => 10,
            (true, _) => 50,
            (false, true) if problem.quantifiers => 5,
            (false, _) if problem.numeric_quantifiers && problem.uninterpreted_functions => 3,
            (false, _) => 0,
        },
        make: |problem, options| Box::new(Induction::new(problem, options)),
    },
    Entry {
        name: "narrowing",
        view: View::Definitions,
        share: |problem| if problem.is_executable() && !problem.other_theories { 30 } else { 0 },
        make: |problem, options| Box::new(Narrowing::new(problem, narrowing::Strategy::Depth, options)),
    },
    Entry {
        name: "narrowing",
        view: View::Definitions,
        share: |problem| if problem.is_executable() && !problem.other_theories { 20 } else { 0 },
        make: |problem, options| Box::new(Narrowing::new(problem, narrowing::Strategy::Size, options)),
    },
    Entry {
        name: "narrowing",
        view: View::Definitions,
        share: |problem| if problem.is_executable() && !problem.other_theories { 15 } else { 0 },
        make: |problem, options| Box::new(Narrowing::new(problem, narrowing::Strategy::Random, options)),
    },
    Entry {
        name: "unfolding",
        view: View::Definitions,
        share: |problem| match problem.definitions && !problem.quantifiers {
            true if problem.other_theories => 50,
            true if problem.arithmetic => 15,
            true => 5,
            false => 0,
        },
        make: |problem, _| Box::new(Unfolding::new(problem)),
    },
    Entry {
        name: TRANSLATION,
        view: View::Definitions,
        share: |problem| match problem.definitions && problem.quantifiers {
            true if problem.infinite_quantifiers => 3,
            true => 15,
            false => u32::from(problem.definitions),
        },
        make: |problem, options| Box::new(Translation::new(problem, options)),
    },
    Entry {
        name: "refinement",
        view: View::Definitions,
        share: |problem| if problem.definitions && problem.infinite_quantifiers { 5 } else { 0 },
        make: |problem, options| Box::new(Refinement::new(problem, options)),
    },
];

/// The names that can be forced, each once.
pub(crate) fn engine_names() -> Vec<&'static str> {
    let mut names: Vec<_> = ENGINES.iter().map(|entry| entry.name).collect();
    names.sort_unstable();
    names.dedup();
    names
}
