//! The choice of instances: a walk over the tuples of a block that visits one tuple of each set on
//! which the body has the same value.
//!
//! After a tuple, the walk moves on the deepest critical variable and skips all values of the
//! deeper ones. When a variable runs out of values, it jumps to the deepest variable that was
//! critical for any of them.

use std::sync::Arc;

use tertium_terms::{Exhausted, Rational, Sort, Term, Terms};

use super::block::{Block, Range};
use super::evaluate::{Critical, Evaluation, Valued, level_bit};

/// The most values that a variable is given. A larger range counts as infinite.
const MAX_VALUES: u64 = 1 << 16;
const TICKS_PER_VALUE: u64 = 8;
const TICKS_PER_TUPLE: u64 = 3;

struct Level {
    values: Arc<[Term]>,
    position: usize,
    /// Whether `values` holds the whole range.
    is_complete: bool,
    /// What the range, and the outcomes of the values so far, rest on.
    critical: Critical,
}

/// A walk that can be resumed.
pub struct Enumeration {
    /// The level of the block's first variable.
    base: usize,
    levels: Vec<Level>,
    /// If the current values need no more search: the variables on which that rests.
    settled: Option<Critical>,
    /// Whether no value was left out that could have mattered.
    pub is_complete: bool,
}

impl Enumeration {
    pub fn new(base: usize) -> Self {
        Self { base, levels: Vec::new(), settled: None, is_complete: true }
    }

    /// The current tuple.
    pub fn values(&self) -> Terms {
        self.levels.iter().map(|level| level.values[level.position]).collect()
    }

    /// The place of a variable's current value in its range.
    pub fn position(&self, var: usize) -> usize {
        self.levels[var].position
    }

    /// Moves to the next tuple on which the body is not known to be true, and returns its value.
    /// If `is_naive`, that is simply the next tuple.
    pub fn advance(
        &mut self,
        block: &Block,
        is_naive: bool,
        evaluation: &mut Evaluation<'_>,
    ) -> Result<Option<Valued>, Exhausted> {
        loop {
            evaluation.budget.spend(TICKS_PER_TUPLE)?;
            if let Some(critical) = self.settled {
                if self.levels.is_empty() {
                    return Ok(None);
                }
                self.retreat(block, critical, evaluation);
            } else if self.levels.len() < block.vars.len() {
                self.descend(block, evaluation)?;
            } else {
                let unknown = Valued { value: None, critical: Critical::MAX };
                let valued = if is_naive { unknown } else { evaluation.eval(block.body)? };
                self.settled = Some(valued.critical);
                if valued.value != Some(Term::TRUE) {
                    return Ok(Some(valued));
                }
            }
        }
    }

    /// Whether the body is true on all tuples.
    pub fn decide(mut self, block: &Block, evaluation: &mut Evaluation<'_>) -> Result<Valued, Exhausted> {
        while let Some(valued) = self.advance(block, false, evaluation)? {
            if valued.value.is_some() {
                return Ok(valued);
            }
            self.is_complete = false;
        }
        Ok(Valued { value: self.is_complete.then_some(Term::TRUE), critical: self.settled.unwrap_or(Critical::MAX) })
    }

    /// Gives the deepest variable its next value if it is critical; otherwise drops it.
    fn retreat(&mut self, block: &Block, critical: Critical, evaluation: &mut Evaluation<'_>) {
        let last = self.levels.len() - 1;
        let level = &mut self.levels[last];
        if critical & level_bit(self.base + last) != 0 {
            level.critical |= critical;
            level.position += 1;
            if let Some(&value) = level.values.get(level.position) {
                self.settled = None;
                return evaluation.bind(self.base + last, block.vars[last], value);
            }
            self.is_complete &= level.is_complete;
            self.settled = Some(level.critical);
        }
        self.levels.pop();
    }

    /// Gives the next variable its first value.
    fn descend(&mut self, block: &Block, evaluation: &mut Evaluation<'_>) -> Result<(), Exhausted> {
        let next = self.levels.len();
        let level = values_in(block.ranges[next], evaluation.store.sort(block.vars[next]), evaluation)?;
        match level.values.first() {
            Some(&value) => {
                evaluation.bind(self.base + next, block.vars[next], value);
                self.levels.push(level);
            }
            None => {
                self.is_complete &= level.is_complete;
                self.settled = Some(level.critical);
            }
        }
        Ok(())
    }
}

fn values_in(range: Range, sort: Sort, evaluation: &mut Evaluation<'_>) -> Result<Level, Exhausted> {
    let mut critical = 0;
    let mut value_of = |term: Term, evaluation: &mut Evaluation<'_>| {
        evaluation.eval(term).map(|valued| {
            critical |= valued.critical;
            valued.value
        })
    };
    let found = match range {
        Range::Sort => Some(values_of_sort(sort, evaluation)),
        Range::Point(term) => value_of(term, evaluation)?.map(|value| (Arc::from([value]), true)),
        Range::Members(set) => value_of(set, evaluation)?.map(|set| (evaluation.store.set_elements(set).into(), true)),
        Range::Interval(low, high) => {
            let ends = value_of(low, evaluation)?.zip(value_of(high, evaluation)?);
            ends.and_then(|(low, high)| integers_between(low, high, evaluation))
        }
    };
    let (values, is_complete) = found.unwrap_or_default();
    Ok(Level { values, position: 0, is_complete, critical })
}

fn integers_between(low: Term, high: Term, evaluation: &mut Evaluation<'_>) -> Option<(Arc<[Term]>, bool)> {
    /// An interval that is too long is only sampled at its start.
    const SAMPLE: u64 = 16;
    let store = &mut *evaluation.store;
    let low = store.number(low)?.clone();
    let length = (store.number(high)? - &low + Rational::ONE).max(Rational::ZERO);
    let length = length.to_i64().map(i64::unsigned_abs).filter(|&length| length <= MAX_VALUES);
    evaluation.budget.charge(TICKS_PER_VALUE * length.unwrap_or(SAMPLE));
    let offsets = 0..length.unwrap_or(SAMPLE) as i64;
    Some((offsets.map(|offset| store.numeric(&low + Rational::from(offset), Sort::INT)).collect(), length.is_some()))
}

/// All values of a finite sort; of an infinite one, the values of ground terms and the default.
fn values_of_sort(sort: Sort, evaluation: &mut Evaluation<'_>) -> (Arc<[Term]>, bool) {
    let Evaluation { store, model, state, budget, .. } = evaluation;
    let domain = state.domains.entry(sort).or_insert_with(|| {
        let all = store.all_values(sort, model, MAX_VALUES);
        let is_complete = all.is_some();
        let values = all.unwrap_or_else(|| {
            let mut samples = state.samples.get(&sort).cloned().unwrap_or_default();
            samples.push(store.default_value(sort));
            samples
        });
        budget.charge(TICKS_PER_VALUE * values.len() as u64);
        (values.into(), is_complete)
    });
    domain.clone()
}
