//! The proof forest, which turns an equality into the literals that it follows from.
//!
//! The path between two nodes never changes while they are equal, so an explanation that is asked
//! for late still holds only literals that were assigned before the equality was found.

use tertium_terms::Map;

use super::{Clash, EGraph, Node};
use crate::sat::Lit;

/// A congruence that this many explanations have used is worth a clause of its own.
const FREQUENT_USES: u32 = 20;

/// A fact that holds on the current branch.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Antecedent {
    /// This literal is true.
    Literal(Lit),
    /// These nodes are in one class.
    Equal(Node, Node),
}

/// Why the two ends of an edge are equal. It does not depend on the edge's direction.
#[derive(Clone, Copy)]
pub(crate) enum Cause {
    Literal(Lit),
    /// Their arguments are equal.
    Congruence,
    /// They are equalities, and each side of one equals the opposite side of the other.
    CrossCongruence,
    /// A rule for equalities or datatypes applied, because these two are equal.
    Equal(Node, Node),
    /// The sides of an equality are equal to these different values or constructors.
    Apart {
        equality: Node,
        roots: [Node; 2],
    },
}

#[derive(Clone, Copy)]
struct Edge {
    /// The node itself at the top of a tree.
    target: Node,
    cause: Cause,
    /// The latest search for a common ancestor that came by.
    visit: u64,
    /// The latest explanation that used this edge.
    used: u64,
}

#[derive(Default)]
pub(super) struct Forest {
    edges: Vec<Edge>,
    clock: u64,
    goals: Vec<(Node, Node)>,
    /// How many explanations used each congruence.
    uses: Map<(Node, Node), u32>,
    /// Congruences that have just been used often enough to deserve a clause.
    frequent: Vec<[Node; 2]>,
}

impl Forest {
    pub(super) fn add(&mut self, node: Node) {
        self.edges.push(Edge { target: node, cause: Cause::Congruence, visit: 0, used: 0 });
    }

    /// Makes `from` the top of its tree, and hangs it below `to`.
    #[inline]
    pub(super) fn link(&mut self, mut from: Node, mut to: Node, mut cause: Cause) {
        loop {
            let edge = &mut self.edges[from.index()];
            let next = std::mem::replace(&mut edge.target, to);
            cause = std::mem::replace(&mut edge.cause, cause);
            if next == from {
                return;
            }
            (from, to) = (next, from);
        }
    }

    /// Removes an edge, which later links may have turned round.
    #[inline]
    pub(super) fn unlink(&mut self, [first, second]: [Node; 2]) {
        let lower = if self.edges[first.index()].target == second { first } else { second };
        self.edges[lower.index()].target = lower;
    }

    /// Climbs from both nodes in turn, so the cost follows the length of the path between them.
    fn common_ancestor(&mut self, mut climber: Node, mut other: Node) -> Node {
        self.clock += 2;
        let (mut own_mark, mut other_mark) = (self.clock - 1, self.clock);
        loop {
            let edge = &mut self.edges[climber.index()];
            if edge.visit == other_mark {
                return climber;
            }
            edge.visit = own_mark;
            (climber, other) = (other, edge.target);
            (own_mark, other_mark) = (other_mark, own_mark);
        }
    }
}

impl EGraph {
    /// Adds to `literals` true literals that imply the antecedents. An equality that has an atom
    /// for which `is_known` holds is explained by that atom, which is shorter and more general.
    pub(crate) fn explain(
        &mut self,
        antecedents: &[Antecedent],
        is_known: impl Fn(Lit) -> bool,
        literals: &mut Vec<Lit>,
    ) {
        for &antecedent in antecedents {
            match antecedent {
                Antecedent::Literal(lit) => literals.push(lit),
                Antecedent::Equal(left, right) => {
                    assert!(self.are_equal(left, right), "an antecedent must hold");
                    self.forest.goals.push((left, right));
                }
            }
        }
        self.explain_goals(is_known, literals);
    }

    /// Adds to `literals` true literals that cannot all hold.
    pub(crate) fn explain_clash(&mut self, clash: Clash, is_known: impl Fn(Lit) -> bool, literals: &mut Vec<Lit>) {
        match clash {
            Clash::Roots(left, right, cause) => {
                self.forest.goals.extend([left, right].map(|node| (node, self.roots[node.index()])));
                self.explain_edge(left, right, cause, literals);
            }
            Clash::Refused(node) => {
                let root = self.root(node);
                literals.extend(self.literal(node).map(|lit| lit.signed(root == Node::FALSE)));
                self.forest.goals.push((node, root));
            }
        }
        self.explain_goals(is_known, literals);
    }

    /// Adds why two nodes that [`are_disequal`](Self::are_disequal) are so.
    pub fn explain_disequal(&self, left: Node, right: Node, antecedents: &mut Vec<Antecedent>) {
        let mut apart = [self.root(left), self.root(right)];
        if let Some(equality) = self.false_equality(left, right) {
            antecedents.push(Antecedent::Equal(equality, Node::FALSE));
            apart = self.sides(equality);
            if !self.are_equal(left, apart[0]) {
                apart.reverse();
            }
        }
        antecedents.extend([Antecedent::Equal(left, apart[0]), Antecedent::Equal(right, apart[1])]);
    }

    fn explain_goals(&mut self, is_known: impl Fn(Lit) -> bool, literals: &mut Vec<Lit>) {
        self.forest.clock += 1;
        let explanation = self.forest.clock;
        while let Some((left, right)) = self.forest.goals.pop() {
            if left == right {
                continue;
            }
            let atom = self.equalities.get(&(left.min(right), left.max(right)));
            if let Some(&lit) = atom.filter(|&&lit| is_known(lit)) {
                literals.push(lit);
                continue;
            }
            let ancestor = self.forest.common_ancestor(left, right);
            for mut node in [left, right] {
                while node != ancestor {
                    let edge = &mut self.forest.edges[node.index()];
                    let Edge { target, cause, .. } = *edge;
                    if std::mem::replace(&mut edge.used, explanation) != explanation {
                        self.explain_edge(node, target, cause, literals);
                    }
                    self.work += 1;
                    node = target;
                }
            }
        }
    }

    fn count_congruence(&mut self, from: Node, to: Node) {
        let uses = self.forest.uses.entry((from.min(to), from.max(to))).or_default();
        *uses = uses.saturating_add(1);
        if *uses == FREQUENT_USES {
            self.forest.frequent.push([from, to]);
        }
    }

    /// A pair of applications whose congruence many explanations have used. Each comes once.
    pub(crate) fn pop_frequent_congruence(&mut self) -> Option<[Node; 2]> {
        self.forest.frequent.pop()
    }

    fn explain_edge(&mut self, from: Node, to: Node, cause: Cause, literals: &mut Vec<Lit>) {
        match cause {
            Cause::Literal(lit) => literals.push(lit),
            Cause::Equal(left, right) => self.forest.goals.push((left, right)),
            Cause::Congruence => {
                self.count_congruence(from, to);
                for position in 0..self.args(from).len() {
                    self.forest.goals.push((self.args(from)[position], self.args(to)[position]));
                }
            }
            Cause::CrossCongruence => {
                self.count_congruence(from, to);
                let (ours, theirs) = (self.sides(from), self.sides(to));
                self.forest.goals.extend([(ours[0], theirs[1]), (ours[1], theirs[0])]);
            }
            Cause::Apart { equality, roots } => {
                let sides = self.sides(equality);
                self.forest.goals.extend([(sides[0], roots[0]), (sides[1], roots[1])]);
            }
        }
    }
}
