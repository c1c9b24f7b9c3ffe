//! Elimination of variables by equalities: `forall x. x != t or C[x]` is equivalent to `C[t]`.

use tertium_terms::{BvOp, Linear, Op, Sort, Store, Term};

use super::normal::Clause;

/// An unknown is sought under at most this many bit-vector operators.
const MAX_INVERSIONS: u32 = 4;

/// Removes a variable of the clause, or takes a step towards that. Returns whether the clause changed.
pub fn eliminate_variable(store: &mut Store, clause: &mut Clause) -> bool {
    for position in 0..clause.literals.len() {
        let (atom, positive) = store.strip_not(clause.literals[position]);
        let solution = match store.op(atom) {
            Op::Var(_) if clause.vars.contains(&atom) => Some((atom, Term::from_bool(!positive))),
            Op::Eq if !positive => solve_for_variable(store, atom, &clause.vars),
            Op::Eq if store.sort(store.arg(atom, 0)) == Sort::BOOL => {
                let opposite = store.not(store.arg(atom, 1));
                let differ = store.make(Op::Eq, &[store.arg(atom, 0), opposite]);
                solve_for_variable(store, differ, &clause.vars)
            }
            _ => None,
        };
        if let Some((var, value)) = solution {
            clause.literals.remove(position);
            clause.vars.retain(|&other| other != var);
            for term in clause.literals.iter_mut().chain(&mut clause.hints) {
                *term = store.substitute(*term, &[var], &[value]);
            }
            return true;
        }
    }
    (0..clause.literals.len()).any(|position| match_constructor(store, clause, position))
}

/// One of `vars` and a term without it such that the equation says that they are equal.
pub fn solve_for_variable(store: &mut Store, equation: Term, vars: &[Term]) -> Option<(Term, Term)> {
    solve_for(store, equation, |store, unknown, value| vars.contains(&unknown) && !store.occurs(unknown, value))
}

/// Reads an equation as `unknown = value` in the first way that `accept` allows. The unknown is a
/// side of the equation, a summand whose coefficient can be divided out, or an operand of invertible
/// bit-vector operators.
pub fn solve_for(
    store: &mut Store,
    equation: Term,
    mut accept: impl FnMut(&Store, Term, Term) -> bool,
) -> Option<(Term, Term)> {
    let (left, right) = (store.arg(equation, 0), store.arg(equation, 1));
    if let Some(solved) = [(left, right), (right, left)].into_iter().find(|&(side, other)| accept(store, side, other)) {
        return Some(solved);
    }
    let sort = store.sort(left);
    if store.bit_width(sort).is_some() {
        return [(left, right), (right, left)]
            .into_iter()
            .find_map(|(side, other)| invert(store, side, other, MAX_INVERSIONS, &mut accept));
    }
    if !sort.is_numeric() {
        return None;
    }
    let difference = Linear::difference(store, left, right);
    difference.terms.iter().find_map(|(unknown, coefficient)| {
        if store.sort(*unknown) != sort || (sort == Sort::INT && !coefficient.abs().is_one()) {
            return None;
        }
        let mut rest = difference.clone();
        rest.remove(*unknown);
        rest.scale(&-coefficient.recip());
        let value = rest.to_term(store, sort);
        accept(store, *unknown, value).then_some((*unknown, value))
    })
}

/// Solves `side = value` for a term under at most `depth` invertible bit-vector operators.
fn invert(
    store: &mut Store,
    side: Term,
    value: Term,
    depth: u32,
    accept: &mut impl FnMut(&Store, Term, Term) -> bool,
) -> Option<(Term, Term)> {
    if accept(store, side, value) {
        return Some((side, value));
    }
    let (op, args, depth) = (store.op(side), store.arg_list(side), depth.checked_sub(1)?);
    (0..args.len()).find_map(|position| {
        let operands = match op {
            _ if !store.has_var(args[position]) => return None,
            Op::Bv(BvOp::Not | BvOp::Neg) => vec![value],
            Op::Bv(BvOp::Xor) => vec![value, args[1 - position]],
            Op::Bv(BvOp::Add) => vec![value, store.make(Op::Bv(BvOp::Neg), &[args[1 - position]])],
            _ => return None,
        };
        let inverse = store.make(op, &operands);
        invert(store, args[position], inverse, depth, accept)
    })
}

/// Turns `t != C(.., x, ..)` into a tester and disequalities of fields, which determine `x`.
fn match_constructor(store: &mut Store, clause: &mut Clause, position: usize) -> bool {
    let (atom, positive) = store.strip_not(clause.literals[position]);
    if positive || store.op(atom) != Op::Eq {
        return false;
    }
    let (left, right) = (store.arg(atom, 0), store.arg(atom, 1));
    for (built, other) in [(left, right), (right, left)] {
        let Op::Construct(constructor) = store.op(built) else { continue };
        let fields = store.arg_list(built);
        if !fields.iter().any(|&field| clause.vars.contains(&field) && !store.occurs(field, other)) {
            continue;
        }
        let tester = store.test(constructor, other);
        clause.literals[position] = store.not(tester);
        for (field, selected) in fields.into_iter().zip(store.select_all(constructor, other)) {
            clause.literals.push(store.ne(field, selected));
        }
        // Done at once, since the rewriter might put the literal together again.
        return eliminate_variable(store, clause);
    }
    false
}
