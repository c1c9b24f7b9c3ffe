//! The commands that declare and define what terms mention, each before its first use.

use std::fmt::Write;

use tertium_terms::strongly_connected_components;
use tertium_terms::{Definition, Map, Op, Problem, Role, Set, Sort, SortKind, Store, Symbol, Term};

use super::{Named, Printer, Style};

impl Printer {
    /// The declarations, definitions and assertions of a problem, one command on each line.
    pub fn problem(&mut self, store: &Store, problem: &Problem) -> String {
        for definition in &problem.definitions {
            self.declared.insert(self.symbol_key(store, definition.symbol));
            self.symbol(store, definition.symbol);
        }
        let params = problem.definitions.iter().flat_map(|definition| definition.params.iter().copied());
        let mut out = self.declarations(store, problem.roots().chain(params));
        for group in problem.groups(store) {
            let members: Vec<&Definition> = group.members.iter().map(|&index| &problem.definitions[index]).collect();
            out += &self.definitions(store, &members, group.is_recursive);
            out.push('\n');
        }
        for &assertion in &problem.assertions {
            let formula = self.term(store, assertion);
            let _ = writeln!(out, "(assert {})", self.parametric(store, &sort_variables(store, assertion), formula));
        }
        out
    }

    /// Declares the sorts and symbols in `roots` that this printer has not declared or defined yet.
    pub fn declarations(&mut self, store: &Store, roots: impl IntoIterator<Item = Term>) -> String {
        let (mut sorts, mut symbols) = (Vec::new(), Vec::new());
        for term in store.subterms(roots) {
            sorts.push(store.sort(term));
            match store.op(term) {
                Op::Cardinality(sort, _) => sorts.push(sort),
                Op::Apply(symbol) if store.symbol(symbol).role == Role::Asserting => {}
                Op::Apply(symbol) if self.style == Style::Portable => symbols.push(symbol),
                Op::Apply(symbol) => {
                    sorts.extend(&store.symbol(symbol).sort_args);
                    symbols.push(store.symbol(symbol).origin);
                }
                _ => {}
            }
        }
        symbols.retain(|&symbol| self.declared.insert(Named::Symbol(symbol)));
        symbols.sort_unstable();
        let mut out = self.sort_declarations(store, sorts);
        for symbol in symbols {
            let params: Vec<String> = store.symbol(symbol).params.iter().map(|&sort| self.sort(store, sort)).collect();
            let _ =
                writeln!(out, "(declare-fun {})", self.signature(store, symbol, &format!("({})", params.join(" "))));
        }
        out
    }

    /// One command that defines a function, or a group of functions that call one another.
    pub fn definitions(&mut self, store: &Store, group: &[&Definition], is_recursive: bool) -> String {
        let parts = |definition: &&Definition| {
            self.symbol(store, definition.symbol);
            let (params, body) = self.abstraction(store, &definition.params, definition.body);
            (self.signature(store, definition.symbol, &params), body)
        };
        let (signatures, bodies): (Vec<String>, Vec<String>) = group.iter().map(parts).unzip();
        match (&signatures[..], is_recursive) {
            ([signature], false) => format!("(define-fun {signature} {})", bodies[0]),
            ([signature], true) => format!("(define-fun-rec {signature} {})", bodies[0]),
            _ => format!("(define-funs-rec (({})) ({}))", signatures.join(") ("), bodies.join(" ")),
        }
    }

    fn signature(&mut self, store: &Store, symbol: Symbol, params: &str) -> String {
        let info = store.symbol(symbol);
        let (name, result) = (self.symbol(store, symbol), self.sort(store, info.result));
        if self.style == Style::Portable || info.sort_args.is_empty() || info.origin != symbol {
            return format!("{name} {params} {result}");
        }
        format!("{name} {}", self.parametric(store, &info.sort_args, format!("({params} {result})")))
    }

    fn parametric(&mut self, store: &Store, sort_vars: &[Sort], body: String) -> String {
        if sort_vars.is_empty() {
            return body;
        }
        let names: Vec<String> = sort_vars.iter().map(|&sort| self.sort(store, sort)).collect();
        format!("(par ({}) {body})", names.join(" "))
    }

    /// Declares the sorts in the order of their dependencies, with mutual datatypes together.
    fn sort_declarations(&mut self, store: &Store, roots: Vec<Sort>) -> String {
        let mut needed = self.declarable_sorts(store, roots);
        let mut position: Map<Named, usize> = Map::default();
        let mut is_new = |printer: &mut Self, sort: Sort, index: usize| {
            let key = printer.sort_key(store, sort);
            printer.declared.insert(key) && position.insert(key, index).is_none()
        };
        let (mut sorts, mut dependencies) = (Vec::new(), Vec::new());
        while let Some(sort) = needed.pop() {
            if is_new(self, sort, sorts.len()) {
                let fields = self.declarable_sorts(store, self.field_sorts(store, sort).concat());
                needed.extend(&fields);
                sorts.push(sort);
                dependencies.push(fields);
            }
        }
        let positions = |fields: &Vec<Sort>| {
            fields.iter().filter_map(|&sort| position.get(&self.sort_key(store, sort)).copied()).collect()
        };
        let graph: Vec<Vec<usize>> = dependencies.iter().map(positions).collect();
        let mut out = String::new();
        for component in strongly_connected_components(&graph) {
            let group: Vec<Sort> = component.into_iter().map(|index| sorts[index]).collect();
            out += &self.sort_group(store, &group);
        }
        out
    }

    /// The datatypes and uninterpreted sorts that the text of `sorts` mentions, newest first.
    fn declarable_sorts(&self, store: &Store, mut sorts: Vec<Sort>) -> Vec<Sort> {
        let (mut seen, mut found) = (Set::default(), Vec::new());
        while let Some(sort) = sorts.pop() {
            if seen.insert(sort) {
                let kind = store.sort_kind(sort);
                let is_declarable = matches!(kind, SortKind::Datatype(..) | SortKind::Uninterpreted(..));
                found.extend(is_declarable.then_some(sort));
                if !is_declarable || self.style != Style::Portable {
                    sorts.extend(kind.args());
                }
            }
        }
        found.sort_unstable_by_key(|&sort| std::cmp::Reverse(sort));
        found
    }

    /// The sorts of the fields of each constructor, as its declaration will show them.
    fn field_sorts(&self, store: &Store, sort: Sort) -> Vec<Vec<Sort>> {
        let sorts = |fields: &[tertium_terms::Field]| fields.iter().map(|field| field.sort).collect();
        match store.datatype_of(sort) {
            Some(info) if self.style != Style::Portable => info.constructors.iter().map(|c| sorts(&c.fields)).collect(),
            _ => store.constructors(sort).iter().map(|&c| sorts(&store.constructor(c).fields)).collect(),
        }
    }

    fn sort_group(&mut self, store: &Store, group: &[Sort]) -> String {
        let heading = |&sort: &Sort| {
            let arity = if self.style == Style::Portable { 0 } else { store.sort_kind(sort).args().len() };
            format!("{} {arity}", self.sort_name(store, sort))
        };
        let headings: Vec<String> = group.iter().map(heading).collect();
        if store.is_uninterpreted(group[0]) {
            return format!("(declare-sort {})\n", headings[0]);
        }
        let command = if store.is_codatatype(group[0]) { "declare-codatatypes" } else { "declare-datatypes" };
        let bodies: Vec<String> = group.iter().map(|&sort| self.constructors(store, sort)).collect();
        format!("({command} (({})) ({}))\n", headings.join(") ("), bodies.join(" "))
    }

    fn constructors(&mut self, store: &Store, sort: Sort) -> String {
        let Some(info) = store.datatype_of(sort) else { return String::new() };
        let mut constructors = Vec::new();
        for (index, field_sorts) in self.field_sorts(store, sort).into_iter().enumerate() {
            let mut text = format!("({}", self.member_at(store, sort, index, None));
            for (field, field_sort) in field_sorts.into_iter().enumerate() {
                let selector = self.member_at(store, sort, index, Some(field as u32));
                let _ = write!(text, " ({selector} {})", self.sort(store, field_sort));
            }
            constructors.push(text + ")");
        }
        let params = if self.style == Style::Portable { &[] } else { &info.params[..] };
        self.parametric(store, params, format!("({})", constructors.join(" ")))
    }
}

fn sort_variables(store: &Store, formula: Term) -> Vec<Sort> {
    let mut pending = Vec::new();
    for term in store.subterms_where([formula], |term| store.is_polymorphic(term)) {
        pending.push(store.sort(term));
        match store.op(term) {
            Op::Apply(symbol) => pending.extend(&store.symbol(symbol).sort_args),
            Op::Cardinality(sort, _) => pending.push(sort),
            _ => {}
        }
    }
    let (mut seen, mut variables) = (Set::default(), Vec::new());
    while let Some(sort) = pending.pop() {
        if seen.insert(sort) {
            variables.extend(matches!(store.sort_kind(sort), SortKind::Var(..)).then_some(sort));
            pending.extend(store.sort_kind(sort).args());
        }
    }
    variables.sort_unstable();
    variables
}
