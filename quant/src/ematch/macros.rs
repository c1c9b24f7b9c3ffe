//! Macros: axioms `forall xs. f(xs) = t` where `t` does not depend on `f`.
//!
//! Replacing every call of `f` by `t` and dropping the axiom keeps satisfiability, and a model of
//! the result becomes one of the input when `f` is interpreted as `t`.

use tertium_terms::{Budget, Definition, Exhausted, Map, Op, Rewriter, Sort, Store, Term};

use super::eliminate::solve_for;
use super::normal::{Clause, as_universal, normalize};

/// The cost of splitting an assertion into clauses, for each of its subterms.
const TICKS_PER_EXAMINED_SUBTERM: u64 = 100;
/// The cost of rebuilding one subterm.
const TICKS_PER_SUBTERM: u64 = 15;

/// Assertions from which macros have been removed.
#[derive(Clone, Debug)]
pub struct Expansion {
    /// The assertions that remain.
    pub assertions: Vec<Term>,
    /// The macros. A body calls only functions that remain or that are defined later in the list.
    pub macros: Vec<Definition>,
    /// The assertions before this one state no macro.
    examined: usize,
}

impl Expansion {
    /// Starts with no macro expanded.
    pub fn new(store: &mut Store, assertions: &[Term]) -> Self {
        let assertions = assertions.iter().flat_map(|&assertion| store.conjuncts(assertion)).collect();
        Self { assertions, macros: Vec::new(), examined: 0 }
    }

    /// Expands macros until none is left. It can be called again when the budget ran out.
    pub fn run(&mut self, store: &mut Store, rewriter: &mut Rewriter, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some(&assertion) = self.assertions.get(self.examined) {
            budget.spend(0)?;
            budget.charge(TICKS_PER_EXAMINED_SUBTERM * store.subterms([assertion]).len() as u64);
            let clauses = as_universal(store, assertion)
                .map(|clause| normalize(store, rewriter, Clause { hints: Vec::new(), ..clause }));
            let mut clauses = clauses.unwrap_or_default();
            let found = (0..clauses.len()).find_map(|position| Some((position, as_macro(store, &clauses[position])?)));
            let Some((position, definition)) = found else {
                self.examined += 1;
                continue;
            };
            clauses.remove(position);
            self.assertions.remove(self.examined);
            self.assertions.extend(clauses.iter().map(|clause| clause.to_formula(store)));
            budget.charge(TICKS_PER_SUBTERM * self.expand(store, &definition));
            self.macros.push(definition);
        }
        for assertion in &mut self.assertions {
            *assertion = rewriter.rewrite_charging(store, *assertion, budget);
        }
        Ok(())
    }

    /// Replaces the calls of a macro, and returns the number of subterms visited.
    fn expand(&mut self, store: &mut Store, definition: &Definition) -> u64 {
        let head = Op::Apply(definition.symbol);
        let mut cache = Map::default();
        for assertion in &mut self.assertions {
            *assertion = store.rebuild(*assertion, &mut cache, &mut |store, term| {
                if store.op(term) == head { definition.unfold(store, &store.arg_list(term)) } else { term }
            });
        }
        cache.len() as u64
    }
}

/// The definition that a clause states, if it is a macro.
fn as_macro(store: &mut Store, clause: &Clause) -> Option<Definition> {
    let &[literal] = &clause.literals[..] else { return None };
    let defines = |store: &Store, call: Term, body: Term| {
        let Op::Apply(symbol) = store.op(call) else { return false };
        let args = store.args(call);
        !args.is_empty()
            && args.len() == clause.vars.len()
            && clause.vars.iter().all(|var| args.contains(var))
            && !store.symbols_in([body]).contains(&symbol)
    };
    let (atom, positive) = store.strip_not(literal);
    let (call, body) = match store.op(atom) {
        Op::Apply(_) if defines(store, atom, Term::TRUE) => (atom, Term::from_bool(positive)),
        Op::Eq if positive => solve_for(store, atom, defines)?,
        Op::Eq if store.sort(store.arg(atom, 0)) == Sort::BOOL => {
            let (call, body) = solve_for(store, atom, defines)?;
            (call, store.not(body))
        }
        _ => return None,
    };
    let Op::Apply(symbol) = store.op(call) else { return None };
    Some(Definition { symbol, params: store.args(call).to_vec(), body, trusted: true })
}
