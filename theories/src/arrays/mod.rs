//! Extensional arrays, by instantiating their axioms where a full assignment breaks them.
//!
//! - `read(write(a, i, v), i) = v`, and `i = j` or `read(write(a, i, v), j) = read(a, j)`;
//! - `read(const(v), j) = v`;
//! - `a = b`, or they differ at a new index.
//!
//! An instance that already holds is not added; its reads are only made relevant.

use tertium_terms::{Map, Model, Op, Role, Set, Sort, SortKind};

use crate::containers::Containers;
use crate::{Context, Node, Step};

const TICKS_PER_INSTANCE: u64 = 10;
/// The most indices of a finite sort at which constant arrays are compared one by one.
const MAX_ENUMERATED_INDICES: u64 = 1024;

/// Pairs of an array and an index, whose read must agree with the writes around that array.
type Reads = Vec<[Node; 2]>;

impl Context<'_> {
    pub(crate) fn check_arrays(&mut self, graph: &mut Containers) -> Step {
        for &node in &graph.all {
            if let &[_, index, element] = self.egraph().args(node) {
                self.require_read(node, index, element);
            }
        }
        let egraph = self.egraph();
        let relevant_reads = egraph.relevant().iter().filter(|&&node| egraph.op(node) == Op::Read);
        let mut reads: Reads = relevant_reads.map(|&read| egraph.sides(read)).collect();
        self.compare_constant_arrays(graph, &mut reads);

        let (mut seen, mut crossed) = (Set::default(), Set::default());
        while let Some([array, index]) = reads.pop() {
            let (class, index_class) = (self.egraph().root(array), self.egraph().root(index));
            if !seen.insert((class, index_class)) {
                continue;
            }
            for &node in graph.definitions(class).iter().chain(graph.tied_users(class)) {
                self.budget.spend(TICKS_PER_INSTANCE)?;
                match *self.egraph().args(node) {
                    [element] => self.require_read(node, index, element),
                    [below, written, _]
                        if !self.egraph().are_equal(written, index) && crossed.insert((node, index_class)) =>
                    {
                        self.require_same_read([node, below], written, index);
                        reads.extend([[node, index], [below, index]]);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn require_read(&mut self, array: Node, index: Node, element: Node) {
        if !self
            .relevant_application(Op::Read, &[array, index])
            .is_some_and(|read| self.egraph().are_equal(read, element))
        {
            let read = self.binary_term(Op::Read, [array, index]);
            let equation = self.equation(read, self.egraph().term(element));
            self.add_axiom(equation);
        }
    }

    fn require_same_read(&mut self, arrays: [Node; 2], written: Node, index: Node) {
        if let [Some(upper), Some(lower)] = arrays.map(|array| self.relevant_application(Op::Read, &[array, index]))
            && self.egraph().are_equal(upper, lower)
        {
            return;
        }
        let [upper, lower] = arrays.map(|array| self.binary_term(Op::Read, [array, index]));
        let same_index = self.equality(self.egraph().term(written), self.egraph().term(index));
        let same_element = self.equation(upper, lower);
        let same_element = self.encode(same_element);
        self.add_clause(&[same_index, self.literal_of(same_element)]);
    }

    /// Two constant arrays that writes connect agree wherever those writes do not reach.
    fn compare_constant_arrays(&mut self, graph: &mut Containers, reads: &mut Reads) {
        let mut first_in: Map<Node, Node> = Map::default();
        let mut compared = Set::default();
        for constant in graph.all.clone() {
            let (Op::ConstArray(_), &[element]) = (self.egraph().op(constant), self.egraph().args(constant)) else {
                continue;
            };
            let component = graph.component(self.egraph().root(constant));
            let first = *first_in.entry(component).or_insert(element);
            if !self.egraph().are_equal(first, element) && compared.insert(component) {
                let mut members = graph.all.clone();
                members.retain(|&node| graph.component(self.egraph().root(node)) == component);
                self.reconcile_defaults(&members, reads);
            }
        }
    }

    /// Handles the writes and constant arrays of a component whose constant arrays differ.
    fn reconcile_defaults(&mut self, members: &[Node], reads: &mut Reads) {
        let sort = self.egraph().sort(members[0]);
        let &SortKind::Array(index_sort, element_sort) = self.store.sort_kind(sort) else { return };
        let least_size = self.store.sort_size_given(index_sort, &|_| Some(1));
        if least_size.is_none_or(|size| size > MAX_ENUMERATED_INDICES.max(self.egraph().node_count() as u64)) {
            return self.equate_defaults(members, sort, element_sort);
        }
        let indices: Vec<Node> = if self.store.is_uninterpreted(index_sort) {
            let relevant = self.egraph().relevant().iter().copied();
            let known: Vec<Node> = relevant.filter(|&node| self.egraph().sort(node) == index_sort).collect();
            if known.is_empty() { vec![self.inhabitant(index_sort)] } else { known }
        } else if self.store.sort_size(index_sort).is_some()
            && let Some(values) = self.store.all_values(index_sort, &Model::default(), MAX_ENUMERATED_INDICES)
        {
            values.into_iter().map(|value| self.intern(value)).collect()
        } else {
            self.state.unsupported = Some("constant arrays over this index sort");
            return;
        };
        for &constant in members.iter().filter(|&&node| self.egraph().op(node) != Op::Write) {
            reads.extend(indices.iter().map(|&index| [constant, index]));
        }
    }

    /// A term of a sort that the problem has none of; no sort is empty.
    fn inhabitant(&mut self, sort: Sort) -> Node {
        let term = *self.state.inhabitants.entry(sort).or_insert_with(|| self.store.fresh_constant("some", sort));
        self.intern(term)
    }

    /// With more indices than writes, a write keeps the element that an array has almost everywhere.
    fn equate_defaults(&mut self, members: &[Node], sort: Sort, element_sort: Sort) {
        let declare = || self.store.declare("default", &[sort], element_sort, Role::Internal);
        let default = *self.state.array_defaults.entry(sort).or_insert_with(declare);
        for &node in members {
            let (term, first_arg) = (self.egraph().term(node), self.egraph().term(self.egraph().args(node)[0]));
            let is_write = self.egraph().op(node) == Op::Write;
            let expected = if is_write { self.store.apply(default, &[first_arg]) } else { first_arg };
            let actual = self.store.apply(default, &[term]);
            let equation = self.equation(actual, expected);
            self.add_axiom(equation);
        }
    }
}
