//! Gomory cuts, and branches derived from the tight bounds.

use tertium_terms::{Budget, Exhausted, Rational};

use super::lattice::Lattice;
use crate::arith::form::{Form, Var};
use crate::arith::lemma::Lemma;
use crate::arith::simplex::{Bound, Side, Simplex};

/// Larger coefficients slow the simplex down more than the cut or branch helps.
const LARGEST_COEFFICIENT: i64 = 1 << 16;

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
    defining.retain(|&other| simplex.is_integer(other) && simplex.value(other).is_integer());
    // Equations and tight bounds go first: a proof from them alone excludes more.
    defining.sort_by_key(|&other| (simplex.fixed(other).is_none(), tight_bound(simplex, other).is_none()));
    for other in defining {
        let equation = simplex.form_of(other).plus_constant(&-&simplex.value(other).real);
        if let Some(obstacle) = lattice.add(equation, &[], budget)? {
            return Ok(Some(obstacle.witness).filter(is_modest));
        }
    }
    Ok(None)
}
