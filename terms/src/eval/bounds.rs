//! The values of a quantified variable that can make a clause false.

use super::Run;
use super::quantifier::MAX_VALUES;
use crate::{Linear, Map, Op, Rational, Sort, Term};

/// The lower and the upper end of an integer's range.
type Interval = [Option<Rational>; 2];

impl Run<'_, '_> {
    /// Finitely many values of `var` outside which some literal of the clause is true.
    pub(super) fn range(&mut self, var: Term, clause: &[Term], unassigned: &[Term]) -> Option<Vec<Term>> {
        if let Some(values) = clause.iter().find_map(|&literal| self.excluded_by(literal, var)) {
            return Some(values);
        }
        let values = match self.store.sort(var) {
            Sort::INT => self.integer_range(var, clause, unassigned)?,
            sort => self.store.all_values(sort, self.model, MAX_VALUES)?,
        };
        self.budget.charge(super::TICKS_PER_NODE * values.len() as u64);
        Some(values)
    }

    /// The values of `var` that falsify a literal `var != t` or `var not in S`.
    fn excluded_by(&mut self, literal: Term, var: Term) -> Option<Vec<Term>> {
        let (atom, false) = self.store.strip_not(literal) else { return None };
        match (self.store.op(atom), self.store.args(atom)) {
            (Op::Eq, &[left, right]) if left == var || right == var => {
                self.eval(if left == var { right } else { left }).ok().map(|value| vec![value])
            }
            (Op::Member, &[element, set]) if element == var => {
                self.eval(set).ok().map(|set| self.store.set_elements(set))
            }
            _ => None,
        }
    }

    fn integer_range(&mut self, var: Term, clause: &[Term], unassigned: &[Term]) -> Option<Vec<Term>> {
        let guards: Vec<Linear> = clause.iter().flat_map(|&literal| self.guards(literal, unassigned)).collect();
        let mut intervals = Map::default();
        // Each round carries bounds one step along chains such as `0 <= i < j < n`.
        for _ in unassigned {
            guards.iter().for_each(|guard| tighten(guard, &mut intervals));
        }
        let [Some(low), Some(high)] = intervals.remove(&var)? else { return None };
        let last = (high - &low).to_i64().filter(|&span| span < MAX_VALUES as i64)?;
        Some((0..=last).map(|offset| self.store.numeric(&low + Rational::from(offset), Sort::INT)).collect())
    }

    /// Sums over unassigned variables that are at most 0 wherever an integer literal is false.
    fn guards(&mut self, literal: Term, unassigned: &[Term]) -> Vec<Linear> {
        let (atom, positive) = self.store.strip_not(literal);
        let (op, &[left, right]) = (self.store.op(atom), self.store.args(atom)) else { return Vec::new() };
        let sides: &[(Term, Term, i64)] = match (op, positive) {
            _ if self.store.sort(left) != Sort::INT => &[],
            (Op::Le, false) => &[(left, right, 0)],
            (Op::Lt, false) => &[(left, right, 1)],
            (Op::Le, true) => &[(right, left, 1)],
            (Op::Lt, true) => &[(right, left, 0)],
            (Op::Eq, false) => &[(left, right, 0), (right, left, 0)],
            _ => &[],
        };
        let mut guard = |&(small, large, gap): &(Term, Term, i64)| {
            let mut sum = Linear::difference(self.store, small, large);
            sum.constant += Rational::from(gap);
            for (term, coefficient) in sum.terms.extract_if(.., |(term, _)| !unassigned.contains(term)) {
                let value = self.eval(term).ok()?;
                sum.constant += coefficient * self.store.number(value)?;
            }
            Some(sum)
        };
        sides.iter().filter_map(&mut guard).collect()
    }
}

/// Narrows the intervals by what `guard <= 0` implies.
fn tighten(guard: &Linear, intervals: &mut Map<Term, Interval>) {
    for (var, coefficient) in &guard.terms {
        let mut others = guard.terms.iter().filter(|(other, _)| other != var);
        let least_rest = others.try_fold(guard.constant.clone(), |sum, (other, weight)| {
            Some(sum + weight * intervals.get(other)?[usize::from(weight.is_negative())].as_ref()?)
        });
        let Some(least_rest) = least_rest else { continue };
        let bound = -least_rest / coefficient;
        let [low, high] = intervals.entry(*var).or_default();
        if coefficient.is_positive() {
            *high = high.take().into_iter().chain([bound.floor()]).min();
        } else {
            *low = low.take().into_iter().chain([bound.ceil()]).max();
        }
    }
}
