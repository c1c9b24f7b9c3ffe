//! The order in which the theories run inside the SAT search.
//!
//! Each stage runs only if all before it made no progress, so cheap reasoning reaches its fixpoint
//! with unit propagation before anything dearer starts.

use tertium_terms::{Budget, Op, Reason, Store};

use crate::model::Valuation;
use crate::sat::{Lit, Search, Theory};
use crate::state::{Justification, Late, Registration, State};
use crate::theory::{Effort, Solvers};
use crate::{Context, Extension, Interrupt, Node, Step, Verdict, View};

/// All theories of one check, as the SAT solver sees them.
pub(crate) struct Driver<'a, 'e> {
    pub store: &'a mut Store,
    pub state: &'a mut State,
    pub solvers: &'a mut Solvers,
    pub extension: Option<&'a mut (dyn Extension + 'e)>,
    /// The values under the latest full assignment, if something asked for them.
    pub valuation: &'a mut Option<Valuation>,
    /// Why the assignment that ended the search may be no model.
    pub doubt: Option<Reason>,
}

/// Returns from a check once a stage has made progress.
macro_rules! stage {
    ($cx:ident, $work:expr) => {
        $work;
        if $cx.has_progress() {
            return Ok(());
        }
    };
}

impl Driver<'_, '_> {
    fn propagate_all(&mut self, search: &mut Search, budget: &mut Budget) -> Step {
        let mut cx = Context { store: self.store, budget, search, state: self.state };
        cx.add_ackermann_lemmas();
        register(&mut cx, self.solvers);
        deliver_late(&mut cx, self.solvers)?;
        stage!(cx, cx.close_egraph()?);
        if !self.solvers.is_empty() {
            stage!(cx, feed_solvers(&mut cx, self.solvers)?);
        }
        let Some(extension) = &mut self.extension else { return Ok(()) };
        extension.propagate(&mut View { context: cx, solvers: self.solvers, valuation: self.valuation })
    }

    fn check_all(&mut self, search: &mut Search, budget: &mut Budget) -> Step {
        (*self.valuation, self.doubt) = (None, None);
        let features = self.state.features;
        let mut cx = Context { store: self.store, budget, search, state: self.state };
        if features.any() || self.extension.is_some() {
            cx.find_relevant();
        }
        for solver in self.solvers.iter_mut() {
            stage!(cx, solver.final_check(&mut cx, Effort::Cheap)?);
        }
        stage!(cx, cx.check_containers()?);
        if features.datatypes {
            cx.check_acyclicity()?;
        }
        let mut view = View { context: cx.reborrow(), solvers: self.solvers, valuation: self.valuation };
        if let Some(extension) = &mut self.extension
            && let Verdict::GiveUp(reason) = extension.full_assignment(&mut view)?
        {
            self.doubt = Some(reason);
            return Ok(());
        }
        if cx.has_progress() {
            return Ok(());
        }
        if features.datatypes {
            stage!(cx, cx.split_datatypes());
        }
        for solver in self.solvers.iter_mut() {
            stage!(cx, solver.final_check(&mut cx, Effort::Full)?);
        }
        let mut gap = cx.state.unsupported.or(self.solvers.iter().find_map(|solver| solver.incompleteness()));
        if features.any() {
            let valuation = Valuation::new(&mut cx, self.solvers);
            stage!(cx, gap = gap.or(valuation.reconcile(&mut cx)?));
            *self.valuation = Some(valuation);
        }
        self.doubt = gap.map(Reason::Incomplete);
        let mut view = View { context: cx.reborrow(), solvers: self.solvers, valuation: self.valuation };
        if let Some(extension) = &mut self.extension
            && let Verdict::GiveUp(reason) = extension.final_check(&mut view)?
        {
            self.doubt = Some(reason);
        }
        Ok(())
    }

    fn finish(&mut self, step: Step, search: &mut Search, budget: &mut Budget) {
        budget.charge(self.state.egraph.take_work());
        match step {
            Err(Interrupt::OutOfBudget) => search.stop(),
            Err(Interrupt::Conflict) => assert!(search.has_progress(), "a conflict must be recorded"),
            Ok(()) => {}
        }
    }
}

impl Theory for Driver<'_, '_> {
    fn push_level(&mut self) {
        self.state.push_level();
        self.solvers.push_level();
        if let Some(extension) = &mut self.extension {
            extension.push_level();
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.state.backtrack(level);
        self.solvers.backtrack(level);
        if let Some(extension) = &mut self.extension {
            extension.backtrack(level);
        }
    }

    fn propagate(&mut self, search: &mut Search, budget: &mut Budget) {
        let step = self.propagate_all(search, budget);
        self.finish(step, search, budget);
    }

    fn final_check(&mut self, search: &mut Search, budget: &mut Budget) {
        let step = self.check_all(search, budget);
        self.finish(step, search, budget);
    }

    fn explain(&mut self, lit: Lit, search: &Search, reasons: &mut Vec<Lit>) {
        self.state.explain(lit, search, reasons);
    }
}

/// Tells the solvers of their new atoms and terms.
pub(crate) fn register(cx: &mut Context, solvers: &mut Solvers) {
    while !cx.state.registrations.is_empty() {
        for registration in std::mem::take(&mut cx.state.registrations) {
            match registration {
                Registration::Atom(owner, atom, lit) => solvers.get_mut(owner).register_atom(cx, atom, lit),
                Registration::Term(owner, term) => solvers.get_mut(owner).register_term(cx, term),
            }
        }
    }
}

fn deliver_late(cx: &mut Context, solvers: &mut Solvers) -> Step {
    while let Some(late) = cx.state.late.pop() {
        let (lit, read) = match late {
            Late::Node(node) => (cx.literal_of(node), cx.state.read.by_egraph),
            Late::Theory(lit) => (lit, cx.state.read.by_solvers),
        };
        // If it was unassigned meanwhile, it comes in its turn.
        let Some(value) = cx.value(lit).filter(|_| cx.search.position(lit) < read) else { continue };
        if cx.search.level() > 0 {
            cx.state.delivered.push(late);
        }
        match (late, cx.state.variables[lit.var()].owner) {
            (Late::Node(node), _) => cx.tell_node(node, lit.signed(value)),
            (Late::Theory(_), Some(owner)) if value => solvers.get_mut(owner).assert_literal(cx, lit)?,
            (Late::Theory(_), _) => {}
        }
    }
    Ok(())
}

/// Passes new literals and merges to the solvers, and lets them propagate.
fn feed_solvers(cx: &mut Context, solvers: &mut Solvers) -> Step {
    // What a solver propagates here goes to the e-graph first.
    let end = cx.search.trail().len();
    while cx.state.read.by_solvers < end {
        let lit = cx.search.trail()[cx.state.read.by_solvers];
        cx.state.read.by_solvers += 1;
        if let Some(owner) = cx.state.variables[lit.var()].recipient(lit) {
            solvers.get_mut(owner).assert_literal(cx, lit)?;
            register(cx, solvers);
        }
    }
    cx.pass_merges(solvers)?;
    solvers.iter_mut().try_for_each(|solver| solver.propagate(cx))
}

impl Context<'_> {
    #[inline]
    fn tell_node(&mut self, node: Node, lit: Lit) {
        self.state.egraph.assign(node, lit);
        if self.state.features.datatypes && matches!(self.egraph().op(node), Op::Test(_)) {
            self.state.datatypes.note_tester(node);
        }
    }

    /// Runs congruence closure and the expansion of testers to their fixpoint.
    fn close_egraph(&mut self) -> Step {
        loop {
            while let Some(&lit) = self.search.trail().get(self.state.read.by_egraph) {
                self.state.read.by_egraph += 1;
                let mut listener = self.state.variables[lit.var()].listener;
                while let Some(node) = listener {
                    self.tell_node(node, lit);
                    listener = self.state.next_listener[node.index()];
                }
            }
            let State { egraph, variables, scratch, .. } = self.state;
            let closed = egraph.close(|node, lit| {
                self.search.value(lit).unwrap_or_else(|| {
                    variables[lit.var()].justification = Justification::Node(node);
                    self.search.propagate(lit);
                    true
                })
            });
            if let Err(clash) = closed {
                scratch.clear();
                egraph.explain_clash(clash, |lit| self.search.is_true(lit), scratch);
                self.search.conflict(scratch);
                return Err(Interrupt::Conflict);
            }
            if self.state.read.by_egraph == self.search.trail().len() && !self.expand_tester() {
                return Ok(());
            }
        }
    }
}
