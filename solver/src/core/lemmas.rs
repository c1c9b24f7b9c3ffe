//! The lemmas that earlier checks proved by induction.
//!
//! They are handed to later checks as the first conjectures to try, in the order in which they were
//! proved. Proving one again takes a fraction of the search that found it, keeps every certificate
//! complete, and makes a lemma harmless where the assertions behind it are gone.

use tertium_terms::{Definition, Store, Term};

/// Only the latest lemmas are kept.
const MAX_LEMMAS: usize = 200;

#[derive(Default)]
pub(super) struct Lemmas(Vec<Term>);

impl Lemmas {
    pub fn all(&self) -> &[Term] {
        &self.0
    }

    /// Adds closed formulas that differ from those kept by more than the names of their variables.
    pub fn keep(&mut self, store: &mut Store, lemmas: Vec<Term>) {
        for lemma in lemmas {
            if !self.0.iter().any(|&kept| are_variants(store, kept, lemma)) {
                self.0.push(lemma);
            }
        }
        self.0.drain(..self.0.len().saturating_sub(MAX_LEMMAS));
    }

    /// Drops the lemmas about functions whose scope has ended.
    pub fn forget(&mut self, store: &Store, removed: &[Definition]) {
        let is_removed = |symbol| removed.iter().any(|definition| definition.symbol == store.symbol(symbol).origin);
        self.0.retain(|&lemma| removed.is_empty() || !store.symbols_in([lemma]).into_iter().any(is_removed));
    }
}

fn are_variants(store: &mut Store, first: Term, second: Term) -> bool {
    let (Some(kept), Some(new)) = (store.binder(first), store.binder(second)) else { return first == second };
    let sorts = |variables: &[Term]| variables.iter().map(|&variable| store.sort(variable)).collect::<Vec<_>>();
    sorts(&kept.vars) == sorts(&new.vars) && store.instance(second, &kept.vars) == kept.body
}
