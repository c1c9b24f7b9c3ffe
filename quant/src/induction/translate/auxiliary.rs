//! The functions that the prover adds to a problem, as statements of the store.
//!
//! - The size of a recursive datatype, for induction on a measure.
//! - The bijection between a Peano sort and the integers from 0 up, with the proofs that it is one.
//! - Names for quantified subformulas, so that everything else is quantifier-free.

use tertium_terms::{Constructor, Map, Op, Role, Set, Sort, Store, Symbol, Term};

use crate::induction::expr::Signature;
use crate::induction::proof::{Case, Hypothesis, Instance, Origin, Scheme, Statement};

fn defining(store: &mut Store, symbol: Symbol, parameter: Term, body: Term) -> Statement {
    let call = store.apply(symbol, &[parameter]);
    Statement { variables: vec![parameter], body: store.eq(call, body), origin: Origin::Auxiliary(symbol) }
}

/// The definition of the size of `sort`, given the size functions of all recursive sorts.
pub fn size_definition(store: &mut Store, signature: &Signature, sort: Sort, sizes: &Map<Sort, Symbol>) -> Statement {
    let value = store.fresh_var("x", sort);
    let mut body = None;
    for &constructor in signature[sort].constructors.iter().rev() {
        let info = &signature[constructor];
        let mut parts = vec![store.int((!info.recursive_fields.is_empty()).into())];
        for &field in &info.recursive_fields {
            let part = store.select(constructor, field, value);
            parts.push(store.apply(sizes[&info.fields[field]], &[part]));
        }
        let (size, test) = (store.add(&parts), store.test(constructor, value));
        body = Some(body.map_or(size, |otherwise| store.ite(test, size, otherwise)));
    }
    defining(store, sizes[&sort], value, body.expect("a datatype has a constructor"))
}

/// The maps between a Peano sort and Int. The last three fields are positions of statements.
#[derive(Clone, Copy)]
pub struct Peano {
    pub zero: Constructor,
    pub successor: Constructor,
    pub to_int: Symbol,
    pub from_int: Symbol,
    /// The definition of `from_int` comes next.
    pub to_int_definition: usize,
    /// `to_int(n) >= 0` and `from_int(to_int(n)) = n`.
    pub round_trip: usize,
    /// `to_int(from_int(i)) = i` for `i >= 0`.
    pub integer_round_trip: usize,
}

impl Peano {
    /// Defines the maps and proves them inverse, at the end of `statements`.
    pub fn new(store: &mut Store, zero: Constructor, successor: Constructor, statements: &mut Vec<Statement>) -> Self {
        let sort = store.constructor(zero).sort;
        let name = store.datatype_of(sort).expect("a Peano sort is a datatype").name.clone();
        let to_int = store.declare(&format!("{name}_to_int"), &[sort], Sort::INT, Role::Internal);
        let from_int = store.declare(&format!("int_to_{name}"), &[Sort::INT], sort, Role::Internal);
        let first = statements.len();
        let peano = Self {
            zero,
            successor,
            to_int,
            from_int,
            to_int_definition: first,
            round_trip: first + 2,
            integer_round_trip: first + 3,
        };
        statements.extend(peano.definitions(store, sort));
        statements.push(peano.prove_round_trip(store, sort));
        statements.push(peano.prove_integer_round_trip(store));
        peano
    }

    fn definitions(&self, store: &mut Store, sort: Sort) -> [Statement; 2] {
        let (natural, integer) = (store.fresh_var("n", sort), store.fresh_var("i", Sort::INT));
        let (zero, one, bottom) = (store.int(0), store.int(1), store.construct(self.zero, &[]));
        let predecessor = store.select(self.successor, 0, natural);
        let below = store.apply(self.to_int, &[predecessor]);
        let (is_zero, above) = (store.eq(natural, bottom), store.add(&[one, below]));
        let value = store.ite(is_zero, zero, above);

        let previous = store.sub(integer, one);
        let below = store.apply(self.from_int, &[previous]);
        let (is_low, above) = (store.le(integer, zero), store.construct(self.successor, &[below]));
        let numeral = store.ite(is_low, bottom, above);
        [defining(store, self.to_int, natural, value), defining(store, self.from_int, integer, numeral)]
    }

    fn unfoldings(&self, natural: Term, integer: Term) -> Vec<Instance> {
        let at = |statement, argument| Instance { statement, arguments: vec![argument] };
        vec![at(self.to_int_definition, natural), at(self.to_int_definition + 1, integer)]
    }

    fn prove_round_trip(&self, store: &mut Store, sort: Sort) -> Statement {
        let (natural, zero) = (store.fresh_var("n", sort), store.int(0));
        let value = store.apply(self.to_int, &[natural]);
        let back = store.apply(self.from_int, &[value]);
        let claims = [store.le(zero, value), store.eq(back, natural)];
        let smaller = store.fresh_constant("n", sort);
        let shapes = [store.construct(self.zero, &[]), store.construct(self.successor, &[smaller])];
        let mut cases = shapes.map(|shape| {
            let instances = self.unfoldings(shape, store.apply(self.to_int, &[shape]));
            Case { arguments: vec![shape], instances, ..Case::default() }
        });
        let instance = Instance { statement: self.round_trip, arguments: vec![smaller] };
        (cases[1].constants, cases[1].hypotheses) = (vec![smaller], vec![Hypothesis { guard: Term::TRUE, instance }]);
        let origin = Origin::Lemma(Scheme::Structural(natural), cases.into());
        Statement { variables: vec![natural], body: store.and(&claims), origin }
    }

    fn prove_integer_round_trip(&self, store: &mut Store) -> Statement {
        let (integer, zero, one) = (store.fresh_var("i", Sort::INT), store.int(0), store.int(1));
        let numeral = store.apply(self.from_int, &[integer]);
        let back = store.apply(self.to_int, &[numeral]);
        let (is_natural, claim) = (store.le(zero, integer), store.eq(back, integer));
        let constant = store.fresh_constant("i", Sort::INT);
        let instance = Instance { statement: self.integer_round_trip, arguments: vec![store.sub(constant, one)] };
        let case = Case {
            arguments: vec![constant],
            constants: vec![constant],
            hypotheses: vec![Hypothesis { guard: store.le(zero, constant), instance }],
            instances: self.unfoldings(store.apply(self.from_int, &[constant]), constant),
        };
        let origin = Origin::Lemma(Scheme::Measure(integer), vec![case]);
        Statement { variables: vec![integer], body: store.implies(is_natural, claim), origin }
    }
}

/// Replaces quantified formulas by calls of new predicates, each of which gets two statements: it
/// implies every instance, and it holds unless a witness says otherwise.
#[derive(Default)]
pub struct Namer {
    pub statements: Vec<Statement>,
    cache: Map<Term, Term>,
}

impl Namer {
    pub fn without_quantifiers(&mut self, store: &mut Store, term: Term) -> Term {
        if !store.has_quantifier(term) {
            return term;
        }
        let mut cache = std::mem::take(&mut self.cache);
        let named = store.rebuild(term, &mut cache, &mut |store, term| match store.op(term) {
            op @ (Op::Forall(_) | Op::Exists(_)) => {
                let (binder, is_universal) = (store.binder(term).expect("a quantifier"), matches!(op, Op::Forall(_)));
                let body = store.signed(binder.body, is_universal);
                let name = self.name(store, &binder.vars, body);
                store.signed(name, is_universal)
            }
            _ => term,
        });
        self.cache = cache;
        named
    }

    fn name(&mut self, store: &mut Store, bound: &[Term], body: Term) -> Term {
        let (arguments, params) = parameters(store, bound, body);
        let body = store.replace(body, &arguments.iter().copied().zip(params.iter().copied()).collect());
        let sorts: Vec<Sort> = params.iter().map(|&param| store.sort(param)).collect();
        let symbol = store.declare("holds_for_all", &sorts, Sort::BOOL, Role::Internal);
        let call = store.apply(symbol, &params);
        let mut witnesses = Vec::new();
        for &variable in bound {
            let witness = store.declare("witness", &sorts, store.sort(variable), Role::Internal);
            witnesses.push(store.apply(witness, &params));
        }
        let at_witness = store.substitute(body, bound, &witnesses);
        self.statements.extend([
            Statement {
                variables: [&params, bound].concat(),
                body: store.implies(call, body),
                origin: Origin::Instantiation(symbol),
            },
            Statement { variables: params, body: store.implies(at_witness, call), origin: Origin::Witness(symbol) },
        ]);
        store.apply(symbol, &arguments)
    }
}

/// The largest subterms of a quantifier's body that are fixed outside it, and a variable for each.
/// As parameters they let the triggers of the body match after those subterms have been rewritten.
fn parameters(store: &mut Store, bound: &[Term], body: Term) -> (Vec<Term>, Vec<Term>) {
    let mut varying: Set<Term> = bound.iter().copied().collect();
    let mut arguments = Vec::new();
    for term in store.subterms([body]) {
        if store.args(term).iter().any(|arg| varying.contains(arg)) {
            varying.insert(term);
            arguments.extend(store.args(term).iter().filter(|&&arg| !varying.contains(&arg) && store.has_var(arg)));
        }
    }
    arguments.extend((!varying.contains(&body)).then_some(body));
    arguments.sort_unstable();
    arguments.dedup();
    let params = arguments.iter().map(|&argument| store.fresh_var("p", store.sort(argument))).collect();
    (arguments, params)
}
