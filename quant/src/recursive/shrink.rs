//! Makes a model smaller while it stays a model, so that a person can read the counterexample.
//!
//! The search is greedy: it takes any simpler candidate that the evaluator confirms, until there is
//! none or its budget is spent. Each step lowers the total weight of the values, so it ends.

use tertium_terms::{
    Budget, Interpretation, Map, Model, Op, Problem, Rational, Sort, Store, TICKS_PER_MILLISECOND, Table, Term, Terms,
};

use super::confirms;

const SHRINKING_TICKS: u64 = 10 * TICKS_PER_MILLISECOND;
const TICKS_PER_CANDIDATE: u64 = 60;
/// Parts of a value that lie deeper than this are changed only along with their equals.
const MAX_DEPTH: usize = 64;

/// A model of `problem` with values that are no larger. `model` must hold the definitions; if the
/// evaluator cannot confirm it quickly, it comes back as it is.
pub fn shrink(store: &mut Store, problem: &Problem, model: Model, budget: &mut Budget) -> Model {
    let defined = problem.definition_index();
    let is_free = |head: &Op| !matches!(head, Op::Apply(symbol) if defined.contains_key(symbol));
    let mut heads: Vec<Op> = model.interpretations().map(|(head, _)| head).filter(is_free).collect();
    heads.sort_unstable();
    budget.overdraw(SHRINKING_TICKS, |budget| {
        let mut shrinker = Shrinker { store, problem, model, heads, budget };
        if confirms(shrinker.store, problem, &shrinker.model, shrinker.budget) {
            while shrinker.shrink_each() | shrinker.shrink_together() {}
            shrinker.shrink_domains();
        }
        shrinker.model
    })
}

struct Shrinker<'a> {
    store: &'a mut Store,
    problem: &'a Problem,
    model: Model,
    heads: Vec<Op>,
    budget: &'a mut Budget,
}

impl Shrinker<'_> {
    /// Keeps the changes if the model stays one.
    fn attempt(&mut self, changes: Vec<(Op, Interpretation)>) -> bool {
        if self.budget.spend(TICKS_PER_CANDIDATE).is_err() {
            return false;
        }
        let mut before = Vec::new();
        for (head, interpretation) in changes {
            before.extend(self.model.remove(head).map(|old| (head, old)));
            self.model.set(head, interpretation);
        }
        let is_kept = confirms(self.store, self.problem, &self.model, self.budget);
        if !is_kept {
            before.into_iter().for_each(|(head, old)| self.model.set(head, old));
        }
        is_kept
    }

    /// Drops the last elements of each domain if no value holds them.
    fn shrink_domains(&mut self) {
        let mut values = Vec::new();
        for interpretation in self.heads.iter().filter_map(|&head| self.model.get(head)) {
            match interpretation {
                Interpretation::Value(term) | Interpretation::Function { body: term, .. } => values.push(*term),
                Interpretation::Table(table) => {
                    values.extend(table.default);
                    values.extend(table.entries().flat_map(|(args, value)| args.into_iter().flatten().chain([value])));
                }
            }
        }
        let mut needed: Map<Sort, u32> = Map::default();
        for term in self.store.subterms(values) {
            if let Op::Element(sort, index) = self.store.op(term) {
                needed.entry(sort).and_modify(|size| *size = (*size).max(index + 1)).or_insert(index + 1);
            }
        }
        for (sort, size) in self.model.domains().collect::<Vec<_>>() {
            self.model.set_domain_size(sort, size.min(needed.get(&sort).copied().unwrap_or(1)));
            if self.model.domain_size(sort) < size && !self.attempt(Vec::new()) {
                self.model.set_domain_size(sort, size);
            }
        }
    }

    fn shrink_each(&mut self) -> bool {
        let mut has_shrunk = false;
        for head in self.heads.clone() {
            while match self.model.get(head).filter(|_| self.budget.remaining() > 0).cloned() {
                Some(Interpretation::Value(value)) => self.shrink_value(value, head, &Interpretation::Value),
                Some(Interpretation::Table(table)) if table.patterns().is_empty() => self.shrink_table(head, &table),
                _ => false,
            } {
                has_shrunk = true;
            }
        }
        has_shrunk
    }

    /// Tries a constant function, then the table without each point, then smaller results.
    fn shrink_table(&mut self, head: Op, table: &Table) -> bool {
        let points = table.points();
        let rebuilt = |skipped: Option<usize>, default: Option<Term>| {
            let mut table = Table::default();
            table.default = default;
            let kept = points.iter().enumerate().filter(|&(index, _)| Some(index) != skipped);
            kept.for_each(|(_, (args, value))| table.insert(args, *value));
            table
        };
        let constants = points.iter().map(|&(_, value)| Table::constant(value));
        let sparser = (0..points.len()).map(|skipped| rebuilt(Some(skipped), table.default));
        let mut candidates = constants.chain(sparser);
        while let Some(candidate) = candidates.next().filter(|_| self.budget.spend(points.len() as u64).is_ok()) {
            if self.attempt(vec![(head, Interpretation::Table(candidate))]) {
                return true;
            }
        }
        let with_default = |default| Interpretation::Table(rebuilt(None, Some(default)));
        table.default.is_some_and(|default| self.shrink_value(default, head, &with_default))
            || points.iter().any(|(args, value)| {
                self.shrink_value(*value, head, &|new| {
                    let mut table = table.clone();
                    table.insert(args, new);
                    Interpretation::Table(table)
                })
            })
    }

    /// Tries to simplify one part of `value`, outer parts first. `place` puts the result in context.
    fn shrink_value(&mut self, value: Term, head: Op, place: &dyn Fn(Term) -> Interpretation) -> bool {
        let mut pending = std::collections::VecDeque::from([(value, Vec::new())]);
        while let Some((part, path)) = pending.pop_front().filter(|_| self.budget.spend(TICKS_PER_CANDIDATE).is_ok()) {
            for mut candidate in simpler(self.store, part) {
                for &(parent, position) in path.iter().rev() {
                    let mut fields = self.store.arg_list(parent);
                    fields[position] = candidate;
                    candidate = self.store.with_args(parent, &fields);
                }
                let interpretation = place(candidate);
                if self.attempt(vec![(head, interpretation)]) {
                    return true;
                }
            }
            if is_tree(self.store, part) && path.len() < MAX_DEPTH {
                let fields = self.store.args(part).iter().enumerate();
                pending.extend(fields.map(|(position, &field)| (field, [&path[..], &[(part, position)]].concat())));
            }
        }
        false
    }

    /// Replaces a part wherever it occurs in the constants, as two that must stay equal need.
    fn shrink_together(&mut self) -> bool {
        let value = |&head: &Op| match self.model.get(head) {
            Some(&Interpretation::Value(value)) => Some((head, value)),
            _ => None,
        };
        let mut constants: Vec<(Op, Term)> = self.heads.iter().filter_map(value).collect();
        // Replacing inside any other value could break its normal form.
        let is_plain = |term: Term| is_tree(self.store, term) || self.store.args(term).is_empty();
        constants.retain(|&(_, value)| self.store.subterms([value]).into_iter().all(is_plain));
        let parts = self.store.subterms(constants.iter().map(|&(_, value)| value));
        for &part in parts.iter().rev() {
            for candidate in simpler(self.store, part) {
                if self.budget.spend(TICKS_PER_CANDIDATE * parts.len() as u64).is_err() {
                    return false;
                }
                let replacement = Map::from_iter([(part, candidate)]);
                let change = |&(head, value): &(Op, Term)| {
                    (head, Interpretation::Value(self.store.replace(value, &replacement)))
                };
                let changes = constants.iter().map(change).collect();
                if self.attempt(changes) {
                    return true;
                }
            }
        }
        false
    }
}

/// Whether a value is a constructor applied to fields that can be changed one by one.
fn is_tree(store: &Store, value: Term) -> bool {
    matches!(store.op(value), Op::Construct(_)) && !store.is_cyclic(value)
}

/// Values of the same sort that are simpler than `value`, the simplest first.
fn simpler(store: &mut Store, value: Term) -> Terms {
    let sort = store.sort(value);
    let default = store.default_value(sort);
    if value == default {
        return Terms::new();
    }
    let mut candidates = Terms::from_slice(&[default]);
    match store.op(value) {
        Op::Int(_) | Op::Real(_) | Op::BitVec(..) => {
            for number in simpler_numbers(&store.number(value).cloned().unwrap_or(Rational::ZERO)) {
                candidates.push(match store.bit_width(sort) {
                    Some(width) => store.bitvec(width, &number.to_bigint()),
                    None => store.numeric(number, sort),
                });
            }
        }
        Op::Element(_, index) => candidates.extend((1..index).map(|earlier| store.element(sort, earlier))),
        Op::Construct(constructor) if is_tree(store, value) => {
            let is_leaf = store.args(value).is_empty();
            for other in store.constructors(sort).to_vec() {
                if store.constructor(other).fields.is_empty() && (other < constructor || !is_leaf) {
                    candidates.push(store.construct(other, &[]));
                }
            }
            candidates.extend(nearest_parts_of_sort(store, value));
        }
        Op::Write => {
            let (rest, entries) = store.array_parts(value);
            for skipped in 0..entries.len() {
                candidates.push(store.array_value(sort, rest, [&entries[..skipped], &entries[skipped + 1..]].concat()));
            }
        }
        Op::Union => {
            let elements = store.set_elements(value);
            for skipped in 0..elements.len() {
                candidates.push(store.set_value(sort, [&elements[..skipped], &elements[skipped + 1..]].concat()));
            }
        }
        _ => {}
    }
    let mut distinct = Terms::new();
    for candidate in candidates {
        if candidate != value && !distinct.contains(&candidate) {
            distinct.push(candidate);
        }
    }
    distinct
}

/// Whole numbers nearer to zero, and the positive twin of a negative number.
fn simpler_numbers(number: &Rational) -> Vec<Rational> {
    let size = number.abs();
    let whole = if size.is_integer() { &size - &Rational::ONE } else { size.floor() };
    let half = (&size / &Rational::from(2)).floor();
    let three_quarters = (&(&size + &half) / &Rational::from(2)).floor();
    let smaller = [half, three_quarters, whole].map(|smaller| if number.is_negative() { -smaller } else { smaller });
    number.is_negative().then_some(size).into_iter().chain(smaller).collect()
}

/// The outermost proper parts of a value that have its own sort, down to a small depth.
fn nearest_parts_of_sort(store: &Store, value: Term) -> Terms {
    const MAX_SEARCHED: usize = 32;
    let (mut found, mut pending) = (Terms::new(), store.arg_list(value));
    for _ in 0..MAX_SEARCHED {
        match pending.pop() {
            Some(part) if store.sort(part) == store.sort(value) => found.push(part),
            Some(part) if is_tree(store, part) => pending.extend_from_slice(store.args(part)),
            _ => {}
        }
    }
    found
}
