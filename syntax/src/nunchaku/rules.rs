//! Definitions by rules: the equations of `rec`, and the clauses of `pred` and `copred`.

use tertium_terms::{Definition, Role, Sort, Store, Symbol, Term, Terms};

use super::ast::{BinderKind, Binding, Expr, Infix, Node, Rules, Tree};
use super::infer::{Inference, Reference};
use super::lower::Lowering;
use super::patterns::{Equation, Match, decision_tree};
use super::reader::{Declared, Elaborator};
use super::scope::Head;
use super::{Shown, Visibility};
use crate::{ErrorKind, Result};

/// A rule taken apart: `forall variables. premises => conclusion`.
struct Rule<'a> {
    binders: Vec<(BinderKind, &'a [Binding<'a>])>,
    premises: Vec<Expr>,
    conclusion: Expr,
}

impl<'a> Elaborator<'a> {
    pub(super) fn recursive_functions(&mut self, group: &'a [Rules<'a>]) -> Result<()> {
        for (function, rules) in self.declare_group(group, Role::User)?.iter().zip(group) {
            let params = parameters(self.store, function.symbol);
            let equations = rules.rules.iter().map(|&rule| self.equation(function, &params, rule));
            let equations = equations.collect::<Result<Vec<Equation>>>()?;
            let info = self.store.symbol(function.symbol).clone();
            let name = format!("{}_unspecified", info.name);
            let missing =
                self.store.declare_polymorphic(&name, &info.sort_args, &info.params, info.result, Role::Internal);
            let otherwise = self.store.apply(missing, &params);
            let body = decision_tree(self.store, &equations, otherwise).ok_or_else(|| {
                self.source.error(ErrorKind::Limit, rules.declaration.name.span, "these equations make too many cases")
            })?;
            self.file.shown.push(Shown { symbol: missing, name: info.name, visibility: Visibility::MissingCases });
            self.file.problem.definitions.push(Definition { symbol: function.symbol, params, body, trusted: true });
        }
        Ok(())
    }

    /// `role` says which solution of the clauses is meant, unless there is only one.
    pub(super) fn predicates(&mut self, group: &'a [Rules<'a>], role: Role) -> Result<()> {
        for (predicate, rules) in self.declare_group(group, role)?.iter().zip(group) {
            if self.store.symbol(predicate.symbol).result != Sort::BOOL {
                let span = self.tree.span(rules.declaration.annotation);
                return Err(self.source.error(ErrorKind::Sort, span, "the type of a predicate must end in `prop`"));
            }
            let params = parameters(self.store, predicate.symbol);
            let clauses =
                rules.rules.iter().map(|&rule| self.clause(predicate, &params, rule)).collect::<Result<Terms>>()?;
            let body = self.store.or(&clauses);
            self.file.problem.definitions.push(Definition { symbol: predicate.symbol, params, body, trusted: true });
        }
        Ok(())
    }

    fn declare_group(&mut self, group: &'a [Rules<'a>], role: Role) -> Result<Vec<Declared<'a>>> {
        self.require_distinct(group.iter().map(|rules| rules.declaration.name))?;
        group.iter().map(|rules| self.declare(rules.declaration, role)).collect()
    }

    fn equation(&mut self, function: &Declared<'a>, params: &[Term], expr: Expr) -> Result<Equation> {
        let tree = self.tree;
        let mut inference = self.inference(&function.types);
        let rule = open_rule(&mut inference, expr)?;
        let (&Node::Infix(Infix::Equal, left, right), []) = (tree.node(rule.conclusion), &rule.premises[..]) else {
            let message = "expected an equation; a right side with `&&`, `||` or `=>` needs parentheses";
            return Err(inference.error(ErrorKind::Syntax, expr, message));
        };
        let sort = infer_defined(&mut inference, function, left)?;
        inference.check(right, sort)?;
        inference.check_rule_types()?;

        let mut lowering = Lowering::closing(inference);
        let (vars, patterns) = lower_left_side(&mut lowering, &rule, left)?;
        let (right, store) = (lowering.term(right)?, &mut *lowering.inference.store);
        let result = params[patterns.len()..].iter().fold(right, |function, &param| store.call(function, &[param]));
        let equation = Match::new(store, &vars, &patterns, params).equation(store, result);
        let used = [equation.condition, equation.result].map(|part| store.free_vars(part)).concat();
        if let Some(&open) = used.iter().find(|var| !params.contains(var)) {
            let message = format!("no constructor pattern on this left side gives `{}` a value", store.var_name(open));
            return Err(lowering.inference.error(ErrorKind::Unsupported, left, message));
        }
        Ok(equation)
    }

    fn clause(&mut self, predicate: &Declared<'a>, params: &[Term], expr: Expr) -> Result<Term> {
        let mut inference = self.inference(&predicate.types);
        let rule = open_rule(&mut inference, expr)?;
        let sort = infer_defined(&mut inference, predicate, rule.conclusion)?;
        inference.require(inference.tree.span(rule.conclusion), sort, Sort::BOOL)?;
        inference.check_rule_types()?;

        let mut lowering = Lowering::closing(inference);
        let (vars, patterns) = lower_left_side(&mut lowering, &rule, rule.conclusion)?;
        let (premises, store) = (lowering.terms(&rule.premises)?, &mut *lowering.inference.store);
        Ok(Match::new(store, &vars, &patterns, params).clause(store, &vars, &premises))
    }
}

fn parameters(store: &mut Store, symbol: Symbol) -> Vec<Term> {
    let sorts = store.symbol(symbol).params.clone();
    sorts.iter().enumerate().map(|(index, &sort)| store.fresh_var(&format!("x{}", index + 1), sort)).collect()
}

/// Takes a rule apart, binding its variables and checking its premises.
fn open_rule<'a>(inference: &mut Inference<'a>, expr: Expr) -> Result<Rule<'a>> {
    let tree: &'a Tree<'a> = inference.tree;
    let mut rule = Rule { binders: Vec::new(), premises: Vec::new(), conclusion: expr };
    loop {
        rule.conclusion = match *tree.node(rule.conclusion) {
            Node::Binder(kind @ (BinderKind::Forall | BinderKind::Pi), ref bindings, body) => {
                inference.bind_rule_variables(kind, bindings)?;
                rule.binders.push((kind, bindings));
                body
            }
            Node::Infix(Infix::Implies, premise, conclusion) => {
                inference.check(premise, Sort::BOOL)?;
                rule.premises.push(premise);
                conclusion
            }
            _ => return Ok(rule),
        };
    }
}

/// The sort of `expr`, which must apply the symbol that is being defined, at its own type variables.
fn infer_defined(inference: &mut Inference<'_>, defined: &Declared<'_>, expr: Expr) -> Result<Sort> {
    let (sort, (head, _)) = (inference.infer(expr)?, inference.tree.spine(expr));
    let name = inference.store.symbol(defined.symbol).name.clone();
    let sort_args = match inference.references.get(&head) {
        Some(Reference::Global(global, sort_args)) if global.head == Head::Symbol(defined.symbol) => sort_args.clone(),
        _ => return Err(inference.error(ErrorKind::Syntax, expr, format!("expected `{name}` applied to patterns"))),
    };
    for (found, &(_, variable)) in sort_args.into_iter().zip(&defined.types) {
        if inference.unifier.unify(inference.store, found, variable).is_err() {
            let message = format!("this covers only some instances of the type of `{name}`");
            return Err(inference.error(ErrorKind::Sort, expr, message));
        }
    }
    Ok(sort)
}

/// The variables of a rule, and the patterns in the application `left`.
fn lower_left_side(lowering: &mut Lowering<'_>, rule: &Rule<'_>, left: Expr) -> Result<(Vec<Term>, Terms)> {
    let mut vars = Vec::new();
    for &(kind, bindings) in &rule.binders {
        vars.extend(lowering.variables(kind, bindings)?);
    }
    let (head, args) = lowering.inference.tree.spine(left);
    let patterns = lowering.patterns(lowering.value_arguments(head, args), &mut vars)?;
    Ok((vars, patterns))
}
