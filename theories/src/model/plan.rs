//! How the value of each datatype, array and set class is made from the values of other classes.

use tertium_terms::{Map, Op, Set, Sort, SortKind};

use crate::containers::Containers;
use crate::{Context, EGraph, Node, Nodes};

/// How the value of a class follows from those of its `parts`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Recipe {
    /// The parts are the fields.
    Construct,
    /// The parts are indices and elements in turn, the latest first, and last the array written on.
    Writes,
    /// The parts are indices and elements in turn, and last the default if there is one.
    Reads,
    /// The parts are the elements.
    Members,
    /// The parts are the operands of this operator on two sets.
    Operator(Op),
}

pub(super) struct Compound {
    pub class: Node,
    pub recipe: Recipe,
    pub parts: Nodes,
}

/// What the values depend on, which is the same in every attempt.
#[derive(Default)]
pub(super) struct Plan {
    pub compounds: Vec<Compound>,
    /// For each class, the compounds that have it as a part, once for each time.
    pub users: Map<Node, Vec<usize>>,
    /// Datatype classes without a constructor, those of inner sorts first.
    pub free: Vec<Node>,
}

impl Plan {
    pub(super) fn new(cx: &Context, classes: &[Node]) -> Self {
        let (egraph, mut plan) = (cx.egraph(), Self::default());
        let mut graph = if cx.state.features.containers { Containers::new(egraph) } else { Containers::default() };
        let (mut contents, mut defaults): (Map<Node, Nodes>, Map<Node, Node>) = Default::default();
        for &node in egraph.relevant() {
            match (egraph.op(node), egraph.args(node)) {
                (Op::Read, &[array, index]) => contents.entry(egraph.root(array)).or_default().extend([index, node]),
                (Op::Member, &[element, set]) if cx.node_truth(node) == Some(true) => {
                    contents.entry(egraph.root(set)).or_default().push(element);
                }
                (Op::ConstArray(_), &[element]) => _ = defaults.insert(graph.component(egraph.root(node)), element),
                _ => {}
            }
        }
        let observed = if graph.all.is_empty() { Set::default() } else { observed_classes(cx) };
        for &class in classes {
            let (recipe, mut parts): (Recipe, Nodes) = match cx.store.sort_kind(egraph.sort(class)) {
                SortKind::Set(_) => match graph.sole_operator(egraph, class) {
                    Some(operator) => (Recipe::Operator(egraph.op(operator)), egraph.args(operator).into()),
                    None => (Recipe::Members, contents.remove(&class).unwrap_or_default()),
                },
                SortKind::Array(..) => match graph.sole_operator(egraph, class) {
                    Some(_) if !observed.contains(&class) => continue,
                    Some(write) => (Recipe::Writes, chain_of_writes(egraph, &graph, &observed, write)),
                    None => {
                        let mut parts = contents.remove(&class).unwrap_or_default();
                        parts.extend(defaults.get(&graph.component(class)).copied());
                        (Recipe::Reads, parts)
                    }
                },
                _ if matches!(egraph.op(class), Op::Construct(_)) => (Recipe::Construct, egraph.args(class).into()),
                _ => {
                    plan.free.push(class);
                    continue;
                }
            };
            for part in &mut parts {
                *part = egraph.root(*part);
                plan.users.entry(*part).or_default().push(plan.compounds.len());
            }
            plan.compounds.push(Compound { class, recipe, parts });
        }
        let mut ranks: Map<Sort, usize> = Map::default();
        plan.free.sort_by_cached_key(|&class| {
            *ranks.entry(egraph.sort(class)).or_insert_with_key(|&sort| cx.store.reachable_sorts([sort]).len())
        });
        plan
    }
}

/// The classes whose values the model shows or compares. The inner arrays of a chain of writes are
/// not among them, and building those would take quadratic time.
fn observed_classes(cx: &Context) -> Set<Node> {
    let (egraph, mut observed) = (cx.egraph(), Set::default());
    for &node in egraph.relevant() {
        let (op, args) = (egraph.op(node), egraph.args(node));
        let shown = match op {
            Op::Read | Op::Write => &args[1..],
            Op::Eq if cx.node_truth(node) == Some(true) => &[],
            Op::Ite => &[],
            _ => args,
        };
        let result = matches!(op, Op::Apply(_) | Op::Var(_) | Op::Select(..) | Op::Read).then_some(&node);
        let is_array = |node: &&Node| matches!(cx.store.sort_kind(egraph.sort(**node)), SortKind::Array(..));
        observed.extend(shown.iter().chain(result).filter(is_array).map(|&node| egraph.root(node)));
    }
    observed
}

/// The parts for [`Recipe::Writes`], down to the first array that has a value of its own.
fn chain_of_writes(egraph: &EGraph, graph: &Containers, observed: &Set<Node>, mut write: Node) -> Nodes {
    let mut parts = Nodes::new();
    loop {
        parts.extend_from_slice(&egraph.args(write)[1..]);
        let below = egraph.root(egraph.args(write)[0]);
        let Some(next) = graph.sole_operator(egraph, below).filter(|_| !observed.contains(&below)) else {
            parts.push(below);
            return parts;
        };
        write = next;
    }
}
