//! Integer polynomials, the one form of all arithmetic, and comparisons of them with zero.

use num_integer::Integer;
use smallvec::SmallVec;

use super::{Bank, Expr, Exprs, Head};

/// Products with more monomials are not expanded.
const MAX_MONOMIALS: usize = 400;

/// A constant plus multiples of monomials, which are sorted and have no coefficient 0.
///
/// Arithmetic saturates. A saturated number is far beyond what an expression can hold, so it is
/// noticed when the polynomial becomes one.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Polynomial {
    pub constant: i64,
    pub terms: SmallVec<[(Expr, i64); 4]>,
}

impl Polynomial {
    pub fn constant(constant: i64) -> Self {
        Self { constant, terms: SmallVec::new() }
    }

    pub fn add_term(&mut self, monomial: Expr, coefficient: i64) {
        match self.terms.binary_search_by_key(&monomial, |term| term.0) {
            Ok(position) => {
                self.terms[position].1 = saturating_sum(self.terms[position].1, coefficient);
                if self.terms[position].1 == 0 {
                    self.terms.remove(position);
                }
            }
            Err(position) if coefficient != 0 => self.terms.insert(position, (monomial, coefficient)),
            Err(_) => {}
        }
    }

    pub fn add_scaled(&mut self, other: &Self, factor: i64) {
        self.constant = saturating_sum(self.constant, other.constant.saturating_mul(factor));
        for &(monomial, coefficient) in &other.terms {
            self.add_term(monomial, coefficient.saturating_mul(factor));
        }
    }

    pub fn scaled(&self, factor: i64) -> Self {
        let mut result = Self::default();
        result.add_scaled(self, factor);
        result
    }

    pub fn plus(mut self, constant: i64) -> Self {
        self.constant = saturating_sum(self.constant, constant);
        self
    }

    pub fn coefficient(&self, monomial: Expr) -> i64 {
        self.terms.iter().find(|term| term.0 == monomial).map_or(0, |term| term.1)
    }

    /// What `monomial` equals if the polynomial is zero, provided that its coefficient is 1 or -1.
    pub fn solve_for(&self, monomial: Expr) -> Option<Self> {
        let coefficient = self.coefficient(monomial);
        (coefficient == 1 || coefficient == -1).then(|| {
            let mut rest = self.scaled(-coefficient);
            rest.add_term(monomial, 1);
            rest
        })
    }

    /// The parts with positive and with negative coefficients, the second negated.
    pub fn sides(&self) -> (Self, Self) {
        let side = |sign: i64| Self {
            constant: self.constant.saturating_mul(sign).max(0),
            terms: self
                .terms
                .iter()
                .filter(|term| term.1.signum() == sign)
                .map(|term| (term.0, term.1 * sign))
                .collect(),
        };
        (side(1), side(-1))
    }

    fn content(&self) -> i64 {
        self.terms.iter().fold(0, |gcd: i64, term| gcd.gcd(&term.1))
    }

    fn is_representable(&self) -> bool {
        let fits = |number: i64| number.unsigned_abs() < i32::MAX as u64;
        fits(self.constant) && self.terms.iter().all(|term| fits(term.1))
    }
}

/// A sum in which a number near the limits of `i64` stays there, so that it cannot cancel out.
fn saturating_sum(left: i64, right: i64) -> i64 {
    const LIMIT: i64 = 1 << 62;
    if left.unsigned_abs() >= LIMIT as u64 || right.unsigned_abs() >= LIMIT as u64 { LIMIT } else { left + right }
}

impl Bank {
    pub fn number(&mut self, value: i64) -> Expr {
        let value = i32::try_from(value).unwrap_or_else(|_| {
            self.void_task();
            // The task is void, but a coefficient must still not be 0.
            1
        });
        self.intern(Head::Number(value), &[])
    }

    pub fn as_number(&self, expr: Expr) -> Option<i64> {
        if let Head::Number(value) = self.head(expr) { Some(value.into()) } else { None }
    }

    pub fn polynomial(&self, expr: Expr) -> Polynomial {
        let value = |number| self.as_number(number).expect("a sum holds numbers");
        match self.head(expr) {
            Head::Number(value) => Polynomial::constant(value.into()),
            Head::Sum => {
                let args = self.args(expr);
                let terms = args[1..].chunks_exact(2).map(|pair| (pair[1], value(pair[0]))).collect();
                Polynomial { constant: value(args[0]), terms }
            }
            _ => Polynomial { constant: 0, terms: [(expr, 1)].into_iter().collect() },
        }
    }

    pub fn difference(&self, left: Expr, right: Expr) -> Polynomial {
        let mut difference = self.polynomial(left);
        difference.add_scaled(&self.polynomial(right), -1);
        difference
    }

    pub fn sum(&mut self, polynomial: &Polynomial) -> Expr {
        match polynomial.terms[..] {
            [] => self.number(polynomial.constant),
            [(monomial, 1)] if polynomial.constant == 0 => monomial,
            _ => {
                let mut args = Exprs::new();
                args.push(self.number(polynomial.constant));
                for &(monomial, coefficient) in &polynomial.terms {
                    args.extend([self.number(coefficient), monomial]);
                }
                self.intern(Head::Sum, &args)
            }
        }
    }

    pub fn add(&mut self, left: Expr, right: Expr) -> Expr {
        let mut total = self.polynomial(left);
        total.add_scaled(&self.polynomial(right), 1);
        self.sum(&total)
    }

    pub fn offset(&mut self, expr: Expr, constant: i64) -> Expr {
        self.sum(&self.polynomial(expr).plus(constant))
    }

    pub(super) fn build_sum(&mut self, args: &[Expr]) -> Expr {
        let mut total = self.polynomial(args[0]);
        for pair in args[1..].chunks_exact(2) {
            total.add_scaled(&self.polynomial(pair[1]), self.as_number(pair[0]).expect("a coefficient"));
        }
        self.sum(&total)
    }

    pub(super) fn build_product(&mut self, factors: &[Expr]) -> Expr {
        let mut product = Polynomial::constant(1);
        for &factor in factors {
            let factor = self.polynomial(factor);
            if product.terms.len() * factor.terms.len() > MAX_MONOMIALS || !product.is_representable() {
                self.void_task();
                return Expr::ZERO;
            }
            let mut next = factor.scaled(product.constant);
            for &(left, coefficient) in &product.terms {
                next.add_term(left, coefficient * factor.constant);
                for &(right, other) in &factor.terms {
                    next.add_term(self.multiply_monomials(left, right), coefficient * other);
                }
            }
            product = next;
        }
        self.sum(&product)
    }

    fn multiply_monomials(&mut self, left: Expr, right: Expr) -> Expr {
        let mut factors = self.factors(left);
        factors.extend(self.factors(right));
        factors.sort_unstable();
        self.intern(Head::Product, &factors)
    }

    pub fn factors(&self, monomial: Expr) -> Exprs {
        if self.head(monomial) == Head::Product { self.arg_list(monomial) } else { Exprs::from_slice(&[monomial]) }
    }

    /// Whether the monomials are natural and their coefficients all have this sign.
    fn has_sign(&self, polynomial: &Polynomial, sign: i64) -> bool {
        polynomial
            .terms
            .iter()
            .all(|&(monomial, coefficient)| coefficient.signum() == sign && self.is_natural(monomial))
    }

    /// The formula `polynomial >= 0`.
    pub fn at_least_zero(&mut self, mut polynomial: Polynomial) -> Expr {
        if !polynomial.is_representable() {
            self.void_task();
            return Expr::TRUE;
        }
        let content = polynomial.content().max(1);
        polynomial.constant = polynomial.constant.div_euclid(content);
        polynomial.terms.iter_mut().for_each(|term| term.1 /= content);
        let (rises, falls) = (self.has_sign(&polynomial, 1), self.has_sign(&polynomial, -1));
        match polynomial.constant {
            0.. if rises => Expr::TRUE,
            ..0 if falls => Expr::FALSE,
            0 if falls => self.is_zero(polynomial),
            -1 if rises && polynomial.terms.len() == 1 => {
                let zero = self.is_zero(polynomial.plus(1));
                self.not(zero)
            }
            _ => {
                let sum = self.sum(&polynomial);
                self.intern(Head::AtLeastZero, &[sum])
            }
        }
    }

    /// The formula `polynomial = 0`.
    pub fn is_zero(&mut self, mut polynomial: Polynomial) -> Expr {
        if !polynomial.is_representable() {
            self.void_task();
            return Expr::TRUE;
        }
        let Some(first) = polynomial.terms.first() else { return Expr::from_bool(polynomial.constant == 0) };
        let divisor = polynomial.content() * first.1.signum();
        if polynomial.constant % divisor != 0 {
            return Expr::FALSE;
        }
        polynomial.constant /= divisor;
        polynomial.terms.iter_mut().for_each(|term| term.1 /= divisor);
        if self.has_sign(&polynomial, 1) {
            if polynomial.constant > 0 {
                return Expr::FALSE;
            }
            if polynomial.constant == 0 {
                let zeros: Exprs = polynomial.terms.iter().map(|term| self.intern(Head::IsZero, &[term.0])).collect();
                return self.and(&zeros);
            }
        }
        let sum = self.sum(&polynomial);
        self.intern(Head::IsZero, &[sum])
    }

    /// The formula `left + gap <= right`.
    pub fn at_most(&mut self, left: Expr, right: Expr, gap: i64) -> Expr {
        self.at_least_zero(self.difference(right, left).plus(-gap))
    }
}
