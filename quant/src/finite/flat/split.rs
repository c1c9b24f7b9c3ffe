//! Clause splitting.
//!
//! If a variable `x` does not meet all the others, the literals `A(x, ys)` that hold it leave the
//! clause: `A or B` becomes `A or not s(ys)` and `s(ys) or B`, both with fewer variables. Equal
//! parts of different clauses share their predicate `s`.

use tertium_terms::{Budget, Exhausted, Map};

use super::clause::{Atom, Clause, Clauses, Head, HeadInfo, Literal, Variable, Vars};

const TICKS_PER_LITERAL: u64 = 4;

/// A piece, and for each of its variables the variable of the whole clause.
pub type Part = (usize, Vec<usize>);

/// The distinct pieces of all clauses split so far.
#[derive(Default)]
pub struct Splitter {
    pub pieces: Vec<Clause>,
    /// The piece and the predicate for a part and the variables that it shares with the rest.
    known: Map<(Clause, Vars), (usize, Head)>,
}

impl Splitter {
    /// Pieces whose instances at any values imply the clause at those values.
    pub fn split(
        &mut self,
        problem: &mut Clauses,
        clause: &Clause,
        budget: &mut Budget,
    ) -> Result<Vec<Part>, Exhausted> {
        let mut rest = clause.literals.clone();
        let mut parts = Vec::new();
        loop {
            let (current, origins) = Clause::compact(&clause.vars, rest.clone());
            let Some(var) = least_connected(&current, budget)? else {
                self.pieces.push(current);
                parts.push((self.pieces.len() - 1, origins));
                return Ok(parts);
            };
            let leaving = rest.extract_if(.., |literal| literal.vars.contains(&origins[var])).collect();
            let (link, part) = self.name(problem, &clause.vars, leaving, &rest);
            rest.push(link);
            parts.push(part);
        }
    }

    /// The literal that stands for `leaving`, and the piece that defines it.
    fn name(
        &mut self,
        problem: &mut Clauses,
        vars: &[Variable],
        leaving: Vec<Literal>,
        rest: &[Literal],
    ) -> (Literal, Part) {
        let (part, origins) = Clause::compact(vars, leaving);
        let is_shared =
            |var: usize| vars[var].pinned.is_none() && rest.iter().any(|literal| literal.vars.contains(&var));
        let shared: Vars = (0..origins.len()).filter(|&var| is_shared(origins[var])).collect();
        let outer = shared.iter().map(|&var| origins[var]).collect();
        let (piece, head) = *self.known.entry((part, shared)).or_insert_with_key(|(part, shared)| {
            let params = shared.iter().map(|&var| part.vars[var].subsort).collect();
            let head = problem.add_head(HeadInfo { symbol: None, params, result: None });
            let mut piece = part.clone();
            piece.literals.push(Literal { atom: Atom::Holds(head), vars: shared.clone(), positive: false });
            self.pieces.push(piece);
            (self.pieces.len() - 1, head)
        });
        (Literal { atom: Atom::Holds(head), vars: outer, positive: true }, (piece, origins))
    }
}

/// The variable that shares literals with the fewest others, unless it shares them with all.
/// Pinned variables cost nothing and do not count.
fn least_connected(clause: &Clause, budget: &mut Budget) -> Result<Option<usize>, Exhausted> {
    let is_open = |var: &usize| clause.vars[*var].pinned.is_none();
    let open: Vec<usize> = (0..clause.vars.len()).filter(is_open).collect();
    let occurrences = clause.occurrences();
    let mut counted_for = vec![usize::MAX; clause.vars.len()];
    let mut best = (open.len(), None);
    for var in open {
        let mut neighbours = 0;
        for &position in &occurrences[var] {
            let vars = &clause.literals[position].vars;
            budget.spend(TICKS_PER_LITERAL + vars.len() as u64)?;
            for &other in vars.iter().filter(|other| is_open(other)) {
                neighbours += usize::from(std::mem::replace(&mut counted_for[other], var) != var);
            }
        }
        if neighbours < best.0 {
            best = (neighbours, Some(var));
        }
    }
    Ok(best.1)
}
