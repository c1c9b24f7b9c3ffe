//! Which goals wait for which unknowns, and which of those unknowns to decide next.
//!
//! Watches form a stack that is cut back with the search, threaded into one list for each unknown.
//! A goal's current watches are a run of that stack; its earlier ones stay in the lists but are dead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::domains::{Domains, UnknownId};
use super::program::Span;

/// The queue is cleared of outdated entries when it has this many for each unknown.
const QUEUE_SLACK: usize = 4;

struct Watch {
    unknown: UnknownId,
    goal: u32,
    /// The previous watch on the same unknown.
    previous: Option<u32>,
}

/// What a goal waits for.
#[derive(Clone, Copy, Default)]
struct Wait {
    watches: Span,
    /// False once the goal is met or replaced.
    is_open: bool,
    /// Whether ruling out a value of a blocker can matter, before it has one.
    is_sensitive: bool,
}

#[derive(Clone, Copy, Default)]
struct Watched {
    latest: Option<u32>,
    /// The number of live watches.
    count: u32,
    /// The priority of its valid entry in the queue.
    queued: Option<u64>,
}

/// The state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    waits: usize,
    watches: usize,
    undo: usize,
}

#[derive(Default)]
pub(super) struct Watches {
    /// One for each goal that has been evaluated.
    waits: Vec<Wait>,
    watches: Vec<Watch>,
    unknowns: Vec<Watched>,
    undo: Vec<(usize, Wait)>,
    /// Holds every unknown with a live watch: the most active first, and of those the oldest.
    queue: BinaryHeap<(u64, Reverse<UnknownId>)>,
    open_count: usize,
}

impl Watches {
    pub fn mark(&self) -> Mark {
        Mark { waits: self.waits.len(), watches: self.watches.len(), undo: self.undo.len() }
    }

    pub fn backtrack(&mut self, mark: Mark, domains: &mut Domains) {
        while self.undo.len() > mark.undo {
            let (goal, wait) = self.undo.pop().expect("the log is longer than the mark");
            // Only the oldest of a goal's waits that is undone was there at the mark.
            let is_restored = (wait.watches.start as usize) < mark.watches || wait.watches.len == 0;
            self.replace(goal, if is_restored { wait } else { Wait::default() }, domains);
        }
        self.waits.truncate(mark.waits);
        for watch in self.watches.drain(mark.watches..).rev() {
            self.unknowns[watch.unknown.index()].latest = watch.previous;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.waits[..]) + size_of_val(&self.watches[..]) + size_of_val(&self.undo[..])
    }

    /// The number of goals that have been evaluated.
    pub fn goal_count(&self) -> usize {
        self.waits.len()
    }

    pub fn has_open_goal(&self) -> bool {
        self.open_count > 0
    }

    pub fn is_open(&self, goal: usize) -> bool {
        self.waits[goal].is_open
    }

    pub fn open_goals(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.waits.len()).filter(|&goal| self.is_open(goal))
    }

    /// Records that a goal is met or replaced.
    pub fn close(&mut self, goal: usize, domains: &mut Domains) {
        self.record(goal, Wait::default(), domains);
    }

    /// Records what a goal now waits for.
    pub fn wait(&mut self, goal: usize, blockers: &[UnknownId], is_sensitive: bool, domains: &mut Domains) {
        self.unknowns.resize(domains.unknown_count(), Watched::default());
        let watches = Span { start: self.watches.len() as u32, len: blockers.len() as u32 };
        for &unknown in blockers {
            let previous = self.unknowns[unknown.index()].latest.replace(self.watches.len() as u32);
            self.watches.push(Watch { unknown, goal: goal as u32, previous });
        }
        self.record(goal, Wait { watches, is_open: true, is_sensitive }, domains);
    }

    fn record(&mut self, goal: usize, wait: Wait, domains: &mut Domains) {
        if goal == self.waits.len() {
            self.waits.push(Wait::default());
        }
        let old = self.replace(goal, wait, domains);
        if domains.is_provisional {
            self.undo.push((goal, old));
        }
    }

    fn replace(&mut self, goal: usize, new: Wait, domains: &mut Domains) -> Wait {
        let old = std::mem::replace(&mut self.waits[goal], new);
        self.open_count = self.open_count + usize::from(new.is_open) - usize::from(old.is_open);
        for watch in &self.watches[old.watches.range()] {
            self.unknowns[watch.unknown.index()].count -= 1;
        }
        for &Watch { unknown, .. } in &self.watches[new.watches.range()] {
            // Activities are never negative, so their bits are in the same order.
            let (watched, priority) = (&mut self.unknowns[unknown.index()], domains[unknown].activity.to_bits());
            watched.count += 1;
            if watched.queued.replace(priority) != Some(priority) {
                self.queue.push((priority, Reverse(unknown)));
            }
        }
        domains.work += u64::from(new.watches.len);
        old
    }

    /// Appends the goals that may get further now that an unknown has been narrowed.
    pub fn wake(&self, unknown: UnknownId, domains: &Domains, goals: &mut Vec<usize>) {
        let Some(watched) = self.unknowns.get(unknown.index()) else { return };
        let (mut next, mut left, has_value) = (watched.latest, watched.count, domains.has_value(unknown));
        while let Some(position) = next.filter(|_| left > 0) {
            let Watch { goal, previous, .. } = self.watches[position as usize];
            let wait = self.waits[goal as usize];
            if wait.watches.range().contains(&(position as usize)) {
                left -= 1;
                goals.extend((has_value || wait.is_sensitive).then_some(goal as usize));
            }
            next = previous;
        }
    }

    /// Of the unknowns that goals wait for, the one that has been in most recent conflicts.
    pub fn most_active_blocker(&mut self) -> Option<UnknownId> {
        if self.queue.len() > QUEUE_SLACK * self.unknowns.len() {
            self.queue.retain(|&(priority, Reverse(unknown))| self.unknowns[unknown.index()].queued == Some(priority));
        }
        while let Some(&(priority, Reverse(unknown))) = self.queue.peek() {
            let watched = &mut self.unknowns[unknown.index()];
            if watched.queued == Some(priority) {
                if watched.count > 0 {
                    return Some(unknown);
                }
                watched.queued = None;
            }
            self.queue.pop();
        }
        None
    }

    /// Orders the queue anew, after all activities have changed.
    pub fn reorder(&mut self, domains: &Domains) {
        self.queue.clear();
        for (index, watched) in self.unknowns.iter_mut().enumerate() {
            let unknown = UnknownId::from_index(index);
            watched.queued = (watched.count > 0).then(|| domains[unknown].activity.to_bits());
            self.queue.extend(watched.queued.map(|priority| (priority, Reverse(unknown))));
        }
    }
}
