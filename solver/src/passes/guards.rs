//! The removal of guards.
//!
//! `t asserting g` is `t` where `g` holds and is unknown elsewhere, and an assertion must be true
//! in Kleene's three-valued logic. So each term splits into its value and the condition under
//! which that value is known, and each function that can meet a guard gets a companion predicate
//! for that condition. This defines what a guard means, so the pass is exact.

use tertium_terms::{Budget, Definition, Map, Op, Problem, Reason, Role, Set, Sort, Store, Symbol, Term, Terms, deep};

use super::marked_terms;
use crate::core::Encoding;

pub(super) fn encode(store: &mut Store, problem: &Problem, _: &mut Budget) -> Result<Option<Encoding>, Reason> {
    if !store.has_guards() {
        return Ok(None);
    }
    let partial = marked_terms(store, problem, |term| store.guarded(term).is_some());
    if partial.is_empty() {
        return Ok(None);
    }
    let mut companions = Map::default();
    for definition in problem.definitions.iter().filter(|definition| partial.contains(&definition.body)) {
        let info = store.symbol(definition.symbol).clone();
        // A corecursive call that never meets a failing guard is known.
        let role = Role::Monotone { greatest: true };
        let companion = store.declare(&format!("{}_known", info.name), &info.params, Sort::BOOL, role);
        companions.insert(definition.symbol, companion);
    }
    let (values, known, sure) = Default::default();
    let mut guards = Guards { store, partial, companions, values, known, sure };
    let mut output = Problem::default();
    output.assertions.extend(problem.assertions.iter().map(|&assertion| guards.surely(assertion, true)));
    for definition in &problem.definitions {
        output.definitions.push(Definition { body: guards.value(definition.body), ..definition.clone() });
        if let Some(&symbol) = guards.companions.get(&definition.symbol) {
            let (params, body) = (definition.params.clone(), guards.known(definition.body));
            output.definitions.push(Definition { symbol, params, body, trusted: true });
        }
    }
    Ok(Some(Encoding::exact(output)))
}

struct Guards<'a> {
    store: &'a mut Store,
    /// The terms whose evaluation can meet a guard.
    partial: Set<Term>,
    companions: Map<Symbol, Symbol>,
    values: Map<Term, Term>,
    known: Map<Term, Term>,
    sure: Map<(Term, bool), Term>,
}

impl Guards<'_> {
    /// The term without its guards.
    fn value(&mut self, term: Term) -> Term {
        let strip = &mut |store: &mut Store, part| store.guarded(part).map_or(part, |(value, _)| value);
        self.store.rebuild(term, &mut self.values, strip)
    }

    /// The condition under which the value of a term is known.
    fn known(&mut self, term: Term) -> Term {
        if !self.partial.contains(&term) {
            return Term::TRUE;
        }
        if let Some(&done) = self.known.get(&term) {
            return done;
        }
        let condition = deep(|| self.known_node(term));
        self.known.insert(term, condition);
        condition
    }

    fn known_node(&mut self, term: Term) -> Term {
        let args = self.store.arg_list(term);
        let conditions: Terms = match (self.store.op(term), self.store.guarded(term)) {
            (_, Some((value, guard))) => [self.surely(guard, true), self.known(value)][..].into(),
            (Op::And | Op::Or | Op::Forall(_) | Op::Exists(_), _) => {
                let decisive = matches!(self.store.op(term), Op::Or | Op::Exists(_));
                let outcomes = [self.surely(term, decisive), self.surely(term, !decisive)];
                return self.store.or(&outcomes);
            }
            (Op::Ite, _) => {
                let (condition, then, otherwise) = (self.value(args[0]), self.known(args[1]), self.known(args[2]));
                [self.known(args[0]), self.store.ite(condition, then, otherwise)][..].into()
            }
            (op, _) => {
                let mut conditions: Terms = args.iter().map(|&arg| self.known(arg)).collect();
                if let Op::Apply(symbol) = op
                    && let Some(&companion) = self.companions.get(&symbol)
                {
                    let values: Terms = args.iter().map(|&arg| self.value(arg)).collect();
                    conditions.push(self.store.apply(companion, &values));
                }
                conditions
            }
        };
        self.store.and(&conditions)
    }

    /// The condition under which a formula is known to have the value `truth`.
    fn surely(&mut self, formula: Term, truth: bool) -> Term {
        if !self.partial.contains(&formula) {
            return self.store.signed(formula, truth);
        }
        if let Some(&done) = self.sure.get(&(formula, truth)) {
            return done;
        }
        let condition = deep(|| self.surely_node(formula, truth));
        self.sure.insert((formula, truth), condition);
        condition
    }

    fn surely_node(&mut self, formula: Term, truth: bool) -> Term {
        let (op, args) = (self.store.op(formula), self.store.arg_list(formula));
        let conditions = match (op, self.store.guarded(formula)) {
            (_, Some((value, guard))) => [self.surely(guard, true), self.surely(value, truth)],
            (Op::Not, _) => return self.surely(args[0], !truth),
            (Op::And | Op::Or, _) => {
                let parts: Terms = args.iter().map(|&arg| self.surely(arg, truth)).collect();
                return if (op == Op::And) == truth { self.store.and(&parts) } else { self.store.or(&parts) };
            }
            (Op::Forall(count) | Op::Exists(count), _) => {
                let (vars, rest) = args.split_at(count as usize);
                let body = self.surely(rest[0], truth);
                let hints: Terms = rest[1..].iter().map(|&hint| self.value(hint)).collect();
                return self.store.quantify(matches!(op, Op::Forall(_)) == truth, vars, body, &hints);
            }
            (Op::Ite, _) => {
                let (then, otherwise) = (self.surely(args[1], truth), self.surely(args[2], truth));
                let condition = self.value(args[0]);
                [self.known(args[0]), self.store.ite(condition, then, otherwise)]
            }
            _ => {
                let value = self.value(formula);
                [self.known(formula), self.store.signed(value, truth)]
            }
        };
        self.store.and(&conditions)
    }
}
