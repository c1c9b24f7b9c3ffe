//! Runs engines on SMT-LIB text, for the tests of this module and of narrowing.

use tertium_syntax::smtlib::parse_problem;
use tertium_terms::{Budget, Model, Op, Problem, Rewriter, Store, TICKS_PER_MILLISECOND};

use super::{confirms, with_definitions};
use crate::{Engine, Outcome, Skolemiser};

pub(crate) const LISTS: &str = "
    (declare-datatype Nat ((Z) (S (pred Nat))))
    (declare-datatype List ((Nil) (Cons (head Nat) (tail List))))
    (define-fun-rec plus ((x Nat) (y Nat)) Nat (match x ((Z y) ((S n) (S (plus n y))))))
    (define-fun-rec length ((l List)) Nat (match l ((Nil Z) ((Cons x r) (S (length r))))))
    (define-fun-rec sum ((l List)) Nat (match l ((Nil Z) ((Cons x r) (plus x (sum r))))))
    (define-fun-rec append ((l List) (m List)) List (match l ((Nil m) ((Cons x r) (Cons x (append r m))))))
    (define-fun-rec rev ((l List)) List (match l ((Nil Nil) ((Cons x r) (append (rev r) (Cons x Nil))))))";

pub(crate) const SUM_TO: &str = "
    (define-fun-rec s ((x Int)) Int (ite (<= x 0) 0 (+ x (s (- x 1)))))
    (declare-const c Int)";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    /// With a model that the evaluator has confirmed.
    Sat,
    Unsat,
    Nothing,
}

pub(crate) struct Trial {
    pub store: Store,
    pub problem: Problem,
    pub model: Model,
}

impl Trial {
    /// The problem as the pipeline would hand it to an engine.
    pub fn new(text: &str) -> Self {
        let mut store = Store::new();
        let mut problem = parse_problem(&mut store, text).expect("the test problem is well formed");
        let (mut rewriter, mut skolemiser) = (Rewriter::default(), Skolemiser::default());
        for definition in &mut problem.definitions {
            definition.body = rewriter.rewrite(&mut store, definition.body);
        }
        for assertion in &mut problem.assertions {
            let rewritten = rewriter.rewrite(&mut store, *assertion);
            *assertion = skolemiser.skolemise(&mut store, rewritten);
        }
        Self { store, problem, model: Model::default() }
    }

    /// Runs an engine in short slices, as the scheduler does.
    pub fn run(&mut self, mut engine: impl Engine, milliseconds: u64) -> Found {
        let mut budget = Budget::new(milliseconds * TICKS_PER_MILLISECOND);
        while !budget.is_exhausted() {
            match budget.slice(TICKS_PER_MILLISECOND, |slice| engine.resume(&mut self.store, slice)) {
                Outcome::OutOfBudget => {}
                Outcome::Unsat => return Found::Unsat,
                Outcome::Sat(model) => {
                    self.model = with_definitions(model, &self.problem);
                    assert!(confirms(&mut self.store, &self.problem, &self.model, &mut Budget::unlimited()));
                    return Found::Sat;
                }
                _ => break,
            }
        }
        Found::Nothing
    }

    /// The value of a constant in the last model, as text.
    pub fn value(&mut self, name: &str) -> String {
        let symbols = self.problem.free_symbols(&self.store);
        let symbol = symbols.into_iter().find(|&symbol| &*self.store.symbol(symbol).name == name).expect("it is free");
        let sort = self.store.symbol(symbol).result;
        let value = self.model.unfold(&mut self.store, Op::Apply(symbol), &[], sort);
        self.store.show(value).to_string()
    }
}
