//! Repair of wrong products: with all factors of each monomial but one held at their values, the
//! problem is linear, and any solution of it is a true one.

use tertium_terms::{Budget, Exhausted, Rational, Set, hash_of};

use super::Nonlinear;
use crate::arith::form::{Form, Var};
use crate::arith::integer::{find_whole_values, round};
use crate::arith::simplex::{Feasibility, Side, Simplex};

const TICKS_PER_MONOMIAL: u64 = 60;

impl Nonlinear {
    /// Says whether it found values in which every product is right. If not, the values are as before.
    pub(super) fn repair(&self, simplex: &mut Simplex, budget: &mut Budget) -> Result<bool, Exhausted> {
        budget.spend(TICKS_PER_MONOMIAL * self.monomials.len() as u64)?;
        let (base, start) = (simplex.bound_count(), simplex.point());
        let outcome = solve_with(simplex, self.linear_restriction(simplex), budget);
        simplex.retract_to(base);
        if outcome != Ok(true) {
            simplex.move_to(start);
        }
        outcome
    }

    /// Forms that make all monomials right when they are zero. The choice varies from round to round.
    fn linear_restriction(&self, simplex: &Simplex) -> Vec<Form> {
        // Values that come from tangents have large denominators, so every other round tries whole ones.
        let value = |var: Var| match simplex.value(var) {
            value if self.rounds.is_multiple_of(2) && simplex.fixed(var).is_none() => round(&value.real),
            value => value.real.clone(),
        };
        let mut held: Set<Var> = Set::default();
        let mut equations = Vec::new();
        for (_, factors) in &self.monomials {
            let may_move = |var: &&Var| {
                let is_single = factors.iter().filter(|other| other == var).count() == 1;
                is_single && !held.contains(var) && simplex.fixed(**var).is_none()
            };
            let free = factors.iter().filter(may_move).max_by_key(|var| hash_of(&(self.rounds, var)).swap_bytes());
            for &var in factors.iter().filter(|&var| Some(var) != free) {
                if held.insert(var) {
                    equations.push(Form::var(var).plus_constant(&-value(var)));
                }
            }
        }
        for (monomial, factors) in &self.monomials {
            let scale =
                factors.iter().filter(|var| held.contains(var)).fold(Rational::ONE, |all, &var| all * value(var));
            let free = factors.iter().find(|var| !held.contains(var));
            let rest = free.map_or(Form::constant(Rational::ONE), |&var| Form::var(var));
            equations.push(Form::var(*monomial).plus_scaled(&-scale, &rest));
        }
        equations
    }
}

fn solve_with(simplex: &mut Simplex, equations: Vec<Form>, budget: &mut Budget) -> Result<bool, Exhausted> {
    for equation in equations {
        let primitive = equation.into_primitive().1;
        let (var, value) = (simplex.var_for(&primitive.summands), -primitive.constant);
        let is_possible = value.is_integer() || !simplex.is_integer(var);
        let mut sides = [Side::Lower, Side::Upper].into_iter();
        if !is_possible || !sides.all(|side| simplex.assert_bound(var, side, value.clone().into()).is_ok()) {
            return Ok(false);
        }
    }
    let is_solved = simplex.check(budget)? == Feasibility::Feasible && find_whole_values(simplex, budget)?;
    if is_solved {
        simplex.remove_infinitesimals();
    }
    Ok(is_solved)
}
