//! Model-based instantiation, complete for the essentially uninterpreted fragment (Ge and de Moura).
//!
//! A ground model is completed to total functions, and each universal formula on which it relies is
//! searched for a counterexample. A counterexample is taken from the instantiation sets if one is
//! there, so that in the fragment only finitely many instances are ever made. When no formula has a
//! counterexample, the completed model is a model of the problem.
//!
//! Quantifiers without uninterpreted symbols over their variables go to [`cegqi`](crate::cegqi).

mod complete;
mod domain;
mod hints;
mod inline;
mod oracle;
#[cfg(test)]
mod tests;

use tertium_terms::{Budget, Model, Problem, Reason, Rewriter, Set, Sort, Statistics, Store, Term, Terms};

pub use oracle::SolverOracle;

use self::complete::{TICKS_PER_ENTRY, complete};
use self::domain::GroundTerms;
use self::hints::Hints;
use self::inline::inline;
use crate::cegqi::{Arena, Level, Stop, Valuation, is_interpreted};
use crate::ematch::{Expansion, as_universal, boundaries, normalize};
use crate::{Engine, Outcome};

/// The cost of the passes over a quantifier in each check, for each of its subterms.
const TICKS_PER_CHECKED_SUBTERM: u64 = 20;
/// The cost of splitting a quantifier into clauses, for each of its subterms.
const TICKS_PER_NORMALISED_SUBTERM: u64 = 100;

/// The engine for models over infinite sorts.
pub struct Mbqi {
    stage: Stage,
    search: Search,
}

enum Stage {
    Unread(Problem),
    Expanding(Expansion),
    Searching(Expansion),
}

#[derive(Default)]
struct Search {
    root: Level,
    rewriter: Rewriter,
    /// The proxy literals that are implied by the lemmas already asserted for them.
    reduced: Set<Term>,
    /// The negated proxies whose formula is a clause in normal form.
    normal: Set<Term>,
    instances: Set<Term>,
    hints: Hints,
    /// The real terms just above which a guard changes.
    upper_ends: Vec<Term>,
    /// A constant for each uninterpreted sort, so that its domain has a named element.
    inhabitants: Vec<Term>,
    round: Option<Round>,
    round_count: u64,
}

/// The check of one candidate model.
struct Round {
    model: Model,
    terms: GroundTerms,
    /// The proxy literals that remain to be checked.
    unchecked: Vec<Term>,
    /// Whether a lemma excludes the model.
    is_refuted: bool,
    /// Whether some literal could be neither confirmed nor refuted.
    is_doubtful: bool,
}

impl Mbqi {
    /// An engine for `problem`, whose definitions count as axioms.
    pub fn new(problem: Problem) -> Self {
        Self { stage: Stage::Unread(problem), search: Search::default() }
    }

    fn run(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Model>, Stop> {
        loop {
            match &mut self.stage {
                Stage::Unread(problem) => {
                    let axioms = problem.definitions.iter().map(|definition| definition.axiom(store));
                    let formulas: Vec<Term> = problem.assertions.iter().copied().chain(axioms).collect();
                    self.stage = Stage::Expanding(Expansion::new(store, &formulas));
                }
                Stage::Expanding(expansion) => {
                    expansion.run(store, &mut self.search.rewriter, budget)?;
                    self.search.start(store, &expansion.assertions, budget);
                    self.stage = Stage::Searching(expansion.clone());
                }
                Stage::Searching(expansion) => {
                    let mut model = self.search.run(store, budget)?;
                    if let Some(model) = &mut model {
                        expansion.macros.iter().for_each(|definition| model.define(definition));
                    }
                    return Ok(model);
                }
            }
        }
    }
}

impl Engine for Mbqi {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        match self.run(store, budget) {
            Ok(Some(model)) => Outcome::Sat(model),
            Ok(None) => Outcome::Unsat,
            Err(Stop::Exhausted) => Outcome::OutOfBudget,
            Err(Stop::Undecided) => Outcome::GaveUp(Reason::Incomplete("quantifiers over infinite sorts")),
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("mbqi.rounds", self.search.round_count);
        statistics.add("mbqi.instances", self.search.instances.len() as u64 + self.search.root.lemma_count);
    }
}

impl Search {
    fn assert(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) {
        self.root.assert(&mut Arena { store, rewriter: &mut self.rewriter, domains: None }, formula, budget);
    }

    fn start(&mut self, store: &mut Store, assertions: &[Term], budget: &mut Budget) {
        let subterms = store.subterms(assertions.iter().copied());
        let sorts: Vec<Sort> =
            subterms.iter().filter(|&&term| store.is_var(term)).map(|&var| store.sort(var)).collect();
        let mut sorts = store.reachable_sorts(sorts);
        sorts.retain(|&sort| store.is_uninterpreted(sort));
        self.inhabitants = sorts.into_iter().map(|sort| store.fresh_constant("element", sort)).collect();
        assertions.iter().for_each(|&assertion| self.assert(store, assertion, budget));
    }

    fn run(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Model>, Stop> {
        loop {
            let mut round = match self.round.take() {
                Some(round) => round,
                None => match self.root.propose(store, &[], budget)? {
                    Some(model) => self.begin_round(store, model, budget)?,
                    None => return Ok(None),
                },
            };
            while let Some(&literal) = round.unchecked.last() {
                match self.check(store, &round, literal, budget) {
                    Ok(holds) => round.is_refuted |= !holds,
                    Err(Stop::Undecided) => round.is_doubtful = true,
                    Err(Stop::Exhausted) => {
                        self.round = Some(round);
                        return Err(Stop::Exhausted);
                    }
                }
                round.unchecked.pop();
            }
            if !round.is_refuted {
                return if round.is_doubtful { Err(Stop::Undecided) } else { Ok(Some(round.model)) };
            }
        }
    }

    fn begin_round(&mut self, store: &mut Store, mut model: Model, budget: &mut Budget) -> Result<Round, Stop> {
        self.round_count += 1;
        let mut valuation = Valuation::new(&model, budget);
        let upper_ends = self.upper_ends.iter().map(|&end| valuation.value(store, end)).collect::<Result<_, _>>()?;
        budget.spend(TICKS_PER_ENTRY * complete(store, &mut model, &self.hints, &upper_ends) as u64)?;
        let mut valuation = Valuation::new(&model, budget);
        let mut unchecked = self.root.implicant(store, &mut valuation)?.literals;
        unchecked.retain(|&literal| {
            self.root.meaning(store.strip_not(literal).0).is_some() && !self.reduced.contains(&literal)
        });
        let terms = GroundTerms::new(store, &mut valuation, &[self.root.formulas(), &self.inhabitants].concat())?;
        Ok(Round { model, terms, unchecked, is_refuted: false, is_doubtful: false })
    }

    /// Whether the model is right about a proxy literal. If not, a lemma has been added.
    fn check(&mut self, store: &mut Store, round: &Round, literal: Term, budget: &mut Budget) -> Result<bool, Stop> {
        let (proxy, is_existential) = store.strip_not(literal);
        let existential = self.root.meaning(proxy).ok_or(Stop::Undecided)?;
        let claim = store.signed(existential, is_existential);
        let size = store.subterms([existential]).len() as u64;
        budget.spend(TICKS_PER_CHECKED_SUBTERM * size)?;
        if is_interpreted(store, existential) {
            let mut arena = Arena { store, rewriter: &mut self.rewriter, domains: None };
            return Ok(self.root.challenge(&mut arena, &mut Valuation::new(&round.model, budget), literal)?.is_some());
        }
        let consequence = if is_existential {
            claim
        } else if self.normal.contains(&literal) {
            let Some(instance) = self.refuting_instance(store, round, existential, budget)? else { return Ok(true) };
            instance
        } else {
            budget.charge(TICKS_PER_NORMALISED_SUBTERM * size);
            self.normal_form(store, claim)
        };
        let lemma = store.implies(literal, consequence);
        let is_new =
            if self.normal.contains(&literal) { self.instances.insert(lemma) } else { self.reduced.insert(literal) };
        if !is_new {
            return Err(Stop::Undecided);
        }
        self.assert(store, lemma, budget);
        Ok(false)
    }

    /// The clauses of a universal formula, the quantified ones as proxy literals known to be normal.
    fn normal_form(&mut self, store: &mut Store, universal: Term) -> Term {
        let Some(mut clause) = as_universal(store, universal) else { return universal };
        clause.hints.clear();
        let mut parts = Terms::new();
        for clause in normalize(store, &mut self.rewriter, clause) {
            let formula = clause.to_formula(store);
            if clause.vars.is_empty() || formula.as_bool().is_some() {
                parts.push(formula);
            } else {
                let literal = self.root.fresh_proxy(store, formula);
                self.normal.insert(literal);
                self.hints.add(store, &clause);
                for &var in &clause.vars {
                    if store.sort(var) == Sort::REAL {
                        let ends = boundaries(store, formula, var).into_iter().filter(|boundary| boundary.flips_above);
                        self.upper_ends.extend(ends.map(|boundary| boundary.point));
                    }
                }
                parts.push(literal);
            }
        }
        store.and(&parts)
    }

    /// An instance of the negation of `existential` that is false in the model, if there is one.
    fn refuting_instance(
        &mut self,
        store: &mut Store,
        round: &Round,
        existential: Term,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Stop> {
        let binder = store.binder(existential).ok_or(Stop::Undecided)?;
        let inlined = inline(store, &round.model, &mut Valuation::new(&round.model, budget), binder.body)?;
        let mut arena = Arena { store, rewriter: &mut Rewriter::default(), domains: Some(&round.model) };
        let mut query = Level::of(&mut arena, Term::TRUE, budget);
        let sorts: Vec<Sort> = binder.vars.iter().map(|&var| arena.store.sort(var)).collect();
        let unknowns: Terms = sorts.into_iter().map(|sort| query.unknown(&mut arena, sort)).collect();
        let violation = arena.store.substitute(inlined, &binder.vars, &unknowns);
        query.assert(&mut arena, violation, budget);
        let Some(mut counterexample) = query.solve(&mut arena, &[], budget)? else { return Ok(None) };

        let mut sets = Vec::new();
        let mut restrictions = Vec::new();
        let mut valuation = Valuation::new(&round.model, budget);
        for (&var, &unknown) in binder.vars.iter().zip(&unknowns) {
            let set = round.terms.instantiation_set(arena.store, &mut valuation, binder.body, var)?;
            let cases = set.iter().filter(|(value, _)| !arena.store.is_cyclic(*value)).collect::<Vec<_>>();
            let cases: Vec<Term> = cases.into_iter().map(|&(value, _)| arena.store.eq(unknown, value)).collect();
            if !cases.is_empty() {
                restrictions.push(arena.store.or(&cases));
            }
            sets.push(set);
        }
        let restriction = arena.store.and(&restrictions);
        if !Valuation::new(&counterexample, budget).holds(arena.store, restriction)? {
            query.assert(&mut arena, restriction, budget);
            counterexample = query.solve(&mut arena, &[], budget)?.unwrap_or(counterexample);
        }

        let mut terms = Terms::new();
        for (&unknown, set) in unknowns.iter().zip(&sets) {
            let value = Valuation::new(&counterexample, budget).value(store, unknown)?;
            let listed = set.iter().find(|&&(listed, _)| listed == value).map(|&(_, term)| term);
            terms.push(listed.or_else(|| round.terms.naming(store, value)).ok_or(Stop::Undecided)?);
        }
        let violation = store.instance(existential, &terms);
        Ok(Some(store.not(violation)))
    }
}
