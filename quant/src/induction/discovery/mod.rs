//! Where conjectures come from. Each is tested before it is handed on, and none is trusted.

mod canonical;
mod evaluate;
mod explore;
mod generalise;
mod meanings;
mod synthesis;
mod tester;
mod vocabulary;

use tertium_terms::{Map, Sort, TICKS_PER_MILLISECOND};

use self::explore::Explorer;
pub use self::synthesis::Pattern;
use self::synthesis::Reach;
use self::tester::{Tester, Verdict};
use self::vocabulary::{Operator, Vocabulary};
use super::expr::{Bank, Expr, Exprs, Function};
use super::prover::{Rewriter, Role, Snapshot};
use super::translate::{functions_in, reachable_functions};

/// The searches for the other side of a pattern, with their ticks.
pub const SYNTHESIS_LEVELS: [(Reach, u64); 2] = [
    (Reach { stored: 2, total: 3, conditions: false }, 6 * TICKS_PER_MILLISECOND),
    (Reach { stored: 3, total: 5, conditions: true }, 20 * TICKS_PER_MILLISECOND),
];
/// The vocabularies are dropped when they hold this many terms, which take about 150 bytes each.
const MAX_STORED_TERMS: usize = 400_000;

/// The most functions outside the goal whose meanings are sought.
const MAX_OTHER_MEANINGS: usize = 8;

/// The conjecture that some facts cannot all hold.
pub struct Candidate {
    pub facts: Exprs,
    /// How much less promising it is than the best of its kind.
    pub penalty: u32,
}

/// The sources of conjectures for one problem.
pub struct Discovery {
    tester: Tester,
    explorer: Explorer,
    /// The functions that guessed terms are made of.
    functions: Vec<Function>,
    /// The definitions of those functions, and the meanings of the others.
    arithmetic: Vec<Expr>,
    /// By the sorts of their variables, and the functions beyond the usual ones that they need.
    vocabularies: Map<(Vec<Sort>, Vec<Function>), Vocabulary>,
}

impl Discovery {
    pub fn new(bank: &mut Bank, goal: Expr, axioms: &[Expr], seed: u64) -> Self {
        let mut functions = reachable_functions(bank, &[goal]);
        functions.retain(|&function| bank.signature[function].body.is_some() && !bank.signature[function].is_size);
        let mut tester = Tester::new(bank, &functions, seed);
        tester.respect(bank, axioms);
        let arithmetic = functions.iter().filter_map(|&function| bank.signature[function].body).chain([goal]).collect();
        Self { tester, explorer: Explorer::default(), functions, arithmetic, vocabularies: Map::default() }
    }

    /// The memory that the tests hold, in constructor terms.
    pub fn stored_values(&self) -> usize {
        self.tester.evaluator.cell_count()
    }

    /// Whether a test satisfies all the facts.
    pub fn refutes(&mut self, bank: &mut Bank, facts: &[Expr]) -> bool {
        self.tester.test(bank, facts) == Verdict::Refuted
    }

    /// The conjectures on what the goal's functions mean in the integers, callees first, and then
    /// the functions on Peano numbers that only the axioms use.
    pub fn meanings(&mut self, bank: &mut Bank, axioms: &[Expr]) -> Vec<Exprs> {
        let mut conjectures = Vec::new();
        let mut others = functions_in(bank, axioms);
        others.retain(|&function| {
            let info = &bank.signature[function];
            let is_on_peano_numbers = info.params.iter().all(|&sort| bank.signature.is_natural(sort));
            info.body.is_some() && is_on_peano_numbers && !self.functions.contains(&function)
        });
        self.functions.sort_by_key(|&function| bank.signature[function].precedence);
        self.functions.retain(|&function| {
            let meaning = meanings::meaning(bank, &mut self.tester, function);
            conjectures.extend(meaning.conjectures);
            self.arithmetic.extend(meaning.equivalent);
            meaning.equivalent.is_none()
        });
        for function in others.into_iter().take(MAX_OTHER_MEANINGS) {
            conjectures.extend(meanings::meaning(bank, &mut self.tester, function).conjectures);
        }
        conjectures
    }

    /// The generalisations of an open branch, and the patterns in it.
    pub fn examine(&mut self, rewriter: &mut Rewriter<'_>, snapshot: &Snapshot) -> (Vec<Candidate>, Vec<Pattern>) {
        self.explorer.observe(rewriter, snapshot);
        let conclusions = generalise::fertilisations(rewriter, snapshot);
        let own = snapshot.facts.iter().filter(|fact| fact.1 <= Role::Split).map(|fact| fact.0);
        let formulas: Exprs = own.chain(conclusions.iter().copied()).collect();
        let patterns = synthesis::patterns(rewriter.bank, &formulas);
        if rewriter.bank.is_void() {
            return Default::default();
        }
        (generalise::generalise(rewriter.bank, &mut self.tester, snapshot, &conclusions), patterns)
    }

    /// The conjectures about a pattern at one of the [`SYNTHESIS_LEVELS`].
    pub fn synthesise(&mut self, bank: &mut Bank, pattern: Expr, level: usize) -> Vec<Candidate> {
        if self.vocabularies.values().map(|vocabulary| vocabulary.entries.len()).sum::<usize>() > MAX_STORED_TERMS {
            self.vocabularies.clear();
        }
        let mut variables = bank.variables(&[pattern]);
        variables.sort_by_key(|&variable| bank.variable_index(variable));
        let mut extra = functions_in(bank, &[pattern]);
        extra.retain(|function| !self.functions.contains(function));
        extra.sort_unstable();
        let (operators, (reach, ticks)) = (self.operators(bank, &extra), SYNTHESIS_LEVELS[level]);
        let key = (variables.iter().map(|&variable| bank.sort(variable)).collect(), extra);
        let vocabulary = self
            .vocabularies
            .entry(key)
            .or_insert_with(|| Vocabulary::new(bank, &mut self.tester, &operators, &variables));
        bank.start_task(ticks);
        vocabulary.grow(bank, &mut self.tester, &operators, reach.stored);
        bank.start_task(ticks);
        synthesis::synthesise(bank, &mut self.tester, &operators, vocabulary, pattern, reach)
    }

    /// The next equations with sides up to a cost, and whether more of that cost are waiting.
    pub fn explore(&mut self, rewriter: &mut Rewriter<'_>, cost: usize) -> (Vec<Candidate>, bool) {
        let operators = self.operators(rewriter.bank, &[]);
        (self.explorer.explore(rewriter, &mut self.tester, &operators, cost), self.explorer.has_backlog())
    }

    fn operators(&self, bank: &mut Bank, extra: &[Function]) -> Vec<Operator> {
        bank.charge(self.arithmetic.iter().map(|&expr| 2 * u64::from(bank.size(expr))).sum());
        vocabulary::operators(bank, &[&self.functions, extra].concat(), &self.arithmetic)
    }
}

/// The facts if they pass the tests, with as few integer variables kept from 0 up as that takes.
fn with_needed_guards(bank: &mut Bank, tester: &mut Tester, facts: &[Expr]) -> Option<Exprs> {
    let mut guarded = Exprs::from_slice(facts);
    if tester.passes(bank, facts) {
        return Some(guarded);
    }
    for variable in bank.variables(facts) {
        guarded.extend((bank.sort(variable) == Sort::INT).then(|| bank.at_most(Expr::ZERO, variable, 0)));
    }
    if guarded.len() == facts.len() || !tester.passes(bank, &guarded) {
        return None;
    }
    for position in (facts.len()..guarded.len()).rev() {
        let guard = guarded.remove(position);
        if !tester.passes(bank, &guarded) {
            guarded.insert(position, guard);
        }
    }
    Some(guarded)
}
