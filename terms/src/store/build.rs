//! Builders for well-sorted arguments. They fold only what is evident from the arguments' ids,
//! such as `and(x, true)`; normal forms are the rewriter's job. They panic on ill-sorted arguments.

use super::{Constructor, Role, Sort, Store, Symbol, Term, Terms};
use crate::{Op, Rational, VarId};

impl Store {
    /// A new bound variable, different from all others.
    pub fn fresh_var(&mut self, name: &str, sort: Sort) -> Term {
        self.vars.push((name.into(), sort));
        self.make(Op::Var(VarId::from_index(self.vars.len() - 1)), &[])
    }

    /// A new bound variable with the name and sort of `var`.
    pub fn copy_var(&mut self, var: Term) -> Term {
        self.fresh_var(&self.var_name(var).clone(), self.sort(var))
    }

    /// A new internal constant.
    pub fn fresh_constant(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort, Role::Internal);
        self.apply(symbol, &[])
    }

    /// A symbol applied to its arguments.
    pub fn apply(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        self.make(Op::Apply(symbol), args)
    }

    /// The numbered element of an uninterpreted sort.
    pub fn element(&mut self, sort: Sort, index: u32) -> Term {
        self.make(Op::Element(sort, index), &[])
    }

    /// An integer literal.
    pub fn int(&mut self, value: i64) -> Term {
        self.numeric(value.into(), Sort::INT)
    }

    /// A literal of sort Int, where the value must be whole, or of sort Real.
    pub fn numeric(&mut self, value: Rational, sort: Sort) -> Term {
        debug_assert!(sort == Sort::REAL || (sort == Sort::INT && value.is_integer()));
        let numeral = self.numeral(value);
        self.make(if sort == Sort::INT { Op::Int(numeral) } else { Op::Real(numeral) }, &[])
    }

    /// The negation of a formula.
    pub fn not(&mut self, formula: Term) -> Term {
        match self.op(formula) {
            Op::Bool(value) => Term::from_bool(!value),
            Op::Not => self.arg(formula, 0),
            _ => self.make(Op::Not, &[formula]),
        }
    }

    /// The formula if `positive`, else its negation.
    pub fn signed(&mut self, formula: Term, positive: bool) -> Term {
        if positive { formula } else { self.not(formula) }
    }

    /// The formula under any negations, and whether their number is even.
    pub fn strip_not(&self, mut formula: Term) -> (Term, bool) {
        let mut positive = true;
        while self.op(formula) == Op::Not {
            (formula, positive) = (self.arg(formula, 0), !positive);
        }
        (formula, positive)
    }

    /// The conjunction of formulas.
    pub fn and(&mut self, formulas: &[Term]) -> Term {
        self.junction(Op::And, Term::TRUE, Term::FALSE, formulas)
    }

    /// The disjunction of formulas.
    pub fn or(&mut self, formulas: &[Term]) -> Term {
        self.junction(Op::Or, Term::FALSE, Term::TRUE, formulas)
    }

    fn junction(&mut self, op: Op, neutral: Term, absorbing: Term, formulas: &[Term]) -> Term {
        if formulas.contains(&absorbing) {
            return absorbing;
        }
        let kept: Terms = formulas.iter().copied().filter(|&formula| formula != neutral).collect();
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.make(op, &kept),
        }
    }

    /// An implication, as a disjunction.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let refuted = self.not(premise);
        self.or(&[refuted, conclusion])
    }

    /// An equality, with its sides in the given order.
    pub fn eq(&mut self, left: Term, right: Term) -> Term {
        if left == right { Term::TRUE } else { self.make(Op::Eq, &[left, right]) }
    }

    /// A disequality; on Bool, exclusive or.
    pub fn ne(&mut self, left: Term, right: Term) -> Term {
        let equal = self.eq(left, right);
        self.not(equal)
    }

    /// `distinct` as a conjunction, unless that would have over half a million parts.
    pub fn pairwise_different(&mut self, terms: &[Term]) -> Option<Term> {
        const MAX_TERMS: usize = 1000;
        (terms.len() <= MAX_TERMS).then(|| {
            let pairs = (0..terms.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            let differences: Vec<Term> = pairs.map(|(first, second)| self.ne(terms[first], terms[second])).collect();
            self.and(&differences)
        })
    }

    /// If-then-else.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match condition.as_bool() {
            Some(true) => then,
            Some(false) => otherwise,
            None if then == otherwise => then,
            None => self.make(Op::Ite, &[condition, then, otherwise]),
        }
    }

    /// The sum of one or more terms.
    pub fn add(&mut self, terms: &[Term]) -> Term {
        if let [only] = terms { *only } else { self.make(Op::Add, terms) }
    }

    /// The product of one or more terms.
    pub fn mul(&mut self, terms: &[Term]) -> Term {
        if let [only] = terms { *only } else { self.make(Op::Mul, terms) }
    }

    /// A term times a number, which must be whole if the term is an Int.
    pub fn scale(&mut self, factor: &Rational, term: Term) -> Term {
        let sort = self.sort(term);
        match self.number(term) {
            _ if factor.is_one() => term,
            Some(value) => self.numeric(factor * value, sort),
            None => {
                let factor = self.numeric(factor.clone(), sort);
                self.make(Op::Mul, &[factor, term])
            }
        }
    }

    /// The negative of a term.
    pub fn neg(&mut self, term: Term) -> Term {
        self.scale(&Rational::MINUS_ONE, term)
    }

    /// The difference of two terms.
    pub fn sub(&mut self, left: Term, right: Term) -> Term {
        let negated = self.neg(right);
        self.add(&[left, negated])
    }

    /// The absolute value, as an if-then-else.
    pub fn abs(&mut self, term: Term) -> Term {
        let zero = self.numeric(Rational::ZERO, self.sort(term));
        let (is_natural, negated) = (self.le(zero, term), self.neg(term));
        self.ite(is_natural, term, negated)
    }

    /// `left <= right`.
    pub fn le(&mut self, left: Term, right: Term) -> Term {
        self.make(Op::Le, &[left, right])
    }

    /// `left < right`.
    pub fn lt(&mut self, left: Term, right: Term) -> Term {
        self.make(Op::Lt, &[left, right])
    }

    /// A constructor applied to its fields.
    pub fn construct(&mut self, constructor: Constructor, fields: &[Term]) -> Term {
        self.make(Op::Construct(constructor), fields)
    }

    /// The selector of a constructor's numbered field, applied to a term.
    pub fn select(&mut self, constructor: Constructor, field: usize, term: Term) -> Term {
        self.make(Op::Select(constructor, field as u32), &[term])
    }

    /// All selectors of a constructor, applied to a term.
    pub fn select_all(&mut self, constructor: Constructor, term: Term) -> Terms {
        (0..self.constructor(constructor).fields.len()).map(|field| self.select(constructor, field, term)).collect()
    }

    /// Whether a term was built with a constructor.
    pub fn test(&mut self, constructor: Constructor, term: Term) -> Term {
        self.make(Op::Test(constructor), &[term])
    }

    /// A universal quantifier; the body itself if there are no variables.
    pub fn forall(&mut self, vars: &[Term], body: Term) -> Term {
        self.quantify(true, vars, body, &[])
    }

    /// An existential quantifier; the body itself if there are no variables.
    pub fn exists(&mut self, vars: &[Term], body: Term) -> Term {
        self.quantify(false, vars, body, &[])
    }

    /// A quantifier with `Pattern` and `NoPattern` hints; the body itself if there are no variables.
    pub fn quantify(&mut self, universal: bool, vars: &[Term], body: Term, hints: &[Term]) -> Term {
        if vars.is_empty() || body.as_bool().is_some() {
            return body;
        }
        let count = vars.len() as u32;
        self.make(if universal { Op::Forall(count) } else { Op::Exists(count) }, &[vars, &[body], hints].concat())
    }

    /// A function of the variables; the body itself if there are none.
    pub fn lambda(&mut self, vars: &[Term], body: Term) -> Term {
        if vars.is_empty() { body } else { self.make(Op::Lambda(vars.len() as u32), &[vars, &[body]].concat()) }
    }

    /// A term of function sort applied to all its arguments.
    pub fn call(&mut self, function: Term, args: &[Term]) -> Term {
        self.make(Op::Call, &[&[function], args].concat())
    }
}
