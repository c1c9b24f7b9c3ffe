//! Finds the equalities that hold in every case of an asserted disjunction.
//!
//! From `(a = b and b = d) or (a = c and c = d)` follows `a = d`. The search cannot learn that, as no
//! atom says it, and would go through all the paths of a chain of such diamonds.

use std::rc::Rc;

use tertium_terms::{Budget, Map, Op, Rewriter, Sort, Store, Term, deep};

/// The equalities handled for each conjunct, and besides, before the analysis gives up.
const FUEL_PER_CONJUNCT: usize = 40;
const SPARE_FUEL: usize = 4000;
const TICKS_PER_FUEL: u64 = 4;

/// Equalities in solved form: each term with the leader of its class, leaders included.
type Classes = Rc<Vec<(Term, Term)>>;

struct Analysis<'a> {
    store: &'a Store,
    known: Map<(Term, bool), Classes>,
    nothing: Classes,
    fuel: usize,
}

pub(super) fn common_equalities(store: &mut Store, conjuncts: &[Term], budget: &mut Budget) -> Vec<Term> {
    let fuel = SPARE_FUEL + FUEL_PER_CONJUNCT * conjuncts.len();
    let mut analysis = Analysis { store, known: Map::default(), nothing: Classes::default(), fuel };
    let mut pairs = Vec::new();
    for &conjunct in conjuncts {
        if matches!(store.op(store.strip_not(conjunct).0), Op::And | Op::Or | Op::Ite) {
            pairs.extend(analysis.implied(conjunct, true).iter().filter(|(term, leader)| term != leader));
        }
    }
    budget.charge(TICKS_PER_FUEL * (fuel - analysis.fuel) as u64);
    pairs.into_iter().map(|(term, leader)| Rewriter::step(store, Op::Eq, &[term, leader])).collect()
}

impl Analysis<'_> {
    /// Equalities that follow from the formula having this value.
    fn implied(&mut self, formula: Term, value: bool) -> Classes {
        let (formula, positive) = self.store.strip_not(formula);
        let value = value == positive;
        if let Some(classes) = self.known.get(&(formula, value)) {
            return classes.clone();
        }
        let classes = match (self.store.op(formula), self.store.args(formula)) {
            _ if self.fuel == 0 => return self.nothing.clone(),
            (Op::Eq, &[left, right]) if value && self.store.sort(left) != Sort::BOOL => {
                Rc::new(vec![(left, left), (right, left)])
            }
            (op @ (Op::And | Op::Or), args) if (op == Op::And) == value => deep(|| self.in_any(args, value)),
            (Op::And | Op::Or, cases) | (Op::Ite, [_, cases @ ..]) => deep(|| self.in_all(cases, value)),
            _ => return self.nothing.clone(),
        };
        self.fuel = self.fuel.saturating_sub(1 + classes.len());
        self.known.insert((formula, value), classes.clone());
        classes
    }

    /// The closure of what the formulas imply together.
    fn in_any(&mut self, formulas: &[Term], value: bool) -> Classes {
        let mut links: Map<Term, Term> = Map::default();
        let leader =
            |links: &Map<Term, Term>, term: Term| std::iter::successors(Some(term), |at| links.get(at).copied()).last();
        let mut terms = Vec::new();
        for &formula in formulas {
            for &(left, right) in self.implied(formula, value).iter().take(self.fuel) {
                terms.extend([left, right]);
                if let Some((left, right)) = leader(&links, left).zip(leader(&links, right)).filter(|(a, b)| a != b) {
                    links.insert(left.max(right), left.min(right));
                }
                self.fuel = self.fuel.saturating_sub(1);
            }
        }
        terms.sort_unstable();
        terms.dedup();
        Rc::new(terms.into_iter().filter_map(|term| Some((term, leader(&links, term)?))).collect())
    }

    /// What each of the cases implies.
    fn in_all(&mut self, cases: &[Term], value: bool) -> Classes {
        let Some((&first, others)) = cases.split_first() else { return self.nothing.clone() };
        let mut common = self.implied(first, value);
        for &case in others {
            if common.iter().all(|(term, leader)| term == leader) {
                return self.nothing.clone();
            }
            let theirs: Map<Term, Term> = self.implied(case, value).iter().copied().collect();
            self.fuel = self.fuel.saturating_sub(theirs.len());
            let mut leaders: Map<(Term, Term), Term> = Map::default();
            let refine = |&(term, ours): &(Term, Term)| {
                Some((term, *leaders.entry((ours, *theirs.get(&term)?)).or_insert(term)))
            };
            common = Rc::new(common.iter().filter_map(refine).collect());
        }
        common
    }
}
