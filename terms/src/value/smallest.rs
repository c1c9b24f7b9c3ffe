//! The simplest value of each sort, which models use wherever they say nothing.

use num_bigint::BigInt;

use crate::{Constructor, CycleGraph, CycleNode, Map, Op, Rational, Sort, SortKind, Store, Term, Terms, deep};

impl Store {
    /// The simplest value of a sort: `false`, 0, the first element, a shallowest constructor term.
    pub fn default_value(&mut self, sort: Sort) -> Term {
        // Only an irregular datatype can lack one, and those are refused before any search.
        self.smallest_value(sort).unwrap_or_else(|| self.element(sort, 0))
    }

    /// `None` if the sort is a datatype with no value.
    pub(crate) fn smallest_value(&mut self, sort: Sort) -> Option<Term> {
        let mut known = Map::default();
        if let Some(value) = self.value_from(sort, &known) {
            return Some(value);
        }
        let sorts = self.reachable_sorts([sort]);
        let mut holders: Map<Sort, Vec<usize>> = Map::default();
        for (position, &holder) in sorts.iter().enumerate() {
            self.component_sorts(holder).into_iter().for_each(|part| holders.entry(part).or_default().push(position));
        }
        // The positions of the sorts that gained a part in the last round.
        let mut woken: Vec<usize> = (0..sorts.len()).collect();
        while !known.contains_key(&sort) {
            let mut found: Vec<(Sort, Term)> =
                woken.iter().filter_map(|&at| Some((sorts[at], self.value_from(sorts[at], &known)?))).collect();
            if found.is_empty() {
                let open: Vec<Sort> = sorts.iter().copied().filter(|next| !known.contains_key(next)).collect();
                found = self.cyclic_values(&open, &known);
            }
            if found.is_empty() {
                return None;
            }
            woken = found.iter().filter_map(|(part, _)| holders.get(part)).flatten().copied().collect();
            known.extend(found);
            woken.retain(|&at| !known.contains_key(&sorts[at]));
            woken.sort_unstable();
            woken.dedup();
        }
        known.get(&sort).copied()
    }

    /// A value of `sort` whose direct parts are in `known`.
    fn value_from(&mut self, sort: Sort, known: &Map<Sort, Term>) -> Option<Term> {
        Some(match self.sort_kind(sort).clone() {
            SortKind::Bool => Term::FALSE,
            SortKind::Int | SortKind::Real => self.numeric(Rational::ZERO, sort),
            SortKind::BitVec(width) => self.bitvec(width, &BigInt::ZERO),
            SortKind::Uninterpreted(..) | SortKind::Var(..) => self.element(sort, 0),
            SortKind::Set(_) => self.make(Op::EmptySet(sort), &[]),
            SortKind::Array(_, element) => self.make(Op::ConstArray(sort), &[*known.get(&element)?]),
            SortKind::Function(params, result) => {
                let body = *known.get(&result)?;
                let vars: Terms = params.iter().map(|&param| self.fresh_var("x", param)).collect();
                self.lambda(&vars, body)
            }
            SortKind::Datatype(..) => {
                let constructor = self.constructor_over(sort, |field| known.contains_key(&field))?;
                let fields: Terms =
                    self.constructor(constructor).fields.iter().map(|field| known[&field.sort]).collect();
                self.construct_value(constructor, &fields)
            }
        })
    }

    /// The first constructor with fewest fields among those whose fields are all available.
    fn constructor_over(&self, sort: Sort, is_available: impl Fn(Sort) -> bool) -> Option<Constructor> {
        let fields = |constructor: &Constructor| &self.constructor(*constructor).fields;
        let usable = self.constructors(sort).iter().filter(|c| fields(c).iter().all(|field| is_available(field.sort)));
        usable.min_by_key(|constructor| fields(constructor).len()).copied()
    }

    /// Values for as many as possible of the `open` sorts, which have no finite ones, by one cycle node per sort.
    fn cyclic_values(&mut self, open: &[Sort], known: &Map<Sort, Term>) -> Vec<(Sort, Term)> {
        let mut graph = CycleGraph::default();
        let mut nodes: Map<Sort, CycleNode> =
            known.iter().map(|(&sort, &value)| (sort, graph.add_value(self, value))).collect();
        // Only a codatatype may be used before it is built, so every cycle passes through one.
        nodes.extend(open.iter().filter(|&&sort| self.is_codatatype(sort)).map(|&sort| (sort, graph.reserve())));
        let mut pending: Vec<Sort> = open.iter().copied().filter(|&sort| self.datatype_of(sort).is_some()).collect();
        let mut built = Vec::new();
        while let Some((position, constructor)) = pending.iter().enumerate().find_map(|(position, &sort)| {
            Some((position, self.constructor_over(sort, |field| nodes.contains_key(&field))?))
        }) {
            let sort = pending.remove(position);
            let fields = self.constructor(constructor).fields.iter().map(|field| nodes[&field.sort]).collect();
            let node = *nodes.entry(sort).or_insert_with(|| graph.reserve());
            graph.define(node, constructor, fields);
            built.push(sort);
        }
        // What was built may have counted on one of these. Without them, the rest may still do.
        if pending.iter().any(|&sort| self.is_codatatype(sort)) {
            return deep(|| self.cyclic_values(&built, known));
        }
        let roots: Vec<CycleNode> = built.iter().map(|sort| nodes[sort]).collect();
        built.into_iter().zip(graph.values(self, &roots)).collect()
    }
}
