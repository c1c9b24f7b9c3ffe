//! What must hold: nodes, each with the tags that it may have.
//!
//! The assertions start as goals. A blocked goal is taken apart where that loses nothing: a
//! conjunction into its operands, a disjunction into its last open operand, a match into a goal on
//! its scrutinee, and a test of an unknown into a literal. So evaluation propagates as well as
//! refutes, and only the goals whose blockers have changed are evaluated again.
//!
//! Invariant: under the current assignment the open goals together are equivalent to the
//! assertions, and each follows from the assertions and its own explanation.

use tertium_terms::{Budget, Exhausted};

use super::domains::{Conflict, Domains, Relation, Why};
use super::machine::{Comparison, Explained, Machine, Node, State, Value};
use super::program::{Code, Span, Tags};
use super::watches::{self, Watches};

/// The most conflicts that one round gathers. Each prunes another part of the search.
const MAX_CONFLICTS: usize = 4;
const TICKS_PER_GOAL: u64 = 10;

#[derive(Clone, Copy)]
struct Goal {
    node: Node,
    allowed: Tags,
    why: Why,
}

/// The state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    goals: usize,
    watches: watches::Mark,
    seen: usize,
    stalled: usize,
    is_wide_awake: bool,
}

#[derive(Default)]
pub(super) struct Goals {
    goals: Vec<Goal>,
    pub watches: Watches,
    /// The prefix of the trail that all goals have been evaluated under.
    seen: usize,
    /// The goals that have stalled. No watch says when they might get further.
    stalled: Vec<usize>,
    /// Whether the next round evaluates every open goal.
    pub is_wide_awake: bool,
    awake: Vec<usize>,
    /// Goals that have been derived but not taken apart yet.
    derived: Vec<Goal>,
    /// What the last round found.
    pub conflicts: Vec<Conflict>,
}

impl Goals {
    pub fn new(machine: &Machine) -> Self {
        let goal = |&index: &u32| Goal { node: Node::global(index), allowed: Tags::only(true.into()), why: Why::NONE };
        Self { goals: machine.program.goals.iter().map(goal).collect(), ..Self::default() }
    }

    pub fn mark(&self) -> Mark {
        let Self { seen, is_wide_awake, .. } = *self;
        Mark { goals: self.goals.len(), watches: self.watches.mark(), seen, stalled: self.stalled.len(), is_wide_awake }
    }

    pub fn backtrack(&mut self, mark: Mark, domains: &mut Domains) {
        self.goals.truncate(mark.goals);
        self.watches.backtrack(mark.watches, domains);
        self.stalled.truncate(mark.stalled);
        (self.seen, self.is_wide_awake) = (mark.seen, mark.is_wide_awake);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.goals[..]) + self.watches.bytes()
    }

    /// Whether a round would do nothing.
    pub fn is_settled(&self, domains: &Domains) -> bool {
        self.seen == domains.trail().len() && self.watches.goal_count() == self.goals.len() && !self.is_wide_awake
    }

    /// Evaluates the goals that are new or may have changed, each for at most `patience` ticks. Choices
    /// that make one take longer conflict with the bound that explains `patience`, if there is one.
    pub fn round(
        &mut self,
        machine: &mut Machine,
        patience: Explained<u64>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.conflicts.clear();
        let seen = machine.domains.trail().len();
        self.wake(&machine.domains);
        for position in 0..self.awake.len() {
            let is_intact = self.update(self.awake[position], machine, patience, budget)?;
            if !is_intact || self.conflicts.len() >= MAX_CONFLICTS {
                return Ok(());
            }
        }
        (self.seen, self.is_wide_awake) = (seen, false);
        Ok(())
    }

    /// Lists the goals to evaluate, oldest first.
    fn wake(&mut self, domains: &Domains) {
        self.awake.clear();
        let mut previous = None;
        for unknown in domains.trail()[self.seen..].iter().filter_map(|&literal| domains.subject(literal)) {
            if previous.replace(unknown) != Some(unknown) {
                self.watches.wake(unknown, domains, &mut self.awake);
            }
        }
        if self.is_wide_awake {
            self.awake.extend(self.watches.open_goals());
        } else if self.seen < domains.trail().len() {
            self.awake.extend(self.stalled.iter().filter(|&&goal| self.watches.is_open(goal)));
        }
        self.awake.sort_unstable();
        self.awake.dedup();
        self.awake.extend(self.watches.goal_count()..self.goals.len());
    }

    /// Returns whether the assignment is still one that goals can be evaluated under.
    fn update(
        &mut self,
        index: usize,
        machine: &mut Machine,
        patience: Explained<u64>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let goal = self.goals[index];
        let mut evaluate = |machine: &mut Machine| {
            machine.begin();
            budget.slice(patience.0, |budget| machine.force(goal.node, budget)).is_none()
        };
        if evaluate(machine) && machine.has_idle_blockers && machine.stall.is_none() {
            evaluate(machine);
        }
        budget.spend(TICKS_PER_GOAL)?;
        let (blocker_count, is_sensitive) = (machine.blockers.len(), machine.is_sensitive);
        let is_replaced = self.take_apart(goal, machine, budget);
        let Machine { domains, blockers, stall, .. } = machine;
        if is_replaced.map_err(|conflict| self.conflicts.push(conflict)) == Ok(false) {
            self.watches.wait(index, &blockers[..blocker_count], is_sensitive, domains);
            if (stall.is_some() || blocker_count == 0) && !self.stalled.contains(&index) {
                self.stalled.push(index);
            }
            if let Some(stall) = stall.filter(|stall| !stall.is_speculative && patience.1 != Why::NONE) {
                let why = domains.union(goal.why, stall.why);
                self.conflicts.push(Conflict(domains.union(why, patience.1)));
            }
        } else {
            self.watches.close(index, domains);
        }
        Ok(domains.propagate().map_err(|conflict| self.conflicts.push(conflict)).is_ok())
    }

    /// Derives what it can from a goal, and returns whether that replaces it.
    fn take_apart(&mut self, goal: Goal, machine: &mut Machine, budget: &mut Budget) -> Result<bool, Conflict> {
        self.derived.clear();
        let is_replaced = self.reduce(goal, machine)?;
        while let Some(part) = self.derived.pop() {
            budget.charge(TICKS_PER_GOAL);
            if part.node.as_unknown().is_none() {
                let required = machine.heap.cell(part.node).required;
                if required.is_within(part.allowed) {
                    continue;
                }
                machine.heap.edit(part.node).required = required.intersection(part.allowed);
            }
            if !self.reduce(part, machine)? {
                self.goals.push(part);
            }
        }
        Ok(is_replaced)
    }

    /// One step of `take_apart`. It evaluates nothing.
    fn reduce(&mut self, goal: Goal, machine: &mut Machine) -> Result<bool, Conflict> {
        if let Some(value) = machine.peek(goal.node) {
            return restrict(value, goal, machine).map(|()| true);
        }
        let cell = *machine.heap.cell(goal.node);
        let goal = Goal { why: machine.domains.union(goal.why, cell.why), ..goal };
        let truth = goal.allowed.contains(true.into());
        match cell.state {
            State::Link(node) => {
                self.derived.push(Goal { node, ..goal });
                Ok(true)
            }
            State::All(slots) => {
                let operand = |machine: &mut Machine, slot: usize| (machine.heap.slots[slot], true);
                Ok(self.reduce_junction(false, slots, operand, goal, machine))
            }
            State::Equal(left, right) => match (machine.peek(left), machine.peek(right)) {
                (Some(left @ (Value::Int(_) | Value::Offset(..), _)), Some(right)) => {
                    impose([left, right], Relation::Equal, 0, goal, machine)
                }
                (left_value, right_value) => {
                    let head = |value: Option<Explained<Value>>| Some((machine.head(value?.0)?, value?.1));
                    let known = head(left_value).map(|head| (head, right)).or_else(|| Some((head(right_value)?, left)));
                    let Some(((((tag, arity), choice), side), node)) = known else { return Ok(false) };
                    let why = machine.domains.union(choice, side);
                    let why = machine.domains.union(goal.why, why);
                    if truth || arity == 0 {
                        let allowed = if truth { Tags::only(tag) } else { Tags::except(tag) };
                        self.derived.push(Goal { node, allowed, why });
                    }
                    Ok(arity == 0 && tag < Tags::EXACT)
                }
            },
            State::Thunk(code, frame) => self.reduce_code(machine.program.code[code.index()], frame, goal, machine),
            State::Value(_) => Ok(false),
        }
    }

    fn reduce_code(&mut self, code: Code, frame: u32, goal: Goal, machine: &mut Machine) -> Result<bool, Conflict> {
        match code {
            Code::Junction { absorbing, operands, .. } => {
                let operand = |machine: &mut Machine, position: usize| {
                    let (code, positive) = machine.program.operands[position];
                    (machine.operand(code, frame), positive)
                };
                Ok(self.reduce_junction(absorbing, operands, operand, goal, machine))
            }
            Code::AtMost { left, right, gap } => {
                let [left, right] = [left, right].map(|code| machine.operand(code, frame));
                let (Some(left), Some(right)) = (machine.peek(left), machine.peek(right)) else { return Ok(false) };
                impose([left, right], Relation::AtMost, gap, goal, machine)
            }
            Code::Switch { on, branches, .. } if branches.len <= Tags::EXACT => {
                let (mut allowed, mut is_enough, mut is_narrower) = (Tags::NONE, true, false);
                for (tag, branch) in (0..).zip(machine.program.list(branches)) {
                    let possible = machine.program.possible[branch.index()];
                    if possible.intersection(goal.allowed) == Tags::NONE {
                        is_narrower = true;
                    } else {
                        allowed = allowed.union(Tags::only(tag));
                        is_enough &= possible.is_within(goal.allowed);
                    }
                }
                if allowed == Tags::NONE {
                    return Err(Conflict(goal.why));
                } else if is_narrower {
                    self.derived.push(Goal { node: machine.operand(on, frame), allowed, why: goal.why });
                }
                Ok(is_enough)
            }
            _ => Ok(false),
        }
    }

    fn reduce_junction(
        &mut self,
        absorbing: bool,
        operands: Span,
        operand: impl Fn(&mut Machine, usize) -> (Node, bool),
        goal: Goal,
        machine: &mut Machine,
    ) -> bool {
        let truth = goal.allowed.contains(true.into());
        let part =
            |(node, positive): (Node, bool), why| Goal { node, allowed: Tags::only((truth == positive).into()), why };
        if truth != absorbing {
            self.derived.extend(operands.range().rev().map(|position| part(operand(machine, position), goal.why)));
            return true;
        }
        let (mut open, mut why) = (None, goal.why);
        for position in operands.range() {
            let (node, positive) = operand(machine, position);
            match machine.peek(node).and_then(|value| machine.has_tag(value, (truth == positive).into())) {
                Some((true, _)) => return true,
                Some((false, failed)) => why = machine.domains.union(why, failed),
                None if open.is_some() => return false,
                None => open = Some((node, positive)),
            }
        }
        self.derived.extend(open.map(|last| part(last, why)));
        open.is_some()
    }
}

/// Excludes the tags that a goal does not allow its value.
fn restrict((value, why): Explained<Value>, goal: Goal, machine: &mut Machine) -> Result<(), Conflict> {
    let domains = &mut machine.domains;
    match value {
        Value::Data { tag, .. } if !goal.allowed.contains(tag) => Err(Conflict(domains.union(goal.why, why))),
        Value::Unknown(unknown) => {
            let (why, tag_count) = (domains.union(goal.why, why), domains[unknown].tag_count);
            let mut allowed = (0..tag_count).filter(|&tag| goal.allowed.contains(tag));
            match (allowed.next(), allowed.next()) {
                (None, _) => Err(Conflict(why)),
                _ if tag_count == 1 => Ok(()),
                (Some(only), None) => domains.imply(domains.tag_literal(unknown, only), why),
                _ => (0..tag_count)
                    .filter(|&tag| !goal.allowed.contains(tag))
                    .try_for_each(|tag| domains.imply(!domains.tag_literal(unknown, tag), why)),
            }
        }
        _ => Ok(()),
    }
}

/// Gives a comparison the truth value that a goal asks for, if it is a single atom.
fn impose(
    [(left, left_why), (right, right_why)]: [Explained<Value>; 2],
    relation: Relation,
    gap: u8,
    goal: Goal,
    machine: &mut Machine,
) -> Result<bool, Conflict> {
    let (Comparison::Atom(unknown, relation, constant, positive), why) = machine.comparison(left, relation, right, gap)
    else {
        return Ok(false);
    };
    let domains = &mut machine.domains;
    let why = [left_why, right_why, goal.why].into_iter().fold(why, |all, part| domains.union(all, part));
    let atom = domains.atom(unknown, relation, constant);
    domains.imply(atom.signed(goal.allowed.contains(true.into()) == positive), why).map(|()| true)
}
