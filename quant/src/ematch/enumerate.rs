//! Enumerative instantiation: tuples of relevant terms in order of promise, for when triggers fail.
//!
//! The order is fair: all tuples over the first `n` terms of each variable come before any other.

use std::cmp::Reverse;

use tertium_terms::{Map, Op, Set, Sort, Term, Terms};

use super::body::{Scene, Standing};
use super::boundary::boundary_terms;
use super::index::{Entry, Index};
use super::rule::{Instance, Rule};

/// How many tuples may be rejected for each instance that is wanted or was made before.
const TRIES_PER_INSTANCE: u64 = 16;
/// One call makes at most two to this power instances.
const MAX_DOUBLINGS: u32 = 10;
/// What an enumerated instance adds to the generation of its terms.
const ENUMERATION_PENALTY: u32 = 2;
/// A term that is not where the variable occurs ranks as if it were this many generations younger.
const STRANGER_PENALTY: u32 = 2;
/// The cost of ranking one term.
const TICKS_PER_TERM: u64 = 4;

/// The relevant classes by sort and by where they are arguments.
pub struct Universe {
    /// For each class, its member of the lowest generation.
    leaders: Map<Entry, Entry>,
    by_sort: Map<Sort, Vec<Entry>>,
    by_position: Map<(Op, usize), Vec<Entry>>,
}

impl Universe {
    pub fn new(scene: &mut Scene<'_>) -> Self {
        let (store, index) = (&*scene.store, scene.index);
        let mut universe = Self { leaders: Map::default(), by_sort: Map::default(), by_position: Map::default() };
        let mut uses = Set::default();
        for entry in index.entries() {
            let (term, class) = (index.term(entry), index.class(entry));
            for (position, &arg) in index.args(entry).iter().enumerate() {
                if uses.insert((store.op(term), position, index.class(arg))) {
                    universe.by_position.entry((store.op(term), position)).or_default().push(index.class(arg));
                }
            }
            if store.sort(term) != Sort::BOOL {
                let leader = universe.leaders.entry(class).or_insert(entry);
                *leader =
                    std::cmp::min_by_key(*leader, entry, |&member| (index.generation(member), index.term(member)));
                universe.by_sort.entry(store.sort(term)).or_default().extend((class == entry).then_some(class));
            }
        }
        universe.by_sort.insert(Sort::BOOL, vec![Index::FALSE, Index::TRUE]);
        scene.budget.charge(3 * TICKS_PER_TERM * index.entries().len() as u64);
        universe
    }

    /// The terms to try for a variable, with their generations, the most promising first.
    fn domain(&self, scene: &mut Scene<'_>, body: Term, var: Term) -> Vec<(Term, u32)> {
        let (index, sort) = (scene.index, scene.store.sort(var));
        let mut nearby = Set::default();
        for call in scene.store.subterms_where([body], |term| scene.store.has_var(term)) {
            scene.budget.charge(1 + scene.store.args(call).len() as u64 / 8);
            for (position, _) in scene.store.args(call).iter().enumerate().filter(|&(_, &arg)| arg == var) {
                nearby.extend(self.by_position.get(&(scene.store.op(call), position)).into_iter().flatten().copied());
            }
        }
        let rank = |class: &Entry| {
            let leader = self.leaders.get(class).copied().unwrap_or(*class);
            let generation = index.generation(leader);
            (
                generation + if nearby.contains(class) { 0 } else { STRANGER_PENALTY },
                Reverse(index.term(leader)),
                generation,
            )
        };
        let mut ranked: Vec<_> = self.by_sort.get(&sort).into_iter().flatten().map(rank).collect();
        for term in boundary_terms(scene.store, body, var) {
            ranked.push((1, Reverse(scene.rewriter.rewrite(scene.store, term)), 0));
        }
        ranked.sort_unstable();
        scene.budget.charge(TICKS_PER_TERM * (ranked.len() + nearby.len() + 50) as u64);
        ranked.into_iter().map(|(_, Reverse(term), generation)| (term, generation)).collect()
    }

    /// Makes instances that do not hold yet, at most as many as before and two to the power `lead`.
    /// `inhabitants` has a term for sorts that lack one. Returns whether another call may find more.
    pub fn enumerate(
        &self,
        scene: &mut Scene<'_>,
        rule: &mut Rule,
        lead: u32,
        inhabitants: &mut Map<Sort, Term>,
        instances: &mut Vec<Instance>,
    ) -> bool {
        let body = scene.store.or(&rule.template.clause.literals);
        let mut domains = Vec::new();
        for &var in &rule.template.clause.vars {
            if scene.budget.is_stopped() {
                return true;
            }
            let (mut domain, sort) = (self.domain(scene, body, var), scene.store.sort(var));
            if domain.is_empty() {
                domain.push((*inhabitants.entry(sort).or_insert_with(|| scene.store.fresh_constant("any", sort)), 0));
            }
            domains.push(domain);
        }
        let mut tuples = Tuples::new(domains.iter().map(Vec::len).collect());
        let (before, allowed) = (rule.enumerated, 1 << lead.min(MAX_DOUBLINGS));
        let goal = before + (before + 1).min(allowed);
        for _ in 0..TRIES_PER_INSTANCE * u64::from(before + allowed) {
            let chosen = tuples.positions.iter().zip(&domains).map(|(&position, domain)| domain[position]);
            let bindings: Terms = chosen.clone().map(|(term, _)| term).collect();
            if rule.template.standing(scene, &bindings) != Standing::Entailed {
                let generation = chosen.fold(rule.generation, |highest, (_, generation)| highest.max(generation));
                let formula = rule.template.instantiate(scene, &bindings);
                instances.push(Instance { formula, generation: generation + 1 + ENUMERATION_PENALTY });
                rule.enumerated += 1;
            }
            if !tuples.advance() {
                return false;
            }
            if rule.enumerated == goal {
                break;
            }
        }
        lead < MAX_DOUBLINGS || rule.enumerated > before
    }
}

/// All tuples of positions below given sizes, by their largest position.
struct Tuples {
    sizes: Vec<usize>,
    positions: Vec<usize>,
    /// The largest position of the present tuple, and the first place that has it.
    stage: usize,
    pivot: usize,
}

impl Tuples {
    fn new(sizes: Vec<usize>) -> Self {
        Self { positions: vec![0; sizes.len()], stage: 0, pivot: sizes.len() - 1, sizes }
    }

    /// Moves to the next tuple, if there is one.
    fn advance(&mut self) -> bool {
        for place in (0..self.sizes.len()).filter(|&place| place != self.pivot) {
            let limit = self.sizes[place].min(self.stage + usize::from(place > self.pivot));
            if self.positions[place] + 1 < limit {
                self.positions[place] += 1;
                return true;
            }
            self.positions[place] = 0;
        }
        self.positions[self.pivot] = 0;
        let reaching = |stage: usize, from: usize| (from..self.sizes.len()).find(|&place| self.sizes[place] > stage);
        let same_stage = reaching(self.stage, self.pivot + 1).map(|pivot| (self.stage, pivot));
        let Some((stage, pivot)) = same_stage.or_else(|| Some((self.stage + 1, reaching(self.stage + 1, 0)?))) else {
            return false;
        };
        (self.stage, self.pivot, self.positions[pivot]) = (stage, pivot, stage);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_come_once_each_by_their_largest_position() {
        let mut tuples = Tuples::new(vec![3, 1, 4]);
        let mut all = vec![tuples.positions.clone()];
        while tuples.advance() {
            all.push(tuples.positions.clone());
        }
        assert!(all.is_sorted_by_key(|tuple| tuple.iter().max().copied()));
        assert_eq!(all.len(), 12);
        assert_eq!(all.into_iter().collect::<Set<_>>().len(), 12);
    }
}
