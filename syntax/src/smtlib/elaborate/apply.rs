//! Applications: choosing among the meanings of a name, and finding the instance of a polymorphic
//! one.
//!
//! A declared meaning goes before a theory's, but only if the arguments fit it, so a script may
//! declare `insert` for its own trees and still insert into sets.

use smallvec::SmallVec;
use tertium_terms::{Op, Sort, SortError, SortKind, SortSubstitution, Term, Terms};

use super::literal::natural;
use super::unsupported::unknown;
use super::{Elaborator, ill_sorted};
use crate::smtlib::builtin::make_converting;
use crate::smtlib::context::{Global, NameId};
use crate::smtlib::{Builtin, BvBuiltin, Items, SetNames, Sexp};
use crate::{ErrorKind, Result};

type Sorts = SmallVec<[Sort; 4]>;
type Globals = SmallVec<[Global; 1]>;

/// What the script says about the instance of a symbol.
pub(super) enum Qualifier {
    None,
    /// `(as f sort)`
    Result(Sort),
    /// TIP's `(_ f sorts...)`
    SortArgs(Vec<Sort>),
}

pub(super) struct Signature {
    sort_vars: Sorts,
    pub params: Sorts,
    pub result: Sort,
}

/// How well a use of a function agrees with its signature, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Wrong,
    /// Once Int is converted to Real.
    Converted,
    Exact,
}

impl Elaborator<'_> {
    /// Applies a name to `args`. `call` is the whole application, or the name if it stands alone.
    pub(super) fn apply_name(
        &mut self,
        call: Sexp,
        id: NameId,
        qualifier: &Qualifier,
        args: &mut [Term],
    ) -> Result<Term> {
        let entry = self.context.entry(id);
        if let Some(local) = entry.local {
            let is_only_meaning = entry.globals.is_empty() && entry.builtin.is_none();
            if args.is_empty() || is_only_meaning || self.is_function_sort(self.store.sort(local)) {
                return self.call(call, local, args);
            }
        }
        match (&entry.globals[..], entry.builtin) {
            ([], Some(builtin)) => self.apply_builtin(call, id, builtin, args),
            ([], None) => self.apply_undeclared(call, id, args),
            (&[global], None) => self.apply_global(call, global, qualifier, args),
            (globals, builtin) => match (self.choose(call, globals.into(), qualifier, args)?, builtin) {
                (Ok(global), _) | (Err(global), None) => self.apply_global(call, global, qualifier, args),
                (Err(global), Some(builtin)) => self
                    .apply_builtin(call, id, builtin, &mut Terms::from_slice(args))
                    .or_else(|_| self.apply_global(call, global, qualifier, args)),
            },
        }
    }

    fn apply_builtin(&mut self, call: Sexp, id: NameId, builtin: Builtin, args: &mut [Term]) -> Result<Term> {
        let term = builtin.apply(self.store, args).map_err(|error| {
            if matches!(builtin, Builtin::Le | Builtin::Lt | Builtin::Ge | Builtin::Gt) {
                self.note_integer_params(&vec![Sort::INT; args.len()], args);
            }
            ill_sorted(call, error)
        })?;
        if builtin.is_on_sets() {
            let is_prefixed = self.context.entry(id).name.starts_with("set.");
            self.context.set_names = if is_prefixed { SetNames::Cvc5 } else { SetNames::Cvc4 };
        }
        Ok(term)
    }

    /// The forms whose names a script is free to declare for itself.
    fn apply_undeclared(&mut self, call: Sexp, id: NameId, args: &mut [Term]) -> Result<Term> {
        let (name, head) = (self.context.entry(id).name.clone(), call.items().next().unwrap_or(call));
        if let Some(testers) = name.strip_prefix("is-").map(|name| self.testers(name)).filter(|all| !all.is_empty()) {
            return self.apply_overloaded(call, testers, args);
        }
        match (&*name, args) {
            ("@", [function, args @ ..]) => self.call(call, *function, args),
            ("asserting", &mut [term, condition]) => {
                self.converted(call.items().last().unwrap_or(call), condition, Sort::BOOL)?;
                Ok(self.store.asserting(term, condition))
            }
            ("fmf.card", &mut [witness, _]) if self.store.is_uninterpreted(self.store.sort(witness)) => {
                self.cardinality(self.store.sort(witness), call.items().last().unwrap_or(call))
            }
            (name, []) => self.undeclared_constant(head, name),
            (name, _) => Err(unknown(head, name, "function")),
        }
    }

    /// Applies a head that is a list: `(as ...)`, `(_ ...)`, or a term of function sort.
    pub(super) fn apply_compound(&mut self, call: Sexp, head: Sexp, args: &mut [Term]) -> Result<Term> {
        if let Some(items) = head.form("as") {
            self.apply_qualified(call, items, args)
        } else if let Some(items) = head.form("_") {
            self.apply_indexed(call, items, args)
        } else {
            let function = self.term(head)?;
            self.call(call, function, args)
        }
    }

    fn apply_qualified(&mut self, call: Sexp, mut items: Items, args: &mut [Term]) -> Result<Term> {
        let head = items.expect("a symbol")?;
        let sort = self.sort(items.only("a sort")?)?;
        let term = match head.symbol() {
            None => {
                let term = self.term(head)?;
                self.call(call, term, args)?
            }
            Some("const") if self.is_constant_array(sort, args) => self.make(call, Op::ConstArray(sort), args)?,
            Some(name) => {
                let is_free = args.is_empty() && !self.context.has_symbol(name);
                if let Some(constant) = is_free.then(|| self.qualified_constant(name, sort)).flatten() {
                    return Ok(constant);
                }
                let id = self.context.intern(name);
                self.apply_name(if args.is_empty() { head } else { call }, id, &Qualifier::Result(sort), args)?
            }
        };
        self.converted(call, term, sort)
    }

    /// Whether `(as const sort)` has the theory's meaning.
    fn is_constant_array(&mut self, sort: Sort, args: &[Term]) -> bool {
        let id = self.context.intern("const");
        let is_meant = |&global: &Global| self.fits(&self.uncurried(global, 1), &Qualifier::Result(sort), args);
        args.len() == 1
            && matches!(self.store.sort_kind(sort), SortKind::Array(..))
            && !self.context.entry(id).globals.iter().any(is_meant)
    }

    fn apply_indexed(&mut self, call: Sexp, mut indices: Items, args: &mut [Term]) -> Result<Term> {
        let head = indices.expect("a symbol")?;
        let name = head.name("a symbol")?;
        let id = self.context.intern(name);
        let globals = self.context.entry(id).globals.clone();
        let has_sorts = name != "is" && indices.clone().next().is_none_or(|first| natural(first.text()).is_none());
        if has_sorts && globals.iter().any(|&global| !self.signature(global).sort_vars.is_empty()) {
            let qualifier = Qualifier::SortArgs(indices.map(|sort| self.sort(sort)).collect::<Result<_>>()?);
            let global = self.choose(call, globals, &qualifier, args)?.unwrap_or_else(|newest| newest);
            return self.apply_global(if args.is_empty() { head } else { call }, global, &qualifier, args);
        }
        match name {
            _ if matches!(globals[..], [Global::Function(symbol)] if self.context.specialised.contains(&symbol)) => {
                for index in indices {
                    let sort = self.sort(index)?;
                    if sort != Sort::INT {
                        self.note_integer_param(sort);
                        let message = format!("`{name}` compares the values of this sort, so it must be Int");
                        return Err(index.error(ErrorKind::Sort, message));
                    }
                }
                self.apply_global(if args.is_empty() { head } else { call }, globals[0], &Qualifier::None, args)
            }
            "is" => {
                let constructor = indices.only("a constructor")?;
                let name = constructor.form("as").and_then(|mut items| items.next()).unwrap_or(constructor);
                let name = name.name("a constructor")?;
                match self.testers(name) {
                    none if none.is_empty() => Err(unknown(constructor, name, "constructor")),
                    testers => self.apply_overloaded(call, testers, args),
                }
            }
            "update" => self.update(call, indices.only("a selector")?, args),
            "divisible" => self.divisible(call, indices.only("a divisor")?, args),
            _ => {
                if let Some(constant) = self.indexed_constant(name, indices.clone())? {
                    return self.call(call, constant, args);
                }
                let numbers = indices.map(|index| index.count("an index")).collect::<Result<SmallVec<[u32; 2]>>>();
                match BvBuiltin::indexed(name, numbers.as_deref().unwrap_or_default()) {
                    Some(op) => Builtin::Bv(op).apply(self.store, args).map_err(|error| ill_sorted(call, error)),
                    None => Err(unknown(head, name, "indexed symbol")),
                }
            }
        }
    }

    fn testers(&mut self, constructor: &str) -> Globals {
        let id = self.context.intern(constructor);
        let tester =
            |global: &Global| if let Global::Constructor(c) = *global { Some(Global::Tester(c)) } else { None };
        self.context.entry(id).globals.iter().filter_map(tester).collect()
    }

    /// `((_ update selector) record value)`. A record with another constructor stays as it is.
    fn update(&mut self, call: Sexp, selector: Sexp, args: &mut [Term]) -> Result<Term> {
        let &mut [record, value] = args else {
            return Err(ill_sorted(call, SortError::Arity { expected: 2, found: args.len() }));
        };
        let name = selector.name("a selector")?;
        self.store.expand_datatype(self.store.sort(record));
        let find = |&constructor: &_| {
            Some((
                constructor,
                self.store.constructor(constructor).fields.iter().position(|field| *field.name == *name)?,
            ))
        };
        let Some((constructor, field)) = self.store.constructors(self.store.sort(record)).iter().find_map(find) else {
            let sort = self.store.show_sort(self.store.sort(record));
            return Err(selector.error(ErrorKind::Sort, format!("the sort {sort} has no selector `{name}`")));
        };
        let mut fields = self.store.select_all(constructor, record);
        fields[field] = self.converted(call.items().last().unwrap_or(call), value, self.store.sort(fields[field]))?;
        let (applies, updated) = (self.store.test(constructor, record), self.store.construct(constructor, &fields));
        Ok(self.store.ite(applies, updated, record))
    }

    fn divisible(&mut self, call: Sexp, divisor: Sexp, args: &mut [Term]) -> Result<Term> {
        let &mut [dividend] = args else {
            return Err(ill_sorted(call, SortError::Arity { expected: 1, found: args.len() }));
        };
        let value = natural(divisor.text()).filter(|value| !value.is_zero());
        let divisor = self.store.numeric(value.ok_or_else(|| divisor.expected("a positive numeral"))?, Sort::INT);
        let remainder = self.store.try_make(Op::Mod, &[dividend, divisor]).map_err(|error| ill_sorted(call, error))?;
        let zero = self.store.int(0);
        Ok(self.store.eq(remainder, zero))
    }

    fn apply_overloaded(&mut self, call: Sexp, globals: Globals, args: &mut [Term]) -> Result<Term> {
        let global = match globals[..] {
            [only] => only,
            _ => self.choose(call, globals, &Qualifier::None, args)?.unwrap_or_else(|newest| newest),
        };
        self.apply_global(call, global, &Qualifier::None, args)
    }

    /// The one meaning that fits, or else `Err` with the newest that fits once Int is converted, or
    /// with the newest of all. `globals` is not empty.
    fn choose(
        &mut self,
        call: Sexp,
        globals: Globals,
        qualifier: &Qualifier,
        args: &[Term],
    ) -> Result<std::result::Result<Global, Global>> {
        // A result of function sort takes further arguments only if nothing fits without that.
        for arity in [0, args.len()] {
            let fits = |&global: &Global| self.fits(&self.uncurried(global, arity), qualifier, args);
            match globals.iter().copied().filter(fits).collect::<Globals>()[..] {
                [] => {}
                [only] => return Ok(Ok(only)),
                _ => return Err(needs_sort(call, "is overloaded")),
            }
        }
        let converts = |&global: &Global| {
            let mut signature = self.uncurried(global, args.len());
            for (param, &arg) in signature.params.iter_mut().zip(args) {
                if (*param, self.store.sort(arg)) == (Sort::REAL, Sort::INT) {
                    *param = Sort::INT;
                }
            }
            self.fits(&signature, qualifier, args)
        };
        Ok(Err(globals.iter().copied().rfind(converts).unwrap_or(globals[globals.len() - 1])))
    }

    fn fits(&self, signature: &Signature, qualifier: &Qualifier, args: &[Term]) -> bool {
        signature.params.len() == args.len() && self.infer(signature, qualifier, args).1 == Fit::Exact
    }

    /// The signature, with the parameters of its result added until there are `arity`.
    fn uncurried(&self, global: Global, arity: usize) -> Signature {
        let mut signature = self.signature(global);
        while signature.params.len() < arity
            && let SortKind::Function(params, result) = self.store.sort_kind(signature.result)
        {
            signature.params.extend_from_slice(params);
            signature.result = *result;
        }
        signature
    }

    pub(super) fn signature(&self, global: Global) -> Signature {
        let (constructor, params, result) = match global {
            Global::Term(term) => {
                return Signature { sort_vars: Sorts::new(), params: Sorts::new(), result: self.store.sort(term) };
            }
            Global::Function(symbol) => {
                let info = self.store.symbol(symbol);
                let (sort_vars, params) = (info.sort_args[..].into(), info.params[..].into());
                return Signature { sort_vars, params, result: info.result };
            }
            Global::Constructor(c) => {
                let info = self.store.constructor(c);
                (info, info.fields.iter().map(|field| field.sort).collect(), info.sort)
            }
            Global::Selector(c, field) => {
                let info = self.store.constructor(c);
                (info, [info.sort][..].into(), info.fields[field as usize].sort)
            }
            Global::Tester(c) => (self.store.constructor(c), [self.store.constructor(c).sort][..].into(), Sort::BOOL),
        };
        Signature { sort_vars: self.store.sort_kind(constructor.sort).args().into(), params, result }
    }

    /// What the sort variables must be, and how well everything fits. Int arguments come last,
    /// since they may be converted to Real.
    fn infer(&self, signature: &Signature, qualifier: &Qualifier, args: &[Term]) -> (SortSubstitution, Fit) {
        let mut bindings = SortSubstitution::default();
        let mut fit = match *qualifier {
            Qualifier::None => Fit::Exact,
            Qualifier::Result(sort) if self.store.match_sort(signature.result, sort, &mut bindings) => Fit::Exact,
            Qualifier::Result(Sort::REAL) if signature.result == Sort::INT => Fit::Converted,
            Qualifier::SortArgs(ref sorts) if sorts.len() == signature.sort_vars.len() => {
                bindings.extend(signature.sort_vars.iter().copied().zip(sorts.iter().copied()));
                Fit::Exact
            }
            _ => Fit::Wrong,
        };
        for integers in [false, true] {
            let pairs = signature.params.iter().zip(args).map(|(&param, &arg)| (param, self.store.sort(arg)));
            for (param, sort) in pairs.filter(|&(_, sort)| (sort == Sort::INT) == integers) {
                if !self.store.match_sort(param, sort, &mut bindings) {
                    let converts = integers && *bindings.get(&param).unwrap_or(&param) == Sort::REAL;
                    fit = fit.min(if converts { Fit::Converted } else { Fit::Wrong });
                }
            }
        }
        (bindings, fit)
    }

    fn apply_global(&mut self, call: Sexp, global: Global, qualifier: &Qualifier, args: &mut [Term]) -> Result<Term> {
        if let Global::Function(symbol) = global {
            let info = self.store.symbol(symbol);
            if info.sort_args.is_empty() && info.params.len() == args.len() {
                return self.make(call, Op::Apply(symbol), args);
            }
        }
        if matches!(global, Global::Term(term) if self.store.is_polymorphic(term)) {
            return Err(call.error(ErrorKind::Name, "a term that was named under `par` has no meaning outside it"));
        }
        let signature = self.signature(global);
        let sort_args = self.sort_args(call, &signature, qualifier, args)?;
        let mut instance = |constructor| {
            let info = self.store.constructor(constructor);
            let (index, kind) = (info.index, self.store.sort_kind(info.sort).with_args(&sort_args));
            let sort = self.store.make_sort(kind);
            self.store.constructor_at(sort, index)
        };
        let op = match global {
            Global::Term(term) => return self.call(call, term, args),
            Global::Constructor(constructor) => Op::Construct(instance(constructor)),
            Global::Selector(constructor, field) => Op::Select(instance(constructor), field),
            Global::Tester(constructor) => Op::Test(instance(constructor)),
            Global::Function(symbol) => Op::Apply(self.store.instantiate(symbol, &sort_args)),
        };
        let arity = signature.params.len();
        if args.is_empty() && arity > 0 && !call.is_list() {
            let bindings = signature.sort_vars.iter().copied().zip(sort_args).collect();
            let params: Sorts =
                signature.params.iter().map(|&sort| self.store.substitute_sort(sort, &bindings)).collect();
            let variables: Terms = params.iter().map(|&sort| self.store.fresh_var("x", sort)).collect();
            let body = self.store.make(op, &variables);
            return Ok(self.curried(&variables, body));
        }
        let returns_function = self.is_function_sort(signature.result);
        let (own, further) = args.split_at_mut(if returns_function { arity.min(args.len()) } else { args.len() });
        let term = self.make(call, op, own)?;
        self.call(call, term, further)
    }

    fn make(&mut self, call: Sexp, op: Op, args: &mut [Term]) -> Result<Term> {
        make_converting(self.store, op, args).map_err(|error| {
            if let Op::Apply(symbol) = op
                && let origin = self.store.symbol(symbol).origin
                && self.context.specialised.contains(&origin)
            {
                self.note_integer_params(&self.store.symbol(origin).params.clone(), args);
            }
            ill_sorted(call, error)
        })
    }

    fn sort_args(&self, call: Sexp, signature: &Signature, qualifier: &Qualifier, args: &[Term]) -> Result<Sorts> {
        if signature.sort_vars.is_empty() {
            return Ok(Sorts::new());
        }
        if matches!(qualifier, Qualifier::SortArgs(sorts) if sorts.len() != signature.sort_vars.len()) {
            let message = format!("expected {} sort argument(s)", signature.sort_vars.len());
            return Err(call.error(ErrorKind::Sort, message));
        }
        let (bindings, fit) = self.infer(signature, qualifier, args);
        // If the arguments are wrong, building the term says so better than this could.
        let is_wrong = fit == Fit::Wrong || (!args.is_empty() && args.len() < signature.params.len());
        let instance = |var: &Sort| bindings.get(var).or(is_wrong.then_some(var)).copied();
        signature
            .sort_vars
            .iter()
            .map(instance)
            .collect::<Option<_>>()
            .ok_or_else(|| needs_sort(call, "is polymorphic"))
    }

    /// Applies a term of function sort to one argument after another.
    fn call(&mut self, call: Sexp, function: Term, args: &[Term]) -> Result<Term> {
        args.iter().try_fold(function, |function, &arg| match self.store.sort_kind(self.store.sort(function)) {
            SortKind::Function(params, _) if params.len() == 1 => {
                let arg = self.converted(call, arg, params[0])?;
                Ok(self.store.call(function, &[arg]))
            }
            _ => {
                let sort = self.store.show_sort(self.store.sort(function));
                Err(call.error(ErrorKind::Sort, format!("a term of sort {sort} cannot take an argument")))
            }
        })
    }

    fn is_function_sort(&self, sort: Sort) -> bool {
        matches!(self.store.sort_kind(sort), SortKind::Function(..))
    }
}

#[cold]
fn needs_sort(call: Sexp, why: &str) -> crate::Error {
    let head = call.items().next().unwrap_or(call);
    head.error(ErrorKind::Sort, format!("`{head}` {why}, so its sort must be given: write (as {head} SORT)"))
}
