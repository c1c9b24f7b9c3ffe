//! Runs expressions on concrete values, to weed out false conjectures.
//!
//! Nothing is proved by it, so it may approximate: functions without a definition get made-up
//! values, quantifiers are tried on a few points, and whatever takes too long is unknown.

use smallvec::SmallVec;
use tertium_terms::{Constructor, IdTable, Op, Sort, deep, hash_of};

use crate::induction::expr::{Bank, Callee, Expr, Function, Head, Kind};

/// The calls that one evaluation may make.
const FUEL: u32 = 400;
/// The number of remembered calls, a power of two.
const MEMO_SLOTS: usize = 1 << 13;
/// Calls with more arguments are not remembered.
const MAX_MEMO_ARITY: usize = 4;
/// The points at which a quantified formula is tried.
const QUANTIFIER_POINTS: u64 = 9;
/// The size of a made-up value.
const MADE_UP_SIZE: u32 = 3;
/// Generation gives up below this many constructors, as in a codatatype without finite values.
const MAX_GENERATION_DEPTH: u32 = 24;

/// A small integer, a truth value as 0 or 1, a numbered element, a constructor term, or unknown.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Value(u32);

pub type Values = SmallVec<[Value; 8]>;

impl Value {
    pub const UNKNOWN: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const TRUE: Self = Self(3);

    pub fn integer(number: i64) -> Self {
        if number.unsigned_abs() < 1 << 30 { Self((number << 1 | 1) as u32) } else { Self::UNKNOWN }
    }

    pub fn as_integer(self) -> Option<i64> {
        (self.0 & 1 == 1).then(|| (self.0 as i32 >> 1).into())
    }

    fn truth(holds: bool) -> Self {
        Self::integer(holds.into())
    }

    fn cell(self) -> usize {
        (self.0 as usize >> 1) - 1
    }
}

/// What a function without a definition returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    /// Anything, differently in each world.
    Arbitrary,
    /// False, zero or the smallest value.
    Least,
    Unknown,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Call {
    /// One more than the function's index, and the world in the lowest byte.
    function: u32,
    args: [Value; MAX_MEMO_ARITY],
}

/// How the evaluator treats one function.
#[derive(Clone, Copy)]
pub struct Treatment {
    pub guess: Guess,
    /// A quicker body.
    pub shortcut: Option<Expr>,
    /// Whether its values rest on guesses.
    pub is_uncertain: bool,
}

pub struct Evaluator {
    /// By function.
    pub treatments: Vec<Treatment>,
    pub work: u64,
    /// Each constructor term with the position of its first field.
    cells: Vec<(Constructor, u32)>,
    fields: Vec<Value>,
    interned: IdTable<Value>,
    memo: Vec<(Call, Value)>,
    /// The arguments of the calls in progress.
    stack: Vec<Value>,
    fuel: u32,
    world: u8,
}

impl Evaluator {
    pub fn new(treatments: Vec<Treatment>) -> Self {
        let (cells, fields, stack) = (Vec::new(), Vec::new(), Vec::new());
        let memo = vec![Default::default(); MEMO_SLOTS];
        Self { treatments, work: 0, cells, fields, interned: IdTable::default(), memo, stack, fuel: 0, world: 0 }
    }

    /// Forgets the results of calls, after a change of treatments.
    pub fn forget(&mut self) {
        self.memo.fill(Default::default());
        self.work += MEMO_SLOTS as u64 / 4;
    }

    /// The number of constructor terms made so far.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The value of an operator, with the guesses of one world.
    pub fn run(&mut self, bank: &Bank, head: Head, args: &[Value], world: u8) -> Value {
        (self.fuel, self.world) = (FUEL, world);
        self.apply(bank, head, args)
    }

    fn evaluate(&mut self, bank: &Bank, mut expr: Expr, frame: usize) -> Value {
        loop {
            self.work += 1;
            match bank.head(expr) {
                Head::Var(index, _) => return self.stack[frame + index as usize],
                Head::Ite => match self.evaluate(bank, bank.arg(expr, 0), frame) {
                    Value::UNKNOWN => return Value::UNKNOWN,
                    condition => expr = bank.arg(expr, if condition == Value::TRUE { 1 } else { 2 }),
                },
                head @ (Head::And | Head::Or) => {
                    let parts = bank.operands(expr).map(|part| self.evaluate(bank, part, frame));
                    return junction(head, parts);
                }
                head => {
                    return match *bank.args(expr) {
                        [] => self.apply(bank, head, &[]),
                        [only] => {
                            let only = self.evaluate(bank, only, frame);
                            self.apply(bank, head, &[only])
                        }
                        [first, second] => {
                            let pair = [self.evaluate(bank, first, frame), self.evaluate(bank, second, frame)];
                            self.apply(bank, head, &pair)
                        }
                        ref args => {
                            let args: Values = args.iter().map(|&arg| self.evaluate(bank, arg, frame)).collect();
                            self.apply(bank, head, &args)
                        }
                    };
                }
            }
        }
    }

    fn apply(&mut self, bank: &Bank, head: Head, args: &[Value]) -> Value {
        let number = |index: usize| args[index].as_integer().unwrap_or(0);
        match head {
            Head::And | Head::Or => junction(head, args.iter().copied()),
            Head::Ite if args[0] != Value::UNKNOWN => args[if args[0] == Value::TRUE { 1 } else { 2 }],
            Head::Var(..) | Head::Ite => Value::UNKNOWN,
            _ if args.contains(&Value::UNKNOWN) => Value::UNKNOWN,
            Head::Bool(value) => Value::truth(value),
            Head::Number(value) => Value::integer(value.into()),
            Head::Construct(constructor) => self.construct(constructor, args),
            Head::Select(constructor, field) => self.select(bank, constructor, field as usize, args[0]),
            Head::Test(constructor) => Value::truth(self.cells[args[0].cell()].0 == constructor),
            Head::Call(function) => self.call(bank, function, args),
            Head::Not => Value::truth(args[0] == Value::FALSE),
            Head::Equal => Value::truth(args[0] == args[1]),
            Head::Sum => Value::integer(
                (1..args.len()).step_by(2).fold(number(0), |sum, at| sum.saturating_add(number(at) * number(at + 1))),
            ),
            Head::Product => {
                Value::integer((0..args.len()).fold(1, |product: i64, at| product.saturating_mul(number(at))))
            }
            Head::AtLeastZero => Value::truth(number(0) >= 0),
            Head::IsZero => Value::truth(number(0) == 0),
        }
    }

    fn construct(&mut self, constructor: Constructor, args: &[Value]) -> Value {
        self.work += 3;
        let hash = mix(constructor.index() as u32, args).into();
        let is_same = |value: Value| {
            let (other, first) = self.cells[value.cell()];
            other == constructor && self.fields[first as usize..].iter().zip(args).all(|(field, arg)| field == arg)
        };
        if let Some(value) = self.interned.find(hash, is_same) {
            return value;
        }
        // A new cell mostly costs a cache miss, which grows likelier with the table.
        self.work += 4 + (self.cells.len() as u64 >> 14).min(12);
        self.cells.push((constructor, self.fields.len() as u32));
        self.fields.extend_from_slice(args);
        let value = Value((self.cells.len() as u32) << 1);
        self.interned.insert(hash, value);
        value
    }

    fn select(&mut self, bank: &Bank, constructor: Constructor, field: usize, value: Value) -> Value {
        match value.as_integer() {
            Some(number @ 1..) => return Value::integer(number - 1),
            None if self.cells[value.cell()].0 == constructor => {
                return self.fields[self.cells[value.cell()].1 as usize + field];
            }
            _ => {}
        }
        let mut rng = fastrand::Rng::with_seed(hash_of(&(constructor, field, value)));
        self.generate(bank, bank.signature[constructor].fields[field], &mut rng, MADE_UP_SIZE)
    }

    fn call(&mut self, bank: &Bank, function: Function, args: &[Value]) -> Value {
        let (info, treatment) = (&bank.signature[function], self.treatments[function.index()]);
        if info.body.is_none() && info.quantified.is_none() {
            return self.guess(bank, function, args);
        }
        self.work += 2;
        let world = if treatment.is_uncertain { self.world } else { 0 };
        let mut call = Call { function: (function.index() as u32 + 1) << 8 | u32::from(world), ..Call::default() };
        call.args.iter_mut().zip(args).for_each(|(slot, &arg)| *slot = arg);
        let slot = mix(call.function, args) as usize % MEMO_SLOTS;
        if self.memo[slot].0 == call {
            return self.memo[slot].1;
        }
        if self.fuel == 0 {
            return Value::UNKNOWN;
        }
        let (is_outermost, frame) = (self.fuel == FUEL, self.stack.len());
        self.fuel -= 1;
        self.stack.extend_from_slice(args);
        let result = deep(|| match (treatment.shortcut.or(info.body), info.quantified) {
            (Some(body), _) => self.evaluate(bank, body, frame),
            (None, formula) => formula.map_or(Value::UNKNOWN, |formula| self.sample_quantifier(bank, formula, frame)),
        });
        self.stack.truncate(frame);
        if args.len() <= MAX_MEMO_ARITY && (result != Value::UNKNOWN || is_outermost) {
            self.memo[slot] = (call, result);
        }
        result
    }

    fn sample_quantifier(&mut self, bank: &Bank, formula: Expr, frame: usize) -> Value {
        let arity = self.stack.len() - frame;
        self.stack.resize(frame + bank.unused_index(&[formula]).max(arity), Value::UNKNOWN);
        let mut bound = bank.variables(&[formula]);
        bound.retain(|&variable| bank.variable_index(variable) >= Some(arity));
        let instance = |point: u64| {
            let mut rng = fastrand::Rng::with_seed(point);
            for &variable in &bound {
                self.stack[frame + bank.variable_index(variable).expect("a variable")] =
                    match bank.is_number(variable) && bound.len() == 1 {
                        true => Value::integer(point as i64),
                        false => self.generate(bank, bank.sort(variable), &mut rng, MADE_UP_SIZE),
                    };
            }
            self.evaluate(bank, formula, frame)
        };
        junction(Head::And, (0..QUANTIFIER_POINTS).map(instance))
    }

    fn guess(&mut self, bank: &Bank, function: Function, args: &[Value]) -> Value {
        let info = &bank.signature[function];
        if let Callee::Builtin(op) = info.callee {
            let operands = || Some((args[0].as_integer()?, args[1].as_integer()?));
            let result = match op {
                Op::IntDiv => operands().and_then(|(dividend, divisor)| dividend.checked_div_euclid(divisor)),
                Op::Mod => operands().and_then(|(dividend, divisor)| dividend.checked_rem_euclid(divisor)),
                _ => None,
            };
            return result.map_or(Value::UNKNOWN, Value::integer);
        }
        let mut rng = fastrand::Rng::with_seed(hash_of(&(function, args, self.world)));
        match self.treatments[function.index()].guess {
            Guess::Arbitrary if info.result == Sort::INT => Value::integer(rng.i64(-2..=MADE_UP_SIZE.into())),
            Guess::Arbitrary => self.generate(bank, info.result, &mut rng, MADE_UP_SIZE),
            Guess::Least if bank.signature[info.result].constructors.is_empty() => Value::FALSE,
            Guess::Least => self.generate(bank, info.result, &mut fastrand::Rng::with_seed(0), 0),
            Guess::Unknown => Value::UNKNOWN,
        }
    }

    /// A random value with at most `size` recursive constructors, and numbers from 0 to `size`.
    pub fn generate(&mut self, bank: &Bank, sort: Sort, rng: &mut fastrand::Rng, size: u32) -> Value {
        let spine = rng.u32(0..=size).max(rng.u32(0..=size) * rng.u32(0..=1));
        self.generate_part(bank, sort, rng, [spine, size], 0)
    }

    /// A random value with `spine` recursive constructors, and parts of up to `size`.
    pub fn generate_part(
        &mut self,
        bank: &Bank,
        sort: Sort,
        rng: &mut fastrand::Rng,
        [spine, size]: [u32; 2],
        depth: u32,
    ) -> Value {
        self.work += 4;
        let info = &bank.signature[sort];
        match info.kind {
            Kind::Bool => return Value::truth(rng.bool()),
            Kind::Integer | Kind::Natural | Kind::Opaque => return Value::integer(rng.u32(0..=size).into()),
            _ if depth > MAX_GENERATION_DEPTH => return Value::UNKNOWN,
            Kind::Inductive | Kind::Coinductive => {}
        }
        let branching = |constructor: Constructor| {
            let fields = &bank.signature[constructor];
            fields.recursive_fields.len().max(fields.fields.iter().filter(|&&field| field == sort).count())
        };
        let least = info.constructors.iter().map(|&constructor| branching(constructor)).min().unwrap_or(0);
        let fits = |constructor: &Constructor| {
            if spine == 0 { branching(*constructor) == least } else { branching(*constructor) > 0 }
        };
        let fitting: SmallVec<[Constructor; 8]> = info.constructors.iter().copied().filter(fits).collect();
        let choices = if fitting.is_empty() { &info.constructors[..] } else { &fitting[..] };
        let constructor = choices[rng.usize(..choices.len())];
        let (mut left, mut takers, mut args) = (spine.saturating_sub(1), branching(constructor), Values::new());
        let described = &bank.signature[constructor];
        for (position, &field) in described.fields.iter().enumerate() {
            let sizes = if field == sort || described.recursive_fields.contains(&position) {
                takers = takers.saturating_sub(1);
                let share = if takers == 0 { left } else { rng.u32(0..=left) };
                left -= share;
                [share, size]
            } else if bank.signature[field].constructors.is_empty() || bank.signature.is_natural(field) {
                [0, size]
            } else {
                let inner = if info.size.is_some() { size.div_ceil(2) } else { size };
                [rng.u32(0..=inner), inner]
            };
            args.push(self.generate_part(bank, field, rng, sizes, depth + 1));
            if args[position] == Value::UNKNOWN {
                return Value::UNKNOWN;
            }
        }
        self.construct(constructor, &args)
    }
}

/// A hash of small numbers in which all bits are well mixed.
#[inline]
fn mix(head: u32, args: &[Value]) -> u32 {
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let step = |hash: u64, word: u32| (hash.rotate_left(29) ^ u64::from(word)).wrapping_mul(MULTIPLIER);
    (args.iter().fold(step(0, head), |hash, arg| step(hash, arg.0)) >> 32) as u32
}

/// A conjunction or disjunction that stops at the first value that decides it.
fn junction(head: Head, parts: impl Iterator<Item = Value>) -> Value {
    let (absorbing, mut result) = (Value::truth(head == Head::Or), Value::truth(head == Head::And));
    for part in parts {
        if part == absorbing {
            return absorbing;
        }
        if part == Value::UNKNOWN {
            result = Value::UNKNOWN;
        }
    }
    result
}
