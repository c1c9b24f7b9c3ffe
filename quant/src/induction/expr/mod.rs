//! The prover's own expressions.
//!
//! A search builds millions of short-lived terms, so they live in a bank of their own and only the
//! final proof reaches the shared store. Invariants:
//! - Expressions are hash-consed, quantifier-free and made by [`Bank::build`], so negations are on
//!   atoms, arithmetic is in polynomial form, and no selector or tester meets its constructor.
//! - A Peano number is an integer that is known not to be negative. Where a Peano sort is expected
//!   there is always an expression that [`Bank::is_natural`] accepts.

mod build;
mod matching;
mod ordering;
mod polynomial;
mod signature;

use smallvec::SmallVec;
use tertium_terms::{Budget, Constructor, IdTable, Limits, Sort, define_id, hash_of};

pub use matching::Bindings;
pub use polynomial::Polynomial;
pub use signature::{Callee, ConstructorInfo, Function, FunctionInfo, Kind, RecursiveCall, Signature, SortInfo};

define_id! {
    /// An expression of a [`Bank`].
    pub struct Expr;
}

impl Expr {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);

    pub fn from_bool(value: bool) -> Self {
        Self(value.into())
    }

    pub fn as_bool(self) -> Option<bool> {
        (self.0 <= 1).then_some(self == Self::TRUE)
    }
}

pub type Exprs = SmallVec<[Expr; 6]>;

/// The operator of an expression.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Head {
    Var(u32, Sort),
    Bool(bool),
    Number(i32),
    Construct(Constructor),
    Select(Constructor, u32),
    Test(Constructor),
    Call(Function),
    Not,
    And,
    Or,
    Ite,
    /// Equality of anything but numbers.
    Equal,
    /// A constant, then pairs of a coefficient and a monomial.
    Sum,
    /// Two or more factors, none of them arithmetic.
    Product,
    AtLeastZero,
    IsZero,
}

/// Nothing is proved about deeper or larger expressions. The limits also bound every recursion.
pub const MAX_DEPTH: u16 = 150;
pub const MAX_SIZE: u32 = 4000;
/// The cost of looking an expression up.
const INTERN_TICKS: u64 = 5;

const NATURAL: u8 = 1;
/// Set on all but variables, literals and what constructors and arithmetic make of them.
const REDUCIBLE: u8 = 2;
const HAS_CALL: u8 = 4;
const HAS_BUILTIN: u8 = 8;

struct Node {
    head: Head,
    sort: Sort,
    first_arg: u32,
    size: u32,
    arity: u16,
    depth: u16,
    flags: u8,
    /// The indices of its variables, modulo 32.
    variables: u32,
}

/// All expressions, with the signature and the meter of the work done on them.
pub struct Bank {
    pub signature: Signature,
    nodes: Vec<Node>,
    args: Vec<Expr>,
    interned: IdTable<Expr>,
    work: u64,
    deadline: u64,
    is_void: bool,
    /// Follows `work`, to end a task when the clock, an interrupt or the memory limit says so.
    outside: Budget,
}

impl Bank {
    pub fn new() -> Self {
        let mut bank = Self {
            signature: Signature::new(),
            nodes: Vec::new(),
            args: Vec::new(),
            interned: IdTable::default(),
            work: 0,
            deadline: u64::MAX,
            is_void: false,
            outside: Budget::unlimited(),
        };
        for head in [Head::Bool(false), Head::Bool(true), Head::Number(0)] {
            bank.intern(head, &[]);
        }
        bank
    }

    /// Opens a task that may use `ticks`.
    pub fn start_task(&mut self, ticks: u64) {
        (self.deadline, self.is_void) = (self.work.saturating_add(ticks), false);
    }

    #[inline]
    pub fn charge(&mut self, ticks: u64) {
        self.work += ticks;
        if self.outside.spend(ticks).is_err() {
            self.deadline = 0;
        }
    }

    /// Sets the outside limits that end any task.
    pub fn watch(&mut self, limits: &Limits) {
        self.outside = Budget::with_limits(u64::MAX, limits.clone());
    }

    /// The ticks charged so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether the task must wind up. What it has derived so far still holds.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.work >= self.deadline
    }

    /// Whether the results of this task mean nothing, as when a number or an expression grew too large.
    pub fn is_void(&self) -> bool {
        self.is_void
    }

    #[cold]
    pub fn void_task(&mut self) {
        (self.deadline, self.is_void) = (0, true);
    }

    fn intern(&mut self, head: Head, args: &[Expr]) -> Expr {
        self.work += INTERN_TICKS;
        let hash = hash_of(&(head, args));
        if let Some(expr) = self.interned.find(hash, |old| self.head(old) == head && self.args(old) == args) {
            return expr;
        }
        let node = self.describe(head, args);
        if node.size > MAX_SIZE || node.depth > MAX_DEPTH {
            self.void_task();
            // Any expression of the right kind will do, since the task is void.
            return if node.sort == Sort::BOOL { Expr::TRUE } else { self.variable(0, node.sort) };
        }
        self.work += INTERN_TICKS;
        let expr = Expr::from_index(self.nodes.len());
        self.nodes.push(node);
        self.args.extend_from_slice(args);
        self.interned.insert(hash, expr);
        expr
    }

    fn describe(&self, head: Head, args: &[Expr]) -> Node {
        let sort = match head {
            Head::Var(_, sort) => sort,
            Head::Number(_) | Head::Sum | Head::Product => Sort::INT,
            Head::Construct(constructor) => self.signature[constructor].sort,
            Head::Select(constructor, field) => self.signature[constructor].fields[field as usize],
            Head::Call(function) => self.signature[function].result,
            Head::Ite if self.sort(args[1]) == self.sort(args[2]) => self.sort(args[1]),
            Head::Ite => Sort::INT,
            _ => Sort::BOOL,
        };
        let is_natural = match head {
            Head::Number(value) => value >= 0,
            Head::Sum | Head::Product => args.iter().all(|&arg| self.is_natural(arg)),
            Head::Ite => self.is_natural(args[1]) && self.is_natural(args[2]),
            _ => self.signature.is_natural(sort),
        };
        let own_flags = match head {
            Head::Var(..) | Head::Bool(_) | Head::Number(_) | Head::Construct(_) | Head::Sum | Head::Product => 0,
            Head::Call(function) if self.signature[function].is_builtin() => REDUCIBLE | HAS_CALL | HAS_BUILTIN,
            Head::Call(_) => REDUCIBLE | HAS_CALL,
            _ => REDUCIBLE,
        };
        let mut node = Node {
            head,
            sort,
            first_arg: self.args.len() as u32,
            size: 1,
            arity: args.len() as u16,
            depth: 1,
            flags: own_flags | u8::from(is_natural),
            variables: if let Head::Var(index, _) = head { 1 << (index % 32) } else { 0 },
        };
        for operand in operands_of(head, args) {
            let child = &self.nodes[operand.index()];
            node.size += child.size;
            node.depth = node.depth.max(child.depth + 1);
            node.flags |= child.flags & !NATURAL;
            node.variables |= child.variables;
        }
        node
    }

    pub fn variable(&mut self, index: usize, sort: Sort) -> Expr {
        self.intern(Head::Var(index as u32, sort), &[])
    }

    /// The number of expressions; every id is below it.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn head(&self, expr: Expr) -> Head {
        self.nodes[expr.index()].head
    }

    /// The sort; for arithmetic it is Int, even among Peano numbers.
    #[inline]
    pub fn sort(&self, expr: Expr) -> Sort {
        self.nodes[expr.index()].sort
    }

    /// The number of operators and variables in the expression as a tree.
    #[inline]
    pub fn size(&self, expr: Expr) -> u32 {
        self.nodes[expr.index()].size
    }

    #[inline]
    pub fn args(&self, expr: Expr) -> &[Expr] {
        let node = &self.nodes[expr.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    #[inline]
    pub fn arg(&self, expr: Expr, index: usize) -> Expr {
        self.args(expr)[index]
    }

    #[inline]
    pub fn arg_list(&self, expr: Expr) -> Exprs {
        Exprs::from_slice(self.args(expr))
    }

    /// The arguments, without the constant and the coefficients of a sum.
    #[inline]
    pub fn operands(&self, expr: Expr) -> impl Iterator<Item = Expr> + '_ {
        operands_of(self.head(expr), self.args(expr))
    }

    #[inline]
    fn has_flag(&self, expr: Expr, flag: u8) -> bool {
        self.nodes[expr.index()].flags & flag != 0
    }

    /// Whether the expression is a number that by its form cannot be negative.
    pub fn is_natural(&self, expr: Expr) -> bool {
        self.has_flag(expr, NATURAL)
    }

    /// Whether rewriting could change the expression.
    pub fn is_reducible(&self, expr: Expr) -> bool {
        self.has_flag(expr, REDUCIBLE)
    }

    pub fn has_call(&self, expr: Expr) -> bool {
        self.has_flag(expr, HAS_CALL)
    }

    /// Whether the expression uses a theory that only the ground solver knows.
    pub fn has_builtin(&self, expr: Expr) -> bool {
        self.has_flag(expr, HAS_BUILTIN)
    }

    pub fn is_ground(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].variables == 0
    }

    pub fn is_number(&self, expr: Expr) -> bool {
        self.signature.is_numeric(self.sort(expr))
    }

    #[inline]
    pub fn variable_index(&self, expr: Expr) -> Option<usize> {
        if let Head::Var(index, _) = self.head(expr) { Some(index as usize) } else { None }
    }

    pub fn is_variable(&self, expr: Expr) -> bool {
        self.variable_index(expr).is_some()
    }

    /// Whether the expression is a call or a selection: something that rules can be about.
    pub fn is_application(&self, expr: Expr) -> bool {
        matches!(self.head(expr), Head::Call(_) | Head::Select(..))
    }

    /// Whether `replacement` may stand wherever `original` does.
    pub fn can_replace(&self, original: Expr, replacement: Expr) -> bool {
        self.is_natural(replacement) || !self.is_natural(original)
    }

    /// The sort of a variable that can stand for the expression.
    pub fn variable_sort(&self, expr: Expr) -> Sort {
        let is_peano = self.sort(expr) == Sort::INT && self.is_natural(expr);
        self.signature.natural_sort().filter(|_| is_peano).unwrap_or(self.sort(expr))
    }

    /// The formula under a negation, and whether there was none.
    pub fn strip_not(&self, literal: Expr) -> (Expr, bool) {
        if self.head(literal) == Head::Not { (self.arg(literal, 0), false) } else { (literal, true) }
    }

    pub fn occurs(&self, part: Expr, whole: Expr) -> bool {
        let (inner, outer) = (&self.nodes[part.index()], &self.nodes[whole.index()]);
        part == whole
            || (inner.size < outer.size
                && inner.variables & !outer.variables == 0
                && self.operands(whole).any(|operand| self.occurs(part, operand)))
    }

    /// Calls `visit` on every occurrence of a subexpression, outermost first.
    pub fn walk(&self, expr: Expr, visit: &mut impl FnMut(Expr)) {
        visit(expr);
        self.operands(expr).for_each(|operand| self.walk(operand, visit));
    }

    /// The distinct subexpressions of `roots` that `keep` accepts, outermost first.
    pub fn collect(&self, roots: &[Expr], keep: impl Fn(Expr) -> bool) -> Vec<Expr> {
        let mut found = Vec::new();
        for &root in roots {
            self.walk(root, &mut |expr| {
                if keep(expr) && !found.contains(&expr) {
                    found.push(expr);
                }
            });
        }
        found
    }

    /// The distinct variables of `roots`, by first occurrence.
    pub fn variables(&self, roots: &[Expr]) -> Vec<Expr> {
        self.collect(roots, |expr| self.is_variable(expr))
    }

    /// An index above those of all variables of `roots`.
    pub fn unused_index(&self, roots: &[Expr]) -> usize {
        let mut unused = 0;
        for &root in roots {
            self.walk(root, &mut |expr| unused = unused.max(self.variable_index(expr).map_or(0, |index| index + 1)));
        }
        unused
    }

    /// Rebuilds an expression from the images of its operands.
    #[inline]
    pub fn map_operands(&mut self, expr: Expr, mut image: impl FnMut(&mut Self, Expr) -> Expr) -> Expr {
        let (head, mut args) = (self.head(expr), self.arg_list(expr));
        let (first, step) = operand_layout(head);
        args.iter_mut().skip(first).step_by(step).for_each(|arg| *arg = image(self, *arg));
        self.with_args(expr, &args)
    }

    #[inline]
    pub fn with_args(&mut self, expr: Expr, args: &[Expr]) -> Expr {
        self.work += 1;
        if self.args(expr) == args { expr } else { self.build(self.head(expr), args) }
    }

    /// Replaces each variable by the value at its index, all at once.
    pub fn substitute(&mut self, expr: Expr, values: &[Expr]) -> Expr {
        match self.head(expr) {
            Head::Var(index, _) => values.get(index as usize).copied().unwrap_or(expr),
            _ if self.is_ground(expr) => expr,
            _ => self.map_operands(expr, |bank, operand| bank.substitute(operand, values)),
        }
    }

    pub fn substitute_all(&mut self, exprs: &[Expr], values: &[Expr]) -> Exprs {
        exprs.iter().map(|&expr| self.substitute(expr, values)).collect()
    }

    /// Replaces every occurrence of `part`.
    pub fn replace(&mut self, expr: Expr, part: Expr, replacement: Expr) -> Expr {
        let (inner, outer) = (&self.nodes[part.index()], &self.nodes[expr.index()]);
        if expr == part {
            replacement
        } else if inner.size >= outer.size || inner.variables & !outer.variables != 0 {
            expr
        } else {
            self.map_operands(expr, |bank, operand| bank.replace(operand, part, replacement))
        }
    }

    /// Renames the variables of `exprs` so that the one at each position of `order` has that index.
    /// Also returns the new variables.
    pub fn renumber(&mut self, exprs: &[Expr], order: &[Expr]) -> (Exprs, Exprs) {
        let mut values = vec![Expr::FALSE; self.unused_index(order)];
        let mut renamed = Exprs::new();
        for (position, &old) in order.iter().enumerate() {
            let new = self.variable(position, self.sort(old));
            values[self.variable_index(old).expect("a variable")] = new;
            renamed.push(new);
        }
        (self.substitute_all(exprs, &values), renamed)
    }
}

/// The position of the first operand among the arguments, and the distance to the next.
#[inline]
fn operand_layout(head: Head) -> (usize, usize) {
    if head == Head::Sum { (2, 2) } else { (0, 1) }
}

#[inline]
fn operands_of(head: Head, args: &[Expr]) -> impl Iterator<Item = Expr> + '_ {
    let (first, step) = operand_layout(head);
    args[first..].iter().copied().step_by(step)
}
