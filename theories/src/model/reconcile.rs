//! Theory combination: finds where the candidate model breaks because two classes share a value.

use tertium_terms::{Map, Op, Set, Sort, Term, Terms};

use super::Valuation;
use crate::containers::Containers;
use crate::{Context, Interrupt, Node};

const TICKS_PER_NODE: u64 = 5;

impl Valuation {
    /// Splits on the equalities that would mend the model. If it is broken and no split is new,
    /// returns what could not be decided.
    pub(crate) fn reconcile(&self, cx: &mut Context) -> Result<Option<&'static str>, Interrupt> {
        cx.budget.charge(TICKS_PER_NODE * cx.egraph().relevant().len() as u64);
        if cx.budget.is_stopped() {
            return Err(Interrupt::OutOfBudget);
        } else if self.is_circular {
            return Ok(Some("datatypes that recur through arrays or sets"));
        }
        let mut collisions = self.function_collisions(cx);
        if cx.state.features.containers {
            self.add_container_collisions(cx, &mut collisions);
        }
        collisions.retain(|&[left, right]| !cx.egraph().are_equal(left, right));
        let mut seen = Set::default();
        for &[left, right] in &collisions {
            for [left, right] in cx.differences(left, right)? {
                let roots = [left, right].map(|node| cx.egraph().root(node));
                if seen.insert((roots[0].min(roots[1]), roots[0].max(roots[1]))) {
                    cx.split_on_equality(left, right);
                }
            }
        }
        Ok((!collisions.is_empty()).then_some("this combination of theories"))
    }

    /// The arguments of applications that give one point two values, and the sides of false
    /// equalities that have one value.
    fn function_collisions(&self, cx: &Context) -> Vec<[Node; 2]> {
        let (egraph, mut collisions) = (cx.egraph(), Vec::new());
        let mut points: Map<(Op, Terms), Node> = Map::default();
        for &node in egraph.relevant().iter().filter(|&&node| egraph.is_active(node) && !egraph.args(node).is_empty()) {
            if egraph.op(node) == Op::Eq && cx.node_truth(node) == Some(false) {
                let [left, right] = egraph.sides(node);
                if egraph.sort(left) != Sort::BOOL && self.get(cx, left) == self.get(cx, right) {
                    collisions.push([left, right]);
                }
            } else if let Some(point) = self.point(cx, node)
                && let Some(other) = points.insert(point, node)
                && self.get(cx, other) != self.get(cx, node)
            {
                collisions
                    .extend(egraph.args(node).iter().zip(egraph.args(other)).map(|(&ours, &theirs)| [ours, theirs]));
            }
        }
        collisions
    }

    /// The axioms of arrays and sets were instantiated for classes, so among connected containers
    /// different classes of indices or elements need different values.
    fn add_container_collisions(&self, cx: &Context, collisions: &mut Vec<[Node; 2]>) {
        let egraph = cx.egraph();
        let mut graph = Containers::new(egraph);
        let mut places: Map<(Node, Option<Term>), Node> = Map::default();
        for &node in egraph.relevant() {
            let ((Op::Read, &[container, place]) | (Op::Member, &[place, container])) =
                (egraph.op(node), egraph.args(node))
            else {
                continue;
            };
            let component = graph.component(egraph.root(container));
            collisions.extend(places.insert((component, self.get(cx, place)), place).map(|other| [place, other]));
        }
    }
}

impl Context<'_> {
    fn split_on_equality(&mut self, left: Node, right: Node) {
        let equation = self.equation(self.egraph().term(left), self.egraph().term(right));
        let sort = self.egraph().sort(left);
        if sort.is_numeric() || self.store.bit_width(sort).is_some() {
            [left, right].into_iter().for_each(|side| self.expose(side));
            self.phased_literal(equation, true);
        } else {
            // Only a relevant false equality of arrays or sets gets a witness.
            self.split(equation, true);
        }
    }
}
