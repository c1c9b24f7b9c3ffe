//! What can be known of recursive definitions before any search: whether they terminate, whether
//! they are admissible, and which axioms are definitions in disguise.
//!
//! Every analysis errs on the safe side: when its budget runs out, it has shown nothing.

mod calls;
mod clause;
mod recover;
mod size;
mod size_change;
mod termination;
#[cfg(test)]
mod tests;

use tertium_terms::{Budget, Definition, Problem, Rewriter, Set, Store, Symbol, TICKS_PER_MILLISECOND, Term, Terms};
use tertium_theories::{Answer, Ground};

use calls::{Call, Position, calls_within};
pub use recover::{Recovered, recover};
use termination::Termination;

/// The most work for one side condition.
const QUERY_TICKS: u64 = 10 * TICKS_PER_MILLISECOND;
/// The cost of setting up a solver for one.
const QUERY_SETUP_TICKS: u64 = 1000;

/// The defined functions whose own recursion is shown to be well founded, whatever the functions
/// outside their group return. Functions that are not recursive are among them.
pub fn terminating(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Set<Symbol> {
    let groups = terminating_groups(store, problem, budget);
    groups.flat_map(|(members, _)| members).map(|definition| definition.symbol).collect()
}

/// The members of each group that is shown to terminate, and the calls among them.
fn terminating_groups<'a>(
    store: &mut Store,
    problem: &'a Problem,
    budget: &mut Budget,
) -> impl Iterator<Item = (Vec<&'a Definition>, Vec<Call>)> {
    let mut termination = Termination::default();
    problem.groups(store).into_iter().filter_map(move |group| {
        let members: Vec<_> = group.members.iter().map(|&member| &problem.definitions[member]).collect();
        let calls = termination.descending_calls(store, &members, budget)?;
        Some((members, calls))
    })
}

/// A call of a function to itself. Where `path` holds, `args` come before the parameters in a
/// well-founded order, which is the same for all calls of that function.
pub(crate) struct Descent<'a> {
    pub definition: &'a Definition,
    pub path: Vec<Term>,
    pub args: Terms,
}

/// The calls that the [terminating] functions of a monomorphic problem make to themselves.
pub(crate) fn descents<'a>(store: &mut Store, problem: &'a Problem, budget: &mut Budget) -> Vec<Descent<'a>> {
    let mut found = Vec::new();
    for (members, calls) in terminating_groups(store, problem, budget) {
        for Call { caller, path, args, .. } in calls.into_iter().filter(|call| call.caller == call.callee) {
            found.push(Descent { definition: members[caller], path, args });
        }
    }
    found
}

/// A function that is neither trusted nor shown admissible, if there is one.
///
/// A group is admissible if it has a solution for every meaning of the other symbols. That is so if
/// it terminates; if each call is a tail call or guarded by a codatatype constructor, since an
/// endless chain of tail calls may take any value; or if it is a monotone system of predicates,
/// which has a least fixed point.
pub fn first_inadmissible(store: &mut Store, problem: &Problem, budget: &mut Budget) -> Option<Symbol> {
    if problem.definitions.iter().all(|definition| definition.trusted) {
        return None;
    }
    let mut termination = Termination::default();
    for group in problem.groups(store) {
        let members: Vec<_> = group.members.iter().map(|&member| &problem.definitions[member]).collect();
        let terminates = termination.descending_calls(store, &members, budget).is_some();
        if terminates || members.iter().all(|definition| definition.trusted) {
            continue;
        }
        let calls = calls_within(store, &members);
        let all_are = |other: Position| {
            calls
                .as_ref()
                .is_some_and(|calls| calls.iter().all(|call| [Position::Tail, other].contains(&call.position)))
        };
        if !all_are(Position::Guarded) && !all_are(Position::Positive) {
            return Some(members[0].symbol);
        }
    }
    None
}

/// Whether the formulas are shown contradictory for all values of their free variables.
fn contradict(store: &mut Store, formulas: &[Term], budget: &mut Budget) -> bool {
    let is_usable = |&formula: &Term| !store.is_polymorphic(formula) && !store.is_higher_order(formula);
    let usable: Terms = formulas.iter().copied().filter(is_usable).collect();
    let conjunction = store.and(&usable);
    let conjunction = Rewriter::default().rewrite(store, conjunction);
    if let Some(holds) = conjunction.as_bool() {
        return !holds;
    }
    if budget.spend(QUERY_SETUP_TICKS).is_err() {
        return false;
    }
    let vars = store.free_vars(conjunction);
    let constants: Terms = vars.iter().map(|&var| store.fresh_constant("any", store.sort(var))).collect();
    let mut ground = Ground::new();
    ground.assert(store.substitute(conjunction, &vars, &constants));
    matches!(budget.slice(QUERY_TICKS, |budget| ground.check(store, &[], budget)), Answer::Unsat)
}
