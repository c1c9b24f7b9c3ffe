//! Values that are equal by accident, and terms that are equal by necessity.
//!
//! Theory combination guesses an equality for each two shared terms with one value, and a broken
//! disequality needs a case split. Both are mostly avoided by shifting variables that have room.

use tertium_terms::{Map, Rational, Set, Sort, hash_of};

use super::Arith;
use super::atoms::AtomId;
use super::form::Form;
use super::simplex::{BoundId, Freedom, Side};
use crate::{Context, Step};

const TICKS_PER_SHARED_TERM: u64 = 8;
/// A shift can cause new coincidences, so spreading is repeated, with wider jumps each time.
const SPREADING_PASSES: u64 = 3;
/// The variables tried for moving one form, and the amounts tried for each.
const VARIABLE_ATTEMPTS: usize = 3;
const AMOUNT_ATTEMPTS: i64 = 6;

/// The values of the classes of shared terms.
#[derive(Default)]
struct Occupancy {
    /// For each value, a shared term that has it.
    holders: Map<(Rational, Sort), usize>,
    /// Shared terms with the value of a holder from another class, one for each class.
    clashes: Vec<(usize, usize)>,
}

impl Arith {
    fn occupancy(&self, cx: &mut Context) -> Occupancy {
        cx.budget.charge(TICKS_PER_SHARED_TERM * self.shared.len() as u64);
        let (egraph, mut roots, mut occupancy) = (cx.egraph(), Set::default(), Occupancy::default());
        for (index, (term, form)) in self.shared.iter().enumerate() {
            let Some(node) = egraph.node(*term).filter(|&node| egraph.is_relevant(node)) else { continue };
            if roots.insert(egraph.root(node)) {
                let holder =
                    *occupancy.holders.entry((self.simplex.evaluate(form), egraph.sort(node))).or_insert(index);
                occupancy.clashes.extend((holder != index).then_some((holder, index)));
            }
        }
        occupancy
    }

    /// Propagates the equalities between shared terms that follow from the fixed variables.
    pub(super) fn propagate_equalities(&mut self, cx: &mut Context) -> Step {
        let clashes = self.occupancy(cx).clashes;
        if clashes.is_empty() {
            return Ok(());
        }
        self.simplex.pivot_out_fixed();
        let mut suspects: Vec<usize> = clashes.into_iter().flat_map(<[usize; 2]>::from).collect();
        suspects.sort_unstable();
        suspects.dedup();
        let mut by_form: Map<(Form, Sort), usize> = Map::default();
        let mut premises: Vec<BoundId> = Vec::new();
        for index in suspects {
            let (term, form) = &self.shared[index];
            let loose = self.simplex.over_loose(form, &mut premises);
            let (twin, twin_form) = &self.shared[*by_form.entry((loose, cx.store.sort(*term))).or_insert(index)];
            if twin != term {
                // In the difference, the fixed variables that the two have in common cancel.
                premises.clear();
                self.simplex.over_loose(&form.minus(twin_form), &mut premises);
                let equal = cx.equality(*twin, *term);
                cx.propagate(equal, &self.antecedents(&premises))?;
            }
        }
        Ok(())
    }

    /// Gives different classes different values, as far as single shifts can.
    pub(super) fn spread_shared_terms(&mut self, cx: &mut Context) -> Step {
        for pass in 0..SPREADING_PASSES {
            let Occupancy { mut holders, clashes } = self.occupancy(cx);
            if pass == 0 && !clashes.is_empty() {
                self.simplex.pivot_out_fixed();
            }
            // The first pass fills the gaps from zero up, which keeps models small.
            let (mut vacant, mut has_moved) = (0, false);
            let range = (holders.len() + clashes.len()) as u64 * pass * pass * 4 + 1;
            for (holder, index) in clashes {
                cx.budget.spend(self.simplex.take_work())?;
                let (sort, forms) =
                    (cx.store.sort(self.shared[index].0), [index, holder].map(|at| self.shared[at].1.clone()));
                if self.simplex.evaluate(&forms[0]) != self.simplex.evaluate(&forms[1]) {
                    continue;
                }
                let is_vacant = |value: &Rational| !holders.contains_key(&(value.clone(), sort));
                while !is_vacant(&vacant.into()) {
                    vacant += 1;
                }
                let target = Rational::from(vacant + (hash_of(&(index, self.simplex.pivots)) % range) as i64);
                let moved = forms.iter().find_map(|form| self.move_form(form, &target, is_vacant));
                if let Some(value) = moved {
                    holders.insert((value, sort), index);
                    has_moved = true;
                }
            }
            if !has_moved {
                break;
            }
        }
        Ok(())
    }

    /// Shifts a variable so that `form` takes an acceptable value, if possible `target`, and returns that value.
    fn move_form(&mut self, form: &Form, target: &Rational, accepts: impl Fn(&Rational) -> bool) -> Option<Rational> {
        let value = self.simplex.evaluate(form);
        let loose = self.simplex.over_loose(form, &mut Vec::new());
        for (var, rate) in loose.summands.iter().rev().take(VARIABLE_ATTEMPTS) {
            let is_factor = |(follower, _): &(_, Rational)| self.nonlinear.involves(*follower);
            if !self.nonlinear.is_empty() && self.simplex.followers(*var).iter().any(is_factor) {
                continue;
            }
            let freedom = self.simplex.freedom(*var);
            if freedom.is_stuck() {
                continue;
            }
            let fits = |amount: &Rational| freedom.allows(&amount.clone().into()) && accepts(&(&value + rate * amount));
            if let Some(amount) = candidate_shifts(&freedom, (target - &value) / rate).find(fits) {
                self.simplex.shift(*var, &amount.clone().into());
                return Some(value + rate * amount);
            }
        }
        None
    }

    /// Repairs or splits the disequalities that the values break. Says whether the values now respect all.
    pub(super) fn respect_disequalities(&mut self, cx: &mut Context) -> bool {
        let broken = self.broken_disequalities(cx);
        if broken.is_empty() {
            return true;
        }
        self.simplex.pivot_out_fixed();
        for (position, atom) in broken.into_iter().enumerate() {
            let test = &self.atoms[atom].test;
            let gap = self.simplex.form_of(test.var).plus_constant(&-&test.threshold.real);
            if self.simplex.evaluate(&gap).is_zero() {
                self.move_form(&gap, &Rational::from(position as i64 + 1), |value| !value.is_zero());
            }
        }
        let broken = self.broken_disequalities(cx);
        broken.iter().for_each(|&atom| self.split(cx, atom));
        broken.is_empty()
    }

    fn broken_disequalities(&self, cx: &mut Context) -> Vec<AtomId> {
        cx.budget.charge(2 * self.disequalities.len() as u64);
        let is_broken =
            |&atom: &AtomId| *self.simplex.value(self.atoms[atom].test.var) == self.atoms[atom].test.threshold;
        self.disequalities.iter().copied().filter(is_broken).collect()
    }
}

/// Amounts that keep whole values whole: near `wanted`, then near it reversed, then near zero.
fn candidate_shifts(freedom: &Freedom, wanted: Rational) -> impl Iterator<Item = Rational> {
    let mut step = freedom.step.clone();
    if step.is_zero() {
        step = Rational::ONE;
        if let (Some(low), Some(high)) = (freedom.limit(Side::Lower), freedom.limit(Side::Upper)) {
            let finest = (&high.real - &low.real) / Rational::from(2 * AMOUNT_ATTEMPTS);
            while step > finest && finest.is_positive() {
                step *= Rational::from(2).recip();
            }
        }
    }
    let steps = (wanted / &step).ceil();
    let offsets = || (0..AMOUNT_ATTEMPTS).flat_map(|distance| [distance, -distance - 1]).map(Rational::from);
    let centres = [steps.clone(), -steps, Rational::ZERO].into_iter();
    centres.flat_map(move |centre| offsets().map(move |offset| &centre + offset)).map(move |steps| steps * &step)
}
