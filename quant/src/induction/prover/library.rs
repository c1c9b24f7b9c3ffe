//! The axioms and proved lemmas, in the forms in which the prover uses them.
//!
//! Each entry is a clause in normal form. One that can be oriented is a rewrite rule; a lower bound
//! of a function goes to the arithmetic; the others are instantiated where their triggers match.
//! Only what is given or already proved gets in, so no proof can rest on itself.

use std::ops::Index;

use tertium_terms::{Map, Sort};

use super::instantiate::Triggers;
use super::rewrite::{Memo, Rewriter, Step};
use crate::induction::expr::{Bank, Bindings, Expr, Exprs, Head};

/// A formula is not split into more clauses than this.
const MAX_CLAUSES: usize = 12;
/// Variables from this index on stand for values that do not matter, and occur in no fact.
const FIRST_PLACEHOLDER: usize = 1 << 30;

/// The statement that an entry comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Premise {
    /// One of the problem's own.
    Given(usize),
    /// A proved conjecture.
    Lemma(usize),
}

/// A clause that follows from a statement, over the statement's variables.
#[derive(Clone)]
pub struct Known {
    pub premise: Premise,
    pub literals: Exprs,
    /// What leads from the statement to the clause.
    pub support: Vec<Step>,
    pub triggers: Triggers,
    /// A value for each variable, for those that the clause has lost.
    placeholders: Exprs,
    /// Cleared when a simpler form replaces the entry.
    is_active: bool,
}

impl Known {
    /// The values of all variables of the statement in a match of the clause.
    pub fn complete(&self, bindings: &Bindings) -> Exprs {
        let value =
            |(index, &placeholder): (usize, &Expr)| bindings.get(index).copied().flatten().unwrap_or(placeholder);
        self.placeholders.iter().enumerate().map(value).collect()
    }
}

pub struct Rule {
    pub known: usize,
    pub left: Expr,
    pub right: Expr,
    pub conditions: Exprs,
    /// Whether the rule is tried before the definition, which it replaces.
    pub is_eager: bool,
}

/// Every instance of `call` is at least `least`.
#[derive(Clone, Copy)]
pub struct Bound {
    pub known: usize,
    pub call: Expr,
    pub least: i64,
}

#[derive(Default)]
pub struct Library {
    entries: Vec<Known>,
    rules: Map<Head, Vec<Rule>>,
    bounds: Map<Head, Bound>,
    /// The entries that are instantiated by their triggers.
    instantiable: Vec<usize>,
}

impl Index<usize> for Library {
    type Output = Known;

    fn index(&self, index: usize) -> &Known {
        &self.entries[index]
    }
}

impl Library {
    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn rules(&self, head: Head) -> &[Rule] {
        self.rules.get(&head).map_or(&[], Vec::as_slice)
    }

    pub fn bound(&self, head: Head) -> Option<Bound> {
        self.bounds.get(&head).copied()
    }

    pub fn has_bounds(&self) -> bool {
        !self.bounds.is_empty()
    }

    pub fn instantiable(&self) -> &[usize] {
        &self.instantiable
    }

    pub fn active(&self) -> impl Iterator<Item = &Known> {
        self.entries.iter().filter(|known| known.is_active)
    }

    /// Adds a statement, and brings the older entries that it rewrites back into normal form.
    pub fn learn(&mut self, bank: &mut Bank, memo: &mut Memo, premise: Premise, variables: &[Expr], formula: Expr) {
        let numbered = variables.iter().zip(FIRST_PLACEHOLDER..);
        let placeholders = numbered.map(|(&variable, index)| bank.variable(index, bank.sort(variable))).collect();
        let (literals, triggers) = (bank.parts(Head::Or, formula), Triggers::default());
        let mut pending =
            vec![Known { premise, literals, support: Vec::new(), triggers, placeholders, is_active: true }];
        while let Some(mut known) = pending.pop() {
            let normal = self.normalise(bank, memo, &mut known);
            for literals in clauses(bank, normal) {
                if bank.is_void() {
                    return;
                }
                let Some(left) = self.insert(bank, Known { literals, ..known.clone() }) else { continue };
                if !bank.is_spent() {
                    pending.extend(self.retire_instances_of(bank, left));
                }
            }
        }
    }

    /// The normal form of an entry, each literal being rewritten under the denial of those before.
    fn normalise(&self, bank: &mut Bank, memo: &mut Memo, known: &mut Known) -> Expr {
        let denials = bank.negate_all(&conclusion_last(bank, &known.literals));
        let mut rewriter = Rewriter::new(bank, self, memo);
        let normal: Exprs = denials.into_iter().map(|denial| rewriter.suppose(denial)).collect();
        known.support.append(&mut rewriter.log);
        let denied = bank.and(&normal);
        bank.not(denied)
    }

    /// Returns the left side of the entry's rule, if it gives one.
    fn insert(&mut self, bank: &mut Bank, mut known: Known) -> Option<Expr> {
        known.literals = conclusion_last(bank, &known.literals);
        bank.charge(self.entries.len() as u64);
        if self.active().any(|other| other.literals == known.literals) {
            return None;
        }
        let index = self.entries.len();
        known.triggers = Triggers::of_lemma(bank, &known.literals);
        let (rule, bound) = (orient(bank, index, &known.literals), as_bound(bank, index, &known.literals));
        if bank.is_void() {
            return None;
        }
        self.entries.push(known);
        if let Some(bound) = bound
            && self.bound(bank.head(bound.call)).is_none_or(|old| old.least < bound.least)
        {
            self.bounds.insert(bank.head(bound.call), bound);
            return None;
        }
        if !rule.as_ref().is_some_and(|rule| rule.conditions.is_empty() && bank.can_replace(rule.left, rule.right)) {
            self.instantiable.push(index);
        }
        let rule = rule?;
        let left = rule.left;
        self.rules.entry(bank.head(left)).or_default().push(rule);
        Some(left)
    }

    /// Takes out the older entries that hold an instance of the newest rule's left side.
    fn retire_instances_of(&mut self, bank: &mut Bank, left: Expr) -> Vec<Known> {
        let newest = self.entries.len() - 1;
        let is_conditional = self.entries[newest].literals.len() > 1;
        let mut retired = Vec::new();
        for index in 0..newest {
            let known = &mut self.entries[index];
            if !known.is_active {
                continue;
            }
            bank.charge(known.literals.iter().map(|&literal| u64::from(bank.size(literal))).sum());
            let calls = bank.collect(&known.literals, |expr| bank.head(expr) == bank.head(left));
            // Two conditional rules for one call would retire each other for ever.
            let is_rival = |bank: &mut Bank, call| is_conditional && bank.generalises(call, left);
            if calls.into_iter().any(|call| bank.generalises(left, call) && !is_rival(bank, call)) {
                retired.push(known.clone());
                known.is_active = false;
                self.instantiable.retain(|&other| other != index);
                self.rules.values_mut().for_each(|rules| rules.retain(|rule| rule.known != index));
            }
        }
        retired
    }
}

/// The literals, ordered so that the likeliest conclusion is last: about calls, positive, and large.
pub fn conclusion_last(bank: &Bank, literals: &[Expr]) -> Exprs {
    let mut ordered = Exprs::from_slice(literals);
    ordered.sort_by_key(|&literal| (bank.has_call(literal), bank.head(literal) != Head::Not, bank.size(literal)));
    ordered
}

/// The formula as clauses, as far as that keeps them few.
fn clauses(bank: &mut Bank, formula: Expr) -> Vec<Exprs> {
    let (mut done, mut pending) = (Vec::new(), vec![formula]);
    let mut splits = 0;
    while let Some(formula) = pending.pop() {
        let literals = bank.parts(Head::Or, formula);
        let split = literals.iter().enumerate().find_map(|(index, &literal)| Some((index, conjuncts(bank, literal)?)));
        match split {
            _ if formula == Expr::TRUE => {}
            Some((index, parts)) if splits < MAX_CLAUSES => {
                splits += parts.len() - 1;
                for part in parts {
                    let mut clause = literals.clone();
                    clause[index] = part;
                    pending.push(bank.or(&clause));
                }
            }
            _ => done.push(literals),
        }
    }
    done
}

fn conjuncts(bank: &mut Bank, formula: Expr) -> Option<Exprs> {
    match bank.head(formula) {
        Head::And => Some(bank.arg_list(formula)),
        Head::Ite => {
            let [condition, then, otherwise] = bank.arg_list(formula)[..] else { unreachable!("an if-then-else") };
            let denied = bank.not(condition);
            Some([bank.or(&[denied, then]), bank.or(&[condition, otherwise])].into_iter().collect())
        }
        _ => None,
    }
}

fn orient(bank: &mut Bank, known: usize, literals: &[Expr]) -> Option<Rule> {
    let variable_count = bank.variables(literals).len();
    for (position, &literal) in literals.iter().enumerate().rev() {
        let (atom, positive) = bank.strip_not(literal);
        let readings = match bank.head(atom) {
            Head::Call(_) | Head::Select(..) => vec![(atom, Expr::from_bool(positive))],
            Head::Equal if !positive && bank.sort(bank.arg(atom, 0)) == Sort::BOOL => {
                bank.solutions(atom).into_iter().map(|(left, right)| (left, bank.not(right))).collect()
            }
            _ if positive => bank.solutions(atom),
            _ => continue,
        };
        let is_rule = |&(left, right): &(Expr, Expr)| {
            bank.is_application(left) && bank.is_greater(left, right) && bank.variables(&[left]).len() == variable_count
        };
        let Some((left, right)) = readings.into_iter().find(is_rule) else { continue };
        let mut conditions = bank.negate_all(literals);
        conditions.remove(position);
        // A condition that is larger than the call would be tried on ever larger goals.
        if conditions
            .iter()
            .all(|&condition| !bank.occurs(left, condition) && bank.size(condition) <= bank.size(left) + 3)
        {
            let is_eager =
                matches!(bank.head(left), Head::Call(_)) && bank.operands(left).all(|arg| bank.is_variable(arg));
            return Some(Rule { known, left, right, conditions, is_eager });
        }
    }
    None
}

fn as_bound(bank: &Bank, known: usize, literals: &[Expr]) -> Option<Bound> {
    let &[literal] = literals else { return None };
    let polynomial = (bank.head(literal) == Head::AtLeastZero).then(|| bank.polynomial(bank.arg(literal, 0)))?;
    let [(call, 1)] = polynomial.terms[..] else { return None };
    let is_general = matches!(bank.head(call), Head::Call(_)) && bank.variables(&[call])[..] == *bank.args(call);
    (is_general && !bank.is_natural(call)).then_some(Bound { known, call, least: -polynomial.constant })
}
