//! A quantified clause with its triggers, and the matches that wait to become instances.
//!
//! The cost of a match is the generation that its new terms would get. It becomes an instance when
//! the search's bound has reached that cost plus the fatigue of its trigger, which grows with the
//! logarithm of the instances that the trigger has made. So neither a matching loop nor a prolific
//! trigger can starve the others, and every match is reached in the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use smallvec::SmallVec;
use tertium_terms::{Set, Store, Term, Terms, hash_of};
use tertium_theories::Node;

use super::Strategy;
use super::body::{Body, Scene, Standing};
use super::index::{Index, Round};
use super::matcher::{self, Match, Scope};
use super::normal::Clause;
use super::program::Program;
use super::shape::Shapes;
use super::triggers::{Frequencies, Trigger, triggers};

/// The ticks that one run of a trigger may take at the lowest bound; each higher bound doubles them.
const BASE_MATCHING_TICKS: u64 = 4_000;
/// The matches that one run of a trigger may queue at the lowest bound, doubled likewise.
const BASE_MATCHES: u64 = 16;
/// Both stop growing after this many doublings, which keeps a round short.
const MAX_DOUBLINGS: u32 = 9;
/// A single pattern may also take this many ticks, and queue one match, for each relevant term. It
/// needs more only where large classes multiply the ways to match its nested parts.
const SINGLE_TICKS_PER_TERM: u64 = 30;
/// The cost of hashing one binding by its class.
const TICKS_PER_BINDING: u64 = 3;

/// A match in the queue of a trigger. The cheapest, and then the oldest, is the least.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cost: u32,
    arrival: u32,
    generation: u32,
    bindings: Terms,
    witnesses: SmallVec<[Node; 4]>,
}

/// A trigger with the state of its matching.
struct Source {
    /// One program for each pattern, which starts from what is new for that pattern.
    programs: Vec<Program>,
    penalty: u32,
    matched_in: Round,
    /// The cost at which matching everything again may find what was left out.
    left_out: Option<u32>,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// Matches whose instances held when their turn came.
    parked: Vec<Candidate>,
    /// The hashes of the bindings that are queued, parked or instantiated.
    seen: Set<u64>,
    instance_count: u32,
}

/// A ground consequence of a clause.
pub struct Instance {
    pub formula: Term,
    pub generation: u32,
}

/// A clause with the record of its instances.
pub struct Template {
    pub clause: Clause,
    body: Body,
    /// The bindings of the instances so far, one after the other.
    made: Vec<Term>,
    /// Their hashes by the classes of the round `hashed_in`.
    made_classes: Set<u64>,
    hashed_in: Round,
}

impl Template {
    fn class_hash(scene: &mut Scene<'_>, bindings: &[Term]) -> u64 {
        scene.budget.charge(TICKS_PER_BINDING * bindings.len() as u64);
        let class = |&term: &Term| scene.find(term).map_or(term, |entry| scene.index.term(scene.index.class(entry)));
        bindings.iter().map(class).fold(0, |hash, class| hash_of(&(hash, class)))
    }

    /// What the e-graph knows of an instance. One that equals an earlier instance is entailed.
    pub fn standing(&mut self, scene: &mut Scene<'_>, bindings: &[Term]) -> Standing {
        if self.hashed_in != scene.index.round() {
            self.hashed_in = scene.index.round();
            self.made_classes.clear();
            self.made_classes.extend(self.made.chunks(bindings.len()).map(|made| Self::class_hash(scene, made)));
        }
        let is_repeated = self.made_classes.contains(&Self::class_hash(scene, bindings));
        if is_repeated { Standing::Entailed } else { self.body.standing(scene, bindings) }
    }

    /// Builds and records an instance. Variables that stand for themselves stay quantified.
    pub fn instantiate(&mut self, scene: &mut Scene<'_>, bindings: &[Term]) -> Term {
        self.made.extend(bindings);
        self.made_classes.insert(Self::class_hash(scene, bindings));
        let instance = self.body.build(scene, &self.clause.vars, bindings);
        let unbound: Terms = bindings.iter().copied().filter(|&term| scene.store.is_var(term)).collect();
        scene.store.forall(&unbound, instance)
    }
}

/// A quantified clause under instantiation.
pub struct Rule {
    pub template: Template,
    /// The generation of the quantifier that it comes from.
    pub generation: u32,
    /// Whether some trigger binds all its variables.
    pub has_total_trigger: bool,
    /// The number of instances that enumeration has made.
    pub enumerated: u32,
    sources: Vec<Source>,
}

/// What one round asks of the rules.
pub struct Demand<'a> {
    pub strategy: &'a Strategy,
    /// The bound on cost plus fatigue.
    pub bound: u32,
    /// The most instances to make.
    pub room: usize,
}

impl Rule {
    pub fn new(
        store: &mut Store,
        index: &mut Index,
        clause: Clause,
        frequencies: &Frequencies,
        generation: u32,
    ) -> Self {
        let formula = store.or(&clause.literals);
        let shapes = Shapes::new(store, &clause.vars, clause.hints.iter().copied().chain([formula]));
        let triggers = triggers(store, &clause, &shapes, frequencies);
        let is_total = |trigger: &Trigger| {
            let bound = trigger.patterns.iter().fold(0, |all, &pattern| all | shapes.of(pattern).bound);
            bound.count_ones() as usize == clause.vars.len()
        };
        let has_total_trigger = triggers.iter().any(is_total);
        let source = |Trigger { patterns, penalty }| Source {
            programs: (0..patterns.len())
                .map(|first| Program::new(store, index, &clause, &shapes, &patterns, first))
                .collect(),
            penalty,
            matched_in: 0,
            left_out: None,
            queue: BinaryHeap::new(),
            parked: Vec::new(),
            seen: Set::default(),
            instance_count: 0,
        };
        let sources = triggers.into_iter().map(source).collect();
        let body = Body::new(store, index, &clause.vars, formula);
        let template = Template { clause, body, made: Vec::new(), made_classes: Set::default(), hashed_in: 0 };
        Self { template, generation, has_total_trigger, enumerated: 0, sources }
    }

    /// Matches what is new, and makes the instances that the bound allows.
    pub fn instantiate(&mut self, scene: &mut Scene<'_>, demand: &Demand<'_>, instances: &mut Vec<Instance>) {
        for source in &mut self.sources {
            source.find_matches(scene, &mut self.template, self.generation, demand);
            while instances.len() < demand.room
                && source
                    .queue
                    .peek()
                    .is_some_and(|Reverse(first)| first.cost + source.fatigue(demand.strategy) <= demand.bound)
                && let Some(Reverse(candidate)) = source.queue.pop()
            {
                source.consider(scene, &mut self.template, candidate, instances);
            }
        }
    }

    /// Makes the parked instances that no longer hold.
    pub fn revisit(&mut self, scene: &mut Scene<'_>, instances: &mut Vec<Instance>) {
        for source in &mut self.sources {
            for candidate in std::mem::take(&mut source.parked) {
                source.consider(scene, &mut self.template, candidate, instances);
            }
        }
    }

    /// The lowest bound at which a trigger may have more to give.
    pub fn next_bound(&self, strategy: &Strategy) -> Option<u32> {
        let next = |source: &Source| {
            let queued = source.queue.peek().map(|Reverse(first)| first.cost);
            Some(queued.into_iter().chain(source.left_out).min()? + source.fatigue(strategy))
        };
        self.sources.iter().filter_map(next).min()
    }
}

impl Source {
    fn fatigue(&self, strategy: &Strategy) -> u32 {
        (self.instance_count / strategy.stamina + 1).ilog2()
    }

    fn find_matches(&mut self, scene: &mut Scene<'_>, template: &mut Template, base: u32, demand: &Demand<'_>) {
        let affordable = demand.bound.saturating_sub(self.fatigue(demand.strategy));
        let (surcharge, is_join) = (1 + self.penalty, self.programs.len() > 1);
        if self.left_out.is_some_and(|cost| cost <= affordable) {
            (self.matched_in, self.left_out) = (0, None);
        }
        if self.matched_in == scene.index.round() {
            return;
        }
        if is_join && base + surcharge > affordable {
            self.left_out = Some(self.left_out.unwrap_or(u32::MAX).min(base + surcharge));
            return;
        }
        let doublings = demand.bound.saturating_sub(surcharge).min(MAX_DOUBLINGS);
        let terms = if is_join { 0 } else { scene.index.entries().len() as u64 };
        let scope = Scope {
            after: std::mem::replace(&mut self.matched_in, scene.index.round()),
            max_generation: if is_join { affordable - surcharge } else { u32::MAX },
            last_tick: scene.budget.spent() + (BASE_MATCHING_TICKS << doublings) + SINGLE_TICKS_PER_TERM * terms,
        };
        let (vars, mut room) = (Terms::from_slice(&template.clause.vars), (BASE_MATCHES << doublings) + terms);
        let (seen, queue) = (&mut self.seen, &mut self.queue);
        let mut enqueue = |scene: &mut Scene<'_>, Match { bindings, generation, witnesses }: Match<'_>| {
            if seen.insert(hash_of(&bindings)) {
                let generation = generation.max(base);
                let mut cost = generation + surcharge;
                if cost > affordable {
                    cost = match template.standing(scene, bindings) {
                        Standing::Conflicting => 0,
                        Standing::Propagating => generation.min(affordable),
                        Standing::Entailed | Standing::Generating => cost,
                    };
                }
                let (bindings, witnesses) = (bindings.into(), witnesses.into());
                queue.push(Reverse(Candidate { cost, arrival: seen.len() as u32, generation, bindings, witnesses }));
                room = room.saturating_sub(1);
            }
            if room == 0 || scene.budget.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        // Everything is new to the first run, so one order of the patterns finds every match.
        for program in self.programs.iter().take(if scope.after == 0 { 1 } else { usize::MAX }) {
            let omitted = matcher::run(scene, program, &vars, scope, &mut enqueue);
            let is_hopeless = doublings == MAX_DOUBLINGS && scope.after == 0 && scene.budget.spent() > scope.last_tick;
            let retry = (omitted.is_cut_short && !is_hopeless).then_some(affordable + 1);
            let too_high = omitted.generation.map(|generation| generation + surcharge);
            self.left_out = [self.left_out, retry, too_high].into_iter().flatten().min();
        }
    }

    /// Instantiates a match, unless its terms are no longer relevant or its instance holds.
    fn consider(
        &mut self,
        scene: &mut Scene<'_>,
        template: &mut Template,
        candidate: Candidate,
        instances: &mut Vec<Instance>,
    ) {
        if scene.budget.is_stopped() {
            return;
        }
        if candidate.witnesses.iter().any(|&node| scene.index.entry(node).is_none()) {
            self.seen.remove(&hash_of(&&candidate.bindings[..]));
            return;
        }
        let standing = template.standing(scene, &candidate.bindings);
        if standing == Standing::Entailed {
            return self.parked.push(candidate);
        }
        let is_generating = standing == Standing::Generating;
        // A single pattern that brings no terms has only as many instances as there are terms.
        self.instance_count +=
            u32::from(is_generating || (self.programs.len() > 1 && standing != Standing::Conflicting));
        let generation = candidate.generation + if is_generating { 1 + self.penalty } else { 0 };
        instances.push(Instance { formula: template.instantiate(scene, &candidate.bindings), generation });
    }
}
