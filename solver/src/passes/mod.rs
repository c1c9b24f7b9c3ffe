//! The passes that bring a problem down to monomorphic first-order logic.

mod guards;
mod higher_order;
mod monomorphise;
mod polarity;
mod predicates;
#[cfg(test)]
mod tests;
mod witnesses;

use tertium_terms::{Map, Op, Problem, Role, Set, Store, Term};

use crate::core::{INLINE, Pass, SKOLEMISE};

/// Keeps the instances of definitions and attached axioms that a problem uses.
pub(crate) const MONOMORPHISE: Pass = Pass { name: "monomorphise", encode: monomorphise::encode };

/// The passes in the order in which they run. Inlining and skolemisation come early, so that the
/// later passes see which functions are passed where.
pub(crate) const LOWERING: &[Pass] = &[
    MONOMORPHISE,
    INLINE,
    SKOLEMISE,
    Pass { name: "uncurry", encode: higher_order::uncurry::encode },
    Pass { name: "macros", encode: higher_order::macros::encode },
    Pass { name: "specialise", encode: higher_order::specialise::encode },
    Pass { name: "polarise", encode: predicates::polarise::encode },
    Pass { name: "unroll", encode: predicates::unroll::encode },
    Pass { name: "congruence", encode: higher_order::congruence::encode },
    Pass { name: "defunctionalise", encode: higher_order::defunctionalise::encode },
    Pass { name: "guards", encode: guards::encode },
    Pass { name: "witnesses", encode: witnesses::encode },
];

/// The role of a symbol that a pass puts in the place of one with `role`.
fn derived_role(role: Role) -> Role {
    match role {
        Role::Inductive | Role::Coinductive | Role::Monotone { .. } => role,
        _ => Role::Internal,
    }
}

/// The subterms of a problem whose evaluation can reach a marked term, through calls too.
fn marked_terms(store: &Store, problem: &Problem, is_marked: impl Fn(Term) -> bool) -> Set<Term> {
    let bodies: Map<Op, Term> = problem.definitions.iter().map(|known| (Op::Apply(known.symbol), known.body)).collect();
    let terms = store.subterms(problem.roots());
    let mut pending: Vec<Term> = terms.iter().copied().filter(|&term| is_marked(term)).collect();
    let mut users: Map<Term, Vec<Term>> = Map::default();
    for &term in terms.iter().filter(|_| !pending.is_empty()) {
        for &part in store.args(term).iter().chain(bodies.get(&store.op(term))) {
            users.entry(part).or_default().push(term);
        }
    }
    let mut marked = Set::default();
    while let Some(term) = pending.pop() {
        if marked.insert(term) {
            pending.extend(users.remove(&term).into_iter().flatten());
        }
    }
    marked
}
