//! Literals, and explanations as shared unions of literals.

/// A propositional variable of the search, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::narrowing) struct Literal(u32);

impl Literal {
    #[inline]
    pub fn new(variable: usize, positive: bool) -> Self {
        Self((variable as u32) << 1 | u32::from(!positive))
    }

    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal if `positive`, else its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Self {
        Self(self.0 ^ u32::from(!positive))
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A set of true literals: empty, one literal, or a union in [`Reasons`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::narrowing) struct Why(u32);

impl Why {
    pub const NONE: Self = Self(0);

    #[inline]
    pub(super) fn literal(literal: Literal) -> Self {
        Self(literal.0 << 1 | 1)
    }
}

/// The unions, in a stack that is cut back with the search.
#[derive(Default)]
pub(super) struct Reasons {
    unions: Vec<Union>,
    /// When each variable was last collected.
    variable_visits: Vec<u32>,
    visit: u32,
    pending: Vec<Why>,
}

struct Union {
    parts: [Why; 2],
    visit: u32,
}

impl Reasons {
    pub fn len(&self) -> usize {
        self.unions.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.unions[..])
    }

    pub fn truncate(&mut self, len: usize) {
        self.unions.truncate(len);
    }

    pub fn add_variable(&mut self) {
        self.variable_visits.push(0);
    }

    #[inline]
    pub fn union(&mut self, left: Why, right: Why) -> Why {
        if left == Why::NONE || left == right {
            return right;
        } else if right == Why::NONE {
            return left;
        }
        self.unions.push(Union { parts: [left, right], visit: 0 });
        Why((self.unions.len() as u32) << 1)
    }

    /// Lets `collect` give every literal again.
    pub fn forget_collected(&mut self) {
        if self.visit == u32::MAX {
            self.visit = 0;
            self.variable_visits.fill(0);
            self.unions.iter_mut().for_each(|union| union.visit = 0);
        }
        self.visit += 1;
    }

    /// Appends the literals of `why` that have not been collected yet, and returns the steps taken.
    pub fn collect(&mut self, why: Why, literals: &mut Vec<Literal>) -> u64 {
        let mut steps = 0;
        self.pending.push(why);
        while let Some(Why(bits)) = self.pending.pop() {
            steps += 1;
            if bits & 1 == 1 {
                let literal = Literal(bits >> 1);
                if std::mem::replace(&mut self.variable_visits[literal.variable()], self.visit) != self.visit {
                    literals.push(literal);
                }
            } else if bits != 0 {
                let union = &mut self.unions[(bits >> 1) as usize - 1];
                if std::mem::replace(&mut union.visit, self.visit) != self.visit {
                    self.pending.extend(union.parts);
                }
            }
        }
        steps
    }
}
