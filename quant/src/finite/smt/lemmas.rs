//! What the ground solver is told: the input, witnesses, and instances.
//!
//! A quantifier or cardinality constraint is an atom to the ground solver. When an assignment relies
//! on one, a universal reading is split into blocks that models are checked against, and an
//! existential one gets witnesses. Every lemma holds in each model of the input, once the new
//! symbols have suitable values.

use tertium_terms::{Budget, Map, Op, Rewriter, Set, Sort, Store, Term, Terms};
use tertium_theories::{Ground, Options};

use super::block::Block;
use super::cardinality::Cardinality;
use super::skolem::SkolemFunctions;
use crate::finite::polarity::polarities;

const TICKS_PER_NODE: u64 = 12;
/// A lower bound on a size takes a quadratic number of disequalities.
pub const MAX_WITNESSES: u32 = 1000;

/// A block of a universal formula.
pub struct Obligation {
    /// A quantifier or its negation.
    pub premise: Term,
    pub block: Block,
    /// Its instance at the distinguished terms.
    pub basis: Option<Term>,
    /// The terms of its instances.
    pub instances: Set<Terms>,
    size: u64,
}

pub struct Lemmas {
    pub ground: Ground,
    pub cardinality: Cardinality,
    pub skolem: SkolemFunctions,
    pub obligations: Vec<Obligation>,
    /// The distinguished term of each sort that the values of variables can hold.
    pub distinguished: Map<Sort, Term>,
    /// How many formulas have been asserted.
    pub count: u64,
    adds_bases: bool,
    rewriter: Rewriter,
    /// The signed quantifiers and negated cardinality constraints that an asserted formula needs.
    needed: Set<Term>,
    /// The obligations of each premise that has been read.
    read: Map<Term, std::ops::Range<usize>>,
    asserted: Set<Term>,
}

impl Lemmas {
    /// With `adds_bases`, each block starts with its instance at the distinguished terms.
    pub fn new(adds_bases: bool) -> Self {
        Self {
            ground: Ground::with_options(Options { finite_sorts: true, ..Options::default() }),
            cardinality: Cardinality::default(),
            skolem: SkolemFunctions::default(),
            obligations: Vec::new(),
            distinguished: Map::default(),
            count: 0,
            adds_bases,
            rewriter: Rewriter::default(),
            needed: Set::default(),
            read: Map::default(),
            asserted: Set::default(),
        }
    }

    /// Chooses the distinguished terms: for an uninterpreted sort, its first constant if it has one.
    pub fn distinguish(&mut self, store: &mut Store, formulas: &[Term]) {
        let subterms = store.subterms(formulas.iter().copied());
        let vars = subterms.iter().filter(|&&term| store.is_var(term));
        let mut constants: Map<Sort, Term> = Map::default();
        for &term in
            subterms.iter().filter(|&&term| matches!(store.op(term), Op::Apply(_)) && store.args(term).is_empty())
        {
            constants.entry(store.sort(term)).or_insert(term);
        }
        for sort in store.reachable_sorts(vars.map(|&var| store.sort(var))) {
            let constant = constants.get(&sort).copied().filter(|_| store.is_uninterpreted(sort));
            self.distinguished.insert(sort, constant.unwrap_or_else(|| store.fresh_constant("any", sort)));
        }
    }

    /// Asserts `conclusion` under `premise`, and returns its rewritten form.
    pub fn assert(&mut self, store: &mut Store, premise: Term, conclusion: Term, budget: &mut Budget) -> Term {
        let conclusion = self.rewriter.rewrite_charging(store, conclusion, budget);
        if store.has_quantifier(conclusion) || self.cardinality.is_in_input {
            self.note_needs(store, conclusion, budget);
        }
        let lemma = store.implies(premise, conclusion);
        self.assert_plain(lemma);
        conclusion
    }

    /// Asserts a formula in which no atom has to be read.
    pub fn assert_plain(&mut self, formula: Term) {
        if formula != Term::TRUE && self.asserted.insert(formula) {
            self.ground.assert(formula);
            self.count += 1;
        }
    }

    fn note_needs(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) {
        for (term, polarity) in polarities(store, &[formula]) {
            budget.charge(TICKS_PER_NODE);
            let op = store.op(term);
            self.watch(store, term);
            for sign in [true, false].into_iter().filter(|&sign| polarity.has(sign)) {
                if op.is_quantifier() || (matches!(op, Op::Cardinality(..)) && !sign) {
                    self.needed.insert(store.signed(term, sign));
                }
            }
        }
    }

    /// If the term is a cardinality atom, has it enforced and ordered among the others of its sort.
    pub fn watch(&mut self, store: &mut Store, term: Term) {
        let Op::Cardinality(sort, most) = store.op(term) else { return };
        let Some([smaller, larger]) = self.cardinality.watch(sort, most, term) else { return };
        let empty = (most == 0).then_some((term, Term::FALSE));
        for (stronger, weaker) in [smaller.zip(Some(term)), Some(term).zip(larger), empty].into_iter().flatten() {
            let implication = store.implies(stronger, weaker);
            self.assert_plain(implication);
        }
    }

    /// Reads a signed atom that an assignment makes true, if a formula needs it so, and returns its
    /// obligations. `None` if it asks for too many elements.
    pub fn rely_on(&mut self, store: &mut Store, premise: Term, budget: &mut Budget) -> Option<std::ops::Range<usize>> {
        let first = self.obligations.len();
        if !self.needed.contains(&premise) {
            return Some(first..first);
        }
        if let Some(obligations) = self.read.get(&premise) {
            return Some(obligations.clone());
        }
        match store.op(store.strip_not(premise).0) {
            Op::Cardinality(_, most) if most >= MAX_WITNESSES => return None,
            Op::Cardinality(sort, most) => self.witness_size(store, sort, most, budget),
            _ => self.read_quantifier(store, premise, budget),
        }
        self.read.insert(premise, first..self.obligations.len());
        Some(first..self.obligations.len())
    }

    /// Asserts that a sort has at most `most` elements, or else more than that many different ones.
    pub fn witness_size(&mut self, store: &mut Store, sort: Sort, most: u32, budget: &mut Budget) {
        let witnesses: Terms = (0..=most).map(|_| store.fresh_constant("element", sort)).collect();
        let differ = if most == 0 { Term::TRUE } else { store.make(Op::Distinct, &witnesses) };
        let within = store.make(Op::Cardinality(sort, most), &[]);
        self.watch(store, within);
        let exceeds = store.not(within);
        self.assert(store, exceeds, differ, budget);
    }

    fn read_quantifier(&mut self, store: &mut Store, premise: Term, budget: &mut Budget) {
        let skolemised = self.skolem.skolemise(store, premise, budget);
        let (quantifier, positive) = store.strip_not(premise);
        if matches!(store.op(quantifier), Op::Forall(_)) != positive {
            self.assert(store, premise, skolemised, budget);
            return;
        }
        let Some(binder) = store.binder(store.strip_not(skolemised).0) else { return };
        let body = store.signed(binder.body, positive);
        for block in Block::split(store, &binder.vars, body) {
            let size = store.subterms([block.body]).len() as u64;
            budget.charge(4 * TICKS_PER_NODE * size);
            let basis: Terms = block.vars.iter().map(|&var| self.distinguished[&store.sort(var)]).collect();
            self.obligations.push(Obligation { premise, block, basis: None, instances: Set::default(), size });
            if self.adds_bases {
                let last = self.obligations.len() - 1;
                self.obligations[last].basis = self.instantiate(store, last, basis, budget);
            }
        }
    }

    /// Asserts an instance of an obligation and returns it, unless it has been asserted before.
    pub fn instantiate(
        &mut self,
        store: &mut Store,
        obligation: usize,
        terms: Terms,
        budget: &mut Budget,
    ) -> Option<Term> {
        let Obligation { premise, ref block, ref mut instances, size, .. } = self.obligations[obligation];
        if instances.contains(&terms) {
            return None;
        }
        budget.charge(TICKS_PER_NODE * size);
        let instance = store.substitute(block.body, &block.vars, &terms);
        instances.insert(terms);
        Some(self.assert(store, premise, instance, budget))
    }
}
