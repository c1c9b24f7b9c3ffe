//! Completes the tables of a ground model to a Σ-map, with defaults from distinguished terms.
//!
//! Each sort has a distinguished ground term, and each block has its instance at those terms among
//! the ground formulas. The literals that make this instance true are selected. An application in
//! them gives its value to all arguments where it has a distinguished term, so the model tends to
//! satisfy the other instances in the same way. The entries for points stay, and with them the
//! truth of the ground formulas.

use tertium_terms::{Budget, Evaluator, Interpretation, Map, Model, Op, Set, Store, Term};

/// An entry with wildcards.
type Pattern = (Vec<Option<Term>>, Term);

/// The applications, with a distinguished argument, in literals that make `instances` true.
pub fn select(
    store: &Store,
    instances: &[Term],
    distinguished: &Set<Term>,
    truth: impl Fn(Term) -> Option<bool>,
) -> Vec<Term> {
    let (mut seen, mut selected) = (Set::default(), Vec::new());
    let mut pending: Vec<Term> = instances.iter().rev().copied().collect();
    while let Some(term) = pending.pop() {
        let args = store.args(term);
        match store.op(term) {
            _ if !seen.insert(term) => {}
            Op::Forall(_) | Op::Exists(_) => {}
            op @ (Op::And | Op::Or) => match args.iter().find(|&&arg| truth(arg) == Some(op == Op::Or)) {
                Some(&decisive) => pending.push(decisive),
                None => pending.extend(args),
            },
            Op::Ite => pending.extend([args[0], args[if truth(args[0]) == Some(true) { 1 } else { 2 }]]),
            op => {
                if matches!(op, Op::Apply(_)) && args.iter().any(|arg| distinguished.contains(arg)) {
                    selected.push(term);
                }
                pending.extend(args);
            }
        }
    }
    selected
}

/// Generalises the `selected` applications. Where entries overlap, the more specific one counts,
/// and then the earlier. Without an entry for all arguments, the most frequent value is the default.
pub fn complete(
    store: &mut Store,
    model: &mut Model,
    selected: &[Term],
    distinguished: &Set<Term>,
    budget: &mut Budget,
) {
    let mut patterns: Map<Op, Vec<Pattern>> = Map::default();
    let mut evaluator = Evaluator::new(model);
    for &term in selected {
        let mut value_of =
            |store: &mut Store, term| budget.overdraw(u64::MAX, |budget| evaluator.eval(store, term, budget)).ok();
        let args = store.arg_list(term);
        let key = |&arg: &Term| if distinguished.contains(&arg) { Some(None) } else { value_of(store, arg).map(Some) };
        let keys: Option<Vec<Option<Term>>> = args.iter().map(key).collect();
        if let (Some(keys), Some(value)) = (keys, value_of(store, term)) {
            patterns.entry(store.op(term)).or_default().push((keys, value));
        }
    }
    let is_function = |(head, _): &(Op, &Interpretation)| matches!(head, Op::Apply(_));
    let heads: Vec<Op> = model.interpretations().filter(is_function).map(|(head, _)| head).collect();
    for head in heads {
        let Some(mut meaning) = model.remove(head) else { continue };
        if let Interpretation::Table(table) = &mut meaning {
            table.default = most_frequent(table.points().iter().map(|&(_, value)| value).collect()).or(table.default);
            let mut patterns = patterns.remove(&head).unwrap_or_default();
            patterns.sort_by_key(|(keys, _)| keys.iter().filter(|key| key.is_none()).count());
            let mut seen = Set::default();
            for (keys, value) in patterns.into_iter().filter(|(keys, _)| seen.insert(keys.clone())) {
                match keys.iter().all(Option::is_none) {
                    true => table.default = Some(value),
                    false => table.push_pattern(&keys, value),
                }
            }
        }
        model.set(head, meaning);
    }
}

fn most_frequent(mut values: Vec<Term>) -> Option<Term> {
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}
