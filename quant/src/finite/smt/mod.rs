//! The finite model finder inside DPLL(T), after Reynolds, Tinelli, Goel, Krstić, Deters and Barrett,
//! "Quantifier Instantiation Techniques for Finite Model Finding in SMT".
//!
//! The ground solver finds a model of the ground formulas within bounds on the sorts (`cardinality`,
//! `fairness`). Its tables are completed (`defaults`), and the universal formulas are checked in it
//! (`choose`, `evaluate`). False instances are added, and the search goes on. If the ground formulas
//! fail without the bounds, the problem has no model of any size.

mod block;
mod cardinality;
mod choose;
mod defaults;
mod evaluate;
mod fairness;
mod graph;
mod index;
mod lemmas;
mod names;
mod round;
mod skolem;
#[cfg(test)]
mod tests;

use tertium_terms::{
    Budget, EvalError, Evaluator, Exhausted, Model, Op, Problem, QuantifierOracle, Reason, Set, Sort, Statistics,
    Store, TICKS_PER_MILLISECOND, Term,
};
use tertium_theories::{Answer, Extension, Interrupt, Step, Verdict, View};

use super::{Instantiation, Settings};
use crate::ematch::{Effort, Instantiator, Strategy};
use crate::mbqi::SolverOracle;
use crate::{Engine, Options, Outcome};
use cardinality::Cardinality;
use evaluate::State;
use fairness::Bounds;
use lemmas::Lemmas;
use names::Names;
use round::{Checker, Round};

/// The most work for confirming a candidate that the rounds leave in doubt.
const CONFIRMATION_TICKS: u64 = 100 * TICKS_PER_MILLISECOND;
/// The size of the ground problem, in nodes of a few hundred bytes, at which the search gives up.
const MAX_NODES: usize = 2_000_000;

const TOO_LARGE: Reason = Reason::Incomplete("finite models of this size");

/// The finite model finder for problems in all theories.
pub struct Finder {
    settings: Settings,
    problem: Problem,
    search: Option<Box<Search>>,
}

impl Finder {
    /// An engine for `problem`, whose definitions count as axioms.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self { settings: options.finite, problem, search: None }
    }
}

impl Engine for Finder {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let search = self.search.get_or_insert_with(|| {
            let formulas = super::formulas_of(store, std::mem::take(&mut self.problem));
            Box::new(Search::new(store, formulas, self.settings))
        });
        loop {
            match search.step(store, budget) {
                Ok(None) => {}
                Ok(Some(outcome)) => return outcome,
                Err(Exhausted) => return Outcome::OutOfBudget,
            }
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        let Some(search) = &self.search else { return };
        let lemmas = &search.lemmas;
        statistics.add("finite.instances", lemmas.obligations.iter().map(|each| each.instances.len() as u64).sum());
        statistics.add("finite.matches", search.matches);
        statistics.add("finite.rounds", search.rounds);
        statistics.add("finite.cliques", lemmas.cardinality.cliques);
        statistics.add("finite.splits", lemmas.cardinality.splits);
        lemmas.ground.report(statistics);
    }

    fn bound(&self) -> Option<u64> {
        self.search.as_ref().map(|search| u64::from(search.bounds.slack) + 1)
    }
}

struct Search {
    settings: Settings,
    formulas: Vec<Term>,
    /// How many of the formulas have been asserted.
    asserted: usize,
    lemmas: Lemmas,
    bounds: Bounds,
    /// The formula of the bounds, until they change.
    assumption: Option<Term>,
    matcher: Option<Instantiator>,
    names: Names,
    state: State,
    round: Option<Round>,
    /// Why the ground solver is unsure of its latest model, if it is.
    doubt: Option<Reason>,
    /// The sorts that have been given two witnesses.
    doubled: Set<Sort>,
    has_answered: bool,
    rounds: u64,
    matches: u64,
}

/// The part of the finder that runs inside the ground search.
struct Hook<'a> {
    cardinality: &'a mut Cardinality,
    matcher: Option<&'a mut Instantiator>,
    /// Instances by E-matching: premise and conclusion.
    matches: Vec<(Term, Term)>,
}

impl Extension for Hook<'_> {
    fn propagate(&mut self, view: &mut View) -> Step {
        self.cardinality.propagate(view)
    }

    fn full_assignment(&mut self, view: &mut View) -> Result<Verdict, Interrupt> {
        self.cardinality.check(view).map(|()| Verdict::Continue)
    }

    /// Matching waits until the sizes are within their bounds, so it cannot loop.
    fn final_check(&mut self, view: &mut View) -> Result<Verdict, Interrupt> {
        if let Some(matcher) = &mut self.matcher {
            let lemmas = matcher.round(view, Effort::Current);
            self.matches.extend(lemmas.iter().map(|lemma| (lemma.premise, lemma.conclusion)));
        }
        Ok(Verdict::Continue)
    }
}

impl Search {
    fn new(store: &mut Store, formulas: Vec<Term>, settings: Settings) -> Self {
        let mut lemmas = Lemmas::new(settings.instantiation == Instantiation::ModelBased);
        lemmas.distinguish(store, &formulas);
        let is_cardinality = |term| matches!(store.op(term), Op::Cardinality(..));
        lemmas.cardinality.is_in_input = store.subterms(formulas.iter().copied()).into_iter().any(is_cardinality);
        Self {
            settings,
            bounds: Bounds::new(store, &formulas, settings.fairness),
            formulas,
            asserted: 0,
            lemmas,
            assumption: None,
            matcher: settings.matches_first.then(|| Instantiator::new(Strategy::matching_only())),
            names: Names::default(),
            state: State::default(),
            round: None,
            doubt: None,
            doubled: Set::default(),
            has_answered: false,
            rounds: 0,
            matches: 0,
        }
    }

    fn step(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Outcome>, Exhausted> {
        budget.spend(0)?;
        if self.has_answered {
            return Ok(Some(Outcome::GaveUp(Reason::ModelUnconfirmed)));
        } else if self.lemmas.ground.egraph().node_count() > MAX_NODES {
            return Ok(Some(Outcome::GaveUp(TOO_LARGE)));
        } else if let Some(&formula) = self.formulas.get(self.asserted) {
            self.asserted += 1;
            return Ok(self.assert_input(store, formula, budget).is_none().then_some(Outcome::GaveUp(TOO_LARGE)));
        }
        let Some(round) = &mut self.round else { return self.solve(store, budget) };
        let is_naive = self.settings.instantiation == Instantiation::Naive;
        let Self { lemmas, bounds, names, state, .. } = self;
        round.run(store, Checker { lemmas, bounds, names, state, is_naive }, budget)?;
        let Some(round) = self.round.take().filter(|round| !round.is_refined) else { return Ok(None) };
        self.has_answered = true;
        Ok(Some(self.conclude(store, round, budget)))
    }

    /// The atoms that are conjuncts of the input are read at once, which saves a round.
    fn assert_input(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Option<()> {
        let skolemised = self.lemmas.skolem.skolemise(store, formula, budget);
        let asserted = self.lemmas.assert(store, Term::TRUE, skolemised, budget);
        store
            .conjuncts(asserted)
            .into_iter()
            .try_for_each(|conjunct| self.lemmas.rely_on(store, conjunct, budget).map(drop))
    }

    fn solve(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Outcome>, Exhausted> {
        let assumption = self.assumption(store, budget);
        let Lemmas { ground, cardinality, .. } = &mut self.lemmas;
        let mut hook = Hook { cardinality, matcher: self.matcher.as_mut(), matches: Vec::new() };
        let answer = ground.check_with(store, &[assumption], budget, &mut hook);
        let (matches, count) = (hook.matches, self.lemmas.count);
        for (premise, conclusion) in matches {
            self.matches += 1;
            self.lemmas.assert(store, premise, conclusion, budget);
        }
        match answer {
            Answer::OutOfBudget => return Err(Exhausted),
            Answer::Unsat if self.lemmas.ground.failed_assumptions().is_empty() => return Ok(Some(Outcome::Unsat)),
            Answer::Unsat => {
                self.bounds.widen();
                return Ok(None);
            }
            Answer::Sat => self.doubt = None,
            Answer::Unknown(reason) => self.doubt = Some(reason),
        }
        let Some(obligations) = self.obligations(store, budget) else { return Ok(Some(Outcome::GaveUp(TOO_LARGE))) };
        if self.lemmas.count == count {
            self.begin_round(store, obligations, budget);
        }
        Ok(None)
    }

    fn assumption(&mut self, store: &mut Store, budget: &mut Budget) -> Term {
        let formula = self.bounds.formula(store, budget);
        if self.assumption.replace(formula) != Some(formula) {
            for sort in self.bounds.sorts() {
                let atom = store.make(Op::Cardinality(sort, self.bounds.slack + 1), &[]);
                self.lemmas.watch(store, atom);
            }
        }
        formula
    }

    /// The obligations that the assignment relies on. Reading them may add lemmas.
    fn obligations(&mut self, store: &mut Store, budget: &mut Budget) -> Option<Vec<usize>> {
        let (ground, egraph) = (&self.lemmas.ground, self.lemmas.ground.egraph());
        let is_opaque = |op: Op| op.is_quantifier() || matches!(op, Op::Cardinality(..));
        let atoms = egraph.relevant().iter().filter(|&&node| is_opaque(egraph.op(node))).map(|&node| egraph.term(node));
        let premises: Vec<Term> = atoms.filter_map(|atom| Some(store.signed(atom, ground.value(atom)?))).collect();
        let mut obligations = Vec::new();
        for premise in premises {
            obligations.extend(self.lemmas.rely_on(store, premise, budget)?);
        }
        obligations.sort_unstable();
        Some(obligations)
    }

    fn begin_round(&mut self, store: &mut Store, obligations: Vec<usize>, budget: &mut Budget) {
        /// The cost of the ground solver's model, for each relevant node.
        const TICKS_PER_NODE: u64 = 15;
        self.rounds += 1;
        let mut model = self.lemmas.ground.model(store, budget);
        let (ground, count) = (&self.lemmas.ground, self.lemmas.count);
        budget.charge(TICKS_PER_NODE * ground.egraph().relevant().len() as u64);
        let mut sorts: Set<Sort> = self.lemmas.distinguished.keys().copied().collect();
        sorts.extend(self.lemmas.cardinality.sorts());
        sorts.remove(&Sort::BOOL);
        self.names.update(store, ground.egraph(), &model, &sorts, budget);
        let distinguished = self.lemmas.distinguished.values().copied().collect();
        let bases: Vec<Term> = obligations.iter().filter_map(|&index| self.lemmas.obligations[index].basis).collect();
        let truth = |formula: Term| {
            let (atom, positive) = store.strip_not(formula);
            ground.value(atom).map(|value| value == positive)
        };
        let selected = defaults::select(store, &bases, &distinguished, truth);
        defaults::complete(store, &mut model, &selected, &distinguished, budget);
        let has_unnamed = |&sort: &Sort| model.domain_size(sort) as usize > self.names.count(sort).max(1);
        for sort in sorts.into_iter().filter(has_unnamed).collect::<Vec<_>>() {
            self.account_for_second_element(store, sort, budget);
        }
        if self.lemmas.count == count {
            self.state.reset();
            self.state.samples = self.names.values.clone();
            self.round = Some(Round::new(model, obligations));
        }
    }

    /// The ground solver makes up a second element when it needs two values of a sort that has them
    /// only if `sort` does, as with streams. Either that element gets a name, or those values merge.
    fn account_for_second_element(&mut self, store: &mut Store, sort: Sort, budget: &mut Budget) {
        if self.doubled.insert(sort) {
            self.lemmas.witness_size(store, sort, 1, budget);
        }
        let egraph = self.lemmas.ground.egraph();
        let mut terms: Vec<Term> = egraph.relevant().iter().map(|&node| egraph.term(node)).collect();
        terms.retain(|&term| !store.is_uninterpreted(store.sort(term)));
        terms.sort_by_key(|&term| store.sort(term));
        for pair in terms.windows(2).filter(|pair| store.sort(pair[0]) == store.sort(pair[1])).collect::<Vec<_>>() {
            let whole = store.sort(pair[0]);
            if store.sort_size_given(whole, &|_| Some(1)) == Some(1) {
                let parts = store.reachable_sorts([whole]).into_iter().filter(|&part| store.is_uninterpreted(part));
                let atoms: Vec<Term> = parts
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|part| store.make(Op::Cardinality(part, 1), &[]))
                    .collect();
                atoms.iter().for_each(|&atom| self.lemmas.watch(store, atom));
                let (are_units, equal) = (store.and(&atoms), store.eq(pair[0], pair[1]));
                self.lemmas.assert(store, are_units, equal, budget);
            }
        }
    }

    /// The outcome for a model that no new instance refutes.
    fn conclude(&mut self, store: &mut Store, round: Round, budget: &mut Budget) -> Outcome {
        let Round { mut model, sampled, is_suspect, .. } = round;
        self.lemmas.skolem.witnesses.iter().for_each(|&(var, witness)| model.add_witness(var, witness));
        let reason = match self.doubt.take() {
            Some(reason) => reason,
            None if !sampled.is_empty() => Reason::Incomplete("quantifiers over infinite sorts"),
            None if is_suspect || !self.doubled.is_empty() => Reason::Incomplete("these theories over finite sorts"),
            None => return Outcome::Sat(model),
        };
        let is_confirmed = budget.overdraw(CONFIRMATION_TICKS, |budget| confirm(store, &model, &self.formulas, budget));
        if is_confirmed == Ok(true) { Outcome::Sat(model) } else { Outcome::GaveUp(reason) }
    }
}

fn confirm(store: &mut Store, model: &Model, formulas: &[Term], budget: &mut Budget) -> Result<bool, EvalError> {
    let oracle: &mut dyn QuantifierOracle = &mut SolverOracle;
    let mut evaluator = Evaluator::with_oracle(model, oracle);
    formulas.iter().try_fold(true, |all, &formula| Ok(all && evaluator.eval(store, formula, budget)? == Term::TRUE))
}
