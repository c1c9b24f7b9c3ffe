//! Terms: binders and annotations, and the way down to applications.

use tertium_terms::{Op, Sort, Term, Terms, deep};

use super::Elaborator;
use super::apply::Qualifier;
use super::unsupported::cyclic_value;
use crate::smtlib::builtin::convert;
use crate::smtlib::context::Global;
use crate::smtlib::{Items, Kind, Sexp};
use crate::{ErrorKind, Result};

impl Elaborator<'_> {
    pub fn term(&mut self, sexp: Sexp) -> Result<Term> {
        if sexp.is_list() {
            return deep(|| self.compound(sexp));
        }
        let Some(name) = sexp.symbol() else { return self.literal(sexp) };
        let id = self.context.intern(name);
        let entry = self.context.entry(id);
        match (entry.local, &entry.globals[..]) {
            (Some(term), _) => Ok(term),
            (None, &[Global::Term(term)]) if !self.store.is_polymorphic(term) => Ok(term),
            _ => self.apply_name(sexp, id, &Qualifier::None, &mut []),
        }
    }

    pub(super) fn formula(&mut self, sexp: Sexp) -> Result<Term> {
        self.term_of_sort(sexp, Sort::BOOL)
    }

    pub(super) fn term_of_sort(&mut self, sexp: Sexp, sort: Sort) -> Result<Term> {
        let term = self.term(sexp)?;
        self.converted(sexp, term, sort)
    }

    pub(super) fn converted(&mut self, place: Sexp, term: Term, sort: Sort) -> Result<Term> {
        convert(self.store, term, sort).ok_or_else(|| {
            let (found, expected) = (self.store.show_sort(self.store.sort(term)), self.store.show_sort(sort));
            place.error(ErrorKind::Sort, format!("this term has sort {found}, expected {expected}"))
        })
    }

    fn compound(&mut self, sexp: Sexp) -> Result<Term> {
        let mut items = sexp.items();
        let head = items.expect("a function")?;
        if head.kind() == Kind::Simple {
            match head.text() {
                "let" => return self.let_binding(items),
                "forall" => return self.quantifier(items, true),
                "exists" => return self.quantifier(items, false),
                "match" => return self.matching(items),
                "!" => return self.annotated(items),
                "_" | "as" => return self.apply_compound(sexp, sexp, &mut []),
                "lambda" if !self.context.has_symbol("lambda") => return self.lambda(items),
                "mu" if !self.context.has_symbol("mu") => return Err(cyclic_value(head)),
                _ => {}
            }
        }
        let first = self.arguments.len();
        for item in items {
            let argument = self.term(item)?;
            self.arguments.push(argument);
        }
        self.application(sexp, head, first)
    }

    /// Applies `head` to the arguments on the stack from `first` on. It is kept apart from
    /// `compound` so that the frames of a deep recursion stay small.
    #[inline(never)]
    fn application(&mut self, call: Sexp, head: Sexp, first: usize) -> Result<Term> {
        let mut arguments = std::mem::take(&mut self.arguments);
        let result = match head.symbol() {
            Some(name) => {
                let id = self.context.intern(name);
                self.apply_name(call, id, &Qualifier::None, &mut arguments[first..])
            }
            None => self.apply_compound(call, head, &mut arguments[first..]),
        };
        arguments.truncate(first);
        self.arguments = arguments;
        result
    }

    #[inline(never)]
    fn let_binding(&mut self, mut items: Items) -> Result<Term> {
        let bindings = items.expect("a list of bindings")?.list("a list of bindings")?;
        let first = self.arguments.len();
        for binding in bindings.clone() {
            let mut parts = binding.list("a binding `(name term)`")?;
            parts.expect("a name")?.name("a name")?;
            let value = self.term(parts.only("a term")?)?;
            self.arguments.push(value);
        }
        let mark = self.hidden.len();
        for (index, name) in bindings.filter_map(|binding| binding.items().next()?.symbol()).enumerate() {
            self.bind_local(name, self.arguments[first + index]);
        }
        self.arguments.truncate(first);
        let body = self.term(items.only("the body of `let`")?)?;
        self.unbind_to(mark);
        Ok(body)
    }

    /// Makes a variable for each `(name sort)`, without binding the names.
    pub(super) fn sorted_variables(&mut self, list: Sexp) -> Result<Vec<Term>> {
        let variable = |declaration: Sexp| {
            let mut parts = declaration.list("a variable `(name sort)`")?;
            let name = parts.expect("a name")?.name("a name")?;
            let sort = self.sort(parts.only("a sort")?)?;
            Ok(self.store.fresh_var(name, sort))
        };
        list.list("a list of variables")?.map(variable).collect()
    }

    /// Reads `body` with the names of `variables` bound.
    pub(super) fn term_under(&mut self, variables: &[Term], body: Sexp) -> Result<Term> {
        let mark = self.hidden.len();
        for &variable in variables {
            self.bind_local(&self.store.var_name(variable).clone(), variable);
        }
        let term = self.term(body)?;
        self.unbind_to(mark);
        Ok(term)
    }

    #[inline(never)]
    fn quantifier(&mut self, mut items: Items, universal: bool) -> Result<Term> {
        let variables = self.sorted_variables(items.expect("a list of variables")?)?;
        let (text, first_hint) = (items.only("a formula")?, self.hints.len());
        let body = self.term_under(&variables, text)?;
        self.converted(text, body, Sort::BOOL)?;
        let own_hints = self.hints.drain(first_hint..).filter(|&(annotated, _)| annotated == body);
        let hints: Terms = own_hints.map(|(_, hint)| hint).collect();
        Ok(self.store.quantify(universal, &variables, body, &hints))
    }

    #[inline(never)]
    fn lambda(&mut self, mut items: Items) -> Result<Term> {
        let variables = self.sorted_variables(items.expect("a list of variables")?)?;
        let body = self.term_under(&variables, items.only("the body of `lambda`")?)?;
        Ok(self.curried(&variables, body))
    }

    /// Function sorts are curried, so that `(=> a b c)` and `(=> a (=> b c))` are one sort.
    pub(super) fn curried(&mut self, variables: &[Term], body: Term) -> Term {
        variables.iter().rev().fold(body, |inner, &variable| self.store.lambda(&[variable], inner))
    }

    #[inline(never)]
    fn annotated(&mut self, mut items: Items) -> Result<Term> {
        let term = self.term(items.expect("a term")?)?;
        while let Some(attribute) = items.next() {
            match super::keyword(attribute)?.text() {
                ":named" => self.label(items.expect("a name")?, term)?,
                ":pattern" => {
                    let triggers = items.expect("a list of terms")?.list("a list of terms")?;
                    let triggers = triggers.map(|trigger| self.term(trigger)).collect::<Result<Terms>>()?;
                    if !triggers.is_empty() {
                        self.hints.push((term, self.store.make(Op::Pattern, &triggers)));
                    }
                }
                ":no-pattern" => {
                    let excluded = self.term(items.expect("a term")?)?;
                    self.hints.push((term, self.store.make(Op::NoPattern, &[excluded])));
                }
                _ if items.peek().is_some_and(|value| value.kind() != Kind::Keyword) => drop(items.next()),
                _ => {}
            }
        }
        Ok(term)
    }

    fn label(&mut self, name: Sexp, term: Term) -> Result<()> {
        if !self.store.free_vars(term).is_empty() {
            return Err(name.error(ErrorKind::Name, "a named term cannot mention a variable that is bound outside it"));
        }
        let name = self.new_name(name, &[], self.store.sort(term))?;
        self.context.add_label(name, term);
        Ok(())
    }
}
