//! Bit-vectors, by bit-blasting into the SAT solver. Complete, except for conversions of very wide words.
//!
//! Cheap operators become circuits when they are registered. Three things wait for a full
//! assignment, since many problems are decided without them: multipliers, dividers and shifters,
//! which are built once their values are wrong; the equalities of the e-graph, likewise; and the
//! bit-level meaning of the conversions to and from integers.

mod blast;
mod circuit;
mod conversion;

use num_bigint::BigInt;
use tertium_terms::{BvOp, Map, Op, Rational, Set, Statistics, Store, Term};

use crate::sat::{Lit, Search};
use crate::theory::{Effort, TheorySolver};
use crate::{Antecedent, Context, Step};
use circuit::{Gates, Word};

const TICKS_PER_VALUE: u64 = 30;
/// Circuits alone are complete, so the clauses of congruence are kept linear in number.
const CONGRUENCES_PER_OPERATION: usize = 4;
/// The definition of a conversion takes space quadratic in its width, so a wider one gets none.
const WIDEST_CONVERSION: u32 = 2048;

/// The solver for bit-vectors.
#[derive(Default)]
pub struct BitVec {
    words: Map<Term, Word>,
    gates: Gates,
    fresh_words: u64,
    /// Products, quotients, remainders and shifts. Their bits are unconstrained until a value is wrong.
    costly: Vec<(BvOp, Term)>,
    /// The pairs of them that have a clause of congruence.
    congruent: Set<(Term, Term)>,
    /// `ToNat` and `FromInt` terms that are not defined yet.
    conversions: Vec<Term>,
    has_undefined_conversion: bool,
    /// The arguments of `ToNat`.
    converted: Set<Term>,
    /// Equations and unsigned comparisons that arithmetic has not been told of.
    unlinked: Vec<Term>,
    /// The merges of this branch, and their number when each level opened.
    equalities: Vec<(Term, Term, Antecedent)>,
    levels: Vec<usize>,
}

impl BitVec {
    fn word_value(&self, search: &Search, term: Term) -> Option<BigInt> {
        let mut value = BigInt::ZERO;
        for (position, &bit) in self.words.get(&term)?.iter().enumerate() {
            value.set_bit(position as u64, search.is_true(bit));
        }
        Some(value)
    }

    /// Adds a clause for each merge whose sides have different bits.
    fn enforce_equalities(&mut self, cx: &mut Context) {
        cx.budget.charge(TICKS_PER_VALUE * self.equalities.len() as u64);
        for position in 0..self.equalities.len() {
            let (left, right, because) = self.equalities[position];
            let (left, right) = (self.blast(cx, left), self.blast(cx, right));
            if left.iter().zip(&right).any(|(&a, &b)| cx.value(a) != cx.value(b)) {
                let mut clause: Vec<Lit> = cx.explain(&[because]).into_iter().map(|premise| !premise).collect();
                clause.push(self.circuit(cx).equal(&left, &right));
                cx.add_clause(&clause);
            }
        }
    }

    /// Tells arithmetic of the atoms between words whose values it knows.
    fn link_atoms(&mut self, cx: &mut Context) {
        if self.converted.is_empty() {
            return;
        }
        cx.budget.charge(2 * self.unlinked.len() as u64);
        self.unlinked.retain(|&atom| {
            let is_known = |side: &Term| self.converted.contains(side) || cx.store.is_constant(*side);
            let is_linked = cx.store.args(atom).iter().all(is_known);
            if is_linked {
                let link = conversion::same_order(cx.store, atom);
                cx.add_axiom(link);
            }
            !is_linked
        });
    }

    /// The literals that are the values of a costly operation's arguments, and of the operation.
    fn operand_values(&self, cx: &mut Context, term: Term) -> [Term; 3] {
        cx.budget.charge(4 * TICKS_PER_VALUE + self.words[&term].len() as u64);
        [cx.store.arg(term, 0), cx.store.arg(term, 1), term].map(|part| {
            let value = self.word_value(cx.search(), part).expect("the term is blasted");
            cx.store.bitvec(self.words[&part].len() as u32, &value)
        })
    }

    /// Builds the circuit of each costly operation whose value is wrong. Before that, two with equal
    /// arguments are made to agree, which their circuits would take very long to show.
    fn enforce_operations(&mut self, cx: &mut Context) -> Step {
        let mut points: Map<(BvOp, Term, Term), Term> = Map::default();
        let (mut wrong, mut is_congruent) = (Vec::new(), true);
        for position in 0..self.costly.len() {
            let (op, term) = self.costly[position];
            let [left, right, actual] = self.operand_values(cx, term);
            if cx.store.fold_bitvec(op, &[left, right]) != Some(actual) {
                wrong.push((op, term));
            }
            let other = points.insert((op, left, right), term);
            if let Some(other) = other.filter(|_| self.congruent.len() < CONGRUENCES_PER_OPERATION * self.costly.len())
                && self.congruent.insert((other, term))
            {
                self.add_congruence(cx, [other, term]);
                is_congruent = false;
            }
        }
        if is_congruent {
            wrong.into_iter().try_for_each(|(op, term)| self.blast_costly(cx, op, term))?;
        }
        Ok(())
    }

    fn add_congruence(&mut self, cx: &mut Context, terms: [Term; 2]) {
        let [lefts, rights] = [0, 1].map(|side| terms.map(|term| cx.store.arg(term, side)));
        let [left, right, result] = [lefts, rights, terms].map(|pair| {
            let [first, second] = pair.map(|part| self.blast(cx, part));
            self.circuit(cx).equal(&first, &second)
        });
        cx.add_clause(&[!left, !right, result]);
    }
}

impl TheorySolver for BitVec {
    fn register_atom(&mut self, cx: &mut Context, atom: Term, lit: Lit) {
        let output = self.blast_atom(cx, atom);
        cx.add_clause(&[!lit, output]);
        cx.add_clause(&[lit, !output]);
        self.unlinked.extend((cx.store.op(atom) != Op::Bv(BvOp::Slt)).then_some(atom));
    }

    fn register_term(&mut self, cx: &mut Context, term: Term) {
        if cx.store.op(term) == Op::Bv(BvOp::ToNat) {
            let facts = conversion::word_level_facts(cx.store, term);
            cx.add_axiom(facts);
            self.conversions.push(term);
            self.converted.insert(cx.store.arg(term, 0));
            cx.intern(term);
        } else {
            self.blast(cx, term);
        }
    }

    fn assert_literal(&mut self, _: &mut Context, _: Lit) -> Step {
        Ok(())
    }

    fn assert_equal(&mut self, _: &mut Context, left: Term, right: Term, because: Antecedent) -> Step {
        self.equalities.push((left, right, because));
        Ok(())
    }

    fn propagate(&mut self, _: &mut Context) -> Step {
        Ok(())
    }

    fn final_check(&mut self, cx: &mut Context, effort: Effort) -> Step {
        if effort == Effort::Cheap {
            self.enforce_equalities(cx);
            self.link_atoms(cx);
            return Ok(());
        }
        for term in std::mem::take(&mut self.conversions) {
            let width =
                [term, cx.store.arg(term, 0)].into_iter().find_map(|side| cx.store.bit_width(cx.store.sort(side)));
            if width > Some(WIDEST_CONVERSION) {
                self.has_undefined_conversion = true;
            } else {
                let definition = conversion::definition(cx.store, term);
                cx.add_axiom(definition);
            }
        }
        self.enforce_operations(cx)
    }

    fn push_level(&mut self) {
        self.levels.push(self.equalities.len());
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(&count) = self.levels.get(level) {
            self.equalities.truncate(count);
            self.levels.truncate(level);
        }
    }

    fn value(&self, _: &Store, search: &Search, term: Term) -> Option<Rational> {
        self.word_value(search, term).map(Rational::from)
    }

    fn incompleteness(&self) -> Option<&'static str> {
        self.has_undefined_conversion.then_some("conversions of very wide bit-vectors")
    }

    fn report(&self, statistics: &mut Statistics) {
        if !self.words.is_empty() {
            statistics.add("bitvec.gates", self.gates.len() as u64);
        }
    }
}
