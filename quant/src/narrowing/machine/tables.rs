//! Functional unknowns: uninterpreted functions, selectors on the wrong constructor and division by
//! zero. Each has a table with one unknown for every tuple of values that it has been applied to,
//! so it is a function, and can be any function.

use smallvec::SmallVec;
use tertium_terms::{Budget, Map};

use super::{Explained, Machine, Node, State, TICKS_PER_STEP, Value};
use crate::narrowing::domains::{UnknownId, Why};
use crate::narrowing::program::Span;

/// A tuple of values: their tags and numbers in preorder.
type Key = SmallVec<[i64; 6]>;

pub(in crate::narrowing) struct Tables(Vec<Map<Key, UnknownId>>);

impl Tables {
    pub fn new(count: usize) -> Self {
        Self(vec![Map::default(); count])
    }

    /// The entries of a table, oldest first.
    pub fn entries(&self, table: usize) -> Vec<(&[i64], UnknownId)> {
        let mut entries: Vec<_> = self.0[table].iter().map(|(key, &unknown)| (&key[..], unknown)).collect();
        entries.sort_unstable_by_key(|&(_, unknown)| unknown);
        entries
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn apply_table(
        &mut self,
        table: u32,
        args: Span,
        frame: u32,
        budget: &mut Budget,
    ) -> Option<Explained<State>> {
        let args: SmallVec<[Node; 4]> = args.range().map(|arg| self.operand(self.program.lists[arg], frame)).collect();
        self.look_up(table, &args, budget)
    }

    /// Evaluates the arguments in full, and gives the unknown at that point.
    pub(super) fn look_up(&mut self, table: u32, args: &[Node], budget: &mut Budget) -> Option<Explained<State>> {
        let mut pending: SmallVec<[Node; 8]> = args.iter().rev().copied().collect();
        let (mut key, mut why) = (Key::new(), Why::NONE);
        while let Some(node) = pending.pop() {
            if budget.spend(TICKS_PER_STEP).is_err() {
                self.stall.get_or_insert_default();
                return None;
            }
            let (value, value_why) = self.force(node, budget)?;
            let (head, head_why) = match (value, self.head(value)) {
                (_, Some(((tag, arity), head_why))) => {
                    pending.extend((0..arity).rev().map(|index| self.field(value, tag, index)));
                    (tag.into(), head_why)
                }
                (Value::Unknown(unknown), None) => return self.block(unknown),
                _ => self.number(value)?,
            };
            key.push(head);
            why = self.domains.union(why, value_why);
            why = self.domains.union(why, head_why);
        }
        Some((State::Link(self.entry(table, &key)), why))
    }

    pub(super) fn entry(&mut self, table: u32, key: &[i64]) -> Node {
        let entries = &mut self.tables.0[table as usize];
        Node::unknown(entries.get(key).copied().unwrap_or_else(|| {
            let unknown = self.domains.new_unknown(&self.program.shapes, self.program.tables[table as usize].result, 0);
            entries.insert(key.into(), unknown);
            unknown
        }))
    }
}
