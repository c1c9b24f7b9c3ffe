//! The refutation of one case: a tree of splits, with rewriting and instantiation at every node.
//!
//! No split loses provability, so there is no backtracking: the first branch that stays open
//! within the limits ends the case. Splits that cannot go on for ever come first.

use tertium_terms::TICKS_PER_MILLISECOND;

use super::blockers::{Blocker, blockers};
use super::branch::{Branch, Closed, Role, Variables};
use super::instantiate::{Hypotheses, Targets, add_lemma_instances};
use super::rewrite::Rewriter;
use crate::induction::expr::{Bank, Expr, Exprs};

/// Rounds of instantiation between two splits.
const ROUNDS: usize = 2;
/// The most snapshots that one open case hands back.
const MAX_SNAPSHOTS: usize = 4;
/// Records within records are opened free of charge down to this generation.
const MAX_FREE_GENERATION: u8 = 6;

/// The limits of an attempt. Those on splits count along one branch.
#[derive(Clone, Copy)]
pub struct Effort {
    pub ticks: u64,
    conditions: u8,
    lemma_alternatives: u8,
    /// A split that is not urgent counts twice.
    shapes: u8,
}

impl Effort {
    pub const LEVELS: [Self; 3] = [
        Self { ticks: 3 * TICKS_PER_MILLISECOND, conditions: 10, lemma_alternatives: 3, shapes: 4 },
        Self { ticks: 15 * TICKS_PER_MILLISECOND, conditions: 16, lemma_alternatives: 6, shapes: 7 },
        Self { ticks: 80 * TICKS_PER_MILLISECOND, conditions: 30, lemma_alternatives: 10, shapes: 12 },
    ];
}

/// An open branch at a point where only splits that unroll a recursion were left.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Snapshot {
    /// They cannot all hold, if the conjecture is true.
    pub facts: Vec<(Expr, Role)>,
    /// The conclusion and the hypotheses before any rewriting.
    pub conclusion: Expr,
    pub hypotheses: Vec<Expr>,
    /// How many snapshots of this case came before.
    pub depth: usize,
}

/// Decides whether facts contradict each other in the theories that the prover does not know.
pub type Oracle<'a> = dyn FnMut(&mut Bank, &[Expr]) -> bool + 'a;

pub struct Case<'a, 'b, 'c> {
    pub rewriter: &'a mut Rewriter<'b>,
    pub variables: Variables,
    pub hypotheses: Hypotheses<'a>,
    pub oracle: &'a mut Oracle<'c>,
    /// Those on the way to the current branch.
    pub snapshots: Vec<Snapshot>,
}

/// A split on a formula, with the roles of the formula and of its negation.
struct Dichotomy(Expr, [Role; 2]);

impl Case<'_, '_, '_> {
    /// Whether the branch is contradictory. `left` holds the splits that it may still make.
    pub fn refute(&mut self, mut branch: Branch, mut left: Effort) -> bool {
        if self.develop(&mut branch).is_err() {
            return true;
        }
        if self.rewriter.bank.is_spent() {
            return false;
        }
        let mut candidates = Vec::new();
        for fact in &branch.facts {
            candidates.extend(
                blockers(self.rewriter, fact.formula, fact.role).into_iter().map(|blocker| (blocker, fact.role)),
            );
        }
        if let Some(dichotomy) = choose_formula(&candidates, &mut left) {
            return self.split_on_formula(branch, &dichotomy, left);
        }
        if self.add_further_hypotheses(&mut branch) {
            return self.refute(branch, left);
        }
        let formulas: Exprs = branch.facts.iter().map(|fact| fact.formula).collect();
        let needs_theories = formulas.iter().any(|&formula| self.rewriter.bank.has_builtin(formula));
        if needs_theories && !self.rewriter.bank.is_spent() && (self.oracle)(self.rewriter.bank, &formulas) {
            return true;
        }
        let depth = self.snapshots.len();
        self.take_snapshot(&branch);
        let is_closed = match self.choose_shape(&candidates, &mut left) {
            Some(Blocker::Shape { value, .. }) => self.split_on_shape(&branch, value, left),
            Some(Blocker::Guard(formula)) => self.split_on_formula(branch, &Dichotomy(formula, [Role::Split; 2]), left),
            _ => false,
        };
        if is_closed {
            self.snapshots.truncate(depth);
        }
        is_closed
    }

    /// Draws the consequences that need no split.
    fn develop(&mut self, branch: &mut Branch) -> Result<(), Closed> {
        branch.saturate(self.rewriter, &mut self.variables)?;
        for _ in 0..ROUNDS {
            let targets = Targets::of(self.rewriter, branch);
            let has_hypotheses = self.hypotheses.add_triggered(self.rewriter, branch, &targets, false);
            if !add_lemma_instances(self.rewriter, branch, &targets) && !has_hypotheses {
                break;
            }
            branch.saturate(self.rewriter, &mut self.variables)?;
        }
        Ok(())
    }

    /// Adds the hypotheses that a stuck branch may still lack, and returns whether any was new.
    fn add_further_hypotheses(&mut self, branch: &mut Branch) -> bool {
        let is_triggered = branch.hypotheses.is_empty() && {
            let targets = Targets::of(self.rewriter, branch);
            self.hypotheses.add_triggered(self.rewriter, branch, &targets, true)
        };
        is_triggered || (self.snapshots.len() < 2 && self.hypotheses.add_predecessors(self.rewriter, branch))
    }

    /// The best of the splits that unroll a recursion: urgent, on old values, and in the goal's own facts.
    fn choose_shape(&self, candidates: &[(Blocker, Role)], left: &mut Effort) -> Option<Blocker> {
        let bank = &*self.rewriter.bank;
        let offer = |&(blocker, role): &(Blocker, Role)| {
            let (cost, delay) = match blocker {
                Blocker::Guard(_) => (1, 2),
                Blocker::Shape { value, is_urgent } => {
                    let generation = self.variables.generation(bank, value);
                    let is_record = bank.signature[bank.sort(value)].constructors.len() == 1;
                    let is_free = is_record && bank.is_variable(value) && generation < MAX_FREE_GENERATION;
                    let cost = if is_free { 0 } else { 2 - u8::from(is_urgent) };
                    (cost, 3 * u32::from(cost) + 2 * u32::from(generation) + u32::from(!bank.is_variable(value)))
                }
                _ => return None,
            };
            let remoteness = match role {
                Role::Conclusion | Role::Premise => 0,
                Role::Split => 1,
                Role::Hypothesis => 3,
                Role::Lemma => 6,
            };
            (cost <= left.shapes).then_some((delay + remoteness, cost, blocker))
        };
        let (_, cost, blocker) = candidates.iter().filter_map(offer).min_by_key(|offer| offer.0)?;
        left.shapes -= cost;
        Some(blocker)
    }

    fn split_on_formula(&mut self, mut branch: Branch, &Dichotomy(formula, roles): &Dichotomy, left: Effort) -> bool {
        let mut affirming = branch.clone();
        affirming.add(formula, roles[0], 0);
        branch.add(self.rewriter.bank.not(formula), roles[1], 0);
        self.refute(affirming, left) && self.refute(branch, left)
    }

    fn split_on_shape(&mut self, branch: &Branch, value: Expr, left: Effort) -> bool {
        let constructors = self.rewriter.bank.signature[self.rewriter.bank.sort(value)].constructors.clone();
        constructors.into_iter().all(|constructor| {
            let (mut case, shape) = (branch.clone(), self.variables.expose(self.rewriter, constructor, value));
            if self.rewriter.bank.is_variable(value) {
                case.substitute(self.rewriter.bank, value, shape);
            } else {
                case.add(self.rewriter.bank.equal(value, shape), Role::Split, 0);
            }
            self.refute(case, left)
        })
    }

    fn take_snapshot(&mut self, branch: &Branch) {
        let depth = self.snapshots.len();
        if depth < MAX_SNAPSHOTS {
            let stated = self.hypotheses.members[self.hypotheses.own].literals.last().copied().unwrap_or(Expr::FALSE);
            let conclusion = self.rewriter.bank.substitute(stated, &branch.arguments);
            let facts = branch.facts.iter().map(|fact| (fact.formula, fact.role)).collect();
            self.snapshots.push(Snapshot { facts, conclusion, hypotheses: branch.hypotheses.clone(), depth });
        }
    }
}

/// The best of the splits that cannot go on for ever: in the goal's own facts first.
fn choose_formula(candidates: &[(Blocker, Role)], left: &mut Effort) -> Option<Dichotomy> {
    let offer = |&(blocker, role): &(Blocker, Role)| {
        let allowance = if role == Role::Lemma { left.lemma_alternatives } else { left.conditions };
        let (rank, inherited) = (role.max(Role::Split), role.min(Role::Split));
        match blocker {
            _ if allowance == 0 => None,
            Blocker::Condition(formula) => Some(((rank, 0), Dichotomy(formula, [Role::Split; 2]))),
            Blocker::Alternative(formula) => Some(((rank, 1), Dichotomy(formula, [inherited, Role::Split]))),
            Blocker::Side(formula) => Some(((rank, 2), Dichotomy(formula, [inherited.max(Role::Premise); 2]))),
            _ => None,
        }
    };
    let ((rank, _), dichotomy) = candidates.iter().filter_map(offer).min_by_key(|offer| offer.0)?;
    *(if rank == Role::Lemma { &mut left.lemma_alternatives } else { &mut left.conditions }) -= 1;
    Some(dichotomy)
}
