//! Least and greatest solutions of monotone predicates whose evaluation loops.
//!
//! A shortest proof never needs its own conclusion, so a call of an inductive predicate that is met
//! while it runs counts as false; dually, a coinductive one counts as true. Results that were
//! remembered meanwhile are forgotten if the call then ends otherwise.

use super::{Evaluated, Run};
use crate::{Map, Op, Role, Term, Terms};

impl Run<'_, '_> {
    /// The value of a call that is already running, if its function is such a predicate.
    pub(super) fn assume(&mut self, call: (Op, Terms)) -> Option<Term> {
        let Op::Apply(symbol) = call.0 else { return None };
        let value = match self.store.symbol(symbol).role {
            Role::Inductive => Term::FALSE,
            Role::Coinductive => Term::TRUE,
            Role::Monotone { greatest } => Term::from_bool(greatest),
            _ => return None,
        };
        self.memo.assumed.insert(call, value);
        Some(value)
    }

    /// Ends any assumption about a call that has given `result`.
    pub(super) fn discharge(&mut self, call: &(Op, Terms), result: Evaluated) {
        if self.memo.assumed.is_empty() || self.memo.assumed.remove(call).is_none_or(|assumed| result == Ok(assumed)) {
            return;
        }
        self.budget.charge((self.memo.calls.capacity() + self.memo.closed.len() + self.memo.open.len()) as u64);
        (self.memo.closed, self.memo.open) = (Map::default(), Map::default());
        self.memo.calls.retain(|_, known| known.is_none());
    }
}
