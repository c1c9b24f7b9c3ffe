//! Gomory cuts, and branches derived from the tight bounds.

use tertium_terms::{Budget, Exhausted, Rational};

use super::lattice::Lattice;
use crate::arith::form::{Form, Var};
use crate::arith::lemma::Lemma;
use crate::arith::simplex::{Bound, Side, Simplex};

/// Larger coefficients slow the simplex down more than the cut or branch helps.
const LARGEST_COEFFICIENT: i64 = 1 << 16;
const TICKS_PER_SUMMAND: u64 = 4;

fn is_modest(form: &Form) -> bool {
    let limit = form.content() * Rational::from(LARGEST_COEFFICIENT);
    form.summands.iter().all(|(_, coefficient)| coefficient.abs() <= limit)
}

/// A bound at which a variable sits.
fn tight_bound(simplex: &Simplex, var: Var) -> Option<&Bound> {
    let value = simplex.value(var);
    let mut bounds = [Side::Lower, Side::Upper].into_iter().filter_map(|side| simplex.bound(var, side));
    bounds.find(|bound| bound.value == *value && value.is_rational())
}

/// The mixed-integer Gomory cut of the row of a fractional variable. There is none if a variable
/// that contributes a fraction is not at a bound.
pub fn gomory(simplex: &mut Simplex, var: Var) -> Option<Lemma> {
    let row = simplex.row(var);
    let value = simplex.value(var);
    let fraction = |number: &Rational| number - number.floor();
    let excess = Some(fraction(&value.real)).filter(|excess| value.is_rational() && !excess.is_zero())?;
    let shortfall = Rational::ONE - &excess;
    let (mut cut, mut premises) = (Form::constant(Rational::MINUS_ONE), Vec::new());
    for (other, coefficient) in &row.summands {
        let rate = coefficient / &row.scale;
        if simplex.is_integer(*other) && rate.is_integer() && simplex.value(*other).is_integer() {
            continue;
        }
        if let Some((_, bounds)) = simplex.fixed(*other) {
            premises.extend(bounds);
            continue;
        }
        let bound = tight_bound(simplex, *other)?;
        let away = if bound.side == Side::Lower { Rational::ONE } else { Rational::MINUS_ONE };
        // How much the subject falls for each unit by which `other` leaves its bound.
        let fall = -(rate * &away);
        let weight = if simplex.is_integer(*other) {
            (fraction(&fall) / &excess).min(fraction(&-&fall) / &shortfall)
        } else {
            (&fall / &excess).max(-&fall / &shortfall)
        };
        cut = cut.plus_scaled(&(weight * away), &simplex.form_of(*other).plus_constant(&-&bound.value.real));
        premises.push(bound.id);
    }
    is_modest(&cut).then(|| Lemma::consequence(premises, cut.at_least_zero()))
}

/// A sum with whole coefficients that is fractional on the whole face where the current point lies,
/// after Dillig, Dillig and Aiken. Branching on it excludes that face even if it is unbounded.
pub fn proof_branch(simplex: &mut Simplex, var: Var, budget: &mut Budget) -> Result<Option<Form>, Exhausted> {
    let mut lattice = Lattice::new(simplex.var_count());
    let mut defining: Vec<Var> = simplex.row(var).summands.into_iter().map(|(other, _)| other).collect();
    // Equations and tight bounds go first: a proof from them alone excludes more.
    defining.sort_by_key(|&other| {
        let value = simplex.value(other);
        let is_at = |side: Side| simplex.bound(other, side).is_some_and(|bound| bound.value == *value);
        (simplex.fixed(other).is_none(), !is_at(Side::Lower) && !is_at(Side::Upper))
    });
    let mut solved_reals: Vec<(Var, Form)> = Vec::new();
    for other in defining {
        // Each of these sums is constant on the face, and so is any combination that cancels the reals.
        let mut sum = simplex.form_of(other);
        for (real, solution) in &solved_reals {
            budget.spend(TICKS_PER_SUMMAND * sum.summands.len() as u64)?;
            if let Some((_, weight)) = sum.summands.iter().find(|(part, _)| part == real) {
                sum = sum.plus_scaled(&-weight, solution);
            }
        }
        if let Some((real, weight)) = sum.summands.iter().find(|(part, _)| !simplex.is_integer(*part)).cloned() {
            solved_reals.push((real, sum.scaled(&weight.recip())));
        } else if !sum.is_constant() {
            let sum = sum.into_primitive().1;
            let value = simplex.sum_value(&sum.summands);
            if !value.is_integer() {
                return Ok(Some(sum).filter(is_modest));
            } else if let Some(obstacle) = lattice.add(sum.plus_constant(&-value.real), &[], budget)? {
                return Ok(Some(obstacle.witness).filter(is_modest));
            }
        }
    }
    Ok(None)
}
