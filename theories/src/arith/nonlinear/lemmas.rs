//! Lemmas about the order of products.
//!
//! Nearly all are one rule, that the sign of a product follows from the signs of its factors,
//! applied to different pairs of factors whose product is linear in the known monomials.

use tertium_terms::{Budget, Exhausted, Rational};

use super::{Factors, Nonlinear, Product};
use crate::arith::form::{Form, Var};
use crate::arith::lemma::Lemma;
use crate::arith::simplex::{Side, Simplex};

/// Tangents at points with more bits than this make the simplex slow and rarely decide anything.
const LARGEST_TANGENT_WORDS: u64 = 4;
/// How many times the grid of tangent points is halved before the exact values are used.
const GRID_REFINEMENTS: usize = 12;
/// Slopes with larger denominators are left out, for the same reason.
const LARGEST_SLOPE_DENOMINATOR: i64 = 16;
const TICKS_PER_CANDIDATE: u64 = 40;

impl Product {
    /// The fact about `(left - left_origin) · (right - right_origin)`.
    fn shifted(&self, left_origin: &Rational, right_origin: &Rational) -> Self {
        let result = self.result.plus_scaled(&-right_origin, &self.left).plus_scaled(&-left_origin, &self.right);
        Self {
            left: self.left.clone().plus_constant(&-left_origin),
            right: self.right.clone().plus_constant(&-right_origin),
            result: result.plus_constant(&(left_origin * right_origin)),
        }
    }

    /// The factors in both orders.
    fn orientations(&self) -> [(&Form, &Form); 2] {
        [(&self.left, &self.right), (&self.right, &self.left)]
    }

    /// Adds the instances of the sign rule that the current values break, and says whether there is one.
    fn check_signs(&self, simplex: &Simplex, lemmas: &mut Vec<Lemma>) -> bool {
        let [left, right, result] = [&self.left, &self.right, &self.result].map(|form| simplex.evaluate(form));
        if self.left == self.right && result.is_negative() {
            lemmas.push(Lemma::implication([], self.result.clone().at_least_zero()));
            return true;
        }
        let before = lemmas.len();
        for left_sign in signs_of(&left) {
            for right_sign in signs_of(&right) {
                let sign = left_sign * right_sign;
                let factors = || [self.left.clone().scaled(left_sign), self.right.clone().scaled(right_sign)];
                let product = || self.result.clone().scaled(&sign);
                if (&result * &sign).is_negative() {
                    lemmas.push(Lemma::implication(factors().map(Form::at_least_zero), product().at_least_zero()));
                } else if result.is_zero() && !left.is_zero() && !right.is_zero() {
                    lemmas.push(Lemma::implication(factors().map(Form::above_zero), product().above_zero()));
                }
            }
        }
        lemmas.len() > before
    }
}

/// The signs by which a value can be multiplied without becoming negative.
fn signs_of(value: &Rational) -> &'static [Rational] {
    static SIGNS: [Rational; 2] = [Rational::ONE, Rational::MINUS_ONE];
    &SIGNS[usize::from(value.is_negative())..=usize::from(!value.is_positive())]
}

/// Zero, and the unit on the side of the form's value.
fn origins(simplex: &Simplex, form: &Form) -> [Rational; 2] {
    [Rational::ZERO, signs_of(&simplex.evaluate(form))[0].clone()]
}

/// The signs of products, and their sizes compared with their factors.
pub fn signs(simplex: &Simplex, wrong: &[&Product]) -> Vec<Lemma> {
    let mut lemmas = Vec::new();
    for product in wrong {
        let (lefts, rights) = (origins(simplex, &product.left), origins(simplex, &product.right));
        let mut corners = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
        corners.any(|(left, right)| product.shifted(left, right).check_signs(simplex, &mut lemmas));
    }
    lemmas
}

/// Products with a common factor are ordered as their other factors are; and larger factors give
/// a larger product.
pub fn monotonicity(
    simplex: &Simplex,
    wrong: &[&Product],
    all: &[Product],
    budget: &mut Budget,
) -> Result<Vec<Lemma>, Exhausted> {
    let mut lemmas = Vec::new();
    for product in wrong {
        budget.spend(TICKS_PER_CANDIDATE * all.len() as u64)?;
        let mut others = all.iter().filter(|other| other.result != product.result);
        if !others.clone().any(|other| compare_cofactors(simplex, product, other, &mut lemmas)) {
            lemmas.extend(others.find_map(|other| {
                compare_magnitudes(simplex, product, other).or_else(|| compare_magnitudes(simplex, other, product))
            }));
        }
    }
    Ok(lemmas)
}

fn compare_cofactors(simplex: &Simplex, first: &Product, second: &Product, lemmas: &mut Vec<Lemma>) -> bool {
    first.orientations().into_iter().any(|(common, cofactor)| {
        let Some((_, other)) = second.orientations().into_iter().find(|(factor, _)| *factor == common) else {
            return false;
        };
        let gap =
            Product { left: common.clone(), right: cofactor.minus(other), result: first.result.minus(&second.result) };
        let shifts = origins(simplex, &gap.right);
        !gap.right.is_constant()
            && shifts.iter().any(|shift| gap.shifted(&Rational::ZERO, shift).check_signs(simplex, lemmas))
    })
}

/// If the factors of `small` are no larger than those of `large` but its result is, the lemma against that.
fn compare_magnitudes(simplex: &Simplex, small: &Product, large: &Product) -> Option<Lemma> {
    let size = |form: &Form| simplex.evaluate(form).abs();
    if size(&small.result) <= size(&large.result) {
        return None;
    }
    let dominates =
        |(left, right): &(&Form, &Form)| size(&small.left) <= size(left) && size(&small.right) <= size(right);
    let (left, right) = large.orientations().into_iter().find(dominates)?;
    let sign = |form: &Form| &signs_of(&simplex.evaluate(form))[0];
    let absolute = |form: &Form| form.clone().scaled(sign(form));
    let (small_left, small_right) = (absolute(&small.left), absolute(&small.right));
    let conditions = [absolute(left).minus(&small_left), absolute(right).minus(&small_right), small_left, small_right];
    let small_result = small.result.clone().scaled(&(sign(&small.left) * sign(&small.right)));
    let gap = large.result.clone().scaled(&(sign(left) * sign(right))).minus(&small_result);
    let is_broken = simplex.evaluate(&gap).is_negative();
    is_broken.then(|| Lemma::implication(conditions.map(Form::at_least_zero), gap.at_least_zero()))
}

/// Tangent planes at the corners of the coarsest grid cell that excludes the current values.
pub fn tangents(simplex: &Simplex, wrong: &[&Product]) -> Vec<Lemma> {
    let mut lemmas = Vec::new();
    for product in wrong {
        let (left, right) = (simplex.evaluate(&product.left), simplex.evaluate(&product.right));
        if left.words().max(right.words()) > LARGEST_TANGENT_WORDS {
            continue;
        }
        let mut spacings = std::iter::successors(Some(Rational::ONE), |wide| Some(wide / Rational::from(2)));
        let is_excluded = spacings.by_ref().take(GRID_REFINEMENTS).any(|spacing| {
            let ends = |value: &Rational| {
                [0, 1].map(|offset| ((value / &spacing).floor() + Rational::from(offset)) * &spacing)
            };
            let (lefts, rights) = (ends(&left), ends(&right));
            let mut corners = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
            corners.any(|(left, right)| product.shifted(left, right).check_signs(simplex, &mut lemmas))
        });
        if !is_excluded && left.words() == 1 && right.words() == 1 {
            product.shifted(&left, &right).check_signs(simplex, &mut lemmas);
        }
    }
    lemmas
}

impl Nonlinear {
    /// That `(x - slope · y)²` is not negative, where its three monomials exist.
    pub(super) fn completed_squares(&self, simplex: &Simplex) -> Vec<Lemma> {
        let complete = |(mixed, factors): &(Var, Factors)| {
            let &[x, y] = &factors[..] else { return None };
            let (first, second) = (self.find_monomial(&[x, x])?, self.find_monomial(&[y, y])?);
            let divisor =
                Some(simplex.value(second).real.clone()).filter(Rational::is_positive).unwrap_or(Rational::ONE);
            let best = &simplex.value(*mixed).real / divisor;
            let slopes = [Rational::ONE, Rational::MINUS_ONE, best.floor(), best.ceil(), best];
            let mut squares = slopes
                .into_iter()
                .filter(|slope| slope.denominator() < LARGEST_SLOPE_DENOMINATOR.into())
                .map(|slope| {
                    let summands =
                        [(first, Rational::ONE), (second, &slope * &slope), (*mixed, slope * Rational::from(-2))];
                    Form::collect(summands, Rational::ZERO)
                });
            let broken = squares.find(|square| simplex.evaluate(square).is_negative())?;
            Some(Lemma::implication([], broken.at_least_zero()))
        };
        self.monomials.iter().filter_map(complete).collect()
    }

    /// Multiplies an asserted bound by a factor, or by that factor's distance from one of its bounds,
    /// where this needs no new monomial.
    pub(super) fn multiplied_bounds(&self, simplex: &Simplex, budget: &mut Budget) -> Result<Vec<Lemma>, Exhausted> {
        let mut lemmas = Vec::new();
        let mut seen = tertium_terms::Set::default();
        for (_, factors) in &self.monomials {
            for (position, &multiplier) in factors.iter().enumerate() {
                let rest = [&factors[..position], &factors[position + 1..]].concat();
                let Some(cofactor) = self.find_monomial(&rest) else { continue };
                for &bounded in simplex.watchers(cofactor).iter().chain([&cofactor]) {
                    budget.spend(TICKS_PER_CANDIDATE)?;
                    if seen.insert((bounded, multiplier)) {
                        self.multiply_bounds_of(simplex, bounded, multiplier, &mut lemmas);
                    }
                }
            }
        }
        Ok(lemmas)
    }

    fn multiply_bounds_of(&self, simplex: &Simplex, bounded: Var, multiplier: Var, lemmas: &mut Vec<Lemma>) {
        let limits = |var: Var| {
            [Side::Lower, Side::Upper].into_iter().filter_map(move |side| Some(&simplex.bound(var, side)?.value.real))
        };
        let left = simplex.form_of(bounded);
        let Some(result) = self.existing_multiple(&left, multiplier) else { return };
        let product = Product { left, right: Form::var(multiplier), result };
        let zero = Rational::ZERO;
        limits(bounded).any(|left| {
            [&zero]
                .into_iter()
                .chain(limits(multiplier))
                .any(|right| product.shifted(left, right).check_signs(simplex, lemmas))
        });
    }
}
