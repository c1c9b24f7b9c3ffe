//! The propositional encoding of tables and of bounds on sizes. It only ever grows.
//!
//! A cell is a head at a tuple of elements, made when an instance first mentions it. A predicate's
//! cell is one variable. A function's cell has a variable for each element below the bound, and a
//! clause that it takes one of them or else the domain overflows. The search assumes that no domain
//! overflows, so:
//! - a satisfying assignment of all instances is a model within the bounds, and
//! - every model, finite or not, satisfies the clauses; if they fail without the assumptions, there
//!   is none.
//!
//! A monotonic subsort is a domain of its own, and has exactly as many elements as its bound. The
//! other subsorts of a sort form one domain. Their size is the solver's choice, by a ladder of
//! variables "element `d` exists" that guard the instances.

use smallvec::SmallVec;
use tertium_terms::{Budget, Map, Sort};
use tertium_theories::sat::{Lit, Sat};

use super::clause::{Atom, Clause, Clauses, Element, Head, Subsort};
use super::symmetry::{Pins, order_cells};

/// Only this many listed cells of a subsort are tied to those before them, which takes cubic space.
const MAX_CANONICAL_CELLS: usize = 48;
/// These first values exclude one another in every cell. That helps the search, at a quadratic cost.
const SMALL_DOMAIN: Element = 12;
const TICKS_PER_LITERAL: u64 = 2;

// The room that things take, in literals: a clause's header and watches, a variable, and a cell.
const CLAUSE_SIZE: u64 = 5;
const VARIABLE_SIZE: u64 = 16;
const CELL_SIZE: u64 = 32;

pub struct Cell {
    pub head: Head,
    first_arg: u32,
    ceiling: Element,
    /// A predicate's variable, or a function's variable for each value. Values past the end are false.
    pub values: SmallVec<[Lit; 4]>,
}

struct Domain {
    bound: Element,
    overflow: Lit,
    /// The sort, if the domain's size is chosen by that sort's ladder.
    ladder: Option<Sort>,
    /// The cells that take their values here, oldest first.
    cells: Vec<usize>,
}

pub struct Encoding {
    pub problem: Clauses,
    pub sat: Sat,
    pub cells: Vec<Cell>,
    /// The truth value that new cells of each predicate try first.
    pub phases: Vec<bool>,
    /// The room taken so far, in literals.
    pub size: u64,
    args: Vec<Element>,
    /// A trie on the head and then the arguments. An entry is a node, at the end one more than a
    /// cell, or 0 for none.
    index: Vec<Vec<u32>>,
    domains: Vec<Domain>,
    domain_of: Vec<usize>,
    ladders: Map<Sort, Vec<Lit>>,
    /// Whether a function's cells must exclude a second value. If it occurs only negatively, any of
    /// its true values will do.
    is_exclusive: Vec<bool>,
    /// For each subsort, the cells of the symmetry list.
    listed: Vec<Vec<usize>>,
    /// For a listed cell, its position there and the count of elements met before it.
    ranks: Map<usize, (usize, Element)>,
    buffer: Vec<Lit>,
}

impl Encoding {
    pub fn new(problem: Clauses, pins: &Pins) -> Self {
        let mut encoding = Self {
            sat: Sat::new(),
            cells: Vec::new(),
            phases: vec![false; problem.heads.len()],
            size: 0,
            args: Vec::new(),
            index: vec![vec![0; problem.heads.len()]],
            domains: Vec::new(),
            domain_of: Vec::new(),
            ladders: Map::default(),
            is_exclusive: vec![false; problem.heads.len()],
            listed: vec![Vec::new(); problem.subsorts.len()],
            ranks: Map::default(),
            buffer: Vec::new(),
            problem,
        };
        for literal in encoding.problem.clauses.iter().flat_map(|clause| &clause.literals) {
            if let (Atom::Yields(head), true) = (literal.atom, literal.positive) {
                encoding.is_exclusive[head.index()] = true;
            }
        }
        encoding.make_domains(pins);
        encoding.break_symmetries(pins);
        encoding
    }

    fn make_domains(&mut self, pins: &Pins) {
        for (info, &pinned) in self.problem.subsorts.iter().zip(&pins.counts) {
            let ladder = (!info.is_monotonic).then_some(info.sort);
            let shared = ladder.and_then(|_| self.domains.iter().position(|domain| domain.ladder == ladder));
            let domain = shared.unwrap_or_else(|| {
                self.domains.push(Domain { bound: 1, overflow: Lit::TRUE, ladder, cells: Vec::new() });
                self.domains.len() - 1
            });
            self.domains[domain].bound = self.domains[domain].bound.max(pinned);
            self.domain_of.push(domain);
            self.ladders.extend(ladder.map(|sort| (sort, vec![Lit::TRUE])));
        }
        (0..self.domains.len()).for_each(|domain| self.renew_overflow(domain));
    }

    fn break_symmetries(&mut self, pins: &Pins) {
        for (&constant, &value) in &pins.values {
            let cell = self.new_cell(constant, &[], value);
            self.cells[cell].values = (0..=value).map(|element| Lit::TRUE.signed(element == value)).collect();
            let exists = self.exists(self.result(cell), value);
            self.add_clause(&[exists]);
        }
        for ordered in order_cells(&self.problem, pins) {
            let cell = self.new_cell(ordered.head, &ordered.args, ordered.ceiling);
            let subsort = self.result(cell).index();
            if self.listed[subsort].len() < MAX_CANONICAL_CELLS {
                self.ranks.insert(cell, (self.listed[subsort].len(), ordered.met));
                self.listed[subsort].push(cell);
            }
            self.fill(cell);
        }
    }

    /// The arguments of a cell.
    pub fn args(&self, cell: &Cell) -> &[Element] {
        &self.args[cell.first_arg as usize..][..self.problem.head(cell.head).params.len()]
    }

    /// The most elements that a subsort may have now.
    pub fn bound(&self, subsort: Subsort) -> Element {
        self.domains[self.domain_of[subsort.index()]].bound
    }

    /// The largest bound.
    pub fn largest_bound(&self) -> Element {
        self.domains.iter().map(|domain| domain.bound).max().unwrap_or(1)
    }

    /// The size that the satisfying assignment gives a sort, if the sort has a ladder.
    pub fn chosen_size(&self, sort: Sort) -> Option<Element> {
        Some(self.ladders.get(&sort)?.iter().take_while(|&&exists| self.sat.is_true(exists)).count() as Element)
    }

    /// That no domain overflows.
    pub fn assumptions(&self) -> Vec<Lit> {
        self.domains.iter().map(|domain| !domain.overflow).collect()
    }

    /// After an unsatisfiable solve, the domains that are too small together.
    pub fn blamed_domains(&self) -> Vec<usize> {
        let failed = self.sat.failed_assumptions();
        (0..self.domains.len()).filter(|&domain| failed.contains(&!self.domains[domain].overflow)).collect()
    }

    /// Adds an element to the smallest of these domains, so that each gets its turn.
    pub fn grow_smallest(&mut self, domains: &[usize], budget: &mut Budget) {
        let smallest = domains.iter().map(|&domain| self.domains[domain].bound).min();
        let size_before = self.size;
        for &domain in domains {
            if Some(self.domains[domain].bound) == smallest {
                self.grow(domain);
            }
        }
        budget.charge(TICKS_PER_LITERAL * (self.size - size_before));
    }

    fn grow(&mut self, domain: usize) {
        let Domain { bound: element, overflow, ladder, .. } = self.domains[domain];
        if ladder.is_none() {
            self.add_clause(&[overflow]);
        }
        self.domains[domain].bound += 1;
        self.renew_overflow(domain);
        for position in 0..self.domains[domain].cells.len() {
            let cell = self.domains[domain].cells[position];
            if element <= self.cells[cell].ceiling {
                self.add_value(cell);
                self.require_value(cell);
            }
        }
    }

    fn renew_overflow(&mut self, domain: usize) {
        self.domains[domain].overflow = match self.domains[domain].ladder {
            Some(sort) => self.rung(sort, self.domains[domain].bound),
            None => self.sat.new_lit(),
        };
    }

    /// Whether the sort of a subsort has this element.
    fn exists(&mut self, subsort: Subsort, element: Element) -> Lit {
        self.rung(self.problem.subsorts[subsort.index()].sort, element)
    }

    fn rung(&mut self, sort: Sort, element: Element) -> Lit {
        let Some(ladder) = self.ladders.get_mut(&sort) else { return Lit::TRUE };
        while ladder.len() <= element as usize {
            let next = self.sat.new_lit();
            self.sat.add_clause(&[!next, ladder[ladder.len() - 1]]);
            ladder.push(next);
        }
        ladder[element as usize]
    }

    fn result(&self, cell: usize) -> Subsort {
        self.problem.head(self.cells[cell].head).result.expect("the cell is a function's")
    }

    /// The entry of the trie for a cell.
    fn slot(&mut self, head: Head, args: impl Iterator<Item = Element>) -> &mut u32 {
        let (mut node, mut key) = (0, head.index());
        for arg in args {
            if self.index[node][key] == 0 {
                self.index[node][key] = self.index.len() as u32;
                self.index.push(Vec::new());
            }
            (node, key) = (self.index[node][key] as usize, arg as usize);
            if self.index[node].len() <= key {
                self.index[node].resize(key + 1, 0);
            }
        }
        &mut self.index[node][key]
    }

    fn new_cell(&mut self, head: Head, args: &[Element], ceiling: Element) -> usize {
        self.cells.push(Cell { head, first_arg: self.args.len() as u32, ceiling, values: SmallVec::new() });
        self.args.extend_from_slice(args);
        self.size += CELL_SIZE + args.len() as u64;
        *self.slot(head, args.iter().copied()) = self.cells.len() as u32;
        self.cells.len() - 1
    }

    /// Gives a new cell its variables.
    fn fill(&mut self, cell: usize) {
        let head = self.cells[cell].head;
        let Some(result) = self.problem.head(head).result else {
            let holds = self.sat.new_lit().signed(!self.phases[head.index()]);
            return self.cells[cell].values.push(holds);
        };
        self.domains[self.domain_of[result.index()]].cells.push(cell);
        for _ in 0..=self.cells[cell].ceiling.min(self.bound(result) - 1) {
            self.add_value(cell);
        }
        self.require_value(cell);
    }

    /// Lets a function's cell take the next element.
    fn add_value(&mut self, cell: usize) {
        let (subsort, element) = (self.result(cell), self.cells[cell].values.len() as Element);
        let takes = self.sat.new_lit();
        self.size += VARIABLE_SIZE;
        if element < SMALL_DOMAIN || self.is_exclusive[self.cells[cell].head.index()] {
            for other in self.cells[cell].values.clone() {
                self.add_clause(&[!takes, !other]);
            }
        }
        self.cells[cell].values.push(takes);
        let exists = self.exists(subsort, element);
        if exists != Lit::TRUE {
            self.add_clause(&[!takes, exists]);
        }
        if let Some(&(rank, _)) = self.ranks.get(&cell).filter(|&&(_, met)| element > met) {
            let earlier = self.listed[subsort.index()][..rank].iter();
            let clause: Vec<Lit> = earlier.map(|&other| self.takes(other, element - 1)).chain([!takes]).collect();
            self.add_clause(&clause);
        }
    }

    fn require_value(&mut self, cell: usize) {
        let mut clause = self.cells[cell].values.to_vec();
        if clause.len() <= self.cells[cell].ceiling as usize {
            clause.push(self.domains[self.domain_of[self.result(cell).index()]].overflow);
        }
        self.add_clause(&clause);
    }

    fn takes(&self, cell: usize, element: Element) -> Lit {
        self.cells[cell].values.get(element as usize).copied().unwrap_or(Lit::FALSE)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.size += CLAUSE_SIZE + clause.len() as u64;
        self.sat.add_clause(clause);
    }

    fn cell(&mut self, head: Head, args: impl Iterator<Item = Element> + Clone) -> usize {
        match *self.slot(head, args.clone()) {
            0 => {
                let cell = self.new_cell(head, &args.collect::<Vec<_>>(), Element::MAX);
                self.fill(cell);
                cell
            }
            entry => entry as usize - 1,
        }
    }

    /// The variables of a clause whose instances must be void for elements that do not exist.
    pub fn guarded_vars(&self, clause: &Clause) -> Vec<usize> {
        let is_determined = clause.determined_vars();
        let is_monotonic = |var: usize| self.problem.subsorts[clause.vars[var].subsort.index()].is_monotonic;
        (0..clause.vars.len()).filter(|&var| !is_determined[var] && !is_monotonic(var)).collect()
    }

    /// Adds the instance of a clause at `values`, and returns the ticks that this took.
    pub fn add_instance(&mut self, clause: &Clause, guarded: &[usize], values: &[Element]) -> u64 {
        let size_before = self.size;
        let mut lits = std::mem::take(&mut self.buffer);
        lits.clear();
        let is_open = clause.literals.iter().all(|literal| {
            let args = literal.args().iter().map(|&var| values[var]);
            let atom = match literal.atom {
                Atom::Equal => Lit::TRUE.signed(values[literal.vars[0]] == values[literal.vars[1]]),
                Atom::Holds(head) => {
                    let cell = self.cell(head, args);
                    self.cells[cell].values[0]
                }
                Atom::Yields(head) => {
                    let cell = self.cell(head, args);
                    self.takes(cell, values[literal.vars[literal.vars.len() - 1]])
                }
            };
            lits.push(atom.signed(literal.positive));
            !self.sat.is_fixed(atom.signed(literal.positive))
        });
        let looked_up = lits.len() as u64;
        if is_open {
            lits.extend(guarded.iter().map(|&var| !self.exists(clause.vars[var].subsort, values[var])));
            lits.retain(|&lit| !self.sat.is_fixed(!lit));
            self.add_clause(&lits);
        }
        self.buffer = lits;
        TICKS_PER_LITERAL * looked_up + (self.size - size_before) / 2
    }
}
