//! What ties the SAT solver's variables to the e-graph and the theory solvers.
//!
//! Terms are encoded at any level and stay for good. A literal may then be wanted by a listener
//! that has already read past it on the trail. Such a *late* literal is delivered out of turn, and
//! again after each backjump that leaves it assigned.

use tertium_terms::{Map, Sort, Symbol, Term};

use crate::datatypes::Datatypes;
use crate::encode::Encoder;
use crate::relevancy::Roots;
use crate::sat::{Lit, Search};
use crate::sharing::Sharing;
use crate::theory::Owner;
use crate::{Antecedent, EGraph, Node, Options};

/// Why a theory propagated a literal.
#[derive(Clone, Copy)]
pub(crate) enum Justification {
    /// This node joined the class of `true` or `false`.
    Node(Node),
    /// This range of `State::antecedents`.
    Antecedents(u32, u32),
}

/// The meaning of a SAT variable.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    /// The formula that it was made for.
    pub atom: Option<Node>,
    /// The head of the list, through `State::next_listener`, of active nodes with this variable.
    pub listener: Option<Node>,
    pub owner: Option<Owner>,
    /// Whether the owner is told of the positive and of the negative literal.
    pub is_needed: [bool; 2],
    pub justification: Justification,
}

impl Variable {
    pub(crate) const UNUSED: Self = Self {
        atom: None,
        listener: None,
        owner: None,
        is_needed: [false; 2],
        justification: Justification::Node(Node::TRUE),
    };

    /// The theory that wants to hear that `lit`, of this variable, is true.
    #[inline]
    pub(crate) fn recipient(&self, lit: Lit) -> Option<Owner> {
        self.owner.filter(|_| self.is_needed[lit.index() & 1])
    }
}

/// Something that a theory solver has yet to be told of.
#[derive(Clone, Copy)]
pub(crate) enum Registration {
    Atom(Owner, Term, Lit),
    Term(Owner, Term),
}

/// A listener that missed its literal.
#[derive(Clone, Copy)]
pub(crate) enum Late {
    Node(Node),
    Theory(Lit),
}

/// How far each log had been read or written. The current position is `State::read`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Positions {
    /// Literals of the trail that the e-graph has seen.
    pub by_egraph: usize,
    /// Literals of the trail that the solvers have seen.
    pub by_solvers: usize,
    /// Merges that the solvers have seen.
    pub merges: usize,
}

struct Level {
    read: Positions,
    antecedents: usize,
    delivered: usize,
    sharing: usize,
}

/// Which of the built-in theories occur.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub datatypes: bool,
    /// Arrays or sets.
    pub containers: bool,
    /// Whether a number or a bit-vector is active in the e-graph.
    pub theory_terms: bool,
}

impl Features {
    /// Whether an assignment that congruence closure and the solvers accept needs more checks.
    pub(crate) fn any(self) -> bool {
        self.datatypes || self.containers || self.theory_terms
    }
}

pub(crate) struct State {
    pub options: Options,
    pub egraph: EGraph,
    pub encoder: Encoder,
    pub datatypes: Datatypes,
    /// For an equality of arrays or sets, their equality at the place where they may differ.
    pub witnesses: Map<Node, Node>,
    /// For an array sort, the function that gives the element at almost all indices.
    pub array_defaults: Map<Sort, Symbol>,
    /// A constant for each index sort that needed one.
    pub inhabitants: Map<Sort, Term>,
    pub sharing: Sharing,
    pub roots: Roots,
    pub features: Features,
    /// The literal that is assumed while the innermost scope is open.
    pub guard: Lit,
    /// A feature of the input that no theory decides.
    pub unsupported: Option<&'static str>,

    pub variables: Vec<Variable>,
    /// Indexed by node.
    pub next_listener: Vec<Option<Node>>,
    pub registrations: Vec<Registration>,
    pub late: Vec<Late>,
    /// Late literals that were delivered above level 0.
    pub delivered: Vec<Late>,
    pub antecedents: Vec<Antecedent>,
    pub read: Positions,
    levels: Vec<Level>,
    pub scratch: Vec<Lit>,
    /// The atoms that Ackermann lemmas have brought in.
    pub ackermann_atoms: usize,
}

impl State {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            egraph: EGraph::new(),
            encoder: Encoder::default(),
            datatypes: Datatypes::default(),
            witnesses: Map::default(),
            array_defaults: Map::default(),
            inhabitants: Map::default(),
            sharing: Sharing::default(),
            roots: Roots::default(),
            features: Features::default(),
            guard: Lit::TRUE,
            unsupported: None,
            variables: vec![Variable { atom: Some(Node::TRUE), ..Variable::UNUSED }],
            next_listener: Vec::new(),
            registrations: Vec::new(),
            late: Vec::new(),
            delivered: Vec::new(),
            antecedents: Vec::new(),
            read: Positions::default(),
            levels: Vec::new(),
            scratch: Vec::new(),
            ackermann_atoms: 0,
        }
    }

    pub(crate) fn push_level(&mut self) {
        self.egraph.push_level();
        self.levels.push(Level {
            read: self.read,
            antecedents: self.antecedents.len(),
            delivered: self.delivered.len(),
            sharing: self.sharing.mark(),
        });
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        self.egraph.backtrack(level);
        let Some(level) = self.levels.drain(level..).next() else { return };
        self.read = level.read;
        self.antecedents.truncate(level.antecedents);
        self.late.extend(self.delivered.drain(level.delivered..));
        self.sharing.backtrack(level.sharing);
        self.datatypes.forget_testers();
    }

    /// Adds the reasons of a literal that was propagated through this state.
    pub(crate) fn explain(&mut self, lit: Lit, search: &Search, reasons: &mut Vec<Lit>) {
        let is_earlier = |other: Lit| search.is_true(other) && search.position(other) < search.position(lit);
        match self.variables[lit.var()].justification {
            Justification::Node(node) => {
                self.egraph.explain(&[Antecedent::Equal(node, self.egraph.root(node))], is_earlier, reasons)
            }
            Justification::Antecedents(start, end) => {
                self.egraph.explain(&self.antecedents[start as usize..end as usize], is_earlier, reasons);
            }
        }
    }
}
