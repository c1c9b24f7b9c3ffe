//! The assignment, and the requests that wait for the SAT core.
//!
//! `Search` mirrors the core's trail and buffers new variables, clauses, propagations and
//! conflicts, so its users need not care whether a solve is running or at which level it is.
//!
//! Invariant: the trail holds every literal that the core had assigned when the current callback
//! began, followed by those propagated since.

use smallvec::SmallVec;

use super::Lit;

pub(super) type Clause = SmallVec<[Lit; 4]>;

/// The `implication` of a variable that no late clause assigned.
const NO_IMPLICATION: u32 = u32::MAX;

/// How a variable is decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branching {
    SavedPhase,
    AlwaysFalse,
    Never,
}

#[derive(Clone, Copy)]
struct Assigned {
    level: u32,
    position: u32,
    implication: u32,
}

/// A clause that was already unit, in its first literal, when it was added. The core's watches
/// miss such a clause until the search goes below `ready_level`, so it is propagated from here.
pub(super) struct Implication {
    clause: Clause,
    ready_level: usize,
    assigned_level: usize,
}

/// The current assignment of a [`Sat`](super::Sat) solver, and the means to extend its problem.
pub struct Search {
    /// Indexed by literal.
    values: Vec<Option<bool>>,
    assigned: Vec<Assigned>,
    pub(super) trail: Vec<Lit>,
    level_starts: Vec<usize>,
    /// The core knows this prefix of the trail.
    pub(super) exported: usize,
    /// For each variable that the core lacks, how it is decided.
    pub(super) new_vars: Vec<Branching>,
    pub(super) queue: Vec<Clause>,
    /// Sorted by `assigned_level`.
    implications: Vec<Implication>,
    /// Implications whose literal was unassigned while their premises still hold.
    pub(super) undone: Vec<Implication>,
    /// A clause that is false, if `has_conflict`.
    pub(super) conflict: Vec<Lit>,
    pub(super) has_conflict: bool,
    /// How many conflicts the core was asked to keep as clauses.
    pub(super) kept_conflicts: usize,
    pub(super) wants_callback: bool,
    pub(super) wants_stop: bool,
    pub(super) is_unsat: bool,
}

impl Search {
    pub(super) fn new() -> Self {
        let mut search = Self {
            values: Vec::new(),
            assigned: Vec::new(),
            trail: Vec::new(),
            level_starts: Vec::new(),
            exported: 0,
            new_vars: Vec::new(),
            queue: Vec::new(),
            implications: Vec::new(),
            undone: Vec::new(),
            conflict: Vec::new(),
            has_conflict: false,
            kept_conflicts: 0,
            wants_callback: false,
            wants_stop: false,
            is_unsat: false,
        };
        let truth = search.new_lit();
        search.assign(truth);
        search
    }

    /// A new variable, decided false the first time.
    pub fn new_lit(&mut self) -> Lit {
        self.new_var(Branching::SavedPhase)
    }

    /// A new variable that is never decided, so a model may leave it and its clauses open.
    /// Making one during a solve costs a restart.
    pub fn new_passive_lit(&mut self) -> Lit {
        self.new_var(Branching::Never)
    }

    /// Has the newest variable always decided false, whatever value it had last.
    pub(crate) fn fix_newest_phase(&mut self) {
        self.new_vars.last_mut().into_iter().for_each(|branching| *branching = Branching::AlwaysFalse);
    }

    fn new_var(&mut self, branching: Branching) -> Lit {
        self.new_vars.push(branching);
        self.values.extend([None, None]);
        self.assigned.push(Assigned { level: 0, position: 0, implication: NO_IMPLICATION });
        Lit::positive(self.assigned.len() - 1)
    }

    /// The number of variables; every [`Lit::var`] is below it.
    #[inline]
    pub fn var_count(&self) -> usize {
        self.assigned.len()
    }

    /// Adds a permanent clause. It may be empty, unit, or false under the assignment.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.queue.push(Clause::from_slice(clause));
    }

    /// The value of a literal, if it is assigned.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    /// Whether the literal is assigned true.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Some(true)
    }

    /// Whether the literal is true at level 0, and so for good.
    #[inline]
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    /// The number of open decision levels, those of assumptions included.
    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// The level of an assigned literal.
    #[inline]
    pub fn level_of(&self, lit: Lit) -> usize {
        self.assigned[lit.var()].level as usize
    }

    /// Where an assigned literal, or its negation, is on the trail.
    #[inline]
    pub fn position(&self, lit: Lit) -> usize {
        self.assigned[lit.var()].position as usize
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// In a callback, makes an unassigned literal true. [`Theory::explain`](super::Theory::explain)
    /// may be asked for its reason.
    #[inline]
    pub fn propagate(&mut self, lit: Lit) {
        assert!(self.value(lit).is_none(), "only an unassigned literal can be propagated");
        self.assign(lit);
    }

    /// In a callback, reports that these true literals cannot all hold. The first report counts.
    pub fn conflict(&mut self, antecedents: &[Lit]) {
        debug_assert!(antecedents.iter().all(|&lit| self.is_true(lit)));
        if !std::mem::replace(&mut self.has_conflict, true) {
            self.conflict.clear();
            self.conflict.extend(antecedents.iter().map(|&lit| !lit));
        }
    }

    /// In a callback, ends the solve with [`SatAnswer::Stopped`](super::SatAnswer::Stopped).
    pub fn stop(&mut self) {
        self.wants_stop = true;
    }

    /// In a callback, asks for another one before the next decision or answer.
    pub fn request_callback(&mut self) {
        self.wants_callback = true;
    }

    /// Whether this callback has done something that makes the search go on.
    pub fn has_progress(&self) -> bool {
        self.has_conflict
            || self.wants_callback
            || self.exported < self.trail.len()
            || !self.queue.is_empty()
            || !self.new_vars.is_empty()
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit) {
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        let (level, position) = (self.level() as u32, self.trail.len() as u32);
        self.assigned[lit.var()] = Assigned { level, position, implication: NO_IMPLICATION };
        self.trail.push(lit);
    }

    pub(super) fn push_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        for lit in self.trail.drain(start..) {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
        }
        self.level_starts.truncate(level);
        self.exported = self.exported.min(start);
        self.undone.retain(|implication| implication.ready_level <= level);
        while let Some(implication) = self.implications.pop_if(|last| last.assigned_level > level) {
            if implication.ready_level <= level {
                self.undone.push(implication);
            }
        }
    }

    /// Drops repeated literals and those false at level 0. Returns whether the clause says anything.
    pub(super) fn simplify(&self, clause: &mut Clause) -> bool {
        clause.retain(|lit| !self.is_fixed(!*lit));
        clause.sort_unstable();
        clause.dedup();
        !clause.iter().any(|&lit| self.is_fixed(lit)) && clause.windows(2).all(|pair| pair[0] != !pair[1])
    }

    /// Makes a clause true by its first literal; all the others are false.
    pub(super) fn imply(&mut self, clause: Clause) {
        let ready_level = clause[1..].iter().map(|&lit| self.level_of(lit)).max().unwrap_or(0);
        self.restore(Implication { clause, ready_level, assigned_level: 0 });
    }

    pub(super) fn restore(&mut self, mut implication: Implication) {
        let lit = implication.clause[0];
        match self.value(lit) {
            Some(true) => {}
            Some(false) => {
                let antecedents: Clause = implication.clause.iter().map(|&lit| !lit).collect();
                self.conflict(&antecedents);
            }
            None => {
                self.assign(lit);
                self.assigned[lit.var()].implication = self.implications.len() as u32;
            }
        }
        if self.level() > 0 {
            implication.assigned_level = self.level();
            self.implications.push(implication);
        }
    }

    /// The false literals of the late clause that assigned `lit`, if one did.
    pub(super) fn implying_literals(&self, lit: Lit) -> Option<&[Lit]> {
        let implication = self.implications.get(self.assigned[lit.var()].implication as usize)?;
        Some(&implication.clause[1..])
    }
}
