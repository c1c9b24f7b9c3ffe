//! Linear relations between monomials that follow from the asserted equations.
//!
//! Each factor is written over the nonbasic variables that are not fixed, and each monomial is
//! multiplied out. Gaussian elimination of the monomials that the simplex does not have leaves
//! relations such as `x·z = y·z + z` from `x = y + 1`.

use std::collections::BTreeMap;

use tertium_terms::{Budget, Exhausted, Map, Rational};

use super::{Factors, HIGHEST_DEGREE, MOST_SUMMANDS, Nonlinear};
use crate::arith::form::{Form, Var};
use crate::arith::lemma::Lemma;
use crate::arith::simplex::{BoundId, Simplex};

const TICKS_PER_SUMMAND: u64 = 20;

/// A polynomial that is zero if the premises hold.
#[derive(Default)]
struct Relation {
    summands: BTreeMap<Factors, Rational>,
    premises: Vec<BoundId>,
}

impl Relation {
    fn add(&mut self, factors: Factors, weight: Rational) {
        let total = self.summands.remove(&factors).unwrap_or_default() + weight;
        if !total.is_zero() {
            self.summands.insert(factors, total);
        }
    }
}

impl Nonlinear {
    pub(super) fn equality_lemmas(&self, simplex: &mut Simplex, budget: &mut Budget) -> Result<Vec<Lemma>, Exhausted> {
        simplex.pivot_out_fixed();
        let mut pivots: Map<Factors, Relation> = Map::default();
        let mut lemmas = Vec::new();
        for (monomial, factors) in &self.monomials {
            let Some(mut relation) = self.multiplied_out(simplex, factors) else { continue };
            relation.add(Factors::from_slice(&[*monomial]), Rational::MINUS_ONE);
            loop {
                budget.spend(TICKS_PER_SUMMAND * (1 + relation.summands.len() as u64))?;
                let Some((unknown, weight)) = relation.summands.iter().find(|(factors, _)| factors.len() > 1) else {
                    let form = linear_form(simplex, &relation);
                    if !simplex.evaluate(&form).is_zero() {
                        lemmas.push(Lemma::consequence(relation.premises, form.equal_to_zero()));
                    }
                    break;
                };
                let Some(pivot) = pivots.get(unknown) else {
                    pivots.insert(unknown.clone(), relation);
                    break;
                };
                let factor = -(weight / &pivot.summands[unknown]);
                pivot.summands.iter().for_each(|(factors, weight)| relation.add(factors.clone(), weight * &factor));
                relation.premises.extend(&pivot.premises);
                relation.premises.sort_unstable();
                relation.premises.dedup();
            }
        }
        Ok(lemmas)
    }

    /// The product of `factors` over the loose nonbasic variables, unless it is too large.
    fn multiplied_out(&self, simplex: &mut Simplex, factors: &[Var]) -> Option<Relation> {
        let mut product = Relation::default();
        product.add(Factors::new(), Rational::ONE);
        for &factor in factors {
            let form = simplex.over_loose(&Form::var(factor), &mut product.premises);
            if product.summands.len() * form.summands.len() > MOST_SUMMANDS {
                return None;
            }
            for (old, old_weight) in std::mem::take(&mut product.summands) {
                for (var, weight) in &form.summands {
                    let mut joined = self.factors(*var);
                    joined.extend_from_slice(&old);
                    joined.sort_unstable();
                    if joined.len() > HIGHEST_DEGREE {
                        return None;
                    }
                    product.add(joined, weight * &old_weight);
                }
                product.add(old, old_weight * &form.constant);
            }
        }
        Some(product)
    }
}

/// A relation of degree at most one as a form over structural variables.
fn linear_form(simplex: &Simplex, relation: &Relation) -> Form {
    relation.summands.iter().fold(Form::default(), |sum, (factors, weight)| match factors.first() {
        Some(&var) => sum.plus_scaled(weight, &simplex.form_of(var)),
        None => sum.plus_constant(weight),
    })
}
