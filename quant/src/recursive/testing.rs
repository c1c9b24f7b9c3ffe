//! Runs the assertions on all the smallest inputs and then on random ones. Most false conjectures
//! fail on one of the first few, long before a heavier engine has been set up.

use fastrand::Rng;
use tertium_terms::{
    Budget, Interpretation, Map, Model, Op, Problem, Reason, Sort, Statistics, Store, Symbol, TICKS_PER_MILLISECOND,
    Table, Terms,
};

use super::sampler::{Choices, Sampler};
use super::{confirms, with_definitions};
use crate::{Engine, Options, Outcome};

/// All the work that testing gets: what it has not found by then, it is unlikely to find.
const TOTAL_TICKS: u64 = 30 * TICKS_PER_MILLISECOND;
const TICKS_PER_TEST: u64 = TICKS_PER_MILLISECOND / 2;
const TICKS_PER_VALUE: u64 = 8;
const TICKS_PER_SETUP: u64 = 40;
/// The number of tests that are counted through before the random ones.
const COUNTED_TESTS: u64 = 48;
/// Counting stops at this size even if there have been fewer tests.
const MAX_COUNTED_SIZE: usize = 4;
const MAX_SIZE: usize = 24;
const MAX_BREADTH: usize = 6;
/// One random constant in this many repeats the one before it, since premises often equate two.
const REPEAT_ODDS: usize = 8;
/// The most points at which a random function differs from its default.
const MAX_POINTS: usize = 6;

/// The testing engine. It never answers `unsat`.
pub struct Testing {
    problem: Problem,
    seed: u64,
    inputs: Option<Inputs>,
    tests: u64,
    spent: u64,
}

struct Inputs {
    symbols: Vec<Symbol>,
    uninterpreted_sorts: Vec<Sort>,
    sampler: Sampler,
    size: usize,
    model: Model,
}

impl Testing {
    /// A search on `problem`.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self { problem, seed: options.seed, inputs: None, tests: 0, spent: 0 }
    }
}

impl Inputs {
    fn new(store: &Store, problem: &Problem) -> Self {
        let subterms = store.subterms(problem.roots());
        let mut uninterpreted_sorts = store.reachable_sorts(subterms.iter().map(|&term| store.sort(term)));
        uninterpreted_sorts.retain(|&sort| store.is_uninterpreted(sort));
        let literals = subterms.into_iter().filter(|&term| store.number(term).is_some()).collect();
        let (symbols, model) = (problem.free_symbols(store), with_definitions(Model::default(), problem));
        Self { symbols, uninterpreted_sorts, sampler: Sampler::new(literals), size: 0, model }
    }

    /// Puts the next input in the model.
    fn draw(&mut self, store: &mut Store) {
        let Self { symbols, uninterpreted_sorts, sampler, size, model } = self;
        for &sort in uninterpreted_sorts.iter() {
            model.set_domain_size(sort, sampler.breadth as u32 + 1);
        }
        let mut latest = Map::default();
        for &symbol in symbols.iter() {
            let (params, result) = (store.symbol(symbol).params.clone(), store.symbol(symbol).result);
            if params.is_empty() {
                let is_repeated = sampler.choices.is_random() && sampler.choices.next(REPEAT_ODDS) == 0;
                let repeated = latest.get(&result).copied().filter(|_| is_repeated);
                let value = repeated.unwrap_or_else(|| sampler.value(store, result, *size));
                latest.insert(result, value);
                model.set_value(symbol, value);
                continue;
            }
            let mut table = Table::constant(sampler.value(store, result, sampler.breadth));
            for _ in 0..if sampler.choices.is_random() { sampler.choices.next(MAX_POINTS + 1) } else { 0 } {
                let args: Terms = params.iter().map(|&param| sampler.value(store, param, sampler.breadth)).collect();
                table.insert(&args, sampler.value(store, result, sampler.breadth));
            }
            model.set(Op::Apply(symbol), Interpretation::Table(table));
        }
    }

    fn advance(&mut self, tests: u64, seed: u64) {
        let sampler = &mut self.sampler;
        if !sampler.choices.is_random() && (tests >= COUNTED_TESTS || self.size >= MAX_COUNTED_SIZE) {
            sampler.choices = Choices::Random(Rng::with_seed(seed));
        }
        if sampler.choices.is_random() {
            // Sizes grow with the number of tests, and small ones keep their turn.
            self.size = 2 + sampler.choices.next((tests.isqrt() as usize).clamp(1, MAX_SIZE));
            sampler.breadth = 1 + sampler.choices.next(self.size.min(MAX_BREADTH));
        } else if !sampler.choices.advance() {
            self.size += 1;
            sampler.breadth = self.size;
        }
    }
}

impl Engine for Testing {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let inputs = self.inputs.get_or_insert_with(|| Inputs::new(store, &self.problem));
        while self.spent < TOTAL_TICKS && (self.tests == 0 || !inputs.symbols.is_empty()) {
            if budget.is_exhausted() {
                return Outcome::OutOfBudget;
            }
            let start = budget.spent();
            inputs.draw(store);
            budget.charge(TICKS_PER_SETUP + TICKS_PER_VALUE * std::mem::take(&mut inputs.sampler.work));
            let is_model =
                budget.overdraw(TICKS_PER_TEST, |budget| confirms(store, &self.problem, &inputs.model, budget));
            self.tests += 1;
            self.spent += budget.spent() - start;
            inputs.advance(self.tests, self.seed);
            if is_model {
                return Outcome::Sat(inputs.model.clone());
            }
        }
        Outcome::GaveUp(Reason::Incomplete("problems that testing does not refute"))
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("testing.tests", self.tests);
    }
}
