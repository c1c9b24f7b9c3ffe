//! Real and integer arithmetic.
//!
//! Each atom is a bound on one variable of the [simplex](simplex), which keeps the asserted bounds
//! feasible over the rationals during the search. At a full assignment the other conditions are
//! checked in turn: [whole values](integer), disequalities, [products](nonlinear), and that shared
//! terms are equal only where they have to be.
//!
//! Complete for linear real arithmetic. Linear integer arithmetic is never given up, but an
//! unbounded problem may take for ever. Nonlinear arithmetic is incomplete and says so.
//!
//! Invariant: `causes` runs parallel to the bounds of the simplex.

mod atoms;
mod bounds;
mod delta;
mod form;
mod implied;
mod integer;
mod ite;
mod lemma;
mod linearise;
mod nonlinear;
mod queue;
mod sharing;
mod shortcuts;
mod simplex;

use tertium_terms::{Linear, Map, Rational, Statistics, Store, Term};

use crate::sat::{Lit, Search};
use crate::theory::{Effort, TheorySolver};
use crate::{Antecedent, Context, Interrupt, Step};
use atoms::{AtomId, Atoms};
use form::Form;
use integer::Integers;
pub use ite::lift_ites;
use lemma::Lemma;
use linearise::Span;
use nonlinear::{Nonlinear, Verdict};
use queue::VarQueue;
use shortcuts::Shortcuts;
use simplex::{BoundId, Feasibility, Simplex};

/// The heights of the stacks when a decision level opened.
struct Level {
    bounds: usize,
    disequalities: usize,
}

/// The solver for arithmetic.
#[derive(Default)]
pub struct Arith {
    simplex: Simplex,
    causes: Vec<Antecedent>,
    atoms: Atoms,
    /// The equations that are asserted to be false.
    disequalities: Vec<AtomId>,
    levels: Vec<Level>,
    /// The bounds below this count have had their consequences propagated.
    propagated: usize,
    /// The slacks whose definitions have a new bound.
    touched: VarQueue,
    /// The meaning of each leaf and shared term.
    forms: Map<Term, Form>,
    /// The quotient and remainder of each dividend and divisor.
    divisions: Map<(Term, Term), [Form; 2]>,
    /// The if-then-elses whose branches differ only by numbers.
    spans: Map<Term, Span>,
    shared: Vec<(Term, Form)>,
    shortcuts: Shortcuts,
    integers: Integers,
    nonlinear: Nonlinear,
    has_wrong_product: bool,
    conflicts: u64,
}

impl Arith {
    fn antecedents(&self, bounds: &[BoundId]) -> Vec<Antecedent> {
        bounds.iter().map(|bound| self.causes[bound.index()]).collect()
    }

    fn conflict(&mut self, cx: &mut Context, bounds: &[BoundId]) -> Interrupt {
        self.conflicts += 1;
        cx.conflict(&self.antecedents(bounds))
    }

    fn make_feasible(&mut self, cx: &mut Context) -> Step {
        match self.simplex.check(cx.budget)? {
            Feasibility::Feasible => Ok(()),
            Feasibility::Infeasible(bounds) => {
                self.conflicts += 1;
                let causes = self.shortened(cx, &bounds).unwrap_or_else(|| self.antecedents(&bounds));
                Err(cx.conflict(&causes))
            }
        }
    }

    fn add_lemma(&mut self, cx: &mut Context, lemma: Lemma) {
        let premises = cx.explain(&self.antecedents(&lemma.premises));
        let mut clause: Vec<Lit> = premises.into_iter().map(|premise| !premise).collect();
        clause.extend(lemma.alternatives.into_iter().map(|constraint| self.literal(cx, constraint, false)));
        cx.add_clause(&clause);
    }

    fn add_lemmas(&mut self, cx: &mut Context, lemmas: Vec<Lemma>) {
        lemmas.into_iter().for_each(|lemma| self.add_lemma(cx, lemma));
    }

    /// Accepts the assignment, with values that are a model, or adds something that excludes the values.
    fn complete(&mut self, cx: &mut Context) -> Step {
        self.has_wrong_product = false;
        match self.integers.check(&mut self.simplex, cx.budget)? {
            integer::Step::Whole => {}
            integer::Step::Conflict(bounds) => return Err(self.conflict(cx, &bounds)),
            integer::Step::Cuts(cuts) => {
                self.add_lemmas(cx, cuts);
                return Ok(());
            }
            integer::Step::Branch(first) => {
                // The atom may exist with one polarity that is never reported. The tautology asks for both.
                let lit = self.literal(cx, first, true);
                cx.add_clause(&[lit, !lit]);
                return Ok(());
            }
        }
        self.simplex.remove_infinitesimals();
        if !self.nonlinear.is_empty() {
            if !self.respect_disequalities(cx) {
                return Ok(());
            }
            // A solver that preprocesses has the problem to itself, so nothing is gained by giving up early.
            match self.nonlinear.check(&mut self.simplex, cx.state.options.preprocess, cx.budget)? {
                Verdict::Consistent => {}
                Verdict::GaveUp => self.has_wrong_product = true,
                Verdict::Lemmas(lemmas) => {
                    self.add_lemmas(cx, lemmas);
                    return Ok(());
                }
            }
        }
        self.spread_shared_terms(cx)?;
        self.respect_disequalities(cx);
        debug_assert!(self.simplex.is_within_bounds());
        Ok(())
    }
}

impl TheorySolver for Arith {
    fn register_atom(&mut self, cx: &mut Context, atom: Term, lit: Lit) {
        let constraint = self.constraint_of(cx, atom);
        self.attach(cx, constraint, lit);
    }

    fn register_term(&mut self, cx: &mut Context, term: Term) {
        let form = self.form_of(cx, term);
        self.shared.push((term, form));
    }

    fn assert_literal(&mut self, cx: &mut Context, lit: Lit) -> Step {
        self.assert_atom(cx, lit)
    }

    fn assert_equal(&mut self, cx: &mut Context, left: Term, right: Term, because: Antecedent) -> Step {
        let difference = self.form_of(cx, left).minus(&self.form_of(cx, right));
        self.assert_zero(cx, difference, because)
    }

    fn propagate(&mut self, cx: &mut Context) -> Step {
        // Unit propagation is cheaper than pivoting, so it goes first; this is called again after it.
        if self.propagate_bounds(cx)? { Ok(()) } else { self.make_feasible(cx) }
    }

    fn final_check(&mut self, cx: &mut Context, effort: Effort) -> Step {
        self.make_feasible(cx)?;
        let step = match effort {
            Effort::Cheap => self.propagate_equalities(cx),
            Effort::Full => self.complete(cx),
        };
        cx.budget.charge(self.simplex.take_work());
        step
    }

    fn push_level(&mut self) {
        self.levels.push(Level { bounds: self.causes.len(), disequalities: self.disequalities.len() });
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&Level { bounds, disequalities }) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        self.simplex.retract_to(bounds);
        self.causes.truncate(bounds);
        self.propagated = self.propagated.min(bounds);
        self.disequalities.drain(disequalities..).for_each(|atom| self.atoms[atom].is_denied = false);
    }

    fn value(&self, store: &Store, _: &Search, term: Term) -> Option<Rational> {
        if let Some(form) = self.forms.get(&term) {
            return Some(self.simplex.evaluate(form));
        }
        let sum = Linear::of(store, term);
        let leaf_value = |leaf: &Term| Some(self.simplex.evaluate(self.forms.get(leaf)?));
        sum.terms.iter().try_fold(sum.constant, |total, (leaf, weight)| Some(total + weight * leaf_value(leaf)?))
    }

    fn incompleteness(&self) -> Option<&'static str> {
        let too_long = self.nonlinear.has_dropped_product.then_some("very long numbers");
        too_long.or(self.has_wrong_product.then_some("nonlinear arithmetic"))
    }

    fn report(&self, statistics: &mut Statistics) {
        let counters = [
            ("arith.variables", self.simplex.var_count() as u64),
            ("arith.pivots", self.simplex.pivots),
            ("arith.conflicts", self.conflicts),
            ("arith.shortcuts", self.shortcuts.count as u64),
            ("arith.integer-rounds", self.integers.rounds),
            ("arith.nonlinear-rounds", self.nonlinear.rounds),
        ];
        counters.into_iter().filter(|&(_, count)| count > 0).for_each(|(name, count)| statistics.add(name, count));
    }
}
