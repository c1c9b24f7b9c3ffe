//! Models: a finite domain for each uninterpreted sort, and a meaning for each symbol.
//!
//! A model is total. Where it says nothing, a domain has one element and a function returns the
//! default value of its result sort.

use crate::{Definition, Map, Op, Sort, Store, Symbol, Term, Terms, strongly_connected_components};

/// A function as a Σ-map: entries for points, then entries with wildcards in order, then a default.
#[derive(Clone, Debug, Default)]
pub struct Table {
    points: Vec<(Terms, Term)>,
    position: Map<Terms, usize>,
    patterns: Vec<(Box<[Option<Term>]>, Term)>,
    /// The value where no entry matches; if absent, the default value of the result sort.
    pub default: Option<Term>,
}

impl Table {
    /// The function that is `default` everywhere.
    pub fn constant(default: Term) -> Self {
        Self { default: Some(default), ..Self::default() }
    }

    /// Sets the value at a point, replacing any earlier one.
    pub fn insert(&mut self, args: &[Term], value: Term) {
        let position = *self.position.entry(args.into()).or_insert(self.points.len());
        match self.points.get_mut(position) {
            Some(entry) => entry.1 = value,
            None => self.points.push((args.into(), value)),
        }
    }

    /// Adds an entry in which `None` matches every value. Points and earlier patterns go first.
    pub fn push_pattern(&mut self, pattern: &[Option<Term>], value: Term) {
        self.patterns.push((pattern.into(), value));
    }

    /// The entries for points, in the order of insertion.
    pub fn points(&self) -> &[(Terms, Term)] {
        &self.points
    }

    /// The entries with wildcards, in the order in which they are tried.
    pub fn patterns(&self) -> &[(Box<[Option<Term>]>, Term)] {
        &self.patterns
    }

    /// The value at a point, comparing arguments by id.
    pub fn get(&self, args: &[Term]) -> Option<Term> {
        if let Some(&position) = self.position.get(args) {
            return Some(self.points[position].1);
        }
        let fits =
            |pattern: &[Option<Term>]| pattern.iter().zip(args).all(|(want, arg)| want.is_none_or(|w| w == *arg));
        self.patterns.iter().find(|(pattern, _)| fits(pattern)).map(|&(_, value)| value).or(self.default)
    }

    /// Every entry in the order in which they are tried, points as patterns without a wildcard.
    pub fn entries(&self) -> impl Iterator<Item = (Vec<Option<Term>>, Term)> + '_ {
        let points = self.points.iter().map(|(args, value)| (args.iter().copied().map(Some).collect(), *value));
        points.chain(self.patterns.iter().map(|(pattern, value)| (pattern.to_vec(), *value)))
    }

    /// The function applied to `args`, as nested if-then-elses of sort `result`.
    pub fn to_term(&self, store: &mut Store, args: &[Term], result: Sort) -> Term {
        let mut term = self.default.unwrap_or_else(|| store.default_value(result));
        for (pattern, value) in self.entries().collect::<Vec<_>>().into_iter().rev() {
            let tests: Terms = args.iter().zip(pattern).filter_map(|(&arg, want)| Some(store.eq(arg, want?))).collect();
            let matches = store.and(&tests);
            term = store.ite(matches, value, term);
        }
        term
    }
}

/// The meaning of a symbol, or of an operator where it is unspecified.
#[derive(Clone, Debug)]
pub enum Interpretation {
    /// The value of a constant.
    Value(Term),
    /// A function given by cases on values.
    Table(Table),
    /// A function given by a term, which may call other symbols and itself.
    Function {
        /// Distinct variables, one for each argument.
        params: Vec<Term>,
        /// The result.
        body: Term,
    },
}

/// An interpretation of sorts and symbols.
///
/// Interpretations are keyed by operator: `Apply` for a symbol, `Select` for a selector on the wrong
/// constructors, and `Div`, `IntDiv` and `Mod` for division by zero, as functions of the dividend.
#[derive(Clone, Debug, Default)]
pub struct Model {
    domains: Map<Sort, u32>,
    interpretations: Map<Op, Interpretation>,
    witnesses: Map<Term, Vec<Term>>,
}

impl Interpretation {
    /// The terms that it gives as results.
    pub fn results(&self) -> Vec<Term> {
        match self {
            Self::Value(term) | Self::Function { body: term, .. } => vec![*term],
            Self::Table(table) => {
                let (points, patterns) =
                    (table.points().iter().map(|point| point.1), table.patterns().iter().map(|row| row.1));
                points.chain(patterns).chain(table.default).collect()
            }
        }
    }
}

impl Model {
    /// The operators whose results mention them again, directly or through those of others.
    pub fn recursive_heads(&self, store: &Store) -> Vec<Op> {
        let heads: Vec<Op> = self.interpretations().map(|(head, _)| head).collect();
        let positions: Map<Op, usize> = heads.iter().copied().zip(0..).collect();
        let mentions = |(_, meaning): (Op, &Interpretation)| -> Vec<usize> {
            store
                .subterms(meaning.results())
                .into_iter()
                .filter_map(|term| positions.get(&store.op(term)).copied())
                .collect()
        };
        let graph: Vec<Vec<usize>> = self.interpretations().map(mentions).collect();
        let is_cycle = |component: &Vec<usize>| component.len() > 1 || graph[component[0]].contains(&component[0]);
        strongly_connected_components(&graph).into_iter().filter(is_cycle).flatten().map(|index| heads[index]).collect()
    }

    /// Gives an uninterpreted sort the elements numbered below `size`, which is at least 1.
    pub fn set_domain_size(&mut self, sort: Sort, size: u32) {
        self.domains.insert(sort, size.max(1));
    }

    /// The number of elements of an uninterpreted sort.
    pub fn domain_size(&self, sort: Sort) -> u32 {
        self.domains.get(&sort).copied().unwrap_or(1)
    }

    /// The sorts whose size was set, with that size.
    pub fn domains(&self) -> impl Iterator<Item = (Sort, u32)> + '_ {
        self.domains.iter().map(|(&sort, &size)| (sort, size))
    }

    /// The number of values of any sort in this model, saturating; `None` if it is infinite.
    pub fn sort_size(&self, store: &Store, sort: Sort) -> Option<u64> {
        store.sort_size_given(sort, &|part| Some(self.domain_size(part).into()))
    }

    /// Sets the meaning of an operator.
    pub fn set(&mut self, head: Op, interpretation: Interpretation) {
        self.interpretations.insert(head, interpretation);
    }

    /// Sets the value of a constant.
    pub fn set_value(&mut self, constant: Symbol, value: Term) {
        self.set(Op::Apply(constant), Interpretation::Value(value));
    }

    /// Interprets a function by its definition. A polymorphic one serves all its instances.
    pub fn define(&mut self, definition: &Definition) {
        let function = Interpretation::Function { params: definition.params.clone(), body: definition.body };
        self.set(Op::Apply(definition.symbol), function);
    }

    /// The functions that are interpreted by terms, in the order of their symbols.
    pub fn definitions(&self) -> Vec<Definition> {
        let definition = |(head, meaning): (Op, &Interpretation)| match (head, meaning) {
            (Op::Apply(symbol), Interpretation::Function { params, body }) => {
                Some(Definition { symbol, params: params.clone(), body: *body, trusted: false })
            }
            _ => None,
        };
        let mut definitions: Vec<Definition> = self.interpretations().filter_map(definition).collect();
        definitions.sort_unstable_by_key(|definition| definition.symbol);
        definitions
    }

    /// Sets the value of an operator at one point. A meaning that is not a table is dropped.
    pub fn set_point(&mut self, head: Op, args: &[Term], value: Term) {
        if args.is_empty() {
            return self.set(head, Interpretation::Value(value));
        }
        if let Some(Interpretation::Table(table)) = self.interpretations.get_mut(&head) {
            return table.insert(args, value);
        }
        let mut table = Table::default();
        table.insert(args, value);
        self.set(head, Interpretation::Table(table));
    }

    /// The meaning of an operator, if the model gives one.
    pub fn get(&self, head: Op) -> Option<&Interpretation> {
        self.interpretations.get(&head)
    }

    /// Takes the meaning of an operator out of the model.
    pub fn remove(&mut self, head: Op) -> Option<Interpretation> {
        self.interpretations.remove(&head)
    }

    /// Every meaning that the model gives, in no particular but a repeatable order.
    pub fn interpretations(&self) -> impl Iterator<Item = (Op, &Interpretation)> {
        self.interpretations.iter().map(|(&head, interpretation)| (head, interpretation))
    }

    /// The meaning of `head` applied to `args`, as a term of sort `result`.
    pub fn unfold(&self, store: &mut Store, head: Op, args: &[Term], result: Sort) -> Term {
        match self.get(head) {
            None => store.default_value(result),
            Some(Interpretation::Value(value)) => *value,
            Some(Interpretation::Table(table)) => table.to_term(store, args, result),
            Some(Interpretation::Function { params, body }) => store.substitute(*body, params, args),
        }
    }

    /// Tells the evaluator to try `witness` first for the quantified variable `var`. The witness
    /// may mention variables that are bound further out. A useless witness does no harm.
    pub fn add_witness(&mut self, var: Term, witness: Term) {
        self.witnesses.entry(var).or_default().push(witness);
    }

    /// The witnesses of a quantified variable.
    pub fn witnesses(&self, var: Term) -> &[Term] {
        self.witnesses.get(&var).map_or(&[], |witnesses| witnesses)
    }
}
