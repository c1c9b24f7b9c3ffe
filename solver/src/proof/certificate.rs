//! A proof as an SMT-LIB script that any solver can check.
//!
//! Every statement becomes a predicate, so that an instance of it is an application. The script
//! asserts nothing outside its steps and has no quantifier: a step that does not follow is `sat`.

use tertium_quant::induction::{Case, Instance, Origin, Proof};
use tertium_syntax::smtlib::Printer;
use tertium_terms::{Definition, Op, Role, Set, Sort, Store, Symbol, Term};

use super::{method, numbers};

const PREAMBLE: &str = "\
; A proof by induction. Every check-sat must answer unsat.
; Each statement is a predicate that holds for all arguments. A step denies one case of a lemma, and
; assumes instances of earlier statements, and of the lemma itself at smaller arguments.
(set-logic ALL)
";

struct Writer<'a> {
    store: &'a mut Store,
    printer: Printer,
    proof: &'a Proof,
    /// The predicate of each statement.
    predicates: Vec<Symbol>,
    text: String,
}

/// One scope with one check for each case of each lemma, and a last one for the problem itself.
pub(crate) fn certificate(store: &mut Store, proof: &Proof) -> String {
    let predicates = predicates(store, proof);
    let mut writer = Writer { store, printer: Printer::portable(), proof, predicates, text: PREAMBLE.to_owned() };
    writer.declare_signature();
    for position in 0..proof.statements.len() {
        writer.define(position);
    }
    for (position, statement) in proof.statements.iter().enumerate() {
        statement.cases().iter().for_each(|case| writer.step(position, case));
    }
    let goal = writer.application(&proof.conclusion);
    writer.text += "\n; The goal contradicts the assertions that deny it.\n(push 1)\n";
    writer.assert(proof.denial, "");
    writer.assert(goal, "");
    writer.text + "(check-sat)\n(pop 1)\n"
}

fn predicates(store: &mut Store, proof: &Proof) -> Vec<Symbol> {
    let mut predicates = Vec::new();
    for ((position, statement), number) in proof.statements.iter().enumerate().zip(numbers(proof)) {
        let name = match statement.origin {
            _ if position == proof.conclusion.statement => "goal".to_owned(),
            Origin::Assertion => format!("assertion_{number}"),
            Origin::Lemma(..) => format!("lemma_{number}"),
            Origin::Definition(symbol) | Origin::Auxiliary(symbol) => {
                format!("definition_of_{}", store.symbol(symbol).name)
            }
            Origin::Instantiation(_) => "instantiation".to_owned(),
            Origin::Witness(_) => "choice_of_witness".to_owned(),
        };
        let sorts: Vec<Sort> = statement.variables.iter().map(|&variable| store.sort(variable)).collect();
        predicates.push(store.declare(&name, &sorts, Sort::BOOL, Role::Internal));
    }
    predicates
}

impl Writer<'_> {
    /// Declares all sorts and functions, and leaves the constants of each case to its step.
    fn declare_signature(&mut self) {
        let mut roots = [&[self.proof.denial], &self.proof.conclusion.arguments[..]].concat();
        let mut local = Set::default();
        for statement in &self.proof.statements {
            roots.extend(statement.variables.iter().chain([&statement.body]));
            for case in statement.cases() {
                let instances = case.hypotheses.iter().map(|hypothesis| &hypothesis.instance).chain(&case.instances);
                roots.extend(instances.flat_map(|instance| &instance.arguments).chain(&case.arguments));
                roots.extend(case.hypotheses.iter().map(|hypothesis| hypothesis.guard));
                local.extend(case.constants.iter().copied());
            }
        }
        let mut signature = Vec::new();
        let (mut sorts, mut symbols) = (Set::default(), Set::default());
        for term in self.store.subterms(roots) {
            if sorts.insert(self.store.sort(term)) {
                signature.push(self.store.fresh_var("x", self.store.sort(term)));
            }
            if let Op::Apply(symbol) = self.store.op(term)
                && !local.contains(&term)
                && symbols.insert(symbol)
            {
                let params = self.store.symbol(symbol).params.clone();
                let args: Vec<Term> = params.iter().map(|&sort| self.store.fresh_var("x", sort)).collect();
                signature.push(self.store.apply(symbol, &args));
            }
        }
        self.text += &self.printer.declarations(self.store, signature);
    }

    fn define(&mut self, position: usize) {
        let statement = &self.proof.statements[position];
        let remark = match &statement.origin {
            Origin::Assertion => "An assertion of the problem.".to_owned(),
            Origin::Definition(_) => "A definition of the problem.".to_owned(),
            Origin::Auxiliary(_) => "The definition of a new function; its recursion terminates.".to_owned(),
            Origin::Instantiation(_) => {
                "A new predicate stands for a universal formula, and so implies its instances.".to_owned()
            }
            Origin::Witness(_) => "Where such a predicate is false, new functions give a counterexample.".to_owned(),
            Origin::Lemma(scheme, _) => {
                let title = |other: usize| self.store.symbol(self.predicates[other]).name.to_string();
                format!(
                    "Proved below {}.",
                    method(self.store, &mut Printer::readable(Default::default()), statement, scheme, position, title)
                )
            }
        };
        let (symbol, params) = (self.predicates[position], statement.variables.clone());
        let definition = Definition { symbol, params, body: statement.body, trusted: true };
        // A quoted name may hold a line break, which would end the comment.
        self.text += &format!("\n; {}\n", remark.replace(char::is_control, " "));
        self.text += self.printer.definitions(self.store, &[&definition], false).trim_end();
        self.text.push('\n');
    }

    fn step(&mut self, position: usize, case: &Case) {
        self.text += "\n(push 1)\n";
        self.text += &self.printer.declarations(self.store, case.constants.iter().copied());
        let claim = self.store.apply(self.predicates[position], &case.arguments);
        let denial = self.store.not(claim);
        self.assert(denial, " ; case");
        for hypothesis in &case.hypotheses {
            let claim = self.application(&hypothesis.instance);
            let formula = self.store.implies(hypothesis.guard, claim);
            self.assert(formula, " ; hypothesis");
        }
        for instance in &case.instances {
            let formula = self.application(instance);
            self.assert(formula, "");
        }
        self.text += "(check-sat)\n(pop 1)\n";
    }

    fn application(&mut self, instance: &Instance) -> Term {
        self.store.apply(self.predicates[instance.statement], &instance.arguments)
    }

    fn assert(&mut self, formula: Term, remark: &str) {
        self.text += &format!("(assert {}){remark}\n", self.printer.term(self.store, formula));
    }
}
