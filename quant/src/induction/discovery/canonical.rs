//! The canonicity filter: an e-graph of terms with variables, closed under the known equations.
//!
//! An equation is not worth a proof if its sides are already equal, or if one of its proper
//! subterms equals a smaller term: the equation about that term says the same.

use egg::{AstSize, EGraph, ENodeOrVar, Extractor, Id, Language, Pattern, PatternAst, Searcher, Var};
use smallvec::SmallVec;

use crate::induction::expr::{Bank, Expr, Head};

/// Saturation stops after this many rounds, or at this many nodes.
const MAX_ROUNDS: usize = 3;
const MAX_NODES: usize = 400;
/// The cost of one match or node.
const NODE_TICKS: u64 = 40;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    head: Head,
    children: SmallVec<[Id; 3]>,
}

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head
    }

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// Universal equations, each usable in the directions that lose no variable.
#[derive(Default)]
pub struct Equations {
    rules: Vec<(Head, Pattern<Node>, Expr)>,
}

impl Equations {
    pub fn add(&mut self, bank: &Bank, left: Expr, right: Expr) {
        for (from, to) in [(left, right), (right, left)] {
            if bank.is_application(from) && bank.variables(&[from]).len() == bank.variables(&[from, to]).len() {
                let mut ast = PatternAst::default();
                add_pattern(bank, from, &mut ast);
                self.rules.push((bank.head(from), Pattern::new(ast), to));
            }
        }
    }

    /// Whether the equation says something new in the smallest way.
    pub fn is_canonical(&self, bank: &mut Bank, left: Expr, right: Expr) -> bool {
        let mut graph = EGraph::<Node, ()>::default();
        let sides = [left, right].map(|side| add_term(bank, &mut graph, side, &|_| None));
        graph.rebuild();
        for _ in 0..MAX_ROUNDS {
            if graph.total_size() > MAX_NODES || !self.apply_all(bank, &mut graph) {
                break;
            }
        }
        bank.charge(NODE_TICKS * graph.total_size() as u64);
        let parts: Vec<Expr> = [left, right].iter().flat_map(|&side| bank.operands(side)).collect();
        let parts: Vec<(Id, usize)> =
            parts.iter().map(|&part| (add_term(bank, &mut graph, part, &|_| None), tree_size(bank, part))).collect();
        let smallest = Extractor::new(&graph, AstSize);
        graph.find(sides[0]) != graph.find(sides[1])
            && parts.iter().all(|&(class, size)| smallest.find_best_cost(class) >= size)
    }

    /// Applies every rule once, and returns whether that merged anything.
    fn apply_all(&self, bank: &mut Bank, graph: &mut EGraph<Node, ()>) -> bool {
        let mut matches = Vec::new();
        for (head, pattern, right) in &self.rules {
            if graph.classes_for_op(head).is_some() {
                for found in pattern.search_with_limit(graph, MAX_NODES) {
                    matches.extend(found.substs.into_iter().map(|bindings| (found.eclass, *right, bindings)));
                }
            }
        }
        bank.charge(NODE_TICKS * (matches.len() + self.rules.len() / 2) as u64);
        let mut has_merged = false;
        for (class, right, bindings) in matches {
            let instance = add_term(bank, graph, right, &|index| bindings.get(pattern_variable(index)).copied());
            has_merged |= graph.union(class, instance);
        }
        graph.rebuild();
        has_merged
    }
}

fn pattern_variable(index: usize) -> Var {
    Var::from_u32(index as u32)
}

fn tree_size(bank: &Bank, expr: Expr) -> usize {
    1 + bank.args(expr).iter().map(|&arg| tree_size(bank, arg)).sum::<usize>()
}

fn add_pattern(bank: &Bank, expr: Expr, ast: &mut PatternAst<Node>) -> Id {
    let children = bank.args(expr).iter().map(|&arg| add_pattern(bank, arg, ast)).collect();
    ast.add(match bank.variable_index(expr) {
        Some(index) => ENodeOrVar::Var(pattern_variable(index)),
        None => ENodeOrVar::ENode(Node { head: bank.head(expr), children }),
    })
}

fn add_term(bank: &Bank, graph: &mut EGraph<Node, ()>, expr: Expr, bound: &impl Fn(usize) -> Option<Id>) -> Id {
    bank.variable_index(expr).and_then(bound).unwrap_or_else(|| {
        let children = bank.args(expr).iter().map(|&arg| add_term(bank, graph, arg, bound)).collect();
        graph.add(Node { head: bank.head(expr), children })
    })
}
