//! Refutes an insertion sort that loses duplicates, and reads the counterexample as a `Vec`.

use tertium::{DatatypeBuilder, Op, Result, Solver, Value, ValueKind, Verdict};

fn main() -> Result<()> {
    let mut solver = Solver::new();
    let int = solver.int_sort();
    let list = solver.declare_datatype(
        DatatypeBuilder::new("List")
            .constructor("nil")
            .constructor("cons")
            .field("head", int)
            .recursive_field("tail", "List"),
    )?;
    let (nil, cons) = (solver.call(list.constructor("nil")?, &[])?, list.constructor("cons")?);
    let (x, xs) = (solver.variable("x", int)?, solver.variable("xs", list.sort())?);
    let is_nil = solver.call(list.tester("nil")?, &[xs])?;
    let head = solver.call(list.selector("head")?, &[xs])?;
    let tail = solver.call(list.selector("tail")?, &[xs])?;

    // The bug: an element that is already there is dropped.
    let insert = solver.declare_function("insert", &[int, list.sort()], list.sort())?;
    let goes_first = solver.apply(Op::Or, &[is_nil, solver.apply(Op::Lt, &[x, head])?])?;
    let further_on = solver.call(cons, &[head, solver.call(insert, &[x, tail])?])?;
    let otherwise = solver.ite(solver.equal(x, head)?, xs, further_on)?;
    solver.define(insert, &[x, xs], solver.ite(goes_first, solver.call(cons, &[x, xs])?, otherwise)?)?;

    let sort = solver.declare_function("sort", &[list.sort()], list.sort())?;
    let inserted = solver.call(insert, &[head, solver.call(sort, &[tail])?])?;
    solver.define(sort, &[xs], solver.ite(is_nil, nil, inserted)?)?;

    let length = solver.declare_function("length", &[list.sort()], int)?;
    let one_more = solver.apply(Op::Add, &[solver.int(1), solver.call(length, &[tail])?])?;
    solver.define(length, &[xs], solver.ite(is_nil, solver.int(0), one_more)?)?;

    let sorted = solver.call(sort, &[xs])?;
    let keeps_length = solver.equal(solver.call(length, &[sorted])?, solver.call(length, &[xs])?)?;
    assert_eq!(solver.prove(solver.forall(&[xs], keeps_length)?)?, Verdict::Refuted);

    let model = solver.model()?;
    let (input, output) = (elements(model.value(xs)?), elements(model.value(sorted)?));
    println!("sort {input:?} = {output:?}");
    assert!(output.len() < input.len());
    Ok(())
}

fn elements(mut list: Value) -> Vec<i64> {
    let mut elements = Vec::new();
    while let ValueKind::Constructor { fields, .. } = list.kind()
        && let [head, tail] = fields[..]
    {
        elements.extend(head.as_i64());
        list = tail;
    }
    elements
}
