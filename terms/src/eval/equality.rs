//! Equality of values, and the unfolding of corecursive calls.
//!
//! A call that returns a codatatype is delayed until its constructor is needed, so a stream that
//! never repeats can still be inspected and told apart from another.

use super::{EvalError, Evaluated, Run, TICKS_PER_NODE};
use crate::{CycleGraph, CycleNode, Map, Op, Set, Sort, SortKind, Term, Terms, deep};

/// The most constructors unfolded in search of a cycle.
const MAX_UNFOLDINGS: usize = 1000;

impl Run<'_, '_> {
    pub(super) fn equal(&mut self, left: Term, right: Term) -> Evaluated<bool> {
        if left == right || self.is_canonical(left) && self.is_canonical(right) {
            return Ok(left == right);
        }
        // Coinduction: a pair that comes up again is equal unless something else differs.
        let mut assumed = Set::default();
        let mut pending = std::collections::VecDeque::from([(left, right)]);
        while let Some((left, right)) = pending.pop_front() {
            self.budget.spend(TICKS_PER_NODE)?;
            let (left, right) = (self.force(left)?, self.force(right)?);
            if left == right || !assumed.insert((left, right)) {
                continue;
            }
            if self.is_canonical(left) && self.is_canonical(right) {
                return Ok(false);
            }
            match (self.store.op(left), self.store.op(right)) {
                _ if assumed.len() > MAX_UNFOLDINGS => return Err(EvalError::Undecided),
                (Op::Construct(first), Op::Construct(second)) if first != second => return Ok(false),
                (Op::Construct(_), _) => {
                    for field in 0..self.store.args(left).len() {
                        pending.push_back((self.store.field_value(left, field), self.store.field_value(right, field)));
                    }
                }
                (Op::Lambda(_), _) if self.agree_everywhere(left, right)? => {}
                (Op::Lambda(_), _) => return Ok(false),
                _ => return Err(EvalError::Undecided),
            }
        }
        Ok(true)
    }

    fn agree_everywhere(&mut self, left: Term, right: Term) -> Evaluated<bool> {
        let vars = self.store.binder(left).ok_or(EvalError::Undecided)?.vars;
        let vars: Terms = vars.iter().map(|&var| self.store.copy_var(var)).collect();
        let (left, right) = (self.store.instance(left, &vars), self.store.instance(right, &vars));
        let agree = self.store.eq(left, right);
        let formula = self.store.forall(&vars, agree);
        self.holds(formula)
    }

    /// Whether the value has the one form that every equal canonical value has.
    pub(super) fn is_canonical(&mut self, value: Term) -> bool {
        self.store.is_constant(value) || !self.store.has_delayed(value) && !self.holds_functions(self.store.sort(value))
    }

    fn holds_functions(&mut self, sort: Sort) -> bool {
        let store = &*self.store;
        let is_function = |&part: &Sort| matches!(store.sort_kind(part), SortKind::Function(..));
        *self.memo.holds_functions.entry(sort).or_insert_with(|| store.reachable_sorts([sort]).iter().any(is_function))
    }

    /// Unfolds a delayed call until its constructor shows.
    pub(super) fn force(&mut self, mut value: Term) -> Evaluated {
        let mut seen = Set::default();
        while let Op::Delayed(symbol) = self.store.op(value) {
            self.budget.spend(TICKS_PER_NODE)?;
            if !seen.insert(value) {
                return Err(EvalError::Diverges);
            }
            value = self.interpret(Op::Apply(symbol), &self.store.arg_list(value), self.store.sort(value))?;
        }
        Ok(value)
    }

    /// The value with every delayed call unfolded, which must end in cycles.
    pub(super) fn settle(&mut self, value: Term) -> Evaluated {
        if !self.store.has_delayed(value) {
            return Ok(value);
        }
        let mut graph = CycleGraph::default();
        let root = self.unfold_into(&mut graph, value, &mut Map::default())?;
        Ok(graph.values_within(self.store, &[root], self.budget).ok_or(EvalError::Exhausted)?[0])
    }

    fn unfold_into(
        &mut self,
        graph: &mut CycleGraph,
        value: Term,
        nodes: &mut Map<Term, CycleNode>,
    ) -> Evaluated<CycleNode> {
        let value = self.force(value)?;
        if !self.store.has_delayed(value) {
            return Ok(graph.add_value(self.store, value));
        }
        if let Some(&node) = nodes.get(&value) {
            return Ok(node);
        }
        let (Op::Construct(constructor), true) = (self.store.op(value), nodes.len() < MAX_UNFOLDINGS) else {
            return Err(EvalError::Undecided);
        };
        let node = graph.reserve();
        nodes.insert(value, node);
        let mut fields = Vec::new();
        for field in 0..self.store.args(value).len() {
            let field = self.store.field_value(value, field);
            fields.push(deep(|| self.unfold_into(graph, field, nodes))?);
        }
        graph.define(node, constructor, fields);
        Ok(node)
    }
}
