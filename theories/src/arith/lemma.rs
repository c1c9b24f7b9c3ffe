//! What the integer and nonlinear procedures conclude, before it is turned into literals.

use super::form::Form;
use super::simplex::BoundId;

/// How a form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    NonNegative,
    Positive,
    Zero,
    NonZero,
}

/// A form over structural variables, compared with zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub form: Form,
    pub relation: Relation,
}

impl Constraint {
    pub fn negated(self) -> Self {
        match self.relation {
            Relation::NonNegative => self.form.negated().above_zero(),
            Relation::Positive => self.form.negated().at_least_zero(),
            Relation::Zero => self.form.other_than_zero(),
            Relation::NonZero => self.form.equal_to_zero(),
        }
    }
}

impl Form {
    pub fn at_least_zero(self) -> Constraint {
        Constraint { form: self, relation: Relation::NonNegative }
    }

    pub fn above_zero(self) -> Constraint {
        Constraint { form: self, relation: Relation::Positive }
    }

    pub fn equal_to_zero(self) -> Constraint {
        Constraint { form: self, relation: Relation::Zero }
    }

    pub fn other_than_zero(self) -> Constraint {
        Constraint { form: self, relation: Relation::NonZero }
    }
}

/// The premises imply one of the alternatives.
#[derive(Clone, Debug, Default)]
pub struct Lemma {
    pub premises: Vec<BoundId>,
    pub alternatives: Vec<Constraint>,
}

impl Lemma {
    /// The conclusion follows from the conditions, whatever the bounds are.
    pub fn implication(conditions: impl IntoIterator<Item = Constraint>, conclusion: Constraint) -> Self {
        let alternatives = conditions.into_iter().map(Constraint::negated).chain([conclusion]).collect();
        Self { premises: Vec::new(), alternatives }
    }

    pub fn consequence(premises: Vec<BoundId>, conclusion: Constraint) -> Self {
        Self { premises, alternatives: vec![conclusion] }
    }
}
