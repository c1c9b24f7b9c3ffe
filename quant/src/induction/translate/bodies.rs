//! Prepares the definitions for symbolic evaluation, and reads off what the heuristics need.

use tertium_terms::{Set, Sort, strongly_connected_components};

use crate::induction::expr::{Bank, Expr, Exprs, Function, Head, RecursiveCall};

/// The most tests that are moved to the outside of one body.
const MAX_LIFTED_TESTS: u32 = 120;

/// Reshapes every body and fills in the rest of the functions' descriptions.
pub fn analyse(bank: &mut Bank) {
    let functions: Vec<Function> = bank.signature.functions().collect();
    let graph = call_graph(bank);
    let mut ranks = vec![(0, 0, 0); functions.len()];
    for component in strongly_connected_components(&graph) {
        let group: Vec<Function> = component.iter().map(|&index| functions[index]).collect();
        group.iter().for_each(|&function| analyse_body(bank, function, &group));
        for &index in &component {
            let above = |&callee: &usize| (ranks[callee].0, ranks[callee].1, ranks[callee].2 + 1);
            let own = (class(bank, functions[index]), index, 0);
            ranks[index] = graph[index].iter().filter(|&&callee| callee != index).map(above).fold(own, Ord::max);
        }
    }
    let mut ordered = functions;
    ordered.sort_by_key(|function| ranks[function.index()]);
    ordered.into_iter().zip(0..).for_each(|(function, precedence)| bank.signature[function].precedence = precedence);
}

fn call_graph(bank: &Bank) -> Vec<Vec<usize>> {
    bank.signature.functions().map(|caller| callees(bank, caller).into_iter().map(Function::index).collect()).collect()
}

/// The functions that the definition of one calls.
fn callees(bank: &Bank, function: Function) -> Vec<Function> {
    let info = &bank.signature[function];
    functions_in(bank, info.body.or(info.quantified).as_slice())
}

pub fn functions_in(bank: &Bank, roots: &[Expr]) -> Vec<Function> {
    let (mut found, mut seen) = (Vec::new(), Set::default());
    for &root in roots {
        bank.walk(root, &mut |expr| match bank.head(expr) {
            Head::Call(function) if seen.insert(function) => found.push(function),
            _ => {}
        });
    }
    found
}

/// The functions of `roots` and all that they call.
pub fn reachable_functions(bank: &Bank, roots: &[Expr]) -> Vec<Function> {
    let (mut found, mut next) = (functions_in(bank, roots), 0);
    let mut seen: Set<Function> = found.iter().copied().collect();
    while let Some(&function) = found.get(next) {
        found.extend(callees(bank, function).into_iter().filter(|&callee| seen.insert(callee)));
        next += 1;
    }
    found
}

/// For each function, whether it is marked or calls one that is, however indirectly.
pub fn reaching(bank: &Bank, is_marked: impl Fn(Function) -> bool) -> Vec<bool> {
    let graph = call_graph(bank);
    let mut reaches: Vec<bool> = bank.signature.functions().map(is_marked).collect();
    for component in strongly_connected_components(&graph) {
        let any = component.iter().any(|&index| reaches[index] || graph[index].iter().any(|&callee| reaches[callee]));
        component.iter().for_each(|&index| reaches[index] = any);
    }
    reaches
}

/// The coarse rank of a function. Laws mostly push a function into a binary operator, turn data
/// into numbers, or explain an accumulator by plainer functions.
fn class(bank: &Bank, function: Function) -> u8 {
    let (signature, info) = (&bank.signature, &bank.signature[function]);
    let is_scalar = |sort: Sort| signature[sort].constructors.is_empty() || signature.is_numeric(sort);
    let accumulates = |call: &RecursiveCall| {
        let grows = |(position, (&arg, &sort))| {
            let is_stepped = bank.is_number(arg) && !bank.has_call(arg) && bank.polynomial(arg).constant < 0;
            let is_kept = bank.is_variable(arg) || is_stepped || is_smaller_piece(bank, arg);
            sort == info.result && !is_kept && (call.args.len() > 1 || !info.inspected.contains(&position))
        };
        call.args.iter().zip(&info.params).enumerate().any(grows)
    };
    match info.body {
        None if info.is_internal || info.is_builtin() => 0,
        _ if info.recursive_calls.iter().any(accumulates) => 5,
        _ if is_scalar(info.result) && info.params.iter().all(|&sort| is_scalar(sort)) => 1,
        _ if is_scalar(info.result) => 2,
        _ if info.params.iter().filter(|&&sort| sort == info.result).count() > 1 => 3,
        _ => 4,
    }
}

fn analyse_body(bank: &mut Bank, function: Function, group: &[Function]) {
    let Some(stated) = bank.signature[function].body else { return };
    bank.start_task(u64::MAX);
    let lifted = Lifter { bank, group, fuel: MAX_LIFTED_TESTS }.lift(stated, &[]);
    let body = if bank.is_void() { stated } else { lifted };
    let mut recursive_calls = Vec::new();
    find_recursive_calls(bank, function, body, &mut Exprs::new(), &mut recursive_calls);
    let is_structural = recursive_calls.iter().all(|call| call.args.iter().any(|&arg| is_smaller_piece(bank, arg)));
    let shrinks = |position: usize| recursive_calls.iter().all(|call| is_smaller_piece(bank, call.args[position]));
    let is_primitive = recursive_calls.is_empty() || (0..bank.signature[function].params.len()).any(shrinks);
    for call in group_calls(bank, group, body) {
        if !bank.operands(call).any(|arg| is_smaller_piece(bank, arg)) {
            let mut computed = bank.arg_list(call);
            computed.retain(|&mut arg| bank.signature.is_recursive(bank.sort(arg)));
            computed
                .into_iter()
                .filter_map(|arg| producer(bank, arg))
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|feeder| bank.signature[feeder].feeds_recursion = true);
        }
    }
    bank.signature[function].is_primitive = is_primitive;
    let mut tests = Vec::new();
    outer_tests(bank, body, &mut tests);
    let subjects = bank.collect(&tests, |atom| bank.shape_subject(atom).is_some());
    let inspected = subjects.into_iter().filter_map(|atom| bank.variable_index(bank.shape_subject(atom)?)).collect();
    let info = &mut bank.signature[function];
    (info.body, info.recursive_calls) = (Some(body), recursive_calls);
    (info.is_structural, info.is_mutual, info.inspected) = (is_structural, group.len() > 1, inspected);
}

/// The function whose result an expression is, or is a field of.
pub fn producer(bank: &Bank, expr: Expr) -> Option<Function> {
    match bank.head(expr) {
        Head::Call(function) => Some(function),
        Head::Select(..) => producer(bank, bank.arg(expr, 0)),
        _ => None,
    }
}

fn outer_tests(bank: &Bank, body: Expr, tests: &mut Vec<Expr>) {
    if bank.head(body) == Head::Ite {
        tests.push(bank.arg(body, 0));
        bank.args(body)[1..].iter().for_each(|&branch| outer_tests(bank, branch, tests));
    }
}

fn group_calls(bank: &Bank, group: &[Function], expr: Expr) -> Vec<Expr> {
    bank.collect(&[expr], |part| matches!(bank.head(part), Head::Call(callee) if group.contains(&callee)))
}

/// Whether an expression is a parameter under zero or more selectors.
fn is_piece(bank: &Bank, expr: Expr) -> bool {
    bank.is_variable(expr) || (matches!(bank.head(expr), Head::Select(..)) && is_piece(bank, bank.arg(expr, 0)))
}

/// Whether an argument of a recursive call looks smaller than a parameter.
fn is_smaller_piece(bank: &Bank, expr: Expr) -> bool {
    match bank.head(expr) {
        Head::Select(..) => is_piece(bank, expr) && bank.signature.is_recursive(bank.sort(expr)),
        Head::Ite => bank.args(expr)[1..].iter().all(|&branch| is_smaller_piece(bank, branch)),
        // One constructor put back on what lay under two.
        Head::Construct(_) => bank
            .operands(expr)
            .any(|field| bank.sort(field) == bank.sort(expr) && is_smaller_piece(bank, field) && bank.size(field) > 2),
        _ => false,
    }
}

/// A call lies under the tests of enclosing branches, and under each operand of an enclosing
/// conjunction or disjunction that is before it or makes no recursive call.
fn find_recursive_calls(
    bank: &mut Bank,
    function: Function,
    expr: Expr,
    path: &mut Exprs,
    found: &mut Vec<RecursiveCall>,
) {
    let recurses = |bank: &Bank, part| !group_calls(bank, &[function], part).is_empty();
    bank.charge(bank.size(expr).into());
    if !recurses(bank, expr) {
        return;
    }
    let (head, operands): (Head, Exprs) = (bank.head(expr), bank.operands(expr).collect());
    if head == Head::Call(function) {
        found.push(RecursiveCall { path: path.clone(), args: operands.clone() });
    }
    for (position, &operand) in operands.iter().enumerate() {
        let outer = path.len();
        match (head, position) {
            (Head::Ite, 1) => path.push(operands[0]),
            (Head::Ite, 2) => path.push(bank.not(operands[0])),
            (Head::And | Head::Or, _) => {
                for (other, &sibling) in operands.iter().enumerate() {
                    if other < position || (other > position && !recurses(bank, sibling)) {
                        path.push(if head == Head::And { sibling } else { bank.not(sibling) });
                    }
                }
            }
            _ => {}
        }
        find_recursive_calls(bank, function, operand, path, found);
        path.truncate(outer);
    }
}

/// Moves the tests that selectors and recursive calls depend on into the outer if-then-else chain.
struct Lifter<'a> {
    bank: &'a mut Bank,
    group: &'a [Function],
    fuel: u32,
}

impl Lifter<'_> {
    /// `tested` are the values whose constructor the enclosing tests have asked for.
    fn lift(&mut self, body: Expr, tested: &[Expr]) -> Expr {
        self.bank.charge(4 * u64::from(self.bank.size(body)));
        let Some(test) = (self.fuel > 0).then(|| self.next_test(body, tested)).flatten() else { return body };
        self.fuel -= 1;
        let atoms = self.bank.collect(&[test], |atom| self.bank.shape_subject(atom).is_some());
        let subjects = atoms.into_iter().filter_map(|atom| self.bank.shape_subject(atom));
        let tested: Vec<Expr> = tested.iter().copied().chain(subjects).collect();
        let [then, otherwise] = [Expr::TRUE, Expr::FALSE].map(|value| {
            let branch = self.bank.replace(body, test, value);
            self.lift(branch, &tested)
        });
        self.bank.ite(test, then, otherwise)
    }

    fn next_test(&self, body: Expr, tested: &[Expr]) -> Option<Expr> {
        let bank = &*self.bank;
        let is_selection = |part| matches!(bank.head(part), Head::Select(..));
        let is_guarded = |call: Expr| {
            let opens_tested = |&part: &Expr| tested.contains(&bank.arg(part, 0));
            bank.operands(call).any(|arg| is_smaller_piece(bank, arg))
                && bank.collect(bank.args(call), is_selection).iter().any(opens_tested)
        };
        let is_safe = |expr| group_calls(bank, self.group, expr).into_iter().all(is_guarded);
        if bank.head(body) == Head::Ite && is_safe(bank.arg(body, 0)) {
            return Some(bank.arg(body, 0));
        }
        let selected = bank.collect(&[body], is_selection);
        let opens_a_pattern = |atom: Expr| {
            bank.shape_subject(atom).is_some_and(|subject| {
                is_piece(bank, subject) && selected.iter().any(|&part| bank.arg(part, 0) == subject)
            })
        };
        let pattern =
            bank.collect(&[body], opens_a_pattern).into_iter().min_by_key(|&atom| bank.size(bank.arg(atom, 0)));
        if pattern.is_some() || is_safe(body) {
            return pattern;
        }
        let branching =
            bank.collect(&[body], |part| matches!(bank.head(part), Head::Ite | Head::And | Head::Or) && !is_safe(part));
        let mut guards = branching
            .into_iter()
            .flat_map(|part| if bank.head(part) == Head::Ite { &bank.args(part)[..1] } else { bank.args(part) });
        guards.find(|&&guard| group_calls(bank, self.group, guard).is_empty()).map(|&guard| bank.strip_not(guard).0)
    }
}
