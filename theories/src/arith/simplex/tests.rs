//! The simplex against Fourier-Motzkin elimination.

use tertium_terms::Budget;

use super::*;

const VARIABLES: usize = 4;

/// `form >= 0`, or `form > 0` if strict.
type Inequality = (Form, bool);

fn coefficient(form: &Form, var: Var) -> Option<&Rational> {
    form.summands.iter().find(|(other, _)| *other == var).map(|(_, weight)| weight)
}

fn has_solution(mut system: Vec<Inequality>) -> bool {
    for var in (0..VARIABLES).map(Var::from_index) {
        let (with, without): (Vec<_>, Vec<_>) =
            system.into_iter().partition(|(form, _)| coefficient(form, var).is_some());
        system = without;
        for (first, second) in with.iter().flat_map(|first| with.iter().map(move |second| (first, second))) {
            let ratio = coefficient(&first.0, var).unwrap() / coefficient(&second.0, var).unwrap();
            if ratio.is_negative() && coefficient(&first.0, var).unwrap().is_positive() {
                system.push((first.0.plus_scaled(&-ratio, &second.0), first.1 || second.1));
            }
        }
    }
    system.iter().all(|(form, is_strict)| form.constant.is_positive() || !is_strict && form.constant.is_zero())
}

fn inequality(simplex: &Simplex, bound: &Bound) -> Inequality {
    let gap = simplex.form_of(bound.var).plus_constant(&-&bound.value.real);
    (if bound.side == Side::Lower { gap } else { gap.negated() }, !bound.value.is_rational())
}

#[test]
fn finds_values_or_a_true_conflict() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut simplex, mut conflicts) = (Simplex::default(), 0);
    let vars: Vec<Var> = (0..VARIABLES).map(|_| simplex.add_var(false)).collect();
    for _ in 0..5000 {
        let summands = vars.iter().map(|&var| (var, (random.i64(-3..=3) * random.i64(0..2)).into()));
        let form = Form::collect(summands, Rational::ZERO);
        if form.is_constant() {
            continue;
        }
        let var = simplex.var_for(&form.into_primitive().1.summands);
        let (side, inward) = if random.bool() { (Side::Lower, 1) } else { (Side::Upper, -1) };
        let value = Delta { real: random.i64(-5..=5).into(), infinitesimal: (inward * random.i64(0..2)).into() };
        let before = simplex.bound_count();
        if simplex.assert_bound(var, side, value).is_err() {
            continue;
        }
        match simplex.check(&mut Budget::unlimited()).unwrap() {
            Feasibility::Feasible => {
                simplex.pivot_out_fixed();
                simplex.remove_infinitesimals();
                assert!(simplex.is_within_bounds());
            }
            Feasibility::Infeasible(bounds) => {
                assert!(!has_solution(
                    bounds.iter().map(|id| inequality(&simplex, &simplex.bounds[id.index()])).collect()
                ));
                simplex.retract_to(random.usize(..=before));
                conflicts += 1;
            }
        }
    }
    assert!(conflicts > 100);
}
