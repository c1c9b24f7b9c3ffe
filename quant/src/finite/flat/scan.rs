//! The search for instances of a clause that a candidate falsifies.
//!
//! Variables get values in a planned order. One that stands for a term is computed, and the others
//! are enumerated. A literal is tried as soon as its first arguments have values; if it is true, the
//! scan jumps back to the last variable that it rested on.

use tertium_terms::{Budget, Exhausted};

use super::candidate::Candidate;
use super::clause::{Atom, Clause, Element, Literal};

const TICKS_PER_STEP: u64 = 1;

/// A set of steps. The last bit stands for all steps from there on.
type Steps = u64;

fn step_bit(step: usize) -> Steps {
    1 << step.min(Steps::BITS as usize - 1)
}

/// A literal, and how many of its first variables have values.
#[derive(Clone, Copy)]
struct Test {
    literal: usize,
    known: usize,
}

struct Step {
    var: usize,
    /// The literal `f(..) != var` that gives the variable its value, if it is not enumerated.
    source: Option<usize>,
    tests: Vec<Test>,
}

/// The order in which the variables of a clause get their values.
pub struct Plan {
    initial_tests: Vec<Test>,
    steps: Vec<Step>,
}

impl Plan {
    pub fn new(clause: &Clause, budget: &mut Budget) -> Self {
        let occurrences = clause.occurrences();
        let mut has_value: Vec<bool> = clause.vars.iter().map(|var| var.pinned.is_some()).collect();
        let known = |has_value: &[bool], literal: usize| {
            clause.literals[literal].vars.iter().take_while(|&&var| has_value[var]).count()
        };
        let test = |has_value: &[bool], literal| Test { literal, known: known(has_value, literal) };
        let initial_tests = (0..clause.literals.len()).map(|literal| test(&has_value, literal)).collect();
        let mut steps = Vec::new();
        while let Some((var, source)) = next_var(clause, &occurrences, &has_value) {
            budget.charge(clause.literals.len() as u64);
            let advances =
                |&literal: &usize| clause.literals[literal].vars.get(known(&has_value, literal)) == Some(&var);
            let tested: Vec<usize> = occurrences[var].iter().copied().filter(advances).collect();
            has_value[var] = true;
            let tests = tested.into_iter().filter(|&literal| Some(literal) != source);
            steps.push(Step { var, source, tests: tests.map(|literal| test(&has_value, literal)).collect() });
        }
        Self { initial_tests, steps }
    }
}

/// A variable that can be computed, or else the first open one of the literal with the fewest.
fn next_var(clause: &Clause, occurrences: &[Vec<usize>], has_value: &[bool]) -> Option<(usize, Option<usize>)> {
    let mut is_determined = vec![false; has_value.len()];
    for (position, literal) in clause.literals.iter().enumerate() {
        if let Some(var) = literal.determined_var().filter(|&var| !has_value[var]) {
            if literal.args().iter().all(|&arg| has_value[arg]) {
                return Some((var, Some(position)));
            }
            is_determined[var] = true;
        }
    }
    let choice = |literal: &Literal| {
        let open = || literal.vars.iter().copied().filter(|&var| !has_value[var]);
        let var = open().min_by_key(|&var| is_determined[var])?;
        Some(((is_determined[var], open().count(), std::cmp::Reverse(occurrences[var].len())), var))
    };
    clause.literals.iter().filter_map(choice).min().map(|(_, var)| (var, None))
}

/// A scan of one clause in one candidate. It can be resumed.
pub struct Scan {
    pub values: Vec<Element>,
    /// For each variable, the enumerating steps that its value rests on.
    supports: Vec<Steps>,
    /// For each step, the steps on which the outcomes of its values so far rested.
    reasons: Vec<Steps>,
    /// How many steps have given a value.
    depth: usize,
    /// If the values so far need no more search: the steps on which that rests.
    settled: Option<Steps>,
}

impl Scan {
    pub fn new(clause: &Clause, plan: &Plan, candidate: &Candidate) -> Self {
        let values = clause.vars.iter().map(|var| var.pinned.unwrap_or(0)).collect();
        let (supports, reasons) = (vec![0; clause.vars.len()], vec![0; plan.steps.len()]);
        let mut scan = Self { values, supports, reasons, depth: 0, settled: None };
        scan.settled = scan.first_true(clause, &plan.initial_tests, candidate);
        scan
    }

    /// Moves `values` to the next false instance, or returns false if there is none.
    pub fn advance(
        &mut self,
        clause: &Clause,
        plan: &Plan,
        candidate: &Candidate,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        loop {
            budget.spend(TICKS_PER_STEP)?;
            match self.settled {
                Some(_) if self.depth == 0 => return Ok(false),
                Some(reason) => {
                    if !self.next_value(clause, plan, candidate, reason) {
                        continue;
                    }
                }
                None if self.depth == plan.steps.len() => {
                    self.settled = Some(Steps::MAX);
                    return Ok(true);
                }
                None => self.first_value(clause, plan, candidate),
            }
            let tests = &plan.steps[self.depth - 1].tests;
            budget.charge(tests.len() as u64);
            self.settled = self.first_true(clause, tests, candidate);
        }
    }

    fn first_value(&mut self, clause: &Clause, plan: &Plan, candidate: &Candidate) {
        let Step { var, source, .. } = plan.steps[self.depth];
        let computed = source.and_then(|literal| {
            let literal = &clause.literals[literal];
            let (value, used) = candidate.lookup(literal.head()?, literal.args(), &self.values, true)?;
            Some((value, self.support(&literal.vars[..used])))
        });
        (self.values[var], self.supports[var]) = computed.unwrap_or((0, step_bit(self.depth)));
        self.reasons[self.depth] = 0;
        self.depth += 1;
    }

    /// Gives the last step its next value if that could change the outcome; otherwise undoes it.
    fn next_value(&mut self, clause: &Clause, plan: &Plan, candidate: &Candidate, reason: Steps) -> bool {
        let last = self.depth - 1;
        let Step { var, source, .. } = plan.steps[last];
        if source.is_none() && reason & step_bit(last) != 0 {
            self.reasons[last] |= reason;
            if self.values[var] + 1 < candidate.sizes[clause.vars[var].subsort.index()] {
                self.values[var] += 1;
                return true;
            }
            self.settled = Some(self.reasons[last]);
        }
        self.depth = last;
        false
    }

    /// The steps that make one of the tested literals true.
    fn first_true(&self, clause: &Clause, tests: &[Test], candidate: &Candidate) -> Option<Steps> {
        tests.iter().find_map(|&Test { literal, known }| {
            let literal = &clause.literals[literal];
            let (vars, is_complete) = (&literal.vars[..], known == literal.vars.len());
            let (holds, support) = match literal.atom {
                Atom::Holds(head) => {
                    let (value, used) = candidate.lookup(head, &vars[..known], &self.values, is_complete)?;
                    (value == 1, [&vars[..used], &[]])
                }
                _ if !is_complete => return None,
                Atom::Yields(head) => {
                    let (value, used) = candidate.lookup(head, literal.args(), &self.values, true)?;
                    (value == self.values[vars[known - 1]], [&vars[..used], &vars[known - 1..]])
                }
                Atom::Equal => (self.values[vars[0]] == self.values[vars[1]], [vars, &[]]),
            };
            (holds == literal.positive).then(|| self.support(support[0]) | self.support(support[1]))
        })
    }

    fn support(&self, vars: &[usize]) -> Steps {
        vars.iter().fold(0, |steps, &var| steps | self.supports[var])
    }
}
