//! The bounds of iterative deepening. Each is a literal that the search assumes, so that an unsat
//! core tells which bounds to raise, and an empty core means that no bound was to blame.

use tertium_terms::TICKS_PER_MILLISECOND;

use super::Strategy;
use super::domains::{Conflict, Domains, Literal, Relation, UnknownId, Why};
use super::program::{Kind, Shape, Shapes};

const FIRST_DEPTH: i64 = 2;
const FIRST_SIZE: i64 = 2;
const FIRST_MAGNITUDE: i64 = 2;
/// A random search starts this much further out, and twice as much in depth.
const RANDOM_HEAD_START: i64 = 2;
const FIRST_PATIENCE: i64 = 4 * TICKS_PER_MILLISECOND as i64;
/// No bound grows past this, which keeps it a valid constant.
const MAX_VALUE: i64 = 1 << 58;
/// A round with fewer conflicts was so cheap that the bounds can grow faster.
const CHEAP_ROUND: u64 = 40;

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
    strategy: Strategy,
    limits: Vec<Limit>,
    /// For each shape, its position in `limits`, if it has infinitely many values.
    by_shape: Vec<Option<usize>>,
    pub size: Size,
    /// Whether negative numbers are a last resort, because a function seems to diverge on them.
    shuns_negatives: bool,
    relaxations: u32,
}

/// The position of the bound on the work for one evaluation.
const PATIENCE: usize = 0;
/// The position of the bound on how far integers go below zero.
const NEGATIVE: usize = 1;

impl Limits {
    pub fn new(strategy: Strategy, shapes: &Shapes, domains: &mut Domains) -> Self {
        let mut limits = Vec::new();
        let mut add = |value, growth| {
            limits.push(Limit { literal: domains.new_limit(), value, growth, has_bitten: false });
            limits.len() - 1
        };
        add(FIRST_PATIENCE, Growth::Numeric);
        add(FIRST_MAGNITUDE, Growth::Numeric);
        let head_start = if strategy == Strategy::Random { RANDOM_HEAD_START } else { 0 };
        let mut by_group = vec![None; shapes.iter().len()];
        let mut size = None;
        let widest = |shape: &Shape| shape.cases.iter().map(|case| case.cost).max();
        let mut widest_first: Vec<&Shape> = shapes.iter().map(|(_, shape)| shape).collect();
        widest_first.sort_by_key(|shape| std::cmp::Reverse(widest(shape)));
        for shape in widest_first.into_iter().filter(|shape| widest(shape) != Some(0)) {
            by_group[shape.group as usize].get_or_insert_with(|| match (shape.kind, strategy) {
                (Kind::Int | Kind::Uninterpreted, _) => add(FIRST_MAGNITUDE + head_start, Growth::Numeric),
                (_, Strategy::Size) => *size.get_or_insert_with(|| add(FIRST_SIZE, Growth::Branching)),
                _ => add(
                    FIRST_DEPTH + 2 * head_start,
                    if widest(shape) > Some(1) { Growth::Branching } else { Growth::Linear },
                ),
            });
        }
        let by_shape = shapes.iter().map(|(_, shape)| by_group[shape.group as usize]).collect();
        Self { strategy, limits, by_shape, size: Size::default(), shuns_negatives: false, relaxations: 0 }
    }

    pub fn assumptions(&self) -> impl ExactSizeIterator<Item = Literal> + '_ {
        self.limits.iter().map(|limit| limit.literal)
    }

    /// The largest bound on a value.
    pub fn reach(&self) -> u64 {
        self.limits[NEGATIVE + 1..].iter().map(|limit| limit.value as u64).max().unwrap_or(0)
    }

    /// The ticks after which an evaluation counts as diverging, and the literal that says so.
    pub fn patience(&self) -> (u64, Literal) {
        (self.limits[PATIENCE].value as u64, self.limits[PATIENCE].literal)
    }

    /// Records whether the literals of a conflict were rejected for lack of patience.
    pub fn note_conflict(&mut self, literals: &[Literal]) {
        self.limits[PATIENCE].has_bitten |= literals.contains(&self.limits[PATIENCE].literal);
    }

    /// Raises the bounds in `core` after a round of `conflicts`. Returns false if one cannot grow.
    pub fn raise(&mut self, core: &[Literal], conflicts: u64, largest_constant: i64, domains: &mut Domains) -> bool {
        let (is_cheap, patience) = (conflicts < CHEAP_ROUND, self.limits[PATIENCE].literal);
        let is_last_resort = (self.shuns_negatives && core.len() > 1).then_some(self.limits[NEGATIVE].literal);
        let is_blamed = |limit: &&mut Limit| core.contains(&limit.literal) && Some(limit.literal) != is_last_resort;
        self.limits.iter_mut().filter(is_blamed).all(|limit| {
            let step = match limit.growth {
                Growth::Numeric if is_cheap || core.len() == 1 || limit.literal == patience => limit.value.max(1),
                Growth::Numeric => (largest_constant - limit.value).min(limit.value).max(1 + limit.value / 8),
                Growth::Linear if is_cheap => limit.value,
                Growth::Linear => 1 + limit.value / 4,
                Growth::Branching if is_cheap => 1 + limit.value / 8,
                Growth::Branching => 1,
            };
            limit.raise(step, domains)
        })
    }

    /// Ends a round that drags on: showing that a bound is too tight can be as hard as the pigeonhole
    /// principle, while a looser one costs little. Integers grow fast up to `largest_constant`.
    pub fn relax(&mut self, largest_constant: i64, domains: &mut Domains) {
        self.relaxations += 1;
        for (position, limit) in self.limits.iter_mut().enumerate().filter(|(_, limit)| limit.has_bitten) {
            let step = match limit.growth {
                _ if position == PATIENCE => limit.value / 2,
                _ if position == NEGATIVE || self.strategy == Strategy::Size => 0,
                Growth::Numeric if limit.value < largest_constant => limit.value.min(largest_constant - limit.value),
                _ if self.relaxations.is_multiple_of(2) => 1 + limit.value / 8,
                _ => 0,
            };
            if step > 0 {
                limit.raise(step, domains);
            }
        }
    }

    /// Whether an evaluation has diverged while negative numbers are still tried freely.
    pub fn suspects_negatives(&self) -> bool {
        !self.shuns_negatives && self.limits[PATIENCE].has_bitten && self.limits[NEGATIVE].has_bitten
    }

    /// Makes negative numbers a last resort. Returns false if they already are.
    pub fn shun_negatives(&mut self, domains: &mut Domains) -> bool {
        let is_new = !std::mem::replace(&mut self.shuns_negatives, true);
        let limit = &mut self.limits[NEGATIVE];
        is_new && limit.raise(-limit.value, domains)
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
        let Size { count, why } = match self.strategy {
            Strategy::Depth | Strategy::Random => Size { count: depth.into(), why: Why::NONE },
            Strategy::Size => Size { count: self.size.count + 1, ..self.size },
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
        } else if self.strategy == Strategy::Size && self.limit_of(shapes, domains, unknown, tag).is_some() {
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
        for (position, holds) in [(position, true), (NEGATIVE, false)] {
            let limit = &mut self.limits[position];
            let constant = if holds { limit.value } else { -limit.value - 1 };
            if domains.compare(unknown, Relation::AtMost, constant).is_none_or(|(truth, _)| truth != holds) {
                let (atom, why) = (domains.atom(unknown, Relation::AtMost, constant), domains.because(limit.literal));
                limit.has_bitten = true;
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
