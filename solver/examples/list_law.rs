//! Proves that reversing a list twice gives it back, and prints the lemmas that were found.

use std::time::Duration;

use tertium::{Config, DatatypeBuilder, Result, Solver, Verdict};

fn main() -> Result<()> {
    let mut solver = Solver::with_config(Config::new().timeout(Duration::from_secs(60)));
    let element = solver.declare_sort("Element")?;
    let list = solver.declare_datatype(
        DatatypeBuilder::new("List")
            .constructor("nil")
            .constructor("cons")
            .field("head", element)
            .recursive_field("tail", "List"),
    )?;
    let (nil, cons) = (solver.call(list.constructor("nil")?, &[])?, list.constructor("cons")?);
    let (xs, ys) = (solver.variable("xs", list.sort())?, solver.variable("ys", list.sort())?);
    let is_nil = solver.call(list.tester("nil")?, &[xs])?;
    let head = solver.call(list.selector("head")?, &[xs])?;
    let tail = solver.call(list.selector("tail")?, &[xs])?;

    let append = solver.declare_function("append", &[list.sort(); 2], list.sort())?;
    let prepended = solver.call(cons, &[head, solver.call(append, &[tail, ys])?])?;
    solver.define(append, &[xs, ys], solver.ite(is_nil, ys, prepended)?)?;

    let reverse = solver.declare_function("reverse", &[list.sort()], list.sort())?;
    let appended = solver.call(append, &[solver.call(reverse, &[tail])?, solver.call(cons, &[head, nil])?])?;
    solver.define(reverse, &[xs], solver.ite(is_nil, nil, appended)?)?;

    let twice = solver.call(reverse, &[solver.call(reverse, &[xs])?])?;
    let law = solver.forall(&[xs], solver.equal(twice, xs)?)?;
    assert_eq!(solver.prove(law)?, Verdict::Proved);

    let lemmas = solver.lemmas()?;
    assert!(lemmas.len() > 1, "the law does not follow by one induction");
    for lemma in lemmas {
        println!("proved {}", solver.format_term(lemma)?);
    }
    Ok(())
}
