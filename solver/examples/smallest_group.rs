//! Finds the smallest group that is not commutative, and prints its multiplication table.

use tertium::{Answer, Op, Result, Solver, ValueKind};

fn main() -> Result<()> {
    let mut solver = Solver::new();
    let group = solver.declare_sort("G")?;
    let unit = solver.declare_const("e", group)?;
    let inverse = solver.declare_function("inverse", &[group], group)?;
    let product = solver.declare_function("product", &[group, group], group)?;
    let (x, y, z) = (solver.variable("x", group)?, solver.variable("y", group)?, solver.variable("z", group)?);

    let times = |left, right| solver.call(product, &[left, right]);
    let axioms = [
        solver.forall(&[x, y, z], solver.equal(times(times(x, y)?, z)?, times(x, times(y, z)?)?)?)?,
        solver.forall(&[x], solver.equal(times(unit, x)?, x)?)?,
        solver.forall(&[x], solver.equal(times(solver.call(inverse, &[x])?, x)?, unit)?)?,
        solver.exists(&[x, y], solver.apply(Op::Distinct, &[times(x, y)?, times(y, x)?])?)?,
    ];
    axioms.into_iter().try_for_each(|axiom| solver.assert(axiom))?;

    let mut order = 1;
    while solver.check_assuming(&[solver.at_most(group, order)?])? == Answer::Unsat {
        println!("every group of order {order} is commutative");
        order += 1;
    }
    assert_eq!(order, 6);

    let table = solver.model()?.function(product)?.table().expect("the domain is small");
    for row in table.chunks(order as usize) {
        for (_, result) in row {
            if let ValueKind::Element(index) = result.kind() {
                print!("{index:2}");
            }
        }
        println!();
    }
    Ok(())
}
