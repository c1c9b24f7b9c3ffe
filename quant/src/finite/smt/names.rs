//! Ground terms for the values of a model, so that a counterexample can become an instance.
//!
//! A value is named by its shallowest term. Under a bound on the sizes there are then finitely many
//! instances, however often the model changes.

use tertium_terms::{Budget, Evaluator, Map, Model, Op, Set, Sort, Store, Term, deep};
use tertium_theories::EGraph;

const TICKS_PER_NODE: u64 = 2;

#[derive(Default)]
pub struct Names {
    /// The depth of each node of the e-graph.
    depths: Vec<u32>,
    by_value: Map<Term, Term>,
    /// The values that have names, by sort.
    pub values: Map<Sort, Vec<Term>>,
}

impl Names {
    /// Names the values of the relevant classes in `sorts`.
    pub fn update(
        &mut self,
        store: &mut Store,
        egraph: &EGraph,
        model: &Model,
        sorts: &Set<Sort>,
        budget: &mut Budget,
    ) {
        for node in egraph.nodes().skip(self.depths.len()) {
            let deepest = egraph.args(node).iter().filter_map(|arg| self.depths.get(arg.index())).max();
            self.depths.push(deepest.map_or(0, |depth| depth + 1));
        }
        budget.charge(TICKS_PER_NODE * egraph.relevant().len() as u64);
        let mut nodes = egraph.relevant().to_vec();
        nodes.retain(|&node| sorts.contains(&egraph.sort(node)) && !store.has_var(egraph.term(node)));
        nodes.sort_unstable_by_key(|&node| (self.depths[node.index()], node));
        (self.by_value, self.values) = Default::default();
        let (mut evaluator, mut seen) = (Evaluator::new(model), Set::default());
        for term in nodes.into_iter().filter(|&node| seen.insert(egraph.root(node))).map(|node| egraph.term(node)) {
            let Ok(value) = budget.overdraw(u64::MAX, |budget| evaluator.eval(store, term, budget)) else { continue };
            self.by_value.entry(value).or_insert_with(|| {
                self.values.entry(store.sort(term)).or_default().push(value);
                term
            });
        }
    }

    /// How many elements of an uninterpreted sort have names.
    pub fn count(&self, sort: Sort) -> usize {
        self.values.get(&sort).map_or(0, Vec::len)
    }

    /// A ground term with this value. A value of a finite sort is spelt out, down to its elements.
    /// An element that no term denotes gets the `fallback` of its sort.
    pub fn of(&self, store: &mut Store, value: Term, fallback: &Map<Sort, Term>) -> Term {
        let sort = store.sort(value);
        let is_spelt = !store.is_uninterpreted(sort) && store.sort_size_given(sort, &|_| Some(2)).is_some();
        match (self.by_value.get(&value), store.op(value)) {
            (Some(&name), _) if !is_spelt => name,
            (_, Op::Element(..)) => fallback[&sort],
            _ if store.is_cyclic(value) => self.spell_cycle(store, value, fallback),
            _ => {
                let parts: Vec<Term> =
                    store.arg_list(value).iter().map(|&part| deep(|| self.of(store, part, fallback))).collect();
                store.with_args(value, &parts)
            }
        }
    }

    /// A cyclic value can be written down only if it holds no element.
    fn spell_cycle(&self, store: &mut Store, value: Term, fallback: &Map<Sort, Term>) -> Term {
        let has_element = store.subterms([value]).into_iter().any(|part| matches!(store.op(part), Op::Element(..)));
        if has_element { fallback[&store.sort(value)] } else { value }
    }
}
