//! A formula with the meaning that a model gives its symbols written out.
//!
//! Invariant: the result has the same value as the input in that model. A call that cannot be
//! written out, such as a recursive one, stays as it is.

use tertium_terms::{Interpretation, Map, Model, Op, Rational, Role, Set, Store, Symbol, Term, Terms, deep};

use crate::cegqi::{Stop, Valuation};

/// The cost of rebuilding one subterm, or of writing out one entry of a table.
const TICKS_PER_SUBTERM: u64 = 40;

/// `formula` with the symbols of `model`, which `valuation` evaluates in, replaced by their meaning.
pub fn inline(store: &mut Store, model: &Model, valuation: &mut Valuation<'_>, formula: Term) -> Result<Term, Stop> {
    Inliner { store, model, valuation, done: Map::default(), entered: Set::default() }.term(formula)
}

struct Inliner<'a, 'model> {
    store: &'a mut Store,
    model: &'a Model,
    valuation: &'a mut Valuation<'model>,
    done: Map<Term, Term>,
    /// The functions whose body is being written out.
    entered: Set<Symbol>,
}

impl Inliner<'_, '_> {
    fn term(&mut self, term: Term) -> Result<Term, Stop> {
        if let Some(&done) = self.done.get(&term) {
            return Ok(done);
        }
        self.valuation.budget.spend(TICKS_PER_SUBTERM)?;
        let result = deep(|| self.node(term))?;
        self.done.insert(term, result);
        Ok(result)
    }

    fn node(&mut self, term: Term) -> Result<Term, Stop> {
        if !self.store.has_var(term) {
            let value = self.valuation.value(self.store, term)?;
            return if self.store.is_cyclic(value) { Err(Stop::Undecided) } else { Ok(value) };
        }
        let op = self.store.op(term);
        if let Some(binder) = self.store.binder(term).filter(|_| op.is_quantifier()) {
            let body = self.term(binder.body)?;
            return Ok(self.store.quantify(matches!(op, Op::Forall(_)), &binder.vars, body, &[]));
        }
        let args = self.store.arg_list(term).into_iter().map(|arg| self.term(arg)).collect::<Result<Terms, Stop>>()?;
        let rebuilt = self.store.with_args(term, &args);
        let is_specified = match op {
            Op::Apply(symbol) => return self.call(symbol, rebuilt),
            Op::Select(constructor, _) => self.store.test(constructor, args[0]),
            Op::Div | Op::IntDiv | Op::Mod => {
                let zero = self.store.numeric(Rational::ZERO, self.store.sort(args[1]));
                self.store.ne(args[1], zero)
            }
            _ => return Ok(rebuilt),
        };
        let chosen = self.unfold(op, &args[..1], rebuilt)?;
        Ok(self.store.ite(is_specified, rebuilt, chosen))
    }

    fn call(&mut self, symbol: Symbol, call: Term) -> Result<Term, Stop> {
        let (head, info) = (Op::Apply(symbol), self.store.symbol(symbol));
        let is_plain = matches!(info.role, Role::User | Role::Skolem(_) | Role::Internal);
        let is_generic = info.origin != symbol && self.model.get(head).is_none();
        if !is_plain || is_generic || !self.entered.insert(symbol) {
            return Ok(call);
        }
        let result = self.unfold(head, &self.store.arg_list(call), call);
        self.entered.remove(&symbol);
        result
    }

    /// What the model says that `head` is on `args`; `call` is that application.
    fn unfold(&mut self, head: Op, args: &[Term], call: Term) -> Result<Term, Stop> {
        let before = self.store.term_count();
        let meaning = match self.model.get(head) {
            Some(Interpretation::Function { params, body }) => {
                let body = self.term(*body)?;
                let before = self.store.term_count();
                let instance = self.store.substitute(body, params, args);
                self.valuation.budget.spend(TICKS_PER_SUBTERM * (self.store.term_count() - before) as u64)?;
                return Ok(instance);
            }
            _ => self.model.unfold(self.store, head, args, self.store.sort(call)),
        };
        self.valuation.budget.spend(TICKS_PER_SUBTERM * (self.store.term_count() - before) as u64)?;
        if self.store.is_cyclic(meaning) { Err(Stop::Undecided) } else { Ok(meaning) }
    }
}
