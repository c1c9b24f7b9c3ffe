//! Linear relations between monomials that follow from the asserted equations.
//!
//! The equations are read as polynomials and solved, one variable each, and the solutions are put
//! into every monomial. Gaussian elimination of the products that result leaves relations such as
//! `x·z = y·z + z` from `x = y + 1`, or `u·z = x·v` from `u = x·y` and `v = y·z`.

use std::collections::BTreeMap;

use tertium_terms::{Budget, Exhausted, Map, Rational, Set, hash_of};

use super::{Factors, HIGHEST_DEGREE, MOST_SUMMANDS, Nonlinear};
use crate::arith::form::{Form, Var};
use crate::arith::lemma::Lemma;
use crate::arith::simplex::{BoundId, Simplex};

const TICKS_PER_SUMMAND: u64 = 20;
/// Longer coefficients end a substitution, since repeated squaring doubles them at every step.
const MOST_WORDS: u64 = 64;

/// A sum of products, with the bounds that what is said of it rests on.
#[derive(Default)]
struct Polynomial {
    summands: BTreeMap<Factors, Rational>,
    premises: Vec<BoundId>,
}

impl Polynomial {
    fn add(&mut self, factors: Factors, weight: Rational) {
        let total = self.summands.remove(&factors).unwrap_or_default() + weight;
        if !total.is_zero() {
            self.summands.insert(factors, total);
        }
    }

    /// Adds `weight · cofactors · other`.
    fn add_multiple(&mut self, weight: &Rational, cofactors: &[Var], other: &Self) {
        for (factors, other_weight) in &other.summands {
            let mut joined: Factors = factors.iter().chain(cofactors).copied().collect();
            joined.sort_unstable();
            self.add(joined, weight * other_weight);
        }
        self.premises.extend(&other.premises);
        self.premises.sort_unstable();
        self.premises.dedup();
    }

    /// The variables that are a summand of their own and occur in no other.
    fn isolated_vars(&self) -> impl Iterator<Item = Var> {
        let is_isolated = |var: &Var| self.summands.keys().filter(|factors| factors.contains(var)).count() == 1;
        self.summands.keys().filter(|factors| factors.len() == 1).map(|factors| factors[0]).filter(is_isolated)
    }
}

/// What the solved variables equal. No solution mentions a variable that was solved before it.
#[derive(Default)]
struct Solutions(Map<Var, Polynomial>);

impl Solutions {
    /// The polynomial without solved variables, unless it grows too large.
    fn reduce(&self, mut polynomial: Polynomial, budget: &mut Budget) -> Result<Option<Polynomial>, Exhausted> {
        loop {
            budget.spend(TICKS_PER_SUMMAND * (1 + polynomial.summands.len() as u64))?;
            let reducible = polynomial.summands.keys().find_map(|factors| {
                factors.iter().position(|var| self.0.contains_key(var)).map(|position| (factors.clone(), position))
            });
            let Some((mut factors, position)) = reducible else { return Ok(Some(polynomial)) };
            let weight = polynomial.summands.remove(&factors).expect("it has just been found");
            if factors.len() > HIGHEST_DEGREE
                || polynomial.summands.len() > MOST_SUMMANDS
                || weight.words() > MOST_WORDS
            {
                return Ok(None);
            }
            let solution = &self.0[&factors.remove(position)];
            polynomial.add_multiple(&weight, &factors, solution);
        }
    }

    /// Solves a reduced polynomial that is zero for one of its isolated variables.
    fn solve(&mut self, var: Var, mut zero: Polynomial) {
        let scale = -zero.summands.remove(&[var][..]).expect("the variable is a summand").recip();
        zero.summands.values_mut().for_each(|weight| *weight *= &scale);
        self.0.insert(var, zero);
    }
}

impl Nonlinear {
    pub(super) fn equality_lemmas(&self, simplex: &Simplex, budget: &mut Budget) -> Result<Vec<Lemma>, Exhausted> {
        let solutions = self.solutions(simplex, budget)?;
        let mut pivots: Map<Factors, Polynomial> = Map::default();
        let mut lemmas = Vec::new();
        for (monomial, factors) in &self.monomials {
            let mut product = Polynomial::default();
            product.add(factors.clone(), Rational::ONE);
            let Some(mut zero) = solutions.reduce(product, budget)? else { continue };
            zero.add(Factors::from_slice(&[*monomial]), Rational::MINUS_ONE);
            loop {
                budget.spend(TICKS_PER_SUMMAND * (1 + zero.summands.len() as u64))?;
                let Some((unknown, weight)) = zero.summands.iter().find(|(factors, _)| factors.len() > 1) else {
                    let form = linear_form(&zero);
                    if !simplex.evaluate(&form).is_zero() {
                        lemmas.push(Lemma::consequence(zero.premises, form.equal_to_zero()));
                    }
                    break;
                };
                let Some(pivot) = pivots.get(unknown) else {
                    pivots.insert(unknown.clone(), zero);
                    break;
                };
                zero.add_multiple(&-(weight / &pivot.summands[unknown]), &[], pivot);
            }
        }
        Ok(lemmas)
    }

    fn solutions(&self, simplex: &Simplex, budget: &mut Budget) -> Result<Solutions, Exhausted> {
        let mut equations = self.connected_equations(simplex, budget)?;
        // A variable is best solved by a number, and at worst by a product. Of several products, each has its round.
        equations.sort_by_cached_key(|zero| match zero.summands.keys().map(Factors::len).max() {
            Some(2..) => (true, hash_of(&(self.rounds, zero.premises[0].index())).swap_bytes()),
            _ => (false, zero.summands.len() as u64),
        });
        let mut solutions = Solutions::default();
        for equation in equations {
            let Some(zero) = solutions.reduce(equation, budget)? else { continue };
            // Solving for a factor makes the monomials larger.
            if let Some(var) = zero.isolated_vars().min_by_key(|&var| (self.involves(var), std::cmp::Reverse(var))) {
                solutions.solve(var, zero);
            }
        }
        Ok(solutions)
    }

    /// The asserted equations that a chain of others ties to a product, as polynomials that are zero.
    fn connected_equations(&self, simplex: &Simplex, budget: &mut Budget) -> Result<Vec<Polynomial>, Exhausted> {
        let mut pending: Vec<Var> = self.involved.iter().copied().collect();
        let (mut seen, mut equations): (Set<Var>, _) = (self.involved.clone(), Vec::new());
        while let Some(var) = pending.pop() {
            budget.spend(1 + simplex.watchers(var).len() as u64)?;
            let Some((value, bounds)) = simplex.fixed(var) else {
                let slacks = simplex.watchers(var).iter().filter(|&&slack| simplex.fixed(slack).is_some());
                pending.extend(slacks.filter(|&&slack| seen.insert(slack)));
                continue;
            };
            let mut zero = Polynomial { premises: bounds.to_vec(), ..Polynomial::default() };
            zero.add(Factors::new(), -value);
            for (part, weight) in simplex.form_of(var).summands {
                zero.add(self.factors(part), weight);
                pending.extend(seen.insert(part).then_some(part));
            }
            equations.push(zero);
        }
        Ok(equations)
    }
}

/// A polynomial of degree at most one as a form.
fn linear_form(polynomial: &Polynomial) -> Form {
    polynomial.summands.iter().fold(Form::default(), |sum, (factors, weight)| match factors.first() {
        Some(&var) => sum.plus_scaled(weight, &Form::var(var)),
        None => sum.plus_constant(weight),
    })
}
