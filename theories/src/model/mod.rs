//! The candidate model of a full assignment, and theory combination by checking it.
//!
//! Each relevant class gets a value. Numbers and bit-vectors come from their solvers, each class of
//! an uninterpreted sort is an element, a datatype class without a constructor takes a value that no
//! other has, and the rest is built from its parts. Different classes may still get one value; only
//! where that breaks a function or a disequality does `reconcile` split on their equality.

mod build;
mod fresh;
mod plan;
mod reconcile;

use tertium_terms::{Model, Op, Sort, Term, Terms};

use crate::{Context, Node};

/// The values of the relevant classes.
pub(crate) struct Valuation {
    /// Indexed by root.
    values: Vec<Option<Term>>,
    /// Holds only the sizes of the domains.
    domains: Model,
    /// Whether some class depends on itself through an array or a set, and has an arbitrary value.
    is_circular: bool,
}

impl Valuation {
    fn get(&self, cx: &Context, node: Node) -> Option<Term> {
        if cx.egraph().sort(node) == Sort::BOOL {
            return cx.node_truth(node).map(Term::from_bool);
        }
        *self.values.get(cx.egraph().root(node).index())?
    }

    /// The point of a function that a relevant node fixes, if its operator is uninterpreted there.
    fn point(&self, cx: &Context, node: Node) -> Option<(Op, Terms)> {
        let (op, mut args) = (cx.egraph().op(node), cx.egraph().args(node));
        match op {
            Op::Apply(_) => {}
            Op::Select(constructor, _) if cx.egraph().op(cx.egraph().root(args[0])) != Op::Construct(constructor) => {}
            Op::Div | Op::IntDiv | Op::Mod if cx.store.number(self.get(cx, args[1])?)?.is_zero() => args = &args[..1],
            _ => return None,
        }
        Some((op, args.iter().map(|&arg| self.get(cx, arg)).collect::<Option<_>>()?))
    }

    pub(crate) fn to_model(&self, cx: &mut Context) -> Model {
        const TICKS_PER_POINT: u64 = 10;
        let mut model = self.domains.clone();
        for &node in cx.egraph().relevant() {
            if let Some(((op, args), value)) = self.point(cx, node).zip(self.get(cx, node)) {
                model.set_point(op, &args, value);
            }
        }
        cx.budget.charge(TICKS_PER_POINT * cx.egraph().relevant().len() as u64);
        model
    }
}
