//! The size-change principle (Lee, Jones and Ben-Amram): a program terminates if every endless
//! sequence of calls would make some well-founded measure descend for ever.

use tertium_terms::{Budget, Set};

/// The largest closure that is computed.
const MAX_GRAPHS: usize = 5000;

/// How a measure of the callee relates to one of the caller.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) enum Change {
    Unknown,
    NoLarger,
    Smaller,
}

/// The changes along a call or a sequence of calls: a row for each measure of the caller, and in
/// it a column for each measure of the callee.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) struct Graph {
    pub caller: usize,
    pub callee: usize,
    pub columns: usize,
    pub rows: Vec<Vec<Change>>,
}

impl Graph {
    fn then(&self, next: &Self) -> Self {
        let through = |first: Change, second: Change| {
            if first.min(second) == Change::Unknown { Change::Unknown } else { first.max(second) }
        };
        let entry = |row: &[Change], column: usize| {
            row.iter()
                .zip(&next.rows)
                .map(|(&first, onward)| through(first, onward[column]))
                .max()
                .unwrap_or(Change::Unknown)
        };
        let rows = self.rows.iter().map(|row| (0..next.columns).map(|column| entry(row, column)).collect()).collect();
        Self { caller: self.caller, callee: next.callee, columns: next.columns, rows }
    }

    /// Whether repeating this sequence for ever need not make anything descend.
    fn may_loop(&self) -> bool {
        let descends = || self.rows.iter().enumerate().any(|(measure, row)| row[measure] == Change::Smaller);
        self.caller == self.callee && !descends() && self.then(self) == *self
    }
}

/// Whether the calls are shown to allow no endless sequence.
pub(super) fn descends(calls: &[Graph], budget: &mut Budget) -> bool {
    let mut closure: Set<Graph> = calls.iter().cloned().collect();
    let distinct: Vec<Graph> = closure.iter().cloned().collect();
    let mut pending = distinct.clone();
    while let Some(sequence) = pending.pop() {
        if sequence.may_loop() || closure.len() > MAX_GRAPHS {
            return false;
        }
        for call in distinct.iter().filter(|call| call.caller == sequence.callee) {
            if budget.spend((10 + sequence.rows.len() * sequence.columns * call.columns / 4) as u64).is_err() {
                return false;
            }
            let longer = sequence.then(call);
            if closure.insert(longer.clone()) {
                pending.push(longer);
            }
        }
    }
    true
}
