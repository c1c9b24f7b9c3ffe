//! Reading the model of the latest check.

use std::fmt;

use tertium_terms::{self as terms, Op};

use super::{Error, ErrorKind, Function, Result, Solver, Sort, Term, Value};
use crate::core::Verdict;
use crate::script::view::View;

/// A model of the assertions, or a counterexample to a conjecture.
///
/// It is total: every term has a value. It displays in the language of the problem, and for
/// SMT-LIB and the API as one `name = value` on each line.
///
/// It borrows the solver, which can still build terms but cannot change its assertions meanwhile.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    solver: &'a Solver,
}

/// Something that a [`Model`] had to choose, and its choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding<'a> {
    name: String,
    value: Value<'a>,
}

impl<'a> Binding<'a> {
    /// The name of a variable, constant or function; or an unspecified term, such as `(head nil)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value.
    pub fn value(&self) -> Value<'a> {
        self.value
    }
}

impl<'a> Model<'a> {
    pub(super) fn of(solver: &'a Solver) -> Result<Self> {
        View::of(&mut solver.state.borrow_mut())?;
        Ok(Self { solver })
    }

    /// The model cannot go away while the solver is borrowed.
    fn view<T>(&self, read: impl FnOnce(&mut View) -> T) -> T {
        read(&mut View { state: &mut self.solver.state.borrow_mut() })
    }

    fn wrap(&self, term: terms::Term) -> Value<'a> {
        Value { solver: self.solver, term }
    }

    /// Whether the answer was `Sat`. Otherwise this is a candidate that may be no model at all.
    pub fn is_confirmed(&self) -> bool {
        self.solver.state.borrow().session.verdict() == Some(&Verdict::Sat)
    }

    /// The value of a term. Its free variables must be outer variables of the conjecture, or of an
    /// asserted `exists`.
    ///
    /// # Errors
    /// If it has another free variable, or its value cannot be computed: a function does not
    /// terminate, or a quantifier has infinitely many cases.
    pub fn value(&self, term: Term) -> Result<Value<'a>> {
        self.view(|view| view.value(view.state.owner.take(term.0)?)).map(|value| self.wrap(value))
    }

    /// The meaning of a declared function.
    ///
    /// # Errors
    /// If it is a constructor, selector or tester, or a constant whose value cannot be computed.
    pub fn function(&self, function: Function) -> Result<Value<'a>> {
        let meaning = self.view(|view| match view.state.owner.take(function.0)? {
            Op::Apply(symbol) => view.meaning(symbol),
            _ => Err(Error::new(ErrorKind::Sort, "a model does not interpret constructors, selectors or testers")),
        });
        meaning.map(|value| self.wrap(value))
    }

    /// The uninterpreted sorts of the problem, each with its elements.
    pub fn domains(&self) -> Vec<(Sort, Vec<Value<'a>>)> {
        self.view(|view| {
            let (sizes, owner, store) = (view.domains(), view.state.owner, &mut view.state.session.store);
            let domain = |(sort, size)| {
                (Sort(owner.mark(sort)), (0..size).map(|index| self.wrap(store.element(sort, index))).collect())
            };
            sizes.into_iter().map(domain).collect()
        })
    }

    /// The conjecture's variables, then the uninterpreted symbols of the problem, then the values
    /// chosen for selectors on the wrong constructor and for division by zero.
    pub fn bindings(&self) -> Vec<Binding<'a>> {
        let bindings = self.view(|view| view.bindings());
        bindings.into_iter().map(|(name, value)| Binding { name, value: self.wrap(value) }).collect()
    }

    /// The model as `get-model` prints it.
    pub fn to_smtlib(&self) -> String {
        self.view(|view| format!("(\n{})", view.definitions()))
    }
}

impl fmt::Display for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.view(|view| view.describe()))
    }
}
