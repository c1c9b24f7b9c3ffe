//! What a declaration can carry beyond a signature: guards, and axioms that apply only on use.
//!
//! The encoding passes remove both, so no engine meets them.

use super::{Role, Sort, Store, Symbol, Term};
use crate::Op;

/// What brings the axiom of a [`Specification`] into a problem. A polymorphic subject stands for
/// all its instances.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Subject {
    /// The problem uses this symbol.
    Symbol(Symbol),
    /// The problem uses this uninterpreted sort.
    Sort(Sort),
    /// The problem says something of every value of this uninterpreted sort. Otherwise a model
    /// may hold only some of the values.
    AllOf(Sort),
}

/// An axiom that the input promises to be satisfiable, so that it can be left out of a problem
/// that does not use its subject.
#[derive(Clone, Copy, Debug)]
pub struct Specification {
    /// What the axiom is about.
    pub subject: Subject,
    /// A closed formula, which holds at every instance of its sort variables.
    pub axiom: Term,
}

impl Store {
    /// Attaches an axiom to a symbol or a sort.
    pub fn specify(&mut self, subject: Subject, axiom: Term) {
        self.specifications.push(Specification { subject, axiom });
    }

    /// Every attached axiom, oldest first.
    pub fn specifications(&self) -> &[Specification] {
        &self.specifications
    }

    /// The value of `term`, on which a model may depend only where the formula `guard` holds.
    pub fn asserting(&mut self, term: Term, guard: Term) -> Term {
        if guard == Term::TRUE {
            return term;
        }
        let generic = match self.asserting {
            Some(symbol) => symbol,
            None => {
                let any = self.sort_var("a");
                self.declare_polymorphic("asserting", &[any], &[any, Sort::BOOL], any, Role::Asserting)
            }
        };
        self.asserting = Some(generic);
        let symbol = self.instantiate(generic, &[self.sort(term)]);
        self.apply(symbol, &[term, guard])
    }

    /// The value and the guard, if the term was made by [`asserting`](Self::asserting).
    pub fn guarded(&self, term: Term) -> Option<(Term, Term)> {
        match (self.op(term), self.args(term)) {
            (Op::Apply(symbol), &[value, guard]) if self.symbol(symbol).role == Role::Asserting => Some((value, guard)),
            _ => None,
        }
    }

    /// Whether any term of the store has a guard.
    pub fn has_guards(&self) -> bool {
        self.asserting.is_some()
    }
}
