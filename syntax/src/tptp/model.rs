//! Models as TPTP interpretations: a formula for each domain and for each symbol.
//!
//! The text reads back, and together with the problem it has exactly this model, up to the values of
//! divisions by zero.

use tertium_terms::{Budget, Evaluator, Interpretation, Map, Model, Op, Sort, Store, Table, Term, Terms};

use super::lexer::quote;
use super::print::Printer;
use super::signature::{Function, Signature, Type};

/// A function with more argument tuples is shown by its exceptions or by a formula.
const MAX_LISTED_TUPLES: u64 = 4096;

/// The interpretation of the problem's own types and symbols; `None` if the budget runs out or a
/// value cannot be written.
pub fn show_model(store: &mut Store, signature: &Signature, model: &Model, budget: &mut Budget) -> Option<String> {
    let printer = Printer::new(store, signature, model, budget);
    let mut writer = Writer { printer, evaluator: Evaluator::new(model), text: String::new() };
    let mentions_individuals = |function: &Function| {
        function.params.iter().chain([&function.result]).any(|&ty| ty == signature.individual_type())
    };
    let has_individuals = model.domains().any(|(sort, _)| sort == signature.individual)
        || !signature.objects.is_empty()
        || signature.functions.iter().any(mentions_individuals);
    if has_individuals {
        writer.domain(signature.individual)?;
    }
    signature.types.iter().try_for_each(|&sort| writer.domain(sort))?;
    signature.functions.iter().try_for_each(|function| writer.function(function))?;
    Some(writer.text)
}

struct Writer<'a> {
    printer: Printer<'a>,
    evaluator: Evaluator<'a>,
    text: String,
}

impl Writer<'_> {
    fn value(&mut self, term: Term) -> Option<Term> {
        self.evaluator.eval(self.printer.store, term, self.printer.budget).ok()
    }

    fn statement(&mut self, name: &str, role: &str, conjuncts: &[String]) {
        let needs_types = self.printer.signature.is_typed || conjuncts.iter().any(|text| text.contains("$ite("));
        let language = if needs_types { "tff" } else { "fof" };
        self.text += &format!("{language}({}, {role},\n    {} ).\n", quote(name), conjuncts.join("\n  & "));
    }

    /// Elements of `$i` are distinct objects, the problem's own where it has them. Elements of a
    /// declared type are new constants.
    fn domain(&mut self, sort: Sort) -> Option<()> {
        let Printer { signature, model, .. } = self.printer;
        let is_individual = sort == signature.individual;
        let mut own = Map::default();
        for &object in signature.objects.iter().filter(|_| is_individual) {
            let Op::Apply(symbol) = self.printer.store.op(object) else { continue };
            own.insert(self.value(object)?, self.printer.store.symbol(symbol).name.to_string());
        }
        let type_name = signature.type_name(self.printer.store, Type::Uninterpreted(sort));
        let stem = super::lexer::unquote(&type_name).into_owned();
        let mut names = Vec::new();
        for index in 0..model.domain_size(sort) {
            let element = self.printer.store.element(sort, index);
            let spell = |suffix: usize| match (is_individual, "_".repeat(suffix)) {
                (true, suffix) => format!("\"{}{suffix}\"", index + 1),
                (false, suffix) => format!("{stem}_{}{suffix}", index + 1),
            };
            let fresh =
                (0..).map(spell).find(|name| !signature.is_taken(name) && signature.declared_type(name).is_none())?;
            let name = own.remove(&element).unwrap_or(if is_individual { fresh } else { quote(&fresh) });
            if !is_individual {
                self.text += &format!("tff({name}, type, {name}: {type_name}).\n");
            }
            self.printer.name(element, name.clone(), Type::Uninterpreted(sort));
            names.push(name);
        }
        let cases: Vec<String> = names.iter().map(|name| format!("X = {name}")).collect();
        let var = if signature.is_typed { format!("X: {type_name}") } else { "X".to_owned() };
        let mut conjuncts = vec![format!("! [{var}] : ( {} )", cases.join(" | "))];
        conjuncts.extend((!is_individual && names.len() > 1).then(|| format!("$distinct({})", names.join(","))));
        self.statement(
            &if is_individual { "domain".to_owned() } else { format!("domain_{stem}") },
            "fi_domain",
            &conjuncts,
        );
        Some(())
    }

    fn function(&mut self, function: &Function) -> Option<()> {
        let Printer { model, ref mut store, .. } = self.printer;
        let info = store.symbol(function.symbol).clone();
        let facts =
            match (store.all_tuples(&info.params, model, MAX_LISTED_TUPLES), model.get(Op::Apply(function.symbol))) {
                (Some(tuples), _) => {
                    tuples.iter().map(|args| self.point(function, args)).collect::<Option<Vec<_>>>()?
                }
                (None, Some(Interpretation::Table(table))) => self.cases(function, table)?,
                (None, _) => {
                    let vars = self.printer.variables(&function.params);
                    let body = model.unfold(self.printer.store, Op::Apply(function.symbol), &vars, info.result);
                    vec![self.fact(function, &vars, body, &[])?]
                }
            };
        let role = if function.result == Type::Boolean { "fi_predicates" } else { "fi_functors" };
        self.statement(&info.name, role, &facts);
        Some(())
    }

    fn point(&mut self, function: &Function, args: &[Term]) -> Option<String> {
        let call = self.printer.store.apply(function.symbol, args);
        let value = self.value(call)?;
        self.fact(function, args, value, &[])
    }

    /// A fact for each entry. One with wildcards leaves out what earlier entries cover.
    fn cases(&mut self, function: &Function, table: &Table) -> Option<Vec<String>> {
        let vars = self.printer.variables(&function.params);
        let default = table.default.unwrap_or_else(|| self.printer.store.default_value(function.result.sort()));
        let entries: Vec<_> = table.entries().chain([(vec![None; vars.len()], default)]).collect();
        let mut facts = Vec::new();
        for (position, (keys, value)) in entries.iter().enumerate() {
            let args: Terms = keys.iter().zip(&vars).map(|(key, &var)| key.unwrap_or(var)).collect();
            let mut exceptions = Vec::new();
            let rivals = if keys.contains(&None) { &entries[..position] } else { &[] };
            for (earlier, _) in rivals.iter().filter(|(_, other)| other != value) {
                self.printer.budget.spend(earlier.len() as u64).ok()?;
                if earlier.iter().zip(keys).all(|(first, second)| first.zip(*second).is_none_or(|(a, b)| a == b)) {
                    let store = &mut *self.printer.store;
                    let tests: Terms =
                        args.iter().zip(earlier).filter_map(|(&arg, key)| Some(store.eq(arg, (*key)?))).collect();
                    exceptions.push(store.and(&tests));
                }
            }
            facts.push(self.fact(function, &args, *value, &exceptions)?);
        }
        Some(facts)
    }

    /// That the function is `value` at `args` unless an exception holds, for all variables in `args`.
    fn fact(&mut self, function: &Function, args: &[Term], value: Term, exceptions: &[Term]) -> Option<String> {
        let store = &mut *self.printer.store;
        let call = store.apply(function.symbol, args);
        let claim = match value.as_bool() {
            Some(holds) => store.signed(call, holds),
            None => store.eq(call, value),
        };
        let vars: Terms = args.iter().copied().filter(|&arg| store.is_var(arg)).collect();
        let body = store.or(&[exceptions, &[claim]].concat());
        let formula = store.forall(&vars, body);
        self.printer.formula(formula)
    }
}
