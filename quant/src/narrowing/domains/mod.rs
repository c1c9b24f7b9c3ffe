//! The unknowns, the literals that describe their values, and the current assignment.
//!
//! A data unknown has a literal for each constructor, and gets unknowns for the fields when they
//! are first read. An integer unknown gets the atoms `x = c` and `x <= c` as they are needed.
//! Unknowns and literals are permanent; only the assignment is undone.
//!
//! Invariant: after [`Domains::propagate`] succeeds, the assigned literals of each unknown leave it
//! at least one value, and if they leave one constructor or number, its literal is true.

mod integers;
mod reasons;

use reasons::Reasons;
pub(super) use reasons::{Literal, Why};
use tertium_terms::define_id;

pub(super) use self::integers::Relation;
use self::integers::{Bound, Range};
use super::program::{Kind, ShapeId, Shapes};

define_id! {
    /// A value that the search chooses.
    pub(super) struct UnknownId;
}

/// The literals in the explanation cannot all be true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict(pub Why);

const ABSENT: u32 = u32::MAX;

pub(super) struct Unknown {
    pub shape: ShapeId,
    /// The cost of the constructors above it in its own group of sorts.
    pub depth: u32,
    /// The number of constructors; 0 for an integer or an element.
    pub tag_count: u32,
    /// The chosen constructor, or `ABSENT`.
    tag: u32,
    /// Its first variable; for an integer, its position in `ranges`.
    first: u32,
    /// Its first entry in `first_fields`.
    cases: u32,
    /// The unknown of which it is a field, and under which constructor.
    parent: Option<(UnknownId, u32)>,
    /// The last evaluation that it blocked.
    visit: u32,
    pub activity: f64,
    /// The tag or number that it had last.
    pub phase: Option<i64>,
}

impl Unknown {
    fn new(shape: ShapeId, first: u32) -> Self {
        let (tag, cases) = (ABSENT, ABSENT);
        Self { shape, depth: 0, tag_count: 0, tag, first, cases, parent: None, visit: 0, activity: 0.0, phase: None }
    }
}

#[derive(Clone, Copy)]
enum Meaning {
    Tag(UnknownId),
    Atom(UnknownId, Relation, i64),
    /// A bound of the search, which says nothing about any unknown.
    Limit,
}

struct Variable {
    meaning: Meaning,
    value: Option<bool>,
    /// Whether it was assigned before any decision, so that explanations can leave it out.
    is_permanent: bool,
    why: Why,
}

enum Undo {
    Tag(UnknownId),
    Lower(u32, Bound),
    Upper(u32, Bound),
}

/// The state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    trail: usize,
    undo: usize,
    reasons: usize,
}

/// What is known of an uninterpreted sort.
#[derive(Clone, Copy, Default)]
struct Universe {
    /// The index of its last element.
    last: Option<UnknownId>,
    /// No literal speaks of an element at or above this index, so those are interchangeable.
    mentioned: i64,
}

#[derive(Default)]
pub(super) struct Domains {
    unknowns: Vec<Unknown>,
    /// For each constructor of each data unknown, its first field or `ABSENT`.
    first_fields: Vec<u32>,
    ranges: Vec<Range>,
    universes: Vec<Universe>,
    variables: Vec<Variable>,
    reasons: Reasons,
    trail: Vec<Literal>,
    propagated: usize,
    undo: Vec<Undo>,
    /// Whether a decision or an assumption is in force.
    pub is_provisional: bool,
    /// Steps that have not been charged yet.
    pub work: u64,
}

impl std::ops::Index<UnknownId> for Domains {
    type Output = Unknown;

    #[inline]
    fn index(&self, id: UnknownId) -> &Unknown {
        &self.unknowns[id.index()]
    }
}

impl Domains {
    pub fn new(shapes: &Shapes) -> Self {
        Self { universes: vec![Universe::default(); shapes.iter().len()], ..Self::default() }
    }

    pub fn unknown_count(&self) -> usize {
        self.unknowns.len()
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), undo: self.undo.len(), reasons: self.reasons.len() }
    }

    pub fn backtrack(&mut self, mark: Mark) {
        for literal in self.trail.drain(mark.trail..) {
            self.variables[literal.variable()].value = None;
        }
        for undo in self.undo.drain(mark.undo..).rev() {
            match undo {
                Undo::Tag(unknown) => self.unknowns[unknown.index()].tag = ABSENT,
                Undo::Lower(range, bound) => self.ranges[range as usize].lower = bound,
                Undo::Upper(range, bound) => self.ranges[range as usize].upper = bound,
            }
        }
        self.propagated = self.propagated.min(mark.trail);
        self.reasons.truncate(mark.reasons);
    }

    fn new_variable(&mut self, meaning: Meaning) -> Literal {
        self.variables.push(Variable { meaning, value: None, is_permanent: false, why: Why::NONE });
        self.reasons.add_variable();
        Literal::new(self.variables.len() - 1, true)
    }

    /// A literal with no meaning of its own, to be assumed.
    pub fn new_limit(&mut self) -> Literal {
        self.new_variable(Meaning::Limit)
    }

    pub fn new_unknown(&mut self, shapes: &Shapes, shape: ShapeId, depth: u32) -> UnknownId {
        match shapes[shape].kind {
            Kind::Int => self.new_integer(shape, Range::unbounded()),
            Kind::Uninterpreted => self.new_element(shape),
            Kind::Data | Kind::Codata => {
                let id = UnknownId::from_index(self.unknowns.len());
                let tag_count = shapes[shape].cases.len() as u32;
                let (first, cases) = (self.variables.len() as u32, self.first_fields.len() as u32);
                for _ in 0..if tag_count > 2 { tag_count } else { tag_count - 1 } {
                    self.new_variable(Meaning::Tag(id));
                }
                self.first_fields.extend((0..tag_count).map(|_| ABSENT));
                let tag = if tag_count == 1 { 0 } else { ABSENT };
                self.work += u64::from(tag_count);
                self.unknowns.push(Unknown { depth, tag_count, tag, cases, ..Unknown::new(shape, first) });
                id
            }
        }
    }

    /// The first of the consecutive unknowns for the fields of a constructor, if they exist.
    #[inline]
    pub fn existing_fields(&self, unknown: UnknownId, tag: u32) -> Option<usize> {
        let first = self.first_fields[(self[unknown].cases + tag) as usize];
        (first != ABSENT).then_some(first as usize)
    }

    /// The unknown for a field of `unknown`, should it have the constructor `tag`.
    #[inline]
    pub fn field(&mut self, shapes: &Shapes, unknown: UnknownId, tag: u32, index: u32) -> UnknownId {
        let first = self.existing_fields(unknown, tag).unwrap_or_else(|| self.expand(shapes, unknown, tag));
        UnknownId::from_index(first + index as usize)
    }

    #[cold]
    fn expand(&mut self, shapes: &Shapes, unknown: UnknownId, tag: u32) -> usize {
        let Unknown { shape, depth, cases, .. } = self[unknown];
        let (first, case) = (self.unknowns.len(), &shapes[shape].cases[tag as usize]);
        for &field in &case.fields {
            let depth = if shapes[field].group == shapes[shape].group { depth + case.cost } else { 0 };
            let child = self.new_unknown(shapes, field, depth);
            self.unknowns[child.index()].parent = Some((unknown, tag));
        }
        self.first_fields[(cases + tag) as usize] = first as u32;
        first
    }

    /// Why `part` lies strictly inside the finite value `whole`, if it lies a little way inside.
    pub fn why_inside(&mut self, shapes: &Shapes, part: UnknownId, whole: UnknownId) -> Option<Why> {
        const MAX_DISTANCE: usize = 16;
        let is_finite = |&(parent, _): &(UnknownId, u32)| shapes[self[parent].shape].kind == Kind::Data;
        let ancestors = std::iter::successors(self[part].parent, |&(parent, _)| self[parent].parent);
        let distance = ancestors.take(MAX_DISTANCE).take_while(is_finite).position(|(parent, _)| parent == whole)?;
        let (mut current, mut why) = (part, Why::NONE);
        for _ in 0..=distance {
            let (parent, tag) = self[current].parent?;
            let (_, chosen) = self.has_tag(parent, tag).filter(|&(holds, _)| holds)?;
            (current, why) = (parent, self.union(why, chosen));
        }
        Some(why)
    }

    /// Whether this is the first time that the unknown blocks the numbered evaluation.
    #[inline]
    pub fn first_visit(&mut self, unknown: UnknownId, visit: u32) -> bool {
        std::mem::replace(&mut self.unknowns[unknown.index()].visit, visit) != visit
    }

    /// The literal for a constructor of an unknown that has several.
    #[inline]
    pub fn tag_literal(&self, unknown: UnknownId, tag: u32) -> Literal {
        let Unknown { first, tag_count, .. } = self[unknown];
        if tag_count == 2 { Literal::new(first as usize, tag == 1) } else { Literal::new((first + tag) as usize, true) }
    }

    /// The constructor of an unknown, if it is chosen.
    #[inline]
    pub fn tag(&self, unknown: UnknownId) -> Option<u32> {
        Some(self[unknown].tag).filter(|&tag| tag != ABSENT)
    }

    #[inline]
    pub fn has_value(&self, unknown: UnknownId) -> bool {
        if self[unknown].tag_count == 0 { self.is_one_number(unknown) } else { self[unknown].tag != ABSENT }
    }

    /// Whether the unknown has the constructor, and why, if that is known.
    #[inline]
    pub fn has_tag(&self, unknown: UnknownId, tag: u32) -> Option<(bool, Why)> {
        if self[unknown].tag_count == 1 { Some((true, Why::NONE)) } else { self.known(self.tag_literal(unknown, tag)) }
    }

    /// The chosen constructor and why.
    #[inline]
    pub fn chosen(&self, unknown: UnknownId) -> Option<(u32, Why)> {
        let tag = self.tag(unknown)?;
        Some((tag, self.has_tag(unknown, tag)?.1))
    }

    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.variables[literal.variable()].value.map(|value| value == literal.is_positive())
    }

    /// The value of a literal, with the explanation that consists of that fact.
    #[inline]
    pub fn known(&self, literal: Literal) -> Option<(bool, Why)> {
        let value = self.value(literal)?;
        Some((value, self.because(literal.signed(value))))
    }

    /// The explanation that consists of a true literal.
    #[inline]
    pub fn because(&self, literal: Literal) -> Why {
        if self.variables[literal.variable()].is_permanent { Why::NONE } else { Why::literal(literal) }
    }

    #[inline]
    pub fn union(&mut self, left: Why, right: Why) -> Why {
        self.reasons.union(left, right)
    }

    /// Why a literal was implied.
    pub fn reason(&self, literal: Literal) -> Why {
        self.variables[literal.variable()].why
    }

    /// Appends the literals of an explanation; if it `continues` the last one, only the new ones.
    pub fn collect(&mut self, why: Why, continues: bool, literals: &mut Vec<Literal>) {
        if !continues {
            self.reasons.forget_collected();
        }
        self.work += self.reasons.collect(why, literals);
    }

    /// The unknown that a literal speaks of.
    pub fn subject(&self, literal: Literal) -> Option<UnknownId> {
        match self.variables[literal.variable()].meaning {
            Meaning::Tag(unknown) | Meaning::Atom(unknown, ..) => Some(unknown),
            Meaning::Limit => None,
        }
    }

    pub fn bump(&mut self, unknown: UnknownId, amount: f64) {
        self.unknowns[unknown.index()].activity += amount;
    }

    pub fn forget_history(&mut self) {
        self.work += self.unknowns.len() as u64;
        self.unknowns.iter_mut().for_each(|unknown| (unknown.phase, unknown.activity) = (None, 0.0));
    }

    pub fn scale_activities(&mut self, factor: f64) {
        self.unknowns.iter_mut().for_each(|unknown| unknown.activity *= factor);
    }

    /// The memory that does not grow with the number of variables.
    pub fn bytes(&self) -> usize {
        self.reasons.bytes() + size_of_val(&self.unknowns[..]) + size_of_val(&self.ranges[..])
    }

    /// Makes a literal true. Its consequences wait for `propagate`.
    #[inline]
    pub fn imply(&mut self, literal: Literal, why: Why) -> Result<(), Conflict> {
        match self.known(literal) {
            Some((true, _)) => Ok(()),
            Some((false, opposite)) => Err(Conflict(self.union(why, opposite))),
            None => {
                self.assign(literal, why);
                Ok(())
            }
        }
    }

    /// Makes an unassigned literal true.
    #[inline]
    pub fn assign(&mut self, literal: Literal, why: Why) {
        let variable = &mut self.variables[literal.variable()];
        (variable.value, variable.is_permanent, variable.why) =
            (Some(literal.is_positive()), !self.is_provisional, why);
        self.trail.push(literal);
    }

    /// Draws the consequences of the assigned literals for the other literals of their unknowns.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.work += 2;
            match self.variables[literal.variable()].meaning {
                Meaning::Tag(unknown) => self.propagate_tag(unknown, literal)?,
                Meaning::Atom(unknown, relation, constant) => {
                    self.propagate_atom(unknown, relation, constant, literal)?
                }
                Meaning::Limit => {}
            }
            self.propagated += 1;
        }
        Ok(())
    }

    /// The unknown and constructor that a propagated literal chooses, if it chooses one.
    pub fn choice(&self, literal: Literal) -> Option<(UnknownId, u32)> {
        let Meaning::Tag(unknown) = self.variables[literal.variable()].meaning else { return None };
        self.tag(unknown).filter(|&tag| self.tag_literal(unknown, tag) == literal).map(|tag| (unknown, tag))
    }

    fn propagate_tag(&mut self, unknown: UnknownId, literal: Literal) -> Result<(), Conflict> {
        let Unknown { first, tag_count, tag: chosen, .. } = self[unknown];
        if tag_count > 2 && !literal.is_positive() {
            return if chosen == ABSENT { self.propagate_last_tag(unknown) } else { Ok(()) };
        }
        let tag = if tag_count == 2 { literal.is_positive().into() } else { literal.variable() as u32 - first };
        let why = self.because(literal);
        for other in (0..tag_count).filter(|&other| other != tag) {
            self.imply(!self.tag_literal(unknown, other), why)?;
        }
        let entry = &mut self.unknowns[unknown.index()];
        (entry.tag, entry.phase) = (tag, Some(tag.into()));
        self.undo.push(Undo::Tag(unknown));
        Ok(())
    }

    fn propagate_last_tag(&mut self, unknown: UnknownId) -> Result<(), Conflict> {
        let tag_count = self[unknown].tag_count;
        let mut open = (0..tag_count).filter(|&tag| self.value(self.tag_literal(unknown, tag)) != Some(false));
        let (last, None) = (open.next().unwrap_or(0), open.next()) else { return Ok(()) };
        let mut why = Why::NONE;
        for other in (0..tag_count).filter(|&other| other != last) {
            why = self.union(why, self.because(!self.tag_literal(unknown, other)));
        }
        self.imply(self.tag_literal(unknown, last), why)
    }
}
