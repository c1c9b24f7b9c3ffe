//! Finds the nodes on which the truth of the assertions rests, under a full assignment.
//!
//! A true disjunction rests on one true operand and an if-then-else on the branch that is taken.
//! Any model that agrees with the assignment on the relevant atoms satisfies the assertions, so
//! case splits, array and set axioms, the model and E-matching look at relevant nodes only.
//!
//! Invariant: the constructor at the root of a relevant node's class is relevant.

use tertium_terms::{Op, Set};

use crate::{Context, Node};

const TICKS_PER_NODE: u64 = 2;

/// The clauses that must be justified, as formulas with the value that satisfies the clause.
#[derive(Default)]
pub(crate) struct Roots {
    disjuncts: Vec<(Node, bool)>,
    ends: Vec<u32>,
    splits: Set<Node>,
    /// The assumptions of the running check.
    pub assumptions: Vec<Node>,
}

impl Roots {
    pub(crate) fn add_clause(&mut self, disjuncts: &[(Node, bool)]) {
        self.disjuncts.extend_from_slice(disjuncts);
        self.ends.push(self.disjuncts.len() as u32);
    }

    /// Makes a formula relevant whatever its value. Returns whether that is new.
    pub(crate) fn add_split(&mut self, formula: Node) -> bool {
        let is_new = self.splits.insert(formula);
        if is_new {
            self.add_clause(&[(formula, false), (formula, true)]);
        }
        is_new
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Keeps the oldest `len` clauses.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.disjuncts.truncate(self.ends.last().map_or(0, |&end| end as usize));
        self.splits.clear();
    }

    fn clause(&self, index: usize) -> &[(Node, bool)] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.disjuncts[start as usize..self.ends[index] as usize]
    }
}

impl Context<'_> {
    /// Computes the relevant nodes afresh.
    pub(crate) fn find_relevant(&mut self) {
        self.state.egraph.clear_relevant();
        for index in 0..self.state.roots.assumptions.len() {
            self.mark_relevant(self.state.roots.assumptions[index]);
        }
        for index in 0..self.state.roots.len() {
            if let Some(node) = self.justification(self.state.roots.clause(index).iter().copied()) {
                self.mark_relevant(node);
            }
        }
        self.budget.charge(self.state.roots.disjuncts.len() as u64);
    }

    /// Makes a node relevant, with all that its value rests on.
    pub(crate) fn mark_relevant(&mut self, node: Node) {
        let mut next = self.egraph().relevant().len();
        self.state.egraph.set_relevant(node);
        while let Some(&node) = self.egraph().relevant().get(next) {
            next += 1;
            self.budget.charge(TICKS_PER_NODE);
            self.mark_support(node);
        }
    }

    fn mark_support(&mut self, node: Node) {
        let (op, args, root) = (self.egraph().op(node), self.egraph().args(node), self.egraph().root(node));
        match op {
            Op::And | Op::Or if self.node_truth(node) == Some(op == Op::Or) => {
                if let Some(arg) = self.justification(args.iter().map(|&arg| (arg, op == Op::Or))) {
                    self.state.egraph.set_relevant(arg);
                }
            }
            Op::Ite => {
                let (condition, taken) = (args[0], args[if self.node_truth(args[0]) == Some(true) { 1 } else { 2 }]);
                self.state.egraph.set_relevant(condition);
                self.state.egraph.set_relevant(taken);
            }
            _ => {
                for position in 0..args.len() {
                    self.state.egraph.set_relevant(self.state.egraph.args(node)[position]);
                }
            }
        }
        if root != node && matches!(self.egraph().op(root), Op::Construct(_)) {
            self.state.egraph.set_relevant(root);
        }
    }

    /// Of the formulas that have the wanted value, one that is relevant or else was assigned first.
    fn justification(&self, options: impl Iterator<Item = (Node, bool)>) -> Option<Node> {
        let satisfied = options.filter(|&(node, value)| self.node_truth(node) == Some(value)).map(|(node, _)| node);
        satisfied.min_by_key(|&node| (!self.egraph().is_relevant(node), self.search.position(self.literal_of(node))))
    }
}
