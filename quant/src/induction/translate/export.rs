//! Turns expressions back into terms of the store.
//!
//! A Peano number is written with zero and successors where that is short, and through the maps to
//! and from Int otherwise.

use tertium_terms::{Constructor, Map, Op, Sort, Store, Term};

use super::auxiliary::Peano;
use crate::induction::expr::{Bank, Callee, Expr, Head, Polynomial};
use crate::induction::proof::Statement;

/// The longest chain of successors that is written out.
const MAX_SUCCESSORS: i64 = 40;
/// The cost of exporting one expression.
const EXPORT_TICKS: u64 = 20;

/// The statements of a proof in the making, and the Peano sorts whose maps are among them.
#[derive(Default)]
pub struct Statements {
    pub list: Vec<Statement>,
    pub peano: Vec<(Sort, Peano)>,
}

/// Exports the expressions of one scope, in which each variable has one meaning.
pub struct Exporter<'a> {
    pub store: &'a mut Store,
    pub bank: &'a mut Bank,
    pub statements: &'a mut Statements,
    /// The constants made for variables that had no meaning yet.
    pub constants: Vec<Term>,
    cache: Map<(Expr, Sort), Term>,
}

impl<'a> Exporter<'a> {
    pub fn new(store: &'a mut Store, bank: &'a mut Bank, statements: &'a mut Statements) -> Self {
        Self { store, bank, statements, constants: Vec::new(), cache: Map::default() }
    }

    pub fn bind(&mut self, variable: Expr, term: Term) {
        self.cache.insert((variable, self.bank.sort(variable)), term);
    }

    /// Gives a variable a new constant of this name, unless it has a meaning.
    pub fn name(&mut self, variable: Expr, name: &str) -> Term {
        let sort = self.bank.sort(variable);
        *self.cache.entry((variable, sort)).or_insert_with(|| {
            self.constants.push(self.store.fresh_constant(name, sort));
            self.constants[self.constants.len() - 1]
        })
    }

    pub fn formula(&mut self, formula: Expr) -> Term {
        self.term(formula, Sort::BOOL)
    }

    pub fn terms(&mut self, exprs: &[Expr], sorts: &[Sort]) -> Vec<Term> {
        exprs.iter().zip(sorts).map(|(&expr, &sort)| self.term(expr, sort)).collect()
    }

    /// The expression as a term of `sort`, which for a number may be Int or any Peano sort. A Peano
    /// number that may be negative voids the bank's task.
    pub fn term(&mut self, expr: Expr, sort: Sort) -> Term {
        if let Some(&term) = self.cache.get(&(expr, sort)) {
            return term;
        }
        self.bank.charge(EXPORT_TICKS);
        let term = match self.bank.head(expr) {
            Head::Ite => {
                let args = self.terms(&self.bank.arg_list(expr), &[Sort::BOOL, sort, sort]);
                self.store.ite(args[0], args[1], args[2])
            }
            _ if self.bank.sort(expr) == sort => self.at_own_sort(expr),
            _ if sort == Sort::INT => {
                let own = self.bank.sort(expr);
                let (natural, to_int) = (self.term(expr, own), self.peano(own).to_int);
                self.store.apply(to_int, &[natural])
            }
            _ => self.successors(&self.bank.polynomial(expr), sort).unwrap_or_else(|| {
                if !self.bank.is_natural(expr) {
                    self.bank.void_task();
                }
                let (integer, from_int) = (self.term(expr, Sort::INT), self.peano(sort).from_int);
                self.store.apply(from_int, &[integer])
            }),
        };
        self.cache.insert((expr, sort), term);
        term
    }

    fn at_own_sort(&mut self, expr: Expr) -> Term {
        let (args, signature) = (self.bank.arg_list(expr), &self.bank.signature);
        let owner = |constructor: Constructor| vec![signature[constructor].sort];
        let (op, sorts) = match self.bank.head(expr) {
            Head::Var(..) => return self.name(expr, "x"),
            Head::Bool(value) => return Term::from_bool(value),
            Head::Number(_) | Head::Sum => return self.integer(&self.bank.polynomial(expr)),
            head @ (Head::IsZero | Head::AtLeastZero) => return self.comparison(head, args[0]),
            Head::Construct(constructor) => (Op::Construct(constructor), signature[constructor].fields.clone()),
            Head::Select(constructor, field) => (Op::Select(constructor, field), owner(constructor)),
            Head::Test(constructor) => (Op::Test(constructor), owner(constructor)),
            Head::Call(function) => match signature[function].callee {
                Callee::Symbol(symbol) => (Op::Apply(symbol), signature[function].params.clone()),
                Callee::Builtin(op) => (op, signature[function].params.clone()),
            },
            Head::Not => (Op::Not, vec![Sort::BOOL]),
            Head::And => (Op::And, vec![Sort::BOOL; args.len()]),
            Head::Or => (Op::Or, vec![Sort::BOOL; args.len()]),
            Head::Equal => (Op::Eq, vec![self.bank.sort(args[0]); 2]),
            Head::Product => (Op::Mul, vec![Sort::INT; args.len()]),
            Head::Ite => unreachable!("an if-then-else is exported at the sort that is asked for"),
        };
        let args = self.terms(&args, &sorts);
        self.store.make(op, &args)
    }

    fn comparison(&mut self, head: Head, compared: Expr) -> Term {
        let polynomial = self.bank.polynomial(compared);
        let (mut left, mut right) = polynomial.sides();
        if head == Head::AtLeastZero {
            let is_strict = right.constant > 0;
            let (lower, upper) = (self.integer(&right.plus(-i64::from(is_strict))), self.integer(&left));
            return if is_strict { self.store.lt(lower, upper) } else { self.store.le(lower, upper) };
        }
        let largest = |side: &Polynomial| {
            side.terms.iter().map(|term| (self.bank.has_call(term.0), self.bank.size(term.0))).max()
        };
        if largest(&right) > largest(&left) {
            std::mem::swap(&mut left, &mut right);
        }
        let sort = self.bank.sort(polynomial.terms[0].0);
        let (left, right) = match (self.successors(&left, sort), self.successors(&right, sort)) {
            (Some(left), Some(right)) => (left, right),
            _ => (self.integer(&left), self.integer(&right)),
        };
        self.store.eq(left, right)
    }

    /// The polynomial as successors of zero or of one term, if it is that in a Peano sort.
    fn successors(&mut self, polynomial: &Polynomial, sort: Sort) -> Option<Term> {
        if !self.bank.signature.is_natural(sort) || !(0..=MAX_SUCCESSORS).contains(&polynomial.constant) {
            return None;
        }
        let [zero, successor] = self.bank.signature[sort].constructors[..] else { unreachable!("a Peano sort") };
        let is_of_sort =
            |bank: &Bank, base| bank.sort(base) == sort || (bank.head(base) == Head::Ite && bank.is_natural(base));
        let base = match polynomial.terms[..] {
            [] => self.store.construct(zero, &[]),
            [(base, 1)] if is_of_sort(self.bank, base) => self.term(base, sort),
            _ => return None,
        };
        Some((0..polynomial.constant).fold(base, |below, _| self.store.construct(successor, &[below])))
    }

    fn integer(&mut self, polynomial: &Polynomial) -> Term {
        let mut summands = Vec::new();
        for &(monomial, coefficient) in &polynomial.terms {
            let (factor, monomial) = (self.store.int(coefficient), self.term(monomial, Sort::INT));
            summands.push(if coefficient == 1 { monomial } else { self.store.mul(&[factor, monomial]) });
        }
        if polynomial.constant != 0 || summands.is_empty() {
            summands.push(self.store.int(polynomial.constant));
        }
        self.store.add(&summands)
    }

    fn peano(&mut self, sort: Sort) -> Peano {
        if let Some(&(_, peano)) = self.statements.peano.iter().find(|known| known.0 == sort) {
            return peano;
        }
        let constructors = &self.bank.signature[sort].constructors;
        let peano = Peano::new(self.store, constructors[0], constructors[1], &mut self.statements.list);
        self.statements.peano.push((sort, peano));
        peano
    }
}
