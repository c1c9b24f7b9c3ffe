//! Asserting atoms as bounds, and finding the atoms that bounds decide.

use smallvec::SmallVec;

use super::Arith;
use super::atoms::{AtomId, Normal, Test};
use super::delta::Delta;
use super::form::{Form, Var};
use super::simplex::{BoundId, Side};
use crate::sat::Lit;
use crate::{Antecedent, Context, Interrupt, Step};

const TICKS_PER_BOUND: u64 = 8;

impl Arith {
    pub(super) fn assert_atom(&mut self, cx: &mut Context, lit: Lit) -> Step {
        let Some(id) = self.atoms.of_literal(lit) else { return Ok(()) };
        let (atom, cause) = (&self.atoms[id], Antecedent::Literal(lit));
        let Test { var, is_equation, ref threshold } = atom.test;
        match (is_equation, atom.lit == lit) {
            (false, true) => self.assert_bound(cx, var, Side::Upper, threshold.clone(), cause),
            (false, false) => self.assert_bound(cx, var, Side::Lower, self.successor(var, threshold), cause),
            (true, true) => self.assert_value(cx, var, threshold.clone(), cause),
            (true, false) => {
                if !std::mem::replace(&mut self.atoms[id].is_denied, true) {
                    self.disequalities.push(id);
                }
                self.split_at_bound(cx, id);
                Ok(())
            }
        }
    }

    pub(super) fn assert_zero(&mut self, cx: &mut Context, form: Form, cause: Antecedent) -> Step {
        match self.normalise(form.equal_to_zero()) {
            Normal::Constant(true) => Ok(()),
            Normal::Constant(false) => Err(cx.conflict(&[cause])),
            Normal::Test(test, _) => self.assert_value(cx, test.var, test.threshold, cause),
        }
    }

    fn assert_value(&mut self, cx: &mut Context, var: Var, value: Delta, cause: Antecedent) -> Step {
        self.assert_bound(cx, var, Side::Lower, value.clone(), cause)?;
        self.assert_bound(cx, var, Side::Upper, value, cause)
    }

    fn assert_bound(&mut self, cx: &mut Context, var: Var, side: Side, value: Delta, cause: Antecedent) -> Step {
        cx.budget.charge(TICKS_PER_BOUND);
        match self.simplex.assert_bound(var, side, value) {
            Ok(is_stronger) => self.causes.extend(is_stronger.then_some(cause)),
            Err(opposite) => return Err(cx.conflict(&[cause, self.causes[opposite.index()]])),
        }
        Ok(())
    }

    /// Propagates what the new bounds imply, and says whether there was anything.
    pub(super) fn propagate_bounds(&mut self, cx: &mut Context) -> Result<bool, Interrupt> {
        let assigned = cx.search().trail().len();
        self.touched.reserve(self.simplex.var_count());
        while let Some(atom) = self.atoms.fresh.pop() {
            self.decide_atom(cx, atom)?;
        }
        while self.propagated < self.causes.len() {
            self.propagated += 1;
            let id = BoundId::from_index(self.propagated - 1);
            self.decide_neighbours(cx, id)?;

            let var = self.simplex.bound_and_previous(id).0.var;
            self.atoms.users(var).iter().for_each(|&slack| self.touched.insert(slack));
        }
        while let Some(slack) = self.touched.pop_smallest() {
            self.propagate_definition(cx, slack)?;
        }
        Ok(cx.search().trail().len() > assigned)
    }

    /// Visits the atoms between a bound and the weaker one that it replaced.
    fn decide_neighbours(&mut self, cx: &mut Context, id: BoundId) -> Step {
        let (bound, previous) = self.simplex.bound_and_previous(id);

        let (low, high) = if bound.side == Side::Lower { (previous, Some(bound)) } else { (Some(bound), previous) };
        let within = self.atoms.between(bound.var, low.map(|low| &low.value), high.map(|high| &high.value));

        let is_open = |&atom: &AtomId| self.atoms[atom].is_denied || cx.value(self.atoms[atom].lit).is_none();
        let open: SmallVec<[AtomId; 8]> = within.filter(is_open).collect();
        cx.budget.charge(2 + TICKS_PER_BOUND * open.len() as u64);
        open.into_iter().try_for_each(|atom| self.decide_atom(cx, atom))
    }

    /// Assigns an open atom if the bounds of its variable decide it.
    fn decide_atom(&mut self, cx: &mut Context, id: AtomId) -> Step {
        let atom = &self.atoms[id];
        if atom.is_denied {
            self.split_at_bound(cx, id);
            return Ok(());
        } else if cx.value(atom.lit).is_some() {
            return Ok(());
        }
        let Test { var, is_equation, ref threshold } = atom.test;
        let cause = |bound: BoundId| self.causes[bound.index()];
        match [Side::Lower, Side::Upper].map(|side| self.simplex.bound(var, side)) {
            [Some(lower), _] if lower.value > *threshold => cx.propagate(!atom.lit, &[cause(lower.id)]),
            [_, Some(upper)] if !is_equation && upper.value <= *threshold => cx.propagate(atom.lit, &[cause(upper.id)]),
            [_, Some(upper)] if upper.value < *threshold => cx.propagate(!atom.lit, &[cause(upper.id)]),
            [Some(lower), Some(upper)] if lower.value == upper.value => {
                cx.propagate(atom.lit, &[cause(lower.id), cause(upper.id)])
            }
            _ => Ok(()),
        }
    }

    /// Splits a disequality that excludes an end of its variable's range, so that the range shrinks.
    fn split_at_bound(&mut self, cx: &mut Context, id: AtomId) {
        let Test { var, ref threshold, .. } = self.atoms[id].test;
        let is_at = |side: Side| self.simplex.bound(var, side).is_some_and(|bound| bound.value == *threshold);
        if !self.atoms[id].is_split && (is_at(Side::Lower) || is_at(Side::Upper)) {
            self.split(cx, id);
        }
    }

    /// Adds the clause that an equation holds, or `<` does, or `>`.
    pub(super) fn split(&mut self, cx: &mut Context, id: AtomId) {
        self.atoms[id].is_split = true;
        let atom = &self.atoms[id];
        let (equal, gap) = (atom.lit, self.simplex.form_of(atom.test.var).plus_constant(&-&atom.test.threshold.real));
        let [above, below] = [gap.clone(), gap.negated()].map(|gap| self.literal(cx, gap.above_zero(), false));
        cx.add_clause(&[equal, below, above]);
    }
}
