//! Changes that lead from one feasible assignment to another.

use tertium_terms::Rational;

use super::{Side, Simplex};
use crate::arith::delta::Delta;
use crate::arith::form::Var;

/// The amounts by which a nonbasic variable can shift without breaking a bound.
pub struct Freedom {
    /// The least and the greatest amount, by [`Side`].
    limits: [Option<Delta>; 2],
    /// Its multiples change integer variables by whole numbers. Zero if none would change.
    pub step: Rational,
}

impl Freedom {
    pub fn allows(&self, amount: &Delta) -> bool {
        let respects = |side: Side| self.limit(side).is_none_or(|limit| !side.excludes(limit, amount));
        respects(Side::Lower) && respects(Side::Upper)
    }

    pub fn limit(&self, side: Side) -> Option<&Delta> {
        self.limits[side as usize].as_ref()
    }

    /// Whether the variable cannot move at all.
    pub fn is_stuck(&self) -> bool {
        self.limits[0].is_some() && self.limits[0] == self.limits[1]
    }
}

impl Simplex {
    /// The structural variables that follow a nonbasic one, with how fast they do.
    pub fn followers(&self, var: Var) -> Vec<(Var, Rational)> {
        let itself = self.definition(var).is_empty().then_some((var, Rational::ONE));
        let basics = self.tableau.column(var).map(|(basic, coefficient, scale)| (basic, coefficient / scale));
        itself.into_iter().chain(basics).collect()
    }

    /// How far a nonbasic variable can shift.
    pub fn freedom(&mut self, var: Var) -> Freedom {
        let followers = self.followers(var);
        let mut freedom = Freedom { limits: [None, None], step: Rational::ZERO };
        let mut slacks = Vec::new();
        self.restrict(&mut freedom, var, &Rational::ONE);
        for (follower, rate) in &followers {
            self.restrict(&mut freedom, *follower, rate);
            if self.is_integer(*follower) {
                let step = rate.recip().abs();
                freedom.step = if freedom.step.is_zero() { step } else { freedom.step.lcm(&step) };
            }
            self.rates[follower.index()] = rate.clone();
            slacks.extend(self.watchers(*follower).iter().filter(|&&slack| self.is_basic(slack)));
        }
        self.tableau.work += (8 * followers.len() + slacks.len()) as u64;
        for slack in slacks {
            if freedom.is_stuck() {
                break;
            }
            let mut rate = Rational::ZERO;
            self.definition(slack).iter().for_each(|(var, weight)| rate.add_product(weight, &self.rates[var.index()]));
            self.tableau.work += 4 + 2 * self.definition(slack).len() as u64;
            if !rate.is_zero() {
                self.restrict(&mut freedom, slack, &rate);
            }
        }
        followers.iter().for_each(|(follower, _)| self.rates[follower.index()] = Rational::ZERO);
        freedom
    }

    /// Narrows `freedom` by the bounds of a variable that moves at `rate`.
    fn restrict(&self, freedom: &mut Freedom, var: Var, rate: &Rational) {
        for side in [Side::Lower, Side::Upper] {
            let Some(bound) = self.bound(var, side) else { continue };
            let (room, side) = ((&bound.value - &self.value(var)).times(&rate.recip()), side.times(rate));
            if freedom.limit(side).is_none_or(|limit| side.excludes(&room, limit)) {
                freedom.limits[side as usize] = Some(room);
            }
        }
    }

    /// Makes fixed variables nonbasic where possible. Then every equality that follows from them
    /// shows in the rows, and none of them hinders the shift of another variable.
    pub fn pivot_out_fixed(&mut self) {
        self.tableau.work += self.bounds.len() as u64;
        let lower_bounds = self.strongest_bounds().filter(|bound| bound.side == Side::Lower).map(|bound| bound.var);
        let fixed: Vec<Var> = lower_bounds.filter(|&var| self.is_basic(var) && self.fixed(var).is_some()).collect();
        let mut equation = std::mem::take(&mut self.equation);
        for var in fixed {
            self.write_row(var, &mut equation);
            let loose = equation.summands.iter().enumerate().filter(|(_, (other, _))| self.fixed(*other).is_none());
            // A unit coefficient keeps the rows integral.
            let best = loose.min_by_key(|(_, (other, weight))| (!weight.abs().is_one(), self.disturbance(*other)));
            if let Some((position, _)) = best {
                self.pivot(var, &mut equation, position);
            }
        }
        self.equation = equation;
    }

    /// Replaces δ in all values by a number so small that every bound still holds.
    pub fn remove_infinitesimals(&mut self) {
        self.tableau.work += self.structural.len() as u64 / 4;
        if self.structural.iter().all(|var| self.values[var.index()].is_rational()) {
            return;
        }
        let half = Rational::from(2).recip();
        let mut small = Rational::ONE;
        for bound in self.strongest_bounds() {
            let room = &bound.value - &self.value(bound.var);
            if !room.is_rational() && room.real.is_negative() != room.infinitesimal.is_negative() {
                let limit = (&room.real / &room.infinitesimal).abs();
                while small >= limit && !limit.is_zero() {
                    small *= &half;
                }
            }
        }
        for value in &mut self.values {
            let infinitesimal = std::mem::take(&mut value.infinitesimal);
            value.real.add_product(&infinitesimal, &small);
        }
        self.tableau.work += (8 * self.bounds.len() + self.values.len()) as u64;
    }

    /// The values of the structural variables, in their order.
    pub fn point(&self) -> Vec<Delta> {
        self.structural.iter().map(|var| self.values[var.index()].clone()).collect()
    }

    /// Gives the structural variables the values of `point`, which must be within all bounds.
    pub fn move_to(&mut self, point: Vec<Delta>) {
        for (var, value) in self.structural.iter().zip(point) {
            self.values[var.index()] = value;
        }
        for (index, variable) in self.variables.iter().enumerate() {
            if variable.is_slack() && !variable.is_basic {
                self.values[index] = self.sum_value(&variable.definition);
            }
        }
        self.tableau.work += 2 * self.values.len() as u64;
        debug_assert!(self.is_within_bounds());
    }

    /// Whether the values respect every bound.
    pub fn is_within_bounds(&self) -> bool {
        self.strongest_bounds().all(|bound| !bound.side.excludes(&bound.value, &self.value(bound.var)))
    }
}
