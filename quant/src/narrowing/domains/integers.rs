//! Integer unknowns, and the elements of uninterpreted sorts, which are numbered from 0.
//!
//! An unknown has a range, and atoms that compare it with constants. Narrowing the range assigns the
//! atoms that it passes. An atom that the range already decides is assigned when it is asked for.

use super::{Conflict, Domains, Literal, Meaning, Undo, Unknown, UnknownId, Why};
use crate::narrowing::program::ShapeId;

/// How an atom compares an unknown with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::narrowing) enum Relation {
    Equal,
    AtMost,
}

#[derive(Clone, Copy)]
pub(super) struct Bound {
    value: i64,
    why: Why,
}

pub(super) struct Range {
    pub lower: Bound,
    pub upper: Bound,
    /// Sorted.
    atoms: Vec<(i64, Relation, Literal)>,
    /// For an element, the index of the last element of its sort.
    ceiling: Option<UnknownId>,
}

impl Range {
    /// The extremes of `i64` stand for infinities: the evaluator keeps its constants far from them.
    pub fn unbounded() -> Self {
        Self::between(i64::MIN, i64::MAX)
    }

    fn between(lower: i64, upper: i64) -> Self {
        let bound = |value| Bound { value, why: Why::NONE };
        Self { lower: bound(lower), upper: bound(upper), atoms: Vec::new(), ceiling: None }
    }

    #[inline]
    fn find(&self, relation: Relation, constant: i64) -> Result<usize, usize> {
        self.atoms.binary_search_by_key(&(constant, relation), |&(constant, relation, _)| (constant, relation))
    }
}

impl Domains {
    #[inline]
    fn range(&self, unknown: UnknownId) -> &Range {
        &self.ranges[self[unknown].first as usize]
    }

    pub(super) fn new_integer(&mut self, shape: ShapeId, range: Range) -> UnknownId {
        let first = self.ranges.len() as u32;
        self.ranges.push(range);
        self.unknowns.push(Unknown::new(shape, first));
        UnknownId::from_index(self.unknowns.len() - 1)
    }

    /// By symmetry, a new unknown is an element that has been mentioned or the first that has not.
    pub(super) fn new_element(&mut self, shape: ShapeId) -> UnknownId {
        let universe = &mut self.universes[shape.index()];
        let range = Range { ceiling: universe.last, ..Range::between(0, universe.mentioned) };
        universe.mentioned += 1;
        self.new_integer(shape, range)
    }

    /// Makes the unknown for the size of an uninterpreted sort, before any of its elements.
    pub fn open_universe(&mut self, shape: ShapeId) {
        self.universes[shape.index()].last = Some(self.new_integer(shape, Range::between(0, i64::MAX)));
    }

    /// The unknown index of the last element of an uninterpreted sort.
    pub fn last_element(&self, shape: ShapeId) -> UnknownId {
        self.universes[shape.index()].last.expect("every universe is opened at the start")
    }

    /// Records that evaluation has singled out an element.
    pub fn mention_element(&mut self, shape: ShapeId, index: i64) {
        let mentioned = &mut self.universes[shape.index()].mentioned;
        *mentioned = (*mentioned).max(index + 1);
    }

    pub fn atom(&mut self, unknown: UnknownId, relation: Relation, constant: i64) -> Literal {
        match self.range(unknown).find(relation, constant) {
            Ok(position) => self.range(unknown).atoms[position].2,
            Err(position) => {
                let literal = self.new_variable(Meaning::Atom(unknown, relation, constant));
                let range = self[unknown].first as usize;
                self.ranges[range].atoms.insert(position, (constant, relation, literal));
                literal
            }
        }
    }

    /// The truth of a comparison, and why, if it is known.
    pub fn compare(&mut self, unknown: UnknownId, relation: Relation, constant: i64) -> Option<(bool, Why)> {
        self.work += 2;
        let Range { lower, upper, .. } = *self.range(unknown);
        let implied = match relation {
            _ if constant < lower.value => Some((false, lower.why)),
            Relation::Equal if constant > upper.value => Some((false, upper.why)),
            Relation::Equal if lower.value == upper.value => Some((true, self.union(lower.why, upper.why))),
            Relation::AtMost if constant >= upper.value => Some((true, upper.why)),
            _ => None,
        };
        if implied.is_some_and(|(_, why)| why == Why::NONE) {
            return implied;
        }
        // The atom is a more general explanation than the bound.
        let atom = self.atom(unknown, relation, constant);
        if let (Some((truth, why)), None) = (implied, self.value(atom)) {
            self.assign(atom.signed(truth), why);
        }
        self.known(atom)
    }

    /// The value of an unknown, and why, if it has only one.
    #[inline]
    pub fn number(&mut self, unknown: UnknownId) -> Option<(i64, Why)> {
        let Range { lower, upper, .. } = *self.range(unknown);
        (lower.value == upper.value).then(|| (lower.value, self.union(lower.why, upper.why)))
    }

    pub(super) fn is_one_number(&self, unknown: UnknownId) -> bool {
        self.range(unknown).lower.value == self.range(unknown).upper.value
    }

    pub fn is_possible(&self, unknown: UnknownId, value: i64) -> bool {
        let range = self.range(unknown);
        let is_excluded = |position: usize| self.value(range.atoms[position].2) == Some(false);
        (range.lower.value..=range.upper.value).contains(&value)
            && !range.find(Relation::Equal, value).is_ok_and(is_excluded)
    }

    /// The possible value that is nearest to 0.
    pub fn smallest_number(&self, unknown: UnknownId) -> i64 {
        let range = self.range(unknown);
        let start = 0.clamp(range.lower.value, range.upper.value);
        let mut candidates = (0..=range.atoms.len() as i64).flat_map(|distance| [start + distance, start - distance]);
        candidates.find(|&value| self.is_possible(unknown, value)).unwrap_or(start)
    }

    /// The least possible value that is not negative, or else the one nearest to 0.
    pub fn most_natural_number(&self, unknown: UnknownId) -> i64 {
        let range = self.range(unknown);
        let mut naturals = range.lower.value.max(0)..=range.upper.value;
        naturals.find(|&value| self.is_possible(unknown, value)).unwrap_or_else(|| self.smallest_number(unknown))
    }

    pub(super) fn propagate_atom(
        &mut self,
        unknown: UnknownId,
        relation: Relation,
        constant: i64,
        literal: Literal,
    ) -> Result<(), Conflict> {
        let why = self.because(literal);
        match (relation, literal.is_positive()) {
            (Relation::AtMost, true) => self.lower_ceiling(unknown, constant, why)?,
            (Relation::AtMost, false) => self.raise_floor(unknown, constant + 1, why)?,
            (Relation::Equal, true) => {
                self.raise_floor(unknown, constant, why)?;
                self.lower_ceiling(unknown, constant, why)?;
                // One literal now explains the value.
                self.set_lower(unknown, Bound { value: constant, why });
                self.set_upper(unknown, Bound { value: constant, why });
                self.unknowns[unknown.index()].phase = Some(constant);
                return Ok(());
            }
            (Relation::Equal, false) => {}
        }
        self.skip_excluded_ends(unknown)?;
        let Some((value, why)) = self.number(unknown) else { return Ok(()) };
        let atom = self.atom(unknown, Relation::Equal, value);
        self.imply(atom, why)
    }

    fn skip_excluded_ends(&mut self, unknown: UnknownId) -> Result<(), Conflict> {
        loop {
            let Range { lower, upper, .. } = *self.range(unknown);
            let Some(end) = [lower, upper].into_iter().find(|end| !self.is_possible(unknown, end.value)) else {
                return Ok(());
            };
            let atom = self.atom(unknown, Relation::Equal, end.value);
            let why = self.union(end.why, self.because(!atom));
            if end.value == lower.value {
                self.raise_floor(unknown, end.value + 1, why)?;
            } else {
                self.lower_ceiling(unknown, end.value - 1, why)?;
            }
        }
    }

    fn set_lower(&mut self, unknown: UnknownId, bound: Bound) {
        let range = self[unknown].first;
        self.undo.push(Undo::Lower(range, std::mem::replace(&mut self.ranges[range as usize].lower, bound)));
    }

    fn set_upper(&mut self, unknown: UnknownId, bound: Bound) {
        let range = self[unknown].first;
        self.undo.push(Undo::Upper(range, std::mem::replace(&mut self.ranges[range as usize].upper, bound)));
    }

    fn raise_floor(&mut self, unknown: UnknownId, value: i64, why: Why) -> Result<(), Conflict> {
        let Range { lower, upper, ceiling, .. } = *self.range(unknown);
        if value <= lower.value {
            return Ok(());
        } else if value > upper.value {
            return Err(Conflict(self.union(why, upper.why)));
        }
        self.set_lower(unknown, Bound { value, why });
        let (Ok(mut position) | Err(mut position)) = self.range(unknown).find(Relation::Equal, lower.value);
        while let Some(&(_, _, atom)) = self.range(unknown).atoms.get(position).filter(|atom| atom.0 < value) {
            self.imply(!atom, why)?;
            position += 1;
        }
        let Some(last) = ceiling else { return Ok(()) };
        let is_too_few = self.atom(last, Relation::AtMost, value - 1);
        self.imply(!is_too_few, why)
    }

    fn lower_ceiling(&mut self, unknown: UnknownId, value: i64, why: Why) -> Result<(), Conflict> {
        let Range { lower, upper, .. } = *self.range(unknown);
        if value >= upper.value {
            return Ok(());
        } else if value < lower.value {
            return Err(Conflict(self.union(why, lower.why)));
        }
        self.set_upper(unknown, Bound { value, why });
        let (Ok(mut position) | Err(mut position)) = self.range(unknown).find(Relation::AtMost, value);
        while let Some(&(_, relation, atom)) = self.range(unknown).atoms.get(position).filter(|a| a.0 <= upper.value) {
            self.imply(atom.signed(relation == Relation::AtMost), why)?;
            position += 1;
        }
        Ok(())
    }
}
