//! How the relevant writes connect the classes of arrays.

use tertium_terms::{Map, Op, Set};

use crate::partition::Partition;
use crate::{EGraph, Node, Nodes};

/// The relevant writes and constant arrays, by class.
///
/// A class with one write, not on a cycle, simply has the value of that write, and reads pass only
/// down through it. Any other class that has a write is *tied*, as is everything below it: there
/// reads pass up as well, and the value of a class is made from its reads.
#[derive(Default)]
pub(crate) struct ArrayGraph {
    /// The writes and constant arrays in each class, one for each signature.
    definitions: Map<Node, Nodes>,
    tied: Set<Node>,
    /// For each class, the writes on it that are in a tied class.
    tied_writes: Map<Node, Nodes>,
    /// The classes that writes connect.
    pub components: Partition,
    /// The writes and constant arrays of all classes.
    pub all: Vec<Node>,
}

impl ArrayGraph {
    pub(crate) fn new(egraph: &EGraph) -> Self {
        let mut graph = Self::default();
        let mut signatures = Set::default();
        for &node in egraph.relevant() {
            let op = egraph.op(node);
            if matches!(op, Op::Write | Op::ConstArray(_))
                && signatures.insert(egraph.lookup(op, egraph.args(node)).unwrap_or(node))
            {
                graph.all.push(node);
                graph.definitions.entry(egraph.root(node)).or_default().push(node);
                if op == Op::Write {
                    graph.components.join(egraph.root(node), egraph.root(egraph.args(node)[0]));
                }
            }
        }
        graph.tie(egraph);
        graph
    }

    fn tie(&mut self, egraph: &EGraph) {
        // Follows the chain of single writes from each class, to a shared class, a cycle or its end.
        let mut walk_of: Map<Node, Node> = Map::default();
        let mut pending = Vec::new();
        for &start in &self.all {
            let mut class = egraph.root(start);
            loop {
                let earlier = walk_of.insert(class, start);
                match *self.definitions(class) {
                    _ if earlier.is_some() => pending.extend((earlier == Some(start)).then_some(class)),
                    [write] if egraph.op(write) == Op::Write => {
                        class = egraph.root(egraph.args(write)[0]);
                        continue;
                    }
                    [] | [_] => {}
                    _ => pending.push(class),
                }
                break;
            }
        }
        while let Some(class) = pending.pop() {
            if !self.tied.insert(class) {
                continue;
            }
            for &write in
                self.definitions.get(&class).into_iter().flatten().filter(|&&node| egraph.op(node) == Op::Write)
            {
                let below = egraph.root(egraph.args(write)[0]);
                self.tied_writes.entry(below).or_default().push(write);
                pending.push(below);
            }
        }
    }

    pub(crate) fn definitions(&self, class: Node) -> &[Node] {
        self.definitions.get(&class).map_or(&[], |nodes| nodes)
    }

    pub(crate) fn tied_writes(&self, class: Node) -> &[Node] {
        self.tied_writes.get(&class).map_or(&[], |nodes| nodes)
    }

    /// The write that alone gives a class its value, if the class is not tied.
    pub(crate) fn sole_write(&self, egraph: &EGraph, class: Node) -> Option<Node> {
        let first = self.definitions(class).first().copied();
        first.filter(|&node| egraph.op(node) == Op::Write && !self.tied.contains(&class))
    }
}
