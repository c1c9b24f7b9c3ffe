//! Compares the e-graph with a naive congruence closure, under backtracking and late nodes.

use fastrand::Rng;
use tertium_terms::{Op, Role, Sort, Store};

use super::{Antecedent, EGraph, Node};
use crate::sat::Lit;

/// The class of each node when the given equality nodes hold: merge, then compare all pairs.
fn naive_classes(egraph: &EGraph, equalities: &[Node]) -> Vec<usize> {
    let mut class: Vec<usize> = (0..egraph.node_count()).collect();
    let mut pairs: Vec<[Node; 2]> = equalities.iter().map(|&equality| egraph.sides(equality)).collect();
    loop {
        for [left, right] in pairs.drain(..) {
            let (old, new) = (class[left.index()], class[right.index()]);
            class.iter_mut().filter(|id| **id == old).for_each(|id| *id = new);
        }
        let same = |left: &Node, right: &Node| class[left.index()] == class[right.index()];
        for left in egraph.nodes().filter(|&node| matches!(egraph.op(node), Op::Apply(_))) {
            for right in egraph.nodes().filter(|&right| egraph.op(left) == egraph.op(right) && !same(&left, &right)) {
                if egraph.args(left).iter().zip(egraph.args(right)).all(|(a, b)| same(a, b)) {
                    pairs.push([left, right]);
                }
            }
        }
        if pairs.is_empty() {
            return class;
        }
    }
}

fn add(egraph: &mut EGraph, store: &mut Store, op: Op, args: &[Node]) -> Node {
    let term = store.make(op, &args.iter().map(|&arg| egraph.term(arg)).collect::<Vec<_>>());
    egraph.node(term).unwrap_or_else(|| {
        let literal = (store.sort(term) == Sort::BOOL).then(|| Lit::positive(egraph.node_count()));
        let node = egraph.add(term, op, store.sort(term), args, literal);
        egraph.activate(node);
        node
    })
}

#[test]
fn agrees_with_a_naive_closure_and_explains_itself() {
    for seed in 0..150 {
        let (mut rng, mut store, mut egraph) = (Rng::with_seed(seed), Store::new(), EGraph::new());
        let sort = store.declare_sort("U", &[]);
        let mut declare = |arity: usize| Op::Apply(store.declare("f", &vec![sort; arity], sort, Role::Internal));
        let (constants, functions) = ([0; 6].map(&mut declare), [1, 2].map(&mut declare));
        let mut terms = constants.map(|constant| add(&mut egraph, &mut store, constant, &[])).to_vec();
        let mut asserted: Vec<Node> = Vec::new();
        for _ in 0..40 {
            let args = [(); 2].map(|()| terms[rng.usize(..terms.len())]);
            match rng.usize(..6) {
                0 => {
                    asserted.truncate(rng.usize(..=asserted.len()));
                    egraph.backtrack(asserted.len());
                }
                arity @ (1 | 2) => terms.push(add(&mut egraph, &mut store, functions[arity - 1], &args[..arity])),
                _ => {
                    let equality = add(&mut egraph, &mut store, Op::Eq, &args);
                    egraph.push_level();
                    egraph.assign(equality, Lit::positive(equality.index()));
                    asserted.push(equality);
                }
            }
            assert!(egraph.close(|_, _| true).is_ok());
            let class = naive_classes(&egraph, &asserted);
            for (&left, &right) in terms.iter().flat_map(|left| terms.iter().map(move |right| (left, right))) {
                assert_eq!(egraph.are_equal(left, right), class[left.index()] == class[right.index()], "seed {seed}");
            }
            if egraph.are_equal(args[0], args[1]) {
                let mut literals = Vec::new();
                egraph.explain(&[Antecedent::Equal(args[0], args[1])], |_| false, &mut literals);
                let used: Vec<Node> = literals.iter().map(|lit| Node::from_index(lit.var())).collect();
                assert!(used.iter().all(|equality| asserted.contains(equality)), "seed {seed}");
                let class = naive_classes(&egraph, &used);
                assert_eq!(class[args[0].index()], class[args[1].index()], "seed {seed}");
            }
        }
    }
}
