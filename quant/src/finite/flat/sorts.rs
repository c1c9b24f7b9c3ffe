//! Sort inference: the finest subsorts under which the clauses are still well sorted.
//!
//! Subsorts have their own sizes and their own symmetries. A model over them becomes a model over
//! the declared sorts once the monotonic ones are filled up with copies of an element.

use super::clause::{Atom, Clauses, Partition, Subsort};

/// Joins the subsorts that the clauses identify, and finds out which are monotonic.
pub fn infer(problem: &mut Clauses) {
    let mut same = Partition::new(problem.subsorts.len());
    for clause in &problem.clauses {
        let subsort = |var: usize| clause.vars[var].subsort.index();
        for literal in &clause.literals {
            match literal.atom {
                Atom::Equal => same.join(subsort(literal.vars[0]), subsort(literal.vars[1])),
                Atom::Holds(head) | Atom::Yields(head) => {
                    let info = problem.head(head);
                    for (position, &var) in info.params.iter().chain(&info.result).zip(&literal.vars) {
                        same.join(position.index(), subsort(var));
                    }
                }
            }
        }
    }
    let Clauses { subsorts, heads, clauses, .. } = problem;
    let old = std::mem::take(subsorts);
    let mut renamed = vec![None; old.len()];
    let of_heads = heads.iter_mut().flat_map(|info| info.params.iter_mut().chain(&mut info.result));
    let of_vars = clauses.iter_mut().flat_map(|clause| &mut clause.vars).map(|var| &mut var.subsort);
    for subsort in of_heads.chain(of_vars) {
        *subsort = *renamed[same.find(subsort.index())].get_or_insert_with(|| {
            subsorts.push(old[subsort.index()].clone());
            Subsort::from_index(subsorts.len() - 1)
        });
    }
    for clause in clauses {
        let is_determined = clause.determined_vars();
        for &var in clause.literals.iter().flat_map(|literal| literal.equated_vars()) {
            let info = &mut subsorts[clause.vars[var].subsort.index()];
            info.has_equations = true;
            info.is_monotonic &= is_determined[var];
        }
    }
}
