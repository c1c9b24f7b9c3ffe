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
/// Between full assignments, a search for cliques is followed by this many times its cost without one.
const PAUSE_FACTOR: u64 = 16;
const SHORTEST_PAUSE: u64 = 10_000;

#[derive(Default)]
pub struct Cardinality {
    /// The atoms `|S| <= k` of each sort, by ascending `k`.
    atoms: Vec<(Sort, Vec<(u32, Term)>)>,
    /// Whether the input has such atoms, beside those of the search.
    pub is_in_input: bool,
    /// For a list of anchors, a literal that implies that two of them are equal.
    collisions: Map<Vec<Node>, Lit>,
    /// The tick count after the last search between full assignments, and the ticks until the next.
    last_search: u64,
    pause: u64,
    pub cliques: u64,
    pub splits: u64,
}

/// Classes of one sort, each by its oldest node, oldest first.
struct Classes {
    members: Vec<Node>,
    graph: Graph,
    /// The literal `|S| <= most` that they exceed.
    bound: Lit,
    most: usize,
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

    /// During the search, looks for a clique now and then. Without this the SAT solver could refute
    /// a bound by cases, which takes exponential time, and never reach a full assignment.
    pub fn propagate(&mut self, cx: &mut Context) -> Step {
        if cx.budget.spent().abs_diff(self.last_search) < self.pause {
            return Ok(());
        }
        let (start, egraph) = (cx.budget.spent(), cx.egraph());
        let sides: Vec<Node> =
            egraph.disequalities().iter().flat_map(|&equality| egraph.args(equality)).copied().collect();
        let result = self.crowded_sorts(cx, sides).map(drop);
        self.last_search = cx.budget.spent();
        self.pause = SHORTEST_PAUSE.max(PAUSE_FACTOR * (self.last_search - start));
        result
    }

    /// On a full assignment, raises a conflict or adds splits for each sort with too many classes.
    pub fn check(&mut self, cx: &mut Context) -> Step {
        let egraph = cx.egraph();
        let has_value = |&node: &Node| egraph.is_active(node) || matches!(egraph.op(node), Op::Apply(_));
        let nodes = egraph.relevant().iter().copied().filter(has_value).collect();
        for classes in self.crowded_sorts(cx, nodes)? {
            self.splits += classes.merge(cx, &mut self.collisions);
        }
        Ok(())
    }

    /// The classes of `nodes` in each sort where they exceed the bound; a conflict if they must.
    fn crowded_sorts(&mut self, cx: &mut Context, nodes: Vec<Node>) -> Result<Vec<Classes>, Interrupt> {
        cx.budget.charge(TICKS_PER_NODE * (nodes.len() + self.atoms.len()) as u64);
        let mut members: Map<Sort, Vec<Node>> = self.sorts().map(|sort| (sort, Vec::new())).collect();
        for node in nodes {
            members.get_mut(&cx.egraph().sort(node)).into_iter().for_each(|members| members.push(node));
        }
        let mut crowded = Vec::new();
        for (sort, atoms) in &self.atoms {
            let Some(&(most, atom)) = atoms.iter().find(|&&(_, atom)| cx.truth(atom) == Some(true)) else { continue };
            let nodes = members.remove(sort).unwrap_or_default();
            let Some(classes) = Classes::beyond(cx, nodes, most as usize, atom) else { continue };
            if let Some(clique) = classes.graph.excess_clique(classes.most, cx.budget) {
                self.cliques += 1;
                return Err(classes.conflict(cx, &clique));
            }
            crowded.push(classes);
        }
        Ok(crowded)
    }
}

impl Classes {
    /// The classes of `nodes`, if there are more than the true atom `|S| <= most` allows.
    fn beyond(cx: &mut Context, mut nodes: Vec<Node>, most: usize, atom: Term) -> Option<Self> {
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
        Some(Self { members: nodes, graph, most, bound: egraph.literal(egraph.node(atom)?)? })
    }

    fn conflict(&self, cx: &mut Context, clique: &[u32]) -> Interrupt {
        let mut antecedents = vec![Antecedent::Literal(self.bound)];
        for (left, right) in pairs(clique) {
            cx.egraph().explain_disequal(self.members[left as usize], self.members[right as usize], &mut antecedents);
        }
        cx.conflict(&antecedents)
    }

    fn term(&self, cx: &Context, vertex: u32) -> Term {
        cx.egraph().term(self.members[vertex as usize])
    }

    fn equality(&self, cx: &mut Context, (left, right): (u32, u32)) -> Lit {
        cx.equality(self.term(cx, left), self.term(cx, right))
    }

    /// Makes the search merge classes, and returns the number of splits.
    fn merge(&self, cx: &mut Context, collisions: &mut Map<Vec<Node>, Lit>) -> u64 {
        let vertices = 0..self.members.len() as u32;
        let mut anchors = self.graph.greedy_clique(vertices.clone(), self.most);
        let is_clique = anchors.len() == self.most;
        let mut others: Vec<u32> = vertices.filter(|vertex| !anchors.contains(vertex)).collect();
        anchors.extend(others.drain(..self.most - anchors.len()));
        if is_clique {
            // All splits of a class at once: under the bound, it equals an anchor, or two anchors are equal.
            let key = anchors.iter().map(|&anchor| self.members[anchor as usize]).collect();
            let collision = *collisions.entry(key).or_insert_with(|| {
                let collision = cx.new_literal();
                let clause: Vec<Lit> =
                    pairs(&anchors).map(|pair| self.equality(cx, pair)).chain([!collision]).collect();
                cx.add_clause(&clause);
                collision
            });
            for &other in &others {
                let merges = anchors.iter().map(|&anchor| self.equality(cx, (anchor, other)));
                let clause: Vec<Lit> = merges.chain([collision, !self.bound]).collect();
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
            let (left, right) = (self.term(cx, left), self.term(cx, right));
            let equality = cx.store.eq(left.min(right), left.max(right));
            cx.split(equality, true);
        }
        splits.len() as u64
    }
}

fn pairs(vertices: &[u32]) -> impl Iterator<Item = (u32, u32)> + '_ {
    (0..vertices.len()).flat_map(move |later| vertices[..later].iter().map(move |&earlier| (earlier, vertices[later])))
}
