//! Whole values for the integer variables, once the simplex has rational ones.
//!
//! The methods are tried from the cheapest: patching single variables; a bounded search in the
//! region of the fractional variables; and then, through the SAT solver, cuts and branches.

mod cuts;
mod lattice;
mod region;

use tertium_terms::{Budget, Exhausted, Rational};

use super::delta::Delta;
use super::form::{Form, Var};
use super::lemma::{Constraint, Lemma};
use super::simplex::{BoundId, Side, Simplex};
pub use lattice::round;
use region::Search;

/// Branchings in a search of the region; this many more after each search that fails.
const SEARCH_NODES: usize = 100;
/// One round in this many tries Gomory cuts, and another one a branch from a proof.
const CUT_PERIOD: u64 = 4;
const CUTS_PER_ROUND: usize = 2;
/// For this many searches that end in a conflict, one more round goes to branches and cuts between searches.
const REFUTATIONS_PER_BRANCH: usize = 4;
/// The variables of a row that are tried for patching it.
const PATCH_ATTEMPTS: usize = 8;

pub enum Step {
    /// Every integer variable has a whole value.
    Whole,
    /// These bounds have no whole solution.
    Conflict(Vec<BoundId>),
    Cuts(Vec<Lemma>),
    /// This constraint and its negation both exclude the current values. It is the one to try first.
    Branch(Constraint),
}

#[derive(Default)]
pub struct Integers {
    /// Searches of the region that failed, less those that succeeded since.
    failures: usize,
    /// Likewise, the searches that found a conflict, less those that found values.
    refutations: usize,
    /// The rounds to let pass before the next search.
    pause: usize,
    /// The cost of the last search, if it was interrupted.
    lost_ticks: u64,
    pub rounds: u64,
}

impl Integers {
    /// The next step towards whole values. The simplex must be feasible, and stays so.
    pub fn check(&mut self, simplex: &mut Simplex, budget: &mut Budget) -> Result<Step, Exhausted> {
        let fractional = patch_all(simplex, budget)?;
        let Some(var) = most_fractional(simplex) else { return Ok(Step::Whole) };
        self.rounds += 1;
        let mut direction = None;
        if self.pause == 0 {
            match self.search(simplex, &fractional, budget)? {
                Search::Open(parameter) => direction = parameter,
                Search::Found => {
                    self.refutations /= 2;
                    return Ok(self.succeed(Step::Whole));
                }
                Search::Refuted(bounds) => {
                    // A branch gives the SAT solver an atom with which many such conflicts may become one.
                    self.refutations += 1;
                    self.pause = self.refutations / REFUTATIONS_PER_BRANCH;
                    return Ok(self.succeed(Step::Conflict(bounds)));
                }
            }
            self.failures += 1;
            self.pause = SEARCH_NODES * self.failures / 2;
        }
        self.pause -= 1;
        if self.rounds.is_multiple_of(CUT_PERIOD) {
            let rotated =
                fractional.iter().cycle().skip(self.rounds as usize % fractional.len()).take(fractional.len());
            let cuts = rotated.take(PATCH_ATTEMPTS).filter_map(|&var| cuts::gomory(simplex, var));
            let cuts: Vec<Lemma> = cuts.take(CUTS_PER_ROUND).collect();
            if !cuts.is_empty() {
                return Ok(Step::Cuts(cuts));
            }
        } else if self.rounds % CUT_PERIOD == CUT_PERIOD / 2 {
            direction = cuts::proof_branch(simplex, var, budget)?.or(direction);
        }
        let sum = direction.unwrap_or_else(|| Form::var(var));
        let value = simplex.sum_value(&sum.summands);
        let above = sum.plus_constant(&-value.ceil()).at_least_zero();
        // Going towards zero first keeps an unbounded search from drifting away.
        Ok(Step::Branch(if value.real.is_negative() { above } else { above.negated() }))
    }

    /// A search cannot be resumed, so after an interruption it may overdraw twice the ticks that were lost.
    fn search(&mut self, simplex: &mut Simplex, fractional: &[Var], budget: &mut Budget) -> Result<Search, Exhausted> {
        let (start, ticks) = (budget.spent(), budget.remaining().max(self.lost_ticks.saturating_mul(2)));
        let nodes = SEARCH_NODES * (1 + self.failures);
        let outcome = budget.overdraw(ticks, |budget| region::search(simplex, fractional, nodes, budget));
        self.lost_ticks = if outcome.is_err() { budget.spent() - start } else { 0 };
        outcome
    }

    fn succeed(&mut self, step: Step) -> Step {
        self.failures /= 2;
        step
    }
}

/// Tries to reach whole values without a lemma or a branch, and says whether it did.
pub fn find_whole_values(simplex: &mut Simplex, budget: &mut Budget) -> Result<bool, Exhausted> {
    let fractional = patch_all(simplex, budget)?;
    Ok(fractional.is_empty() || matches!(region::search(simplex, &fractional, SEARCH_NODES, budget)?, Search::Found))
}

fn fractional_vars(simplex: &Simplex) -> impl Iterator<Item = Var> {
    simplex.structural().iter().copied().filter(|&var| simplex.is_integer(var) && !simplex.value(var).is_integer())
}

/// The fractional variable to branch on: one with the narrowest range, then the farthest from a whole value.
fn most_fractional(simplex: &Simplex) -> Option<Var> {
    fractional_vars(simplex).min_by_key(|&var| {
        let bounds = simplex.bound(var, Side::Lower).zip(simplex.bound(var, Side::Upper));
        let width = bounds.map(|(lower, upper)| &upper.value.real - &lower.value.real);
        let value = &simplex.value(var).real;
        (width.is_none(), width, -(value - round(value)).abs())
    })
}

/// The side of the bound that takes a fractional value to the nearer whole one.
fn nearer_side(value: &Delta) -> Side {
    if round(&value.real) == value.floor() { Side::Upper } else { Side::Lower }
}

/// Patches what it can, and returns the variables that are still fractional.
fn patch_all(simplex: &mut Simplex, budget: &mut Budget) -> Result<Vec<Var>, Exhausted> {
    budget.charge(simplex.structural().len() as u64 / 4);
    for var in fractional_vars(simplex).collect::<Vec<_>>() {
        budget.spend(simplex.take_work())?;
        // An unpatched variable needs the stronger methods, which deal with the rest as well.
        if !simplex.value(var).is_integer() && !patch(simplex, var) {
            break;
        }
    }
    Ok(fractional_vars(simplex).collect())
}

/// Makes `var` whole by shifting one nonbasic variable, keeping bounds and other whole values.
fn patch(simplex: &mut Simplex, var: Var) -> bool {
    let (row, value) = (simplex.row(var), simplex.value(var).into_owned());
    let mut candidates = Vec::new();
    for (other, coefficient) in row.summands.iter().filter(|(other, _)| simplex.fixed(*other).is_none()) {
        let rate = coefficient / &row.scale;
        let is_whole = simplex.is_integer(*other) && simplex.value(*other).is_integer();
        let amounts = if is_whole {
            whole_shifts(&value, &rate)
        } else {
            Some([value.floor(), value.ceil()].map(|target| (&Delta::from(target) - &value).times(&rate.recip())))
        };
        candidates.extend(amounts.map(|amounts| (*other, amounts)));
    }
    for (other, amounts) in candidates.into_iter().take(PATCH_ATTEMPTS) {
        let (freedom, followers) = (simplex.freedom(other), simplex.followers(other));
        let keeps_whole = |amount: &Delta| {
            let is_whole = |var: Var| simplex.is_integer(var) && simplex.value(var).is_integer();
            followers.iter().all(|(follower, rate)| !is_whole(*follower) || amount.times(rate).is_integer())
        };
        if let Some(amount) = amounts.iter().find(|amount| freedom.allows(amount) && keeps_whole(amount)) {
            simplex.shift(other, amount);
            return true;
        }
    }
    false
}

/// The whole amounts nearest to zero that make `value + rate · amount` whole.
fn whole_shifts(value: &Delta, rate: &Rational) -> Option<[Delta; 2]> {
    let modulus = rate.denominator();
    let residue = Some(-&value.real * &modulus).filter(|residue| value.is_rational() && residue.is_integer())?;
    // Extended Euclid: `factor · numerator ≡ remainder` holds for both pairs throughout.
    let (mut current, mut next) =
        ((Rational::ZERO, modulus.clone()), (Rational::ONE, rate.numerator().rem_euclid(&modulus)));
    while !next.1.is_zero() {
        let quotient = current.1.div_euclid(&next.1);
        let following = (&current.0 - &quotient * &next.0, &current.1 - &quotient * &next.1);
        current = std::mem::replace(&mut next, following);
    }
    let upward = (residue * current.0).rem_euclid(&modulus);
    let mut amounts = [&upward - modulus, upward];
    amounts.sort_by_key(Rational::abs);
    Some(amounts.map(Delta::from))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_shifts_cancel_the_fraction() {
        let sevenths = |numerator: i64| Rational::from(numerator) / Rational::from(7);
        let amounts = whole_shifts(&sevenths(2).into(), &sevenths(-3)).unwrap();
        assert_eq!(amounts.map(|amount| amount.real), [3.into(), (-4).into()]);
        assert!(whole_shifts(&Rational::from(2).recip().into(), &sevenths(1)).is_none());
    }
}
