//! The loop of the flat engine: solve within the bounds, add the instances that the candidate
//! falsifies, and raise a bound when the solver blames it.
//!
//! A piece with few instances has them all from the start. The others get those that a candidate
//! falsifies, in bounded batches, until those rounds have cost as much as all instances would.

use tertium_terms::{Budget, Exhausted, Model, Reason, Statistics, Store, TICKS_PER_MILLISECOND};
use tertium_theories::sat::SatAnswer;

use super::candidate::Candidate;
use super::clause::{Clause, Clauses};
use super::encoding::Encoding;
use super::piece::Piece;
use super::scan::{Plan, Scan};
use super::split::{Part, Splitter};
use super::symmetry::{Pins, herbrand_subsorts};
use crate::Outcome;

/// What an instance is taken to cost, for making it and for carrying it through later solves.
const TICKS_PER_INSTANCE: u64 = 80;
/// A clause gets this many instances in a round, and half as many more as it has had.
const FIRST_BATCH: u64 = 16;
const LARGEST_BATCH: u64 = 20_000;
/// The size of the encoding, in literals of about 6 bytes, at which the search gives up.
const MAX_SIZE: u64 = 50_000_000;
/// A generous estimate of what an instance adds to that size, with the cells that it makes.
const SIZE_PER_INSTANCE: u64 = 40;
/// The least that a hasty search spends on one set of bounds before it skips them.
const MIN_PATIENCE: u64 = 20 * TICKS_PER_MILLISECOND;
const PATIENCE_PER_LITERAL: u64 = 10;
/// The SAT solver counts assignments, whose cost here grows with the size for each variable. Its
/// ticks count once more for each multiple of this, up to the limit.
const SIZE_PER_SLOWDOWN: u64 = 30;
const MAX_SLOWDOWN: u64 = 4;
/// The most work for turning a candidate into a model.
const MODEL_TICKS: u64 = 300 * TICKS_PER_MILLISECOND;

pub const TOO_LARGE: Reason = Reason::Incomplete("finite models of this size");

/// How sizes are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Each size is refuted before the next is tried.
    Patient,
    /// Constants are kept apart wherever that is harmless, and a size that resists is skipped.
    /// Refuting a size that is too small often means proving a pigeonhole principle.
    Hasty,
}

impl Strategy {
    /// A piece gets all its missing instances at once if they are no more than this. The hasty
    /// search passes through many sizes, so it waits for instances to be needed.
    fn few_instances(self) -> u64 {
        match self {
            Self::Patient => 256,
            Self::Hasty => 2,
        }
    }
}

/// A whole clause, as candidates are checked against it.
struct Rule {
    clause: Clause,
    parts: Vec<Part>,
    plan: Option<Plan>,
    /// How many false instances it has had.
    violations: u64,
}

/// A check of one candidate against all rules.
struct Check {
    candidate: Candidate,
    rule: usize,
    /// The scan of that rule, and how many more instances it may add.
    scan: Option<(Scan, u64)>,
    /// The pieces that got instances.
    refined: Vec<usize>,
}

pub struct Search {
    strategy: Strategy,
    encoding: Encoding,
    rules: Vec<Rule>,
    pieces: Vec<Piece>,
    /// The heads that occur in rules; the others link pieces.
    head_count: usize,
    /// The pieces with queued instances.
    unflushed: Vec<usize>,
    check: Option<Check>,
    /// The domains that were last too small.
    blamed: Vec<usize>,
    round_ticks: u64,
    /// The ticks that the SAT solver has had since the bounds changed.
    solving_ticks: u64,
    rounds: u64,
    /// All ticks so far.
    pub spent: u64,
}

impl Search {
    pub fn new(mut problem: Clauses, strategy: Strategy, budget: &mut Budget) -> Result<Self, Exhausted> {
        let apart = if strategy == Strategy::Hasty { herbrand_subsorts(&problem) } else { Vec::new() };
        let pins = Pins::choose(&problem, &apart);
        let head_count = problem.heads.len();
        let (mut splitter, mut rules) = (Splitter::default(), Vec::new());
        for clause in problem.clauses.iter().filter_map(|clause| pins.apply(clause)).collect::<Vec<_>>() {
            let parts = splitter.split(&mut problem, &clause, budget)?;
            rules.push(Rule { clause, parts, plan: None, violations: 0 });
        }
        let encoding = Encoding::new(problem, &pins);
        let pieces = splitter.pieces.into_iter().map(|clause| Piece::new(clause, &encoding)).collect();
        let mut search = Self {
            strategy,
            encoding,
            rules,
            pieces,
            head_count,
            unflushed: Vec::new(),
            check: None,
            blamed: Vec::new(),
            round_ticks: 0,
            solving_ticks: 0,
            rounds: 0,
            spent: 0,
        };
        (0..search.pieces.len()).for_each(|piece| search.cover_if_cheap(piece));
        Ok(search)
    }

    pub fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        loop {
            let start = budget.spent();
            let step = self.step(store, budget);
            self.round_ticks += budget.spent() - start;
            self.spent += budget.spent() - start;
            match step {
                Ok(None) => {}
                Ok(Some(outcome)) => return outcome,
                Err(Exhausted) => return Outcome::OutOfBudget,
            }
        }
    }

    fn step(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Outcome>, Exhausted> {
        if self.encoding.size > MAX_SIZE {
            return Ok(Some(Outcome::GaveUp(TOO_LARGE)));
        }
        if let Some(&piece) = self.unflushed.last() {
            self.pieces[piece].flush(&mut self.encoding, budget)?;
            self.unflushed.pop();
            self.round_ticks = 0;
            return Ok(None);
        }
        let Some(mut check) = self.check.take() else { return self.solve(budget) };
        if let Err(exhausted) = self.refine(&mut check, budget) {
            self.check = Some(check);
            return Err(exhausted);
        }
        if check.refined.is_empty() {
            return Ok(Some(
                self.model(&check.candidate, store, budget).map_or(Outcome::GaveUp(TOO_LARGE), Outcome::Sat),
            ));
        }
        let share = std::mem::take(&mut self.round_ticks) / check.refined.len() as u64;
        for piece in check.refined {
            self.pieces[piece].debt += share;
            self.cover_if_cheap(piece);
        }
        Ok(None)
    }

    fn model(&self, candidate: &Candidate, store: &mut Store, budget: &mut Budget) -> Result<Model, Exhausted> {
        budget.overdraw(MODEL_TICKS, |budget| candidate.to_model(&self.encoding, store, budget))
    }

    fn solve(&mut self, budget: &mut Budget) -> Result<Option<Outcome>, Exhausted> {
        budget.spend(0)?;
        let patience = match self.strategy {
            Strategy::Hasty if !self.blamed.is_empty() => MIN_PATIENCE + PATIENCE_PER_LITERAL * self.encoding.size,
            _ => u64::MAX,
        };
        let (assumptions, start) = (self.encoding.assumptions(), budget.spent());
        let slowdown =
            MAX_SLOWDOWN.min(1 + self.encoding.size / self.encoding.sat.var_count() as u64 / SIZE_PER_SLOWDOWN);
        let left = patience.saturating_sub(self.solving_ticks).min(budget.remaining());
        let answer = budget.slice(left.div_ceil(slowdown), |budget| self.encoding.sat.solve(&assumptions, budget));
        budget.charge((slowdown - 1) * (budget.spent() - start));
        self.solving_ticks += budget.spent() - start;
        match answer {
            SatAnswer::Stopped if self.solving_ticks < patience => return Err(Exhausted),
            SatAnswer::Stopped => self.grow(budget),
            SatAnswer::Unsat => {
                self.blamed = self.encoding.blamed_domains();
                if self.blamed.is_empty() {
                    return Ok(Some(Outcome::Unsat));
                }
                self.grow(budget);
            }
            SatAnswer::Sat => {
                let candidate = Candidate::read(&self.encoding, self.head_count, budget);
                for (phase, &default) in self.encoding.phases.iter_mut().zip(&candidate.defaults) {
                    *phase = default == 1;
                }
                self.rounds += 1;
                self.check = Some(Check { candidate, rule: 0, scan: None, refined: Vec::new() });
            }
        }
        Ok(None)
    }

    fn grow(&mut self, budget: &mut Budget) {
        self.encoding.sat.forget_model();
        self.encoding.grow_smallest(&self.blamed, budget);
        budget.charge(self.pieces.len() as u64 * 2);
        (0..self.pieces.len()).for_each(|piece| self.cover_if_cheap(piece));
        self.solving_ticks = 0;
    }

    fn cover_if_cheap(&mut self, index: usize) {
        let piece = &mut self.pieces[index];
        let missing = piece.missing(&self.encoding);
        let room = MAX_SIZE.saturating_sub(self.encoding.size) / SIZE_PER_INSTANCE;
        if missing > 0 && missing <= (self.strategy.few_instances() + piece.debt / TICKS_PER_INSTANCE).min(room) {
            piece.cover(&self.encoding);
            self.unflushed.push(index);
        }
    }

    /// Adds a batch of false instances for each rule that has some.
    fn refine(&mut self, check: &mut Check, budget: &mut Budget) -> Result<(), Exhausted> {
        let Self { rules, pieces, encoding, .. } = self;
        while let Some(Rule { clause, parts, plan, violations }) = rules.get_mut(check.rule) {
            budget.spend(2 * parts.len() as u64)?;
            if parts.iter().any(|(piece, _)| pieces[*piece].missing(encoding) > 0) {
                let plan = plan.get_or_insert_with(|| Plan::new(clause, budget));
                let batch = LARGEST_BATCH.min(FIRST_BATCH + *violations / 2);
                let (scan, room) = check.scan.get_or_insert_with(|| (Scan::new(clause, plan, &check.candidate), batch));
                while *room > 0 && scan.advance(clause, plan, &check.candidate, budget)? {
                    (*room, *violations) = (*room - 1, *violations + 1);
                    for (piece, origins) in parts.iter() {
                        let values = origins.iter().map(|&var| scan.values[var]).collect();
                        if pieces[*piece].add(values, encoding, budget)
                            && !check.refined.iter().rev().take(parts.len()).any(|known| known == piece)
                        {
                            check.refined.push(*piece);
                        }
                    }
                }
            }
            (check.rule, check.scan) = (check.rule + 1, None);
        }
        Ok(())
    }

    pub fn largest_bound(&self) -> u64 {
        self.encoding.largest_bound().into()
    }

    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("flat.instances", self.pieces.iter().map(|piece| piece.instances).sum());
        statistics.add("flat.cells", self.encoding.cells.len() as u64);
        statistics.add("flat.rounds", self.rounds);
        self.encoding.sat.report(statistics);
    }
}
