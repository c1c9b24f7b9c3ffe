//! Reads axioms as defining equations.
//!
//! An equation `forall xs. guard => f(patterns) = value` becomes a [`Clause`] over fixed parameters
//! of `f`. A pattern is a variable, a literal, a constructor of patterns, or `x + c` on integers.

use tertium_terms::{
    Constructor, Linear, Map, Op, Rewriter, Role, Sort, Store, Substitution, Symbol, Term, Terms, deep,
};

/// The most disjuncts of a formula that is still tried as a guarded equation.
const MAX_DISJUNCTS: usize = 8;
/// The most equations read from one axiom.
const MAX_EQUATIONS: usize = 256;
/// The most parts and guards looked at in one axiom. Shared subformulas can make them exponentially many.
const MAX_STEPS: usize = 20_000;
/// The most constructors in the patterns of one equation, counted as a tree.
const MAX_TESTS: usize = 2000;

/// `tests and guard => symbol(params) = value`, for all parameters.
#[derive(Clone)]
pub(super) struct Clause {
    pub symbol: Symbol,
    /// The constructors that parts of the parameters must have, outermost first.
    pub tests: Vec<(Constructor, Term)>,
    pub guard: Term,
    pub value: Term,
    /// Whether the clause says all that its equation does.
    pub is_whole: bool,
    pub is_quantified: bool,
}

impl Clause {
    /// Where the clause applies.
    pub fn condition(&self, store: &mut Store) -> Term {
        let mut parts: Terms = self.tests.iter().map(|&(constructor, term)| store.test(constructor, term)).collect();
        parts.push(self.guard);
        store.and(&parts)
    }
}

/// The ways to read one equation as a clause, the likeliest first.
pub(super) type Readings = Vec<Clause>;

/// Turns axioms into clauses.
#[derive(Default)]
pub(super) struct Reader {
    /// The parameters of each function that has a clause.
    pub params: Map<Symbol, Vec<Term>>,
    rewriter: Rewriter,
    /// What the current axiom has left of [`MAX_STEPS`].
    steps: usize,
}

impl Reader {
    /// The equations of which `axiom` is the conjunction. A part that is no equation has no readings.
    pub fn read(&mut self, store: &mut Store, axiom: Term) -> Vec<Readings> {
        self.steps = MAX_STEPS;
        self.equations(store, axiom, &[])
    }

    fn equations(&mut self, store: &mut Store, formula: Term, guards: &[Term]) -> Vec<Readings> {
        self.steps = self.steps.saturating_sub(1 + guards.len());
        if self.steps == 0 {
            return vec![Vec::new()];
        }
        let under = |more: &[Term]| [guards, more].concat();
        let parts: Vec<(Term, Vec<Term>)> = match (store.op(formula), store.arg_list(formula)) {
            // Rebinding a variable that a guard mentions would confuse the two.
            (Op::Forall(count), args)
                if !args[..count as usize].iter().any(|&var| guards.iter().any(|&g| store.occurs(var, g))) =>
            {
                vec![(args[count as usize], under(&[]))]
            }
            (Op::And, args) => args.iter().map(|&arg| (arg, under(&[]))).collect(),
            (Op::Ite, args) => vec![(args[1], under(&[args[0]])), (args[2], under(&[store.not(args[0])]))],
            (Op::Or, args) if args.len() <= MAX_DISJUNCTS && guards.len() <= MAX_DISJUNCTS => {
                return self.guarded_equations(store, &args, guards);
            }
            _ => return vec![self.readings(store, formula, guards)],
        };
        let mut equations = Vec::new();
        for (part, guards) in parts {
            equations.extend(deep(|| self.equations(store, part, &guards)));
            if equations.len() > MAX_EQUATIONS {
                return vec![Vec::new()];
            }
        }
        equations
    }

    /// Reads a disjunction as its last disjunct that is made of equations, guarded by the others.
    fn guarded_equations(&mut self, store: &mut Store, disjuncts: &[Term], guards: &[Term]) -> Vec<Readings> {
        for &head in disjuncts.iter().rev() {
            let others = disjuncts.iter().filter(|&&other| other != head).map(|&other| store.not(other));
            let guards: Vec<Term> = guards.iter().copied().chain(others).collect();
            let equations = self.equations(store, head, &guards);
            if equations.iter().all(|readings| !readings.is_empty()) {
                return equations;
            }
        }
        vec![Vec::new()]
    }

    fn readings(&mut self, store: &mut Store, literal: Term, guards: &[Term]) -> Readings {
        let (atom, positive) = store.strip_not(literal);
        let mut sides = match (store.op(atom), store.args(atom)) {
            (Op::Eq, &[left, right]) if positive || store.sort(left) == Sort::BOOL => {
                vec![(left, right), (right, left)]
            }
            // An implication between predicates is a lemma far more often than a definition.
            (Op::Apply(_), _) if store.symbols_in(guards.iter().copied()).is_empty() => vec![(atom, Term::TRUE)],
            _ => Vec::new(),
        };
        // A function is usually declared after those it uses, and recurs on smaller patterns.
        sides.sort_by_cached_key(|&(call, _)| std::cmp::Reverse((store.op(call), store.subterms([call]).len())));
        let mut readings = Vec::new();
        for (call, value) in sides {
            let value = store.signed(value, positive);
            readings.extend(self.clauses(store, call, value, guards).unwrap_or_default());
        }
        readings
    }

    /// The clause for `call = value`; with `x + c` patterns, also its restriction to natural `x`,
    /// which may terminate where the whole does not.
    fn clauses(&mut self, store: &mut Store, call: Term, value: Term, guards: &[Term]) -> Option<Readings> {
        let Op::Apply(symbol) = store.op(call) else { return None };
        let info = store.symbol(symbol).clone();
        if info.params.is_empty()
            || matches!(info.role, Role::Skolem(_))
            || store.symbols_in(guards.iter().copied()).contains(&symbol)
        {
            return None;
        }
        let fresh_params =
            || info.params.iter().enumerate().map(|(n, &sort)| store.fresh_var(&format!("x{n}"), sort)).collect();
        let params = self.params.entry(symbol).or_insert_with(fresh_params).clone();
        let mut matching = Matching::default();
        store
            .arg_list(call)
            .iter()
            .zip(params)
            .try_for_each(|(&pattern, param)| matching.bind(store, pattern, param))?;
        let guard = store.and(guards);
        if [guard, value]
            .iter()
            .flat_map(|&term| store.free_vars(term))
            .any(|var| !matching.bindings.contains_key(&var))
        {
            return None;
        }
        let [guard, value] = [guard, value].map(|term| store.substitute_map(term, &matching.bindings));
        let value = self.rewriter.rewrite(store, value);
        let mut clause = |conditions: &[Term], is_whole: bool| {
            let guard = store.and(&[&matching.equalities, &[guard][..], conditions].concat());
            let (guard, is_quantified) = (self.rewriter.rewrite(store, guard), !matching.bindings.is_empty());
            Clause { symbol, tests: matching.tests.clone(), guard, value, is_whole, is_quantified }
        };
        let mut readings = vec![clause(&[], true)];
        readings.extend((!matching.naturals.is_empty()).then(|| clause(&matching.naturals, false)));
        Some(readings)
    }
}

/// What it takes for parameters to match patterns.
#[derive(Default)]
struct Matching {
    bindings: Substitution,
    tests: Vec<(Constructor, Term)>,
    equalities: Vec<Term>,
    /// For each pattern `x + c`, that `x` is not negative.
    naturals: Vec<Term>,
}

impl Matching {
    fn bind(&mut self, store: &mut Store, pattern: Term, subject: Term) -> Option<()> {
        match store.op(pattern) {
            Op::Var(_) => {
                let first = *self.bindings.entry(pattern).or_insert(subject);
                self.equalities.push(store.eq(first, subject));
            }
            Op::Construct(_) if self.tests.len() >= MAX_TESTS => return None,
            Op::Construct(constructor) => {
                self.tests.push((constructor, subject));
                for (field, part) in store.arg_list(pattern).into_iter().zip(store.select_all(constructor, subject)) {
                    deep(|| self.bind(store, field, part))?;
                }
            }
            Op::Add if store.sort(pattern) == Sort::INT => {
                let sum = Linear::of(store, pattern);
                let [(var, weight)] = &sum.terms[..] else { return None };
                let (offset, zero) = (store.numeric(sum.constant.clone(), Sort::INT), store.int(0));
                let rest = store.sub(subject, offset);
                self.naturals.push(store.le(zero, rest));
                (weight.is_one() && store.is_var(*var)).then(|| self.bind(store, *var, rest))??;
            }
            _ if store.is_constant(pattern) => self.equalities.push(store.eq(subject, pattern)),
            _ => return None,
        }
        Some(())
    }
}
