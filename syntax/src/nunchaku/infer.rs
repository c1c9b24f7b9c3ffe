//! Name resolution and type inference for one formula, equation or type.
//!
//! Inference only records what each name means and which sorts it is used at. [`lower`](super::lower)
//! builds the terms afterwards, when every sort is known.

use tertium_terms::{Map, Sort, SortKind, SortSubstitution, Store, deep};

use super::ast::{BinderKind, Binding, Case, Expr, Infix, Name, Node, Tree};
use super::print::type_text;
use super::scope::{Global, Globals, Head, Locals};
use super::unify::{Clash, Unifier};
use crate::limits::MAX_SORT_NESTING;
use crate::{Error, ErrorKind, Result, Source, Span};

/// What a name in a term refers to.
#[derive(Clone, Debug)]
pub(super) enum Reference {
    /// The variable that is bound at this place.
    Local(Span),
    /// A declared name, with the sorts for its sort variables.
    Global(Global, Vec<Sort>),
}

/// Where a formula stands within an assertion. A quantifier over types must be able to move to the
/// front, where it becomes a sort variable or a new sort.
#[derive(Clone, Copy)]
struct Position {
    is_positive: bool,
    admits_universal: bool,
    admits_existential: bool,
}

impl Position {
    const TOP: Self = Self { is_positive: true, admits_universal: true, admits_existential: true };
    const INNER: Self = Self { is_positive: true, admits_universal: false, admits_existential: false };

    fn negated(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }
}

pub(super) struct Inference<'a> {
    pub(super) store: &'a mut Store,
    pub(super) tree: &'a Tree<'a>,
    source: &'a Source,
    globals: &'a Globals,
    pub(super) unifier: Unifier,
    types: Locals<'a, Sort>,
    variables: Locals<'a, Span>,
    named_unknowns: Map<&'a str, Sort>,
    /// The sort variables of the declaration that the formula belongs to.
    outer_types: Vec<Sort>,
    /// The types that are bound by `exists`, as rigid variables until inference is over.
    existential_types: Vec<(&'a str, Sort)>,
    /// The types that are bound in front of a rule.
    rule_types: Vec<(Span, Sort)>,
    pub(super) references: Map<Expr, Reference>,
    /// The sort of each bound variable and wildcard, by its place.
    pub(super) variable_sorts: Map<Span, Sort>,
    /// The number of the constructor of each case, by the place of its name.
    pub(super) case_constructors: Map<Span, usize>,
}

impl<'a> Inference<'a> {
    pub(super) fn new(store: &'a mut Store, source: &'a Source, tree: &'a Tree<'a>, globals: &'a Globals) -> Self {
        let (unifier, types, variables, named_unknowns, references, variable_sorts, case_constructors) =
            Default::default();
        let (outer_types, existential_types, rule_types) = Default::default();
        Self {
            store,
            tree,
            source,
            globals,
            unifier,
            types,
            variables,
            named_unknowns,
            outer_types,
            existential_types,
            rule_types,
            references,
            variable_sorts,
            case_constructors,
        }
    }

    /// Brings sort variables into scope under their names.
    pub(super) fn with_types(mut self, variables: &[(&'a str, Sort)]) -> Self {
        variables.iter().for_each(|&(name, sort)| self.types.bind(name, sort));
        self.outer_types.extend(variables.iter().map(|&(_, sort)| sort));
        self
    }

    pub(super) fn error(&self, kind: ErrorKind, expr: Expr, message: impl Into<String>) -> Error {
        self.source.error(kind, self.tree.span(expr), message)
    }

    pub(super) fn too_deep(&self, span: Span) -> Error {
        self.source.error(ErrorKind::Limit, span, format!("a type here is nested more than {MAX_SORT_NESTING} deep"))
    }

    /// A type in a declaration, where nothing is inferred.
    pub(super) fn declared_type(&mut self, expr: Expr) -> Result<Sort> {
        self.type_within(expr, MAX_SORT_NESTING, false)
    }

    fn annotation(&mut self, expr: Expr) -> Result<Sort> {
        self.type_within(expr, MAX_SORT_NESTING, true)
    }

    fn type_within(&mut self, expr: Expr, levels: usize, may_infer: bool) -> Result<Sort> {
        let levels = levels.checked_sub(1).ok_or_else(|| self.too_deep(self.tree.span(expr)))?;
        let (head, args) = self.tree.spine(expr);
        let (params, sort) = match *self.tree.node(head) {
            Node::Prop => (&[][..], Sort::BOOL),
            Node::Wildcard if may_infer => (&[][..], self.unifier.unknown(self.store)),
            Node::Unknown(name) if may_infer => {
                (&[][..], *self.named_unknowns.entry(name).or_insert_with(|| self.unifier.unknown(self.store)))
            }
            Node::Infix(Infix::Arrow, from, to) => {
                let (from, to) = (self.type_within(from, levels, may_infer)?, self.type_within(to, levels, may_infer)?);
                (&[][..], self.store.function_sort(&[from], to))
            }
            Node::Name(name) | Node::Explicit(name) => match (self.types.get(name), self.globals.types.get(name)) {
                (Some(variable), _) => (&[][..], variable),
                (None, Some(declared)) => (&declared.params[..], declared.sort),
                (None, None) => return Err(self.error(ErrorKind::Name, head, format!("unknown type `{name}`"))),
            },
            Node::Wildcard | Node::Unknown(_) => {
                return Err(self.error(ErrorKind::Sort, head, "a declaration must give its type in full"));
            }
            Node::Binder(BinderKind::Pi, ..) => {
                return Err(self.error(ErrorKind::Sort, head, "`pi` can stand only at the front of a declared type"));
            }
            _ => return Err(self.error(ErrorKind::Sort, head, "expected a type")),
        };
        if params.len() != args.len() {
            let message = format!("this type takes {} argument(s), but has {}", params.len(), args.len());
            return Err(self.error(ErrorKind::Sort, expr, message));
        }
        let args = args.iter().map(|&arg| self.type_within(arg, levels, may_infer)).collect::<Result<Vec<Sort>>>()?;
        Ok(if args.is_empty() { sort } else { self.store.make_sort(self.store.sort_kind(sort).with_args(&args)) })
    }

    /// Checks a formula that is asserted.
    pub(super) fn assertion(&mut self, formula: Expr) -> Result<()> {
        self.formula(formula, Position::TOP)
    }

    /// Binds the variables in front of an equation or a clause. Its types are left to inference.
    pub(super) fn bind_rule_variables(&mut self, kind: BinderKind, bindings: &[Binding<'a>]) -> Result<()> {
        for binding in bindings {
            if self.tree.binds_type(kind, binding) {
                let sort = self.unifier.unknown(self.store);
                self.types.bind(binding.name.text, sort);
                self.rule_types.push((binding.name.span, sort));
            } else {
                self.bind_annotated(binding)?;
            }
        }
        Ok(())
    }

    /// Refuses a rule that ranges over a type of its own, since it would stand for infinitely many.
    pub(super) fn check_rule_types(&mut self) -> Result<()> {
        let is_free = |&&(_, sort): &&(Span, Sort)| !self.outer_types.contains(&self.unifier.head(sort));
        self.rule_types.iter().find(is_free).map_or(Ok(()), |&(span, _)| {
            let message = "a rule can bind only the type variables of the symbol that it defines";
            Err(self.source.error(ErrorKind::Unsupported, span, message))
        })
    }

    /// Makes each existential type a new sort, for each instance of the types that are universal around it.
    pub(super) fn choose_existential_types(&mut self) {
        let around: Vec<Sort> = self.outer_types.iter().copied().chain(self.unifier.open()).collect();
        for (name, variable) in self.existential_types.drain(..) {
            self.unifier.replace(variable, self.store.declare_sort(name, &around));
        }
    }

    pub(super) fn check(&mut self, expr: Expr, expected: Sort) -> Result<()> {
        let found = self.infer(expr)?;
        self.require(self.tree.span(expr), found, expected)
    }

    fn formula(&mut self, formula: Expr, position: Position) -> Result<()> {
        let found = deep(|| self.infer_at(formula, position))?;
        self.require(self.tree.span(formula), found, Sort::BOOL)
    }

    pub(super) fn require(&mut self, span: Span, found: Sort, expected: Sort) -> Result<()> {
        let note = match self.unifier.unify(self.store, found, expected) {
            Ok(()) => return Ok(()),
            Err(Clash::TooDeep) => return Err(self.too_deep(span)),
            Err(Clash::Different) => "",
            Err(Clash::Cyclic) => ", and a type cannot contain itself",
        };
        let message = format!("this has type `{}`, but `{}` is expected{note}", self.show(found), self.show(expected));
        Err(self.source.error(ErrorKind::Sort, span, message))
    }

    fn show(&mut self, sort: Sort) -> String {
        let sort = self.unifier.resolve(self.store, sort).unwrap_or(sort);
        type_text(self.store, sort)
    }

    pub(super) fn infer(&mut self, expr: Expr) -> Result<Sort> {
        deep(|| self.infer_at(expr, Position::INNER))
    }

    fn infer_at(&mut self, expr: Expr, position: Position) -> Result<Sort> {
        let outer = (self.types.count(), self.variables.count());
        let sort = self.infer_node(expr, position)?;
        self.types.truncate(outer.0);
        self.variables.truncate(outer.1);
        Ok(sort)
    }

    fn infer_node(&mut self, expr: Expr, position: Position) -> Result<Sort> {
        match *self.tree.node(expr) {
            Node::Name(_) | Node::Explicit(_) | Node::Apply(..) => return self.application(expr),
            Node::Wildcard => {
                let sort = self.unifier.unknown(self.store);
                self.variable_sorts.insert(self.tree.span(expr), sort);
                return Ok(sort);
            }
            Node::Unknown(_) | Node::Type | Node::Prop | Node::Infix(Infix::Arrow, ..) => {
                return Err(self.error(ErrorKind::Sort, expr, "expected a term, found a type"));
            }
            Node::Bool(_) => {}
            Node::Not(inner) => self.formula(inner, position.negated())?,
            Node::And(ref parts) | Node::Or(ref parts) => {
                parts.iter().try_for_each(|&part| self.formula(part, position))?
            }
            Node::Infix(Infix::Implies, premise, conclusion) => {
                self.formula(premise, position.negated())?;
                self.formula(conclusion, position)?;
            }
            Node::Infix(Infix::Equal | Infix::NotEqual, left, right) => {
                let sort = self.infer(left)?;
                self.check(right, sort)?;
            }
            Node::Infix(Infix::Asserting, value, guard) => {
                let sort = self.infer(value)?;
                return self.check(guard, Sort::BOOL).map(|()| sort);
            }
            Node::Binder(BinderKind::Fun, ref bindings, body) => {
                let params = bindings.iter().map(|binding| self.bind_annotated(binding)).collect::<Result<Vec<_>>>()?;
                let result = self.infer(body)?;
                return Ok(curried(self.store, &params, result));
            }
            Node::Binder(kind, ref bindings, body) => self.quantifier(kind, bindings, body, position)?,
            Node::Let(name, value, body) => {
                let sort = self.infer(value)?;
                self.bind(name, sort);
                return deep(|| self.infer_at(body, position));
            }
            Node::If(condition, then, otherwise) => {
                self.check(condition, Sort::BOOL)?;
                let sort = self.infer(then)?;
                return self.check(otherwise, sort).map(|()| sort);
            }
            Node::Match(scrutinee, ref cases) => return self.cases(expr, scrutinee, cases),
        }
        Ok(Sort::BOOL)
    }

    fn bind(&mut self, name: Name<'a>, sort: Sort) {
        self.variables.bind(name.text, name.span);
        self.variable_sorts.insert(name.span, sort);
    }

    fn bind_annotated(&mut self, binding: &Binding<'a>) -> Result<Sort> {
        let sort = match binding.annotation {
            Some(written) => self.annotation(written)?,
            None => self.unifier.unknown(self.store),
        };
        self.bind(binding.name, sort);
        Ok(sort)
    }

    fn quantifier(&mut self, kind: BinderKind, bindings: &[Binding<'a>], body: Expr, mut at: Position) -> Result<()> {
        let is_universal = (kind != BinderKind::Exists) == at.is_positive;
        for binding in bindings {
            let (name, binds_type) = (binding.name, self.tree.binds_type(kind, binding));
            match (binds_type, is_universal) {
                (false, _) => drop(self.bind_annotated(binding)?),
                (true, true) if at.admits_universal => self.types.bind(name.text, self.store.sort_var(name.text)),
                (true, false) if at.admits_existential => {
                    let variable = self.store.sort_var(name.text);
                    self.types.bind(name.text, variable);
                    self.existential_types.push((name.text, variable));
                }
                (true, _) => {
                    let message = "a quantifier over types must be one that can move to the front of its statement";
                    return Err(self.source.error(ErrorKind::Unsupported, name.span, message));
                }
            }
            at.admits_existential &= !is_universal;
            at.admits_universal &= is_universal || binds_type;
        }
        self.formula(body, at)
    }

    fn application(&mut self, expr: Expr) -> Result<Sort> {
        let (head, mut args) = self.tree.spine(expr);
        let mut sort = match *self.tree.node(head) {
            Node::Name(name) => self.name(head, name, None)?,
            Node::Explicit(name) => self.name(head, name, Some(&mut args))?,
            _ => self.infer(head)?,
        };
        for &arg in args {
            sort = self.unifier.head(sort);
            let (param, result) = match *self.store.sort_kind(sort) {
                SortKind::Function(ref params, result) => (params[0], result),
                _ if self.unifier.is_unknown(sort) => {
                    let (param, result) = (self.unifier.unknown(self.store), self.unifier.unknown(self.store));
                    let function = self.store.function_sort(&[param], result);
                    self.require(self.tree.span(head), sort, function)?;
                    (param, result)
                }
                _ => {
                    let message = format!("one argument too many: what precedes it has type `{}`", self.show(sort));
                    return Err(self.error(ErrorKind::Sort, arg, message));
                }
            };
            self.check(arg, param)?;
            sort = result;
        }
        Ok(sort)
    }

    /// The sort of a name. After `@`, its type arguments are taken from the front of `explicit`.
    fn name(&mut self, expr: Expr, name: &str, explicit: Option<&mut &[Expr]>) -> Result<Sort> {
        if let Some(binder) = self.variables.get(name) {
            self.references.insert(expr, Reference::Local(binder));
            return Ok(self.variable_sorts[&binder]);
        }
        let Some(global) = self.globals.terms.get(name) else {
            let is_type = self.types.get(name).is_some() || self.globals.types.contains_key(name);
            let message =
                if is_type { format!("`{name}` is a type, not a term") } else { format!("unknown name `{name}`") };
            return Err(self.error(ErrorKind::Name, expr, message));
        };
        let count = global.sort_vars.len();
        let sort_args = match explicit.map(|args| args.split_off(..count)) {
            None => self.unknowns(count),
            Some(Some(written)) => written.iter().map(|&arg| self.annotation(arg)).collect::<Result<_>>()?,
            Some(None) => {
                return Err(self.error(ErrorKind::Sort, expr, format!("`@{name}` needs {count} type(s) first")));
            }
        };
        let sort = instance(self.store, global, &sort_args, global.sort);
        self.references.insert(expr, Reference::Global(global.clone(), sort_args));
        Ok(sort)
    }

    fn unknowns(&mut self, count: usize) -> Vec<Sort> {
        (0..count).map(|_| self.unifier.unknown(self.store)).collect()
    }

    fn cases(&mut self, whole: Expr, scrutinee: Expr, cases: &[Case<'a>]) -> Result<Sort> {
        let (matched, result) = (self.infer(scrutinee)?, self.unifier.unknown(self.store));
        let (mut covered, mut has_default) = (Vec::new(), false);
        for case in cases {
            let outer = self.variables.count();
            let is_default = case.constructor.text == "_" && case.vars.is_empty();
            let index = if is_default { None } else { Some(self.pattern(case, matched)?) };
            if has_default || index.is_some_and(|index| covered.contains(&index)) {
                return Err(self.source.error(
                    ErrorKind::Syntax,
                    case.constructor.span,
                    "an earlier case covers this one",
                ));
            }
            covered.extend(index);
            has_default = is_default;
            self.check(case.body, result)?;
            self.variables.truncate(outer);
        }
        let matched = self.unifier.head(matched);
        let constructors = self.store.datatype_of(matched).map_or(&[][..], |info| &info.constructors);
        match (0..constructors.len()).find(|index| !has_default && !covered.contains(index)) {
            Some(missing) => {
                let message = format!("this match has no case for `{}`", constructors[missing].name);
                Err(self.error(ErrorKind::Syntax, whole, message))
            }
            None => Ok(result),
        }
    }

    /// Binds the variables of a case, and gives the number of its constructor.
    fn pattern(&mut self, case: &Case<'a>, matched: Sort) -> Result<usize> {
        let Name { text, span } = case.constructor;
        let Some(global @ &Global { head: Head::Constructor(generic, index), .. }) = self.globals.terms.get(text)
        else {
            return Err(self.source.error(ErrorKind::Name, span, format!("`{text}` is not a constructor")));
        };
        let sort_args = self.unknowns(global.sort_vars.len());
        let sort = instance(self.store, global, &sort_args, generic);
        self.require(span, sort, matched)?;
        let constructor = self.store.constructor_at(sort, index);
        let fields = self.store.constructor(constructor).fields.clone();
        if fields.len() != case.vars.len() {
            let message = format!("`{text}` takes {} argument(s), but has {}", fields.len(), case.vars.len());
            return Err(self.source.error(ErrorKind::Sort, span, message));
        }
        case.vars.iter().zip(fields).for_each(|(&var, field)| self.bind(var, field.sort));
        self.case_constructors.insert(span, index);
        Ok(index)
    }
}

/// `sort` with `sort_args` for the sort variables of `global`.
pub(super) fn instance(store: &mut Store, global: &Global, sort_args: &[Sort], sort: Sort) -> Sort {
    let bindings: SortSubstitution = global.sort_vars.iter().copied().zip(sort_args.iter().copied()).collect();
    store.substitute_sort(sort, &bindings)
}

/// The sort of functions that take `params` one at a time.
pub(super) fn curried(store: &mut Store, params: &[Sort], result: Sort) -> Sort {
    params.iter().rfold(result, |result, &param| store.function_sort(&[param], result))
}
