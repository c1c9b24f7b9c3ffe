//! The latest model as the user should see it: in the user's symbols, with the conjecture's
//! variables by name, and with the helpers of the passes written out.

use std::fmt::Write;

use tertium_syntax::smtlib::{Printer, quote_symbol};
use tertium_terms::{
    Definition, EvalError, Interpretation, Map, Model, Op, Problem, Rewriter, Role, Set, Sort, SortKind, Store, Symbol,
    Term, Terms,
};

use crate::api::state::State;
use crate::{Error, ErrorKind, Result};

/// A state whose latest check left a model.
pub(crate) struct View<'a> {
    pub state: &'a mut State,
}

impl<'a> View<'a> {
    pub fn of(state: &'a mut State) -> Result<Self> {
        let cause = match (state.session.model().is_some(), state.session.verdict()) {
            (true, _) => return Ok(Self { state }),
            (false, None) => "the assertions have not been checked since they last changed",
            (false, Some(_)) => "the latest check found none",
        };
        Err(Error::new(ErrorKind::State, format!("there is no model: {cause}")))
    }

    fn parts(&mut self) -> (&mut Store, &Model) {
        self.state.session.model().expect("a view is made only when there is a model")
    }

    /// The formulas of the latest check.
    fn formulas(&self) -> Vec<Term> {
        let labelled = self.state.labelled.iter().map(|(_, formula)| formula);
        self.state.session.problem().assertions.iter().chain(labelled).chain(&self.state.assumed).copied().collect()
    }

    /// The formulas, and the definitions that they use.
    fn problem(&self) -> Problem {
        let definitions = self.state.session.problem().definitions.clone();
        let problem = Problem { assertions: self.formulas(), definitions };
        Problem { definitions: problem.used_definitions(&self.state.session.store), ..problem }
    }

    /// The value of a term, whose free variables may be the conjecture's.
    pub fn value(&mut self, mut term: Term) -> Result<Term> {
        if let Some(symbol) = called_symbol(&self.state.session.store, term) {
            return self.meaning(symbol);
        }
        if !self.state.session.store.free_vars(term).is_empty() {
            let values = self.variables().into_iter().collect();
            term = self.state.session.store.substitute_map(term, &values);
        }
        let store = &self.state.session.store;
        if let Some(&free) = store.free_vars(term).first() {
            return Err(Error::new(ErrorKind::Name, format!("the variable `{}` has no value", store.var_name(free))));
        }
        let value = self.evaluate(term)?;
        Ok(self.without_helpers(value))
    }

    fn evaluate(&mut self, term: Term) -> Result<Term> {
        let value = self.state.session.value(term).unwrap_or(Err(EvalError::Undecided));
        value.map_err(|cause| Error::new(ErrorKind::Limit, format!("the value cannot be computed: {cause}")))
    }

    /// The value of a constant, or a function as a lambda.
    pub fn meaning(&mut self, symbol: Symbol) -> Result<Term> {
        let Definition { params, body, .. } = self.definition(symbol);
        let function = if params.is_empty() { self.evaluate(body)? } else { self.parts().0.lambda(&params, body) };
        Ok(self.without_helpers(function))
    }

    fn definition(&mut self, symbol: Symbol) -> Definition {
        let (store, model) = self.parts();
        let info = store.symbol(symbol).clone();
        let (params, body) = match (model.get(Op::Apply(symbol)), model.get(Op::Apply(info.origin))) {
            (Some(Interpretation::Function { params, body }), _) => (params.clone(), *body),
            (None, Some(Interpretation::Function { params, body })) => store.function_instance(symbol, params, *body),
            _ => {
                let variable = |(sort, index): (&Sort, usize)| match info.params.len() {
                    1 => store.fresh_var("x", *sort),
                    _ => store.fresh_var(&format!("x{index}"), *sort),
                };
                let params: Vec<Term> = info.params.iter().zip(1..).map(variable).collect();
                let body = model.unfold(store, Op::Apply(symbol), &params, info.result);
                (params, body)
            }
        };
        Definition { symbol, params, body, trusted: true }
    }

    /// The meanings of `symbols`, and of all that these call.
    fn closure(&mut self, mut symbols: Vec<Symbol>) -> Problem {
        let mut seen: Set<Symbol> = symbols.iter().copied().collect();
        let mut definitions: Vec<Definition> = Vec::new();
        while let Some(&symbol) = symbols.get(definitions.len()) {
            let definition = self.definition(symbol);
            let (store, model) = self.parts();
            for callee in store.symbols_in([definition.body]) {
                let callee = if model.get(Op::Apply(callee)).is_some() { callee } else { store.symbol(callee).origin };
                if store.symbol(callee).role != Role::Asserting && seen.insert(callee) {
                    symbols.push(callee);
                }
            }
            definitions.push(definition);
        }
        Problem { assertions: Vec::new(), definitions }
    }

    /// Replaces the calls of symbols that the user does not know by their meaning. Only those that
    /// are recursive stay.
    fn without_helpers(&mut self, term: Term) -> Term {
        let store = &self.state.session.store;
        let is_helper = |store: &Store, symbol| matches!(store.symbol(symbol).role, Role::Internal | Role::Skolem(_));
        let mut helpers = if store.is_constant(term) { Vec::new() } else { store.symbols_in([term]) };
        helpers.retain(|&symbol| is_helper(store, symbol));
        if helpers.is_empty() {
            return term;
        }
        let closure = self.closure(helpers);
        let store = self.parts().0;
        let mut expansions: Map<Symbol, Definition> = Map::default();
        for group in closure.groups(store).into_iter().filter(|group| !group.is_recursive) {
            let definition = &closure.definitions[group.members[0]];
            if is_helper(store, definition.symbol) {
                let body = expand(store, definition.body, &expansions);
                expansions.insert(definition.symbol, Definition { body, ..definition.clone() });
            }
        }
        let expanded = expand(store, term, &expansions);
        Rewriter::default().rewrite(store, expanded)
    }

    /// The outer existential variables of the formulas, with their values.
    fn variables(&mut self) -> Vec<(Term, Term)> {
        let formulas = self.formulas();
        let (store, model) = self.parts();
        let mut skolems: Vec<(Term, Symbol)> = Vec::new();
        for (op, _) in model.interpretations() {
            if let Op::Apply(symbol) = op
                && let Role::Skolem(variable) = store.symbol(symbol).role
                && store.symbol(symbol).params.is_empty()
            {
                skolems.push((variable, symbol));
            }
        }
        skolems.sort_unstable();
        let witness = |store: &mut Store, variable: Term| {
            // A pass may have replaced the variable by a copy. If there is none, it did not matter.
            let is_copy = |&&(other, _): &&(Term, Symbol)| {
                store.var_name(other) == store.var_name(variable) && store.sort(other) == store.sort(variable)
            };
            let closed = model.witnesses(variable).iter().copied().find(|&term| store.free_vars(term).is_empty());
            let skolem = skolems.iter().find(|(own, _)| *own == variable).or_else(|| skolems.iter().find(is_copy));
            closed
                .or_else(|| Some(store.apply(skolem?.1, &[])))
                .unwrap_or_else(|| store.default_value(store.sort(variable)))
        };
        let witnesses: Vec<(Term, Term)> = outer_existentials(store, formulas)
            .into_iter()
            .map(|variable| (variable, witness(store, variable)))
            .collect();
        witnesses.into_iter().filter_map(|(variable, witness)| Some((variable, self.value(witness).ok()?))).collect()
    }

    /// The uninterpreted sorts of the problem, with their sizes.
    pub fn domains(&mut self) -> Vec<(Sort, u32)> {
        let problem = self.problem();
        let (store, model) = self.parts();
        let sort_of = |term| if let Op::Cardinality(sort, _) = store.op(term) { sort } else { store.sort(term) };
        let mut sorts = store.reachable_sorts(store.subterms(problem.roots()).into_iter().map(sort_of));
        sorts.retain(|&sort| store.is_uninterpreted(sort) && !store.is_polymorphic_sort(sort));
        sorts.sort_unstable();
        sorts.into_iter().map(|sort| (sort, model.domain_size(sort))).collect()
    }

    pub fn domain_size(&mut self, sort: Sort) -> u32 {
        self.parts().1.domain_size(sort)
    }

    /// All that the model chose, by name.
    pub fn bindings(&mut self) -> Vec<(String, Term)> {
        [self.named_values(str::to_owned), self.unspecified()].concat()
    }

    /// The values of the conjecture's variables and of the problem's uninterpreted symbols. An
    /// instance of a polymorphic symbol is named as in TIP; `spell` gives the other names.
    fn named_values(&mut self, spell: fn(&str) -> String) -> Vec<(String, Term)> {
        let variables = self.variables();
        let problem = self.problem();
        let (store, model) = self.parts();
        let mut bindings: Vec<_> =
            variables.into_iter().map(|(var, value)| (spell(store.var_name(var)), value)).collect();
        let defined = problem.definition_index();
        let interpreted =
            model.interpretations().filter_map(|(op, _)| if let Op::Apply(symbol) = op { Some(symbol) } else { None });
        let mut symbols = store.symbols_in(problem.roots());
        let origins: Set<Symbol> = symbols.iter().map(|&symbol| store.symbol(symbol).origin).collect();
        symbols.extend(interpreted.filter(|&symbol| origins.contains(&store.symbol(symbol).origin)));
        symbols.retain(|&symbol| {
            let info = store.symbol(symbol);
            let is_ground = !info.sort_args.iter().any(|&sort| store.is_polymorphic_sort(sort));
            info.role == Role::User && is_ground && !defined.contains_key(&info.origin)
        });
        symbols.sort_unstable();
        symbols.dedup();
        for symbol in symbols {
            let (store, mut printer) = (&self.state.session.store, Printer::readable(self.state.context.set_names));
            let info = store.symbol(symbol);
            let sorts: Vec<String> = info.sort_args.iter().map(|&sort| printer.sort(store, sort)).collect();
            let name = match &sorts[..] {
                [] => spell(&info.name),
                _ => format!("(_ {} {})", quote_symbol(&info.name), sorts.join(" ")),
            };
            bindings.extend(self.meaning(symbol).ok().map(|value| (name, value)));
        }
        bindings
    }

    /// The values of selectors on the wrong constructor and of divisions by zero. `_` stands for
    /// every argument without a line of its own. Where nothing is listed, the value is the default.
    fn unspecified(&mut self) -> Vec<(String, Term)> {
        let mut printer = Printer::readable(self.state.context.set_names);
        let (store, model) = self.parts();
        let mut points = Vec::new();
        for (op, interpretation) in model.interpretations() {
            let Interpretation::Table(table) = interpretation else { continue };
            let (head, divisor) = match op {
                Op::Select(constructor, field) => (&*store.constructor(constructor).fields[field as usize].name, ""),
                Op::Div => ("/", " 0.0"),
                Op::IntDiv => ("div", " 0"),
                Op::Mod => ("mod", " 0"),
                _ => continue,
            };
            let head = quote_symbol(head).into_owned();
            let elsewhere = table.default.filter(|&value| value != store.default_value(store.sort(value)));
            for (args, value) in table.points() {
                let is_specified = matches!(op, Op::Select(own, _) if store.op(args[0]) == Op::Construct(own));
                if !is_specified && (elsewhere.is_some() || *value != store.default_value(store.sort(*value))) {
                    points.push((format!("({head} {}{divisor})", printer.term(store, args[0])), *value));
                }
            }
            points.extend(elsewhere.map(|value| (format!("({head} _{divisor})"), value)));
        }
        points.sort_unstable();
        points
    }

    /// The rows of a function over a finite domain, if there are at most `most`.
    pub fn table(&mut self, function: Term, most: u64) -> Option<Vec<(Terms, Term)>> {
        let (store, model) = self.parts();
        let SortKind::Function(params, _) = store.sort_kind(store.sort(function)).clone() else { return None };
        let tuples = store.all_tuples(&params, model, most)?;
        let row = |args: Terms| {
            let call = self.parts().0.call(function, &args);
            Some((args, self.evaluate(call).ok()?))
        };
        tuples.into_iter().map(row).collect()
    }

    /// The model for people: the domains, then `name = value` on each line.
    pub fn describe(&mut self) -> String {
        if let (Some(write), Some((store, model))) = (&self.state.model_writer, self.state.session.model()) {
            return write(store, model);
        }
        let quoted = self.named_values(|name| quote_symbol(name).into_owned()).into_iter();
        let (domains, bindings) = (self.domains(), quoted.chain(self.unspecified()));
        let (store, mut printer) = (&mut self.state.session.store, Printer::readable(self.state.context.set_names));
        let mut text = String::new();
        for (sort, size) in domains {
            let elements: Vec<String> = (0..size).map(|index| Printer::element(store, sort, index)).collect();
            let _ = writeln!(text, "{} = {{{}}}", printer.sort(store, sort), elements.join(", "));
        }
        for (name, value) in bindings {
            let is_function = matches!(store.op(value), Op::Lambda(_));
            let value = if is_function { Rewriter::default().rewrite(store, value) } else { value };
            let _ = writeln!(text, "{name} = {}", printer.term(store, value));
        }
        text
    }

    /// The symbols in scope, and the instances of the uninterpreted polymorphic ones.
    fn listed_symbols(&mut self) -> Vec<Symbol> {
        let mut listed: Vec<Symbol> = self.state.context.symbols().collect();
        let (store, model) = self.parts();
        let open: Set<Symbol> = listed.iter().copied().filter(|&own| is_open_polymorphic(store, model, own)).collect();
        let instance = |(op, _)| match op {
            Op::Apply(symbol) if open.contains(&store.symbol(symbol).origin) => Some(symbol),
            _ => None,
        };
        listed.extend(model.interpretations().filter_map(instance));
        listed
    }

    /// The body of `get-model`: a definition of each symbol in scope, callees first.
    pub fn definitions(&mut self) -> String {
        let mut printer = Printer::original(self.state.context.set_names);
        let (mut text, variables) = (String::new(), self.variables());
        for (sort, size) in self.domains() {
            let _ = writeln!(text, "; cardinality of {} is {size}", one_line(&printer.sort(self.parts().0, sort)));
        }
        let name = |(variable, value)| (quote_symbol(self.state.session.store.var_name(variable)).into_owned(), value);
        let variables: Vec<(String, Term)> = variables.into_iter().map(name).collect();
        for (term, value) in variables.into_iter().chain(self.unspecified()) {
            let _ = writeln!(text, "; {}", one_line(&format!("{term} = {}", printer.term(self.parts().0, value))));
        }
        let listed = self.listed_symbols();
        let mut closure = self.closure(listed);
        for definition in &mut closure.definitions {
            let value = if definition.params.is_empty() { self.evaluate(definition.body).ok() } else { None };
            definition.body = self.without_helpers(value.unwrap_or(definition.body));
        }
        let (store, model) = self.parts();
        closure.definitions.retain(|kept| !is_open_polymorphic(store, model, kept.symbol));
        let called: Set<Symbol> = store.symbols_in(closure.roots()).into_iter().collect();
        closure
            .definitions
            .retain(|kept| store.symbol(kept.symbol).role == Role::User || called.contains(&kept.symbol));
        for group in closure.groups(store) {
            let members: Vec<&Definition> = group.members.iter().map(|&index| &closure.definitions[index]).collect();
            let _ = writeln!(text, "{}", printer.definitions(store, &members, group.is_recursive));
        }
        text
    }
}

/// Whether the symbol is polymorphic, and the model gives a meaning only to its instances.
fn is_open_polymorphic(store: &Store, model: &Model, symbol: Symbol) -> bool {
    let info = store.symbol(symbol);
    info.origin == symbol && !info.sort_args.is_empty() && model.get(Op::Apply(symbol)).is_none()
}

/// A quoted symbol may span lines, and a comment may not.
fn one_line(text: &str) -> String {
    text.replace('\n', " ")
}

fn expand(store: &mut Store, term: Term, expansions: &Map<Symbol, Definition>) -> Term {
    store.rebuild(term, &mut Map::default(), &mut |store, term| match store.op(term) {
        Op::Apply(symbol) => expansions.get(&symbol).map_or(term, |helper| helper.unfold(store, &store.arg_list(term))),
        _ => term,
    })
}

/// `f`, if the term is `(lambda (x y ...) (f x y ...))`, as a function's bare name is read.
fn called_symbol(store: &Store, mut term: Term) -> Option<Symbol> {
    let mut variables = Terms::new();
    while let (Op::Lambda(_), Some(binder)) = (store.op(term), store.binder(term)) {
        variables.extend(binder.vars);
        term = binder.body;
    }
    let Op::Apply(symbol) = store.op(term) else { return None };
    (!variables.is_empty() && *variables == *store.args(term) && store.guarded(term).is_none()).then_some(symbol)
}

/// The variables of the existential quantifiers that only connectives and existentials enclose.
fn outer_existentials(store: &Store, formulas: Vec<Term>) -> Vec<Term> {
    let mut pending: Vec<(Term, bool)> = formulas.into_iter().rev().map(|formula| (formula, true)).collect();
    let (mut seen, mut variables) = (Set::default(), Vec::new());
    while let Some((formula, positive)) = pending.pop() {
        if !store.has_quantifier(formula) || store.is_polymorphic(formula) || !seen.insert((formula, positive)) {
            continue;
        }
        let args = store.args(formula);
        match (store.op(formula), positive) {
            (Op::Exists(count), true) | (Op::Forall(count), false) => {
                variables.extend(args[..count as usize].iter().filter(|&&variable| seen.insert((variable, true))));
                pending.push((args[count as usize], positive));
            }
            (Op::Not, _) => pending.push((args[0], !positive)),
            (Op::And | Op::Or, _) => pending.extend(args.iter().rev().map(|&arg| (arg, positive))),
            _ => {}
        }
    }
    variables
}
