//! The elimination of patterns: several equations become one decision tree, and the clauses of a
//! predicate become one disjunction.
//!
//! Every selector that this makes is under the test for its constructor.

use tertium_terms::{Constructor, Map, Op, Set, Store, Substitution, Term, deep};

/// A decision tree can be exponential in the equations. This bounds the rows looked at for one.
const MAX_ROW_VISITS: usize = 20_000_000;

/// What it takes for arguments to match a list of patterns.
pub(super) struct Match {
    /// The constructor that each part of the arguments must have, outer parts first.
    tests: Vec<(Term, Constructor)>,
    /// What the patterns ask beyond constructors, as when a variable occurs twice.
    equations: Vec<Term>,
    /// The part of the arguments that each variable stands for.
    pub(super) bindings: Substitution,
}

impl Match {
    /// Matches `args` against `patterns`, which bind `vars`.
    pub(super) fn new(store: &mut Store, vars: &[Term], patterns: &[Term], args: &[Term]) -> Self {
        let vars: Set<Term> = vars.iter().copied().collect();
        let (mut tests, mut others, mut bindings) = (Vec::new(), Vec::new(), Substitution::default());
        let mut pending: Vec<(Term, Term)> = patterns.iter().copied().zip(args.iter().copied()).rev().collect();
        // A `let` can share a pattern many times; only its first occurrence is taken apart.
        let mut seen = Set::default();
        while let Some((pattern, part)) = pending.pop() {
            match store.op(pattern) {
                Op::Construct(constructor) if store.args(pattern).is_empty() || seen.insert(pattern) => {
                    tests.push((part, constructor));
                    pending.extend(store.arg_list(pattern).into_iter().zip(store.select_all(constructor, part)).rev());
                }
                Op::Var(_) if vars.contains(&pattern) && seen.insert(pattern) => drop(bindings.insert(pattern, part)),
                _ => others.push((pattern, part)),
            }
        }
        let equation = |(pattern, part)| {
            let wanted = store.substitute_map(pattern, &bindings);
            store.eq(part, wanted)
        };
        let equations = others.into_iter().map(equation).collect();
        Self { tests, equations, bindings }
    }

    /// The formula that the arguments match and the premises hold, for some values of the `vars`
    /// that the patterns leave open.
    pub(super) fn clause(&self, store: &mut Store, vars: &[Term], premises: &[Term]) -> Term {
        let mut conditions = self.equations.clone();
        conditions.extend(premises.iter().map(|&premise| store.substitute_map(premise, &self.bindings)));
        let condition = store.and(&conditions);
        let open: Vec<Term> = store.free_vars(condition).into_iter().filter(|var| vars.contains(var)).collect();
        let mut parts: Vec<Term> =
            self.tests.iter().map(|&(part, constructor)| store.test(constructor, part)).collect();
        parts.push(store.exists(&open, condition));
        store.and(&parts)
    }

    /// The equation that gives `result` where the arguments match.
    pub(super) fn equation(self, store: &mut Store, result: Term) -> Equation {
        let (condition, result) = (store.and(&self.equations), store.substitute_map(result, &self.bindings));
        Equation { tests: self.tests, condition, result }
    }
}

/// An equation over the parameters of its function.
pub(super) struct Equation {
    tests: Vec<(Term, Constructor)>,
    pub(super) condition: Term,
    pub(super) result: Term,
}

/// The result of the first equation that applies, or `missing` if none does. `None` if the tree is too large.
pub(super) fn decision_tree(store: &mut Store, equations: &[Equation], missing: Term) -> Option<Term> {
    let rows: Vec<Row<'_>> = equations.iter().map(|equation| Row { equation, passed: 0 }).collect();
    let (known, excluded) = Default::default();
    Tree { store, missing, known, excluded, visits_left: MAX_ROW_VISITS }.build(&rows)
}

/// An equation whose first tests are known to succeed.
#[derive(Clone, Copy)]
struct Row<'a> {
    equation: &'a Equation,
    passed: usize,
}

struct Tree<'a> {
    store: &'a mut Store,
    missing: Term,
    /// The constructor of each part, as the path to the current node has it.
    known: Map<Term, Constructor>,
    /// The constructors that the path rules out.
    excluded: Set<(Term, Constructor)>,
    visits_left: usize,
}

impl Tree<'_> {
    fn build(&mut self, rows: &[Row<'_>]) -> Option<Term> {
        self.visits_left = self.visits_left.checked_sub(1 + rows.len())?;
        let rows: Vec<Row<'_>> = rows.iter().filter_map(|&row| self.advance(row)).collect();
        let Some((&Row { equation, passed }, later)) = rows.split_first() else { return Some(self.missing) };
        let Some(&test @ (part, constructor)) = equation.tests.get(passed) else {
            let otherwise = if equation.condition == Term::TRUE { self.missing } else { deep(|| self.build(later))? };
            return Some(self.store.ite(equation.condition, equation.result, otherwise));
        };
        self.known.insert(part, constructor);
        let then = deep(|| self.build(&rows))?;
        self.known.remove(&part);
        let mut others = self.store.constructors(self.store.sort(part)).iter().filter(|&&other| other != constructor);
        if others.all(|&other| self.excluded.contains(&(part, other))) {
            return Some(then);
        }
        self.excluded.insert(test);
        let otherwise = deep(|| self.build(&rows))?;
        self.excluded.remove(&test);
        let applies = self.store.test(constructor, part);
        Some(self.store.ite(applies, then, otherwise))
    }

    /// Skips the tests that the path has passed; `None` if the next one has failed.
    fn advance<'e>(&self, mut row: Row<'e>) -> Option<Row<'e>> {
        while let Some(test @ (part, constructor)) = row.equation.tests.get(row.passed) {
            match self.known.get(part) {
                Some(known) if known == constructor => row.passed += 1,
                None if !self.excluded.contains(test) => break,
                _ => return None,
            }
        }
        Some(row)
    }
}
