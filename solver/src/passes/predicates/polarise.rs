//! Polarisation: a (co)inductive predicate gets one copy for its positive uses and one for its
//! negative uses, and so does each function that calls it.
//!
//! Every solution of its equation contains an inductive predicate, so any one will do where the
//! predicate is used negatively; the same goes for positive uses of a coinductive one. That *loose*
//! copy is an ordinary definition. The other, *strict* copy stays (co)inductive. A use with both
//! polarities takes the loose copy, under a guard that the copies agree. Where both copies are
//! needed, a strict use is joined with the loose one that it implies, so that proofs can relate the
//! two without induction. The pass is exact.

use tertium_terms::{Budget, Definition, Map, Op, Problem, Reason, Role, Set, Sort, Store, Symbol, Term, Terms, deep};

use super::{Fixpoint, fixpoints, is_predicate};
use crate::core::Encoding;
use crate::passes::polarity::{Polarity, polarities};
use crate::passes::{derived_role, marked_terms};

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    let (mut strict_polarity, mut used_loosely) = (Map::default(), Set::default());
    for fixpoint in fixpoints(store, problem)? {
        if !is_monotone(store, &fixpoint) {
            return Err(Reason::Incomplete("a (co)inductive predicate that recurs in a position that is not positive"));
        }
        let strict = if fixpoint.is_least { Polarity::Positive } else { Polarity::Negative };
        strict_polarity.extend(fixpoint.members.iter().map(|member| (member.symbol, strict)));
        let uses = polarities(store, &problem.assertions, &problem.definitions);
        if uses.into_iter().any(|(term, polarity)| polarity != strict && fixpoint.is_called_by(store, term)) {
            used_loosely.extend(fixpoint.members.iter().map(|member| member.symbol));
        }
    }
    if strict_polarity.is_empty() {
        return Ok(None);
    }
    let is_use = |term| matches!(store.op(term), Op::Apply(symbol) if strict_polarity.contains_key(&symbol));
    let affected = marked_terms(store, problem, is_use);
    let (dependent, independent): (Vec<_>, Vec<_>) =
        problem.definitions.iter().partition(|definition| affected.contains(&definition.body));
    let dependent = dependent.into_iter().map(|definition| (definition.symbol, definition)).collect();
    let (copies, pending, cache) = Default::default();
    let mut polariser = Polariser { store, strict_polarity, used_loosely, affected, dependent, copies, pending, cache };
    let mut output = Problem::default();
    output.definitions.extend(independent.into_iter().cloned());
    output.assertions.extend(problem.assertions.iter().map(|&formula| polariser.term(formula, Polarity::Positive)));
    while let Some((copy, polarity)) = polariser.pending.pop() {
        output.definitions.push(Definition { body: polariser.term(copy.body, polarity), ..copy });
    }
    Ok(Some(Encoding::exact(output)))
}

fn is_monotone(store: &Store, fixpoint: &Fixpoint<'_>) -> bool {
    let bodies: Terms = fixpoint.members.iter().map(|member| member.body).collect();
    let is_positive = |term, polarity| polarity == Polarity::Positive && store.sort(term) == Sort::BOOL;
    polarities(store, &bodies, &[])
        .into_iter()
        .all(|(term, polarity)| is_positive(term, polarity) || !fixpoint.is_called_by(store, term))
}

struct Polariser<'a> {
    store: &'a mut Store,
    /// For each member of a fixpoint, the polarity of its strict copy.
    strict_polarity: Map<Symbol, Polarity>,
    /// The members of the fixpoints that need their loose copies.
    used_loosely: Set<Symbol>,
    /// The terms whose evaluation can reach a member of a fixpoint.
    affected: Set<Term>,
    /// The definitions whose bodies are affected.
    dependent: Map<Symbol, &'a Definition>,
    copies: Map<(Symbol, Polarity), Symbol>,
    /// Copies whose bodies are still those of their originals.
    pending: Vec<(Definition, Polarity)>,
    cache: Map<(Term, Polarity), Term>,
}

impl Polariser<'_> {
    fn term(&mut self, term: Term, polarity: Polarity) -> Term {
        if !self.affected.contains(&term) {
            return term;
        }
        if let Some(&done) = self.cache.get(&(term, polarity)) {
            return done;
        }
        let split = (polarity != Polarity::Both).then(|| self.split_cases(term, polarity)).flatten();
        let result = split.unwrap_or_else(|| self.node(term, polarity));
        self.cache.insert((term, polarity), result);
        result
    }

    /// Writes an equivalence, or an if-then-else with an affected condition, with `and` and `or`,
    /// so that each occurrence has one polarity.
    fn split_cases(&mut self, formula: Term, polarity: Polarity) -> Option<Term> {
        let (condition, outcomes) = match (self.store.op(formula), self.store.args(formula)) {
            (Op::Eq, &[left, right]) if self.store.sort(left) == Sort::BOOL => (left, [(right, true), (right, false)]),
            (Op::Ite, &[condition, then, otherwise]) if self.affected.contains(&condition) => {
                (condition, [(then, true), (otherwise, true)])
            }
            _ => return None,
        };
        let mut cases = Terms::new();
        for (holds, outcome) in [true, false].into_iter().zip(outcomes) {
            let parts = [(condition, holds), outcome].map(|(part, sign)| {
                let part = deep(|| self.term(part, if sign { polarity } else { polarity.flipped() }));
                self.store.signed(part, sign)
            });
            cases.push(self.store.and(&parts));
        }
        Some(self.store.or(&cases))
    }

    fn node(&mut self, term: Term, polarity: Polarity) -> Term {
        let mut args = self.store.arg_list(term);
        for (index, arg) in args.iter_mut().enumerate() {
            let inner = polarity.of_argument(self.store, term, index);
            *arg = deep(|| self.term(*arg, inner));
        }
        let symbol = match self.store.op(term) {
            Op::Apply(symbol) if self.dependent.contains_key(&symbol) => symbol,
            _ => return self.store.with_args(term, &args),
        };
        match self.strict_polarity.get(&symbol) {
            Some(&strict) if polarity == Polarity::Both => {
                let [under, over] = [Polarity::Positive, Polarity::Negative].map(|sign| self.call(symbol, sign, &args));
                let agree = self.store.implies(over, under);
                self.store.asserting(if strict == Polarity::Positive { over } else { under }, agree)
            }
            Some(&strict) if polarity == strict && self.used_loosely.contains(&symbol) => {
                let copies = [strict, strict.flipped()].map(|sign| self.call(symbol, sign, &args));
                if strict == Polarity::Positive { self.store.and(&copies) } else { self.store.or(&copies) }
            }
            _ => self.call(symbol, polarity, &args),
        }
    }

    fn call(&mut self, symbol: Symbol, polarity: Polarity, args: &[Term]) -> Term {
        let copy = *self.copies.entry((symbol, polarity)).or_insert_with(|| {
            let (original, info) = (self.dependent[&symbol], self.store.symbol(symbol).clone());
            let role = match self.strict_polarity.get(&symbol) {
                Some(&strict) if strict != polarity && is_predicate(self.store, original) => {
                    Role::Monotone { greatest: strict == Polarity::Negative }
                }
                _ => derived_role(info.role),
            };
            let suffix = match polarity {
                Polarity::Positive => "_pos",
                Polarity::Negative => "_neg",
                Polarity::Both => "",
            };
            let copy = self.store.declare(&format!("{}{suffix}", info.name), &info.params, info.result, role);
            self.pending.push((Definition { symbol: copy, ..original.clone() }, polarity));
            copy
        });
        self.store.apply(copy, args)
    }
}
