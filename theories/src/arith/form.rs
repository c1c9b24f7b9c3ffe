//! Affine forms over the variables of the simplex.

use smallvec::SmallVec;
use tertium_terms::{Rational, define_id};

define_id! {
    /// A variable of the simplex.
    pub struct Var;
}

/// Variables with their coefficients.
pub type Summands = SmallVec<[(Var, Rational); 2]>;

/// `constant + Σ coefficient · variable`. The variables are sorted and distinct, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub summands: Summands,
    pub constant: Rational,
}

impl Form {
    pub fn constant(constant: Rational) -> Self {
        Self { summands: Summands::new(), constant }
    }

    pub fn var(var: Var) -> Self {
        Self { summands: [(var, Rational::ONE)].into_iter().collect(), constant: Rational::ZERO }
    }

    /// The form of summands in any order, with repetitions and zeros.
    pub fn collect(summands: impl IntoIterator<Item = (Var, Rational)>, constant: Rational) -> Self {
        let mut summands: Summands = summands.into_iter().collect();
        summands.sort_unstable_by_key(|&(var, _)| var);
        summands.dedup_by(|later, earlier| {
            let is_repeated = later.0 == earlier.0;
            if is_repeated {
                earlier.1 += &later.1;
            }
            is_repeated
        });
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { summands, constant }
    }

    pub fn is_constant(&self) -> bool {
        self.summands.is_empty()
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.summands.iter().map(|&(var, _)| var)
    }

    /// `self + factor · other`.
    pub fn plus_scaled(&self, factor: &Rational, other: &Self) -> Self {
        let scaled = other.summands.iter().map(|(var, coefficient)| (*var, coefficient * factor));
        Self::collect(self.summands.iter().cloned().chain(scaled), &self.constant + factor * &other.constant)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_scaled(&Rational::MINUS_ONE, other)
    }

    pub fn plus_constant(mut self, amount: &Rational) -> Self {
        self.constant += amount;
        self
    }

    pub fn scaled(mut self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        if !factor.is_one() {
            self.constant *= factor;
            self.summands.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        }
        self
    }

    pub fn negated(self) -> Self {
        self.scaled(&Rational::MINUS_ONE)
    }

    /// The positive number by which the coefficients divide into coprime integers; zero for a constant.
    pub fn content(&self) -> Rational {
        self.summands.iter().fold(Rational::ZERO, |common, (_, coefficient)| common.gcd(coefficient))
    }

    /// Splits off a factor so that the coefficients left are coprime integers, the first positive.
    /// The form must not be constant.
    pub fn into_primitive(self) -> (Rational, Self) {
        let content = self.content();
        let factor = if self.summands[0].1.is_negative() { -content } else { content };
        let primitive = self.scaled(&factor.recip());
        (factor, primitive)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primitive_part_has_coprime_integer_coefficients() {
        let [x, y, z] = [0, 1, 2].map(Var::from_index);
        let third = Rational::from(3).recip();
        let summands = [(y, 2.into()), (z, 1.into()), (x, Rational::from(-4) * &third), (z, (-1).into())];
        let (factor, primitive) = Form::collect(summands, 2.into()).into_primitive();
        assert_eq!(factor, Rational::from(-2) * third);
        assert_eq!(primitive, Form::collect([(x, 2.into()), (y, (-3).into())], (-3).into()));
    }
}
