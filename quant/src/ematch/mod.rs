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
    /// The bound on cost from which all clauses are instantiated without a match, if any ever is. It
    /// starts sooner for a clause without triggers, and when matching has nothing more to give.
    pub enumerates_from: Option<u32>,
    /// The instances of a trigger cost one more after this many, and again whenever their number has
    /// doubled. At least 1.
    pub stamina: u32,
    /// The generation of the input's terms that are not in its last ground formula, the likely goal.
    pub focus: u32,
}

impl Default for Strategy {
    fn default() -> Self {
        Self { skolemises: true, trusts_patterns: true, enumerates_from: Some(8), stamina: 4, focus: 0 }
    }
}

impl Strategy {
    /// Settings that succeed where the default ones drown: they start from the goal, choose their own
    /// triggers and guess terms early.
    pub fn adventurous() -> Self {
        Self { trusts_patterns: false, enumerates_from: Some(5), stamina: 8, focus: 2, ..Self::default() }
    }

    /// Matching alone, for a caller that handles quantifiers in its own way.
    pub fn matching_only() -> Self {
        Self { skolemises: false, enumerates_from: None, ..Self::default() }
    }

    /// The bound on cost from which a clause is enumerated, if it is.
    fn enumeration_delay(&self, has_total_trigger: bool, is_saturated: bool) -> Option<u32> {
        /// Leaves the cheapest matches time to refute the problem before terms are guessed.
        const UNTRIGGERED_DELAY: u32 = 3;
        let usual = self.enumerates_from?;
        Some(match (is_saturated, has_total_trigger) {
            (true, _) => 0,
            (false, false) => UNTRIGGERED_DELAY,
            (false, true) => usual,
        })
    }
}
