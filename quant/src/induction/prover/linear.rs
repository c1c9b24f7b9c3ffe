//! Fourier-Motzkin elimination for the few small inequalities of one branch.
//!
//! Monomials count as independent integers. The answer "infeasible" is always right; large systems
//! and those that need more than rounding are called feasible.

use num_integer::Integer;

use crate::induction::expr::{Expr, Polynomial};

/// The elimination stops at this many rows.
const MAX_ROWS: usize = 60;
/// Rows with larger numbers are dropped, so that no product overflows.
const MAX_MAGNITUDE: u64 = 1 << 30;
/// The cost of combining two rows.
const ROW_TICKS: u64 = 8;

/// Whether the polynomials cannot all be at least zero. Adds its cost to `work`.
pub fn is_infeasible(mut rows: Vec<Polynomial>, work: &mut u64) -> bool {
    rows.retain(is_small);
    loop {
        *work += 2 * rows.len() as u64 + ROW_TICKS;
        if rows.iter().any(|row| row.terms.is_empty() && row.constant < 0) {
            return true;
        }
        let Some(monomial) = cheapest_to_eliminate(&rows) else { return false };
        let mentioning: Vec<Polynomial> = rows.extract_if(.., |row| row.coefficient(monomial) != 0).collect();
        for lower in mentioning.iter().filter(|row| row.coefficient(monomial) > 0) {
            for upper in mentioning.iter().filter(|row| row.coefficient(monomial) < 0) {
                *work += ROW_TICKS + rows.len() as u64 / 2;
                let mut combined = lower.scaled(-upper.coefficient(monomial));
                combined.add_scaled(upper, lower.coefficient(monomial));
                tighten(&mut combined);
                if is_small(&combined) && !rows.contains(&combined) {
                    rows.push(combined);
                }
            }
            if rows.len() > MAX_ROWS {
                return false;
            }
        }
    }
}

fn is_small(row: &Polynomial) -> bool {
    row.constant.unsigned_abs() < MAX_MAGNITUDE && row.terms.iter().all(|term| term.1.unsigned_abs() < MAX_MAGNITUDE)
}

fn cheapest_to_eliminate(rows: &[Polynomial]) -> Option<Expr> {
    let mut counts: smallvec::SmallVec<[(Expr, [usize; 2]); 12]> = smallvec::SmallVec::new();
    for &(monomial, coefficient) in rows.iter().flat_map(|row| &row.terms) {
        let position = counts.iter().position(|count| count.0 == monomial).unwrap_or_else(|| {
            counts.push((monomial, [0, 0]));
            counts.len() - 1
        });
        counts[position].1[usize::from(coefficient > 0)] += 1;
    }
    counts.into_iter().min_by_key(|(_, [upper, lower])| upper * lower).map(|count| count.0)
}

/// Divides by the common factor of the coefficients, rounding the constant down.
fn tighten(row: &mut Polynomial) {
    let content = row.terms.iter().fold(0, |gcd: i64, term| gcd.gcd(&term.1));
    if content > 1 {
        row.constant = row.constant.div_euclid(content);
        row.terms.iter_mut().for_each(|term| term.1 /= content);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(coefficients: [i64; 3], constant: i64) -> Polynomial {
        let mut row = Polynomial::constant(constant);
        coefficients.iter().enumerate().for_each(|(index, &value)| row.add_term(Expr::from_index(index), value));
        row
    }

    #[test]
    fn strict_cycles_are_infeasible() {
        let cycle = |gap| vec![row([1, -1, 0], 0), row([0, 1, -1], 0), row([-1, 0, 1], gap)];
        assert!(is_infeasible(cycle(-1), &mut 0));
        assert!(!is_infeasible(cycle(0), &mut 0));
    }

    #[test]
    fn a_system_with_a_solution_is_never_infeasible() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let point = [(); 3].map(|()| rng.i64(-4..=4));
            let satisfied = |_| {
                let coefficients = [(); 3].map(|()| rng.i64(-3..=3));
                let value: i64 = coefficients.iter().zip(point).map(|(coefficient, x)| coefficient * x).sum();
                row(coefficients, rng.i64(0..2) - value)
            };
            assert!(!is_infeasible((0..6).map(satisfied).collect(), &mut 0));
        }
    }
}
