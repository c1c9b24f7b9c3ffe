//! Monomorphisation: keeps the instances of definitions and attached axioms that the assertions
//! need, and drops the others.
//!
//! Dropping a definition is exact if it has a solution, so a recursive definition that is not
//! trusted stays for the admissibility check. A polymorphic assertion has infinitely many
//! instances; keeping those that look relevant preserves only `unsat`.

use tertium_terms::{
    Budget, Definition, Map, Op, Problem, Reason, Set, Sort, SortKind, SortSubstitution, Specification, Store, Subject,
    Symbol, Term, Terms,
};

use super::polarity::universal_sorts;
use crate::core::Encoding;

/// A definition with more instances than this counts as having infinitely many.
const MAX_DEFINITION_INSTANCES: usize = 1000;
/// The most instances of one axiom. Each is a quantified formula that the engines must carry.
const MAX_AXIOM_INSTANCES: usize = 64;
/// How often polymorphic assertions are instantiated at the sorts that earlier instances brought.
const ASSERTION_ROUNDS: usize = 2;

pub(super) fn encode(store: &mut Store, problem: &Problem, _: &mut Budget) -> Result<Option<Encoding>, Reason> {
    let is_variable = |index| matches!(store.sort_kind(Sort::from_index(index)), SortKind::Var(..));
    let may_drop = problem.definitions.iter().any(|definition| definition.trusted);
    if !may_drop && store.specifications().is_empty() && !(0..store.sort_count()).any(is_variable) {
        return Ok(None);
    }
    let mut instances = Instances::new(store, problem);
    problem.assertions.iter().for_each(|&assertion| instances.assert(store, assertion));
    instances.keep_doubtful_definitions(store);
    instances.complete(store)?;
    for _ in 0..ASSERTION_ROUNDS {
        instances.instantiate_assertions(store);
        instances.complete(store)?;
    }
    if let Some(datatype) = store.irregular_datatype(instances.sorts.iter().copied()) {
        return Err(Reason::PolymorphicRecursion(datatype.name.to_string()));
    }
    let preserves_sat =
        instances.polymorphic.is_empty() && !instances.is_truncated && !instances.hides_recursion(store);
    // A table for one instance says nothing of the definition at other sorts.
    let allows_tables =
        problem.definitions.iter().all(|known| known.trusted || store.symbol(known.symbol).sort_args.is_empty());
    let mut output = std::mem::take(&mut instances.output);
    output.definitions.sort_by_key(|definition| instances.position(store, definition.symbol));
    Ok((output != *problem || !allows_tables).then(|| Encoding {
        preserves_sat,
        allows_tables,
        ..Encoding::exact(output)
    }))
}

/// The monomorphic problem as it grows.
struct Instances<'a> {
    input: &'a Problem,
    index: Map<Symbol, usize>,
    specifications: Vec<Specification>,
    output: Problem,
    /// Terms of the output whose symbols and sorts have not been looked at.
    pending: Vec<Term>,
    visited: Set<Term>,
    symbols: Vec<Symbol>,
    known_symbols: Set<Symbol>,
    sorts: Vec<Sort>,
    known_sorts: Set<Sort>,
    definition_counts: Map<Symbol, usize>,
    /// For each axiom, the values of its sort variables in each instance so far.
    axiom_instances: Map<Term, Set<Vec<(Sort, Sort)>>>,
    polymorphic: Vec<Term>,
    /// The assertions, with the axioms of a sort opened: they need hold only of the values in a model.
    claims: Vec<Term>,
    is_truncated: bool,
}

impl<'a> Instances<'a> {
    fn new(store: &Store, input: &'a Problem) -> Self {
        Self {
            input,
            index: input.definition_index(),
            specifications: store.specifications().to_vec(),
            output: Problem::default(),
            pending: Vec::new(),
            visited: Set::default(),
            symbols: Vec::new(),
            known_symbols: Set::default(),
            sorts: Vec::new(),
            known_sorts: Set::default(),
            definition_counts: Map::default(),
            axiom_instances: Map::default(),
            polymorphic: Vec::new(),
            claims: Vec::new(),
            is_truncated: false,
        }
    }

    /// Where the input defines the symbol, or the polymorphic one of which it is an instance.
    fn position(&self, store: &Store, symbol: Symbol) -> Option<usize> {
        self.index.get(&symbol).or_else(|| self.index.get(&store.symbol(symbol).origin)).copied()
    }

    fn assert(&mut self, store: &Store, formula: Term) {
        self.assert_claiming(store, formula, formula);
    }

    fn assert_claiming(&mut self, store: &Store, formula: Term, claim: Term) {
        if store.is_polymorphic(formula) {
            self.polymorphic.push(formula);
        } else {
            self.output.assertions.push(formula);
            self.claims.push(claim);
            self.pending.push(formula);
        }
    }

    /// Uses each recursive definition that may be inconsistent, a polymorphic one at new sorts.
    fn keep_doubtful_definitions(&mut self, store: &mut Store) {
        let input = self.input;
        let recursive = input.groups(store).into_iter().filter(|group| group.is_recursive);
        let members = recursive.flat_map(|group| group.members).map(|member| &input.definitions[member]);
        for definition in members.filter(|definition| !definition.trusted) {
            let sort_vars = store.symbol(definition.symbol).sort_args.clone();
            let sorts: Vec<Sort> = sort_vars.iter().map(|&var| any_sort(store, var)).collect();
            let symbol = store.instantiate(definition.symbol, &sorts);
            let params = store.symbol(symbol).params.clone();
            let args: Terms = params.iter().map(|&param| store.fresh_var("x", param)).collect();
            self.pending.push(store.apply(symbol, &args));
        }
    }

    /// Adds what the output uses until nothing is missing.
    fn complete(&mut self, store: &mut Store) -> Result<(), Reason> {
        while !self.pending.is_empty() {
            while let Some(root) = self.pending.pop() {
                for term in store.subterms_where([root], |term| self.visited.insert(term)) {
                    self.use_sort(store, store.sort(term));
                    match store.op(term) {
                        Op::Apply(symbol) => self.use_symbol(store, symbol)?,
                        Op::Cardinality(sort, _) => self.use_sort(store, sort),
                        _ => {}
                    }
                }
            }
            self.exhaust_universal_sorts(store);
        }
        Ok(())
    }

    fn use_sort(&mut self, store: &mut Store, sort: Sort) {
        let mut parts = vec![sort];
        while let Some(part) = parts.pop() {
            if !self.known_sorts.insert(part) {
                continue;
            }
            self.sorts.push(part);
            parts.extend(store.component_sorts(part));
            if store.is_uninterpreted(part) {
                self.specify(store, Subject::Sort(part));
            }
        }
    }

    fn use_symbol(&mut self, store: &mut Store, symbol: Symbol) -> Result<(), Reason> {
        if !self.known_symbols.insert(symbol) {
            return Ok(());
        }
        self.symbols.push(symbol);
        self.specify(store, Subject::Symbol(symbol));
        let origin = store.symbol(symbol).origin;
        let Some(position) = self.position(store, symbol) else { return Ok(()) };
        let count = self.definition_counts.entry(origin).or_default();
        *count += 1;
        if *count > MAX_DEFINITION_INSTANCES {
            return Err(Reason::PolymorphicRecursion(store.symbol(origin).name.to_string()));
        }
        let generic = &self.input.definitions[position];
        let (params, body) = store.function_instance(symbol, &generic.params, generic.body);
        self.output.definitions.push(Definition { symbol, params, body, trusted: generic.trusted });
        self.pending.push(body);
        Ok(())
    }

    /// Whether a datatype recurs through a sort that only axioms tie to its arguments, as a subset
    /// type. A model could then hold a value that contains itself.
    fn hides_recursion(&self, store: &Store) -> bool {
        let has_axioms = |sort: Sort| {
            let is_about = |pattern| store.match_sort(pattern, sort, &mut SortSubstitution::default());
            self.specifications.iter().any(|known| matches!(known.subject, Subject::Sort(pattern) if is_about(pattern)))
        };
        let recurs = |sort: Sort| {
            let (mut pending, mut seen) = (store.sort_kind(sort).args(), Set::default());
            while let Some(part) = pending.pop() {
                if seen.insert(part) {
                    pending.extend(store.component_sorts(part).into_iter().chain(store.sort_kind(part).args()));
                }
            }
            seen.contains(&sort)
        };
        self.sorts.iter().any(|&sort| store.is_uninterpreted(sort) && recurs(sort) && has_axioms(sort))
    }

    fn exhaust_universal_sorts(&mut self, store: &mut Store) {
        if self.specifications.iter().any(|specification| matches!(specification.subject, Subject::AllOf(_))) {
            for sort in universal_sorts(store, &self.claims, &self.output.definitions) {
                self.specify(store, Subject::AllOf(sort));
            }
        }
    }

    /// Asserts the axioms that are attached to a monomorphic subject.
    fn specify(&mut self, store: &mut Store, used: Subject) {
        for position in 0..self.specifications.len() {
            let Specification { subject, axiom } = self.specifications[position];
            let mut bindings = SortSubstitution::default();
            let applies = match (subject, used) {
                (Subject::Symbol(pattern), Subject::Symbol(symbol)) => {
                    match_symbol(store, pattern, symbol, &mut bindings)
                }
                (Subject::Sort(pattern), Subject::Sort(sort)) | (Subject::AllOf(pattern), Subject::AllOf(sort)) => {
                    store.match_sort(pattern, sort, &mut bindings)
                }
                _ => false,
            };
            if applies && let Some(instance) = self.new_instance(store, axiom, &bindings) {
                let opened = store.binder(instance).filter(|_| matches!(used, Subject::Sort(_)));
                self.assert_claiming(store, instance, opened.map_or(instance, |binder| binder.body));
            }
        }
    }

    /// The instance of an axiom, unless it was made before or there are too many.
    fn new_instance(&mut self, store: &mut Store, axiom: Term, bindings: &SortSubstitution) -> Option<Term> {
        let mut key: Vec<(Sort, Sort)> = bindings.iter().map(|(&var, &sort)| (var, sort)).collect();
        key.retain(|_| store.is_polymorphic(axiom));
        key.sort_unstable();
        let known = self.axiom_instances.entry(axiom).or_default();
        if known.len() >= MAX_AXIOM_INSTANCES {
            self.is_truncated |= !known.contains(&key);
            return None;
        }
        known.insert(key).then(|| store.substitute_sorts(axiom, bindings, &mut Map::default()))
    }

    fn instantiate_assertions(&mut self, store: &mut Store) {
        for assertion in self.polymorphic.clone() {
            let mut choices = vec![SortSubstitution::default()];
            for (var, candidates) in self.candidates(store, assertion) {
                let extended = choices.iter().flat_map(|chosen| {
                    candidates.iter().map(|&sort| chosen.clone().into_iter().chain([(var, sort)]).collect())
                });
                choices = extended.take(MAX_AXIOM_INSTANCES).collect();
            }
            for bindings in choices {
                if let Some(instance) = self.new_instance(store, assertion, &bindings) {
                    self.assert(store, instance);
                }
            }
        }
    }

    /// For each sort variable of an assertion, the sorts at which its symbols are used elsewhere;
    /// failing that, those at which its sorts are used; failing that, any sort.
    fn candidates(&self, store: &mut Store, assertion: Term) -> Vec<(Sort, Vec<Sort>)> {
        let terms = store.subterms_where([assertion], |term| store.is_polymorphic(term));
        let (mut by_symbol, mut by_sort) = (Vec::new(), Vec::new());
        let mut patterns = Vec::new();
        for term in terms {
            patterns.push(store.sort(term));
            match store.op(term) {
                Op::Cardinality(sort, _) => patterns.push(sort),
                Op::Apply(pattern) => {
                    patterns.extend(&store.symbol(pattern).sort_args);
                    by_symbol.extend(matches(&self.symbols, |used, found| match_symbol(store, pattern, used, found)));
                }
                _ => {}
            }
        }
        patterns.sort_unstable();
        patterns.dedup();
        for &pattern in patterns.iter().filter(|&&pattern| !matches!(store.sort_kind(pattern), SortKind::Var(..))) {
            by_sort.extend(matches(&self.sorts, |used, found| store.match_sort(pattern, used, found)));
        }
        let for_variable = |var: Sort| {
            let bound_in = |pairs: &[(Sort, Sort)]| -> Vec<Sort> {
                pairs.iter().filter(|(bound, _)| *bound == var).map(|&(_, sort)| sort).collect()
            };
            let sources = [bound_in(&by_symbol), bound_in(&by_sort), self.sorts.clone(), vec![Sort::BOOL]];
            let mut sorts = sources.into_iter().find(|sorts| !sorts.is_empty()).unwrap_or_default();
            sorts.sort_unstable();
            sorts.dedup();
            (var, sorts)
        };
        sort_variables(store, patterns).into_iter().map(for_variable).collect()
    }
}

/// A new uninterpreted sort to stand for a sort variable.
fn any_sort(store: &mut Store, var: Sort) -> Sort {
    let name = store.show_sort(var).to_string();
    store.declare_sort(&name, &[])
}

/// Extends `bindings` so that it maps the instance `pattern` to `symbol`, or returns false.
fn match_symbol(store: &Store, pattern: Symbol, symbol: Symbol, bindings: &mut SortSubstitution) -> bool {
    let (general, specific) = (store.symbol(pattern), store.symbol(symbol));
    let mut pairs = general.sort_args.iter().zip(&specific.sort_args);
    general.origin == specific.origin && pairs.all(|(&wanted, &found)| store.match_sort(wanted, found, bindings))
}

/// The bindings of every successful match against one of `used`.
fn matches<T: Copy>(used: &[T], fits: impl Fn(T, &mut SortSubstitution) -> bool) -> Vec<(Sort, Sort)> {
    let attempt = |&item: &T| {
        let mut bindings = SortSubstitution::default();
        fits(item, &mut bindings).then_some(bindings)
    };
    used.iter().filter_map(attempt).flatten().collect()
}

fn sort_variables(store: &Store, mut pending: Vec<Sort>) -> Vec<Sort> {
    let (mut seen, mut variables) = (Set::default(), Vec::new());
    while let Some(sort) = pending.pop() {
        match store.sort_kind(sort) {
            _ if !seen.insert(sort) => {}
            SortKind::Var(..) => variables.push(sort),
            kind => pending.extend(kind.args()),
        }
    }
    variables
}
