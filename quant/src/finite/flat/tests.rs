use fastrand::Rng;
use tertium_syntax::Source;
use tertium_syntax::tptp::{Includes, read};
use tertium_terms::{Evaluator, Interpretation};

use super::split::Splitter;
use super::*;
use crate::Options;
use crate::finite::Finder;

fn parse(store: &mut Store, text: &str) -> Problem {
    let input = read(store, &Source::new("test", text), Includes::default()).unwrap();
    Problem { assertions: input.assertions, ..Problem::default() }
}

/// The engine, ready to search, and its clauses.
fn prepared(store: &mut Store, problem: &Problem) -> (Flat, Clauses) {
    let mut flat = Flat { problem: None, ..Flat::new(Problem::default()) };
    flat.prepare(store, problem.assertions.clone(), &mut Budget::unlimited()).unwrap();
    let clauses = flat.clauses.take().unwrap();
    (flat, clauses)
}

fn clauses_of(text: &str) -> Clauses {
    let store = &mut Store::new();
    let problem = parse(store, text);
    prepared(store, &problem).1
}

fn most_vars<'a>(clauses: impl IntoIterator<Item = &'a clause::Clause>) -> Option<usize> {
    clauses.into_iter().map(|clause| clause.vars.len()).max()
}

#[test]
fn sort_inference_parts_what_never_mixes() {
    let clauses = clauses_of("cnf(a, axiom, owner(X) != owner(Y) | X = Y). cnf(b, axiom, owner(a) != bob).");
    let mut monotonic: Vec<bool> = clauses.subsorts.iter().map(|info| info.is_monotonic).collect();
    monotonic.sort_unstable();
    assert_eq!(monotonic, [false, true]);
}

#[test]
fn term_definitions_leave_few_variables() {
    let clauses = clauses_of("cnf(a, axiom, g(f(f(f(f(X))))) != g(h(h(a, b), h(b, a)))).");
    assert_eq!(most_vars(&clauses.clauses), Some(3));
}

#[test]
fn a_chain_splits_into_pieces_of_three_variables() {
    let mut clauses = clauses_of("cnf(a, axiom, ~ r(A, B) | ~ r(B, C) | ~ r(C, D) | ~ r(D, E) | ~ r(E, F) | r(A, F)).");
    let (whole, mut splitter) = (clauses.clauses[0].clone(), Splitter::default());
    let parts = splitter.split(&mut clauses, &whole, &mut Budget::unlimited()).unwrap();
    assert_eq!((whole.vars.len(), parts.len(), most_vars(&splitter.pieces)), (6, 4, Some(3)));
}

#[test]
fn defined_and_pure_predicates_are_removed() {
    let store = &mut Store::new();
    let text =
        "fof(a, axiom, ! [X] : (outer(X) <=> ~ inner(X))). fof(b, axiom, ! [X] : (inner(X) <=> ? [Y] : r(X, Y))).
        fof(c, axiom, ! [X] : (pure(X) | r(X, X))). fof(d, axiom, ! [X] : (pure(X) | ~ r(X, c))).";
    let problem = parse(store, text);
    let (flat, clauses) = prepared(store, &problem);
    let is_defined = |meaning: &Interpretation| matches!(meaning, Interpretation::Function { .. });
    let removed: Vec<_> =
        flat.meanings.iter().map(|(symbol, meaning)| (&*store.symbol(*symbol).name, is_defined(meaning))).collect();
    assert_eq!(removed, [("outer", true), ("inner", true), ("pure", false)]);
    assert!(clauses.clauses.is_empty());
}

/// Clauses whose subsorts differ in whether they have functions, equations and bounds.
fn random_clauses(rng: &mut Rng) -> String {
    const SHAPES: [&str; 8] = ["p(U)", "r(U,U)", "r(U,U)", "s(U,V)", "s(U,V)", "q(V)", "U = U", "V = V"];
    const LEFT: [&str; 10] = ["X", "Y", "Z", "X", "a", "b", "c", "f(X)", "g(a,Y)", "g(X,f(Y))"];
    const RIGHT: [&str; 7] = ["A", "B", "d", "e", "k", "h(X)", "h(b)"];
    let (shapes, left, right) = (&SHAPES[..rng.usize(6..=8)], &LEFT[..rng.usize(7..=10)], &RIGHT[..rng.usize(5..=7)]);
    let mut text = String::new();
    for _ in 0..rng.usize(5..16) {
        text += "cnf(c, axiom, $false";
        for _ in 0..[1, 2, 2, 3, 3][rng.usize(..5)] {
            text += if rng.bool() { " | ~ " } else { " | " };
            for character in shapes[rng.usize(..shapes.len())].chars() {
                match character {
                    'U' => text += left[rng.usize(..left.len())],
                    'V' => text += right[rng.usize(..right.len())],
                    _ => text.push(character),
                }
            }
        }
        text += ").\n";
    }
    text
}

#[test]
fn both_strategies_agree_with_the_other_finder() {
    const PROBLEMS: u64 = 150;
    let mut tally = [0; 2];
    for seed in 0..PROBLEMS {
        let (store, text) = (&mut Store::new(), random_clauses(&mut Rng::with_seed(seed)));
        let problem = parse(store, &text);
        let ((patient, _), (mut hasty, clauses)) = (prepared(store, &problem), prepared(store, &problem));
        hasty.searches =
            vec![(Strategy::Hasty, Search::new(clauses, Strategy::Hasty, &mut Budget::unlimited()).unwrap())];
        let engines: [Box<dyn Engine>; 3] =
            [Box::new(patient), Box::new(hasty), Box::new(Finder::new(problem.clone(), &Options::default()))];
        let answers =
            engines.map(|mut engine| match engine.resume(store, &mut Budget::new(2 * TICKS_PER_MILLISECOND)) {
                Outcome::Sat(model) => {
                    let all = store.and(&problem.assertions);
                    assert_eq!(
                        Evaluator::new(&model).eval(store, all, &mut Budget::unlimited()),
                        Ok(Term::TRUE),
                        "{text}"
                    );
                    Some(true)
                }
                Outcome::Unsat => Some(false),
                _ => None,
            });
        assert!(!(answers.contains(&Some(true)) && answers.contains(&Some(false))), "{answers:?} on {text}");
        answers[1].into_iter().for_each(|is_sat| tally[usize::from(is_sat)] += 1);
    }
    assert!(tally.iter().all(|&count| count > PROBLEMS / 5), "unsat and sat: {tally:?}");
}
