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
        let (mut circuit, sign) = (self.circuit(cx), first[first.len() - 1]);
        match op {
            BvOp::Not => complement(&first),
            BvOp::Neg => circuit.add(&complement(&first), &vec![Lit::FALSE; first.len()], Lit::TRUE),
            BvOp::And => circuit.bitwise(&first, &last, |circuit, a, b| circuit.and(&[a, b])),
            BvOp::Or => circuit.bitwise(&first, &last, |circuit, a, b| circuit.or(&[a, b])),
            BvOp::Xor => circuit.bitwise(&first, &last, Circuit::xor),
            BvOp::Add => circuit.add(&first, &last, Lit::FALSE),
            BvOp::Lshr => circuit.shift_down(&first, &last, Lit::FALSE),
            BvOp::Ashr => circuit.shift_down(&first, &last, sign),
            BvOp::Shl => {
                let reversed: Word = first.into_iter().rev().collect();
                circuit.shift_down(&reversed, &last, Lit::FALSE).into_iter().rev().collect()
            }
            BvOp::Concat => [last, first].concat(),
            BvOp::Extract(high, low) => first[low as usize..=high as usize].to_vec(),
            BvOp::SignExtend(extra) => first.into_iter().chain((0..extra).map(|_| sign)).collect(),
            BvOp::Mul | BvOp::Udiv | BvOp::Urem => {
                self.postponed.push(term);
                self.fresh_word(cx, term)
            }
            BvOp::Ult | BvOp::Slt | BvOp::ToNat | BvOp::FromInt(_) => {
                unreachable!("{op:?} does not map words to a word")
            }
        }
    }

    /// Ties the bits of a postponed term to its circuit. After an interruption, the gates built so
    /// far are found again.
    pub(super) fn blast_postponed(&mut self, cx: &mut Context, term: Term) -> Result<(), Exhausted> {
        let [mut left, mut right] = [0, 1].map(|side| self.blast(cx, cx.store.arg(term, side)));
        let (op, mut result, mut remainder) = (cx.store.op(term), vec![Lit::FALSE; left.len()], Word::new());
        if op == Op::Bv(BvOp::Mul) && cx.store.is_constant(cx.store.arg(term, 1)) {
            std::mem::swap(&mut left, &mut right);
        }
        for row in 0..left.len() {
            let gates = self.gates.len();
            if op == Op::Bv(BvOp::Mul) {
                self.circuit(cx).add_partial_product(&mut result, &right, left[row], row);
            } else {
                let position = left.len() - 1 - row;
                result[position] = self.circuit(cx).divide_step(&mut remainder, left[position], &right);
            }
            if self.gates.len() > gates {
                cx.budget.spend(0)?;
            }
        }
        for (&bit, computed) in self.words[&term].iter().zip(if op == Op::Bv(BvOp::Urem) { remainder } else { result })
        {
            cx.add_clause(&[!bit, computed]);
            cx.add_clause(&[bit, !computed]);
        }
        Ok(())
    }
}
