//! The normal form of a universal formula: a conjunction of quantified clauses.
//!
//! The literals of a clause are arbitrary formulas. Every step keeps equivalence, so the form can be
//! used under any polarity. A quantifier with `:pattern` hints keeps the shape that its author gave it.

use tertium_terms::{Op, Rewriter, Sort, Store, Term, Terms, deep};

use super::eliminate::{eliminate_variable, solve_for_variable};

/// How often one formula may be split in a way that copies literals.
const MAX_DISTRIBUTIONS: u32 = 64;

/// After passes over this many subterms in all, a formula is left as it is. Steps make copies, so
/// thousands of nested quantifiers would take quadratic time.
const MAX_WORK: usize = 200_000;

/// `forall vars. literals[0] or literals[1] or ...`. With no variables it is a closed formula.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The bound variables; each occurs in a literal or a hint.
    pub vars: Vec<Term>,
    /// The disjuncts.
    pub literals: Vec<Term>,
    /// `Pattern` and `NoPattern` terms.
    pub hints: Vec<Term>,
}

impl Clause {
    /// The clause as one closed formula.
    pub fn to_formula(&self, store: &mut Store) -> Term {
        let body = store.or(&self.literals);
        store.quantify(true, &self.vars, body, &self.hints)
    }

    fn has_patterns(&self, store: &Store) -> bool {
        self.hints.iter().any(|&hint| store.op(hint) == Op::Pattern)
    }

    /// The clause with `literal` in the place of the one at `position`.
    fn replacing(&self, position: usize, literal: Term) -> Self {
        let mut clause = self.clone();
        clause.literals[position] = literal;
        clause
    }
}

/// The clause that a formula states if it is a `forall` or a negated `exists`.
pub fn as_universal(store: &mut Store, formula: Term) -> Option<Clause> {
    if !is_universal(store, formula) {
        return None;
    }
    let (quantifier, positive) = store.strip_not(formula);
    let binder = store.binder(quantifier)?;
    Some(Clause {
        vars: binder.vars.to_vec(),
        literals: vec![store.signed(binder.body, positive)],
        hints: binder.hints.to_vec(),
    })
}

/// Whether a formula is a `forall` or a negated `exists`.
pub fn is_universal(store: &Store, formula: Term) -> bool {
    let (atom, positive) = store.strip_not(formula);
    matches!((store.op(atom), positive), (Op::Forall(_), true) | (Op::Exists(_), false))
}

/// Clauses whose conjunction is equivalent to `clause`: nested universals are merged, conjunctions
/// split, variables that an equation determines eliminated, and unrelated literals scoped apart.
pub fn normalize(store: &mut Store, rewriter: &mut Rewriter, clause: Clause) -> Vec<Clause> {
    let mut normalizer = Normalizer { store, rewriter, distributions: 0, work: 0, done: Vec::new() };
    normalizer.add(clause);
    normalizer.done
}

struct Normalizer<'a> {
    store: &'a mut Store,
    rewriter: &'a mut Rewriter,
    distributions: u32,
    work: usize,
    done: Vec<Clause>,
}

impl Normalizer<'_> {
    fn add(&mut self, mut clause: Clause) {
        loop {
            let body = self.store.or(&clause.literals);
            let body = self.rewriter.rewrite(self.store, body);
            if body == Term::TRUE {
                return;
            }
            clause.literals = self.store.disjuncts(body);
            let size = self.store.subterms_where([body], |term| self.store.has_var(term)).len();
            self.work += size + clause.literals.len().pow(2);
            if clause.has_patterns(self.store) || self.work > MAX_WORK {
                self.drop_unused_variables(&mut clause);
                return self.done.push(clause);
            }
            if !self.merge_nested(&mut clause) && !eliminate_variable(self.store, &mut clause) {
                break;
            }
        }
        self.drop_unused_variables(&mut clause);
        match self.split(&clause).or_else(|| self.split_on_constructors(&clause)) {
            Some(parts) => parts.into_iter().for_each(|part| deep(|| self.add(part))),
            None => {
                let scoped = self.scope_apart(clause);
                self.done.push(scoped);
            }
        }
    }

    fn drop_unused_variables(&mut self, clause: &mut Clause) {
        let body = self.store.or(&clause.literals);
        let free = self.store.free_vars(body);
        let hinted: Terms = clause.hints.iter().flat_map(|&hint| self.store.free_vars(hint)).collect();
        clause.vars.retain(|var| free.contains(var) || (!free.is_empty() && hinted.contains(var)));
    }

    /// Pulls the variables of universal literals out. Returns whether there was one.
    fn merge_nested(&mut self, clause: &mut Clause) -> bool {
        let mut merged = false;
        for position in 0..clause.literals.len() {
            let literal = clause.literals[position];
            if !is_universal(self.store, literal) || self.store.free_vars(literal).is_empty() {
                continue;
            }
            let Some(inner) = as_universal(self.store, literal) else { continue };
            if inner.has_patterns(self.store) && !self.patterns_reach(&inner, clause) {
                continue;
            }
            let fresh: Vec<Term> = inner.vars.iter().map(|&var| self.store.copy_var(var)).collect();
            clause.literals[position] = self.store.substitute(inner.literals[0], &inner.vars, &fresh);
            clause.hints.extend(inner.hints.iter().map(|&hint| self.store.substitute(hint, &inner.vars, &fresh)));
            clause.vars.extend(fresh);
            merged = true;
            if clause.has_patterns(self.store) {
                break;
            }
        }
        merged
    }

    /// Whether the patterns of a nested quantifier also bind every variable in use further out.
    fn patterns_reach(&mut self, inner: &Clause, outer: &Clause) -> bool {
        let body = self.store.or(&outer.literals);
        let needed = self.store.free_vars(body);
        inner.hints.iter().filter(|&&hint| self.store.op(hint) == Op::Pattern).all(|&pattern| {
            let bound = self.store.free_vars(pattern);
            needed.iter().all(|var| bound.contains(var))
        })
    }

    /// Splits the clause on one conjunctive literal, if that gives the parts better triggers.
    fn split(&mut self, clause: &Clause) -> Option<Vec<Clause>> {
        let is_unit = clause.literals.len() == 1;
        if clause.vars.is_empty() || (!is_unit && self.distributions >= MAX_DISTRIBUTIONS) {
            return None;
        }
        let (position, conjuncts) = clause.literals.iter().enumerate().find_map(|(position, &literal)| {
            let conjuncts = self.store.conjuncts(literal);
            let parts = match conjuncts.len() {
                1 => self.implications(clause, literal)?,
                _ if is_unit => conjuncts,
                _ => self.universals_apart(conjuncts)?,
            };
            Some((position, parts))
        })?;
        self.distributions += u32::from(!is_unit);
        Some(conjuncts.into_iter().map(|conjunct| clause.replacing(position, conjunct)).collect())
    }

    /// One clause for each constructor of a variable that is taken apart and is no function's argument.
    fn split_on_constructors(&mut self, clause: &Clause) -> Option<Vec<Clause>> {
        let store = &mut *self.store;
        let open = store.subterms_where(clause.literals.iter().copied(), |term| store.has_var(term));
        let is_only_inspected = |&var: &Term| {
            let heads = open.iter().filter(|&&term| store.args(term).contains(&var)).map(|&term| store.op(term));
            heads.clone().any(|head| matches!(head, Op::Select(..) | Op::Test(_)))
                && heads.clone().all(|head| matches!(head, Op::Select(..) | Op::Test(_) | Op::Eq))
        };
        let var =
            clause.vars.iter().copied().filter(|&var| store.is_inductive(store.sort(var))).find(is_only_inspected)?;
        let constructors = store.constructors(store.sort(var)).to_vec();
        self.distributions = self.distributions.saturating_add(constructors.len() as u32);
        if self.distributions > MAX_DISTRIBUTIONS || !clause.hints.is_empty() {
            return None;
        }
        let case = |constructor| {
            let sorts: Vec<Sort> = store.constructor(constructor).fields.iter().map(|field| field.sort).collect();
            let fields: Vec<Term> = sorts.into_iter().map(|sort| store.fresh_var("field", sort)).collect();
            let built = store.construct(constructor, &fields);
            let literals = clause.literals.iter().map(|&literal| store.substitute(literal, &[var], &[built])).collect();
            let vars = clause.vars.iter().copied().filter(|&other| other != var).chain(fields).collect();
            Clause { vars, literals, hints: Vec::new() }
        };
        Some(constructors.into_iter().map(case).collect())
    }

    /// The conjuncts that have quantifiers, each alone, and the others together.
    fn universals_apart(&mut self, conjuncts: Vec<Term>) -> Option<Vec<Term>> {
        let (mut parts, plain): (Vec<Term>, Vec<Term>) = conjuncts.iter().partition(|&&conjunct| {
            self.store.has_quantifier(conjunct)
                && self.store.disjuncts(conjunct).iter().any(|&literal| is_universal(self.store, literal))
        });
        if parts.is_empty() {
            return None;
        }
        parts.push(self.store.and(&plain));
        Some(parts)
    }

    /// The two directions of an equivalence, if one of them determines a variable.
    fn implications(&mut self, clause: &Clause, literal: Term) -> Option<Vec<Term>> {
        let (atom, positive) = self.store.strip_not(literal);
        let &[left, right] = self.store.args(atom) else { return None };
        if self.store.op(atom) != Op::Eq || self.store.sort(left) != Sort::BOOL {
            return None;
        }
        let mut determines = |side: Term| {
            let (equation, _) = self.store.strip_not(side);
            self.store.op(equation) == Op::Eq
                && !self.store.sort(self.store.arg(equation, 0)).is_numeric()
                && solve_for_variable(self.store, equation, &clause.vars).is_some()
        };
        if !determines(left) && !determines(right) {
            return None;
        }
        let right = self.store.signed(right, positive);
        self.distributions += 1;
        (self.distributions <= MAX_DISTRIBUTIONS)
            .then(|| vec![self.store.implies(left, right), self.store.implies(right, left)])
    }

    /// Gives each group of literals that shares no variable with the others its own quantifier.
    fn scope_apart(&mut self, clause: Clause) -> Clause {
        if clause.vars.is_empty() || !clause.hints.is_empty() {
            return clause;
        }
        let mut groups: Vec<Clause> = Vec::new();
        for &literal in &clause.literals {
            let vars = self.store.free_vars(literal).to_vec();
            let mut group = Clause { vars, literals: vec![literal], hints: Vec::new() };
            let (linked, others): (Vec<Clause>, Vec<Clause>) =
                groups.into_iter().partition(|other| other.vars.iter().any(|var| group.vars.contains(var)));
            for other in linked {
                group.vars.extend(other.vars);
                group.literals.extend(other.literals);
            }
            group.vars.sort_unstable();
            group.vars.dedup();
            groups = others;
            groups.push(group);
        }
        if groups.len() == 1 {
            return clause;
        }
        let literals = groups.iter().map(|group| group.to_formula(self.store)).collect();
        Clause { vars: Vec::new(), literals, hints: Vec::new() }
    }
}
