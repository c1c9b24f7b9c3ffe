//! Implicants: literals that are true in a model and together imply a formula.
//!
//! Only the parts of the formula that mention a local constant are taken apart. There, the literals
//! have no connective, no if-then-else and no formula as an argument.

use tertium_terms::{Map, Op, Set, Sort, Store, Term, Terms, deep};

use super::valuation::{Stop, Valuation};

/// A set of constants, and which terms mention one.
#[derive(Clone, Default)]
pub struct Locals(Map<Term, bool>);

impl Locals {
    /// Adds a constant that no term mentions yet.
    pub fn insert(&mut self, constant: Term) {
        self.0.insert(constant, true);
    }

    /// Whether one of the constants occurs in `term`.
    pub fn occur_in(&mut self, store: &Store, term: Term) -> bool {
        if let Some(&known) = self.0.get(&term) {
            return known;
        }
        let occurs = store.args(term).iter().any(|&arg| deep(|| self.occur_in(store, arg)));
        self.0.insert(term, occurs);
        occurs
    }
}

/// An implicant under construction.
#[derive(Default)]
pub struct Implicant {
    /// The literals so far.
    pub literals: Vec<Term>,
    justified: Set<Term>,
    purified: Map<Term, Term>,
}

impl Implicant {
    /// Adds literals that imply the value that `formula` has in the model.
    pub fn justify(
        &mut self,
        store: &mut Store,
        valuation: &mut Valuation<'_>,
        locals: &mut Locals,
        formula: Term,
    ) -> Result<(), Stop> {
        Walk { implicant: self, store, valuation, locals }.justify(formula).map(drop)
    }
}

struct Walk<'a, 'model> {
    implicant: &'a mut Implicant,
    store: &'a mut Store,
    valuation: &'a mut Valuation<'model>,
    locals: &'a mut Locals,
}

impl Walk<'_, '_> {
    /// Justifies the value of a formula, and returns it.
    fn justify(&mut self, formula: Term) -> Result<bool, Stop> {
        let value = self.valuation.holds(self.store, formula)?;
        if formula.as_bool().is_none() && self.implicant.justified.insert(formula) {
            deep(|| self.justify_value(formula, value))?;
        }
        Ok(value)
    }

    fn justify_value(&mut self, formula: Term, value: bool) -> Result<(), Stop> {
        let (op, args) = (self.store.op(formula), self.store.arg_list(formula));
        match op {
            Op::Not => self.justify(args[0]).map(drop),
            _ if !self.locals.occur_in(self.store, formula) => {
                self.implicant.literals.push(self.store.signed(formula, value));
                Ok(())
            }
            Op::And | Op::Or if value == (op == Op::Or) => {
                let reason = self.cheapest_with_value(&args, value)?;
                self.justify(reason).map(drop)
            }
            Op::Ite => {
                let branch = if self.justify(args[0])? { args[1] } else { args[2] };
                self.justify(branch).map(drop)
            }
            Op::And | Op::Or | Op::Eq | Op::Distinct if self.store.sort(args[0]) == Sort::BOOL => {
                args.iter().try_for_each(|&arg| self.justify(arg).map(drop))
            }
            Op::Distinct => {
                let all = self.store.pairwise_different(&args).ok_or(Stop::Undecided)?;
                self.justify(all).map(drop)
            }
            _ => {
                let atom = self.purify_arguments(formula)?;
                self.implicant.literals.push(self.store.signed(atom, value));
                Ok(())
            }
        }
    }

    /// One of `formulas` that has the given value; if possible, one that needs no new local literal.
    fn cheapest_with_value(&mut self, formulas: &[Term], value: bool) -> Result<Term, Stop> {
        let mut first = None;
        for &formula in formulas {
            if self.valuation.holds(self.store, formula)? == value {
                if self.implicant.justified.contains(&formula) || !self.locals.occur_in(self.store, formula) {
                    return Ok(formula);
                }
                first = first.or(Some(formula));
            }
        }
        first.ok_or(Stop::Undecided)
    }

    fn purify_arguments(&mut self, term: Term) -> Result<Term, Stop> {
        let args = self.store.arg_list(term).into_iter().map(|arg| deep(|| self.purify(arg)));
        let args = args.collect::<Result<Terms, Stop>>()?;
        Ok(self.store.with_args(term, &args))
    }

    /// A term without local Boolean structure that equals `term` under the literals.
    fn purify(&mut self, term: Term) -> Result<Term, Stop> {
        if !self.locals.occur_in(self.store, term) {
            return Ok(term);
        }
        if let Some(&done) = self.implicant.purified.get(&term) {
            return Ok(done);
        }
        let pure = if self.store.sort(term) == Sort::BOOL {
            Term::from_bool(self.justify(term)?)
        } else if self.store.op(term) == Op::Ite {
            let branch = if self.justify(self.store.arg(term, 0))? { 1 } else { 2 };
            self.purify(self.store.arg(term, branch))?
        } else {
            self.purify_arguments(term)?
        };
        self.implicant.purified.insert(term, pure);
        Ok(pure)
    }
}
