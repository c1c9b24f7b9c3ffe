//! The ground terms at which the comparisons of a variable change their truth value.

use tertium_terms::{Linear, Op, Rational, Sort, Store, Term};

/// Ground terms on and beside each value at which a comparison of `var` in `body` flips.
pub fn boundary_terms(store: &mut Store, body: Term, var: Term) -> Vec<Term> {
    let sort = store.sort(var);
    let mut terms = Vec::new();
    for atom in store.subterms_where([body], |term| store.has_var(term)) {
        let (Op::Eq | Op::Le | Op::Lt, &[left, right]) = (store.op(atom), store.args(atom)) else { continue };
        if !sort.is_numeric() || !store.sort(left).is_numeric() {
            let other = [(left, right), (right, left)].into_iter().find(|&(side, _)| side == var);
            terms.extend(other.map(|(_, other)| other).filter(|&other| !store.has_var(other)));
            continue;
        }
        let mut root = Linear::difference(store, left, right);
        let Some(coefficient) = root.remove(var) else { continue };
        if root.terms.iter().any(|(term, _)| store.has_var(*term)) {
            continue;
        }
        root.scale(&-coefficient.recip());
        let is_whole = root.constant.is_integer()
            && root.terms.iter().all(|(term, weight)| store.sort(*term) == Sort::INT && weight.is_integer());
        let mut root = root.to_term(store, if is_whole { sort } else { Sort::REAL });
        if store.sort(root) != sort {
            root = store.make(Op::ToInt, &[root]);
        }
        // Over the integers `x <= t` flips between `t` and `t + 1`, and nowhere else.
        let flips_once = sort == Sort::INT && is_whole && store.op(atom) == Op::Le;
        terms.push(root);
        for step in [Rational::ONE, Rational::MINUS_ONE] {
            if !flips_once || step.is_positive() == coefficient.is_positive() {
                let step = store.numeric(step, sort);
                terms.push(store.add(&[root, step]));
            }
        }
    }
    terms
}
