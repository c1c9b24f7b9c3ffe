//! The relevant part of the e-graph at one moment, laid out for matching.
//!
//! It is rebuilt for each round in linear time. Of congruent applications only the one of the lowest
//! generation is listed. Each entry knows the last round in which anything changed near it, so a
//! trigger looks only at what is new since it was last matched, whatever backtracking came between.

use hashbrown::HashTable;
use smallvec::SmallVec;
use tertium_terms::{Map, Op, Sort, Store, Term, define_id, hash_of};
use tertium_theories::{Context, EGraph, Node};

use super::shape::{HeadKind, head_kind};

define_id! {
    /// A relevant term. Valid for one round.
    pub struct Entry;
}

define_id! {
    /// An operator together with the sorts at which it is used.
    pub struct Head;
}

/// Changes are tracked this many levels down from an entry.
pub const TRACKED_DEPTH: usize = 5;
/// The cost of indexing one term.
pub const TICKS_PER_ENTRY: u64 = 22;

/// The number of a round of matching, from 1.
pub type Round = u32;

/// What is remembered of a node from round to round.
#[derive(Clone, Copy)]
struct History {
    head: Option<Head>,
    generation: u32,
    /// Its entry in the round `seen`.
    entry: Entry,
    seen: Round,
    listed: Round,
    class_digest: u64,
    /// The last round in which it became listed or, for a formula, changed its value.
    changed: Round,
    class_changed: Round,
}

struct EntryInfo {
    node: Node,
    term: Term,
    head: Option<Head>,
    generation: u32,
    class: Entry,
    args: std::ops::Range<u32>,
    /// The last change within one level, two levels, and so on.
    changed: [Round; TRACKED_DEPTH],
}

/// Lists of entries by a dense key, in one allocation.
#[derive(Default)]
struct Buckets {
    starts: Vec<u32>,
    items: Vec<Entry>,
}

impl Buckets {
    /// Files the entries under their keys, keeping their order.
    fn fill(&mut self, key_count: usize, pairs: impl DoubleEndedIterator<Item = (usize, Entry)> + Clone) {
        self.starts.clear();
        self.starts.resize(key_count + 1, 0);
        pairs.clone().for_each(|(key, _)| self.starts[key] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.items.resize(total as usize, Index::FALSE);
        for (key, entry) in pairs.rev() {
            self.starts[key] -= 1;
            self.items[self.starts[key] as usize] = entry;
        }
    }

    fn get(&self, key: usize) -> &[Entry] {
        self.starts.get(key + 1).map_or(&[], |&end| &self.items[self.starts[key] as usize..end as usize])
    }
}

/// The relevant terms by head and by class.
#[derive(Default)]
pub struct Index {
    round: Round,
    heads: Map<(Op, Sort, Sort, usize), Head>,
    /// The generations of terms that instances introduced.
    generations: Map<Term, u32>,
    histories: Vec<Option<History>>,
    /// For a root of the e-graph, the last round in which its class was met, and the class.
    classes: Vec<(Round, Entry)>,
    entries: Vec<EntryInfo>,
    args: Vec<Entry>,
    signatures: HashTable<Entry>,
    by_head: Buckets,
    /// The listed members and parents of each class, sorted by head.
    members: Buckets,
    parents: Buckets,
    quantifiers: Vec<Entry>,
}

impl Index {
    /// The entry, and the class, of `false`.
    pub const FALSE: Entry = Entry(0);
    /// The entry, and the class, of `true`.
    pub const TRUE: Entry = Entry(1);

    /// The class of a truth value.
    pub fn of_bool(value: bool) -> Entry {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// The head of a term with arguments.
    pub fn head_of(&mut self, store: &Store, term: Term) -> Head {
        let next = Head::from_index(self.heads.len());
        let args = store.args(term);
        *self.heads.entry((store.op(term), store.sort(args[0]), store.sort(term), args.len())).or_insert(next)
    }

    /// Gives a generation to the subterms of a lemma that have none. Returns how many it visited.
    pub fn introduce(&mut self, store: &Store, egraph: &EGraph, lemma: Term, generation: u32) -> u64 {
        let mut pending: SmallVec<[Term; 32]> = SmallVec::from_slice(&[lemma]);
        let mut visited = 0;
        while let Some(term) = pending.pop() {
            visited += 1;
            let node = egraph.node(term);
            let history = node.and_then(|node| self.histories.get_mut(node.index())?.as_mut());
            let known =
                history.as_ref().map(|history| history.generation).or_else(|| self.generations.get(&term).copied());
            if known.map_or(node.is_some() && store.args(term).is_empty(), |known| known <= generation) {
                continue;
            }
            if let Some(history) = history {
                history.generation = generation;
            }
            self.generations.insert(term, generation);
            if !store.op(term).is_quantifier() {
                pending.extend_from_slice(store.args(term));
            }
        }
        visited
    }

    /// Starts a new round on the present state of the e-graph.
    pub fn rebuild(&mut self, context: &Context<'_>) {
        let egraph = context.egraph();
        self.round += 1;
        self.histories.resize(egraph.node_count(), None);
        self.classes.resize(egraph.node_count(), (0, Self::FALSE));
        self.entries.clear();
        self.args.clear();
        self.quantifiers.clear();
        for &node in [Node::FALSE, Node::TRUE].iter().chain(egraph.relevant()) {
            self.enter(context, node);
        }
        let mut next = 0;
        while let Some(info) = self.entries.get(next) {
            let start = self.args.len() as u32;
            if info.head.is_some() {
                for &arg in egraph.args(info.node) {
                    let arg = self.enter(context, arg);
                    self.args.push(arg);
                }
            }
            self.entries[next].args = start..self.args.len() as u32;
            next += 1;
        }
        let listed = self.list();
        self.date_changes(&listed);
    }

    fn enter(&mut self, context: &Context<'_>, node: Node) -> Entry {
        let (store, egraph) = (&*context.store, context.egraph());
        let (term, entry, round) = (egraph.term(node), Entry::from_index(self.entries.len()), self.round);
        let mut history = self.histories[node.index()].unwrap_or_else(|| self.first_history(store, egraph, node));
        if history.seen == round {
            return history.entry;
        }
        if history.seen + 1 != round {
            history.class_changed = round;
        }
        (history.entry, history.seen) = (entry, round);
        self.histories[node.index()] = Some(history);
        // Congruence closure leaves out many formulas, so their class is taken from the assignment.
        let truth = egraph.literal(node).and_then(|literal| context.value(literal));
        let root = truth.map_or(egraph.root(node), |truth| if truth { Node::TRUE } else { Node::FALSE });
        let class = &mut self.classes[root.index()];
        if class.0 != round {
            *class = (round, entry);
        }
        let (head, generation, class) = (history.head, history.generation, class.1);
        self.entries.push(EntryInfo { node, term, head, generation, class, args: 0..0, changed: [0; TRACKED_DEPTH] });
        if store.op(term).is_quantifier() {
            self.quantifiers.push(entry);
        }
        entry
    }

    fn first_history(&mut self, store: &Store, egraph: &EGraph, node: Node) -> History {
        let term = egraph.term(node);
        let is_equation = store.op(term) == Op::Eq && {
            let sort = store.sort(store.arg(term, 0));
            sort != Sort::BOOL && !sort.is_numeric()
        };
        let is_matched = is_equation || head_kind(store, term) != HeadKind::Unmatched;
        let head = (is_matched && egraph.args(node).len() == store.args(term).len()).then(|| self.head_of(store, term));
        // A term that a theory made is as old as its youngest argument.
        let inherited = store.args(term).iter().filter_map(|arg| self.generations.get(arg)).max();
        let generation = self.generations.get(&term).or(inherited).copied().unwrap_or(0);
        self.generations.insert(term, generation);
        History {
            head,
            generation,
            entry: Self::FALSE,
            seen: 0,
            listed: 0,
            class_digest: 0,
            changed: 0,
            class_changed: 0,
        }
    }

    /// Picks one application of each signature, and files those. Returns them.
    fn list(&mut self) -> Vec<Entry> {
        let mut signatures = std::mem::take(&mut self.signatures);
        signatures.clear();
        let hash = |&entry: &Entry| signature_hash(self.entries[entry.index()].head, self.arg_classes(entry));
        signatures.reserve(self.entries.len(), hash);
        let mut is_listed = vec![false; self.entries.len()];
        for entry in self.entries().filter(|&entry| self.head(entry).is_some()) {
            let is_twin = |&other: &Entry| {
                self.head(other) == self.head(entry) && self.arg_classes(other).eq(self.arg_classes(entry))
            };
            let first = signatures.entry(hash(&entry), is_twin, hash).or_insert(entry).into_mut();
            is_listed[first.index()] = false;
            *first = std::cmp::min_by_key(*first, entry, |&twin| (self.generation(twin), self.term(twin)));
            is_listed[first.index()] = true;
        }
        self.signatures = signatures;
        let mut listed: Vec<Entry> = self.entries().filter(|entry| is_listed[entry.index()]).collect();
        let (entries, args) = (&self.entries, &self.args);
        let head = |entry: Entry| entries[entry.index()].head.map_or(0, Head::index);
        self.by_head.fill(self.heads.len(), listed.iter().map(|&entry| (head(entry), entry)));
        listed.clone_from(&self.by_head.items);
        let class = |entry: Entry| entries[entry.index()].class.index();
        self.members.fill(entries.len(), listed.iter().map(|&entry| (class(entry), entry)));
        let uses = listed.iter().flat_map(|&entry| {
            let range = &entries[entry.index()].args;
            args[range.start as usize..range.end as usize].iter().map(move |&arg| (class(arg), entry))
        });
        self.parents.fill(entries.len(), uses);
        listed
    }

    /// Finds what differs from the last round, and tells the applications above it.
    fn date_changes(&mut self, listed: &[Entry]) {
        let round = self.round;
        let mut digests = vec![0u64; self.entries.len()];
        for info in &self.entries {
            let digest = &mut digests[info.class.index()];
            *digest = digest.wrapping_add(hash_of(&info.node).rotate_left(info.node.index() as u32));
        }
        // The classes of the truth values change in every round, and nothing is matched inside them.
        (digests[Self::FALSE.index()], digests[Self::TRUE.index()]) = (1, 2);
        let mut below = vec![0; self.entries.len()];
        for info in &self.entries {
            let Some(history) = &mut self.histories[info.node.index()] else { continue };
            if std::mem::replace(&mut history.class_digest, digests[info.class.index()]) != history.class_digest {
                history.class_changed = round;
                history.changed = if info.class <= Self::TRUE { round } else { history.changed };
            }
            if info.class > Self::TRUE {
                below[info.class.index()] = below[info.class.index()].max(history.class_changed);
            }
        }
        for &entry in listed {
            let node = self.node(entry);
            let has_changed_formula = self.args(entry).iter().any(|&arg| {
                self.class(arg) <= Self::TRUE
                    && self.histories[self.node(arg).index()].is_some_and(|arg| arg.changed == round)
            });
            let Some(history) = &mut self.histories[node.index()] else { continue };
            if std::mem::replace(&mut history.listed, round) + 1 != round || round == 1 || has_changed_formula {
                history.changed = round;
            }
            self.entries[entry.index()].changed = [history.changed; TRACKED_DEPTH];
        }
        for depth in 0..TRACKED_DEPTH {
            for &entry in listed {
                let newest = self.arg_classes(entry).map(|class| below[class.index()]).max().unwrap_or(0);
                let changed = &mut self.entries[entry.index()].changed[depth];
                *changed = newest.max(*changed);
            }
            for info in listed.iter().map(|entry| &self.entries[entry.index()]).filter(|info| info.class > Self::TRUE) {
                below[info.class.index()] = below[info.class.index()].max(info.changed[depth]);
            }
        }
    }

    /// The present round.
    pub fn round(&self) -> Round {
        self.round
    }

    /// All relevant terms.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry> + use<> {
        (0..self.entries.len()).map(Entry::from_index)
    }

    /// The relevant quantified formulas.
    pub fn quantifiers(&self) -> &[Entry] {
        &self.quantifiers
    }

    /// The entry of a node, if it is relevant.
    pub fn entry(&self, node: Node) -> Option<Entry> {
        let history = self.histories.get(node.index())?.as_ref()?;
        (history.seen == self.round).then_some(history.entry)
    }

    /// The entry of a term, if it is relevant.
    pub fn find(&self, egraph: &EGraph, term: Term) -> Option<Entry> {
        self.entry(egraph.node(term)?)
    }

    /// The listed application of `head` to arguments in the given classes.
    pub fn lookup(&self, head: Head, classes: &[Entry]) -> Option<Entry> {
        let hash = signature_hash(Some(head), classes.iter().copied());
        let is_same =
            |&entry: &Entry| self.head(entry) == Some(head) && self.arg_classes(entry).eq(classes.iter().copied());
        self.signatures.find(hash, is_same).copied()
    }

    /// The listed applications of a head.
    pub fn with_head(&self, head: Head) -> &[Entry] {
        self.by_head.get(head.index())
    }

    /// The listed applications of a head in a class.
    pub fn members(&self, class: Entry, head: Head) -> &[Entry] {
        self.restrict(self.members.get(class.index()), head)
    }

    /// The listed applications of a head with an argument in a class.
    pub fn parents(&self, class: Entry, head: Head) -> &[Entry] {
        self.restrict(self.parents.get(class.index()), head)
    }

    fn restrict<'a>(&self, sorted: &'a [Entry], head: Head) -> &'a [Entry] {
        let rest = &sorted[sorted.partition_point(|&entry| self.head(entry) < Some(head))..];
        &rest[..rest.partition_point(|&entry| self.head(entry) == Some(head))]
    }

    /// Whether a pattern of the given depth may match a listed entry in a way that it did not in `round`.
    pub fn changed_after(&self, entry: Entry, depth: usize, round: Round) -> bool {
        self.entries[entry.index()].changed.get(depth - 1).is_none_or(|&changed| changed > round)
    }

    /// The first entry of the class of an entry.
    pub fn class(&self, entry: Entry) -> Entry {
        self.entries[entry.index()].class
    }

    /// The truth value of a formula.
    pub fn truth(&self, entry: Entry) -> Option<bool> {
        let class = self.class(entry);
        (class <= Self::TRUE).then_some(class == Self::TRUE)
    }

    /// The arguments of an entry whose head is matched.
    pub fn args(&self, entry: Entry) -> &[Entry] {
        let range = &self.entries[entry.index()].args;
        &self.args[range.start as usize..range.end as usize]
    }

    fn arg_classes(&self, entry: Entry) -> impl Iterator<Item = Entry> {
        self.args(entry).iter().map(|&arg| self.class(arg))
    }

    fn head(&self, entry: Entry) -> Option<Head> {
        self.entries[entry.index()].head
    }

    pub fn node(&self, entry: Entry) -> Node {
        self.entries[entry.index()].node
    }

    pub fn term(&self, entry: Entry) -> Term {
        self.entries[entry.index()].term
    }

    /// How many instances, with their penalties, lie between the input and the entry.
    pub fn generation(&self, entry: Entry) -> u32 {
        self.entries[entry.index()].generation
    }
}

fn signature_hash(head: Option<Head>, classes: impl Iterator<Item = Entry>) -> u64 {
    classes.fold(hash_of(&head), |hash, class| hash_of(&(hash, class)))
}
