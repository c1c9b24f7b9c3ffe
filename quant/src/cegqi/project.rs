//! Model-based projection: from a conjunction of literals that a model satisfies, a conjunction
//! without some constants that the model also satisfies and that implies the first for some values
//! of them.
//!
//! A numeric constant that occurs only linearly is replaced by a test point that the model selects
//! among finitely many, as in the eliminations of Loos and Weispfenning and of Cooper. Any other
//! constant is replaced by its value, which is sound but may need infinitely many projections.

use tertium_terms::{Linear, Map, Op, Rational, Set, Sort, Store, Term, deep};

use super::constraint::{Constraint, Relation, eliminate_integer, eliminate_real};
use super::valuation::{Stop, Valuation};

/// Projects `unknowns` out of `literals`, whose atoms have no Boolean structure.
pub fn project(
    store: &mut Store,
    valuation: &mut Valuation<'_>,
    unknowns: &[Term],
    literals: Vec<Term>,
) -> Result<Vec<Term>, Stop> {
    let literals = fix_nonlinear(store, valuation, unknowns, literals)?;
    let mut projection = Projection {
        open: containing(store, unknowns, &literals),
        unknowns: unknowns.to_vec(),
        store,
        valuation,
        values: Map::default(),
        floors: Map::default(),
        constraints: Vec::new(),
    };
    let mut kept = Vec::new();
    for literal in literals {
        if projection.open.contains(&literal) { projection.add_literal(literal)? } else { kept.push(literal) }
    }
    projection.eliminate()?;
    kept.extend(projection.constraints.iter().map(|constraint| constraint.to_formula(store)));
    Ok(kept)
}

/// The subterms of `roots` in which one of `unknowns` occurs.
fn containing(store: &Store, unknowns: &[Term], roots: &[Term]) -> Set<Term> {
    let mut open: Set<Term> = unknowns.iter().copied().collect();
    for term in store.subterms(roots.iter().copied()) {
        if store.args(term).iter().any(|arg| open.contains(arg)) {
            open.insert(term);
        }
    }
    open
}

/// Whether projection sees through the head of `term` to its arguments.
fn is_linear_operation(store: &Store, term: Term) -> bool {
    let args = store.args(term);
    match store.op(term) {
        Op::Not | Op::Add | Op::Le | Op::Lt | Op::ToReal | Op::ToInt => true,
        Op::Eq => store.sort(args[0]).is_numeric(),
        Op::Mul => args.iter().filter(|&&arg| store.number(arg).is_none()).count() <= 1,
        Op::Div | Op::IntDiv | Op::Mod => store.number(args[1]).is_some_and(|divisor| !divisor.is_zero()),
        _ => false,
    }
}

/// Replaces by their values the unknowns that occur outside linear arithmetic.
fn fix_nonlinear(
    store: &mut Store,
    valuation: &mut Valuation<'_>,
    unknowns: &[Term],
    literals: Vec<Term>,
) -> Result<Vec<Term>, Stop> {
    let subterms = store.subterms(literals.iter().copied());
    let opaque = subterms.iter().filter(|&&term| !is_linear_operation(store, term));
    let hidden: Set<Term> = store.subterms(opaque.flat_map(|&term| store.args(term)).copied()).into_iter().collect();
    let mut values = Map::default();
    for &unknown in unknowns {
        if hidden.contains(&unknown) || !store.sort(unknown).is_numeric() {
            values.insert(unknown, valuation.value(store, unknown)?);
        }
    }
    Ok(literals.into_iter().map(|literal| store.rebuild(literal, &mut values, &mut |_, term| term)).collect())
}

struct Projection<'a, 'model> {
    store: &'a mut Store,
    valuation: &'a mut Valuation<'model>,
    /// The constants to eliminate, with those that name floors.
    unknowns: Vec<Term>,
    open: Set<Term>,
    /// The value of every term of a constraint.
    values: Map<Term, Rational>,
    /// The constant that names each division or floor of an open term.
    floors: Map<(Term, Rational), Term>,
    constraints: Vec<Constraint>,
}

impl Projection<'_, '_> {
    fn add_literal(&mut self, literal: Term) -> Result<(), Stop> {
        let (atom, positive) = self.store.strip_not(literal);
        let (left, right) = (self.store.arg(atom, 0), self.store.arg(atom, 1));
        let mut sum = self.linearize(Linear::difference(self.store, left, right))?;
        let (relation, flip) = match (self.store.op(atom), positive) {
            (Op::Eq, true) => (Relation::Zero, false),
            (Op::Eq, false) => (Relation::Negative, self.value(&sum).is_positive()),
            (Op::Le, true) | (Op::Lt, false) => (Relation::NonPositive, !positive),
            _ => (Relation::Negative, !positive),
        };
        if flip {
            sum.scale(&Rational::MINUS_ONE);
        }
        self.constraints.push(Constraint { sum, relation });
        Ok(())
    }

    fn value(&self, sum: &Linear) -> Rational {
        sum.value(&self.values).expect("every term of a linearised sum has a value")
    }

    /// An equal sum in which the unknowns occur only as terms of their own.
    fn linearize(&mut self, sum: Linear) -> Result<Linear, Stop> {
        let mut result = Linear { terms: Vec::new(), constant: sum.constant };
        for (term, coefficient) in sum.terms {
            let part = if self.open.contains(&term) && !self.store.args(term).is_empty() {
                deep(|| self.linearize_operation(term))?
            } else {
                self.values.insert(term, self.valuation.number(self.store, term)?);
                Linear::of(self.store, term)
            };
            result.add_scaled(&coefficient, &part);
        }
        Ok(result)
    }

    fn linearize_operation(&mut self, term: Term) -> Result<Linear, Stop> {
        let args = self.store.arg_list(term);
        let divisor = args.get(1).and_then(|&divisor| self.store.number(divisor)).cloned().unwrap_or(Rational::ONE);
        let mut dividend = self.linearize(Linear::of(self.store, args[0]))?;
        let mut result = Linear::default();
        match self.store.op(term) {
            Op::Div => result.add_scaled(&divisor.recip(), &dividend),
            Op::Mod => {
                let quotient = self.floor(args[0], &dividend, divisor.abs());
                dividend.add_scaled(&-divisor.abs(), &quotient);
                result = dividend;
            }
            _ => result.add_scaled(&(&divisor / &divisor.abs()), &self.floor(args[0], &dividend, divisor.abs())),
        }
        Ok(result)
    }

    /// A new unknown `q` with `divisor * q <= sum < divisor * (q + 1)`, where `sum` equals `term`.
    fn floor(&mut self, term: Term, sum: &Linear, divisor: Rational) -> Linear {
        if let Some(&quotient) = self.floors.get(&(term, divisor.clone())) {
            return Linear::of(self.store, quotient);
        }
        let quotient = self.store.fresh_constant("floor", Sort::INT);
        self.values.insert(quotient, (self.value(sum) / &divisor).floor());
        self.unknowns.push(quotient);
        self.floors.insert((term, divisor.clone()), quotient);
        let quotient = Linear::of(self.store, quotient);
        let mut remainder = sum.clone();
        remainder.add_scaled(&-&divisor, &quotient);
        let mut negated = remainder.clone();
        negated.scale(&Rational::MINUS_ONE);
        remainder.constant -= divisor;
        self.constraints.push(Constraint { sum: negated, relation: Relation::NonPositive });
        self.constraints.push(Constraint { sum: remainder, relation: Relation::Negative });
        quotient
    }

    /// Eliminates the real unknowns, then the integers, whose constraints are first made integral.
    fn eliminate(&mut self) -> Result<(), Stop> {
        let (reals, integers): (Vec<Term>, Vec<Term>) =
            self.unknowns.iter().partition(|&&unknown| self.store.sort(unknown) == Sort::REAL);
        for unknown in reals {
            self.valuation.charge_constraints(self.constraints.len())?;
            eliminate_real(&mut self.constraints, unknown, &self.values);
        }
        for constraint in std::mem::take(&mut self.constraints) {
            if integers.iter().any(|&unknown| constraint.sum.coefficient(unknown).is_some()) {
                self.add_integral(constraint);
            } else {
                self.constraints.push(constraint);
            }
        }
        for unknown in integers.into_iter().rev() {
            self.valuation.charge_constraints(self.constraints.len())?;
            eliminate_integer(&mut self.constraints, unknown, &self.values);
        }
        Ok(())
    }

    /// Adds constraints equivalent to the given one whose terms and numbers are integers, but for
    /// one that mentions no unknown.
    fn add_integral(&mut self, Constraint { mut sum, mut relation }: Constraint) {
        let numbers = sum.terms.iter().map(|(_, coefficient)| coefficient).chain([&sum.constant]);
        let scale = numbers.fold(Rational::ONE, |all, number| all.lcm(&number.denominator()));
        sum.scale(&scale);
        let (whole, real): (Vec<_>, Vec<_>) =
            sum.terms.into_iter().partition(|(term, _)| self.store.sort(*term) == Sort::INT);
        let (mut whole, mut real) =
            (Linear { terms: whole, constant: sum.constant }, Linear { terms: real, constant: Rational::ZERO });
        if !real.terms.is_empty() {
            // For a whole n: n + r < 0 iff n + floor(r) < 0, and n + r <= 0 iff n - floor(-r) <= 0.
            let sign = if relation == Relation::Negative { Rational::ONE } else { Rational::MINUS_ONE };
            real.scale(&sign);
            let argument = real.to_term(self.store, Sort::REAL);
            let floor = self.store.make(Op::ToInt, &[argument]);
            self.values.insert(floor, self.value(&real).floor());
            let floor = Linear::of(self.store, floor);
            whole.add_scaled(&sign, &floor);
            if relation == Relation::Zero {
                real.add_scaled(&Rational::MINUS_ONE, &floor);
                self.constraints.push(Constraint { sum: real, relation: Relation::Zero });
            }
        }
        if relation == Relation::Negative {
            whole.constant += Rational::ONE;
            relation = Relation::NonPositive;
        }
        self.constraints.push(Constraint { sum: whole, relation });
    }
}
