//! The literals that stand for bounds.
//!
//! Every constraint is `variable <= threshold` or `variable = threshold`, or the negation of one.
//! The atoms of a variable are sorted by threshold, so those that a new bound decides are adjacent.
//! Two atoms may say the same; propagation then keeps them in step.

use std::ops::{Index, IndexMut};

use tertium_terms::{Rational, define_id};

use super::Arith;
use super::delta::Delta;
use super::form::Var;
use super::implied::LONGEST_DEFINITION;
use super::lemma::{Constraint, Relation};
use super::simplex::Simplex;
use crate::Context;
use crate::sat::Lit;
use crate::theory::Owner;

const TICKS_PER_ATOM: u64 = 30;

define_id! {
    /// A bound with a literal.
    pub struct AtomId;
}

/// What an atom says.
#[derive(PartialEq, Eq)]
pub struct Test {
    pub var: Var,
    pub is_equation: bool,
    /// Whole for an integer variable, and rational in an equation.
    pub threshold: Delta,
}

pub struct Atom {
    pub test: Test,
    pub lit: Lit,
    /// Whether it is an equation that is asserted to be false.
    pub is_denied: bool,
    /// Whether it is an equation with the clause that it holds, or `<`, or `>`.
    pub is_split: bool,
}

/// A constraint in normal form.
pub enum Normal {
    Constant(bool),
    /// The constraint holds when the test has this outcome.
    Test(Test, bool),
}

#[derive(Default)]
pub struct Atoms {
    atoms: Vec<Atom>,
    /// Indexed by the variable of the literal.
    by_literal: Vec<Option<AtomId>>,
    by_var: Vec<Vec<AtomId>>,
    /// For each variable, the slacks with an atom whose short definitions relate it to others.
    users: Vec<Vec<Var>>,
    /// Those that have not been compared with the bounds yet.
    pub fresh: Vec<AtomId>,
}

impl Atoms {
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    pub fn of_literal(&self, lit: Lit) -> Option<AtomId> {
        *self.by_literal.get(lit.var())?
    }

    /// The atoms of a variable, by increasing threshold.
    #[inline]
    pub fn of_var(&self, var: Var) -> &[AtomId] {
        self.by_var.get(var.index()).map_or(&[], Vec::as_slice)
    }

    /// The atoms of a variable with thresholds from `low` to `high`.
    #[inline]
    pub fn between<'a>(
        &'a self,
        var: Var,
        low: Option<&Delta>,
        high: Option<&'a Delta>,
    ) -> impl Iterator<Item = AtomId> + use<'a> {
        let from_low = self.of_var(var)[low.map_or(0, |low| self.rank(var, low))..].iter().copied();
        from_low.take_while(move |&atom| high.is_none_or(|high| self[atom].test.threshold <= *high))
    }

    /// The slacks through whose definitions a bound of `var` may imply something.
    #[inline]
    pub fn users(&self, var: Var) -> &[Var] {
        self.users.get(var.index()).map_or(&[], Vec::as_slice)
    }

    /// The position of the first atom of `var` whose threshold is at least `value`.
    #[inline]
    fn rank(&self, var: Var, value: &Delta) -> usize {
        self.of_var(var).partition_point(|&atom| self[atom].test.threshold < *value)
    }

    fn find(&self, test: &Test) -> Option<&Atom> {
        let from_threshold = self.of_var(test.var)[self.rank(test.var, &test.threshold)..].iter().map(|&id| &self[id]);
        from_threshold.take_while(|atom| atom.test.threshold == test.threshold).find(|atom| atom.test == *test)
    }

    fn insert(&mut self, simplex: &Simplex, test: Test, lit: Lit) {
        let definition = simplex.definition(test.var);
        if self.of_var(test.var).is_empty() && (1..=LONGEST_DEFINITION).contains(&definition.len()) {
            self.users.resize_with(simplex.var_count(), Vec::new);
            definition
                .iter()
                .map(|&(var, _)| var)
                .chain([test.var])
                .for_each(|var| self.users[var.index()].push(test.var));
        }
        let (id, rank) = (AtomId::from_index(self.atoms.len()), self.rank(test.var, &test.threshold));
        self.by_literal.resize(self.by_literal.len().max(lit.var() + 1), None);
        self.by_var.resize_with(self.by_var.len().max(test.var.index() + 1), Vec::new);
        debug_assert!(self.by_literal[lit.var()].is_none());
        self.by_literal[lit.var()] = Some(id);
        self.by_var[test.var.index()].insert(rank, id);
        self.atoms.push(Atom { test, lit, is_denied: false, is_split: false });
        self.fresh.push(id);
    }
}

impl Index<AtomId> for Atoms {
    type Output = Atom;
    #[inline]
    fn index(&self, id: AtomId) -> &Atom {
        &self.atoms[id.index()]
    }
}

impl IndexMut<AtomId> for Atoms {
    #[inline]
    fn index_mut(&mut self, id: AtomId) -> &mut Atom {
        &mut self.atoms[id.index()]
    }
}

impl Arith {
    pub(super) fn normalise(&mut self, Constraint { form, relation }: Constraint) -> Normal {
        if form.is_constant() {
            return Normal::Constant(match relation {
                Relation::NonNegative => !form.constant.is_negative(),
                Relation::Positive => form.constant.is_positive(),
                Relation::Zero => form.constant.is_zero(),
                Relation::NonZero => !form.constant.is_zero(),
            });
        }
        let (factor, primitive) = form.into_primitive();
        let (var, limit) = (self.simplex.var_for(&primitive.summands), -primitive.constant);
        let is_integer = self.simplex.is_integer(var);
        if matches!(relation, Relation::Zero | Relation::NonZero) {
            let outcome = relation == Relation::Zero;
            if is_integer && !limit.is_integer() {
                return Normal::Constant(!outcome);
            }
            return Normal::Test(Test { var, is_equation: true, threshold: limit.into() }, outcome);
        }
        // A lower bound is the negation of an upper bound of the other strictness.
        let is_upper = factor.is_negative();
        let threshold = if (relation == Relation::Positive) == is_upper { Delta::below(limit) } else { limit.into() };
        let threshold = if is_integer { threshold.floor().into() } else { threshold };
        Normal::Test(Test { var, is_equation: false, threshold }, is_upper)
    }

    /// Makes `lit` stand for a constraint.
    pub(super) fn attach(&mut self, cx: &mut Context, constraint: Constraint, lit: Lit) {
        cx.budget.charge(TICKS_PER_ATOM);
        match self.normalise(constraint) {
            Normal::Constant(holds) => cx.add_clause(&[lit.signed(holds)]),
            Normal::Test(test, outcome) => self.atoms.insert(&self.simplex, test, lit.signed(outcome)),
        }
    }

    /// A literal for a constraint. If it is new, the search tries `first_phase` for it first.
    pub(super) fn literal(&mut self, cx: &mut Context, constraint: Constraint, first_phase: bool) -> Lit {
        cx.budget.charge(TICKS_PER_ATOM);
        let (test, outcome) = match self.normalise(constraint) {
            Normal::Constant(holds) => return Lit::TRUE.signed(holds),
            Normal::Test(test, outcome) => (test, outcome),
        };
        if let Some(atom) = self.atoms.find(&test) {
            return atom.lit.signed(outcome);
        }
        let lit = cx.theory_literal(Owner::Arith).signed(!first_phase);
        self.atoms.insert(&self.simplex, test, lit.signed(outcome));
        lit
    }

    /// The least value of `var` that is greater than `threshold`.
    pub(super) fn successor(&self, var: Var, threshold: &Delta) -> Delta {
        let mut next = threshold.clone();
        *if self.simplex.is_integer(var) { &mut next.real } else { &mut next.infinitesimal } += Rational::ONE;
        next
    }
}
