//! Triggers compiled to sequences of matching steps over registers that hold entries.
//!
//! An argument that cannot be matched by its shape, such as `x + 1`, is only loaded. It becomes an
//! equation that is checked or solved once the rest has matched.

use std::collections::VecDeque;

use tertium_terms::{Linear, Op, Rational, Set, Store, Term};

use super::body::Body;
use super::index::{Head, Index, TRACKED_DEPTH};
use super::normal::Clause;
use super::shape::{HeadKind, Shapes, VarSet, head_kind};

/// Something whose class is known when a step needs it.
#[derive(Clone, Copy)]
pub enum Operand {
    Register(usize),
    /// A position in [`Program::ground_terms`].
    Ground(usize),
}

/// Where the applications that a step tries come from.
pub enum Source {
    /// Anywhere. They must have an argument in the class of each anchor, and not this truth value.
    Anywhere { anchors: Vec<Operand>, satisfying: Option<bool> },
    /// The class of a register.
    Class(usize),
}

/// The choice of an application, whose arguments are loaded into consecutive registers.
pub struct Step {
    pub head: Head,
    pub source: Source,
    pub first_register: usize,
    /// Whether the two arguments are also tried the other way round.
    pub commutes: bool,
    /// Registers that must then be in the class of an operand.
    pub checks: Vec<(usize, Operand)>,
}

/// An argument that must equal the entry in a register.
pub struct Equation {
    pub register: usize,
    pub pattern: Term,
    pub body: Body,
    pub occurring: VarSet,
    /// The variables that it is linear in, by position, with their coefficients.
    pub summands: Vec<(usize, Rational)>,
}

/// One order of matching the patterns of a trigger.
#[derive(Default)]
pub struct Program {
    pub steps: Vec<Step>,
    pub equations: Vec<Equation>,
    pub ground_terms: Vec<Body>,
    /// The register of each variable that the steps bind.
    pub registers: Vec<Option<usize>>,
    pub register_count: usize,
    /// How far below the first application a change can affect its matches.
    pub depth: usize,
}

impl Program {
    /// The program that starts with `patterns[first]`, and goes on with those most tied to what is bound.
    pub fn new(
        store: &Store,
        index: &mut Index,
        clause: &Clause,
        shapes: &Shapes,
        patterns: &[Term],
        first: usize,
    ) -> Self {
        let program =
            Self { registers: vec![None; clause.vars.len()], depth: depth(store, patterns[first]), ..Self::default() };
        let mut compiler = Compiler { store, index, clause, shapes, program };
        let (mut remaining, mut next, mut bound) = (patterns.to_vec(), Some(first), 0);
        while let Some(position) = next {
            let pattern = remaining.remove(position);
            compiler.pattern(pattern);
            bound |= shapes.of(pattern).bound_by_structure;
            let looseness = |&position: &usize| {
                let vars = shapes.of(remaining[position]).bound_by_structure;
                (vars & bound == 0, (vars & !bound).count_ones())
            };
            next = (0..remaining.len()).min_by_key(looseness);
        }
        compiler.program
    }
}

/// Counts no further than the index can tell depths apart: a ground subterm may be of any size.
fn depth(store: &Store, pattern: Term) -> usize {
    let below = |level: &Set<Term>| {
        let args: Set<Term> = level.iter().flat_map(|&term| store.args(term)).copied().collect();
        (!args.is_empty()).then_some(args)
    };
    std::iter::successors(Some(Set::from_iter([pattern])), below).skip(1).take(TRACKED_DEPTH + 1).count()
}

struct Compiler<'a> {
    store: &'a Store,
    index: &'a mut Index,
    clause: &'a Clause,
    shapes: &'a Shapes,
    program: Program,
}

impl Compiler<'_> {
    fn pattern(&mut self, pattern: Term) {
        let mut literals = self.clause.literals.iter().map(|&literal| self.store.strip_not(literal));
        let satisfying = literals.find(|&(atom, _)| atom == pattern).map(|(_, positive)| positive);
        // An equation is a trigger only where it is denied.
        let satisfying = satisfying.or((self.store.op(pattern) == Op::Eq).then_some(true));
        let mut pending = VecDeque::from([(pattern, Source::Anywhere { anchors: Vec::new(), satisfying })]);
        while let Some((term, source)) = pending.pop_front() {
            let step = self.step(term, source, &mut pending);
            self.program.steps.push(step);
        }
    }

    fn step(&mut self, term: Term, mut source: Source, pending: &mut VecDeque<(Term, Source)>) -> Step {
        let (store, first_register) = (self.store, self.program.register_count);
        let args = store.args(term);
        self.program.register_count += args.len();
        let mut checks = Vec::new();
        for (register, &arg) in (first_register..).zip(args) {
            if let Some(position) = self.clause.vars.iter().position(|&var| var == arg) {
                match self.program.registers[position] {
                    Some(earlier) => checks.push((register, Operand::Register(earlier))),
                    None => self.program.registers[position] = Some(register),
                }
            } else if !store.has_var(arg) && !store.sort(arg).is_numeric() {
                checks.push((register, Operand::Ground(self.program.ground_terms.len())));
                self.program.ground_terms.push(Body::new(store, self.index, &[], arg));
            } else if store.has_var(arg) && head_kind(store, arg) != HeadKind::Unmatched {
                pending.push_back((arg, Source::Class(register)));
            } else {
                self.equation(register, arg);
            }
        }
        if let Source::Anywhere { anchors, .. } = &mut source {
            let is_known =
                |operand: &Operand| !matches!(operand, Operand::Register(register) if *register >= first_register);
            anchors.extend(checks.iter().map(|&(_, operand)| operand).filter(is_known));
        }
        let commutes = matches!(store.op(term), Op::Eq | Op::Mul) && args.len() == 2;
        Step { head: self.index.head_of(store, term), source, first_register, commutes, checks }
    }

    fn equation(&mut self, register: usize, pattern: Term) {
        let (shape, vars) = (self.shapes.of(pattern), &self.clause.vars);
        let mut summands = Vec::new();
        if shape.bound != 0 {
            for (term, coefficient) in Linear::of(self.store, pattern).terms {
                if self.store.is_var(term) && self.shapes.of(term).occurring & shape.bound != 0 {
                    summands.push((self.shapes.of(term).occurring.trailing_zeros() as usize, coefficient));
                }
            }
        }
        let body = Body::new(self.store, self.index, vars, pattern);
        self.program.equations.push(Equation { register, pattern, body, occurring: shape.occurring, summands });
    }
}
