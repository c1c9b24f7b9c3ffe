//! What passes transform and engines solve.

use crate::{Map, Op, Set, Store, Symbol, Term, deep};

/// The axiom `forall params. symbol(params) = body`. It may be recursive, and then inconsistent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The function that is defined.
    pub symbol: Symbol,
    /// Distinct variables, one for each argument.
    pub params: Vec<Term>,
    /// A term whose free variables are among `params`.
    pub body: Term,
    /// Whether the input language promises that the definition is admissible.
    pub trusted: bool,
}

impl Definition {
    /// The body with `args` for the parameters.
    pub fn unfold(&self, store: &mut Store, args: &[Term]) -> Term {
        store.substitute(self.body, &self.params, args)
    }

    /// The definition as a quantified formula, triggered by calls of the function.
    pub fn axiom(&self, store: &mut Store) -> Term {
        let call = store.apply(self.symbol, &self.params);
        let (equation, trigger) = (store.eq(call, self.body), store.make(Op::Pattern, &[call]));
        store.quantify(true, &self.params, equation, &[trigger])
    }
}

/// A conjunction of closed formulas and definitions. An assertion in which sort variables occur
/// holds at every instance of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    /// The formulas to satisfy; a conjecture is here negated.
    pub assertions: Vec<Term>,
    /// The defined functions, each once, in any order.
    pub definitions: Vec<Definition>,
}

/// Definitions that call one another, or one definition that is in no cycle.
#[derive(Clone, Debug)]
pub struct Group {
    /// Positions in [`Problem::definitions`].
    pub members: Vec<usize>,
    /// Whether a member calls a member.
    pub is_recursive: bool,
}

impl Problem {
    /// The assertions, then the bodies of the definitions.
    pub fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        self.assertions.iter().copied().chain(self.definitions.iter().map(|definition| definition.body))
    }

    /// The position in `definitions` of each defined symbol.
    pub fn definition_index(&self) -> Map<Symbol, usize> {
        self.definitions.iter().enumerate().map(|(index, definition)| (definition.symbol, index)).collect()
    }

    /// The symbols that occur without being defined.
    pub fn free_symbols(&self, store: &Store) -> Vec<Symbol> {
        let defined = self.definition_index();
        let mut symbols = store.symbols_in(self.roots());
        symbols.retain(|symbol| !defined.contains_key(symbol));
        symbols
    }

    /// The definitions that the assertions call, directly or not, in their original order.
    pub fn used_definitions(&self, store: &Store) -> Vec<Definition> {
        let index = self.definition_index();
        let mut used = Set::default();
        let mut pending = callees(store, &index, self.assertions.iter().copied());
        while let Some(position) = pending.pop() {
            if used.insert(position) {
                pending.extend(callees(store, &index, [self.definitions[position].body]));
            }
        }
        let positions = (0..self.definitions.len()).filter(|position| used.contains(position));
        positions.map(|position| self.definitions[position].clone()).collect()
    }

    /// The strongly connected components of the call graph, callees before their callers.
    pub fn groups(&self, store: &Store) -> Vec<Group> {
        let index = self.definition_index();
        let calls: Vec<Vec<usize>> =
            self.definitions.iter().map(|definition| callees(store, &index, [definition.body])).collect();
        let group = |members: Vec<usize>| {
            let is_recursive = members.len() > 1 || calls[members[0]].contains(&members[0]);
            Group { members, is_recursive }
        };
        strongly_connected_components(&calls).into_iter().map(group).collect()
    }
}

/// The definitions called in `roots`; a call of an instance counts for its polymorphic definition.
fn callees(store: &Store, index: &Map<Symbol, usize>, roots: impl IntoIterator<Item = Term>) -> Vec<usize> {
    let position = |symbol| index.get(&symbol).or_else(|| index.get(&store.symbol(symbol).origin)).copied();
    store.symbols_in(roots).into_iter().filter_map(position).collect()
}

/// The components of a graph given by successor lists, each sorted and after those that it reaches.
pub fn strongly_connected_components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNVISITED: usize = 0;
    const FINISHED: usize = usize::MAX;

    /// Tarjan's search. `low` holds one more than the lowest stack position that a node reaches.
    fn visit(node: usize, graph: &[Vec<usize>], low: &mut [usize], stack: &mut Vec<usize>, done: &mut Vec<Vec<usize>>) {
        stack.push(node);
        let height = stack.len();
        low[node] = height;
        for &next in &graph[node] {
            if low[next] == UNVISITED {
                deep(|| visit(next, graph, low, stack, done));
            }
            low[node] = low[node].min(low[next]);
        }
        if low[node] == height {
            let mut component = stack.split_off(height - 1);
            component.iter().for_each(|&member| low[member] = FINISHED);
            component.sort_unstable();
            done.push(component);
        }
    }

    let (mut low, mut done) = (vec![UNVISITED; successors.len()], Vec::new());
    for node in 0..successors.len() {
        if low[node] == UNVISITED {
            visit(node, successors, &mut low, &mut Vec::new(), &mut done);
        }
    }
    done
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_they_reach() {
        let graph = [vec![1], vec![2, 3], vec![0], vec![3], vec![0]];
        assert_eq!(strongly_connected_components(&graph), [vec![3], vec![0, 1, 2], vec![4]]);
    }
}
