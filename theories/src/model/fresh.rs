//! An endless supply of different values of an infinite sort.
//!
//! The values differ in one place: a number if the sort holds one, or else the depth of a recursive
//! datatype. Only as a last resort do they differ in an element, since that makes a domain grow.

use std::collections::VecDeque;

use tertium_terms::{Constructor, Model, Op, Set, Sort, SortKind, Store, Term, Terms};

/// A place in a value of one sort for a value of another.
#[derive(Clone, Copy)]
enum Hole {
    Field(Constructor, usize),
    /// Every element of an array of this sort.
    Element(Sort),
    /// The one index at which an array of this sort stands out.
    Index(Sort, Sort),
    /// The one member of a set.
    Member,
}

/// Nested holes, outermost first.
type Path = Vec<Hole>;

enum Source {
    /// The numbers or elements of a sort.
    Counter(Sort, u32),
    /// A value, wrapped once more each time.
    Pump(Path, Term),
}

pub(super) struct FreshValues {
    sort: Sort,
    has_started: bool,
    /// Worked out only when the default value is not enough.
    supply: Option<(Path, Source)>,
}

impl FreshValues {
    pub(super) fn new(sort: Sort) -> Self {
        Self { sort, has_started: false, supply: None }
    }

    /// The default value and then values that differ from one another; none if the sort is finite.
    pub(super) fn next(&mut self, store: &mut Store, domains: &mut Model) -> Option<Term> {
        if !std::mem::replace(&mut self.has_started, true) {
            return Some(store.default_value(self.sort));
        }
        if self.supply.is_none() {
            self.supply = find_supply(store, domains, self.sort);
        }
        let (path, source) = self.supply.as_mut()?;
        let inner = match source {
            Source::Counter(sort, count) => {
                *count += 1;
                numbered(store, domains, *sort, *count - 1)
            }
            Source::Pump(cycle, value) => {
                let wrapped = fill(store, domains, cycle, *value);
                std::mem::replace(value, wrapped)
            }
        };
        Some(fill(store, domains, path, inner))
    }
}

fn find_supply(store: &mut Store, domains: &mut Model, sort: Sort) -> Option<(Path, Source)> {
    let counter = |(path, leaf)| (path, Source::Counter(leaf, 0));
    if let Some(found) = find_path(store, sort, &|inner| inner.is_numeric()) {
        return Some(counter(found));
    }
    let cycle_of = |store: &Store, outer: Sort| {
        holes(store, outer)
            .into_iter()
            .find_map(|(hole, inner)| Some([vec![hole], find_path(store, inner, &|next| next == outer)?.0].concat()))
    };
    let is_recursive = |inner: Sort| store.sort_size(inner) != Some(1) && cycle_of(store, inner).is_some();
    let Some((path, recursive)) = find_path(store, sort, &is_recursive) else {
        return find_path(store, sort, &|inner| store.is_uninterpreted(inner)).map(counter);
    };
    let cycle = cycle_of(store, recursive)?;
    // In a codatatype, wrapping leaves exactly one value unchanged.
    let mut start = store.default_value(recursive);
    if fill(store, domains, &cycle, start) == start {
        start = two_values(store, domains, recursive)?.into_iter().find(|&value| value != start)?;
    }
    Some((path, Source::Pump(cycle, start)))
}

/// The places directly within a value of `sort`, with their sorts.
fn holes(store: &Store, sort: Sort) -> Vec<(Hole, Sort)> {
    match *store.sort_kind(sort) {
        SortKind::Set(element) => vec![(Hole::Member, element)],
        SortKind::Array(_, element) if store.sort_size(element) == Some(1) => Vec::new(),
        SortKind::Array(index, element) => vec![(Hole::Element(sort), element), (Hole::Index(sort, element), index)],
        _ => {
            let fields_of = |&constructor: &Constructor| {
                let fields = store.constructor(constructor).fields.iter().enumerate();
                fields.map(move |(position, field)| (Hole::Field(constructor, position), field.sort))
            };
            store.constructors(sort).iter().flat_map(fields_of).collect()
        }
    }
}

/// A shortest path from `sort` to a sort that is wanted.
fn find_path(store: &Store, sort: Sort, is_wanted: &dyn Fn(Sort) -> bool) -> Option<(Path, Sort)> {
    let (mut queue, mut seen) = (VecDeque::from([(Path::new(), sort)]), Set::default());
    while let Some((path, outer)) = queue.pop_front() {
        if is_wanted(outer) {
            return Some((path, outer));
        }
        let unseen = holes(store, outer).into_iter().filter(|&(_, inner)| seen.insert(inner));
        queue.extend(unseen.map(|(hole, inner)| ([&path[..], &[hole]].concat(), inner)));
    }
    None
}

fn numbered(store: &mut Store, domains: &mut Model, sort: Sort, number: u32) -> Term {
    if sort.is_numeric() {
        return store.numeric(i64::from(number).into(), sort);
    }
    domains.set_domain_size(sort, domains.domain_size(sort).max(number + 1));
    store.element(sort, number)
}

/// Two different values of a sort, unless it has only one.
fn two_values(store: &mut Store, domains: &mut Model, sort: Sort) -> Option<[Term; 2]> {
    let has_choice = |inner: Sort| match store.sort_kind(inner) {
        SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVec(_) | SortKind::Set(_) => true,
        _ => store.constructors(inner).len() > 1,
    };
    let is_domain = |inner: Sort| store.is_uninterpreted(inner);
    let (path, inner) = find_path(store, sort, &has_choice).or_else(|| find_path(store, sort, &is_domain))?;
    let pair = [0, 1].map(|number: u32| match *store.sort_kind(inner) {
        SortKind::Bool => Term::from_bool(number == 1),
        SortKind::BitVec(width) => store.bitvec(width, &number.into()),
        SortKind::Set(element) => {
            let members = (0..number).map(|_| store.default_value(element)).collect();
            store.set_value(inner, members)
        }
        SortKind::Datatype(..) => construct_around(store, store.constructors(inner)[number as usize], None),
        _ => numbered(store, domains, inner, number),
    });
    Some(pair.map(|value| fill(store, domains, &path, value)))
}

/// A constructor on default values, but for one given field.
fn construct_around(store: &mut Store, constructor: Constructor, given: Option<(usize, Term)>) -> Term {
    let count = store.constructor(constructor).fields.len();
    let field = |position: usize| match given {
        Some((place, value)) if place == position => value,
        _ => store.default_value(store.constructor(constructor).fields[position].sort),
    };
    let fields: Terms = (0..count).map(field).collect();
    store.construct_value(constructor, &fields)
}

/// Puts `value` at the end of a path. Different values give different results.
fn fill(store: &mut Store, domains: &mut Model, path: &[Hole], value: Term) -> Term {
    path.iter().rev().fold(value, |value, &hole| match hole {
        Hole::Field(constructor, position) => construct_around(store, constructor, Some((position, value))),
        Hole::Element(sort) => store.make(Op::ConstArray(sort), &[value]),
        Hole::Member => store.make(Op::Singleton, &[value]),
        Hole::Index(sort, element) => {
            let [usual, other] = two_values(store, domains, element).expect("the element sort has two values");
            store.canonical_array(sort, store.sort(value), usual, vec![(value, other)], domains)
        }
    })
}
