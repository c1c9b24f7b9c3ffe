//! The finite structure that a satisfying assignment describes.
//!
//! Cells that the solver has not seen take their head's most frequent value, and only the cells
//! that differ from it are stored. A lookup therefore often ends before it has read all arguments.

use tertium_terms::{Budget, Exhausted, Interpretation, Map, Model, Op, Sort, Store, Table, Term, Terms};

use super::clause::{Element, Head, HeadInfo, Subsort, Tuple};
use super::encoding::{Cell, Encoding};

const TICKS_PER_CELL: u64 = 3;
const TICKS_PER_TABLE_ENTRY: u64 = 15;
/// An argument that can take one value only is a wildcard if that saves more entries than this.
const MAX_COPIES: u64 = 16;

pub struct Candidate {
    /// The size of each subsort.
    pub sizes: Vec<Element>,
    pub defaults: Vec<Element>,
    /// A trie whose first node is indexed by head. An entry is the start of a node, at the end one
    /// more than a value, or 0 where only the default lies below.
    trie: Vec<u32>,
    /// The cells that differ from their default, with their values.
    exceptions: Vec<(usize, Element)>,
}

impl Candidate {
    /// Reads the assignment, for the heads numbered below `head_count`.
    pub fn read(encoding: &Encoding, head_count: usize, budget: &mut Budget) -> Self {
        let problem = &encoding.problem;
        let size = |index: usize| {
            let bound = encoding.bound(Subsort::from_index(index));
            encoding.chosen_size(problem.subsorts[index].sort).map_or(bound, |chosen| chosen.min(bound))
        };
        let sizes: Vec<Element> = (0..problem.subsorts.len()).map(size).collect();
        let mut counts: Vec<Vec<u32>> = vec![Vec::new(); head_count];
        let mut exceptions = Vec::new();
        budget.charge(TICKS_PER_CELL * encoding.cells.len() as u64);
        for (position, cell) in encoding.cells.iter().enumerate().filter(|(_, cell)| cell.head.index() < head_count) {
            let info = problem.head(cell.head);
            if encoding.args(cell).iter().zip(&info.params).all(|(&arg, param)| arg < sizes[param.index()]) {
                let (value, counts) = (value_of(encoding, info, cell), &mut counts[cell.head.index()]);
                counts.resize(counts.len().max(value + 1), 0);
                counts[value] += 1;
                exceptions.push((position, value as Element));
            }
        }
        let most_frequent = |counts: &Vec<u32>| (0..counts.len()).rev().max_by_key(|&value| counts[value]).unwrap_or(0);
        let defaults: Vec<Element> = counts.iter().map(|counts| most_frequent(counts) as Element).collect();
        exceptions.retain(|&(cell, value)| value != defaults[encoding.cells[cell].head.index()]);
        let mut trie = vec![0; head_count];
        for &(cell, value) in &exceptions {
            let cell = &encoding.cells[cell];
            let mut entry = cell.head.index();
            for (&arg, param) in encoding.args(cell).iter().zip(&problem.head(cell.head).params) {
                if trie[entry] == 0 {
                    trie[entry] = trie.len() as u32;
                    trie.resize(trie.len() + sizes[param.index()] as usize, 0);
                }
                entry = (trie[entry] + arg) as usize;
            }
            trie[entry] = value + 1;
        }
        Self { sizes, defaults, trie, exceptions }
    }

    /// The value of a head whose first arguments are the `values` of `args`, and how many of them it
    /// rests on. Unless these are `all` of its arguments, it may be unknown.
    #[inline]
    pub fn lookup(&self, head: Head, args: &[usize], values: &[Element], all: bool) -> Option<(Element, usize)> {
        let mut entry = self.trie[head.index()];
        let mut used = 0;
        while entry != 0 && used < args.len() {
            entry = self.trie[(entry + values[args[used]]) as usize];
            used += 1;
        }
        if entry == 0 { Some((self.defaults[head.index()], used)) } else { all.then(|| (entry - 1, used)) }
    }

    /// The model over the declared sorts. A subsort that is smaller than its sort is filled up with
    /// copies of its last element.
    pub fn to_model(&self, encoding: &Encoding, store: &mut Store, budget: &mut Budget) -> Result<Model, Exhausted> {
        let problem = &encoding.problem;
        let mut model = Model::default();
        for (info, &size) in problem.subsorts.iter().zip(&self.sizes) {
            model.set_domain_size(info.sort, model.domain_size(info.sort).max(size));
        }
        let mut exceptions: Map<Head, Vec<(&[Element], Element)>> = Map::default();
        for &(cell, value) in &self.exceptions {
            let cell = &encoding.cells[cell];
            exceptions.entry(cell.head).or_default().push((encoding.args(cell), value));
        }
        for (index, &default) in self.defaults.iter().enumerate() {
            let info = &problem.heads[index];
            let Some(symbol) = info.symbol.filter(|symbol| symbol.index() < encoding.problem.first_auxiliary) else {
                continue;
            };
            let (params, result) = (store.symbol(symbol).params.clone(), store.symbol(symbol).result);
            let default = value_term(store, result, default);
            let mut table = Table::constant(default);
            for &(args, value) in exceptions.get(&Head::from_index(index)).into_iter().flatten() {
                let value = value_term(store, result, value);
                for pattern in self.copies(store, &model, &params, &info.params, args, budget)? {
                    match pattern.iter().copied().collect::<Option<Terms>>() {
                        Some(point) => table.insert(&point, value),
                        None => table.push_pattern(&pattern, value),
                    }
                }
            }
            let meaning = if params.is_empty() { Interpretation::Value(default) } else { Interpretation::Table(table) };
            model.set(Op::Apply(symbol), meaning);
        }
        Ok(model)
    }

    /// The argument tuples of the declared sorts that behave as `args` does.
    fn copies(
        &self,
        store: &mut Store,
        model: &Model,
        sorts: &[Sort],
        subsorts: &[Subsort],
        args: &[Element],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Option<Term>>>, Exhausted> {
        let end = |((&arg, &sort), subsort): ((&Element, &Sort), &Subsort)| match arg + 1 == self.sizes[subsort.index()]
        {
            true => model.domain_size(sort),
            false => arg + 1,
        };
        let ends: Tuple = args.iter().zip(sorts).zip(subsorts).map(end).collect();
        let count = args.iter().zip(&ends).fold(1u64, |count, (arg, end)| count.saturating_mul((end - arg).into()));
        let mut patterns = vec![Vec::new()];
        for ((&arg, &end), &sort) in args.iter().zip(&ends).zip(sorts) {
            let keys: Vec<Option<Term>> = match arg == 0 && end == model.domain_size(sort) && count > MAX_COPIES {
                true => vec![None],
                false => (arg..end).map(|element| Some(store.element(sort, element))).collect(),
            };
            budget.spend(TICKS_PER_TABLE_ENTRY * (patterns.len() * keys.len()) as u64)?;
            patterns =
                patterns.iter().flat_map(|start| keys.iter().map(move |&key| [start, &[key][..]].concat())).collect();
        }
        Ok(patterns)
    }
}

fn value_of(encoding: &Encoding, info: &HeadInfo, cell: &Cell) -> usize {
    match info.result {
        None => encoding.sat.is_true(cell.values[0]).into(),
        Some(_) => cell.values.iter().position(|&takes| encoding.sat.is_true(takes)).expect("no domain overflows"),
    }
}

fn value_term(store: &mut Store, sort: Sort, value: Element) -> Term {
    if sort == Sort::BOOL { Term::from_bool(value == 1) } else { store.element(sort, value) }
}
