//! The argument index of a Σ-map: after how many arguments, in a given order, a function is constant.

use smallvec::SmallVec;
use tertium_terms::{Budget, Map, Table, Term};

/// The positions of the arguments, in the order in which they are read.
pub type Order = SmallVec<[u32; 4]>;

/// A part of the table: the entries that fit the arguments read so far.
struct Node {
    /// In the order in which they are tried. The last one fits all further arguments.
    entries: Vec<u32>,
    /// Their value, if they agree.
    constant: Option<Term>,
}

/// Decision trees over one table, a tree for each order. Nodes are made when they are first reached.
pub struct ArgumentIndex {
    entries: Vec<(Vec<Option<Term>>, Term)>,
    nodes: Vec<Node>,
    roots: Map<Order, usize>,
    children: Map<(usize, Term), usize>,
}

impl ArgumentIndex {
    /// The index of a table with `default` where it says nothing. Keys are compared by id.
    pub fn new(table: &Table, arity: usize, default: Term) -> Self {
        let entries = table.entries().chain([(vec![None; arity], default)]).collect();
        Self { entries, nodes: Vec::new(), roots: Map::default(), children: Map::default() }
    }

    /// The value at `args`, and how many of them, from the start of `order`, decide it.
    pub fn lookup(&mut self, args: &[Term], order: &Order, budget: &mut Budget) -> (Term, usize) {
        let mut node = match self.roots.get(order) {
            Some(&root) => root,
            None => {
                let root = self.add_node((0..self.entries.len() as u32).collect(), order, budget);
                *self.roots.entry(order.clone()).or_insert(root)
            }
        };
        let mut read = 0;
        loop {
            if let Some(value) = self.nodes[node].constant {
                return (value, read);
            }
            let position = order[read] as usize;
            read += 1;
            node = match self.children.get(&(node, args[position])) {
                Some(&child) => child,
                None => {
                    let fits =
                        |&entry: &u32| self.entries[entry as usize].0[position].is_none_or(|key| key == args[position]);
                    budget.charge(self.nodes[node].entries.len() as u64 / 2);
                    let fitting = self.nodes[node].entries.iter().copied().filter(fits).collect();
                    let child = self.add_node(fitting, &order[read..], budget);
                    *self.children.entry((node, args[position])).or_insert(child)
                }
            };
        }
    }

    fn add_node(&mut self, mut entries: Vec<u32>, unread: &[u32], budget: &mut Budget) -> usize {
        const TICKS_PER_NODE: u64 = 10;
        budget.charge(TICKS_PER_NODE + entries.len() as u64 / 2);
        let is_total = |&entry: &u32| unread.iter().all(|&at| self.entries[entry as usize].0[at as usize].is_none());
        entries.truncate(entries.iter().position(is_total).map_or(entries.len(), |last| last + 1));
        let value = |entry: &u32| self.entries[*entry as usize].1;
        let constant = Some(value(&entries[0])).filter(|&first| entries.iter().all(|entry| value(entry) == first));
        self.nodes.push(Node { entries, constant });
        self.nodes.len() - 1
    }
}
