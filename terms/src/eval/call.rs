//! Applications of what the model interprets: symbols, and operators where they are unspecified.

use super::{EvalError, Evaluated, Run};
use crate::{Interpretation, Op, Sort, Table, Term, Terms};

/// The largest table that is searched for a value that holds whatever the unassigned arguments are.
const MAX_PARTIAL_LOOKUP: usize = 64;

impl<'a> Run<'_, 'a> {
    pub(super) fn application(&mut self, term: Term) -> Evaluated {
        if let Some((value, guard)) = self.store.guarded(term) {
            return if self.holds(guard)? { self.eval(value) } else { Err(EvalError::Undecided) };
        }
        let (head, sort) = (self.store.op(term), self.store.sort(term));
        match (self.eval_args(term), self.meaning(head), head) {
            (Ok(args), Some(Interpretation::Function { .. }), Op::Apply(symbol)) if self.store.is_codatatype(sort) => {
                Ok(self.store.make(Op::Delayed(symbol), &args))
            }
            (Ok(args), ..) => self.interpret(head, &args, sort),
            (Err(EvalError::Unassigned(_)), None, _) => Ok(self.default_value(sort)),
            (Err(error @ EvalError::Unassigned(_)), Some(Interpretation::Table(table)), _) => {
                self.partial_lookup(table, term).ok_or(error).and_then(|value| self.eval(value))
            }
            (Err(error), ..) => Err(error),
        }
    }

    /// The meaning of `head`, or the polymorphic definition of which it is an instance.
    fn meaning(&self, head: Op) -> Option<&'a Interpretation> {
        self.model.get(head).or_else(|| {
            let Op::Apply(symbol) = head else { return None };
            let generic = self.model.get(Op::Apply(self.store.symbol(symbol).origin));
            generic.filter(|meaning| matches!(meaning, Interpretation::Function { .. }))
        })
    }

    /// The value that the model gives `head` on the values `args`.
    pub(super) fn interpret(&mut self, head: Op, args: &[Term], sort: Sort) -> Evaluated {
        let value = match self.meaning(head) {
            None => None,
            Some(Interpretation::Value(value)) => Some(*value),
            Some(Interpretation::Table(table)) => self.lookup(table, args)?,
            Some(Interpretation::Function { params, body }) => return self.call(head, params, *body, args),
        };
        match value {
            Some(value) => self.eval(value),
            None => Ok(self.default_value(sort)),
        }
    }

    fn call(&mut self, head: Op, params: &[Term], body: Term, args: &[Term]) -> Evaluated {
        let key = (head, Terms::from_slice(args));
        if let Some(&known) = self.memo.calls.get(&key) {
            return known.or_else(|| self.assume(key)).ok_or(EvalError::Diverges);
        }
        self.memo.calls.insert(key.clone(), None);
        if let Some(recorded) = &mut self.memo.recorded {
            recorded.push(self.store.make(head, args));
        }
        let result = match head {
            Op::Apply(symbol) if self.store.symbol(symbol).origin != symbol && self.model.get(head).is_none() => {
                let store = &mut *self.store;
                let instance =
                    self.memo.instances.entry(symbol).or_insert_with(|| store.function_instance(symbol, params, body));
                let (params, body) = instance.clone();
                self.eval_under(&params, args, body)
            }
            _ => self.eval_under(params, args, body),
        };
        self.discharge(&key, result);
        match result {
            Ok(value) => self.memo.calls.insert(key, Some(value)),
            Err(_) => self.memo.calls.remove(&key),
        };
        result
    }

    fn lookup(&mut self, table: &Table, args: &[Term]) -> Evaluated<Option<Term>> {
        if args.iter().all(|&arg| self.store.is_constant(arg)) {
            return Ok(table.get(args));
        }
        // Arrays, functions and streams have several spellings, so ids do not tell.
        'entries: for (pattern, value) in table.entries() {
            self.budget.spend(super::TICKS_PER_NODE)?;
            for (key, &arg) in pattern.into_iter().zip(args) {
                let Some(key) = key else { continue };
                let key = self.eval(key)?;
                if !self.equal(key, arg)? {
                    continue 'entries;
                }
            }
            return Ok(Some(value));
        }
        Ok(table.default)
    }

    /// The value of an application with unassigned arguments, if they cannot change it.
    fn partial_lookup(&mut self, table: &Table, term: Term) -> Option<Term> {
        let size = table.points().len() + table.patterns().len();
        if size > MAX_PARTIAL_LOOKUP {
            return None;
        }
        self.budget.charge(size as u64);
        let mut known = Vec::new();
        for arg in self.store.arg_list(term) {
            known.push(self.eval(arg).ok().filter(|&value| self.store.is_constant(value)));
        }
        let mut common = None;
        for (pattern, value) in table.entries() {
            let keys = || pattern.iter().zip(&known).filter_map(|(key, arg)| Some(((*key)?, *arg)));
            if keys().any(|(key, arg)| arg.is_some_and(|arg| arg != key)) {
                continue;
            }
            if *common.get_or_insert(value) != value {
                return None;
            }
            if keys().all(|(_, arg)| arg.is_some()) {
                return common;
            }
        }
        let default = table.default.unwrap_or_else(|| self.default_value(self.store.sort(term)));
        common.is_none_or(|value| value == default).then_some(default)
    }
}
