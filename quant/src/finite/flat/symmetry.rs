//! Symmetry breaking: elements are numbered in the order in which a fixed list of cells yields them.
//!
//! Any model, finite or not, can be numbered so. A cell's value is then at most the count of
//! elements met before it, and element `d` appears only after `d - 1` has. Constants that must
//! differ come first, and have their values outright.

use tertium_terms::{Map, Set};

use super::clause::{Atom, Clause, Clauses, Element, Head, Subsort, Tuple};

/// Cells of functions join the list while their ceiling is below this. Later ones prune too little.
const MAX_FUNCTION_CEILING: Element = 16;
/// More constants than this are not kept apart without need: the domain would be too large.
const MAX_APART: usize = 512;

/// A cell in the list.
pub struct OrderedCell {
    pub head: Head,
    pub args: Tuple,
    /// Its largest value.
    pub ceiling: Element,
    /// The elements below this count as met: they are pinned, or arguments of cells so far.
    pub met: Element,
}

/// The constants whose values are fixed. In each subsort they are the first elements.
pub struct Pins {
    pub values: Map<Head, Element>,
    /// How many each subsort has.
    pub counts: Vec<Element>,
}

impl Pins {
    /// Pins a large set of constants that unit clauses keep apart, in each subsort. In the
    /// subsorts `apart` it pins all constants.
    pub fn choose(problem: &Clauses, apart: &[Subsort]) -> Self {
        let mut differing: Map<Head, Set<Head>> = Map::default();
        for clause in &problem.clauses {
            if let [first, second] = &clause.literals[..]
                && let (Atom::Yields(left), Atom::Yields(right)) = (first.atom, second.atom)
                && (first.vars.len(), second.vars.len(), clause.vars.len()) == (1, 1, 1)
                && !(first.positive || second.positive)
            {
                differing.entry(left).or_default().insert(right);
                differing.entry(right).or_default().insert(left);
            }
        }
        let mut constants = constants(problem);
        constants.sort_by_key(|(head, _)| std::cmp::Reverse(differing.get(head).map_or(0, Set::len)));
        let mut pinned: Vec<Vec<Head>> = vec![Vec::new(); problem.subsorts.len()];
        let mut values = Map::default();
        for (constant, subsort) in constants {
            let clique = &mut pinned[subsort.index()];
            let differs = |other: &Head| differing.get(&constant).is_some_and(|others| others.contains(other));
            if apart.contains(&subsort) || clique.iter().all(differs) {
                values.insert(constant, clique.len() as Element);
                clique.push(constant);
            }
        }
        Self { values, counts: pinned.iter().map(|clique| clique.len() as Element).collect() }
    }

    /// The clause with values for the variables that stand for pinned constants; `None` if that
    /// makes it true.
    pub fn apply(&self, clause: &Clause) -> Option<Clause> {
        let mut vars = clause.vars.clone();
        let mut literals = Vec::new();
        for literal in &clause.literals {
            match (literal.determined_var(), literal.head().and_then(|head| self.values.get(&head))) {
                (Some(var), Some(&value)) if *vars[var].pinned.get_or_insert(value) != value => return None,
                (Some(_), Some(_)) => {}
                _ => literals.push(literal.clone()),
            }
        }
        Some(Clause::compact(&vars, literals).0)
    }
}

/// The subsorts in which, if there is any model, there is one with all constants different: only
/// constants yield their elements, nothing equates them, and their sort can be as large as needed.
pub fn herbrand_subsorts(problem: &Clauses) -> Vec<Subsort> {
    let bounded: Set<_> = problem.subsorts.iter().filter(|info| !info.is_monotonic).map(|info| info.sort).collect();
    let mut is_free: Vec<bool> =
        problem.subsorts.iter().map(|info| !info.has_equations && !bounded.contains(&info.sort)).collect();
    let mut counts = vec![0; is_free.len()];
    for (head, result) in problem.functions() {
        counts[result.index()] += 1;
        is_free[result.index()] &= problem.head(head).params.is_empty() && counts[result.index()] <= MAX_APART;
    }
    (0..is_free.len()).filter(|&index| is_free[index]).map(Subsort::from_index).collect()
}

/// The list of cells: the constants that are not pinned, then the diagonals of functions.
pub fn order_cells(problem: &Clauses, pins: &Pins) -> Vec<OrderedCell> {
    let (mut ceilings, mut met) = (pins.counts.clone(), pins.counts.clone());
    let mut cells = Vec::new();
    let mut append = |head: Head, result: Subsort, argument: Element| {
        let params = &problem.head(head).params;
        if !params.is_empty() && ceilings[result.index()] >= MAX_FUNCTION_CEILING {
            return;
        }
        for param in params {
            met[param.index()] = met[param.index()].max(argument + 1);
            ceilings[param.index()] = ceilings[param.index()].max(argument + 1);
        }
        let args = Tuple::from_elem(argument, params.len());
        cells.push(OrderedCell { head, args, ceiling: ceilings[result.index()], met: met[result.index()] });
        ceilings[result.index()] += 1;
    };
    for (head, result) in constants(problem).into_iter().filter(|(head, _)| !pins.values.contains_key(head)) {
        append(head, result, 0);
    }
    let is_proper = |&(head, _): &(Head, Subsort)| {
        let info = problem.head(head);
        info.symbol.is_some() && !info.params.is_empty()
    };
    for argument in 0..MAX_FUNCTION_CEILING {
        problem.functions().filter(is_proper).for_each(|(head, result)| append(head, result, argument));
    }
    cells
}

/// The constants, those of the problem before those for terms, and the most used first.
fn constants(problem: &Clauses) -> Vec<(Head, Subsort)> {
    let mut uses = vec![0usize; problem.heads.len()];
    for literal in problem.clauses.iter().flat_map(|clause| &clause.literals) {
        literal.head().into_iter().for_each(|head| uses[head.index()] += 1);
    }
    let mut constants: Vec<_> = problem.functions().filter(|&(head, _)| problem.head(head).params.is_empty()).collect();
    constants.sort_by_key(|&(head, _)| (problem.head(head).symbol.is_none(), std::cmp::Reverse(uses[head.index()])));
    constants
}
