//! Structural equality, which compares the fields of equal constructors in parallel.

use tertium_terms::Budget;

use super::{Explained, Machine, Node, State, Value, finished};
use crate::narrowing::domains::{Relation, Why};
use crate::narrowing::program::Span;

impl Machine {
    pub(super) fn equal(&mut self, left: Node, right: Node, budget: &mut Budget) -> Option<Explained<State>> {
        if left == right {
            return Some(decided((true, Why::NONE)));
        }
        let sides = (self.force(left, budget), self.force(right, budget));
        let ((left, left_why), (right, right_why)) = (sides.0?, sides.1?);
        if let (Value::Offset(_, 0), Value::Int(constant)) | (Value::Int(constant), Value::Offset(_, 0)) = (left, right)
        {
            self.largest_constant = self.largest_constant.max(constant);
        }
        let (state, why) = match left {
            Value::Int(_) | Value::Offset(..) => decided(self.compare(left, Relation::Equal, right, 0)?),
            Value::Data { .. } | Value::Unknown(_) => self.unify(left, right)?,
        };
        let sides = self.domains.union(left_why, right_why);
        Some((state, self.domains.union(sides, why)))
    }

    /// The tag and the number of fields of a data value, if they are known.
    #[inline]
    pub fn head(&self, value: Value) -> Option<Explained<(u32, u32)>> {
        match value {
            Value::Data { tag, fields } => Some(((tag, fields.len), Why::NONE)),
            Value::Unknown(unknown) => {
                let (tag, why) = self.domains.chosen(unknown)?;
                let case = &self.program.shapes[self.domains[unknown].shape].cases[tag as usize];
                Some(((tag, case.fields.len() as u32), why))
            }
            Value::Int(_) | Value::Offset(..) => None,
        }
    }

    /// One known head suffices: the other side is only asked whether it has the same.
    fn unify(&mut self, left: Value, right: Value) -> Option<Explained<State>> {
        if let (Value::Unknown(left), Value::Unknown(right)) = (left, right) {
            if left == right {
                return Some(decided((true, Why::NONE)));
            } else if let Some(why) = self.domains.why_inside(&self.program.shapes, left.max(right), left.min(right)) {
                return Some(decided((false, why)));
            } else if self.domains.tag(left).is_none() && self.domains.tag(right).is_none() {
                return self.block(left).or_else(|| self.block(right));
            }
        }
        let is_left_firmer =
            matches!(left, Value::Data { .. }) || !matches!(right, Value::Data { .. }) && self.head(left).is_some();
        let (known, other) = if is_left_firmer { (left, right) } else { (right, left) };
        let ((tag, arity), why) = self.head(known)?;
        let (agrees, why) = self.has_tag((other, why), tag)?;
        if !agrees || arity == 0 {
            return Some(decided((agrees, why)));
        }
        let pair = |this: &mut Self, index| State::Equal(this.field(left, tag, index), this.field(right, tag, index));
        if arity == 1 {
            return Some((pair(self, 0), why));
        }
        let start = self.heap.slots.len() as u32;
        for index in 0..arity {
            let state = pair(self, index);
            let node = self.heap.allocate(state);
            self.heap.slots.push(node);
        }
        Some((State::All(Span { start, len: arity }), why))
    }
}

#[inline]
pub(super) fn decided((truth, why): Explained<bool>) -> Explained<State> {
    finished((Value::truth(truth), why))
}
