//! The bounds of iterative deepening. Each is a literal that the search assumes, so that an unsat
//! core tells which bounds to raise, and an empty core means that no bound was to blame.

use tertium_terms::TICKS_PER_MILLISECOND;

use super::domains::{Conflict, Domains, Literal, Relation, UnknownId, Why};
use super::program::{Kind, Shape, Shapes};

const FIRST_DEPTH: i64 = 2;
const FIRST_SIZE: i64 = 2;
const FIRST_MAGNITUDE: i64 = 2;
const FIRST_PATIENCE: i64 = 2 * TICKS_PER_MILLISECOND as i64;
/// No bound grows past this, which keeps it a valid constant.
const MAX_VALUE: i64 = 1 << 58;
/// A round with fewer conflicts was so cheap that the bounds can grow faster.
const CHEAP_ROUND: u64 = 40;

/// How values of recursive datatypes are bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Each group of mutually recursive sorts has a bound on its skewed depth. This finds large
    /// values that are tightly constrained.
    Depth,
    /// One bound counts the recursive constructors in all unknowns. This finds small values of
    /// sorts that branch widely.
    Size,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Growth {
    /// The search space grows doubly exponentially with the bound.
    Branching,
    /// It grows exponentially.
    Linear,
    /// It grows polynomially.
    Numeric,
}

struct Limit {
    literal: Literal,
    value: i64,
    growth: Growth,
    /// Whether it has excluded a choice since it was last raised.
    has_bitten: bool,
}

/// The size of the choices made so far, and the literals that make it up.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    count: i64,
    why: Why,
}

pub(super) struct Limits {
    measure: Measure,
    limits: Vec<Limit>,
    /// For each shape, its position in `limits`, if it has infinitely many values.
    by_shape: Vec<Option<usize>>,
    pub size: Size,
}

/// The position of the bound on the work for one evaluation.
const PATIENCE: usize = 0;

impl Limits {
    pub fn new(measure: Measure, shapes: &Shapes, domains: &mut Domains) -> Self {
        let mut limits = Vec::new();
        let mut add = |value, growth| {
            limits.push(Limit { literal: domains.new_limit(), value, growth, has_bitten: false });
            limits.len() - 1
        };
        add(FIRST_PATIENCE, Growth::Numeric);
        let mut by_group = vec![None; shapes.iter().len()];
        let mut size = None;
        let widest = |shape: &Shape| shape.cases.iter().map(|case| case.cost).max();
        let mut widest_first: Vec<&Shape> = shapes.iter().map(|(_, shape)| shape).collect();
        widest_first.sort_by_key(|shape| std::cmp::Reverse(widest(shape)));
        for shape in widest_first.into_iter().filter(|shape| widest(shape) != Some(0)) {
            by_group[shape.group as usize].get_or_insert_with(|| match (shape.kind, measure) {
                (Kind::Int | Kind::Uninterpreted, _) => add(FIRST_MAGNITUDE, Growth::Numeric),
                (_, Measure::Size) => *size.get_or_insert_with(|| add(FIRST_SIZE, Growth::Branching)),
                _ => add(FIRST_DEPTH, if widest(shape) > Some(1) { Growth::Branching } else { Growth::Linear }),
            });
        }
        let by_shape = shapes.iter().map(|(_, shape)| by_group[shape.group as usize]).collect();
        Self { measure, limits, by_shape, size: Size::default() }
    }

    pub fn assumptions(&self) -> impl ExactSizeIterator<Item = Literal> + '_ {
        self.limits.iter().map(|limit| limit.literal)
    }

    /// The largest bound on a value.
    pub fn reach(&self) -> u64 {
        self.limits[PATIENCE + 1..].iter().map(|limit| limit.value as u64).max().unwrap_or(0)
    }

    /// The ticks after which an evaluation counts as diverging, and the literal that says so.
    pub fn patience(&self) -> (u64, Literal) {
        (self.limits[PATIENCE].value as u64, self.limits[PATIENCE].literal)
    }

    /// Records that choices were rejected for lack of patience.
    pub fn note_impatience(&mut self) {
        self.limits[PATIENCE].has_bitten = true;
    }

    /// Raises the bounds in `core` after a round of `conflicts`. Returns false if one cannot grow.
    pub fn raise(&mut self, core: &[Literal], conflicts: u64, domains: &mut Domains) -> bool {
        self.limits.iter_mut().filter(|limit| core.contains(&limit.literal)).all(|limit| {
            let step = match limit.growth {
                Growth::Numeric => limit.value,
                Growth::Linear if conflicts < CHEAP_ROUND => limit.value,
                Growth::Linear => 1 + limit.value / 4,
                Growth::Branching if conflicts < CHEAP_ROUND => 1 + limit.value / 8,
                Growth::Branching => 1,
            };
            limit.raise(step, domains)
        })
    }

    /// Ends a round that drags on: showing that a bound is too tight can be as hard as the pigeonhole
    /// principle, while a looser one costs little. Returns the literals that are no longer assumed.
    pub fn relax(&mut self, domains: &mut Domains) -> Vec<Literal> {
        let mut retired = Vec::new();
        for limit in &mut self.limits {
            let literal = limit.literal;
            let may_relax = self.measure == Measure::Depth && limit.has_bitten && limit.growth != Growth::Branching;
            if may_relax && limit.raise(1 + limit.value / 2, domains) {
                retired.push(literal);
            }
        }
        retired
    }

    /// The bound that a constructor of an unknown counts against, if any.
    fn limit_of(&self, shapes: &Shapes, domains: &Domains, unknown: UnknownId, tag: u32) -> Option<usize> {
        let shape = &shapes[domains[unknown].shape];
        self.by_shape[domains[unknown].shape.index()]
            .filter(|_| shape.cases[tag as usize].cost > 0 && shape.order[0] != tag)
    }

    /// Why a constructor that has not been counted is out of bounds, if it is.
    fn objection(&mut self, shapes: &Shapes, domains: &mut Domains, unknown: UnknownId, tag: u32) -> Option<Why> {
        let position = self.limit_of(shapes, domains, unknown, tag)?;
        let limit = &mut self.limits[position];
        let depth = domains[unknown].depth + shapes[domains[unknown].shape].cases[tag as usize].cost;
        let Size { count, why } = match self.measure {
            Measure::Depth => Size { count: depth.into(), why: Why::NONE },
            Measure::Size => Size { count: self.size.count + 1, ..self.size },
        };
        (count > limit.value).then(|| {
            limit.has_bitten = true;
            domains.union(why, domains.because(limit.literal))
        })
    }

    /// Counts a literal that has become true under the bounds.
    pub fn admit(&mut self, shapes: &Shapes, domains: &mut Domains, literal: Literal) -> Result<(), Conflict> {
        let Some((unknown, tag)) = domains.choice(literal) else { return Ok(()) };
        if let Some(why) = self.objection(shapes, domains, unknown, tag) {
            return Err(Conflict(domains.union(why, domains.because(literal))));
        } else if self.measure == Measure::Size && self.limit_of(shapes, domains, unknown, tag).is_some() {
            self.size =
                Size { count: self.size.count + 1, why: domains.union(self.size.why, domains.because(literal)) };
        }
        Ok(())
    }

    /// Excludes the values of an unknown that are out of bounds.
    pub fn confine(&mut self, shapes: &Shapes, domains: &mut Domains, unknown: UnknownId) -> Result<(), Conflict> {
        for tag in 0..domains[unknown].tag_count {
            if let Some(why) = self.objection(shapes, domains, unknown, tag) {
                domains.imply(!domains.tag_literal(unknown, tag), why)?;
            }
        }
        let shape = domains[unknown].shape;
        let Some(position) = self.by_shape[shape.index()].filter(|_| domains[unknown].tag_count == 0) else {
            return Ok(());
        };
        let limit = &mut self.limits[position];
        limit.has_bitten = true;
        for (constant, holds) in [(limit.value, true), (-limit.value - 1, false)] {
            if domains.compare(unknown, Relation::AtMost, constant).is_none_or(|(truth, _)| truth != holds) {
                let (atom, why) = (domains.atom(unknown, Relation::AtMost, constant), domains.because(limit.literal));
                domains.imply(atom.signed(holds), why)?;
            }
        }
        Ok(())
    }
}

impl Limit {
    fn raise(&mut self, step: i64, domains: &mut Domains) -> bool {
        let can_grow = self.value + step <= MAX_VALUE;
        if can_grow {
            (self.literal, self.value, self.has_bitten) = (domains.new_limit(), self.value + step, false);
        }
        can_grow
    }
}
