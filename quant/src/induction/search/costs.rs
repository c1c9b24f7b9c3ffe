//! What each kind of task costs on the agenda, and how long it may run.
//!
//! A task costs what its origin did plus a surcharge, so the search stays near the goal and prefers
//! small conjectures. The figures were tuned on public benchmarks; none affects soundness.

use tertium_terms::TICKS_PER_MILLISECOND;

pub const SETUP_TICKS: u64 = 20 * TICKS_PER_MILLISECOND;
pub const TASK_TICKS: u64 = 12 * TICKS_PER_MILLISECOND;
pub const EXPLORATION_TICKS: u64 = 20 * TICKS_PER_MILLISECOND;
/// Enumeration starts after this much work, and then gets one part in this many.
pub const EXPLORATION_DELAY: u64 = 10 * TICKS_PER_MILLISECOND;
pub const EXPLORATION_SHARE: u64 = 8;
/// The bookkeeping of one task.
pub const STEP_TICKS: u64 = 100;

/// The meanings of functions cost nothing. Earlier lemmas come next, and then the goal.
pub const HINT: u32 = 1;
pub const GOAL: u32 = 4;
const EFFORT: [u32; 3] = [0, 7, 18];
pub const SIMULTANEOUS: u32 = 1;
/// A pattern is put off while it holds an instance of one with a conjectured equation, or while
/// synthesis has had over half of the work, beyond its head start.
pub const POSTPONEMENT: u32 = 2;
pub const MAX_POSTPONEMENTS: u8 = 4;
pub const SYNTHESIS_HEAD_START: u64 = 60 * TICKS_PER_MILLISECOND;
pub const DEEPER_SYNTHESIS: u32 = 7;
/// The largest sides of enumerated equations, in operators.
pub const MAX_EXPLORED_SIZE: usize = 4;

/// For the induction at this place in the ranking. Those of the goal are all tried early.
pub fn order(rank: usize, is_goal: bool) -> u32 {
    if is_goal { rank as u32 / 2 } else { 2 * rank as u32 }
}

pub fn retry(failures: u32) -> u32 {
    failures / 2
}

pub fn snapshot(depth: usize, level: usize) -> u32 {
    2 + 2 * depth as u32 + EFFORT[level] / 2
}

pub fn pattern(operators: u32) -> u32 {
    operators.max(2) * 2 - 3
}

pub fn conjecture(size: u32, literals: usize) -> u32 {
    size / 4 + literals as u32 - 1
}

/// What an enumerated equation costs before its own size counts.
pub fn enumerated(size: usize) -> u32 {
    GOAL + size as u32
}

/// The share of its origin's cost that a generalisation inherits. A small lemma deep in the search
/// is worth more than a large one near the goal.
pub fn inherited(cost: u32) -> u32 {
    GOAL + cost.saturating_sub(GOAL) * 3 / 4
}

/// The same for a pattern, whose lemma is of use beyond the branch that it came from.
pub fn inherited_by_pattern(cost: u32) -> u32 {
    GOAL + cost.saturating_sub(GOAL) / 2
}

/// The surcharge for a level of effort.
pub fn effort(level: usize, is_goal: bool) -> u32 {
    EFFORT[level] / if is_goal { 3 } else { 1 }
}
