//! Evaluation with critical variables: a value, and the variables on which it rests.
//!
//! Invariant: a term has the same value under every assignment that agrees on the critical ones.
//! Variables are numbered by level, outermost first, and always get their values in that order.

use std::sync::Arc;

use smallvec::SmallVec;
use tertium_terms::{
    Budget, EvalError, Evaluator, Exhausted, Interpretation, Map, Model, Op, Sort, Store, TICKS_PER_MILLISECOND, Table,
    Term, Terms, deep,
};

use super::block::Block;
use super::choose::Enumeration;
use super::index::{ArgumentIndex, Order};

const TICKS_PER_NODE: u64 = 6;
const TICKS_PER_THEORY_OPERATOR: u64 = 12;
/// The most work for a quantifier inside a body. Past it the value is unknown, so the instance is
/// added and the inner quantifier gets a check of its own, which can be resumed.
const NESTED_TICKS: u64 = 5 * TICKS_PER_MILLISECOND;

/// A set of levels. The last bit stands for all levels from there on.
pub type Critical = u64;
const LAST_LEVEL: usize = Critical::BITS as usize - 1;

pub fn level_bit(level: usize) -> Critical {
    1 << level.min(LAST_LEVEL)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Valued {
    /// `None` if the value could not be found.
    pub value: Option<Term>,
    pub critical: Critical,
}

/// What evaluation keeps for as long as the model stays the same.
#[derive(Default)]
pub struct State {
    /// The variable of each level, and when it got its value.
    scope: Vec<(Term, u64)>,
    clock: u64,
    /// Results, those of variables included, and when they were found.
    known: Map<Term, (Valued, u64)>,
    indexes: Map<Op, ArgumentIndex>,
    nested: Map<Term, Arc<Block>>,
    /// The values to try for each sort, and whether they are all.
    pub domains: Map<Sort, (Arc<[Term]>, bool)>,
    /// For infinite sorts, the values of the ground terms.
    pub samples: Map<Sort, Vec<Term>>,
}

impl State {
    /// Forgets all that rests on the model.
    pub fn reset(&mut self) {
        *self = Self { nested: std::mem::take(&mut self.nested), ..Self::default() };
    }
}

pub struct Evaluation<'a> {
    pub store: &'a mut Store,
    pub budget: &'a mut Budget,
    pub model: &'a Model,
    pub state: &'a mut State,
    evaluator: Evaluator<'a>,
}

impl<'a> Evaluation<'a> {
    pub fn new(store: &'a mut Store, model: &'a Model, state: &'a mut State, budget: &'a mut Budget) -> Self {
        Self { store, budget, model, state, evaluator: Evaluator::new(model) }
    }

    /// Gives the variable of a level its value, and drops the deeper levels.
    pub fn bind(&mut self, level: usize, var: Term, value: Term) {
        let state = &mut *self.state;
        state.clock += 1;
        state.scope.truncate(level);
        state.scope.push((var, state.clock));
        state.known.insert(var, (Valued { value: Some(value), critical: level_bit(level) }, state.clock));
    }

    pub fn eval(&mut self, term: Term) -> Result<Valued, Exhausted> {
        if self.store.is_constant(term) {
            return Ok(Valued { value: Some(term), critical: 0 });
        }
        if let Some(&(valued, time)) = self.state.known.get(&term)
            && (self.is_current(valued.critical, time) || self.store.is_var(term))
        {
            return Ok(valued);
        }
        self.budget.spend(TICKS_PER_NODE)?;
        let valued = deep(|| self.eval_node(term))?;
        self.state.known.insert(term, (valued, self.state.clock));
        Ok(valued)
    }

    /// Whether no critical variable has changed since `time`. The deepest one tells.
    fn is_current(&self, critical: Critical, time: u64) -> bool {
        match critical.checked_ilog2().map(|level| level as usize) {
            None => true,
            Some(LAST_LEVEL) => time == self.state.clock,
            Some(level) => self.state.scope.get(level).is_some_and(|&(_, bound_at)| bound_at <= time),
        }
    }

    fn eval_node(&mut self, term: Term) -> Result<Valued, Exhausted> {
        match self.store.op(term) {
            _ if !self.store.has_var(term) => Ok(Valued { value: self.closed(term)?, critical: 0 }),
            Op::And => self.junction(term, Term::FALSE),
            Op::Or => self.junction(term, Term::TRUE),
            Op::Not => {
                let operand = self.eval(self.store.arg(term, 0))?;
                Ok(Valued { value: operand.value.map(|value| Term::from_bool(value == Term::FALSE)), ..operand })
            }
            Op::Ite => {
                let condition = self.eval(self.store.arg(term, 0))?;
                let Some(holds) = condition.value else { return Ok(condition) };
                let branch = self.eval(self.store.arg(term, if holds == Term::TRUE { 1 } else { 2 }))?;
                Ok(Valued { critical: condition.critical | branch.critical, ..branch })
            }
            Op::Forall(_) | Op::Exists(_) => self.quantifier(term),
            op => self.application(term, op),
        }
    }

    fn closed(&mut self, term: Term) -> Result<Option<Term>, Exhausted> {
        match self.evaluator.eval(self.store, term, self.budget) {
            Err(EvalError::Exhausted) => Err(Exhausted),
            result => Ok(result.ok()),
        }
    }

    /// Of the operands that decide the junction, the one that rests on the outermost variables counts.
    fn junction(&mut self, term: Term, decisive: Term) -> Result<Valued, Exhausted> {
        let mut all = Valued { value: Some(Term::from_bool(decisive == Term::FALSE)), critical: 0 };
        let mut best: Option<Valued> = None;
        for position in 0..self.store.args(term).len() {
            let operand = self.eval(self.store.arg(term, position))?;
            if operand.value != Some(decisive) {
                all = Valued { value: all.value.and(operand.value), critical: all.critical | operand.critical };
            } else if operand.critical == 0 {
                return Ok(operand);
            } else if best.is_none_or(|best| operand.critical < best.critical) {
                best = Some(operand);
            }
        }
        self.budget.charge(self.store.args(term).len() as u64);
        Ok(best.unwrap_or(all))
    }

    fn application(&mut self, term: Term, op: Op) -> Result<Valued, Exhausted> {
        let mut values = Terms::new();
        let mut criticals: SmallVec<[Critical; 4]> = SmallVec::new();
        for arg in self.store.arg_list(term) {
            let valued = self.eval(arg)?;
            let Some(value) = valued.value else { return Ok(valued) };
            values.push(value);
            criticals.push(valued.critical);
        }
        let critical = criticals.iter().fold(0, |all, critical| all | critical);
        let ids_tell = values.iter().all(|&value| self.store.is_constant(value));
        match (op, self.model.get(op)) {
            (Op::Eq, _) if ids_tell => Ok(Valued { value: Some(Term::from_bool(values[0] == values[1])), critical }),
            (Op::Apply(_), None) => {
                Ok(Valued { value: Some(self.store.default_value(self.store.sort(term))), critical: 0 })
            }
            (Op::Apply(_), Some(Interpretation::Table(table))) if ids_tell => {
                Ok(self.look_up(term, table, &values, &criticals))
            }
            _ => {
                self.budget.charge(TICKS_PER_THEORY_OPERATOR);
                let on_values = self.store.make(op, &values);
                Ok(Valued { value: self.closed(on_values)?, critical })
            }
        }
    }

    /// Reads the arguments that rest on the outermost variables first, in the hope of not needing
    /// the others.
    fn look_up(&mut self, term: Term, table: &Table, values: &[Term], criticals: &[Critical]) -> Valued {
        let mut order: Order = (0..values.len() as u32).collect();
        order.sort_by_key(|&position| criticals[position as usize].checked_ilog2());
        let index = self.state.indexes.entry(self.store.op(term)).or_insert_with(|| {
            self.budget.charge(TICKS_PER_NODE * table.points().len() as u64);
            let default = table.default.unwrap_or_else(|| self.store.default_value(self.store.sort(term)));
            ArgumentIndex::new(table, values.len(), default)
        });
        let (value, read) = index.lookup(values, &order, self.budget);
        let critical = order[..read].iter().fold(0, |all, &position| all | criticals[position as usize]);
        Valued { value: Some(value), critical }
    }

    fn quantifier(&mut self, term: Term) -> Result<Valued, Exhausted> {
        let is_universal = matches!(self.store.op(term), Op::Forall(_));
        let block = self.nested_block(term, is_universal);
        let outer = self.state.scope.len();
        let outer_levels = if outer > LAST_LEVEL { Critical::MAX } else { level_bit(outer) - 1 };
        let Self { store, model, state, budget, .. } = self;
        let always = budget.slice(NESTED_TICKS, |budget| {
            Enumeration::new(outer).decide(&block, &mut Evaluation::new(store, model, state, budget))
        });
        self.state.scope.truncate(outer);
        let always =
            always.or_else(|_| self.budget.spend(0).map(|()| Valued { value: None, critical: Critical::MAX }))?;
        let value = always.value.map(|holds| Term::from_bool((holds == Term::TRUE) == is_universal));
        Ok(Valued { value, critical: always.critical & outer_levels })
    }

    /// The quantifier as a universal block. Its variables are fresh, so they shadow none.
    fn nested_block(&mut self, term: Term, is_universal: bool) -> Arc<Block> {
        let block = self.state.nested.entry(term).or_insert_with(|| {
            let (before, store) = (self.store.term_count(), &mut *self.store);
            let binder = store.binder(term).expect("a quantifier is a binder");
            let vars: Terms = binder.vars.iter().map(|&var| store.copy_var(var)).collect();
            let body = store.instance(term, &vars);
            let body = store.signed(body, is_universal);
            self.budget.charge(4 * TICKS_PER_NODE * (store.term_count() - before) as u64);
            Arc::new(Block::new(store, &vars, body))
        });
        block.clone()
    }
}
