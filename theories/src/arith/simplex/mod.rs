//! The general simplex of Dutertre and de Moura, with rows for structural variables only.
//!
//! A variable is *structural*, or a *slack* that names a sum of structural ones. Problems have many
//! more slacks than structural variables, so a basic slack has neither a row nor a stored value:
//! both follow from its definition when it is needed. A new slack therefore costs nothing, and a
//! pivot touches at most one row for each structural variable.
//!
//! Invariants:
//! - The values satisfy every row, and every nonbasic variable is within its bounds.
//! - Every basic variable that is outside its bounds is among the suspects.
//! - A slack with a bound is a watcher of each variable of its definition.
//!
//! Backtracking only removes bounds. The basis and the values stay.

mod adjust;
mod check;

mod tableau;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use tertium_terms::{IdTable, Rational, define_id, hash_of};

pub use adjust::Freedom;
pub use check::Feasibility;
pub use tableau::Equation;

use super::delta::Delta;
use super::form::{Form, Summands, Var};
use super::queue::VarQueue;
use tableau::Tableau;

define_id! {
    /// A position on the stack of asserted bounds.
    pub struct BoundId;
}

/// Which end of a variable's range a bound is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    #[inline]
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side of a variable that limits this side of its multiple by `coefficient`.
    #[inline]
    pub fn times(self, coefficient: &Rational) -> Self {
        if coefficient.is_negative() { self.opposite() } else { self }
    }

    /// Whether `value` is strictly on the forbidden side of `limit`.
    #[inline]
    pub fn excludes(self, limit: &Delta, value: &Delta) -> bool {
        if self == Self::Lower { value < limit } else { value > limit }
    }
}

/// An asserted bound.
pub struct Bound {
    pub var: Var,
    pub side: Side,
    pub value: Delta,
    pub id: BoundId,
    /// The weaker bound that this one replaced.
    previous: Option<BoundId>,
}

struct Variable {
    /// Empty for a structural variable. Otherwise coprime integers, the first positive.
    definition: Box<[(Var, Rational)]>,
    /// The slacks over this variable that have a bound, in the order in which they got one.
    watchers: Vec<Var>,
    bounds: [Option<BoundId>; 2],
    is_integer: bool,
    is_basic: bool,
    /// The latest check that shifted it in place of a pivot.
    shifted_in: u32,
}

impl Variable {
    #[inline]
    fn is_slack(&self) -> bool {
        !self.definition.is_empty()
    }

    #[inline]
    fn is_bounded(&self) -> bool {
        self.bounds != [None, None]
    }
}

pub struct Simplex {
    variables: Vec<Variable>,
    /// Meaningless for a basic slack.
    values: Vec<Delta>,
    structural: Vec<Var>,
    slacks: IdTable<Var>,
    tableau: Tableau,
    bounds: Vec<Bound>,
    suspects: VarQueue,
    /// The row at hand, kept for its allocation.
    equation: Equation,
    /// How fast each structural variable follows the one being moved; zero between operations.
    rates: Vec<Rational>,
    random: fastrand::Rng,
    /// Pivots since a check last came to an end.
    stalled_pivots: usize,
    /// The number of the running check.
    check_number: u32,
    pub pivots: u64,
}

impl Default for Simplex {
    fn default() -> Self {
        Self {
            variables: Vec::new(),
            values: Vec::new(),
            structural: Vec::new(),
            slacks: IdTable::default(),
            tableau: Tableau::default(),
            bounds: Vec::new(),
            suspects: VarQueue::default(),
            equation: Equation::default(),
            rates: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            stalled_pivots: 0,
            check_number: 1,
            pivots: 0,
        }
    }
}

impl Simplex {
    /// A new structural variable, with value zero.
    pub fn add_var(&mut self, is_integer: bool) -> Var {
        let var = self.push_variable(Box::default(), is_integer);
        self.structural.push(var);
        var
    }

    /// The variable that equals a sum of structural variables in the form of [`Form::into_primitive`].
    pub fn var_for(&mut self, sum: &[(Var, Rational)]) -> Var {
        if let Some(var) = self.find_var(sum) {
            return var;
        }
        let slack = self.push_variable(sum.into(), sum.iter().all(|&(var, _)| self.is_integer(var)));
        self.slacks.insert(hash_of(&sum), slack);
        slack
    }

    /// As [`var_for`](Self::var_for), if the variable exists.
    pub fn find_var(&self, sum: &[(Var, Rational)]) -> Option<Var> {
        match sum {
            [(only, _)] => Some(*only),
            _ => self.slacks.find(hash_of(&sum), |old| self.definition(old) == sum),
        }
    }

    fn push_variable(&mut self, definition: Box<[(Var, Rational)]>, is_integer: bool) -> Var {
        let var = Var::from_index(self.variables.len());
        let is_basic = !definition.is_empty();
        self.variables.push(Variable {
            definition,
            watchers: Vec::new(),
            bounds: [None, None],
            is_integer,
            is_basic,
            shifted_in: 0,
        });
        self.values.push(Delta::default());
        self.rates.push(Rational::ZERO);
        self.tableau.add_var();
        self.suspects.reserve(self.variables.len());
        var
    }

    pub fn var_count(&self) -> usize {
        self.variables.len()
    }

    pub fn structural(&self) -> &[Var] {
        &self.structural
    }

    #[inline]
    pub fn is_integer(&self, var: Var) -> bool {
        self.variables[var.index()].is_integer
    }

    #[inline]
    pub fn is_basic(&self, var: Var) -> bool {
        self.variables[var.index()].is_basic
    }

    /// The sum that a slack names; empty for a structural variable.
    #[inline]
    pub fn definition(&self, var: Var) -> &[(Var, Rational)] {
        &self.variables[var.index()].definition
    }

    /// A variable as a form over structural ones.
    pub fn form_of(&self, var: Var) -> Form {
        match self.definition(var) {
            [] => Form::var(var),
            sum => Form { summands: sum.into(), constant: Rational::ZERO },
        }
    }

    /// The slacks with a bound whose definitions mention `var`.
    pub fn watchers(&self, var: Var) -> &[Var] {
        &self.variables[var.index()].watchers
    }

    #[inline]
    pub fn value(&self, var: Var) -> Cow<'_, Delta> {
        let variable = &self.variables[var.index()];
        if variable.is_basic && variable.is_slack() {
            Cow::Owned(self.sum_value(&variable.definition))
        } else {
            Cow::Borrowed(&self.values[var.index()])
        }
    }

    /// The value of a sum of structural variables.
    #[inline]
    pub fn sum_value(&self, sum: &[(Var, Rational)]) -> Delta {
        let mut total = Delta::default();
        sum.iter().for_each(|(var, coefficient)| total.add_product(coefficient, &self.values[var.index()]));
        total
    }

    /// The value of a form over structural variables, without its infinitesimal part.
    pub fn evaluate(&self, form: &Form) -> Rational {
        let mut total = form.constant.clone();
        for (var, coefficient) in &form.summands {
            total.add_product(coefficient, &self.values[var.index()].real);
        }
        total
    }

    #[inline]
    pub fn bound(&self, var: Var, side: Side) -> Option<&Bound> {
        self.variables[var.index()].bounds[side as usize].map(|id| &self.bounds[id.index()])
    }

    /// A bound, and the weaker one that it replaced.
    #[inline]
    pub fn bound_and_previous(&self, id: BoundId) -> (&Bound, Option<&Bound>) {
        let bound = &self.bounds[id.index()];
        (bound, bound.previous.map(|previous| &self.bounds[previous.index()]))
    }

    /// The bounds in force: for each variable and side, the strongest.
    pub fn strongest_bounds(&self) -> impl Iterator<Item = &Bound> {
        self.bounds
            .iter()
            .filter(|bound| self.variables[bound.var.index()].bounds[bound.side as usize] == Some(bound.id))
    }

    /// The value of a variable whose bounds meet, and those bounds.
    #[inline]
    pub fn fixed(&self, var: Var) -> Option<(&Rational, [BoundId; 2])> {
        let (lower, upper) = (self.bound(var, Side::Lower)?, self.bound(var, Side::Upper)?);
        (lower.value == upper.value).then_some((&lower.value.real, [lower.id, upper.id]))
    }

    /// Asserts a bound. Returns whether it is stronger than the one in force, in which case it gets
    /// the next id, or else the opposite bound that contradicts it.
    pub fn assert_bound(&mut self, var: Var, side: Side, value: Delta) -> Result<bool, BoundId> {
        if self.bound(var, side).is_some_and(|old| !side.excludes(&value, &old.value)) {
            return Ok(false);
        }
        if let Some(opposite) = self.bound(var, side.opposite()).filter(|other| side.excludes(&value, &other.value)) {
            return Err(opposite.id);
        }
        if !self.variables[var.index()].is_bounded() {
            for position in 0..self.definition(var).len() {
                let watched = self.definition(var)[position].0;
                self.variables[watched.index()].watchers.push(var);
            }
        }
        if self.is_basic(var) {
            self.suspects.insert(var);
        } else if side.excludes(&value, &self.values[var.index()]) {
            self.shift(var, &(&value - &self.values[var.index()]));
        }
        let id = BoundId::from_index(self.bounds.len());
        let previous = self.variables[var.index()].bounds[side as usize].replace(id);
        self.bounds.push(Bound { var, side, value, id, previous });
        Ok(true)
    }

    /// The number of bounds asserted, to be given to [`retract_to`](Self::retract_to).
    pub fn bound_count(&self) -> usize {
        self.bounds.len()
    }

    /// Forgets all but the first `count` bounds.
    pub fn retract_to(&mut self, count: usize) {
        for Bound { var, side, previous, .. } in self.bounds.drain(count..).rev() {
            self.variables[var.index()].bounds[side as usize] = previous;
            if !self.variables[var.index()].is_bounded() {
                for position in 0..self.variables[var.index()].definition.len() {
                    let watched = self.variables[var.index()].definition[position].0;
                    let watcher = self.variables[watched.index()].watchers.pop();
                    debug_assert_eq!(watcher, Some(var));
                }
            }
        }
    }

    /// Adds `amount` to a nonbasic variable; the basic ones follow.
    pub fn shift(&mut self, var: Var, amount: &Delta) {
        debug_assert!(!self.is_basic(var));
        let mut work = 0;
        let mut follow = |moved: Var, rate: &Rational| {
            self.values[moved.index()].add_product(rate, amount);
            let variable = &self.variables[moved.index()];
            if variable.is_bounded() {
                self.suspects.insert(moved);
            }
            variable.watchers.iter().for_each(|&slack| self.suspects.insert(slack));
            work += 2 * tableau::cost(&amount.real.denominator()) + variable.watchers.len() as u64 / 4;
        };
        follow(var, &Rational::ONE);
        for (basic, coefficient, scale) in self.tableau.column(var) {
            if scale.is_one() { follow(basic, coefficient) } else { follow(basic, &(coefficient / scale)) }
        }
        self.tableau.work += work;
    }

    /// A variable in terms of the nonbasic ones.
    pub fn row(&mut self, var: Var) -> Equation {
        let mut equation = Equation::default();
        self.write_row(var, &mut equation);
        equation
    }

    fn write_row(&mut self, var: Var, equation: &mut Equation) {
        let variable = &self.variables[var.index()];
        if variable.is_basic && variable.is_slack() {
            self.tableau.expand(&variable.definition, equation);
        } else {
            self.tableau.expand(&[(var, Rational::ONE)], equation);
        }
    }

    /// A form over structural variables in terms of the nonbasic ones that are not fixed. The bounds
    /// of the fixed ones that this rests on are added to `premises`.
    pub fn over_loose(&mut self, form: &Form, premises: &mut Vec<BoundId>) -> Form {
        if form.is_constant() {
            return form.clone();
        }
        let (factor, primitive) = form.clone().into_primitive();
        self.tableau.expand(&primitive.summands, &mut self.equation);
        self.tableau.work += 10 + 4 * self.equation.summands.len() as u64;
        let factor = factor / &self.equation.scale;
        let (mut summands, mut constant) = (Summands::new(), form.constant.clone());
        for (var, coefficient) in &self.equation.summands {
            match self.fixed(*var) {
                Some((value, bounds)) => {
                    constant.add_product(&(coefficient * &factor), value);
                    premises.extend(bounds);
                }
                None => summands.push((*var, coefficient * &factor)),
            }
        }
        Form::collect(summands, constant)
    }

    /// Exchanges `leaving`, whose row is `equation`, with the variable at `position` in it.
    fn pivot(&mut self, leaving: Var, equation: &mut Equation, position: usize) {
        let entering = equation.summands[position].0;
        if self.variables[leaving.index()].is_slack() {
            self.values[leaving.index()] = self.sum_value(self.definition(leaving));
        }
        equation.solve_for(position, leaving);
        self.tableau.remove_row(leaving);
        self.tableau.eliminate(entering, equation);
        if !self.variables[entering.index()].is_slack() {
            self.tableau.add_row(entering, equation);
        }
        self.variables[leaving.index()].is_basic = false;
        self.variables[entering.index()].is_basic = true;
        self.pivots += 1;
    }

    /// The ticks of the work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.tableau.work)
    }
}
