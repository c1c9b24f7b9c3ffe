//! Clause normal form, with Skolem functions and names for subformulas that would multiply.
//!
//! Every model of the clauses is a model of the formulas, and every model of the formulas extends
//! to one of the clauses on the same domain.

use std::rc::Rc;

use tertium_terms::{Budget, Exhausted, Map, Op, Role, Set, Sort, Store, Term, Terms, deep};

/// A disjunction is multiplied out if that gives at most this many clauses.
const MAX_PRODUCT: usize = 4;
/// A larger factor is still multiplied out if that copies at most this many literals.
const MAX_COPIED_LITERALS: usize = 48;
/// A conjunct with more clauses gets a name, so that shared subformulas are not copied without end.
const MAX_SHARED_CLAUSES: usize = 64;
const TICKS_PER_NODE: u64 = 12;

/// Clauses whose literals are atoms and negated atoms. Free variables are universal.
type Cnf = Rc<[Terms]>;

/// The clauses of closed, pure first-order formulas.
pub fn clausify(store: &mut Store, formulas: &[Term], budget: &mut Budget) -> Result<Vec<Terms>, Exhausted> {
    let mut clausifier =
        Clausifier { store, budget, done: Map::default(), bound_vars: Set::default(), clauses: Vec::new() };
    let mut pending: Vec<Term> = formulas.iter().rev().copied().collect();
    let mut seen = Set::default();
    while let Some(formula) = pending.pop() {
        if !seen.insert(formula) {
            continue;
        }
        let (atom, positive) = clausifier.store.strip_not(formula);
        match (clausifier.store.op(atom), positive) {
            (Op::And, true) | (Op::Or, false) => pending.extend(clausifier.operands(atom, positive).iter().rev()),
            (Op::Forall(_) | Op::Exists(_), _) => pending.push(clausifier.open(atom, positive)?),
            _ => {
                let cnf = clausifier.cnf(formula)?;
                clausifier.clauses.extend_from_slice(&cnf);
            }
        }
    }
    Ok(clausifier.clauses)
}

struct Clausifier<'a> {
    store: &'a mut Store,
    budget: &'a mut Budget,
    done: Map<Term, Cnf>,
    /// The variables of the universal quantifiers opened so far. No two share one.
    bound_vars: Set<Term>,
    clauses: Vec<Terms>,
}

impl Clausifier<'_> {
    fn cnf(&mut self, formula: Term) -> Result<Cnf, Exhausted> {
        if let Some(cnf) = self.done.get(&formula) {
            return Ok(cnf.clone());
        }
        self.budget.spend(TICKS_PER_NODE)?;
        let cnf: Cnf = deep(|| self.convert(formula))?.into();
        self.done.insert(formula, cnf.clone());
        Ok(cnf)
    }

    fn convert(&mut self, formula: Term) -> Result<Vec<Terms>, Exhausted> {
        let (atom, positive) = self.store.strip_not(formula);
        let args = self.store.arg_list(atom);
        match (self.store.op(atom), positive) {
            (Op::Bool(value), _) => Ok(if value == positive { Vec::new() } else { vec![Terms::new()] }),
            (Op::And, true) | (Op::Or, false) => {
                let mut clauses = Vec::new();
                for conjunct in self.operands(atom, positive) {
                    let is_large = self.cnf(conjunct)?.len() > MAX_SHARED_CLAUSES;
                    clauses.extend_from_slice(&if is_large { self.name(conjunct)? } else { self.cnf(conjunct)? });
                }
                self.budget.spend(TICKS_PER_NODE * clauses.len() as u64)?;
                Ok(clauses)
            }
            (Op::And | Op::Or, _) => {
                let disjuncts = self.store.disjuncts(formula);
                self.multiply(&disjuncts)
            }
            (Op::Eq, _) if self.store.sort(args[0]) == Sort::BOOL => {
                let (then, otherwise) = (self.store.signed(args[1], positive), self.store.signed(args[1], !positive));
                self.choice(args[0], then, otherwise)
            }
            (Op::Ite, _) => {
                let (then, otherwise) = (self.store.signed(args[1], positive), self.store.signed(args[2], positive));
                self.choice(args[0], then, otherwise)
            }
            (Op::Distinct, _) => {
                let mut differences = Vec::new();
                for (position, &left) in args.iter().enumerate() {
                    self.budget.spend(TICKS_PER_NODE * position as u64)?;
                    differences.extend(args[..position].iter().map(|&right| self.store.ne(left, right)));
                }
                let all = self.store.and(&differences);
                let expanded = self.store.signed(all, positive);
                self.convert(expanded)
            }
            (Op::Forall(_) | Op::Exists(_), _) => {
                let body = self.open(atom, positive)?;
                Ok(self.cnf(body)?.to_vec())
            }
            _ => Ok(vec![Terms::from_slice(&[formula])]),
        }
    }

    fn operands(&mut self, junction: Term, positive: bool) -> Terms {
        self.store.arg_list(junction).iter().map(|&operand| self.store.signed(operand, positive)).collect()
    }

    fn choice(&mut self, condition: Term, then: Term, otherwise: Term) -> Result<Vec<Terms>, Exhausted> {
        let refuted = self.store.not(condition);
        let mut clauses = self.multiply(&[refuted, then])?;
        clauses.extend(self.multiply(&[condition, otherwise])?);
        Ok(clauses)
    }

    /// The clauses of a disjunction. Small factors go first, and one that would make too many
    /// copies is named.
    fn multiply(&mut self, disjuncts: &[Term]) -> Result<Vec<Terms>, Exhausted> {
        let mut factors = disjuncts.iter().map(|&term| Ok((term, self.cnf(term)?))).collect::<Result<Vec<_>, _>>()?;
        factors.sort_by_key(|(_, cnf)| cnf.len());
        let mut product = vec![Terms::new()];
        for (disjunct, mut cnf) in factors {
            let is_cheap = product.len() * cnf.len() <= MAX_PRODUCT
                || matches!(&product[..], [only] if only.len() * cnf.len() <= MAX_COPIED_LITERALS);
            let is_long = cnf.iter().any(|clause| clause.len() > MAX_COPIED_LITERALS);
            if is_long || (cnf.len() > 1 && !is_cheap) {
                cnf = self.name(disjunct)?;
            }
            if let [only] = &cnf[..] {
                product.iter_mut().for_each(|clause| clause.extend_from_slice(only));
            } else {
                let pairs = product.iter().flat_map(|left| cnf.iter().map(move |right| (left, right)));
                product = pairs.map(|(left, right)| left.iter().chain(right).copied().collect()).collect();
            }
            self.budget.spend(TICKS_PER_NODE * product.len() as u64)?;
        }
        Ok(product)
    }

    /// Replaces a subformula from now on by a new predicate that implies it.
    fn name(&mut self, formula: Term) -> Result<Cnf, Exhausted> {
        let cnf = self.cnf(formula)?;
        let vars = self.free_vars(formula)?;
        let name = self.fresh_application("part", &vars, Sort::BOOL);
        let refuted = self.store.not(name);
        self.clauses.extend(cnf.iter().map(|clause| clause.iter().copied().chain([refuted]).collect()));
        let named: Cnf = Rc::new([Terms::from_slice(&[name])]);
        self.done.insert(formula, named.clone());
        Ok(named)
    }

    /// The signed body of a quantifier, with variables of its own or with Skolem terms.
    fn open(&mut self, quantifier: Term, positive: bool) -> Result<Term, Exhausted> {
        let binder = self.store.binder(quantifier).expect("a quantifier is a binder");
        let is_universal = matches!(self.store.op(quantifier), Op::Forall(_)) == positive;
        if is_universal && binder.vars.iter().all(|&var| self.bound_vars.insert(var)) {
            return Ok(self.store.signed(binder.body, positive));
        }
        let free = self.free_vars(quantifier)?;
        let mut values = Terms::new();
        for &var in &binder.vars {
            values.push(match is_universal {
                true => self.store.copy_var(var),
                false => self.fresh_application("witness", &free, self.store.sort(var)),
            });
        }
        let body = self.store.substitute(binder.body, &binder.vars, &values);
        Ok(self.store.signed(body, positive))
    }

    /// Also pays for one substitution in the formula.
    fn free_vars(&mut self, formula: Term) -> Result<Terms, Exhausted> {
        let size = self.store.subterms_where([formula], |term| self.store.has_var(term)).len();
        self.budget.spend(2 * TICKS_PER_NODE * size as u64)?;
        Ok(self.store.free_vars(formula))
    }

    fn fresh_application(&mut self, name: &str, vars: &[Term], result: Sort) -> Term {
        let params: Vec<Sort> = vars.iter().map(|&var| self.store.sort(var)).collect();
        let symbol = self.store.declare(name, &params, result, Role::Internal);
        self.store.apply(symbol, vars)
    }
}
