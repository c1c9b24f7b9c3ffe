//! Gives every relevant class its value, parts before wholes.

use fastrand::Rng;
use tertium_terms::{CycleGraph, CycleNode, Map, Model, Op, Rational, Set, Sort, SortKind, Term, Terms};

use super::Valuation;
use super::fresh::FreshValues;
use super::plan::{Compound, Plan, Recipe};
use crate::theory::Solvers;
use crate::{Context, Node};

const TICKS_PER_CLASS: u64 = 15;
const TICKS_PER_ENTRY: u64 = 8;
/// Attempts at choosing free values that nothing built from them collides with.
const MAX_ATTEMPTS: u32 = 10;

impl Valuation {
    /// The values under the current full assignment, whose relevancy must be known.
    pub(crate) fn new(cx: &mut Context, solvers: &Solvers) -> Self {
        let (leaves, plan) = Self::of_leaves(cx, solvers);
        if plan.compounds.is_empty() && plan.free.is_empty() {
            return leaves;
        }
        let (mut attempt, mut repeats) = (0, 0);
        let mut index_domains = leaves.domains.clone();
        loop {
            let mut builder = Builder::new(cx, &plan, &leaves, &index_domains);
            builder.run(attempt);
            let Builder { mut valuation, has_collision, has_arrays, .. } = builder;
            let mut is_outgrown = false;
            if has_arrays {
                for (sort, size) in valuation.domains.domains() {
                    is_outgrown |= size > index_domains.domain_size(sort);
                    index_domains.set_domain_size(sort, size.max(index_domains.domain_size(sort)));
                }
                valuation.domains = index_domains.clone();
            }
            if is_outgrown && repeats < MAX_ATTEMPTS {
                repeats += 1;
                continue;
            }
            attempt += 1;
            if !has_collision || attempt == MAX_ATTEMPTS {
                return valuation;
            }
        }
    }

    /// Gives values to the classes that have no parts, and plans the others.
    fn of_leaves(cx: &mut Context, solvers: &Solvers) -> (Self, Plan) {
        let Context { store, search, state, budget } = cx;
        let egraph = &state.egraph;
        let mut valuation =
            Self { values: vec![None; egraph.node_count()], domains: Model::default(), is_circular: false };
        valuation.values[..2].copy_from_slice(&[Some(Term::FALSE), Some(Term::TRUE)]);
        // Elements that the input mentions keep their numbers.
        let mut sizes: Map<Sort, u32> = Map::default();
        for node in egraph.nodes() {
            if let Op::Element(sort, index) = egraph.op(node) {
                let size = sizes.entry(sort).or_default();
                *size = (index + 1).max(*size);
            }
        }
        let (mut structured, mut unconstrained) = (Vec::new(), Vec::new());
        let (mut numbers, mut seen) = (Set::default(), vec![false; egraph.node_count()]);
        for &node in egraph.relevant() {
            let (root, sort) = (egraph.root(node), egraph.sort(node));
            let is_read = egraph.is_active(node) || matches!(egraph.op(node), Op::Apply(_) | Op::Var(_));
            if sort == Sort::BOOL || !is_read || std::mem::replace(&mut seen[root.index()], true) {
                continue;
            }
            budget.charge(TICKS_PER_CLASS);
            let delegate = state.sharing.delegate(node, root);
            let number =
                || delegate.and_then(|at| solvers.value(store, search, egraph.term(at))).unwrap_or(Rational::ZERO);
            let value = match *store.sort_kind(sort) {
                SortKind::Datatype(..) | SortKind::Array(..) | SortKind::Set(_) => {
                    structured.push(root);
                    continue;
                }
                _ if store.is_constant(egraph.term(root)) => egraph.term(root),
                SortKind::Int | SortKind::Real if delegate.is_none() => {
                    unconstrained.push(root);
                    continue;
                }
                // A candidate from before branch and bound may have fractions.
                SortKind::Int => store.numeric(number().floor(), sort),
                SortKind::Real => store.numeric(number(), sort),
                SortKind::BitVec(width) => store.bitvec(width, &number().to_bigint()),
                SortKind::Bool | SortKind::Function(..) => store.default_value(sort),
                SortKind::Uninterpreted(..) | SortKind::Var(..) => {
                    let size = sizes.entry(sort).or_default();
                    *size += 1;
                    store.element(sort, *size - 1)
                }
            };
            valuation.values[root.index()] = Some(value);
            numbers.extend(sort.is_numeric().then_some(value));
        }
        let mut candidates = 0..;
        for class in unconstrained {
            let mut values = candidates.by_ref().map(|number: i64| store.numeric(number.into(), egraph.sort(class)));
            valuation.values[class.index()] = values.find(|value| !numbers.contains(value));
        }
        sizes.into_iter().for_each(|(sort, size)| valuation.domains.set_domain_size(sort, size));
        (valuation, Plan::new(cx, &structured))
    }
}

/// One attempt at the values of the compound and free classes.
struct Builder<'a, 'c> {
    cx: &'a mut Context<'c>,
    plan: &'a Plan,
    valuation: Valuation,
    /// For each compound, how many of its parts have no value yet.
    missing: Vec<usize>,
    ready: Vec<usize>,
    /// The values so far, with whether a free class has it.
    taken: Map<Term, bool>,
    has_collision: bool,
    /// The domains over which arrays get their default. Free values may add elements, at which
    /// that default would be wrong, so an attempt that outgrows them is repeated.
    index_domains: &'a Model,
    has_arrays: bool,
}

impl<'a, 'c> Builder<'a, 'c> {
    fn new(cx: &'a mut Context<'c>, plan: &'a Plan, leaves: &Valuation, index_domains: &'a Model) -> Self {
        let valuation =
            Valuation { values: leaves.values.clone(), domains: leaves.domains.clone(), is_circular: false };
        let is_open = |part: &&Node| leaves.values[part.index()].is_none();
        let missing: Vec<usize> =
            plan.compounds.iter().map(|whole| whole.parts.iter().filter(is_open).count()).collect();
        let ready = (0..missing.len()).filter(|&index| missing[index] == 0).collect();
        Self {
            cx,
            plan,
            valuation,
            missing,
            ready,
            taken: Map::default(),
            has_collision: false,
            index_domains,
            has_arrays: false,
        }
    }

    fn run(&mut self, attempt: u32) {
        let mut rng = Rng::with_seed(attempt.into());
        let mut sources: Map<Sort, FreshValues> = Map::default();
        self.build_ready();
        self.build_cycles();
        for &class in &self.plan.free {
            let sort = self.cx.egraph().sort(class);
            let source = sources.entry(sort).or_insert_with(|| FreshValues::new(sort));
            let skipped = rng.usize(..1 << attempt);
            let (store, domains) = (&mut *self.cx.store, &mut self.valuation.domains);
            let candidates = std::iter::from_fn(|| source.next(store, domains));
            let unused = candidates.filter(|value| !self.taken.contains_key(value)).nth(skipped);
            let value = unused.unwrap_or_else(|| store.default_value(sort));
            self.set(class, value);
            self.taken.insert(value, unused.is_some());
            self.build_ready();
        }
        while self.build_cycles() {}
        for whole in &self.plan.compounds {
            if self.valuation.values[whole.class.index()].is_none() {
                self.valuation.is_circular = true;
                let sort = self.cx.egraph().sort(whole.class);
                self.valuation.values[whole.class.index()] = Some(self.cx.store.default_value(sort));
            }
        }
    }

    fn set(&mut self, class: Node, value: Term) {
        self.valuation.values[class.index()] = Some(value);
        self.has_collision |= *self.taken.entry(value).or_insert(false);
        for &user in self.plan.users.get(&class).into_iter().flatten() {
            self.missing[user] -= 1;
            if self.missing[user] == 0 {
                self.ready.push(user);
            }
        }
    }

    fn build_ready(&mut self) {
        while let Some(index) = self.ready.pop().filter(|_| !self.cx.budget.is_stopped()) {
            let whole = &self.plan.compounds[index];
            if self.valuation.values[whole.class.index()].is_none() {
                let value = self.compose(whole);
                self.set(whole.class, value);
            }
        }
    }

    fn compose(&mut self, whole: &Compound) -> Term {
        let parts: Terms = whole.parts.iter().filter_map(|part| self.valuation.values[part.index()]).collect();
        let (op, sort) = (self.cx.egraph().op(whole.class), self.cx.egraph().sort(whole.class));
        self.cx.budget.charge(TICKS_PER_ENTRY * parts.len() as u64);
        let store = &mut *self.cx.store;
        let (index_sort, element_sort) = match (whole.recipe, op, store.sort_kind(sort)) {
            (Recipe::Construct, Op::Construct(constructor), _) => return store.construct_value(constructor, &parts),
            (_, _, &SortKind::Array(index_sort, element_sort)) => (index_sort, element_sort),
            (Recipe::Operator(op), _, _) => {
                let [mut elements, others] = [parts[0], parts[1]].map(|set| store.set_elements(set));
                self.cx.budget.charge(TICKS_PER_ENTRY * (elements.len() + others.len()) as u64);
                if op == Op::Union {
                    elements.extend(others);
                } else {
                    elements.retain(|element| others.binary_search(element).is_ok() == (op == Op::Intersection));
                }
                return store.set_value(sort, elements);
            }
            _ => return store.set_value(sort, parts.to_vec()),
        };
        let pairs = parts.chunks_exact(2);
        let (default, older) = match (whole.recipe, pairs.remainder()) {
            (Recipe::Writes, &[below]) => store.array_parts(below),
            (_, &[default]) => (default, Vec::new()),
            _ => (store.default_value(element_sort), Vec::new()),
        };
        let entries: Vec<(Term, Term)> = pairs.map(|pair| (pair[0], pair[1])).chain(older).collect();
        self.cx.budget.charge(TICKS_PER_ENTRY * entries.len() as u64);
        self.has_arrays = true;
        store.canonical_array(sort, index_sort, default, entries, self.index_domains)
    }

    /// Builds the classes that wait only for one another, through constructors. Returns whether
    /// there were any.
    fn build_cycles(&mut self) -> bool {
        if self.cx.budget.is_stopped() {
            return false;
        }
        let (plan, egraph) = (self.plan, self.cx.egraph());
        let is_open = |class: &Node| self.valuation.values[class.index()].is_none();
        let open = || plan.compounds.iter().filter(|whole| is_open(&whole.class));
        if !open().any(|whole| self.cx.store.is_codatatype(egraph.sort(whole.class))) {
            return false;
        }
        let containers = open().filter(|whole| whole.recipe != Recipe::Construct).map(|whole| whole.class);
        let mut pending: Vec<Node> = containers.chain(plan.free.iter().copied().filter(is_open)).collect();
        let mut blocked = Set::default();
        while let Some(class) = pending.pop() {
            if is_open(&class) && blocked.insert(class) {
                pending.extend(plan.users.get(&class).into_iter().flatten().map(|&user| plan.compounds[user].class));
            }
        }
        let cyclic: Vec<&Compound> = open().filter(|whole| !blocked.contains(&whole.class)).collect();
        let mut graph = CycleGraph::default();
        let nodes: Map<Node, CycleNode> = cyclic.iter().map(|whole| (whole.class, graph.reserve())).collect();
        for whole in &cyclic {
            let node_of = |part: &Node| match self.valuation.values[part.index()] {
                Some(value) => graph.add_value(self.cx.store, value),
                None => nodes[part],
            };
            let fields = whole.parts.iter().map(node_of).collect();
            if let Op::Construct(constructor) = egraph.op(whole.class) {
                graph.define(nodes[&whole.class], constructor, fields);
            }
        }
        let roots: Vec<CycleNode> = cyclic.iter().map(|whole| nodes[&whole.class]).collect();
        let Some(values) = graph.values_within(self.cx.store, &roots, self.cx.budget) else { return false };
        for (whole, value) in cyclic.iter().zip(values) {
            self.set(whole.class, value);
        }
        self.build_ready();
        !cyclic.is_empty()
    }
}
