//! The signs with which subformulas occur.

use std::ops::BitOrAssign;

use tertium_terms::{Map, Op, Store, Term};

/// Whether a formula occurs where its truth helps, where its falsity helps, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Polarity {
    positive: bool,
    negative: bool,
}

impl Polarity {
    const POSITIVE: Self = Self { positive: true, negative: false };
    const BOTH: Self = Self { positive: true, negative: true };

    /// Whether there is an occurrence with this sign.
    pub fn has(self, positive: bool) -> bool {
        if positive { self.positive } else { self.negative }
    }
}

impl BitOrAssign for Polarity {
    fn bitor_assign(&mut self, other: Self) {
        self.positive |= other.positive;
        self.negative |= other.negative;
    }
}

/// Every subterm of the asserted formulas with its polarity, each before its arguments. What is not
/// in a Boolean position of a monotonic connective has both signs.
pub fn polarities(store: &Store, formulas: &[Term]) -> Vec<(Term, Polarity)> {
    let mut known: Map<Term, Polarity> = formulas.iter().map(|&formula| (formula, Polarity::POSITIVE)).collect();
    let mut result = Vec::new();
    for term in store.subterms(formulas.iter().copied()).into_iter().rev() {
        let polarity = known[&term];
        for (position, &arg) in store.args(term).iter().enumerate() {
            *known.entry(arg).or_default() |= match store.op(term) {
                Op::Not => Polarity { positive: polarity.negative, negative: polarity.positive },
                Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => polarity,
                Op::Ite if position > 0 => polarity,
                _ => Polarity::BOTH,
            };
        }
        result.push((term, polarity));
    }
    result
}
