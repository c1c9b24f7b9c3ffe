//! The one shape of every transformation of a problem: an encoding with a way back for models.

use tertium_terms::{Budget, Model, Problem, Reason, Store};

/// Turns a model of an encoded problem into a model of the problem before the pass.
///
/// The model comes with the definitions of the encoded problem in it. Those of the problem before
/// the pass are put in afterwards, so a decoder handles free symbols and witnesses only. It fails
/// if the model has no counterpart.
pub(crate) type Decoder = Box<dyn Fn(&mut Store, &mut Model, &mut Budget) -> Result<(), Reason> + Send + Sync>;

/// What one run of a pass gives.
pub(crate) struct Encoding {
    /// The problem after the pass.
    pub problem: Problem,
    /// Absent if a model of `problem` serves as it is.
    pub decoder: Option<Decoder>,
    /// Whether `sat` for `problem` justifies `sat` for the input.
    pub preserves_sat: bool,
    /// Whether `unsat` for `problem` justifies `unsat` for the input.
    pub preserves_unsat: bool,
    /// Whether `sat` is preserved also when a recursive function is not run, but is any table that
    /// satisfies its definition.
    pub allows_tables: bool,
}

impl Encoding {
    /// An encoding that preserves both answers.
    pub fn exact(problem: Problem) -> Self {
        Self { problem, decoder: None, preserves_sat: true, preserves_unsat: true, allows_tables: false }
    }

    /// An encoding that preserves both answers, and whose definitions say as axioms what the input's say.
    pub fn equivalent(problem: Problem) -> Self {
        Self { allows_tables: true, ..Self::exact(problem) }
    }

    /// The same encoding with a decoder.
    pub fn decoded_by(
        self,
        decoder: impl Fn(&mut Store, &mut Model, &mut Budget) -> Result<(), Reason> + Send + Sync + 'static,
    ) -> Self {
        Self { decoder: Some(Box::new(decoder)), ..self }
    }
}

/// Encodes a problem, or returns `None` if there is nothing to do.
type Encode = fn(&mut Store, &Problem, &mut Budget) -> Result<Option<Encoding>, Reason>;

/// A named transformation.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    /// The name that `--dump` takes.
    pub name: &'static str,
    /// The transformation.
    pub encode: Encode,
}
