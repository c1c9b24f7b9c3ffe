//! Unification of sorts. An unknown is a sort variable of the store that may be given a value;
//! every other variable is rigid.

use tertium_terms::{Map, Set, Sort, SortKind, Store};

use crate::limits::MAX_SORT_NESTING;

/// Why two sorts cannot be made equal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Clash {
    Different,
    /// An unknown would have to contain itself.
    Cyclic,
    /// A sort would be nested more than [`MAX_SORT_NESTING`] deep.
    TooDeep,
}

#[derive(Default)]
pub(super) struct Unifier {
    /// Each unknown, with its value once it has one.
    unknowns: Map<Sort, Option<Sort>>,
    /// The unknowns in the order in which they were made.
    order: Vec<Sort>,
    /// Results of `resolve` with their depths, until an unknown gets a value.
    resolved: Map<Sort, (Sort, usize)>,
}

impl Unifier {
    pub(super) fn unknown(&mut self, store: &mut Store) -> Sort {
        let unknown = store.sort_var("_");
        self.unknowns.insert(unknown, None);
        self.order.push(unknown);
        unknown
    }

    pub(super) fn is_unknown(&self, sort: Sort) -> bool {
        self.unknowns.contains_key(&sort)
    }

    /// The sort with its outermost unknown replaced, if that has a value.
    pub(super) fn head(&mut self, sort: Sort) -> Sort {
        let mut end = sort;
        while let Some(&Some(value)) = self.unknowns.get(&end) {
            end = value;
        }
        let mut step = sort;
        while step != end {
            step = self.unknowns.insert(step, Some(end)).flatten().unwrap_or(end);
        }
        end
    }

    pub(super) fn unify(&mut self, store: &Store, left: Sort, right: Sort) -> Result<(), Clash> {
        let (mut pending, mut seen) = (vec![(left, right)], Set::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.head(left), self.head(right));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            if self.is_unknown(left) {
                self.assign(store, left, right)?;
            } else if self.is_unknown(right) {
                self.assign(store, right, left)?;
            } else {
                let (first, second) = (store.sort_kind(left), store.sort_kind(right));
                if first.args().len() != second.args().len() || first.with_args(&second.args()) != *second {
                    return Err(Clash::Different);
                }
                pending.extend(first.args().into_iter().zip(second.args()));
            }
        }
        Ok(())
    }

    fn assign(&mut self, store: &Store, unknown: Sort, value: Sort) -> Result<(), Clash> {
        let (mut pending, mut seen) = (vec![(value, 0)], Set::default());
        while let Some((part, depth)) = pending.pop() {
            match self.head(part) {
                part if part == unknown => return Err(Clash::Cyclic),
                _ if depth > MAX_SORT_NESTING => return Err(Clash::TooDeep),
                part if store.is_polymorphic_sort(part) && seen.insert(part) => {
                    pending.extend(store.sort_kind(part).args().into_iter().map(|arg| (arg, depth + 1)));
                }
                _ => {}
            }
        }
        self.unknowns.insert(unknown, Some(value));
        self.resolved = Map::default();
        Ok(())
    }

    /// Gives each unknown without a value a new uninterpreted sort.
    pub(super) fn close(&mut self, store: &mut Store) {
        for unknown in std::mem::take(&mut self.order) {
            self.unknowns.entry(unknown).or_default().get_or_insert_with(|| store.declare_sort("unknown", &[]));
        }
        self.resolved = Map::default();
    }

    /// The unknowns without a value.
    pub(super) fn open(&self) -> impl Iterator<Item = Sort> {
        self.order.iter().copied().filter(|unknown| self.unknowns[unknown].is_none())
    }

    /// Has a rigid variable resolve to `value`, once there is nothing more to unify.
    pub(super) fn replace(&mut self, rigid: Sort, value: Sort) {
        self.unknowns.insert(rigid, Some(value));
        self.resolved = Map::default();
    }

    /// The sort with every unknown replaced that has a value; `None` if that is nested too deep.
    pub(super) fn resolve(&mut self, store: &mut Store, sort: Sort) -> Option<Sort> {
        self.resolve_within(store, sort, MAX_SORT_NESTING).map(|(resolved, _)| resolved)
    }

    fn resolve_within(&mut self, store: &mut Store, sort: Sort, levels: usize) -> Option<(Sort, usize)> {
        let sort = self.head(sort);
        if let Some(&known) = self.resolved.get(&sort) {
            return (known.1 <= levels).then_some(known);
        }
        let kind: SortKind = store.sort_kind(sort).clone();
        let (mut args, mut depth) = (kind.args(), 0);
        for arg in &mut args {
            let (resolved, below) = self.resolve_within(store, *arg, levels.checked_sub(1)?)?;
            (*arg, depth) = (resolved, depth.max(below + 1));
        }
        let result = (store.make_sort(kind.with_args(&args)), depth);
        self.resolved.insert(sort, result);
        Some(result)
    }
}
