//! Finite sets, by reducing each operator to membership where a full assignment needs it.
//!
//! Each relevant membership passes down into the operators that define its set's class, and each
//! true one passes up into the [tied](Containers) operators over that class. A set that is tied or
//! has no definition then holds just the elements that a relevant true `Member` puts in it.

use tertium_terms::{Op, Set, Term};

use crate::containers::Containers;
use crate::{Context, Node, Step};

const TICKS_PER_INSTANCE: u64 = 12;

impl Context<'_> {
    pub(crate) fn check_sets(&mut self, graph: &Containers) -> Step {
        let egraph = self.egraph();
        let members = egraph.relevant().iter().filter(|&&node| egraph.op(node) == Op::Member);
        let mut pending: Vec<[Node; 2]> = members.map(|&member| egraph.sides(member)).collect();
        let singletons = graph.all.iter().filter(|&&node| egraph.op(node) == Op::Singleton);
        pending.extend(singletons.map(|&singleton| [egraph.args(singleton)[0], singleton]));

        let (mut seen, mut instantiated) = (Set::default(), Set::default());
        while let Some([element, set]) = pending.pop() {
            let (element_class, class) = (self.egraph().root(element), self.egraph().root(set));
            if !seen.insert((element_class, class)) {
                continue;
            }
            let above = if self.membership(element, set) == Some(true) { graph.tied_users(class) } else { &[] };
            for &operator in graph.definitions(class).iter().chain(above) {
                self.budget.spend(TICKS_PER_INSTANCE)?;
                if instantiated.insert((element_class, operator)) {
                    self.require_definition(element, operator);
                    pending.push([element, operator]);
                    if let &[left, right] = self.egraph().args(operator) {
                        pending.extend([[element, left], [element, right]]);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether an element is in a set, if an atom says. That atom becomes relevant.
    fn membership(&mut self, element: Node, set: Node) -> Option<bool> {
        let member = self.relevant_application(Op::Member, &[element, set])?;
        self.node_truth(member)
    }

    /// Adds what it means for `element` to be in the result of an operator, unless that holds.
    fn require_definition(&mut self, element: Node, operator: Node) {
        let op = self.egraph().op(operator);
        let expected = match *self.egraph().args(operator) {
            [left, right] => self.membership(element, left).zip(self.membership(element, right)).map(|pair| match op {
                Op::Union => pair.0 || pair.1,
                Op::Intersection => pair.0 && pair.1,
                _ => pair.0 && !pair.1,
            }),
            [only] => Some(self.egraph().are_equal(element, only)),
            _ => Some(false),
        };
        if expected.is_some() && self.membership(element, operator) == expected {
            return;
        }
        let definition = match *self.egraph().args(operator) {
            [left, right] => {
                let [left, right] = [left, right].map(|set| self.binary_term(Op::Member, [element, set]));
                let right = self.store.signed(right, op != Op::Difference);
                if op == Op::Union { self.store.or(&[left, right]) } else { self.store.and(&[left, right]) }
            }
            [only] => self.equation(self.egraph().term(element), self.egraph().term(only)),
            _ => Term::FALSE,
        };
        let member = self.binary_term(Op::Member, [element, operator]);
        let [member, definition] = [member, definition].map(|formula| self.literal(formula));
        self.add_clause(&[!member, definition]);
        self.add_clause(&[member, !definition]);
    }
}
