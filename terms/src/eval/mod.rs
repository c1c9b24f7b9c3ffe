//! The evaluator: the value of a term in a model. It shares no reasoning with the engines or the
//! rewriter, so it can check their models.
//!
//! Invariant: a value that it returns is the term's value in every total interpretation that
//! extends the model and satisfies the model's recursive functions. Where that would take more
//! than it can do, it returns an error, never a guess. Connectives are three-valued, so an
//! operand that fails does no harm when another one decides.

mod bounds;
mod call;
mod equality;
mod fixpoint;
mod operator;
mod quantifier;
#[cfg(test)]
mod tests;

use crate::{Budget, Exhausted, Map, Model, Op, Sort, Store, Symbol, Term, Terms, deep};

/// The cost of evaluating one node.
const TICKS_PER_NODE: u64 = 5;
const TICKS_PER_CLOSURE_NODE: u64 = 20;
/// A variable is found by a scan of the scope.
const BINDINGS_PER_TICK: u64 = 32;
/// Nesting beyond this counts as divergence, which bounds the memory of a runaway recursion.
const MAX_DEPTH: u32 = 1_000_000;

/// Why a term has no known value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EvalError {
    /// The budget ran out.
    #[error("out of budget")]
    Exhausted,
    /// A recursive function does not terminate on its arguments.
    #[error("a recursive call does not terminate")]
    Diverges,
    /// The value depends on a quantifier over, or a comparison of, infinite objects.
    #[error("the value depends on infinitely many cases")]
    Undecided,
    /// The value depends on this variable, which has none.
    #[error("a variable has no value")]
    Unassigned(Term),
}

impl From<Exhausted> for EvalError {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

type Evaluated<T = Term> = Result<T, EvalError>;

/// Decides the quantifiers that the evaluator cannot enumerate.
pub trait QuantifierOracle {
    /// The truth of the closed, quantified `formula` in `model`, if it can be established.
    fn decide(&mut self, store: &mut Store, model: &Model, formula: Term, budget: &mut Budget) -> Option<bool>;
}

/// Evaluates terms in one model, remembering closed terms and calls.
pub struct Evaluator<'a> {
    model: &'a Model,
    oracle: Option<&'a mut dyn QuantifierOracle>,
    memo: Memo,
}

#[derive(Default)]
struct Memo {
    closed: Map<Term, Term>,
    /// Results of terms with variables, valid under the scope with the given stamp.
    open: Map<Term, (u64, Evaluated)>,
    last_stamp: u64,
    /// Results of calls; `None` while the call is running.
    calls: Map<(Op, Terms), Option<Term>>,
    /// Running calls of predicates that were met again, with the value assumed for them.
    assumed: Map<(Op, Terms), Term>,
    /// Every call that was run, if the caller wants them.
    recorded: Option<Vec<Term>>,
    /// Polymorphic definitions at the sorts of an instance: parameters and body.
    instances: Map<Symbol, (Vec<Term>, Term)>,
    defaults: Map<Sort, Term>,
    holds_functions: Map<Sort, bool>,
    free_vars: Map<Term, Terms>,
}

/// One evaluation.
struct Run<'r, 'a> {
    store: &'r mut Store,
    budget: &'r mut Budget,
    model: &'a Model,
    oracle: &'r mut Option<&'a mut dyn QuantifierOracle>,
    memo: &'r mut Memo,
    /// Variables in scope, the innermost last. A quantified one has no value until it is needed.
    scope: Vec<(Term, Option<Term>)>,
    /// Changes whenever `scope` does.
    stamp: u64,
    depth: u32,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that decides only the quantifiers that it can enumerate or has a witness for.
    pub fn new(model: &'a Model) -> Self {
        Self { model, oracle: None, memo: Memo::default() }
    }

    /// An evaluator that asks `oracle` about the other quantifiers.
    pub fn with_oracle(model: &'a Model, oracle: &'a mut dyn QuantifierOracle) -> Self {
        Self { model, oracle: Some(oracle), memo: Memo::default() }
    }

    /// As [`new`](Self::new), keeping the calls for [`into_calls`](Self::into_calls).
    pub fn recording(model: &'a Model) -> Self {
        Self { model, oracle: None, memo: Memo { recorded: Some(Vec::new()), ..Memo::default() } }
    }

    /// The applications to values, of the model's [`Function`](crate::Interpretation::Function)s,
    /// that a recording evaluator has run.
    pub fn into_calls(self) -> Vec<Term> {
        self.memo.recorded.unwrap_or_default()
    }

    /// The value of a closed term.
    pub fn eval(&mut self, store: &mut Store, term: Term, budget: &mut Budget) -> Result<Term, EvalError> {
        self.eval_with(store, term, &[], &[], budget)
    }

    /// The value of a term whose free variables `vars` have the given `values`.
    pub fn eval_with(
        &mut self,
        store: &mut Store,
        term: Term,
        vars: &[Term],
        values: &[Term],
        budget: &mut Budget,
    ) -> Result<Term, EvalError> {
        let Self { model, oracle, memo } = self;
        let mut run = Run { store, budget, model, oracle, memo, scope: Vec::new(), stamp: 0, depth: 0 };
        let value = run.eval_under(vars, values, term)?;
        run.settle(value)
    }
}

impl Run<'_, '_> {
    fn eval(&mut self, term: Term) -> Evaluated {
        if self.store.is_constant(term) {
            return Ok(term);
        }
        if self.store.is_var(term) {
            let position = self.scope.iter().rposition(|(var, _)| *var == term).ok_or(EvalError::Unassigned(term))?;
            self.budget.charge((self.scope.len() - position) as u64 / BINDINGS_PER_TICK);
            return self.scope[position].1.ok_or(EvalError::Unassigned(term));
        }
        let is_open = self.store.has_var(term);
        if is_open {
            if let Some(&(_, result)) = self.memo.open.get(&term).filter(|(stamp, _)| *stamp == self.stamp) {
                return result;
            }
        } else if let Some(&value) = self.memo.closed.get(&term) {
            return Ok(value);
        }
        self.budget.spend(TICKS_PER_NODE)?;
        if self.depth >= MAX_DEPTH {
            return Err(EvalError::Diverges);
        }
        self.depth += 1;
        let result = deep(|| self.eval_node(term));
        self.depth -= 1;
        match result {
            _ if is_open => drop(self.memo.open.insert(term, (self.stamp, result))),
            Ok(value) => drop(self.memo.closed.insert(term, value)),
            Err(_) => {}
        }
        result
    }

    fn holds(&mut self, formula: Term) -> Evaluated<bool> {
        Ok(self.eval(formula)? == Term::TRUE)
    }

    fn eval_node(&mut self, term: Term) -> Evaluated {
        match self.store.op(term) {
            Op::Not => Ok(Term::from_bool(!self.holds(self.store.arg(term, 0))?)),
            Op::And => self.junction(term, false),
            Op::Or => self.junction(term, true),
            Op::Ite => {
                let branch = if self.holds(self.store.arg(term, 0))? { 1 } else { 2 };
                self.eval(self.store.arg(term, branch))
            }
            Op::Apply(_) => self.application(term),
            Op::Forall(_) | Op::Exists(_) => self.quantifier(term).map(Term::from_bool),
            Op::Lambda(_) => self.close(term),
            Op::Write => self.writes(term),
            Op::Construct(_) if self.store.is_on_cycle(term) => Ok(self.store.minimal_cycle(term)),
            op => {
                let args = self.eval_args(term)?;
                self.operator(op, &args, self.store.sort(term))
            }
        }
    }

    fn eval_args(&mut self, term: Term) -> Evaluated<Terms> {
        let mut args = self.store.arg_list(term);
        for arg in &mut args {
            *arg = self.eval(*arg)?;
        }
        Ok(args)
    }

    /// A conjunction, which a false operand decides, or a disjunction, which a true one decides.
    fn junction(&mut self, term: Term, decisive: bool) -> Evaluated {
        let mut failure = None;
        for index in 0..self.store.args(term).len() {
            match self.holds(self.store.arg(term, index)) {
                Ok(value) if value == decisive => return Ok(Term::from_bool(decisive)),
                Ok(_) => {}
                // Going on after divergence could take exponential time.
                Err(error @ (EvalError::Exhausted | EvalError::Diverges)) => return Err(error),
                Err(error @ EvalError::Unassigned(_)) if failure == Some(EvalError::Undecided) => failure = Some(error),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        failure.map_or(Ok(Term::from_bool(!decisive)), Err)
    }

    /// Runs `work` with more variables in scope.
    fn scoped<T>(
        &mut self,
        bindings: impl Iterator<Item = (Term, Option<Term>)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer_len, outer_stamp) = (self.scope.len(), self.stamp);
        self.scope.extend(bindings);
        self.memo.last_stamp += 1;
        self.stamp = self.memo.last_stamp;
        let result = work(self);
        self.scope.truncate(outer_len);
        self.stamp = outer_stamp;
        result
    }

    fn eval_under(&mut self, vars: &[Term], values: &[Term], body: Term) -> Evaluated {
        self.scoped(vars.iter().copied().zip(values.iter().copied().map(Some)), |run| run.eval(body))
    }

    fn free_vars(&mut self, term: Term) -> Terms {
        self.memo.free_vars.entry(term).or_insert_with(|| self.store.free_vars(term)).clone()
    }

    /// The term with its free variables replaced by their values.
    fn close(&mut self, term: Term) -> Evaluated {
        let vars = self.free_vars(term);
        let values = vars.iter().map(|&var| self.eval(var)).collect::<Evaluated<Terms>>()?;
        let closed = self.store.substitute(term, &vars, &values);
        // Closures can nest ever deeper, and substitution walks through them.
        let size = self.store.subterms_where([closed], |part| self.store.has_var(part)).len();
        self.budget.spend(TICKS_PER_CLOSURE_NODE * size as u64)?;
        Ok(closed)
    }

    fn default_value(&mut self, sort: Sort) -> Term {
        *self.memo.defaults.entry(sort).or_insert_with(|| self.store.default_value(sort))
    }
}
