//! One block of existential quantifiers, with a ground solver of its own and the blocks nested in it.
//!
//! A level stands for `exists unknowns. formula`. In its formula each nested quantifier is a Boolean
//! constant, its proxy, for an existential level below. A level proposes a model; each proxy on
//! which the model relies is put to its level, which answers with a truth value and with literals
//! that force that value. If the model had the proxy wrong, the answer is a lemma that excludes it.
//!
//! Invariant: every lemma is valid when each proxy means its quantifier and the uninterpreted sorts
//! have the given domains. So the search can be abandoned and started again at any point.

use tertium_terms::{Budget, Map, Model, Op, Rewriter, Set, Sort, Store, Term, Terms, deep};
use tertium_theories::{Answer, Ground};

use super::implicant::{Implicant, Locals};
use super::project::project;
use super::valuation::{Stop, Valuation};

/// The cost of making a level.
const TICKS_PER_LEVEL: u64 = 2_000;
/// The cost of substituting in and rewriting one subterm.
const TICKS_PER_SUBTERM: u64 = 40;

/// Opening a quantifier copies its body. Once an assertion has made this many terms, the remaining
/// quantifiers go to nested levels, between which the search can be interrupted.
const MAX_COPIED_TERMS: usize = 50_000;

/// What all levels of one search share.
pub struct Arena<'a> {
    pub store: &'a mut Store,
    pub rewriter: &'a mut Rewriter,
    /// The model whose finite domains the uninterpreted sorts have, if they are fixed.
    pub domains: Option<&'a Model>,
}

/// The truth value of a quantifier in a model.
pub struct Verdict {
    pub holds: bool,
    /// Quantifier-free formulas that are true in the model and imply that value.
    pub reasons: Vec<Term>,
}

/// A quantifier within the formula of a level.
struct Nested {
    /// An existential formula, equivalent to the proxy.
    existential: Term,
    level: Option<Box<Level>>,
}

/// A block of existential quantifiers.
#[derive(Default)]
pub struct Level {
    solver: Ground,
    unknowns: Vec<Term>,
    /// The size of the store at which the present assertion stops opening quantifiers.
    term_limit: usize,
    /// The conjuncts of its formula, with proxies.
    formulas: Vec<Term>,
    /// The unknowns and the proxies.
    locals: Locals,
    nested: Map<Term, Nested>,
    /// What stands for each quantifier: a proxy or its negation.
    proxies: Map<Term, Term>,
    /// Formulas without locals, on which the level must agree with the model that it is asked about.
    interface: Vec<Term>,
    in_interface: Set<Term>,
    /// Whether an unknown may have a value that no term denotes, so that projection is unsound.
    has_unnamed_values: bool,
    /// The number of lemmas learnt from nested levels.
    pub lemma_count: u64,
}

impl Level {
    /// Adds a closed formula. Its outer existential variables become unknowns of this level.
    pub fn assert(&mut self, arena: &mut Arena<'_>, formula: Term, budget: &mut Budget) {
        let term_count = arena.store.term_count();
        self.term_limit = term_count + MAX_COPIED_TERMS;
        let formula = self.skolemize(arena, formula, true, &mut Map::default());
        let formula = arena.rewriter.rewrite(arena.store, formula);
        let formula = self.hide_quantifiers(arena.store, formula, budget);
        budget.charge(TICKS_PER_SUBTERM * (arena.store.term_count() - term_count) as u64);
        self.solver.assert(formula);
        self.formulas.push(formula);
    }

    /// A new unknown.
    pub fn unknown(&mut self, arena: &mut Arena<'_>, sort: Sort) -> Term {
        let store = &mut *arena.store;
        let unknown = store.fresh_constant("witness", sort);
        self.unknowns.push(unknown);
        self.locals.insert(unknown);
        match arena.domains {
            Some(model) if store.is_uninterpreted(sort) => {
                let cases = (0..model.domain_size(sort)).map(|index| {
                    let element = store.element(sort, index);
                    store.eq(unknown, element)
                });
                let cases: Vec<Term> = cases.collect();
                let in_domain = store.or(&cases);
                let in_domain = arena.rewriter.rewrite(store, in_domain);
                self.solver.assert(in_domain);
            }
            _ => {
                let parts = store.reachable_sorts([sort]);
                self.has_unnamed_values |= parts.into_iter().any(|part| store.is_uninterpreted(part));
            }
        }
        unknown
    }

    /// The formula, negated unless `positive`, with unknowns for the existential variables that are
    /// under conjunctions and disjunctions only.
    fn skolemize(
        &mut self,
        arena: &mut Arena<'_>,
        formula: Term,
        positive: bool,
        done: &mut Map<(Term, bool), Term>,
    ) -> Term {
        if let Some(&known) = done.get(&(formula, positive)) {
            return known;
        }
        let (op, args) = (arena.store.op(formula), arena.store.arg_list(formula));
        let result = deep(|| match (op, positive) {
            _ if !arena.store.has_quantifier(formula) => arena.store.signed(formula, positive),
            (Op::Not, _) => self.skolemize(arena, args[0], !positive, done),
            (Op::And | Op::Or, _) => {
                let parts: Terms = args.iter().map(|&arg| self.skolemize(arena, arg, positive, done)).collect();
                if (op == Op::And) == positive { arena.store.and(&parts) } else { arena.store.or(&parts) }
            }
            (Op::Exists(count), true) | (Op::Forall(count), false) if arena.store.term_count() < self.term_limit => {
                let vars = &args[..count as usize];
                let unknowns: Terms = vars.iter().map(|&var| self.unknown(arena, arena.store.sort(var))).collect();
                let body = arena.store.instance(formula, &unknowns);
                self.skolemize(arena, body, positive, done)
            }
            _ => arena.store.signed(formula, positive),
        });
        done.insert((formula, positive), result);
        result
    }

    /// The formula with proxies for its outermost quantifiers.
    fn hide_quantifiers(&mut self, store: &mut Store, formula: Term, budget: &mut Budget) -> Term {
        let mut quantifiers = Vec::new();
        let skeleton = store.subterms_where([formula], |term| {
            quantifiers.extend(store.op(term).is_quantifier().then_some(term));
            !store.op(term).is_quantifier()
        });
        budget.charge(TICKS_PER_SUBTERM * skeleton.len() as u64);
        if quantifiers.is_empty() {
            return formula;
        }
        let mut replacements: Map<Term, Term> =
            quantifiers.into_iter().map(|term| (term, self.proxy(store, term))).collect();
        store.rebuild(formula, &mut replacements, &mut |_, term| term)
    }

    /// The literal that stands for a closed quantifier wherever it occurs.
    fn proxy(&mut self, store: &mut Store, quantifier: Term) -> Term {
        let known = self.proxies.get(&quantifier).copied();
        let literal = known.unwrap_or_else(|| self.fresh_proxy(store, quantifier));
        self.proxies.insert(quantifier, literal);
        literal
    }

    /// A new literal that stands for a closed quantifier.
    pub fn fresh_proxy(&mut self, store: &mut Store, quantifier: Term) -> Term {
        let is_existential = matches!(store.op(quantifier), Op::Exists(_));
        let binder = store.binder(quantifier).expect("a quantifier is a binder");
        let body = store.signed(binder.body, is_existential);
        let proxy = store.fresh_constant("quantifier", Sort::BOOL);
        self.locals.insert(proxy);
        self.nested.insert(proxy, Nested { existential: store.exists(&binder.vars, body), level: None });
        store.signed(proxy, is_existential)
    }

    /// The existential formula that a proxy stands for.
    pub fn meaning(&self, proxy: Term) -> Option<Term> {
        self.nested.get(&proxy).map(|nested| nested.existential)
    }

    /// The conjuncts of the level's formula.
    pub fn formulas(&self) -> &[Term] {
        &self.formulas
    }

    /// A model of the formula and the assumptions in which the proxies are free, if there is one.
    pub fn propose(
        &mut self,
        store: &mut Store,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Model>, Stop> {
        match self.solver.check(store, assumptions, budget) {
            Answer::Sat => Ok(Some(self.solver.model(store, budget))),
            Answer::Unsat => Ok(None),
            Answer::OutOfBudget => Err(Stop::Exhausted),
            Answer::Unknown(_) => Err(Stop::Undecided),
        }
    }

    /// A model of the formula and the assumptions in which every proxy that matters is right.
    pub fn solve(
        &mut self,
        arena: &mut Arena<'_>,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Model>, Stop> {
        while let Some(model) = self.propose(arena.store, assumptions, budget)? {
            if self.nested.is_empty() || self.confirm(arena, &mut Valuation::new(&model, budget))?.is_some() {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// An implicant of the formula in a proposed model.
    pub fn implicant(&mut self, store: &mut Store, valuation: &mut Valuation<'_>) -> Result<Implicant, Stop> {
        let mut implicant = Implicant::default();
        for &formula in &self.formulas {
            if !valuation.holds(store, formula)? {
                return Err(Stop::Undecided);
            }
            implicant.justify(store, valuation, &mut self.locals, formula)?;
        }
        Ok(implicant)
    }

    /// Literals without proxies that imply the formula, or `None` if a lemma now excludes the model.
    fn confirm(&mut self, arena: &mut Arena<'_>, valuation: &mut Valuation<'_>) -> Result<Option<Vec<Term>>, Stop> {
        let mut implicant = self.implicant(arena.store, valuation)?;
        let mut literals = Vec::new();
        while let Some(literal) = implicant.literals.pop() {
            if !self.nested.contains_key(&arena.store.strip_not(literal).0) {
                literals.push(literal);
                continue;
            }
            let Some(reasons) = self.challenge(arena, valuation, literal)? else { return Ok(None) };
            for reason in reasons {
                implicant.justify(arena.store, valuation, &mut self.locals, reason)?;
            }
        }
        Ok(Some(literals))
    }

    /// Puts a true proxy literal to its level. Returns why it is right, or learns that it is wrong.
    pub fn challenge(
        &mut self,
        arena: &mut Arena<'_>,
        valuation: &mut Valuation<'_>,
        literal: Term,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let (proxy, claimed) = arena.store.strip_not(literal);
        let nested = self.nested.get_mut(&proxy).ok_or(Stop::Undecided)?;
        let level = nested.level.get_or_insert_with(|| Box::new(Self::of(arena, nested.existential, valuation.budget)));
        let verdict = deep(|| level.decide(arena, valuation))?;
        if verdict.holds == claimed {
            return Ok(Some(verdict.reasons));
        }
        let (premise, conclusion) = (arena.store.and(&verdict.reasons), arena.store.not(literal));
        let lemma = arena.store.implies(premise, conclusion);
        let lemma = arena.rewriter.rewrite(arena.store, lemma);
        self.solver.assert(lemma);
        self.lemma_count += 1;
        Ok(None)
    }

    /// The level of a closed formula, ready for [`decide`](Self::decide).
    pub fn of(arena: &mut Arena<'_>, formula: Term, budget: &mut Budget) -> Self {
        let mut level = Self::default();
        budget.charge(TICKS_PER_LEVEL);
        level.assert(arena, formula, budget);
        level
    }

    /// Decides the level's formula in the model of `outer`.
    pub fn decide(&mut self, arena: &mut Arena<'_>, outer: &mut Valuation<'_>) -> Result<Verdict, Stop> {
        loop {
            let mut assumptions = Vec::with_capacity(self.interface.len());
            for &atom in &self.interface {
                let value = outer.holds(arena.store, atom)?;
                assumptions.push(arena.store.signed(atom, value));
            }
            let Some(model) = self.propose(arena.store, &assumptions, outer.budget)? else {
                return Ok(Verdict { holds: false, reasons: self.solver.failed_assumptions().to_vec() });
            };
            let mut inner = Valuation::new(&model, outer.budget);
            let Some(literals) = self.confirm(arena, &mut inner)? else { continue };
            if self.has_unnamed_values {
                return Err(Stop::Undecided);
            }
            let projected = project(arena.store, &mut inner, &self.unknowns, literals)?;
            let projected = arena.store.and(&projected);
            let projected = arena.rewriter.rewrite(arena.store, projected);
            let reasons = arena.store.conjuncts(projected);
            if self.agrees(arena.store, outer, &reasons)? {
                return Ok(Verdict { holds: true, reasons });
            }
        }
    }

    /// Whether the outer model satisfies the literals. Those that it does not join the interface.
    fn agrees(&mut self, store: &mut Store, outer: &mut Valuation<'_>, literals: &[Term]) -> Result<bool, Stop> {
        let mut false_atoms = Vec::new();
        for &literal in literals {
            if !outer.holds(store, literal)? {
                false_atoms.push(store.strip_not(literal).0);
            }
        }
        if false_atoms.is_empty() {
            return Ok(true);
        }
        false_atoms.retain(|&atom| self.in_interface.insert(atom));
        self.interface.extend(&false_atoms);
        if false_atoms.is_empty() { Err(Stop::Undecided) } else { Ok(false) }
    }
}
