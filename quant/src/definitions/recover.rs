//! Recovery of definitions from `forall` equations.
//!
//! The clauses of a function are taken in order as long as they agree where they overlap, and
//! compiled into one body. Cases that no clause covers call a fresh uninterpreted function. A
//! definition is kept only if it terminates, and an axiom is dropped only if the definitions say
//! all of it, so the new problem has the same models as the old one.

use std::collections::BTreeMap;

use tertium_terms::{Budget, Constructor, Definition, Map, Op, Problem, Role, Set, Store, Symbol, Term, deep};

use super::clause::{Clause, Reader, Readings};
use super::{contradict, terminating};

/// How often a clause that spoils termination is set aside before its whole function is.
const MAX_RETRIES: usize = 6;
/// The most constructor tests shared in one body; sharing can take exponential space.
const MAX_SHARED_TESTS: usize = 500;

/// A problem in which axioms have become definitions.
pub struct Recovered {
    /// The new problem. Its recovered definitions terminate.
    pub problem: Problem,
    /// For each function with missing cases: the function, and the fresh one that stands for it there.
    pub fallbacks: Vec<(Symbol, Symbol)>,
}

/// A reading of an equation: the positions of both.
type Choice = (usize, usize);

/// The problem with definitions in place of defining axioms; `None` if it has none. The problem
/// must be monomorphic and rewritten.
pub fn recover(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Option<Recovered> {
    let axioms: Vec<Term> = problem.assertions.iter().flat_map(|&assertion| store.conjuncts(assertion)).collect();
    let mut recovery = Recovery::default();
    let mut spans = Vec::new();
    for &axiom in &axioms {
        let (start, terms) = (recovery.equations.len(), store.term_count());
        recovery.equations.extend(recovery.reader.read(store, axiom));
        spans.push(start..recovery.equations.len());
        budget.spend(100 + 20 * (store.term_count() - terms) as u64).ok()?;
    }
    recovery.refused = problem.definition_index().into_keys().collect();
    let (mut recovered, chosen) = recovery.terminating_definitions(store, problem, budget)?;
    let is_whole = |&&choice: &&Choice| recovery.clause(choice).is_whole;
    let defining: Set<usize> = chosen.iter().filter(is_whole).map(|&(equation, _)| equation).collect();
    let kept =
        axioms.into_iter().zip(spans).filter(|(_, span)| !span.clone().all(|equation| defining.contains(&equation)));
    recovered.problem.assertions = kept.map(|(axiom, _)| axiom).collect();
    Some(recovered)
}

#[derive(Default)]
struct Recovery {
    reader: Reader,
    equations: Vec<Readings>,
    /// Functions that are not to be defined.
    refused: Set<Symbol>,
    set_aside: Set<Choice>,
    agreements: Map<(Choice, Choice), bool>,
}

impl Recovery {
    fn clause(&self, (equation, reading): Choice) -> &Clause {
        &self.equations[equation][reading]
    }

    /// Definitions that all terminate, and the clauses that they are made of.
    fn terminating_definitions(
        &mut self,
        store: &mut Store,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Option<(Recovered, Vec<Choice>)> {
        let mut retries = 0;
        loop {
            let functions = self.choose(store, budget);
            if functions.is_empty() || budget.is_exhausted() {
                return None;
            }
            let recovered = self.compile(store, problem, &functions, budget);
            let shown = terminating(store, &recovered.problem, budget);
            let chosen: Vec<Choice> = functions.into_values().flatten().collect();
            let mut is_settled = true;
            for group in recovered.problem.groups(store) {
                let members: Vec<Symbol> =
                    group.members.iter().map(|&member| recovered.problem.definitions[member].symbol).collect();
                let recurs = |&choice: &Choice| {
                    let Clause { symbol, guard, value, .. } = *self.clause(choice);
                    let calls_member =
                        || store.symbols_in([guard, value]).iter().any(|called| members.contains(called));
                    !shown.contains(&symbol) && members.contains(&symbol) && calls_member()
                };
                // Lemmas usually follow definitions, so the latest clause is the suspect.
                let Some(suspect) = chosen.iter().copied().filter(recurs).max() else { continue };
                is_settled = false;
                self.set_aside.insert(suspect);
                self.refused.extend(members.into_iter().filter(|_| retries >= MAX_RETRIES));
            }
            if is_settled {
                return Some((recovered, chosen));
            }
            retries += 1;
        }
    }

    /// For each function, the clauses that define it.
    fn choose(&mut self, store: &mut Store, budget: &mut Budget) -> BTreeMap<Symbol, Vec<Choice>> {
        let mut functions = BTreeMap::<Symbol, Vec<Choice>>::new();
        let quantified: Set<Symbol> =
            self.equations.iter().flatten().filter(|c| c.is_quantified).map(|c| c.symbol).collect();
        for equation in 0..self.equations.len() {
            for choice in (0..self.equations[equation].len()).map(|reading| (equation, reading)) {
                let symbol = self.clause(choice).symbol;
                if self.set_aside.contains(&choice) || self.refused.contains(&symbol) || !quantified.contains(&symbol) {
                    continue;
                }
                let earlier = functions.entry(symbol).or_default();
                if earlier.iter().all(|&other| self.agree(store, other, choice, budget)) {
                    earlier.push(choice);
                    break;
                }
            }
        }
        functions.retain(|_, choices| choices.iter().any(|&choice| self.clause(choice).is_quantified));
        functions
    }

    /// Whether two clauses of a function give the same value wherever both apply.
    fn agree(&mut self, store: &mut Store, first: Choice, second: Choice, budget: &mut Budget) -> bool {
        let (a, b) = (&self.equations[first.0][first.1], &self.equations[second.0][second.1]);
        if budget.spend(10).is_ok() && a.tests.iter().any(|&test| b.tests.iter().any(|&other| clash(test, other))) {
            return true;
        }
        *self.agreements.entry((first, second)).or_insert_with(|| {
            let differ = [a.condition(store), b.condition(store), store.ne(a.value, b.value)];
            !budget.is_exhausted() && contradict(store, &differ, budget)
        })
    }

    fn compile(
        &self,
        store: &mut Store,
        problem: &Problem,
        functions: &BTreeMap<Symbol, Vec<Choice>>,
        budget: &mut Budget,
    ) -> Recovered {
        let mut recovered = Recovered { problem: problem.clone(), fallbacks: Vec::new() };
        for (&symbol, choices) in functions {
            let params = self.reader.params[&symbol].clone();
            let mut compiler = Compiler { symbol, params: &params, fallback: None, path: Vec::new(), tests: 0 };
            let body =
                compiler.body(store, choices.iter().map(|&choice| self.clause(choice).clone()).collect(), budget);
            recovered.fallbacks.extend(compiler.fallback.map(|fallback| (symbol, fallback)));
            recovered.problem.definitions.push(Definition { symbol, params, body, trusted: true });
        }
        recovered
    }
}

/// Whether two tests ask different constructors of one term.
fn clash(first: (Constructor, Term), second: (Constructor, Term)) -> bool {
    first.1 == second.1 && first.0 != second.0
}

/// Compiles clauses into a decision tree.
struct Compiler<'a> {
    symbol: Symbol,
    params: &'a [Term],
    fallback: Option<Symbol>,
    /// The conditions known to be false here.
    path: Vec<Term>,
    tests: usize,
}

impl Compiler<'_> {
    fn body(&mut self, store: &mut Store, mut clauses: Vec<Clause>, budget: &mut Budget) -> Term {
        let Some(first) = clauses.first().cloned() else { return self.missing_case(store) };
        let (condition, then) = match first.tests.first() {
            Some(&test @ (constructor, subject)) if self.tests < MAX_SHARED_TESTS => {
                self.tests += 1;
                let mut passing = clauses.clone();
                passing.retain(|clause| !clause.tests.iter().any(|&other| clash(test, other)));
                passing.iter_mut().for_each(|clause| clause.tests.retain(|&other| other != test));
                clauses.retain(|clause| !clause.tests.contains(&test));
                let then = deep(|| self.body(store, passing, budget));
                let has_failed = |other| {
                    self.path
                        .iter()
                        .any(|&failed| store.op(failed) == Op::Test(other) && store.arg(failed, 0) == subject)
                };
                let is_last = store
                    .constructors(store.sort(subject))
                    .iter()
                    .all(|&other| other == constructor || has_failed(other));
                (if is_last { Term::TRUE } else { store.test(constructor, subject) }, then)
            }
            _ => {
                clauses.remove(0);
                let condition = first.condition(store);
                let escapes: Vec<Term> =
                    self.path.iter().chain([&condition]).map(|&failed| store.not(failed)).collect();
                let covers_rest = clauses.is_empty() && contradict(store, &escapes, budget);
                (if covers_rest { Term::TRUE } else { condition }, first.value)
            }
        };
        if condition == Term::TRUE {
            return then;
        }
        self.path.push(condition);
        let otherwise = deep(|| self.body(store, clauses, budget));
        self.path.pop();
        store.ite(condition, then, otherwise)
    }

    fn missing_case(&mut self, store: &mut Store) -> Term {
        let info = store.symbol(self.symbol).clone();
        let declare =
            || store.declare(&format!("{}.unspecified", info.name), &info.params, info.result, Role::Internal);
        let fallback = *self.fallback.get_or_insert_with(declare);
        store.apply(fallback, self.params)
    }
}
