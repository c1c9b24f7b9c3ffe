//! The completion of a ground model: each function keeps its values at the points where it has one,
//! and any other point is projected onto those, one argument after the other.
//!
//! A number goes to the greatest known number that is not above it, or else to the least: this keeps
//! order, as guards such as `x <= y` need. The reals just above the bound of a guard `x <= t` go up
//! instead. Any other value goes to one distinguished value. Where the axioms hint at a value, that
//! goes before the projection.

use super::hints::Hints;
use tertium_terms::{Interpretation, Model, Op, Set, Store, Table, Term, Terms, deep};

/// The cost of sorting one entry of a table into its tree.
pub const TICKS_PER_ENTRY: u64 = 60;

/// Replaces the tables of functions by projections onto their points. `upper_ends` are the reals above
/// which a guard changes. Returns the number of entries.
pub fn complete(store: &mut Store, model: &mut Model, hints: &Hints, upper_ends: &Set<Term>) -> usize {
    let tables: Vec<(Op, Vec<(Terms, Term)>)> = model
        .interpretations()
        .filter_map(|(head, meaning)| match (head, meaning) {
            (Op::Apply(_), Interpretation::Table(table)) if table.patterns().is_empty() => {
                Some((head, table.points().to_vec()))
            }
            _ => None,
        })
        .collect();
    let mut entries = 0;
    for (head, mut points) in tables {
        let Some((first, _)) = points.first() else { continue };
        let params: Vec<Term> = first.clone().iter().map(|&arg| store.fresh_var("x", store.sort(arg))).collect();
        entries += points.len() * params.len();
        let mut body = decision_tree(store, &params, upper_ends, 0, &mut points);
        if let Some(hinted) = hints.apply(store, head, &params, body) {
            let mut table = Table::constant(hinted);
            points.iter().for_each(|(args, value)| table.insert(args, *value));
            body = table.to_term(store, &params, store.sort(body));
        }
        model.set(head, Interpretation::Function { params, body });
    }
    for symbol in hints.symbols().filter(|&symbol| model.get(Op::Apply(symbol)).is_none()).collect::<Vec<_>>() {
        let info = store.symbol(symbol).clone();
        let params: Vec<Term> = info.params.iter().map(|&sort| store.fresh_var("x", sort)).collect();
        let default = store.default_value(info.result);
        let body = hints.apply(store, Op::Apply(symbol), &params, default).unwrap_or(default);
        model.set(Op::Apply(symbol), Interpretation::Function { params, body });
    }
    entries
}

/// The function on `points`, which agree on the arguments before `position`.
fn decision_tree(
    store: &mut Store,
    params: &[Term],
    upper_ends: &Set<Term>,
    position: usize,
    points: &mut [(Terms, Term)],
) -> Term {
    let Some(&param) = params.get(position) else { return points[0].1 };
    let sort = store.sort(param);
    let rank = |args: &Terms| (store.number(args[position]), args[position]);
    points.sort_by(|(left, _), (right, _)| rank(left).cmp(&rank(right)));
    let mut branches = Vec::new();
    for group in points.chunk_by_mut(|(left, _), (right, _)| left[position] == right[position]) {
        branches.push((group[0].0[position], deep(|| decision_tree(store, params, upper_ends, position + 1, group))));
    }
    if !sort.is_numeric() {
        // Guards mostly name the old and small values of a datatype, so the newest stands for the rest.
        let (_, default) = branches[if store.is_uninterpreted(sort) { 0 } else { branches.len() - 1 }];
        return branches.into_iter().filter(|&(_, branch)| branch != default).fold(default, |tree, (key, branch)| {
            let is_key = store.eq(param, key);
            store.ite(is_key, branch, tree)
        });
    }
    let steps = branches.iter().zip(&branches[1..]).filter(|((_, below), (_, branch))| below != branch);
    steps.fold(branches[0].1, |tree, (&(previous, _), &(key, branch))| {
        let is_past = if upper_ends.contains(&previous) { store.lt(previous, param) } else { store.le(key, param) };
        store.ite(is_past, branch, tree)
    })
}
