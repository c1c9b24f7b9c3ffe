//! Gates with constant folding and structural hashing, and the word-level circuits made of them.
//!
//! A word lists its bits from the least significant. Every gate is defined in both directions, so
//! its inputs propagate its output.

use tertium_terms::Map;

use crate::sat::Lit;

pub type Word = Vec<Lit>;

/// Where a circuit's variables and clauses go.
pub trait Sink {
    fn fresh(&mut self) -> Lit;
    fn clause(&mut self, clause: &[Lit]);
}

#[derive(PartialEq, Eq, Hash)]
pub enum Gate {
    And(Box<[Lit]>),
    Xor([Lit; 2]),
    Select([Lit; 3]),
    Majority([Lit; 3]),
}

pub type Gates = Map<Gate, Lit>;

pub struct Circuit<'a, S> {
    pub gates: &'a mut Gates,
    pub sink: &'a mut S,
}

pub fn complement(word: &[Lit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

impl<S: Sink> Circuit<'_, S> {
    fn gate(&mut self, gate: Gate) -> Lit {
        *self.gates.entry(gate).or_insert_with_key(|gate| {
            let out = self.sink.fresh();
            let mut add = |clause: &[Lit]| self.sink.clause(clause);
            match *gate {
                Gate::And(ref inputs) => {
                    inputs.iter().for_each(|&input| add(&[!out, input]));
                    add(&inputs.iter().map(|&input| !input).chain([out]).collect::<Word>());
                }
                Gate::Xor([a, b]) => {
                    [[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]].iter().for_each(|clause| add(clause));
                }
                Gate::Select([test, a, b]) => {
                    let clauses = [[!test, !a, out], [!test, a, !out], [test, !b, out], [test, b, !out]];
                    clauses.iter().for_each(|clause| add(clause));
                }
                Gate::Majority([a, b, c]) => {
                    for (first, second) in [(a, b), (a, c), (b, c)] {
                        add(&[!first, !second, out]);
                        add(&[first, second, !out]);
                    }
                }
            }
            out
        })
    }

    pub fn and(&mut self, inputs: &[Lit]) -> Lit {
        let mut inputs: Word = inputs.iter().copied().filter(|&input| input != Lit::TRUE).collect();
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if inputs[0] == Lit::FALSE || inputs.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.gate(Gate::And(inputs.into())),
        }
    }

    pub fn or(&mut self, inputs: &[Lit]) -> Lit {
        !self.and(&complement(inputs))
    }

    pub fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        let (low, high) = (Lit::positive(left.var().min(right.var())), Lit::positive(left.var().max(right.var())));
        let output = match low {
            _ if low == high => Lit::FALSE,
            Lit::TRUE => !high,
            _ => self.gate(Gate::Xor([low, high])),
        };
        output.signed(left.is_positive() == right.is_positive())
    }

    fn select(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (test, then, otherwise) {
            _ if !test.is_positive() => self.select(!test, otherwise, then),
            _ if test == Lit::TRUE || then == otherwise => then,
            (_, Lit::TRUE, _) => self.or(&[test, otherwise]),
            (_, Lit::FALSE, _) => self.and(&[!test, otherwise]),
            (_, _, Lit::TRUE) => self.or(&[!test, then]),
            (_, _, Lit::FALSE) => self.and(&[test, then]),
            _ => self.gate(Gate::Select([test, then, otherwise])),
        }
    }

    fn majority(&mut self, mut inputs: [Lit; 3]) -> Lit {
        inputs.sort_unstable();
        match inputs {
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [Lit::TRUE, b, c] => self.or(&[b, c]),
            [Lit::FALSE, b, c] => self.and(&[b, c]),
            _ => self.gate(Gate::Majority(inputs)),
        }
    }

    pub fn bitwise(&mut self, left: &[Lit], right: &[Lit], gate: impl Fn(&mut Self, Lit, Lit) -> Lit) -> Word {
        left.iter().zip(right).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn equal(&mut self, left: &[Lit], right: &[Lit]) -> Lit {
        let differences = self.bitwise(left, right, Self::xor);
        !self.or(&differences)
    }

    /// Unsigned `<`: there is a carry out of `right + !left`.
    pub fn less(&mut self, left: &[Lit], right: &[Lit]) -> Lit {
        left.iter().zip(right).fold(Lit::FALSE, |carry, (&a, &b)| self.majority([!a, b, carry]))
    }

    pub fn add(&mut self, left: &[Lit], right: &[Lit], mut carry: Lit) -> Word {
        let mut sum = Word::with_capacity(left.len());
        for (&a, &b) in left.iter().zip(right) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            if sum.len() < left.len() {
                carry = self.majority([a, b, carry]);
            }
        }
        sum
    }

    /// Adds `multiplicand · 2^position` to `sum` if `bit` is set: one row of a multiplier.
    pub fn add_partial_product(&mut self, sum: &mut [Lit], multiplicand: &[Lit], bit: Lit, position: usize) {
        if bit != Lit::FALSE {
            let row: Word = multiplicand[..sum.len() - position].iter().map(|&other| self.and(&[bit, other])).collect();
            let total = self.add(&sum[position..], &row, Lit::FALSE);
            sum[position..].copy_from_slice(&total);
        }
    }

    /// One step of long division: takes the next bit of the dividend into `remainder`, and returns
    /// the next bit of the quotient. A zero divisor gives SMT-LIB's results.
    pub fn divide_step(&mut self, remainder: &mut Word, next: Lit, divisor: &[Lit]) -> Lit {
        remainder.insert(0, next);
        let (low, high) = divisor.split_at(remainder.len());
        let mut obstacles = high.to_vec();
        obstacles.push(self.less(remainder, low));
        let fits = !self.or(&obstacles);
        let reduced = self.add(remainder, &complement(low), Lit::TRUE);
        *remainder = self.bitwise(&reduced, remainder, |circuit, a, b| circuit.select(fits, a, b));
        fits
    }

    /// One stage of a shifter: if `test` holds, moves the bits down by `distance` and fills with `fill`.
    pub fn shift_down(&mut self, word: &[Lit], test: Lit, distance: usize, fill: Lit) -> Word {
        let source = |position: usize| word.get(position + distance).copied().unwrap_or(fill);
        (0..word.len()).map(|position| self.select(test, source(position), word[position])).collect()
    }
}
