//! Finds the instances of lemmas and of induction hypotheses that bear on a branch.
//!
//! The triggers of a clause are matched against the calls in the facts, modulo the assumed
//! equations. A lemma needs all its variables matched; in a hypothesis the others stay as they are.

use super::branch::{Branch, Role};
use super::rewrite::{Rewriter, Step};
use super::scheme::{Member, Order, size_descent};
use crate::induction::expr::{Bank, Bindings, Expr, Exprs};

/// Facts at the end of a chain of this many instances trigger no further ones.
const MAX_GENERATION: u8 = 2;
/// The most matches of one clause that are looked at in one round.
const MAX_MATCHES: usize = 16;
/// The most instances of lemmas, and the most hypotheses, on one branch.
const MAX_INSTANCES: usize = 36;
const MAX_HYPOTHESES: usize = 12;

/// The patterns of a clause.
#[derive(Clone, Default)]
pub struct Triggers {
    /// The largest first.
    pub patterns: Exprs,
    /// How many of them may begin a match; the rest only complete one.
    pub leading: usize,
    /// How many may begin one when the leading ones have found no hypothesis.
    reserve: usize,
    /// The indices of the clause's variables.
    variables: Vec<usize>,
}

impl Triggers {
    /// The outermost calls. One that also matches a larger call of the clause would match its own
    /// instances without end, so it does not lead.
    pub fn of_lemma(bank: &mut Bank, literals: &[Expr]) -> Self {
        let mut triggers = Self::of_all_calls(bank, literals);
        let all = triggers.patterns.clone();
        let mut outermost = Exprs::new();
        literals.iter().for_each(|&literal| outermost_applications(bank, literal, &mut outermost));
        let leads = |pattern: &Expr| {
            !all.iter().any(|&other| bank.generalises(*pattern, other) && !bank.generalises(other, *pattern))
        };
        let (leading, others): (Exprs, Exprs) =
            all.iter().copied().filter(|pattern| outermost.contains(pattern)).partition(leads);
        triggers.leading = leading.len();
        triggers.patterns = leading.into_iter().chain(others).collect();
        triggers
    }

    /// All calls. Those with all the variables lead, since a small one such as `size(x)` matches
    /// everywhere. If there are none, or as a last resort, so do those of the conclusion.
    pub fn of_conjecture(bank: &Bank, literals: &[Expr]) -> Self {
        let mut triggers = Self::of_all_calls(bank, literals);
        let conclusion = literals.last().copied().filter(|&conclusion| bank.has_call(conclusion));
        let rank = |pattern: Expr| match conclusion {
            _ if bank.variables(&[pattern]).len() == triggers.variables.len() => 0,
            Some(conclusion) if !bank.occurs(pattern, conclusion) => 2,
            _ => 1,
        };
        triggers.patterns.sort_by_key(|&pattern| rank(pattern));
        let [covering, reserve] =
            [0, 1].map(|most| triggers.patterns.partition_point(|&pattern| rank(pattern) <= most));
        Self { leading: if covering > 0 { covering } else { reserve }, reserve, ..triggers }
    }

    fn of_all_calls(bank: &Bank, literals: &[Expr]) -> Self {
        let mut patterns = Exprs::from_vec(bank.collect(literals, |expr| bank.is_application(expr)));
        patterns.sort_by_key(|&pattern| std::cmp::Reverse(bank.size(pattern)));
        let variables =
            bank.variables(literals).into_iter().filter_map(|variable| bank.variable_index(variable)).collect();
        Self { leading: 0, reserve: 0, patterns, variables }
    }

    fn is_complete(&self, bindings: &Bindings) -> bool {
        self.variables.iter().all(|&index| is_bound(bindings, index))
    }
}

fn is_bound(bindings: &Bindings, index: usize) -> bool {
    bindings.get(index).is_some_and(Option::is_some)
}

fn outermost_applications(bank: &Bank, expr: Expr, found: &mut Exprs) {
    if bank.is_application(expr) {
        found.push(expr);
    } else {
        bank.operands(expr).for_each(|operand| outermost_applications(bank, operand, found));
    }
}

/// What triggers are matched against.
pub struct Targets {
    /// Each with the lowest generation of a fact that holds it.
    calls: Vec<(Expr, u8)>,
    aliases: Vec<(Expr, Expr)>,
}

/// The bindings of a match and the generation of its instance.
type Match = (Bindings, u8);

impl Targets {
    pub fn of(rewriter: &mut Rewriter<'_>, branch: &Branch) -> Self {
        let mut calls: Vec<(Expr, u8)> = Vec::new();
        for generation in 0..MAX_GENERATION {
            for fact in branch.facts.iter().filter(|fact| fact.generation == generation) {
                rewriter.bank.charge(rewriter.bank.size(fact.formula).into());
                let bank = &*rewriter.bank;
                bank.walk(fact.formula, &mut |expr| {
                    if bank.is_application(expr) && calls.iter().all(|call| call.0 != expr) {
                        calls.push((expr, generation));
                    }
                });
            }
        }
        let aliases = rewriter.equations().iter().copied().filter(|equation| equation.1.as_bool().is_none()).collect();
        Self { calls, aliases }
    }

    /// The matches that begin with one of the first `starts` triggers and go on as far as others extend them.
    fn matches(&self, bank: &mut Bank, triggers: &Triggers, starts: usize, keep_partial: bool) -> Vec<Match> {
        let mut found = Vec::new();
        for &pattern in &triggers.patterns[..starts] {
            for start in self.extensions(bank, pattern, &(Bindings::new(), 0)) {
                self.complete(bank, triggers, start, keep_partial, &mut found);
            }
        }
        found
    }

    fn complete(
        &self,
        bank: &mut Bank,
        triggers: &Triggers,
        partial: Match,
        keep_partial: bool,
        found: &mut Vec<Match>,
    ) {
        if found.len() >= MAX_MATCHES || bank.is_spent() {
            return;
        }
        let is_complete = triggers.is_complete(&partial.0);
        let mut is_extended = false;
        for &pattern in triggers.patterns.iter().filter(|_| !is_complete) {
            let mut binds_more = false;
            bank.walk(pattern, &mut |expr| {
                binds_more |= bank.variable_index(expr).is_some_and(|index| !is_bound(&partial.0, index))
            });
            let extensions = if binds_more { self.extensions(bank, pattern, &partial) } else { continue };
            is_extended = !extensions.is_empty();
            extensions.into_iter().for_each(|extended| self.complete(bank, triggers, extended, keep_partial, found));
            if is_extended {
                break;
            }
        }
        if (is_complete || (keep_partial && !is_extended)) && found.iter().all(|other| other.0 != partial.0) {
            found.push(partial);
        }
    }

    fn extensions(&self, bank: &mut Bank, pattern: Expr, (bindings, generation): &Match) -> Vec<Match> {
        let head = bank.head(pattern);
        bank.charge(self.calls.len() as u64 / 4 + 1);
        let mut extended = Vec::new();
        for &(call, call_generation) in &self.calls {
            if bank.head(call) == head {
                let mut bindings = bindings.clone();
                bank.charge(4);
                if bank.matches_modulo(pattern, call, &self.aliases, &mut bindings) {
                    extended.push((bindings, (*generation).max(call_generation + 1)));
                }
            }
        }
        extended
    }
}

/// Adds the new instances of the library, and returns whether there were any.
pub fn add_lemma_instances(rewriter: &mut Rewriter<'_>, branch: &mut Branch, targets: &Targets) -> bool {
    let (library, before) = (rewriter.library, branch.instances.len());
    // The newest lemmas were found for the goals at hand, so they come first.
    for &index in library.instantiable().iter().rev() {
        let known = &library[index];
        let is_closed_fact = known.triggers.variables.is_empty() && known.triggers.patterns.is_empty();
        let matches = if is_closed_fact {
            vec![(Bindings::new(), 1)]
        } else {
            targets.matches(rewriter.bank, &known.triggers, known.triggers.leading, false)
        };
        for (bindings, generation) in matches {
            let values = known.complete(&bindings);
            let literals = rewriter.bank.substitute_all(&known.literals, &values);
            let formula = rewriter.bank.or(&literals);
            if branch.instances.len() < MAX_INSTANCES && formula != Expr::TRUE && !branch.instances.contains(&formula) {
                branch.instances.push(formula);
                branch.add(formula, Role::Lemma, generation);
                rewriter.log.push(Step::Use(index, values));
            }
        }
    }
    branch.instances.len() > before
}

/// The conjectures of an induction, seen from one case of one of them.
pub struct Hypotheses<'a> {
    pub members: &'a [Member],
    pub triggers: &'a [Triggers],
    /// The member whose case this is.
    pub own: usize,
    /// The arguments with which the case began.
    pub arguments: Exprs,
}

impl Hypotheses<'_> {
    /// Adds the hypotheses that triggers suggest, and returns whether any was new.
    pub fn add_triggered(
        &self,
        rewriter: &mut Rewriter<'_>,
        branch: &mut Branch,
        targets: &Targets,
        uses_reserve: bool,
    ) -> bool {
        let mut added = false;
        for (position, member) in self.members.iter().enumerate().filter(|(_, member)| member.order != Order::Empty) {
            let (is_own, triggers) = (position == self.own, &self.triggers[position]);
            let starts = if uses_reserve { triggers.reserve } else { triggers.leading };
            for (bindings, generation) in targets.matches(rewriter.bank, triggers, starts, is_own) {
                let mut instance = if is_own { branch.arguments.clone() } else { member.variables.clone() };
                bindings.iter().zip(&mut instance).for_each(|(bound, value)| *value = bound.unwrap_or(*value));
                if is_own || (0..instance.len()).all(|index| is_bound(&bindings, index)) {
                    added |= self.add(rewriter, branch, position, instance, generation);
                }
            }
        }
        added
    }

    /// Adds the hypotheses of a textbook induction, and returns whether any was new.
    pub fn add_predecessors(&self, rewriter: &mut Rewriter<'_>, branch: &mut Branch) -> bool {
        let instances = self.members[self.own].predecessors(rewriter, &branch.arguments);
        instances.into_iter().fold(false, |added, instance| self.add(rewriter, branch, self.own, instance, 1) | added)
    }

    fn add(
        &self,
        rewriter: &mut Rewriter<'_>,
        branch: &mut Branch,
        position: usize,
        instance: Exprs,
        generation: u8,
    ) -> bool {
        let (own, member) = (&self.members[self.own], &self.members[position]);
        // What is claimed of Peano numbers must not be assumed of an integer that may be negative.
        let fits = |(&variable, &value): (&Expr, &Expr)| rewriter.bank.can_replace(variable, value);
        let is_instance = member.variables.iter().zip(&instance).all(fits);
        let descent = match (self.members.len(), own.case_variable(), member.case_variable()) {
            _ if !is_instance || branch.hypotheses.len() >= MAX_HYPOTHESES => None,
            (1, ..) => own.descent(rewriter, &branch.arguments, &instance),
            (_, Some(mine), Some(theirs)) => size_descent(
                rewriter.bank,
                mine,
                branch.arguments[mine],
                instance[theirs],
                i64::from(position >= self.own),
            ),
            _ => None,
        };
        let bank = &mut *rewriter.bank;
        // A size is worth comparing only where the goal's own recursion has led to the instance.
        let Some(descent) = descent.filter(|descent| generation == 1 || !bank.has_call(descent.condition)) else {
            return false;
        };
        let literals = bank.substitute_all(&member.literals, &instance);
        let (claim, is_not_smaller) = (bank.or(&literals), bank.not(descent.condition));
        let formula = bank.or(&[is_not_smaller, claim]);
        if formula == Expr::TRUE || branch.hypotheses.contains(&formula) {
            return false;
        }
        let mut guard: Exprs =
            descent.compared.iter().map(|&index| bank.equal(self.arguments[index], branch.arguments[index])).collect();
        guard.push(descent.condition);
        let guard = bank.and(&guard);
        rewriter.log.push(Step::Hypothesis { member: position, arguments: instance, guard });
        branch.hypotheses.push(formula);
        branch.add(formula, Role::Hypothesis, generation);
        true
    }
}
