//! Flattening, with definitions for terms.
//!
//! Each subterm of a clause becomes a variable `y` and a literal `f(xs) != y`. Since instances grow
//! exponentially with variables, a compound term with at most one variable is first replaced by a
//! new constant or unary function, which all clauses share.
//!
//! Every argument position and variable gets a subsort of its own here; inference joins them.

use tertium_terms::{Budget, Exhausted, Map, Op, Sort, Store, Symbol, Term, Terms};

use super::clause::{Atom, Clause, Clauses, Head, HeadInfo, Literal, Partition, Subsort, SubsortInfo, Variable, Vars};

const TICKS_PER_NODE: u64 = 25;

/// A term with at most one variable, as a function of it.
#[derive(Clone, Copy)]
struct Unary {
    /// `None` for the variable itself.
    head: Option<Head>,
    var: Option<Term>,
}

/// Flattens clauses of atoms and negated atoms. Evident tautologies are dropped.
pub fn flatten(store: &Store, clauses: &[Terms], budget: &mut Budget) -> Result<Clauses, Exhausted> {
    let mut flattener = Flattener {
        store,
        output: Clauses::default(),
        heads: Map::default(),
        unary: Map::default(),
        definitions: Map::default(),
    };
    for term in store.subterms(clauses.iter().flatten().copied()) {
        budget.spend(TICKS_PER_NODE)?;
        if store.sort(term) != Sort::BOOL {
            flattener.classify(term);
        }
    }
    for clause in clauses {
        let size = flattener.add_clause(clause);
        budget.spend(TICKS_PER_NODE * size as u64)?;
    }
    Ok(flattener.output)
}

struct Flattener<'a> {
    store: &'a Store,
    output: Clauses,
    heads: Map<Symbol, Head>,
    unary: Map<Term, Unary>,
    /// The head that stands for a function applied to the given functions of one variable.
    definitions: Map<(Head, Vec<Option<Head>>), Head>,
}

/// A clause under construction.
#[derive(Default)]
struct Draft {
    vars: Vec<Variable>,
    literals: Vec<Literal>,
    var_of: Map<Term, usize>,
}

impl Draft {
    fn new_var(&mut self, subsort: Subsort) -> usize {
        self.vars.push(Variable { subsort, pinned: None });
        self.vars.len() - 1
    }

    fn add_equation(&mut self, head: Head, mut vars: Vars, result: usize, positive: bool) {
        vars.push(result);
        self.literals.push(Literal { atom: Atom::Yields(head), vars, positive });
    }
}

impl Flattener<'_> {
    fn new_subsort(&mut self, sort: Sort) -> Subsort {
        self.output.subsorts.push(SubsortInfo { sort, is_monotonic: true, has_equations: false });
        Subsort::from_index(self.output.subsorts.len() - 1)
    }

    fn head_of(&mut self, application: Term) -> Head {
        let Op::Apply(symbol) = self.store.op(application) else { unreachable!("the problem is pure") };
        if let Some(&head) = self.heads.get(&symbol) {
            return head;
        }
        let info = self.store.symbol(symbol);
        let params = info.params.iter().map(|&sort| self.new_subsort(sort)).collect();
        let result = (info.result != Sort::BOOL).then(|| self.new_subsort(info.result));
        let head = self.output.add_head(HeadInfo { symbol: Some(symbol), params, result });
        self.heads.insert(symbol, head);
        head
    }

    /// Records the term if it has at most one variable. Its arguments have been classified.
    fn classify(&mut self, term: Term) {
        if self.store.is_var(term) {
            self.unary.insert(term, Unary { head: None, var: Some(term) });
            return;
        }
        let args: Option<Vec<Unary>> = self.store.args(term).iter().map(|arg| self.unary.get(arg).copied()).collect();
        let Some(args) = args else { return };
        let var = args.iter().find_map(|arg| arg.var);
        if args.iter().any(|arg| arg.var.is_some() && arg.var != var) {
            return;
        }
        let key = (self.head_of(term), args.iter().map(|arg| arg.head).collect::<Vec<_>>());
        let head = match (&key.1[..], self.definitions.get(&key)) {
            ([] | [None], _) => key.0,
            (_, Some(&defined)) => defined,
            _ => {
                let defined = self.define(key.0, &args, var);
                self.definitions.insert(key, defined);
                defined
            }
        };
        self.unary.insert(term, Unary { head: Some(head), var });
    }

    /// A new head `h` with the clause `h(var) = function(args)`.
    fn define(&mut self, function: Head, args: &[Unary], var: Option<Term>) -> Head {
        let HeadInfo { params, result, .. } = self.output.head(function).clone();
        let own_params: Vec<Subsort> = var.iter().map(|&var| self.new_subsort(self.store.sort(var))).collect();
        let mut draft = Draft::default();
        let input: Vars = own_params.iter().map(|&subsort| draft.new_var(subsort)).collect();
        let defined = self.output.add_head(HeadInfo { symbol: None, params: own_params, result });
        let mut values = Vars::new();
        for (arg, &subsort) in args.iter().zip(&params) {
            let Some(head) = arg.head else {
                values.push(input[0]);
                continue;
            };
            let value = draft.new_var(subsort);
            draft.add_equation(head, if arg.var.is_some() { input.clone() } else { Vars::new() }, value, false);
            values.push(value);
        }
        let output = draft.new_var(result.expect("a term is no formula"));
        draft.add_equation(function, values, output, false);
        draft.add_equation(defined, input, output, true);
        self.output.clauses.push(Clause { vars: draft.vars, literals: draft.literals });
        defined
    }

    /// Returns the number of flat literals made.
    fn add_clause(&mut self, clause: &[Term]) -> usize {
        let mut draft = Draft::default();
        let (mut equations, mut identified) = (Vec::new(), Vec::new());
        for &literal in clause {
            let (atom, positive) = self.store.strip_not(literal);
            let args = self.store.args(atom);
            if self.store.op(atom) != Op::Eq {
                let vars = args.iter().map(|&arg| self.var_for(&mut draft, arg)).collect();
                draft.literals.push(Literal { atom: Atom::Holds(self.head_of(atom)), vars, positive });
            } else if positive {
                equations.push([args[0], args[1]]);
            } else {
                identified.push((self.var_for(&mut draft, args[0]), self.var_for(&mut draft, args[1])));
            }
        }
        equations.into_iter().for_each(|sides| self.add_positive_equation(&mut draft, sides));
        let size = draft.literals.len();
        let mut same = Partition::new(draft.vars.len());
        identified.into_iter().for_each(|(left, right)| same.join(left, right));
        draft.literals.iter_mut().flat_map(|literal| &mut literal.vars).for_each(|var| *var = same.find(*var));
        draft.literals.sort_unstable();
        draft.literals.dedup();
        let is_tautology = draft
            .literals
            .windows(2)
            .any(|pair| (pair[0].atom, &pair[0].vars) == (pair[1].atom, &pair[1].vars))
            || draft.literals.iter().any(|literal| literal.atom == Atom::Equal && literal.vars[0] == literal.vars[1]);
        if !is_tautology {
            self.output.clauses.push(Clause::compact(&draft.vars, draft.literals).0);
        }
        size
    }

    /// One side needs a variable, preferably one that has it already, or else the simpler one.
    fn add_positive_equation(&mut self, draft: &mut Draft, mut sides: [Term; 2]) {
        let has_var = |draft: &Draft, side: Term| self.store.is_var(side) || draft.var_of.contains_key(&side);
        sides.sort_by_key(|&side| (!has_var(draft, side), self.store.args(side).len()));
        let value = self.var_for(draft, sides[0]);
        if has_var(draft, sides[1]) {
            let vars = Vars::from_slice(&[value, self.var_for(draft, sides[1])]);
            draft.literals.push(Literal { atom: Atom::Equal, vars, positive: true });
        } else {
            let (head, args) = self.application(draft, sides[1]);
            draft.add_equation(head, args, value, true);
        }
    }

    fn var_for(&mut self, draft: &mut Draft, term: Term) -> usize {
        if let Some(&var) = draft.var_of.get(&term) {
            return var;
        }
        let var = draft.new_var(self.new_subsort(self.store.sort(term)));
        draft.var_of.insert(term, var);
        if !self.store.is_var(term) {
            let (head, args) = tertium_terms::deep(|| self.application(draft, term));
            draft.add_equation(head, args, var, false);
        }
        var
    }

    fn application(&mut self, draft: &mut Draft, term: Term) -> (Head, Vars) {
        match self.unary.get(&term).copied() {
            Some(Unary { head: Some(head), var }) => (head, var.iter().map(|&var| self.var_for(draft, var)).collect()),
            _ => (self.head_of(term), self.store.args(term).iter().map(|&arg| self.var_for(draft, arg)).collect()),
        }
    }
}
