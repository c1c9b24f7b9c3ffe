//! Types and terms in Nunchaku's syntax.

use tertium_terms::{Datatype, Map, Name, Op, Set, Sort, SortKind, Store, Symbol, Term, deep};

/// What stands for a value that does not matter.
pub(super) const ANY_VALUE: &str = "?__";
/// A type is cut at this length, since a shared one can be exponential as a tree.
const MAX_TYPE_LENGTH: usize = 2000;

/// How tightly a construct binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Binder,
    Or,
    And,
    Equation,
    Application,
    Atom,
}

pub(super) fn type_text(store: &Store, sort: Sort) -> String {
    type_at(store, sort, Level::Binder)
}

/// A type for a place that needs at least the given level.
pub(super) fn type_at(store: &Store, sort: Sort, level: Level) -> String {
    let mut text = String::new();
    write_type(&mut text, store, sort, level);
    text
}

fn write_type(out: &mut String, store: &Store, sort: Sort, needed: Level) {
    if out.len() > MAX_TYPE_LENGTH {
        return out.push_str("...");
    }
    let kind = store.sort_kind(sort);
    let args = kind.args();
    let (name, level) = match kind {
        SortKind::Function(..) => ("", Level::Binder),
        SortKind::Uninterpreted(name, ..) | SortKind::Var(name, _) => (&**name, Level::Application),
        SortKind::Datatype(datatype, _) => (&*store.datatype(*datatype).name, Level::Application),
        _ => ("prop", Level::Atom),
    };
    let is_bracketed = level < needed && !args.is_empty();
    out.push_str(if is_bracketed { "(" } else { "" });
    out.push_str(name);
    for (index, &arg) in args.iter().enumerate() {
        let (separator, inner) = match level {
            Level::Binder if index == 0 => ("", Level::Application),
            Level::Binder => (" -> ", if index + 1 == args.len() { Level::Binder } else { Level::Application }),
            _ => (" ", Level::Atom),
        };
        out.push_str(separator);
        deep(|| write_type(out, store, arg, inner));
    }
    out.push_str(if is_bracketed { ")" } else { "" });
}

/// The name of an element of an uninterpreted type.
fn element_name(store: &Store, sort: Sort, index: u32) -> String {
    let written = type_text(store, sort);
    let words = written.split([' ', '(', ')', '-', '>']).filter(|word| !word.is_empty());
    format!("${}_{index}", words.collect::<Vec<_>>().join("_"))
}

/// How the parts of a model are called.
#[derive(Default)]
pub(super) struct Naming {
    /// Symbols whose names in the store are not those of the text.
    pub(super) symbols: Map<Symbol, Name>,
    /// The elements of subset and quotient types: the conversion to apply, and the representative.
    pub(super) elements: Map<Term, (Name, Term)>,
    /// The datatypes that stand for plain copy types, whose selectors have names in the text.
    pub(super) plain_copies: Vec<Datatype>,
    /// The names that bound variables must avoid.
    pub(super) taken: Set<String>,
}

pub(super) struct TermWriter<'a> {
    store: &'a Store,
    naming: &'a Naming,
    out: String,
    /// The variables in scope with their names.
    variables: Vec<(Term, String)>,
    /// For each constructor on the path, whether a back reference has pointed to it.
    path: Vec<bool>,
    /// The elements whose representatives are being written.
    expanding: Vec<Term>,
}

impl<'a> TermWriter<'a> {
    /// A closed term. What has the guard `false` is written as [`ANY_VALUE`].
    pub(super) fn text(store: &'a Store, naming: &'a Naming, term: Term) -> String {
        let (out, variables, path, expanding) = Default::default();
        let mut writer = Self { store, naming, out, variables, path, expanding };
        writer.term(term, Level::Binder);
        writer.out
    }

    fn term(&mut self, term: Term, needed: Level) {
        let start = self.out.len();
        let expected = self.level(term);
        self.out.push_str(if expected < needed { "(" } else { "" });
        let is_cycle = deep(|| self.node(term));
        if is_cycle {
            let is_bare = expected >= needed && needed > Level::Binder;
            let binder = format!("{}mu {}. ", if is_bare { "(" } else { "" }, self.cycle_name(self.path.len()));
            self.out.insert_str(start + usize::from(expected < needed), &binder);
            self.out.push_str(if is_bare { ")" } else { "" });
        }
        self.out.push_str(if expected < needed { ")" } else { "" });
    }

    fn level(&self, term: Term) -> Level {
        match (self.store.op(term), self.store.guarded(term)) {
            _ if self.is_conversion(term) => Level::Application,
            (_, Some((_, Term::FALSE))) | (Op::Test(_) | Op::Select(..), _) => Level::Atom,
            (_, Some(_)) | (Op::Ite | Op::Lambda(_) | Op::Forall(_) | Op::Exists(_), _) => Level::Binder,
            (Op::Or, _) => Level::Or,
            (Op::And, _) => Level::And,
            (Op::Eq, _) => Level::Equation,
            _ if self.store.args(term).is_empty() && !self.naming.elements.contains_key(&term) => Level::Atom,
            _ => Level::Application,
        }
    }

    /// Whether the term takes a plain copy back to its base type.
    fn is_conversion(&self, term: Term) -> bool {
        let Op::Select(constructor, _) = self.store.op(term) else { return false };
        matches!(self.store.sort_kind(self.store.constructor(constructor).sort),
            SortKind::Datatype(datatype, _) if self.naming.plain_copies.contains(datatype))
    }

    /// Writes a term without brackets, and tells whether a back reference in it points to it.
    fn node(&mut self, term: Term) -> bool {
        let (store, naming) = (self.store, self.naming);
        let args = store.args(term);
        match store.op(term) {
            Op::Bool(value) => self.out.push_str(&value.to_string()),
            Op::Var(_) => {
                let bound = self.variables.iter().rfind(|(var, _)| *var == term);
                self.out.push_str(bound.map_or(store.var_name(term), |(_, name)| name));
            }
            Op::Element(sort, index) => match naming.elements.get(&term) {
                // A representative that is a function may mention the element itself.
                Some((conversion, representative)) if !self.expanding.contains(&term) => {
                    self.expanding.push(term);
                    self.applied(conversion, &[*representative]);
                    self.expanding.pop();
                }
                _ => self.out.push_str(&element_name(store, sort, index)),
            },
            Op::BackRef(_, levels) => {
                let target = self.path.len() - 1 - levels as usize;
                self.path[target] = true;
                self.out.push_str(&self.cycle_name(target));
            }
            Op::Construct(constructor) => {
                self.path.push(false);
                self.applied(&store.constructor(constructor).name, args);
                return self.path.pop() == Some(true);
            }
            Op::Apply(symbol) | Op::Delayed(symbol) => match store.guarded(term) {
                Some((_, Term::FALSE)) => self.out.push_str(ANY_VALUE),
                Some(_) => self.joined(args, " asserting ", Level::Application),
                None => {
                    let info = store.symbol(symbol);
                    self.applied(naming.symbols.get(&info.origin).unwrap_or(&info.name), args);
                }
            },
            Op::Not => self.applied("~", args),
            Op::And => self.joined(args, " && ", Level::Equation),
            Op::Or => self.joined(args, " || ", Level::And),
            Op::Eq => self.joined(args, " = ", Level::Application),
            Op::Ite => {
                for (keyword, &part, level) in [("if ", &args[0], Level::Or), (" then ", &args[1], Level::Or)] {
                    self.out.push_str(keyword);
                    self.term(part, level);
                }
                self.out.push_str(" else ");
                self.term(args[2], Level::Binder);
            }
            Op::Lambda(_) | Op::Forall(_) | Op::Exists(_) => self.binder(term),
            Op::Select(constructor, _) if self.is_conversion(term) => {
                self.applied(&store.constructor(constructor).fields[0].name, args);
            }
            Op::Test(_) | Op::Select(..) => self.destructor(term),
            Op::Call => {
                self.term(args[0], Level::Application);
                self.applied("", &args[1..]);
            }
            _ => self.joined(args, " ", Level::Atom),
        }
        false
    }

    fn joined(&mut self, terms: &[Term], separator: &str, level: Level) {
        for (index, &term) in terms.iter().enumerate() {
            self.out.push_str(if index == 0 { "" } else { separator });
            self.term(term, level);
        }
    }

    fn applied(&mut self, name: &str, args: &[Term]) {
        self.out.push_str(name);
        self.out.push_str(if args.is_empty() { "" } else { " " });
        self.joined(args, " ", Level::Atom);
    }

    fn binder(&mut self, mut term: Term) {
        let (kind, outer) = (std::mem::discriminant(&self.store.op(term)), self.variables.len());
        self.out.push_str(match self.store.op(term) {
            Op::Forall(_) => "forall",
            Op::Exists(_) => "exists",
            _ => "fun",
        });
        while let Some(binder) =
            self.store.binder(term).filter(|_| std::mem::discriminant(&self.store.op(term)) == kind)
        {
            for var in binder.vars {
                let name = self.unused_name(self.store.var_name(var));
                self.out.push_str(&format!(" {name}"));
                self.variables.push((var, name));
            }
            term = binder.body;
        }
        self.out.push_str(". ");
        self.term(term, Level::Binder);
        self.variables.truncate(outer);
    }

    /// A test or a selector, which the language has only as `match`.
    fn destructor(&mut self, term: Term) {
        let (constructor, selected) = match self.store.op(term) {
            Op::Select(constructor, field) => (constructor, Some(field as usize)),
            Op::Test(constructor) => (constructor, None),
            _ => return,
        };
        let (info, name) = (self.store.constructor(constructor), self.unused_name("v"));
        self.out.push_str("match ");
        self.term(self.store.arg(term, 0), Level::Binder);
        self.out.push_str(&format!(" with {}", info.name));
        for field in 0..info.fields.len() {
            self.out.push_str(&format!(" {}", if selected == Some(field) { &name } else { "_" }));
        }
        let (then, otherwise) = if selected.is_some() { (&*name, ANY_VALUE) } else { ("true", "false") };
        self.out.push_str(&format!(" -> {then}"));
        if self.store.constructors(info.sort).len() > 1 {
            self.out.push_str(&format!(" | _ -> {otherwise}"));
        }
        self.out.push_str(" end");
    }

    fn cycle_name(&self, depth: usize) -> String {
        self.unused_name(&if depth == 0 { "self".to_owned() } else { format!("self{depth}") })
    }

    fn unused_name(&self, wish: &str) -> String {
        let is_free =
            |name: &String| !self.naming.taken.contains(name) && self.variables.iter().all(|(_, used)| used != name);
        let mut names = [wish.to_owned()].into_iter().chain((1..).map(|number| format!("{wish}_{number}")));
        names.find(is_free).expect("only finitely many names are in use")
    }
}
