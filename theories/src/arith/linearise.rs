//! From terms to forms. Whatever is not linear gets a variable, with axioms if it is arithmetic.

use tertium_terms::{Linear, Op, Rational, Sort, Term, deep};

use super::Arith;
use super::form::Form;
use super::lemma::{Constraint, Lemma};
use crate::Context;

const TICKS_PER_SUMMAND: u64 = 15;

impl Arith {
    /// The meaning of a comparison or an equation.
    pub(super) fn constraint_of(&mut self, cx: &mut Context, atom: Term) -> Constraint {
        let gap = Linear::difference(cx.store, cx.store.arg(atom, 1), cx.store.arg(atom, 0));
        let gap = self.form_of_sum(cx, gap);
        match cx.store.op(atom) {
            Op::Le => gap.is_non_negative(),
            Op::Lt => gap.is_positive(),
            _ => gap.is_zero(),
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
            _ => self.fresh(cx.store.sort(term)),
        }
    }

    fn fresh(&mut self, sort: Sort) -> Form {
        Form::var(self.simplex.add_var(sort == Sort::INT))
    }

    /// Adds the axioms of `0 <= form < end`.
    fn add_range(&mut self, cx: &mut Context, form: Form, end: Rational) {
        self.add_lemma(cx, Lemma::implication([], Form::constant(end).minus(&form).is_positive()));
        self.add_lemma(cx, Lemma::implication([], form.is_non_negative()));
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
        self.add_lemma(cx, Lemma::implication([divisor.is_non_zero()], product.minus(&dividend).is_zero()));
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
                rest.minus(&remainder).is_zero(),
                remainder.clone().is_non_negative(),
                size.minus(&remainder).is_positive(),
            ];
            for fact in facts {
                self.add_lemma(cx, Lemma::implication([size.clone().is_positive()], fact));
            }
        }
        [quotient, remainder]
    }
}
