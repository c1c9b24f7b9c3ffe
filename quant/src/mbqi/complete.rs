//! The completion of a ground model: each function keeps its values at the points where it has one,
//! and any other point is projected onto those, one argument after the other.
//!
//! A number goes to the greatest known number that is not above it, or else to the least: this keeps
//! order, as guards such as `x <= y` need. Any other value goes to one distinguished value.
//! Where the axioms hint at a value, that goes before the projection.

use super::hints::Hints;
use tertium_terms::{Interpretation, Model, Op, Store, Table, Term, Terms, deep};

/// The cost of sorting one entry of a table into its tree.
pub const TICKS_PER_ENTRY: u64 = 60;

/// Replaces the tables of functions by projections onto their points. Returns the number of entries.
pub fn complete(store: &mut Store, model: &mut Model, hints: &Hints) -> usize {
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
        let mut body = decision_tree(store, &params, 0, &mut points);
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
fn decision_tree(store: &mut Store, params: &[Term], position: usize, points: &mut [(Terms, Term)]) -> Term {
    let Some(&param) = params.get(position) else { return points[0].1 };
    points.sort_by(|(left, _), (right, _)| {
        let key = |args: &Terms| (store.number(args[position]), args[position]);
        key(left).cmp(&key(right))
    });
    let branches = points.chunk_by_mut(|(left, _), (right, _)| left[position] == right[position]);
    let branches: Vec<(Term, Term)> = branches
        .map(|group| (group[0].0[position], deep(|| decision_tree(store, params, position + 1, group))))
        .collect();
    let (mut tree, mut previous) = (branches[0].1, branches[0].1);
    for &(key, branch) in &branches[1..] {
        if branch != previous {
            let is_ordered = store.sort(param).is_numeric();
            let test = if is_ordered { store.le(key, param) } else { store.eq(param, key) };
            tree = store.ite(test, branch, tree);
            previous = if is_ordered { branch } else { previous };
        }
    }
    tree
}
