//! Symbolic evaluation under the assumptions of a branch.
//!
//! A call is unfolded only when every test on the way to its result is decided, so results hold no
//! half-evaluated definitions. Each use of a definition or a lemma is logged as a [`Step`]; the
//! result equals the input given the assumptions and the logged instances.

use tertium_terms::{Constructor, Op, Sort, deep};

use super::library::{Library, Rule};
use super::linear;
use crate::induction::expr::{Bank, Bindings, Callee, Expr, Exprs, Function, Head, Polynomial};

/// How deeply the conditions of rules may call for further conditional rules.
const MAX_BACKCHAINING: u32 = 2;
/// How deeply rewrites may nest; deeper is taken for a loop.
const MAX_NESTING: u32 = 400;
/// The cost of visiting an expression.
const VISIT_TICKS: u64 = 4;

/// One thing that a proof relies on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The definition of a function at this call.
    Unfold(Expr),
    /// An entry of the library at these values of its variables.
    Use(usize, Exprs),
    /// A conjecture under induction, at arguments that are smaller when `guard` holds.
    Hypothesis { member: usize, arguments: Exprs, guard: Expr },
    /// New variables name the fields of a value.
    Fields { value: Expr, constructor: Constructor, variables: Exprs },
}

/// The normal forms under the current assumptions, which are forgotten in constant time.
#[derive(Default)]
pub struct Memo {
    entries: Vec<(u32, Expr)>,
    epoch: u32,
}

impl Memo {
    fn forget(&mut self) {
        if self.epoch == u32::MAX {
            *self = Self::default();
        }
        self.epoch += 1;
    }
}

pub struct Rewriter<'a> {
    pub bank: &'a mut Bank,
    pub library: &'a Library,
    pub log: Vec<Step>,
    memo: &'a mut Memo,
    /// Assumed equations as rules; an assumed atom rewrites to its truth value.
    equations: Vec<(Expr, Expr)>,
    /// Polynomials assumed to be at least zero.
    inequalities: Vec<Polynomial>,
    backchaining: u32,
    nesting: u32,
}

impl<'a> Rewriter<'a> {
    pub fn new(bank: &'a mut Bank, library: &'a Library, memo: &'a mut Memo) -> Self {
        memo.forget();
        let (equations, inequalities) = (Vec::new(), Vec::new());
        Self { bank, library, log: Vec::new(), memo, equations, inequalities, backchaining: 0, nesting: 0 }
    }

    pub fn forget_assumptions(&mut self) {
        self.memo.forget();
        self.equations.clear();
        self.inequalities.clear();
    }

    /// Assumes a formula in normal form, used as `rule` if it has one.
    pub fn assume(&mut self, formula: Expr, rule: Option<(Expr, Expr)>) {
        self.memo.forget();
        self.bank.charge(1);
        self.equations.extend(rule);
        let (atom, positive) = self.bank.strip_not(formula);
        match (self.bank.head(atom), positive) {
            (Head::AtLeastZero, _) => self.inequalities.push(self.bank.polynomial(self.bank.arg(atom, 0))),
            (Head::IsZero, false) if self.bank.is_natural(self.bank.arg(atom, 0)) => {
                self.inequalities.push(self.bank.polynomial(self.bank.arg(atom, 0)).plus(-1));
            }
            // A rule for a natural monomial says all that the equation does.
            (Head::IsZero, true) if !rule.is_some_and(|(left, _)| self.bank.is_natural(left)) => {
                let polynomial = self.bank.polynomial(self.bank.arg(atom, 0));
                self.inequalities.extend([polynomial.scaled(-1), polynomial]);
            }
            _ => {}
        }
    }

    /// Normalises a formula and assumes its conjuncts. Returns the normal form.
    pub fn suppose(&mut self, formula: Expr) -> Expr {
        let normal = self.normalise(formula);
        for conjunct in self.bank.parts(Head::And, normal) {
            let rule = orient_fact(self.bank, conjunct);
            self.assume(conjunct, rule);
        }
        normal
    }

    /// The assumed equations between terms, each as its larger and its smaller side.
    pub fn equations(&self) -> &[(Expr, Expr)] {
        &self.equations
    }

    pub fn normalise(&mut self, expr: Expr) -> Expr {
        if !self.bank.is_reducible(expr) {
            return expr;
        }
        if let Some(&(epoch, normal)) = self.memo.entries.get(expr.index())
            && epoch == self.memo.epoch
        {
            return normal;
        }
        if self.nesting > MAX_NESTING || self.bank.is_spent() {
            return expr;
        }
        self.bank.charge(VISIT_TICKS);
        self.nesting += 1;
        let normal = deep(|| self.normalise_uncached(expr));
        self.nesting -= 1;
        if self.memo.entries.len() < self.bank.count() {
            self.memo.entries.resize(self.bank.count() * 3 / 2, (0, Expr::FALSE));
        }
        self.memo.entries[expr.index()] = (self.memo.epoch, normal);
        self.memo.entries[normal.index()] = (self.memo.epoch, normal);
        normal
    }

    fn normalise_uncached(&mut self, expr: Expr) -> Expr {
        let (head, mut args) = (self.bank.head(expr), self.bank.arg_list(expr));
        match head {
            // The branches wait, since a recursive call in one may depend on the condition to end.
            Head::Ite => args[0] = self.normalise(args[0]),
            Head::And | Head::Or => {
                let absorbing = Expr::from_bool(head == Head::Or);
                for arg in &mut args {
                    *arg = self.normalise(*arg);
                    if *arg == absorbing {
                        return absorbing;
                    }
                }
            }
            _ => args.iter_mut().for_each(|arg| *arg = self.normalise(*arg)),
        }
        let rebuilt = self.bank.with_args(expr, &args);
        if rebuilt != expr {
            return self.normalise(rebuilt);
        }
        match self.reduce(expr) {
            Some(reduct) => self.normalise(reduct),
            None => expr,
        }
    }

    /// One rewrite at the root of an expression whose arguments are normal.
    fn reduce(&mut self, expr: Expr) -> Option<Expr> {
        if let Some(&(_, value)) = self.equations.iter().find(|equation| equation.0 == expr) {
            return Some(value);
        }
        match self.bank.head(expr) {
            Head::Call(function) => (self.apply_rules(expr, true))
                .or_else(|| self.unfold(function, expr))
                .or_else(|| self.apply_rules(expr, false)),
            Head::Select(..) => self.apply_rules(expr, false),
            Head::AtLeastZero => self.decide_inequality(expr),
            Head::IsZero => self.decide_equation(expr),
            _ => None,
        }
    }

    fn unfold(&mut self, function: Function, call: Expr) -> Option<Expr> {
        if let Callee::Builtin(op) = self.bank.signature[function].callee {
            return self.reduce_division(op, call);
        }
        let args = self.bank.arg_list(call);
        let result = self.follow_tests(self.bank.signature[function].body?, &args).ok()?;
        self.log.push(Step::Unfold(call));
        Some(self.bank.substitute(result, &args))
    }

    /// The result that the tests of a body lead to, or the first test that is undecided.
    fn follow_tests(&mut self, mut body: Expr, args: &[Expr]) -> Result<Expr, Expr> {
        while self.bank.head(body) == Head::Ite {
            let test = self.bank.substitute(self.bank.arg(body, 0), args);
            let test = self.normalise(test);
            body = self.bank.arg(body, if test.as_bool().ok_or(test)? { 1 } else { 2 });
        }
        Ok(body)
    }

    /// The undecided test that keeps a call from unfolding.
    pub fn blocking_test(&mut self, call: Expr) -> Option<Expr> {
        let Head::Call(function) = self.bank.head(call) else { return None };
        self.follow_tests(self.bank.signature[function].body?, &self.bank.arg_list(call)).err()
    }

    /// The undecided comparison that keeps a call from being replaced by its meaning.
    pub fn open_condition(&mut self, call: Expr) -> Option<Expr> {
        let library = self.library;
        library.rules(self.bank.head(call)).iter().filter(|rule| rule.is_eager).find_map(|rule| {
            let &[condition] = &rule.conditions[..] else { return None };
            let mut bindings = Bindings::new();
            if self.bank.head(condition) != Head::AtLeastZero || !self.bank.matches(rule.left, call, &mut bindings) {
                return None;
            }
            let instance = self.bank.substitute(condition, &library[rule.known].complete(&bindings));
            let relates_two = self.bank.polynomial(self.bank.arg(condition, 0)).terms.len() > 1;
            Some(self.normalise(instance))
                .filter(|open| relates_two && open.as_bool().is_none() && self.bank.sort(call) == Sort::BOOL)
        })
    }

    /// Takes the whole multiples of a positive constant divisor out of a `div` or `mod`.
    fn reduce_division(&mut self, op: Op, call: Expr) -> Option<Expr> {
        if !matches!(op, Op::IntDiv | Op::Mod) {
            return None;
        }
        let divisor = self.bank.as_number(self.bank.arg(call, 1)).filter(|&divisor| divisor > 0)?;
        let mut rest = self.bank.polynomial(self.bank.arg(call, 0));
        let mut quotient = Polynomial::constant(rest.constant.div_euclid(divisor));
        for &(monomial, coefficient) in rest.terms.iter().filter(|term| term.1 % divisor == 0) {
            quotient.add_term(monomial, coefficient / divisor);
        }
        rest.add_scaled(&quotient, -divisor);
        let (quotient, remainder) = (self.bank.sum(&quotient), self.bank.sum(&rest));
        if rest.terms.is_empty() {
            return Some(if op == Op::Mod { remainder } else { quotient });
        }
        let smaller = self.bank.with_args(call, &[remainder, self.bank.arg(call, 1)]);
        (smaller != call).then(|| if op == Op::Mod { smaller } else { self.bank.add(smaller, quotient) })
    }

    fn apply_rules(&mut self, expr: Expr, eager: bool) -> Option<Expr> {
        let library = self.library;
        let mut rules = library.rules(self.bank.head(expr)).iter().filter(|rule| rule.is_eager == eager);
        rules.find_map(|rule| self.apply_rule(rule, expr))
    }

    fn apply_rule(&mut self, rule: &Rule, expr: Expr) -> Option<Expr> {
        let mut bindings = Bindings::new();
        // Conditions of arithmetic alone cannot lead on to further rules.
        let depth = u32::from(rule.conditions.iter().any(|&condition| self.bank.has_call(condition)));
        if self.backchaining + depth > MAX_BACKCHAINING || !self.bank.matches(rule.left, expr, &mut bindings) {
            return None;
        }
        let values = self.library[rule.known].complete(&bindings);
        self.backchaining += depth;
        let holds = rule.conditions.iter().all(|&condition| {
            let condition = self.bank.substitute(condition, &values);
            self.normalise(condition) == Expr::TRUE
        });
        self.backchaining -= depth;
        let result = holds.then(|| self.bank.substitute(rule.right, &values))?;
        (result != expr && self.bank.can_replace(expr, result)).then(|| {
            self.log.push(Step::Use(rule.known, values));
            result
        })
    }

    fn decide_inequality(&mut self, atom: Expr) -> Option<Expr> {
        let polynomial = self.bank.polynomial(self.bank.arg(atom, 0));
        let rows = self.rows_about(&polynomial)?;
        if self.excludes(&rows, &[polynomial.scaled(-1).plus(-1)]) {
            Some(Expr::TRUE)
        } else if !self.excludes(&rows, &[polynomial.clone().plus(-1)]) {
            None
        } else if self.excludes(&rows, std::slice::from_ref(&polynomial)) {
            Some(Expr::FALSE)
        } else {
            Some(self.bank.is_zero(polynomial))
        }
    }

    fn decide_equation(&mut self, atom: Expr) -> Option<Expr> {
        let polynomial = self.bank.polynomial(self.bank.arg(atom, 0));
        let rows = self.rows_about(&polynomial)?;
        let negated = polynomial.scaled(-1);
        if self.excludes(&rows, &[polynomial.clone(), negated.clone()]) {
            return Some(Expr::FALSE);
        }
        (self.excludes(&rows, &[polynomial.plus(-1)]) && self.excludes(&rows, &[negated.plus(-1)]))
            .then_some(Expr::TRUE)
    }

    /// The strict inequality that a numeric disequation comes to, if the assumptions fix its sign.
    pub fn sharpen(&mut self, formula: Expr) -> Option<Expr> {
        let (atom, positive) = self.bank.strip_not(formula);
        if positive || self.bank.head(atom) != Head::IsZero {
            return None;
        }
        let polynomial = self.bank.polynomial(self.bank.arg(atom, 0));
        let rows = self.rows_about(&polynomial)?;
        let sides = [polynomial.scaled(-1).plus(-1), polynomial.plus(-1)];
        let excluded = sides.iter().position(|side| self.excludes(&rows, std::slice::from_ref(side)))?;
        Some(self.bank.at_least_zero(sides[1 - excluded].clone()))
    }

    fn excludes(&mut self, rows: &[Polynomial], extra: &[Polynomial]) -> bool {
        let mut work = 0;
        let is_infeasible = linear::is_infeasible([rows, extra].concat(), &mut work);
        self.bank.charge(work);
        is_infeasible
    }

    /// The known inequalities that are connected with a polynomial, or `None` if they cannot decide
    /// anything that its form does not.
    fn rows_about(&mut self, polynomial: &Polynomial) -> Option<Vec<Polynomial>> {
        if self.inequalities.is_empty() && !self.library.has_bounds() {
            return None;
        }
        let mut monomials: Exprs = polynomial.terms.iter().map(|term| term.0).collect();
        let (mut rows, mut is_informed, mut next) = (Vec::new(), false, 0);
        while let Some(&monomial) = monomials.get(next) {
            let (mut is_bounded, mut is_mentioned) = (false, false);
            for row in self.inequalities.iter().filter(|row| row.coefficient(monomial) != 0) {
                is_mentioned = true;
                if monomials[..next].iter().all(|&earlier| row.coefficient(earlier) == 0) {
                    rows.push(row.clone());
                    let new: Exprs =
                        row.terms.iter().map(|term| term.0).filter(|new| !monomials.contains(new)).collect();
                    monomials.extend(new);
                }
            }
            if let Some(bound) = self.lower_bound(monomial) {
                is_bounded = true;
                rows.push(self.bank.polynomial(monomial).plus(-bound));
            }
            for cofactor in self.dominated_cofactors(monomial) {
                rows.push(self.bank.difference(monomial, cofactor));
                monomials.extend((!monomials.contains(&cofactor)).then_some(cofactor));
            }
            if !is_bounded && !is_mentioned {
                return None;
            }
            is_informed |= is_mentioned || !self.bank.is_natural(monomial);
            self.bank.charge(self.inequalities.len() as u64 + 3);
            next += 1;
        }
        is_informed.then_some(rows)
    }

    /// What remains of a product of integers from 0 up without a factor that is at least 1.
    fn dominated_cofactors(&mut self, monomial: Expr) -> Exprs {
        if self.bank.head(monomial) != Head::Product
            || self.bank.is_natural(monomial)
            || self.lower_bound(monomial).is_none()
        {
            return Exprs::new();
        }
        let (factors, mut cofactors) = (self.bank.factors(monomial), Exprs::new());
        for (position, &factor) in factors.iter().enumerate() {
            if self.is_at_least(factor, 1) {
                cofactors
                    .push(self.bank.build(Head::Product, &[&factors[..position], &factors[position + 1..]].concat()));
            }
        }
        cofactors
    }

    /// Counted as backchaining, since the rows about a factor may lead back to its product.
    fn is_at_least(&mut self, factor: Expr, least: i64) -> bool {
        self.backchaining += 1;
        let claim = self.bank.at_most(Expr::ZERO, factor, least);
        let holds = self.backchaining <= MAX_BACKCHAINING && self.normalise(claim) == Expr::TRUE;
        self.backchaining -= 1;
        holds
    }

    fn lower_bound(&mut self, monomial: Expr) -> Option<i64> {
        if self.bank.is_natural(monomial) {
            return Some(0);
        }
        if self.bank.head(monomial) == Head::Product {
            return self.bank.factors(monomial).into_iter().all(|factor| self.is_at_least(factor, 0)).then_some(0);
        }
        let bound = self.library.bound(self.bank.head(monomial))?;
        let mut bindings = Bindings::new();
        self.bank.matches(bound.call, monomial, &mut bindings).then(|| {
            self.log.push(Step::Use(bound.known, self.library[bound.known].complete(&bindings)));
            bound.least
        })
    }
}

/// The rule that an assumed formula gives: its larger side rewrites to the smaller one, and an atom
/// that is no such equation rewrites to its truth value.
pub fn orient_fact(bank: &mut Bank, formula: Expr) -> Option<(Expr, Expr)> {
    let (atom, positive) = bank.strip_not(formula);
    if matches!(bank.head(atom), Head::Or | Head::And | Head::Ite | Head::Bool(_)) {
        return None;
    }
    let mut best: Option<(Expr, Expr)> = None;
    for (left, right) in if positive { bank.solutions(atom) } else { Vec::new() } {
        let is_usable = bank.is_application(left) && !bank.occurs(left, right) && bank.can_replace(left, right);
        if is_usable && best.is_none_or(|(other, _)| bank.is_greater_as_ground(left, other)) {
            best = Some((left, right));
        }
    }
    best.or(Some((atom, Expr::from_bool(positive))))
}
