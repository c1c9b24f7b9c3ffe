//! Turns terms into nodes, literals and clauses, before or during the search.
//!
//! Each connective gets a variable that is equivalent to it, so every formula has a truth value in a
//! full assignment. Apart from that, each node records the polarities in which it is *needed*: a
//! theory solver is told only of those, since an atom that occurs only positively and is assigned
//! false constrains nothing.

mod clausify;
mod connective;

use smallvec::SmallVec;
use tertium_terms::{BvOp, Op, Sort, SortKind, Term, Terms, deep};

use crate::sat::Lit;
use crate::state::{Late, Registration};
use crate::theory::Owner;
use crate::{Context, Node, Nodes};

const TICKS_PER_NODE: u64 = 25;

type Lits = SmallVec<[Lit; 8]>;

#[derive(Default)]
pub(crate) struct Encoder {
    /// For each node, whether it is needed false and whether true.
    needed: Vec<[bool; 2]>,
    /// The atom about to be encoded that should be decided true first.
    true_first: Option<Term>,
    /// Whether an interrupt may cut the encoding short, by leaving the remaining terms opaque.
    pub may_abandon: bool,
    /// Whether it did, or cut a circuit short. The solver must then start again.
    pub has_abandoned: bool,
}

impl Context<'_> {
    /// The literal of a formula, which is encoded if need be.
    pub fn literal(&mut self, formula: Term) -> Lit {
        let (atom, positive) = self.store.strip_not(formula);
        let node = self.encode(atom);
        self.need_both(node);
        self.literal_of(node).signed(positive)
    }

    /// The literal of `left = right`.
    pub fn equality(&mut self, left: Term, right: Term) -> Lit {
        let formula = self.equation(left, right);
        self.literal(formula)
    }

    /// The node of a term, which is encoded if need be and made active.
    pub fn intern(&mut self, term: Term) -> Node {
        let node = self.encode(term);
        self.activate(node);
        node
    }

    /// Makes a formula relevant until its scope is popped, and has the search decide it. If it is
    /// new, `first_phase` is tried first.
    pub fn split(&mut self, formula: Term, first_phase: bool) -> Lit {
        let lit = self.phased_literal(formula, first_phase);
        let node = self.encode(formula);
        if self.state.roots.add_split(node) {
            self.search.request_callback();
        }
        lit
    }

    /// As [`literal`](Self::literal); if the formula is new, `first_phase` is tried first.
    pub(crate) fn phased_literal(&mut self, formula: Term, first_phase: bool) -> Lit {
        let (atom, positive) = self.store.strip_not(formula);
        self.state.encoder.true_first = (positive == first_phase).then_some(atom);
        let lit = self.literal(formula);
        self.state.encoder.true_first = None;
        lit
    }

    /// An equality with its sides in the order of the rewriter, which is the order of its node.
    pub(crate) fn equation(&mut self, left: Term, right: Term) -> Term {
        let rank = |term: Term| (self.store.is_constant(term), term);
        if rank(left) <= rank(right) { self.store.eq(left, right) } else { self.store.eq(right, left) }
    }

    #[inline]
    pub(crate) fn literal_of(&self, formula: Node) -> Lit {
        self.egraph().literal(formula).expect("a formula has a literal")
    }

    /// The node of a term, which is encoded if need be.
    pub(crate) fn encode(&mut self, term: Term) -> Node {
        self.egraph().node(term).unwrap_or_else(|| deep(|| self.encode_new(term)))
    }

    /// Whether the encoding is to be cut short now, which voids it.
    fn abandons(&mut self) -> bool {
        let abandons = self.state.encoder.may_abandon && self.budget.is_stopped();
        self.state.encoder.has_abandoned |= abandons;
        abandons
    }

    fn encode_new(&mut self, term: Term) -> Node {
        self.budget.charge(TICKS_PER_NODE);
        if self.abandons() {
            return self.add_atom(term, Op::Pattern, &[]);
        }
        let op = self.store.op(term);
        match op {
            Op::Forall(_) | Op::Exists(_) | Op::Cardinality(..) => return self.add_atom(term, op, &[]),
            Op::Lambda(_) | Op::Call | Op::Pattern | Op::NoPattern | Op::Delayed(_) | Op::BackRef(..) => {
                self.state.unsupported = Some("higher-order terms");
                return self.add_atom(term, op, &[]);
            }
            Op::Construct(_) if self.store.is_on_cycle(term) => return self.encode_cyclic_value(term),
            _ => {}
        }
        if let Some(expansion) = self.expansion(term) {
            return self.add_alias(term, expansion);
        }
        let args: Nodes = self.store.arg_list(term).into_iter().map(|arg| self.encode(arg)).collect();
        // The axioms of an argument may have mentioned this very term.
        if let Some(node) = self.egraph().node(term) {
            return node;
        }
        match op {
            Op::Not => self.add_node(term, op, &args, Some(!self.literal_of(args[0]))),
            Op::And | Op::Or => self.add_junction(term, op, &args),
            Op::Eq if self.egraph().sort(args[0]) == Sort::BOOL => self.add_equivalence(term, &args),
            Op::Ite if self.store.sort(term) == Sort::BOOL => self.add_formula_ite(term, &args),
            Op::Ite => self.add_term_ite(term, &args),
            Op::Eq => self.add_equality(term, &args),
            Op::Le | Op::Lt => self.add_theory_atom(term, Owner::Arith, &args),
            Op::Bv(BvOp::Ult | BvOp::Slt) => self.add_theory_atom(term, Owner::BitVec, &args),
            _ => self.add_application(term, op, &args),
        }
    }

    /// The formula that is encoded in place of this one, if there is such.
    fn expansion(&mut self, term: Term) -> Option<Term> {
        let expansion = match (self.store.op(term), self.store.args(term)) {
            (Op::Eq, &[left, right]) => self.equation(left, right),
            (Op::Test(constructor), &[arg]) => self.tester_expansion(constructor, arg),
            (Op::Subset, &[part, whole]) => {
                let rest = self.store.make(Op::Difference, &[part, whole]);
                let empty = self.store.make(Op::EmptySet(self.store.sort(part)), &[]);
                self.equation(rest, empty)
            }
            (Op::Distinct, args) => {
                let (args, mut pairs) = (args.to_vec(), Terms::new());
                for (position, &left) in args.iter().enumerate() {
                    self.budget.charge(position as u64);
                    if self.abandons() {
                        break;
                    }
                    for &right in &args[..position] {
                        let equal = self.equation(left, right);
                        pairs.push(self.store.not(equal));
                    }
                }
                self.store.and(&pairs)
            }
            _ => term,
        };
        (expansion != term).then_some(expansion)
    }

    fn add_alias(&mut self, term: Term, expansion: Term) -> Node {
        if self.state.encoder.true_first == Some(term) {
            self.state.encoder.true_first = Some(expansion);
        }
        let target = self.encode(expansion);
        let known = self.egraph().node(term);
        known.unwrap_or_else(|| self.add_node(term, Op::And, &[target], Some(self.literal_of(target))))
    }

    fn add_node(&mut self, term: Term, op: Op, args: &[Node], literal: Option<Lit>) -> Node {
        self.state.egraph.add(term, op, self.store.sort(term), args, literal)
    }

    /// Adds a node, with a variable of its own if it is a formula.
    pub(crate) fn add_atom(&mut self, term: Term, op: Op, args: &[Node]) -> Node {
        if self.store.sort(term) != Sort::BOOL {
            return self.add_node(term, op, args, None);
        }
        let lit = self.new_literal().signed(self.state.encoder.true_first != Some(term));
        let node = self.add_node(term, op, args, Some(lit));
        self.state.variables[lit.var()].atom = Some(node);
        node
    }

    fn add_theory_atom(&mut self, term: Term, owner: Owner, args: &[Node]) -> Node {
        let node = self.add_atom(term, self.store.op(term), args);
        let lit = self.literal_of(node);
        self.state.variables[lit.var()].owner = Some(owner);
        self.register(Registration::Atom(owner, term, lit));
        args.iter().for_each(|&arg| self.expose(arg));
        node
    }

    pub(crate) fn register(&mut self, registration: Registration) {
        self.state.registrations.push(registration);
        self.search.request_callback();
    }

    fn add_equality(&mut self, term: Term, sides: &[Node]) -> Node {
        let sort = self.egraph().sort(sides[0]);
        let Some(owner) = Owner::of_sort(self.store, sort) else {
            let node = self.add_atom(term, Op::Eq, sides);
            self.activate(node);
            if self.has_one_value(sort) {
                self.search.add_clause(&[self.literal_of(node)]);
            }
            return node;
        };
        let node = self.add_atom(term, Op::Eq, sides);
        self.place_equality(node, owner);
        node
    }

    fn add_application(&mut self, term: Term, op: Op, args: &[Node]) -> Node {
        let node = self.add_atom(term, op, args);
        let is_arithmetic = matches!(op, Op::Add | Op::Mul | Op::Div | Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt);
        if is_arithmetic || matches!(op, Op::Int(_) | Op::Real(_) | Op::Bv(_)) {
            args.iter().chain([&node]).for_each(|&part| self.expose(part));
        }
        let number = |arg: &Node| self.store.number(self.egraph().term(*arg));
        let needs_congruence = match op {
            Op::Add | Op::ToReal | Op::ToInt | Op::Bv(_) => false,
            Op::Mul => args.iter().filter(|arg| number(arg).is_none()).count() > 1,
            Op::Div | Op::IntDiv | Op::Mod => number(&args[1]).is_none_or(|divisor| divisor.is_zero()),
            _ => !args.is_empty(),
        };
        if needs_congruence {
            self.activate(node);
        }
        match op {
            Op::Bv(BvOp::ToNat) => self.register(Registration::Term(Owner::BitVec, term)),
            Op::Select(constructor, _) => self.expand_record(constructor, args[0]),
            _ => {}
        }
        node
    }

    /// Makes a node take part in congruence closure, with the arguments that this looks at.
    pub(crate) fn activate(&mut self, node: Node) {
        if self.egraph().is_active(node) {
            return;
        }
        for arg in Nodes::from_slice(self.egraph().congruence_args(node)) {
            if !self.egraph().is_active(arg) {
                deep(|| self.activate(arg));
            }
            if self.egraph().sort(arg) == Sort::BOOL {
                self.need_both(arg);
            }
        }
        // Sharing an argument may have activated the waiting equalities, this one among them.
        if self.egraph().is_active(node) {
            return;
        }
        self.state.egraph.activate(node);
        self.search.request_callback();
        match self.store.sort_kind(self.egraph().sort(node)) {
            SortKind::Bool => self.listen(node),
            SortKind::Int | SortKind::Real => self.note_active_term(node, Owner::Arith),
            SortKind::BitVec(_) => self.note_active_term(node, Owner::BitVec),
            SortKind::Datatype(..) => self.state.features.datatypes = true,
            SortKind::Array(..) | SortKind::Set(_) => self.state.features.containers = true,
            _ => {}
        }
    }

    /// Has the e-graph told of the truth value of an active formula.
    fn listen(&mut self, node: Node) {
        let lit = self.literal_of(node);
        self.state.next_listener.resize(self.state.egraph.node_count(), None);
        self.state.next_listener[node.index()] = self.state.variables[lit.var()].listener.replace(node);
        if self.value(lit).is_some() && self.search.position(lit) < self.state.read.by_egraph {
            self.state.late.push(Late::Node(node));
        }
        // A solver hears of the merge that an equality causes through its atom.
        if self.egraph().op(node) == Op::Eq {
            self.need(node, true);
        }
    }

    pub(crate) fn need_both(&mut self, formula: Node) {
        self.need(formula, false);
        self.need(formula, true);
    }

    /// Records that a clause relies on the formula having this value when it is assigned so.
    pub(crate) fn need(&mut self, formula: Node, value: bool) {
        let needed = &mut self.state.encoder.needed;
        if needed.len() <= formula.index() {
            needed.resize(self.state.egraph.node_count(), [false; 2]);
        }
        if std::mem::replace(&mut needed[formula.index()][usize::from(value)], true) {
            return;
        }
        let op = self.egraph().op(formula);
        let is_connective = matches!(op, Op::Not | Op::And | Op::Or | Op::Ite);
        if !is_connective {
            return self.need_literal(self.literal_of(formula).signed(value));
        }
        for position in 0..self.egraph().args(formula).len() {
            deep(|| self.need(self.egraph().args(formula)[position], value != (op == Op::Not)));
        }
    }

    fn need_literal(&mut self, lit: Lit) {
        let variable = &mut self.state.variables[lit.var()];
        variable.is_needed[lit.index() & 1] = true;
        if variable.owner.is_some()
            && self.search.is_true(lit)
            && self.search.position(lit) < self.state.read.by_solvers
        {
            self.state.late.push(Late::Theory(lit));
            self.search.request_callback();
        }
    }
}
