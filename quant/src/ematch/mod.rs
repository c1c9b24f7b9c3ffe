//! Refutation by instantiation: E-matching, then enumeration.
//!
//! The ground solver treats quantifiers as atoms. At each full assignment, the existential ones that
//! it relies on are skolemised, and the universal ones are split into clauses and instantiated.
//! Every lemma is a consequence of its quantifier, so a refutation is sound. The method never shows
//! that a model exists.

mod body;
mod boundary;
mod eliminate;
mod engine;
mod enumerate;
mod index;
mod instantiator;
mod macros;
mod matcher;
mod normal;
mod program;
mod refuter;
mod rule;
mod shape;
#[cfg(test)]
mod tests;
mod triggers;

pub(crate) use boundary::{boundaries, boundary_terms};
pub use engine::EMatching;
pub use instantiator::{Effort, Instantiator, Lemma};
pub(crate) use macros::Expansion;
pub(crate) use normal::{Clause, as_universal, normalize};

/// The settings of instantiation.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// Whether existential quantifiers that the assignment relies on are skolemised.
    pub skolemises: bool,
    /// Whether `:pattern` hints go before inferred triggers; if not, they are ignored.
    pub trusts_patterns: bool,
    /// When clauses are also instantiated without a match.
    pub enumeration: Enumeration,
    /// The instances of a trigger cost one more after this many, and again whenever their number has
    /// doubled. At least 1.
    pub stamina: u32,
    /// The generation of the input's terms that are not in its last ground formula, the likely goal.
    pub focus: u32,
    /// Whether a round stops after work in proportion to the relevant terms, and so may miss instances.
    pub is_brief: bool,
}

/// When enumeration starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enumeration {
    /// Never.
    Never,
    /// For a clause without triggers soon; for the others when matching has nothing more to give.
    Last,
    /// As `Last`, and also for all clauses once the bound on cost has reached this. That is fair, but
    /// the guessed terms bury long chains of matches.
    From(u32),
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            skolemises: true,
            trusts_patterns: true,
            enumeration: Enumeration::Last,
            stamina: 4,
            focus: 0,
            is_brief: false,
        }
    }
}

impl Strategy {
    /// Settings that succeed where the default ones drown: they start from the goal, choose their own
    /// triggers and guess terms early.
    pub fn adventurous() -> Self {
        Self { trusts_patterns: false, enumeration: Enumeration::From(5), stamina: 8, focus: 2, ..Self::default() }
    }

    /// Matching alone, for a caller that handles quantifiers in its own way.
    pub fn matching_only() -> Self {
        Self { skolemises: false, is_brief: true, enumeration: Enumeration::Never, ..Self::default() }
    }

    /// The bound on cost from which a clause is enumerated, if it is.
    fn enumeration_delay(&self, has_total_trigger: bool, is_saturated: bool) -> Option<u32> {
        /// Leaves the cheapest matches time to refute the problem before terms are guessed.
        const UNTRIGGERED_DELAY: u32 = 3;
        match self.enumeration {
            Enumeration::Never => None,
            _ if is_saturated => Some(0),
            _ if !has_total_trigger => Some(UNTRIGGERED_DELAY),
            Enumeration::Last => None,
            Enumeration::From(bound) => Some(bound),
        }
    }
}
