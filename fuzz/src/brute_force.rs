//! The oracle that needs nothing installed: it tries interpretations with the evaluator.
//!
//! It says `unsat` only when the interpretations are few and it has tried them all. Otherwise it
//! samples small values, and can say only `sat` or `unknown`.

use tertium_terms::{
    Budget, Evaluator, Model, Op, Problem, Rational, Sort, SortKind, Store, TICKS_PER_MILLISECOND, Term, Terms,
};

use crate::Answer;

/// The most interpretations that are tried.
const MAX_TRIALS: u64 = 512;
/// The most values of a sort, and points of a function, that are considered.
const MAX_VALUES: u64 = 16;
const MAX_DOMAIN_SIZE: u32 = 3;
const TICKS: u64 = 20 * TICKS_PER_MILLISECOND;

/// One point of one function, with the values that it may take.
struct Cell {
    head: Op,
    point: Terms,
    values: Vec<Term>,
}

/// The answer for a monomorphic problem whose definitions are admissible.
pub(crate) fn answer(store: &mut Store, problem: &Problem) -> Answer {
    let terms = store.subterms(problem.roots());
    let mut sorts = store.reachable_sorts(terms.iter().map(|&term| store.sort(term)));
    sorts.retain(|&sort| store.is_uninterpreted(sort));
    let is_partial = |&term: &Term| matches!(store.op(term), Op::Select(..) | Op::Div | Op::IntDiv | Op::Mod);
    let is_closed_world = sorts.is_empty() && !terms.iter().any(is_partial);
    for size in 1..=if sorts.is_empty() { 1 } else { MAX_DOMAIN_SIZE } {
        let mut model = Model::default();
        sorts.iter().for_each(|&sort| model.set_domain_size(sort, size));
        problem.definitions.iter().for_each(|definition| model.define(definition));
        match search(store, problem, model) {
            Answer::Sat => return Answer::Sat,
            Answer::Unsat if is_closed_world => return Answer::Unsat,
            _ => {}
        }
    }
    Answer::Unknown
}

/// An interpretation of the free symbols by small values.
pub fn random_model(store: &mut Store, problem: &Problem, seed: u64) -> Model {
    let (mut model, mut random) = (Model::default(), fastrand::Rng::with_seed(seed));
    for Cell { head, point, values } in cells(store, problem, &model).0 {
        model.set_point(head, &point, values[random.usize(..values.len())]);
    }
    model
}

/// The cells of the free symbols over the domains of `model`, and whether they leave nothing out.
fn cells(store: &mut Store, problem: &Problem, model: &Model) -> (Vec<Cell>, bool) {
    let mut cells = Vec::new();
    let mut is_exhaustive = true;
    for symbol in problem.free_symbols(store) {
        let info = store.symbol(symbol).clone();
        let points = store.all_tuples(&info.params, model, MAX_VALUES);
        is_exhaustive &= points.is_some() && model.sort_size(store, info.result).is_some_and(|size| size <= MAX_VALUES);
        let values = small_values(store, info.result, model, 2);
        let points = points.unwrap_or_else(|| small_tuples(store, &info.params, model, 1));
        cells.extend(points.into_iter().map(|point| Cell { head: Op::Apply(symbol), point, values: values.clone() }));
    }
    (cells, is_exhaustive)
}

/// Tries interpretations of the free symbols over the domains of `model`.
fn search(store: &mut Store, problem: &Problem, mut model: Model) -> Answer {
    let (cells, mut is_exhaustive) = cells(store, problem, &model);
    let total = cells.iter().fold(1u64, |total, cell| total.saturating_mul(cell.values.len() as u64));
    is_exhaustive &= total <= MAX_TRIALS;
    let (mut random, mut budget) = (fastrand::Rng::with_seed(total), Budget::new(TICKS));
    for trial in 0..total.min(MAX_TRIALS) {
        let mut digits = trial as usize;
        for Cell { head, point, values } in &cells {
            let index = if total <= MAX_TRIALS { digits % values.len() } else { random.usize(..values.len()) };
            digits /= values.len();
            model.set_point(*head, point, values[index]);
        }
        let mut evaluator = Evaluator::new(&model);
        let mut truths = problem.assertions.iter().map(|&assertion| evaluator.eval(store, assertion, &mut budget));
        match truths.find(|&truth| truth != Ok(Term::TRUE)) {
            None => return Answer::Sat,
            Some(truth) => is_exhaustive &= truth.is_ok(),
        }
    }
    if is_exhaustive { Answer::Unsat } else { Answer::Unknown }
}

/// All values of a small sort, or a few of a large one; never none.
fn small_values(store: &mut Store, sort: Sort, model: &Model, depth: u32) -> Vec<Term> {
    if let Some(values) = store.all_values(sort, model, MAX_VALUES) {
        return values;
    }
    let mut values = vec![store.default_value(sort)];
    match *store.sort_kind(sort) {
        SortKind::Int | SortKind::Real => values.extend([1, -1, 2].map(|n| store.numeric(Rational::from(n), sort))),
        _ if depth == 0 => {}
        SortKind::Datatype(..) => {
            for constructor in store.constructors(sort).to_vec() {
                let sorts: Vec<Sort> = store.constructor(constructor).fields.iter().map(|field| field.sort).collect();
                let tuples = small_tuples(store, &sorts, model, depth - 1);
                values.extend(tuples.iter().map(|fields| store.construct_value(constructor, fields)));
            }
        }
        SortKind::Set(element) => {
            let elements = small_values(store, element, model, depth - 1);
            values
                .extend(elements.chunks(1).chain(elements.chunks(2)).map(|some| store.set_value(sort, some.to_vec())));
        }
        SortKind::Array(index, element) => {
            let default = store.default_value(element);
            let entries = small_tuples(store, &[index, element], model, depth - 1);
            values.extend(entries.iter().map(|entry| store.array_value(sort, default, vec![(entry[0], entry[1])])));
        }
        _ => {}
    }
    values
}

fn small_tuples(store: &mut Store, sorts: &[Sort], model: &Model, depth: u32) -> Vec<Terms> {
    sorts.iter().fold(vec![Terms::new()], |tuples, &sort| {
        let values = small_values(store, sort, model, depth);
        let extended =
            tuples.iter().flat_map(|tuple| values.iter().map(|&value| tuple.iter().copied().chain([value]).collect()));
        extended.take(MAX_VALUES as usize).collect()
    })
}
