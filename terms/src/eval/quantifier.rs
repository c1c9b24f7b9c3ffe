//! Quantifiers, by witness, by enumeration, or by the oracle.
//!
//! The body is read as a clause that must hold for all values. A variable is enumerated only once
//! a literal needs it, and literals that share no open variable are decided apart, so the work is
//! usually far below the number of instances.

use super::{EvalError, Evaluated, Run, TICKS_PER_NODE};
use crate::{Term, Terms, deep};

/// The most values that one variable is enumerated over.
pub(super) const MAX_VALUES: u64 = 1 << 18;

/// A literal whose value is not known yet.
struct OpenLiteral {
    formula: Term,
    /// The variable that its evaluation asked for.
    needed: Term,
    /// All its variables that have no value.
    unassigned: Terms,
}

impl Run<'_, '_> {
    pub(super) fn quantifier(&mut self, formula: Term) -> Evaluated<bool> {
        let binder = self.store.binder(formula).ok_or(EvalError::Undecided)?;
        let universal = matches!(self.store.op(formula), crate::Op::Forall(_));
        let clause = self.store.signed(binder.body, universal);
        if self.fails_on_a_witness(&binder.vars, clause)? {
            return Ok(!universal);
        }
        let literals = self.store.disjuncts(clause);
        match self.scoped(binder.vars.iter().map(|&var| (var, None)), |run| run.clause_holds(&literals, &binder.vars)) {
            Ok(always) => Ok(always == universal),
            Err(EvalError::Undecided) if self.oracle.is_some() => {
                let closed = self.close(formula)?;
                let oracle = self.oracle.as_mut().filter(|_| !self.store.has_delayed(closed));
                let verdict = oracle.and_then(|oracle| oracle.decide(self.store, self.model, closed, self.budget));
                self.budget.spend(0)?;
                verdict.ok_or(EvalError::Undecided)
            }
            Err(error) => Err(error),
        }
    }

    fn fails_on_a_witness(&mut self, vars: &[Term], clause: Term) -> Evaluated<bool> {
        let attempts = vars.iter().map(|&var| self.model.witnesses(var).len()).max().unwrap_or(0);
        for attempt in 0..attempts {
            let mut witness = |var: Term| match self.model.witnesses(var).get(attempt) {
                Some(&witness) => self.eval(witness),
                None => Ok(self.default_value(self.store.sort(var))),
            };
            let values: Evaluated<Terms> = vars.iter().map(|&var| witness(var)).collect();
            match values.and_then(|values| self.eval_under(vars, &values, clause)) {
                Ok(Term::FALSE) => return Ok(true),
                Err(EvalError::Exhausted) => return Err(EvalError::Exhausted),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Whether some literal is true, for all values of the `unassigned` variables.
    fn clause_holds(&mut self, literals: &[Term], unassigned: &[Term]) -> Evaluated<bool> {
        self.budget.spend(TICKS_PER_NODE)?;
        let mut open: Vec<OpenLiteral> = Vec::new();
        let mut failure = None;
        let mut literals = Terms::from_slice(literals);
        literals.sort_by_key(|&formula| self.store.has_quantifier(formula));
        for formula in literals {
            // A nested quantifier waits for the cheap literals that may be its guard.
            if self.store.has_quantifier(formula) {
                let vars = self.unassigned_in(formula, unassigned);
                if let Some(guard) = open.iter().find(|guard| vars.contains(&guard.needed)) {
                    open.push(OpenLiteral { formula, needed: guard.needed, unassigned: vars });
                    continue;
                }
            }
            match self.holds(formula) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(EvalError::Unassigned(needed)) if unassigned.contains(&needed) => {
                    open.push(OpenLiteral { formula, needed, unassigned: self.unassigned_in(formula, unassigned) });
                }
                Err(error @ (EvalError::Undecided | EvalError::Diverges)) => failure = Some(error),
                Err(error) => return Err(error),
            }
        }
        while let Some(part) = take_connected(&mut open) {
            match deep(|| self.part_holds(part, unassigned)) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(error @ (EvalError::Undecided | EvalError::Diverges)) => failure = Some(error),
                Err(error) => return Err(error),
            }
        }
        failure.map_or(Ok(false), Err)
    }

    fn unassigned_in(&mut self, formula: Term, unassigned: &[Term]) -> Terms {
        let mut vars = self.free_vars(formula);
        vars.retain(|var| unassigned.contains(var));
        vars
    }

    /// As `clause_holds`, for open literals that are connected by their variables.
    fn part_holds(&mut self, mut part: Vec<OpenLiteral>, unassigned: &[Term]) -> Evaluated<bool> {
        if let [only] = &part[..]
            && let conjuncts @ [_, _, ..] = &self.store.conjuncts(only.formula)[..]
        {
            return all_hold(conjuncts, |conjunct| {
                let literals = self.store.disjuncts(conjunct);
                self.clause_holds(&literals, unassigned)
            });
        }
        part.sort_by_key(|literal| (self.store.has_quantifier(literal.formula), literal.unassigned.len()));
        let literals: Terms = part.iter().map(|literal| literal.formula).collect();
        let complete =
            part.iter().find_map(|open| Some((open.needed, self.range(open.needed, &literals, unassigned)?)));
        let is_complete = complete.is_some();
        // One value of an infinite sort can still refute the clause.
        let sample = part[0].needed;
        let (var, values) = complete.unwrap_or_else(|| (sample, vec![self.default_value(self.store.sort(sample))]));
        let rest: Terms = unassigned.iter().copied().filter(|&other| other != var).collect();
        let holds = all_hold(&values, |value| {
            self.scoped([(var, Some(value))].into_iter(), |run| run.clause_holds(&literals, &rest))
        })?;
        if holds && !is_complete { Err(EvalError::Undecided) } else { Ok(holds) }
    }
}

/// The three-valued conjunction of `holds` over the cases.
fn all_hold(cases: &[Term], mut holds: impl FnMut(Term) -> Evaluated<bool>) -> Evaluated<bool> {
    let mut result = Ok(true);
    for &case in cases {
        match holds(case) {
            Ok(true) => {}
            Err(EvalError::Undecided) => result = Err(EvalError::Undecided),
            decided => return decided,
        }
    }
    result
}

/// Removes from `open` a maximal set of literals that are connected by unassigned variables.
fn take_connected(open: &mut Vec<OpenLiteral>) -> Option<Vec<OpenLiteral>> {
    let mut part: Vec<OpenLiteral> = open.drain(..open.len().min(1)).collect();
    let mut next = 0;
    while let Some(vars) = part.get(next).map(|literal| literal.unassigned.clone()) {
        part.extend(open.extract_if(.., |other| other.unassigned.iter().any(|var| vars.contains(var))));
        next += 1;
    }
    (!part.is_empty()).then_some(part)
}
