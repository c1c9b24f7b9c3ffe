//! The constraints around the fractional variables, as a problem of their own.
//!
//! The equations among them are solved over the integers, and the other bounds are restated over
//! the parameters of that solution in a fresh simplex. There each bound is rounded, which is the gcd
//! test, and a whole point is looked for without disturbing the main simplex or the SAT solver.

use tertium_terms::{Budget, Exhausted, Map, Rational, Set, deep};

use super::lattice::{Lattice, Support, round};
use super::{most_fractional, nearer_side};
use crate::arith::delta::Delta;
use crate::arith::form::{Form, Var};
use crate::arith::simplex::{BoundId, Feasibility, Side, Simplex};

const TICKS_PER_CONSTRAINT: u64 = 60;
const TICKS_PER_NODE: u64 = 30;
/// A region with more variables starts near the current values, to save pivots. A smaller one
/// starts at zero, which gives smaller values.
const LARGEST_COLD_START: usize = 200;

pub enum Search {
    /// The main simplex now has whole values.
    Found,
    /// These bounds of the main simplex have no whole solution.
    Refuted(Vec<BoundId>),
    /// Neither; perhaps with a sum of structural variables that is worth branching on.
    Open(Option<Form>),
}

/// The outcome of a subtree of branch and bound, in the bounds of the local simplex.
enum Subtree {
    Found,
    Refuted(Vec<BoundId>),
    Abandoned,
}

struct Region {
    lattice: Lattice,
    simplex: Simplex,
    /// The local variable of each parameter.
    locals: Map<Var, Var>,
    /// What each local bound rests on. Those of branches come after these.
    supports: Vec<Support>,
    nodes_left: usize,
    starts_warm: bool,
}

/// Looks for whole values with at most `nodes` branchings. The main simplex must be feasible.
pub fn search(main: &mut Simplex, fractional: &[Var], nodes: usize, budget: &mut Budget) -> Result<Search, Exhausted> {
    let members = connected(main, fractional);
    budget.spend(TICKS_PER_CONSTRAINT * members.len() as u64)?;
    let is_equation = |var: &Var| main.is_integer(*var) && main.fixed(*var).is_some();
    let (mut equations, inequalities): (Vec<Var>, Vec<Var>) = members.iter().copied().partition(is_equation);
    equations.sort_by_key(|&var| main.definition(var).len());
    let mut lattice = Lattice::new(main.var_count());
    for (var, (value, bounds)) in equations.into_iter().filter_map(|var| Some((var, main.fixed(var)?))) {
        if let Some(obstacle) = lattice.add(main.form_of(var).plus_constant(&-value), &bounds, budget)? {
            return Ok(Search::Refuted(lattice.premises([&obstacle.support])));
        }
    }
    let mut region = Region {
        lattice,
        simplex: Simplex::default(),
        locals: Map::default(),
        supports: Vec::new(),
        nodes_left: nodes,
        starts_warm: members.len() > LARGEST_COLD_START,
    };
    for var in inequalities {
        if let Some(conflict) = region.restate(main, var, budget)? {
            return Ok(Search::Refuted(conflict));
        }
    }
    match region.solve(budget)? {
        Subtree::Found => region.export(main, &members, budget).map(|()| Search::Found),
        Subtree::Refuted(bounds) => {
            Ok(Search::Refuted(region.lattice.premises(bounds.iter().map(|bound| &region.supports[bound.index()]))))
        }
        Subtree::Abandoned => Ok(Search::Open(region.fractional_parameter(main))),
    }
}

/// The structural variables that bounds link with `seeds`, and the slacks of those bounds.
fn connected(simplex: &Simplex, seeds: &[Var]) -> Vec<Var> {
    let (mut members, mut seen): (Vec<Var>, Set<Var>) = (seeds.to_vec(), seeds.iter().copied().collect());
    let mut next = 0;
    while let Some(&var) = members.get(next) {
        let neighbours = simplex.definition(var).iter().map(|(var, _)| var).chain(simplex.watchers(var));
        members.extend(neighbours.filter(|&&other| seen.insert(other)));
        next += 1;
    }
    members.sort_unstable();
    members
}

impl Region {
    /// Asserts the bounds of a main variable in the local simplex, or returns their conflict.
    fn restate(&mut self, main: &Simplex, var: Var, budget: &mut Budget) -> Result<Option<Vec<BoundId>>, Exhausted> {
        let (reduced, support) = self.lattice.reduce(main.form_of(var), budget)?;
        if reduced.is_constant() {
            return Ok(None);
        }
        let summands =
            reduced.summands.iter().map(|(parameter, weight)| (self.local(main, *parameter), weight.clone()));
        let (factor, primitive) = Form::collect(summands, reduced.constant.clone()).into_primitive();
        let local = self.simplex.var_for(&primitive.summands);
        for bound in [Side::Lower, Side::Upper].into_iter().filter_map(|side| main.bound(var, side)) {
            let side = bound.side.times(&factor);
            let mut limit = bound.value.times(&factor.recip());
            limit.real -= &primitive.constant;
            if self.simplex.is_integer(local) {
                limit = if side == Side::Lower { limit.ceil() } else { limit.floor() }.into();
            }
            let mut support = support.clone();
            support.bounds.push(bound.id);
            match self.simplex.assert_bound(local, side, limit) {
                Ok(true) => self.supports.push(support),
                Ok(false) => {}
                Err(opposite) => return Ok(Some(self.lattice.premises([&support, &self.supports[opposite.index()]]))),
            }
        }
        Ok(None)
    }

    fn local(&mut self, main: &Simplex, parameter: Var) -> Var {
        *self.locals.entry(parameter).or_insert_with(|| {
            let is_integer = parameter.index() >= main.var_count() || main.is_integer(parameter);
            let local = self.simplex.add_var(is_integer);
            if self.starts_warm {
                let value = main.evaluate(&self.lattice.over_structural(&Form::var(parameter)));
                self.simplex.shift(local, &if is_integer { round(&value) } else { value }.into());
            }
            local
        })
    }

    fn solve(&mut self, budget: &mut Budget) -> Result<Subtree, Exhausted> {
        if let Feasibility::Infeasible(bounds) = self.simplex.check(budget)? {
            return Ok(Subtree::Refuted(bounds));
        }
        if most_fractional(&self.simplex).is_none() || self.fits_a_cube(budget)? {
            return Ok(Subtree::Found);
        }
        self.branch(budget)
    }

    /// The unit cube test of Bromberger and Weidenbach: a point far enough from every bound can be rounded.
    fn fits_a_cube(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (base, start) = (self.simplex.bound_count(), self.simplex.point());
        let bounds = self.simplex.strongest_bounds().map(|bound| (bound.var, bound.side, bound.value.clone()));
        let mut has_room = true;
        for (var, side, value) in bounds.collect::<Vec<_>>() {
            let margin = self.rounding_margin(var);
            let limit = if side == Side::Lower { &value + &margin } else { &value - &margin };
            has_room = has_room && self.simplex.assert_bound(var, side, limit).is_ok();
        }
        let fits = has_room && self.simplex.check(budget)? == Feasibility::Feasible;
        self.simplex.retract_to(base);
        let rounded = |(value, &var): (Delta, &Var)| {
            let half_more = &value + &Rational::from(2).recip().into();
            if self.simplex.is_integer(var) { half_more.floor().into() } else { value }
        };
        // After a failure the nonbasic variables would sit at the fractional bounds just retracted.
        let point = if fits {
            self.simplex.point().into_iter().zip(self.simplex.structural()).map(rounded).collect()
        } else {
            start
        };
        self.simplex.move_to(point);
        Ok(fits)
    }

    /// How far inside its bounds a variable must be to stay inside when the integers are rounded.
    fn rounding_margin(&self, var: Var) -> Delta {
        let sum = self.simplex.definition(var);
        let is_difference = matches!(sum, [(_, first), (_, second)] if (first + second).is_zero());
        if sum.is_empty() || (is_difference && self.simplex.is_integer(var)) {
            return Delta::default();
        }
        let integers = sum.iter().filter(|(part, _)| self.simplex.is_integer(*part));
        let worst = integers.fold(Rational::ZERO, |total, (_, weight)| total + weight.abs()) / Rational::from(2);
        // A whole value that is less than 1 beyond a whole bound is within it.
        if self.simplex.is_integer(var) {
            Delta { real: worst - Rational::ONE, infinitesimal: Rational::ONE }
        } else {
            worst.into()
        }
    }

    fn branch(&mut self, budget: &mut Budget) -> Result<Subtree, Exhausted> {
        if let Feasibility::Infeasible(bounds) = self.simplex.check(budget)? {
            return Ok(Subtree::Refuted(bounds));
        }
        budget.spend(TICKS_PER_NODE + self.simplex.structural().len() as u64)?;
        let Some(var) = most_fractional(&self.simplex) else { return Ok(Subtree::Found) };
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else { return Ok(Subtree::Abandoned) };
        self.nodes_left = nodes_left;
        let value = self.simplex.value(var).into_owned();
        let (base, first) = (self.simplex.bound_count(), nearer_side(&value));
        let mut premises = Vec::new();
        for side in [first, first.opposite()] {
            let limit = if side == Side::Lower { value.ceil() } else { value.floor() };
            let asserted = self.simplex.assert_bound(var, side, limit.into());
            debug_assert_eq!(asserted, Ok(true));
            let subtree = deep(|| self.branch(budget))?;
            self.simplex.retract_to(base);
            match subtree {
                Subtree::Refuted(bounds) if bounds.iter().any(|bound| bound.index() == base) => {
                    premises.extend(bounds.into_iter().filter(|bound| bound.index() != base));
                }
                other => return Ok(other),
            }
        }
        premises.sort_unstable();
        premises.dedup();
        Ok(Subtree::Refuted(premises))
    }

    /// Moves the main simplex to the whole point that the local one has.
    fn export(&self, main: &mut Simplex, members: &[Var], budget: &mut Budget) -> Result<(), Exhausted> {
        let mut point = main.point();
        for (var, value) in main.structural().iter().zip(&mut point) {
            if members.binary_search(var).is_ok() {
                let (reduced, _) = self.lattice.reduce(Form::var(*var), budget)?;
                *value = reduced.constant.into();
                for (parameter, weight) in &reduced.summands {
                    // A parameter that no bound mentions is left at zero.
                    if let Some(&local) = self.locals.get(parameter) {
                        value.add_product(weight, &self.simplex.value(local));
                    }
                }
            }
        }
        main.move_to(point);
        Ok(())
    }

    /// The shortest parameter whose value in the main simplex is fractional.
    fn fractional_parameter(&self, main: &Simplex) -> Option<Form> {
        let integers = self.locals.iter().filter(|&(_, &local)| self.simplex.is_integer(local));
        let sums = integers.map(|(&parameter, _)| self.lattice.over_structural(&Form::var(parameter)));
        let distance = |sum: &Form| (main.evaluate(sum) - round(&main.evaluate(sum))).abs();
        sums.filter(|sum| !distance(sum).is_zero()).min_by_key(|sum| (sum.summands.len(), -distance(sum)))
    }
}
