//! Skolemisation inside definitions: an existential quantifier in a predicate that is used with one
//! polarity becomes a function of its free variables.
//!
//! The predicate can then be run, as narrowing and induction need. With any witnesses it errs only
//! in the harmless direction, and with the right ones it is unchanged, so the pass is exact.

use tertium_terms::{Budget, Map, Problem, Reason, Role, Sort, Store, Term, Terms, deep};

use super::polarity::{Polarity, polarities};
use crate::core::Encoding;

pub(super) fn encode(store: &mut Store, problem: &Problem, _: &mut Budget) -> Result<Option<Encoding>, Reason> {
    // A definition that is not trusted must keep its meaning for the admissibility check.
    let definitions = &problem.definitions;
    if definitions.iter().any(|known| !known.trusted)
        || !definitions.iter().any(|known| store.has_quantifier(known.body))
    {
        return Ok(None);
    }
    let polarities = polarities(store, &problem.assertions, definitions);
    let mut skolemiser = Skolemiser { store, polarities, cache: Map::default(), witnesses: Vec::new() };
    let mut output = problem.clone();
    output.definitions.iter_mut().for_each(|definition| definition.body = skolemiser.term(definition.body));
    let witnesses = skolemiser.witnesses;
    if witnesses.is_empty() {
        return Ok(None);
    }
    Ok(Some(Encoding::exact(output).decoded_by(move |_, model, _| {
        witnesses.iter().for_each(|&(var, witness)| model.add_witness(var, witness));
        Ok(())
    })))
}

struct Skolemiser<'a> {
    store: &'a mut Store,
    polarities: Map<Term, Polarity>,
    cache: Map<Term, Term>,
    /// Each variable that was removed, and what stands for it.
    witnesses: Vec<(Term, Term)>,
}

impl Skolemiser<'_> {
    fn term(&mut self, term: Term) -> Term {
        if !self.store.has_quantifier(term) {
            return term;
        }
        if let Some(&done) = self.cache.get(&term) {
            return done;
        }
        let args: Terms = self.store.arg_list(term).iter().map(|&arg| deep(|| self.term(arg))).collect();
        let (op, mut result) = (self.store.op(term), self.store.with_args(term, &args));
        if let Some(count) = op.bound_count()
            && self.polarities.get(&term).is_some_and(|polarity| !polarity.is_universal(op))
        {
            let free = self.store.free_vars(term);
            let values: Terms = args[..count].iter().map(|&var| self.witness(var, &free)).collect();
            result = self.store.instance(result, &values);
        }
        self.cache.insert(term, result);
        result
    }

    fn witness(&mut self, var: Term, free: &[Term]) -> Term {
        let params: Vec<Sort> = free.iter().map(|&outer| self.store.sort(outer)).collect();
        let name = format!("{}_witness", self.store.var_name(var));
        let symbol = self.store.declare(&name, &params, self.store.sort(var), Role::Internal);
        let witness = self.store.apply(symbol, free);
        self.witnesses.push((var, witness));
        witness
    }
}
