//! Universal assertions over infinite sorts, by counterexamples.
//!
//! Narrowing solves the other assertions and the instances so far. Then, with the free symbols fixed
//! as that model has them, it looks for values that falsify a universal assertion; they give the
//! next instance. Instances follow from the assertions, so `unsat` is final. A model is returned
//! only when each universal assertion has no counterexample in it: narrowing has shown that, or the
//! assertion is a lemma that induction proves from the definitions.

use tertium_terms::{
    Budget, Definition, Evaluator, Model, Op, Problem, Reason, Statistics, Store, TICKS_PER_MILLISECOND, Term, Terms,
};

use crate::induction::{Induction, PROOF_TICKS, prover_of};
use crate::narrowing::{Narrowing, Strategy};
use crate::{Engine, Options, Outcome};

/// All the work that the engine gets: a true universal assertion seldom yields to it.
const TOTAL_TICKS: u64 = 300 * TICKS_PER_MILLISECOND;
/// How long one search for a counterexample runs before the next has its turn.
const TURN_TICKS: u64 = TICKS_PER_MILLISECOND / 2;
/// How long a search for a proof runs after each such turn.
const PROOF_TURN_TICKS: u64 = 2 * TURN_TICKS;
/// Each universal assertion has a SAT solver of its own, which takes memory.
const MAX_UNIVERSALS: usize = 16;

/// The engine that instantiates universal assertions with their counterexamples.
pub struct Refinement {
    /// At first the whole problem; then without its universal assertions, and with their instances.
    problem: Problem,
    options: Options,
    universals: Vec<Term>,
    phase: Phase,
    instances: u64,
    spent: u64,
}

enum Phase {
    Start,
    Propose(Narrowing),
    /// The universal assertions that may yet fail in the model.
    Refute(Box<Model>, Vec<Refuter>),
}

struct Refuter {
    universal: Term,
    witnesses: Terms,
    search: Narrowing,
    /// A search for a proof, while it may yet end in time for the model check to repeat it.
    prover: Option<Box<Induction>>,
    proof_ticks: u64,
}

impl Refuter {
    fn proves(&mut self, store: &mut Store, budget: &mut Budget) -> bool {
        let Some(prover) = &mut self.prover else { return false };
        let start = budget.spent();
        let outcome = budget.slice(PROOF_TURN_TICKS, |budget| prover.resume(store, budget));
        self.proof_ticks += budget.spent() - start;
        let is_proved = prover.is_confirmed();
        self.prover.take_if(|_| !matches!(outcome, Outcome::OutOfBudget) || self.proof_ticks > PROOF_TICKS);
        is_proved
    }
}

impl Refinement {
    /// A search on `problem`.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self { problem, options: options.clone(), universals: Vec::new(), phase: Phase::Start, instances: 0, spent: 0 }
    }

    fn propose(&self) -> Phase {
        Phase::Propose(Narrowing::new(self.problem.clone(), Strategy::Size, &self.options))
    }

    fn start(&mut self, store: &mut Store) -> Result<Phase, Reason> {
        let conjuncts: Vec<Term> = self.problem.assertions.iter().flat_map(|&all| store.conjuncts(all)).collect();
        self.problem.assertions.clear();
        for conjunct in conjuncts {
            let (atom, positive) = store.strip_not(conjunct);
            match (store.op(atom), positive) {
                (Op::Forall(_), true) | (Op::Exists(_), false) => self.universals.push(conjunct),
                _ => self.problem.assertions.push(conjunct),
            }
        }
        let terms = store.subterms(self.problem.roots().chain(self.universals.iter().copied()));
        let sorts = store.reachable_sorts(terms.into_iter().map(|term| store.sort(term)));
        // An element of one model means nothing in the next, so it cannot be used in an instance.
        if self.universals.len() > MAX_UNIVERSALS || sorts.into_iter().any(|sort| store.is_uninterpreted(sort)) {
            return Err(Reason::Incomplete("quantifiers"));
        }
        Ok(self.propose())
    }

    fn refuters(&self, store: &mut Store, model: &Model) -> Vec<Refuter> {
        let mut fixed = Problem { assertions: self.universals.clone(), definitions: self.problem.definitions.clone() };
        for symbol in fixed.free_symbols(store) {
            let (sorts, result) = (store.symbol(symbol).params.clone(), store.symbol(symbol).result);
            let params: Vec<Term> = sorts.iter().map(|&sort| store.fresh_var("x", sort)).collect();
            let body = model.unfold(store, Op::Apply(symbol), &params, result);
            fixed.definitions.push(Definition { symbol, params, body, trusted: true });
        }
        let refuter = |&universal: &Term| {
            let vars = store.binder(store.strip_not(universal).0).map(|binder| binder.vars).unwrap_or_default();
            let witnesses: Terms = vars.iter().map(|&var| store.fresh_constant("witness", store.sort(var))).collect();
            let holds = instance(store, universal, &witnesses);
            let problem = Problem { assertions: vec![store.not(holds)], definitions: fixed.definitions.clone() };
            let prover = prover_of(store, universal, self.problem.definitions.clone()).map(Box::new);
            Refuter {
                universal,
                witnesses,
                search: Narrowing::new(problem, Strategy::Size, &self.options),
                prover,
                proof_ticks: 0,
            }
        };
        self.universals.iter().map(refuter).collect()
    }

    fn step(&mut self, store: &mut Store, budget: &mut Budget) -> Option<Outcome> {
        match &mut self.phase {
            Phase::Start => match self.start(store) {
                Ok(phase) => self.phase = phase,
                Err(reason) => return Some(Outcome::GaveUp(reason)),
            },
            Phase::Propose(search) => match search.resume(store, budget) {
                Outcome::Sat(model) => {
                    let refuters = self.refuters(store, &model);
                    self.phase = Phase::Refute(Box::new(model), refuters);
                }
                outcome => return Some(outcome),
            },
            Phase::Refute(model, refuters) => {
                let Some(mut refuter) = refuters.pop() else { return Some(Outcome::Sat(Model::clone(model))) };
                match budget.slice(TURN_TICKS, |budget| refuter.search.resume(store, budget)) {
                    Outcome::OutOfBudget if refuter.proves(store, budget) => {
                        self.universals.retain(|&universal| universal != refuter.universal);
                    }
                    Outcome::OutOfBudget => refuters.insert(0, refuter),
                    Outcome::Unsat => {}
                    Outcome::Sat(counterexample) => return self.learn(store, &refuter, &counterexample),
                    outcome => return Some(outcome),
                }
            }
        }
        None
    }

    fn learn(&mut self, store: &mut Store, refuter: &Refuter, counterexample: &Model) -> Option<Outcome> {
        let mut evaluator = Evaluator::new(counterexample);
        let value = |&witness: &Term| evaluator.eval(store, witness, &mut Budget::unlimited()).ok();
        let values: Option<Terms> = refuter.witnesses.iter().map(value).collect();
        let instance = values.map(|values| instance(store, refuter.universal, &values));
        // A known instance can fail again through a value that the model leaves unspecified.
        let Some(instance) = instance.filter(|instance| !self.problem.assertions.contains(instance)) else {
            return Some(Outcome::GaveUp(Reason::Incomplete("quantifiers over unspecified values")));
        };
        self.problem.assertions.push(instance);
        self.instances += 1;
        self.phase = self.propose();
        None
    }
}

/// An instance of a universal quantifier or a negated existential one.
fn instance(store: &mut Store, universal: Term, values: &[Term]) -> Term {
    let (quantifier, positive) = store.strip_not(universal);
    let body = store.instance(quantifier, values);
    store.signed(body, positive)
}

impl Engine for Refinement {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        while self.spent < TOTAL_TICKS {
            if budget.is_exhausted() {
                return Outcome::OutOfBudget;
            }
            let start = budget.spent();
            let outcome = self.step(store, budget);
            self.spent += budget.spent() - start;
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
        Outcome::GaveUp(Reason::Incomplete("quantifiers"))
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("refinement.instances", self.instances);
    }
}
