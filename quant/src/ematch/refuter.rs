//! The ground solver and the instantiator together: a search for a refutation.

use tertium_terms::{Budget, Map, Reason, Rewriter, Statistics, Store, Term};
use tertium_theories::{Answer, Extension, Ground, Interrupt, Verdict, View};

use super::Strategy;
use super::instantiator::{Effort, Instantiator, Lemma};
use super::normal::is_universal;

/// After a round without instances, the theories get this many full assignments to reach a final
/// check before the bound rises without them.
const PATIENCE: u32 = 8;
/// The cost of rewriting one subterm.
const TICKS_PER_SUBTERM: u64 = 20;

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
    /// The formulas that the ground solver was given.
    ground_formulas: Vec<Term>,
    ground: Ground,
    hook: Hook,
    focus: u32,
}

struct Hook {
    instantiator: Instantiator,
    lemmas: Vec<Lemma>,
    /// The full assignments since the last lemma.
    idle: u32,
    is_saturated: bool,
}

impl Refuter {
    /// A search on the conjunction of `formulas`.
    pub fn new(formulas: Vec<Term>, strategy: Strategy) -> Self {
        let hook = Hook { instantiator: Instantiator::new(strategy), lemmas: Vec::new(), idle: 0, is_saturated: false };
        Self { unread: formulas, ground_formulas: Vec::new(), ground: Ground::new(), hook, focus: strategy.focus }
    }

    /// Adds a formula. The instances made so far are kept.
    pub fn assert(&mut self, formula: Term) {
        self.unread.push(formula);
    }

    /// Searches on.
    pub fn refute(&mut self, store: &mut Store, budget: &mut Budget) -> Refutation {
        self.read(store, budget);
        self.hook.is_saturated = false;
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
            let formula = rewriter.rewrite(store, formula);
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
                self.ground_formulas.push(conjunct);
            }
        }
        budget.charge(TICKS_PER_SUBTERM * rewriter.work());
    }

    /// The ground solver, whose last assignment is a candidate model after saturation.
    pub fn ground(&mut self) -> &mut Ground {
        &mut self.ground
    }

    /// All lemmas so far, oldest first.
    pub fn lemmas(&self) -> &[Lemma] {
        &self.hook.lemmas
    }

    /// After a refutation, lemmas that suffice for it, oldest first. They are all the lemmas if the
    /// budget does not allow to find fewer.
    pub fn used_lemmas(&self, store: &mut Store, budget: &mut Budget) -> Vec<Lemma> {
        let mut ground = Ground::new();
        self.ground_formulas.iter().for_each(|&formula| ground.assert(formula));
        let mut switches = Vec::new();
        for lemma in self.lemmas() {
            let (switch, formula) = (store.fresh_constant("used", tertium_terms::Sort::BOOL), lemma.formula(store));
            ground.assert(store.implies(switch, formula));
            switches.push(switch);
        }
        if ground.check(store, &switches, budget) != Answer::Unsat {
            return self.lemmas().to_vec();
        }
        let positions: Map<Term, usize> = switches.into_iter().zip(0..).collect();
        let mut used: Vec<usize> = ground.failed_assumptions().iter().map(|switch| positions[switch]).collect();
        used.sort_unstable();
        used.into_iter().map(|position| self.lemmas()[position]).collect()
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
            let formula = lemma.formula(view.store);
            view.add_lemma(formula);
        }
        self.lemmas.extend(&lemmas);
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
