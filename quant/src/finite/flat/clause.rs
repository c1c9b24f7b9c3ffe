//! Flat clauses: every argument is a variable, so an instance is a clause over table cells.

use smallvec::SmallVec;
use tertium_terms::{Sort, Symbol, define_id};

define_id! {
    /// A function or predicate: one of the problem, or one made for a term or a part of a clause.
    pub struct Head;
}

define_id! {
    /// A part of a sort that the clauses never mix with the other parts.
    pub struct Subsort;
}

/// The number of an element in its subsort. For a predicate's value, 1 is true.
pub type Element = u32;
/// Elements for the variables of a clause, or for the arguments of a head.
pub type Tuple = SmallVec<[Element; 8]>;
/// Positions in [`Clause::vars`].
pub type Vars = SmallVec<[usize; 4]>;

#[derive(Clone, Debug)]
pub struct HeadInfo {
    /// `None` for a head that names a term or a part of a clause.
    pub symbol: Option<Symbol>,
    pub params: Vec<Subsort>,
    /// `None` for a predicate.
    pub result: Option<Subsort>,
}

#[derive(Clone, Debug)]
pub struct SubsortInfo {
    pub sort: Sort,
    /// Whether copies of an element can be added to any model: no variable that ranges over the
    /// whole subsort is a side of a positive equation.
    pub is_monotonic: bool,
    /// Whether any positive equation is in this subsort.
    pub has_equations: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// `p(vars)`.
    Holds(Head),
    /// `f(vars but the last) = last`.
    Yields(Head),
    /// `first = second`. It occurs only positively.
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub vars: Vars,
    pub positive: bool,
}

impl Literal {
    pub fn head(&self) -> Option<Head> {
        match self.atom {
            Atom::Holds(head) | Atom::Yields(head) => Some(head),
            Atom::Equal => None,
        }
    }

    /// The variables without the result of a function.
    pub fn args(&self) -> &[usize] {
        &self.vars[..self.vars.len() - usize::from(matches!(self.atom, Atom::Yields(_)))]
    }

    /// The variable `y` of a literal `f(..) != y`, which is false for one value of `y` only.
    pub fn determined_var(&self) -> Option<usize> {
        self.vars.last().copied().filter(|_| !self.positive && matches!(self.atom, Atom::Yields(_)))
    }

    /// The variables that are sides of the literal, if it is a positive equation.
    pub fn equated_vars(&self) -> &[usize] {
        match self.atom {
            Atom::Equal => &self.vars,
            Atom::Yields(_) if self.positive => &self.vars[self.vars.len() - 1..],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub subsort: Subsort,
    /// Its only value, if it stands for a constant whose value is fixed.
    pub pinned: Option<Element>,
}

/// A universally closed disjunction in which every variable occurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub vars: Vec<Variable>,
    pub literals: Vec<Literal>,
}

impl Clause {
    /// The clause of `literals`, with the variables that occur numbered in order of occurrence, and
    /// for each of them its position in `vars`.
    pub fn compact(vars: &[Variable], mut literals: Vec<Literal>) -> (Self, Vec<usize>) {
        let mut origins = Vec::new();
        let mut renamed = tertium_terms::Map::default();
        for var in literals.iter_mut().flat_map(|literal| &mut literal.vars) {
            *var = *renamed.entry(*var).or_insert_with(|| {
                origins.push(*var);
                origins.len() - 1
            });
        }
        (Self { vars: origins.iter().map(|&origin| vars[origin]).collect(), literals }, origins)
    }

    /// For each variable, whether the clause is true unless the variable is a value of a function.
    pub fn determined_vars(&self) -> Vec<bool> {
        let mut determined = vec![false; self.vars.len()];
        self.literals.iter().filter_map(Literal::determined_var).for_each(|var| determined[var] = true);
        determined
    }

    /// For each variable, the positions of the literals in which it occurs.
    pub fn occurrences(&self) -> Vec<Vec<usize>> {
        let mut occurrences = vec![Vec::new(); self.vars.len()];
        for (position, literal) in self.literals.iter().enumerate() {
            for &var in &literal.vars {
                if occurrences[var].last() != Some(&position) {
                    occurrences[var].push(position);
                }
            }
        }
        occurrences
    }
}

/// Flat clauses and their signature.
#[derive(Clone, Debug, Default)]
pub struct Clauses {
    pub subsorts: Vec<SubsortInfo>,
    pub heads: Vec<HeadInfo>,
    pub clauses: Vec<Clause>,
    /// The symbols from this id on were made for the clause form, and stay out of models.
    pub first_auxiliary: usize,
}

impl Clauses {
    pub fn head(&self, head: Head) -> &HeadInfo {
        &self.heads[head.index()]
    }

    pub fn add_head(&mut self, info: HeadInfo) -> Head {
        self.heads.push(info);
        Head::from_index(self.heads.len() - 1)
    }

    /// The functions and constants, with their result subsorts.
    pub fn functions(&self) -> impl Iterator<Item = (Head, Subsort)> + '_ {
        self.heads.iter().enumerate().filter_map(|(index, info)| Some((Head::from_index(index), info.result?)))
    }
}

/// Disjoint sets of the numbers below a size.
pub struct Partition(Vec<usize>);

impl Partition {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.find(first), self.find(second));
        self.0[first.max(second)] = first.min(second);
    }
}
