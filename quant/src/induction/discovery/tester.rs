//! Tests formulas on a fixed table of random inputs.
//!
//! Each variable has one value in each row, and rows come in blocks. The values of an expression in
//! a block are kept, so conjectures that share subexpressions share the work, and a false one
//! usually costs a single block.

use tertium_terms::{Map, Sort, hash_of};

use super::evaluate::{Evaluator, Guess, Treatment, Value, Values};
use crate::induction::expr::{Bank, Callee, Expr, Function, Head};
use crate::induction::translate::{reachable_functions, reaching};

pub const BLOCK_ROWS: usize = 16;
/// The first blocks hold no negative number, so that guarded functions are at home in them.
pub const PLAIN_BLOCKS: usize = 2;
/// The blocks for a single fact, and for several, which fewer rows put to the test.
const SHORT_TEST: usize = 6;
const LONG_TEST: usize = 16;
/// The size of the values in each row of a block.
const ROW_SIZES: [u32; BLOCK_ROWS] = [3, 2, 4, 3, 2, 1, 4, 2, 5, 3, 2, 3, 1, 3, 4, 2];
/// The number of ways in which functions without a definition are guessed.
const WORLDS: usize = 4;
/// A test counts only if this many rows have known values.
const MIN_KNOWN_ROWS: u32 = 8;
/// The kept blocks are dropped at this many.
const MAX_KEPT_BLOCKS: usize = 150_000;
/// How deeply the problem's own functions are nested to make an input.
const MAX_PRODUCER_DEPTH: u32 = 3;

pub type Block = [Value; BLOCK_ROWS];

/// What the tests say of the claim that some facts cannot all hold.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Refuted,
    Passed,
    /// Too little could be evaluated.
    Untested,
}

pub struct Tester {
    pub evaluator: Evaluator,
    blocks: Map<(Expr, u8), Block>,
    /// Functions whose results serve as inputs, since they tend to satisfy the invariants that
    /// conjectures assume.
    producers: Vec<Function>,
    seed: u64,
}

impl Tester {
    pub fn new(bank: &mut Bank, relevant: &[Function], seed: u64) -> Self {
        let is_guessed = |function: Function| {
            let info = &bank.signature[function];
            info.body.is_none() && matches!(info.callee, Callee::Symbol(_))
        };
        let reaches_guess = reaching(bank, is_guessed);
        let treat = |function: Function| {
            let is_uncertain =
                is_guessed(function) || bank.signature[function].body.is_some() && reaches_guess[function.index()];
            Treatment { guess: Guess::Arbitrary, shortcut: None, is_uncertain }
        };
        let evaluator = Evaluator::new(bank.signature.functions().map(treat).collect());
        let produces = |function: &Function| {
            let info = &bank.signature[*function];
            info.body.is_some() && bank.signature[info.result].size.is_some()
        };
        Self { evaluator, blocks: Map::default(), producers: relevant.iter().copied().filter(produces).collect(), seed }
    }

    /// Makes the guesses tamer until the axioms pass their tests, as far as they can.
    pub fn respect(&mut self, bank: &mut Bank, axioms: &[Expr]) {
        for (from, to) in [(Guess::Arbitrary, Guess::Least), (Guess::Least, Guess::Unknown)] {
            for &axiom in axioms {
                let mut guessed = reachable_functions(bank, &[axiom]);
                bank.charge(10 * guessed.len() as u64);
                guessed.retain(|&function| {
                    let info = &bank.signature[function];
                    let is_open =
                        info.body.is_none() && !info.is_builtin() && !(info.is_internal && to == Guess::Unknown);
                    is_open && self.evaluator.treatments[function.index()].guess == from
                });
                let denial = bank.not(axiom);
                if !guessed.is_empty() && (bank.is_spent() || self.test(bank, &[denial]) == Verdict::Refuted) {
                    guessed.iter().for_each(|function| self.evaluator.treatments[function.index()].guess = to);
                    self.blocks.clear();
                    self.evaluator.forget();
                }
            }
        }
    }

    pub fn test(&mut self, bank: &mut Bank, facts: &[Expr]) -> Verdict {
        if self.blocks.len() > MAX_KEPT_BLOCKS {
            self.blocks.clear();
        }
        let mut known_rows = 0;
        for block in 0..if facts.len() > 1 { LONG_TEST } else { SHORT_TEST } {
            // The rows in which all facts so far hold, and those in which none is false.
            let (mut holding, mut possible) = (u32::MAX, (1 << BLOCK_ROWS) - 1);
            for &fact in facts {
                if possible != 0 {
                    let values = self.block(bank, fact, block);
                    holding &= rows_with(&values, Value::TRUE);
                    possible &= !rows_with(&values, Value::FALSE);
                }
            }
            if holding & possible != 0 {
                return Verdict::Refuted;
            }
            known_rows += BLOCK_ROWS as u32 - possible.count_ones();
            if bank.is_spent() {
                return Verdict::Untested;
            }
        }
        if known_rows >= MIN_KNOWN_ROWS { Verdict::Passed } else { Verdict::Untested }
    }

    /// Whether the facts were tested and never held together.
    pub fn passes(&mut self, bank: &mut Bank, facts: &[Expr]) -> bool {
        self.test(bank, facts) == Verdict::Passed
    }

    /// The values of an expression in the rows of a block.
    pub fn block(&mut self, bank: &mut Bank, expr: Expr, block: usize) -> Block {
        bank.charge(4);
        if let Some(number) = bank.as_number(expr) {
            return [Value::integer(number); BLOCK_ROWS];
        }
        // After an overflow an expression may be ill sorted.
        if bank.is_void() {
            return [Value::UNKNOWN; BLOCK_ROWS];
        }
        if let Some(&values) = self.blocks.get(&(expr, block as u8)) {
            return values;
        }
        let values = match bank.head(expr) {
            Head::Var(index, sort) => std::array::from_fn(|row| self.input(bank, index, sort, block, row)),
            head => {
                let columns: smallvec::SmallVec<[Block; 3]> =
                    bank.arg_list(expr).into_iter().map(|arg| self.block(bank, arg, block)).collect();
                std::array::from_fn(|row| {
                    let args: Values = columns.iter().map(|column| column[row]).collect();
                    self.run(bank, head, &args, row)
                })
            }
        };
        bank.charge(15);
        self.blocks.insert((expr, block as u8), values);
        values
    }

    /// The value of an operator in a row.
    #[inline]
    pub fn run(&mut self, bank: &mut Bank, head: Head, args: &[Value], row: usize) -> Value {
        let value = self.evaluator.run(bank, head, args, (row % WORLDS) as u8);
        bank.charge(std::mem::take(&mut self.evaluator.work) + 3);
        value
    }

    fn input(&mut self, bank: &mut Bank, index: u32, sort: Sort, block: usize, row: usize) -> Value {
        // Equal variables are a common corner case, so some rows give all of a sort one value.
        let shares = block >= PLAIN_BLOCKS && row % 8 == 7;
        let mut rng = fastrand::Rng::with_seed(hash_of(&(self.seed, if shares { 0 } else { index }, sort, block, row)));
        let size = ROW_SIZES[row];
        if sort == Sort::INT && block >= PLAIN_BLOCKS && rng.u8(..5) == 0 {
            return Value::integer(-rng.i64(1..=size.into()));
        }
        // So are values of one size over two elements, such as a list and its permutation.
        if block >= PLAIN_BLOCKS && row % 4 == 1 && bank.signature[sort].size.is_some() {
            return self.evaluator.generate_part(bank, sort, &mut rng, [2 + u32::from(row > BLOCK_ROWS / 2), 1], 0);
        }
        let depth = if block > PLAIN_BLOCKS && row.is_multiple_of(2) { MAX_PRODUCER_DEPTH } else { 0 };
        self.produce(bank, sort, &mut rng, [size, depth], row)
    }

    /// A value of a sort, made by up to `depth` nested calls.
    fn produce(
        &mut self,
        bank: &mut Bank,
        sort: Sort,
        rng: &mut fastrand::Rng,
        [size, depth]: [u32; 2],
        row: usize,
    ) -> Value {
        let producers: Vec<Function> = self
            .producers
            .iter()
            .copied()
            .filter(|&function| depth > 0 && bank.signature[function].result == sort)
            .collect();
        if let Some(function) = rng.choice(producers) {
            let mut args = Values::new();
            for param in bank.signature[function].params.clone() {
                // The innermost argument is left small, since it is the one that may break the invariant.
                let sizes = if param == sort {
                    [if depth == 1 { size.min(rng.u32(0..=3)) } else { size }, rng.u32(depth / 2..depth)]
                } else {
                    [size, 0]
                };
                args.push(self.produce(bank, param, rng, sizes, row));
            }
            match self.run(bank, Head::Call(function), &args, row) {
                Value::UNKNOWN => {}
                value => return value,
            }
        }
        let value = self.evaluator.generate(bank, sort, rng, size);
        bank.charge(std::mem::take(&mut self.evaluator.work));
        value
    }
}

/// A bit for each row that has the value.
pub fn rows_with(values: &[Value], wanted: Value) -> u32 {
    values.iter().enumerate().fold(0, |rows, (row, &value)| rows | u32::from(value == wanted) << row)
}
