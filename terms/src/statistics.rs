//! Named counters, reported in the order of their names.

use std::collections::BTreeMap;

/// Counters with names such as `sat.conflicts`. Hot code counts in fields of its own and reports
/// them here when asked.
#[derive(Clone, Debug, Default)]
pub struct Statistics(BTreeMap<&'static str, u64>);

impl Statistics {
    /// Adds `amount` to a counter.
    pub fn add(&mut self, name: &'static str, amount: u64) {
        *self.0.entry(name).or_default() += amount;
    }

    /// The value of a counter, zero if it was never touched.
    pub fn get(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    /// Adds every counter of `other`.
    pub fn merge(&mut self, other: &Self) {
        for (name, amount) in other.iter() {
            self.add(name, amount);
        }
    }

    /// All counters, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().map(|(&name, &amount)| (name, amount))
    }
}
