//! Lifting of if-then-else out of arithmetic atoms.
//!
//! `ite(c, a, b) <= 5` becomes `ite(c, a <= 5, b <= 5)`. Where the branches end in numbers, as in
//! encodings of a program counter, the arithmetic disappears altogether. The result is equivalent
//! to the input and has no new symbol.

use std::rc::Rc;

use tertium_terms::{Budget, Linear, Map, Op, Rational, Rewriter, Store, Term, Terms, deep};

/// Atoms made by lifting, for each term of the input, after which no more are started.
const GROWTH_LIMIT: usize = 40;
/// The possible values of a term are not tracked beyond this many.
const MOST_VALUES: usize = 256;
const TICKS_PER_TERM: u64 = 10;
const TICKS_PER_ATOM: u64 = 40;

/// Sorted and distinct.
type Values = Rc<[Rational]>;

/// `subject op rest`, or `rest op subject` if `is_flipped`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Comparison {
    op: Op,
    is_flipped: bool,
    rest: Term,
}

struct Lifter<'a> {
    store: &'a mut Store,
    /// How many terms of the input have each if-then-else as an argument.
    parents: Map<Term, u32>,
    images: Map<Term, Term>,
    lifted: Map<(Term, Comparison), Term>,
    values: Map<Term, Option<Values>>,
    allowance: usize,
}

/// Replaces each formula by an equivalent one. Quantified subformulas are left as they are.
pub fn lift_ites(store: &mut Store, formulas: &mut [Term], budget: &mut Budget) {
    let terms = store.subterms_where(formulas.iter().copied(), |term| !store.op(term).is_quantifier());
    let mut parents: Map<Term, u32> = Map::default();
    for &arg in terms.iter().flat_map(|&term| store.args(term)) {
        if store.op(arg) == Op::Ite && store.sort(arg).is_numeric() {
            *parents.entry(arg).or_default() += 1;
        }
    }
    budget.charge(TICKS_PER_TERM * terms.len() as u64);
    if parents.is_empty() {
        return;
    }
    let (images, lifted, values) = Default::default();
    let mut lifter = Lifter { store, parents, images, lifted, values, allowance: GROWTH_LIMIT * terms.len() };
    formulas.iter_mut().for_each(|formula| *formula = lifter.image(*formula));
    budget.charge(TICKS_PER_ATOM * lifter.lifted.len() as u64);
}

impl Lifter<'_> {
    fn image(&mut self, term: Term) -> Term {
        let (op, args) = (self.store.op(term), self.store.arg_list(term));
        if args.is_empty() || op.is_quantifier() {
            return term;
        }
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let image = deep(|| {
            let is_atom = matches!(op, Op::Le | Op::Lt | Op::Eq) && self.store.sort(args[0]).is_numeric();
            is_atom.then(|| self.lift_atom(op, args[0], args[1])).flatten().unwrap_or_else(|| {
                let images: Terms = args.iter().map(|&arg| self.image(arg)).collect();
                if images == args { term } else { Rewriter::step(self.store, op, &images) }
            })
        });
        self.images.insert(term, image);
        image
    }

    fn lift_atom(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        let mut gap = Linear::difference(self.store, left, right);
        let mut ites = gap.terms.iter().map(|&(term, _)| term).filter(|&term| self.store.op(term) == Op::Ite);
        let (subject, sort) = (ites.next()?, self.store.sort(left));
        if self.lifted.len() > self.allowance || self.store.sort(subject) != sort {
            return None;
        }
        if ites.next().is_some() {
            return if op == Op::Eq { self.lift_by_values(left, right) } else { None };
        }
        let weight = gap.remove(subject).filter(|weight| weight.abs().is_one())?;
        gap.scale(&-&weight);
        let rest = gap.to_term(self.store, sort);
        self.is_worth_lifting(subject, rest)
            .then(|| self.lift(subject, Comparison { op, is_flipped: weight.is_negative(), rest }))
    }

    /// A comparison with a number makes only bounds. Any other is lifted only if it costs no sharing.
    fn is_worth_lifting(&self, subject: Term, rest: Term) -> bool {
        self.store.op(subject) == Op::Ite && (self.store.is_constant(rest) || self.parents.get(&subject) == Some(&1))
    }

    /// Two terms with few possible values are equal if they have one of them in common.
    fn lift_by_values(&mut self, left: Term, right: Term) -> Option<Term> {
        let (left_values, right_values) = (self.values(left)?, self.values(right)?);
        let mut cases = Terms::new();
        for value in left_values.iter().filter(|value| right_values.binary_search(value).is_ok()) {
            let rest = self.store.numeric(value.clone(), self.store.sort(left));
            let both = [left, right].map(|side| self.lift(side, Comparison { op: Op::Eq, is_flipped: false, rest }));
            cases.push(Rewriter::step(self.store, Op::And, &both));
        }
        Some(Rewriter::step(self.store, Op::Or, &cases))
    }

    fn lift(&mut self, subject: Term, comparison: Comparison) -> Term {
        if let Some(holds) = self.decide(subject, comparison) {
            return Term::from_bool(holds);
        }
        if let Some(&done) = self.lifted.get(&(subject, comparison)) {
            return done;
        }
        let result = deep(|| {
            if self.is_worth_lifting(subject, comparison.rest) {
                let args = self.store.arg_list(subject);
                let parts = [self.image(args[0]), self.lift(args[1], comparison), self.lift(args[2], comparison)];
                return Rewriter::step(self.store, Op::Ite, &parts);
            }
            let sides = if comparison.is_flipped { [comparison.rest, subject] } else { [subject, comparison.rest] };
            let atom = Rewriter::step(self.store, comparison.op, &sides);
            self.image(atom)
        });
        self.lifted.insert((subject, comparison), result);
        result
    }

    /// The outcome of a comparison with a number, if all possible values of the subject agree on it.
    fn decide(&mut self, subject: Term, comparison: Comparison) -> Option<bool> {
        let limit = self.store.number(comparison.rest)?.clone();
        let values = self.values(subject)?;
        if comparison.op == Op::Eq {
            let is_possible = values.binary_search(&limit).is_ok();
            return (!is_possible || values.len() == 1).then_some(is_possible);
        }
        let holds = |value: &Rational| {
            if *value == limit { comparison.op == Op::Le } else { (*value < limit) != comparison.is_flipped }
        };
        let (least, greatest) = (holds(values.first()?), holds(values.last()?));
        (least == greatest).then_some(least)
    }

    /// The numbers in which the branches of a term end, if they all do.
    fn values(&mut self, term: Term) -> Option<Values> {
        if let Some(known) = self.values.get(&term) {
            return known.clone();
        }
        let values = if self.store.op(term) == Op::Ite {
            deep(|| {
                let (then, otherwise) = (self.values(self.store.arg(term, 1))?, self.values(self.store.arg(term, 2))?);
                let mut all = [&then[..], &otherwise[..]].concat();
                all.sort();
                all.dedup();
                (all.len() <= MOST_VALUES).then(|| all.into())
            })
        } else {
            Some([self.store.number(term)?.clone()].into())
        };
        self.values.insert(term, values.clone());
        values
    }
}
