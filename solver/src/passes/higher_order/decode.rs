//! Turns the closures in a model of a defunctionalised problem back into lambdas.

use tertium_terms::{
    Budget, Definition, Evaluator, Interpretation, Map, Model, Op, Reason, Rewriter, Set, Sort, SortKind, Store,
    Symbol, Table, Term, Terms, deep,
};

use super::signature::Signature;
use super::sorts::fresh_vars;
use super::uncurry::shortened;

/// Enough to read the arguments of the uses from their tables.
const LOOKUP_TICKS: u64 = 10_000_000;
const NO_LAMBDA: Reason = Reason::Incomplete("a model whose functions cannot be written as lambdas");

/// The applications of an undefined symbol that takes closures.
pub(super) struct Uses {
    pub(super) symbol: Symbol,
    /// The sort with one element for each application.
    pub(super) sort: Sort,
    /// The functions from that sort to each argument.
    pub(super) arguments: Vec<Symbol>,
    /// The function from that sort to the result.
    pub(super) result: Symbol,
}

pub(super) struct Decoder {
    pub(super) signature: Signature,
    /// The encoding of each undefined symbol whose signature changed.
    pub(super) symbols: Map<Symbol, Symbol>,
    pub(super) uses: Vec<Uses>,
    /// The definitions before the pass, which the code of a closure may call.
    pub(super) definitions: Vec<Definition>,
}

impl Uses {
    fn table(&self, store: &mut Store, model: &Model) -> Result<Table, Reason> {
        let (mut evaluator, mut budget) = (Evaluator::new(model), Budget::new(LOOKUP_TICKS));
        let mut table = Table::default();
        for index in 0..model.domain_size(self.sort) {
            let element = store.element(self.sort, index);
            let mut read = |symbol: Symbol| {
                let application = store.apply(symbol, &[element]);
                evaluator.eval(store, application, &mut budget).map_err(|_| NO_LAMBDA)
            };
            let args = self.arguments.iter().map(|&argument| read(argument)).collect::<Result<Terms, _>>()?;
            table.insert(&args, read(self.result)?);
        }
        Ok(table)
    }
}

impl Decoder {
    pub(super) fn decode(&self, store: &mut Store, model: &mut Model) -> Result<(), Reason> {
        for uses in &self.uses {
            let table = uses.table(store, model)?;
            model.set(Op::Apply(uses.symbol), Interpretation::Table(table));
        }
        let mut heads: Vec<(Op, Op, Sort)> = Vec::new();
        for (&symbol, &encoded) in &self.symbols {
            heads.push((Op::Apply(symbol), Op::Apply(encoded), store.symbol(encoded).result));
        }
        for &constructor in self.signature.holders.iter().flat_map(|&sort| store.constructors(sort)) {
            let encoded = self.signature.encode_constructor(store, constructor);
            for (index, field) in (0..).zip(&store.constructor(encoded).fields) {
                heads.push((Op::Select(constructor, index), Op::Select(encoded, index), field.sort));
            }
        }
        let decoded: Set<Op> = heads.iter().map(|&(head, ..)| head).collect();
        let (cache, running) = Default::default();
        let mut values = Values { store, signature: &self.signature, model, cache, running };
        let meanings = heads.into_iter().map(|(head, encoded, sort)| Ok((head, values.meaning(encoded, sort)?)));
        for (head, meaning) in meanings.collect::<Result<Vec<_>, Reason>>()? {
            model.set(head, meaning);
        }
        // A closure's code may call the very symbol whose value it is in, which defines nothing.
        self.definitions.iter().for_each(|definition| model.define(definition));
        if model.recursive_heads(store).iter().any(|head| decoded.contains(head)) { Err(NO_LAMBDA) } else { Ok(()) }
    }
}

struct Values<'a> {
    store: &'a mut Store,
    signature: &'a Signature,
    model: &'a Model,
    cache: Map<Term, Term>,
    /// The terms being decoded. A name may give a closure that captures that name.
    running: Set<Term>,
}

impl Values<'_> {
    /// The meaning of the encoded operator `head`, whose result sort is `sort`.
    fn meaning(&mut self, head: Op, sort: Sort) -> Result<Interpretation, Reason> {
        Ok(match self.model.get(head) {
            None => {
                let default = self.store.default_value(sort);
                let default = self.term(default)?;
                match head {
                    Op::Apply(symbol) if self.store.symbol(symbol).params.is_empty() => Interpretation::Value(default),
                    _ => Interpretation::Table(Table::constant(default)),
                }
            }
            Some(Interpretation::Value(value)) => Interpretation::Value(self.term(*value)?),
            Some(Interpretation::Table(table))
                if matches!(head, Op::Select(..)) && self.tells_closures_apart(table) =>
            {
                return Err(Reason::Incomplete("selectors on a wrong constructor that holds functions"));
            }
            Some(Interpretation::Table(table)) => Interpretation::Table(self.table(table, sort)?),
            Some(Interpretation::Function { params, body }) => {
                Interpretation::Function { params: self.terms(params)?.to_vec(), body: self.term(*body)? }
            }
        })
    }

    /// Whether the table may give different results on closures of equal functions.
    fn tells_closures_apart(&self, table: &Table) -> bool {
        let is_closure = |part: Term| self.signature.spaces.contains_key(&self.signature.decode(self.store.sort(part)));
        let has_closure =
            |key: &[Option<Term>]| self.store.subterms(key.iter().flatten().copied()).into_iter().any(is_closure);
        let mut results: Set<Term> =
            table.entries().filter(|(key, _)| has_closure(key)).map(|(_, value)| value).collect();
        results.extend(table.default);
        results.len() > 1
    }

    fn table(&mut self, table: &Table, result: Sort) -> Result<Table, Reason> {
        let default = table.default.unwrap_or_else(|| self.store.default_value(result));
        let mut decoded = Table::constant(self.term(default)?);
        for (args, value) in table.points() {
            decoded.insert(&self.terms(args)?, self.term(*value)?);
        }
        for (pattern, value) in table.patterns() {
            let keys = pattern.iter().map(|key| key.map(|key| self.term(key)).transpose());
            let keys = keys.collect::<Result<Vec<_>, _>>()?;
            decoded.push_pattern(&keys, self.term(*value)?);
        }
        Ok(decoded)
    }

    fn terms(&mut self, terms: &[Term]) -> Result<Terms, Reason> {
        terms.iter().map(|&term| deep(|| self.term(term))).collect()
    }

    fn term(&mut self, term: Term) -> Result<Term, Reason> {
        if let Some(&done) = self.cache.get(&term) {
            return Ok(done);
        }
        if !self.running.insert(term) {
            return Err(NO_LAMBDA);
        }
        let decoded = self.node(term)?;
        self.cache.insert(term, decoded);
        Ok(decoded)
    }

    fn node(&mut self, term: Term) -> Result<Term, Reason> {
        let (sort, args) = (self.signature.decode(self.store.sort(term)), self.store.arg_list(term));
        let op = match (self.store.op(term), self.signature.spaces.get(&sort)) {
            (Op::Element(..), Some(_)) => return self.named_function(sort, term),
            (Op::Construct(constructor), Some(space)) => {
                let Some(index) = self.store.constructor(constructor).index.checked_sub(1) else {
                    return self.named_function(sort, args[0]);
                };
                let (shape, captures) = (&space.shapes[index], self.terms(&args)?);
                return Ok(self.store.substitute(shape.terms[0], &shape.holes, &captures));
            }
            (Op::Var(_), _) if sort != self.store.sort(term) => {
                return Ok(self.store.fresh_var(&self.store.var_name(term).clone(), sort));
            }
            (Op::Construct(c), None) => Op::Construct(self.store.constructors(sort)[self.store.constructor(c).index]),
            (Op::BackRef(_, levels), None) => Op::BackRef(sort, levels),
            (op, _) => op,
        };
        let args = self.terms(&args)?;
        let decoded = self.store.try_make(op, &args).ok();
        decoded.filter(|&decoded| self.store.sort(decoded) == sort).ok_or(NO_LAMBDA)
    }

    /// The lambda for the element `name` of the names of a function sort.
    fn named_function(&mut self, sort: Sort, name: Term) -> Result<Term, Reason> {
        let SortKind::Function(params, result) = self.store.sort_kind(sort).clone() else { return Err(NO_LAMBDA) };
        let apply = self.signature.spaces[&sort].apply_name;
        let (head, encoded_result) = (Op::Apply(apply), self.signature.encode(result));
        if let Some(Interpretation::Table(table)) = self.model.get(head) {
            let row = self.table(&row_of(table, name), encoded_result)?;
            let vars = fresh_vars(self.store, &params);
            let body = shortened(&row).to_term(self.store, &vars, result);
            return Ok(self.store.lambda(&vars, body));
        }
        let vars = fresh_vars(self.store, &self.store.symbol(apply).params.clone()[1..]);
        let body = self.model.unfold(self.store, head, &[&[name], &vars[..]].concat(), encoded_result);
        let body = Rewriter::default().rewrite(self.store, body);
        let (vars, body) = (self.terms(&vars)?, self.term(body)?);
        Ok(self.store.lambda(&vars, body))
    }
}

/// The function of the other arguments that `table` is when its first argument is `first`.
fn row_of(table: &Table, first: Term) -> Table {
    let mut row = Table::default();
    row.default = table.default;
    table.points().iter().filter(|(args, _)| args[0] == first).for_each(|(args, value)| row.insert(&args[1..], *value));
    for (pattern, value) in table.patterns().iter().filter(|(pattern, _)| pattern[0].is_none_or(|key| key == first)) {
        row.push_pattern(&pattern[1..], *value);
    }
    row
}
