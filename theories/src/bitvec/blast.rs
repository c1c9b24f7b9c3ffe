//! From terms to words of literals.

use num_bigint::BigInt;
use tertium_terms::{BvOp, Exhausted, Op, Term, deep};

use super::BitVec;
use super::circuit::{Circuit, Sink, Word, complement};
use crate::Context;
use crate::sat::Lit;

const TICKS_PER_CLAUSE: u64 = 8;

impl Sink for Context<'_> {
    fn fresh(&mut self) -> Lit {
        self.new_literal()
    }

    fn clause(&mut self, clause: &[Lit]) {
        self.budget.charge(TICKS_PER_CLAUSE);
        self.add_clause(clause);
    }
}

impl BitVec {
    pub(super) fn circuit<'a, S>(&'a mut self, sink: &'a mut S) -> Circuit<'a, S> {
        Circuit { gates: &mut self.gates, sink }
    }

    /// The literal of a comparison or an equation.
    pub(super) fn blast_atom(&mut self, cx: &mut Context, atom: Term) -> Lit {
        let [mut left, mut right] = [0, 1].map(|side| self.blast(cx, cx.store.arg(atom, side)));
        let op = cx.store.op(atom);
        if op == Op::Bv(BvOp::Slt) {
            // With the sign bits flipped, the signed order is the unsigned one.
            [&mut left, &mut right].into_iter().flat_map(|word| word.last_mut()).for_each(|sign| *sign = !*sign);
        }
        if op == Op::Eq { self.circuit(cx).equal(&left, &right) } else { self.circuit(cx).less(&left, &right) }
    }

    pub(super) fn blast(&mut self, cx: &mut Context, term: Term) -> Word {
        if let Some(word) = self.words.get(&term) {
            return word.clone();
        }
        let word = match cx.store.op(term) {
            Op::BitVec(width, _) => {
                let value = cx.store.number(term).expect("a literal has a value").to_bigint();
                (0..width).map(|position| Lit::TRUE.signed(value.bit(position.into()))).collect()
            }
            Op::Bv(op) => deep(|| self.blast_operation(cx, op, term)),
            _ => self.fresh_word(cx, term),
        };
        cx.budget.charge(word.len() as u64);
        self.words.insert(term, word.clone());
        word
    }

    /// Unconstrained bits. Their first phases spell a small number that differs from word to word,
    /// which spares theory combination most of its guesses.
    fn fresh_word(&mut self, cx: &mut Context, term: Term) -> Word {
        let width = cx.store.bit_width(cx.store.sort(term)).expect("the term is a bit-vector");
        let first_value = BigInt::from(self.fresh_words);
        self.fresh_words += 1;
        (0..width).map(|position| cx.new_literal().signed(!first_value.bit(position.into()))).collect()
    }

    fn blast_operation(&mut self, cx: &mut Context, op: BvOp, term: Term) -> Word {
        if let BvOp::FromInt(_) = op {
            self.conversions.push(term);
            return self.fresh_word(cx, term);
        }
        let args = cx.store.arg_list(term);
        let (first, last) = (self.blast(cx, args[0]), self.blast(cx, args[args.len() - 1]));
        if cx.budget.is_stopped() {
            cx.state.encoder.has_abandoned = true;
            return self.fresh_word(cx, term);
        }
        let (mut circuit, sign) = (self.circuit(cx), first[first.len() - 1]);
        match op {
            BvOp::Not => complement(&first),
            BvOp::Neg => circuit.add(&complement(&first), &vec![Lit::FALSE; first.len()], Lit::TRUE),
            BvOp::And => circuit.bitwise(&first, &last, |circuit, a, b| circuit.and(&[a, b])),
            BvOp::Or => circuit.bitwise(&first, &last, |circuit, a, b| circuit.or(&[a, b])),
            BvOp::Xor => circuit.bitwise(&first, &last, Circuit::xor),
            BvOp::Add => circuit.add(&first, &last, Lit::FALSE),
            BvOp::Concat => [last, first].concat(),
            BvOp::Extract(high, low) => first[low as usize..=high as usize].to_vec(),
            BvOp::SignExtend(extra) => first.into_iter().chain((0..extra).map(|_| sign)).collect(),
            BvOp::Mul | BvOp::Udiv | BvOp::Urem | BvOp::Shl | BvOp::Lshr | BvOp::Ashr => {
                self.costly.push((op, term));
                self.fresh_word(cx, term)
            }
            BvOp::Ult | BvOp::Slt | BvOp::ToNat | BvOp::FromInt(_) => {
                unreachable!("{op:?} does not map words to a word")
            }
        }
    }

    /// Ties the bits of a costly operation to its circuit.
    pub(super) fn blast_costly(&mut self, cx: &mut Context, op: BvOp, term: Term) -> Result<(), Exhausted> {
        let [left, right] = [0, 1].map(|side| self.blast(cx, cx.store.arg(term, side)));
        let reversed = |word: Word| word.into_iter().rev().collect::<Word>();
        let computed = match op {
            BvOp::Mul if cx.store.is_constant(cx.store.arg(term, 1)) => self.multiply(cx, &right, &left)?,
            BvOp::Mul => self.multiply(cx, &left, &right)?,
            BvOp::Udiv => self.divide(cx, &left, &right)?.0,
            BvOp::Urem => self.divide(cx, &left, &right)?.1,
            BvOp::Shl => reversed(self.shift_down(cx, reversed(left), &right, Lit::FALSE)?),
            BvOp::Lshr => self.shift_down(cx, left, &right, Lit::FALSE)?,
            _ => self.shift_down(cx, left.clone(), &right, left[left.len() - 1])?,
        };
        for (&bit, computed) in self.words[&term].iter().zip(computed) {
            cx.add_clause(&[!bit, computed]);
            cx.add_clause(&[bit, !computed]);
        }
        Ok(())
    }

    /// Builds one row of a large circuit. Only a row with new gates can be the last before an
    /// interruption, so the next attempt finds the earlier rows again and gets further.
    fn row<'c, T>(
        &mut self,
        cx: &mut Context<'c>,
        build: impl FnOnce(&mut Circuit<Context<'c>>) -> T,
    ) -> Result<T, Exhausted> {
        let gates = self.gates.len();
        let row = build(&mut self.circuit(cx));
        if self.gates.len() > gates {
            cx.budget.spend(0)?;
        }
        Ok(row)
    }

    fn multiply(&mut self, cx: &mut Context, left: &[Lit], right: &[Lit]) -> Result<Word, Exhausted> {
        let mut product = vec![Lit::FALSE; left.len()];
        for (position, &bit) in left.iter().enumerate() {
            self.row(cx, |circuit| circuit.add_partial_product(&mut product, right, bit, position))?;
        }
        Ok(product)
    }

    /// The quotient and the remainder.
    fn divide(&mut self, cx: &mut Context, dividend: &[Lit], divisor: &[Lit]) -> Result<(Word, Word), Exhausted> {
        let (mut quotient, mut remainder) = (dividend.to_vec(), Word::new());
        for bit in quotient.iter_mut().rev() {
            *bit = self.row(cx, |circuit| circuit.divide_step(&mut remainder, *bit, divisor))?;
        }
        Ok((quotient, remainder))
    }

    fn shift_down(&mut self, cx: &mut Context, mut word: Word, amount: &[Lit], fill: Lit) -> Result<Word, Exhausted> {
        let (near, far) = amount.split_at(word.len().next_power_of_two().trailing_zeros() as usize);
        for (stage, &test) in near.iter().enumerate() {
            word = self.row(cx, |circuit| circuit.shift_down(&word, test, 1 << stage, fill))?;
        }
        let is_too_far = self.circuit(cx).or(far);
        self.row(cx, |circuit| circuit.shift_down(&word, is_too_far, word.len(), fill))
    }
}
