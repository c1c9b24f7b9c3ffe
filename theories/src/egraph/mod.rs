//! The e-graph: congruence closure with backtracking and explanations.
//!
//! Every encoded term has a node, and nodes are never removed. Only *active* nodes take part in
//! congruence closure; a connective or a sum that is no argument of a function stays alone in its
//! class. Equalities and predicates are nodes too, and their truth is membership of the class of
//! [`Node::TRUE`] or [`Node::FALSE`], so congruence also propagates disequalities. The rules for
//! constructors, selectors and testers are built in.
//!
//! Invariants, once `close` has returned without a clash:
//! - `roots` maps each node straight to the root of its class;
//! - a class that holds a value or a constructor application has one as its root;
//! - each active application is in the table under its current signature, or is marked as the
//!   duplicate of one that is, or is an equality between equal sides;
//! - the proof forest has one tree for each class.

mod close;
mod explain;
mod table;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;
use tertium_terms::{Map, Op, Sort, Term, define_id};

use crate::sat::Lit;
pub(crate) use close::Clash;
pub use explain::Antecedent;
use explain::{Cause, Forest};
use table::SignatureTable;

define_id! {
    /// An encoded term. Nodes are numbered densely, arguments first.
    pub struct Node;
}

impl Node {
    /// The node of `false`.
    pub const FALSE: Self = Self(0);
    /// The node of `true`.
    pub const TRUE: Self = Self(1);

    /// The node of `true` or `false`.
    pub fn from_bool(value: bool) -> Self {
        Self(value.into())
    }
}

/// A short list of nodes.
pub type Nodes = SmallVec<[Node; 4]>;

/// The union of two classes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Merge {
    /// The node that ceased to be a root.
    pub absorbed: Node,
    /// The root of the united class.
    pub root: Node,
    /// The nodes of those two classes that were found equal.
    pub ends: [Node; 2],
    /// The literal that caused it, if one did directly.
    pub atom: Option<Lit>,
    weight: u32,
}

/// Which rules of `close` apply to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Leaf,
    Value,
    Function,
    Equality,
    Constructor,
    Selector,
    Tester,
}

/// What a signature is computed from, kept small for the sake of the cache.
#[derive(Clone, Copy)]
struct Shape {
    first_arg: u32,
    arity: u32,
    /// The dense number of the operator of an active application.
    head: u32,
    kind: Kind,
    is_active: bool,
    is_duplicate: bool,
}

struct Member {
    /// The next node in the ring of its class.
    next: Node,
    /// For a root, about the cost of absorbing its class.
    weight: u32,
    literal: Option<Lit>,
    parents: Nodes,
}

struct Label {
    term: Term,
    op: Op,
    sort: Sort,
}

/// The lengths of the logs when a level opened.
struct Level {
    merges: usize,
    signatures: usize,
    duplicates: usize,
    disequalities: usize,
    entered: usize,
}

/// The encoded terms, and the equalities among them that follow from the assignment.
pub struct EGraph {
    by_term: Map<Term, Node>,
    labels: Vec<Label>,
    shapes: Vec<Shape>,
    args: Vec<Node>,
    roots: Vec<Node>,
    members: Vec<Member>,
    heads: Map<Op, u32>,
    /// The literal of the active equality between two nodes, the older one first.
    equalities: Map<(Node, Node), Lit>,
    /// The active applications of each head.
    applications: Vec<Vec<Node>>,
    table: SignatureTable,
    forest: Forest,

    pending: Vec<(Node, Node, Cause)>,
    /// Active nodes whose signature has yet to be entered in the table.
    unentered: Vec<Node>,
    /// Nodes first entered above level 0, which backtracking makes unentered again.
    entered: Vec<Node>,
    merges: Vec<Merge>,
    duplicates: Vec<Node>,
    disequalities: Vec<Node>,
    levels: Vec<Level>,

    relevant: Vec<Node>,
    is_relevant: Vec<bool>,
    /// Ticks not yet charged to a budget.
    work: u64,
}

impl EGraph {
    pub(crate) fn new() -> Self {
        /// Room for a small problem, which then allocates once.
        const CAPACITY: usize = 32;
        let mut egraph = Self {
            by_term: Map::with_capacity_and_hasher(CAPACITY, Default::default()),
            labels: Vec::with_capacity(CAPACITY),
            shapes: Vec::with_capacity(CAPACITY),
            args: Vec::with_capacity(CAPACITY),
            roots: Vec::with_capacity(CAPACITY),
            members: Vec::with_capacity(CAPACITY),
            heads: Map::default(),
            equalities: Map::default(),
            applications: Vec::new(),
            table: SignatureTable::default(),
            forest: Forest::default(),
            pending: Vec::new(),
            unentered: Vec::new(),
            entered: Vec::new(),
            merges: Vec::new(),
            duplicates: Vec::new(),
            disequalities: Vec::new(),
            levels: Vec::new(),
            relevant: Vec::new(),
            is_relevant: Vec::with_capacity(CAPACITY),
            work: 0,
        };
        for value in [false, true] {
            let node =
                egraph.add(Term::from_bool(value), Op::Bool(value), Sort::BOOL, &[], Some(Lit::TRUE.signed(value)));
            egraph.activate(node);
        }
        egraph
    }

    /// Adds an inactive node for a term that has none.
    pub(crate) fn add(&mut self, term: Term, op: Op, sort: Sort, args: &[Node], literal: Option<Lit>) -> Node {
        let node = Node::from_index(self.roots.len());
        let kind = match op {
            Op::Bool(_) | Op::Int(_) | Op::Real(_) | Op::BitVec(..) | Op::Element(..) => Kind::Value,
            Op::Construct(_) => Kind::Constructor,
            Op::Select(..) => Kind::Selector,
            Op::Test(_) => Kind::Tester,
            Op::Eq if self.sort(args[0]) != Sort::BOOL => Kind::Equality,
            Op::Eq | Op::Not | Op::And | Op::Or | Op::Ite | Op::Le | Op::Lt => Kind::Leaf,
            _ if args.is_empty() => Kind::Leaf,
            _ => Kind::Function,
        };
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        self.by_term.insert(term, node);
        self.labels.push(Label { term, op, sort });
        self.shapes.push(Shape { first_arg, arity, head: 0, kind, is_active: false, is_duplicate: false });
        self.args.extend_from_slice(args);
        self.roots.push(node);
        self.members.push(Member { next: node, weight: 1, literal, parents: Nodes::new() });
        self.forest.add(node);
        self.is_relevant.push(false);
        node
    }

    /// The arguments that congruence looks at, which must be active before the node is.
    pub(crate) fn congruence_args(&self, node: Node) -> &[Node] {
        if self.shapes[node.index()].kind == Kind::Leaf { &[] } else { self.args(node) }
    }

    /// Lets an inactive node take part in congruence closure, at any level.
    pub(crate) fn activate(&mut self, node: Node) {
        self.shapes[node.index()].is_active = true;
        let arity = self.congruence_args(node).len();
        if arity == 0 {
            return;
        }
        let head = *self.heads.entry(self.labels[node.index()].op).or_insert_with(|| {
            self.applications.push(Vec::new());
            self.applications.len() as u32 - 1
        });
        self.shapes[node.index()].head = head;
        self.applications[head as usize].push(node);
        for position in 0..arity {
            let arg = self.args(node)[position];
            let member = &mut self.members[arg.index()];
            if member.parents.last() != Some(&node) {
                member.parents.push(node);
                member.weight += 1;
            }
        }
        self.unentered.push(node);
        if let (Kind::Equality, Some(lit)) = (self.shapes[node.index()].kind, self.literal(node)) {
            let [left, right] = self.sides(node);
            self.equalities.insert((left.min(right), left.max(right)), lit);
        }
    }

    pub(crate) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.roots.len()
    }

    /// All nodes, oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.node_count()).map(Node::from_index)
    }

    /// The node of a term, if it was encoded. The outermost connectives of an assertion have none.
    #[inline]
    pub fn node(&self, term: Term) -> Option<Node> {
        self.by_term.get(&term).copied()
    }

    /// The term of a node.
    #[inline]
    pub fn term(&self, node: Node) -> Term {
        self.labels[node.index()].term
    }

    /// The operator of a node. It is that of its term, except that a formula that was expanded into
    /// another, such as `distinct` or some testers, is an `And` of that one.
    #[inline]
    pub fn op(&self, node: Node) -> Op {
        self.labels[node.index()].op
    }

    /// The sort of a node.
    #[inline]
    pub fn sort(&self, node: Node) -> Sort {
        self.labels[node.index()].sort
    }

    /// The arguments of a node. A quantifier has none.
    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        let shape = &self.shapes[node.index()];
        &self.args[shape.first_arg as usize..][..shape.arity as usize]
    }

    /// The literal of a node of sort Bool.
    #[inline]
    pub fn literal(&self, node: Node) -> Option<Lit> {
        self.members[node.index()].literal
    }

    /// Whether the node takes part in congruence closure, as functions and their arguments do.
    #[inline]
    pub fn is_active(&self, node: Node) -> bool {
        self.shapes[node.index()].is_active
    }

    /// The representative of a node's class: a value or a constructor application if it has one.
    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    /// The nodes of a class, starting from the given one.
    pub fn class(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        std::iter::successors(Some(node), move |member| Some(self.next_in_class(*member)).filter(|&next| next != node))
    }

    /// The next node in the ring that a class forms.
    #[inline]
    fn next_in_class(&self, node: Node) -> Node {
        self.members[node.index()].next
    }

    /// The active applications that have this very node as an argument.
    #[inline]
    pub fn parents(&self, node: Node) -> &[Node] {
        &self.members[node.index()].parents
    }

    /// The active nodes that apply `op` to one argument or more, oldest first.
    pub fn applications(&self, op: Op) -> &[Node] {
        self.heads.get(&op).map_or(&[], |&head| &self.applications[head as usize])
    }

    /// Whether two nodes are in one class.
    #[inline]
    pub fn are_equal(&self, left: Node, right: Node) -> bool {
        self.root(left) == self.root(right)
    }

    /// Whether two classes have different values or constructors, or a false equality between them.
    pub fn are_disequal(&self, left: Node, right: Node) -> bool {
        self.roots_clash(self.root(left), self.root(right)) || self.false_equality(left, right).is_some()
    }

    fn false_equality(&self, left: Node, right: Node) -> Option<Node> {
        self.lookup(Op::Eq, &[left, right]).filter(|&equality| self.root(equality) == Node::FALSE)
    }

    /// Whether the node is a value or a constructor application.
    #[inline]
    fn is_rigid(&self, node: Node) -> bool {
        matches!(self.shapes[node.index()].kind, Kind::Value | Kind::Constructor)
    }

    #[inline]
    fn roots_clash(&self, left: Node, right: Node) -> bool {
        self.is_rigid(left) && self.is_rigid(right) && self.op(left) != self.op(right)
    }

    /// The merges on the current branch, oldest first. Backtracking cuts the list.
    pub(crate) fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// The active `Eq` nodes that are false on the current branch, oldest first.
    pub fn disequalities(&self) -> &[Node] {
        &self.disequalities
    }

    /// Whether the truth of the assertions under the latest full assignment rests on this node.
    #[inline]
    pub fn is_relevant(&self, node: Node) -> bool {
        self.is_relevant[node.index()]
    }

    /// The relevant nodes of the latest full assignment.
    pub fn relevant(&self) -> &[Node] {
        &self.relevant
    }

    /// Returns whether the node is newly relevant.
    pub(crate) fn set_relevant(&mut self, node: Node) -> bool {
        let is_new = !std::mem::replace(&mut self.is_relevant[node.index()], true);
        if is_new {
            self.relevant.push(node);
        }
        is_new
    }

    pub(crate) fn clear_relevant(&mut self) {
        for node in self.relevant.drain(..) {
            self.is_relevant[node.index()] = false;
        }
    }
}
