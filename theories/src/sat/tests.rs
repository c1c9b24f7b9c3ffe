//! Compares the solver with brute force, while a theory reveals clauses in every awkward way.

use fastrand::Rng;
use tertium_terms::{Budget, Map};

use super::{Lit, Sat, SatAnswer, Search, Theory};

/// Enforces clauses that the solver was not given.
struct HiddenClauses {
    clauses: Vec<Vec<Lit>>,
    reasons: Map<Lit, Vec<Lit>>,
    rng: Rng,
}

impl HiddenClauses {
    fn add_through_new_variables(&mut self, search: &mut Search, clause: &[Lit]) {
        let mut head = search.new_lit();
        search.add_clause(&[head]);
        for _ in 0..if self.rng.u8(..8) == 0 { 40 } else { 1 } {
            let next = search.new_lit().signed(self.rng.bool());
            search.add_clause(&[!head, next]);
            head = next;
        }
        search.add_clause(&[clause, &[!head]].concat());
    }

    fn reveal(&mut self, search: &mut Search, is_final: bool) {
        for clause in self.clauses.clone() {
            let (open, refuted): (Vec<Lit>, Vec<Lit>) = clause.iter().partition(|&&lit| !search.is_true(!lit));
            let antecedents: Vec<Lit> = refuted.iter().map(|&lit| !lit).collect();
            if !(is_final && open.is_empty()) && self.rng.u8(..6) > 0 {
                continue;
            }
            match (self.rng.u8(..8), &open[..]) {
                (0..4, []) => search.conflict(&antecedents),
                (_, &[lit]) if search.value(lit).is_none() && self.rng.bool() => {
                    search.propagate(lit);
                    self.reasons.insert(lit, antecedents);
                }
                (0..6, _) => {
                    search.add_clause(&clause);
                    self.clauses.retain(|other| *other != clause);
                }
                _ => {
                    self.add_through_new_variables(search, &clause);
                    self.clauses.retain(|other| *other != clause);
                }
            }
        }
    }
}

impl Theory for HiddenClauses {
    fn propagate(&mut self, search: &mut Search, _: &mut Budget) {
        if self.rng.u8(..3) == 0 {
            self.reveal(search, false);
        }
    }

    fn final_check(&mut self, search: &mut Search, _: &mut Budget) {
        self.reveal(search, true);
    }

    fn explain(&mut self, lit: Lit, _: &Search, reasons: &mut Vec<Lit>) {
        reasons.extend(&self.reasons[&lit]);
    }
}

fn has_model(var_count: usize, clauses: &[Vec<Lit>], units: &[Lit]) -> bool {
    (0..1u32 << var_count).any(|bits| {
        let holds = |lit: &Lit| (bits >> (lit.var() - 1) & 1 == 1) == lit.is_positive();
        units.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

#[test]
fn agrees_with_brute_force() {
    let mut satisfiable = 0;
    const SEEDS: u64 = 4000;
    const ROUNDS: u64 = 4;
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        let mut sat = Sat::new();
        let vars: Vec<Lit> = (0..rng.usize(2..10)).map(|_| sat.new_lit()).collect();
        let mut theory = HiddenClauses { clauses: Vec::new(), reasons: Map::default(), rng: rng.fork() };
        let mut clauses = Vec::new();
        let random_literals = |rng: &mut Rng, count: usize| -> Vec<Lit> {
            (0..count).map(|_| vars[rng.usize(..vars.len())].signed(rng.bool())).collect()
        };
        for _ in 0..ROUNDS {
            for _ in 0..vars.len() {
                let length = if rng.u16(..500) == 0 { 0 } else { [1, 2, 2, 3, 3, 3, 3, 3, 4, 4][rng.usize(..10)] };
                let clause = random_literals(&mut rng, length);
                if rng.u8(..4) == 0 {
                    sat.add_clause(&clause)
                } else {
                    theory.clauses.push(clause.clone())
                }
                clauses.push(clause);
            }
            let count = rng.usize(..3);
            let assumptions = random_literals(&mut rng, count);
            let mut answers =
                (4..40).map(|bits| sat.solve_with(&mut theory, &assumptions, &mut Budget::new(1 << bits)));
            if answers.find(|&answer| answer != SatAnswer::Stopped).unwrap() == SatAnswer::Sat {
                satisfiable += 1;
                assert!(assumptions.iter().all(|&lit| sat.is_true(lit)), "seed {seed}");
                assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| sat.is_true(lit))), "seed {seed}");
            } else {
                assert!(sat.failed_assumptions().iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                assert!(!has_model(vars.len(), &clauses, sat.failed_assumptions()), "seed {seed}");
            }
        }
    }
    assert!((SEEDS..3 * SEEDS).contains(&satisfiable), "{satisfiable} satisfiable instances");
}

#[test]
fn passive_variables_are_never_decided() {
    let mut sat = Sat::new();
    let (open, implied, decided) = (sat.new_passive_lit(), sat.new_passive_lit(), sat.new_lit());
    sat.add_clause(&[decided, implied]);
    assert_eq!(sat.solve(&[], &mut Budget::unlimited()), SatAnswer::Sat);
    assert_eq!([open, implied, decided].map(|lit| sat.value(lit)), [None, Some(true), Some(false)]);
}
