//! Checks the verification conditions of a binary search one after another, under shared facts.
//!
//! ```text
//! while low < high { middle = (low + high) / 2; if a[middle] < key { low = middle + 1 } else { high = middle } }
//! ```

use std::time::Duration;

use tertium::{Config, Op, Result, Solver, Verdict};

fn main() -> Result<()> {
    let mut solver = Solver::with_config(Config::new().timeout(Duration::from_secs(10)));
    let int = solver.int_sort();
    let (low, high) = (solver.declare_const("low", int)?, solver.declare_const("high", int)?);
    let (length, largest) = (solver.declare_const("length", int)?, solver.int(i32::MAX));
    let sum = solver.apply(Op::Add, &[low, high])?;
    let middle = solver.apply(Op::IntDiv, &[sum, solver.int(2)])?;

    // The invariant holds throughout, the loop's condition only in its body.
    solver.assert(solver.apply(Op::Le, &[solver.int(0), low, high, length, largest])?)?;
    solver.push()?;
    solver.assert(solver.apply(Op::Lt, &[low, high])?)?;

    let mut failures = Vec::new();
    for (name, condition) in [
        ("the index is within the array", solver.apply(Op::Lt, &[solver.int(-1), middle, length])?),
        ("the range shrinks", solver.apply(Op::Lt, &[middle, high])?),
        ("the sum does not overflow", solver.apply(Op::Le, &[sum, largest])?),
    ] {
        match solver.prove(condition)? {
            Verdict::Proved => println!("proved: {name}"),
            Verdict::Refuted => {
                let model = solver.model()?;
                println!("REFUTED: {name}, with low = {} and high = {}", model.value(low)?, model.value(high)?);
                failures.push(name);
            }
            Verdict::Unknown(reason) => println!("open: {name} ({reason})"),
        }
    }
    solver.pop()?;
    assert_eq!(failures, ["the sum does not overflow"]);
    Ok(())
}
