//! Declarations of types: uninterpreted ones with their attributes, (co)datatypes, and copies.

use tertium_terms::{ConstructorSpec, Definition, Field, Op, Role, Sort, Store, Subject, Symbol, Term, Terms};

use super::ast::{CopyType, DataType, Expr, Name, Restriction};
use super::infer::curried;
use super::lower::Lowering;
use super::reader::{Elaborator, TypeVariables};
use super::scope::{Global, Head, TypeName};
use super::{Representation, Shown, Visibility};
use crate::limits::MAX_SORT_NESTING;
use crate::{ErrorKind, Result};

/// The largest `min_card`: that many values are asserted to differ.
const MAX_LOWER_BOUND: u32 = 10_000;

impl<'a> Elaborator<'a> {
    pub(super) fn uninterpreted_type(
        &mut self,
        name: Name<'a>,
        arity: usize,
        attributes: &[Vec<Name<'a>>],
    ) -> Result<()> {
        let params: Vec<Sort> = (0..arity).map(|_| self.store.sort_var("a")).collect();
        let sort = self.store.declare_sort(name.text, &params);
        for attribute in attributes {
            let words: Vec<&str> = attribute.iter().map(|word| word.text).collect();
            let error = |kind, message: String| Err(self.source.error(kind, attribute[words.len() - 1].span, message));
            match (&words[..], words[words.len() - 1].parse::<u32>()) {
                (["max_card", _], Ok(most @ 1..)) => {
                    let bound = self.store.make(Op::Cardinality(sort, most), &[]);
                    self.store.specify(Subject::Sort(sort), bound);
                }
                (["min_card", _], Ok(0 | 1)) => {}
                (["min_card", _], Ok(least @ ..=MAX_LOWER_BOUND)) => {
                    let values: Terms = (0..least).map(|_| self.store.fresh_var("value", sort)).collect();
                    let differ = self.store.make(Op::Distinct, &values);
                    let bound = self.store.exists(&values, differ);
                    self.store.specify(Subject::Sort(sort), bound);
                }
                (["min_card", _], Ok(_)) => return error(ErrorKind::Limit, format!("the most is {MAX_LOWER_BOUND}")),
                (["max_card" | "min_card", _], _) => {
                    return error(ErrorKind::Syntax, "expected a positive number".into());
                }
                (["infinite"], _) => specify_infinite(self.store, sort, &params),
                (["approx_of", infinite], _) if self.globals.types.contains_key(*infinite) => {}
                (["approx_of", unknown], _) => return error(ErrorKind::Name, format!("unknown type `{unknown}`")),
                _ => {
                    return Err(
                        self.unknown_attribute(attribute, "`max_card N`, `min_card N`, `infinite`, `approx_of T`")
                    );
                }
            }
        }
        self.globals.types.insert(name.text.to_owned(), TypeName { params, sort });
        Ok(())
    }

    fn type_variables(&mut self, names: &[Name<'a>]) -> Result<(TypeVariables<'a>, Vec<Sort>)> {
        self.require_distinct(names.iter().copied())?;
        let sorts: Vec<Sort> = names.iter().map(|name| self.store.sort_var(name.text)).collect();
        Ok((names.iter().map(|name| name.text).zip(sorts.iter().copied()).collect(), sorts))
    }

    pub(super) fn datatypes(&mut self, group: &'a [DataType<'a>], is_codata: bool) -> Result<()> {
        self.require_distinct(group.iter().map(|written| written.name))?;
        self.require_distinct(group.iter().flat_map(|written| &written.constructors).map(|&(name, _)| name))?;
        let mut opened = Vec::new();
        for written in group {
            let (variables, params) = self.type_variables(&written.params)?;
            let datatype = self.store.declare_datatype(written.name.text, &params, is_codata);
            let sort = self.store.datatype_sort(datatype, &params);
            self.globals.types.insert(written.name.text.to_owned(), TypeName { params: params.clone(), sort });
            opened.push((datatype, sort, variables, params));
        }
        let mut definitions = Vec::new();
        for (written, (datatype, sort, variables, params)) in group.iter().zip(opened) {
            let mut constructors = Vec::new();
            for (index, (name, fields)) in written.constructors.iter().enumerate() {
                let mut inference = self.inference(&variables);
                if fields.len() > MAX_SORT_NESTING {
                    return Err(inference.too_deep(name.span));
                }
                let sorts =
                    fields.iter().map(|&field| inference.declared_type(field)).collect::<Result<Vec<Sort>>>()?;
                self.add_global(*name, Head::Constructor(sort, index), &params, &sorts, sort);
                let field = |(index, sort)| Field { name: format!("{}_{index}", name.text).into(), sort };
                let fields = sorts.into_iter().enumerate().map(field).collect();
                constructors.push(ConstructorSpec { name: name.text.into(), fields });
            }
            definitions.push((datatype, constructors));
        }
        let defined = self.store.define_datatypes(definitions);
        defined.map_err(|error| self.source.error(ErrorKind::Sort, group[0].name.span, error.to_string()))
    }

    fn add_global(&mut self, name: Name<'_>, head: Head, sort_vars: &[Sort], params: &[Sort], result: Sort) {
        let sort = curried(self.store, params, result);
        self.globals.terms.insert(name.text.to_owned(), Global { head, sort_vars: sort_vars.to_vec(), sort });
    }

    pub(super) fn copy_type(&mut self, copy: &'a CopyType<'a>) -> Result<()> {
        self.require_distinct([copy.to_copy, copy.to_base])?;
        let (variables, params) = self.type_variables(&copy.params)?;
        let base = self.inference(&variables).declared_type(copy.base)?;
        let (sort, to_copy, to_base) = match copy.restriction {
            None => {
                let datatype = self.store.declare_datatype(copy.name.text, &params, false);
                let fields = vec![Field { name: copy.to_base.text.into(), sort: base }];
                let constructors = vec![ConstructorSpec { name: copy.to_copy.text.into(), fields }];
                let defined = self.store.define_datatypes(vec![(datatype, constructors)]);
                defined.map_err(|error| self.source.error(ErrorKind::Sort, copy.name.span, error.to_string()))?;
                self.file.plain_copies.push(datatype);
                let sort = self.store.datatype_sort(datatype, &params);
                (sort, Head::Constructor(sort, 0), Head::Unwrap(sort))
            }
            Some((kind, condition)) => {
                let condition = self.restriction(&variables, kind, condition, base)?;
                let sort = self.store.declare_sort(copy.name.text, &params);
                let mut declare =
                    |name: &str, from, to| self.store.declare_polymorphic(name, &params, &[from], to, Role::User);
                let (to_copy, to_base) =
                    (declare(copy.to_copy.text, base, sort), declare(copy.to_base.text, sort, base));
                let unguarded = declare(&format!("{}_unguarded", copy.to_copy.text), base, sort);
                let restricted = RestrictedCopy { kind, condition, sort, base, unguarded, to_base };
                restricted.specify(self.store);
                self.file.problem.definitions.push(restricted.conversion(self.store, to_copy));
                let name = self.store.symbol(to_copy).name.clone();
                self.file.copies.push(Representation { sort, to_copy: name.clone(), to_base });
                self.file.shown.push(Shown { symbol: unguarded, name, visibility: Visibility::WhereUsed });
                (sort, Head::Symbol(to_copy), Head::Symbol(to_base))
            }
        };
        self.add_global(copy.to_copy, to_copy, &params, &[base], sort);
        self.add_global(copy.to_base, to_base, &params, &[sort], base);
        self.globals.types.insert(copy.name.text.to_owned(), TypeName { params, sort });
        Ok(())
    }

    fn restriction(
        &mut self,
        variables: &TypeVariables<'a>,
        kind: Restriction,
        expr: Expr,
        base: Sort,
    ) -> Result<Term> {
        let arity = if kind == Restriction::Subset { 1 } else { 2 };
        let expected = curried(self.store, &vec![base; arity], Sort::BOOL);
        let mut inference = self.inference(variables);
        inference.check(expr, expected)?;
        Lowering::closing(inference).term(expr)
    }
}

/// A model may hold finitely many values of an infinite type, unless a formula is about them all.
fn specify_infinite(store: &mut Store, sort: Sort, params: &[Sort]) {
    let next = store.declare_polymorphic("next", params, &[sort], sort, Role::Internal);
    let [first, any] = ["first", "x"].map(|name| store.fresh_var(name, sort));
    let following = store.apply(next, &[any]);
    let differs = store.ne(following, first);
    let is_first = store.forall(&[any], differs);
    for axiom in [store.exists(&[first], is_first), injectivity(store, next, Store::eq)] {
        store.specify(Subject::AllOf(sort), axiom);
    }
}

/// The axiom that a unary function gives `related` results only on equal arguments.
pub(super) fn injectivity(
    store: &mut Store,
    function: Symbol,
    related: impl Fn(&mut Store, Term, Term) -> Term,
) -> Term {
    let vars = ["x", "y"].map(|name| store.fresh_var(name, store.symbol(function).params[0]));
    let [left, right] = vars.map(|var| store.apply(function, &[var]));
    let (same_argument, same_result) = (store.eq(vars[0], vars[1]), related(store, left, right));
    let differs = store.not(same_result);
    let clause = store.or(&[same_argument, differs]);
    store.forall(&vars, clause)
}

/// A subset or quotient type: an uninterpreted sort whose values have different representatives.
/// That every admitted value of the base type is represented is an infinite axiom, so it is a guard
/// on each conversion, and an axiom only if a formula is about all values of the copy.
struct RestrictedCopy {
    kind: Restriction,
    /// The predicate or relation.
    condition: Term,
    sort: Sort,
    base: Sort,
    /// The conversion to the copy, without its guard.
    unguarded: Symbol,
    to_base: Symbol,
}

impl RestrictedCopy {
    fn is_admitted(&self, store: &mut Store, value: Term) -> Term {
        match self.kind {
            Restriction::Subset => store.call(self.condition, &[value]),
            Restriction::Quotient => Term::TRUE,
            Restriction::PartialQuotient => self.are_identified(store, value, value),
        }
    }

    fn are_identified(&self, store: &mut Store, left: Term, right: Term) -> Term {
        if self.kind == Restriction::Subset {
            return store.eq(left, right);
        }
        [left, right].iter().fold(self.condition, |function, &arg| store.call(function, &[arg]))
    }

    /// The formula that `value`, if it is admitted, converts to the copy and back.
    fn is_represented(&self, store: &mut Store, value: Term) -> Term {
        let copy = store.apply(self.unguarded, &[value]);
        let back = store.apply(self.to_base, &[copy]);
        let (is_admitted, returns) = (self.is_admitted(store, value), self.are_identified(store, back, value));
        store.implies(is_admitted, returns)
    }

    fn specify(&self, store: &mut Store) {
        let (copy, value) = (store.fresh_var("x", self.sort), store.fresh_var("x", self.base));
        let representative = store.apply(self.to_base, &[copy]);
        let (is_admitted, is_represented) =
            (self.is_admitted(store, representative), self.is_represented(store, value));
        let differ = injectivity(store, self.to_base, |store, left, right| self.are_identified(store, left, right));
        let (admitted, represented) = (store.forall(&[copy], is_admitted), store.forall(&[value], is_represented));
        store.specify(Subject::Sort(self.sort), admitted);
        store.specify(Subject::Sort(self.sort), differ);
        store.specify(Subject::AllOf(self.sort), represented);
    }

    fn conversion(&self, store: &mut Store, symbol: Symbol) -> Definition {
        let value = store.fresh_var("x", self.base);
        let (copy, guard) = (store.apply(self.unguarded, &[value]), self.is_represented(store, value));
        Definition { symbol, params: vec![value], body: store.asserting(copy, guard), trusted: true }
    }
}
