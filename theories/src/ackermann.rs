//! Dynamic Ackermann lemmas: a congruence that many conflicts use becomes a clause.
//!
//! Learnt clauses can only mention existing atoms. The atoms of `a = b implies f(a) = f(b)` let them
//! speak of the equality itself, in place of each of the ways in which it can come about.

use smallvec::SmallVec;
use tertium_terms::{Op, Sort};

use crate::{Context, Lit, Node, Nodes};

/// New atoms slow every later decision, so there is a quota: this many, and a share of the variables.
const SPARE_ATOMS: usize = 100;
const VARIABLES_PER_ATOM: usize = 10;

impl Context<'_> {
    pub(crate) fn add_ackermann_lemmas(&mut self) {
        while let Some([left, right]) = self.state.egraph.pop_frequent_congruence() {
            let known = self.search.var_count();
            if self.state.ackermann_atoms > SPARE_ATOMS + known / VARIABLES_PER_ATOM {
                continue;
            }
            self.add_ackermann_lemma(left, right);
            self.state.ackermann_atoms += self.search.var_count() - known;
        }
    }

    fn add_ackermann_lemma(&mut self, left: Node, right: Node) {
        let mut clause: SmallVec<[Lit; 4]> = SmallVec::new();
        let mut theirs = Nodes::from_slice(self.egraph().args(right));
        let ours = Nodes::from_slice(self.egraph().args(left));
        if self.egraph().op(left) == Op::Eq && (ours[0] == theirs[1] || ours[1] == theirs[0]) {
            theirs.reverse();
        }
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            clause.push(!self.equality_of(ours, theirs));
        }
        if self.egraph().sort(left) == Sort::BOOL {
            let [left, right] = [left, right].map(|node| self.literal_of(node));
            self.search.add_clause(&[&clause[..], &[left, !right]].concat());
            clause.extend([!left, right]);
        } else {
            clause.push(self.equality_of(left, right));
        }
        self.search.add_clause(&clause);
    }

    fn equality_of(&mut self, left: Node, right: Node) -> Lit {
        let equation = self.equation(self.egraph().term(left), self.egraph().term(right));
        let node = self.encode(equation);
        self.literal_of(node)
    }
}
