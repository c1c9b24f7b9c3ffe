//! Arithmetic terms as linear combinations.

use crate::{Map, Op, Rational, Sort, Store, Term, Terms};

/// `constant + Σ coefficient · term`. The terms are sorted and distinct, no coefficient is zero,
/// and no term is a literal, a sum, a conversion to Real or a multiple by a literal, unless that
/// is [too long](Rational::MAX_PRODUCT_WORDS) to multiply out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// The terms with their coefficients. In a real combination they may be of sort Int.
    pub terms: Vec<(Term, Rational)>,
    /// The constant part.
    pub constant: Rational,
}

impl Linear {
    /// The combination that equals a numeric term.
    pub fn of(store: &Store, term: Term) -> Self {
        Self::sum(store, [(term, Rational::ONE)])
    }

    /// The combination that equals `left - right`.
    pub fn difference(store: &Store, left: Term, right: Term) -> Self {
        Self::sum(store, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])
    }

    /// The combination that equals a weighted sum of numeric terms.
    pub fn sum(store: &Store, parts: impl IntoIterator<Item = (Term, Rational)>) -> Self {
        // The youngest term goes first, so a shared subterm is expanded once, with its total weight.
        let mut pending: std::collections::BinaryHeap<(Term, Rational)> = parts.into_iter().collect();
        let mut result = Self::default();
        while let Some((term, mut weight)) = pending.pop() {
            while pending.peek().is_some_and(|(next, _)| *next == term) {
                weight += pending.pop().map(|(_, more)| more).unwrap_or_default();
            }
            let literal = |arg: Term| store.number(arg);
            let is_multiple = |args: &[Term]| {
                let words: u64 = args.iter().filter_map(|&arg| literal(arg)).map(Rational::words).sum();
                args.iter().filter(|&&arg| literal(arg).is_none()).count() <= 1
                    && words + weight.words() <= Rational::MAX_PRODUCT_WORDS
            };
            match (store.op(term), store.args(term)) {
                _ if weight.is_zero() => {}
                (Op::Int(_) | Op::Real(_), _) => result.constant += weight * literal(term).unwrap_or(&Rational::ZERO),
                (Op::Add | Op::ToReal, args) => pending.extend(args.iter().map(|&arg| (arg, weight.clone()))),
                (Op::Mul, args) if is_multiple(args) => {
                    let weight = args.iter().filter_map(|&arg| literal(arg)).fold(weight, |all, factor| all * factor);
                    match args.iter().find(|&&arg| literal(arg).is_none()) {
                        Some(&rest) => pending.push((rest, weight)),
                        None => result.constant += weight,
                    }
                }
                _ => result.terms.push((term, weight)),
            }
        }
        result.terms.reverse();
        result
    }

    /// The coefficient of a term, if it occurs.
    pub fn coefficient(&self, term: Term) -> Option<&Rational> {
        let position = self.terms.binary_search_by_key(&term, |(other, _)| *other).ok()?;
        Some(&self.terms[position].1)
    }

    /// Takes a term out of the combination, and returns its coefficient.
    pub fn remove(&mut self, term: Term) -> Option<Rational> {
        let position = self.terms.binary_search_by_key(&term, |(other, _)| *other).ok()?;
        Some(self.terms.remove(position).1)
    }

    /// Multiplies the combination by a number other than zero.
    pub fn scale(&mut self, factor: &Rational) {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
    }

    /// Whether every term is an Int and every number whole, so that the combination is an Int.
    pub fn is_integral(&self, store: &Store) -> bool {
        let is_whole =
            |(term, coefficient): &(Term, Rational)| store.sort(*term) == Sort::INT && coefficient.is_integer();
        self.constant.is_integer() && self.terms.iter().all(is_whole)
    }

    /// Adds `factor` times another combination.
    pub fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        self.constant += factor * &other.constant;
        for (term, coefficient) in &other.terms {
            match self.terms.binary_search_by_key(term, |(own, _)| *own) {
                Ok(position) => self.terms[position].1 += factor * coefficient,
                Err(position) => self.terms.insert(position, (*term, factor * coefficient)),
            }
        }
        self.terms.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    /// The value of the combination, given the values of all its terms.
    pub fn value(&self, values: &Map<Term, Rational>) -> Option<Rational> {
        self.terms.iter().try_fold(self.constant.clone(), |sum, (term, weight)| Some(sum + weight * values.get(term)?))
    }

    /// The combination as a term of `sort`, the constant last. For Int, every term must be an Int
    /// and every number whole.
    pub fn to_term(&self, store: &mut Store, sort: Sort) -> Term {
        let mut summands = Terms::new();
        for (term, coefficient) in &self.terms {
            let term = if store.sort(*term) == sort { *term } else { store.make(Op::ToReal, &[*term]) };
            summands.push(store.scale(coefficient, term));
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(store.numeric(self.constant.clone(), sort));
        }
        store.add(&summands)
    }
}
