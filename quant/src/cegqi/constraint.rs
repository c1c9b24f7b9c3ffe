//! Linear constraints, and the elimination of one unknown from a conjunction that known values satisfy.
//!
//! Each elimination leaves constraints that the values still satisfy and that imply the old ones for
//! some value of the unknown. Over all values it has only finitely many results.

use tertium_terms::{Linear, Map, Op, Rational, Sort, Store, Term};

/// What a constraint says of its sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `sum = 0`.
    Zero,
    /// `sum <= 0`.
    NonPositive,
    /// `sum < 0`.
    Negative,
    /// The sum is a multiple of this positive integer.
    MultipleOf(Rational),
}

/// A statement about a linear sum.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub sum: Linear,
    pub relation: Relation,
}

type Values = Map<Term, Rational>;

impl Constraint {
    /// The constraint as a formula.
    pub fn to_formula(&self, store: &mut Store) -> Term {
        let sort = if self.sum.is_integral(store) { Sort::INT } else { Sort::REAL };
        let (sum, zero) = (self.sum.to_term(store, sort), store.numeric(Rational::ZERO, sort));
        match &self.relation {
            Relation::Zero => store.eq(sum, zero),
            Relation::NonPositive => store.le(sum, zero),
            Relation::Negative => store.lt(sum, zero),
            Relation::MultipleOf(modulus) => {
                let modulus = store.numeric(modulus.clone(), sort);
                let remainder = store.make(Op::Mod, &[sum, modulus]);
                store.eq(remainder, zero)
            }
        }
    }

    fn is_bound(&self) -> bool {
        matches!(self.relation, Relation::NonPositive | Relation::Negative)
    }

    /// Multiplies by a positive number.
    fn scale(&mut self, factor: &Rational) {
        self.sum.scale(factor);
        if let Relation::MultipleOf(modulus) = &mut self.relation {
            *modulus *= factor;
        }
    }

    /// Makes the numbers of an integral constraint small.
    fn reduce(&mut self) {
        if let Relation::MultipleOf(modulus) = &self.relation {
            self.sum.constant = self.sum.constant.rem_euclid(modulus);
            self.sum.terms.retain_mut(|(_, coefficient)| {
                let remainder = coefficient.rem_euclid(modulus);
                *coefficient = if &remainder + &remainder > *modulus { remainder - modulus } else { remainder };
                !coefficient.is_zero()
            });
        }
        let start = if let Relation::MultipleOf(modulus) = &self.relation { modulus.clone() } else { Rational::ZERO };
        let common = self.sum.terms.iter().fold(start, |common, (_, coefficient)| common.gcd(coefficient));
        if !common.is_zero() {
            self.scale(&common.recip());
            // Only a bound can have a fraction here, since the constraint is satisfiable.
            self.sum.constant = self.sum.constant.ceil();
        }
    }
}

/// A constraint `sign * unknown + rest`, with the unknown taken out of its sum.
struct Occurrence {
    rest: Constraint,
    sign: Rational,
}

impl Occurrence {
    /// The value of the unknown at which the sum is zero.
    fn root(&self) -> Linear {
        let mut root = self.rest.sum.clone();
        root.scale(&-&self.sign);
        root
    }

    fn at(mut self, point: &Linear) -> Constraint {
        self.rest.sum.add_scaled(&self.sign, point);
        self.rest
    }
}

/// Removes the constraints on `unknown`, scaled so that its coefficient is `scale` up to sign.
fn take_occurrences(constraints: &mut Vec<Constraint>, unknown: Term, scale: &Rational) -> Vec<Occurrence> {
    let mut occurrences = Vec::new();
    for mut rest in std::mem::take(constraints) {
        if let Some(coefficient) = rest.sum.remove(unknown) {
            rest.scale(&(scale / &coefficient.abs()));
            occurrences.push(Occurrence { rest, sign: &coefficient / &coefficient.abs() });
        } else if !rest.sum.terms.is_empty() {
            constraints.push(rest);
        }
    }
    occurrences
}

fn value(sum: &Linear, values: &Values) -> Rational {
    sum.value(values).expect("every term of a constraint has a value")
}

/// The tightest bound on the side that has fewer; `None` if the unknown is unbounded on a side.
fn tightest_bound<'a>(occurrences: &'a [Occurrence], values: &Values) -> Option<&'a Occurrence> {
    let bounds = occurrences.iter().filter(|occurrence| occurrence.rest.is_bound());
    let (upper, lower): (Vec<_>, Vec<_>) = bounds.partition(|bound| bound.sign.is_positive());
    let side = if upper.len() < lower.len() { upper } else { lower };
    side.into_iter().max_by_key(|bound| (value(&bound.rest.sum, values), bound.rest.relation == Relation::Negative))
}

/// Eliminates a real unknown.
pub fn eliminate_real(constraints: &mut Vec<Constraint>, unknown: Term, values: &Values) {
    let occurrences = take_occurrences(constraints, unknown, &Rational::ONE);
    let equation = occurrences.iter().find(|occurrence| occurrence.rest.relation == Relation::Zero);
    let Some(chosen) = equation.or_else(|| tightest_bound(&occurrences, values)) else { return };
    let (point, side, is_strict) = (chosen.root(), chosen.sign.clone(), chosen.rest.relation == Relation::Negative);
    for mut occurrence in occurrences {
        if is_strict {
            // The test point lies an infinitesimal inside the chosen bound.
            occurrence.rest.relation = if occurrence.sign == side { Relation::NonPositive } else { Relation::Negative };
        }
        constraints.push(occurrence.at(&point));
    }
}

/// Eliminates an integer unknown whose constraints are integral and not strict.
pub fn eliminate_integer(constraints: &mut Vec<Constraint>, unknown: Term, values: &Values) {
    let coefficients = constraints.iter().filter_map(|constraint| constraint.sum.coefficient(unknown));
    let scale = coefficients.fold(Rational::ONE, |all, coefficient| all.lcm(coefficient));
    let mut occurrences = take_occurrences(constraints, unknown, &scale);
    let Some(current) = values.get(&unknown).map(|value| value * &scale) else { return };
    // From here on the unknown stands for `scale` times the old one.
    let rest = Constraint { sum: Linear::default(), relation: Relation::MultipleOf(scale) };
    occurrences.push(Occurrence { rest, sign: Rational::ONE });
    let period = occurrences.iter().fold(Rational::ONE, |period, occurrence| match &occurrence.rest.relation {
        Relation::MultipleOf(modulus) => period.lcm(modulus),
        _ => period,
    });
    let point = if let Some(equation) = occurrences.iter().find(|other| other.rest.relation == Relation::Zero) {
        equation.root()
    } else if let Some(bound) = tightest_bound(&occurrences, values) {
        let mut point = bound.root();
        let distance = (current - value(&point, values)).abs().rem_euclid(&period);
        point.constant -= distance * &bound.sign;
        point
    } else {
        occurrences.retain(|occurrence| !occurrence.rest.is_bound());
        Linear { terms: Vec::new(), constant: current.rem_euclid(&period) }
    };
    for occurrence in occurrences {
        let mut constraint = occurrence.at(&point);
        constraint.reduce();
        constraints.push(constraint);
    }
}
