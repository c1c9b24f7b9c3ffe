//! What arrays and sets have in common: operators that build one container from others, and
//! extensionality.

use tertium_terms::{Map, Op, Set, SortKind, Term};

use crate::{Context, EGraph, Node, Nodes, Step};

const TICKS_PER_NODE: u64 = 3;

/// How the relevant operators connect the classes of arrays and of sets.
///
/// A class with one definition, not on a cycle, simply has the value of that definition, and reads
/// and memberships pass only down through it. Any other class with a definition is *tied*, as is
/// everything below it: there they pass up as well, and the value of a class is made from them.
#[derive(Default)]
pub(crate) struct Containers {
    /// The applications of operators that build containers, one for each signature.
    pub all: Vec<Node>,
    definitions: Map<Node, Nodes>,
    untied: Set<Node>,
    /// For each class, the definitions of tied classes that have it as an operand.
    tied_users: Map<Node, Nodes>,
    /// A union-find of the classes that operators connect.
    links: Map<Node, Node>,
}

/// The containers that a node is built from, if it builds one.
fn operands(egraph: &EGraph, node: Node) -> Option<&[Node]> {
    match egraph.op(node) {
        Op::Write => Some(&egraph.args(node)[..1]),
        Op::Union | Op::Intersection | Op::Difference => Some(egraph.args(node)),
        Op::ConstArray(_) | Op::EmptySet(_) | Op::Singleton => Some(&[]),
        _ => None,
    }
}

fn operand_classes(egraph: &EGraph, node: Node) -> impl Iterator<Item = Node> {
    operands(egraph, node).into_iter().flatten().map(|&operand| egraph.root(operand))
}

impl Containers {
    pub(crate) fn new(egraph: &EGraph) -> Self {
        let (mut graph, mut signatures) = (Self::default(), Set::default());
        let mut user_counts: Map<Node, usize> = Map::default();
        for &node in egraph.relevant().iter().filter(|&&node| operands(egraph, node).is_some()) {
            if signatures.insert(egraph.lookup(egraph.op(node), egraph.args(node)).unwrap_or(node)) {
                graph.all.push(node);
                graph.definitions.entry(egraph.root(node)).or_default().push(node);
                for below in operand_classes(egraph, node) {
                    *user_counts.entry(below).or_default() += 1;
                    graph.connect(egraph.root(node), below);
                }
            }
        }
        // Peels classes off from the top; what cannot be peeled is tied.
        let classes = graph.all.iter().map(|&node| egraph.root(node));
        let mut unused: Vec<Node> = classes.filter(|class| !user_counts.contains_key(class)).collect();
        while let Some(class) = unused.pop() {
            let &[definition] = graph.definitions(class) else { continue };
            graph.untied.insert(class);
            for below in operand_classes(egraph, definition) {
                let count = user_counts.entry(below).and_modify(|count| *count -= 1).or_default();
                unused.extend((*count == 0).then_some(below));
            }
        }
        for &node in graph.all.iter().filter(|&&node| !graph.untied.contains(&egraph.root(node))) {
            operand_classes(egraph, node).for_each(|below| graph.tied_users.entry(below).or_default().push(node));
        }
        graph
    }

    pub(crate) fn definitions(&self, class: Node) -> &[Node] {
        self.definitions.get(&class).map_or(&[], |nodes| nodes)
    }

    pub(crate) fn tied_users(&self, class: Node) -> &[Node] {
        self.tied_users.get(&class).map_or(&[], |nodes| nodes)
    }

    /// The operator on other containers that alone gives a class its value, if it is not tied.
    pub(crate) fn sole_operator(&self, egraph: &EGraph, class: Node) -> Option<Node> {
        let first = self.definitions(class).first().copied();
        first.filter(|&node| self.untied.contains(&class) && operand_classes(egraph, node).next().is_some())
    }

    /// The class that names all those connected to `class`.
    pub(crate) fn component(&mut self, class: Node) -> Node {
        let mut leader = class;
        while let Some(&next) = self.links.get(&leader) {
            leader = next;
        }
        let mut member = class;
        while member != leader {
            member = self.links.insert(member, leader).unwrap_or(leader);
        }
        leader
    }

    fn connect(&mut self, left: Node, right: Node) {
        let (left, right) = (self.component(left), self.component(right));
        if left != right {
            self.links.insert(left, right);
        }
    }
}

impl Context<'_> {
    /// Instantiates the axioms of arrays and sets, which may make more of each other relevant.
    pub(crate) fn check_containers(&mut self) -> Step {
        let mut known = 0;
        while self.state.features.containers && known < self.egraph().relevant().len() && !self.has_progress() {
            known = self.egraph().relevant().len();
            self.budget.spend(TICKS_PER_NODE * known as u64)?;
            self.add_witnesses();
            let mut graph = Containers::new(self.egraph());
            self.check_arrays(&mut graph)?;
            self.check_sets(&graph)?;
        }
        Ok(())
    }

    /// Makes each relevant false equality of containers show where its sides differ.
    fn add_witnesses(&mut self) {
        for position in 0..self.egraph().relevant().len() {
            let equality = self.egraph().relevant()[position];
            if self.egraph().op(equality) != Op::Eq || self.node_truth(equality) != Some(false) {
                continue;
            }
            let sides = self.egraph().sides(equality);
            let (access, place) = match *self.store.sort_kind(self.egraph().sort(sides[0])) {
                SortKind::Array(index, _) => (Op::Read, index),
                SortKind::Set(element) => (Op::Member, element),
                _ => continue,
            };
            if let Some(&agreement) = self.state.witnesses.get(&equality) {
                self.mark_relevant(agreement);
                continue;
            }
            let witness = self.store.fresh_constant("witness", place);
            let [left, right] = sides.map(|side| {
                let side = self.egraph().term(side);
                self.store.make(access, &if access == Op::Read { [side, witness] } else { [witness, side] })
            });
            let agreement = self.equation(left, right);
            let agreement = self.encode(agreement);
            self.state.witnesses.insert(equality, agreement);
            self.add_clause(&[self.literal_of(equality), !self.literal_of(agreement)]);
        }
    }

    /// A node that is congruent to an application, if the e-graph has one. It becomes relevant.
    pub(crate) fn relevant_application(&mut self, op: Op, args: &[Node]) -> Option<Node> {
        let node = self.egraph().lookup(op, args)?;
        self.mark_relevant(node);
        Some(node)
    }

    /// The term that applies `op` to the terms of two nodes.
    pub(crate) fn binary_term(&mut self, op: Op, args: [Node; 2]) -> Term {
        let args = args.map(|arg| self.egraph().term(arg));
        self.store.make(op, &args)
    }
}
