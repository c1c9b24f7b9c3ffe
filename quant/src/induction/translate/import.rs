//! Reads a problem as definitions, axioms and one goal.
//!
//! A constant that only assertions about it constrain is a variable of the goal; the goal denies
//! the assertions that mention such constants. What is too large to translate is left out, which
//! can only lose proofs.

use tertium_terms::{
    Budget, Definition, Map, Op, Problem, Role, Set, Sort, Store, Symbol, TICKS_PER_MILLISECOND, Term,
    strongly_connected_components,
};

use super::auxiliary::{Namer, size_definition};
use super::bodies;
use crate::definitions::{Descent, descents};
use crate::induction::expr::{
    Bank, Callee, ConstructorInfo, Expr, Exprs, Function, FunctionInfo, Head, Kind, MAX_SIZE, RecursiveCall, SortInfo,
};
use crate::induction::proof::{Origin, Statement};

/// `distinct` is expanded into pairs up to this many arguments.
const MAX_DISTINCT: usize = 12;
/// The cost of the passes over one term of the problem.
const TERM_TICKS: u64 = 30;
/// The most work on showing that definitions terminate.
const TERMINATION_TICKS: u64 = 10 * TICKS_PER_MILLISECOND;

/// A universally quantified formula; each variable is at its index.
#[derive(Clone)]
pub struct Formula {
    pub variables: Exprs,
    pub body: Expr,
}

/// The problem in both its forms.
pub struct Theory {
    /// The axioms and definitions, in terms of the store.
    pub statements: Vec<Statement>,
    /// The position in `statements` of each function's definition.
    pub definitions: Map<Function, usize>,
    /// The statements that are no definitions, with their positions.
    pub axioms: Vec<(usize, Formula)>,
    pub goal: Formula,
    /// The goal in terms of the store: its variables and its body.
    pub stated_goal: (Vec<Term>, Term),
    /// The constants that the goal's variables stand for.
    pub constants: Vec<Term>,
    /// The earlier lemmas that speak only of this problem's functions.
    pub hints: Vec<Formula>,
}

/// Translates a problem, or returns `None` if its goal is too large.
pub fn import(
    store: &mut Store,
    bank: &mut Bank,
    problem: &Problem,
    hints: &[Term],
    budget: &mut Budget,
) -> Option<Theory> {
    let definitions = problem.used_definitions(store);
    let mut namer = Namer::default();
    let (constants, denial, given) = separate_goal(store, problem, &definitions);
    let goal_variables: Vec<Term> = constants.iter().map(|&constant| variable_for(store, constant)).collect();
    let denied = store.and(&denial);
    let goal = store.replace(denied, &constants.iter().copied().zip(goal_variables.iter().copied()).collect());
    let goal = namer.without_quantifiers(store, goal);
    let goal = store.not(goal);

    let mut statements = Vec::new();
    for definition in &definitions {
        let (call, body) =
            (store.apply(definition.symbol, &definition.params), namer.without_quantifiers(store, definition.body));
        let body = store.make(Op::Eq, &[call, body]);
        statements.push(Statement {
            variables: definition.params.clone(),
            body,
            origin: Origin::Definition(definition.symbol),
        });
    }
    for assertion in given {
        let (variables, body) = open(store, assertion);
        statements.push(Statement {
            variables,
            body: namer.without_quantifiers(store, body),
            origin: Origin::Assertion,
        });
    }
    statements.append(&mut namer.statements);

    let roots = statements.iter().flat_map(|statement| statement.variables.iter().copied().chain([statement.body]));
    let terms = store.subterms(roots.chain([goal]).chain(goal_variables.iter().copied()));
    bank.charge(TERM_TICKS * terms.len() as u64);
    let mut importer =
        Importer { store, bank, functions: Map::default(), cache: Map::default(), sorts: Set::default() };
    statements.extend(importer.add_sorts(&terms));
    let (definitions, axioms) = importer.add_statements(&statements);
    let goal_formula = importer.formula(&goal_variables, goal)?;
    let hints = hints.iter().filter_map(|&hint| importer.hint(hint)).collect();
    bodies::analyse(importer.bank);
    let signature = &importer.bank.signature;
    if signature.functions().any(|function| !signature[function].is_primitive) {
        for descent in budget.overdraw(TERMINATION_TICKS, |budget| descents(importer.store, problem, budget)) {
            importer.add_descent(&descent);
        }
    }
    let stated_goal = (goal_variables, goal);
    Some(Theory { statements, definitions, axioms, goal: goal_formula, stated_goal, constants, hints })
}

/// The goal's constants, the assertions that deny it, and the other assertions.
fn separate_goal(
    store: &mut Store,
    problem: &Problem,
    definitions: &[Definition],
) -> (Vec<Term>, Vec<Term>, Vec<Term>) {
    let assertions: Vec<Term> = problem.assertions.iter().flat_map(|&assertion| store.conjuncts(assertion)).collect();
    let is_witness = |symbol: Symbol| matches!(store.symbol(symbol).role, Role::Skolem(_));
    let mut fixed: Set<Symbol> =
        store.symbols_in(definitions.iter().map(|definition| definition.body)).into_iter().collect();
    fixed.extend(definitions.iter().map(|definition| definition.symbol));
    let quantified = assertions.iter().copied().filter(|&assertion| store.has_quantifier(assertion));
    fixed.extend(store.symbols_in(quantified).into_iter().filter(|&symbol| !is_witness(symbol)));
    let is_variable = |term: &Term| matches!(store.op(*term), Op::Apply(symbol) if store.args(*term).is_empty() && !fixed.contains(&symbol));
    let subterms = store.subterms(assertions.iter().copied());
    let mut constants: Vec<Term> = subterms.iter().copied().filter(is_variable).collect();
    constants.sort_by_key(|&constant| store.op(constant));
    let mut varying: Set<Term> = constants.iter().copied().collect();
    for &term in &subterms {
        if store.args(term).iter().any(|arg| varying.contains(arg)) {
            varying.insert(term);
        }
    }
    let (mut denial, given): (Vec<Term>, Vec<Term>) =
        assertions.iter().partition(|assertion| varying.contains(assertion));
    if denial.is_empty() {
        denial = assertions.into_iter().filter(|&assertion| !store.has_quantifier(assertion)).collect();
    }
    (constants, denial, given)
}

fn variable_for(store: &mut Store, constant: Term) -> Term {
    let Op::Apply(symbol) = store.op(constant) else { unreachable!("a constant") };
    let name = match store.symbol(symbol).role {
        Role::Skolem(variable) => store.var_name(variable).clone(),
        _ => store.symbol(symbol).name.clone(),
    };
    store.fresh_var(&name, store.sort(constant))
}

/// A formula that the given one implies for all values of some variables: its universal
/// quantifiers under disjunctions are taken off.
fn open(store: &mut Store, formula: Term) -> (Vec<Term>, Term) {
    let (mut pending, mut seen, mut disjuncts) = (vec![formula], Set::default(), Vec::new());
    while let Some(part) = pending.pop() {
        let (atom, positive) = store.strip_not(part);
        match (store.op(atom), positive) {
            _ if !seen.insert(part) => {}
            (Op::Forall(count), true) | (Op::Exists(count), false) => {
                pending.push(store.signed(store.arg(atom, count as usize), positive));
            }
            (Op::Or, true) | (Op::And, false) if store.has_quantifier(part) => {
                pending.extend(store.disjuncts(part).into_iter().rev());
            }
            _ => disjuncts.push(part),
        }
    }
    let body = store.or(&disjuncts);
    (store.free_vars(body).to_vec(), body)
}

struct Importer<'a> {
    store: &'a mut Store,
    bank: &'a mut Bank,
    /// Symbols by themselves, and operators by the sorts of their arguments.
    functions: Map<(Callee, Vec<Sort>), Function>,
    /// The translations within the current formula, beginning with its variables.
    cache: Map<Term, Expr>,
    sorts: Set<Sort>,
}

impl Importer<'_> {
    /// Describes the sorts that `terms` need, and returns the definitions of their sizes.
    fn add_sorts(&mut self, terms: &[Term]) -> Vec<Statement> {
        let store = &mut *self.store;
        let sorts = store.reachable_sorts(terms.iter().map(|&term| store.sort(term)));
        self.sorts.extend(&sorts);
        let positions: Map<Sort, usize> = sorts.iter().copied().zip(0..).collect();
        let inductive_fields = |&sort: &Sort| {
            let parts = if store.is_inductive(sort) { store.component_sorts(sort) } else { Vec::new() };
            parts.into_iter().filter(|&part| store.is_inductive(part)).map(|part| positions[&part]).collect()
        };
        let graph: Vec<Vec<usize>> = sorts.iter().map(inductive_fields).collect();
        let mut sizes = Map::default();
        for component in strongly_connected_components(&graph) {
            for sort in component.iter().map(|&position| sorts[position]) {
                let is_recursive = |field: Sort| store.is_inductive(field) && component.contains(&positions[&field]);
                let mut has_recursion = false;
                for &constructor in store.constructors(sort) {
                    let fields: Vec<Sort> =
                        store.constructor(constructor).fields.iter().map(|field| field.sort).collect();
                    let recursive_fields: Vec<usize> =
                        (0..fields.len()).filter(|&field| is_recursive(fields[field])).collect();
                    has_recursion |= !recursive_fields.is_empty();
                    self.bank
                        .signature
                        .add_constructor(constructor, ConstructorInfo { sort, fields, recursive_fields });
                }
                let info = describe_sort(store, sort);
                if has_recursion && info.kind == Kind::Inductive {
                    let name = format!("{}_size", store.datatype_of(sort).expect("a datatype").name);
                    sizes.insert(sort, store.declare(&name, &[sort], Sort::INT, Role::Internal));
                }
                self.bank.signature.add_sort(sort, info);
            }
        }
        let mut definitions = Vec::new();
        for (sort, &symbol) in sorts.iter().filter_map(|&sort| Some((sort, sizes.get(&sort)?))) {
            self.bank.signature[sort].size = Some(self.symbol(symbol));
            definitions.push(size_definition(self.store, &self.bank.signature, sort, &sizes));
        }
        definitions
    }

    fn add_statements(&mut self, statements: &[Statement]) -> (Map<Function, usize>, Vec<(usize, Formula)>) {
        let (mut definitions, mut axioms) = (Map::default(), Vec::new());
        for (position, statement) in statements.iter().enumerate() {
            if let Origin::Definition(symbol) | Origin::Auxiliary(symbol) = statement.origin {
                let function = self.symbol(symbol);
                let body = self.formula(&statement.variables, self.store.arg(statement.body, 1));
                let info = &mut self.bank.signature[function];
                (info.body, info.is_size) =
                    (body.map(|formula| formula.body), matches!(statement.origin, Origin::Auxiliary(_)));
                definitions.insert(function, position);
            } else if let Some(formula) = self.formula(&statement.variables, statement.body) {
                if let Origin::Instantiation(symbol) = statement.origin {
                    let function = self.symbol(symbol);
                    let parameters = self.bank.parameters(function);
                    let call = self.bank.call(function, &parameters);
                    self.bank.signature[function].quantified = Some(self.bank.replace(formula.body, call, Expr::TRUE));
                }
                axioms.push((position, formula));
            }
        }
        (definitions, axioms)
    }

    /// Leaves out a call that is too large or lies under a quantifier, which only makes the order smaller.
    fn add_descent(&mut self, Descent { definition, path, args }: &Descent<'_>) -> Option<()> {
        let function = *self.functions.get(&(Callee::Symbol(definition.symbol), Vec::new()))?;
        if self.bank.signature[function].is_primitive {
            return None;
        }
        let mut translated = |terms: &[Term]| -> Option<Exprs> {
            terms.iter().map(|&term| Some(self.formula(&definition.params, term)?.body)).collect()
        };
        let call = RecursiveCall { path: translated(path)?, args: translated(args)? };
        self.bank.signature[function].descents.push(call);
        Some(())
    }

    fn hint(&mut self, lemma: Term) -> Option<Formula> {
        let (variables, body) = open(self.store, lemma);
        let is_known = |&term: &Term| match self.store.op(term) {
            Op::Apply(symbol) => self.functions.contains_key(&(Callee::Symbol(symbol), Vec::new())),
            _ => self.sorts.contains(&self.store.sort(term)),
        };
        self.store.subterms([body]).iter().all(is_known).then(|| self.formula(&variables, body))?
    }

    fn symbol(&mut self, symbol: Symbol) -> Function {
        *self.functions.entry((Callee::Symbol(symbol), Vec::new())).or_insert_with(|| {
            let declared = self.store.symbol(symbol);
            let info = FunctionInfo::new(Callee::Symbol(symbol), declared.params.to_vec(), declared.result);
            self.bank.signature.add_function(FunctionInfo { is_internal: declared.role == Role::Internal, ..info })
        })
    }

    fn formula(&mut self, variables: &[Term], body: Term) -> Option<Formula> {
        self.bank.start_task(u64::MAX);
        let numbered = variables.iter().enumerate();
        let exprs: Exprs =
            numbered.map(|(index, &variable)| self.bank.variable(index, self.store.sort(variable))).collect();
        self.cache = variables.iter().copied().zip(exprs.iter().copied()).collect();
        for term in self.store.subterms([body]) {
            if !self.cache.contains_key(&term) {
                let expr = self.translate(term)?;
                self.cache.insert(term, expr);
            }
            if self.bank.is_void() {
                return None;
            }
        }
        Some(Formula { variables: exprs, body: self.cache[&body] })
    }

    /// Translates a term whose arguments are in the cache.
    fn translate(&mut self, term: Term) -> Option<Expr> {
        let (op, sort) = (self.store.op(term), self.store.sort(term));
        let args: Exprs = self.store.args(term).iter().map(|arg| self.cache[arg]).collect();
        let is_integer = self.store.args(term).first().is_some_and(|&arg| self.store.sort(arg) == Sort::INT);
        let small = self.store.number(term).and_then(|number| i32::try_from(number.to_i64()?).ok());
        let bank = &mut *self.bank;
        Some(match op {
            _ if args.len() > MAX_SIZE as usize => return None,
            Op::Var(_) | Op::Forall(_) | Op::Exists(_) | Op::Lambda(_) | Op::Call => return None,
            Op::Bool(value) => Expr::from_bool(value),
            Op::Int(_) if small.is_some() => bank.number(small?.into()),
            Op::Not => bank.not(args[0]),
            Op::And => bank.and(&args),
            Op::Or => bank.or(&args),
            Op::Eq => bank.equal(args[0], args[1]),
            Op::Ite => bank.ite(args[0], args[1], args[2]),
            Op::Distinct if args.len() <= MAX_DISTINCT => {
                let pairs = (0..args.len()).flat_map(|first| (0..first).map(move |second| (first, second)));
                let equations: Exprs = pairs.map(|(first, second)| bank.equal(args[first], args[second])).collect();
                let some_equal = bank.or(&equations);
                bank.not(some_equal)
            }
            Op::Add if is_integer => args.iter().fold(Expr::ZERO, |sum, &arg| bank.add(sum, arg)),
            Op::Mul if is_integer => bank.build(Head::Product, &args),
            Op::Le | Op::Lt if is_integer => bank.at_most(args[0], args[1], (op == Op::Lt).into()),
            Op::Construct(constructor) => bank.construct(constructor, &args),
            Op::Select(constructor, field) => bank.build(Head::Select(constructor, field), &args),
            Op::Test(constructor) => bank.test(constructor, args[0]),
            Op::Apply(symbol) => {
                let function = self.symbol(symbol);
                self.bank.call(function, &args)
            }
            _ => {
                let params: Vec<Sort> = self.store.args(term).iter().map(|&arg| self.store.sort(arg)).collect();
                let entry = self.functions.entry((Callee::Builtin(op), params.clone()));
                let function = *entry.or_insert_with(|| {
                    bank.signature.add_function(FunctionInfo::new(Callee::Builtin(op), params, sort))
                });
                bank.call(function, &args)
            }
        })
    }
}

fn describe_sort(store: &Store, sort: Sort) -> SortInfo {
    let mut constructors = store.constructors(sort).to_vec();
    let fields =
        |constructor| -> Vec<Sort> { store.constructor(constructor).fields.iter().map(|field| field.sort).collect() };
    let kind = match constructors[..] {
        _ if sort == Sort::BOOL => Kind::Bool,
        _ if sort == Sort::INT => Kind::Integer,
        [] => Kind::Opaque,
        _ if store.is_codatatype(sort) => Kind::Coinductive,
        [first, second] if [fields(first), fields(second)].concat() == [sort] => Kind::Natural,
        _ => Kind::Inductive,
    };
    if kind == Kind::Natural {
        constructors.sort_by_key(|&constructor| fields(constructor).len());
    }
    SortInfo { kind, constructors, size: None }
}
