//! From S-expressions to sort-checked commands.
//!
//! An [`Elaborator`] lives for one command. It holds what is local to it: bound variables, sort
//! parameters, and a stack of arguments. `let` and `match` are expanded on the way.

mod apply;
mod datatype;
mod declare;
mod literal;
mod matching;
mod sort;
mod term;
mod unsupported;

use tertium_terms::{Name, Set, Sort, SortError, Store, Term};

use super::context::{Context, NameId};
use super::{Command, Items, Kind, Sexp};
use crate::{Error, ErrorKind, Result};

pub(super) struct Elaborator<'e> {
    context: &'e mut Context,
    store: &'e mut Store,
    /// The local meanings that inner bindings have hidden, to be restored.
    hidden: Vec<(NameId, Option<Term>)>,
    /// The sort parameters in scope, innermost last.
    sort_params: Vec<(Name, Sort)>,
    /// The sort of every parameter that the command has bound so far, in scope or not.
    bound_sorts: Vec<Sort>,
    /// The arguments of all applications that are under construction.
    arguments: Vec<Term>,
    /// Annotated formulas and their hints, until a quantifier with that body claims them.
    hints: Vec<(Term, Term)>,
    /// Whether the terms are to be evaluated in a model, and so may name its elements.
    in_query: bool,
    /// TIP's benchmarks order values of a sort parameter with `<=`, meaning that it is Int. Such
    /// parameters are noted here, by position in `bound_sorts`, and the command is then read again
    /// with Int in their place.
    integer_params: &'e mut Vec<usize>,
}

impl Drop for Elaborator<'_> {
    fn drop(&mut self) {
        self.unbind_to(0);
    }
}

/// The two things that a `par` can mean.
#[derive(Clone, Copy)]
enum Parameters {
    /// For all sorts.
    Variables,
    /// For some sorts, as in a negated conjecture.
    Unknowns,
}

impl<'e> Elaborator<'e> {
    pub fn new(context: &'e mut Context, store: &'e mut Store, integer_params: &'e mut Vec<usize>) -> Self {
        let (hidden, sort_params, bound_sorts, arguments, hints) = Default::default();
        Self { context, store, hidden, sort_params, bound_sorts, arguments, hints, in_query: false, integer_params }
    }

    pub fn command<'a>(&mut self, command: Sexp<'a>) -> Result<Command<'a>> {
        let mut items = command.items();
        let head = items.expect("a command")?;
        let without_arguments = |items: Items, command| items.finish().map(|()| command);
        match head.name("a command")? {
            "assert" => self.assertion(items.only("a formula")?),
            "assert-not" => self.refutation(items.only("a formula")?).map(Command::AssertNot),
            "prove" => self.refutation(items.only("a formula")?).map(Command::Prove),
            "declare-fun" => self.declare_function(items, true),
            "declare-const" => self.declare_function(items, false),
            "define-fun" => self.define_function(items, true),
            "define-const" => self.define_function(items, false),
            "define-fun-rec" => self.define_recursive(items),
            "define-funs-rec" => self.define_mutually_recursive(items),
            "declare-sort" => self.declare_sort(items),
            "define-sort" => self.define_sort(items),
            "declare-datatype" => self.declare_datatype(items, false),
            "declare-codatatype" => self.declare_datatype(items, true),
            "declare-datatypes" => self.declare_datatypes(items, false),
            "declare-codatatypes" => self.declare_datatypes(items, true),
            "push" => scope_count(items).map(Command::Push),
            "pop" => scope_count(items).map(Command::Pop),
            "check-sat" => without_arguments(items, Command::CheckSat(Vec::new())),
            "check-sat-assuming" => self.assumptions(items.only("a list of assumptions")?),
            "get-value" => self.queries(items.only("a list of terms")?),
            "get-model" => without_arguments(items, Command::GetModel),
            "get-model-domain-elements" => {
                self.uninterpreted_sort(items.only("a sort")?).map(Command::GetDomainElements)
            }
            "get-assignment" => without_arguments(items, Command::GetAssignment),
            "get-assertions" => without_arguments(items, Command::GetAssertions),
            "get-unsat-core" => without_arguments(items, Command::GetUnsatCore),
            "get-unsat-assumptions" => without_arguments(items, Command::GetUnsatAssumptions),
            "get-proof" => without_arguments(items, Command::Unsupported),
            "set-option" => Ok(Command::SetOption(keyword(items.expect("a keyword")?)?, items.only("a value")?)),
            "set-info" => keyword(items.expect("a keyword")?).map(|_| Command::Done),
            "set-logic" => {
                let logic = items.only("a logic")?.name("a logic")?;
                self.context.numerals_are_real = ["LRA", "NRA", "RDL"].iter().any(|reals| logic.ends_with(reals));
                Ok(Command::Done)
            }
            "reset" => without_arguments(items, Command::Reset),
            "reset-assertions" => without_arguments(items, Command::ResetAssertions),
            name => Err(head.error(ErrorKind::Syntax, format!("unknown command `{name}`"))),
        }
    }

    fn assertion<'a>(&mut self, text: Sexp<'a>) -> Result<Command<'a>> {
        let (_, body) = self.parametric(text, Parameters::Variables)?;
        let formula = self.formula(body)?;
        let mut annotations = std::iter::successors(body.form("!"), |outer| outer.peek()?.form("!"));
        let name = annotations.find_map(|items| {
            let is_other = |item: &Sexp| item.kind() != Kind::Keyword || item.text() != ":named";
            items.skip(1).skip_while(is_other).nth(1)?.symbol().map(Name::from)
        });
        Ok(Command::Assert { text, formula, name })
    }

    fn refutation(&mut self, conjecture: Sexp) -> Result<Term> {
        let (_, body) = self.parametric(conjecture, Parameters::Unknowns)?;
        let formula = self.formula(body)?;
        Ok(self.store.not(formula))
    }

    fn assumptions<'a>(&mut self, list: Sexp<'a>) -> Result<Command<'a>> {
        let assumption = |text| Ok((text, self.formula(text)?));
        list.list("a list of assumptions")?.map(assumption).collect::<Result<_>>().map(Command::CheckSat)
    }

    fn queries<'a>(&mut self, list: Sexp<'a>) -> Result<Command<'a>> {
        self.in_query = true;
        let query = |text| Ok((text, self.term(text)?));
        list.list("a list of terms")?.map(query).collect::<Result<_>>().map(Command::GetValue)
    }

    /// Opens `(par (names) body)`, or takes anything else as a body without parameters.
    fn parametric<'a>(&mut self, sexp: Sexp<'a>, meaning: Parameters) -> Result<(Vec<Sort>, Sexp<'a>)> {
        let Some(mut items) = sexp.form("par") else { return Ok((Vec::new(), sexp)) };
        let params = self.bind_sort_params(items.expect("sort parameters")?, meaning)?;
        Ok((params, items.only("the body of `par`")?))
    }

    fn bind_sort_params(&mut self, names: Sexp, meaning: Parameters) -> Result<Vec<Sort>> {
        let mut params = Vec::new();
        for name in names.list("a list of sort parameters")? {
            let name = name.name("a sort parameter")?;
            let sort = match meaning {
                _ if self.integer_params.contains(&self.bound_sorts.len()) => Sort::INT,
                Parameters::Variables => self.store.sort_var(name),
                Parameters::Unknowns => self.store.declare_sort(name, &[]),
            };
            self.sort_params.push((name.into(), sort));
            self.bound_sorts.push(sort);
            params.extend((sort != Sort::INT).then_some(sort));
        }
        Ok(params)
    }

    /// Notes the sort parameters that stand, in the sorts of `args`, where `expected` has Int.
    #[cold]
    fn note_integer_params(&mut self, expected: &[Sort], args: &[Term]) {
        let mut pending: Vec<_> = expected.iter().copied().zip(args.iter().map(|&arg| self.store.sort(arg))).collect();
        let mut seen = Set::default();
        while let Some((wanted, found)) = pending.pop() {
            if wanted == found || !seen.insert((wanted, found)) {
                continue;
            } else if wanted == Sort::INT {
                self.note_integer_param(found);
            }
            pending.extend(self.store.sort_kind(wanted).args().into_iter().zip(self.store.sort_kind(found).args()));
        }
    }

    fn note_integer_param(&mut self, sort: Sort) {
        self.integer_params.extend(self.bound_sorts.iter().position(|&bound| bound == sort));
    }

    fn bind_local(&mut self, name: &str, term: Term) {
        let id = self.context.intern(name);
        self.hidden.push((id, self.context.replace_local(id, Some(term))));
    }

    fn unbind_to(&mut self, mark: usize) {
        for (id, outer) in self.hidden.drain(mark..).rev() {
            self.context.replace_local(id, outer);
        }
    }
}

/// The command, if it is one that concerns no term and no name.
pub(super) fn termless_command(command: Sexp) -> Result<Option<Command>> {
    let mut items = command.items();
    Ok(Some(match items.expect("a command")?.name("a command")? {
        "get-info" => Command::GetInfo(keyword(items.only("a keyword")?)?),
        "get-option" => Command::GetOption(keyword(items.only("a keyword")?)?),
        "echo" => match items.only("a string")? {
            text if text.kind() == Kind::String => Command::Echo(text),
            other => return Err(other.expected("a string")),
        },
        "exit" => items.finish().map(|()| Command::Exit)?,
        _ => return Ok(None),
    }))
}

fn keyword(sexp: Sexp) -> Result<Sexp> {
    if sexp.kind() == Kind::Keyword { Ok(sexp) } else { Err(sexp.expected("a keyword")) }
}

fn scope_count(items: Items) -> Result<usize> {
    const WHAT: &str = "a number of scopes";
    if items.is_empty() { Ok(1) } else { Ok(items.only(WHAT)?.count(WHAT)? as usize) }
}

/// Places a sort error in the application `call`: at the argument, if one is at fault.
#[cold]
fn ill_sorted(call: Sexp, error: SortError) -> Error {
    let place = match error {
        SortError::Argument { index, .. } => call.items().nth(index + 1),
        _ => None,
    };
    let kind = if error == SortError::BitRange { ErrorKind::Limit } else { ErrorKind::Sort };
    place.unwrap_or(call).error(kind, format!("in `{}`: {error}", call.items().next().unwrap_or(call)))
}
