//! Conjectures about a stuck composition of functions, such as `rev(append(xs, ys))`.
//!
//! The composition is cut out of an open branch and evaluated on the tests. Then a simpler
//! expression with the same values is sought; failing that, one that bounds it, implies it, or
//! agrees with it under a condition.

use std::ops::ControlFlow;

use tertium_terms::{Map, Sort, hash_of};

use super::Candidate;
use super::evaluate::Value;
use super::tester::{Tester, rows_with};
use super::vocabulary::{Column, Entry, MAX_UNKNOWN_ROWS, Operator, ROWS, Tuple, Vocabulary, column};
use crate::induction::expr::{Bank, Expr, Exprs, Head, Polynomial};

/// The most operators and variables in a pattern, and the most patterns cut from one call.
const MAX_PATTERN_COST: u32 = 3;
const MAX_PATTERN_VARIABLES: usize = 5;
const MAX_CUTS: usize = 30;
/// The most equations, and the most weaker conjectures, for one pattern.
const MAX_EQUATIONS: usize = 2;
const MAX_WEAKER: usize = 3;
/// A condition must hold in this many rows to be more than an accident.
const MIN_SUPPORT: u32 = 5;
/// What a conjecture that is no plain equation costs in the search.
const WEAKER: u32 = 3;

/// How far a search goes: the cost of the stored terms, and of the terms made of them.
#[derive(Clone, Copy)]
pub struct Reach {
    pub stored: usize,
    pub total: usize,
    pub conditions: bool,
}

/// A call over variables numbered in the order of their sorts, and its number of operators.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub call: Expr,
    pub cost: u32,
    /// How often the search has put it off.
    pub postponements: u8,
}

/// The patterns that generalise the calls in some formulas.
pub fn patterns(bank: &mut Bank, formulas: &[Expr]) -> Vec<Pattern> {
    let mut found = Vec::new();
    for call in bank.collect(formulas, |expr| bank.is_application(expr)) {
        for (cut, cost) in cuts(bank, call, MAX_PATTERN_COST, &mut Vec::new()) {
            let linear = linearise(bank, cut, &mut 0);
            for form in [linear, cut] {
                let mut variables = bank.variables(&[form]);
                variables.sort_by_key(|&variable| bank.sort(variable));
                let pattern = Pattern { call: bank.renumber(&[form], &variables).0[0], cost, postponements: 0 };
                if (1..=MAX_PATTERN_VARIABLES).contains(&variables.len())
                    && bank.is_application(pattern.call)
                    && !found.contains(&pattern)
                {
                    found.push(pattern);
                }
            }
        }
    }
    found
}

/// The ways to keep the head of an expression and up to `allowance` operators in all, with their
/// costs. Each subexpression that is cut off becomes the variable at its position in `holes`.
fn cuts(bank: &mut Bank, expr: Expr, allowance: u32, holes: &mut Vec<Expr>) -> Vec<(Expr, u32)> {
    let operands: Exprs = bank.operands(expr).collect();
    let own = u32::from(!operands.is_empty());
    let is_kept =
        matches!(bank.head(expr), Head::Call(_) | Head::Select(..) | Head::Construct(_) | Head::Number(_) | Head::Sum);
    if !is_kept || own > allowance {
        return Vec::new();
    }
    let mut partial = vec![(Exprs::new(), own)];
    for operand in operands {
        let position = holes.iter().position(|&hole| hole == operand).unwrap_or_else(|| {
            holes.push(operand);
            holes.len() - 1
        });
        let mut options = vec![(bank.variable(position, bank.variable_sort(operand)), 0)];
        options.extend(cuts(bank, operand, allowance - own, holes));
        let extend = |(args, cost): &(Exprs, u32)| {
            let (args, cost) = (args.clone(), *cost);
            options.iter().map(move |&(arg, extra)| (args.iter().copied().chain([arg]).collect(), cost + extra))
        };
        partial = partial.iter().flat_map(extend).filter(|(_, cost)| *cost <= allowance).take(MAX_CUTS).collect();
    }
    let rebuild = |(args, cost): (Exprs, u32)| {
        let mut args = args.into_iter();
        (bank.map_operands(expr, |_, _| args.next().expect("one for each operand")), cost)
    };
    partial.into_iter().map(rebuild).collect()
}

/// Gives each occurrence of a variable an index of its own.
fn linearise(bank: &mut Bank, expr: Expr, next: &mut usize) -> Expr {
    if bank.is_variable(expr) {
        *next += 1;
        return bank.variable(*next - 1, bank.sort(expr));
    }
    bank.map_operands(expr, |bank, operand| linearise(bank, operand, next))
}

struct Synthesiser<'a> {
    bank: &'a mut Bank,
    tester: &'a mut Tester,
    vocabulary: &'a Vocabulary,
    pattern: Expr,
    target: Column,
    found: Vec<Candidate>,
}

/// The conjectures about a pattern, over the vocabulary of its variables.
pub fn synthesise(
    bank: &mut Bank,
    tester: &mut Tester,
    operators: &[Operator],
    vocabulary: &Vocabulary,
    pattern: Expr,
    reach: Reach,
) -> Vec<Candidate> {
    let target = column(bank, tester, pattern);
    if rows_with(&target, Value::UNKNOWN).count_ones() > MAX_UNKNOWN_ROWS {
        return Vec::new();
    }
    let sort = bank.sort(pattern);
    let mut search = Synthesiser { bank, tester, vocabulary, pattern, target, found: Vec::new() };
    if sort == Sort::BOOL {
        search.by_connectives();
    } else if search.bank.is_number(pattern) {
        search.by_sums();
    }
    if let Some(entry) = vocabulary.find(sort, &target).filter(|_| search.found.is_empty()) {
        search.offer_equal(entry.expr);
    }
    for cost in 0..reach.total {
        for operator in operators.iter().filter(|operator| operator.result == sort && !operator.params.is_empty()) {
            if search.found.is_empty() {
                search.by_operator(operator, cost);
            }
        }
    }
    if search.found.is_empty() {
        search.weaker(reach);
    }
    search.found
}

impl Synthesiser<'_> {
    /// Adds the claim that the facts cannot all hold, if need be for integers from 0 up only.
    fn offer(&mut self, facts: &[Expr], penalty: u32) -> bool {
        let guarded = super::with_needed_guards(self.bank, self.tester, facts);
        guarded.map(|facts| self.found.push(Candidate { facts, penalty })).is_some()
    }

    /// Offers the equation if it is a rule from the pattern, or only permutes it.
    fn offer_equal(&mut self, other: Expr) -> bool {
        let bank = &mut *self.bank;
        let permutes = bank.generalises(self.pattern, other) && bank.generalises(other, self.pattern);
        let exchanges = bank.head(other) == bank.head(self.pattern)
            && bank.size(other) == bank.size(self.pattern)
            && !bank.is_greater(other, self.pattern);
        if other == self.pattern || !(bank.is_greater(self.pattern, other) || permutes || exchanges) {
            return false;
        }
        let equation = bank.equal(self.pattern, other);
        let denial = bank.not(equation);
        self.offer(&[denial], 0)
    }

    /// Tries an operator on all arguments of a total cost, dropping each at its first wrong row.
    fn by_operator(&mut self, operator: &Operator, cost: usize) {
        let vocabulary = self.vocabulary;
        let _ = vocabulary.for_each_tuple(&operator.params, cost, &mut Tuple::new(), &mut |tuple| {
            self.bank.charge(2);
            let mut unknown = 0;
            let agrees = (0..ROWS).all(|row| {
                let value = operator.run(self.bank, self.tester, &vocabulary.row(tuple, row), row);
                let is_unknown = value == Value::UNKNOWN || self.target[row] == Value::UNKNOWN;
                unknown += u32::from(is_unknown);
                value == self.target[row] && !is_unknown || is_unknown && unknown <= MAX_UNKNOWN_ROWS
            });
            if agrees {
                let other = operator.build(self.bank, &vocabulary.exprs(tuple));
                self.offer_equal(other);
            }
            if self.found.len() < MAX_EQUATIONS && !self.bank.is_spent() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
    }

    /// The entries of a kind that are below the pattern in the order, the cheapest first.
    fn simpler<'v>(
        &mut self,
        vocabulary: &'v Vocabulary,
        max_cost: usize,
        keep: impl Fn(&Bank, &Entry) -> bool,
    ) -> Vec<&'v Entry> {
        let entries = vocabulary.entries.iter().take_while(|entry| entry.cost <= max_cost);
        let simpler: Vec<&Entry> =
            entries.filter(|entry| keep(self.bank, entry) && self.bank.is_greater(self.pattern, entry.expr)).collect();
        self.bank.charge(20 * simpler.len() as u64);
        simpler
    }

    fn summands(&mut self, max_cost: usize) -> Vec<(Expr, usize, [i64; ROWS])> {
        let is_summand =
            |bank: &Bank, entry: &Entry| bank.signature.is_numeric(entry.sort) && bank.head(entry.expr) != Head::Sum;
        let entries = self.simpler(self.vocabulary, max_cost, is_summand);
        entries.into_iter().filter_map(|entry| Some((entry.expr, entry.cost, integers(&entry.values)?))).collect()
    }

    /// Seeks a constant plus up to three entries; the last is looked up by what remains.
    fn by_sums(&mut self) {
        let Some(target) = integers(&self.target) else { return };
        let mut summands = vec![(Expr::ZERO, 0, [0; ROWS])];
        summands.extend(self.summands(usize::MAX));
        let shape = |values: &[i64; ROWS]| hash_of(&values.map(|value| value - values[0]));
        let by_shape: Map<u64, usize> =
            summands.iter().enumerate().rev().map(|(index, summand)| (shape(&summand.2), index)).collect();
        let cheap = summands.iter().take_while(|summand| summand.1 <= 1).count();
        let pairs = (0..summands.len())
            .map(|first| (first, 0))
            .chain((1..cheap).flat_map(|first| (1..=first).map(move |second| (first, second))));
        for (first, second) in pairs {
            self.bank.charge(8);
            let rest: [i64; ROWS] =
                std::array::from_fn(|row| target[row] - summands[first].2[row] - summands[second].2[row]);
            let Some(&third) = by_shape.get(&shape(&rest)) else { continue };
            let mut total = Polynomial::constant(rest[0] - summands[third].2[0]);
            [first, second, third]
                .iter()
                .for_each(|&index| total.add_scaled(&self.bank.polynomial(summands[index].0), 1));
            let sum = self.bank.sum(&total);
            if self.offer_equal(sum) || self.bank.is_spent() {
                return;
            }
        }
    }

    /// The formulas that may be conditions, with the rows in which each holds.
    fn conditions(&mut self, max_cost: usize) -> Vec<(Expr, u32)> {
        let vocabulary = self.vocabulary;
        let mut atoms: Exprs = self
            .simpler(vocabulary, max_cost, |_, entry| entry.sort == Sort::BOOL)
            .iter()
            .map(|entry| entry.expr)
            .collect();
        let is_operand = |entry: &&Entry| {
            entry.cost == 0
                || (entry.cost < max_cost && self.bank.is_number(entry.expr) && self.bank.is_application(entry.expr))
        };
        let operands: Vec<&Entry> = vocabulary.entries.iter().filter(is_operand).collect();
        for (position, left) in operands.iter().enumerate() {
            for right in operands[..position].iter().filter(|right| right.sort == left.sort && right.cost == 0) {
                atoms.push(self.bank.equal(left.expr, right.expr));
                if self.bank.is_number(left.expr) {
                    atoms.extend([
                        self.bank.at_most(left.expr, right.expr, 0),
                        self.bank.at_most(right.expr, left.expr, 0),
                    ]);
                }
            }
        }
        let mut conditions: Vec<(Expr, u32)> = Vec::new();
        for atom in atoms {
            let values = column(self.bank, self.tester, atom);
            for (formula, rows) in
                [(atom, rows_with(&values, Value::TRUE)), (self.bank.not(atom), rows_with(&values, Value::FALSE))]
            {
                if rows != 0 && rows != u32::MAX && conditions.iter().all(|other| other.1 != rows) {
                    conditions.push((formula, rows));
                }
            }
        }
        conditions
    }

    /// Seeks a truth value, a condition, or a conjunction or disjunction of two.
    fn by_connectives(&mut self) {
        let (holds, fails) = (rows_with(&self.target, Value::TRUE), rows_with(&self.target, Value::FALSE));
        if (holds == 0 || fails == 0) && self.offer_equal(Expr::from_bool(fails == 0)) {
            return;
        }
        let conditions = self.conditions(2);
        let agrees = |rows: u32| rows & (holds | fails) == holds;
        if conditions.iter().any(|&(condition, rows)| agrees(rows) && self.offer_equal(condition)) {
            return;
        }
        let sufficient: Vec<_> = conditions.iter().filter(|condition| condition.1 & fails == 0).collect();
        let necessary: Vec<_> = conditions.iter().filter(|condition| condition.1 & holds == holds).collect();
        for (head, parts) in [(Head::Or, sufficient), (Head::And, necessary)] {
            for (position, &&(first, rows)) in parts.iter().enumerate() {
                for &&(second, others) in &parts[..position] {
                    if agrees(if head == Head::Or { rows | others } else { rows & others }) && !self.bank.is_spent() {
                        let formula = self.bank.build(head, &[second, first]);
                        if self.offer_equal(formula) {
                            return;
                        }
                    }
                }
            }
        }
    }

    fn weaker(&mut self, reach: Reach) {
        if self.bank.is_number(self.pattern) {
            self.by_bounds();
        }
        if reach.conditions {
            self.by_cases();
        }
    }

    /// Seeks the upper and the lower bound that are met most often.
    fn by_bounds(&mut self) {
        let Some(target) = integers(&self.target) else { return };
        let summands = self.summands(1);
        for sign in [1, -1] {
            let tightness = |(expr, _, values): &(Expr, usize, [i64; ROWS])| {
                let met = (0..ROWS).filter(|&row| values[row] == target[row]).count() as u32;
                (met >= MIN_SUPPORT
                    && *expr != Expr::ZERO
                    && (0..ROWS).all(|row| sign * (values[row] - target[row]) >= 0))
                .then_some((met, *expr))
            };
            if let Some((_, bound)) = summands.iter().rev().filter_map(tightness).max_by_key(|bound| bound.0) {
                let exceeds = self.bank.at_least_zero(self.bank.difference(self.pattern, bound).scaled(sign).plus(-1));
                self.offer(&[exceeds], WEAKER);
            }
        }
    }

    /// Seeks the weakest conditions under which the pattern equals an entry.
    fn by_cases(&mut self) {
        let (sort, conditions) = (self.bank.sort(self.pattern), self.conditions(2));
        let mut values: Vec<(Expr, Column)> = match sort {
            Sort::BOOL => vec![(Expr::TRUE, [Value::TRUE; ROWS]), (Expr::FALSE, [Value::FALSE; ROWS])],
            _ => Vec::new(),
        };
        values.extend(
            self.simpler(self.vocabulary, 3, |_, entry| entry.sort == sort && sort != Sort::BOOL)
                .iter()
                .map(|entry| (entry.expr, entry.values)),
        );
        let mut cases = Vec::new();
        for (value, column) in values {
            let agreeing = (0..ROWS).fold(0u32, |rows, row| rows | u32::from(column[row] == self.target[row]) << row);
            self.bank.charge(conditions.len() as u64 / 4 + 8);
            let sufficient = conditions
                .iter()
                .filter(|condition| condition.1 & !agreeing == 0 && condition.1.count_ones() >= MIN_SUPPORT);
            cases.extend(sufficient.map(|&(condition, rows)| (rows, condition, value)));
        }
        cases.sort_by_key(|case| std::cmp::Reverse(case.0.count_ones()));
        let (mut covered, before) = (0, self.found.len());
        for (rows, condition, value) in cases {
            // A condition that fixes a variable only repeats a case of the definition.
            let is_substitution =
                self.bank.solutions(condition).iter().any(|solution| self.bank.is_variable(solution.0));
            if (rows & !covered).count_ones() > 1
                && !is_substitution
                && self.found.len() < before + MAX_WEAKER
                && !self.bank.is_spent()
            {
                let equation = self.bank.equal(self.pattern, value);
                let denial = self.bank.not(equation);
                covered |= if self.offer(&[denial, condition], WEAKER) { rows } else { 0 };
            }
        }
    }
}

fn integers(values: &Column) -> Option<[i64; ROWS]> {
    (!values.contains(&Value::UNKNOWN)).then(|| values.map(|value| value.as_integer().unwrap_or(0)))
}
