//! Removal of predicates whose meaning can be chosen afterwards.
//!
//! - A predicate with a definition `forall xs. p(xs) <=> body` keeps only the directions that its
//!   other occurrences need, and means `body` in the model.
//! - A predicate with one sign in all clauses is constant, and its clauses go.
//!
//! A body mentions its predicates with both signs, so it never mentions one that was removed
//! before it, and the meanings are not cyclic.

use tertium_terms::{Budget, Exhausted, Interpretation, Map, Op, Set, Sort, Store, Symbol, Table, Term, Terms};

use crate::finite::polarity::{Polarity, polarities};

const TICKS_PER_NODE: u64 = 10;

/// Removed predicates with their meanings. Of two for one predicate, the first counts.
pub type Meanings = Vec<(Symbol, Interpretation)>;

/// The parts of `forall params. head <=> body`.
struct Equivalence {
    predicate: Symbol,
    head: Term,
    body: Term,
}

/// How many formulas need each predicate to be true, and to be false.
#[derive(Default)]
struct Needs(Map<Symbol, [usize; 2]>);

impl Needs {
    fn update(&mut self, uses: &Map<Symbol, Polarity>, change: impl Fn(usize) -> usize) {
        for (&predicate, polarity) in uses {
            let counts = self.0.entry(predicate).or_default();
            for sign in [false, true].into_iter().filter(|&sign| polarity.has(sign)) {
                counts[usize::from(sign)] = change(counts[usize::from(sign)]);
            }
        }
    }
}

/// Drops or halves the definitions among the formulas.
pub fn weaken_definitions(
    store: &mut Store,
    formulas: &mut [Term],
    meanings: &mut Meanings,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut candidates: Vec<(usize, Equivalence)> = Vec::new();
    for (position, &formula) in formulas.iter().enumerate() {
        candidates.extend(equivalences(store, formula).into_iter().map(|equivalence| (position, equivalence)));
    }
    if candidates.is_empty() {
        return Ok(());
    }
    let mut uses = formulas.iter().map(|&formula| uses_of(store, formula, budget)).collect::<Result<Vec<_>, _>>()?;
    let mut needs = Needs::default();
    uses.iter().for_each(|used| needs.update(used, |count| count + 1));
    // The definition itself counts once for each sign.
    let elsewhere = |needs: &Needs, predicate| needs.0[&predicate].map(|count| count > 1);
    while let Some(next) =
        candidates.iter().position(|(_, candidate)| elsewhere(&needs, candidate.predicate) != [true; 2])
    {
        budget.spend(candidates.len() as u64)?;
        let (position, Equivalence { predicate, head, body }) = candidates.remove(next);
        candidates.retain(|(other, candidate)| *other != position && candidate.predicate != predicate);
        let kept = match elsewhere(&needs, predicate) {
            [true, _] => store.implies(body, head),
            [_, true] => store.implies(head, body),
            _ => Term::TRUE,
        };
        let params = store.arg_list(head);
        formulas[position] = store.forall(&params, kept);
        needs.update(&uses[position], |count| count - 1);
        uses[position] = uses_of(store, formulas[position], budget)?;
        needs.update(&uses[position], |count| count + 1);
        meanings.push((predicate, Interpretation::Function { params: params.to_vec(), body }));
    }
    Ok(())
}

/// The ways to read a closed formula as a definition that is not recursive.
fn equivalences(store: &mut Store, formula: Term) -> Vec<Equivalence> {
    let (mut vars, mut inner) = (Set::default(), formula);
    while let Op::Forall(count) = store.op(inner) {
        vars.extend(store.args(inner)[..count as usize].iter().copied());
        inner = store.arg(inner, count as usize);
    }
    let (equation, positive) = store.strip_not(inner);
    let (Op::Eq, &[left, right]) = (store.op(equation), store.args(equation)) else { return Vec::new() };
    let mut found = Vec::new();
    for (side, other) in [(left, right), (right, left)] {
        let (head, is_plain) = store.strip_not(side);
        let (Op::Apply(predicate), Sort::BOOL) = (store.op(head), store.sort(head)) else { continue };
        let params: Set<Term> = store.args(head).iter().copied().collect();
        if params == vars && params.len() == store.args(head).len() && !store.symbols_in([other]).contains(&predicate) {
            found.push(Equivalence { predicate, head, body: store.signed(other, positive == is_plain) });
        }
    }
    found
}

fn uses_of(store: &Store, formula: Term, budget: &mut Budget) -> Result<Map<Symbol, Polarity>, Exhausted> {
    let subterms = polarities(store, &[formula]);
    budget.spend(TICKS_PER_NODE * subterms.len() as u64)?;
    let mut uses: Map<Symbol, Polarity> = Map::default();
    for (term, polarity) in subterms {
        if let (Op::Apply(predicate), Sort::BOOL) = (store.op(term), store.sort(term)) {
            *uses.entry(predicate).or_default() |= polarity;
        }
    }
    Ok(uses)
}

/// Drops the clauses that a predicate with a single sign satisfies, until there is none.
pub fn remove_pure(store: &Store, clauses: &mut Vec<Terms>, meanings: &mut Meanings) {
    let signed_predicate = |&literal: &Term| {
        let (atom, positive) = store.strip_not(literal);
        if let Op::Apply(predicate) = store.op(atom) { Some((predicate, positive)) } else { None }
    };
    let mut occurrences: Map<(Symbol, bool), Vec<usize>> = Map::default();
    for (position, clause) in clauses.iter().enumerate() {
        clause.iter().filter_map(signed_predicate).for_each(|key| occurrences.entry(key).or_default().push(position));
    }
    let mut live: Map<(Symbol, bool), usize> = occurrences.iter().map(|(&key, list)| (key, list.len())).collect();
    let mut pure: Vec<_> =
        live.keys().copied().filter(|&(symbol, sign)| !live.contains_key(&(symbol, !sign))).collect();
    let mut is_kept = vec![true; clauses.len()];
    while let Some((predicate, sign)) = pure.pop() {
        if live.get(&(predicate, sign)).is_none_or(|&count| count == 0) {
            continue;
        }
        let value = Term::from_bool(sign);
        let is_constant = store.symbol(predicate).params.is_empty();
        let meaning =
            if is_constant { Interpretation::Value(value) } else { Interpretation::Table(Table::constant(value)) };
        meanings.push((predicate, meaning));
        for &position in &occurrences[&(predicate, sign)] {
            if std::mem::take(&mut is_kept[position]) {
                for (other, other_sign) in clauses[position].iter().filter_map(signed_predicate) {
                    let count = live.entry((other, other_sign)).or_default();
                    *count -= 1;
                    pure.extend((*count == 0).then_some((other, !other_sign)));
                }
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    clauses.retain(|_| is_kept.next() == Some(true));
}
