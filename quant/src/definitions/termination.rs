//! Termination of a group of definitions, by size change over datatype and integer measures.
//!
//! Datatype measures are compared syntactically and tried first. Integer measures are read off
//! the path conditions and compared by the ground solver.

use tertium_terms::{Budget, Definition, Op, Rewriter, Sort, Store, Term, Terms};

use super::calls::{Call, calls_within};
use super::contradict;
use super::size::Sizes;
use super::size_change::{Change, Graph, descends};

/// The most integer measures of one function; each pair of them can cost two queries per call.
const MAX_INTEGER_MEASURES: usize = 8;
/// The cost of one syntactic comparison.
const COMPARISON_TICKS: u64 = 100;

/// A natural number that depends on the arguments of a function.
#[derive(PartialEq)]
enum Measure {
    /// The total size of the arguments at these positions.
    Size(Vec<usize>),
    /// An integer term over the parameters, with all negative values counted as one least value.
    Integer(Term),
}

/// Analyses groups, callees first.
#[derive(Default)]
pub(super) struct Termination {
    sizes: Sizes,
}

impl Termination {
    /// The calls within the group, if no endless chain can be made of them.
    pub fn descending_calls(
        &mut self,
        store: &mut Store,
        members: &[&Definition],
        budget: &mut Budget,
    ) -> Option<Vec<Call>> {
        let calls = calls_within(store, members)?;
        let mut measures: Vec<Vec<Measure>> = members
            .iter()
            .map(|definition| sized_arguments(store, definition).into_iter().map(Measure::Size).collect())
            .collect();
        let holds = self.descends(store, members, &calls, &measures, budget) || {
            for (caller, own) in measures.iter_mut().enumerate() {
                own.extend(integer_measures(store, members, caller, &calls).into_iter().map(Measure::Integer));
            }
            self.descends(store, members, &calls, &measures, budget)
        };
        if let (true, [definition]) = (holds, members) {
            self.bound_result(store, definition);
        }
        holds.then_some(calls)
    }

    /// Records arguments that the result is never larger than, by induction on the recursion.
    fn bound_result(&mut self, store: &mut Store, definition: &Definition) {
        if !store.is_inductive(store.sort(definition.body)) {
            return;
        }
        for positions in sized_arguments(store, definition) {
            let params: Terms = positions.iter().map(|&position| definition.params[position]).collect();
            self.sizes.bounded.insert(definition.symbol, positions);
            let margin = self.sizes.margin(store, &params, &[definition.body], &[]);
            if margin.is_some_and(|margin| margin >= params.len() as i64 - 1) {
                return;
            }
        }
        self.sizes.bounded.remove(&definition.symbol);
    }

    fn descends(
        &self,
        store: &mut Store,
        members: &[&Definition],
        calls: &[Call],
        measures: &[Vec<Measure>],
        budget: &mut Budget,
    ) -> bool {
        let mut graphs = Vec::new();
        for call in calls {
            let (before, after) = (&measures[call.caller], &measures[call.callee]);
            let mut row = |from| after.iter().map(|to| self.change(store, members, call, from, to, budget)).collect();
            let rows = before.iter().map(&mut row).collect();
            graphs.push(Graph { caller: call.caller, callee: call.callee, columns: after.len(), rows });
        }
        descends(&graphs, budget)
    }

    fn change(
        &self,
        store: &mut Store,
        members: &[&Definition],
        call: &Call,
        from: &Measure,
        to: &Measure,
        budget: &mut Budget,
    ) -> Change {
        match (from, to) {
            _ if budget.spend(COMPARISON_TICKS).is_err() => Change::Unknown,
            (Measure::Size(params), Measure::Size(args)) => {
                let large: Terms = params.iter().map(|&position| members[call.caller].params[position]).collect();
                let small: Terms = args.iter().map(|&position| call.args[position]).collect();
                match self.sizes.margin(store, &large, &small, &call.path) {
                    Some(1..) => Change::Smaller,
                    Some(0) => Change::NoLarger,
                    _ => Change::Unknown,
                }
            }
            (&Measure::Integer(before), &Measure::Integer(measure)) => {
                let params = &members[call.callee].params;
                if !params.iter().zip(&call.args).all(|(&param, &arg)| store.sort(param) == store.sort(arg)) {
                    return Change::Unknown;
                }
                let after = store.substitute(measure, params, &call.args);
                integer_change(store, before, after, &call.path, budget)
            }
            _ => Change::Unknown,
        }
    }
}

fn integer_change(store: &mut Store, before: Term, after: Term, path: &[Term], budget: &mut Budget) -> Change {
    let zero = store.int(0);
    let grows = [store.lt(before, after), store.le(zero, after)];
    if before != after && !contradict(store, &[path, &grows].concat(), budget) {
        return Change::Unknown;
    }
    let stalls = [store.le(before, after), store.lt(before, zero)];
    let stalls = store.or(&stalls);
    if before != after && contradict(store, &[path, &[stalls]].concat(), budget) {
        Change::Smaller
    } else {
        Change::NoLarger
    }
}

/// The position of each datatype argument alone, and then of all together.
fn sized_arguments(store: &Store, definition: &Definition) -> Vec<Vec<usize>> {
    let is_sized = |&position: &usize| store.is_inductive(store.sort(definition.params[position]));
    let sized: Vec<usize> = (0..definition.params.len()).filter(is_sized).collect();
    let total = (sized.len() > 1).then(|| sized.clone());
    sized.iter().map(|&position| vec![position]).chain(total).collect()
}

/// The integer parameters, and the distances that the conditions on the way to a call keep open.
fn integer_measures(store: &mut Store, members: &[&Definition], caller: usize, calls: &[Call]) -> Vec<Term> {
    let params = &members[caller].params;
    let mut measures: Vec<Term> = params.iter().copied().filter(|&param| store.sort(param) == Sort::INT).collect();
    for &literal in calls.iter().filter(|call| call.caller == caller).flat_map(|call| &call.path) {
        let (atom, positive) = store.strip_not(literal);
        let distance = match (store.op(atom), store.args(atom)) {
            (_, &[left, _]) if store.sort(left) != Sort::INT => continue,
            (Op::Le | Op::Lt, &[left, right]) if positive => store.sub(right, left),
            (Op::Le | Op::Lt, &[left, right]) => store.sub(left, right),
            (Op::Eq, &[left, right]) if !positive => {
                let difference = store.sub(left, right);
                store.abs(difference)
            }
            _ => continue,
        };
        let distance = Rewriter::default().rewrite(store, distance);
        let is_member =
            |&symbol| members.iter().any(|member| [symbol, store.symbol(symbol).origin].contains(&member.symbol));
        let is_function_of_params = store.free_vars(distance).iter().all(|var| params.contains(var))
            && !store.symbols_in([distance]).iter().any(is_member);
        if is_function_of_params && !measures.contains(&distance) {
            measures.push(distance);
        }
    }
    measures.truncate(MAX_INTEGER_MEASURES);
    measures
}
