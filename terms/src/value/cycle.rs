//! Cyclic values as graphs, and their one form as terms.
//!
//! The term of a node is the unfolding of the minimal bisimilar graph, in which a node that is
//! already on the path from the root becomes a back reference.

use crate::{Budget, Constructor, Map, Op, Store, Term, Terms, deep, define_id};

const TICKS_PER_NODE: u64 = 5;

define_id! {
    /// A node of a [`CycleGraph`].
    pub struct CycleNode;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    Undefined,
    Leaf(Term),
    Constructor(Constructor),
}

/// Constructor nodes that may form cycles, over leaves that are values of other sorts.
#[derive(Default)]
pub struct CycleGraph {
    nodes: Vec<(Label, Vec<CycleNode>)>,
    /// The nodes of the acyclic values that were added.
    acyclic: Map<Term, CycleNode>,
}

impl CycleGraph {
    /// A node to be given its content by [`define`](Self::define).
    pub fn reserve(&mut self) -> CycleNode {
        self.nodes.push((Label::Undefined, Vec::new()));
        CycleNode::from_index(self.nodes.len() - 1)
    }

    /// Makes a reserved node the application of a constructor.
    pub fn define(&mut self, node: CycleNode, constructor: Constructor, fields: Vec<CycleNode>) {
        self.nodes[node.index()] = (Label::Constructor(constructor), fields);
    }

    /// The node of a value, cyclic or not.
    pub fn add_value(&mut self, store: &Store, value: Term) -> CycleNode {
        self.add_below(store, value, &mut Vec::new())
    }

    fn add_below(&mut self, store: &Store, value: Term, path: &mut Vec<CycleNode>) -> CycleNode {
        if let Op::BackRef(_, levels) = store.op(value) {
            return path[path.len() - 1 - levels as usize];
        }
        if let Some(&known) = self.acyclic.get(&value) {
            return known;
        }
        let node = self.reserve();
        if let Op::Construct(constructor) = store.op(value) {
            path.push(node);
            let fields = store.args(value).iter().map(|&field| deep(|| self.add_below(store, field, path))).collect();
            path.pop();
            self.define(node, constructor, fields);
        } else {
            self.nodes[node.index()].0 = Label::Leaf(value);
        }
        if !store.is_cyclic(value) {
            self.acyclic.insert(value, node);
        }
        node
    }

    /// The values of the given nodes. Every node that they reach must be defined.
    pub fn values(&self, store: &mut Store, roots: &[CycleNode]) -> Vec<Term> {
        self.values_within(store, roots, &mut Budget::unlimited()).expect("there is no limit")
    }

    /// The same, unless the budget [is stopped](Budget::is_stopped). An unfolding can be exponential.
    pub fn values_within(&self, store: &mut Store, roots: &[CycleNode], budget: &mut Budget) -> Option<Vec<Term>> {
        let class = self.bisimilarity_classes(budget)?;
        let mut unfolding = Unfolding { graph: self, class, depth: Map::default(), acyclic: Map::default(), budget };
        roots.iter().map(|&root| unfolding.term(store, root)).collect()
    }

    /// Refines the partition by labels until it is stable.
    fn bisimilarity_classes(&self, budget: &mut Budget) -> Option<Vec<usize>> {
        let mut class = vec![0; self.nodes.len()];
        let mut count = 0;
        while !budget.is_stopped() {
            budget.charge(TICKS_PER_NODE * self.nodes.len() as u64);
            let mut signatures: Map<(Label, Vec<usize>), usize> = Map::default();
            let refine = |(label, fields): &(Label, Vec<CycleNode>)| {
                let next = signatures.len();
                *signatures.entry((*label, fields.iter().map(|field| class[field.index()]).collect())).or_insert(next)
            };
            class = self.nodes.iter().map(refine).collect();
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                return Some(class);
            }
        }
        None
    }
}

struct Unfolding<'a> {
    graph: &'a CycleGraph,
    class: Vec<usize>,
    /// The classes on the path from the root, with their depth.
    depth: Map<usize, usize>,
    acyclic: Map<usize, Term>,
    budget: &'a mut Budget,
}

impl Unfolding<'_> {
    fn term(&mut self, store: &mut Store, node: CycleNode) -> Option<Term> {
        self.budget.charge(TICKS_PER_NODE);
        if self.budget.is_stopped() {
            return None;
        }
        let (label, fields) = &self.graph.nodes[node.index()];
        let constructor = match *label {
            Label::Leaf(value) => return Some(value),
            Label::Constructor(constructor) => constructor,
            Label::Undefined => panic!("a reserved node was never defined"),
        };
        let (class, depth) = (self.class[node.index()], self.depth.len());
        if let Some(&known) = self.acyclic.get(&class) {
            return Some(known);
        }
        if let Some(&above) = self.depth.get(&class) {
            return Some(store.make(Op::BackRef(store.constructor(constructor).sort, (depth - 1 - above) as u32), &[]));
        }
        self.depth.insert(class, depth);
        let fields: Terms = fields.iter().map(|&field| deep(|| self.term(store, field))).collect::<Option<_>>()?;
        self.depth.remove(&class);
        let term = store.construct(constructor, &fields);
        if !store.is_cyclic(term) {
            self.acyclic.insert(class, term);
        }
        Some(term)
    }
}

impl Store {
    /// The value that a constructor builds from values, which may be cyclic.
    pub fn construct_value(&mut self, constructor: Constructor, fields: &[Term]) -> Term {
        let term = self.construct(constructor, fields);
        // The new root can be bisimilar to a node below it only by closing a cycle through a field.
        if fields.iter().any(|&field| self.is_on_cycle(field)) { self.minimal_cycle(term) } else { term }
    }

    /// The one form of a cyclic value that is spelled in any way.
    pub fn minimal_cycle(&mut self, value: Term) -> Term {
        let mut graph = CycleGraph::default();
        let root = graph.add_value(self, value);
        graph.values(self, &[root])[0]
    }

    /// Whether a back reference inside the term leads to its root.
    pub fn is_on_cycle(&self, term: Term) -> bool {
        self.refers_to_level(term, 0)
    }

    fn refers_to_level(&self, term: Term, level: u32) -> bool {
        let refers = |&arg: &Term| match self.op(arg) {
            Op::BackRef(_, levels) => levels == level,
            _ => deep(|| self.refers_to_level(arg, level + 1)),
        };
        self.is_cyclic(term) && self.args(term).iter().any(refers)
    }

    /// The numbered field of a constructor value, which may be cyclic.
    pub fn field_value(&mut self, value: Term, field: usize) -> Term {
        let term = self.arg(value, field);
        if !self.is_cyclic(term) || !self.is_on_cycle(value) {
            return term;
        }
        let mut graph = CycleGraph::default();
        let root = graph.add_value(self, value);
        graph.values(self, &[graph.nodes[root.index()].1[field]])[0]
    }
}

#[cfg(test)]
mod tests {
    use super::CycleGraph;
    use crate::{ConstructorSpec, Field, Sort, Store, Term};

    #[test]
    fn bisimilar_streams_are_one_term() {
        let mut store = Store::new();
        let datatype = store.declare_datatype("Stream", &[], true);
        let stream = store.datatype_sort(datatype, &[]);
        let fields = [("head", Sort::BOOL), ("tail", stream)].map(|(name, sort)| Field { name: name.into(), sort });
        let spec = ConstructorSpec { name: "cons".into(), fields: fields.into() };
        store.define_datatypes(vec![(datatype, vec![spec])]).unwrap();
        let (cons, falses) = (store.constructors(stream)[0], store.default_value(stream));
        assert_eq!(store.construct_value(cons, &[Term::FALSE, falses]), falses);
        let other = store.construct_value(cons, &[Term::TRUE, falses]);
        assert_ne!(other, falses);
        assert_eq!(store.field_value(other, 1), falses);
        assert_eq!(store.field_value(falses, 1), falses);

        let mut graph = CycleGraph::default();
        let nodes = [graph.reserve(), graph.reserve()];
        for (index, head) in [Term::FALSE, Term::TRUE].into_iter().enumerate() {
            let head = graph.add_value(&store, head);
            graph.define(nodes[index], cons, vec![head, nodes[1 - index]]);
        }
        for prefix in 0..16 {
            let mut tail = graph.values(&mut store, &nodes)[0];
            for bit in 0..4 {
                let longer = store.construct_value(cons, &[Term::from_bool(prefix >> bit & 1 == 1), tail]);
                assert_eq!(store.minimal_cycle(longer), longer);
                assert_eq!(store.field_value(longer, 1), tail);
                tail = longer;
            }
        }
    }
}
