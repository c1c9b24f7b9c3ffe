//! A finished proof, in terms of the store.
//!
//! Every case of every lemma is a quantifier-free contradiction: the lemma's negation at the
//! case's arguments, the induction hypotheses, and instances of earlier statements. Checking a
//! proof thus needs a ground solver, and a look at why each hypothesis is about smaller arguments.

use tertium_terms::{Set, Store, Symbol, Term};

/// A proof that a problem has no model.
#[derive(Clone, Debug)]
pub struct Proof {
    /// Each statement uses only earlier ones, and those of its own simultaneous induction.
    pub statements: Vec<Statement>,
    /// The conjunction of the assertions that deny the goal.
    pub denial: Term,
    /// The instance of the goal, the last lemma, that contradicts them.
    pub conclusion: Instance,
    /// How many cases the ground solver could not decide. They stand on the prover's derivation.
    pub unchecked_cases: u64,
}

/// A quantifier-free formula that holds for all values of its variables.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Its variables.
    pub variables: Vec<Term>,
    /// What it says of them.
    pub body: Term,
    /// Why it holds.
    pub origin: Origin,
}

/// Why a statement holds.
#[derive(Clone, Debug)]
pub enum Origin {
    /// It is an assertion of the problem.
    Assertion,
    /// It is the definition of this function of the problem.
    Definition(Symbol),
    /// It defines this new function, by a recursion that terminates.
    Auxiliary(Symbol),
    /// This new predicate stands for a universal formula, and so implies its instances.
    Instantiation(Symbol),
    /// Where this new predicate is false, new functions give a counterexample to its formula.
    Witness(Symbol),
    /// It is proved.
    Lemma(Scheme, Vec<Case>),
}

/// The well-founded order of an induction.
#[derive(Clone, Debug)]
pub enum Scheme {
    /// There is no induction.
    Direct,
    /// On the size of this variable, and on the total size of the others where that stays the same.
    Structural(Term),
    /// On the total size of these variables.
    TotalSize(Vec<Term>),
    /// On this integer term, from 0 up.
    Measure(Term),
    /// Along the recursion of this call of a terminating function.
    Recursion(Term),
    /// On the size of this variable, together with these statements and their variables. Where the
    /// size stays the same, an earlier statement is the smaller one.
    Simultaneous(Term, Vec<usize>),
}

/// One case of a lemma. The cases of a lemma cover all values of its variables.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The values of the lemma's variables, over new constants.
    pub arguments: Vec<Term>,
    /// The constants of the case.
    pub constants: Vec<Term>,
    /// The induction hypotheses.
    pub hypotheses: Vec<Hypothesis>,
    /// The instances of earlier statements.
    pub instances: Vec<Instance>,
}

/// A statement at given arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    /// Its position in [`Proof::statements`].
    pub statement: usize,
    /// A value for each of its variables.
    pub arguments: Vec<Term>,
}

/// An instance of a lemma that is being proved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hypothesis {
    /// A condition under which the instance is smaller than the case.
    pub guard: Term,
    /// The instance.
    pub instance: Instance,
}

impl Statement {
    /// The cases of a lemma; none for other statements.
    pub fn cases(&self) -> &[Case] {
        match &self.origin {
            Origin::Lemma(_, cases) => cases,
            _ => &[],
        }
    }

    /// The positions of the statements of which its cases use instances, in order and once each.
    pub fn uses(&self) -> Vec<usize> {
        let mut used: Vec<usize> =
            self.cases().iter().flat_map(|case| &case.instances).map(|instance| instance.statement).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The positions of the statements of its simultaneous induction, if it has one.
    pub fn companions(&self) -> &[usize] {
        match &self.origin {
            Origin::Lemma(Scheme::Simultaneous(_, group), _) => group,
            _ => &[],
        }
    }

    /// The statement at `arguments`.
    pub fn at(&self, store: &mut Store, arguments: &[Term]) -> Term {
        store.substitute(self.body, &self.variables, arguments)
    }
}

impl Case {
    /// The hypotheses, then the instances, as formulas.
    pub fn assumptions(&self, store: &mut Store, statements: &[Statement]) -> Vec<Term> {
        let hypotheses = self.hypotheses.iter().map(|hypothesis| (hypothesis.guard, &hypothesis.instance));
        let formula = |(guard, instance): (Term, &Instance)| {
            let claim = statements[instance.statement].at(store, &instance.arguments);
            store.implies(guard, claim)
        };
        hypotheses.chain(self.instances.iter().map(|instance| (Term::TRUE, instance))).map(formula).collect()
    }
}

impl Proof {
    /// The lemmas and the goal as closed formulas, each after those that it uses. Those that speak
    /// of functions made up for this proof are left out.
    pub fn lemmas(&self, store: &mut Store) -> Vec<Term> {
        let auxiliary = |statement: &Statement| match statement.origin {
            Origin::Auxiliary(symbol) | Origin::Instantiation(symbol) | Origin::Witness(symbol) => Some(symbol),
            _ => None,
        };
        let private: Set<Symbol> = self.statements.iter().filter_map(auxiliary).collect();
        let mut lemmas = Vec::new();
        for statement in self.statements.iter().filter(|statement| !statement.cases().is_empty()) {
            if !store.symbols_in([statement.body]).iter().any(|symbol| private.contains(symbol)) {
                lemmas.push(store.forall(&statement.variables, statement.body));
            }
        }
        lemmas
    }
}
