//! The interface of the theories that have a solver of their own: arithmetic and bit-vectors.
//!
//! The encoder walks below their operators and takes care of every foreign subterm, so a solver
//! treats whatever it does not interpret as a variable. Solvers never talk to each other: they hear
//! of the e-graph's merges, and `model` compares their values.

use tertium_terms::{Exhausted, Rational, Sort, Statistics, Store, Term};

use crate::arith::Arith;
use crate::bitvec::BitVec;
use crate::sat::{Lit, Search};
use crate::{Antecedent, Context};

/// Why a step of reasoning was cut short.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Interrupt {
    /// A conflict was recorded by [`Context::conflict`]; the search will backtrack.
    Conflict,
    /// The budget ran out; the search will start again from level 0.
    OutOfBudget,
}

impl From<Exhausted> for Interrupt {
    fn from(_: Exhausted) -> Self {
        Self::OutOfBudget
    }
}

/// The outcome of a step of reasoning.
pub type Step = Result<(), Interrupt>;

/// How hard a final check should try.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Effort {
    /// Only what is quick and sure to end.
    Cheap,
    /// Everything. Making no progress accepts the assignment.
    Full,
}

/// The theories that have a solver.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Owner {
    Arith,
    BitVec,
}

impl Owner {
    /// The theory that gives values to a sort.
    pub(crate) fn of_sort(store: &Store, sort: Sort) -> Option<Self> {
        if sort.is_numeric() { Some(Self::Arith) } else { store.bit_width(sort).map(|_| Self::BitVec) }
    }

    fn new_solver(self) -> Box<dyn TheorySolver> {
        match self {
            Self::Arith => Box::<Arith>::default(),
            Self::BitVec => Box::<BitVec>::default(),
        }
    }
}

/// A decision procedure for the atoms over some sorts. Registrations come at any level and are
/// permanent; those that a solver's own call causes come after that call.
pub(crate) trait TheorySolver: Send {
    /// Announces a comparison or equality, and the literal, of either sign, that stands for it.
    fn register_atom(&mut self, cx: &mut Context, atom: Term, lit: Lit);

    /// Announces a term that the e-graph shares. Bit-vectors also get every `ToNat` term.
    fn register_term(&mut self, cx: &mut Context, term: Term);

    /// A literal of this theory is true, and some clause needs it to be. Never out of budget.
    fn assert_literal(&mut self, cx: &mut Context, lit: Lit) -> Step;

    /// The e-graph has merged two shared terms, other than by their atom. Never out of budget.
    fn assert_equal(&mut self, cx: &mut Context, left: Term, right: Term, because: Antecedent) -> Step;

    /// Called at each fixpoint of unit propagation and congruence closure.
    fn propagate(&mut self, cx: &mut Context) -> Step;

    /// Called on a full assignment.
    fn final_check(&mut self, cx: &mut Context, effort: Effort) -> Step;

    fn push_level(&mut self);

    /// Undoes the levels above `level`, of which there is at least one.
    fn backtrack(&mut self, level: usize);

    /// The value of a term, which is exact after a full check that made no progress. `None` for a
    /// variable that nothing constrains.
    fn value(&self, store: &Store, search: &Search, term: Term) -> Option<Rational>;

    /// What the latest full check could not decide.
    fn incompleteness(&self) -> Option<&'static str>;

    fn report(&self, statistics: &mut Statistics);
}

/// The solvers, each made when it is first needed.
#[derive(Default)]
pub(crate) struct Solvers {
    slots: [Option<Box<dyn TheorySolver>>; 2],
    level: usize,
}

impl Solvers {
    pub(crate) fn get_mut(&mut self, owner: Owner) -> &mut dyn TheorySolver {
        &mut **self.slots[owner as usize].get_or_insert_with(|| {
            let mut solver = owner.new_solver();
            (0..self.level).for_each(|_| solver.push_level());
            solver
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Box<dyn TheorySolver>> {
        self.slots.iter().flatten()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Box<dyn TheorySolver>> {
        self.slots.iter_mut().flatten()
    }

    /// The current value of a number or bit-vector, if a solver constrains it.
    pub(crate) fn value(&self, store: &Store, search: &Search, term: Term) -> Option<Rational> {
        self.slots[Owner::of_sort(store, store.sort(term))? as usize].as_ref()?.value(store, search, term)
    }

    pub(crate) fn push_level(&mut self) {
        self.level += 1;
        self.iter_mut().for_each(|solver| solver.push_level());
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        if level < self.level {
            self.level = level;
            self.iter_mut().for_each(|solver| solver.backtrack(level));
        }
    }
}
