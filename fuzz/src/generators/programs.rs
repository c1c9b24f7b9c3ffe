//! Random terminating programs, with true and false conjectures about them.
//!
//! A function recurses on a field of its first argument, or counts an integer down to 0, and calls
//! only earlier functions. Every function has a twin with the same body, so that some conjectures
//! are true but need induction.

use crate::Choices;

/// The engines that take these problems.
pub const ENGINES: &[&str] = &["testing", "narrowing", "unfolding", "fmf-fun", "induction"];

const PRELUDE: &str = "\
(declare-datatype Colour ((Red) (Green) (Blue)))
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Chain ((End) (Link (first Nat) (rest Chain))))
(declare-datatype Tree ((Leaf) (Tip (colour Colour)) (Fork (left Tree) (key Int) (right Tree))))
";
const MAX_FUNCTIONS: usize = 4;
const BODY_DEPTH: usize = 2;
const CLAIM_DEPTH: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Sort {
    Bool,
    Nat,
    Int,
    Chain,
    Colour,
    Tree,
}

const SORTS: [Sort; 6] = [Sort::Nat, Sort::Bool, Sort::Int, Sort::Chain, Sort::Colour, Sort::Tree];
const RECURSIVE_SORTS: [Sort; 4] = [Sort::Nat, Sort::Chain, Sort::Int, Sort::Tree];

/// A constructor, with the selector and the sort of each field.
type Constructor = (&'static str, &'static [(&'static str, Sort)]);

impl Sort {
    /// The first has no fields.
    fn constructors(self) -> &'static [Constructor] {
        match self {
            Sort::Bool => &[("false", &[]), ("true", &[])],
            Sort::Int => &[("0", &[]), ("1", &[]), ("2", &[]), ("(- 1)", &[]), ("5", &[])],
            Sort::Colour => &[("Red", &[]), ("Green", &[]), ("Blue", &[])],
            Sort::Nat => &[("Z", &[]), ("S", &[("pred", Sort::Nat)])],
            Sort::Chain => &[("End", &[]), ("Link", &[("first", Sort::Nat), ("rest", Sort::Chain)])],
            Sort::Tree => &[
                ("Leaf", &[]),
                ("Tip", &[("colour", Sort::Colour)]),
                ("Fork", &[("left", Sort::Tree), ("key", Sort::Int), ("right", Sort::Tree)]),
            ],
        }
    }
}

#[derive(Clone)]
struct Function {
    name: String,
    params: Vec<Sort>,
    result: Sort,
}

struct Writer<'a, 'tape> {
    choices: &'a mut Choices<'tape>,
    functions: Vec<Function>,
    variables: Vec<(String, Sort)>,
    /// The function that is being defined, and the first arguments on which it may call itself.
    recursion: Option<(Function, Vec<String>)>,
    /// Whether selectors, division and undefined functions may leave values unspecified.
    is_partial: bool,
}

/// A program and a conjecture whose values are all specified.
pub fn total(choices: &mut Choices<'_>) -> String {
    script(choices, false)
}

/// A program and a conjecture with uninterpreted functions, unguarded selectors and division by zero.
pub fn partial(choices: &mut Choices<'_>) -> String {
    script(choices, true)
}

fn script(choices: &mut Choices<'_>, is_partial: bool) -> String {
    let mut writer = Writer { choices, functions: Vec::new(), variables: Vec::new(), recursion: None, is_partial };
    let mut script = PRELUDE.to_owned();
    if is_partial {
        let (param, result) = (*writer.choices.pick(&SORTS), *writer.choices.pick(&SORTS));
        script += &format!("(declare-fun free ({param:?}) {result:?})\n");
        writer.functions.push(Function { name: "free".to_owned(), params: vec![param], result });
    }
    for index in 0..writer.choices.between(1, MAX_FUNCTIONS) {
        let definition = writer.definition(&format!("fun{index}"));
        script += &definition;
        script += &definition.replace("fun0", "twin0").replace(&format!("fun{index}"), &format!("twin{index}"));
    }
    let last = writer.functions.last().expect("there is a function").clone();
    writer.variables = last.params.iter().enumerate().map(|(index, &sort)| (format!("input{index}"), sort)).collect();
    writer.variables.push(("extra".to_owned(), *writer.choices.pick(&SORTS)));
    for (name, sort) in writer.variables.clone() {
        script += &format!("(declare-const {name} {sort:?})\n");
    }
    for premise in writer.premises() {
        script += &format!("(assert {premise})\n");
    }
    script + &format!("(assert (not {}))\n(check-sat)\n", writer.claim(&last))
}

fn apply(head: &str, args: impl IntoIterator<Item = String>) -> String {
    let args: Vec<String> = args.into_iter().collect();
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

impl Writer<'_, '_> {
    fn definition(&mut self, name: &str) -> String {
        let mut params = vec![*self.choices.pick(&RECURSIVE_SORTS)];
        params.extend((0..self.choices.below(3)).map(|_| *self.choices.pick(&SORTS)).collect::<Vec<_>>());
        let function = Function { name: name.to_owned(), params, result: *self.choices.pick(&SORTS) };
        self.variables = function.params.iter().enumerate().map(|(index, &sort)| (format!("x{index}"), sort)).collect();
        let signature: String = self.variables.iter().map(|(name, sort)| format!("({name} {sort:?})")).collect();
        let (sort, result) = (function.params[0], function.result);
        let body = if sort == Sort::Int {
            let base = self.term(result, 1);
            self.recursion = Some((function.clone(), vec!["(- x0 1)".to_owned()]));
            format!("(ite (<= x0 0) {base} {})", self.term(result, BODY_DEPTH))
        } else {
            let cases: String =
                sort.constructors().iter().map(|constructor| self.case(&function, constructor)).collect();
            format!("(match x0 ({cases}))")
        };
        self.recursion = None;
        self.functions.push(function);
        format!("(define-fun-rec {name} ({signature}) {result:?} {body})\n")
    }

    fn case(&mut self, function: &Function, &(constructor, fields): &Constructor) -> String {
        let outer = self.variables.len();
        self.variables.extend(fields.iter().map(|&(selector, sort)| (format!("the-{selector}"), sort)));
        let bound = &self.variables[outer..];
        let pattern = apply(constructor, bound.iter().map(|(name, _)| name.clone()));
        let smaller: Vec<String> =
            bound.iter().filter(|(_, sort)| *sort == function.params[0]).map(|(name, _)| name.clone()).collect();
        self.recursion = (!smaller.is_empty()).then(|| (function.clone(), smaller));
        let body = self.term(function.result, if fields.is_empty() { 1 } else { BODY_DEPTH });
        self.variables.truncate(outer);
        format!("({pattern} {body})")
    }

    /// Some conjectures are about a few inputs only, which makes them decidable.
    fn premises(&mut self) -> Vec<String> {
        let mut premises: Vec<String> =
            self.choices.one_in(3).then(|| self.term(Sort::Bool, CLAIM_DEPTH)).into_iter().collect();
        if self.choices.one_in(3) {
            let variables = std::mem::take(&mut self.variables);
            for (name, sort) in &variables {
                let values = [(); 3].map(|()| format!("(= {name} {})", self.value(*sort, CLAIM_DEPTH)));
                premises.push(apply("or", values));
            }
            self.variables = variables;
        }
        premises
    }

    fn claim(&mut self, function: &Function) -> String {
        let call = apply(&function.name, self.variables[..function.params.len()].iter().map(|(name, _)| name.clone()));
        match self.choices.below(7) {
            0 | 5 => format!("(= {call} {})", self.term(function.result, CLAIM_DEPTH)),
            1 | 6 => format!("(distinct {call} {})", self.value(function.result, CLAIM_DEPTH + 1)),
            2 => format!("(= {call} {})", call.replace("fun", "twin")),
            3 => format!("(= {call} {})", self.call(function, None, 1)),
            _ => self.term(Sort::Bool, CLAIM_DEPTH + 1),
        }
    }

    fn value(&mut self, sort: Sort, depth: usize) -> String {
        let constructors = sort.constructors();
        let &(name, fields) = if depth == 0 { &constructors[0] } else { self.choices.pick(constructors) };
        apply(name, fields.iter().map(|&(_, field)| self.value(field, depth - 1)))
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let names: Vec<&String> = self.variables.iter().filter(|(_, own)| *own == sort).map(|(name, _)| name).collect();
        if names.is_empty() || self.choices.one_in(5) {
            self.value(sort, 1)
        } else {
            (*self.choices.pick(&names)).clone()
        }
    }

    fn call(&mut self, function: &Function, first: Option<String>, depth: usize) -> String {
        let rest = &function.params[usize::from(first.is_some())..];
        apply(&function.name, first.into_iter().chain(rest.iter().map(|&sort| self.term(sort, depth))))
    }

    fn term(&mut self, sort: Sort, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(sort) };
        let callable: Vec<Function> =
            self.functions.iter().filter(|function| function.result == sort).cloned().collect();
        let recursion = self.recursion.clone().filter(|(function, _)| function.result == sort);
        match (self.choices.below(10), recursion) {
            (0, _) => self.leaf(sort),
            (1..=3, Some((function, smaller))) => {
                let first = self.choices.pick(&smaller).clone();
                self.call(&function, Some(first), below)
            }
            (3 | 4, _) if !callable.is_empty() => {
                let function = self.choices.pick(&callable);
                self.call(function, None, below)
            }
            (5, _) => apply("ite", [Sort::Bool, sort, sort].map(|part| self.term(part, below))),
            (6, _) if self.is_partial => self.selection(sort, below),
            _ => self.operation(sort, below),
        }
    }

    fn selection(&mut self, sort: Sort, depth: usize) -> String {
        let fields =
            |owner: Sort| owner.constructors().iter().flat_map(|&(_, fields)| fields).map(move |&field| (owner, field));
        let selectors: Vec<_> = SORTS.into_iter().flat_map(fields).filter(|&(_, (_, result))| result == sort).collect();
        if selectors.is_empty() {
            return self.operation(sort, depth);
        }
        let &(owner, (selector, _)) = self.choices.pick(&selectors);
        apply(selector, [self.term(owner, depth)])
    }

    fn operation(&mut self, sort: Sort, depth: usize) -> String {
        let (head, params): (String, Vec<Sort>) = match (sort, self.choices.below(6)) {
            (Sort::Bool, 0) => ("not".to_owned(), vec![sort]),
            (Sort::Bool, 1 | 2) => ((*self.choices.pick(&["and", "or", "=>"])).to_owned(), vec![sort; 2]),
            (Sort::Bool, 3) => ((*self.choices.pick(&["<=", "<"])).to_owned(), vec![Sort::Int; 2]),
            (Sort::Bool, 4) => ("=".to_owned(), vec![*self.choices.pick(&SORTS); 2]),
            (Sort::Bool, _) => {
                let owner = *self.choices.pick(&[Sort::Nat, Sort::Chain, Sort::Colour, Sort::Tree]);
                (format!("(_ is {})", self.choices.pick(owner.constructors()).0), vec![owner])
            }
            (Sort::Int, 0) => {
                let divisor = if self.is_partial { *self.choices.pick(&["2", "0", "(- 3)"]) } else { "2" };
                let operator = *self.choices.pick(&["div", "mod"]);
                return apply(operator, [self.term(sort, depth), divisor.to_owned()]);
            }
            (Sort::Int, _) => ((*self.choices.pick(&["+", "-"])).to_owned(), vec![sort; 2]),
            _ => {
                let &(name, fields) = self.choices.pick(&sort.constructors()[1..]);
                (name.to_owned(), fields.iter().map(|&(_, field)| field).collect())
            }
        };
        apply(&head, params.into_iter().map(|param| self.term(param, depth)))
    }
}
