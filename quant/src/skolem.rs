//! Skolemisation of the existential quantifiers that no universal one encloses.
//!
//! Their variables become constants. Inner existentials are left to the engines, which skolemise
//! them when an instance needs it.

use tertium_terms::{Map, Op, Role, Store, Substitution, Symbol, Term, Terms, deep};

/// Replaces outer existential variables by constants with [`Role::Skolem`].
#[derive(Default)]
pub struct Skolemiser {
    cache: Map<(Term, bool), Term>,
    constants: Vec<Symbol>,
    /// The constants for variables whose quantifiers were taken off. Putting them in all at once
    /// keeps nested quantifiers from taking quadratic time.
    deferred: Substitution,
}

impl Skolemiser {
    /// A formula that implies the closed `formula`, and is satisfiable if `formula` is.
    pub fn skolemise(&mut self, store: &mut Store, formula: Term) -> Term {
        let opened = self.at_polarity(store, formula, true);
        if opened == formula {
            return formula;
        }
        let with_constant = |part: Term| Some((part, *self.deferred.get(&part)?));
        let needed: Substitution = store.subterms([opened]).into_iter().filter_map(with_constant).collect();
        store.substitute_map(opened, &needed)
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
                let vars = &store.arg_list(formula)[..count as usize];
                let constants: Terms = vars.iter().map(|&var| self.constant_for(store, var)).collect();
                // Two quantifiers may bind one variable, and only the first can leave it in place.
                let body = if vars.iter().any(|var| self.deferred.contains_key(var)) {
                    store.instance(formula, &constants)
                } else {
                    self.deferred.extend(vars.iter().copied().zip(constants));
                    store.arg(formula, count as usize)
                };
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

    #[test]
    fn quantifiers_that_share_a_variable_get_different_constants() {
        let mut store = Store::new();
        let (x, zero) = (store.fresh_var("x", Sort::INT), store.int(0));
        let (low, high) = (store.lt(x, zero), store.lt(zero, x));
        let (some_high, all_high) = (store.exists(&[x], high), store.forall(&[x], high));
        let body = store.and(&[low, some_high, all_high]);
        let (formula, mut skolemiser) = (store.exists(&[x], body), Skolemiser::default());
        let result = skolemiser.skolemise(&mut store, formula);
        let constants: Terms = skolemiser.into_constants().iter().map(|&symbol| store.apply(symbol, &[])).collect();
        let expected = [store.lt(constants[0], zero), store.lt(zero, constants[1]), all_high];
        assert_eq!(result, store.and(&expected));
    }
}
