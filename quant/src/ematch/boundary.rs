//! The ground terms at which the comparisons of a variable change their truth value.

use tertium_terms::{Linear, Op, Rational, Sort, Store, Term, Terms};

/// A value of a numeric variable at which a comparison flips.
pub struct Boundary {
    /// A ground term of the variable's sort; for an integer it is rounded down.
    pub point: Term,
    /// Whether the comparison may differ between the point and the values just below it.
    pub flips_below: bool,
    /// Whether it may differ between the point and the values just above it.
    pub flips_above: bool,
}

/// Ground terms on and beside each value at which a comparison of `var` in `body` flips.
pub fn boundary_terms(store: &mut Store, body: Term, var: Term) -> Vec<Term> {
    let sort = store.sort(var);
    if !sort.is_numeric() {
        let equations = comparisons(store, body).into_iter().filter(|&atom| store.args(atom).contains(&var));
        return equations.flat_map(|atom| store.args(atom)).copied().filter(|&side| !store.has_var(side)).collect();
    }
    let mut terms = Vec::new();
    for Boundary { point, flips_below, flips_above } in boundaries(store, body, var) {
        terms.push(point);
        for (step, flips) in [(Rational::ONE, flips_above), (Rational::MINUS_ONE, flips_below)] {
            if flips {
                let step = store.numeric(step, sort);
                terms.push(store.add(&[point, step]));
            }
        }
    }
    terms
}

/// The boundaries of the comparisons in `body` that are linear in `var` and have no other variable.
pub fn boundaries(store: &mut Store, body: Term, var: Term) -> Vec<Boundary> {
    comparisons(store, body).into_iter().filter_map(|atom| boundary(store, atom, var)).collect()
}

fn comparisons(store: &Store, body: Term) -> Vec<Term> {
    let mut atoms = store.subterms_where([body], |term| store.has_var(term));
    atoms.retain(|&atom| matches!(store.op(atom), Op::Eq | Op::Le | Op::Lt));
    atoms
}

fn boundary(store: &mut Store, atom: Term, var: Term) -> Option<Boundary> {
    let (op, sort, left, right) = (store.op(atom), store.sort(var), store.arg(atom, 0), store.arg(atom, 1));
    if !sort.is_numeric() || !store.sort(left).is_numeric() {
        return None;
    }
    let (slope, mut root) = split_linear(store, Linear::difference(store, left, right), var)?;
    let unsure = |point: Term| Boundary { point, flips_below: true, flips_above: true };
    if !slope.terms.is_empty() {
        root.scale(&Rational::MINUS_ONE);
        let parts = (store.sort(left) == sort).then(|| [root.to_term(store, sort), slope.to_term(store, sort)])?;
        return Some(unsure(store.make(if sort == Sort::INT { Op::IntDiv } else { Op::Div }, &parts)));
    }
    root.scale(&-slope.constant.recip());
    if sort == Sort::INT && !root.is_integral(store) {
        let exact = root.to_term(store, Sort::REAL);
        return Some(unsure(store.make(Op::ToInt, &[exact])));
    }
    let flips_above = (op == Op::Le) == slope.constant.is_positive();
    let point = root.to_term(store, sort);
    Some(if op == Op::Eq { unsure(point) } else { Boundary { point, flips_below: !flips_above, flips_above } })
}

/// The ground sums `slope` and `rest` such that `sum` is `slope * var + rest`, if `var` occurs.
fn split_linear(store: &mut Store, sum: Linear, var: Term) -> Option<(Linear, Linear)> {
    let (mut slope, mut rest) = (Linear::default(), Linear { terms: Vec::new(), constant: sum.constant });
    for (term, weight) in sum.terms {
        if term == var {
            slope.constant += weight;
        } else if !store.has_var(term) {
            rest.terms.push((term, weight));
        } else {
            let (open, ground): (Terms, Terms) =
                store.args(term).iter().copied().partition(|&factor| store.has_var(factor));
            let cofactor = (store.op(term) == Op::Mul && open[..] == [var]).then(|| store.mul(&ground))?;
            slope.add_scaled(&weight, &Linear::of(store, cofactor));
        }
    }
    (slope != Linear::default()).then_some((slope, rest))
}
