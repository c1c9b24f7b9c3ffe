//! Datatypes and codatatypes.
//!
//! Clash, injectivity, and selectors and testers on a constructor are rules of the e-graph. This
//! module gives a class its constructor: when a tester says which, or by a case split once the
//! assignment is full and the class is inspected or of a finite sort. Any other class can take a
//! value that no other class has. Cycles are refuted for datatypes; for codatatypes, bisimilar
//! classes are merged when their values collide.

mod cycles;

use smallvec::SmallVec;
use tertium_terms::{Constructor, Map, Op, Set, Sort, Term, Terms};

use crate::{Context, Node};

#[derive(Default)]
pub(crate) struct Datatypes {
    /// Testers that were assigned on this level and may not have been expanded.
    testers: Vec<Node>,
    /// For a node and a constructor, that constructor applied to the node's selectors.
    expansions: Map<(Node, Constructor), Node>,
    /// The nodes of one-constructor sorts that are equated with their expansion.
    records: Set<Node>,
    sizes: Map<Sort, Option<u64>>,
}

impl Datatypes {
    pub(crate) fn note_tester(&mut self, tester: Node) {
        self.testers.push(tester);
    }

    pub(crate) fn forget_testers(&mut self) {
        self.testers.clear();
    }
}

impl Context<'_> {
    /// The size of a sort, counting an uninterpreted one as two if it may be finite.
    fn size_of_sort(&mut self, sort: Sort) -> Option<u64> {
        let domain = self.state.options.finite_sorts.then_some(2);
        *self.state.datatypes.sizes.entry(sort).or_insert_with(|| self.store.sort_size_given(sort, &|_| domain))
    }

    pub(crate) fn has_one_value(&mut self, sort: Sort) -> bool {
        !self.store.is_uninterpreted(sort)
            && self.store.constructors(sort).len() <= 1
            && self.size_of_sort(sort) == Some(1)
    }

    /// The constructor that is tried first, to keep models small.
    fn simplest_constructor(&self, sort: Sort) -> Constructor {
        let constructors = self.store.constructors(sort).iter().copied();
        constructors.min_by_key(|&next| self.store.constructor(next).fields.len()).expect("a datatype is not empty")
    }

    /// The formula that stands for a tester. Two constructors share one variable, which is false
    /// for the simpler one, and otherwise a constructor without fields is tested by an equality.
    pub(crate) fn tester_expansion(&mut self, constructor: Constructor, arg: Term) -> Term {
        let sort = self.store.sort(arg);
        let has_fields = |constructor: Constructor| !self.store.constructor(constructor).fields.is_empty();
        match *self.store.constructors(sort) {
            [_] => Term::TRUE,
            [first, second] if has_fields(first) || has_fields(second) => {
                let other = if self.simplest_constructor(sort) == first { second } else { first };
                let tester = self.store.test(other, arg);
                self.store.signed(tester, other == constructor)
            }
            _ if has_fields(constructor) => self.store.test(constructor, arg),
            _ => {
                let constant = self.store.construct(constructor, &[]);
                self.equation(arg, constant)
            }
        }
    }

    fn expansion_term(&mut self, constructor: Constructor, node: Node) -> Term {
        let fields = self.store.select_all(constructor, self.egraph().term(node));
        self.store.construct(constructor, &fields)
    }

    /// Equates a node with its expansion, if its sort has only this constructor.
    pub(crate) fn expand_record(&mut self, constructor: Constructor, node: Node) {
        if self.store.constructors(self.egraph().sort(node)).len() == 1
            && self.egraph().op(node) != Op::Construct(constructor)
            && self.state.datatypes.records.insert(node)
        {
            let expansion = self.expansion_term(constructor, node);
            let equation = self.equation(self.egraph().term(node), expansion);
            self.add_axiom(equation);
        }
    }

    /// A cyclic value is a constant that equals its unfolding, which by bisimulation determines it.
    pub(crate) fn encode_cyclic_value(&mut self, value: Term) -> Node {
        let node = self.add_atom(value, Op::BackRef(self.store.sort(value), 0), &[]);
        let fields: Terms =
            (0..self.store.args(value).len()).map(|field| self.store.field_value(value, field)).collect();
        let unfolding = self.store.with_args(value, &fields);
        let equation = self.equation(value, unfolding);
        self.add_axiom(equation);
        node
    }

    fn has_constructor(&self, node: Node) -> bool {
        matches!(self.egraph().op(self.egraph().root(node)), Op::Construct(_))
    }

    /// Gives a constructor to one class that an assigned tester decides. Returns whether it did.
    pub(crate) fn expand_tester(&mut self) -> bool {
        while let Some(tester) = self.state.datatypes.testers.pop() {
            let (Op::Test(tested), &[arg]) = (self.egraph().op(tester), self.egraph().args(tester)) else { continue };
            let constructor = match *self.store.constructors(self.egraph().sort(arg)) {
                _ if self.has_constructor(arg) => continue,
                _ if self.egraph().root(tester) == Node::TRUE => tested,
                [first, second] => [first, second][usize::from(first == tested)],
                _ => continue,
            };
            let expansion = self.state.datatypes.expansions.get(&(arg, constructor)).copied().unwrap_or_else(|| {
                let term = self.expansion_term(constructor, arg);
                let expansion = self.intern(term);
                self.state.datatypes.expansions.insert((arg, constructor), expansion);
                expansion
            });
            self.state.egraph.merge_because(arg, expansion, tester);
            return true;
        }
        false
    }

    /// Splits on the constructor of each relevant class that needs one and has none.
    pub(crate) fn split_datatypes(&mut self) {
        let mut split = Set::default();
        for index in 0..self.egraph().relevant().len() {
            let node = self.egraph().relevant()[index];
            let sort = self.egraph().sort(node);
            let inspected = matches!(self.egraph().op(node), Op::Select(..) | Op::Test(_));
            let inspected = inspected.then(|| self.egraph().args(node)[0]);
            // A sort with one value may be a codatatype that unfolds for ever.
            let is_finite = self.store.datatype_of(sort).is_some()
                && !self.has_constructor(node)
                && self.size_of_sort(sort).is_some_and(|size| size > 1);
            for node in inspected.into_iter().chain(is_finite.then_some(node)) {
                if !self.has_constructor(node) && split.insert(self.egraph().root(node)) {
                    self.split_constructors(node);
                }
            }
        }
        self.budget.charge(self.egraph().relevant().len() as u64);
    }

    fn split_constructors(&mut self, node: Node) {
        let (term, sort) = (self.egraph().term(node), self.egraph().sort(node));
        let simplest = self.simplest_constructor(sort);
        let constructors: SmallVec<[Constructor; 8]> = self.store.constructors(sort).into();
        if constructors.len() == 1 {
            return self.expand_record(simplest, node);
        }
        let mut cases = Vec::new();
        for constructor in constructors {
            let tester = self.tester_expansion(constructor, term);
            cases.push(self.phased_literal(tester, constructor == simplest));
        }
        self.add_clause(&cases);
    }
}
