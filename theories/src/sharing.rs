//! Which terms the e-graph shares with the theory solvers, and how their merges are passed on.
//!
//! A number that is only compared for equality and passed to functions needs no arithmetic: the
//! e-graph handles it alone, and the model gives its class a value of its own. A term is *exposed*
//! once an operator of its theory touches it; bit-vectors always are, as their sorts are finite. An
//! equality is an atom of the solver once both its sides are exposed.
//!
//! Invariant: the solver knows that the *linked* members of a class are equal, and the class's
//! delegate is one of them. At a fixpoint, every active exposed node is linked.

use tertium_terms::{Op, deep};

use crate::state::{Late, Registration};
use crate::theory::{Owner, Solvers};
use crate::{Antecedent, Context, Node, Nodes, Step};

#[derive(Clone, Copy, Default)]
struct Status {
    is_exposed: bool,
    is_linked: bool,
    /// For a root, a linked member of its class.
    delegate: Option<Node>,
}

enum Undo {
    Link(Node),
    Delegate(Node),
}

#[derive(Default)]
pub(crate) struct Sharing {
    /// Indexed by node; it may be shorter than the e-graph.
    statuses: Vec<Status>,
    unlinked: Vec<Node>,
    undo: Vec<Undo>,
    /// Equalities of numbers or bit-vectors that stay out of the e-graph while it has no such term.
    waiting: Vec<Node>,
}

impl Sharing {
    fn status(&self, node: Node) -> Status {
        self.statuses.get(node.index()).copied().unwrap_or_default()
    }

    fn status_mut(&mut self, node: Node) -> &mut Status {
        if self.statuses.len() <= node.index() {
            self.statuses.resize(node.index() + 1, Status::default());
        }
        &mut self.statuses[node.index()]
    }

    /// A node whose value in its solver is that of `node`, whose class has this root.
    pub(crate) fn delegate(&self, node: Node, root: Node) -> Option<Node> {
        if self.status(node).is_exposed { Some(node) } else { self.status(root).delegate }
    }

    fn set_delegate(&mut self, root: Node, delegate: Node) {
        self.status_mut(root).delegate = Some(delegate);
        self.undo.push(Undo::Delegate(root));
    }

    /// The position that [`backtrack`](Self::backtrack) returns to.
    pub(crate) fn mark(&self) -> usize {
        self.undo.len()
    }

    pub(crate) fn backtrack(&mut self, mark: usize) {
        for undo in self.undo.drain(mark..) {
            match undo {
                Undo::Delegate(root) => self.statuses[root.index()].delegate = None,
                Undo::Link(node) => {
                    self.statuses[node.index()].is_linked = false;
                    self.unlinked.push(node);
                }
            }
        }
    }
}

impl Context<'_> {
    fn owner(&self, node: Node) -> Option<Owner> {
        Owner::of_sort(self.store, self.egraph().sort(node))
    }

    /// Records that a solver reasons about a node, if it is a number or a bit-vector.
    pub(crate) fn expose(&mut self, node: Node) {
        let Some(owner) = self.owner(node).filter(|_| !self.state.sharing.status(node).is_exposed) else { return };
        self.state.sharing.status_mut(node).is_exposed = true;
        if let (Op::Ite, &[_, then, otherwise]) = (self.egraph().op(node), self.egraph().args(node)) {
            deep(|| [then, otherwise].into_iter().for_each(|branch| self.expose(branch)));
        }
        if self.egraph().is_active(node) {
            self.share(node, owner);
        }
        for parent in Nodes::from_slice(self.egraph().parents(node)) {
            if self.egraph().op(parent) == Op::Eq {
                self.offer_equality(parent, owner);
            }
        }
    }

    fn share(&mut self, node: Node, owner: Owner) {
        self.register(Registration::Term(owner, self.egraph().term(node)));
        self.state.sharing.unlinked.push(node);
    }

    /// Takes note of a number or bit-vector that has just become active.
    pub(crate) fn note_active_term(&mut self, node: Node, owner: Owner) {
        if self.state.sharing.status(node).is_exposed {
            self.share(node, owner);
        } else if owner == Owner::BitVec {
            self.expose(node);
        }
        self.state.features.theory_terms = true;
        for equality in std::mem::take(&mut self.state.sharing.waiting) {
            self.activate(equality);
        }
    }

    /// Gives a new equality of numbers or bit-vectors to the e-graph, to the solver, or to both.
    pub(crate) fn place_equality(&mut self, equality: Node, owner: Owner) {
        if self.state.features.theory_terms {
            self.activate(equality);
        } else {
            self.egraph().sides(equality).into_iter().for_each(|side| self.expose(side));
            self.state.sharing.waiting.push(equality);
        }
        self.offer_equality(equality, owner);
    }

    fn offer_equality(&mut self, equality: Node, owner: Owner) {
        let lit = self.literal_of(equality);
        let is_exposed = |side: &Node| self.state.sharing.status(*side).is_exposed;
        if self.state.variables[lit.var()].owner.is_some() || !self.egraph().sides(equality).iter().all(is_exposed) {
            return;
        }
        self.state.variables[lit.var()].owner = Some(owner);
        self.register(Registration::Atom(owner, self.egraph().term(equality), lit));
        if let Some(value) = self.value(lit)
            && self.state.variables[lit.var()].recipient(lit.signed(value)).is_some()
            && self.search.position(lit) < self.state.read.by_solvers
        {
            self.state.late.push(Late::Theory(lit.signed(value)));
        }
    }

    /// Tells the solvers what the e-graph, which is at a fixpoint, has found about exposed terms.
    pub(crate) fn pass_merges(&mut self, solvers: &mut Solvers) -> Step {
        while let Some(&merge) = self.egraph().merges().get(self.state.read.merges) {
            self.state.read.merges += 1;
            let sharing = &mut self.state.sharing;
            let Some(absorbed) = sharing.status(merge.absorbed).delegate else { continue };
            let Some(kept) = sharing.status(merge.root).delegate else {
                sharing.set_delegate(merge.root, absorbed);
                continue;
            };
            let linked_or = |end: Node, delegate: Node| if sharing.status(end).is_linked { end } else { delegate };
            let pair = [linked_or(merge.ends[0], absorbed), linked_or(merge.ends[1], kept)];
            let is_told = merge.atom.is_some_and(|lit| self.state.variables[lit.var()].owner.is_some());
            if !(is_told && pair == merge.ends) {
                self.tell_equal(solvers, pair)?;
            }
        }
        while let Some(node) = self.state.sharing.unlinked.pop() {
            let (root, sharing) = (self.state.egraph.root(node), &mut self.state.sharing);
            sharing.status_mut(node).is_linked = true;
            sharing.undo.push(Undo::Link(node));
            self.budget.charge(1);
            match sharing.status(root).delegate {
                Some(delegate) => self.tell_equal(solvers, [node, delegate])?,
                None => sharing.set_delegate(root, node),
            }
        }
        Ok(())
    }

    fn tell_equal(&mut self, solvers: &mut Solvers, [left, right]: [Node; 2]) -> Step {
        let (Some(owner), egraph) = (self.owner(left), self.egraph()) else { return Ok(()) };
        let (left_term, right_term) = (egraph.term(left), egraph.term(right));
        solvers.get_mut(owner).assert_equal(self, left_term, right_term, Antecedent::Equal(left, right))
    }
}
