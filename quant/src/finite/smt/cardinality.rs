//! The cardinality solver: it keeps the classes of a sort within its least true bound `|S| <= k`.
//!
//! With more than `k` classes, a clique of `k + 1` in their disequality graph is a conflict.
//! Without one, `k` classes are chosen as anchors and the search is made to merge the others into
//! them. Only relevant classes count, since only they become elements of the model.

use tertium_terms::{Map, Op, Sort, Term};
use tertium_theories::{Antecedent, Context, Interrupt, Lit, Node, Step};

use super::graph::Graph;

const TICKS_PER_NODE: u64 = 1;
const TICKS_PER_EDGE: u64 = 4;

#[derive(Default)]
pub struct Cardinality {
    /// The atoms `|S| <= k` of each sort, by ascending `k`.
    atoms: Vec<(Sort, Vec<(u32, Term)>)>,
    /// Whether the input has such atoms, beside those of the search.
    pub is_in_input: bool,
    pub cliques: u64,
    pub splits: u64,
}

/// The relevant classes of a sort, each by its oldest node, oldest first.
struct Classes {
    members: Vec<Node>,
    graph: Graph,
}

impl Cardinality {
    /// Enforces a cardinality atom from now on, where it is true. If it is new, returns the atoms of
    /// its sort with the next smaller and the next larger bound.
    pub fn watch(&mut self, sort: Sort, most: u32, atom: Term) -> Option<[Option<Term>; 2]> {
        let known = self.atoms.iter().position(|&(other, _)| other == sort).unwrap_or_else(|| {
            self.atoms.push((sort, Vec::new()));
            self.atoms.len() - 1
        });
        let atoms = &mut self.atoms[known].1;
        let position = atoms.binary_search(&(most, atom)).err()?;
        atoms.insert(position, (most, atom));
        Some([position.checked_sub(1), Some(position + 1)].map(|at| Some(atoms.get(at?)?.1)))
    }

    /// The sorts that have atoms.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> + '_ {
        self.atoms.iter().map(|&(sort, _)| sort)
    }

    /// On a full assignment, raises a conflict or adds splits for each sort with too many classes.
    pub fn check(&mut self, cx: &mut Context) -> Step {
        let mut members: Map<Sort, Vec<Node>> = self.atoms.iter().map(|&(sort, _)| (sort, Vec::new())).collect();
        let egraph = cx.egraph();
        for &node in
            egraph.relevant().iter().filter(|&&node| egraph.is_active(node) || matches!(egraph.op(node), Op::Apply(_)))
        {
            members.get_mut(&egraph.sort(node)).into_iter().for_each(|members| members.push(node));
        }
        cx.budget.charge(TICKS_PER_NODE * cx.egraph().relevant().len() as u64);
        let mut crowded = Vec::new();
        for (sort, atoms) in &self.atoms {
            let Some(&(most, atom)) = atoms.iter().find(|&&(_, atom)| cx.truth(atom) == Some(true)) else { continue };
            let bound = cx.literal(atom);
            let Some(classes) = Classes::beyond(cx, members.remove(sort).unwrap_or_default(), most as usize) else {
                continue;
            };
            if let Some(clique) = classes.graph.excess_clique(most as usize, cx.budget) {
                self.cliques += 1;
                return Err(classes.conflict(cx, &clique, bound));
            }
            crowded.push((classes, most as usize, bound));
        }
        for (classes, most, bound) in crowded {
            self.splits += classes.merge(cx, most, bound);
        }
        Ok(())
    }
}

impl Classes {
    /// The classes of `nodes`, if there are more than `most`.
    fn beyond(cx: &mut Context, mut nodes: Vec<Node>, most: usize) -> Option<Self> {
        let (_, egraph, budget) = cx.parts();
        budget.charge(TICKS_PER_EDGE * nodes.len() as u64);
        nodes.sort_unstable();
        let mut vertices: Map<Node, u32> = Map::default();
        nodes.retain(|&node| {
            let next = vertices.len() as u32;
            *vertices.entry(egraph.root(node)).or_insert(next) == next
        });
        if nodes.len() <= most {
            return None;
        }
        budget.charge(TICKS_PER_EDGE * egraph.disequalities().len() as u64);
        let vertex = |node: Node| vertices.get(&egraph.root(node)).copied();
        let edge = |&equality: &Node| vertex(egraph.args(equality)[0]).zip(vertex(egraph.args(equality)[1]));
        let graph = Graph::new(nodes.len(), egraph.disequalities().iter().filter_map(edge));
        Some(Self { members: nodes, graph })
    }

    fn conflict(&self, cx: &mut Context, clique: &[u32], bound: Lit) -> Interrupt {
        let mut antecedents = vec![Antecedent::Literal(bound)];
        for (left, right) in pairs(clique) {
            cx.egraph().explain_disequal(self.members[left as usize], self.members[right as usize], &mut antecedents);
        }
        cx.conflict(&antecedents)
    }

    /// Makes the search merge classes, and returns the number of splits.
    fn merge(&self, cx: &mut Context, most: usize, bound: Lit) -> u64 {
        let vertices = 0..self.members.len() as u32;
        let mut anchors = self.graph.greedy_clique(vertices.clone(), most);
        let is_clique = anchors.len() == most;
        let mut others: Vec<u32> = vertices.filter(|vertex| !anchors.contains(vertex)).collect();
        anchors.extend(others.drain(..most - anchors.len()));
        let term = |cx: &Context, vertex: u32| cx.egraph().term(self.members[vertex as usize]);
        if is_clique {
            // Under the bound, every other class equals an anchor, or two anchors are equal.
            let mut escapes = vec![!bound];
            escapes.extend(pairs(&anchors).map(|(left, right)| cx.equality(term(cx, left), term(cx, right))));
            for &other in &others {
                let mut clause = escapes.clone();
                clause.extend(anchors.iter().map(|&anchor| cx.equality(term(cx, anchor), term(cx, other))));
                cx.budget.charge(clause.len() as u64);
                cx.add_clause(&clause);
            }
            return others.len() as u64;
        }
        let may_merge = |&(left, right): &(u32, u32)| !self.graph.are_adjacent(left, right);
        let with_anchor = |&other: &u32| anchors.iter().map(|&anchor| (anchor, other)).find(may_merge);
        let mut splits: Vec<(u32, u32)> = others.iter().filter_map(with_anchor).collect();
        if splits.len() < others.len() {
            splits.extend(pairs(&anchors).find(may_merge));
        }
        for &(left, right) in &splits {
            let (left, right) = (term(cx, left), term(cx, right));
            let equality = cx.store.eq(left.min(right), left.max(right));
            cx.split(equality, true);
        }
        splits.len() as u64
    }
}

fn pairs(vertices: &[u32]) -> impl Iterator<Item = (u32, u32)> + '_ {
    (0..vertices.len()).flat_map(move |later| vertices[..later].iter().map(move |&earlier| (earlier, vertices[later])))
}
