//! What names mean at a point of a script.
//!
//! Every name has one entry, found by one hash lookup, that holds all its meanings: as a local
//! variable, as declared functions (several, if it is overloaded), and as a theory's operator.
//! They take precedence in that order. Each binding goes on a trail, so that both `pop` and a
//! command that fails halfway can take it back.

use std::ops::DerefMut;

use smallvec::SmallVec;
use tertium_terms::{
    Constructor, Datatype, IdTable, Map, Name, Problem, Set, Sort, Store, Symbol, Term, define_id, hash_of,
};

use super::elaborate::{Elaborator, termless_command};
use super::{Builtin, Command, Reader, SetNames, Sexp};
use crate::{Error, ErrorKind, Result};

define_id! {
    /// An entry in the table of names.
    pub(super) struct NameId;
}

/// A declared meaning of a name.
#[derive(Clone, Copy, Debug)]
pub(super) enum Global {
    /// A monomorphic constant, an abbreviation or a `:named` term.
    Term(Term),
    Function(Symbol),
    /// A constructor at the datatype's own parameters.
    Constructor(Constructor),
    Selector(Constructor, u32),
    Tester(Constructor),
}

#[derive(Debug)]
pub(super) struct Entry {
    pub name: Name,
    pub local: Option<Term>,
    /// Oldest first.
    pub globals: SmallVec<[Global; 1]>,
    pub builtin: Option<Builtin>,
}

/// The meaning of a sort's name: `body`, with the arguments put for the variables `params`.
#[derive(Clone, Debug)]
pub(super) struct SortScheme {
    pub params: Vec<Sort>,
    pub body: Sort,
}

#[derive(Debug)]
enum Binding {
    Global(NameId),
    Sort(Name),
    Symbol(Symbol),
    Label(Name, Term),
}

/// The names in scope, and the dialect that the script has shown so far.
#[derive(Debug, Default)]
pub struct Context {
    table: IdTable<NameId>,
    entries: Vec<Entry>,
    sorts: Map<Name, SortScheme>,
    trail: Vec<Binding>,
    /// The length of the trail at each open `push`.
    scopes: Vec<usize>,
    /// Whether declarations survive `pop`, as `:global-declarations` asks.
    pub keeps_declarations: bool,
    /// The names of the set operators that the script last used.
    pub set_names: SetNames,
    /// Whether a numeral is a Real, as it is in logics without integers.
    pub(super) numerals_are_real: bool,
    /// The functions whose `par` had a parameter that could only be Int.
    pub(super) specialised: Set<Symbol>,
}

impl Context {
    /// Checks a command and records its declarations. After an error the context is unchanged.
    /// `store` is dereferenced only if the command needs it, since that may mean waiting.
    pub fn command<'a>(&mut self, store: &mut impl DerefMut<Target = Store>, command: Sexp<'a>) -> Result<Command<'a>> {
        if let Some(command) = termless_command(command)? {
            return Ok(command);
        }
        let mark = self.trail.len();
        let mut integer_params = Vec::new();
        loop {
            let known = integer_params.len();
            let result = Elaborator::new(self, store, &mut integer_params).command(command);
            if result.is_err() {
                self.undo_to(mark);
            }
            if result.is_ok() || integer_params.len() == known {
                return result;
            }
        }
    }

    /// The problem that `text` poses at its first check, or at its end. Its names stay in scope.
    pub fn parse_problem(&mut self, store: &mut Store, text: &str) -> Result<Problem> {
        let mut reader = Reader::new("<text>", text.as_bytes());
        let (mut problem, mut refutations, mut is_tip) = (Problem::default(), Vec::new(), false);
        while let Some(sexp) = reader.next_command().transpose()? {
            match self.command(&mut &mut *store, sexp)? {
                Command::Define(definitions) => problem.definitions.extend(definitions),
                Command::Assert { formula, .. } => problem.assertions.push(formula),
                Command::AssertNot(formula) => {
                    is_tip = true;
                    problem.assertions.push(formula);
                }
                Command::Prove(formula) => refutations.push(formula),
                Command::CheckSat(assumptions) => {
                    problem.assertions.extend(assumptions.iter().map(|&(_, formula)| formula));
                    break;
                }
                Command::Pop(_) | Command::Reset | Command::ResetAssertions => {
                    return Err(sexp.error(ErrorKind::State, "a single problem cannot retract assertions"));
                }
                _ => {}
            }
        }
        if !refutations.is_empty() {
            is_tip = true;
            problem.assertions.push(store.or(&refutations));
        }
        problem.definitions.iter_mut().for_each(|definition| definition.trusted = is_tip);
        Ok(problem)
    }

    /// The term that `text` denotes. A function symbol stands for a lambda that calls it.
    pub fn parse_term(&mut self, store: &mut Store, text: &str) -> Result<Term> {
        let mut reader = Reader::items_of("<term>", text);
        let sexp = reader.next_command().transpose()?.filter(|sexp| !sexp.items().is_empty());
        let sexp = sexp.ok_or_else(|| Error::new(ErrorKind::Syntax, "expected a term"))?;
        let mark = self.trail.len();
        let term = Elaborator::new(self, store, &mut Vec::new()).term(sexp.items().only("a term")?);
        self.undo_to(mark);
        match reader.next_command() {
            Some(_) => Err(Error::new(ErrorKind::Syntax, "a `)` closes nothing")),
            None => term,
        }
    }

    /// Whether no name is declared.
    pub fn is_empty(&self) -> bool {
        self.trail.is_empty()
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.trail.len());
    }

    /// Closes the innermost scope, if there is one.
    pub fn pop(&mut self) {
        if let Some(mark) = self.scopes.pop().filter(|_| !self.keeps_declarations) {
            self.undo_to(mark);
        }
    }

    /// Closes every scope and, unless declarations are kept, forgets all names.
    pub fn clear(&mut self) {
        self.scopes.clear();
        if !self.keeps_declarations {
            self.undo_to(0);
        }
    }

    /// The declared functions and constants and the recursive functions in scope, oldest first.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.trail.iter().filter_map(|binding| if let Binding::Symbol(symbol) = binding { Some(*symbol) } else { None })
    }

    /// The `:named` terms in scope, oldest first.
    pub fn labels(&self) -> impl Iterator<Item = (&Name, Term)> {
        self.trail.iter().filter_map(|binding| match binding {
            Binding::Label(name, term) => Some((name, *term)),
            _ => None,
        })
    }

    /// Lets scripts call `symbol` by its name, and lists it in [`symbols`](Self::symbols).
    pub fn add_symbol(&mut self, store: &mut Store, symbol: Symbol) {
        self.bind_symbol(store, symbol);
        self.trail.push(Binding::Symbol(symbol));
    }

    /// Lets scripts use `name` for a sort, in place of any earlier meaning.
    pub fn add_sort(&mut self, name: &str, params: Vec<Sort>, body: Sort) {
        let name = Name::from(name);
        self.sorts.insert(name.clone(), SortScheme { params, body });
        self.trail.push(Binding::Sort(name));
    }

    /// Lets scripts use the constructors and selectors of a datatype.
    pub fn add_constructors(&mut self, store: &mut Store, datatype: Datatype) {
        let params = store.datatype(datatype).params.clone();
        let sort = store.datatype_sort(datatype, &params);
        for &constructor in store.constructors(sort) {
            let info = store.constructor(constructor);
            self.bind(&info.name, Global::Constructor(constructor));
            for (index, field) in info.fields.iter().enumerate() {
                self.bind(&field.name, Global::Selector(constructor, index as u32));
            }
        }
    }

    /// Whether `name` is a declared sort.
    pub fn has_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// Whether `name` is a declared function or constant, or a variable in scope.
    pub fn has_symbol(&mut self, name: &str) -> bool {
        let id = self.intern(name);
        self.entry(id).local.is_some() || !self.entry(id).globals.is_empty()
    }

    pub(super) fn sort(&self, name: &str) -> Option<&SortScheme> {
        self.sorts.get(name)
    }

    pub(super) fn bind_symbol(&mut self, store: &mut Store, symbol: Symbol) {
        let info = store.symbol(symbol);
        let is_constant = info.params.is_empty() && info.sort_args.is_empty();
        let global = if is_constant { Global::Term(store.apply(symbol, &[])) } else { Global::Function(symbol) };
        self.bind(&store.symbol(symbol).name, global);
    }

    pub(super) fn add_label(&mut self, name: &str, term: Term) {
        self.bind(name, Global::Term(term));
        self.trail.push(Binding::Label(name.into(), term));
    }

    pub(super) fn bind(&mut self, name: &str, global: Global) {
        let id = self.intern(name);
        self.entries[id.index()].globals.push(global);
        self.trail.push(Binding::Global(id));
    }

    #[inline]
    pub(super) fn intern(&mut self, name: &str) -> NameId {
        let (hash, entries) = (hash_of(&name), &mut self.entries);
        if let Some(id) = self.table.find(hash, |id| *entries[id.index()].name == *name) {
            return id;
        }
        let id = NameId::from_index(entries.len());
        entries.push(Entry { name: name.into(), local: None, globals: SmallVec::new(), builtin: Builtin::named(name) });
        self.table.insert(hash, id);
        id
    }

    #[inline]
    pub(super) fn entry(&self, id: NameId) -> &Entry {
        &self.entries[id.index()]
    }

    /// Sets the local meaning of a name, and returns the one that it had.
    #[inline]
    pub(super) fn replace_local(&mut self, id: NameId, local: Option<Term>) -> Option<Term> {
        std::mem::replace(&mut self.entries[id.index()].local, local)
    }

    fn undo_to(&mut self, mark: usize) {
        for binding in self.trail.drain(mark..).rev() {
            match binding {
                Binding::Global(id) => drop(self.entries[id.index()].globals.pop()),
                Binding::Sort(name) => drop(self.sorts.remove(&name)),
                Binding::Symbol(_) | Binding::Label(..) => {}
            }
        }
    }
}
