//! Merging classes, finding what follows, and undoing it.

use tertium_terms::Op;

use super::{Cause, EGraph, Kind, Level, Merge, Node};
use crate::sat::Lit;

const TICKS_PER_MERGE: u64 = 6;
const TICKS_PER_SIGNATURE: u64 = 3;

/// Why `close` stopped. The graph must be backtracked before it is used again.
#[derive(Clone, Copy)]
pub(crate) enum Clash {
    /// Two classes with different values or constructors should be merged.
    Roots(Node, Node, Cause),
    /// This node got a truth value that the caller refused.
    Refused(Node),
}

#[inline]
fn mix(hash: u64, word: u32) -> u64 {
    const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    (hash.rotate_left(u32::BITS) ^ u64::from(word)).wrapping_mul(ODD_MULTIPLIER)
}

impl EGraph {
    /// Records that the literal of an active formula was assigned, making `lit` true.
    pub(crate) fn assign(&mut self, node: Node, lit: Lit) {
        let value = self.literal(node) == Some(lit);
        if self.shapes[node.index()].kind == Kind::Equality {
            let [left, right] = self.sides(node);
            if !value {
                self.disequalities.push(node);
            } else if !self.are_equal(left, right) {
                self.pending.push((left, right, Cause::Literal(lit)));
            }
        }
        if self.root(node) != Node::from_bool(value) {
            self.pending.push((node, Node::from_bool(value), Cause::Literal(lit)));
        }
    }

    /// Records that two active nodes are equal because `formula` has its truth value.
    pub(crate) fn merge_because(&mut self, left: Node, right: Node, formula: Node) {
        self.pending.push((left, right, Cause::Equal(formula, self.root(formula))));
    }

    /// The arguments of a binary node.
    #[inline]
    pub(crate) fn sides(&self, node: Node) -> [Node; 2] {
        let first = self.shapes[node.index()].first_arg as usize;
        [self.args[first], self.args[first + 1]]
    }

    /// Draws all consequences. `accept` hears of each formula that gets a truth value, with the
    /// literal that then holds, and may refuse it.
    pub(crate) fn close(&mut self, mut accept: impl FnMut(Node, Lit) -> bool) -> Result<(), Clash> {
        for node in std::mem::take(&mut self.unentered) {
            self.enter(node);
            if !self.levels.is_empty() {
                self.entered.push(node);
            }
        }
        // Oldest first: literals go before what they imply, which keeps explanations short.
        let mut next = 0;
        while let Some(&(left, right, cause)) = self.pending.get(next) {
            next += 1;
            if !self.are_equal(left, right) {
                self.unite(left, right, cause, &mut accept)?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    fn unite(
        &mut self,
        left: Node,
        right: Node,
        cause: Cause,
        accept: &mut impl FnMut(Node, Lit) -> bool,
    ) -> Result<(), Clash> {
        let rank = |node: Node| (self.is_rigid(self.root(node)), self.members[self.root(node).index()].weight);
        let (from, to) = if rank(left) <= rank(right) { (left, right) } else { (right, left) };
        let (absorbed, root) = (self.root(from), self.root(to));
        if self.is_rigid(absorbed) {
            if self.op(absorbed) != self.op(root) {
                return Err(Clash::Roots(from, to, cause));
            }
            for field in 0..self.args(root).len() {
                self.pending.push((self.args(absorbed)[field], self.args(root)[field], Cause::Equal(absorbed, root)));
            }
        }
        self.work += TICKS_PER_MERGE;
        self.forest.link(from, to, cause);
        let weight = self.members[absorbed.index()].weight;
        let atom = if let Cause::Literal(lit) = cause { Some(lit) } else { None };
        self.merges.push(Merge { absorbed, root, ends: [from, to], atom, weight });
        self.members[root.index()].weight += weight;
        self.set_root(absorbed, root);

        let mut refused = None;
        let mut member = absorbed;
        loop {
            for position in 0..self.members[member.index()].parents.len() {
                let parent = self.members[member.index()].parents[position];
                if !self.shapes[parent.index()].is_duplicate {
                    self.enter(parent);
                }
            }
            if root <= Node::TRUE
                && refused.is_none()
                && self.literal(member).is_some_and(|lit| !accept(member, lit.signed(root == Node::TRUE)))
            {
                refused = Some(member);
            }
            member = self.next_in_class(member);
            if member == absorbed {
                break;
            }
        }
        self.splice(absorbed, root);
        refused.map_or(Ok(()), |node| Err(Clash::Refused(node)))
    }

    /// Points the ring of `start` at `root`.
    #[inline]
    fn set_root(&mut self, start: Node, root: Node) {
        let mut member = start;
        loop {
            self.roots[member.index()] = root;
            member = self.next_in_class(member);
            if member == start {
                return;
            }
        }
    }

    /// Joins two rings, or splits them again.
    #[inline]
    fn splice(&mut self, first: Node, second: Node) {
        let after_first = self.next_in_class(first);
        self.members[first.index()].next = std::mem::replace(&mut self.members[second.index()].next, after_first);
    }

    /// Files an application under its current signature, and queues what it is now equal to.
    #[inline]
    fn enter(&mut self, node: Node) {
        self.work += TICKS_PER_SIGNATURE;
        let kind = self.shapes[node.index()].kind;
        match kind {
            Kind::Equality => return self.enter_equality(node),
            Kind::Selector | Kind::Tester if self.reduce(node) => return,
            _ => {}
        }
        let (head, args) = (self.shapes[node.index()].head, self.args(node));
        let hash = self.signature(head, args);
        match self.find_application(hash, head, args) {
            None => self.table.insert(hash, node),
            Some(other) => self.found_congruent(node, other, Cause::Congruence),
        }
    }

    #[inline]
    fn enter_equality(&mut self, node: Node) {
        let [left, right] = self.sides(node);
        let (left_root, right_root, root) = (self.root(left), self.root(right), self.root(node));
        if left_root == right_root {
            if root != Node::TRUE {
                self.pending.push((node, Node::TRUE, Cause::Equal(left, right)));
            }
        } else if self.roots_clash(left_root, right_root) {
            if root != Node::FALSE {
                self.pending.push((node, Node::FALSE, Cause::Apart { equality: node, roots: [left_root, right_root] }));
            }
        } else {
            let hash = Self::equality_signature(left_root, right_root);
            match self.find_equality(hash, left_root, right_root) {
                None => self.table.insert(hash, node),
                Some(other) if self.root(self.sides(other)[0]) == left_root => {
                    self.found_congruent(node, other, Cause::Congruence);
                }
                Some(other) => self.found_congruent(node, other, Cause::CrossCongruence),
            }
        }
    }

    #[inline]
    fn found_congruent(&mut self, node: Node, other: Node, cause: Cause) {
        if node != other {
            self.shapes[node.index()].is_duplicate = true;
            self.duplicates.push(node);
            if !self.are_equal(node, other) {
                self.pending.push((node, other, cause));
            }
        }
    }

    /// Applies a selector or tester to the constructor of its argument's class, if there is one.
    /// Returns whether that settles a tester, which then needs no signature.
    fn reduce(&mut self, node: Node) -> bool {
        let arg = self.args(node)[0];
        let built = self.root(arg);
        let result = match (self.op(node), self.op(built)) {
            (Op::Test(wanted), Op::Construct(found)) => Node::from_bool(wanted == found),
            (Op::Select(wanted, field), Op::Construct(found)) if wanted == found => self.args(built)[field as usize],
            _ => return false,
        };
        if !self.are_equal(node, result) {
            self.pending.push((node, result, Cause::Equal(arg, built)));
        }
        self.shapes[node.index()].kind == Kind::Tester
    }

    #[inline]
    fn signature(&self, head: u32, args: &[Node]) -> u32 {
        (args.iter().fold(mix(1, head), |hash, &arg| mix(hash, self.root(arg).0)) >> u32::BITS) as u32
    }

    #[inline]
    fn equality_signature(left: Node, right: Node) -> u32 {
        (mix(mix(0, left.min(right).0), left.max(right).0) >> u32::BITS) as u32
    }

    #[inline]
    fn find_application(&self, hash: u32, head: u32, args: &[Node]) -> Option<Node> {
        self.table.find(hash, |other| {
            let shape = &self.shapes[other.index()];
            shape.head == head
                && !shape.is_duplicate
                && shape.arity as usize == args.len()
                && self.args(other).iter().zip(args).all(|(&theirs, &ours)| self.are_equal(theirs, ours))
        })
    }

    #[inline]
    fn find_equality(&self, hash: u32, left_root: Node, right_root: Node) -> Option<Node> {
        self.table.find(hash, |other| {
            let shape = &self.shapes[other.index()];
            shape.kind == Kind::Equality && !shape.is_duplicate && {
                let roots = self.sides(other).map(|side| self.root(side));
                roots == [left_root, right_root] || roots == [right_root, left_root]
            }
        })
    }

    /// An active application of `op` to arguments equal to `args`, of which there is at least one.
    /// Testers and equalities whose truth follows from the classes alone may not be found.
    pub fn lookup(&self, op: Op, args: &[Node]) -> Option<Node> {
        if let (Op::Eq, &[left, right]) = (op, args) {
            let (left, right) = (self.root(left), self.root(right));
            return self.find_equality(Self::equality_signature(left, right), left, right);
        }
        let head = *self.heads.get(&op)?;
        self.find_application(self.signature(head, args), head, args)
    }

    pub(crate) fn push_level(&mut self) {
        self.levels.push(Level {
            merges: self.merges.len(),
            signatures: self.table.len(),
            duplicates: self.duplicates.len(),
            disequalities: self.disequalities.len(),
            entered: self.entered.len(),
        });
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        let Some(level) = self.levels.drain(level..).next() else { return };
        self.pending.clear();
        self.table.truncate(level.signatures);
        self.disequalities.truncate(level.disequalities);
        self.unentered.extend(self.entered.drain(level.entered..));
        for node in self.duplicates.drain(level.duplicates..) {
            self.shapes[node.index()].is_duplicate = false;
        }
        for index in (level.merges..self.merges.len()).rev() {
            let Merge { absorbed, root, ends, weight, .. } = self.merges[index];
            self.splice(absorbed, root);
            self.set_root(absorbed, absorbed);
            self.members[root.index()].weight -= weight;
            self.forest.unlink(ends);
        }
        self.merges.truncate(level.merges);
    }
}
