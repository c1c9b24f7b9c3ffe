//! Well-founded orders on the arguments of a conjecture.
//!
//! An induction fixes its order first. Any instance of the conjecture that is smaller than the
//! arguments of the current branch may then be assumed, however deep the branch has split them.

use super::rewrite::Rewriter;
use crate::induction::expr::{Bank, Expr, Exprs, Head, Polynomial};
use crate::induction::translate::producer;

/// The most orders that are tried for one conjecture.
const MAX_ORDERS: usize = 6;

/// A well-founded order. Expressions in it are over the variables of the conjecture.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Order {
    /// Nothing is smaller: a proof without induction.
    Empty,
    /// By the size of the variable at this index, then by the total size of the others.
    Structural(usize),
    /// By the total size of the variables of recursive datatypes; cases are on this one.
    TotalSize(usize),
    /// By an integer, which must not be negative for anything to be smaller.
    Measure(Expr),
    /// By the recursive calls of a terminating function, here applied to distinct variables.
    Recursion(Expr),
}

/// A conjecture with the order of its induction.
#[derive(Clone)]
pub struct Member {
    /// Each at its index.
    pub variables: Exprs,
    /// A disjunction, with the conclusion last.
    pub literals: Exprs,
    pub order: Order,
}

/// Why an instance is smaller than the arguments of a branch.
pub struct Descent {
    /// The arguments whose form in the branch matters.
    pub compared: Vec<usize>,
    /// What must hold besides.
    pub condition: Expr,
}

impl Member {
    /// The variable whose constructors give the cases.
    pub fn case_variable(&self) -> Option<usize> {
        match self.order {
            Order::Structural(index) | Order::TotalSize(index) => Some(index),
            _ => None,
        }
    }

    /// The indices of the variables that have a size.
    pub fn sized(&self, bank: &Bank) -> Vec<usize> {
        (0..self.variables.len())
            .filter(|&index| bank.signature.is_recursive(bank.sort(self.variables[index])))
            .collect()
    }

    /// Why `instance` is smaller than `current`, both being arguments of this conjecture.
    pub fn descent(&self, rewriter: &mut Rewriter<'_>, current: &[Expr], instance: &[Expr]) -> Option<Descent> {
        let bank = &mut *rewriter.bank;
        let total_descent = |bank: &Bank| {
            let (compared, mut gap) = (self.sized(bank), Polynomial::default());
            compared.iter().for_each(|&index| gap.add_scaled(&size_gap(bank, current[index], instance[index]), 1));
            is_at_least(&gap, 1).then_some(Descent { compared, condition: Expr::TRUE })
        };
        match self.order {
            Order::Empty => None,
            Order::Structural(index) if size_gap(bank, current[index], instance[index]) == Polynomial::default() => {
                total_descent(bank)
            }
            Order::Structural(index) => size_descent(bank, index, current[index], instance[index], 1),
            Order::TotalSize(_) => total_descent(bank).or_else(|| {
                let (compared, mut gap) = (self.sized(bank), Polynomial::constant(-1));
                if !compared.iter().any(|&index| is_computed_by_recursion(bank, instance[index])) {
                    return None;
                }
                for &index in &compared {
                    let (before, after) = (size_call(bank, current[index]), size_call(bank, instance[index]));
                    gap.add_scaled(&bank.difference(before, after), 1);
                }
                Some(Descent { compared, condition: bank.at_least_zero(gap) })
            }),
            Order::Measure(measure) => {
                let (before, after) = (bank.substitute(measure, current), bank.substitute(measure, instance));
                let conditions = [bank.at_most(Expr::ZERO, before, 0), bank.at_most(after, before, 1)];
                // An instance that merely might be smaller would only split the branch.
                conditions[1].as_bool().is_some().then(|| conditional_descent(bank, measure, &conditions))?
            }
            Order::Recursion(call) => {
                let (now, then) = (bank.substitute(call, current), bank.substitute(call, instance));
                let mut ways = Exprs::new();
                for (path, args) in descents(bank, now) {
                    let pairs = args.into_iter().zip(rewriter.bank.arg_list(then));
                    let equations: Exprs = pairs.map(|(arg, value)| rewriter.bank.equal(arg, value)).collect();
                    if equations.iter().all(|&equation| rewriter.normalise(equation) == Expr::TRUE) {
                        ways.push(rewriter.bank.and(&[&path[..], &equations[..]].concat()));
                    }
                }
                let condition = rewriter.bank.or(&ways);
                conditional_descent(rewriter.bank, call, &[condition])
            }
        }
    }

    /// The instances that the order itself suggests: those of a textbook induction.
    pub fn predecessors(&self, rewriter: &mut Rewriter<'_>, current: &[Expr]) -> Vec<Exprs> {
        let bank = &mut *rewriter.bank;
        let with = |index: usize, value| {
            let mut instance = Exprs::from_slice(current);
            instance[index] = value;
            instance
        };
        match self.order {
            Order::Empty => Vec::new(),
            Order::Structural(index) | Order::TotalSize(index) => {
                let sort = bank.sort(self.variables[index]);
                let mut parts = smaller_parts(bank, current[index]);
                parts.retain(|&mut part| bank.signature.is_natural(sort) || bank.sort(part) == sort);
                parts.into_iter().map(|part| with(index, part)).collect()
            }
            Order::Measure(measure) => {
                let integers = bank.polynomial(measure).terms.into_iter().filter(|term| !bank.is_natural(term.0));
                let variables: Vec<_> =
                    integers.filter_map(|term| Some((bank.variable_index(term.0)?, term.1))).collect();
                variables
                    .into_iter()
                    .map(|(index, sign)| with(index, bank.offset(current[index], -sign.signum())))
                    .collect()
            }
            Order::Recursion(call) => {
                let now = bank.substitute(call, current);
                let mut instances = Vec::new();
                for (path, args) in descents(bank, now) {
                    if path.iter().all(|&condition| rewriter.normalise(condition) == Expr::TRUE) {
                        let mut instance = Exprs::from_slice(current);
                        for (variable, arg) in rewriter.bank.arg_list(call).into_iter().zip(args) {
                            instance[rewriter.bank.variable_index(variable).expect("a variable")] = arg;
                        }
                        instances.push(instance);
                    }
                }
                instances
            }
        }
    }
}

fn conditional_descent(bank: &mut Bank, over: Expr, conditions: &[Expr]) -> Option<Descent> {
    let compared = bank.variables(&[over]).into_iter().filter_map(|variable| bank.variable_index(variable)).collect();
    Some(Descent { compared, condition: bank.and(conditions) }).filter(|descent| descent.condition != Expr::FALSE)
}

/// The path conditions and the arguments of the well-founded calls that `call` may make.
fn descents(bank: &mut Bank, call: Expr) -> Vec<(Exprs, Exprs)> {
    let Head::Call(function) = bank.head(call) else { return Vec::new() };
    let (args, sites) = (bank.arg_list(call), bank.signature[function].descents.clone());
    sites.iter().map(|site| (bank.substitute_all(&site.path, &args), bank.substitute_all(&site.args, &args))).collect()
}

/// The recursive fields of a value whose constructor is evident.
fn smaller_parts(bank: &mut Bank, value: Expr) -> Exprs {
    match bank.head(value) {
        Head::Construct(constructor) => {
            bank.signature[constructor].recursive_fields.iter().map(|&field| bank.arg(value, field)).collect()
        }
        _ if value != Expr::ZERO && bank.has_evident_shape(value) => [bank.offset(value, -1)].into_iter().collect(),
        _ => Exprs::new(),
    }
}

/// Why `smaller` is at least `gap` below `current`, the argument at `index`: by their forms, or, if
/// a function computes it, under the condition that their sizes say so.
pub fn size_descent(bank: &mut Bank, index: usize, current: Expr, smaller: Expr, gap: i64) -> Option<Descent> {
    let condition = if is_at_least(&size_gap(bank, current, smaller), gap) {
        Expr::TRUE
    } else if is_computed_by_recursion(bank, smaller)
        && bank.has_evident_shape(current)
        && !bank.occurs(current, smaller)
    {
        let (before, after) = (size_call(bank, current), size_call(bank, smaller));
        bank.at_most(after, before, gap)
    } else {
        Expr::FALSE
    };
    (condition != Expr::FALSE).then(|| Descent { compared: vec![index], condition })
}

/// Whether a value looks like the argument of a recursive call that is not structural. Comparing
/// the sizes of other values would only clutter the branch.
fn is_computed_by_recursion(bank: &Bank, value: Expr) -> bool {
    match bank.head(value) {
        Head::Construct(_) | Head::Sum => bank.operands(value).any(|part| is_computed_by_recursion(bank, part)),
        _ => producer(bank, value).is_some_and(|function| bank.signature[function].feeds_recursion),
    }
}

fn size_call(bank: &mut Bank, value: Expr) -> Expr {
    bank.signature[bank.sort(value)].size.map_or(value, |size| bank.call(size, &[value]))
}

/// The size of `larger` minus that of `smaller`. Each monomial stands for a size, so is not negative.
fn size_gap(bank: &Bank, larger: Expr, smaller: Expr) -> Polynomial {
    let mut gap = Polynomial::default();
    add_size(bank, larger, 1, &mut gap);
    add_size(bank, smaller, -1, &mut gap);
    gap
}

fn add_size(bank: &Bank, value: Expr, sign: i64, total: &mut Polynomial) {
    match bank.head(value) {
        Head::Construct(constructor) => {
            let fields = &bank.signature[constructor].recursive_fields;
            total.constant += sign * i64::from(!fields.is_empty());
            fields.iter().for_each(|&field| add_size(bank, bank.arg(value, field), sign, total));
        }
        _ => total.add_scaled(&bank.polynomial(value), sign),
    }
}

fn is_at_least(gap: &Polynomial, least: i64) -> bool {
    gap.constant >= least && gap.terms.iter().all(|term| term.1 > 0)
}

/// The orders worth trying for a clause in normal form, the most promising first. `blocking` has a
/// variable once for each call that waits for its constructor.
pub fn promising_orders(bank: &mut Bank, member: &Member, literals: &[Expr], blocking: &[Expr]) -> Vec<Order> {
    let calls = bank.collect(literals, |expr| matches!(bank.head(expr), Head::Call(_)));
    let ranked = rank_variables(bank, member, &calls, blocking);
    let mut orders: Vec<Order> = ranked.iter().copied().map(Order::Structural).collect();
    let mut by_recursion = Vec::new();
    for &call in &calls {
        by_recursion.extend(integer_measures(bank, call).into_iter().map(Order::Measure));
    }
    for &call in &calls {
        let Head::Call(function) = bank.head(call) else { continue };
        let is_general = bank.variables(&[call])[..] == *bank.args(call);
        if !bank.signature[function].descents.is_empty() && is_general {
            by_recursion.push(Order::Recursion(call));
        }
    }
    let position = ranked.iter().take(2).filter(|&&index| blocking.contains(&member.variables[index])).count();
    orders.splice(position..position, by_recursion);
    // Without a definition to go by, any variable under the function may be the one.
    for &call in calls
        .iter()
        .filter(|&&call| matches!(bank.head(call), Head::Call(function) if bank.signature[function].body.is_none()))
    {
        for variable in bank.variables(&[call]).into_iter().filter(|variable| member.variables.contains(variable)) {
            if bank.signature.is_recursive(bank.sort(variable)) {
                orders.extend(bank.variable_index(variable).map(Order::Structural));
            } else if bank.is_number(variable) {
                orders.push(Order::Measure(variable));
            }
        }
    }
    if member.sized(bank).len() > 1 {
        orders.extend(ranked.first().copied().map(Order::TotalSize));
    }
    let mut distinct = Vec::new();
    for order in orders {
        if !distinct.contains(&order) && distinct.len() < MAX_ORDERS {
            distinct.push(order);
        }
    }
    distinct
}

/// The variables that some definition looks at. The best block many calls, and are seldom just
/// passed along, where a constructor would get in the way of the hypothesis.
fn rank_variables(bank: &Bank, member: &Member, calls: &[Expr], blocking: &[Expr]) -> Vec<usize> {
    let mut ranked = Vec::new();
    for index in member.sized(bank) {
        let variable = member.variables[index];
        let (mut inspected, mut carried) = (0, 0);
        for &call in calls {
            let Head::Call(function) = bank.head(call) else { continue };
            for (position, _) in bank.args(call).iter().enumerate().filter(|(_, arg)| bank.occurs(variable, **arg)) {
                let is_inspected = bank.signature[function].inspected.contains(&position);
                inspected += i64::from(is_inspected);
                carried += i64::from(!is_inspected);
            }
        }
        let blocked = blocking.iter().filter(|&&other| other == variable).count() as i64;
        if inspected > 0 || blocked > 0 {
            ranked.push((2 * carried.min(2) - 4 * blocked.min(1) - 2 * blocked - inspected.min(2), index));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, index)| index).collect()
}

/// The integers that a call compares with zero and that its recursion brings down.
fn integer_measures(bank: &mut Bank, call: Expr) -> Exprs {
    let Head::Call(function) = bank.head(call) else { return Exprs::new() };
    let (args, mut measures) = (bank.arg_list(call), Exprs::new());
    for site in bank.signature[function].recursive_calls.clone() {
        for test in bank.collect(&site.path, |expr| matches!(bank.head(expr), Head::AtLeastZero | Head::IsZero)) {
            let compared = bank.arg(test, 0);
            let next = bank.substitute(compared, &site.args);
            let change = bank.difference(next, compared);
            if !change.terms.is_empty() || change.constant == 0 {
                continue;
            }
            let at_call = bank.substitute(compared, &args);
            let mut measure = bank.polynomial(at_call).scaled(-change.constant.signum());
            measure.constant = measure.constant.max(0);
            if !measure.terms.is_empty() && measure.terms.iter().all(|term| bank.is_variable(term.0)) {
                measures.push(bank.sum(&measure));
            }
        }
    }
    measures
}
