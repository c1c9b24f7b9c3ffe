//! Runs a compiled trigger against the index.

use std::ops::ControlFlow;

use smallvec::SmallVec;
use tertium_terms::{Linear, Op, Rational, Sort, Term, Terms, deep};
use tertium_theories::Node;

use super::body::Scene;
use super::index::{Entry, Round};
use super::program::{Equation, Operand, Program, Source, Step};
use super::shape::{MAX_MATCHED_VARS, VarSet};

/// The cost of trying one application.
const TICKS_PER_TRY: u64 = 3;
/// The cost of reporting one match.
const TICKS_PER_MATCH: u64 = 14;
/// The cost of solving one linear equation.
const TICKS_PER_SOLUTION: u64 = 60;
/// Added to a match in which two numbers are not known to be equal, as arithmetic may yet show.
const MISMATCH_PENALTY: u32 = 2;
/// Added to a match that divides a sum between two variables.
const SPLIT_PENALTY: u32 = 1;

/// One way in which a trigger matches.
pub struct Match<'a> {
    /// A term for each variable; an unbound variable stands for itself.
    pub bindings: &'a [Term],
    /// The highest generation of a matched term, plus any penalties.
    pub generation: u32,
    /// The applications that the patterns matched.
    pub witnesses: &'a [Node],
}

/// What bounds one run.
#[derive(Clone, Copy)]
pub struct Scope {
    /// Only matches that are new after this round are wanted.
    pub after: Round,
    /// Terms of a higher generation are left out.
    pub max_generation: u32,
    /// The run stops when the budget has recorded this many ticks.
    pub last_tick: u64,
}

/// What a run left out.
#[derive(Clone, Copy, Default)]
pub struct Omitted {
    /// The lowest generation that was too high.
    pub generation: Option<u32>,
    /// Whether the run stopped early.
    pub is_cut_short: bool,
}

/// Calls `found` on the matches of a program, until it breaks.
pub fn run(
    scene: &mut Scene<'_>,
    program: &Program,
    vars: &[Term],
    scope: Scope,
    found: &mut dyn FnMut(&mut Scene<'_>, Match<'_>) -> ControlFlow<()>,
) -> Omitted {
    scene.budget.charge(TICKS_PER_TRY);
    if program.steps.iter().any(|step| scene.index.with_head(step.head).is_empty()) {
        return Omitted::default();
    }
    let Some(ground) = program.ground_terms.iter().map(|term| term.class(scene, &[])).collect() else {
        return Omitted::default();
    };
    let registers = SmallVec::from_elem(Entry::from_index(0), program.register_count);
    let mut run =
        Run { scene, program, vars, scope, found, ground, registers, witnesses: SmallVec::new(), too_high: None };
    let is_cut_short = run.step(0, 0).is_break();
    Omitted { generation: run.too_high, is_cut_short }
}

struct Run<'a, 'scene> {
    scene: &'a mut Scene<'scene>,
    program: &'a Program,
    vars: &'a [Term],
    scope: Scope,
    found: &'a mut dyn FnMut(&mut Scene<'_>, Match<'_>) -> ControlFlow<()>,
    ground: SmallVec<[Entry; 4]>,
    registers: SmallVec<[Entry; 16]>,
    witnesses: SmallVec<[Node; 4]>,
    too_high: Option<u32>,
}

/// A match whose equations are being solved.
#[derive(Clone)]
struct Partial {
    bindings: Terms,
    bound: VarSet,
    generation: u32,
    /// Positions of the equations that remain.
    unsolved: SmallVec<[usize; 4]>,
    has_mismatch: bool,
}

impl<'scene> Run<'_, 'scene> {
    fn class(&self, operand: Operand) -> Entry {
        match operand {
            Operand::Register(register) => self.scene.index.class(self.registers[register]),
            Operand::Ground(position) => self.ground[position],
        }
    }

    fn applications(&self, step: &Step) -> &'scene [Entry] {
        let index = self.scene.index;
        match &step.source {
            Source::Class(register) => index.members(self.class(Operand::Register(*register)), step.head),
            Source::Anywhere { anchors, .. } => {
                let anchored = anchors.iter().map(|&anchor| index.parents(self.class(anchor), step.head));
                anchored.min_by_key(|list| list.len()).unwrap_or_else(|| index.with_head(step.head))
            }
        }
    }

    fn step(&mut self, position: usize, generation: u32) -> ControlFlow<()> {
        let Some(step) = self.program.steps.get(position) else { return self.finish(generation) };
        let (index, applications) = (self.scene.index, self.applications(step));
        self.scene.budget.charge(TICKS_PER_TRY * (1 + applications.len() as u64));
        if self.scene.budget.spent() > self.scope.last_tick || self.scene.budget.is_stopped() {
            return ControlFlow::Break(());
        }
        let witness_count = self.witnesses.len();
        for &entry in applications {
            if position == 0 && !index.changed_after(entry, self.program.depth, self.scope.after) {
                continue;
            }
            if let Source::Anywhere { satisfying, .. } = step.source {
                if satisfying.is_some() && index.truth(entry) == satisfying {
                    continue;
                }
                self.witnesses.truncate(witness_count);
                self.witnesses.push(index.node(entry));
            }
            let args = index.args(entry);
            self.registers[step.first_register..][..args.len()].copy_from_slice(args);
            self.descend(position, generation.max(index.generation(entry)))?;
            if step.commutes {
                self.registers.swap(step.first_register, step.first_register + 1);
                self.descend(position, generation.max(index.generation(entry)))?;
            }
        }
        self.witnesses.truncate(witness_count);
        ControlFlow::Continue(())
    }

    /// Goes on from a step whose registers are loaded, if they pass its checks.
    fn descend(&mut self, position: usize, generation: u32) -> ControlFlow<()> {
        let checks = &self.program.steps[position].checks;
        if checks.iter().any(|&(register, operand)| self.class(Operand::Register(register)) != self.class(operand)) {
            return ControlFlow::Continue(());
        }
        if generation > self.scope.max_generation {
            self.too_high = Some(self.too_high.map_or(generation, |lowest| lowest.min(generation)));
            return ControlFlow::Continue(());
        }
        deep(|| self.step(position + 1, generation))
    }

    fn finish(&mut self, generation: u32) -> ControlFlow<()> {
        let unsolved = (0..self.program.equations.len()).collect();
        let mut partial = Partial { bindings: self.vars.into(), bound: 0, generation, unsolved, has_mismatch: false };
        for (position, register) in self.program.registers.iter().take(MAX_MATCHED_VARS).enumerate() {
            if let &Some(register) = register {
                let entry = self.registers[register];
                partial.bind(
                    position,
                    self.scene.index.truth(entry).map_or(self.scene.index.term(entry), Term::from_bool),
                );
            }
        }
        self.solve(partial)
    }

    /// Works through the equations, the one with the fewest unbound variables first.
    fn solve(&mut self, mut partial: Partial) -> ControlFlow<()> {
        let equations = &self.program.equations;
        loop {
            let unbound = |position: usize| equations[partial.unsolved[position]].occurring & !partial.bound;
            let Some(next) = (0..partial.unsolved.len()).min_by_key(|&position| unbound(position).count_ones()) else {
                self.scene.budget.charge(TICKS_PER_MATCH);
                let Partial { bindings, generation, .. } = &partial;
                return (self.found)(
                    self.scene,
                    Match { bindings, generation: *generation, witnesses: &self.witnesses },
                );
            };
            let unbound = unbound(next);
            let equation = &equations[partial.unsolved.swap_remove(next)];
            let open: SmallVec<[_; 2]> = equation.summands.iter().filter(|(var, _)| unbound >> var & 1 == 1).collect();
            let holds = match open[..] {
                _ if unbound == 0 => self.check(equation, &mut partial),
                _ if open.len() != unbound.count_ones() as usize => true,
                [(var, coefficient)] => {
                    let rest = self.remainder(equation, &partial);
                    self.divide(&mut partial, *var, rest, coefficient)
                }
                [first, second] => return self.split(equation, &partial, first, second),
                _ => false,
            };
            if !holds {
                return ControlFlow::Continue(());
            }
        }
    }

    /// Whether an equation without unbound variables holds, or may be taken to.
    fn check(&mut self, equation: &Equation, partial: &mut Partial) -> bool {
        let (index, entry) = (self.scene.index, self.registers[equation.register]);
        let class = equation.body.class(self.scene, &partial.bindings);
        if class == Some(index.class(entry)) {
            return true;
        }
        let store = &*self.scene.store;
        let differ = class.is_some_and(|class| self.scene.egraph.are_disequal(index.node(class), index.node(entry)))
            || (store.is_constant(equation.pattern) && store.is_constant(index.term(entry)));
        !differ && store.sort(equation.pattern).is_numeric() && partial.tolerate_mismatch()
    }

    /// What the unbound variables of a linear equation, with their coefficients, must add up to.
    fn remainder(&mut self, equation: &Equation, partial: &Partial) -> Linear {
        self.scene.budget.charge(TICKS_PER_SOLUTION);
        let known = equation.body.build(self.scene, self.vars, &partial.bindings);
        let target = self.scene.index.term(self.registers[equation.register]);
        let mut rest = Linear::difference(self.scene.store, target, known);
        rest.terms.retain(|(term, _)| !self.scene.store.is_var(*term));
        rest
    }

    /// Binds a variable to `sum / coefficient`, rounded down if it must be whole.
    fn divide(&mut self, partial: &mut Partial, var: usize, mut sum: Linear, coefficient: &Rational) -> bool {
        let store = &mut *self.scene.store;
        let sort = store.sort(self.vars[var]);
        sum.scale(&coefficient.recip());
        if sort == Sort::REAL || sum.is_integral(store) {
            partial.bind(var, sum.to_term(store, sort));
            return true;
        }
        if sum.terms.is_empty() || !partial.tolerate_mismatch() {
            return false;
        }
        let quotient = sum.to_term(store, Sort::REAL);
        partial.bind(var, store.make(Op::ToInt, &[quotient]));
        true
    }

    /// Matches `x + y` by giving each summand in turn to one variable and the rest to the other.
    fn split(
        &mut self,
        equation: &Equation,
        partial: &Partial,
        first: &(usize, Rational),
        second: &(usize, Rational),
    ) -> ControlFlow<()> {
        let sum = self.remainder(equation, partial);
        let mut summands: Vec<Linear> =
            sum.terms.iter().map(|term| Linear { terms: vec![term.clone()], constant: Rational::ZERO }).collect();
        summands
            .extend((!sum.constant.is_zero()).then(|| Linear { terms: Vec::new(), constant: sum.constant.clone() }));
        let orders = match summands.len() {
            0 | 1 => &[][..],
            2 => &[(first, second)][..],
            _ => &[(first, second), (second, first)][..],
        };
        for (summand, (one, other)) in
            summands.iter().flat_map(|summand| orders.iter().map(move |order| (summand, order)))
        {
            let (mut partial, mut rest) = (partial.clone(), sum.clone());
            rest.add_scaled(&Rational::MINUS_ONE, summand);
            partial.generation += SPLIT_PENALTY;
            self.scene.budget.charge(TICKS_PER_SOLUTION);
            if self.divide(&mut partial, one.0, summand.clone(), &one.1)
                && self.divide(&mut partial, other.0, rest, &other.1)
            {
                self.solve(partial)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl Partial {
    fn bind(&mut self, var: usize, term: Term) {
        self.bindings[var] = term;
        self.bound |= 1 << var;
    }

    /// Accepts the first mismatch, at a price.
    fn tolerate_mismatch(&mut self) -> bool {
        self.generation += MISMATCH_PENALTY;
        !std::mem::replace(&mut self.has_mismatch, true)
    }
}
