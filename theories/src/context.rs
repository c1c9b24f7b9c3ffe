//! What a theory or an extension can see and do during the search.

use tertium_terms::{Budget, Store, Term};

use crate::sat::{Lit, Search};
use crate::state::{Justification, State, Variable};
use crate::theory::Owner;
use crate::{Antecedent, EGraph, Interrupt, Node, Step};

/// The assignment and the e-graph, with the means to add terms, lemmas, propagations and conflicts.
///
/// Additions are buffered: the e-graph shows a new node at once, but its equalities only in the
/// next call from the search.
pub struct Context<'a> {
    /// The terms.
    pub store: &'a mut Store,
    /// The budget of the check.
    pub budget: &'a mut Budget,
    pub(crate) search: &'a mut Search,
    pub(crate) state: &'a mut State,
}

impl Context<'_> {
    pub(crate) fn reborrow(&mut self) -> Context<'_> {
        Context { store: self.store, budget: self.budget, search: self.search, state: self.state }
    }

    /// The e-graph.
    #[inline]
    pub fn egraph(&self) -> &EGraph {
        &self.state.egraph
    }

    /// The store and the budget beside the e-graph, for building terms while reading it.
    pub fn parts(&mut self) -> (&mut Store, &EGraph, &mut Budget) {
        (self.store, &self.state.egraph, self.budget)
    }

    /// The trail and its levels.
    #[inline]
    pub fn search(&self) -> &Search {
        self.search
    }

    /// The value of a literal, if it is assigned.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.search.value(lit)
    }

    /// The value of a node of sort Bool, if it is assigned.
    #[inline]
    pub fn node_truth(&self, node: Node) -> Option<bool> {
        self.value(self.egraph().literal(node)?)
    }

    /// The value of a formula, if it has a node and is assigned.
    pub fn truth(&self, formula: Term) -> Option<bool> {
        let (atom, positive) = self.store.strip_not(formula);
        Some(self.node_truth(self.egraph().node(atom)?)? == positive)
    }

    /// A literal that stands for no formula. It is decided false first.
    pub fn new_literal(&mut self) -> Lit {
        self.state.variables.push(Variable::UNUSED);
        self.search.new_lit()
    }

    /// As [`new_literal`](Self::new_literal), and `owner` is told when it is assigned.
    pub(crate) fn theory_literal(&mut self, owner: Owner) -> Lit {
        self.state.variables.push(Variable { owner: Some(owner), is_needed: [true; 2], ..Variable::UNUSED });
        self.search.new_lit()
    }

    /// Adds a clause that holds for good, in every scope.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        for &lit in clause {
            if let Some(atom) = self.state.variables[lit.var()].atom {
                self.need(atom, self.egraph().literal(atom) == Some(lit));
            }
        }
        self.search.add_clause(clause);
    }

    /// Makes `lit` true because of the antecedents. If it is false, that is a conflict.
    pub fn propagate(&mut self, lit: Lit, antecedents: &[Antecedent]) -> Step {
        match self.value(lit) {
            Some(true) => Ok(()),
            Some(false) => Err(self.conflict(&[antecedents, &[Antecedent::Literal(!lit)]].concat())),
            None => {
                let start = self.state.antecedents.len() as u32;
                self.state.antecedents.extend_from_slice(antecedents);
                self.state.variables[lit.var()].justification =
                    Justification::Antecedents(start, self.state.antecedents.len() as u32);
                self.search.propagate(lit);
                Ok(())
            }
        }
    }

    /// Records that the antecedents cannot all hold. Return the result as an error at once.
    pub fn conflict(&mut self, antecedents: &[Antecedent]) -> Interrupt {
        let State { egraph, scratch, .. } = self.state;
        scratch.clear();
        egraph.explain(antecedents, |lit| self.search.is_true(lit), scratch);
        self.search.conflict(scratch);
        Interrupt::Conflict
    }

    /// True literals that imply the antecedents.
    pub fn explain(&mut self, antecedents: &[Antecedent]) -> Vec<Lit> {
        let mut literals = Vec::new();
        self.state.egraph.explain(antecedents, |lit| self.search.is_true(lit), &mut literals);
        literals
    }

    /// Whether the clock, an interrupt or memory has ended the check. Work that cannot be resumed
    /// Whether something was added in this call that makes the search go on.
    pub fn has_progress(&self) -> bool {
        self.search.has_progress()
    }
}
