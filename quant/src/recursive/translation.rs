//! Translation A of Reynolds, Blanchette, Cruanes and Tinelli: recursive definitions become axioms
//! over uninterpreted sorts, which a finite model finder can take.
//!
//! Each function gets a sort whose elements stand for the argument tuples that matter, and its
//! definition is asserted for those only. Each call that is reached must have such an element.
//! Every model of the input extends to the result. If the definitions are admissible, a model of
//! the result gives a model of the input that agrees with it on the undefined symbols.

use tertium_terms::{
    Budget, Definition, Exhausted, Map, Op, Problem, Rewriter, Role, Sort, Statistics, Store, Symbol, Term, Terms, deep,
};

use super::calls::guarded_calls;
use crate::finite::Finder;
use crate::{Engine, Options, Outcome, Skolemiser};

/// The cost of making one term, and of skolemising it later.
const TICKS_PER_TERM: u64 = 40;
/// What covering a call takes besides its arguments.
const TERMS_PER_CALL: u64 = 10;

/// The problem with no definitions.
pub fn translate(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Result<Problem, Exhausted> {
    let problem = Problem { assertions: problem.assertions.clone(), definitions: problem.used_definitions(store) };
    let domains = problem.definitions.iter().map(|definition| Domain::new(store, definition)).collect();
    let mut translator =
        Translator { store, budget, defined: problem.definition_index(), domains, cache: Map::default() };
    let mut assertions = Vec::new();
    for (index, definition) in problem.definitions.iter().enumerate() {
        assertions.push(translator.axiom(index, definition)?);
    }
    for &assertion in &problem.assertions {
        assertions.push(translator.formula(assertion, true)?);
    }
    Ok(Problem { assertions, definitions: Vec::new() })
}

/// The abstract sort of a function, and the functions that give each argument of an element.
struct Domain {
    sort: Sort,
    arguments: Vec<Symbol>,
}

impl Domain {
    fn new(store: &mut Store, definition: &Definition) -> Self {
        let name = store.symbol(definition.symbol).name.clone();
        let sort = store.declare_sort(&format!("{name}.calls"), &[]);
        let argument = |(index, &param): (usize, &Term)| {
            store.declare(&format!("{name}.arg{index}"), &[sort], store.sort(param), Role::Internal)
        };
        Self { sort, arguments: definition.params.iter().enumerate().map(argument).collect() }
    }

    /// A new variable of the sort, and its arguments.
    fn element(&self, store: &mut Store) -> (Term, Terms) {
        let var = store.fresh_var("call", self.sort);
        (var, self.arguments.iter().map(|&argument| store.apply(argument, &[var])).collect())
    }
}

struct Translator<'a> {
    store: &'a mut Store,
    budget: &'a mut Budget,
    defined: Map<Symbol, usize>,
    domains: Vec<Domain>,
    cache: Map<(Term, bool), Term>,
}

impl Translator<'_> {
    fn axiom(&mut self, index: usize, definition: &Definition) -> Result<Term, Exhausted> {
        let (var, args) = self.domains[index].element(self.store);
        let (call, body) = (self.store.apply(definition.symbol, &args), definition.unfold(self.store, &args));
        let parts = [self.store.eq(call, body), self.coverage(body)?];
        let matrix = self.store.and(&parts);
        Ok(if args.is_empty() { matrix } else { self.store.forall(&[var], matrix) })
    }

    /// A formula that implies `formula` if `positive`, and otherwise follows from it. Coverage is
    /// asked as deep down as the polarity allows, so that the abstract sorts can stay small.
    fn formula(&mut self, formula: Term, positive: bool) -> Result<Term, Exhausted> {
        if let Some(&done) = self.cache.get(&(formula, positive)) {
            return Ok(done);
        }
        let (op, mut args) = (self.store.op(formula), self.store.arg_list(formula));
        let (polar, unpolarised) = match op {
            Op::Not | Op::And | Op::Or => (0..args.len(), Term::TRUE),
            Op::Ite => (1..args.len(), args[0]),
            Op::Forall(count) | Op::Exists(count) => (count as usize..count as usize + 1, Term::TRUE),
            _ => (0..0, formula),
        };
        for arg in &mut args[polar] {
            *arg = deep(|| self.formula(*arg, positive != (op == Op::Not)))?;
        }
        let (core, coverage) = (self.store.with_args(formula, &args), self.coverage(unpolarised)?);
        let result = if positive { self.store.and(&[core, coverage]) } else { self.store.implies(coverage, core) };
        self.cache.insert((formula, positive), result);
        Ok(result)
    }

    /// That every call which evaluating `term` reaches has an element in its function's sort.
    fn coverage(&mut self, term: Term) -> Result<Term, Exhausted> {
        let mut parts = Terms::new();
        self.budget.spend(TICKS_PER_TERM)?;
        for call in guarded_calls(self.store, term, &self.defined) {
            self.budget.spend(TICKS_PER_TERM * (TERMS_PER_CALL + self.store.args(call.term).len() as u64))?;
            let covered = match (self.store.op(call.term), self.store.binder(call.term)) {
                (_, Some(binder)) => {
                    let inner = deep(|| self.coverage(binder.body))?;
                    if inner == Term::TRUE { inner } else { self.store.forall(&binder.vars, inner) }
                }
                (Op::Apply(symbol), _) if !self.store.args(call.term).is_empty() => {
                    let (var, args) = self.domains[self.defined[&symbol]].element(self.store);
                    let pairs = args.into_iter().zip(self.store.arg_list(call.term));
                    let equations: Terms = pairs.map(|(formal, actual)| self.store.eq(formal, actual)).collect();
                    let is_preimage = self.store.and(&equations);
                    self.store.exists(&[var], is_preimage)
                }
                _ => Term::TRUE,
            };
            parts.push(self.store.implies(call.guard, covered));
        }
        Ok(self.store.and(&parts))
    }
}

/// The finite model finder on the translated problem.
pub struct Translation {
    problem: Problem,
    options: Options,
    finder: Option<Finder>,
}

impl Translation {
    /// A search on `problem`.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self { problem, options: options.clone(), finder: None }
    }

    fn start(&self, store: &mut Store, budget: &mut Budget) -> Result<Finder, Exhausted> {
        let mut problem = translate(store, &self.problem, budget)?;
        let (mut rewriter, mut skolemiser) = (Rewriter::default(), Skolemiser::default());
        for assertion in &mut problem.assertions {
            let rewritten = rewriter.rewrite_within(store, *assertion, budget)?;
            *assertion = skolemiser.skolemise(store, rewritten);
        }
        Ok(Finder::new(problem, &self.options))
    }
}

impl Engine for Translation {
    fn resume(&mut self, store: &mut Store, budget: &mut Budget) -> Outcome {
        let finder = match &mut self.finder {
            Some(finder) => finder,
            None => match budget.overdraw(u64::MAX, |budget| self.start(store, budget)) {
                Ok(finder) => self.finder.insert(finder),
                Err(Exhausted) => return Outcome::OutOfBudget,
            },
        };
        finder.resume(store, budget)
    }

    fn report(&self, statistics: &mut Statistics) {
        self.finder.iter().for_each(|finder| finder.report(statistics));
    }

    fn bound(&self) -> Option<u64> {
        self.finder.as_ref()?.bound()
    }
}
