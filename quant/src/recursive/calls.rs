//! The calls that evaluating a term makes, and when it makes them.
//!
//! Evaluation takes one branch of an if-then-else, and stops a junction at the first operand that
//! decides it, operands without calls going first. So the value of a term depends only on the calls
//! whose guard holds.

use tertium_terms::{Map, Op, Set, Store, Symbol, Term, Terms};

/// A call of a defined function, or a quantifier with such calls inside.
pub(super) struct Call {
    pub term: Term,
    /// The condition under which evaluation reaches it.
    pub guard: Term,
}

/// The calls in `root` of the functions in `defined`, each once, the outer ones first.
pub(super) fn guarded_calls(store: &mut Store, root: Term, defined: &Map<Symbol, usize>) -> Vec<Call> {
    let is_call = |op: Op| matches!(op, Op::Apply(symbol) if defined.contains_key(&symbol));
    let mut order = store.subterms_where([root], |term| !store.is_constant(term));
    let mut has_call = Set::default();
    order.retain(|&term| {
        (is_call(store.op(term)) || store.args(term).iter().any(|arg| has_call.contains(arg))) && has_call.insert(term)
    });
    let mut paths: Map<Term, Terms> = Map::default();
    paths.entry(root).or_default().push(Term::TRUE);
    let mut calls = Vec::new();
    for term in order.into_iter().rev() {
        let Some(alternatives) = paths.remove(&term) else { continue };
        let (op, guard) = (store.op(term), store.or(&alternatives));
        if is_call(op) || op.is_quantifier() {
            calls.push(Call { term, guard });
        }
        for (arg, condition) in conditions(store, term, &has_call) {
            if has_call.contains(&arg) {
                paths.entry(arg).or_default().push(store.and(&[guard, condition]));
            }
        }
    }
    calls
}

/// The arguments of a term, each with the condition under which the term needs it.
fn conditions(store: &mut Store, term: Term, has_call: &Set<Term>) -> Vec<(Term, Term)> {
    let mut args = store.arg_list(term);
    match store.op(term) {
        Op::Forall(_) | Op::Exists(_) => Vec::new(),
        Op::Ite => vec![(args[0], Term::TRUE), (args[1], args[0]), (args[2], store.not(args[0]))],
        op @ (Op::And | Op::Or) => {
            args.sort_by_key(|arg| has_call.contains(arg));
            let mut is_undecided = Term::TRUE;
            let next = |arg: Term| {
                let goes_on = store.signed(arg, op == Op::And);
                let later = store.and(&[is_undecided, goes_on]);
                (arg, std::mem::replace(&mut is_undecided, later))
            };
            args.into_iter().map(next).collect()
        }
        _ => args.into_iter().map(|arg| (arg, Term::TRUE)).collect(),
    }
}
