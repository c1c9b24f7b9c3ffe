//! Enumerates the small terms over some variables, one for each behaviour on the tests.
//!
//! The cost of a term is its number of operators with arguments. Two terms with the same values
//! are a conjectured equation; only the first, which has the lowest functions, builds larger terms.

use std::ops::ControlFlow;

use smallvec::SmallVec;
use tertium_terms::{Map, Sort, hash_of};

use super::evaluate::{Value, Values};
use super::tester::{BLOCK_ROWS, PLAIN_BLOCKS, Tester, rows_with};
use crate::induction::expr::{Bank, Expr, Exprs, Function, Head};

pub const ROWS: usize = PLAIN_BLOCKS * BLOCK_ROWS;
/// A term that is unknown in more rows is left out.
pub const MAX_UNKNOWN_ROWS: u32 = ROWS as u32 / 2;
/// The most terms that one enumeration keeps.
const MAX_TERMS: usize = 4000;
/// Operators with more arguments have too many applications.
const MAX_ARITY: usize = 4;

pub type Column = [Value; ROWS];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Plain(Head),
    Successor,
    Add,
}

pub struct Operator {
    pub operation: Operation,
    pub params: Vec<Sort>,
    pub result: Sort,
}

impl Operator {
    #[inline]
    pub fn run(&self, bank: &mut Bank, tester: &mut Tester, args: &[Value], row: usize) -> Value {
        let total = |start| {
            args.iter().try_fold(start, |sum, arg| Some(sum + arg.as_integer()?)).map_or(Value::UNKNOWN, Value::integer)
        };
        match self.operation {
            Operation::Plain(head) => tester.run(bank, head, args, row),
            Operation::Successor => total(1),
            Operation::Add => total(0),
        }
    }

    pub fn build(&self, bank: &mut Bank, args: &[Expr]) -> Expr {
        match self.operation {
            Operation::Plain(head) => bank.build(head, args),
            Operation::Successor => bank.offset(args[0], 1),
            Operation::Add => bank.add(args[0], args[1]),
        }
    }
}

/// The operators for terms about some functions: constructors and arithmetic for the sorts that
/// they mention, then the functions themselves from the lowest up. `arithmetic` holds the
/// definitions and the known meanings that show which arithmetic is in use.
pub fn operators(bank: &Bank, functions: &[Function], arithmetic: &[Expr]) -> Vec<Operator> {
    let signature = &bank.signature;
    let mut sorts: Vec<Sort> = functions
        .iter()
        .flat_map(|&function| signature[function].params.iter().chain([&signature[function].result]))
        .copied()
        .collect();
    sorts.sort_unstable();
    sorts.dedup();
    let adds =
        !bank.collect(arithmetic, |expr| bank.head(expr) == Head::Sum && bank.operands(expr).count() > 1).is_empty();
    let multiplies = !bank.collect(arithmetic, |expr| bank.head(expr) == Head::Product).is_empty();
    let mut operators = Vec::new();
    for &sort in &sorts {
        let mut add = |operation, params| operators.push(Operator { operation, params, result: sort });
        if signature.is_numeric(sort) {
            let is_inspected = |&function: &Function| {
                signature[function].params.contains(&sort) && !signature[function].recursive_calls.is_empty()
            };
            add(Operation::Plain(Head::Number(0)), Vec::new());
            add(Operation::Successor, vec![sort]);
            if adds && functions.iter().any(is_inspected) {
                add(Operation::Add, vec![sort; 2]);
            }
            if multiplies {
                add(Operation::Plain(Head::Product), vec![sort; 2]);
            }
        } else {
            for &constructor in &signature[sort].constructors {
                add(Operation::Plain(Head::Construct(constructor)), signature[constructor].fields.clone());
            }
        }
    }
    let mut functions = functions.to_vec();
    functions.sort_by_key(|&function| signature[function].precedence);
    for function in functions {
        let (params, result) = (signature[function].params.clone(), signature[function].result);
        operators.push(Operator { operation: Operation::Plain(Head::Call(function)), params, result });
    }
    operators.retain(|operator| operator.params.len() <= MAX_ARITY);
    operators
}

pub struct Entry {
    pub expr: Expr,
    pub sort: Sort,
    pub cost: usize,
    pub values: Column,
}

/// The terms over one list of variables.
pub struct Vocabulary {
    pub entries: Vec<Entry>,
    /// The pairs of a term and an earlier one with the same values, if they are being collected.
    pub equations: Option<Vec<(Expr, Expr)>>,
    by_cost: Map<(Sort, usize), Vec<u32>>,
    by_values: Map<u64, u32>,
    /// The cost up to which the enumeration is done.
    complete: usize,
}

pub fn column(bank: &mut Bank, tester: &mut Tester, expr: Expr) -> Column {
    let mut values = [Value::UNKNOWN; ROWS];
    for (block, rows) in values.chunks_exact_mut(BLOCK_ROWS).enumerate() {
        rows.copy_from_slice(&tester.block(bank, expr, block));
    }
    values
}

impl Vocabulary {
    pub fn new(bank: &mut Bank, tester: &mut Tester, operators: &[Operator], variables: &[Expr]) -> Self {
        let mut vocabulary = Self {
            entries: Vec::new(),
            equations: None,
            by_cost: Map::default(),
            by_values: Map::default(),
            complete: 0,
        };
        let mut leaves: Vec<(Expr, Sort)> = variables.iter().map(|&variable| (variable, bank.sort(variable))).collect();
        leaves.extend(
            operators
                .iter()
                .filter(|operator| operator.params.is_empty())
                .map(|operator| (operator.build(bank, &[]), operator.result)),
        );
        for (expr, sort) in leaves {
            vocabulary.insert(Entry { expr, sort, cost: 0, values: column(bank, tester, expr) });
        }
        vocabulary
    }

    fn insert(&mut self, entry: Entry) {
        let index = self.entries.len() as u32;
        self.by_values.entry(hash_of(&(entry.sort, entry.values))).or_insert(index);
        self.by_cost.entry((entry.sort, entry.cost)).or_default().push(index);
        self.entries.push(entry);
    }

    pub fn find(&self, sort: Sort, values: &Column) -> Option<&Entry> {
        self.by_values.get(&hash_of(&(sort, values))).map(|&index| &self.entries[index as usize])
    }

    /// Enumerates up to a cost. A level that the task's ticks cut short stays as it is.
    pub fn grow(&mut self, bank: &mut Bank, tester: &mut Tester, operators: &[Operator], cost: usize) {
        while self.complete < cost && !bank.is_spent() {
            self.complete += 1;
            // Wide constructors would swamp the rest, so they are stored on leaves only.
            let level = self.complete;
            let is_wide = |operator: &Operator| {
                matches!(operator.operation, Operation::Plain(Head::Construct(_))) && operator.params.len() > 2
            };
            for operator in
                operators.iter().filter(|operator| !operator.params.is_empty() && (level == 1 || !is_wide(operator)))
            {
                let mut tuples = Vec::new();
                let _ = self.for_each_tuple(&operator.params, self.complete - 1, &mut SmallVec::new(), &mut |tuple| {
                    tuples.push(Tuple::from_slice(tuple));
                    if tuples.len() < MAX_TERMS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
                for tuple in tuples {
                    if self.entries.len() < MAX_TERMS && !bank.is_spent() {
                        self.consider(bank, tester, operator, &tuple);
                    }
                }
            }
        }
    }

    fn consider(&mut self, bank: &mut Bank, tester: &mut Tester, operator: &Operator, tuple: &[u32]) {
        let values: Column = std::array::from_fn(|row| operator.run(bank, tester, &self.row(tuple, row), row));
        bank.charge(ROWS as u64);
        let known = self.find(operator.result, &values).map(|entry| entry.expr);
        if rows_with(&values, Value::UNKNOWN).count_ones() > MAX_UNKNOWN_ROWS
            || (known.is_some() && self.equations.is_none())
        {
            return;
        }
        let expr = operator.build(bank, &self.exprs(tuple));
        match (known, &mut self.equations) {
            (Some(earlier), Some(equations)) => equations.push((expr, earlier)),
            _ => self.insert(Entry { expr, sort: operator.result, cost: self.complete, values }),
        }
    }

    #[inline]
    pub fn row(&self, tuple: &[u32], row: usize) -> Values {
        tuple.iter().map(|&index| self.entries[index as usize].values[row]).collect()
    }

    pub fn exprs(&self, tuple: &[u32]) -> Exprs {
        tuple.iter().map(|&index| self.entries[index as usize].expr).collect()
    }

    /// Visits each way to extend `tuple` by entries of these sorts whose costs add up to `cost`.
    pub fn for_each_tuple(
        &self,
        sorts: &[Sort],
        cost: usize,
        tuple: &mut Tuple,
        visit: &mut impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((&sort, rest)) = sorts.split_first() else { return visit(tuple) };
        for own in if rest.is_empty() { cost..=cost } else { 0..=cost } {
            for &index in self.by_cost.get(&(sort, own)).map_or(&[][..], Vec::as_slice) {
                tuple.push(index);
                let flow = self.for_each_tuple(rest, cost - own, tuple, visit);
                tuple.pop();
                flow?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// Positions of entries.
pub type Tuple = SmallVec<[u32; MAX_ARITY]>;
