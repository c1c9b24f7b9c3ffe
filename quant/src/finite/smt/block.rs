//! Universal formulas as they are checked: variables in order, each with the range of values that
//! could make the body false.

use tertium_terms::{Linear, Op, Rational, Set, Sort, Store, Term, Terms};

/// Projection of integer guards stops at this many, since each step can square their number.
const MAX_GUARDS: usize = 64;
/// Inner quantifiers past this many variables stay where they are, and are checked on their own.
const MAX_PULLED_VARS: usize = 64;
/// A block with more variables gets no ranges from its guards, since finding them takes quartic time.
const MAX_RANGED_VARS: usize = 64;
/// A body with more subterms stays whole, since each step of splitting walks it.
const MAX_SPLIT_SIZE: usize = 20_000;

/// Where a variable must lie for the body to be false. The terms mention earlier variables only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    /// Anywhere in its sort, which may be infinite.
    Sort,
    /// At this term.
    Point(Term),
    /// In this set.
    Members(Term),
    /// Between these integers, both included.
    Interval(Term, Term),
}

/// `forall vars. body`.
#[derive(Debug)]
pub struct Block {
    pub vars: Terms,
    pub ranges: Vec<Range>,
    pub body: Term,
}

impl Block {
    /// Orders the variables that occur. Those of short literals go first, so that one true literal
    /// settles many tuples.
    pub fn new(store: &mut Store, vars: &[Term], body: Term) -> Self {
        let literals = store.disjuncts(body);
        let mut mentioned: Vec<Terms> = literals.iter().map(|&literal| store.free_vars(literal)).collect();
        mentioned.sort_by_key(Terms::len);
        let mut unseen: Set<Term> = vars.iter().copied().collect();
        let mut open: Terms = mentioned.iter().flatten().copied().filter(|var| unseen.remove(var)).collect();
        if open.len() > MAX_RANGED_VARS {
            return Self { ranges: vec![Range::Sort; open.len()], vars: open, body };
        }
        let mut block = Self { vars: Terms::new(), ranges: Vec::new(), body };
        while !open.is_empty() {
            let bounded = (0..open.len()).find_map(|at| Some((at, finite_range(store, open[at], &open, &literals)?)));
            let (position, range) = bounded.unwrap_or((0, Range::Sort));
            block.vars.push(open.remove(position));
            block.ranges.push(range);
        }
        block
    }

    /// Blocks whose conjunction is `forall vars. body`. Universal disjuncts join their block, and
    /// conjuncts over different variables part.
    pub fn split(store: &mut Store, vars: &[Term], body: Term) -> Vec<Self> {
        if store.subterms([body]).len() > MAX_SPLIT_SIZE {
            return vec![Self::new(store, vars, body)];
        }
        let mut groups: Vec<(Terms, Terms)> = Vec::new();
        let mut pending = store.conjuncts(body);
        let mut vars = vars.to_vec();
        pending.reverse();
        while let Some(conjunct) = pending.pop() {
            let mut literals = store.disjuncts(conjunct);
            let known = vars.len();
            for literal in &mut literals {
                if let (quantifier, positive) = store.strip_not(*literal)
                    && let (Op::Forall(count), true) | (Op::Exists(count), false) = (store.op(quantifier), positive)
                {
                    let inner = store.arg_list(quantifier);
                    let fresh: Terms = inner[..count as usize].iter().map(|&var| store.copy_var(var)).collect();
                    let opened = store.instance(quantifier, &fresh);
                    *literal = store.signed(opened, positive);
                    vars.extend(fresh);
                }
            }
            if vars.len() > known && vars.len() <= MAX_PULLED_VARS {
                let opened = store.or(&literals);
                pending.extend(store.conjuncts(opened).into_iter().rev());
                continue;
            }
            vars.truncate(known);
            let free = store.free_vars(conjunct);
            match groups.iter_mut().find(|(others, _)| *others == free) {
                Some((_, conjuncts)) => conjuncts.push(conjunct),
                None => groups.push((free, Terms::from_slice(&[conjunct]))),
            }
        }
        let block = |(free, conjuncts): (Terms, Terms)| {
            let body = store.and(&conjuncts);
            Self::new(store, &free, body)
        };
        groups.into_iter().map(block).collect()
    }
}

/// A finite range for `var` that does not rest on the `open` variables.
fn finite_range(store: &mut Store, var: Term, open: &[Term], literals: &[Term]) -> Option<Range> {
    let sort = store.sort(var);
    if store.is_uninterpreted(sort) {
        return Some(Range::Sort);
    }
    for &literal in literals {
        let (atom, false) = store.strip_not(literal) else { continue };
        match (store.op(atom), store.args(atom)) {
            (Op::Eq, &[side, other] | &[other, side]) if side == var && is_closed(store, other, open) => {
                return Some(Range::Point(other));
            }
            (Op::Member, &[element, set]) if element == var && is_closed(store, set, open) => {
                return Some(Range::Members(set));
            }
            _ => {}
        }
    }
    match sort {
        Sort::INT => interval(store, var, open, literals),
        _ => store.sort_size_given(sort, &|_| Some(2)).map(|_| Range::Sort),
    }
}

fn is_closed(store: &Store, term: Term, open: &[Term]) -> bool {
    store.free_vars(term).iter().all(|var| !open.contains(var))
}

/// Bounds from the integer guards, once the other open variables are projected out of them.
fn interval(store: &mut Store, var: Term, open: &[Term], literals: &[Term]) -> Option<Range> {
    let mut guards: Vec<Linear> = literals.iter().flat_map(|&literal| guards_of(store, literal)).collect();
    guards.retain(|guard| guard.terms.iter().all(|(term, _)| open.contains(term) || is_closed(store, *term, open)));
    for &other in open.iter().filter(|&&other| other != var) {
        let (upper, lower): (Vec<Linear>, Vec<Linear>) = guards
            .extract_if(.., |guard| guard.coefficient(other).is_some())
            .partition(|guard| guard.coefficient(other).is_some_and(Rational::is_positive));
        let pairs = upper.iter().flat_map(|above| lower.iter().map(move |below| (above, below)));
        guards.extend(pairs.take(MAX_GUARDS).filter_map(|(above, below)| cancel(store, above, below, other)));
    }
    let mut bound = |is_upper: bool| {
        let fits = |guard: &&Linear| guard.coefficient(var).is_some_and(|factor| factor.is_positive() == is_upper);
        let mut rest = guards.iter().filter(fits).min_by_key(|guard| guard.terms.len())?.clone();
        let factor = rest.remove(var)?.abs();
        // `factor * |var| <= -rest`, with the sign of the bound.
        rest.scale(&Rational::MINUS_ONE);
        let (mut most, divisor) = (rest.to_term(store, Sort::INT), store.numeric(factor.clone(), Sort::INT));
        if !factor.is_one() {
            most = store.make(Op::IntDiv, &[most, divisor]);
        }
        Some(if is_upper { most } else { store.neg(most) })
    };
    Some(Range::Interval(bound(false)?, bound(true)?))
}

/// The sum of multiples of two guards in which `var` cancels.
fn cancel(store: &Store, above: &Linear, below: &Linear, var: Term) -> Option<Linear> {
    let weights = [below.coefficient(var)?.abs(), above.coefficient(var)?.abs()];
    let weighted = [above, below].into_iter().zip(&weights);
    let terms =
        weighted.clone().flat_map(|(guard, weight)| guard.terms.iter().map(move |(term, own)| (*term, own * weight)));
    let constant = weighted.fold(Rational::ZERO, |sum, (guard, weight)| sum + &guard.constant * weight);
    Some(Linear { constant, ..Linear::sum(store, terms) })
}

/// Integer sums that are at most 0 wherever the literal is false.
fn guards_of(store: &Store, literal: Term) -> Vec<Linear> {
    let (atom, positive) = store.strip_not(literal);
    let guard = |small: Term, large: Term, is_strict: bool| {
        let mut sum = Linear::difference(store, small, large);
        sum.constant += Rational::from(i64::from(is_strict));
        sum
    };
    match (store.op(atom), store.args(atom)) {
        (_, &[left, _]) if store.sort(left) != Sort::INT => Vec::new(),
        (op @ (Op::Le | Op::Lt), &[left, right]) if positive => vec![guard(right, left, op == Op::Le)],
        (op @ (Op::Le | Op::Lt), &[left, right]) => vec![guard(left, right, op == Op::Lt)],
        (Op::Eq, &[left, right]) if !positive => vec![guard(left, right, false), guard(right, left, false)],
        _ => Vec::new(),
    }
}
