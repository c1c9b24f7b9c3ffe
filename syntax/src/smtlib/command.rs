//! The commands of a script, with their terms built and checked.

use tertium_terms::{Definition, Name, Sort, Term};

use super::Sexp;

/// A command. Reading it has already put its declarations in the [`Context`](super::Context);
/// every other effect, even that of `push` and `pop` on the context, is left to the caller.
#[derive(Debug)]
pub enum Command<'a> {
    /// A command with no further effect: a declaration, `set-logic` or `set-info`.
    Done,
    /// Definitions that may call one another.
    Define(Vec<Definition>),
    /// `assert`, with the name that it has in unsat cores.
    Assert {
        /// The formula as it was written.
        text: Sexp<'a>,
        /// Its meaning.
        formula: Term,
        /// The `:named` attribute of the whole formula.
        name: Option<Name>,
    },
    /// TIP's older `assert-not`: the negation of a conjecture.
    AssertNot(Term),
    /// TIP's `prove`: the negation of a conjecture. Several conjectures must all be proved, so
    /// their negations are alternatives.
    Prove(Term),
    /// `push`.
    Push(usize),
    /// `pop`.
    Pop(usize),
    /// `check-sat`, or `check-sat-assuming` with its assumptions.
    CheckSat(Vec<(Sexp<'a>, Term)>),
    /// `get-value`. A function symbol stands for a lambda that calls it.
    GetValue(Vec<(Sexp<'a>, Term)>),
    /// `get-model`.
    GetModel,
    /// cvc5's `get-model-domain-elements`, for an uninterpreted sort.
    GetDomainElements(Sort),
    /// `get-assignment`.
    GetAssignment,
    /// `get-assertions`.
    GetAssertions,
    /// `get-unsat-core`.
    GetUnsatCore,
    /// `get-unsat-assumptions`.
    GetUnsatAssumptions,
    /// `get-info`, with its keyword.
    GetInfo(Sexp<'a>),
    /// `get-option`, with its keyword.
    GetOption(Sexp<'a>),
    /// `set-option`, with its keyword and value.
    SetOption(Sexp<'a>, Sexp<'a>),
    /// `echo`, with its string literal.
    Echo(Sexp<'a>),
    /// `reset`.
    Reset,
    /// `reset-assertions`.
    ResetAssertions,
    /// `exit`.
    Exit,
    /// A standard command that is answered with `unsupported`.
    Unsupported,
}
