//! How many values a sort has.

use crate::{Map, Set, Sort, SortKind, Store, deep};

/// The size of each uninterpreted sort; `None` for infinite.
type DomainSize<'a> = &'a dyn Fn(Sort) -> Option<u64>;

impl Store {
    /// The number of values of a sort, saturating at `u64::MAX`, or `None` if it is infinite.
    /// Uninterpreted sorts count as infinite.
    pub fn sort_size(&self, sort: Sort) -> Option<u64> {
        self.sort_size_given(sort, &|_| None)
    }

    /// As [`sort_size`](Self::sort_size), with the size of each uninterpreted sort from `domain`.
    pub fn sort_size_given(&self, sort: Sort, domain: DomainSize<'_>) -> Option<u64> {
        self.count_values(sort, domain, &mut Map::default())
    }

    fn count_values(&self, sort: Sort, domain: DomainSize<'_>, sizes: &mut Map<Sort, Option<u64>>) -> Option<u64> {
        if let Some(&size) = sizes.get(&sort) {
            return size;
        }
        if self.is_singleton(sort, domain, &mut Set::default()) {
            return Some(1);
        }
        // A sort that holds itself, and has a choice somewhere, is infinite.
        sizes.insert(sort, None);
        let mut count = |part: Sort| deep(|| self.count_values(part, domain, sizes));
        let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(u64::BITS.into()) as u32);
        let size = match self.sort_kind(sort) {
            SortKind::Bool => 2,
            SortKind::Int | SortKind::Real => return None,
            SortKind::BitVec(width) => power(2, (*width).into()),
            SortKind::Uninterpreted(..) | SortKind::Var(..) => domain(sort)?,
            SortKind::Set(element) => power(2, count(*element)?),
            SortKind::Array(index, element) => power(count(*element)?, count(*index)?),
            SortKind::Function(params, result) => {
                let points = params.iter().try_fold(1u64, |all, &param| Some(all.saturating_mul(count(param)?)))?;
                power(count(*result)?, points)
            }
            SortKind::Datatype(..) => self.constructors(sort).iter().try_fold(0u64, |sum, &constructor| {
                let mut fields = self.constructor(constructor).fields.iter();
                let product = fields.try_fold(1u64, |all, field| Some(all.saturating_mul(count(field.sort)?)))?;
                Some(sum.saturating_add(product))
            })?,
        };
        sizes.insert(sort, Some(size));
        Some(size)
    }

    /// Whether the sort has exactly one value, as a stream of units has.
    fn is_singleton(&self, sort: Sort, domain: DomainSize<'_>, assumed: &mut Set<Sort>) -> bool {
        let mut holds = |part: Sort| !assumed.insert(part) || deep(|| self.is_singleton(part, domain, assumed));
        match self.sort_kind(sort) {
            SortKind::Uninterpreted(..) | SortKind::Var(..) => domain(sort) == Some(1),
            SortKind::Array(_, element) | SortKind::Function(_, element) => holds(*element),
            SortKind::Datatype(..) => match self.constructors(sort) {
                [only] => self.constructor(*only).fields.iter().all(|field| holds(field.sort)),
                _ => false,
            },
            _ => false,
        }
    }
}
