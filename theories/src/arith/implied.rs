//! Bound propagation through the definitions of slacks.
//!
//! A definition is a sum that is zero: `Σ coefficient · variable - slack`. If all of its variables
//! but one are bounded on the right side, the last one is bounded too. Such a bound is not stored;
//! it assigns the atoms that it decides, and those assert bounds in their turn.

use smallvec::SmallVec;
use tertium_terms::Rational;

use super::Arith;
use super::delta::Delta;
use super::form::Var;
use super::simplex::{Bound, Side};
use crate::{Antecedent, Context, Step};

/// Longer definitions seldom imply anything, and give long reasons.
pub const LONGEST_DEFINITION: usize = 8;

const TICKS_PER_IMPLIED_BOUND: u64 = 10;

static MINUS_ONE: Rational = Rational::MINUS_ONE;

impl Arith {
    /// Assigns the atoms that the definition of `slack` decides.
    pub(super) fn propagate_definition(&self, cx: &mut Context, slack: Var) -> Step {
        let definition = self.simplex.definition(slack);
        let parts = || definition.iter().map(|(var, weight)| (*var, weight)).chain([(slack, &MINUS_ONE)]);
        cx.budget.charge(2 * definition.len() as u64);
        for side in [Side::Lower, Side::Upper] {
            let limit = |var: Var, weight: &Rational| self.simplex.bound(var, side.times(weight));
            let mut unbounded = parts().filter(|(var, weight)| limit(*var, weight).is_none());
            let only = unbounded.next().map(|(var, _)| var);
            if unbounded.next().is_some() {
                continue;
            }
            let mut total = None;
            for (target, weight) in parts().filter(|&(var, _)| only.is_none_or(|only| only == var)) {
                if self.simplex.fixed(target).is_some() || self.atoms.of_var(target).is_empty() {
                    continue;
                }
                let limits = || parts().filter_map(|(var, weight)| Some((limit(var, weight)?, weight)));
                let mut others: Delta = total.get_or_insert_with(|| weighted_sum(limits())).clone();
                if let Some(own) = limit(target, weight) {
                    others.add_product(&-weight, &own.value);
                }
                let premises = limits().map(|(bound, _)| bound).filter(|bound| bound.var != target);
                self.imply(cx, target, side.opposite().times(weight), others.times(&-weight.recip()), premises)?;
            }
        }
        self.propagate_value(cx, slack)
    }

    /// Assigns the open atoms of `var` that a bound on `side` at `value` decides.
    fn imply<'a>(
        &self,
        cx: &mut Context,
        var: Var,
        side: Side,
        value: Delta,
        premises: impl Iterator<Item = &'a Bound>,
    ) -> Step {
        cx.budget.charge(TICKS_PER_IMPLIED_BOUND);
        let value = match side {
            _ if !self.simplex.is_integer(var) => value,
            Side::Lower => value.ceil().into(),
            Side::Upper => value.floor().into(),
        };
        let current = self.simplex.bound(var, side).map(|bound| &bound.value);
        if current.is_some_and(|current| !side.excludes(&value, current)) {
            return Ok(());
        }
        let (low, high) = if side == Side::Lower { (current, Some(&value)) } else { (Some(&value), current) };
        let decided = self.atoms.between(var, low, high).map(|id| &self.atoms[id]).filter_map(|atom| {
            let is_excluded = side.excludes(&value, &atom.test.threshold);
            match side {
                Side::Upper if !atom.test.is_equation => Some(atom.lit),
                _ => is_excluded.then_some(!atom.lit),
            }
        });
        let open: SmallVec<[_; 8]> = decided.filter(|&lit| cx.value(lit).is_none()).collect();
        if open.is_empty() {
            return Ok(());
        }
        let causes: SmallVec<[Antecedent; 8]> = premises.map(|bound| self.causes[bound.id.index()]).collect();
        open.into_iter().try_for_each(|lit| cx.propagate(lit, &causes))
    }

    /// If all variables of its definition are fixed, assigns the equation that gives a slack its value.
    fn propagate_value(&self, cx: &mut Context, slack: Var) -> Step {
        let (mut value, mut causes) = (Delta::default(), SmallVec::<[Antecedent; 8]>::new());
        for (var, weight) in self.simplex.definition(slack) {
            let Some((fixed, bounds)) = self.simplex.fixed(*var) else { return Ok(()) };
            value.real.add_product(weight, fixed);
            causes.extend(bounds.map(|bound| self.causes[bound.index()]));
        }
        for atom in self.atoms.between(slack, Some(&value), Some(&value)).map(|id| &self.atoms[id]) {
            if atom.test.is_equation && (atom.is_denied || cx.value(atom.lit).is_none()) {
                cx.propagate(atom.lit, &causes)?;
            }
        }
        Ok(())
    }
}

fn weighted_sum<'a>(bounds: impl Iterator<Item = (&'a Bound, &'a Rational)>) -> Delta {
    let mut total = Delta::default();
    bounds.for_each(|(bound, weight)| total.add_product(weight, &bound.value));
    total
}
