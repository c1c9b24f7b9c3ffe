//! Subgoal generation by size: all equations between small terms that the tests support.
//!
//! Three filters keep them few. One side must generalise a term on which some proof is stuck; the
//! facts at that point must not contradict the equation; and it must be canonical.

use tertium_terms::{Set, Sort};

use super::canonical::Equations;
use super::tester::Tester;
use super::vocabulary::{Operator, Vocabulary};
use super::{Candidate, with_needed_guards};
use crate::induction::expr::{Bindings, Expr, Exprs};
use crate::induction::prover::{Rewriter, Role, Snapshot};

/// The most variables of one sort, and in all.
const VARIABLES_PER_SORT: usize = 3;
const MAX_VARIABLES: usize = 6;
/// The most active terms that are kept.
const MAX_ACTIVE_TERMS: usize = 600;

#[derive(Default)]
pub struct Explorer {
    vocabulary: Option<Vocabulary>,
    /// The calls of open branches, each with the position in `contexts` of the facts around it.
    active: Vec<(Expr, usize)>,
    contexts: Vec<Exprs>,
    /// The equations that were handed out.
    proposed: Vec<(Expr, Expr)>,
    seen: Set<Expr>,
    /// How many of the vocabulary's equations have been looked at.
    position: usize,
}

impl Explorer {
    /// Notes the calls of an open branch as active.
    pub fn observe(&mut self, rewriter: &Rewriter<'_>, snapshot: &Snapshot) {
        let (bank, formulas) = (&*rewriter.bank, snapshot.facts.iter().map(|fact| fact.0).collect::<Exprs>());
        let before = self.active.len();
        for call in bank.collect(&formulas, |expr| bank.is_application(expr) && !bank.is_ground(expr)) {
            if self.active.len() < MAX_ACTIVE_TERMS && self.active.iter().all(|active| active.0 != call) {
                self.active.push((call, self.contexts.len()));
            }
        }
        if self.active.len() > before {
            // The denied conclusion is left out: a true lemma that contradicts it is the very one wanted.
            let is_assumed = |fact: &&(Expr, Role)| matches!(fact.1, Role::Premise | Role::Split);
            self.contexts.push(snapshot.facts.iter().filter(is_assumed).map(|fact| fact.0).collect());
        }
    }

    /// Whether equations of the enumeration so far are still to be looked at.
    pub fn has_backlog(&self) -> bool {
        self.vocabulary
            .as_ref()
            .and_then(|vocabulary| vocabulary.equations.as_ref())
            .is_some_and(|equations| self.position < equations.len())
    }

    /// The next equations with sides up to a cost that pass the filters.
    pub fn explore(
        &mut self,
        rewriter: &mut Rewriter<'_>,
        tester: &mut Tester,
        operators: &[Operator],
        cost: usize,
    ) -> Vec<Candidate> {
        let mut vocabulary = self.vocabulary.take().unwrap_or_else(|| {
            let variables: Exprs = variable_sorts(operators)
                .into_iter()
                .enumerate()
                .map(|(index, sort)| rewriter.bank.variable(index, sort))
                .collect();
            let mut vocabulary = Vocabulary::new(rewriter.bank, tester, operators, &variables);
            vocabulary.equations = Some(Vec::new());
            vocabulary
        });
        vocabulary.grow(rewriter.bank, tester, operators, cost);
        let (mut known, mut found) = (Equations::default(), Vec::new());
        for entry in rewriter.library.active().filter(|entry| entry.literals.len() == 1) {
            rewriter
                .bank
                .sides(entry.literals[0])
                .into_iter()
                .for_each(|(left, right)| known.add(rewriter.bank, left, right));
        }
        self.proposed.iter().for_each(|&(left, right)| known.add(rewriter.bank, left, right));
        for &equation in &vocabulary.equations.as_deref().unwrap_or_default()[self.position..] {
            if rewriter.bank.is_spent() {
                break;
            }
            self.position += 1;
            let Some((left, right)) = self.new_form(rewriter, equation) else { continue };
            if !self.is_relevant(rewriter, left, right) || !known.is_canonical(rewriter.bank, left, right) {
                continue;
            }
            let claim = rewriter.bank.equal(left, right);
            let denial = rewriter.bank.not(claim);
            if let Some(facts) = with_needed_guards(rewriter.bank, tester, &[denial]) {
                known.add(rewriter.bank, left, right);
                self.proposed.push((left, right));
                found.push(Candidate { facts, penalty: 0 });
            }
        }
        self.vocabulary = Some(vocabulary);
        found
    }

    /// The equation with its variables renumbered, if it is new and its larger side is in normal form.
    fn new_form(&mut self, rewriter: &mut Rewriter<'_>, (left, right): (Expr, Expr)) -> Option<(Expr, Expr)> {
        rewriter.forget_assumptions();
        if rewriter.normalise(left) != left {
            return None;
        }
        let right = rewriter.normalise(right);
        let (sides, _) = rewriter.bank.renumber(&[left, right], &rewriter.bank.variables(&[left, right]));
        let claim = rewriter.bank.equal(sides[0], sides[1]);
        (claim.as_bool().is_none() && self.seen.insert(claim)).then_some((sides[0], sides[1]))
    }

    /// Whether a side generalises an active term, where the facts do not deny the equation.
    fn is_relevant(&self, rewriter: &mut Rewriter<'_>, left: Expr, right: Expr) -> bool {
        rewriter.bank.charge(self.active.len() as u64 / 2);
        for (side, other) in [(left, right), (right, left)] {
            let variable_count = rewriter.bank.variables(&[side, other]).len();
            if rewriter.bank.variables(&[side]).len() < variable_count {
                continue;
            }
            for &(call, context) in &self.active {
                let mut bindings = Bindings::new();
                if rewriter.bank.head(call) == rewriter.bank.head(side)
                    && rewriter.bank.matches(side, call, &mut bindings)
                {
                    let values: Exprs = bindings.into_iter().flatten().collect();
                    let image = rewriter.bank.substitute(other, &values);
                    let instance = rewriter.bank.equal(call, image);
                    rewriter.forget_assumptions();
                    self.contexts[context].iter().for_each(|&fact| _ = rewriter.suppose(fact));
                    if rewriter.normalise(instance) != Expr::FALSE {
                        return true;
                    }
                }
            }
        }
        false
    }
}

/// The sorts of the variables: more of those that more operators take.
fn variable_sorts(operators: &[Operator]) -> Vec<Sort> {
    let params: Vec<Sort> = operators.iter().flat_map(|operator| &operator.params).copied().collect();
    let mut sorts = params.clone();
    sorts.sort_by_key(|&sort| (std::cmp::Reverse(params.iter().filter(|&&param| param == sort).count()), sort));
    sorts.dedup();
    let mut chosen: Vec<Sort> =
        (0..VARIABLES_PER_SORT).flat_map(|_| sorts.iter().copied()).take(MAX_VARIABLES.max(sorts.len())).collect();
    chosen.sort_unstable();
    chosen
}
