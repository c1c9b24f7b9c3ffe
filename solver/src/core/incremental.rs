//! The quantifier-free path: one ground solver that follows the assertion stack across checks.
//!
//! Invariant: the solver holds the first `asserted` assertions of the stack, inside the first
//! `depth` of its scopes. It catches up at a check, so a script that never takes this path pays
//! nothing for it.

use tertium_terms::{
    Budget, Definition, Exhausted, Problem, Reason, Rewriter, Statistics, Store, TICKS_PER_MILLISECOND, Term,
};
use tertium_theories::{Answer, Ground};

use super::inline::Inliner;
use super::judge::{evaluate, objection_to};
use super::query::{Scope, Stack};
use super::scheduler::{Conclusion, Observer};
use super::{Progress, Verdict};

const NAME: &str = "ground";
/// The search pauses this often to report progress. It does so even if no one listens, so that
/// listening changes nothing.
const REPORT_INTERVAL: u64 = 500 * TICKS_PER_MILLISECOND;

#[derive(Default)]
pub(super) struct Incremental {
    ground: Option<Ground>,
    inliner: Inliner,
    rewriter: Rewriter,
    asserted: usize,
    defined: usize,
    depth: usize,
}

/// Why a check cannot take this path.
enum Detour {
    NotGround,
    Exhausted,
}

impl Incremental {
    /// Follows a stack that now has `depth` scopes, ends at `scope`, and has lost `removed`.
    pub fn shrink_to(&mut self, depth: usize, scope: Scope, removed: &[Definition]) {
        if let Some(ground) = &mut self.ground {
            (depth..self.depth).for_each(|_| ground.pop());
        }
        self.depth = self.depth.min(depth);
        self.asserted = self.asserted.min(scope.assertions);
        self.defined = self.defined.min(scope.definitions);
        self.inliner.forget(removed);
    }

    /// Checks the stack, or returns `None` if that takes the scheduler.
    pub fn check(
        &mut self,
        store: &mut Store,
        Stack { problem, scopes }: &Stack,
        assumptions: &[Term],
        budget: &mut Budget,
        observer: &mut Option<Observer>,
    ) -> Option<Conclusion> {
        let prepared = self.catch_up(store, problem, scopes, budget).and_then(|()| {
            assumptions.iter().map(|&assumption| self.prepare(store, assumption, budget)).collect::<Result<Vec<_>, _>>()
        });
        let prepared = match prepared {
            Ok(prepared) => prepared,
            Err(Detour::NotGround) => return None,
            Err(Detour::Exhausted) => return Some(Conclusion::unknown(budget.exhaustion())),
        };
        let ground = self.ground.get_or_insert_with(Ground::preprocessing);
        let incompleteness = loop {
            match budget.slice(REPORT_INTERVAL, |budget| ground.check(store, &prepared, budget)) {
                Answer::Sat => break None,
                Answer::Unknown(reason) => break Some(reason),
                Answer::Unsat => return Some(refutation(&prepared, ground.failed_assumptions())),
                Answer::OutOfBudget if budget.is_exhausted() => return Some(Conclusion::unknown(budget.exhaustion())),
                Answer::OutOfBudget => {}
            }
            if let Some(observer) = observer {
                observer(&Progress {
                    engine: NAME,
                    bound: None,
                    ticks: budget.spent(),
                    statistics: Statistics::default(),
                });
            }
        };
        let mut model = ground.model(store, budget);
        problem.definitions.iter().for_each(|definition| model.define(definition));
        let truth = evaluate(store, &model, &[&problem.assertions, assumptions].concat(), false, budget);
        let mut conclusion = match objection_to(truth, NAME) {
            None => Conclusion::answer(Verdict::Sat, NAME),
            Some(objection) => {
                Conclusion::unknown(budget.stop_reason().cloned().or(incompleteness).unwrap_or(objection))
            }
        };
        let is_refuted = matches!(conclusion.verdict, Verdict::Unknown(Reason::ModelRefuted(_)));
        if is_refuted {
            conclusion.statistics.add("models.refuted", 1);
        } else {
            conclusion.model = Some(model);
        }
        Some(conclusion)
    }

    pub fn report(&self, statistics: &mut Statistics) {
        self.ground.iter().for_each(|ground| ground.report(statistics));
    }

    fn catch_up(
        &mut self,
        store: &mut Store,
        problem: &Problem,
        scopes: &[Scope],
        budget: &mut Budget,
    ) -> Result<(), Detour> {
        if store.has_guards() || !store.specifications().is_empty() || store.has_irregular_datatypes() {
            return Err(Detour::NotGround);
        }
        for definition in &problem.definitions[self.defined..] {
            // Definitions that call only older symbols cannot form a cycle.
            let is_macro = store.symbols_in([definition.body]).iter().all(|&called| called < definition.symbol);
            if !is_macro || !store.symbol(definition.symbol).sort_args.is_empty() {
                return Err(Detour::NotGround);
            }
            self.inliner.define(store, definition, budget).map_err(|Exhausted| Detour::Exhausted)?;
            self.defined += 1;
        }
        for &assertion in &problem.assertions[self.asserted..] {
            let formula = self.prepare(store, assertion, budget)?;
            let ground = self.ground.get_or_insert_with(Ground::preprocessing);
            while scopes.get(self.depth).is_some_and(|scope| scope.assertions <= self.asserted) {
                ground.push();
                self.depth += 1;
            }
            ground.assert(formula);
            self.asserted += 1;
        }
        Ok(())
    }

    fn prepare(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Result<Term, Detour> {
        let formula = self.inliner.expand(store, formula, budget).map_err(|Exhausted| Detour::Exhausted)?;
        if !store.is_plain_ground(formula) {
            return Err(Detour::NotGround);
        }
        self.rewriter.rewrite_within(store, formula, budget).map_err(|Exhausted| Detour::Exhausted)
    }
}

fn refutation(assumptions: &[Term], failed: &[Term]) -> Conclusion {
    // Of assumptions that rewrite to one formula, the first stands for all.
    let mut failed: tertium_terms::Set<Term> = failed.iter().copied().collect();
    let core = (0..assumptions.len()).filter(|&position| failed.remove(&assumptions[position])).collect();
    Conclusion { core: Some(core), ..Conclusion::answer(Verdict::Unsat, NAME) }
}
