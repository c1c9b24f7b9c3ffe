//! The check of one candidate model against the obligations that its assignment relies on.

use tertium_terms::{Budget, Exhausted, Model, Rational, Sort, Store, Term, Terms};

use super::block::Range;
use super::choose::Enumeration;
use super::evaluate::{Evaluation, State};
use super::fairness::Bounds;
use super::lemmas::Lemmas;
use super::names::Names;

/// A block gets this many instances in a round, and half as many more as it has had.
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 10_000;

pub struct Round {
    pub model: Model,
    /// The obligations that remain to be checked, the next one last.
    unchecked: Vec<usize>,
    /// The walk through the next obligation, and how many more instances it may add.
    walk: Option<(Enumeration, usize)>,
    /// The obligations that hold on the values tried, which were not all.
    pub sampled: Vec<usize>,
    /// Whether the model falsifies an instance that the ground solver has.
    pub is_suspect: bool,
    /// Whether an instance or a bound has been added, so that there will be another model.
    pub is_refined: bool,
}

/// What a round works on.
pub struct Checker<'a> {
    pub lemmas: &'a mut Lemmas,
    pub bounds: &'a mut Bounds,
    pub names: &'a Names,
    pub state: &'a mut State,
    /// Whether every instance is added, whatever its value.
    pub is_naive: bool,
}

impl Round {
    pub fn new(model: Model, mut obligations: Vec<usize>) -> Self {
        obligations.reverse();
        Self { model, unchecked: obligations, walk: None, sampled: Vec::new(), is_suspect: false, is_refined: false }
    }

    /// Adds a batch of instances for each obligation that the model is not known to satisfy.
    pub fn run(&mut self, store: &mut Store, checker: Checker<'_>, budget: &mut Budget) -> Result<(), Exhausted> {
        let Checker { lemmas, bounds, names, state, is_naive } = checker;
        let evaluation = &mut Evaluation::new(store, &self.model, state, budget);
        while let Some(&index) = self.unchecked.last() {
            let batch = LARGEST_BATCH.min(FIRST_BATCH + lemmas.obligations[index].instances.len() / 2);
            let (walk, room) = self.walk.get_or_insert_with(|| (Enumeration::new(0), batch));
            while *room > 0 {
                let block = &lemmas.obligations[index].block;
                let Some(valued) = walk.advance(block, is_naive, evaluation)? else { break };
                let store = &mut *evaluation.store;
                let mut terms = Terms::new();
                for (position, value) in walk.values().into_iter().enumerate() {
                    let at_terms = |store: &mut Store, term| store.substitute(term, &block.vars[..position], &terms);
                    let term = match block.ranges[position] {
                        Range::Point(term) => at_terms(store, term),
                        Range::Interval(low, high) => {
                            let (low, high) = (at_terms(store, low), at_terms(store, high));
                            self.is_refined |= bounds.add_range(store, low, high);
                            let offset = store.numeric(Rational::from(walk.position(position) as i64), Sort::INT);
                            store.add(&[low, offset])
                        }
                        Range::Sort | Range::Members(_) => names.of(store, value, &lemmas.distinguished),
                    };
                    terms.push(term);
                }
                if lemmas.instantiate(store, index, terms, evaluation.budget).is_some() {
                    (*room, self.is_refined) = (*room - 1, true);
                } else {
                    self.is_suspect |= valued.value == Some(Term::FALSE);
                }
            }
            self.sampled.extend((!walk.is_complete).then_some(index));
            self.unchecked.pop();
            self.walk = None;
        }
        Ok(())
    }
}
