//! Skolemisation of the existential quantifiers that no universal one encloses.
//!
//! Their variables become constants. Inner existentials are left to the engines, which skolemise
//! them when an instance needs it.

use tertium_terms::{Map, Op, Role, Store, Symbol, Term, Terms, deep};

/// Replaces outer existential variables by constants with [`Role::Skolem`].
#[derive(Default)]
pub struct Skolemiser {
    cache: Map<(Term, bool), Term>,
    constants: Vec<Symbol>,
}

impl Skolemiser {
    /// A formula that implies `formula`, and is satisfiable if `formula` is.
    pub fn skolemise(&mut self, store: &mut Store, formula: Term) -> Term {
        self.at_polarity(store, formula, true)
    }

    /// The constants made so far, in the order of their variables.
    pub fn into_constants(self) -> Vec<Symbol> {
        self.constants
    }

    fn at_polarity(&mut self, store: &mut Store, formula: Term, positive: bool) -> Term {
        if !store.has_quantifier(formula) {
            return formula;
        }
        if let Some(&done) = self.cache.get(&(formula, positive)) {
            return done;
        }
        let result = match (store.op(formula), positive) {
            (Op::Exists(count), true) | (Op::Forall(count), false) => {
                let vars = store.arg_list(formula);
                let constants: Terms =
                    vars[..count as usize].iter().map(|&var| self.constant_for(store, var)).collect();
                let body = store.instance(formula, &constants);
                deep(|| self.at_polarity(store, body, positive))
            }
            (op @ (Op::Not | Op::And | Op::Or | Op::Ite), _) => {
                let mut args = store.arg_list(formula);
                // The condition of an if-then-else has both polarities.
                for arg in &mut args[usize::from(op == Op::Ite)..] {
                    *arg = deep(|| self.at_polarity(store, *arg, positive != (op == Op::Not)));
                }
                store.with_args(formula, &args)
            }
            _ => formula,
        };
        self.cache.insert((formula, positive), result);
        result
    }

    fn constant_for(&mut self, store: &mut Store, var: Term) -> Term {
        let symbol = store.declare(&store.var_name(var).clone(), &[], store.sort(var), Role::Skolem(var));
        self.constants.push(symbol);
        store.apply(symbol, &[])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tertium_terms::Sort;

    #[test]
    fn only_existentials_of_one_polarity_are_replaced() {
        let mut store = Store::new();
        let (x, zero) = (store.fresh_var("x", Sort::INT), store.int(0));
        let (body, flag) = (store.le(x, zero), store.fresh_constant("p", Sort::BOOL));
        let all = store.forall(&[x], body);
        let (refuted, both_ways) = (store.not(all), store.eq(all, flag));
        let mut skolemiser = Skolemiser::default();
        let results = [all, both_ways, refuted].map(|formula| skolemiser.skolemise(&mut store, formula));
        assert_eq!(results[..2], [all, both_ways]);
        assert!(!store.has_quantifier(results[2]));
        assert_eq!(skolemiser.into_constants().len(), 1);
    }
}
