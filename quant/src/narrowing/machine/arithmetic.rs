//! Integer operators. An unknown plus a constant stays symbolic, so that comparing it with a number
//! is one atom; anything else waits for the unknown's value.

use tertium_terms::Budget;

use super::equality::decided;
use super::{Explained, Machine, State, Value, finished};
use crate::narrowing::domains::{Relation, UnknownId, Why};
use crate::narrowing::program::{Arithmetic, CodeId, in_range};

/// A comparison of two integer values, as far as the assignment reduces it.
pub(in crate::narrowing) enum Comparison {
    Constant(bool),
    /// An atom, and whether the comparison is that atom or its negation.
    Atom(UnknownId, Relation, i64, bool),
    /// Neither unknown has a value.
    Open(UnknownId, UnknownId),
}

impl Machine {
    /// The number that an integer value stands for.
    pub(super) fn number(&mut self, value: Value) -> Option<Explained<i64>> {
        match split(value) {
            (None, number) => Some((number, Why::NONE)),
            (Some(unknown), offset) => match self.domains.number(unknown) {
                Some((number, why)) => Some((self.checked(Some(number + offset))?, why)),
                None => self.block(unknown),
            },
        }
    }

    /// Reduces `left + gap` against `right`.
    #[inline]
    pub fn comparison(&mut self, left: Value, relation: Relation, right: Value, gap: u8) -> Explained<Comparison> {
        let ((left, left_offset), (right, right_offset)) = (split(left), split(right));
        let slack = right_offset - left_offset - i64::from(gap);
        let on_left = |unknown, constant| Comparison::Atom(unknown, relation, constant, true);
        let on_right = |unknown, constant: i64| match relation {
            Relation::Equal => Comparison::Atom(unknown, relation, constant, true),
            Relation::AtMost => Comparison::Atom(unknown, relation, constant - 1, false),
        };
        match (left, right) {
            (Some(left), None) => (on_left(left, slack), Why::NONE),
            (None, Some(right)) => (on_right(right, -slack), Why::NONE),
            (Some(left), Some(right)) if left != right => {
                let mut number = |unknown| self.domains.number(unknown).filter(|&(value, _)| in_range(value).is_some());
                if let Some((value, why)) = number(left) {
                    (on_right(right, value - slack), why)
                } else if let Some((value, why)) = number(right) {
                    (on_left(left, value + slack), why)
                } else {
                    (Comparison::Open(left, right), Why::NONE)
                }
            }
            _ => (Comparison::Constant(if relation == Relation::Equal { slack == 0 } else { slack >= 0 }), Why::NONE),
        }
    }

    pub(super) fn compare(
        &mut self,
        left: Value,
        relation: Relation,
        right: Value,
        gap: u8,
    ) -> Option<Explained<bool>> {
        match self.comparison(left, relation, right, gap) {
            (Comparison::Constant(truth), why) => Some((truth, why)),
            (Comparison::Atom(unknown, relation, constant, positive), why) => {
                let Some((truth, atom)) = self.domains.compare(unknown, relation, constant) else {
                    return self.watch(unknown);
                };
                Some((truth == positive, self.domains.union(why, atom)))
            }
            (Comparison::Open(left, right), _) => self.block(left).or_else(|| self.block(right)),
        }
    }

    fn force_both(&mut self, operands: [CodeId; 2], frame: u32, budget: &mut Budget) -> Option<Explained<[Value; 2]>> {
        let [left, right] = operands.map(|operand| self.force_operand(operand, frame, budget));
        let ((left, left_why), (right, right_why)) = (left?, right?);
        Some(([left, right], self.domains.union(left_why, right_why)))
    }

    #[inline(never)]
    pub(super) fn at_most(
        &mut self,
        operands: [CodeId; 2],
        gap: u8,
        frame: u32,
        budget: &mut Budget,
    ) -> Option<Explained<State>> {
        let ([left, right], sides) = self.force_both(operands, frame, budget)?;
        let (truth, why) = self.compare(left, Relation::AtMost, right, gap)?;
        Some(decided((truth, self.domains.union(sides, why))))
    }

    #[inline(never)]
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        operands: [CodeId; 2],
        frame: u32,
        budget: &mut Budget,
    ) -> Option<Explained<State>> {
        let (values, mut why) = self.force_both(operands, frame, budget)?;
        if let [Value::Offset(unknown, left), Value::Int(right)] | [Value::Int(left), Value::Offset(unknown, right)] =
            values
            && operator == Arithmetic::Add
        {
            let is_step = values.iter().all(|value| !matches!(value, Value::Offset(_, 0)));
            let offset = Some(left + right).filter(|&offset| !is_step || !self.is_runaway(unknown, offset));
            return Some(finished((Value::Offset(unknown, self.checked(offset)?), why)));
        }
        let [left, right] = values.map(|value| self.number(value));
        let ((left, left_why), (right, right_why)) = (left?, right?);
        why = self.domains.union(why, left_why);
        why = self.domains.union(why, right_why);
        let result = match operator {
            Arithmetic::Divide(table) | Arithmetic::Remainder(table) if right == 0 => {
                return Some((State::Link(self.entry(table, &[left])), why));
            }
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide(_) => left.checked_div_euclid(right),
            Arithmetic::Remainder(_) => left.checked_rem_euclid(right),
        };
        Some(finished((Value::Int(self.checked(result)?), why)))
    }

    /// Whether a counter has gone far past zero, as one that counts down from a negative number
    /// does. Such a loop is cut short, since waiting for it would cost far more.
    fn is_runaway(&self, unknown: UnknownId, offset: i64) -> bool {
        offset.unsigned_abs() > self.max_drift && {
            let value = self.domains.smallest_number(unknown) + offset;
            value.signum() == offset.signum() && value.unsigned_abs() > self.max_drift
        }
    }

    /// A result that is too large stalls the evaluation.
    fn checked(&mut self, result: Option<i64>) -> Option<i64> {
        let result = result.and_then(in_range);
        if result.is_none() {
            self.stall.get_or_insert_default();
        }
        result
    }
}

#[inline]
fn split(value: Value) -> (Option<UnknownId>, i64) {
    match value {
        Value::Int(number) => (None, number),
        Value::Offset(unknown, offset) => (Some(unknown), offset),
        Value::Data { .. } | Value::Unknown(_) => unreachable!("data is not a number"),
    }
}
