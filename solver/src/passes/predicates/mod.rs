//! The elimination of (co)inductive predicates.
//!
//! A predicate arrives as its fixpoint equation, with a role that says which solution is meant.
//! If its recursion is structural, there is only one solution and it is a function like any other.
//! Otherwise [`polarise`] separates the uses for which any solution will do, and [`unroll`] gives
//! the others a counter.

pub(super) mod polarise;
pub(super) mod unroll;

use tertium_terms::{Definition, Op, Problem, Reason, Role, Store, Term};

/// The most choices tried in search of a decreasing argument for each member of a group.
const MAX_ATTEMPTS: usize = 10_000;

/// Definitions that call one another and may have several solutions.
struct Fixpoint<'a> {
    members: Vec<&'a Definition>,
    /// Whether the least solution is meant, or else the greatest.
    is_least: bool,
}

impl Fixpoint<'_> {
    /// Whether the term is an application of a member.
    fn is_called_by(&self, store: &Store, term: Term) -> bool {
        self.members.iter().any(|member| store.op(term) == Op::Apply(member.symbol))
    }
}

fn is_predicate(store: &Store, definition: &Definition) -> bool {
    matches!(store.symbol(definition.symbol).role, Role::Inductive | Role::Coinductive)
}

/// The groups with a (co)inductive predicate whose recursion is not structural.
fn fixpoints<'a>(store: &Store, problem: &'a Problem) -> Result<Vec<Fixpoint<'a>>, Reason> {
    let mut found = Vec::new();
    if !problem.definitions.iter().any(|definition| is_predicate(store, definition)) {
        return Ok(found);
    }
    for group in problem.groups(store).into_iter().filter(|group| group.is_recursive) {
        let members: Vec<&Definition> = group.members.iter().map(|&member| &problem.definitions[member]).collect();
        let has = |role| members.iter().any(|member| store.symbol(member.symbol).role == role);
        match (has(Role::Inductive), has(Role::Coinductive)) {
            (false, false) => {}
            _ if is_structural(store, &members) => {}
            (true, true) => return Err(Reason::Incomplete("inductive and coinductive predicates in one recursion")),
            (is_least, _) => found.push(Fixpoint { members, is_least }),
        }
    }
    Ok(found)
}

/// Whether each member has a parameter of which every recursive call passes a proper part. The
/// selectors in the definitions of predicates come from patterns, so they are under their tests.
fn is_structural(store: &Store, members: &[&Definition]) -> bool {
    let mut calls = Vec::new();
    for (caller, definition) in members.iter().enumerate() {
        for term in store.subterms([definition.body]) {
            let callee = members.iter().position(|member| store.op(term) == Op::Apply(member.symbol));
            calls.extend(callee.map(|callee| (caller, callee, term)));
        }
    }
    // A depth-first search: `chosen` has a parameter for each of the first members.
    let mut chosen = vec![0];
    for _ in 0..MAX_ATTEMPTS {
        let latest = chosen.len() - 1;
        let decreases = |&(caller, callee, call): &(usize, usize, Term)| {
            caller.max(callee) != latest
                || is_proper_part(store, store.arg(call, chosen[callee]), members[caller].params[chosen[caller]])
        };
        if chosen[latest] == members[latest].params.len() {
            chosen.pop();
        } else if calls.iter().all(decreases) {
            if chosen.len() == members.len() {
                return true;
            }
            chosen.push(0);
            continue;
        }
        let Some(last) = chosen.last_mut() else { break };
        *last += 1;
    }
    false
}

fn is_proper_part(store: &Store, mut part: Term, whole: Term) -> bool {
    while matches!(store.op(part), Op::Select(..)) && store.is_inductive(store.sort(store.arg(part, 0))) {
        part = store.arg(part, 0);
        if part == whole {
            return true;
        }
    }
    false
}
