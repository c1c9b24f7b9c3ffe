//! Deterministic work limits, and the outside events that end a search.
//!
//! Work is counted in ticks of roughly 10 ns. Searches branch on ticks only, never on a clock, so
//! a run can be repeated. The clock, the interrupt flags and memory are polled from
//! [`Budget::spend`]; once one of them fires, the budget stays exhausted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::Reason;

/// About one millisecond of work.
pub const TICKS_PER_MILLISECOND: u64 = 100_000;
/// Ticks between two looks at the clock and the flags.
const POLL_INTERVAL: u64 = TICKS_PER_MILLISECOND / 10;
/// Ticks between two looks at memory, which cost a system call.
const MEMORY_POLL_INTERVAL: u64 = 2 * TICKS_PER_MILLISECOND;

/// The budget ran out before the work was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of budget")]
pub struct Exhausted;

/// The limits that do not depend on ticks.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// When to stop.
    pub deadline: Option<Instant>,
    /// The search stops when any of these is raised.
    pub interrupts: Vec<Arc<AtomicBool>>,
    /// The most resident memory of the process, in bytes. Enforced on Linux only.
    pub memory: Option<u64>,
}

impl Limits {
    /// The limit that has been reached, if one has.
    pub fn reached(&self) -> Option<Reason> {
        self.interrupt_or_timeout().or_else(|| self.memory_overrun())
    }

    fn interrupt_or_timeout(&self) -> Option<Reason> {
        if self.interrupts.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Reason::Interrupted);
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Reason::Timeout)
    }

    fn memory_overrun(&self) -> Option<Reason> {
        (self.memory? < resident_bytes()?).then_some(Reason::MemoryLimit)
    }
}

/// A tick counter with a limit.
#[derive(Clone, Debug)]
pub struct Budget {
    spent: u64,
    limit: u64,
    /// `spend` takes its fast path below this count. Never above `limit`; zero once stopped.
    next_poll: u64,
    next_event_poll: u64,
    next_memory_poll: u64,
    limits: Limits,
    stopped: Option<Reason>,
}

impl Budget {
    /// A budget of `ticks` with no other limit.
    pub fn new(ticks: u64) -> Self {
        Self::with_limits(ticks, Limits::default())
    }

    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self::new(u64::MAX)
    }

    /// A budget of `ticks` that also ends when one of `limits` is reached.
    pub fn with_limits(ticks: u64, limits: Limits) -> Self {
        Self { spent: 0, limit: ticks, next_poll: 0, next_event_poll: 0, next_memory_poll: 0, limits, stopped: None }
    }

    /// Records `ticks` of work, and fails if nothing is left.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Exhausted> {
        self.spent = self.spent.saturating_add(ticks);
        if self.spent < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Records work at a point where it cannot be abandoned.
    #[inline]
    pub fn charge(&mut self, ticks: u64) {
        self.spent = self.spent.saturating_add(ticks);
    }

    /// Whether the next `spend` would fail.
    #[inline]
    pub fn is_exhausted(&mut self) -> bool {
        self.spend(0).is_err()
    }

    /// Whether the clock, an interrupt or memory has ended the search. Work that cannot be resumed
    /// asks this, and charges its ticks.
    #[inline]
    pub fn is_stopped(&mut self) -> bool {
        if self.spent >= self.next_event_poll {
            self.poll_events();
        }
        self.stopped.is_some()
    }

    /// The ticks recorded so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The ticks left before the innermost limit.
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// The limits other than ticks.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The outside event that ended the search, if one did.
    pub fn stop_reason(&self) -> Option<&Reason> {
        self.stopped.as_ref()
    }

    /// Why an exhausted budget is so.
    pub fn exhaustion(&self) -> Reason {
        self.stopped.clone().unwrap_or(Reason::TickLimit)
    }

    /// Exhausts the budget for good, as an outside event does.
    pub fn stop(&mut self, reason: Reason) {
        self.stopped.get_or_insert(reason);
        self.next_poll = 0;
    }

    /// A copy for another thread, which `flag` stops too.
    pub fn interrupted_by(&self, flag: Arc<AtomicBool>) -> Self {
        let mut copy = self.clone();
        copy.limits.interrupts.push(flag);
        copy
    }

    /// Takes over what has become of such a copy.
    pub fn follow(&mut self, copy: &Self) {
        self.spent = copy.spent;
        copy.stopped.iter().for_each(|reason| self.stop(reason.clone()));
    }

    /// Runs `work` with at most `ticks` of this budget.
    pub fn slice<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_tick_limit(self.limit.min(self.spent.saturating_add(ticks)), work)
    }

    /// Runs `work`, which cannot be resumed, with `ticks` even if fewer are left. The ticks are
    /// recorded, and the clock, interrupts and memory still stop it.
    pub fn overdraw<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_tick_limit(self.spent.saturating_add(ticks), work)
    }

    fn with_tick_limit<T>(&mut self, limit: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.limit, limit);
        self.next_poll = self.next_poll.min(limit);
        let result = work(self);
        self.limit = outer;
        self.next_poll = self.next_poll.min(outer);
        result
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Exhausted> {
        if self.is_stopped() || self.spent >= self.limit {
            self.next_poll = 0;
            return Err(Exhausted);
        }
        self.next_poll = self.limit.min(self.next_event_poll);
        Ok(())
    }

    #[cold]
    fn poll_events(&mut self) {
        self.next_event_poll = self.spent.saturating_add(POLL_INTERVAL);
        if let Some(reason) = self.outside_event() {
            self.stop(reason);
        }
    }

    fn outside_event(&mut self) -> Option<Reason> {
        if self.spent < self.next_memory_poll {
            return self.limits.interrupt_or_timeout();
        }
        self.next_memory_poll = self.spent.saturating_add(MEMORY_POLL_INTERVAL);
        self.limits.reached()
    }
}

/// The resident memory of this process, where the system tells.
pub fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    let kibibytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_runs_out_before_its_parent() {
        let mut budget = Budget::new(100);
        assert_eq!(budget.slice(10, |slice| slice.spend(20)), Err(Exhausted));
        assert_eq!(budget.spend(70), Ok(()));
        assert_eq!(budget.slice(1000, |slice| slice.spend(20)), Err(Exhausted));
        assert_eq!(budget.overdraw(1000, |extra| extra.spend(20)), Ok(()));
        assert!(budget.is_exhausted());
    }

    #[test]
    fn an_interrupt_is_final() {
        let flag = Arc::new(AtomicBool::new(true));
        let limits = Limits { interrupts: vec![flag.clone()], ..Limits::default() };
        let mut budget = Budget::with_limits(u64::MAX, limits);
        assert!(budget.is_exhausted());
        flag.store(false, Ordering::Relaxed);
        assert!(budget.is_exhausted());
        assert_eq!(budget.stop_reason(), Some(&Reason::Interrupted));
    }
}
