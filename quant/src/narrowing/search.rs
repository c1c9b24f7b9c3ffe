//! Narrowing as a theory of the SAT solver.
//!
//! Only an unknown that blocks a goal is worth deciding, and the SAT solver offers no way to choose
//! decisions. So the literals of the unknowns are passive, and the solver decides variables that
//! occur in no clause. Each opens a level, whose first propagation is the real choice. Conflict
//! analysis stops at that choice or later, so the empty variables never enter a clause.

use fastrand::Rng;
use tertium_terms::Budget;
use tertium_theories::sat::{Lit, Search, Theory};

use super::Strategy;
use super::domains::{self, Conflict, Literal, Relation, UnknownId, Why};
use super::goals::{self, Goals};
use super::limits::{Limits, Size};
use super::machine::{self, Machine};
use super::program::Program;

/// The search gives up when its graph, goals and unknowns take this much.
const MAX_BYTES: usize = 128 << 20;
/// The memory for one variable, here and in the SAT solver.
const BYTES_PER_VARIABLE: usize = 400;
/// New passive variables cost a restart, so they are made in growing batches.
const FIRST_POOL: usize = 64;
const LEVEL_OPENERS_PER_BATCH: usize = 16;
const ACTIVITY_GROWTH: f64 = 1.0 / 0.95;
const MAX_ACTIVITY: f64 = 1e100;
/// Propagation that has gone on for this many times the patience of one evaluation may never end.
const PROPAGATION_PATIENCE: u64 = 16;
/// A second conflict of a round is kept as a clause if it has at most this many literals.
const MAX_EXTRA_CLAUSE: usize = 8;
/// A counter may run one step further from zero for each so many ticks of patience.
const TICKS_PER_DRIFT: u64 = 20_000;
/// The backjumps that a random search makes between two restarts.
const DIVE_LENGTH: u64 = 50;
const TICKS_PER_CALLBACK: u64 = 10;

/// Why the theory ended a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// Every goal is met.
    Solved,
    OutOfMemory,
    /// The bounds need a change before the round goes on.
    Dragging,
    /// A random search has stayed long enough in one place.
    Restart,
}

struct Level {
    domains: domains::Mark,
    heap: machine::Mark,
    goals: goals::Mark,
    size: Size,
    admitted: usize,
    imported: usize,
    /// The real choice, if the level is a decision.
    choice: Option<Literal>,
}

pub(super) struct Narrower {
    pub machine: Machine,
    pub limits: Limits,
    goals: Goals,
    levels: Vec<Level>,
    /// The SAT literal of each variable, with some to spare.
    pool: Vec<Lit>,
    variable_of: Vec<Option<u32>>,
    /// The prefix of the SAT trail that the domains have, and the other way round.
    imported: usize,
    exported: usize,
    /// The prefix of the trail that has been counted against the bounds.
    admitted: usize,
    /// What to choose when the next level opens.
    plan: Option<Literal>,
    /// The ticks of propagation since the last decision or conflict.
    effort: u64,
    bump: f64,
    /// Whether a literal has been explained since the last propagation or backjump.
    is_analysing: bool,
    rng: Option<Rng>,
    literals: Vec<Literal>,
    lits: Vec<Lit>,
    pub halt: Option<Halt>,
    pub backjumps: u64,
    pub last_backjump: u64,
    /// For a random search, the count of backjumps at which it starts afresh.
    next_restart: Option<u64>,
}

impl Narrower {
    pub fn new(program: Program, strategy: Strategy, seed: u64) -> Self {
        let mut machine = Machine::new(program);
        Self {
            limits: Limits::new(strategy, &machine.program.shapes, &mut machine.domains),
            goals: Goals::new(&machine),
            machine,
            levels: Vec::new(),
            pool: Vec::new(),
            variable_of: Vec::new(),
            imported: 0,
            exported: 0,
            admitted: 0,
            plan: None,
            effort: 0,
            bump: 1.0,
            is_analysing: false,
            rng: (seed != 0 || strategy == Strategy::Random).then(|| Rng::with_seed(seed)),
            literals: Vec::new(),
            lits: Vec::new(),
            halt: None,
            backjumps: 0,
            last_backjump: u64::MAX,
            next_restart: (strategy == Strategy::Random).then_some(DIVE_LENGTH),
        }
    }

    pub fn lit(&self, literal: Literal) -> Lit {
        self.pool[literal.variable()].signed(literal.is_positive())
    }

    pub fn literal(&self, lit: Lit) -> Option<Literal> {
        Some(Literal::new((*self.variable_of.get(lit.var())?)? as usize, lit.is_positive()))
    }

    /// Gives every variable of the domains a SAT variable.
    pub fn grow_pool(&mut self, search: &mut Search) {
        let needed = self.machine.domains.variable_count();
        if needed <= self.pool.len() {
            return;
        }
        for variable in self.pool.len()..FIRST_POOL.max(needed + needed / 2) {
            let lit = search.new_passive_lit();
            self.variable_of.resize(lit.var() + 1, None);
            self.variable_of[lit.var()] = Some(variable as u32);
            self.pool.push(lit);
        }
    }

    /// Has every open goal evaluated again, as after a bound on patience was raised.
    pub fn wake_goals(&mut self) {
        self.goals.is_wide_awake = true;
    }

    /// Forgets the activities of the unknowns and the values that they had last, so that a random search goes elsewhere.
    pub fn start_afresh(&mut self) {
        self.machine.domains.forget_history();
        self.goals.watches.reorder(&self.machine.domains);
        self.next_restart = Some(self.backjumps + DIVE_LENGTH);
    }

    fn is_under_limits(&self) -> bool {
        self.levels.len() >= self.limits.assumptions().len()
    }

    fn import(&mut self, search: &Search) {
        for &lit in &search.trail()[self.imported..] {
            if let Some(literal) = self.literal(lit)
                && self.machine.domains.value(literal).is_none()
            {
                self.machine.domains.assign(literal, Why::NONE);
            }
        }
    }

    fn export(&mut self, search: &mut Search) {
        self.grow_pool(search);
        for &literal in &self.machine.domains.trail()[self.exported..] {
            if search.value(self.lit(literal)).is_none() {
                search.propagate(self.lit(literal));
            }
        }
        (self.imported, self.exported) = (search.trail().len(), self.machine.domains.trail().len());
    }

    /// Works until there is something for the SAT solver to do.
    fn advance(&mut self, search: &mut Search, budget: &mut Budget) -> Result<(), Conflict> {
        let known = self.machine.domains.trail().len();
        if let Some(choice) = self.levels.last().and_then(|level| level.choice)
            && self.machine.domains.value(choice).is_none()
        {
            self.machine.domains.assign(choice, Why::NONE);
        }
        loop {
            self.machine.domains.propagate()?;
            if self.is_under_limits() {
                self.admit_choices()?;
            } else if !self.levels.is_empty() {
                return Ok(());
            }
            // Learnt clauses are cheaper than evaluation, but each return at level 0 has the SAT
            // solver pass over all its variables.
            if self.machine.domains.trail().len() > known && !self.levels.is_empty() {
                return Ok(());
            } else if self.bytes() > MAX_BYTES {
                self.stop(Halt::OutOfMemory, search);
                return Ok(());
            }
            let (patience, bound) = self.limits.patience();
            if self.goals.is_settled(&self.machine.domains) {
                return self.plan_decision(search);
            } else if self.effort > patience.saturating_mul(PROPAGATION_PATIENCE) {
                return if self.levels.is_empty() { Ok(()) } else { Err(self.out_of_patience()) };
            }
            let start = budget.spent();
            let bound = self.machine.domains.known(bound).filter(|&(holds, _)| holds).map_or(Why::NONE, |(_, why)| why);
            self.machine.max_drift = patience / TICKS_PER_DRIFT;
            let result = self.goals.round(&mut self.machine, (patience, bound), budget);
            self.effort += budget.spent() - start;
            if let Some(conflict) = self.goals.conflicts.pop() {
                return Err(conflict);
            } else if result.is_err() {
                search.stop();
                return Ok(());
            }
        }
    }

    fn stop(&mut self, halt: Halt, search: &mut Search) {
        self.halt = Some(halt);
        search.stop();
    }

    fn bytes(&self) -> usize {
        let domains = &self.machine.domains;
        self.machine.heap.bytes() + self.goals.bytes() + domains.bytes() + domains.variable_count() * BYTES_PER_VARIABLE
    }

    fn admit_choices(&mut self) -> Result<(), Conflict> {
        let Machine { program, domains, .. } = &mut self.machine;
        while let Some(&literal) = domains.trail().get(self.admitted) {
            self.admitted += 1;
            self.limits.admit(&program.shapes, domains, literal)?;
        }
        Ok(())
    }

    /// Rejects the current choices for as long as the bound on patience stands.
    fn out_of_patience(&mut self) -> Conflict {
        let domains = &mut self.machine.domains;
        let limits = self.limits.assumptions().filter(|&limit| domains.value(limit) == Some(true));
        let causes: Vec<Literal> = self.levels.iter().filter_map(|level| level.choice).chain(limits).collect();
        Conflict(causes.into_iter().fold(Why::NONE, |why, cause| domains.union(why, domains.because(cause))))
    }

    /// A clause that excludes the solution that was just found, while the bounds stand.
    pub fn rejection(&mut self) -> Option<Vec<Lit>> {
        let Conflict(why) = self.out_of_patience();
        self.translate(why, false);
        (!self.levels.is_empty()).then(|| self.lits.iter().map(|&lit| !lit).collect())
    }

    fn plan_decision(&mut self, search: &mut Search) -> Result<(), Conflict> {
        let Machine { program, domains, .. } = &mut self.machine;
        match self.goals.watches.most_active_blocker() {
            None if !self.goals.watches.has_open_goal() => self.stop(Halt::Solved, search),
            _ if self.levels.is_empty() => {}
            None => return Err(self.out_of_patience()),
            Some(unknown) => {
                let known = domains.trail().len();
                self.limits.confine(&program.shapes, domains, unknown)?;
                if domains.trail().len() == known {
                    self.plan = Some(self.choice_for(unknown));
                }
            }
        }
        Ok(())
    }

    /// The value that the unknown had last if it is still possible, or else its simplest.
    fn choice_for(&mut self, unknown: UnknownId) -> Literal {
        let Machine { program, domains, .. } = &mut self.machine;
        let phase = domains[unknown].phase;
        if domains[unknown].tag_count == 0 {
            // Each number is half as likely as the one before it.
            let random = self.rng.as_mut().map(|rng| rng.u32(1..).trailing_zeros().into());
            let saved = phase.into_iter().chain(random).find(|&value| domains.is_possible(unknown, value));
            return domains.atom(unknown, Relation::Equal, saved.unwrap_or_else(|| domains.smallest_number(unknown)));
        }
        let order = &program.shapes[domains[unknown].shape].order;
        let start = self.rng.as_mut().map_or(0, |rng| rng.usize(..order.len()));
        let tags = phase.map(|tag| tag as u32).into_iter().chain(order[start..].iter().chain(order).copied());
        let mut literals = tags.map(|tag| domains.tag_literal(unknown, tag));
        literals.find(|&literal| domains.value(literal).is_none()).expect("a blocker has an open constructor")
    }

    /// Puts the literals of an explanation in `lits`, and makes their unknowns more active.
    fn translate(&mut self, why: Why, continues: bool) {
        let domains = &mut self.machine.domains;
        self.literals.clear();
        domains.collect(why, continues, &mut self.literals);
        self.lits.clear();
        for &literal in &self.literals {
            self.lits.push(self.pool[literal.variable()].signed(literal.is_positive()));
            if let Some(unknown) = domains.subject(literal) {
                domains.bump(unknown, self.bump);
            }
        }
    }

    /// Raises the conflict that backjumps furthest, and keeps the short ones among the others.
    fn refute(&mut self, first: Conflict, search: &mut Search) {
        let mut conflicts: Vec<Vec<Lit>> = Vec::new();
        for Conflict(why) in std::mem::take(&mut self.goals.conflicts).into_iter().chain([first]) {
            self.translate(why, false);
            self.limits.note_conflict(&self.literals);
            conflicts.push(self.lits.clone());
        }
        conflicts.sort_by_key(|lits| (lits.iter().map(|&lit| search.level_of(lit)).max(), lits.len()));
        search.conflict(&conflicts[0]);
        for lits in conflicts[1..].iter().filter(|lits| lits.len() <= MAX_EXTRA_CLAUSE) {
            search.add_clause(&lits.iter().map(|&lit| !lit).collect::<Vec<_>>());
        }
    }
}

impl Theory for Narrower {
    fn push_level(&mut self) {
        let choice = self.plan.take().filter(|_| self.is_under_limits());
        let Machine { heap, domains, .. } = &mut self.machine;
        if self.levels.is_empty() {
            // What is forced before any assumption is exempt from the bounds.
            self.admitted = domains.trail().len();
        }
        self.levels.push(Level {
            domains: domains.mark(),
            heap: heap.mark(),
            goals: self.goals.mark(),
            size: self.limits.size,
            admitted: self.admitted,
            imported: self.imported,
            choice,
        });
        (domains.is_provisional, self.effort) = (true, 0);
    }

    fn backtrack(&mut self, level: usize) {
        (self.plan, self.effort, self.is_analysing) = (None, 0, false);
        if level >= self.levels.len() || self.halt == Some(Halt::Solved) {
            return;
        }
        let Machine { heap, domains, .. } = &mut self.machine;
        self.levels[level..].iter().rev().for_each(|undone| heap.pop(undone.heap));
        let Level { domains: domains_mark, goals, size, admitted, imported, .. } = self.levels[level];
        self.levels.truncate(level);
        domains.backtrack(domains_mark);
        self.goals.backtrack(goals, domains);
        (self.limits.size, self.admitted, self.imported) = (size, admitted, imported);
        (domains.is_provisional, self.exported) = (level > 0, domains.trail().len());
        self.backjumps += 1;
        self.bump *= ACTIVITY_GROWTH;
        if self.bump > MAX_ACTIVITY {
            domains.scale_activities(1.0 / MAX_ACTIVITY);
            self.goals.watches.reorder(domains);
            self.bump /= MAX_ACTIVITY;
        }
    }

    fn propagate(&mut self, search: &mut Search, budget: &mut Budget) {
        if self.backjumps > self.last_backjump || self.limits.suspects_negatives() {
            return self.stop(Halt::Dragging, search);
        } else if self.next_restart.is_some_and(|next| self.backjumps > next) {
            return self.stop(Halt::Restart, search);
        }
        (self.plan, self.is_analysing) = (None, false);
        self.import(search);
        let result = self.advance(search, budget);
        self.export(search);
        if let Err(conflict) = result {
            self.refute(conflict, search);
        }
        budget.charge(TICKS_PER_CALLBACK + std::mem::take(&mut self.machine.domains.work));
    }

    fn final_check(&mut self, search: &mut Search, _: &mut Budget) {
        for _ in 0..LEVEL_OPENERS_PER_BATCH {
            search.new_lit();
        }
    }

    fn explain(&mut self, lit: Lit, search: &Search, reasons: &mut Vec<Lit>) {
        let literal = self.literal(lit).expect("only literals of unknowns are propagated");
        if let Some(level) = search.level_of(lit).checked_sub(1).map(|index| &self.levels[index])
            && level.choice == Some(literal)
        {
            return reasons.push(search.trail()[level.imported]);
        }
        // Explanations share most of their literals, and one analysis needs each of them once.
        let continues = std::mem::replace(&mut self.is_analysing, true);
        self.translate(self.machine.domains.reason(literal), continues);
        reasons.extend(&self.lits);
    }
}
