//! Rows of forks in difference logic, whose conflicts are cycles long enough to get shortcuts.

use crate::Choices;

/// Ways to say that `low` is below `high`, and whether it is strictly so.
const ORDERS: [(&str, bool); 4] =
    [("(<= low high)", false), ("(not (< high low))", false), ("(< low high)", true), ("(not (>= low high))", true)];

/// The points of a problem, which may differ in sort.
struct Points {
    sorts: &'static [&'static str],
    count: usize,
    declarations: String,
}

impl Points {
    /// Declares a point, and returns it as a real.
    fn fresh(&mut self, choices: &mut Choices<'_>) -> String {
        let (name, sort) = (format!("x{}", self.count), *choices.pick(self.sorts));
        self.count += 1;
        self.declarations += &format!("(declare-const {name} {sort})\n");
        if sort == "Int" { format!("(to_real {name})") } else { name }
    }
}

/// Each fork has two ways of a few steps. The checks claim distances around the shortest.
pub fn script(choices: &mut Choices<'_>) -> String {
    let sorts = *choices.pick(&[&["Real"][..], &["Int"], &["Int", "Real"]]);
    let mut points = Points { sorts, count: 0, declarations: String::new() };
    let start = points.fresh(choices);
    let (mut reached, mut least, mut assertions) = (start.clone(), 0, String::new());
    for _ in 0..choices.between(6, 8) {
        let next = points.fresh(choices);
        let [(left, one), (right, other)] = [(); 2].map(|()| way(choices, &mut points, &reached, &next));
        assertions += &format!("(assert (or {left} {right}))\n");
        least += one.min(other);
        reached = next;
    }
    let mut script = points.declarations + &assertions;
    // The claims get weaker, so what a refutation learns is put to the test.
    for distance in least.saturating_sub(1)..least + 3 {
        let claim = choices.pick(&ORDERS).0.replace("low", &reached);
        let claim = claim.replace("high", &format!("(+ {start} {distance}.0)"));
        script += &format!("(push 1)\n(assert {claim})\n(check-sat)\n(pop 1)\n");
    }
    script
}

/// A chain of steps, with its length: exact for points of one sort, and an estimate otherwise.
fn way(choices: &mut Choices<'_>, points: &mut Points, from: &str, to: &str) -> (String, usize) {
    let stops = (0..choices.between(1, 2)).map(|_| points.fresh(choices));
    let stops: Vec<String> = [from.to_owned()].into_iter().chain(stops).chain([to.to_owned()]).collect();
    let (mut steps, mut length) = (String::new(), 0);
    for pair in stops.windows(2) {
        let (gap, (order, is_strict)) = (choices.below(2), *choices.pick(&ORDERS));
        steps += &format!(" {}", order.replace("low", &format!("(+ {} {gap}.0)", pair[0])).replace("high", &pair[1]));
        length += gap + usize::from(is_strict && points.sorts == ["Int"]);
    }
    (format!("(and{steps})"), length)
}

#[cfg(test)]
mod tests {
    use tertium::{Script, Solver};

    use super::*;

    #[test]
    fn many_scripts_get_shortcuts() {
        let has_shortcuts = |&seed: &u64| {
            let tape = Choices::seeded_tape(seed);
            let mut solver = Solver::new();
            solver.run(Script::text(&script(&mut Choices::new(&tape)))).for_each(drop);
            solver.statistics().get("arith.shortcuts") > 0
        };
        let count = (0..20).filter(has_shortcuts).count();
        assert!(count >= 10, "only {count} of 20");
    }
}
