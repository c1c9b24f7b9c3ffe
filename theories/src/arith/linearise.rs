//! From terms to forms. Whatever is not linear gets a variable, with axioms if it is arithmetic.

use tertium_terms::{Linear, Op, Rational, Sort, Term, deep};

use super::Arith;
use super::form::Form;
use super::lemma::{Constraint, Lemma};
use crate::Context;

const TICKS_PER_SUMMAND: u64 = 15;

/// The possible values of a term: `base` plus a number from `least` to `greatest`.
#[derive(Clone)]
pub struct Span {
    base: Form,
    least: Rational,
    greatest: Rational,
}

impl Arith {
    /// The meaning of a comparison or an equation.
    pub(super) fn constraint_of(&mut self, cx: &mut Context, atom: Term) -> Constraint {
        let gap = Linear::difference(cx.store, cx.store.arg(atom, 1), cx.store.arg(atom, 0));
        let gap = self.form_of_sum(cx, gap);
        match cx.store.op(atom) {
            Op::Le => gap.at_least_zero(),
            Op::Lt => gap.above_zero(),
            _ => gap.equal_to_zero(),
        }
    }

    pub(super) fn form_of(&mut self, cx: &mut Context, term: Term) -> Form {
        if let Some(form) = self.forms.get(&term) {
            return form.clone();
        }
        let sum = Linear::of(cx.store, term);
        let is_leaf = matches!(sum.terms[..], [(only, _)] if only == term);
        let form = deep(|| if is_leaf { self.form_of_leaf(cx, term) } else { self.form_of_sum(cx, sum) });
        self.forms.insert(term, form.clone());
        form
    }

    fn form_of_sum(&mut self, cx: &mut Context, sum: Linear) -> Form {
        let (mut summands, mut constant) = (Vec::with_capacity(sum.terms.len()), sum.constant);
        for (leaf, weight) in sum.terms {
            let form = self.form_of(cx, leaf);
            constant.add_product(&weight, &form.constant);
            summands.extend(form.summands.into_iter().map(|(var, coefficient)| (var, coefficient * &weight)));
        }
        cx.budget.charge(TICKS_PER_SUMMAND * (1 + summands.len() as u64));
        Form::collect(summands, constant)
    }

    fn form_of_leaf(&mut self, cx: &mut Context, term: Term) -> Form {
        let args = cx.store.arg_list(term);
        match cx.store.op(term) {
            Op::Mul => args.iter().fold(Form::constant(Rational::ONE), |product, &factor| {
                let factor = self.form_of(cx, factor);
                self.multiply(cx, product, factor)
            }),
            Op::Div => self.real_quotient(cx, args[0], args[1]),
            op @ (Op::IntDiv | Op::Mod) => {
                if !self.divisions.contains_key(&(args[0], args[1])) {
                    let results = self.euclidean_division(cx, args[0], args[1]);
                    self.divisions.insert((args[0], args[1]), results);
                }
                self.divisions[&(args[0], args[1])][usize::from(op == Op::Mod)].clone()
            }
            Op::ToInt => {
                let (real, floor) = (self.form_of(cx, args[0]), self.fresh(Sort::INT));
                self.add_range(cx, real.minus(&floor), Rational::ONE);
                floor
            }
            Op::Ite => {
                let result = self.fresh(cx.store.sort(term));
                self.bound_ite(cx, term, &result);
                result
            }
            _ => self.fresh(cx.store.sort(term)),
        }
    }

    /// Adds the bounds of an if-then-else that hold whichever branch is taken. Without them, a sum
    /// of such terms could only be judged by trying all their conditions.
    fn bound_ite(&mut self, cx: &mut Context, ite: Term, result: &Form) {
        let args = cx.store.arg_list(ite);
        let branches = [args[1], args[2]].map(|branch| self.form_of(cx, branch));
        let are_parallel = branches[0].summands == branches[1].summands;
        let [then, otherwise] = [0, 1].map(|side| {
            self.spans.get(&args[side + 1]).filter(|_| !are_parallel).cloned().unwrap_or_else(|| {
                let offset = branches[side].constant.clone();
                Span { base: branches[side].clone().plus_constant(&-&offset), least: offset.clone(), greatest: offset }
            })
        });
        let mut gaps = Vec::new();
        if then.base == otherwise.base {
            let span = Span {
                least: then.least.min(otherwise.least),
                greatest: then.greatest.max(otherwise.greatest),
                base: then.base,
            };
            let offset = result.minus(&span.base);
            gaps.extend([offset.clone().plus_constant(&-&span.least), offset.negated().plus_constant(&span.greatest)]);
            self.spans.insert(ite, span);
        } else if let Some(sign) = self.extremum_sign(cx, args[0], branches[0].minus(&branches[1])) {
            gaps.extend(branches.map(|branch| result.minus(&branch).scaled(&sign)));
        }
        gaps.into_iter().for_each(|gap| self.add_lemma(cx, Lemma::implication([], gap.at_least_zero())));
    }

    /// 1 if the condition picks the larger branch, as in `max` and `abs`, and -1 if the smaller.
    /// The first branch exceeds the second by `lead`.
    fn extremum_sign(&mut self, cx: &mut Context, condition: Term, lead: Form) -> Option<Rational> {
        let (atom, positive) = cx.store.strip_not(condition);
        if !matches!(cx.store.op(atom), Op::Le | Op::Lt) || lead.is_constant() {
            return None;
        }
        let room = Some(self.constraint_of(cx, atom).form).filter(|room| !room.is_constant())?;
        let ((room_factor, room), (lead_factor, lead)) = (room.into_primitive(), lead.into_primitive());
        // Between whole values, `<= n` also reads as `< n + 1`.
        let is_whole = room.constant.is_integer() && room.vars().all(|var| self.simplex.is_integer(var));
        let loosened = (is_whole && cx.store.op(atom) == Op::Le)
            .then(|| room.clone().plus_constant(&(&room_factor / room_factor.abs())));
        let is_larger = (room_factor.is_positive() == lead_factor.is_positive()) == positive;
        (lead == room || Some(lead) == loosened).then_some(if is_larger { Rational::ONE } else { Rational::MINUS_ONE })
    }

    fn fresh(&mut self, sort: Sort) -> Form {
        Form::var(self.simplex.add_var(sort == Sort::INT))
    }

    /// Adds the axioms of `0 <= form < end`.
    fn add_range(&mut self, cx: &mut Context, form: Form, end: Rational) {
        self.add_lemma(cx, Lemma::implication([], Form::constant(end).minus(&form).above_zero()));
        self.add_lemma(cx, Lemma::implication([], form.at_least_zero()));
    }

    fn multiply(&mut self, cx: &mut Context, left: Form, right: Form) -> Form {
        cx.budget.charge(TICKS_PER_SUMMAND * (left.summands.len() + right.summands.len()) as u64);
        let mut axioms = Vec::new();
        let product = self.nonlinear.multiply(&mut self.simplex, left, right, &mut axioms);
        self.add_lemmas(cx, axioms);
        product
    }

    /// Nothing is said about a zero divisor: congruence closure makes the result a function of the dividend.
    fn real_quotient(&mut self, cx: &mut Context, dividend: Term, divisor: Term) -> Form {
        let (dividend, divisor) = (self.form_of(cx, dividend), self.form_of(cx, divisor));
        if divisor.is_constant() && !divisor.constant.is_zero() {
            return dividend.scaled(&divisor.constant.recip());
        }
        let quotient = self.fresh(Sort::REAL);
        let product = self.multiply(cx, quotient.clone(), divisor.clone());
        self.add_lemma(cx, Lemma::implication([divisor.other_than_zero()], product.minus(&dividend).equal_to_zero()));
        quotient
    }

    /// The quotient and the remainder, which are unconstrained for a zero divisor.
    fn euclidean_division(&mut self, cx: &mut Context, dividend: Term, divisor: Term) -> [Form; 2] {
        let (dividend, divisor) = (self.form_of(cx, dividend), self.form_of(cx, divisor));
        let quotient = self.fresh(Sort::INT);
        let rest = dividend.minus(&self.multiply(cx, quotient.clone(), divisor.clone()));
        if divisor.is_constant() && !divisor.constant.is_zero() {
            self.add_range(cx, rest.clone(), divisor.constant.abs());
            return [quotient, rest];
        }
        let remainder = self.fresh(Sort::INT);
        for size in [divisor.clone(), divisor.negated()] {
            let facts = [
                rest.minus(&remainder).equal_to_zero(),
                remainder.clone().at_least_zero(),
                size.minus(&remainder).above_zero(),
            ];
            for fact in facts {
                self.add_lemma(cx, Lemma::implication([size.clone().above_zero()], fact));
            }
        }
        [quotient, remainder]
    }
}
