//! Conjectures that would close an open branch.
//!
//! The facts of the branch are cut down to a few that the tests never satisfy together. Then
//! subterms are replaced by variables, all occurrences or some, for as long as the tests still pass.

use tertium_terms::{Constructor, Sort};

use super::Candidate;
use super::tester::{Tester, Verdict};
use crate::induction::expr::{Bank, Expr, Exprs, Head, Polynomial};
use crate::induction::prover::{Rewriter, Role, Snapshot};

/// Only this many facts of a branch are considered, and no larger ones.
const MAX_FACTS: usize = 14;
const MAX_FACT_SIZE: u32 = 120;
/// The most subterms that are abstracted before the facts are cut down.
const MAX_SHARED_SUBTERMS: usize = 6;
/// Subsets of the occurrences of a subterm are tried up to this many occurrences.
const MAX_OCCURRENCES: u32 = 6;

// What each kind of conjecture costs in the search, compared with the most general.
const OTHER_ORDER: u32 = 1;
const NOT_GENERALISED: u32 = 3;

struct Generaliser<'a> {
    bank: &'a mut Bank,
    tester: &'a mut Tester,
    seeds: Vec<Exprs>,
    found: Vec<Candidate>,
}

/// The generalisations of a snapshot. `conclusions` are further forms of its denied conclusion.
pub fn generalise(bank: &mut Bank, tester: &mut Tester, snapshot: &Snapshot, conclusions: &[Expr]) -> Vec<Candidate> {
    let mut facts = snapshot.facts.clone();
    facts.retain(|fact| bank.size(fact.0) <= MAX_FACT_SIZE);
    facts.sort_by_key(|fact| fact.1);
    facts.truncate(MAX_FACTS);
    let formulas: Exprs = facts.iter().map(|fact| fact.0).chain(conclusions.iter().copied()).collect();
    // Small indices make the tests of different snapshots share their work.
    let formulas = without_field_names(bank, formulas);
    let (renamed, _) = bank.renumber(&formulas, &bank.variables(&formulas));
    let (all, conclusions) = renamed.split_at(facts.len());
    let count_up_to = |role| facts.iter().filter(|fact| fact.1 <= role).count();
    let (context, own) = (&all[count_up_to(Role::Conclusion)..], &all[..count_up_to(Role::Split)]);

    let mut generaliser = Generaliser { bank, tester, seeds: Vec::new(), found: Vec::new() };
    if generaliser.tester.test(generaliser.bank, all) == Verdict::Untested && !generaliser.bank.is_spent() {
        return generaliser.untested(all, own);
    }
    generaliser.sow(context);
    generaliser.sow(all);
    for &conclusion in conclusions {
        generaliser.sow(&[&[conclusion], context].concat());
    }
    for shared in shared_subterms(generaliser.bank, all).into_iter().take(MAX_SHARED_SUBTERMS) {
        let abstracted = abstract_all(generaliser.bank, all, shared).0;
        generaliser.sow(&abstracted);
    }
    generaliser.found
}

/// The denied conclusion of a snapshot without its hypotheses, and with them used on one side only.
pub fn fertilisations(rewriter: &mut Rewriter<'_>, snapshot: &Snapshot) -> Exprs {
    rewriter.forget_assumptions();
    let is_context = |bank: &Bank, &(fact, role): &(Expr, Role)| {
        matches!(role, Role::Premise | Role::Split) && bank.size(fact) <= MAX_FACT_SIZE
    };
    let (stated, _) = rewriter.bank.strip_not(snapshot.conclusion);
    let is_equivalence =
        rewriter.bank.head(stated) == Head::Equal && rewriter.bank.sort(rewriter.bank.arg(stated, 0)) == Sort::BOOL;
    for fact in &snapshot.facts {
        // A side of an equivalence that was split is no premise of it.
        let is_side = is_equivalence && fact.1 == Role::Premise && rewriter.bank.has_call(fact.0);
        if is_context(rewriter.bank, fact) && !is_side {
            rewriter.suppose(fact.0);
        }
    }
    let conclusion = rewriter.normalise(snapshot.conclusion);
    let mut forms = Exprs::from_slice(&[conclusion]);
    let hypotheses: Exprs = snapshot.hypotheses.iter().map(|&hypothesis| rewriter.normalise(hypothesis)).collect();
    let bank = &mut *rewriter.bank;
    if let Some((left, right)) = bank.sides(conclusion) {
        for (mut side, other) in [(left, right), (right, left)] {
            for &hypothesis in &hypotheses {
                let readings = bank
                    .solutions(hypothesis)
                    .into_iter()
                    .filter(|&(from, to)| bank.occurs(from, side) && bank.can_replace(from, to));
                if let Some((from, to)) = readings.max_by_key(|&(from, _)| bank.size(from)) {
                    side = bank.replace(side, from, to);
                }
            }
            forms.push(bank.equal(side, other));
        }
    }
    let mut denials = Exprs::new();
    for form in forms {
        let form = rewriter.normalise(form);
        let denial = rewriter.bank.not(form);
        if form.as_bool().is_none() && rewriter.bank.size(form) <= MAX_FACT_SIZE && !denials.contains(&denial) {
            denials.push(denial);
        }
    }
    denials
}

impl Generaliser<'_> {
    /// Without tests to go by, the branch itself and its plainest generalisations are all there is.
    fn untested(mut self, all: &[Expr], own: &[Expr]) -> Vec<Candidate> {
        for shared in
            self.bank.collect(own, |expr| self.bank.is_application(expr) && self.bank.sort(expr) != Sort::BOOL)
        {
            if occurrences(self.bank, all, shared) > 1 {
                let facts =
                    abstract_all(self.bank, if occurrences(self.bank, own, shared) > 1 { own } else { all }, shared).0;
                self.emit(facts, NOT_GENERALISED);
            }
        }
        self.emit(own.into(), NOT_GENERALISED);
        self.found
    }

    fn emit(&mut self, facts: Exprs, penalty: u32) {
        if self.found.iter().all(|other| other.facts != facts) {
            self.found.push(Candidate { facts, penalty });
        }
    }

    /// Adds the conjectures that grow from a core of the facts.
    fn sow(&mut self, facts: &[Expr]) {
        let Some(seed) = self.core(facts).filter(|seed| !self.seeds.contains(seed)) else { return };
        self.seeds.push(seed.clone());
        for stripped in without_common_context(self.bank, &seed) {
            self.sow(&stripped);
        }
        for (largest_first, penalty) in [(true, 0), (false, OTHER_ORDER)] {
            let widened = self.widen(seed.clone(), largest_first);
            let apart = self.separate(widened.clone());
            let is_final = apart == widened;
            self.emit(apart, penalty);
            self.emit(widened, penalty + if is_final { 0 } else { NOT_GENERALISED });
        }
        self.emit(seed, NOT_GENERALISED);
    }

    /// A minimal subset that passes the tests, with facts as early as can be.
    fn core(&mut self, facts: &[Expr]) -> Option<Exprs> {
        if !self.tester.passes(self.bank, facts) {
            return None;
        }
        let mut core = Exprs::from_slice(facts);
        let length = (1..facts.len()).find(|&length| self.tester.passes(self.bank, &facts[..length]));
        core.truncate(length.unwrap_or(facts.len()));
        for position in (0..core.len() - 1).rev() {
            let fact = core.remove(position);
            if !self.tester.passes(self.bank, &core) {
                core.insert(position, fact);
            }
        }
        Some(core)
    }

    /// Replaces whole subterms by variables while the tests pass.
    fn widen(&mut self, mut facts: Exprs, largest_first: bool) -> Exprs {
        let mut subterms =
            self.bank.collect(&facts, |expr| is_abstractable(self.bank, expr) && !self.bank.is_variable(expr));
        let rank = |expr: Expr| {
            (
                occurrences(self.bank, &facts, expr) < 2,
                if largest_first { -i64::from(self.bank.size(expr)) } else { self.bank.size(expr).into() },
            )
        };
        subterms.sort_by_cached_key(|&expr| rank(expr));
        while let Some(subterm) = (!subterms.is_empty()).then(|| subterms.remove(0)) {
            if occurrences(self.bank, &facts, subterm) == 0 || self.bank.is_spent() {
                continue;
            }
            let (abstracted, variable) = abstract_all(self.bank, &facts, subterm);
            if let Some(accepted) = self.accept(abstracted, variable) {
                facts = accepted;
                subterms.iter_mut().for_each(|other| *other = self.bank.replace(*other, subterm, variable));
            }
        }
        self.core(&facts).unwrap_or(facts)
    }

    /// The facts if they pass the tests, if need be with the new integer variable from 0 up.
    fn accept(&mut self, mut facts: Exprs, variable: Expr) -> Option<Exprs> {
        if !facts.iter().any(|&fact| self.bank.has_call(fact)) || facts.iter().any(|fact| fact.as_bool().is_some()) {
            return None;
        }
        if self.tester.passes(self.bank, &facts) {
            return Some(facts);
        }
        (self.bank.sort(variable) == Sort::INT).then(|| {
            facts.push(self.bank.at_most(Expr::ZERO, variable, 0));
            self.tester.passes(self.bank, &facts).then_some(facts)
        })?
    }

    /// Gives some occurrences of a variable or a subterm a variable of their own while the tests pass.
    fn separate(&mut self, mut facts: Exprs) -> Exprs {
        let mut is_changed = false;
        for subterm in self.bank.collect(&facts, |expr| is_abstractable(self.bank, expr)) {
            while let Some(separated) = self.separate_once(&facts, subterm) {
                (facts, is_changed) = (separated, true);
            }
        }
        if is_changed { self.widen(facts, true) } else { facts }
    }

    fn separate_once(&mut self, facts: &[Expr], subterm: Expr) -> Option<Exprs> {
        let count = occurrences(self.bank, facts, subterm);
        if !(2..=MAX_OCCURRENCES).contains(&count) || self.bank.is_spent() {
            return None;
        }
        let variable = fresh_variable(self.bank, facts, subterm);
        // For a variable, a subset and its complement come to the same.
        let end = if self.bank.is_variable(subterm) { 1 << (count - 1) } else { (1 << count) - 1 };
        let mut subsets: Vec<u32> = (1..end).collect();
        subsets.sort_by_key(|subset| subset.count_ones().abs_diff(2));
        subsets.into_iter().find_map(|mut subset| {
            let separated =
                facts.iter().map(|&fact| replace_some(self.bank, fact, subterm, variable, &mut subset)).collect();
            self.accept(separated, variable)
        })
    }
}

/// Turns `f(x) = cons(a, b)`, which random values of `a` and `b` hardly ever satisfy, into a test of
/// `f(x)`, with selectors in place of the variables.
fn without_field_names(bank: &mut Bank, mut formulas: Exprs) -> Exprs {
    for position in 0..formulas.len() {
        let mut readings =
            bank.solutions(formulas[position]).into_iter().filter(|reading| bank.is_application(reading.0));
        let Some((value, shape, constructor)) =
            readings.find_map(|(value, shape)| Some((value, shape, pattern_constructor(bank, value, shape)?)))
        else {
            continue;
        };
        let fields: Exprs = bank.operands(shape).collect();
        for formula in &mut formulas {
            *formula = bank.replace(*formula, shape, value);
            for (&field, index) in fields.iter().zip(0..) {
                let selection = bank.build(Head::Select(constructor, index), &[value]);
                *formula = bank.replace(*formula, field, selection);
            }
        }
        formulas[position] = bank.test(constructor, value);
    }
    formulas
}

/// The constructor of `shape`, if its fields are distinct variables that `value` does not mention.
fn pattern_constructor(bank: &Bank, value: Expr, shape: Expr) -> Option<Constructor> {
    let fields: Vec<Expr> = bank.operands(shape).collect();
    if fields.is_empty() || bank.variables(&fields) != fields || fields.iter().any(|&field| bank.occurs(field, value)) {
        return None;
    }
    match bank.head(shape) {
        Head::Construct(constructor) => Some(constructor),
        Head::Sum if bank.signature.is_natural(bank.sort(value)) && bank.is_natural(shape) => {
            let is_successor = bank.difference(shape, fields[0]) == Polynomial::constant(1);
            is_successor.then(|| bank.signature[bank.sort(value)].constructors[1])
        }
        _ => None,
    }
}

fn is_abstractable(bank: &Bank, expr: Expr) -> bool {
    bank.sort(expr) != Sort::BOOL
}

fn occurrences(bank: &Bank, facts: &[Expr], part: Expr) -> u32 {
    let mut count = 0;
    facts.iter().for_each(|&fact| bank.walk(fact, &mut |expr| count += u32::from(expr == part)));
    count
}

/// The calls that occur in more than one fact, the largest first.
fn shared_subterms(bank: &Bank, facts: &[Expr]) -> Vec<Expr> {
    let mut shared = bank.collect(facts, |expr| bank.is_application(expr) && is_abstractable(bank, expr));
    shared.retain(|&call| facts.iter().filter(|&&fact| bank.occurs(call, fact)).count() > 1);
    shared.sort_by_key(|&call| std::cmp::Reverse(bank.size(call)));
    shared
}

/// A new variable that can stand for `subterm`.
fn fresh_variable(bank: &mut Bank, facts: &[Expr], subterm: Expr) -> Expr {
    bank.variable(bank.unused_index(facts), bank.variable_sort(subterm))
}

fn abstract_all(bank: &mut Bank, facts: &[Expr], subterm: Expr) -> (Exprs, Expr) {
    let variable = fresh_variable(bank, facts, subterm);
    (facts.iter().map(|&fact| bank.replace(fact, subterm, variable)).collect(), variable)
}

/// Replaces the occurrences whose bits are set in `subset`, and shifts those bits out.
fn replace_some(bank: &mut Bank, expr: Expr, part: Expr, replacement: Expr, subset: &mut u32) -> Expr {
    if expr == part {
        let is_chosen = *subset & 1 == 1;
        *subset >>= 1;
        return if is_chosen { replacement } else { expr };
    }
    bank.map_operands(expr, |bank, operand| replace_some(bank, operand, part, replacement, subset))
}

/// For `f(a) != f(b)`, or `p(a)` and `not p(b)`, the facts with `a != b` in their place.
fn without_common_context(bank: &mut Bank, facts: &[Expr]) -> Vec<Exprs> {
    let mut contrasts = Vec::new();
    for &fact in facts.iter().filter(|&&fact| bank.head(fact) == Head::Not).collect::<Vec<_>>() {
        let atom = bank.arg(fact, 0);
        contrasts.extend(bank.sides(atom).map(|(left, right)| (left, right, [fact, fact])));
        contrasts.extend(facts.iter().filter(|_| bank.is_application(atom)).map(|&other| (atom, other, [fact, other])));
    }
    let mut stripped = Vec::new();
    for (left, right, used) in contrasts {
        if bank.is_application(left) && bank.head(left) == bank.head(right) {
            let pairs = bank.arg_list(left).into_iter().zip(bank.arg_list(right));
            let equations: Exprs = pairs.map(|(first, second)| bank.equal(first, second)).collect();
            let agreement = bank.and(&equations);
            let others = facts.iter().copied().filter(|fact| !used.contains(fact));
            stripped.push([bank.not(agreement)].into_iter().chain(others).collect());
        }
    }
    stripped
}
