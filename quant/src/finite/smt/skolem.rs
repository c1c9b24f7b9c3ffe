//! Skolem functions for the existential quantifiers under universal ones.

use tertium_terms::{Budget, Map, Op, Role, Sort, Store, Term, Terms, deep};

const TICKS_PER_NODE: u64 = 15;

/// Replaces existential variables by functions of the free variables of their quantifier.
/// A quantifier with both polarities stays as it is.
#[derive(Default)]
pub struct SkolemFunctions {
    done: Map<(Term, bool), Term>,
    /// Each replaced variable with its term.
    pub witnesses: Vec<(Term, Term)>,
}

impl SkolemFunctions {
    /// A formula that implies `formula`, and is equivalent to it under a suitable choice of the
    /// new functions.
    pub fn skolemise(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Term {
        self.at_polarity(store, formula, true, budget)
    }

    fn at_polarity(&mut self, store: &mut Store, formula: Term, positive: bool, budget: &mut Budget) -> Term {
        if !store.has_quantifier(formula) || budget.stop_reason().is_some() {
            return formula;
        }
        if let Some(&done) = self.done.get(&(formula, positive)) {
            return done;
        }
        let op = store.op(formula);
        let mut args = store.arg_list(formula);
        let result = match (op, positive) {
            (Op::Exists(count), true) | (Op::Forall(count), false) => {
                let size = store.subterms_where([formula], |term| store.has_var(term)).len();
                // A stopped search leaves the rest as it is; the ticks may be overrun.
                let _ = budget.spend(TICKS_PER_NODE * size as u64);
                let free = store.free_vars(formula);
                let terms: Terms = args[..count as usize].iter().map(|&var| self.witness(store, var, &free)).collect();
                let body = store.instance(formula, &terms);
                deep(|| self.at_polarity(store, body, positive, budget))
            }
            _ => {
                let monotonic = match op {
                    Op::Not | Op::And | Op::Or => 0..args.len(),
                    Op::Ite => 1..args.len(),
                    Op::Forall(count) | Op::Exists(count) => count as usize..count as usize + 1,
                    _ => 0..0,
                };
                for arg in &mut args[monotonic] {
                    *arg = deep(|| self.at_polarity(store, *arg, positive != (op == Op::Not), budget));
                }
                store.with_args(formula, &args)
            }
        };
        self.done.insert((formula, positive), result);
        result
    }

    fn witness(&mut self, store: &mut Store, var: Term, free: &[Term]) -> Term {
        let params: Vec<Sort> = free.iter().map(|&outer| store.sort(outer)).collect();
        let symbol = store.declare(&store.var_name(var).clone(), &params, store.sort(var), Role::Internal);
        let term = store.apply(symbol, free);
        self.witnesses.push((var, term));
        term
    }
}
