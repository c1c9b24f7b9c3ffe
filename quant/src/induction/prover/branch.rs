//! The facts of one branch of a refutation, kept in normal form with respect to each other.
//!
//! Every fact follows from the assumptions of the branch and the logged steps. An equation with a
//! variable on one side is applied at once, to the facts and to the arguments of the conjecture.

use tertium_terms::Constructor;

use super::rewrite::{Rewriter, Step, orient_fact};
use crate::induction::expr::{Bank, Expr, Exprs, Head};

/// A Peano variable that is at least this large is not rewritten as a chain of successors.
const MAX_PEELED: i64 = 8;

/// Where a fact comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Role {
    /// The denied conclusion of the conjecture.
    Conclusion,
    Premise,
    /// A case distinction.
    Split,
    Hypothesis,
    /// An instance of an axiom or a lemma.
    Lemma,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Not yet used to rewrite others.
    New,
    /// In use, but the assumptions have changed since it was normalised.
    Stale,
    Normal,
}

#[derive(Clone, Copy)]
pub struct Fact {
    pub formula: Expr,
    pub role: Role,
    /// The length of the chain of instantiations that led to it.
    pub generation: u8,
    rule: Option<(Expr, Expr)>,
    state: State,
}

/// The branch has met a contradiction.
pub struct Closed;

#[derive(Clone, Default)]
pub struct Branch {
    pub facts: Vec<Fact>,
    /// What is known of the conjecture's variables here.
    pub arguments: Exprs,
    /// The induction hypotheses as they were instantiated.
    pub hypotheses: Vec<Expr>,
    /// The instances that were added, so that none is added twice.
    pub instances: Vec<Expr>,
}

/// The variables of one case, over all its branches.
pub struct Variables {
    /// For each index, how many splits led to it.
    generations: Vec<u8>,
}

impl Variables {
    pub fn new(count: usize) -> Self {
        Self { generations: vec![0; count] }
    }

    pub fn generation(&self, bank: &Bank, expr: Expr) -> u8 {
        let mut latest = 0;
        bank.walk(expr, &mut |part| {
            let generation = bank.variable_index(part).and_then(|index| self.generations.get(index));
            latest = latest.max(generation.copied().unwrap_or(0));
        });
        latest
    }

    /// New variables for the fields of a constructor that `value` is to be built with.
    pub fn fields(&mut self, bank: &mut Bank, constructor: Constructor, value: Expr) -> Exprs {
        let generation = self.generation(bank, value).saturating_add(1);
        let sorts = bank.signature[constructor].fields.clone();
        let fresh = |sort| {
            self.generations.push(generation);
            bank.variable(self.generations.len() - 1, sort)
        };
        sorts.into_iter().map(fresh).collect()
    }

    /// The constructor applied to new names of the fields of `value`.
    pub fn expose(&mut self, rewriter: &mut Rewriter<'_>, constructor: Constructor, value: Expr) -> Expr {
        let variables = self.fields(rewriter.bank, constructor, value);
        let shape = rewriter.bank.construct(constructor, &variables);
        rewriter.log.push(Step::Fields { value, constructor, variables });
        shape
    }
}

impl Branch {
    pub fn add(&mut self, formula: Expr, role: Role, generation: u8) {
        self.facts.push(Fact { formula, role, generation, rule: None, state: State::New });
    }

    /// Normalises the facts until none changes another, and leaves them assumed in `rewriter`.
    pub fn saturate(&mut self, rewriter: &mut Rewriter<'_>, variables: &mut Variables) -> Result<(), Closed> {
        let first = |facts: &[Fact], state| facts.iter().position(|fact| fact.state == state);
        while let Some(index) = first(&self.facts, State::New).or_else(|| first(&self.facts, State::Stale)) {
            if rewriter.bank.is_spent() {
                break;
            }
            let fact = self.facts.remove(index);
            self.assume_all(rewriter);
            let mut normal = rewriter.normalise(fact.formula);
            normal = rewriter.sharpen(normal).unwrap_or(normal);
            if normal == fact.formula && fact.state == State::Stale {
                self.facts.insert(index, Fact { state: State::Normal, ..fact });
            } else {
                self.integrate(rewriter, variables, index, Fact { formula: normal, ..fact })?;
            }
        }
        self.assume_all(rewriter);
        Ok(())
    }

    fn assume_all(&self, rewriter: &mut Rewriter<'_>) {
        rewriter.forget_assumptions();
        for fact in self.facts.iter().filter(|fact| fact.state != State::New) {
            rewriter.assume(fact.formula, fact.rule);
        }
    }

    /// Puts a normal fact to use, at `index` if it stays a fact.
    fn integrate(
        &mut self,
        rewriter: &mut Rewriter<'_>,
        variables: &mut Variables,
        index: usize,
        fact: Fact,
    ) -> Result<(), Closed> {
        let formula = fact.formula;
        let renewed = |formula| Fact { formula, rule: None, state: State::New, ..fact };
        match rewriter.bank.head(formula) {
            Head::Bool(true) => return Ok(()),
            Head::Bool(false) => return Err(Closed),
            Head::And => {
                self.facts.splice(index..index, rewriter.bank.arg_list(formula).into_iter().map(renewed));
                return Ok(());
            }
            _ => {}
        }
        if let Some((variable, value)) = solved_variable(rewriter.bank, formula) {
            self.substitute(rewriter.bank, variable, value);
        } else if let Some((constructor, value)) = implied_constructor(rewriter.bank, formula, fact.role) {
            let shape = variables.expose(rewriter, constructor, value);
            if rewriter.bank.is_variable(value) {
                self.facts.insert(index, renewed(formula));
                self.substitute(rewriter.bank, value, shape);
            } else {
                self.facts.insert(index, renewed(rewriter.bank.equal(value, shape)));
            }
        } else if !self.facts.iter().any(|other| other.formula == formula && other.state != State::New) {
            let rule = orient_fact(rewriter.bank, formula);
            for other in self.facts.iter_mut().filter(|other| rule.is_some() && other.state == State::Normal) {
                other.state = State::Stale;
            }
            self.facts.insert(index, Fact { rule, state: State::Normal, ..fact });
        }
        Ok(())
    }

    pub fn substitute(&mut self, bank: &mut Bank, variable: Expr, value: Expr) {
        for fact in &mut self.facts {
            let formula = bank.replace(fact.formula, variable, value);
            if formula != fact.formula {
                *fact = Fact { formula, rule: None, state: State::New, ..*fact };
            }
        }
        for expr in self.arguments.iter_mut().chain(&mut self.hypotheses).chain(&mut self.instances) {
            *expr = bank.replace(*expr, variable, value);
        }
    }
}

/// The variable that a fact determines, and its value. Of two variables the younger goes.
fn solved_variable(bank: &mut Bank, formula: Expr) -> Option<(Expr, Expr)> {
    let (atom, positive) = bank.strip_not(formula);
    if bank.is_variable(atom) {
        return Some((atom, Expr::from_bool(positive)));
    }
    let solutions = if positive { bank.solutions(atom) } else { return None };
    let is_definition = |&(variable, value): &(Expr, Expr)| {
        bank.is_variable(variable) && !bank.occurs(variable, value) && bank.can_replace(variable, value)
    };
    solutions.into_iter().filter(is_definition).max_by_key(|&(variable, _)| bank.variable_index(variable))
}

/// The value whose constructor a fact gives away without naming its fields.
fn implied_constructor(bank: &Bank, formula: Expr, role: Role) -> Option<(Constructor, Expr)> {
    let (atom, positive) = bank.strip_not(formula);
    let other_than = |excluded: Constructor| match bank.signature[bank.signature[excluded].sort].constructors[..] {
        [first, second] => Some(if first == excluded { second } else { first }),
        _ => None,
    };
    let successor =
        |value| bank.signature.is_natural(bank.sort(value)).then(|| bank.signature[bank.sort(value)].constructors[1]);
    let (constructor, value) = match (bank.head(atom), positive) {
        (Head::Test(constructor), true) => return Some((constructor, bank.arg(atom, 0))),
        (Head::Test(constructor), false) => return Some((other_than(constructor)?, bank.arg(atom, 0))),
        (Head::Equal, false) => match bank.head(bank.arg(atom, 1)) {
            Head::Construct(constant) if bank.signature[constant].fields.is_empty() => {
                (other_than(constant)?, bank.arg(atom, 0))
            }
            _ => return None,
        },
        (Head::IsZero, false) => (successor(bank.arg(atom, 0))?, bank.arg(atom, 0)),
        (Head::AtLeastZero, _) => {
            let polynomial = bank.polynomial(bank.arg(atom, 0));
            match polynomial.terms[..] {
                [(value, 1)] if bank.is_variable(value) && (-MAX_PEELED..0).contains(&polynomial.constant) => {
                    (successor(value)?, value)
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    (bank.is_variable(value) || (role == Role::Split && bank.is_application(value))).then_some((constructor, value))
}
