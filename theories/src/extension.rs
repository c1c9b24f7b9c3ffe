//! The hook through which reasoning about quantifiers joins the ground search.

use std::ops::{Deref, DerefMut};

use tertium_terms::{Model, Reason};

use crate::model::Valuation;
use crate::theory::Solvers;
use crate::{Context, Interrupt, Step};

/// What an extension makes of a full assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The search goes on if the extension added something. Otherwise the assignment is accepted.
    Continue,
    /// The check ends as unknown. The assignment and a candidate model stay readable.
    GiveUp(Reason),
}

/// Reasoning on top of the ground theories. Nodes and literals are valid until the next `pop`.
pub trait Extension {
    /// A decision level opens.
    fn push_level(&mut self) {}

    /// The levels above `level` are undone. Every check begins with `backtrack(0)`.
    fn backtrack(&mut self, _level: usize) {}

    /// Called whenever the theories have nothing more to propagate.
    fn propagate(&mut self, _view: &mut View) -> Step {
        Ok(())
    }

    /// Called on a full assignment, with relevancy known, before the checks that may be slow or
    /// may not end: datatype splits, branch and bound, theory combination.
    fn full_assignment(&mut self, _view: &mut View) -> Result<Verdict, Interrupt> {
        Ok(Verdict::Continue)
    }

    /// Called when those checks are quiet too, even if a theory is incomplete.
    fn final_check(&mut self, _view: &mut View) -> Result<Verdict, Interrupt> {
        Ok(Verdict::Continue)
    }
}

/// An extension's [`Context`], to which it dereferences, with the candidate model.
pub struct View<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) solvers: &'a Solvers,
    pub(crate) valuation: &'a mut Option<Valuation>,
}

impl View<'_> {
    /// In `final_check`, the candidate model. Ask for it before adding lemmas.
    pub fn model(&mut self) -> Model {
        let valuation = self.valuation.get_or_insert_with(|| Valuation::new(&mut self.context, self.solvers));
        valuation.to_model(&mut self.context)
    }
}

impl<'a> Deref for View<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl DerefMut for View<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.context
    }
}
