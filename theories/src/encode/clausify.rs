//! Asserts formulas. Their outermost conjunctions and disjunctions become clauses with no variable.

use smallvec::{SmallVec, smallvec};
use tertium_terms::{Op, Role, Set, Sort, Term};

use super::Lits;
use crate::sat::Lit;
use crate::{Context, Node};

/// An asserted `distinct` of more terms than this is encoded in linear size, and propagates less.
const MAX_PAIRWISE_DISTINCT: usize = 100;

/// Formulas, each with the value that it should have.
type Goals = SmallVec<[(Term, bool); 8]>;

impl Context<'_> {
    /// Asserts a formula until the innermost scope is popped, and makes it relevant.
    pub fn add_lemma(&mut self, formula: Term) {
        self.clausify(formula, Some(self.state.guard));
    }

    /// Asserts a valid formula for good. It makes no term relevant.
    pub(crate) fn add_axiom(&mut self, formula: Term) {
        self.clausify(formula, None);
    }

    fn clausify(&mut self, formula: Term, guard: Option<Lit>) {
        for (conjunct, value) in self.operands(formula, true, Op::And) {
            if value && self.is_wide_distinct(conjunct) {
                let formula = self.injection(conjunct);
                self.clausify(formula, guard);
                continue;
            }
            let mut disjuncts: SmallVec<[(Node, bool); 8]> = SmallVec::new();
            let mut clause = Lits::new();
            for (disjunct, value) in self.operands(conjunct, value, Op::Or) {
                let node = self.encode(disjunct);
                self.need(node, value);
                disjuncts.push((node, value));
                clause.push(self.literal_of(node).signed(value));
            }
            if let Some(guard) = guard {
                self.state.roots.add_clause(&disjuncts);
                clause.extend((guard != Lit::TRUE).then_some(!guard));
            }
            self.search.add_clause(&clause);
        }
    }

    /// The operands of `formula = value`, read as a nested `junction`. One that has a variable
    /// already is left whole.
    fn operands(&self, formula: Term, value: bool, junction: Op) -> Goals {
        let dual = if junction == Op::And { Op::Or } else { Op::And };
        let (mut operands, mut stack): (Goals, Goals) = (Goals::new(), smallvec![(formula, value)]);
        let mut opened = Set::default();
        let mut is_outermost = true;
        while let Some((formula, value)) = stack.pop() {
            let (formula, positive) = self.store.strip_not(formula);
            let value = value == positive;
            if self.store.op(formula) != if value { junction } else { dual } || self.egraph().node(formula).is_some() {
                operands.push((formula, value));
            } else if std::mem::take(&mut is_outermost) || opened.insert((formula, value)) {
                stack.extend(self.store.args(formula).iter().rev().map(|&arg| (arg, value)));
            }
        }
        operands
    }

    fn is_wide_distinct(&self, formula: Term) -> bool {
        self.store.op(formula) == Op::Distinct
            && self.store.args(formula).len() > MAX_PAIRWISE_DISTINCT
            && self.store.sort(self.store.arg(formula, 0)) != Sort::BOOL
            && !self.state.options.finite_sorts
    }

    /// A new function maps the arguments of a `distinct` to different values.
    fn injection(&mut self, distinct: Term) -> Term {
        let args = self.store.arg_list(distinct);
        let tags = self.store.declare_sort("tag", &[]);
        let tag = self.store.declare("tag", &[self.store.sort(args[0])], tags, Role::Internal);
        let mut equations = Vec::new();
        for (index, arg) in (0..).zip(args) {
            let (image, element) = (self.store.apply(tag, &[arg]), self.store.element(tags, index));
            equations.push(self.store.eq(image, element));
        }
        self.store.and(&equations)
    }
}
