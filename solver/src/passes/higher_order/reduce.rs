//! Beta reduction, and the expansion of equality between functions.
//!
//! Invariant: the result equals the input in every model.

use tertium_terms::{Map, Op, Store, Term, Terms, deep};

use super::sorts::{fresh_arguments, is_function_like, saturate};

/// Normal forms can be a tower of exponentials long. Past this many new terms, applications stay
/// as they are, and defunctionalisation makes them calls.
const MAX_GROWTH: usize = 1 << 18;

pub(super) struct Reducer {
    cache: Map<Term, Term>,
    term_limit: usize,
}

impl Reducer {
    pub(super) fn new(store: &Store) -> Self {
        Self { cache: Map::default(), term_limit: store.term_count() + MAX_GROWTH }
    }

    pub(super) fn reduce(&mut self, store: &mut Store, term: Term) -> Term {
        if let Some(&done) = self.cache.get(&term) {
            return done;
        }
        let args: Terms = store.arg_list(term).iter().map(|&arg| deep(|| self.reduce(store, arg))).collect();
        let rebuilt = store.with_args(term, &args);
        let result = match self.step(store, rebuilt, &args) {
            Some(next) => deep(|| self.reduce(store, next)),
            None => rebuilt,
        };
        self.cache.extend([(term, result), (result, result)]);
        result
    }

    fn step(&self, store: &mut Store, term: Term, args: &[Term]) -> Option<Term> {
        let on_functions = is_function_like(store, store.sort(*args.first()?));
        match store.op(term) {
            Op::Call | Op::Select(..) if on_functions && store.term_count() < self.term_limit => {
                eliminate(store, store.op(term), args)
            }
            Op::Eq if on_functions => {
                let vars = fresh_arguments(store, store.sort(args[0]));
                let (left, right) = (saturate(store, args[0], &vars), saturate(store, args[1], &vars));
                let agree = store.eq(left, right);
                Some(store.forall(&vars, agree))
            }
            Op::Distinct if on_functions => store.pairwise_different(args),
            Op::Eq if args[0] == args[1] => Some(Term::TRUE),
            Op::Lambda(_) => eta_reduce(store, args),
            _ => None,
        }
    }
}

/// Moves an application or an unwrapping into the function `args[0]`.
fn eliminate(store: &mut Store, op: Op, args: &[Term]) -> Option<Term> {
    let (&function, rest) = args.split_first()?;
    let on = |store: &mut Store, other: Term| store.make(op, &[&[other], rest].concat());
    if let Some((value, guard)) = store.guarded(function) {
        let value = on(store, value);
        return Some(store.asserting(value, guard));
    }
    match (store.op(function), &store.arg_list(function)[..]) {
        (Op::Lambda(_), _) => Some(store.instance(function, rest)),
        (Op::Construct(_), &[wrapped]) => Some(wrapped),
        (Op::Ite, &[condition, then, otherwise]) => {
            let (then, otherwise) = (on(store, then), on(store, otherwise));
            Some(store.ite(condition, then, otherwise))
        }
        _ => None,
    }
}

/// The variable `f`, for the arguments of `fun x. f x`.
fn eta_reduce(store: &Store, lambda_args: &[Term]) -> Option<Term> {
    let (&body, vars) = lambda_args.split_last()?;
    let (&function, args) = store.args(body).split_first()?;
    (store.op(body) == Op::Call && store.is_var(function) && args == vars).then_some(function)
}
