//! Unrolling: a (co)inductive predicate gets a counter that each step decreases, which makes its
//! definition terminate.
//!
//! An inductive predicate holds if it does within some number of steps, and a coinductive one
//! fails if it does within some number. After polarisation these are the directions that `sat`
//! needs. The converse, which `unsat` needs, holds unless a step has infinitely many premises.

use tertium_terms::{
    Budget, Constructor, ConstructorSpec, Definition, Field, Map, Op, Problem, Reason, Role, Sort, Store, Symbol, Term,
    Terms,
};

use super::{Fixpoint, fixpoints, is_predicate};
use crate::core::Encoding;
use crate::passes::polarity::polarities;

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    let fixpoints = fixpoints(store, problem)?;
    if fixpoints.is_empty() {
        return Ok(None);
    }
    let unroller = Unroller::new(store, &fixpoints);
    let mut output = problem.clone();
    let mut cache = Map::default();
    for assertion in &mut output.assertions {
        *assertion = unroller.calls(store, *assertion, None, &mut cache);
    }
    for definition in &mut output.definitions {
        if unroller.counted.contains_key(&definition.symbol) {
            *definition = unroller.with_counter(store, definition);
        } else {
            definition.body = unroller.calls(store, definition.body, None, &mut cache);
        }
    }
    let preserves_unsat = fixpoints.iter().all(|fixpoint| is_continuous(store, fixpoint));
    Ok(Some(Encoding { preserves_unsat, ..Encoding::exact(output) }))
}

/// Whether each step depends on finitely many recursive calls, so that finite counters reach the fixpoint.
fn is_continuous(store: &Store, fixpoint: &Fixpoint<'_>) -> bool {
    let bodies: Terms = fixpoint.members.iter().map(|member| member.body).collect();
    polarities(store, &bodies, &[]).into_iter().all(|(term, polarity)| {
        let polarity = if fixpoint.is_least { polarity } else { polarity.flipped() };
        let Some(binder) = store.binder(term).filter(|_| polarity.is_universal(store.op(term))) else { return true };
        let is_member = |symbol: &Symbol| fixpoint.members.iter().any(|member| member.symbol == *symbol);
        binder.vars.iter().all(|&var| store.sort_size(store.sort(var)).is_some())
            || !store.symbols_in([binder.body]).iter().any(is_member)
    })
}

/// A member of a fixpoint, with the counter as its first parameter.
#[derive(Clone, Copy)]
struct Counted {
    symbol: Symbol,
    /// The position of its fixpoint.
    group: usize,
    is_least: bool,
}

struct Unroller {
    counter: Sort,
    successor: Constructor,
    counted: Map<Symbol, Counted>,
}

impl Unroller {
    fn new(store: &mut Store, fixpoints: &[Fixpoint<'_>]) -> Self {
        let datatype = store.declare_datatype("Steps", &[], false);
        let counter = store.datatype_sort(datatype, &[]);
        let none = ConstructorSpec { name: "no_step".into(), fields: Vec::new() };
        let fields = vec![Field { name: "steps_left".into(), sort: counter }];
        let constructors = vec![none, ConstructorSpec { name: "step".into(), fields }];
        store.define_datatypes(vec![(datatype, constructors)]).expect("the natural numbers have a value");
        let mut counted = Map::default();
        for (group, Fixpoint { members, is_least }) in fixpoints.iter().enumerate() {
            for member in members {
                let info = store.symbol(member.symbol).clone();
                let params = [&[counter], &info.params[..]].concat();
                let symbol = store.declare(&info.name, &params, Sort::BOOL, Role::Internal);
                counted.insert(member.symbol, Counted { symbol, group, is_least: *is_least });
            }
        }
        Self { counter, successor: store.constructors(counter)[1], counted }
    }

    fn with_counter(&self, store: &mut Store, definition: &Definition) -> Definition {
        let Counted { symbol, group, is_least } = self.counted[&definition.symbol];
        let steps = store.fresh_var("steps", self.counter);
        // A function that only passes the recursion on, such as a specialised `all`, takes no step.
        let takes_step = is_predicate(store, definition);
        let left = if takes_step { store.select(self.successor, 0, steps) } else { steps };
        let mut body = self.calls(store, definition.body, Some((group, left)), &mut Map::default());
        if takes_step {
            let has_steps = store.test(self.successor, steps);
            body = store.ite(has_steps, body, Term::from_bool(!is_least));
        }
        Definition { symbol, params: [&[steps], &definition.params[..]].concat(), body, trusted: true }
    }

    /// Gives the calls in `term` a counter: the steps left for those of the group `within`, and a
    /// quantified one for the others.
    fn calls(&self, store: &mut Store, term: Term, within: Option<(usize, Term)>, cache: &mut Map<Term, Term>) -> Term {
        store.rebuild(term, cache, &mut |store, call| {
            let Op::Apply(callee) = store.op(call) else { return call };
            let Some(&Counted { symbol, group, is_least }) = self.counted.get(&callee) else { return call };
            let with = |store: &mut Store, steps| store.apply(symbol, &[&[steps], store.args(call)].concat());
            match within {
                Some((own, left)) if own == group => with(store, left),
                _ => {
                    let steps = store.fresh_var("steps", self.counter);
                    let bounded = with(store, steps);
                    store.quantify(!is_least, &[steps], bounded, &[])
                }
            }
        })
    }
}
