//! Rounds of instantiation over the quantifiers that an assignment relies on.

use std::collections::VecDeque;

use tertium_terms::{Budget, Exhausted, Map, Op, Rewriter, Sort, Statistics, Store, Term, Terms};
use tertium_theories::{Context, EGraph};

use super::Strategy;
use super::body::Scene;
use super::enumerate::Universe;
use super::index::{Index, TICKS_PER_ENTRY};
use super::normal::{Clause, as_universal, normalize};
use super::rule::{Demand, Instance, Rule};
use super::triggers::Frequencies;

/// The cost of normalising a formula, for each of its subterms.
const TICKS_PER_READ_SUBTERM: u64 = 100;
/// The cost of choosing and compiling the triggers of a clause, for each of its subterms.
const TICKS_PER_COMPILED_SUBTERM: u64 = 150;
/// The cost of giving one term its generation.
const TICKS_PER_NEW_TERM: u64 = 5;
/// A round makes at most this many instances, or one for every few relevant terms if that is more.
const BATCH: usize = 300;
const TERMS_PER_INSTANCE: usize = 8;

/// A brief round takes about this many ticks, and so many more for each relevant term.
const BRIEF_TICKS: u64 = 50_000;
const BRIEF_TICKS_PER_TERM: u64 = 100;

/// A consequence of a quantified formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lemma {
    /// A quantifier or its negation.
    pub premise: Term,
    /// An instance of one of the clauses of the premise, or its body with new constants.
    pub conclusion: Term,
    /// Whether the premise was given as an axiom.
    is_unconditional: bool,
}

impl Lemma {
    /// The formula to give to the ground solver.
    pub fn formula(&self, store: &mut Store) -> Term {
        if self.is_unconditional { self.conclusion } else { store.implies(self.premise, self.conclusion) }
    }
}

/// How hard a round tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Only instances within the present bound on cost.
    Current,
    /// The bound rises until there is an instance, or there can be none.
    Deeper,
}

/// A universal formula that has been met.
struct Universal {
    premise: Term,
    is_axiom: bool,
    /// Positions in [`Instantiator::rules`].
    rules: std::ops::Range<usize>,
}

/// Instantiates quantifiers against the e-graph of one ground solver, which must not pop a scope.
pub struct Instantiator {
    strategy: Strategy,
    rewriter: Rewriter,
    index: Index,
    frequencies: Frequencies,
    unread_axioms: VecDeque<Term>,
    universals: Vec<Universal>,
    /// For each quantifier or negated quantifier met, its position in `universals` if it is universal.
    known: Map<Term, Option<usize>>,
    axioms: Vec<usize>,
    rules: Vec<Rule>,
    /// The clauses that are to become the next rules, with their generations.
    uncompiled: VecDeque<(Clause, u32)>,
    inhabitants: Map<Sort, Term>,
    bound: u32,
    instance_count: u64,
    enumerated_count: u64,
}

impl Instantiator {
    /// An instantiator that knows no quantifier yet.
    pub fn new(strategy: Strategy) -> Self {
        Self {
            strategy,
            rewriter: Rewriter::default(),
            index: Index::default(),
            frequencies: Frequencies::default(),
            unread_axioms: VecDeque::new(),
            universals: Vec::new(),
            known: Map::default(),
            axioms: Vec::new(),
            rules: Vec::new(),
            uncompiled: VecDeque::new(),
            inhabitants: Map::default(),
            bound: 1,
            instance_count: 0,
            enumerated_count: 0,
        }
    }

    /// Adds a closed `forall`, or negated `exists`, that holds whatever the ground solver assigns.
    pub fn add_axiom(&mut self, formula: Term) {
        self.unread_axioms.push_back(formula);
    }

    /// Makes the terms of a ground formula count as of this generation, unless they have a lower one.
    pub(super) fn set_generation(&mut self, store: &Store, egraph: &EGraph, formula: Term, generation: u32) {
        self.index.introduce(store, egraph, formula, generation);
    }

    /// The bound on the cost of instances.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// Adds the counters of instantiation.
    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("ematch.rounds", self.index.round().into());
        statistics.add("ematch.clauses", self.rules.len() as u64);
        statistics.add("ematch.instances", self.instance_count);
        statistics.add("ematch.enumerated", self.enumerated_count);
    }

    /// The next lemmas for a full assignment. The caller must add them all. If there are none after
    /// [`Effort::Deeper`], the strategy is not brief and the budget is not exhausted, there never will
    /// be for this assignment.
    pub fn round(&mut self, context: &mut Context<'_>, effort: Effort) -> Vec<Lemma> {
        self.index.rebuild(context);
        let (store, egraph, budget) = context.parts();
        budget.charge(TICKS_PER_ENTRY * self.index.entries().len() as u64);
        let mut lemmas = Vec::new();
        if let Ok(active) = self.activate(store, budget, &mut lemmas)
            && lemmas.is_empty()
        {
            self.instantiate(store, egraph, budget, &active, effort, &mut lemmas);
        }
        lemmas.retain(|(lemma, _)| lemma.conclusion != Term::TRUE);
        for &(lemma, generation) in &lemmas {
            budget.charge(TICKS_PER_NEW_TERM * self.index.introduce(store, egraph, lemma.conclusion, generation));
        }
        lemmas.into_iter().map(|(lemma, _)| lemma).collect()
    }

    /// Reads the quantifiers that are new. Returns the universals that hold in this round.
    fn activate(
        &mut self,
        store: &mut Store,
        budget: &mut Budget,
        lemmas: &mut Vec<(Lemma, u32)>,
    ) -> Result<Vec<usize>, Exhausted> {
        while let Some(axiom) = self.unread_axioms.pop_front() {
            let universal = self.read(store, axiom, true, 0, lemmas);
            self.axioms.extend(universal);
            budget.spend(TICKS_PER_READ_SUBTERM * store.subterms([axiom]).len() as u64)?;
        }
        let mut active = Vec::new();
        for position in 0..self.index.quantifiers().len() {
            let entry = self.index.quantifiers()[position];
            let Some(truth) = self.index.truth(entry) else { continue };
            let premise = store.signed(self.index.term(entry), truth);
            if !self.known.contains_key(&premise) {
                self.read(store, premise, false, self.index.generation(entry), lemmas);
                budget.spend(TICKS_PER_READ_SUBTERM * store.subterms([premise]).len() as u64)?;
            }
            active.extend(self.known[&premise].filter(|&universal| !self.universals[universal].is_axiom));
        }
        // Triggers are chosen only now, when the frequencies of symbols are known.
        while let Some((clause, generation)) = self.uncompiled.pop_front() {
            let size = store.subterms(clause.literals.iter().copied()).len() as u64;
            self.rules.push(Rule::new(store, &mut self.index, clause, &self.frequencies, generation));
            budget.spend(TICKS_PER_COMPILED_SUBTERM * size)?;
        }
        active.extend(&self.axioms);
        Ok(active)
    }

    /// Skolemises a quantified formula, or splits it into clauses and returns its position.
    fn read(
        &mut self,
        store: &mut Store,
        premise: Term,
        is_axiom: bool,
        generation: u32,
        lemmas: &mut Vec<(Lemma, u32)>,
    ) -> Option<usize> {
        let lemma = |conclusion| Lemma { premise, conclusion, is_unconditional: is_axiom };
        let Some(mut universal) = as_universal(store, premise) else {
            if self.strategy.skolemises {
                lemmas.push((lemma(self.skolemize(store, premise)), generation));
            }
            self.known.insert(premise, None);
            return None;
        };
        for hint in &mut universal.hints {
            *hint = self.rewriter.rewrite(store, *hint);
        }
        universal.hints.retain(|&hint| self.strategy.trusts_patterns || store.op(hint) != Op::Pattern);
        let first = self.rules.len() + self.uncompiled.len();
        for clause in normalize(store, &mut self.rewriter, universal) {
            if clause.vars.is_empty() {
                let formula = clause.to_formula(store);
                lemmas.push((lemma(self.rewriter.rewrite(store, formula)), generation));
                continue;
            }
            if is_axiom {
                self.frequencies.add(store, &clause);
            }
            self.uncompiled.push_back((clause, generation));
        }
        self.known.insert(premise, Some(self.universals.len()));
        self.universals.push(Universal { premise, is_axiom, rules: first..self.rules.len() + self.uncompiled.len() });
        Some(self.universals.len() - 1)
    }

    fn skolemize(&mut self, store: &mut Store, existential: Term) -> Term {
        let (quantifier, positive) = store.strip_not(existential);
        let Some(binder) = store.binder(quantifier) else { return existential };
        let constants: Terms = binder
            .vars
            .iter()
            .map(|&var| store.fresh_constant(&store.var_name(var).clone(), store.sort(var)))
            .collect();
        let body = store.substitute(binder.body, &binder.vars, &constants);
        let body = store.signed(body, positive);
        self.rewriter.rewrite(store, body)
    }

    fn instantiate(
        &mut self,
        store: &mut Store,
        egraph: &EGraph,
        budget: &mut Budget,
        active: &[usize],
        effort: Effort,
        lemmas: &mut Vec<(Lemma, u32)>,
    ) {
        let Self { strategy, rewriter, index, universals, rules, inhabitants, .. } = self;
        let brief = BRIEF_TICKS + BRIEF_TICKS_PER_TERM * index.entries().len() as u64;
        let last_tick = if strategy.is_brief { budget.spent() + brief } else { u64::MAX };
        let scene = Scene { store, rewriter, egraph, index, budget };
        let mut sweep = Sweep { scene, last_tick, universals, rules, active, lemmas, instances: Vec::new() };
        let room = BATCH.max(index.entries().len() / TERMS_PER_INSTANCE);
        let matching = |sweep: &mut Sweep<'_, '_>, bound: u32| {
            sweep.over_rules(|scene, rule, instances| {
                rule.instantiate(scene, &Demand { strategy, bound, room }, instances)
            });
        };
        matching(&mut sweep, self.bound);
        if sweep.is_fruitless() {
            sweep.over_rules(|scene, rule, instances| rule.revisit(scene, instances));
        }
        let mut universe = None;
        while effort == Effort::Deeper && sweep.is_fruitless() {
            let waiting = active.iter().flat_map(|&universal| &sweep.rules[universals[universal].rules.clone()]);
            let is_saturated = waiting.filter_map(|rule| rule.next_bound(strategy)).next().is_none();
            self.bound += 1;
            let before = sweep.instances.len();
            let (bound, mut has_more) = (self.bound, !is_saturated);
            sweep.over_rules(|scene, rule, instances| {
                let Some(delay) = strategy.enumeration_delay(rule.has_total_trigger, is_saturated) else { return };
                has_more |= bound.checked_sub(delay + rule.generation).is_none_or(|lead| {
                    let universe = universe.get_or_insert_with(|| Universe::new(scene));
                    universe.enumerate(scene, rule, lead, inhabitants, instances)
                });
            });
            self.enumerated_count += (sweep.instances.len() - before) as u64;
            matching(&mut sweep, bound);
            if !has_more || sweep.scene.budget.is_exhausted() {
                break;
            }
        }
        self.instance_count += sweep.instances.len() as u64;
    }
}

/// Passes over the active rules in one round.
struct Sweep<'a, 'scene> {
    scene: Scene<'scene>,
    /// No rule is visited once the budget has recorded this many ticks.
    last_tick: u64,
    universals: &'a [Universal],
    rules: &'a mut [Rule],
    active: &'a [usize],
    instances: Vec<Instance>,
    lemmas: &'a mut Vec<(Lemma, u32)>,
}

impl Sweep<'_, '_> {
    /// Lets each active rule add instances, as long as the budget lasts.
    fn over_rules(&mut self, mut visit: impl FnMut(&mut Scene<'_>, &mut Rule, &mut Vec<Instance>)) {
        for universal in self.active.iter().map(|&position| &self.universals[position]) {
            let start = self.instances.len();
            for rule in &mut self.rules[universal.rules.clone()] {
                if self.scene.budget.spent() > self.last_tick {
                    break;
                }
                visit(&mut self.scene, rule, &mut self.instances);
            }
            for &Instance { formula: conclusion, generation } in &self.instances[start..] {
                let lemma = Lemma { premise: universal.premise, conclusion, is_unconditional: universal.is_axiom };
                self.lemmas.extend((conclusion != Term::TRUE).then_some((lemma, generation)));
            }
            self.scene.budget.charge(1);
            if self.scene.budget.is_stopped() {
                return;
            }
        }
    }

    /// Whether there is no lemma yet, and budget to look for one.
    fn is_fruitless(&mut self) -> bool {
        self.lemmas.is_empty() && !self.scene.budget.is_stopped()
    }
}
