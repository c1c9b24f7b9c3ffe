//! What keeps the facts of a branch from being evaluated further: the candidates for a case split.

use tertium_terms::Sort;

use super::branch::Role;
use super::rewrite::Rewriter;
use crate::induction::expr::{Bank, Expr, Exprs, Head};

/// How many definitions deep the cause of a stuck call is sought.
const MAX_DEPTH: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Blocker {
    /// The fact is a disjunction, and this is its first alternative.
    Alternative(Expr),
    /// The fact is an equivalence or an if-then-else, and this formula decides it.
    Side(Expr),
    /// A test in a definition or an if-then-else.
    Condition(Expr),
    /// A test that ends a recursion, so that splitting on it brings up another like it.
    Guard(Expr),
    /// The constructor of a value. It is urgent if a call that has part of a pattern waits for it.
    Shape { value: Expr, is_urgent: bool },
}

/// The blockers of a fact in normal form, under the assumptions of `rewriter`.
pub fn blockers(rewriter: &mut Rewriter<'_>, fact: Expr, role: Role) -> Vec<Blocker> {
    let bank = &*rewriter.bank;
    let (atom, positive) = bank.strip_not(fact);
    let own = match bank.head(atom) {
        Head::Or => Some(Blocker::Alternative(bank.arg(atom, 0))),
        Head::Ite => Some(Blocker::Side(bank.arg(atom, 0))),
        Head::Equal if bank.sort(bank.arg(atom, 0)) == Sort::BOOL => {
            let is_rule = positive && bank.operands(atom).all(|side| bank.is_application(side));
            bank.operands(atom).min_by_key(|&side| bank.size(side)).filter(|_| !is_rule).map(Blocker::Side)
        }
        _ => bank
            .shape_subject(atom)
            .filter(|&value| bank.is_variable(value) && has_constructors(bank, value))
            .map(|value| Blocker::Shape { value, is_urgent: false }),
    };
    let mut search = Search {
        rewriter,
        found: Vec::new(),
        visited: Vec::new(),
        seeks_meanings: matches!(role, Role::Conclusion | Role::Split),
    };
    search.visit(fact, false, 0);
    search.found.extend(own);
    search.found
}

struct Search<'a, 'b> {
    rewriter: &'a mut Rewriter<'b>,
    found: Vec<Blocker>,
    visited: Vec<(Expr, bool)>,
    /// Whether the conditions of partial meanings count. In what is assumed they seldom matter.
    seeks_meanings: bool,
}

impl Search<'_, '_> {
    fn visit(&mut self, expr: Expr, is_urgent: bool, depth: u32) {
        let bank = &mut *self.rewriter.bank;
        if !bank.is_reducible(expr) || depth > MAX_DEPTH || bank.is_spent() || self.visited.contains(&(expr, is_urgent))
        {
            return;
        }
        bank.charge(self.visited.len() as u64 / 8 + 4);
        self.visited.push((expr, is_urgent));
        let operands: Exprs = bank.operands(expr).collect();
        match bank.head(expr) {
            Head::Ite => {
                let mut atoms = Vec::new();
                collect_atoms(bank, operands[0], &mut atoms);
                self.visit(atoms[0], false, depth);
                return self.found.push(Blocker::Condition(atoms[0]));
            }
            Head::Select(constructor, _) => {
                let is_record = bank.signature[bank.signature[constructor].sort].constructors.len() == 1;
                if !is_record || bank.is_variable(operands[0]) {
                    self.want_shape(operands[0], true, depth);
                }
            }
            Head::Call(function) => {
                let info = &bank.signature[function];
                let is_begun = info.inspected.iter().any(|&position| bank.has_evident_shape(operands[position]));
                let is_guard = !info.is_structural;
                let condition = self.seeks_meanings.then(|| self.rewriter.open_condition(expr)).flatten();
                self.found.extend(condition.map(Blocker::Condition));
                if let Some(test) = self.rewriter.blocking_test(expr) {
                    self.visit_test(test, is_urgent || is_begun, is_guard, depth + 1);
                }
            }
            _ => {}
        }
        operands.into_iter().for_each(|operand| self.visit(operand, false, depth));
    }

    fn visit_test(&mut self, test: Expr, is_urgent: bool, is_guard: bool, depth: u32) {
        let bank = &*self.rewriter.bank;
        let mut atoms = Vec::new();
        collect_atoms(bank, test, &mut atoms);
        let shape =
            atoms.iter().filter_map(|&atom| bank.shape_subject(atom)).find(|&value| has_constructors(bank, value));
        match (shape, atoms.first()) {
            (Some(value), _) => self.want_shape(value, is_urgent, depth),
            (None, Some(&atom)) => {
                self.visit(atom, false, depth);
                self.found.push(if is_guard { Blocker::Guard(atom) } else { Blocker::Condition(atom) });
            }
            (None, None) => {}
        }
    }

    fn want_shape(&mut self, value: Expr, is_urgent: bool, depth: u32) {
        self.visit(value, is_urgent, depth);
        let bank = &*self.rewriter.bank;
        if has_constructors(bank, value) && (bank.is_variable(value) || bank.is_application(value)) {
            self.found.push(Blocker::Shape { value, is_urgent });
        } else if matches!(bank.head(value), Head::Sum | Head::Product) {
            let first = bank.operands(value).next();
            first.into_iter().for_each(|part| self.want_shape(part, is_urgent, depth));
        }
    }
}

fn has_constructors(bank: &Bank, value: Expr) -> bool {
    !bank.signature[bank.sort(value)].constructors.is_empty()
}

fn collect_atoms(bank: &Bank, formula: Expr, atoms: &mut Vec<Expr>) {
    match bank.head(formula) {
        Head::Not | Head::And | Head::Or => bank.operands(formula).for_each(|part| collect_atoms(bank, part, atoms)),
        Head::Ite => collect_atoms(bank, bank.arg(formula, 0), atoms),
        _ => atoms.push(formula),
    }
}
