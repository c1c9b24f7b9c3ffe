//! The order in which sizes are tried, so that every combination comes up in the end.
//!
//! Each group of sorts has one bound, and the sum of the bounds grows by one whenever the search
//! refutes it. Monotonic sorts may form one group: a model of theirs can always be filled up, so
//! nothing is gained by trying different sizes for them. Integer ranges with ends that are not
//! literals are bounded together with that group.

use tertium_terms::{Budget, Linear, Map, Op, Rewriter, Set, Sort, Store, Term, Terms};

use crate::finite::Fairness;
use crate::finite::polarity::polarities;

/// Ranges are bounded by powers of two, up to this exponent; past it they are not bounded.
const MAX_RANGE_EXPONENT: u32 = 32;
const TICKS_PER_TERM: u64 = 5;

pub struct Bounds {
    /// The first group is the shared one, and may be empty.
    groups: Vec<Vec<Sort>>,
    /// The lengths of the integer ranges.
    lengths: Vec<Term>,
    /// By how much the sum of the bounds may exceed the number of groups.
    pub slack: u32,
    formula: Option<Term>,
}

impl Bounds {
    /// Bounds for the sorts over which the formulas quantify.
    pub fn new(store: &Store, formulas: &[Term], fairness: Fairness) -> Self {
        let vars = store.subterms(formulas.iter().copied()).into_iter().filter(|&term| store.is_var(term));
        let mut sorts = store.reachable_sorts(vars.map(|var| store.sort(var)));
        sorts.retain(|&sort| store.is_uninterpreted(sort));
        let rigid = non_monotonic_sorts(store, formulas);
        let (shared, own): (Vec<Sort>, Vec<Sort>) =
            sorts.into_iter().partition(|sort| fairness == Fairness::Monotonic && !rigid.contains(sort));
        let groups = [shared].into_iter().chain(own.into_iter().map(|sort| vec![sort])).collect();
        Self { groups, lengths: Vec::new(), slack: 0, formula: None }
    }

    pub fn sorts(&self) -> impl Iterator<Item = Sort> + '_ {
        self.groups.iter().flatten().copied()
    }

    /// Bounds the length of an integer range from now on. Returns whether that is new.
    pub fn add_range(&mut self, store: &mut Store, low: Term, high: Term) -> bool {
        let length = Linear::difference(store, high, low);
        if length.terms.is_empty() {
            return false;
        }
        let length = length.to_term(store, Sort::INT);
        let is_new = !self.lengths.contains(&length);
        if is_new {
            self.lengths.push(length);
            self.formula = None;
        }
        is_new
    }

    /// Raises the sum by one.
    pub fn widen(&mut self) {
        (self.slack, self.formula) = (self.slack + 1, None);
    }

    /// The formula that the sizes are within the current sum.
    pub fn formula(&mut self, store: &mut Store, budget: &mut Budget) -> Term {
        let formula = self.formula.unwrap_or_else(|| {
            let width = u64::from(self.slack) + 1;
            let products = if self.groups.len() > 1 { self.groups.len() as u64 * width } else { 1 };
            budget.charge(TICKS_PER_TERM * width * products);
            self.build_formula(store)
        });
        *self.formula.insert(formula)
    }

    fn build_formula(&self, store: &mut Store) -> Term {
        // For each slack, that the groups so far need no more.
        let mut within: Option<Terms> = None;
        for group in (0..self.groups.len()).filter(|&group| !self.groups[group].is_empty() || !self.lengths.is_empty())
        {
            let own: Terms = (0..=self.slack).map(|excess| self.group_within(store, group, excess + 1)).collect();
            let Some(earlier) = within else {
                within = Some(own);
                continue;
            };
            let combine = |slack: usize| {
                let shares: Terms =
                    (0..=slack).map(|excess| store.and(&[own[excess], earlier[slack - excess]])).collect();
                store.or(&shares)
            };
            within = Some((0..own.len()).map(combine).collect());
        }
        within.map_or(Term::TRUE, |within| within[self.slack as usize])
    }

    fn group_within(&self, store: &mut Store, group: usize, size: u32) -> Term {
        let mut parts: Terms =
            self.groups[group].iter().map(|&sort| store.make(Op::Cardinality(sort, size), &[])).collect();
        if group == 0 && size <= MAX_RANGE_EXPONENT {
            let most = store.int(1 << (size - 1));
            parts.extend(self.lengths.iter().map(|&length| Rewriter::step(store, Op::Le, &[length, most])));
        }
        store.and(&parts)
    }
}

/// The sorts that the formulas may keep from growing: a universal variable of theirs, or of a sort
/// that holds them, can be a side of a true equation, or a cardinality constraint bounds them.
fn non_monotonic_sorts(store: &Store, formulas: &[Term]) -> Set<Sort> {
    let subterms = polarities(store, formulas);
    let mut universal: Set<Term> = Set::default();
    for &(term, polarity) in &subterms {
        match store.op(term) {
            Op::Forall(count) if polarity.has(true) => universal.extend(&store.args(term)[..count as usize]),
            Op::Exists(count) if polarity.has(false) => universal.extend(&store.args(term)[..count as usize]),
            _ => {}
        }
    }
    // Whether a term passes on the value of a universal variable without a free function between.
    let mut is_naked: Map<Term, bool> = Map::default();
    let mut rigid = Vec::new();
    for &(term, polarity) in subterms.iter().rev() {
        let has_naked_arg = store.args(term).iter().any(|arg| is_naked[arg]);
        let passes_on = !matches!(store.op(term), Op::Apply(_) | Op::Read) && store.sort(term) != Sort::BOOL;
        is_naked.insert(term, universal.contains(&term) || (has_naked_arg && passes_on));
        match store.op(term) {
            Op::Eq if has_naked_arg && polarity.has(true) => rigid.push(store.sort(store.arg(term, 0))),
            Op::Distinct if has_naked_arg && polarity.has(false) => rigid.push(store.sort(store.arg(term, 0))),
            Op::Member | Op::Subset if has_naked_arg && polarity.has(true) => {
                rigid.push(store.sort(store.arg(term, 0)))
            }
            Op::Cardinality(sort, _) if polarity.has(true) => rigid.push(sort),
            _ => {}
        }
    }
    store.reachable_sorts(rigid).into_iter().collect()
}
