//! Reads statements in order, following includes, and turns each into part of a problem.

use std::path::{Path, PathBuf};

use tertium_terms::{Definition, Role, Set, Sort, SortKind, Store, Subject, Symbol};

use super::ast::{BinderKind, Declaration, Expr, Infix, Name, Node, Statement, Tree};
use super::infer::Inference;
use super::lower::Lowering;
use super::parser::Parser;
use super::scope::{Global, Globals, Head};
use super::types::injectivity;
use super::{File, Shown, Visibility};
use crate::limits::MAX_INCLUDE_DEPTH;
use crate::{Error, ErrorKind, Result, Source};

const PRELUDE: &str = include_str!("prelude.nun");
/// The names that only the prelude may use, and what a model calls them.
const HIDDEN: [(&str, &str); 2] = [("chosen", "choice"), ("described", "unique")];

/// Named sort variables.
pub(super) type TypeVariables<'a> = Vec<(&'a str, Sort)>;

pub(super) struct Reader<'s> {
    store: &'s mut Store,
    globals: Globals,
    file: File,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    finished: Set<PathBuf>,
}

impl<'s> Reader<'s> {
    pub(super) fn read(store: &'s mut Store, source: &Source, directory: Option<&Path>) -> Result<File> {
        let (globals, file, open, finished) = Default::default();
        let mut reader = Self { store, globals, file, open, finished };
        reader.statements(&Source::new("prelude", PRELUDE), None)?;
        for (hidden, public) in HIDDEN {
            reader.globals.terms.remove(hidden);
            for shown in reader.file.shown.iter_mut().filter(|shown| *shown.name == *hidden) {
                (shown.name, shown.visibility) = (public.into(), Visibility::WhereUsed);
            }
        }
        reader.open.extend(directory.and_then(|_| Path::new(source.name()).canonicalize().ok()));
        let builtins = std::mem::take(&mut reader.file.problem.definitions);
        reader.statements(source, directory)?;
        reader.define_if_used(builtins);
        Ok(reader.file)
    }

    /// Adds those of the prelude's definitions that the text mentions. None of them calls another.
    fn define_if_used(&mut self, builtins: Vec<Definition>) {
        let (store, problem) = (&*self.store, &mut self.file.problem);
        let axioms = store.specifications().iter().map(|specification| specification.axiom);
        let mentioned = store.symbols_in(problem.roots().chain(axioms));
        let is_used =
            |builtin: &Definition| mentioned.iter().any(|&symbol| store.symbol(symbol).origin == builtin.symbol);
        problem.definitions.splice(..0, builtins.into_iter().filter(is_used));
    }

    fn statements(&mut self, source: &Source, directory: Option<&Path>) -> Result<()> {
        let mut parser = Parser::new(source)?;
        while let Some((statement, tree)) = parser.statement()? {
            if let Statement::Include(path) = statement {
                self.include(source, directory, path)?;
            }
            let Self { store, globals, file, .. } = self;
            Elaborator { store, globals, file, source, tree: &tree }.statement(&statement)?;
        }
        Ok(())
    }

    /// Reads a file, unless it has been read before.
    fn include(&mut self, from: &Source, directory: Option<&Path>, written: Name<'_>) -> Result<()> {
        let error = |kind, message: String| from.error(kind, written.span, message);
        let path = directory.unwrap_or(Path::new("")).join(written.text);
        let unreadable = |cause: &dyn ToString| {
            error(ErrorKind::Io, format!("cannot read {}: {}", path.display(), cause.to_string()))
        };
        let identity = path.canonicalize().map_err(|cause| unreadable(&cause))?;
        if !identity.is_file() {
            return Err(unreadable(&"it is not a file"));
        }
        if self.open.contains(&identity) {
            return Err(error(ErrorKind::Syntax, format!("{} includes itself", written.text)));
        }
        if self.open.len() >= MAX_INCLUDE_DEPTH {
            return Err(error(ErrorKind::Limit, format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
        }
        if self.finished.contains(&identity) {
            return Ok(());
        }
        let place = |cause: Error| if cause.location().is_some() { cause } else { cause.at(from.locate(written.span)) };
        let source = Source::open(&path).map_err(place)?;
        self.open.push(identity);
        self.statements(&source, path.parent())?;
        self.finished.extend(self.open.pop());
        Ok(())
    }
}

/// A symbol with the names of its sort variables.
pub(super) struct Declared<'a> {
    pub(super) symbol: Symbol,
    pub(super) types: TypeVariables<'a>,
}

/// Carries out one statement.
pub(super) struct Elaborator<'a> {
    pub(super) store: &'a mut Store,
    pub(super) globals: &'a mut Globals,
    pub(super) file: &'a mut File,
    pub(super) source: &'a Source,
    pub(super) tree: &'a Tree<'a>,
}

impl<'a> Elaborator<'a> {
    fn statement(&mut self, statement: &'a Statement<'a>) -> Result<()> {
        match statement {
            Statement::Val(declaration, attributes) => match self.kind_arity(declaration.annotation) {
                Some(arity) => self.uninterpreted_type(declaration.name, arity, attributes),
                None => self.constant(*declaration, attributes),
            },
            Statement::Data { is_codata, types } => self.datatypes(types, *is_codata),
            Statement::Rec(functions) => self.recursive_functions(functions),
            Statement::Pred { is_well_founded: true, predicates, .. } => self.predicates(predicates, Role::User),
            Statement::Pred { is_coinductive: true, predicates, .. } => self.predicates(predicates, Role::Coinductive),
            Statement::Pred { predicates, .. } => self.predicates(predicates, Role::Inductive),
            Statement::Spec(declarations, axioms) => self.specification(declarations, axioms),
            Statement::Copy(copy) => self.copy_type(copy),
            Statement::Axiom(axioms) => axioms.iter().try_for_each(|&axiom| self.assert(axiom, false)),
            Statement::Goal(goal) => self.assert(*goal, true),
            Statement::Include(_) => Ok(()),
        }
    }

    pub(super) fn inference(&mut self, types: &[(&'a str, Sort)]) -> Inference<'_> {
        Inference::new(self.store, self.source, self.tree, self.globals).with_types(types)
    }

    pub(super) fn require_distinct(&self, names: impl IntoIterator<Item = Name<'a>>) -> Result<()> {
        let mut seen = Set::default();
        match names.into_iter().find(|name| !seen.insert(name.text)) {
            Some(Name { text, span }) => {
                Err(self.source.error(ErrorKind::Name, span, format!("`{text}` is declared twice")))
            }
            None => Ok(()),
        }
    }

    pub(super) fn unknown_attribute(&self, words: &[Name<'_>], known: &str) -> Error {
        let span = words[0].span.to(words[words.len() - 1].span);
        self.source.error(ErrorKind::Syntax, span, format!("unknown attribute; this declaration takes {known}"))
    }

    /// The number of arguments, if the expression is `type -> ... -> type`.
    fn kind_arity(&self, mut expr: Expr) -> Option<usize> {
        let is_type = |expr| matches!(self.tree.node(expr), Node::Type);
        let mut arity = 0;
        while let Node::Infix(Infix::Arrow, from, to) = *self.tree.node(expr)
            && is_type(from)
        {
            (expr, arity) = (to, arity + 1);
        }
        is_type(expr).then_some(arity)
    }

    /// Declares a symbol that takes one argument for each arrow of its type.
    pub(super) fn declare(
        &mut self,
        Declaration { name, mut annotation }: Declaration<'a>,
        role: Role,
    ) -> Result<Declared<'a>> {
        let mut types = TypeVariables::new();
        while let Node::Binder(BinderKind::Pi, bindings, body) = self.tree.node(annotation) {
            types.extend(bindings.iter().map(|binding| (binding.name.text, self.store.sort_var(binding.name.text))));
            annotation = *body;
        }
        let sort = self.inference(&types).declared_type(annotation)?;
        let (mut params, mut result) = (Vec::new(), sort);
        while let SortKind::Function(more, next) = self.store.sort_kind(result) {
            params.extend(more);
            result = *next;
        }
        let sort_vars: Vec<Sort> = types.iter().map(|&(_, variable)| variable).collect();
        let symbol = self.store.declare_polymorphic(name.text, &sort_vars, &params, result, role);
        self.globals.terms.insert(name.text.to_owned(), Global { head: Head::Symbol(symbol), sort_vars, sort });
        Ok(Declared { symbol, types })
    }

    fn declare_shown(&mut self, declaration: Declaration<'a>) -> Result<Declared<'a>> {
        let declared = self.declare(declaration, Role::User)?;
        let name = declaration.name.text.into();
        self.file.shown.push(Shown { symbol: declared.symbol, name, visibility: Visibility::Always });
        Ok(declared)
    }

    fn constant(&mut self, declaration: Declaration<'a>, attributes: &[Vec<Name<'a>>]) -> Result<()> {
        let symbol = self.declare_shown(declaration)?.symbol;
        for attribute in attributes {
            if !matches!((&attribute[..], self.store.symbol(symbol).params.len()), ([Name { text: "upcast", .. }], 1)) {
                return Err(self.unknown_attribute(attribute, "only `upcast`, if it has one argument"));
            }
            let axiom = injectivity(self.store, symbol, Store::eq);
            self.store.specify(Subject::Symbol(symbol), axiom);
        }
        Ok(())
    }

    /// An axiom holds at every type that it leaves open, and a goal at some type.
    fn assert(&mut self, formula: Expr, is_goal: bool) -> Result<()> {
        let mut inference = self.inference(&[]);
        inference.assertion(formula)?;
        let mut lowering = if is_goal { Lowering::closing(inference) } else { Lowering::generalising(inference) };
        let (formula, quantified) = (lowering.term(formula)?, lowering.quantified);
        self.file.problem.assertions.push(formula);
        self.file.variables.extend(quantified.into_iter().filter(|_| is_goal));
        Ok(())
    }

    /// Attaches each axiom to the specified symbols that it mentions, or else to all of them.
    fn specification(&mut self, declarations: &[Declaration<'a>], axioms: &[Expr]) -> Result<()> {
        self.require_distinct(declarations.iter().map(|declaration| declaration.name))?;
        let declared = declarations.iter().map(|&written| self.declare_shown(written)).collect::<Result<Vec<_>>>()?;
        let specified: Vec<Symbol> = declared.iter().map(|declared| declared.symbol).collect();
        let types: TypeVariables<'a> = declared.into_iter().flat_map(|declared| declared.types).collect();
        for &axiom in axioms {
            let mut inference = self.inference(&types);
            inference.assertion(axiom)?;
            let axiom = Lowering::generalising(inference).term(axiom)?;
            let mut subjects = self.store.symbols_in([axiom]);
            subjects.retain(|&symbol| specified.contains(&self.store.symbol(symbol).origin));
            for &symbol in if subjects.is_empty() { &specified } else { &subjects } {
                self.store.specify(Subject::Symbol(symbol), axiom);
            }
        }
        Ok(())
    }
}
