//! Walks over terms as graphs: each shared subterm is visited once, and depth is no limit.

use super::{Store, Symbol, Term, Terms};
use crate::{Map, Op, Set, deep};

impl Store {
    /// All distinct subterms of the roots, each after its arguments.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms_where(roots, |_| true)
    }

    /// As [`subterms`](Self::subterms), leaving out the terms that `keep` refuses and all that is
    /// only below them.
    pub fn subterms_where(
        &self,
        roots: impl IntoIterator<Item = Term>,
        mut keep: impl FnMut(Term) -> bool,
    ) -> Vec<Term> {
        let mut seen = Set::default();
        let mut order = Vec::new();
        let mut stack: Vec<(Term, usize)> = Vec::new();
        for root in roots {
            if seen.insert(root) && keep(root) {
                stack.push((root, 0));
            }
            while let Some((term, next)) = stack.pop() {
                let Some(&arg) = self.args(term).get(next) else {
                    order.push(term);
                    continue;
                };
                stack.push((term, next + 1));
                if seen.insert(arg) && keep(arg) {
                    stack.push((arg, 0));
                }
            }
        }
        order
    }

    /// Whether `part` is a subterm of `term`.
    pub fn occurs(&self, part: Term, term: Term) -> bool {
        // A term is younger than its subterms.
        part == term || (part < term && self.subterms_where([term], |sub| sub >= part).contains(&part))
    }

    /// The distinct symbols applied in the roots.
    pub fn symbols_in(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Symbol> {
        let mut seen = Set::default();
        let head = |term| if let Op::Apply(symbol) = self.op(term) { Some(symbol) } else { None };
        self.subterms(roots).into_iter().filter_map(head).filter(|&symbol| seen.insert(symbol)).collect()
    }

    /// The variables that are free in a term, oldest first.
    pub fn free_vars(&self, term: Term) -> Terms {
        if !self.has_var(term) {
            return Terms::new();
        }
        let open = self.subterms_where([term], |sub| self.has_var(sub));
        if open.iter().all(|&sub| self.op(sub).bound_count().is_none()) {
            let mut vars: Terms = open.into_iter().filter(|&sub| self.is_var(sub)).collect();
            vars.sort_unstable();
            return vars;
        }
        let mut free: Map<Term, Terms> = Map::default();
        for sub in open {
            let mut vars: Terms = self.args(sub).iter().filter_map(|arg| free.get(arg)).flatten().copied().collect();
            vars.extend(self.is_var(sub).then_some(sub));
            vars.sort_unstable();
            vars.dedup();
            let bound = &self.args(sub)[..self.op(sub).bound_count().unwrap_or(0)];
            vars.retain(|var| !bound.contains(var));
            free.insert(sub, vars);
        }
        free.remove(&term).unwrap_or_default()
    }

    /// Rebuilds a term from the leaves up. `step` gets each distinct subterm with its arguments
    /// already rebuilt, and must keep its sort. Terms in `cache` map to their entry and are not
    /// entered. Binders get no special care.
    pub fn rebuild(
        &mut self,
        term: Term,
        cache: &mut Map<Term, Term>,
        step: &mut impl FnMut(&mut Store, Term) -> Term,
    ) -> Term {
        if let Some(&done) = cache.get(&term) {
            return done;
        }
        let mut args = self.arg_list(term);
        for arg in &mut args {
            *arg = deep(|| self.rebuild(*arg, cache, step));
        }
        let rebuilt = self.with_args(term, &args);
        let result = step(self, rebuilt);
        cache.insert(term, result);
        result
    }

    /// The conjuncts of a formula, looking through nested `and` and negated `or`.
    pub fn conjuncts(&mut self, formula: Term) -> Vec<Term> {
        self.flatten(formula, Op::And, Op::Or)
    }

    /// The disjuncts of a formula, looking through nested `or` and negated `and`.
    pub fn disjuncts(&mut self, formula: Term) -> Vec<Term> {
        self.flatten(formula, Op::Or, Op::And)
    }

    fn flatten(&mut self, formula: Term, junction: Op, dual: Op) -> Vec<Term> {
        let mut seen = Set::default();
        let mut parts = Vec::new();
        let mut stack = vec![(formula, true)];
        while let Some((term, positive)) = stack.pop() {
            let op = self.op(term);
            if !seen.insert((term, positive)) {
                continue;
            } else if op == Op::Not {
                stack.push((self.arg(term, 0), !positive));
            } else if op == if positive { junction } else { dual } {
                stack.extend(self.args(term).iter().rev().map(|&arg| (arg, positive)));
            } else {
                parts.push(self.signed(term, positive));
            }
        }
        parts
    }
}
