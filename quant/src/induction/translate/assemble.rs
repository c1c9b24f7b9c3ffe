//! Builds the [`Proof`] from the prover's logs.
//!
//! It works back from the goal and checks each case before it looks at what the case uses, so the
//! proof holds only the lemmas that the checks needed.

use tertium_terms::{Budget, Map, Set, Sort, Store, Term, deep};

use super::check::{Rejected, check};
use super::export::{Exporter, Statements};
use super::import::Theory;
use crate::induction::expr::{Bank, Expr, Head};
use crate::induction::proof::{Case, Hypothesis, Instance, Origin, Proof, Scheme, Statement};
use crate::induction::prover::{ClosedCase, Library, Member, Order, Premise, Step};

/// A proved conjecture.
pub struct Lemma {
    pub member: Member,
    pub cases: Vec<ClosedCase>,
    /// The lemmas of its induction, itself among them, in the order of the members.
    pub group: std::ops::Range<usize>,
}

pub struct Assembler<'a> {
    pub store: &'a mut Store,
    pub bank: &'a mut Bank,
    pub budget: &'a mut Budget,
    pub theory: &'a Theory,
    pub library: &'a Library,
    pub lemmas: &'a [Lemma],
}

/// The statements so far: those of the theory, then lemmas and Peano maps as they are met.
struct Draft {
    statements: Statements,
    /// The position of each lemma that has been met, and the other way round.
    positions: Map<usize, usize>,
    lemmas: Map<usize, usize>,
    unchecked_cases: u64,
}

impl Assembler<'_> {
    /// The checked proof of the lemma `goal`.
    pub fn assemble(mut self, goal: usize) -> Result<Proof, Rejected> {
        let statements = Statements { list: self.theory.statements.clone(), peano: Vec::new() };
        let mut draft = Draft { statements, positions: Map::default(), lemmas: Map::default(), unchecked_cases: 0 };
        let (variables, body) = self.theory.stated_goal.clone();
        let root = draft.add_lemma(goal, variables, body);
        let (mut needed, mut next) = (vec![root], 0);
        while let Some(&position) = needed.get(next) {
            if let Some(&lemma) = draft.lemmas.get(&position) {
                draft.statements.list[position].origin = self.argument(&mut draft, lemma)?;
            }
            let statement = &draft.statements.list[position];
            for used in statement.uses().into_iter().chain(statement.companions().iter().copied()) {
                if !needed.contains(&used) {
                    needed.push(used);
                }
            }
            next += 1;
        }
        if self.bank.is_void() {
            return Err(Rejected);
        }
        // A lemma uses only what was given or proved before it.
        needed.sort_by_key(|position| (draft.lemmas.get(position).copied(), *position));
        let statements = renumbered(&draft.statements.list, &needed);
        let statement = needed.iter().position(|&position| position == root).expect("the goal is needed");
        let claim = statements[statement].at(self.store, &self.theory.constants);
        let conclusion = Instance { statement, arguments: self.theory.constants.clone() };
        Ok(Proof { statements, denial: self.store.not(claim), conclusion, unchecked_cases: draft.unchecked_cases })
    }

    fn position_of(&mut self, draft: &mut Draft, premise: Premise) -> usize {
        let lemma = match premise {
            Premise::Given(position) => return position,
            Premise::Lemma(lemma) => lemma,
        };
        if let Some(&position) = draft.positions.get(&lemma) {
            return position;
        }
        let member = &self.lemmas[lemma].member;
        let mut variables = Vec::new();
        let mut exporter = Exporter::new(self.store, self.bank, &mut draft.statements);
        for (index, &variable) in member.variables.iter().enumerate() {
            let name = variable_name(exporter.bank, &member.variables, index);
            variables.push(exporter.store.fresh_var(&name, exporter.bank.sort(variable)));
            exporter.bind(variable, variables[index]);
        }
        let literals: Vec<Term> = member.literals.iter().map(|&literal| exporter.formula(literal)).collect();
        let body = self.store.or(&literals);
        draft.add_lemma(lemma, variables, body)
    }

    fn argument(&mut self, draft: &mut Draft, lemma: usize) -> Result<Origin, Rejected> {
        let mut cases = Vec::new();
        for closed in &self.lemmas[lemma].cases {
            let mut case = self.case(draft, lemma, closed);
            let is_decided = check(self.store, self.budget, &draft.statements, draft.positions[&lemma], &mut case)?;
            draft.unchecked_cases += u64::from(!is_decided);
            cases.push(case);
        }
        let is_inductive = cases.iter().any(|case| !case.hypotheses.is_empty()) || self.lemmas[lemma].group.len() > 1;
        Ok(Origin::Lemma(if is_inductive { self.scheme(draft, lemma) } else { Scheme::Direct }, cases))
    }

    fn scheme(&mut self, draft: &mut Draft, lemma: usize) -> Scheme {
        let Lemma { member, group, .. } = &self.lemmas[lemma];
        let variables = draft.statements.list[draft.positions[&lemma]].variables.clone();
        let over = match member.order {
            Order::Empty => return Scheme::Direct,
            Order::Structural(index) if group.len() == 1 => return Scheme::Structural(variables[index]),
            Order::Structural(index) => {
                let positions = group.clone().map(|other| self.position_of(draft, Premise::Lemma(other))).collect();
                return Scheme::Simultaneous(variables[index], positions);
            }
            Order::TotalSize(_) => {
                return Scheme::TotalSize(member.sized(self.bank).iter().map(|&index| variables[index]).collect());
            }
            Order::Measure(over) | Order::Recursion(over) => over,
        };
        let mut exporter = Exporter::new(self.store, self.bank, &mut draft.statements);
        member.variables.iter().zip(variables).for_each(|(&variable, term)| exporter.bind(variable, term));
        match member.order {
            Order::Measure(_) => Scheme::Measure(exporter.term(over, Sort::INT)),
            _ => Scheme::Recursion(exporter.term(over, exporter.bank.sort(over))),
        }
    }

    fn case(&mut self, draft: &mut Draft, lemma: usize, closed: &ClosedCase) -> Case {
        let (own, mut steps) = (draft.positions[&lemma], Vec::new());
        self.expand(&closed.steps, None, &mut Set::default(), &mut steps);
        let mut sources = Vec::new();
        for step in &steps {
            sources.push(match *step {
                Step::Unfold(call) => match self.bank.head(call) {
                    Head::Call(function) => self.theory.definitions[&function],
                    _ => unreachable!("only calls are unfolded"),
                },
                Step::Use(known, _) => self.position_of(draft, self.library[known].premise),
                Step::Hypothesis { member, .. } => {
                    self.position_of(draft, Premise::Lemma(self.lemmas[lemma].group.start + member))
                }
                Step::Fields { .. } => own,
            });
        }
        let mut exporter = Exporter::new(self.store, self.bank, &mut draft.statements);
        name_constants(&mut exporter, own, &closed.arguments);
        let mut case = Case { arguments: instance(&mut exporter, own, &closed.arguments).arguments, ..Case::default() };
        for (step, statement) in steps.into_iter().zip(sources) {
            match step {
                Step::Unfold(call) => {
                    let arguments = exporter.bank.arg_list(call);
                    case.instances.push(instance(&mut exporter, statement, &arguments));
                }
                Step::Use(_, arguments) => case.instances.push(instance(&mut exporter, statement, &arguments)),
                Step::Hypothesis { arguments, guard, .. } => {
                    case.hypotheses.push(Hypothesis {
                        guard: exporter.formula(guard),
                        instance: instance(&mut exporter, statement, &arguments),
                    });
                }
                Step::Fields { value, constructor, variables } => {
                    let value = exporter.term(value, exporter.bank.signature[constructor].sort);
                    let fields = exporter.store.select_all(constructor, value);
                    variables.into_iter().zip(fields).for_each(|(variable, field)| exporter.bind(variable, field));
                }
            }
        }
        Case { constants: exporter.constants, ..case }
    }

    /// Lists the steps once each, with those that lead to the library entries that they use.
    fn expand(&mut self, steps: &[Step], values: Option<&[Expr]>, seen: &mut Set<Step>, out: &mut Vec<Step>) {
        for step in steps {
            let step = match (step, values) {
                (Step::Unfold(call), Some(values)) => Step::Unfold(self.bank.substitute(*call, values)),
                (Step::Use(known, arguments), Some(values)) => {
                    Step::Use(*known, self.bank.substitute_all(arguments, values))
                }
                _ => step.clone(),
            };
            if seen.insert(step.clone()) {
                if let Step::Use(known, arguments) = &step {
                    deep(|| self.expand(&self.library[*known].support, Some(arguments), seen, out));
                }
                out.push(step);
            }
        }
    }
}

impl Draft {
    fn add_lemma(&mut self, lemma: usize, variables: Vec<Term>, body: Term) -> usize {
        let position = self.statements.list.len();
        self.statements.list.push(Statement { variables, body, origin: Origin::Lemma(Scheme::Direct, Vec::new()) });
        self.positions.insert(lemma, position);
        self.lemmas.insert(position, lemma);
        position
    }
}

fn instance(exporter: &mut Exporter<'_>, statement: usize, arguments: &[Expr]) -> Instance {
    let variables = &exporter.statements.list[statement].variables;
    let sorts: Vec<Sort> = variables.iter().map(|&variable| exporter.store.sort(variable)).collect();
    Instance { statement, arguments: exporter.terms(arguments, &sorts) }
}

/// Names the variables in the arguments of a case after the lemma's variables and the selectors.
fn name_constants(exporter: &mut Exporter<'_>, statement: usize, arguments: &[Expr]) {
    for (index, &argument) in arguments.iter().enumerate() {
        let name = exporter.store.var_name(exporter.statements.list[statement].variables[index]).clone();
        if let Head::Construct(constructor) = exporter.bank.head(argument) {
            for (field, variable) in exporter.bank.arg_list(argument).into_iter().enumerate() {
                let selector = &exporter.store.constructor(constructor).fields[field].name;
                exporter.name(variable, &format!("{name}.{selector}"));
            }
        }
        for variable in exporter.bank.variables(&[argument]) {
            exporter.name(variable, &name);
        }
    }
}

/// A conventional name: `xs` for data that is recursive, `n` for a number, `x` for the rest.
fn variable_name(bank: &Bank, variables: &[Expr], index: usize) -> String {
    let family = |variable: Expr| match bank.signature[bank.sort(variable)].size {
        Some(_) => ["xs", "ys", "zs", "ws"],
        None if bank.is_number(variable) => ["n", "m", "k", "j"],
        None => ["x", "y", "z", "w"],
    };
    let names = family(variables[index]);
    let rank = variables[..index].iter().filter(|&&earlier| family(earlier) == names).count();
    names.get(rank).map_or_else(|| format!("{}{rank}", names[0]), ToString::to_string)
}

/// The statements at the positions in `order`, with their references adjusted.
fn renumbered(statements: &[Statement], order: &[usize]) -> Vec<Statement> {
    let new: Map<usize, usize> = order.iter().copied().zip(0..).collect();
    let mut kept: Vec<Statement> = order.iter().map(|&position| statements[position].clone()).collect();
    for statement in &mut kept {
        let Origin::Lemma(scheme, cases) = &mut statement.origin else { continue };
        if let Scheme::Simultaneous(_, group) = scheme {
            group.iter_mut().for_each(|position| *position = new[position]);
        }
        for case in cases {
            let hypotheses = case.hypotheses.iter_mut().map(|hypothesis| &mut hypothesis.instance);
            hypotheses.chain(&mut case.instances).for_each(|instance| instance.statement = new[&instance.statement]);
        }
    }
    kept
}
