//! Interleaves the engines of a check, on one thread or several.
//!
//! The engine that is furthest behind its share runs next, for a slice that grows with the work
//! done so far: easy problems meet every engine early, and hard ones lose little to switching.
//! On one thread the order depends on ticks alone, so runs repeat exactly.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tertium_quant::induction::Proof;
use tertium_quant::{Engine, Outcome};
use tertium_terms::{Budget, Model, Reason, Statistics, Store, TICKS_PER_MILLISECOND};

use super::Settings;
use super::features::Features;
use super::judge::Judge;
use super::pipeline::{Pipeline, View};
use super::schedule::{ENGINES, Entry};

const SHORTEST_SLICE: u64 = TICKS_PER_MILLISECOND;
const LONGEST_SLICE: u64 = 100 * TICKS_PER_MILLISECOND;
/// A slice is this fraction of what its engine has had so far.
const SLICE_DIVISOR: u64 = 3;
/// What the engines on axioms get before definitions are recovered, which they may make needless.
const HEAD_START: u64 = 3 * TICKS_PER_MILLISECOND;
/// How long the search for `unsat` goes on once a model lacks only a proof of admissibility.
const GRACE: u64 = 300 * TICKS_PER_MILLISECOND;
/// An engine is dropped after this many models that could not be confirmed.
const MAX_REJECTED_MODELS: u32 = 4;

/// The answer to a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Sat,
    Unsat,
    Unknown(Reason),
}

/// Where a running check stands.
#[derive(Clone, Debug)]
pub(crate) struct Progress {
    /// The engine that ran last.
    pub engine: &'static str,
    /// The size or depth that it has reached.
    pub bound: Option<u64>,
    /// The ticks spent on the check so far.
    pub ticks: u64,
    /// The counters of all engines.
    pub statistics: Statistics,
}

/// Receives progress between slices.
pub(super) type Observer = Box<dyn FnMut(&Progress) + Send>;

/// All that a check yields.
pub(super) struct Conclusion {
    pub verdict: Verdict,
    /// The checked model after `sat`; after `unknown`, perhaps a candidate.
    pub model: Option<Model>,
    /// After `unsat`, the positions of the assumptions that suffice for it, once they are known.
    pub core: Option<Vec<usize>>,
    /// After `unsat`, the proof, if the engine that answered writes one.
    pub proof: Option<Proof>,
    /// The engine that answered.
    pub engine: Option<&'static str>,
    pub statistics: Statistics,
    /// The engines that were still running, so that the receiver can choose when to free them.
    pub engines: Vec<Box<dyn Engine>>,
}

impl Conclusion {
    pub fn unknown(reason: Reason) -> Self {
        Self {
            verdict: Verdict::Unknown(reason),
            model: None,
            core: None,
            proof: None,
            engine: None,
            statistics: Statistics::default(),
            engines: Vec::new(),
        }
    }

    pub fn answer(verdict: Verdict, engine: &'static str) -> Self {
        Self { verdict, engine: Some(engine), ..Self::unknown(NO_ENGINE) }
    }

    fn is_definite(&self) -> bool {
        !matches!(self.verdict, Verdict::Unknown(_))
    }

    /// Takes `reason` as the cause of `unknown`, unless a more telling one is known.
    fn note(&mut self, reason: Reason) {
        let rank = |reason: &Reason| match reason {
            Reason::Incomplete(_) => 0,
            Reason::ModelUnconfirmed => 1,
            Reason::Approximation(_) | Reason::PolymorphicRecursion(_) => 2,
            Reason::Timeout | Reason::TickLimit | Reason::MemoryLimit | Reason::Interrupted => 3,
            Reason::NotAdmissible(_) => 4,
            Reason::ModelRefuted(_) => 5,
        };
        if let Verdict::Unknown(known) = &mut self.verdict
            && (rank(&reason) > rank(known) || *known == NO_ENGINE)
        {
            *known = reason;
        }
    }
}

const NO_ENGINE: Reason = Reason::Incomplete("this combination of features");

struct Runner {
    entry: &'static Entry,
    engine: Box<dyn Engine>,
    share: u64,
    spent: u64,
    rejected_models: u32,
}

/// The engines of one thread.
struct Lane {
    runners: Vec<Runner>,
    conclusion: Conclusion,
    /// The tick count at which the lane gives up.
    last_tick: u64,
}

/// Solves the problem of `pipeline`.
pub(super) fn solve(
    store: &mut Store,
    mut pipeline: Pipeline,
    settings: &Settings,
    budget: &mut Budget,
    observer: &mut Option<Observer>,
) -> Conclusion {
    let mut lane = Lane::new(Vec::new());
    let mut features = Features::of(store, pipeline.problem(View::Axioms));
    lane.enlist(&pipeline, View::Axioms, &features, settings);
    if features.quantifiers {
        let judge = Judge { pipeline: &pipeline, settings };
        let head_start = HEAD_START + budget.spent();
        budget.slice(head_start, |budget| lane.run(store, &judge, budget, observer));
        if lane.conclusion.is_definite() {
            return lane.finish();
        }
        if let Err(reason) = pipeline.recover_definitions(store, budget) {
            lane.conclusion.note(reason);
            return lane.finish();
        }
        features = Features::of(store, pipeline.problem(View::Definitions));
    }
    lane.enlist(&pipeline, View::Definitions, &features, settings);
    let judge = Judge { pipeline: &pipeline, settings };
    if settings.jobs > 1 && lane.runners.len() > 1 {
        return race(store, lane, &judge, budget, observer);
    }
    lane.run_to_end(store, &judge, budget, observer)
}

/// Deals the engines to threads with a store each. The store of the winner becomes `store`.
fn race(
    store: &mut Store,
    mut first: Lane,
    judge: &Judge<'_>,
    budget: &mut Budget,
    observer: &mut Option<Observer>,
) -> Conclusion {
    let mut runners = std::mem::take(&mut first.runners);
    runners.sort_by_key(|runner| std::cmp::Reverse(runner.share));
    let mut lanes = vec![first];
    lanes.resize_with(judge.settings.jobs.min(runners.len()), || Lane::new(Vec::new()));
    for runner in runners {
        let lightest = lanes.iter_mut().min_by_key(|lane| lane.runners.iter().map(|other| other.share).sum::<u64>());
        lightest.into_iter().next().expect("there is a first lane").runners.push(runner);
    }
    let settled = Arc::new(AtomicBool::new(false));
    let mut limits = budget.limits().clone();
    limits.interrupts.push(settled.clone());
    let lane_budget = Budget::with_limits(budget.remaining(), limits);
    let run = |lane: Lane, store: &mut Store, observer: &mut Option<Observer>| {
        let mut budget = lane_budget.clone();
        let conclusion = lane.run_to_end(store, judge, &mut budget, observer);
        settled.fetch_or(conclusion.is_definite(), Ordering::Relaxed);
        (conclusion, budget.spent())
    };
    std::thread::scope(|scope| {
        let spawn = |lane: Lane| {
            let mut copy = store.clone();
            scope.spawn(move || (run(lane, &mut copy, &mut None), copy))
        };
        let threads: Vec<_> = lanes.split_off(1).into_iter().map(spawn).collect();
        let (mut best, spent) = run(lanes.remove(0), store, observer);
        budget.charge(spent);
        for thread in threads {
            let ((mut other, spent), copy) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            budget.charge(spent);
            if !best.is_definite() && (other.is_definite() || best.model.is_none() && other.model.is_some()) {
                std::mem::swap(&mut best, &mut other);
                *store = copy;
            }
            best.statistics.merge(&other.statistics);
            best.engines.append(&mut other.engines);
            if let Verdict::Unknown(reason) = other.verdict {
                best.note(reason);
            }
        }
        best
    })
}

impl Lane {
    fn new(runners: Vec<Runner>) -> Self {
        Self { runners, conclusion: Conclusion::unknown(NO_ENGINE), last_tick: u64::MAX }
    }

    fn enlist(&mut self, pipeline: &Pipeline, view: View, features: &Features, settings: &Settings) {
        let is_forced = |entry: &Entry| settings.engines.contains(&entry.name);
        for entry in ENGINES.iter().filter(|entry| entry.view == view) {
            let share = match (entry.share)(features) {
                share if is_forced(entry) => share.max(1),
                share if share > 0 && settings.engines.is_empty() => share,
                _ => continue,
            };
            let engine = (entry.make)(pipeline.problem(view).clone(), &settings.options);
            self.runners.push(Runner { entry, engine, share: share.into(), spent: 0, rejected_models: 0 });
        }
        // Ties go by the table's order, whichever view was enlisted first.
        self.runners.sort_by_key(|runner| ENGINES.iter().position(|entry| entry.name == runner.entry.name));
    }

    fn run_to_end(
        mut self,
        store: &mut Store,
        judge: &Judge<'_>,
        budget: &mut Budget,
        observer: &mut Option<Observer>,
    ) -> Conclusion {
        self.run(store, judge, budget, observer);
        if budget.is_exhausted() {
            self.conclusion.note(budget.exhaustion());
        }
        self.finish()
    }

    /// Runs until there is an answer, no engine is left, or the budget is.
    fn run(&mut self, store: &mut Store, judge: &Judge<'_>, budget: &mut Budget, observer: &mut Option<Observer>) {
        while !self.conclusion.is_definite() && !budget.is_exhausted() && budget.spent() < self.last_tick {
            let behind = |&index: &usize| self.runners[index].spent / self.runners[index].share;
            let Some(index) = (0..self.runners.len()).min_by_key(behind) else { return };
            let runner = &mut self.runners[index];
            let (start, slice) = (budget.spent(), (runner.spent / SLICE_DIVISOR).clamp(SHORTEST_SLICE, LONGEST_SLICE));
            let outcome = budget.slice(slice, |budget| runner.engine.resume(store, budget));
            let (engine, bound) = (runner.entry.name, runner.engine.bound());
            let goes_on = self.hear(index, outcome, store, judge, budget);
            // An engine that returns early still loses its turn.
            self.runners[index].spent += (budget.spent() - start).max(SHORTEST_SLICE);
            if !goes_on && !self.conclusion.is_definite() {
                self.runners.remove(index).engine.report(&mut self.conclusion.statistics);
            }
            if let Some(observer) = observer {
                observer(&Progress { engine, bound, ticks: budget.spent(), statistics: self.statistics() });
            }
        }
    }

    /// Acts on the outcome of a slice, and returns whether its engine goes on.
    fn hear(
        &mut self,
        index: usize,
        outcome: Outcome,
        store: &mut Store,
        judge: &Judge<'_>,
        budget: &mut Budget,
    ) -> bool {
        let runner = &mut self.runners[index];
        let Entry { name, view, .. } = *runner.entry;
        let (answer, objection) = match outcome {
            Outcome::OutOfBudget => return true,
            Outcome::GaveUp(reason) => (Verdict::Unsat, Some(reason)),
            Outcome::Unsat => (Verdict::Unsat, judge.pipeline.approximation(view, |encoding| encoding.preserves_unsat)),
            Outcome::Sat(model) => {
                let ruling = judge.rule(store, view, name, model, budget);
                if !matches!(ruling.objection, Some(Reason::ModelRefuted(_))) {
                    self.conclusion.model = Some(ruling.model);
                }
                (Verdict::Sat, ruling.objection)
            }
        };
        let Some(objection) = objection else {
            self.conclusion.model.take_if(|_| answer == Verdict::Unsat);
            self.conclusion.proof = runner.engine.take_proof();
            (self.conclusion.verdict, self.conclusion.engine) = (answer, Some(name));
            return false;
        };
        runner.rejected_models += 1;
        let may_improve =
            answer == Verdict::Sat && matches!(objection, Reason::ModelUnconfirmed | Reason::Approximation(_));
        match objection {
            Reason::NotAdmissible(_) => self.last_tick = self.last_tick.min(budget.spent() + GRACE),
            Reason::ModelRefuted(_) => self.conclusion.statistics.add("models.refuted", 1),
            _ => {}
        }
        self.conclusion.note(objection);
        may_improve && runner.rejected_models < MAX_REJECTED_MODELS
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = self.conclusion.statistics.clone();
        self.runners.iter().for_each(|runner| runner.engine.report(&mut statistics));
        statistics
    }

    fn finish(self) -> Conclusion {
        let statistics = self.statistics();
        let engines = self.runners.into_iter().map(|runner| runner.engine).collect();
        Conclusion { statistics, engines, ..self.conclusion }
    }
}
