//! Sorts, terms and whole problems as SMT-LIB text.
//!
//! A [`Printer`] remembers the spelling that it gave each sort and symbol, and what it has
//! declared, so the pieces that one printer writes fit together into a script.

mod declarations;
mod names;
mod term;

use names::{Named, Names};
pub use names::{quote_string, quote_symbol};
use tertium_terms::{Constructor, Name, Problem, Set, Sort, SortKind, Store, Symbol, Term, deep};

use super::SetNames;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// The user's own names and sorts, for answers to the script that declared them.
    Original,
    /// Distinct names, and a plain sort for each instance of a parametric one.
    Portable,
    /// Distinct names, in TIP's syntax for polymorphism.
    Polymorphic,
}

/// Writes SMT-LIB.
#[derive(Debug)]
pub struct Printer {
    style: Style,
    set_names: SetNames,
    /// Whether `as` and `_` are left off constructors, functions and elements.
    omits_sorts: bool,
    names: Names,
    declared: Set<Named>,
}

impl Printer {
    fn new(style: Style, set_names: SetNames) -> Self {
        Self {
            style,
            set_names,
            omits_sorts: style == Style::Portable,
            names: Names::default(),
            declared: Set::default(),
        }
    }

    /// A printer that keeps the user's names, for models and messages.
    pub fn original(set_names: SetNames) -> Self {
        Self::new(Style::Original, set_names)
    }

    /// As [`original`](Self::original), but for people: `nil` in place of `(as nil (list Int))`.
    pub fn readable(set_names: SetNames) -> Self {
        Self { omits_sorts: true, ..Self::original(set_names) }
    }

    /// A printer of monomorphic scripts for other solvers. It renames whatever would clash with
    /// another name or a theory's, and declares each instance of a parametric sort on its own.
    pub fn portable() -> Self {
        Self::new(Style::Portable, SetNames::Cvc5)
    }

    /// A whole script that poses `problem`. If the problem is polymorphic, the script is TIP.
    pub fn script(store: &Store, problem: &Problem) -> String {
        let is_generic = |symbol| store.symbol(symbol).sort_args.iter().any(|&sort| store.is_polymorphic_sort(sort));
        let is_polymorphic = problem.roots().any(|root| store.is_polymorphic(root))
            || problem.definitions.iter().any(|definition| is_generic(definition.symbol));
        let mut printer = Self::new(if is_polymorphic { Style::Polymorphic } else { Style::Portable }, SetNames::Cvc5);
        format!("(set-logic ALL)\n{}(check-sat)\n", printer.problem(store, problem))
    }

    /// A sort.
    pub fn sort(&mut self, store: &Store, sort: Sort) -> String {
        let kind = store.sort_kind(sort);
        let head = match kind {
            SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVec(_) => {
                return store.show_sort(sort).to_string();
            }
            SortKind::Array(..) => "Array".into(),
            SortKind::Set(_) => "Set".into(),
            SortKind::Function(..) => "=>".into(),
            SortKind::Var(name, _) => self.spell(Named::Sort(sort), name),
            _ if self.style == Style::Portable => return self.sort_name(store, sort).to_string(),
            _ => self.sort_name(store, sort),
        };
        let args: Vec<String> = kind.args().into_iter().map(|arg| deep(|| self.sort(store, arg))).collect();
        if args.is_empty() { head.to_string() } else { format!("({head} {})", args.join(" ")) }
    }

    /// The name of a symbol.
    pub fn symbol(&mut self, store: &Store, symbol: Symbol) -> Name {
        self.spell(self.symbol_key(store, symbol), &store.symbol(symbol).name)
    }

    /// A term. Large shared subterms are bound by `let`. A free variable keeps its name from one
    /// call to the next.
    pub fn term(&mut self, store: &Store, term: Term) -> String {
        term::write(self, store, &[], term).1
    }

    /// `((x Sort) ...)` and a body under these variables.
    pub fn abstraction(&mut self, store: &Store, variables: &[Term], body: Term) -> (String, String) {
        term::write(self, store, variables, body)
    }

    /// The name of an element of an uninterpreted sort, such as `@S_0`.
    pub fn element(store: &Store, sort: Sort, index: u32) -> String {
        quote_symbol(&format!("@{}_{index}", flat_name(store, sort))).into_owned()
    }

    fn spell(&mut self, named: Named, name: &str) -> Name {
        match self.names.get(named) {
            Some(spelling) => spelling.clone(),
            None if self.style == Style::Original => self.names.keep(named, name),
            None => self.names.assign(named, name),
        }
    }

    fn symbol_key(&self, store: &Store, symbol: Symbol) -> Named {
        Named::Symbol(if self.style == Style::Portable { symbol } else { store.symbol(symbol).origin })
    }

    /// What must be declared for a datatype or an uninterpreted sort.
    fn sort_key(&self, store: &Store, sort: Sort) -> Named {
        match *store.sort_kind(sort) {
            _ if self.style == Style::Portable => Named::Sort(sort),
            SortKind::Datatype(datatype, _) => Named::Datatype(datatype),
            SortKind::Uninterpreted(_, number, _) => Named::SortConstructor(number),
            _ => Named::Sort(sort),
        }
    }

    fn sort_name(&mut self, store: &Store, sort: Sort) -> Name {
        let key = self.sort_key(store, sort);
        match self.names.get(key) {
            Some(spelling) => spelling.clone(),
            None if self.style == Style::Portable => self.spell(key, &flat_name(store, sort)),
            None => self.spell(key, head_name(store, sort)),
        }
    }

    /// The name of a constructor, or of its selector for `field`.
    fn member(&mut self, store: &Store, constructor: Constructor, field: Option<u32>) -> Name {
        let info = store.constructor(constructor);
        self.member_at(store, info.sort, info.index, field)
    }

    /// As `member`, for the constructor at `index` in the datatype `sort`.
    fn member_at(&mut self, store: &Store, sort: Sort, index: usize, field: Option<u32>) -> Name {
        let spec = &store.datatype_of(sort).expect("only datatypes have members").constructors[index];
        let key = match self.sort_key(store, sort) {
            Named::Datatype(datatype) => Named::Member(datatype, index, field),
            _ => Named::InstanceMember(sort, index, field),
        };
        self.spell(key, field.map_or(&spec.name, |field| &spec.fields[field as usize].name))
    }
}

fn head_name(store: &Store, sort: Sort) -> &str {
    match store.sort_kind(sort) {
        SortKind::Uninterpreted(name, ..) | SortKind::Var(name, _) => name,
        SortKind::Datatype(datatype, _) => &store.datatype(*datatype).name,
        _ => "",
    }
}

/// One word for a sort and its arguments, such as `list.Int`.
fn flat_name(store: &Store, sort: Sort) -> String {
    if store.sort_kind(sort).args().is_empty() {
        return head_name(store, sort).to_owned();
    }
    store.show_sort(sort).to_string().replace(['(', ')'], "").replace(' ', ".")
}
