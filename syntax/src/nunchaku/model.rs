//! Models in the syntax and the names of the input.
//!
//! A value matters if the evaluator looks it up while it confirms the problem; the others are
//! written as `?__`. If the evaluator cannot confirm the problem unaided, every value is shown.

use std::fmt::Write;

use tertium_terms::{
    Budget, Evaluator, Interpretation, Map, Model, Op, Problem, Rewriter, Role, Set, Sort, Store, Symbol,
    TICKS_PER_MILLISECOND, Term, Terms,
};

use super::print::{ANY_VALUE, Level, Naming, TermWriter, type_at, type_text};
use super::{File, Visibility};

/// The most work for finding out which values matter, and again for reading values.
const EVALUATION_TICKS: u64 = 500 * TICKS_PER_MILLISECOND;

/// The points at which each symbol was looked up, with the results.
type Lookups = Map<Symbol, Vec<(Terms, Term)>>;

impl File {
    /// The model as `type` and `val` statements, one a line. `instances` is the problem after
    /// monomorphisation, which has every formula that the model satisfies.
    pub fn model_text(&self, store: &mut Store, model: &Model, instances: &Problem) -> String {
        let used = instances.free_symbols(store);
        let lookups = lookups(store, model, instances, &used);
        let mut entries: Vec<(String, Option<Term>, &str)> = Vec::new();
        for shown in &self.shown {
            let mut symbols: Vec<Symbol> =
                used.iter().copied().filter(|&s| store.symbol(s).origin == shown.symbol).collect();
            if symbols.is_empty() && store.symbol(shown.symbol).sort_args.is_empty() {
                symbols.push(shown.symbol);
            }
            for symbol in symbols {
                let value = match &lookups {
                    Some(lookups) => lookups.get(&symbol).map(|points| partial_function(store, symbol, points)),
                    None => used.contains(&symbol).then(|| total_function(store, model, symbol)),
                };
                let is_partial = shown.visibility == Visibility::MissingCases;
                let note = if is_partial { " # where no equation applies" } else { "" };
                if value.is_some() || shown.visibility == Visibility::Always {
                    entries.push((instance_name(store, &shown.name, symbol), value, note));
                }
            }
        }
        let (mut evaluator, mut budget) = (Evaluator::new(model), Budget::new(EVALUATION_TICKS));
        let mut value_of = |store: &mut Store, term| simple_value(store, &mut evaluator, term, &mut budget);
        for &var in &self.variables {
            if let Some(value) = outer_witness(store, model, var).and_then(|witness| value_of(store, witness)) {
                entries.push((store.var_name(var).to_string(), Some(value), ""));
            }
        }

        let sorts = uninterpreted_sorts(store, instances);
        let mut naming = self.naming(store);
        let mut text = String::new();
        for &sort in &sorts {
            self.name_copies(store, model, sort, &mut naming, &mut value_of);
        }
        for &sort in &sorts {
            text.push_str(&domain_line(store, model, sort, &naming));
        }
        for (name, value, note) in entries {
            let value = value.map_or(ANY_VALUE.to_owned(), |value| TermWriter::text(store, &naming, value));
            let _ = writeln!(text, "val {name} := {value}.{note}");
        }
        text
    }

    fn naming(&self, store: &Store) -> Naming {
        let symbols = self.shown.iter().map(|shown| (shown.symbol, shown.name.clone())).collect();
        let mut taken: Set<String> = self.shown.iter().map(|shown| shown.name.to_string()).collect();
        taken.extend(self.variables.iter().map(|&var| store.var_name(var).to_string()));
        let constructors = (0..store.sort_count()).flat_map(|sort| store.constructors(Sort::from_index(sort)));
        taken.extend(constructors.map(|&constructor| store.constructor(constructor).name.to_string()));
        Naming { symbols, elements: Map::default(), plain_copies: self.plain_copies.clone(), taken }
    }

    /// Names the elements of a subset or quotient type by their representatives.
    fn name_copies(
        &self,
        store: &mut Store,
        model: &Model,
        sort: Sort,
        naming: &mut Naming,
        value_of: &mut impl FnMut(&mut Store, Term) -> Option<Term>,
    ) {
        let Some(copy) = self.copies.iter().find(|copy| store.match_sort(copy.sort, sort, &mut Map::default())) else {
            return;
        };
        let to_base = store.instantiate(copy.to_base, &store.sort_kind(sort).args());
        for index in 0..model.domain_size(sort) {
            let element = store.element(sort, index);
            let representative = store.apply(to_base, &[element]);
            naming
                .elements
                .extend(value_of(store, representative).map(|value| (element, (copy.to_copy.clone(), value))));
        }
    }
}

/// What the evaluator looks up to confirm the problem; `None` if it cannot confirm it.
fn lookups(store: &mut Store, model: &Model, problem: &Problem, symbols: &[Symbol]) -> Option<Lookups> {
    // A table can answer for many points at once, and a function cannot.
    let mut spelled_out = model.clone();
    for &symbol in symbols {
        let (params, body) = meaning(store, model, symbol);
        spelled_out.set(Op::Apply(symbol), Interpretation::Function { params, body });
    }
    let (mut evaluator, mut budget) = (Evaluator::recording(&spelled_out), Budget::new(EVALUATION_TICKS));
    for &assertion in &problem.assertions {
        evaluator.eval(store, assertion, &mut budget).ok().filter(|&truth| truth == Term::TRUE)?;
    }
    let (mut lookups, mut seen) = (Lookups::default(), Set::default());
    let mut plain = Evaluator::new(model);
    for call in evaluator.into_calls() {
        if let Op::Apply(symbol) = store.op(call)
            && symbols.contains(&symbol)
            && seen.insert(call)
        {
            let mut value = |store: &mut Store, term| simple_value(store, &mut plain, term, &mut budget);
            let args = store.arg_list(call).iter().map(|&arg| value(store, arg)).collect::<Option<Terms>>()?;
            lookups.entry(symbol).or_default().push((args, value(store, call)?));
        }
    }
    Some(lookups)
}

/// The value of a term. A lambda has the values of its free variables in it, so it may simplify.
fn simple_value(store: &mut Store, evaluator: &mut Evaluator<'_>, term: Term, budget: &mut Budget) -> Option<Term> {
    let value = evaluator.eval(store, term, budget).ok()?;
    Some(if store.is_higher_order(value) { Rewriter::default().rewrite(store, value) } else { value })
}

/// The constant that stands for `var`, if that is an outer existential variable.
fn outer_witness(store: &Store, model: &Model, var: Term) -> Option<Term> {
    model.witnesses(var).iter().copied().find(|&witness| match store.op(witness) {
        Op::Apply(symbol) => store.symbol(symbol).role == Role::Skolem(var) && store.args(witness).is_empty(),
        _ => false,
    })
}

fn parameters(store: &mut Store, symbol: Symbol) -> Vec<Term> {
    let sorts = store.symbol(symbol).params.clone();
    let name = |index: usize| if sorts.len() == 1 { "x".to_owned() } else { format!("x{}", index + 1) };
    sorts.iter().enumerate().map(|(index, &sort)| store.fresh_var(&name(index), sort)).collect()
}

fn meaning(store: &mut Store, model: &Model, symbol: Symbol) -> (Vec<Term>, Term) {
    let params = parameters(store, symbol);
    let body = model.unfold(store, Op::Apply(symbol), &params, store.symbol(symbol).result);
    (params, body)
}

fn total_function(store: &mut Store, model: &Model, symbol: Symbol) -> Term {
    let (params, body) = meaning(store, model, symbol);
    store.lambda(&params, body)
}

/// The function with one case for each result among `points`, and no value elsewhere.
fn partial_function(store: &mut Store, symbol: Symbol, points: &[(Terms, Term)]) -> Term {
    let params = parameters(store, symbol);
    let mut cases: Vec<(Term, Vec<Term>)> = Vec::new();
    for (args, value) in points {
        let tests: Terms = params.iter().zip(args).map(|(&param, &arg)| store.eq(param, arg)).collect();
        let is_point = store.and(&tests);
        match cases.iter_mut().find(|(known, _)| known == value) {
            Some((_, conditions)) => conditions.push(is_point),
            None => cases.push((*value, vec![is_point])),
        }
    }
    let elsewhere = store.asserting(points[0].1, Term::FALSE);
    let body = cases.into_iter().rfold(elsewhere, |otherwise, (value, conditions)| {
        let applies = store.or(&conditions);
        store.ite(applies, value, otherwise)
    });
    store.lambda(&params, body)
}

fn instance_name(store: &Store, name: &str, symbol: Symbol) -> String {
    match &*store.symbol(symbol).sort_args {
        [] => name.to_owned(),
        sorts => {
            sorts.iter().fold(format!("@{name}"), |text, &sort| format!("{text} {}", type_at(store, sort, Level::Atom)))
        }
    }
}

/// The uninterpreted sorts that the problem uses, oldest first.
fn uninterpreted_sorts(store: &Store, problem: &Problem) -> Vec<Sort> {
    let mut sorts = store.reachable_sorts(store.subterms(problem.roots()).into_iter().map(|term| store.sort(term)));
    sorts.retain(|&sort| store.is_uninterpreted(sort));
    sorts.sort_unstable();
    sorts
}

fn domain_line(store: &mut Store, model: &Model, sort: Sort, naming: &Naming) -> String {
    let text = |index| {
        let element = store.element(sort, index);
        TermWriter::text(store, naming, element)
    };
    let elements: Vec<String> = (0..model.domain_size(sort)).map(text).collect();
    format!("type {} := {{{}}}.\n", type_text(store, sort), elements.join(", "))
}
