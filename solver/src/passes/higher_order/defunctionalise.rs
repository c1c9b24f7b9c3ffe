//! Defunctionalisation: functions become closures, and application becomes a defined function.
//!
//! `unsat` is always preserved, since the names can be read as all functions. For `sat`, the
//! closures of a model must behave as functions do:
//! - Equality is expanded: two closures are equal if they agree on every argument.
//! - An undefined symbol must not tell equal closures apart. Its applications are listed in a sort
//!   of *uses*, so that this axiom is about finitely many of them.
//! - A universal quantifier must range over all functions. An axiom closes the names under
//!   pointwise update, which gives all functions if the domain is finite. If it cannot be finite,
//!   `sat` is not preserved.
//! - A function must not be part of its own result. Nothing ensures that, so `sat` is not preserved
//!   where the sorts would allow it.

use tertium_terms::{
    Budget, Definition, Map, Op, Problem, Reason, Role, Sort, SortKind, Store, Symbol, Term, Terms, deep,
};

use super::congruence::all_equal;
use super::decode::{Decoder, Uses};
use super::signature::Signature;
use super::sorts::{fresh_vars, has_function_sorts};
use crate::core::Encoding;
use crate::passes::derived_role;
use crate::passes::polarity::universal_sorts;

pub(in crate::passes) fn encode(
    store: &mut Store,
    problem: &Problem,
    _: &mut Budget,
) -> Result<Option<Encoding>, Reason> {
    if !has_function_sorts(store) {
        return Ok(None);
    }
    let Some(signature) = Signature::of(store, problem)? else { return Ok(None) };
    let (cache, symbols, equalities, output) = Default::default();
    let mut encoder = Encoder { store, signature: &signature, cache, symbols, equalities, output };
    for &assertion in &problem.assertions {
        let encoded = encoder.term(assertion)?;
        encoder.output.assertions.push(encoded);
    }
    for definition in &problem.definitions {
        let (symbol, params) = (encoder.symbol(definition.symbol), encoder.terms(&definition.params)?.to_vec());
        let body = encoder.term(definition.body)?;
        encoder.output.definitions.push(Definition { symbol, params, body, trusted: definition.trusted });
    }
    let trusted = problem.definitions.iter().all(|definition| definition.trusted);
    let functions: Vec<Sort> = signature.holders.iter().copied().filter(|s| signature.spaces.contains_key(s)).collect();
    functions.iter().try_for_each(|&sort| encoder.define_application(sort, trusted))?;

    let (mut symbols, defined) = (encoder.symbols.clone(), problem.definition_index());
    symbols.retain(|symbol, _| !defined.contains_key(symbol));
    let undefined = symbols.values().copied().chain(functions.iter().map(|sort| signature.spaces[sort].apply_name));
    let uses = undefined.filter_map(|symbol| encoder.make_congruent(symbol).transpose()).collect::<Result<_, _>>()?;
    let is_recursive =
        |&sort: &Sort| encoder.store.reachable_sorts(encoder.store.component_sorts(sort)).contains(&sort);
    let may_hold_itself = functions.iter().any(is_recursive);
    let preserves_sat = encoder.name_all_functions(&functions) && !may_hold_itself;
    let output = encoder.output;
    let decoder = Decoder { signature, symbols, uses, definitions: problem.definitions.clone() };
    let encoding = Encoding { preserves_sat, ..Encoding::exact(output) };
    Ok(Some(encoding.decoded_by(move |store, model, _| decoder.decode(store, model))))
}

struct Encoder<'a> {
    store: &'a mut Store,
    signature: &'a Signature,
    cache: Map<Term, Term>,
    /// The symbols whose signature changes.
    symbols: Map<Symbol, Symbol>,
    /// The equality of each datatype that holds functions.
    equalities: Map<Sort, Symbol>,
    output: Problem,
}

impl Encoder<'_> {
    fn terms(&mut self, terms: &[Term]) -> Result<Terms, Reason> {
        terms.iter().map(|&term| deep(|| self.term(term))).collect()
    }

    fn term(&mut self, term: Term) -> Result<Term, Reason> {
        if let Some(&done) = self.cache.get(&term) {
            return Ok(done);
        }
        let encoded = self.node(term)?;
        self.cache.insert(term, encoded);
        Ok(encoded)
    }

    fn node(&mut self, term: Term) -> Result<Term, Reason> {
        let (signature, sort, given) = (self.signature, self.store.sort(term), self.store.arg_list(term));
        if let Some((index, captures)) = signature.closures.get(&term) {
            let fields = self.terms(captures)?;
            return Ok(self.store.construct(self.store.constructors(signature.encode(sort))[*index], &fields));
        }
        let args = self.terms(&given)?;
        let first_sort = given.first().map(|&first| self.store.sort(first));
        let holder = first_sort.filter(|&first| signature.holds_functions(first));
        let op = match (self.store.op(term), holder) {
            (Op::Var(_), _) if signature.holds_functions(sort) => {
                return Ok(self.store.fresh_var(&self.store.var_name(term).clone(), signature.encode(sort)));
            }
            (Op::Apply(_), _) if self.store.guarded(term).is_some() => {
                return Ok(self.store.asserting(args[0], args[1]));
            }
            (Op::Eq, Some(compared)) => return self.equal(compared, args[0], args[1]),
            (Op::Distinct, Some(_)) => {
                let differences = self.store.pairwise_different(&given);
                return self.term(differences.ok_or(Reason::Incomplete("so many distinct functions"))?);
            }
            (Op::Call, Some(function)) => Op::Apply(signature.spaces[&function].apply),
            (Op::Apply(symbol), _) => Op::Apply(self.symbol(symbol)),
            (Op::Construct(c), _) => Op::Construct(signature.encode_constructor(self.store, c)),
            (Op::Select(c, field), _) => Op::Select(signature.encode_constructor(self.store, c), field),
            (Op::Test(c), _) => Op::Test(signature.encode_constructor(self.store, c)),
            (op, _) => op,
        };
        Ok(self.store.make(op, &args))
    }

    fn symbol(&mut self, symbol: Symbol) -> Symbol {
        let info = self.store.symbol(symbol).clone();
        if !info.params.iter().chain([&info.result]).any(|&sort| self.signature.holds_functions(sort)) {
            return symbol;
        }
        let params: Vec<Sort> = info.params.iter().map(|&param| self.signature.encode(param)).collect();
        let result = self.signature.encode(info.result);
        let declare = || self.store.declare(&info.name, &params, result, derived_role(info.role));
        *self.symbols.entry(symbol).or_insert_with(declare)
    }

    /// Whether two encoded terms stand for the same value of the input sort `sort`.
    fn equal(&mut self, sort: Sort, left: Term, right: Term) -> Result<Term, Reason> {
        if left == right || !self.signature.holds_functions(sort) {
            return Ok(self.store.eq(left, right));
        }
        let SortKind::Function(params, result) = self.store.sort_kind(sort).clone() else {
            let equality = self.datatype_equality(sort)?;
            return Ok(self.store.apply(equality, &[left, right]));
        };
        let (apply, vars) = (self.signature.spaces[&sort].apply, self.encoded_vars(&params));
        let [left, right] = [left, right].map(|function| self.store.apply(apply, &[&[function], &vars[..]].concat()));
        let agree = deep(|| self.equal(result, left, right))?;
        Ok(self.store.forall(&vars, agree))
    }

    fn encoded_vars(&mut self, sorts: &[Sort]) -> Vec<Term> {
        fresh_vars(self.store, &sorts.iter().map(|&sort| self.signature.encode(sort)).collect::<Vec<_>>())
    }

    fn datatype_equality(&mut self, sort: Sort) -> Result<Symbol, Reason> {
        if let Some(&known) = self.equalities.get(&sort) {
            return Ok(known);
        }
        if self.store.is_codatatype(sort) {
            return Err(Reason::Incomplete("equality of codatatypes that hold functions"));
        }
        let encoded = self.signature.encode(sort);
        let name = format!("equal_{}", self.store.show_sort(encoded));
        let symbol = self.store.declare(&name, &[encoded; 2], Sort::BOOL, Role::Internal);
        self.equalities.insert(sort, symbol);
        let params = fresh_vars(self.store, &[encoded; 2]);
        let mut cases = Vec::new();
        for original in self.store.constructors(sort).to_vec() {
            let constructor = self.signature.encode_constructor(self.store, original);
            let mut conditions: Terms = params.iter().map(|&side| self.store.test(constructor, side)).collect();
            for (index, field) in self.store.constructor(original).fields.clone().into_iter().enumerate() {
                let [left, right] = [params[0], params[1]].map(|side| self.store.select(constructor, index, side));
                conditions.push(deep(|| self.equal(field.sort, left, right))?);
            }
            cases.push(self.store.and(&conditions));
        }
        let body = self.store.or(&cases);
        self.output.definitions.push(Definition { symbol, params, body, trusted: true });
        Ok(symbol)
    }

    /// Defines the application of closures, by cases on their constructor.
    fn define_application(&mut self, sort: Sort, trusted: bool) -> Result<(), Reason> {
        let space = &self.signature.spaces[&sort];
        let constructors = self.store.constructors(self.signature.encode(sort)).to_vec();
        let Some((&named, lambdas)) = constructors.split_first() else { return Ok(()) };
        let params = fresh_vars(self.store, &self.store.symbol(space.apply).params.clone());
        let (closure, args) = (params[0], &params[1..]);
        let name = self.store.select(named, 0, closure);
        let mut body = self.store.apply(space.apply_name, &[&[name], args].concat());
        for (&constructor, shape) in lambdas.iter().zip(&space.shapes).rev() {
            let mut vars = self.terms(&[&shape.holes, self.store.args(shape.terms[0])].concat())?;
            let code = vars.pop().expect("a lambda has a body");
            let values = [&self.store.select_all(constructor, closure), args].concat();
            let (is_case, result) =
                (self.store.test(constructor, closure), self.store.substitute(code, &vars, &values));
            body = self.store.ite(is_case, result, body);
        }
        self.output.definitions.push(Definition { symbol: space.apply, params, body, trusted });
        Ok(())
    }

    /// Makes an undefined symbol of the output give equal results on equal functions.
    fn make_congruent(&mut self, symbol: Symbol) -> Result<Option<Uses>, Reason> {
        let info = self.store.symbol(symbol).clone();
        if info.params.iter().all(|&param| self.signature.decode(param) == param) {
            return Ok(None);
        }
        let store = &mut *self.store;
        let sort = store.declare_sort(&format!("Use_{}", info.name), &[]);
        let mut declare = |suffix: &str, params: &[Sort], result| {
            store.declare(&format!("{}_{suffix}", info.name), params, result, Role::Internal)
        };
        let (find, result) = (declare("use", &info.params, sort), declare("result", &[sort], info.result));
        let numbered = info.params.iter().enumerate();
        let arguments: Vec<Symbol> =
            numbered.map(|(at, &param)| declare(&format!("arg{at}"), &[sort], param)).collect();
        let arguments_of = |store: &mut Store, at: Term| -> Terms {
            arguments.iter().map(|&argument| store.apply(argument, &[at])).collect()
        };

        let params = fresh_vars(store, &info.params);
        let found = store.apply(find, &params);
        let (value, listed) = (store.apply(result, &[found]), arguments_of(store, found));
        let is_listed = all_equal(store, &listed, &params);
        let body = store.asserting(value, is_listed);
        self.output.definitions.push(Definition { symbol, params, body, trusted: true });

        let pair = fresh_vars(store, &[sort; 2]);
        let (first, second) = (arguments_of(store, pair[0]), arguments_of(store, pair[1]));
        let mut clause = Vec::new();
        for ((&param, left), right) in info.params.iter().zip(first).zip(second) {
            let same = self.equal(self.signature.decode(param), left, right)?;
            clause.push(self.store.not(same));
        }
        let [left, right] = [pair[0], pair[1]].map(|at| self.store.apply(result, &[at]));
        clause.insert(0, self.store.eq(left, right));
        let clause = self.store.or(&clause);
        self.output.assertions.push(self.store.forall(&pair, clause));
        Ok(Some(Uses { symbol, sort, arguments, result }))
    }

    /// Gives a name to every function that a universal quantifier ranges over, or returns false.
    fn name_all_functions(&mut self, functions: &[Sort]) -> bool {
        let universal = universal_sorts(self.store, &self.output.assertions, &self.output.definitions);
        let mut needed = functions.iter().filter(|sort| universal.contains(&self.signature.spaces[sort].names));
        let axioms: Option<Vec<Term>> = needed.by_ref().map(|&sort| self.update_axiom(sort)).collect();
        axioms.map(|axioms| self.output.assertions.extend(axioms)).is_some()
    }

    /// The axiom that a named function stays named when it is changed at one point. `None` if its
    /// domain is infinite or functions occur in its arguments or final result.
    fn update_axiom(&mut self, sort: Sort) -> Option<Term> {
        let signature = self.signature;
        let (mut applications, mut params, mut result) = (Vec::new(), Vec::new(), sort);
        while let SortKind::Function(more, next) = self.store.sort_kind(result) {
            applications.push((signature.spaces[&result].apply, params.len()..params.len() + more.len()));
            params.extend(more);
            result = *next;
        }
        let may_be_finite = |&param: &Sort| self.store.sort_size_given(param, &|_| Some(2)).is_some();
        if params.iter().chain([&result]).any(|&part| signature.holds_functions(part))
            || !params.iter().all(may_be_finite)
        {
            return None;
        }
        let (store, names) = (&mut *self.store, signature.spaces[&sort].names);
        let update_params = [&[names, result], &params[..]].concat();
        let update = store.declare("update", &update_params, names, Role::Internal);
        let (change, args) = (fresh_vars(store, &update_params), fresh_vars(store, &params));
        let updated = store.apply(update, &change);
        let [before, after] = [change[0], updated].map(|name| {
            applications.iter().fold(signature.named(store, sort, name), |function, (apply, range)| {
                store.apply(*apply, &[&[function], &args[range.clone()]].concat())
            })
        });
        let is_changed = all_equal(store, &args, &change[2..]);
        let expected = store.ite(is_changed, change[1], before);
        let equation = store.eq(after, expected);
        Some(store.forall(&[change, args].concat(), equation))
    }
}
