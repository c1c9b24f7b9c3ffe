//! Skolem functions for the existential quantifiers under universal ones.

use tertium_terms::{Budget, Map, Op, Role, Sort, Store, TICKS_PER_MILLISECOND, Term, Terms, deep};

const TICKS_PER_NODE: u64 = 30;
/// The work on one formula, which is quadratic in the nesting of its quantifiers.
const MOST_TICKS: u64 = 10 * TICKS_PER_MILLISECOND;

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
    /// new functions. The outermost quantifier is always treated; inner ones stay if the work is too much.
    pub fn skolemise(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Term {
        let (atom, positive) = store.strip_not(formula);
        let replaced = budget.overdraw(MOST_TICKS, |budget| self.replace(store, atom, positive, budget));
        store.signed(replaced, positive)
    }

    fn at_polarity(&mut self, store: &mut Store, formula: Term, positive: bool, budget: &mut Budget) -> Term {
        if !store.has_quantifier(formula) || budget.is_exhausted() {
            return formula;
        }
        if let Some(&done) = self.done.get(&(formula, positive)) {
            return done;
        }
        let result = deep(|| self.replace(store, formula, positive, budget));
        self.done.insert((formula, positive), result);
        result
    }

    fn replace(&mut self, store: &mut Store, formula: Term, positive: bool, budget: &mut Budget) -> Term {
        let op = store.op(formula);
        let mut args = store.arg_list(formula);
        match (op, positive) {
            (Op::Exists(count), true) | (Op::Forall(count), false) => {
                let size = store.subterms_where([formula], |term| store.has_var(term)).len();
                budget.charge(TICKS_PER_NODE * size as u64);
                let free = store.free_vars(formula);
                let terms: Terms = args[..count as usize].iter().map(|&var| self.witness(store, var, &free)).collect();
                let body = store.instance(formula, &terms);
                self.at_polarity(store, body, positive, budget)
            }
            _ => {
                let monotonic = match op {
                    Op::Not | Op::And | Op::Or => 0..args.len(),
                    Op::Ite => 1..args.len(),
                    Op::Forall(count) | Op::Exists(count) => count as usize..count as usize + 1,
                    _ => 0..0,
                };
                for arg in &mut args[monotonic] {
                    *arg = self.at_polarity(store, *arg, positive != (op == Op::Not), budget);
                }
                store.with_args(formula, &args)
            }
        }
    }

    fn witness(&mut self, store: &mut Store, var: Term, free: &[Term]) -> Term {
        let params: Vec<Sort> = free.iter().map(|&outer| store.sort(outer)).collect();
        let symbol = store.declare(&store.var_name(var).clone(), &params, store.sort(var), Role::Internal);
        let term = store.apply(symbol, free);
        self.witnesses.push((var, term));
        term
    }
}
