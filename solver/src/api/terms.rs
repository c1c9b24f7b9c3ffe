//! Declaring sorts and functions, and building terms.

use num_bigint::BigInt;
use num_rational::BigRational;
use tertium_syntax::limits::check_sort_nesting;
use tertium_syntax::smtlib::Printer;
use tertium_terms::{self as terms, Definition, MAX_BIT_WIDTH, Role, SortError, SortKind, Store};

use super::handle::Owner;
use super::state::State;
use super::{Error, ErrorKind, Function, Op, Result, Solver, Sort, Term};

/// # Sorts
impl Solver {
    fn make_sort(&self, make: impl FnOnce(&mut Store, Owner) -> Result<terms::Sort>) -> Result<Sort> {
        let state = &mut *self.state.borrow_mut();
        Ok(Sort(state.owner.mark(make(&mut state.session.store, state.owner)?)))
    }

    /// The Booleans.
    pub fn bool_sort(&self) -> Sort {
        Sort(self.state.borrow().owner.mark(terms::Sort::BOOL))
    }

    /// The integers.
    pub fn int_sort(&self) -> Sort {
        Sort(self.state.borrow().owner.mark(terms::Sort::INT))
    }

    /// The reals.
    pub fn real_sort(&self) -> Sort {
        Sort(self.state.borrow().owner.mark(terms::Sort::REAL))
    }

    /// The bit-vectors of a width.
    ///
    /// # Errors
    /// If the width is not from 1 to 65,536.
    pub fn bitvec_sort(&self, width: u32) -> Result<Sort> {
        self.make_sort(|store, _| Ok(store.bitvec_sort(checked_width(width)?)))
    }

    /// The arrays from `index` to `element`.
    ///
    /// # Errors
    /// If sorts would nest more than 200 deep.
    pub fn array_sort(&self, index: Sort, element: Sort) -> Result<Sort> {
        self.make_sort(|store, owner| {
            let sort = store.array_sort(owner.take(index.0)?, owner.take(element.0)?);
            checked_nesting(store, sort)
        })
    }

    /// The finite sets of `element`.
    ///
    /// # Errors
    /// If sorts would nest more than 200 deep.
    pub fn set_sort(&self, element: Sort) -> Result<Sort> {
        self.make_sort(|store, owner| {
            let sort = store.set_sort(owner.take(element.0)?);
            checked_nesting(store, sort)
        })
    }

    /// A new uninterpreted sort.
    ///
    /// # Errors
    /// If a sort in scope has this name, or SMT-LIB cannot spell it: it holds `|`, `\` or a
    /// control character.
    pub fn declare_sort(&self, name: &str) -> Result<Sort> {
        let state = &mut *self.state.borrow_mut();
        check_sort_name(state, name)?;
        let sort = state.session.store.declare_sort(name, &[]);
        state.context.add_sort(name, Vec::new(), sort);
        Ok(Sort(state.owner.mark(sort)))
    }

    /// The sort of a term.
    ///
    /// # Errors
    /// If the handle is foreign.
    pub fn sort_of(&self, term: Term) -> Result<Sort> {
        self.make_sort(|store, owner| Ok(store.sort(owner.take(term.0)?)))
    }
}

/// # Functions
impl Solver {
    /// A new uninterpreted constant.
    ///
    /// # Errors
    /// If a function or constant in scope has this name, or [SMT-LIB cannot spell it](Self::declare_sort).
    pub fn declare_const(&self, name: &str, sort: Sort) -> Result<Term> {
        self.call(self.declare_function(name, &[], sort)?, &[])
    }

    /// A new function, which is uninterpreted unless it is then [defined](Self::define).
    ///
    /// # Errors
    /// If a function or constant in scope has this name, or [SMT-LIB cannot spell it](Self::declare_sort).
    pub fn declare_function(&self, name: &str, params: &[Sort], result: Sort) -> Result<Function> {
        let state = &mut *self.state.borrow_mut();
        let params = params.iter().map(|param| state.owner.take(param.0)).collect::<Result<Vec<_>>>()?;
        let result = state.owner.take(result.0)?;
        check_symbol_name(state, name)?;
        let symbol = state.session.store.declare(name, &params, result, Role::User);
        state.context.add_symbol(&mut state.session.store, symbol);
        Ok(Function(state.owner.mark(terms::Op::Apply(symbol))))
    }

    /// Defines a declared function as `body` over the [variables](Self::variable) `params`. The
    /// body may call this function and any other, so recursion may be mutual.
    ///
    /// A definition is an axiom that no [`pop`](Self::pop) removes. If it is recursive, `Sat` is
    /// answered only once it is shown to be consistent.
    ///
    /// # Errors
    /// If `params` are not distinct variables, if `body` has another free variable, or if the
    /// function is defined or in use. It is in use if it occurs in an assertion, or in a definition
    /// made before the latest assertion, `push` or check.
    pub fn define(&mut self, function: Function, params: &[Term], body: Term) -> Result<()> {
        let state = self.state.get_mut();
        let (op, body) = (state.owner.take(function.0)?, state.owner.take(body.0)?);
        let params = distinct_variables(&state.session.store, state.owner, params)?.to_vec();
        let terms::Op::Apply(symbol) = op else {
            return Err(Error::new(ErrorKind::State, "a constructor, selector or tester cannot be defined"));
        };
        check_undefined(state, symbol)?;
        let store = &mut state.session.store;
        let call = store.try_make(op, &params).map_err(Error::from_sort)?;
        if store.sort(call) != store.sort(body) {
            let (found, expected) = (store.show_sort(store.sort(body)), store.show_sort(store.sort(call)));
            return Err(Error::new(ErrorKind::Sort, format!("the body has sort {found}, expected {expected}")));
        }
        if let Some(&free) = store.free_vars(body).iter().find(|variable| !params.contains(variable)) {
            let name = store.var_name(free);
            return Err(Error::new(ErrorKind::Name, format!("the variable `{name}` is not a parameter")));
        }
        state.pending_definitions.push(Definition { symbol, params, body, trusted: false });
        state.session.forget_answer();
        Ok(())
    }
}

/// # Terms
impl Solver {
    fn make_term(&self, make: impl FnOnce(&mut Store, Owner) -> Result<terms::Term>) -> Result<Term> {
        let state = &mut *self.state.borrow_mut();
        Ok(Term(state.owner.mark(make(&mut state.session.store, state.owner)?)))
    }

    fn number(&self, value: terms::Rational, sort: terms::Sort) -> Term {
        let state = &mut *self.state.borrow_mut();
        Term(state.owner.mark(state.session.store.numeric(value, sort)))
    }

    /// `true` or `false`.
    pub fn bool(&self, value: bool) -> Term {
        Term(self.state.borrow().owner.mark(terms::Term::from_bool(value)))
    }

    /// An integer.
    pub fn int(&self, value: impl Into<BigInt>) -> Term {
        self.number(value.into().into(), terms::Sort::INT)
    }

    /// The real `numerator / denominator`.
    ///
    /// # Errors
    /// If the denominator is zero.
    pub fn real(&self, numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Result<Term> {
        match denominator.into() {
            zero if zero == BigInt::ZERO => Err(Error::new(ErrorKind::Sort, "the denominator is zero")),
            denominator => Ok(self.number(BigRational::new(numerator.into(), denominator).into(), terms::Sort::REAL)),
        }
    }

    /// The bit-vector for `value` modulo 2 to the `width`.
    ///
    /// # Errors
    /// If the width is not from 1 to 65,536.
    pub fn bitvec(&self, width: u32, value: impl Into<BigInt>) -> Result<Term> {
        let value = value.into();
        self.make_term(|store, _| Ok(store.bitvec(checked_width(width)?, &value)))
    }

    /// The array over `index` that holds `element` everywhere.
    ///
    /// # Errors
    /// If sorts would nest more than 200 deep.
    pub fn const_array(&self, index: Sort, element: Term) -> Result<Term> {
        let sort = self.array_sort(index, self.sort_of(element)?)?;
        self.make_term(|store, owner| {
            Ok(store.make(terms::Op::ConstArray(owner.take(sort.0)?), &[owner.take(element.0)?]))
        })
    }

    /// The empty set of `element`s.
    ///
    /// # Errors
    /// If sorts would nest more than 200 deep.
    pub fn empty_set(&self, element: Sort) -> Result<Term> {
        let sort = self.set_sort(element)?;
        self.make_term(|store, owner| Ok(store.make(terms::Op::EmptySet(owner.take(sort.0)?), &[])))
    }

    /// The formula that says that an uninterpreted sort has at most `size` elements.
    ///
    /// # Errors
    /// If the sort is of another kind.
    pub fn at_most(&self, sort: Sort, size: u32) -> Result<Term> {
        self.make_term(|store, owner| match owner.take(sort.0)? {
            sort if !matches!(store.sort_kind(sort), SortKind::Uninterpreted(..)) => {
                Err(Error::new(ErrorKind::Sort, format!("{} is not an uninterpreted sort", store.show_sort(sort))))
            }
            _ if size == 0 => Ok(terms::Term::FALSE),
            sort => Ok(store.make(terms::Op::Cardinality(sort, size), &[])),
        })
    }

    /// A new variable, for quantifiers and definitions. The name is only for printing.
    ///
    /// # Errors
    /// If [SMT-LIB cannot spell the name](Self::declare_sort).
    pub fn variable(&self, name: &str, sort: Sort) -> Result<Term> {
        check_printable(name)?;
        self.make_term(|store, owner| Ok(store.fresh_var(name, owner.take(sort.0)?)))
    }

    /// An operator of a theory, applied to `args`.
    ///
    /// # Errors
    /// If the number or sorts of the arguments do not fit, or a bit position, a width or the
    /// nesting of sorts is out of range.
    pub fn apply(&self, op: Op, args: &[Term]) -> Result<Term> {
        if let (Op::SetSingleton, &[element]) = (op, args) {
            // Only this operator makes a sort that is deeper than those of its arguments.
            self.set_sort(self.sort_of(element)?)?;
        }
        self.make_term(|store, owner| op.builtin().apply(store, &mut owner.terms(args)?).map_err(Error::from_sort))
    }

    /// A function, constructor, selector or tester, applied to `args`.
    ///
    /// # Errors
    /// If the number or sorts of the arguments do not fit. An Int is not converted to a Real here.
    pub fn call(&self, function: Function, args: &[Term]) -> Result<Term> {
        self.make_term(|store, owner| {
            store.try_make(owner.take(function.0)?, &owner.terms(args)?).map_err(Error::from_sort)
        })
    }

    /// `left = right`.
    ///
    /// # Errors
    /// If their sorts differ.
    pub fn equal(&self, left: Term, right: Term) -> Result<Term> {
        self.apply(Op::Eq, &[left, right])
    }

    /// If-then-else.
    ///
    /// # Errors
    /// If `condition` is not a formula, or the sorts of the branches differ.
    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Result<Term> {
        self.apply(Op::Ite, &[condition, then, otherwise])
    }

    /// `body` holds for all values of the [variables](Self::variable).
    ///
    /// # Errors
    /// If `variables` are not distinct variables, or `body` is not a formula.
    pub fn forall(&self, variables: &[Term], body: Term) -> Result<Term> {
        self.quantify(true, variables, body, &[])
    }

    /// As [`forall`](Self::forall), to be instantiated where all terms of one of the triggers match.
    ///
    /// # Errors
    /// As for [`forall`](Self::forall).
    pub fn forall_with_triggers(&self, variables: &[Term], body: Term, triggers: &[&[Term]]) -> Result<Term> {
        self.quantify(true, variables, body, triggers)
    }

    /// `body` holds for some values of the [variables](Self::variable).
    ///
    /// # Errors
    /// If `variables` are not distinct variables, or `body` is not a formula.
    pub fn exists(&self, variables: &[Term], body: Term) -> Result<Term> {
        self.quantify(false, variables, body, &[])
    }

    fn quantify(&self, universal: bool, variables: &[Term], body: Term, triggers: &[&[Term]]) -> Result<Term> {
        self.make_term(|store, owner| {
            let (variables, body) = (distinct_variables(store, owner, variables)?, owner.take(body.0)?);
            store.try_make(terms::Op::Not, &[body]).map_err(Error::from_sort)?;
            let pattern = |trigger: &&[Term]| Ok(store.make(terms::Op::Pattern, &owner.terms(trigger)?));
            let hints =
                triggers.iter().filter(|trigger| !trigger.is_empty()).map(pattern).collect::<Result<Vec<_>>>()?;
            Ok(store.quantify(universal, &variables, body, &hints))
        })
    }

    /// The term that SMT-LIB `text` denotes, over the names in scope.
    ///
    /// # Errors
    /// If the text is not one well-sorted term.
    pub fn parse_term(&self, text: &str) -> Result<Term> {
        let state = &mut *self.state.borrow_mut();
        let term = state.context.parse_term(&mut state.session.store, text).map_err(Error::from_syntax)?;
        Ok(Term(state.owner.mark(term)))
    }

    /// A term as SMT-LIB text.
    ///
    /// # Errors
    /// If the handle is foreign.
    pub fn format_term(&self, term: Term) -> Result<String> {
        let state = self.state.borrow();
        Ok(Printer::original(state.context.set_names).term(&state.session.store, state.owner.take(term.0)?))
    }

    /// A sort as SMT-LIB text.
    ///
    /// # Errors
    /// If the handle is foreign.
    pub fn format_sort(&self, sort: Sort) -> Result<String> {
        let state = self.state.borrow();
        Ok(Printer::original(state.context.set_names).sort(&state.session.store, state.owner.take(sort.0)?))
    }
}

fn checked_width(width: u32) -> Result<u32> {
    if (1..=MAX_BIT_WIDTH).contains(&width) { Ok(width) } else { Err(Error::from_sort(SortError::BitRange)) }
}

fn checked_nesting(store: &Store, sort: terms::Sort) -> Result<terms::Sort> {
    check_sort_nesting(store, sort).map(|()| sort).map_err(Error::from_syntax)
}

fn distinct_variables(store: &Store, owner: Owner, handles: &[Term]) -> Result<terms::Terms> {
    let (variables, mut seen) = (owner.terms(handles)?, terms::Set::default());
    match variables.iter().find(|&&variable| !store.is_var(variable) || !seen.insert(variable)) {
        Some(&wrong) => {
            Err(Error::new(ErrorKind::Sort, format!("expected a new variable, found {}", store.show(wrong))))
        }
        None => Ok(variables),
    }
}

fn check_undefined(state: &State, symbol: terms::Symbol) -> Result<()> {
    let (store, problem) = (&state.session.store, state.session.problem());
    let mut definitions = problem.definitions.iter().chain(&state.pending_definitions);
    let roots = problem.roots().chain(state.labelled.iter().map(|&(_, formula)| formula));
    let fault = if definitions.any(|definition| definition.symbol == symbol) {
        "is already defined"
    } else if symbol.index() < state.symbols_in_use && store.symbols_in(roots).contains(&symbol) {
        "is in use, so it is too late to define it"
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::State, format!("`{}` {fault}", store.symbol(symbol).name)))
}

fn check_printable(name: &str) -> Result<()> {
    match name.chars().find(|&c| c == '|' || c == '\\' || c.is_control()) {
        Some(c) => Err(Error::new(ErrorKind::Name, format!("a name cannot hold {c:?}, found {name:?}"))),
        None => Ok(()),
    }
}

pub(super) fn check_sort_name(state: &State, name: &str) -> Result<()> {
    if state.context.has_sort(name) || matches!(name, "Bool" | "Int" | "Real") {
        return Err(Error::new(ErrorKind::Name, format!("the sort `{name}` is already declared")));
    }
    check_printable(name)
}

pub(super) fn check_symbol_name(state: &mut State, name: &str) -> Result<()> {
    if state.context.has_symbol(name) {
        return Err(Error::new(ErrorKind::Name, format!("`{name}` is already declared")));
    }
    check_printable(name)
}
