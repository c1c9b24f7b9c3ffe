//! Shrinks an unsatisfiable set by deletion, for engines that give no core of their own.

/// A subset of `core` that is still unsatisfiable. `is_unsat` may say false when it cannot tell.
/// Large runs are tried first, so a small core of a large set takes few calls.
pub(super) fn minimise(mut core: Vec<usize>, mut is_unsat: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let mut run = core.len();
    while run > 0 {
        let mut start = 0;
        while start < core.len() {
            let end = (start + run).min(core.len());
            let rest = [&core[..start], &core[end..]].concat();
            if is_unsat(&rest) {
                core = rest;
            } else {
                start = end;
            }
        }
        run = if run == 1 { 0 } else { run.div_ceil(2).min(core.len()) };
    }
    core
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_small_core_in_few_calls() {
        let mut calls = 0;
        let core = minimise((0..500).collect(), |subset| {
            calls += 1;
            [17, 301].iter().all(|needed| subset.contains(needed))
        });
        assert_eq!(core, [17, 301]);
        assert!(calls < 50, "{calls} calls");
    }
}
