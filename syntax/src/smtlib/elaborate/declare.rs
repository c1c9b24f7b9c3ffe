//! Declarations and definitions of sorts and functions.
//!
//! TIP writes a polymorphic function as `f (par (a) (signature...))`; its older syntax wraps the
//! whole declaration, as `(par (a) (f signature... body))`. Both are read.

use tertium_terms::{Definition, Name, Role, Sort, Symbol, Term};

use super::{Elaborator, Parameters};
use crate::limits::check_sort_nesting;
use crate::smtlib::context::Global;
use crate::smtlib::{Command, Items, Sexp};
use crate::{ErrorKind, Result};

/// The most parameters that a declared sort may have.
const MAX_SORT_ARITY: u32 = 1000;

/// A function's declaration, opened up whichever way it was written.
struct Header<'a> {
    name: Sexp<'a>,
    sort_vars: Vec<Sort>,
    /// The list of parameters, unless the command declares a constant.
    params: Option<Sexp<'a>>,
    result: Sexp<'a>,
    rest: Items<'a>,
}

/// A function that is ready for its body.
struct Declared {
    symbol: Symbol,
    params: Vec<Term>,
    sort_params: Vec<(Name, Sort)>,
}

impl Elaborator<'_> {
    pub(super) fn declare_sort(&mut self, mut items: Items) -> Result<Command<'static>> {
        let name = self.new_sort_name(items.expect("a name")?)?;
        let arity = if items.is_empty() { 0 } else { sort_arity(items.only("an arity")?)? };
        let params: Vec<Sort> = (0..arity).map(|_| self.store.sort_var("a")).collect();
        let sort = self.store.declare_sort(name, &params);
        self.context.add_sort(name, params, sort);
        Ok(Command::Done)
    }

    pub(super) fn define_sort(&mut self, mut items: Items) -> Result<Command<'static>> {
        let name = self.new_sort_name(items.expect("a name")?)?;
        let params = self.bind_sort_params(items.expect("sort parameters")?, Parameters::Variables)?;
        let text = items.only("a sort")?;
        let body = self.sort(text)?;
        check_sort_nesting(self.store, body).map_err(|error| error.at(text.location()))?;
        self.context.add_sort(name, params, body);
        Ok(Command::Done)
    }

    pub(super) fn declare_function(&mut self, items: Items, has_params: bool) -> Result<Command<'static>> {
        let header = self.header(items, has_params)?;
        let written = header.params.map(|list| list.list("a list of sorts")).transpose()?;
        let params = written.into_iter().flatten().map(|sort| self.sort(sort)).collect::<Result<Vec<_>>>()?;
        let result = self.sort(header.result)?;
        header.rest.finish()?;
        let name = self.new_name(header.name, &params, result)?;
        let symbol = self.store.declare_polymorphic(name, &header.sort_vars, &params, result, Role::User);
        self.context.add_symbol(self.store, symbol);
        Ok(Command::Done)
    }

    pub(super) fn define_function(&mut self, items: Items, has_params: bool) -> Result<Command<'static>> {
        let header = self.header(items, has_params)?;
        let body = header.rest.clone().only("a body")?;
        if header.sort_vars.is_empty() && header.params.is_none_or(|list| list.is_list() && list.items().is_empty()) {
            // An abbreviation needs no symbol: its term is shared.
            let sort = self.sort(header.result)?;
            let term = self.term_of_sort(body, sort)?;
            let name = self.new_name(header.name, &[], sort)?;
            self.context.bind(name, Global::Term(term));
            return Ok(Command::Done);
        }
        let declared = self.declare_defined(&header)?;
        let definition = self.definition(declared, body)?;
        self.context.bind_symbol(self.store, definition.symbol);
        Ok(Command::Define(vec![definition]))
    }

    pub(super) fn define_recursive(&mut self, items: Items) -> Result<Command<'static>> {
        let header = self.header(items, true)?;
        let declared = self.declare_defined(&header)?;
        self.context.add_symbol(self.store, declared.symbol);
        let definition = self.definition(declared, header.rest.only("a body")?)?;
        Ok(Command::Define(vec![definition]))
    }

    pub(super) fn define_mutually_recursive(&mut self, mut items: Items) -> Result<Command<'static>> {
        let mut group = Vec::new();
        for signature in items.expect("a list of signatures")?.list("a list of signatures")? {
            let header = match signature.form("par") {
                Some(older) => self.older_header(older, true)?,
                None => self.header(signature.list("a signature")?, true)?,
            };
            let declared = self.declare_defined(&header)?;
            header.rest.finish()?;
            self.context.add_symbol(self.store, declared.symbol);
            group.push(declared);
        }
        let mut bodies = items.only("a list of bodies")?.list("a list of bodies")?;
        let define = |declared| self.definition(declared, bodies.expect("a body for each signature")?);
        let definitions = group.into_iter().map(define).collect::<Result<_>>()?;
        bodies.finish()?;
        Ok(Command::Define(definitions))
    }

    fn header<'a>(&mut self, mut items: Items<'a>, has_params: bool) -> Result<Header<'a>> {
        let name = items.expect("a name")?;
        if let Some(older) = name.form("par") {
            items.finish()?;
            return self.older_header(older, has_params);
        }
        let Some(parametric) = items.peek().filter(|next| next.form("par").is_some()) else {
            let params = has_params.then(|| items.expect("a list of parameters")).transpose()?;
            return Ok(Header { name, sort_vars: Vec::new(), params, result: items.expect("a sort")?, rest: items });
        };
        items.next();
        let (sort_vars, signature) = self.parametric(parametric, Parameters::Variables)?;
        if !has_params {
            return Ok(Header { name, sort_vars, params: None, result: signature, rest: items });
        }
        let mut parts = signature.list("parameters and a sort")?;
        let params = Some(parts.expect("a list of parameters")?);
        Ok(Header { name, sort_vars, params, result: parts.only("a sort")?, rest: items })
    }

    /// Opens `(a...) (f signature...)`, which follows `par`.
    fn older_header<'a>(&mut self, mut items: Items<'a>, has_params: bool) -> Result<Header<'a>> {
        let sort_vars = self.bind_sort_params(items.expect("sort parameters")?, Parameters::Variables)?;
        let mut rest = items.only("a declaration")?.list("a declaration")?;
        let name = rest.expect("a name")?;
        let params = has_params.then(|| rest.expect("a list of parameters")).transpose()?;
        Ok(Header { name, sort_vars, params, result: rest.expect("a sort")?, rest })
    }

    /// Makes the symbol of a defined function, and takes its sort parameters out of scope.
    fn declare_defined(&mut self, header: &Header) -> Result<Declared> {
        let params = header.params.map(|list| self.sorted_variables(list)).transpose()?.unwrap_or_default();
        let sorts: Vec<Sort> = params.iter().map(|&param| self.store.sort(param)).collect();
        let result = self.sort(header.result)?;
        let name = self.new_name(header.name, &sorts, result)?;
        let symbol = self.store.declare_polymorphic(name, &header.sort_vars, &sorts, result, Role::User);
        if self.sort_params.iter().any(|&(_, sort)| sort == Sort::INT) {
            self.context.specialised.insert(symbol);
        }
        Ok(Declared { symbol, params, sort_params: std::mem::take(&mut self.sort_params) })
    }

    fn definition(&mut self, Declared { symbol, params, sort_params }: Declared, text: Sexp) -> Result<Definition> {
        self.sort_params = sort_params;
        let body = self.term_under(&params, text)?;
        let body = self.converted(text, body, self.store.symbol(symbol).result)?;
        Ok(Definition { symbol, params, body, trusted: false })
    }

    /// The name for a new function. It may overload another, but not repeat its signature.
    pub(super) fn new_name<'a>(&mut self, sexp: Sexp<'a>, params: &[Sort], result: Sort) -> Result<&'a str> {
        let name = sexp.name("a name")?;
        let id = self.context.intern(name);
        let mut signatures = self.context.entry(id).globals.iter().map(|&global| self.signature(global));
        if signatures.any(|signature| *signature.params == *params && signature.result == result) {
            return Err(sexp.error(ErrorKind::Name, format!("`{name}` is already declared")));
        }
        Ok(name)
    }

    pub(super) fn new_sort_name<'a>(&self, sexp: Sexp<'a>) -> Result<&'a str> {
        let name = sexp.name("a name")?;
        if self.context.has_sort(name) || name == "Bool" {
            return Err(sexp.error(ErrorKind::Name, format!("the sort `{name}` is already declared")));
        }
        Ok(name)
    }
}

pub(super) fn sort_arity(sexp: Sexp) -> Result<usize> {
    match sexp.count("an arity")? {
        arity if arity <= MAX_SORT_ARITY => Ok(arity as usize),
        _ => Err(sexp.error(ErrorKind::Limit, format!("a sort has at most {MAX_SORT_ARITY} parameters"))),
    }
}
