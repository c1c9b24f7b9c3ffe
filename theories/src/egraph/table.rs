//! The table of signatures: an open-addressing hash table that is undone in stack order.
//!
//! An entry is never removed when its signature goes stale, since it is right again once the merge
//! is undone. Lookups compare current signatures, so a stale entry is never a false match. Entries
//! leave in the reverse order of their coming, so clearing a slot breaks no probe sequence.

use super::Node;

const FIRST_CAPACITY: usize = 32;
/// Slots for each entry, at least. Most lookups miss, and a miss is cheap only in a sparse table.
const SPARSITY: usize = 3;

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    node: Node,
}

/// `false` has no arguments and so no signature.
const EMPTY: Slot = Slot { hash: 0, node: Node::FALSE };

#[derive(Default)]
pub(super) struct SignatureTable {
    slots: Vec<Slot>,
    /// The occupied slots, oldest first.
    filled: Vec<u32>,
}

impl SignatureTable {
    pub(super) fn len(&self) -> usize {
        self.filled.len()
    }

    #[inline]
    pub(super) fn find(&self, hash: u32, mut matches: impl FnMut(Node) -> bool) -> Option<Node> {
        let mask = self.slots.len().checked_sub(1)?;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.node == EMPTY.node {
                return None;
            } else if slot.hash == hash && matches(slot.node) {
                return Some(slot.node);
            }
            index = (index + 1) & mask;
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u32, node: Node) {
        if self.filled.len() * SPARSITY >= self.slots.len() {
            self.grow();
        }
        let index = self.place(Slot { hash, node });
        self.filled.push(index);
    }

    #[inline]
    fn place(&mut self, slot: Slot) -> u32 {
        let mask = self.slots.len() - 1;
        let mut index = slot.hash as usize & mask;
        while self.slots[index].node != EMPTY.node {
            index = (index + 1) & mask;
        }
        self.slots[index] = slot;
        index as u32
    }

    #[cold]
    fn grow(&mut self) {
        let capacity = FIRST_CAPACITY.max(2 * self.slots.len());
        let old = std::mem::replace(&mut self.slots, vec![EMPTY; capacity]);
        for age in 0..self.filled.len() {
            self.filled[age] = self.place(old[self.filled[age] as usize]);
        }
    }

    /// Keeps the oldest `len` entries.
    pub(super) fn truncate(&mut self, len: usize) {
        for index in self.filled.drain(len..) {
            self.slots[index as usize] = EMPTY;
        }
    }
}
