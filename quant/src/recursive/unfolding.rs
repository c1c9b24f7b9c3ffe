//! Unfolding of calls on demand, on top of the ground solver.
//!
//! The ground solver sees a call as an uninterpreted term with a flag, which the call's path
//! condition implies. Unfolding asserts that the flag implies the call's defining equation. The
//! flags of the calls that are still folded are assumed false, so a model reaches none of them and
//! is a true run of the program; the unsat core names the calls to unfold next. Every assertion
//! made here follows from the definitions, so `unsat` without assumptions is final.

use tertium_terms::{
    Budget, Exhausted, Map, Model, Op, Problem, Reason, Rewriter, Set, Sort, Statistics, Store, Symbol,
    TICKS_PER_MILLISECOND, Term, Terms, deep,
};
use tertium_theories::{Answer, Ground};

use super::calls::guarded_calls;
use super::{confirms, with_definitions};
use crate::{Engine, Outcome};

/// Beyond this many calls the ground solver's memory would grow out of proportion.
const MAX_CALLS: usize = 50_000;
/// The most work for simplifying one formula. Calls that are left over are unfolded as any other.
const SIMPLIFYING_TICKS: u64 = 6 * TICKS_PER_MILLISECOND;
const TICKS_PER_UNFOLDING: u64 = 600;
const TICKS_PER_NODE: u64 = 8;
const TICKS_PER_ASSUMPTION: u64 = 2;
const CANDIDATE_TICKS: u64 = TICKS_PER_MILLISECOND / 2;
/// After this share more rounds, the assertions are checked without assumptions again.
const OPEN_CHECK_DIVISOR: u64 = 4;
/// The oldest folded calls that each such check unfolds, which keeps the search for `unsat` fair.
const OLDEST_PER_OPEN_CHECK: usize = 4;

/// The unfolding engine. It takes every theory of the ground solver, and no quantifiers.
pub struct Unfolding {
    problem: Problem,
    defined: Map<Symbol, usize>,
    ground: Ground,
    rewriter: Rewriter,
    inlined: Map<Term, Term>,
    /// The flag of each call.
    flags: Map<Term, Term>,
    /// The calls that are still folded, oldest first, with the assumption that blocks each.
    folded: Vec<(Term, Term)>,
    /// Formulas that are yet to be asserted, each under a flag.
    pending: Vec<(Term, Term)>,
    rounds: u64,
    next_open_check: u64,
    is_started: bool,
}

impl Unfolding {
    /// A search on `problem`.
    pub fn new(problem: Problem) -> Self {
        Self {
            defined: problem.definition_index(),
            pending: problem.assertions.iter().rev().map(|&assertion| (Term::TRUE, assertion)).collect(),
            problem,
            ground: Ground::new(),
            rewriter: Rewriter::default(),
            inlined: Map::default(),
            flags: Map::default(),
            folded: Vec::new(),
            rounds: 0,
            next_open_check: 1,
            is_started: false,
        }
    }

    /// One check of the ground solver, and the unfolding that it calls for.
    fn step(&mut self, store: &mut Store, budget: &mut Budget) -> Result<Option<Outcome>, Exhausted> {
        while let Some((flag, formula)) = self.pending.pop() {
            self.assert(store, flag, formula, budget);
            budget.spend(TICKS_PER_UNFOLDING)?;
        }
        if self.flags.len() > MAX_CALLS {
            return Ok(Some(Outcome::GaveUp(Reason::Incomplete("recursion that unfolds without end"))));
        }
        let is_open = self.rounds >= self.next_open_check;
        let assumptions: Vec<Term> = self.folded.iter().filter(|_| !is_open).map(|&(_, blocker)| blocker).collect();
        budget.charge(assumptions.len() as u64 * TICKS_PER_ASSUMPTION);
        match self.ground.check(store, &assumptions, budget) {
            Answer::OutOfBudget => return Err(Exhausted),
            Answer::Unsat if self.ground.failed_assumptions().is_empty() => return Ok(Some(Outcome::Unsat)),
            Answer::Unsat => {
                let core: Set<Term> = self.ground.failed_assumptions().iter().copied().collect();
                self.unfold_where(store, |_, blocker| core.contains(&blocker));
            }
            Answer::Sat if assumptions.len() == self.folded.len() => {
                return Ok(Some(Outcome::Sat(self.ground.model(store, budget))));
            }
            answer => {
                let candidate = self.ground.model(store, budget);
                if let Some(model) = self.confirmed(store, candidate, budget) {
                    return Ok(Some(Outcome::Sat(model)));
                } else if let (Answer::Unknown(reason), true) = (answer, self.folded.is_empty()) {
                    return Ok(Some(Outcome::GaveUp(reason)));
                }
                self.unfold_where(store, |age, _| age < OLDEST_PER_OPEN_CHECK);
                self.next_open_check = self.rounds + 2 + self.rounds / OPEN_CHECK_DIVISOR;
            }
        }
        self.rounds += 1;
        Ok(None)
    }

    /// A model that guessed the results of folded calls may still have the right inputs.
    fn confirmed(&self, store: &mut Store, candidate: Model, budget: &mut Budget) -> Option<Model> {
        let model = with_definitions(candidate, &self.problem);
        budget.overdraw(CANDIDATE_TICKS, |budget| confirms(store, &self.problem, &model, budget)).then_some(model)
    }

    fn unfold_where(&mut self, store: &mut Store, is_chosen: impl Fn(usize, Term) -> bool) {
        for (age, (call, blocker)) in std::mem::take(&mut self.folded).into_iter().enumerate() {
            match self.definition_of(store, call).filter(|_| is_chosen(age, blocker)) {
                Some(definition) => {
                    let body = self.problem.definitions[definition].unfold(store, &store.arg_list(call));
                    self.pending.push((call, body));
                }
                None => self.folded.push((call, blocker)),
            }
        }
    }

    fn definition_of(&self, store: &Store, term: Term) -> Option<usize> {
        if let Op::Apply(symbol) = store.op(term) { self.defined.get(&symbol).copied() } else { None }
    }

    /// Asserts that `left`, a call or `true`, equals `right` where it is reached.
    fn assert(&mut self, store: &mut Store, left: Term, right: Term, budget: &mut Budget) {
        let right = budget.overdraw(SIMPLIFYING_TICKS, |budget| self.simplify(store, right, budget));
        let reached = self.flags.get(&left).copied().unwrap_or(Term::TRUE);
        let holds = if left == Term::TRUE { right } else { store.eq(left, right) };
        self.ground.assert(store.implies(reached, holds));
        for call in guarded_calls(store, right, &self.defined) {
            let flag = *self.flags.entry(call.term).or_insert_with(|| {
                let flag = store.fresh_constant("reached", Sort::BOOL);
                self.folded.push((call.term, store.not(flag)));
                flag
            });
            let path = store.and(&[reached, call.guard]);
            self.ground.assert(store.implies(path, flag));
        }
    }

    /// Rewrites a term, and replaces each call whose arguments settle its first test by its body.
    fn simplify(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Term {
        let term = self.rewrite(store, term, budget);
        self.inline(store, term, budget)
    }

    fn rewrite(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Term {
        self.rewriter.rewrite_within(store, term, budget).unwrap_or(term)
    }

    fn inline(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Term {
        if store.is_constant(term) || budget.spend(TICKS_PER_NODE).is_err() {
            return term;
        } else if let Some(&done) = self.inlined.get(&term) {
            return done;
        }
        let mut args: Terms = store.arg_list(term);
        for position in 0..args.len() {
            args[position] = deep(|| self.inline(store, args[position], budget));
            if let (Op::Ite, 0, Some(holds)) = (store.op(term), position, args[0].as_bool()) {
                return deep(|| self.inline(store, args[if holds { 1 } else { 2 }], budget));
            }
        }
        let mut result = store.with_args(term, &args);
        match self.definition_of(store, term).filter(|&index| self.is_settled(store, index, &args, budget)) {
            Some(index) => {
                budget.charge(TICKS_PER_UNFOLDING / 2);
                let body = self.problem.definitions[index].unfold(store, &args);
                result = deep(|| self.simplify(store, body, budget));
            }
            None if result != term => result = self.rewrite(store, result, budget),
            None => {}
        }
        self.inlined.insert(term, result);
        result
    }

    fn is_settled(&mut self, store: &mut Store, definition: usize, args: &[Term], budget: &mut Budget) -> bool {
        let definition = &self.problem.definitions[definition];
        let mut test = definition.body;
        while matches!(store.op(test), Op::Ite | Op::And | Op::Or | Op::Not) {
            test = store.arg(test, 0);
        }
        let test = store.substitute(test, &definition.params, args);
        !budget.is_exhausted() && self.rewrite(store, test, budget).as_bool().is_some()
    }
}

impl Engine for Unfolding {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        if !std::mem::replace(&mut self.is_started, true) {
            let used = self.problem.used_definitions(store);
            let roots = self.problem.assertions.iter().copied().chain(used.iter().map(|definition| definition.body));
            let is_opaque =
                |&term: &Term| matches!(store.op(term), Op::Forall(_) | Op::Exists(_) | Op::Cardinality(..));
            if store.subterms(roots).iter().any(is_opaque) {
                return Outcome::GaveUp(Reason::Incomplete("quantifiers"));
            }
        }
        loop {
            match self.step(store, budget) {
                Ok(Some(outcome)) => return outcome,
                Ok(None) => {}
                Err(Exhausted) => return Outcome::OutOfBudget,
            }
        }
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("unfolding.calls", (self.flags.len() - self.folded.len()) as u64);
        statistics.add("unfolding.rounds", self.rounds);
        self.ground.report(statistics);
    }

    fn bound(&self) -> Option<u64> {
        Some(self.rounds)
    }
}
