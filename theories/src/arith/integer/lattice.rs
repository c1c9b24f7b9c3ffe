//! The integer solutions of linear equations.
//!
//! Equations are solved one at a time by unimodular changes of variables. The variables that remain
//! unsolved are the *parameters*: each is an integer combination of structural variables, and each
//! choice of whole values for them gives a whole solution of the equations.

use tertium_terms::{Budget, Exhausted, Map, Rational, Set};

use crate::arith::form::{Form, Var};
use crate::arith::simplex::BoundId;

const TICKS_PER_SUMMAND: u64 = 4;

/// A variable in terms of those that were unsolved at the time.
struct Solution {
    form: Form,
    support: Support,
}

/// What a derived form rests on.
#[derive(Clone, Default)]
pub struct Support {
    pub bounds: Vec<BoundId>,
    solutions: Vec<usize>,
}

/// Proof that equations have no whole solution.
pub struct Obstacle {
    pub support: Support,
    /// A sum of structural variables with whole coefficients that the equations make fractional.
    pub witness: Form,
}

pub struct Lattice {
    solutions: Vec<Solution>,
    solution_of: Map<Var, usize>,
    /// The first variable that the simplex does not have. From here on they are made by the lattice.
    first_fresh: usize,
    /// Each fresh variable as a sum of structural ones.
    definitions: Vec<Form>,
}

impl Lattice {
    pub fn new(first_fresh: usize) -> Self {
        Self { solutions: Vec::new(), solution_of: Map::default(), first_fresh, definitions: Vec::new() }
    }

    /// Adds `form = 0`, which `bounds` assert. It is over integer variables, and has a rational
    /// solution in common with the earlier equations.
    pub fn add(&mut self, form: Form, bounds: &[BoundId], budget: &mut Budget) -> Result<Option<Obstacle>, Exhausted> {
        let (form, mut support) = self.reduce(form, budget)?;
        if form.is_constant() {
            return Ok(None);
        }
        support.bounds.extend(bounds);
        let mut form = form.into_primitive().1;
        if !form.constant.is_integer() {
            return Ok(Some(Obstacle { support, witness: self.over_structural(&form) }));
        }
        loop {
            budget.spend(cost(&form))?;
            let smallest = form.summands.iter().rev().min_by_key(|(_, coefficient)| coefficient.abs());
            let (var, pivot) = smallest.expect("coprime coefficients are not all zero").clone();
            if pivot.abs().is_one() {
                self.solve(var, Form::var(var).plus_scaled(&-pivot, &form), support);
                return Ok(None);
            }
            // One round of Euclid's algorithm: the other coefficients shrink to their remainders.
            let quotients = form.summands.iter().map(|(other, weight)| (*other, round(&(weight / &pivot))));
            let combination = Form::collect(quotients, Rational::ZERO);
            let fresh = Var::from_index(self.first_fresh + self.definitions.len());
            self.definitions.push(self.over_structural(&combination));
            let zero = Form::var(fresh).minus(&combination);
            form = form.plus_scaled(&pivot, &zero);
            self.solve(var, Form::var(var).plus_scaled(&Rational::ONE, &zero), Support::default());
        }
    }

    fn solve(&mut self, var: Var, form: Form, support: Support) {
        self.solution_of.insert(var, self.solutions.len());
        self.solutions.push(Solution { form, support });
    }

    /// The form over parameters that equals `form` wherever the equations hold.
    pub fn reduce(&self, mut form: Form, budget: &mut Budget) -> Result<(Form, Support), Exhausted> {
        let mut support = Support::default();
        // A solution mentions only variables solved after it, so each is used once.
        while let Some((index, var)) = form.vars().filter_map(|var| Some((*self.solution_of.get(&var)?, var))).min() {
            let position = form.vars().position(|other| other == var).expect("the variable is in the form");
            let (_, coefficient) = form.summands.remove(position);
            form = form.plus_scaled(&coefficient, &self.solutions[index].form);
            support.solutions.push(index);
            budget.spend(cost(&form))?;
        }
        Ok((form, support))
    }

    /// The sum of structural variables that equals the variable part of `form`.
    pub fn over_structural(&self, form: &Form) -> Form {
        let mut summands = Vec::new();
        for (var, weight) in &form.summands {
            match var.index().checked_sub(self.first_fresh) {
                None => summands.push((*var, weight.clone())),
                Some(fresh) => {
                    summands.extend(self.definitions[fresh].summands.iter().map(|(var, inner)| (*var, inner * weight)))
                }
            }
        }
        Form::collect(summands, Rational::ZERO)
    }

    /// Every bound behind the given supports.
    pub fn premises<'a>(&'a self, supports: impl IntoIterator<Item = &'a Support>) -> Vec<BoundId> {
        let (mut pending, mut seen): (Vec<&Support>, Set<usize>) = (supports.into_iter().collect(), Set::default());
        let mut bounds = Vec::new();
        while let Some(support) = pending.pop() {
            bounds.extend(&support.bounds);
            let unseen = support.solutions.iter().filter(|&&index| seen.insert(index));
            pending.extend(unseen.map(|&index| &self.solutions[index].support));
        }
        bounds
    }
}

/// The nearest integer; a half goes up.
pub fn round(value: &Rational) -> Rational {
    (value + Rational::from(2).recip()).floor()
}

fn cost(form: &Form) -> u64 {
    let words: u64 = form.summands.iter().map(|(_, coefficient)| coefficient.words().pow(2)).sum();
    TICKS_PER_SUMMAND * (words + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(coefficients: &[i64], constant: i64) -> Form {
        let summands = coefficients.iter().enumerate().map(|(index, &weight)| (Var::from_index(index), weight.into()));
        Form::collect(summands, constant.into())
    }

    #[test]
    fn an_even_number_is_not_odd() {
        let (mut lattice, budget) = (Lattice::new(4), &mut Budget::unlimited());
        let [even, unrelated, odd] = [0, 1, 2].map(BoundId::from_index);
        assert!(lattice.add(form(&[1, -2], 0), &[even], budget).unwrap().is_none());
        assert!(lattice.add(form(&[0, 0, 0, 1], 5), &[unrelated], budget).unwrap().is_none());
        let obstacle = lattice.add(form(&[1, 0, -2], -1), &[odd], budget).unwrap().unwrap();
        assert_eq!(lattice.premises([&obstacle.support]), [odd, even]);
        assert_eq!(obstacle.witness, form(&[0, 1, -1], 0));
    }

    #[test]
    fn parameters_describe_the_solutions() {
        let (mut lattice, budget) = (Lattice::new(3), &mut Budget::unlimited());
        let equation = form(&[6, 10, 15], -1);
        assert!(lattice.add(equation.clone(), &[], budget).unwrap().is_none());
        assert_eq!(lattice.reduce(equation, budget).unwrap().0, Form::default());
        // Modulo 5 the equation says that the first variable is 1.
        let first = lattice.reduce(form(&[1], 0), budget).unwrap().0;
        assert_eq!((first.content(), first.constant.rem_euclid(&5.into())), (5.into(), 1.into()));
    }
}
