//! The queue of small tasks that makes the search best-first and resumable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::induction::discovery::Pattern;
use crate::induction::prover::Snapshot;

pub enum Task {
    /// Choose the inductions for a conjecture.
    Analyse(usize),
    /// Run a plan at one of the levels of effort.
    Attempt { plan: usize, level: usize },
    /// Draw conjectures from a branch that a plan left open.
    Examine { plan: usize, snapshot: Snapshot },
    /// Seek conjectures about a pattern in such a branch.
    Synthesise { plan: usize, pattern: Pattern, level: usize },
}

/// Tasks by cost; among equals, the oldest first.
#[derive(Default)]
pub struct Agenda {
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    tasks: Vec<Option<Task>>,
}

impl Agenda {
    pub fn push(&mut self, cost: u32, task: Task) {
        self.queue.push(Reverse((cost, self.tasks.len())));
        self.tasks.push(Some(task));
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn pop(&mut self) -> Option<(u32, Task)> {
        let Reverse((cost, index)) = self.queue.pop()?;
        Some((cost, self.tasks[index].take()?))
    }
}
