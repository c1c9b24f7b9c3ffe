//! The best-first search over conjectures.
//!
//! Every conjecture is proved by itself, from the lemmas proved before it. A failed attempt yields
//! new conjectures at a higher cost, and waits; it runs again when a lemma is proved that came from
//! it, or that matches a call on which it was stuck.

mod agenda;
mod costs;

use tertium_terms::{Map, Set, Statistics, Store};

use self::agenda::{Agenda, Task};
use super::discovery::{Candidate, Discovery, Pattern, SYNTHESIS_LEVELS};
use super::expr::{Bank, Expr, Exprs, Function, Head};
use super::proof::Origin;
use super::prover::{
    self, ClosedCase, Effort, Library, Member, Memo, Order, Premise, Rewriter, Role, Snapshot, conclusion_last,
};
use super::translate::{Formula, Lemma, Theory, TheoryOracle, functions_in};

/// The goal's position among the conjectures.
const GOAL: usize = 0;
/// Larger conjectures are not attempted.
const MAX_CONJECTURE_SIZE: u32 = 90;
/// The most conjectures in a simultaneous induction.
const MAX_GROUP: usize = 4;
/// The search ends when it holds this many expressions and test values, about 500 MB.
const MAX_STORED: usize = 8_000_000;

struct Conjecture {
    variables: Exprs,
    literals: Exprs,
    cost: u32,
    /// The plans that it may help. It is of interest while one of them is, or if there are none.
    helps: Vec<usize>,
    /// Whether it is of interest whatever becomes of them.
    is_general: bool,
    is_settled: bool,
    plans: Vec<usize>,
}

/// One way to prove one or more conjectures.
struct Plan {
    members: Vec<(usize, Order)>,
    cost: u32,
    /// The calls in the branches that it left open.
    stuck_on: Vec<Expr>,
    failures: u32,
    /// For each level, the cost at which it is on the agenda.
    queued: [Option<u32>; Effort::LEVELS.len()],
}

/// How a step of the search ended.
pub enum Progress {
    Continuing,
    /// The goal is this lemma.
    Proved(usize),
    Exhausted,
}

#[derive(Default)]
struct Counters {
    attempts: u64,
    enumerated: u64,
}

pub struct Search {
    pub bank: Bank,
    pub theory: Theory,
    pub library: Library,
    pub lemmas: Vec<Lemma>,
    memo: Memo,
    oracle: TheoryOracle,
    discovery: Discovery,
    agenda: Agenda,
    conjectures: Vec<Conjecture>,
    plans: Vec<Plan>,
    by_literals: Map<Exprs, usize>,
    snapshots: Set<Snapshot>,
    patterns: Set<Expr>,
    /// The patterns for which an equation has been conjectured.
    explained: Vec<Expr>,
    /// How many axioms are in the library.
    learnt_axioms: usize,
    /// The size that the enumeration has reached, while it goes on, and its ticks so far.
    explored_size: Option<usize>,
    exploration_work: u64,
    synthesis_work: u64,
    counters: Counters,
}

impl Search {
    /// Sets the search up, or returns `None` if the tests show that the goal is false.
    pub fn new(mut bank: Bank, theory: Theory, seed: u64, enumerates: bool) -> Option<Self> {
        bank.start_task(costs::SETUP_TICKS);
        let is_assertion =
            |&&(position, _): &&(usize, Formula)| matches!(theory.statements[position].origin, Origin::Assertion);
        let assertions: Vec<Expr> = theory.axioms.iter().filter(is_assertion).map(|axiom| axiom.1.body).collect();
        let mut discovery = Discovery::new(&mut bank, theory.goal.body, &assertions, seed);
        bank.start_task(costs::SETUP_TICKS);
        let denial = bank.not(theory.goal.body);
        if theory.axioms.is_empty() && discovery.refutes(&mut bank, &[denial]) {
            return None;
        }
        let meanings = discovery.meanings(&mut bank, &assertions);
        let (goal, hints) = (theory.goal.clone(), theory.hints.clone());
        let mut search = Self {
            bank,
            theory,
            library: Library::default(),
            lemmas: Vec::new(),
            memo: Memo::default(),
            oracle: TheoryOracle::default(),
            discovery,
            agenda: Agenda::default(),
            conjectures: Vec::new(),
            plans: Vec::new(),
            by_literals: Map::default(),
            snapshots: Set::default(),
            patterns: Set::default(),
            explained: Vec::new(),
            learnt_axioms: 0,
            explored_size: enumerates.then_some(1),
            exploration_work: 0,
            synthesis_work: 0,
            counters: Counters::default(),
        };
        search.add_formula(&goal, costs::GOAL);
        for facts in meanings {
            let (denied, variables) = (search.bank.and(&facts), search.bank.variables(&facts));
            let (renamed, variables) = search.bank.renumber(&[denied], &variables);
            let body = search.bank.not(renamed[0]);
            search.add_formula(&Formula { variables, body }, 0);
        }
        hints.iter().for_each(|hint| search.add_formula(hint, costs::HINT));
        Some(search)
    }

    fn add_formula(&mut self, formula: &Formula, cost: u32) {
        let literals = conclusion_last(&self.bank, &self.bank.parts(Head::Or, formula.body));
        self.by_literals.entry(canonical(&mut self.bank, &literals).1).or_insert(self.conjectures.len());
        self.add_conjecture(formula.variables.clone(), literals, cost).is_general = true;
    }

    fn add_conjecture(&mut self, variables: Exprs, literals: Exprs, cost: u32) -> &mut Conjecture {
        let index = self.conjectures.len();
        self.by_literals.entry(literals.clone()).or_insert(index);
        self.agenda.push(cost, Task::Analyse(index));
        let (helps, plans) = (Vec::new(), Vec::new());
        self.conjectures.push(Conjecture {
            variables,
            literals,
            cost,
            helps,
            is_general: false,
            is_settled: false,
            plans,
        });
        &mut self.conjectures[index]
    }

    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("induction.attempts", self.counters.attempts);
        statistics.add("induction.conjectures", self.conjectures.len() as u64);
        statistics.add("induction.enumerated", self.counters.enumerated);
        statistics.add("induction.lemmas", self.lemmas.len() as u64);
    }

    /// Does one task, which mostly takes a few milliseconds.
    pub fn step(&mut self, store: &mut Store) -> Progress {
        self.bank.start_task(costs::TASK_TICKS);
        self.bank.charge(costs::STEP_TICKS);
        if let Some((position, axiom)) = self.theory.axioms.get(self.learnt_axioms) {
            self.library.learn(&mut self.bank, &mut self.memo, Premise::Given(*position), &axiom.variables, axiom.body);
            self.learnt_axioms += 1;
            return Progress::Continuing;
        }
        let has_room = self.bank.count() + self.discovery.stored_values() < MAX_STORED;
        if let Some(size) = self.due_exploration().filter(|_| has_room) {
            self.explore(size);
            return Progress::Continuing;
        }
        let Some((cost, task)) = self.agenda.pop().filter(|_| has_room) else { return Progress::Exhausted };
        match task {
            Task::Analyse(conjecture) => self.analyse(conjecture),
            Task::Attempt { plan, level } => return self.attempt(store, plan, level, cost),
            Task::Examine { plan, snapshot } => self.examine(plan, &snapshot, cost),
            Task::Synthesise { plan, pattern, level } => self.synthesise(plan, pattern, level, cost),
        }
        Progress::Continuing
    }

    fn member(&self, conjecture: usize, order: Order) -> Member {
        let Conjecture { variables, literals, .. } = &self.conjectures[conjecture];
        Member { variables: variables.clone(), literals: literals.clone(), order }
    }

    /// Whether a conjecture is open and may still help the goal.
    fn is_wanted(&mut self, conjecture: usize) -> bool {
        let (mut pending, mut seen) = (vec![conjecture], Set::default());
        while let Some(index) = pending.pop() {
            let Conjecture { is_settled, is_general, helps, .. } = &self.conjectures[index];
            if !is_settled {
                if *is_general {
                    return true;
                }
                self.bank.charge(1 + helps.len() as u64);
                let helped = helps.iter().flat_map(|&plan| &self.plans[plan].members).map(|member| member.0);
                pending.extend(helped.filter(|&other| seen.insert(other)));
            }
        }
        false
    }

    fn is_live(&mut self, plan: usize) -> bool {
        (0..self.plans[plan].members.len()).all(|member| self.is_wanted(self.plans[plan].members[member].0))
    }

    fn analyse(&mut self, conjecture: usize) {
        if !self.is_wanted(conjecture) {
            return;
        }
        let member = self.member(conjecture, Order::Empty);
        let mut orders = prover::analyse(&mut Rewriter::new(&mut self.bank, &self.library, &mut self.memo), &member)
            .unwrap_or_default();
        if conjecture == GOAL || orders.is_empty() {
            orders.insert(0, Order::Empty);
        }
        let cost = self.conjectures[conjecture].cost;
        for (rank, order) in orders.iter().enumerate() {
            self.add_plan(vec![(conjecture, order.clone())], cost + costs::order(rank, conjecture == GOAL));
        }
        if let Some(order @ Order::Structural(_)) = orders.first() {
            self.add_simultaneous_plans((conjecture, order.clone()), cost + costs::SIMULTANEOUS);
        }
    }

    /// With mutual recursion a conjecture often needs the one that it came from, on smaller values.
    fn add_simultaneous_plans(&mut self, member: (usize, Order), cost: u32) {
        let Conjecture { literals, helps, .. } = &self.conjectures[member.0];
        if !functions_in(&self.bank, literals).iter().any(|&function| self.bank.signature[function].is_mutual) {
            return;
        }
        for plan in helps.clone() {
            let others = &self.plans[plan].members;
            if others.len() < MAX_GROUP
                && others.iter().all(|other| other.0 != member.0 && matches!(other.1, Order::Structural(_)))
            {
                self.add_plan([std::slice::from_ref(&member), others].concat(), cost);
            }
        }
    }

    fn add_plan(&mut self, members: Vec<(usize, Order)>, cost: u32) {
        let own = &mut self.conjectures[members[0].0].plans;
        let plan = own.iter().copied().find(|&plan| self.plans[plan].members == members).unwrap_or_else(|| {
            own.push(self.plans.len());
            self.plans.push(Plan { members, cost, stuck_on: Vec::new(), failures: 0, queued: Default::default() });
            self.plans.len() - 1
        });
        self.plans[plan].cost = self.plans[plan].cost.min(cost);
        self.schedule(plan, 0, cost);
    }

    fn schedule(&mut self, plan: usize, level: usize, cost: u32) {
        let queued = &mut self.plans[plan].queued[level];
        if queued.is_none_or(|earlier| cost < earlier) {
            *queued = Some(cost);
            self.agenda.push(cost, Task::Attempt { plan, level });
        }
    }

    fn attempt(&mut self, store: &mut Store, plan: usize, level: usize, cost: u32) -> Progress {
        if self.plans[plan].queued[level].take_if(|queued| *queued == cost).is_none() || !self.is_live(plan) {
            return Progress::Continuing;
        }
        self.counters.attempts += 1;
        let members: Vec<Member> =
            self.plans[plan].members.iter().map(|(index, order)| self.member(*index, order.clone())).collect();
        self.bank.start_task(Effort::LEVELS[level].ticks);
        let mut rewriter = Rewriter::new(&mut self.bank, &self.library, &mut self.memo);
        let mut oracle = |bank: &mut Bank, facts: &[Expr]| self.oracle.refutes(store, bank, facts);
        let result = prover::attempt(&mut rewriter, &members, Effort::LEVELS[level], &mut oracle);
        match result {
            Ok(cases) => return self.accept(plan, members, cases),
            Err(snapshots) => self.postpone(plan, level, snapshots),
        }
        Progress::Continuing
    }

    /// Makes lemmas of a plan's conjectures, and wakes the plans that they may help.
    fn accept(&mut self, plan: usize, members: Vec<Member>, cases: Vec<Vec<ClosedCase>>) -> Progress {
        let group = self.lemmas.len()..self.lemmas.len() + members.len();
        self.lemmas.extend(members.into_iter().zip(cases).map(|(member, cases)| Lemma {
            member,
            cases,
            group: group.clone(),
        }));
        let conjectures: Vec<usize> = self.plans[plan].members.iter().map(|member| member.0).collect();
        if let Some(position) = conjectures.iter().position(|&conjecture| conjecture == GOAL) {
            return Progress::Proved(group.start + position);
        }
        let first_new = self.library.entry_count();
        for (lemma, conjecture) in group.zip(conjectures) {
            self.bank.start_task(costs::TASK_TICKS);
            let Member { variables, literals, .. } = &self.lemmas[lemma].member;
            let formula = self.bank.or(literals);
            self.library.learn(&mut self.bank, &mut self.memo, Premise::Lemma(lemma), variables, formula);
            self.conjectures[conjecture].is_settled = true;
            for helped in self.conjectures[conjecture].helps.clone() {
                self.schedule(helped, 0, self.plans[helped].cost);
            }
        }
        let entries = (first_new..self.library.entry_count()).map(|entry| &self.library[entry].triggers);
        let triggers: Vec<Expr> =
            entries.flat_map(|triggers| &triggers.patterns[..triggers.leading]).copied().collect();
        for waiting in 0..self.plans.len() {
            let Plan { stuck_on, members, cost, failures, .. } = &self.plans[waiting];
            self.bank.charge((stuck_on.len() * triggers.len()) as u64 / 4 + 1);
            let is_helped = |&call: &Expr| triggers.iter().any(|&trigger| self.bank.generalises(trigger, call));
            if !self.conjectures[members[0].0].is_settled && stuck_on.iter().any(is_helped) {
                self.schedule(waiting, 0, cost + costs::retry(*failures));
            }
        }
        Progress::Continuing
    }

    fn postpone(&mut self, plan: usize, level: usize, snapshots: Vec<Snapshot>) {
        let formulas: Vec<Expr> =
            snapshots.iter().flat_map(|snapshot| snapshot.facts.iter().map(|fact| fact.0)).collect();
        let conjectures =
            self.plans[plan].members.iter().flat_map(|member| self.conjectures[member.0].literals.iter().copied());
        let roots: Vec<Expr> = conjectures.chain(formulas).collect();
        self.bank.charge(roots.iter().map(|&root| u64::from(self.bank.size(root))).sum());
        let record = &mut self.plans[plan];
        record.stuck_on = self.bank.collect(&roots, |expr| self.bank.is_application(expr));
        record.failures += 1;
        let (cost, retry) = (record.cost, costs::retry(record.failures));
        if level + 1 < Effort::LEVELS.len() {
            let is_goal = self.plans[plan].members[0].0 == GOAL;
            self.schedule(plan, level + 1, cost + costs::effort(level + 1, is_goal) + retry);
        }
        for snapshot in snapshots {
            if self.snapshots.insert(snapshot.clone()) {
                self.agenda.push(cost + costs::snapshot(snapshot.depth, level), Task::Examine { plan, snapshot });
            }
        }
    }

    fn examine(&mut self, plan: usize, snapshot: &Snapshot, cost: u32) {
        if !self.is_live(plan) {
            self.snapshots.remove(snapshot);
            return;
        }
        let (candidates, patterns) =
            self.discovery.examine(&mut Rewriter::new(&mut self.bank, &self.library, &mut self.memo), snapshot);
        candidates
            .into_iter()
            .for_each(|candidate| self.propose(&candidate, Some(plan), costs::inherited(cost), false));
        for pattern in patterns {
            if self.patterns.insert(pattern.call) {
                self.agenda.push(
                    costs::inherited_by_pattern(cost) + costs::pattern(pattern.cost),
                    Task::Synthesise { plan, pattern, level: 0 },
                );
            }
        }
    }

    fn synthesise(&mut self, plan: usize, pattern: Pattern, level: usize, cost: u32) {
        if !self.is_live(plan) {
            self.patterns.remove(&pattern.call);
            return;
        }
        if Rewriter::new(&mut self.bank, &self.library, &mut self.memo).normalise(pattern.call) != pattern.call {
            return;
        }
        // The equation for a part, once proved, rewrites the whole.
        let parts = self.bank.collect(&[pattern.call], |expr| self.bank.is_application(expr));
        self.bank.charge((parts.len() * self.explained.len()) as u64 / 2);
        let is_covered =
            parts.iter().any(|&part| self.explained.iter().any(|&general| self.bank.generalises(general, part)));
        let is_ahead = self.synthesis_work * 2 > costs::SYNTHESIS_HEAD_START + self.bank.work();
        if (is_covered || is_ahead) && pattern.postponements < costs::MAX_POSTPONEMENTS {
            let pattern = Pattern { postponements: pattern.postponements + 1, ..pattern };
            return self.agenda.push(cost + costs::POSTPONEMENT, Task::Synthesise { plan, pattern, level });
        }
        let before = self.bank.work();
        let candidates = self.discovery.synthesise(&mut self.bank, pattern.call, level);
        self.synthesis_work += self.bank.work() - before;
        self.explained.extend(candidates.iter().any(|candidate| candidate.penalty == 0).then_some(pattern.call));
        if level + 1 < SYNTHESIS_LEVELS.len() && candidates.iter().all(|candidate| candidate.penalty > 0) {
            self.agenda.push(cost + costs::DEEPER_SYNTHESIS, Task::Synthesise { plan, pattern, level: level + 1 });
        }
        candidates.into_iter().for_each(|candidate| self.propose(&candidate, Some(plan), cost, true));
    }

    /// The size of the equations to enumerate, if that is behind its share of the work.
    fn due_exploration(&self) -> Option<usize> {
        let is_behind = costs::EXPLORATION_DELAY + self.exploration_work * costs::EXPLORATION_SHARE < self.bank.work();
        self.explored_size.filter(|_| is_behind || self.agenda.is_empty())
    }

    fn explore(&mut self, size: usize) {
        let before = self.bank.work();
        self.bank.start_task(costs::EXPLORATION_TICKS);
        let (candidates, has_backlog) =
            self.discovery.explore(&mut Rewriter::new(&mut self.bank, &self.library, &mut self.memo), size);
        self.counters.enumerated += candidates.len() as u64;
        candidates.into_iter().for_each(|candidate| self.propose(&candidate, None, costs::enumerated(size), true));
        self.explored_size = Some(size + usize::from(!has_backlog)).filter(|&size| size <= costs::MAX_EXPLORED_SIZE);
        self.exploration_work += self.bank.work() - before;
    }

    /// Enters a candidate in normal form, unless rewriting proves it.
    fn propose(&mut self, candidate: &Candidate, helps: Option<usize>, cost: u32, is_general: bool) {
        self.bank.start_task(costs::TASK_TICKS);
        let facts: Vec<(Expr, Role)> = candidate.facts.iter().map(|&fact| (fact, Role::Premise)).collect();
        let Some(facts) = prover::simplify(&mut Rewriter::new(&mut self.bank, &self.library, &mut self.memo), &facts)
        else {
            return;
        };
        let bank = &mut self.bank;
        let literals: Exprs = facts.iter().map(|fact| bank.not(fact.0)).collect();
        let size: u32 = literals.iter().map(|&literal| bank.size(literal)).sum();
        if bank.is_void() || size > MAX_CONJECTURE_SIZE || literals.is_empty() {
            return;
        }
        let (variables, literals) = canonical(bank, &literals);
        let is_made_up = |&function: &Function| {
            let info = &bank.signature[function];
            info.is_internal && info.body.is_none() && info.quantified.is_none()
        };
        let speaks_of_guesses = functions_in(bank, &literals).iter().any(is_made_up);
        // In normal form the variables have other values than in the tests that the candidate passed.
        let denials = bank.negate_all(&literals);
        if speaks_of_guesses || (!self.by_literals.contains_key(&literals) && self.discovery.refutes(bank, &denials)) {
            return;
        }
        let cost = cost + candidate.penalty + costs::conjecture(size, literals.len());
        let conjecture = match self.by_literals.get(&literals) {
            Some(&index) => {
                let is_dormant = !self.is_wanted(index);
                let known = &mut self.conjectures[index];
                if !known.is_settled && (cost < known.cost || is_dormant) {
                    known.cost = known.cost.min(cost);
                    self.agenda.push(cost, Task::Analyse(index));
                }
                known
            }
            None => self.add_conjecture(variables, literals, cost),
        };
        conjecture.is_general |= is_general;
        conjecture.helps.extend(helps.filter(|plan| !conjecture.helps.contains(plan)));
    }
}

/// The variables and literals of a clause, with the variables numbered from its conclusion back.
fn canonical(bank: &mut Bank, literals: &[Expr]) -> (Exprs, Exprs) {
    let (mut literals, mut variables) = (conclusion_last(bank, literals), Exprs::new());
    // Renaming can reorder the sides of an equation, so it takes two rounds to settle.
    for _ in 0..2 {
        let conclusion_first: Exprs = literals.iter().rev().copied().collect();
        (literals, variables) = bank.renumber(&literals, &bank.variables(&conclusion_first));
    }
    (variables, literals)
}
