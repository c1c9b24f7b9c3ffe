//! The choice of triggers for a clause.
//!
//! A clause gets many triggers, each with a penalty that delays its instances. So a doubtful trigger
//! is not lost: it waits until the better ones have had their turn.

use std::cmp::Reverse;

use tertium_terms::{Map, Op, Set, Store, Term};

use super::normal::Clause;
use super::shape::{HeadKind, MAX_PATTERN_SIZE, Shape, Shapes, VarSet, head_kind, is_variable_equation};

/// Matching the trigger builds a larger term around it.
const INNER_PENALTY: u32 = 1;
/// The trigger needs an equation solved, and another does not.
const SOLVING_PENALTY: u32 = 1;
/// The instances of the trigger match it again, and those of another do not.
const LOOP_PENALTY: u32 = 2;
/// The trigger has only symbols that are everywhere, or a weak head, and another is more specific.
const VAGUE_PENALTY: u32 = 2;
/// A multi-trigger of a clause that has single triggers, or a trigger that leaves variables unbound.
const FALLBACK_PENALTY: u32 = 2;
/// An inferred trigger of a clause whose author gave patterns.
const UNASKED_PENALTY: u32 = 4;
/// A symbol is vague if it is in this many times as many clauses as the rarest alternative.
const VAGUE_RATIO: u32 = 4;
/// Symbols in at most this many clauses count as equally rare.
const RARE: u32 = 3;
const MAX_SINGLE_TRIGGERS: usize = 12;
const MAX_MULTI_TRIGGERS: usize = 6;
/// Of the patterns of a huge clause, only so many small ones are considered.
const MAX_CANDIDATES: usize = 200;

/// Terms that must all match for an instance to be made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trigger {
    pub patterns: Vec<Term>,
    /// What is added to the generation of its instances.
    pub penalty: u32,
}

/// In how many clauses each head occurs.
#[derive(Clone, Debug, Default)]
pub struct Frequencies(Map<Op, u32>);

impl Frequencies {
    /// Counts the heads of a clause.
    pub fn add(&mut self, store: &Store, clause: &Clause) {
        let open = store.subterms_where(clause.literals.iter().copied(), |term| store.has_var(term));
        for head in open.into_iter().map(|term| store.op(term)).collect::<Set<Op>>() {
            *self.0.entry(head).or_default() += 1;
        }
    }

    /// The frequency of the rarest matched head in a pattern.
    fn of(&self, store: &Store, parts: &[Term]) -> u32 {
        let heads = parts.iter().filter(|&&part| head_kind(store, part) != HeadKind::Unmatched);
        heads.map(|&part| self.0.get(&store.op(part)).copied().unwrap_or(0)).min().unwrap_or(0).max(RARE)
    }
}

/// The triggers of a clause: those that it was given, then those inferred.
pub fn triggers(store: &Store, clause: &Clause, shapes: &Shapes, frequencies: &Frequencies) -> Vec<Trigger> {
    let chooser = Chooser::new(store, clause, shapes, frequencies);
    let is_usable = |&pattern: &Term| is_pattern(store, shapes, pattern);
    let given = clause.hints.iter().filter(|&&hint| store.op(hint) == Op::Pattern).map(|&hint| store.args(hint));
    let mut triggers: Vec<Trigger> = given
        .filter(|patterns| !patterns.is_empty() && patterns.iter().all(is_usable))
        .map(|patterns| Trigger { patterns: patterns.to_vec(), penalty: 0 })
        .collect();
    let handicap = if triggers.is_empty() { 0 } else { UNASKED_PENALTY };
    for Trigger { patterns, penalty } in chooser.infer() {
        if triggers.iter().all(|trigger| trigger.patterns != patterns) {
            triggers.push(Trigger { patterns, penalty: penalty + handicap });
        }
    }
    triggers
}

fn is_pattern(store: &Store, shapes: &Shapes, term: Term) -> bool {
    let shape = shapes.of(term);
    (head_kind(store, term) != HeadKind::Unmatched || is_variable_equation(store, term))
        && !shape.is_foreign
        && shape.size <= MAX_PATTERN_SIZE
}

struct Candidate {
    term: Term,
    shape: Shape,
    /// Its proper subterms that have variables.
    parts: Vec<Term>,
    frequency: u32,
    is_weak: bool,
    /// Whether it is the atom of a negative literal: a premise.
    is_premise: bool,
}

struct Chooser<'a> {
    store: &'a Store,
    candidates: Vec<Candidate>,
    /// The variables that some candidate binds.
    reachable: VarSet,
    /// Whether those are all the variables of the clause.
    is_total: bool,
}

impl<'a> Chooser<'a> {
    fn new(store: &'a Store, clause: &Clause, shapes: &Shapes, frequencies: &Frequencies) -> Self {
        let forbidden = clause.hints.iter().filter(|&&hint| store.op(hint) == Op::NoPattern);
        let forbidden: Vec<Term> = forbidden.map(|&hint| store.arg(hint, 0)).collect();
        let is_hint = |term: Term| matches!(store.op(term), Op::Pattern | Op::NoPattern);
        let mut terms =
            store.subterms_where(clause.literals.iter().copied(), |term| store.has_var(term) && !is_hint(term));
        terms.retain(|&term| {
            is_pattern(store, shapes, term) && shapes.of(term).bound != 0 && !forbidden.contains(&term)
        });
        terms.sort_by_key(|&term| shapes.of(term).size);
        terms.truncate(MAX_CANDIDATES);
        let candidate = |term: Term| {
            let mut parts = store.subterms_where([term], |part| store.has_var(part));
            let frequency = frequencies.of(store, &parts);
            parts.pop();
            let is_weak = head_kind(store, term) != HeadKind::Strong
                && parts.iter().all(|&part| head_kind(store, part) != HeadKind::Strong);
            let is_premise = clause.literals.iter().any(|&literal| store.strip_not(literal) == (term, false));
            Candidate { term, shape: shapes.of(term), parts, frequency, is_weak, is_premise }
        };
        let candidates: Vec<Candidate> = terms.into_iter().map(candidate).collect();
        let reachable = candidates.iter().fold(0, |all, candidate| all | candidate.shape.bound);
        let needed = clause.literals.iter().fold(0, |all, &literal| all | shapes.of(literal).occurring);
        Self { store, candidates, reachable, is_total: reachable == needed }
    }

    fn infer(&self) -> Vec<Trigger> {
        let mut triggers = self.single_triggers();
        let is_sure =
            |candidate: &Candidate| !candidate.is_weak && candidate.shape.bound_by_structure == self.reachable;
        if self.candidates.iter().any(is_sure) {
            triggers.extend(self.premise_trigger());
        } else {
            triggers.extend(self.multi_triggers());
        }
        if !self.is_total {
            triggers.iter_mut().for_each(|trigger| trigger.penalty += FALLBACK_PENALTY);
        }
        triggers
    }

    /// Which of `candidates` are much less specific than the best of them.
    fn vagueness(candidates: &[&Candidate]) -> impl Fn(&Candidate) -> bool + use<> {
        let rarest = candidates.iter().filter(|other| !other.is_weak).map(|other| other.frequency).min();
        move |candidate| rarest.is_some_and(|rarest| candidate.is_weak || candidate.frequency >= VAGUE_RATIO * rarest)
    }

    /// The smallest and the largest terms that bind every variable.
    fn single_triggers(&self) -> Vec<Trigger> {
        let covering: Vec<&Candidate> =
            self.candidates.iter().filter(|other| other.shape.bound == self.reachable).collect();
        let is_vague = Self::vagueness(&covering);
        let has_structural = covering.iter().any(|other| other.shape.bound_by_structure == self.reachable);
        let mut triggers = Vec::new();
        for &candidate in &covering {
            let is_outer = covering.iter().any(|inner| !inner.is_weak && candidate.parts.contains(&inner.term));
            let is_inner = covering.iter().any(|outer| outer.parts.contains(&candidate.term));
            let loops = self.loops(candidate.term);
            // In `f(x) = f(g(x))` the small trigger `f(x)` is a definition; in `h(x) = f(x) + f(g(x))` it is not.
            let is_rivalled = covering.iter().any(|other| {
                self.store.op(other.term) != self.store.op(candidate.term)
                    && !is_vague(other)
                    && !covering.iter().any(|outer| outer.parts.contains(&other.term))
            });
            let faults = [
                (is_inner, INNER_PENALTY),
                (has_structural && candidate.shape.bound_by_structure != self.reachable, SOLVING_PENALTY),
                (loops && is_rivalled, LOOP_PENALTY),
                (is_vague(candidate), VAGUE_PENALTY),
            ];
            if !(is_inner && is_outer) {
                let penalty = faults.iter().filter(|(applies, _)| *applies).map(|(_, penalty)| penalty).sum();
                triggers.push(Trigger { patterns: vec![candidate.term], penalty });
            }
        }
        triggers.sort_by_key(|trigger| trigger.penalty);
        triggers.truncate(MAX_SINGLE_TRIGGERS);
        triggers
    }

    /// Whether the clause has a larger instance of `pattern`.
    fn loops(&self, pattern: Term) -> bool {
        self.candidates.iter().any(|other| {
            let mut bindings = Map::default();
            is_instance(self.store, pattern, other.term, &mut bindings)
                && bindings.values().any(|&value| !self.store.is_var(value) && self.store.has_var(value))
        })
    }

    /// The premises together, if it takes several to bind the variables: forward chaining.
    fn premise_trigger(&self) -> Option<Trigger> {
        let premises: Vec<&Candidate> = self.candidates.iter().filter(|candidate| candidate.is_premise).collect();
        let is_vague = Self::vagueness(&self.candidates.iter().collect::<Vec<_>>());
        let cover = self.complete(premises.first()?, &premises, &is_vague)?;
        let vague_count = cover.iter().filter(|part| is_vague(part)).count() as u32;
        let patterns = cover.iter().map(|part| part.term).collect();
        (cover.len() > 1).then_some(Trigger { patterns, penalty: FALLBACK_PENALTY + VAGUE_PENALTY * vague_count })
    }

    /// Covers of the variables by small terms, each grown from another term.
    fn multi_triggers(&self) -> Vec<Trigger> {
        let is_smallest = |candidate: &&Candidate| {
            let same_vars = |inner: &Candidate| inner.shape.bound == candidate.shape.bound && !inner.is_weak;
            candidate.shape.bound != self.reachable
                && !self.candidates.iter().any(|inner| same_vars(inner) && candidate.parts.contains(&inner.term))
        };
        let mut pieces: Vec<&Candidate> = self.candidates.iter().filter(is_smallest).collect();
        let is_vague = Self::vagueness(&pieces);
        pieces.sort_by_key(|piece| (is_vague(piece), Reverse(piece.shape.bound.count_ones()), !piece.is_premise));
        let mut triggers: Vec<Trigger> = Vec::new();
        for cover in
            pieces.iter().take(2 * MAX_MULTI_TRIGGERS).filter_map(|seed| self.complete(seed, &pieces, &is_vague))
        {
            let mut patterns: Vec<Term> = cover.iter().map(|part| part.term).collect();
            patterns.sort_unstable();
            let penalty = cover.iter().filter(|part| is_vague(part)).count() as u32;
            if triggers.iter().all(|trigger| trigger.patterns != patterns) {
                triggers.push(Trigger { patterns, penalty });
            }
        }
        triggers.sort_by_key(|trigger| (trigger.penalty, trigger.patterns.len()));
        triggers.truncate(MAX_MULTI_TRIGGERS);
        if let Some((least, shortest)) = triggers.first().map(|best| (best.penalty, best.patterns.len())) {
            for trigger in &mut triggers {
                trigger.penalty =
                    VAGUE_PENALTY * (trigger.penalty - least) + u32::from(trigger.patterns.len() > shortest);
            }
        }
        triggers
    }

    /// Adds pieces to `seed` until every variable is bound, then drops those that are not needed.
    fn complete<'c>(
        &self,
        seed: &'c Candidate,
        pieces: &[&'c Candidate],
        is_vague: &impl Fn(&Candidate) -> bool,
    ) -> Option<Vec<&'c Candidate>> {
        let mut cover = vec![seed];
        let mut bound = seed.shape.bound;
        while bound != self.reachable {
            let merit = |piece: &&&Candidate| {
                let Shape { bound: own, bound_by_structure, .. } = piece.shape;
                let fresh = ((bound_by_structure & !bound).count_ones(), (own & !bound).count_ones());
                Reverse((!is_vague(piece), fresh, own & bound != 0, piece.is_premise))
            };
            let best = pieces.iter().filter(|piece| piece.shape.bound & !bound != 0).min_by_key(merit)?;
            bound |= best.shape.bound;
            cover.push(best);
        }
        for position in (0..cover.len()).rev() {
            let others = cover.iter().enumerate().filter(|&(other, _)| other != position);
            if others.fold(0, |all, (_, part)| all | part.shape.bound_by_structure) == self.reachable {
                cover.remove(position);
            }
        }
        Some(cover)
    }
}

/// Extends `bindings` so that they turn `pattern` into `term`, or returns false.
fn is_instance(store: &Store, pattern: Term, term: Term, bindings: &mut Map<Term, Term>) -> bool {
    if store.is_var(pattern) {
        return *bindings.entry(pattern).or_insert(term) == term;
    }
    if !store.has_var(pattern) {
        return pattern == term;
    }
    let (parts, args) = (store.args(pattern), store.args(term));
    store.op(pattern) == store.op(term)
        && parts.len() == args.len()
        && parts.iter().zip(args).all(|(&part, &arg)| is_instance(store, part, arg, bindings))
}
