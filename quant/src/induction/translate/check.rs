//! The ground solver's part: it checks every case of a finished proof, and decides the branches
//! that need a theory which the prover does not know.
//!
//! The check shares no reasoning with the prover. Its core also cuts a case down to the instances
//! that it needs.

use tertium_terms::{Budget, Op, Set, Store, TICKS_PER_MILLISECOND, Term};
use tertium_theories::{Answer, Ground};

use super::export::{Exporter, Statements};
use crate::induction::expr::{Bank, Expr};
use crate::induction::proof::{Case, Instance};

/// The ground solver's time for one case. A case that it cannot decide, as with products of
/// variables, stands on the prover's own derivation.
const CHECK_TICKS: u64 = 60 * TICKS_PER_MILLISECOND;
/// Its time for one open branch.
const BRANCH_TICKS: u64 = TICKS_PER_MILLISECOND;
/// The cost of making a ground solver.
const SETUP_TICKS: u64 = 3000;

/// The ground solver found a model of a case, which is a bug in the prover.
#[derive(Debug)]
pub struct Rejected;

/// Completes a case of the statement at `position`, refutes it, and drops what that did not use.
/// Returns whether the ground solver decided the case.
pub fn check(
    store: &mut Store,
    budget: &mut Budget,
    statements: &Statements,
    position: usize,
    case: &mut Case,
) -> Result<bool, Rejected> {
    let claim = statements.list[position].at(store, &case.arguments);
    let mut formulas = case.assumptions(store, &statements.list);
    let terms = store.subterms(formulas.iter().copied().chain([claim]));
    for instance in peano_instances(store, statements, &terms) {
        formulas.push(statements.list[instance.statement].at(store, &instance.arguments));
        case.instances.push(instance);
    }
    let mut ground = Ground::new();
    ground.assert(store.not(claim));
    let answer = budget.overdraw(CHECK_TICKS, |budget| ground.check(store, &formulas, budget));
    let mut core: Set<Term> = match answer {
        Answer::Sat => return Err(Rejected),
        Answer::Unknown(_) | Answer::OutOfBudget => formulas.iter().copied().collect(),
        Answer::Unsat => ground.failed_assumptions().iter().copied().collect(),
    };
    let mut is_used = formulas.iter().map(|formula| core.remove(formula));
    case.hypotheses.retain(|_| is_used.next() == Some(true));
    case.instances.retain(|_| is_used.next() == Some(true));
    Ok(answer == Answer::Unsat)
}

/// The instances that make the map to Int a bijection on the Peano terms among `terms`.
fn peano_instances(store: &mut Store, statements: &Statements, terms: &[Term]) -> Vec<Instance> {
    let mut wanted = Vec::new();
    for &(sort, peano) in &statements.peano {
        let maps = [Op::Apply(peano.to_int), Op::Apply(peano.from_int)];
        if !terms.iter().any(|&term| maps.contains(&store.op(term))) {
            continue;
        }
        let zero = store.construct(peano.zero, &[]);
        wanted.extend([(peano.to_int_definition, zero), (peano.round_trip, zero)]);
        for &term in terms {
            wanted.extend(match store.op(term) {
                Op::Construct(constructor) if constructor == peano.successor => Some((peano.to_int_definition, term)),
                Op::Select(constructor, _) if constructor == peano.successor => {
                    Some((peano.to_int_definition, store.arg(term, 0)))
                }
                Op::Apply(symbol) if symbol == peano.from_int => Some((peano.integer_round_trip, store.arg(term, 0))),
                _ => None,
            });
            wanted.extend((store.sort(term) == sort).then_some((peano.round_trip, term)));
        }
    }
    wanted.into_iter().map(|(statement, argument)| Instance { statement, arguments: vec![argument] }).collect()
}

/// Decides branches with the ground solver.
#[derive(Default)]
pub struct TheoryOracle {
    statements: Statements,
    /// The constant for each variable, kept so that the store does not grow with every branch.
    constants: Vec<(Expr, Term)>,
}

impl TheoryOracle {
    /// Whether the ground solver soon finds the formulas contradictory. The work is charged to `bank`.
    pub fn refutes(&mut self, store: &mut Store, bank: &mut Bank, formulas: &[Expr]) -> bool {
        let mut exporter = Exporter::new(store, bank, &mut self.statements);
        for variable in exporter.bank.variables(formulas) {
            match self.constants.iter().find(|known| known.0 == variable) {
                Some(&(_, constant)) => exporter.bind(variable, constant),
                None => self.constants.push((variable, exporter.name(variable, "x"))),
            }
        }
        let (mut ground, mut budget) = (Ground::new(), Budget::new(BRANCH_TICKS));
        formulas.iter().for_each(|&formula| ground.assert(exporter.formula(formula)));
        let answer = ground.check(store, &[], &mut budget);
        bank.charge(budget.spent() + SETUP_TICKS);
        matches!(answer, Answer::Unsat)
    }
}
