//! The graph of thunks.
//!
//! A node stands for one fixed expression. Evaluation overwrites its state with a simpler one, and
//! records in `why` the literals under which the two are equal. Nodes and slots live in stacks that
//! are cut back with the search; changes to older ones are logged and undone.

use crate::narrowing::domains::{UnknownId, Why};
use crate::narrowing::program::{CodeId, Span, Tags};

/// A cell of the heap, or an unknown, which needs no cell and outlives backtracking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::narrowing) struct Node(u32);

impl Node {
    /// What a slot holds before its node is made.
    pub const VACANT: Self = Self(u32::MAX);
    const UNKNOWN: u32 = 1 << 31;

    #[inline]
    pub fn global(index: u32) -> Self {
        Self(index)
    }

    #[inline]
    pub fn unknown(unknown: UnknownId) -> Self {
        Self(unknown.index() as u32 | Self::UNKNOWN)
    }

    #[inline]
    pub fn as_unknown(self) -> Option<UnknownId> {
        (self.0 & Self::UNKNOWN != 0).then(|| UnknownId::from_index((self.0 & !Self::UNKNOWN) as usize))
    }
}

/// A weak head normal form.
#[derive(Clone, Copy, Debug)]
pub(in crate::narrowing) enum Value {
    /// A constructor or truth value; the fields are slots.
    Data {
        tag: u32,
        fields: Span,
    },
    /// A data unknown, whether or not its constructor is chosen.
    Unknown(UnknownId),
    Int(i64),
    /// An integer unknown plus a constant.
    Offset(UnknownId, i64),
}

impl Value {
    #[inline]
    pub fn truth(value: bool) -> Self {
        Self::Data { tag: value.into(), fields: Span::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::narrowing) enum State {
    Value(Value),
    /// Code that has not run, or is blocked, and the first slot of its frame.
    Thunk(CodeId, u32),
    /// The value of another node.
    Link(Node),
    Equal(Node, Node),
    /// The parallel conjunction of these slots.
    All(Span),
}

#[derive(Clone, Copy)]
pub(in crate::narrowing) struct Cell {
    pub state: State,
    pub why: Why,
    /// The tags that goals leave to it.
    pub required: Tags,
    /// The last evaluation that entered it. Entering it again would block again.
    pub visit: u32,
}

/// The state to return to.
#[derive(Clone, Copy, Default)]
pub(in crate::narrowing) struct Mark {
    cells: usize,
    slots: usize,
    overwritten: usize,
    filled: usize,
}

#[derive(Default)]
pub(in crate::narrowing) struct Heap {
    cells: Vec<Cell>,
    pub slots: Vec<Node>,
    overwritten: Vec<(Node, Cell)>,
    filled: Vec<u32>,
    /// What is younger than this is dropped on backtracking, so changes to it need no log.
    latest: Mark,
}

impl Heap {
    #[inline]
    pub fn allocate(&mut self, state: State) -> Node {
        self.cells.push(Cell { state, why: Why::NONE, required: Tags::ALL, visit: 0 });
        Node(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn cell(&self, node: Node) -> &Cell {
        &self.cells[node.0 as usize]
    }

    #[inline]
    pub fn set_visit(&mut self, node: Node, visit: u32) {
        self.cells[node.0 as usize].visit = visit;
    }

    /// A cell to change, until the search backtracks.
    #[inline]
    pub fn edit(&mut self, node: Node) -> &mut Cell {
        let cell = &mut self.cells[node.0 as usize];
        if (node.0 as usize) < self.latest.cells {
            self.overwritten.push((node, *cell));
        }
        cell
    }

    /// Puts a node in a vacant slot, until the search backtracks.
    #[inline]
    pub fn fill(&mut self, slot: u32, node: Node) {
        if (slot as usize) < self.latest.slots {
            self.filled.push(slot);
        }
        self.slots[slot as usize] = node;
    }

    pub fn mark(&mut self) -> Mark {
        let (overwritten, filled) = (self.overwritten.len(), self.filled.len());
        let mark = Mark { cells: self.cells.len(), slots: self.slots.len(), overwritten, filled };
        std::mem::replace(&mut self.latest, mark)
    }

    /// Undoes all since the latest mark. `earlier` is what making that mark returned.
    pub fn pop(&mut self, earlier: Mark) {
        let mark = std::mem::replace(&mut self.latest, earlier);
        for (node, cell) in self.overwritten.drain(mark.overwritten..).rev() {
            self.cells[node.0 as usize] = cell;
        }
        for slot in self.filled.drain(mark.filled..) {
            self.slots[slot as usize] = Node::VACANT;
        }
        self.cells.truncate(mark.cells);
        self.slots.truncate(mark.slots);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.slots[..]) + size_of_val(&self.overwritten[..])
    }
}
