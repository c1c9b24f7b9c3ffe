//! What each kind of task costs on the agenda, and how long it may run.
//!
//! A task costs what its origin did plus a surcharge, so the search stays near the goal and prefers
//! small conjectures. The figures were tuned on public benchmarks; none affects soundness.

use tertium_terms::TICKS_PER_MILLISECOND;

pub const SETUP_TICKS: u64 = 20 * TICKS_PER_MILLISECOND;
pub const TASK_TICKS: u64 = 6 * TICKS_PER_MILLISECOND;
pub const EXPLORATION_TICKS: u64 = 20 * TICKS_PER_MILLISECOND;
/// The bookkeeping of one task.
pub const STEP_TICKS: u64 = 100;

/// The meanings of functions cost nothing. Earlier lemmas come next, and then the goal.
pub const HINT: u32 = 1;
pub const GOAL: u32 = 4;
/// The surcharge for each level of effort.
pub const EFFORT: [u32; 3] = [0, 10, 26];
pub const SIMULTANEOUS: u32 = 1;
/// For a pattern that holds an instance of one with a conjectured equation.
pub const SPECIAL_CASE: u32 = 10;
pub const DEEPER_SYNTHESIS: u32 = 10;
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
    size / 5 + literals as u32 - 1
}

pub fn exploration(size: usize) -> u32 {
    GOAL + 10 + 5 * size as u32
}
