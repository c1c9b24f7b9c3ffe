//! Guesses at functions that no projection can give, read off clauses such as `x > 0 => f(x) > x`.
//!
//! A hint says what value makes its clause true where the rest of the clause is false. It is only a
//! guess: the completed model is checked like any other.
//!
//! Invariant: no function depends on itself through hints, so the completed functions are total.

use tertium_terms::{Linear, Map, Op, Rational, Sort, Store, Symbol, Term};

use crate::cegqi::is_interpreted;
use crate::ematch::Clause;

/// The most hints that are kept for one function.
const MAX_HINTS: usize = 8;

/// Only so many literals of a clause are looked at, since each look copies the others.
const MAX_LITERALS: usize = 32;

/// In terms of `params`: where `guard` holds, the value should satisfy `wish`, as `value` does.
struct Hint {
    params: Vec<Term>,
    guard: Term,
    /// A formula over `params` and `result`.
    wish: Term,
    result: Term,
    value: Term,
}

/// The hints for each function.
#[derive(Default)]
pub struct Hints {
    by_symbol: Map<Symbol, Vec<Hint>>,
    /// The symbols that occur in some hint, and so can have none.
    mentioned: Vec<Symbol>,
}

impl Hints {
    /// Takes a hint from a clause, if it ties a function's result to its arguments by arithmetic.
    pub fn add(&mut self, store: &mut Store, clause: &Clause) {
        for (position, &literal) in clause.literals.iter().enumerate().take(MAX_LITERALS) {
            let rest = store.or(&[&clause.literals[..position], &clause.literals[position + 1..]].concat());
            let (atom, positive) = store.strip_not(literal);
            let is_relation =
                clause.vars.len() > 1 && is_call_on(store, atom, &clause.vars) && is_interpreted(store, rest);
            let solution =
                if is_relation { Some((atom, Term::from_bool(positive))) } else { solve(store, literal, &clause.vars) };
            let Some((call, value)) = solution else { continue };
            let Op::Apply(symbol) = store.op(call) else { continue };
            let needed = store.symbols_in([rest, value]);
            let is_cyclic = needed.contains(&symbol) || self.mentioned.contains(&symbol);
            if is_cyclic || store.has_quantifier(rest) || store.has_quantifier(value) {
                continue;
            }
            let result = store.fresh_var("result", store.sort(call));
            let wish = store.replace(literal, &Map::from_iter([(call, result)]));
            let hints = self.by_symbol.entry(symbol).or_default();
            if hints.len() < MAX_HINTS {
                hints.push(Hint { params: store.args(call).to_vec(), guard: store.not(rest), wish, result, value });
                self.mentioned.extend(needed);
            }
            return;
        }
    }

    /// The functions that have hints.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.by_symbol.keys().copied()
    }

    /// The value of `head` on `args`: `guess`, changed by each hint that it does not satisfy.
    pub fn apply(&self, store: &mut Store, head: Op, args: &[Term], mut guess: Term) -> Option<Term> {
        let Op::Apply(symbol) = head else { return None };
        for hint in self.by_symbol.get(&symbol)? {
            let is_content = store.implies(hint.guard, hint.wish);
            let choice = store.ite(is_content, hint.result, hint.value);
            guess = store.substitute(choice, &[&hint.params[..], &[hint.result]].concat(), &[args, &[guess]].concat());
        }
        Some(guess)
    }
}

/// Whether `term` applies a function to exactly the variables, in any order.
fn is_call_on(store: &Store, term: Term, vars: &[Term]) -> bool {
    let args = store.args(term);
    matches!(store.op(term), Op::Apply(_)) && args.len() == vars.len() && vars.iter().all(|var| args.contains(var))
}

/// In a comparison with a variable as a summand: a call on all the variables, and a value for it that
/// makes the literal true.
fn solve(store: &mut Store, literal: Term, vars: &[Term]) -> Option<(Term, Term)> {
    let (atom, positive) = store.strip_not(literal);
    let (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) = (store.op(atom), store.args(atom)) else { return None };
    if !store.sort(left).is_numeric() {
        return None;
    }
    let mut sum = Linear::difference(store, left, right);
    let is_call = |term: Term| matches!(store.op(term), Op::Apply(_));
    let call = sum.terms.iter().map(|&(term, _)| term).rfind(|&term| is_call_on(store, term, vars))?;
    let coefficient = sum.remove(call)?;
    let sort = store.sort(call);
    let is_solvable = sort == store.sort(left) && (sort == Sort::REAL || coefficient.abs().is_one());
    if !is_solvable || sum.terms.iter().all(|&(term, _)| is_call(term) || !store.has_var(term)) {
        return None;
    }
    match (op, positive) {
        (Op::Lt, true) => sum.constant += Rational::ONE,
        (Op::Eq | Op::Le, false) => sum.constant -= Rational::ONE,
        _ => {}
    }
    sum.scale(&-coefficient.recip());
    Some((call, sum.to_term(store, sort)))
}
