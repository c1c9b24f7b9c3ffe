//! The search for values within all bounds.

use tertium_terms::{Budget, Exhausted};

use super::{BoundId, Equation, Side, Simplex};
use crate::arith::delta::Delta;
use crate::arith::form::Var;

/// Pivots in one check, beyond one for each variable, before Bland's rule takes over to end cycling.
const PIVOTS_BEFORE_BLAND: usize = 200;
const TICKS_PER_PIVOT: u64 = 20;

#[derive(Debug, PartialEq, Eq)]
pub enum Feasibility {
    Feasible,
    /// These bounds have no rational solution.
    Infeasible(Vec<BoundId>),
}

impl Simplex {
    /// Brings every variable within its bounds, the smallest violated one first.
    pub fn check(&mut self, budget: &mut Budget) -> Result<Feasibility, Exhausted> {
        let mut result = Feasibility::Feasible;
        while let Some(var) = self.suspects.pop_smallest() {
            let Some((side, gap)) = self.violation(var) else { continue };
            self.suspects.insert(var);
            budget.spend(TICKS_PER_PIVOT + self.take_work())?;
            let mut equation = std::mem::take(&mut self.equation);
            self.write_row(var, &mut equation);
            match self.choose_entering(&equation, side) {
                Some(position) => self.repair(var, &gap, &mut equation, position),
                None => result = Feasibility::Infeasible(self.blocking_bounds(var, side, &equation)),
            }
            self.equation = equation;
            if result != Feasibility::Feasible {
                break;
            }
        }
        self.stalled_pivots = 0;
        self.check_number = self.check_number.wrapping_add(1);
        budget.charge(self.take_work());
        Ok(result)
    }

    /// Adds `gap` to `var` by moving the variable at `position` in its row.
    fn repair(&mut self, var: Var, gap: &Delta, equation: &mut Equation, position: usize) {
        let (entering, rate) = (equation.summands[position].0, &equation.scale / &equation.summands[position].1);
        self.shift(entering, &gap.times(&rate));
        // Pivots along a chain of inequalities fill the tableau, so a variable that has room and is in
        // no row is only shifted, once in a check. At other rates the values would gather denominators.
        let value = &self.values[entering.index()];
        let respects = |side: Side| self.bound(entering, side).is_none_or(|bound| !side.excludes(&bound.value, value));
        let has_room = respects(Side::Lower) && respects(Side::Upper);
        let variable = &mut self.variables[entering.index()];
        let is_isolated = !variable.is_slack() && self.tableau.column_length(entering) == 0;
        if has_room && is_isolated && rate.abs().is_one() && variable.shifted_in != self.check_number {
            variable.shifted_in = self.check_number;
        } else {
            self.pivot(var, equation, position);
            self.stalled_pivots += 1;
        }
    }

    /// The bound that a basic variable breaks, and the change that would bring it there.
    #[inline]
    fn violation(&mut self, var: Var) -> Option<(Side, Delta)> {
        let variable = &self.variables[var.index()];
        if !variable.is_basic || !variable.is_bounded() {
            return None;
        }
        self.tableau.work += 1 + variable.definition.len() as u64;
        let value = self.value(var);
        [Side::Lower, Side::Upper].into_iter().find_map(|side| {
            let bound = self.bound(var, side).filter(|bound| side.excludes(&bound.value, &value))?;
            Some((side, &bound.value - &value))
        })
    }

    /// Whether a nonbasic variable has room to move towards its bound on `side`.
    #[inline]
    fn can_approach(&self, var: Var, side: Side) -> bool {
        self.bound(var, side).is_none_or(|bound| bound.value != self.values[var.index()])
    }

    /// The position of a variable that can repair the subject's bound on `broken`, and disturbs least.
    fn choose_entering(&mut self, equation: &Equation, broken: Side) -> Option<usize> {
        let follows_bland = self.stalled_pivots > PIVOTS_BEFORE_BLAND + self.variables.len();
        let (mut best, mut best_score, mut ties) = (None, (true, usize::MAX), 0);
        for (position, (var, coefficient)) in equation.summands.iter().enumerate() {
            if !self.can_approach(*var, broken.opposite().times(coefficient)) {
                continue;
            }
            self.tableau.work += self.tableau.column_length(*var) as u64 / 2;
            let was_shifted = self.variables[var.index()].shifted_in == self.check_number;
            let score = if follows_bland { (false, var.index()) } else { (was_shifted, self.disturbance(*var)) };
            if score < best_score {
                (best, best_score, ties) = (Some(position), score, 1);
            } else if score == best_score {
                ties += 1;
                if self.random.u32(0..ties) == 0 {
                    best = Some(position);
                }
            }
        }
        best
    }

    /// An estimate of the rows and bounds that a pivot on `var` affects.
    #[inline]
    pub(super) fn disturbance(&self, var: Var) -> usize {
        let bounds_on = |var: Var| {
            let variable = &self.variables[var.index()];
            variable.watchers.len() + usize::from(variable.is_bounded())
        };
        bounds_on(var) + self.tableau.column(var).map(|(basic, ..)| 1 + bounds_on(basic)).sum::<usize>()
    }

    fn blocking_bounds(&self, var: Var, broken: Side, equation: &Equation) -> Vec<BoundId> {
        let blockers = equation.summands.iter().map(|(var, weight)| (*var, broken.opposite().times(weight)));
        let bounds = blockers.chain([(var, broken)]).map(|(var, side)| self.bound(var, side));
        bounds.map(|bound| bound.expect("a blocked variable is at a bound").id).collect()
    }
}
