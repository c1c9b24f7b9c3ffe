//! Builds terms from expressions whose types have been inferred.
//!
//! `let` is expanded, `match` becomes tests and selectors, and a declared name that lacks arguments
//! becomes a lambda. All function sorts are curried.

use tertium_terms::{Map, Op, Sort, Term, Terms, deep};

use super::ast::{BinderKind, Binding, Case, Expr, Infix, Name, Node};
use super::infer::{Inference, Reference, instance};
use super::scope::{Global, Head};
use crate::{ErrorKind, Result, Span};

pub(super) struct Lowering<'a> {
    pub(super) inference: Inference<'a>,
    /// What each bound name stands for, by the place of its binder.
    values: Map<Span, Term>,
    /// The variables made for `_`; `None` outside patterns.
    wildcards: Option<Vec<Term>>,
    /// The variables of the quantifiers, in the order of the text.
    pub(super) quantified: Vec<Term>,
}

impl<'a> Lowering<'a> {
    /// Types that are still unknown become sort variables.
    pub(super) fn generalising(mut inference: Inference<'a>) -> Self {
        inference.choose_existential_types();
        Self { inference, values: Map::default(), wildcards: None, quantified: Vec::new() }
    }

    /// Types that are still unknown become new uninterpreted sorts.
    pub(super) fn closing(mut inference: Inference<'a>) -> Self {
        inference.unifier.close(inference.store);
        Self::generalising(inference)
    }

    fn resolve(&mut self, sort: Sort, span: Span) -> Result<Sort> {
        self.inference.unifier.resolve(self.inference.store, sort).ok_or_else(|| self.inference.too_deep(span))
    }

    fn variable(&mut self, Name { text, span }: Name<'_>) -> Result<Term> {
        let sort = self.resolve(self.inference.variable_sorts[&span], span)?;
        let variable = self.inference.store.fresh_var(text, sort);
        self.values.insert(span, variable);
        Ok(variable)
    }

    /// Variables for the bindings that do not bind types.
    pub(super) fn variables(&mut self, kind: BinderKind, bindings: &[Binding<'_>]) -> Result<Vec<Term>> {
        let tree = self.inference.tree;
        bindings
            .iter()
            .filter(|binding| !tree.binds_type(kind, binding))
            .map(|binding| self.variable(binding.name))
            .collect()
    }

    /// Terms in which `_` is allowed; its variables are added to `vars`.
    pub(super) fn patterns(&mut self, exprs: &[Expr], vars: &mut Vec<Term>) -> Result<Terms> {
        self.wildcards = Some(Vec::new());
        let patterns = self.terms(exprs)?;
        vars.extend(self.wildcards.take().into_iter().flatten());
        Ok(patterns)
    }

    pub(super) fn terms(&mut self, exprs: &[Expr]) -> Result<Terms> {
        exprs.iter().map(|&expr| self.term(expr)).collect()
    }

    pub(super) fn term(&mut self, expr: Expr) -> Result<Term> {
        deep(|| self.node(expr))
    }

    fn node(&mut self, expr: Expr) -> Result<Term> {
        let tree = self.inference.tree;
        Ok(match *tree.node(expr) {
            Node::Bool(value) => Term::from_bool(value),
            Node::Wildcard if self.wildcards.is_some() => {
                let variable = self.variable(Name { text: "_", span: tree.span(expr) })?;
                self.wildcards.get_or_insert_default().push(variable);
                variable
            }
            Node::Wildcard | Node::Unknown(_) | Node::Type | Node::Prop => {
                return Err(self.inference.error(ErrorKind::Syntax, expr, "`_` can stand only in a type or a pattern"));
            }
            Node::Name(_) | Node::Explicit(_) | Node::Apply(..) => self.application(expr)?,
            Node::Not(inner) => {
                let inner = self.term(inner)?;
                self.inference.store.not(inner)
            }
            Node::And(ref parts) => {
                let parts = self.terms(parts)?;
                self.inference.store.and(&parts)
            }
            Node::Or(ref parts) => {
                let parts = self.terms(parts)?;
                self.inference.store.or(&parts)
            }
            Node::Infix(infix, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let store = &mut *self.inference.store;
                match infix {
                    Infix::Implies | Infix::Arrow => store.implies(left, right),
                    Infix::Equal => store.eq(left, right),
                    Infix::NotEqual => store.ne(left, right),
                    Infix::Asserting => store.asserting(left, right),
                }
            }
            Node::Binder(kind, ref bindings, body) => self.binder(kind, bindings, body)?,
            Node::Let(name, value, body) => {
                let value = self.term(value)?;
                self.values.insert(name.span, value);
                self.term(body)?
            }
            Node::If(condition, then, otherwise) => {
                let parts = self.terms(&[condition, then, otherwise])?;
                self.inference.store.ite(parts[0], parts[1], parts[2])
            }
            Node::Match(scrutinee, ref cases) => self.cases(scrutinee, cases)?,
        })
    }

    fn binder(&mut self, kind: BinderKind, bindings: &[Binding<'_>], body: Expr) -> Result<Term> {
        let vars = self.variables(kind, bindings)?;
        self.quantified.extend(vars.iter().filter(|_| kind != BinderKind::Fun));
        let (body, store) = (self.term(body)?, &mut *self.inference.store);
        Ok(match kind {
            BinderKind::Fun => vars.iter().rfold(body, |body, &var| store.lambda(&[var], body)),
            _ => store.quantify(kind != BinderKind::Exists, &vars, body, &[]),
        })
    }

    fn application(&mut self, expr: Expr) -> Result<Term> {
        let (head, args) = self.inference.tree.spine(expr);
        let args = self.value_arguments(head, args);
        let (function, args) = match self.inference.references.get(&head).cloned() {
            Some(Reference::Global(global, sort_args)) => {
                let ((op, params), args) = (self.operator(head, &global, sort_args)?, self.terms(args)?);
                let (given, more) = args.split_at(params.len().min(args.len()));
                let store = &mut *self.inference.store;
                let missing: Terms = params[given.len()..].iter().map(|&param| store.fresh_var("x", param)).collect();
                let body = store.make(op, &[given, &missing].concat());
                (missing.iter().rfold(body, |body, &var| store.lambda(&[var], body)), more.into())
            }
            Some(Reference::Local(binder)) => (self.values[&binder], self.terms(args)?),
            None => (self.term(head)?, self.terms(args)?),
        };
        Ok(args.iter().fold(function, |function, &arg| self.inference.store.call(function, &[arg])))
    }

    /// The arguments of `head` that are not types.
    pub(super) fn value_arguments<'e>(&self, head: Expr, args: &'e [Expr]) -> &'e [Expr] {
        match (self.inference.tree.node(head), self.inference.references.get(&head)) {
            (Node::Explicit(_), Some(Reference::Global(_, sort_args))) => &args[sort_args.len()..],
            _ => args,
        }
    }

    /// The operator of a declared name at the given sorts, and the sorts of its arguments.
    fn operator(&mut self, name: Expr, global: &Global, mut sort_args: Vec<Sort>) -> Result<(Op, Vec<Sort>)> {
        for sort in &mut sort_args {
            *sort = self.resolve(*sort, self.inference.tree.span(name))?;
        }
        let store = &mut *self.inference.store;
        Ok(match global.head {
            Head::Symbol(generic) => {
                let symbol = store.instantiate(generic, &sort_args);
                (Op::Apply(symbol), store.symbol(symbol).params.to_vec())
            }
            Head::Constructor(generic, index) => {
                let sort = instance(store, global, &sort_args, generic);
                let constructor = store.constructor_at(sort, index);
                (
                    Op::Construct(constructor),
                    store.constructor(constructor).fields.iter().map(|field| field.sort).collect(),
                )
            }
            Head::Unwrap(generic) => {
                let sort = instance(store, global, &sort_args, generic);
                (Op::Select(store.constructor_at(sort, 0), 0), vec![sort])
            }
        })
    }

    fn cases(&mut self, scrutinee: Expr, cases: &[Case<'_>]) -> Result<Term> {
        let matched = self.term(scrutinee)?;
        let mut branches = Vec::new();
        for case in cases {
            let store = &mut *self.inference.store;
            let mut applies = Term::TRUE;
            if let Some(&index) = self.inference.case_constructors.get(&case.constructor.span) {
                let constructor = store.constructor_at(store.sort(matched), index);
                self.values.extend(case.vars.iter().map(|var| var.span).zip(store.select_all(constructor, matched)));
                applies = store.test(constructor, matched);
            }
            branches.push((applies, self.term(case.body)?));
        }
        let (_, last) = branches.pop().expect("a match has a case");
        Ok(branches.into_iter().rfold(last, |rest, (applies, body)| self.inference.store.ite(applies, body, rest)))
    }
}
