//! The protocol between a [`Theory`] and batsat. No other module imports batsat.
//!
//! batsat takes a lemma during search without looking at the assignment: it misses the conflict or
//! propagation that the lemma causes, and loses it beside a conflict. So each callback ends in
//! exactly one of these steps:
//! 1. raise a conflict, unless it is wholly at level 0, which is recorded as `unsat` here;
//! 2. hand over the queued clauses that have two literals or more and are true or have two open ones;
//! 3. propagate the queued clauses that are unit, which step 2 hands over in the next callback.
//!
//! Clauses of one literal are never handed over above level 0: [`Search`] propagates them again
//! after each backjump. The theory is called only while no clause waits.

use batsat::{Callbacks, SolverInterface, SolverOpts, TheoryArg, lbool};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tertium_terms::{Budget, Exhausted};

use super::search::{Branching, Clause};
use super::{Lit, SatAnswer, Search, Theory};

/// Conflicts of a theory never raise batsat's limit on learnt clauses, so it starts high.
const MIN_LEARNT_LIMIT: i32 = 8000;
/// A short conflict of a theory is kept as a clause, which then propagates. batsat never deletes
/// such a clause, so their number is limited.
const MAX_KEPT_LENGTH: usize = 8;
const MAX_KEPT_CONFLICTS: usize = 30_000;
/// Variables made during a solve get no phase saving. A batch of at least this many, that is also
/// a large share of the trail, pays for a restart in which it is made properly.
const RESTART_BATCH: usize = 32;
const RESTART_TRAIL_SHARE: usize = 8;

/// How many variables or clauses are handed over between two looks at the clock.
const LOAD_BATCH: usize = 1 << 12;

const TICKS_PER_CALLBACK: u64 = 6;
const TICKS_PER_ASSIGNMENT: u64 = 11;
const TICKS_PER_BACKJUMP: u64 = 400;
const TICKS_PER_VARIABLE: u64 = 8;
const TICKS_PER_CLAUSE: u64 = 15;

fn to_core(lit: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.var() as u32), lit.is_positive())
}

fn from_core(lit: batsat::Lit) -> Lit {
    Lit::from_index(lit.idx() as usize)
}

struct StopFlag(Arc<AtomicBool>);

impl Callbacks for StopFlag {
    fn stop(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A batsat solver, at level 0 between calls.
pub(super) struct Core {
    solver: batsat::Solver<StopFlag>,
    stop: Arc<AtomicBool>,
    /// The prefix of batsat's trail that `Search` has seen, now and where each level began.
    imported: usize,
    level_starts: Vec<usize>,
    buffer: Vec<batsat::Lit>,
}

impl Core {
    pub(super) fn new(restart_unit: u16) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let options = SolverOpts {
            min_learnts_lim: MIN_LEARNT_LIMIT,
            restart_first: restart_unit.into(),
            ..SolverOpts::default()
        };
        let solver = batsat::Solver::new(options, StopFlag(stop.clone()));
        Self { solver, stop, imported: 0, level_starts: Vec::new(), buffer: Vec::new() }
    }

    /// Conflicts, decisions and propagations so far.
    pub(super) fn counters(&self) -> [u64; 3] {
        [self.solver.num_conflicts(), self.solver.num_decisions(), self.solver.num_propagations()]
    }

    pub(super) fn failed_assumptions(&self) -> impl Iterator<Item = Lit> {
        self.solver.unsat_core().iter().map(|&lit| !from_core(lit))
    }

    /// Solves from level 0. After `Sat`, `search` and `theory` are left at the last level.
    pub(super) fn solve(
        &mut self,
        search: &mut Search,
        theory: &mut dyn Theory,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> SatAnswer {
        let assumptions: Vec<batsat::Lit> = assumptions.iter().map(|&lit| to_core(lit)).collect();
        search.wants_stop = false;
        loop {
            if self.load(search, budget).is_err() {
                return SatAnswer::Stopped;
            }
            if search.is_unsat {
                return SatAnswer::Unsat;
            }
            self.stop.store(false, Ordering::Relaxed);
            let Self { solver, stop, imported, level_starts, buffer } = self;
            let reasons = Vec::new();
            let mut bridge =
                Bridge { search, theory, budget, stop, imported, level_starts, buffer, reasons, keeps_model: false };
            let result = solver.solve_limited_preserving_trail_th(&mut bridge, &assumptions);
            bridge.keeps_model = result == lbool::TRUE;
            solver.pop_model(&mut bridge);
            search.is_unsat |= !solver.is_ok();
            if search.is_unsat || result == lbool::FALSE {
                return SatAnswer::Unsat;
            } else if result == lbool::TRUE {
                return SatAnswer::Sat;
            } else if search.wants_stop {
                return SatAnswer::Stopped;
            }
        }
    }

    /// Hands over everything that waits, at level 0. After an interrupt, the rest goes on waiting.
    fn load(&mut self, search: &mut Search, budget: &mut Budget) -> Result<(), Exhausted> {
        drain_unless_stopped(&mut search.new_vars, TICKS_PER_VARIABLE, budget, |&branching| {
            let phase = if branching == Branching::AlwaysFalse { lbool::FALSE } else { lbool::UNDEF };
            self.solver.new_var(phase, branching != Branching::Never);
        })?;
        for implication in std::mem::take(&mut search.undone) {
            search.restore(implication);
        }
        search.is_unsat |= std::mem::take(&mut search.has_conflict);
        for &unit in &search.trail[search.exported..] {
            search.is_unsat |= !self.add_clause(&[unit]);
        }
        search.exported = search.trail.len();
        drain_unless_stopped(&mut search.queue, TICKS_PER_CLAUSE, budget, |clause| {
            search.is_unsat |= !self.add_clause(clause);
        })
    }

    /// Returns false if the clauses now have no model.
    fn add_clause(&mut self, clause: &[Lit]) -> bool {
        self.buffer.clear();
        self.buffer.extend(clause.iter().map(|&lit| to_core(lit)));
        self.solver.add_clause_reuse(&mut self.buffer)
    }
}

fn drain_unless_stopped<T>(
    items: &mut Vec<T>,
    ticks_each: u64,
    budget: &mut Budget,
    mut take: impl FnMut(&T),
) -> Result<(), Exhausted> {
    let mut taken = 0;
    for batch in items.chunks(LOAD_BATCH) {
        if taken > 0 && budget.is_stopped() {
            items.drain(..taken);
            return Err(Exhausted);
        }
        batch.iter().for_each(&mut take);
        budget.charge(ticks_each * batch.len() as u64);
        taken += batch.len();
    }
    *items = Vec::new();
    Ok(())
}

struct Bridge<'a> {
    search: &'a mut Search,
    theory: &'a mut dyn Theory,
    budget: &'a mut Budget,
    stop: &'a AtomicBool,
    imported: &'a mut usize,
    level_starts: &'a mut Vec<usize>,
    buffer: &'a mut Vec<batsat::Lit>,
    reasons: Vec<Lit>,
    /// Hides batsat's last backjump, so that the model stays readable.
    keeps_model: bool,
}

impl Bridge<'_> {
    fn callback(&mut self, core: &mut TheoryArg, is_final: bool) {
        self.import(core);
        if !self.search.undone.is_empty() || !self.search.queue.is_empty() {
            for implication in std::mem::take(&mut self.search.undone) {
                self.search.restore(implication);
            }
            if self.flush(core) {
                return;
            }
        }
        if self.budget.spend(TICKS_PER_CALLBACK).is_err() {
            self.search.stop();
        } else if is_final {
            self.theory.final_check(self.search, self.budget);
        } else {
            self.theory.propagate(self.search, self.budget);
        }
        if self.search.wants_stop {
            self.stop.store(true, Ordering::Relaxed);
        }
        if self.search.wants_stop || self.search.has_progress() {
            self.search.wants_callback = false;
            if !self.flush(core) {
                Self::force_callback(core);
            }
        }
    }

    fn import(&mut self, core: &TheoryArg) {
        let fresh = &core.model()[*self.imported..];
        self.budget.charge(TICKS_PER_ASSIGNMENT * fresh.len() as u64);
        for &lit in fresh {
            let lit = from_core(lit);
            if self.search.value(lit).is_none() {
                self.search.assign(lit);
            }
        }
        *self.imported = core.model().len();
        self.search.exported = self.search.trail.len();
    }

    /// batsat drops a tautology, but calls again before it decides or answers.
    fn force_callback(core: &mut TheoryArg) {
        core.add_theory_lemma(&[to_core(Lit::TRUE), to_core(Lit::FALSE)]);
    }

    /// Leaves batsat's search, to come back at level 0 unless the answer is known.
    fn leave(&mut self, core: &mut TheoryArg) {
        self.stop.store(true, Ordering::Relaxed);
        Self::force_callback(core);
    }

    /// Takes one step of the protocol. Returns whether batsat will call again.
    fn flush(&mut self, core: &mut TheoryArg) -> bool {
        let batch = self.search.new_vars.len();
        let is_large = batch >= RESTART_BATCH.max(self.search.trail.len() / RESTART_TRAIL_SHARE);
        if is_large || self.search.new_vars.contains(&Branching::Never) {
            if std::mem::take(&mut self.search.has_conflict) {
                self.search.queue.push(Clause::from_slice(&self.search.conflict));
            }
            self.leave(core);
            return true;
        }
        self.budget.charge(TICKS_PER_VARIABLE * batch as u64);
        for _ in self.search.new_vars.drain(..) {
            core.mk_new_lit();
        }
        let has_added = !self.search.has_conflict && !self.search.queue.is_empty() && self.add_clauses(core);
        let has_propagated = self.search.exported < self.search.trail.len();
        for &lit in &self.search.trail[self.search.exported..] {
            core.propagate(to_core(lit));
        }
        self.search.exported = self.search.trail.len();
        let has_conflict = std::mem::take(&mut self.search.has_conflict);
        if has_conflict {
            self.raise_conflict(core);
        }
        has_added || has_propagated || has_conflict
    }

    fn raise_conflict(&mut self, core: &mut TheoryArg) {
        self.buffer.clear();
        let search = &mut *self.search;
        self.buffer.extend(search.conflict.iter().filter(|&&lit| search.level_of(lit) > 0).map(|&lit| to_core(lit)));
        if self.buffer.is_empty() {
            search.is_unsat = true;
            self.leave(core);
        } else {
            let is_kept = self.buffer.len() <= MAX_KEPT_LENGTH && search.kept_conflicts < MAX_KEPT_CONFLICTS;
            search.kept_conflicts += usize::from(is_kept);
            core.raise_conflict(self.buffer, is_kept);
        }
    }

    /// Hands over the queued clauses that batsat can watch; if there are none, makes the others
    /// true or finds a conflict. Returns whether any was handed over.
    fn add_clauses(&mut self, core: &mut TheoryArg) -> bool {
        let mut queue = std::mem::take(&mut self.search.queue);
        self.budget.charge(TICKS_PER_CLAUSE * queue.len() as u64);
        let mut has_added = false;
        queue.retain_mut(|clause| {
            if !self.search.simplify(clause) {
                return false;
            }
            let mut open = (0..clause.len()).filter(|&index| self.search.value(clause[index]) != Some(false));
            let Some(first) = open.next() else { return true };
            if open.next().is_none() {
                clause.swap(0, first);
                if !self.search.is_true(clause[0]) || clause.len() == 1 {
                    return true;
                }
                self.search.imply(clause.clone());
            }
            self.buffer.clear();
            self.buffer.extend(clause.iter().map(|&lit| to_core(lit)));
            core.add_theory_lemma(self.buffer);
            has_added = true;
            false
        });
        if !has_added {
            self.make_true(&mut queue);
        }
        self.search.queue = queue;
        has_added
    }

    /// Propagates clauses of which only the first literal may be other than false.
    fn make_true(&mut self, queue: &mut Vec<Clause>) {
        let search = &mut *self.search;
        queue.retain(|clause| {
            if clause.first().is_none_or(|&lit| search.value(lit) == Some(false)) {
                search.conflict(&clause.iter().map(|&lit| !lit).collect::<Clause>());
                return true;
            }
            search.imply(clause.clone());
            clause.len() > 1
        });
    }
}

impl batsat::Theory for Bridge<'_> {
    fn partial_check(&mut self, core: &mut TheoryArg) {
        self.callback(core, false);
    }

    fn final_check(&mut self, core: &mut TheoryArg) {
        self.callback(core, true);
    }

    fn create_level(&mut self) {
        self.level_starts.push(*self.imported);
        self.search.push_level();
        self.theory.push_level();
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.level_starts.len() - count;
        *self.imported = self.level_starts[level];
        self.level_starts.truncate(level);
        if !self.keeps_model {
            self.budget.charge(TICKS_PER_BACKJUMP);
            self.search.backtrack(level);
            self.theory.backtrack(level);
        }
    }

    fn n_levels(&self) -> usize {
        self.level_starts.len()
    }

    fn explain_propagation(&mut self, lit: batsat::Lit) -> &[batsat::Lit] {
        let lit = from_core(lit);
        self.buffer.clear();
        if let Some(others) = self.search.implying_literals(lit) {
            self.buffer.extend(others.iter().map(|&other| to_core(!other)));
        } else {
            self.reasons.clear();
            self.theory.explain(lit, self.search, &mut self.reasons);
            debug_assert!(self.reasons.iter().all(|&reason| self.search.position(reason) < self.search.position(lit)));
            self.buffer.extend(self.reasons.iter().map(|&reason| to_core(reason)));
        }
        self.budget.charge(self.buffer.len() as u64 * TICKS_PER_ASSIGNMENT);
        self.buffer
    }
}
