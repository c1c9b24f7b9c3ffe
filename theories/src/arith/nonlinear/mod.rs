//! Products of variables, by incremental linearisation.
//!
//! Polynomials are multiplied out, and each monomial is a structural variable that the simplex knows
//! nothing special about. When its value is not the product of its factors' values, the values are
//! repaired, or else a linear lemma excludes them. The method is incomplete, and gives up after a
//! number of rounds; it never accepts values in which a product is wrong.

mod equalities;
mod lemmas;
mod repair;

use smallvec::SmallVec;
use tertium_terms::{Budget, Exhausted, Map, Rational, Set};

use super::form::{Form, Var};
use super::lemma::Lemma;
use super::simplex::Simplex;

/// A product with more summands or a higher degree than these is not multiplied out.
const MOST_SUMMANDS: usize = 100;
const HIGHEST_DEGREE: usize = 12;
/// A round of tangent lemmas, which can go on for ever, counts as this many other rounds.
const TANGENT_EFFORT: usize = 8;
/// The rounds before giving up when no other method is waiting.
const FULL_PATIENCE: usize = 8000;
/// The same when one is, for the first time.
const FIRST_PATIENCE: usize = 800;
/// The same for later times: the caller has then shown that it has other means.
const LATER_PATIENCE: usize = 40;

/// Variables that are not monomials, sorted, with repetitions.
type Factors = SmallVec<[Var; 4]>;

/// The fact `left · right = result`. Sums are kept as they were written, since multiplying out hides signs.
struct Product {
    left: Form,
    right: Form,
    result: Form,
}

pub enum Verdict {
    /// Every monomial has the right value.
    Consistent,
    Lemmas(Vec<Lemma>),
    GaveUp,
}

#[derive(Default)]
pub struct Nonlinear {
    monomials: Vec<(Var, Factors)>,
    monomial_of: Map<Factors, Var>,
    position_of: Map<Var, usize>,
    /// The monomials and their factors.
    involved: Set<Var>,
    products: Vec<Product>,
    /// Weighted rounds since the products were last consistent or given up.
    effort: usize,
    has_given_up: bool,
    /// Whether a product of numbers was too long to compute, and is an unconstrained variable.
    pub has_dropped_product: bool,
    pub rounds: u64,
}

impl Nonlinear {
    /// Whether a product could become wrong if the value of `var` changed.
    pub fn involves(&self, var: Var) -> bool {
        self.involved.contains(&var)
    }

    pub fn is_empty(&self) -> bool {
        self.monomials.is_empty()
    }

    /// The product of two forms. Definitions of new variables are added to `axioms`.
    pub fn multiply(&mut self, simplex: &mut Simplex, left: Form, right: Form, axioms: &mut Vec<Lemma>) -> Form {
        let words =
            |form: &Form| form.summands.iter().map(|(_, weight)| weight.words()).fold(form.constant.words(), u64::max);
        if words(&left) + words(&right) > Rational::MAX_PRODUCT_WORDS {
            self.has_dropped_product = true;
            return Form::var(simplex.add_var(is_whole(simplex, &left) && is_whole(simplex, &right)));
        }
        if left.is_constant() {
            return right.scaled(&left.constant);
        }
        if right.is_constant() {
            return left.scaled(&right.constant);
        }
        let degree = |this: &Self, form: &Form| form.vars().map(|var| this.factors(var).len()).max().unwrap_or(0);
        if left.summands.len() * right.summands.len() > MOST_SUMMANDS
            || degree(self, &left) + degree(self, &right) > HIGHEST_DEGREE
        {
            let left_name = name(simplex, &left, axioms);
            let right_name = if left == right { left_name.clone() } else { name(simplex, &right, axioms) };
            return self.multiply(simplex, left_name, right_name, axioms);
        }
        let mut summands = Vec::new();
        for (first, first_weight) in &left.summands {
            for (second, second_weight) in &right.summands {
                let factors = self.joined_factors(*first, *second);
                summands.push((self.monomial(simplex, factors), first_weight * second_weight));
            }
            summands.push((*first, first_weight * &right.constant));
        }
        let result = Form::collect(summands, Rational::ZERO).plus_scaled(&left.constant, &right);
        let is_simple = |form: &Form| form.constant.is_zero() && form.summands.len() == 1 && degree(self, form) == 1;
        if !is_simple(&left) || !is_simple(&right) {
            self.products.push(Product { left, right, result: result.clone() });
        }
        result
    }

    fn factors(&self, var: Var) -> Factors {
        self.position_of.get(&var).map_or_else(|| Factors::from_slice(&[var]), |&at| self.monomials[at].1.clone())
    }

    fn joined_factors(&self, first: Var, second: Var) -> Factors {
        let mut factors = self.factors(first);
        factors.extend(self.factors(second));
        factors.sort_unstable();
        factors
    }

    fn find_monomial(&self, factors: &[Var]) -> Option<Var> {
        if let [only] = factors { Some(*only) } else { self.monomial_of.get(factors).copied() }
    }

    fn monomial(&mut self, simplex: &mut Simplex, factors: Factors) -> Var {
        if let Some(var) = self.find_monomial(&factors) {
            return var;
        }
        // A square is split off where there is one, since its sign is known.
        let (left, right) = match factors.windows(2).position(|pair| pair[0] == pair[1]) {
            Some(at) if factors.len() > 2 => {
                (factors[at..at + 2].into(), [&factors[..at], &factors[at + 2..]].concat().into())
            }
            _ => (factors[..1].into(), factors[1..].into()),
        };
        let (left, right) = (self.monomial(simplex, left), self.monomial(simplex, right));
        let var = simplex.add_var(simplex.is_integer(left) && simplex.is_integer(right));
        self.products.push(Product { left: Form::var(left), right: Form::var(right), result: Form::var(var) });
        self.involved.extend([left, right, var]);
        self.monomial_of.insert(factors.clone(), var);
        self.position_of.insert(var, self.monomials.len());
        self.monomials.push((var, factors));
        var
    }

    /// The product of a form and a variable, if all its monomials exist.
    fn existing_multiple(&self, form: &Form, var: Var) -> Option<Form> {
        let mut summands = vec![(var, form.constant.clone())];
        for (other, weight) in &form.summands {
            summands.push((self.find_monomial(&self.joined_factors(*other, var))?, weight.clone()));
        }
        Some(Form::collect(summands, Rational::ZERO))
    }

    /// Judges the values of the simplex, which are feasible, whole where they must be, and rational.
    /// They may change, but keep those properties.
    pub fn check(&mut self, simplex: &mut Simplex, is_alone: bool, budget: &mut Budget) -> Result<Verdict, Exhausted> {
        const TICKS_PER_PRODUCT: u64 = 10;
        budget.charge(TICKS_PER_PRODUCT * self.products.len() as u64);
        let is_wrong = |product: &&Product| {
            simplex.evaluate(&product.left) * simplex.evaluate(&product.right) != simplex.evaluate(&product.result)
        };
        let wrong: Vec<&Product> = self.products.iter().filter(is_wrong).collect();
        if wrong.is_empty() {
            self.effort = 0;
            return Ok(Verdict::Consistent);
        }
        self.rounds += 1;
        let mut found = self.structural_lemmas(simplex, &wrong, budget)?;
        self.effort += if found.is_empty() { TANGENT_EFFORT } else { 1 };
        if found.is_empty() {
            found = lemmas::tangents(simplex, &wrong);
        }
        if self.repair(simplex, budget)? {
            self.effort = 0;
            return Ok(Verdict::Consistent);
        }
        let patience = match (is_alone, self.has_given_up) {
            (true, _) => FULL_PATIENCE,
            (false, false) => FIRST_PATIENCE,
            (false, true) => LATER_PATIENCE,
        };
        if found.is_empty() || self.effort > patience {
            (self.effort, self.has_given_up) = (0, true);
            return Ok(Verdict::GaveUp);
        }
        Ok(Verdict::Lemmas(found))
    }

    /// Lemmas that do not mention the current values, of the simplest kind that has any.
    fn structural_lemmas(
        &self,
        simplex: &Simplex,
        wrong: &[&Product],
        budget: &mut Budget,
    ) -> Result<Vec<Lemma>, Exhausted> {
        let mut found = lemmas::signs(simplex, wrong);
        if found.is_empty() {
            found = self.equality_lemmas(simplex, budget)?;
        }
        if found.is_empty() {
            found = self.multiplied_bounds(simplex, budget)?;
            found.extend(self.completed_squares(simplex));
            found.extend(lemmas::monotonicity(simplex, wrong, &self.products, budget)?);
        }
        Ok(found)
    }
}

/// A new variable that equals `form`.
fn name(simplex: &mut Simplex, form: &Form, axioms: &mut Vec<Lemma>) -> Form {
    let name = Form::var(simplex.add_var(is_whole(simplex, form)));
    axioms.push(Lemma::implication([], name.minus(form).equal_to_zero()));
    name
}

fn is_whole(simplex: &Simplex, form: &Form) -> bool {
    form.constant.is_integer()
        && form.summands.iter().all(|(var, weight)| simplex.is_integer(*var) && weight.is_integer())
}
