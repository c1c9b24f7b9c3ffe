//! Finite sets, by reducing each operator to membership where a full assignment needs it.
//!
//! A set holds just the elements that a relevant true `Member` puts in its class. For that to be a
//! model, each relevant membership passes down into the operators in its set's class, each true one
//! passes up into the operators over that class, and a false equality has a witness.

use tertium_terms::{Map, Op, Set, Term};

use crate::partition::Partition;
use crate::{Context, EGraph, Node, Nodes, Step};

const TICKS_PER_INSTANCE: u64 = 12;

/// The classes of sets that relevant operators connect.
pub(crate) fn components(egraph: &EGraph) -> Partition {
    let mut components = Partition::default();
    for &node in egraph.relevant() {
        if matches!(egraph.op(node), Op::Union | Op::Intersection | Op::Difference) {
            egraph.args(node).iter().for_each(|&arg| components.join(egraph.root(node), egraph.root(arg)));
        }
    }
    components
}

/// The relevant operators, by the class that they are in and by the classes that feed them.
#[derive(Default)]
struct Operators {
    within: Map<Node, Nodes>,
    above: Map<Node, Nodes>,
    singletons: Vec<Node>,
}

impl Operators {
    fn new(egraph: &EGraph) -> Self {
        let mut operators = Self::default();
        for &node in egraph.relevant() {
            let sources = match egraph.op(node) {
                Op::Union => egraph.args(node),
                // An element of the result is in the first operand.
                Op::Intersection | Op::Difference => &egraph.args(node)[..1],
                Op::EmptySet(_) => &[],
                Op::Singleton => {
                    operators.singletons.push(node);
                    &[]
                }
                _ => continue,
            };
            operators.within.entry(egraph.root(node)).or_default().push(node);
            sources.iter().for_each(|&source| operators.above.entry(egraph.root(source)).or_default().push(node));
        }
        operators
    }
}

impl Context<'_> {
    pub(crate) fn check_sets(&mut self) -> Step {
        self.add_witnesses(Op::Member);
        let egraph = self.egraph();
        let operators = Operators::new(egraph);
        let members = egraph.relevant().iter().filter(|&&node| egraph.op(node) == Op::Member);
        let mut pending: Vec<[Node; 2]> = members.map(|&member| egraph.sides(member)).collect();
        pending.extend(operators.singletons.iter().map(|&singleton| [egraph.args(singleton)[0], singleton]));
        self.budget.charge(self.egraph().relevant().len() as u64);

        let (mut seen, mut instantiated) = (Set::default(), Set::default());
        while let Some([element, set]) = pending.pop() {
            let (element_class, class) = (self.egraph().root(element), self.egraph().root(set));
            if !seen.insert((element_class, class)) {
                continue;
            }
            let above = operators.above.get(&class).filter(|_| self.membership(element, set) == Some(true));
            for &operator in operators.within.get(&class).into_iter().chain(above).flatten() {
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
