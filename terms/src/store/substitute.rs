//! Substitution of terms for variables, without capture, and of sorts for sort variables.

use super::{Sort, SortKind, Store, Symbol, Term, Terms};
use crate::{Map, Op, deep};

/// A map from variables to terms of the same sort.
pub type Substitution = Map<Term, Term>;
/// A map from sort variables to sorts.
pub type SortSubstitution = Map<Sort, Sort>;

impl Store {
    /// Replaces the free occurrences of `vars` by `values`, all at once.
    pub fn substitute(&mut self, term: Term, vars: &[Term], values: &[Term]) -> Term {
        debug_assert_eq!(vars.len(), values.len());
        let mut cache = Substitution::with_capacity_and_hasher(vars.len() + 16, Default::default());
        cache.extend(vars.iter().copied().zip(values.iter().copied()));
        self.substitute_cached(term, vars, values, &mut cache)
    }

    /// Replaces the free occurrences of the variables that `substitution` maps.
    pub fn substitute_map(&mut self, term: Term, substitution: &Substitution) -> Term {
        let (vars, values): (Terms, Terms) = substitution.iter().map(|(&var, &value)| (var, value)).unzip();
        self.substitute(term, &vars, &values)
    }

    /// The body of a quantifier or lambda with `values` for its variables.
    pub fn instance(&mut self, binder: Term, values: &[Term]) -> Term {
        let parts = self.binder(binder).expect("only binders have instances");
        self.substitute(parts.body, &parts.vars, values)
    }

    /// Replaces subterms by others of the same sort. No variable of either may be bound in `term`.
    pub fn replace(&mut self, term: Term, replacements: &Map<Term, Term>) -> Term {
        self.rebuild(term, &mut replacements.clone(), &mut |_, sub| sub)
    }

    fn substitute_cached(&mut self, term: Term, vars: &[Term], values: &[Term], cache: &mut Substitution) -> Term {
        if !self.has_var(term) {
            return term;
        }
        if let Some(&done) = cache.get(&term) {
            return done;
        }
        let mut args = self.arg_list(term);
        let bound = &args[..self.op(term).bound_count().unwrap_or(0)];
        let clashes =
            |var: &Term| vars.contains(var) || values.iter().any(|&v| self.has_var(v) && self.occurs(*var, v));
        let clashing: Terms = bound.iter().copied().filter(clashes).collect();
        let result = if clashing.is_empty() {
            for arg in &mut args {
                *arg = deep(|| self.substitute_cached(*arg, vars, values, cache));
            }
            self.with_args(term, &args)
        } else {
            self.substitute_renaming(term, &clashing, vars, values)
        };
        cache.insert(term, result);
        result
    }

    /// Substitutes under a binder whose `clashing` variables shadow or would capture.
    fn substitute_renaming(&mut self, binder: Term, clashing: &[Term], vars: &[Term], values: &[Term]) -> Term {
        let free = self.free_vars(binder);
        let pairs = vars.iter().copied().zip(values.iter().copied());
        let mut inner: Substitution = pairs.filter(|(var, _)| free.contains(var)).collect();
        if inner.is_empty() {
            return binder;
        }
        for &var in clashing {
            inner.insert(var, self.copy_var(var));
        }
        let args: Terms = self.arg_list(binder).iter().map(|&arg| deep(|| self.substitute_map(arg, &inner))).collect();
        self.with_args(binder, &args)
    }

    /// Replaces sort variables in a sort.
    pub fn substitute_sort(&mut self, sort: Sort, bindings: &SortSubstitution) -> Sort {
        self.substitute_sort_cached(sort, bindings, &mut Map::default())
    }

    fn substitute_sort_cached(&mut self, sort: Sort, bindings: &SortSubstitution, cache: &mut Map<Sort, Sort>) -> Sort {
        if !self.is_polymorphic_sort(sort) {
            return sort;
        }
        if let Some(&done) = cache.get(&sort) {
            return done;
        }
        let kind = self.sort_kind(sort).clone();
        if let SortKind::Var(..) = kind {
            return bindings.get(&sort).copied().unwrap_or(sort);
        }
        let args: Vec<Sort> =
            kind.args().into_iter().map(|arg| deep(|| self.substitute_sort_cached(arg, bindings, cache))).collect();
        let result = self.sorts.intern(kind.with_args(&args));
        if self.datatype_of(result).is_some_and(|info| info.is_regular) {
            deep(|| self.expand_datatype(result));
        }
        cache.insert(sort, result);
        result
    }

    /// The parameters and body of a polymorphic function at the sorts of its instance `symbol`.
    pub fn function_instance(&mut self, symbol: Symbol, params: &[Term], body: Term) -> (Vec<Term>, Term) {
        let (bindings, mut cache) = (self.instance_bindings(symbol), Map::default());
        let params = params.iter().map(|&param| self.substitute_sorts(param, &bindings, &mut cache)).collect();
        (params, self.substitute_sorts(body, &bindings, &mut cache))
    }

    /// Replaces sort variables in a term. A variable whose sort changes becomes a new variable;
    /// `cache` records that, so terms that share variables must share it.
    pub fn substitute_sorts(&mut self, term: Term, bindings: &SortSubstitution, cache: &mut Map<Term, Term>) -> Term {
        if !self.is_polymorphic(term) {
            return term;
        }
        if let Some(&done) = cache.get(&term) {
            return done;
        }
        let mut args = self.arg_list(term);
        for arg in &mut args {
            *arg = deep(|| self.substitute_sorts(*arg, bindings, cache));
        }
        let sort = self.substitute_sort(self.sort(term), bindings);
        let result = match self.op(term) {
            Op::Var(_) if sort != self.sort(term) => self.fresh_var(&self.var_name(term).clone(), sort),
            op => {
                let op = self.op_at_sorts(op, sort, &args, bindings);
                self.make(op, &args)
            }
        };
        cache.insert(term, result);
        result
    }

    /// The instance of `op` that takes `args` and gives `result`.
    fn op_at_sorts(&mut self, op: Op, result: Sort, args: &[Term], bindings: &SortSubstitution) -> Op {
        match op {
            Op::Apply(symbol) => {
                let mut sort_args = self.symbol(symbol).sort_args.clone();
                for sort in &mut sort_args {
                    *sort = self.substitute_sort(*sort, bindings);
                }
                Op::Apply(self.instantiate(symbol, &sort_args))
            }
            Op::Construct(c) => Op::Construct(self.constructor_at(result, self.constructor(c).index)),
            Op::Select(c, field) => {
                Op::Select(self.constructor_at(self.sort(args[0]), self.constructor(c).index), field)
            }
            Op::Test(c) => Op::Test(self.constructor_at(self.sort(args[0]), self.constructor(c).index)),
            Op::ConstArray(_) => Op::ConstArray(result),
            Op::EmptySet(_) => Op::EmptySet(result),
            Op::Cardinality(sort, most) => Op::Cardinality(self.substitute_sort(sort, bindings), most),
            _ => op,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn substitution_avoids_capture_and_respects_shadowing() {
        let mut store = Store::new();
        let [x, y] = ["x", "y"].map(|name| store.fresh_var(name, Sort::INT));
        let below = store.lt(x, y);
        let formula = store.forall(&[y], below);
        let moved = store.substitute(formula, &[x], &[y]);
        assert_eq!(store.free_vars(moved)[..], [y]);
        assert_eq!(store.substitute(formula, &[y], &[x]), formula);
    }

    #[test]
    fn depth_is_no_limit() {
        let mut store = Store::new();
        let (x, one) = (store.fresh_var("x", Sort::INT), store.int(1));
        let tower = (0..100_000).fold(x, |below, _| store.add(&[below, one]));
        let ground = store.substitute(tower, &[x], &[one]);
        assert!(store.has_var(tower) && !store.has_var(ground));
    }
}
