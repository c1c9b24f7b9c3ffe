//! The ground solver and the instantiator together: a search for a refutation.

use tertium_terms::{Budget, Reason, Rewriter, Statistics, Store, Term};
use tertium_theories::{Answer, Extension, Ground, Interrupt, Verdict, View};

use super::Strategy;
use super::instantiator::{Effort, Instantiator};
use super::normal::is_universal;

/// After a round without instances, the theories get this many full assignments to reach a final
/// check before the bound rises without them.
const PATIENCE: u32 = 8;

/// How a search for a refutation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refutation {
    /// The formulas have no model.
    Refuted,
    /// No instance is left to try. The formulas may or may not have a model.
    Saturated,
    /// The budget ran out; the search can be resumed.
    OutOfBudget,
}

/// A resumable search for a refutation of closed formulas.
pub struct Refuter {
    unread: Vec<Term>,
    ground: Ground,
    hook: Hook,
    /// See [`Strategy::focus`].
    focus: u32,
}

struct Hook {
    instantiator: Instantiator,
    /// The full assignments since the last lemma.
    idle: u32,
    is_saturated: bool,
}

impl Refuter {
    /// A search on the conjunction of `formulas`.
    pub fn new(formulas: Vec<Term>, strategy: Strategy) -> Self {
        let hook = Hook { instantiator: Instantiator::new(strategy), idle: 0, is_saturated: false };
        Self { unread: formulas, ground: Ground::new(), hook, focus: strategy.focus }
    }

    /// Searches on.
    pub fn refute(&mut self, store: &mut Store, budget: &mut Budget) -> Refutation {
        self.read(store, budget);
        while !self.hook.is_saturated {
            match self.ground.check_with(store, &[], budget, &mut self.hook) {
                Answer::Unsat => return Refutation::Refuted,
                Answer::OutOfBudget => return Refutation::OutOfBudget,
                // An assignment is also accepted when it satisfies the last lemmas already.
                Answer::Sat | Answer::Unknown(_) => {}
            }
        }
        Refutation::Saturated
    }

    /// Gives the universal conjuncts of new formulas to the instantiator, and the rest to the ground solver.
    fn read(&mut self, store: &mut Store, budget: &mut Budget) {
        let mut rewriter = Rewriter::default();
        let goal = self.unread.iter().rposition(|&formula| formula != Term::TRUE && !is_universal(store, formula));
        for (position, formula) in std::mem::take(&mut self.unread).into_iter().enumerate() {
            let formula = rewriter.rewrite_charging(store, formula, budget);
            for conjunct in store.conjuncts(formula) {
                if is_universal(store, conjunct) {
                    self.hook.instantiator.add_axiom(conjunct);
                    continue;
                }
                if self.focus > 0 {
                    let generation = if Some(position) == goal { 0 } else { self.focus };
                    self.hook.instantiator.set_generation(store, self.ground.egraph(), conjunct, generation);
                }
                self.ground.assert(conjunct);
            }
        }
    }

    /// The bound that the cost of instances has reached.
    pub fn bound(&self) -> u32 {
        self.hook.instantiator.bound()
    }

    /// Adds the counters of the search.
    pub fn report(&self, statistics: &mut Statistics) {
        self.hook.instantiator.report(statistics);
        self.ground.report(statistics);
    }
}

impl Hook {
    /// Runs a round, and returns whether it added a lemma.
    fn round(&mut self, view: &mut View<'_>, effort: Effort) -> Result<bool, Interrupt> {
        view.budget.spend(0)?;
        let lemmas = self.instantiator.round(view, effort);
        for lemma in &lemmas {
            if view.budget.is_stopped() {
                return Err(Interrupt::OutOfBudget);
            }
            let formula = lemma.formula(view.store);
            view.add_lemma(formula);
        }
        self.idle = u32::from(lemmas.is_empty());
        if lemmas.is_empty() {
            view.budget.spend(0)?;
        }
        Ok(!lemmas.is_empty())
    }
}

impl Extension for Hook {
    fn full_assignment(&mut self, view: &mut View<'_>) -> Result<Verdict, Interrupt> {
        match self.idle {
            0 => drop(self.round(view, Effort::Current)?),
            PATIENCE.. => drop(self.round(view, Effort::Deeper)?),
            _ => self.idle += 1,
        }
        Ok(Verdict::Continue)
    }

    fn final_check(&mut self, view: &mut View<'_>) -> Result<Verdict, Interrupt> {
        self.is_saturated = !self.round(view, Effort::Deeper)?;
        Ok(if self.is_saturated { Verdict::GiveUp(Reason::Incomplete("quantifiers")) } else { Verdict::Continue })
    }
}
