//! Instantiation sets: the ground terms that a variable of an essentially uninterpreted formula
//! needs to range over (Ge and de Moura).

use tertium_terms::{Linear, Map, Op, Rational, Sort, Store, Term};

use crate::cegqi::{Stop, Valuation};
use crate::ematch::boundary_terms;

/// The ground terms of a problem, by where they occur.
#[derive(Default)]
pub struct GroundTerms {
    by_position: Map<(Op, usize), Vec<Term>>,
    /// The oldest term with each value.
    by_value: Map<Term, Term>,
}

impl GroundTerms {
    /// The subterms of quantifier-free `formulas`.
    pub fn new(store: &mut Store, valuation: &mut Valuation<'_>, formulas: &[Term]) -> Result<Self, Stop> {
        let mut result = Self::default();
        let mut terms = store.subterms(formulas.iter().copied());
        terms.sort_unstable();
        for term in terms {
            if store.sort(term) != Sort::BOOL {
                result.by_value.entry(valuation.value(store, term)?).or_insert(term);
            }
            if is_indexed(store.op(term)) {
                for (position, &arg) in store.args(term).iter().enumerate() {
                    result.by_position.entry((store.op(term), position)).or_default().push(arg);
                }
            }
        }
        Ok(result)
    }

    /// A term that has this value in the model, and that means something in every model.
    pub fn naming(&self, store: &mut Store, value: Term) -> Option<Term> {
        if let Some(&term) = self.by_value.get(&value) {
            return Some(term);
        }
        let parts = store.subterms([value]);
        let elements = parts.into_iter().filter(|&part| matches!(store.op(part), Op::Element(..) | Op::BackRef(..)));
        let names = elements.map(|element| Some((element, *self.by_value.get(&element)?))).collect::<Option<_>>()?;
        Some(store.replace(value, &names))
    }

    /// The instantiation set of `var` in `body`: one term for each value, with that value.
    pub fn instantiation_set(
        &self,
        store: &mut Store,
        valuation: &mut Valuation<'_>,
        body: Term,
        var: Term,
    ) -> Result<Vec<(Term, Term)>, Stop> {
        let mut terms = boundary_terms(store, body, var);
        for call in store.subterms_where([body], |term| store.has_var(term)) {
            for (position, arg) in store.arg_list(call).into_iter().enumerate() {
                let Some(arguments) = self.by_position.get(&(store.op(call), position)) else { continue };
                let arguments = arguments.iter().copied().filter(|&argument| store.sort(argument) == store.sort(var));
                let arguments: Vec<Term> = arguments.collect();
                if arg == var {
                    terms.extend(arguments);
                } else if let Some(offset) = offset(store, arg, var) {
                    terms.extend(arguments.into_iter().map(|argument| store.sub(argument, offset)));
                }
            }
        }
        terms.sort_unstable();
        let mut set: Vec<(Term, Term)> = Vec::new();
        for term in terms {
            set.push((valuation.value(store, term)?, term));
        }
        set.sort_by_key(|&(value, _)| value);
        set.dedup_by_key(|&mut (value, _)| value);
        Ok(set)
    }
}

fn is_indexed(head: Op) -> bool {
    matches!(head, Op::Apply(_) | Op::Read | Op::Write | Op::Member)
}

/// The ground `t` such that `term` is `var + t`.
fn offset(store: &mut Store, term: Term, var: Term) -> Option<Term> {
    if store.op(term) != Op::Add || store.sort(term) != store.sort(var) {
        return None;
    }
    let mut sum = Linear::of(store, term);
    let is_offset = sum.remove(var) == Some(Rational::ONE) && sum.terms.iter().all(|(rest, _)| !store.has_var(*rest));
    is_offset.then(|| sum.to_term(store, store.sort(term)))
}
