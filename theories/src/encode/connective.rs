//! The clauses that define connectives and if-then-else.

use tertium_terms::{Op, Term};

use super::Lits;
use crate::{Context, Lit, Node};

impl Context<'_> {
    pub(super) fn add_junction(&mut self, term: Term, op: Op, args: &[Node]) -> Node {
        let node = self.add_atom(term, op, args);
        // A conjunction is the negated disjunction of the negations.
        let is_or = op == Op::Or;
        let gate = self.literal_of(node).signed(is_or);
        let mut clause: Lits = args.iter().map(|&arg| self.literal_of(arg).signed(is_or)).collect();
        for &input in &clause {
            self.search.add_clause(&[gate, !input]);
        }
        clause.push(!gate);
        self.search.add_clause(&clause);
        node
    }

    pub(super) fn add_equivalence(&mut self, term: Term, sides: &[Node]) -> Node {
        let node = self.add_atom(term, Op::Eq, sides);
        let [gate, left, right] = [node, sides[0], sides[1]].map(|formula| self.literal_of(formula));
        for clause in [[!gate, !left, right], [!gate, left, !right], [gate, left, right], [gate, !left, !right]] {
            self.search.add_clause(&clause);
        }
        self.need_both(sides[0]);
        self.need_both(sides[1]);
        node
    }

    pub(super) fn add_formula_ite(&mut self, term: Term, args: &[Node]) -> Node {
        let node = self.add_atom(term, Op::Ite, args);
        let [gate, condition, then, otherwise] = [node, args[0], args[1], args[2]].map(|arg| self.literal_of(arg));
        for value in [false, true] {
            let [gate, then, otherwise] = [gate, then, otherwise].map(|lit| lit.signed(value));
            self.search.add_clause(&[!condition, !then, gate]);
            self.search.add_clause(&[condition, !otherwise, gate]);
            // Implied by those two, but it propagates before the condition is known.
            self.search.add_clause(&[!then, !otherwise, gate]);
        }
        self.need_both(args[0]);
        node
    }

    /// An if-then-else of another sort is a constant that equals one branch or the other.
    pub(super) fn add_term_ite(&mut self, term: Term, args: &[Node]) -> Node {
        let node = self.add_atom(term, Op::Ite, args);
        let condition = self.literal_of(args[0]);
        self.need_both(args[0]);
        for (taken, branch) in [(condition, args[1]), (!condition, args[2])] {
            let equation = self.equation(term, self.egraph().term(branch));
            let known = self.search.var_count();
            let equality = self.encode(equation);
            // A saved phase would keep the branch that is no longer taken equal to the term.
            if self.literal_of(equality) == Lit::positive(known) && self.search.var_count() == known + 1 {
                self.search.fix_newest_phase();
            }
            self.need(equality, true);
            self.search.add_clause(&[!taken, self.literal_of(equality)]);
        }
        node
    }
}
