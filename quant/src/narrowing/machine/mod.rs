//! Call-by-need evaluation with explanations, under a partial assignment of the unknowns.
//!
//! Forcing a node gives its weak head normal form and the literals that this rests on, or blocks.
//! A blocked node keeps its progress, and the unknowns that it waits for are added to
//! [`Machine::blockers`].
//!
//! Invariant: a node has its reported value in every model of the definitions in which the
//! explanation holds. No bound of the search enters an explanation here.

mod arithmetic;
mod equality;
mod heap;
mod tables;

use tertium_terms::{Budget, deep};

pub(super) use self::arithmetic::Comparison;
pub(super) use self::heap::{Heap, Mark, Node, State, Value};
use self::tables::Tables;
use super::domains::{Domains, UnknownId, Why};
use super::program::{Code, CodeId, Kind, Program, Span};

const TICKS_PER_STEP: u64 = 2;
/// How many blocked guards a recursion that may diverge can run ahead of.
const MAX_SPECULATION: u32 = 3;
/// Evaluation nested deeper than this counts as divergence, which bounds the stack.
const MAX_NESTING: u32 = 250_000;
/// Levels of nesting between two checks that the stack has room.
const STACK_CHECK_INTERVAL: u32 = 32;

/// A result, and the literals under which it holds.
pub(super) type Explained<T> = (T, Why);

/// An evaluation that stopped at a limit, not at an unknown.
#[derive(Clone, Copy, Default)]
pub(super) struct Stall {
    /// The choices that led it there.
    pub why: Why,
    /// Whether an operand that is blocked might have kept it from getting there.
    pub is_speculative: bool,
}

pub(super) struct Machine {
    pub program: Program,
    pub heap: Heap,
    pub domains: Domains,
    pub tables: Tables,
    /// The unknowns that block the current evaluation, each once.
    pub blockers: Vec<UnknownId>,
    /// The first stall of the current evaluation.
    pub stall: Option<Stall>,
    /// How far a counter that starts at an unknown may run away from zero.
    pub max_drift: u64,
    /// The largest number that an unknown has been tested for.
    pub largest_constant: i64,
    /// Whether some blockers belong to an operand that turned out not to matter.
    pub has_idle_blockers: bool,
    /// Whether ruling out one value of a blocker could let the evaluation go on.
    pub is_sensitive: bool,
    /// Numbers the current evaluation.
    visit: u32,
    nesting: u32,
    speculation: u32,
}

impl Machine {
    pub fn new(program: Program) -> Self {
        let mut heap = Heap::default();
        for &code in &program.globals {
            heap.allocate(State::Thunk(code, 0));
        }
        let mut domains = Domains::new(&program.shapes);
        for (id, _) in program.shapes.iter().filter(|(_, shape)| shape.kind == Kind::Uninterpreted) {
            domains.open_universe(id);
        }
        Self {
            tables: Tables::new(program.tables.len()),
            program,
            heap,
            domains,
            blockers: Vec::new(),
            stall: None,
            max_drift: 0,
            largest_constant: 0,
            has_idle_blockers: false,
            is_sensitive: false,
            visit: 0,
            nesting: 0,
            speculation: 0,
        }
    }

    /// Starts an evaluation, during which no unknown may be narrowed.
    pub fn begin(&mut self) {
        self.visit = self.visit.checked_add(1).unwrap_or(1);
        self.blockers.clear();
        (self.stall, self.has_idle_blockers, self.is_sensitive) = (None, false, false);
    }

    /// Evaluates the globals that depend on no unknown in full, so that backtracking keeps them.
    pub fn evaluate_fixed_globals(&mut self, budget: &mut Budget) {
        self.begin();
        let mut pending: Vec<Node> = self.program.fixed_globals.iter().map(|&index| Node::global(index)).collect();
        while let Some(node) = pending.pop().filter(|_| budget.spend(TICKS_PER_STEP).is_ok()) {
            if let Some((Value::Data { fields, .. }, _)) = self.force(node, budget) {
                for slot in fields.range() {
                    let field = self.heap.slots[slot];
                    if field.as_unknown().is_none() && self.heap.cell(field).visit != self.visit {
                        pending.push(field);
                    }
                }
                self.heap.set_visit(node, self.visit);
            }
        }
    }

    /// The value of a node if it has been evaluated.
    #[inline]
    pub fn peek(&self, node: Node) -> Option<Explained<Value>> {
        if let Some(unknown) = node.as_unknown() {
            let is_number = self.domains[unknown].tag_count == 0;
            return Some((if is_number { Value::Offset(unknown, 0) } else { Value::Unknown(unknown) }, Why::NONE));
        }
        let cell = self.heap.cell(node);
        if let State::Value(value) = cell.state { Some((value, cell.why)) } else { None }
    }

    /// Evaluates a node to weak head normal form.
    #[inline]
    pub fn force(&mut self, node: Node, budget: &mut Budget) -> Option<Explained<Value>> {
        if let Some(result) = self.peek(node) {
            return Some(result);
        } else if self.heap.cell(node).visit == self.visit {
            return None;
        }
        self.nesting += 1;
        if self.nesting.is_multiple_of(STACK_CHECK_INTERVAL) {
            self.run_on_deep_stack(node, budget);
        } else {
            self.run(node, budget);
        }
        self.nesting -= 1;
        self.peek(node)
    }

    #[cold]
    fn run_on_deep_stack(&mut self, node: Node, budget: &mut Budget) {
        if self.nesting > MAX_NESTING {
            self.stall.get_or_insert_default();
        } else {
            deep(|| self.run(node, budget));
        }
    }

    fn run(&mut self, node: Node, budget: &mut Budget) {
        self.heap.set_visit(node, self.visit);
        let (mut state, mut why) = (self.heap.cell(node).state, self.heap.cell(node).why);
        let (mut has_advanced, was_stalled) = (false, self.stall.is_some());
        while !matches!(state, State::Value(_)) {
            if budget.spend(TICKS_PER_STEP).is_err() {
                self.stall.get_or_insert_default();
                break;
            }
            let Some((next, reason)) = self.step(state, budget) else { break };
            (state, why, has_advanced) = (next, self.domains.union(why, reason), true);
        }
        if let Some(stall) = self.stall.as_mut().filter(|_| !was_stalled) {
            stall.why = self.domains.union(stall.why, why);
            stall.is_speculative |= matches!(state, State::Value(_));
        }
        if has_advanced {
            let cell = self.heap.edit(node);
            (cell.state, cell.why) = (state, why);
        }
    }

    #[inline(always)]
    fn step(&mut self, state: State, budget: &mut Budget) -> Option<Explained<State>> {
        match state {
            State::Thunk(code, frame) => self.execute(code, frame, budget),
            State::Link(target) => self.force(target, budget).map(finished).or_else(|| {
                // A chain of blocked links is walked once.
                let cell = self.heap.cell(target);
                matches!(cell.state, State::Link(next) if next != target).then_some((cell.state, cell.why))
            }),
            State::Equal(left, right) => self.equal(left, right, budget),
            State::All(slots) => self.all(slots, budget).map(|(truth, why)| finished((Value::truth(truth), why))),
            State::Value(_) => None,
        }
    }

    #[inline(always)]
    fn execute(&mut self, id: CodeId, frame: u32, budget: &mut Budget) -> Option<Explained<State>> {
        let state = match self.program.code[id.index()] {
            Code::Param(_) | Code::Local { .. } | Code::Global(_) | Code::Field { .. } => {
                let target = self.operand(id, frame);
                return Some(self.peek(target).map_or((State::Link(target), Why::NONE), finished));
            }
            Code::Switch { on, branches, shares } => {
                let (value, why) = self.force_operand(on, frame, budget)?;
                let (branch, choice) = self.branch(value, branches, shares)?;
                return Some((State::Thunk(branch, frame), self.domains.union(why, choice)));
            }
            Code::Junction { absorbing, may_diverge, operands } => {
                let (truth, why) = self.junction(absorbing, may_diverge, operands, frame, budget)?;
                return Some(finished((Value::truth(truth), why)));
            }
            Code::Call { function, args } => {
                let function = self.program.functions[function as usize];
                let frame = self.push_operands(args, frame).start;
                self.heap.slots.resize((frame + function.frame_size) as usize, Node::VACANT);
                State::Thunk(function.body, frame)
            }
            Code::Construct { tag, args } => State::Value(Value::Data { tag, fields: self.push_operands(args, frame) }),
            Code::Equal(left, right) => State::Equal(self.operand(left, frame), self.operand(right, frame)),
            Code::Int(value) => State::Value(Value::Int(value)),
            Code::Select { of, tag, index, table } => return self.select(of, frame, (tag, index), table, budget),
            Code::Lookup { table, args } => return self.apply_table(table, args, frame, budget),
            Code::AtMost { left, right, gap } => return self.at_most([left, right], gap, frame, budget),
            Code::Arithmetic(operator, left, right) => return self.arithmetic(operator, [left, right], frame, budget),
            Code::Element { shape, index } => {
                let (index, why) = self.force_operand(index, frame, budget)?;
                let (index, _) = self.number(index)?;
                self.domains.mention_element(shape, index);
                return Some(finished((Value::Int(index), why)));
            }
            Code::LastElement(shape) => State::Link(Node::unknown(self.domains.last_element(shape))),
        };
        Some((state, Why::NONE))
    }

    /// The node of an operand, without evaluating it.
    #[inline(always)]
    pub fn operand(&mut self, id: CodeId, frame: u32) -> Node {
        match self.program.code[id.index()] {
            Code::Param(slot) => self.heap.slots[(frame + slot) as usize],
            Code::Global(index) => Node::global(index),
            Code::Local { slot, code } => {
                let mut node = self.heap.slots[(frame + slot) as usize];
                if node == Node::VACANT {
                    node = self.heap.allocate(State::Thunk(code, frame));
                    self.heap.fill(frame + slot, node);
                }
                node
            }
            Code::Field { of, tag, index } => self.guarded_field(of, frame, tag, index),
            _ => self.heap.allocate(State::Thunk(id, frame)),
        }
    }

    /// The field needs no explanation: whatever uses it has that of the match which guards it.
    fn guarded_field(&mut self, of: CodeId, frame: u32, tag: u32, index: u32) -> Node {
        let whole = self.operand(of, frame);
        let (value, _) = self.peek(whole).expect("the enclosing match has evaluated the value");
        self.field(value, tag, index)
    }

    #[inline]
    fn field(&mut self, value: Value, tag: u32, index: u32) -> Node {
        match value {
            Value::Data { fields, .. } => self.heap.slots[(fields.start + index) as usize],
            Value::Unknown(unknown) => Node::unknown(self.domains.field(&self.program.shapes, unknown, tag, index)),
            Value::Int(_) | Value::Offset(..) => unreachable!("a number has no fields"),
        }
    }

    #[inline]
    fn push_operands(&mut self, operands: Span, frame: u32) -> Span {
        let start = self.heap.slots.len() as u32;
        for position in operands.range() {
            let node = self.operand(self.program.lists[position], frame);
            self.heap.slots.push(node);
        }
        Span { start, len: operands.len }
    }

    #[inline(always)]
    fn force_operand(&mut self, code: CodeId, frame: u32, budget: &mut Budget) -> Option<Explained<Value>> {
        let node = self.operand(code, frame);
        self.force(node, budget)
    }

    /// Waits for any narrowing of an unknown.
    fn watch<T>(&mut self, unknown: UnknownId) -> Option<T> {
        self.is_sensitive |= self.domains[unknown].tag_count != 2;
        self.block(unknown)
    }

    /// Waits for an unknown to have a constructor or a number.
    fn block<T>(&mut self, unknown: UnknownId) -> Option<T> {
        if self.domains.first_visit(unknown, self.visit) {
            self.blockers.push(unknown);
        }
        None
    }

    /// The branch that a value takes, and the choices that this rests on.
    #[inline]
    fn branch(&mut self, value: Value, branches: Span, shares: bool) -> Option<Explained<CodeId>> {
        match value {
            Value::Data { tag, .. } => Some((self.program.list(branches)[tag as usize], Why::NONE)),
            Value::Unknown(unknown) if shares => self.shared_branch(unknown, branches).or_else(|| self.watch(unknown)),
            Value::Unknown(unknown) => {
                let (tag, why) = self.domains.chosen(unknown).or_else(|| self.block(unknown))?;
                Some((self.program.list(branches)[tag as usize], why))
            }
            Value::Int(_) | Value::Offset(..) => unreachable!("a number has no tag"),
        }
    }

    /// A branch for several tags is explained by the tags that the unknown does not have.
    fn shared_branch(&mut self, unknown: UnknownId, branches: Span) -> Option<Explained<CodeId>> {
        let (branches, domains) = (self.program.list(branches), &mut self.domains);
        let is_open = |tag: u32| domains.has_tag(unknown, tag).is_none_or(|(holds, _)| holds);
        let tag = domains.tag(unknown).or_else(|| (0..branches.len() as u32).find(|&tag| is_open(tag)))?;
        let taken = branches[tag as usize];
        if branches.iter().filter(|&&branch| branch == taken).count() == 1 {
            return Some((taken, domains.chosen(unknown)?.1));
        }
        let mut why = Why::NONE;
        for (other, _) in (0..).zip(branches).filter(|&(_, &branch)| branch != taken) {
            let (_, excluded) = domains.has_tag(unknown, other).filter(|&(holds, _)| !holds)?;
            why = domains.union(why, excluded);
        }
        Some((taken, why))
    }

    /// Whether a value has a tag, if that is known.
    #[inline]
    pub fn has_tag(&mut self, (value, why): Explained<Value>, tag: u32) -> Option<Explained<bool>> {
        match value {
            Value::Data { tag: found, .. } => Some((found == tag, why)),
            Value::Unknown(unknown) => match self.domains.has_tag(unknown, tag) {
                Some((holds, choice)) => Some((holds, self.domains.union(why, choice))),
                None => self.watch(unknown),
            },
            Value::Int(_) | Value::Offset(..) => unreachable!("a number has no tag"),
        }
    }

    /// The truth of an operand of a junction, after others of which one `is_blocked` or none is.
    #[inline]
    fn truth_after(&mut self, is_blocked: bool, node: Node, budget: &mut Budget) -> Option<Explained<bool>> {
        let is_speculative = is_blocked && self.stall.is_none();
        let value = self.force(node, budget);
        if let Some(stall) = &mut self.stall {
            stall.is_speculative |= is_speculative;
        }
        self.has_tag(value?, true.into())
    }

    fn junction(
        &mut self,
        absorbing: bool,
        may_diverge: bool,
        operands: Span,
        frame: u32,
        budget: &mut Budget,
    ) -> Option<Explained<bool>> {
        let (speculation, blocker_count) = (self.speculation, self.blockers.len());
        let mut result = Some((!absorbing, Why::NONE));
        for position in operands.range() {
            if result.is_none() && may_diverge {
                if speculation >= MAX_SPECULATION {
                    break;
                }
                self.speculation = speculation + 1;
            }
            let (code, positive) = self.program.operands[position];
            let node = self.operand(code, frame);
            match self.truth_after(result.is_none(), node, budget) {
                Some((truth, why)) if (truth == positive) == absorbing => {
                    self.has_idle_blockers |= self.blockers.len() > blocker_count;
                    result = Some((absorbing, why));
                    break;
                }
                Some((_, why)) => result = result.map(|(truth, others)| (truth, self.domains.union(others, why))),
                None => result = None,
            }
        }
        self.speculation = speculation;
        result
    }

    fn all(&mut self, slots: Span, budget: &mut Budget) -> Option<Explained<bool>> {
        let mut result = Some(Why::NONE);
        for slot in slots.range() {
            match self.truth_after(result.is_none(), self.heap.slots[slot], budget) {
                Some((false, why)) => return Some((false, why)),
                Some((true, why)) => result = result.map(|others| self.domains.union(others, why)),
                None => result = None,
            }
        }
        Some((true, result?))
    }

    #[inline(never)]
    fn select(
        &mut self,
        of: CodeId,
        frame: u32,
        (tag, index): (u32, u32),
        table: u32,
        budget: &mut Budget,
    ) -> Option<Explained<State>> {
        let whole = self.operand(of, frame);
        let value = self.force(whole, budget)?;
        match self.has_tag(value, tag)? {
            (true, why) => Some((State::Link(self.field(value.0, tag, index)), why)),
            (false, _) => self.look_up(table, &[whole], budget),
        }
    }
}

#[inline]
fn finished((value, why): Explained<Value>) -> Explained<State> {
    (State::Value(value), why)
}
