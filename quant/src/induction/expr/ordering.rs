//! The lexicographic path order that turns equations into rules.
//!
//! Callers rank above their callees and functions above constructors, so rules agree with the
//! unfolding of definitions. The order only guides rewriting: nothing unsound follows from a loop.

use super::{Bank, Expr, Exprs, Head};

impl Bank {
    /// Whether every instance of `left` is above the same instance of `right`.
    pub fn is_greater(&self, left: Expr, right: Expr) -> bool {
        self.path_greater(left, right, false)
    }

    /// The order with variables taken as the smallest constants, which compares nearly all pairs.
    pub fn is_greater_as_ground(&self, left: Expr, right: Expr) -> bool {
        self.path_greater(left, right, true)
    }

    fn path_greater(&self, left: Expr, right: Expr, as_ground: bool) -> bool {
        /// The plain recursion is exponential, so larger expressions are compared by size.
        const MAX_COMPARED_SIZE: u32 = 60;
        match (self.head(left), self.head(right)) {
            _ if left == right => false,
            (Head::Var(first, _), Head::Var(second, _)) => as_ground && first > second,
            (Head::Var(..), _) => false,
            (_, Head::Var(..)) => as_ground || self.occurs(right, left),
            _ if self.size(left) + self.size(right) > MAX_COMPARED_SIZE => {
                as_ground && (self.size(left), left) > (self.size(right), right)
            }
            _ => {
                let dominates = || self.operands(right).all(|operand| self.path_greater(left, operand, as_ground));
                let by_head = match self.precedence(left).cmp(&self.precedence(right)) {
                    std::cmp::Ordering::Less => false,
                    std::cmp::Ordering::Greater => true,
                    std::cmp::Ordering::Equal => self.has_greater_operands(left, right, as_ground),
                };
                (by_head && dominates())
                    || self
                        .operands(left)
                        .any(|operand| operand == right || self.path_greater(operand, right, as_ground))
            }
        }
    }

    /// Compares operands from left to right, but numbers last: `drop(n, drop(m, xs))` is above
    /// `drop(n + m, xs)`.
    fn has_greater_operands(&self, left: Expr, right: Expr, as_ground: bool) -> bool {
        let in_order = |expr| {
            let mut operands: Exprs = self.operands(expr).collect();
            operands.sort_by_key(|&operand| self.is_number(operand));
            operands
        };
        let difference = in_order(left).into_iter().zip(in_order(right)).find(|(first, second)| first != second);
        difference.is_some_and(|(first, second)| self.path_greater(first, second, as_ground))
    }

    fn precedence(&self, expr: Expr) -> (u8, usize) {
        match self.head(expr) {
            Head::Var(..) | Head::Bool(_) => (0, 0),
            Head::Number(value) => (1, value.unsigned_abs() as usize),
            Head::Sum => (2, 0),
            Head::Product => (2, 1),
            Head::Construct(constructor) => (3 + u8::from(!self.args(expr).is_empty()), constructor.index()),
            Head::Not => (5, 0),
            Head::And => (5, 1),
            Head::Or => (5, 2),
            Head::Ite => (5, 3),
            Head::Equal | Head::IsZero | Head::AtLeastZero | Head::Test(_) => (6, 0),
            Head::Select(constructor, field) => (7, constructor.index() << 8 | field as usize),
            Head::Call(function) => (8, self.signature[function].precedence as usize),
        }
    }
}
