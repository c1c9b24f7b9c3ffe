//! The instances of one split clause: all of them where that is cheap, or single ones on demand.

use std::ops::Range;

use tertium_terms::{Budget, Exhausted, Set};

use super::clause::{Clause, Element, Tuple};
use super::encoding::Encoding;

pub struct Piece {
    pub clause: Clause,
    /// The ticks of refinement rounds that were needed for want of its instances.
    pub debt: u64,
    /// How many instances have been added.
    pub instances: u64,
    guarded: Vec<usize>,
    /// The instances whose values are all below these are added or queued.
    covered: Option<Tuple>,
    /// The single instances outside `covered`.
    singles: Set<Tuple>,
    /// Boxes of instances to add, each with its next tuple.
    queue: Vec<(Vec<Range<Element>>, Tuple)>,
}

impl Piece {
    pub fn new(clause: Clause, encoding: &Encoding) -> Self {
        let guarded = encoding.guarded_vars(&clause);
        Self { clause, debt: 0, instances: 0, guarded, covered: None, singles: Set::default(), queue: Vec::new() }
    }

    fn ranges<'a>(&'a self, encoding: &'a Encoding) -> impl Iterator<Item = Range<Element>> + 'a {
        self.clause.vars.iter().map(|var| var.pinned.map_or(0..encoding.bound(var.subsort), |value| value..value + 1))
    }

    /// How many instances within the bounds `cover` would add, saturating.
    pub fn missing(&self, encoding: &Encoding) -> u64 {
        let all = self.ranges(encoding).fold(1u64, |count, range| count.saturating_mul(range.len() as u64));
        let width = |(range, end): (Range<Element>, &Element)| u64::from(end - range.start);
        all - self.covered.as_ref().map_or(0, |ends| self.ranges(encoding).zip(ends).map(width).product())
    }

    /// Queues every instance within the bounds that is not covered yet.
    pub fn cover(&mut self, encoding: &Encoding) {
        let mut ranges: Vec<Range<Element>> = self.ranges(encoding).collect();
        let mut enqueue = |ranges: Vec<Range<Element>>| {
            if !ranges.iter().any(Range::is_empty) {
                let first = ranges.iter().map(|range| range.start).collect();
                self.queue.push((ranges, first));
            }
        };
        match self.covered.replace(ranges.iter().map(|range| range.end).collect()) {
            None => enqueue(ranges),
            // One box for each position at which a tuple can first leave the old ranges.
            Some(old_ends) => {
                for (position, old_end) in old_ends.into_iter().enumerate() {
                    let mut outside = ranges.clone();
                    outside[position].start = old_end;
                    enqueue(outside);
                    ranges[position].end = old_end;
                }
            }
        }
        self.debt = 0;
    }

    /// Adds the queued instances.
    pub fn flush(&mut self, encoding: &mut Encoding, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some((ranges, tuple)) = self.queue.last_mut() {
            let mut ticks = 0;
            if self.singles.is_empty() || !self.singles.remove(tuple) {
                ticks = encoding.add_instance(&self.clause, &self.guarded, tuple);
                self.instances += 1;
            }
            let has_next = tuple.iter_mut().zip(ranges.iter()).rev().any(|(value, range)| {
                *value = if *value + 1 < range.end { *value + 1 } else { range.start };
                *value != range.start
            });
            if !has_next {
                self.queue.pop();
            }
            budget.spend(ticks)?;
        }
        Ok(())
    }

    /// Adds one instance, and returns whether it is new.
    pub fn add(&mut self, values: Tuple, encoding: &mut Encoding, budget: &mut Budget) -> bool {
        let is_covered =
            self.covered.as_ref().is_some_and(|ends| values.iter().zip(ends).all(|(value, end)| value < end));
        if is_covered || self.singles.contains(&values) {
            return false;
        }
        budget.charge(2 * encoding.add_instance(&self.clause, &self.guarded, &values));
        encoding.size += (size_of::<Tuple>() / size_of::<Element>()) as u64;
        self.instances += 1;
        self.singles.insert(values)
    }
}
