//! Mutants of theorems that need induction.
//!
//! A small change to a theorem mostly gives a false conjecture whose proof almost works, which is
//! where an unsound step would show. The library holds the traps: functions with missing cases, on
//! negative integers, with selectors on the wrong constructor, and without termination.

use crate::Choices;

/// The engine that proves, and those that refute.
pub const ENGINES: &[&str] = &["induction", "testing", "narrowing", "unfolding"];

const PRELUDE: &str = "\
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Chain ((End) (Link (first Nat) (rest Chain))))
(declare-datatype Tree ((Leaf) (Fork (left Tree) (key Nat) (right Tree))))
";
const MAX_MUTATIONS: usize = 2;

const VARIABLES: &[(&str, &str)] = &[
    ("n", "Nat"),
    ("m", "Nat"),
    ("k", "Nat"),
    ("xs", "Chain"),
    ("ys", "Chain"),
    ("zs", "Chain"),
    ("t", "Tree"),
    ("i", "Int"),
    ("j", "Int"),
];

/// The operators that need no definition, each with the sorts of its arguments and its result.
const PRIMITIVES: &[(&str, &str)] = &[
    ("Z", "Nat"),
    ("S", "Nat Nat"),
    ("pred", "Nat Nat"),
    ("End", "Chain"),
    ("Link", "Nat Chain Chain"),
    ("first", "Chain Nat"),
    ("rest", "Chain Chain"),
    ("Leaf", "Tree"),
    ("left", "Tree Tree"),
    ("0", "Int"),
    ("1", "Int"),
    ("2", "Int"),
    ("+", "Int Int Int"),
    ("-", "Int Int Int"),
    ("*", "Int Int Int"),
    ("<=", "Int Int Bool"),
    ("<", "Int Int Bool"),
    ("=>", "Bool Bool Bool"),
    ("or", "Bool Bool Bool"),
    ("and", "Bool Bool Bool"),
    ("not", "Bool Bool"),
    ("true", "Bool"),
];

/// Name, parameters, result and body, each after the functions that it calls. A function without a
/// body is uninterpreted.
#[rustfmt::skip]
const FUNCTIONS: &[(&str, &str, &str, &str)] = &[
    ("plus", "n m", "Nat", "(ite (= n Z) m (S (plus (pred n) m)))"),
    ("times", "n m", "Nat", "(ite (= n Z) Z (plus m (times (pred n) m)))"),
    ("minus", "n m", "Nat", "(ite (= n Z) Z (ite (= m Z) n (minus (pred n) (pred m))))"),
    ("larger", "n m", "Nat", "(ite (= n Z) m (ite (= m Z) n (S (larger (pred n) (pred m)))))"),
    ("leq", "n m", "Bool", "(ite (= n Z) true (ite (= m Z) false (leq (pred n) (pred m))))"),
    ("even", "n", "Bool", "(ite (= n Z) true (not (even (pred n))))"),
    ("append", "xs ys", "Chain", "(ite (= xs End) ys (Link (first xs) (append (rest xs) ys)))"),
    ("rev", "xs", "Chain", "(ite (= xs End) End (append (rev (rest xs)) (Link (first xs) End)))"),
    ("qrev", "xs ys", "Chain", "(ite (= xs End) ys (qrev (rest xs) (Link (first xs) ys)))"),
    ("weave", "xs ys", "Chain", "(ite (= xs End) ys (Link (first xs) (weave ys (rest xs))))"),
    ("len", "xs", "Nat", "(ite (= xs End) Z (S (len (rest xs))))"),
    ("take", "n xs", "Chain", "(ite (= n Z) End (ite (= xs End) End (Link (first xs) (take (pred n) (rest xs)))))"),
    ("drop", "n xs", "Chain", "(ite (= n Z) xs (ite (= xs End) End (drop (pred n) (rest xs))))"),
    ("count", "n xs", "Nat", "(ite (= xs End) Z (ite (= n (first xs)) (S (count n (rest xs))) (count n (rest xs))))"),
    ("put", "n xs", "Chain", "(ite (= xs End) (Link n End) (ite (leq n (first xs)) (Link n xs) (Link (first xs) (put n (rest xs)))))"),
    ("isort", "xs", "Chain", "(ite (= xs End) End (put (first xs) (isort (rest xs))))"),
    ("sorted", "xs", "Bool", "(ite (= xs End) true (ite (= (rest xs) End) true (and (leq (first xs) (first (rest xs))) (sorted (rest xs)))))"),
    ("without", "n xs", "Chain", "(ite (= xs End) End (ite (= n (first xs)) (without n (rest xs)) (Link (first xs) (without n (rest xs)))))"),
    ("unique", "xs", "Chain", "(ite (= xs End) End (Link (first xs) (unique (without (first xs) (rest xs)))))"),
    ("mirror", "t", "Tree", "(ite (= t Leaf) Leaf (Fork (mirror (right t)) (key t) (mirror (left t))))"),
    ("flatten", "t", "Chain", "(ite (= t Leaf) End (append (flatten (left t)) (Link (key t) (flatten (right t)))))"),
    // Selectors on the wrong constructor.
    ("skip", "n xs", "Chain", "(ite (= n Z) xs (skip (pred n) (rest xs)))"),
    ("lower", "n m", "Nat", "(ite (= m Z) n (pred (lower n (pred m))))"),
    // Missing cases.
    ("unknown", "n", "Bool", ""),
    ("below", "n m", "Bool", "(ite (= n Z) (not (= m Z)) (ite (= m Z) (unknown n) (below (pred n) (pred m))))"),
    // Negative integers.
    ("size", "xs", "Int", "(ite (= xs End) 0 (+ 1 (size (rest xs))))"),
    ("double", "i", "Int", "(ite (<= i 0) 0 (+ 2 (double (- i 1))))"),
    ("total", "i", "Int", "(ite (<= i 0) 0 (+ i (total (- i 1))))"),
    ("span", "i j", "Int", "(ite (<= j i) 0 (+ 1 (span (+ i 1) j)))"),
    ("copies", "i n", "Chain", "(ite (<= i 0) End (Link n (copies (- i 1) n)))"),
    // No termination, though each has a solution.
    ("descend", "i", "Int", "(ite (= i 0) 0 (descend (- i 1)))"),
    ("climb", "n", "Bool", "(ite (= n Z) true (climb (S n)))"),
    ("cycle", "xs", "Chain", "(ite (= xs End) End (cycle (append (rest xs) (Link (first xs) End))))"),
];

/// Theorems, and the claims about the traps that a careless induction would prove.
const CLAIMS: &[&str] = &[
    "(= (rev (rev xs)) xs)",
    "(= (qrev xs ys) (append (rev xs) ys))",
    "(= (len (weave xs ys)) (plus (len ys) (len xs)))",
    "(= (times n (plus m k)) (plus (times m n) (times n k)))",
    "(= (minus (plus n m) m) n)",
    "(= (leq n m) (= (larger n m) m))",
    "(=> (and (leq n m) (leq m k)) (leq n k))",
    "(even (len (append xs xs)))",
    "(= (append (take n xs) (drop n xs)) xs)",
    "(= (len (drop n xs)) (minus (len xs) n))",
    "(= (drop n (drop m xs)) (drop (plus m n) xs))",
    "(= (count n (isort xs)) (count n (rev xs)))",
    "(=> (sorted xs) (sorted (put n xs)))",
    "(leq (len (unique xs)) (len xs))",
    "(= (count n (unique (without n xs))) Z)",
    "(= (flatten (mirror t)) (rev (flatten t)))",
    "(=> (leq n (len xs)) (= (skip n xs) (drop n xs)))",
    "(= (skip n xs) (drop n xs))",
    "(=> (leq m n) (= (lower n m) (minus n m)))",
    "(leq (lower n m) n)",
    "(=> (not (= xs End)) (= (Link (first xs) (rest xs)) (rev (rev xs))))",
    "(below n (S (plus m n)))",
    "(=> (below n m) (leq n m))",
    "(= (size (append xs ys)) (+ (size ys) (size xs)))",
    "(=> (<= 0 i) (= (double i) (+ i i)))",
    "(=> (<= 0 i) (= (* 2 (total i)) (* i (+ i 1))))",
    "(=> (<= i j) (= (span i j) (- j i)))",
    "(=> (<= 0 i) (= (size (copies i n)) i))",
    "(=> (<= 0 i) (= (descend i) 0))",
    "(= (descend i) 0)",
    "(climb n)",
    "(= (cycle xs) End)",
];

#[derive(Clone)]
struct Tree(&'static str, Vec<Tree>);

impl Tree {
    fn parse(text: &'static str) -> Self {
        let mut open = vec![Self("", Vec::new())];
        for word in text.split(' ') {
            let name = word.trim_matches(['(', ')']);
            open.push(Self(name, Vec::new()));
            for _ in 0..word.matches(')').count() + usize::from(!word.starts_with('(')) {
                let closed = open.pop().expect("the claims are balanced");
                open.last_mut().expect("the claims are balanced").1.push(closed);
            }
        }
        open.remove(0).1.remove(0)
    }

    fn text(&self) -> String {
        let args: String = self.1.iter().map(|arg| format!(" {}", arg.text())).collect();
        if args.is_empty() { self.0.to_owned() } else { format!("({}{args})", self.0) }
    }

    fn sort(&self) -> &'static str {
        signature(self.0).last().copied().unwrap_or("Bool")
    }

    /// All subtrees, outermost first.
    fn parts(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.1.iter().flat_map(Self::parts)).collect()
    }

    /// The subtree at this position of [`parts`](Self::parts).
    fn part_mut(&mut self, mut position: usize) -> &mut Self {
        if position == 0 {
            return self;
        }
        position -= 1;
        for arg in &mut self.1 {
            match position.checked_sub(arg.parts().len()) {
                Some(later) => position = later,
                None => return arg.part_mut(position),
            }
        }
        unreachable!("the position is within the tree")
    }
}

/// The sorts of the arguments and of the result; none for `=`.
fn signature(name: &str) -> Vec<&'static str> {
    let named =
        |table: &'static [(&str, &str)], name: &str| table.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    match FUNCTIONS.iter().find(|function| function.0 == name) {
        Some(&(_, params, result, _)) => {
            params.split(' ').filter_map(|param| named(VARIABLES, param)).chain([result]).collect()
        }
        None => {
            named(VARIABLES, name).or(named(PRIMITIVES, name)).map_or(Vec::new(), |sorts| sorts.split(' ').collect())
        }
    }
}

/// Replaces one subtree: by another of the claim, by itself under another operator of the same
/// signature, or by a unary operator applied to it.
fn mutate(claim: &mut Tree, choices: &mut Choices<'_>) {
    let parts = claim.parts();
    let position = choices.below(parts.len());
    let (old, sort) = (parts[position], parts[position].sort());
    let names =
        VARIABLES.iter().chain(PRIMITIVES).map(|entry| entry.0).chain(FUNCTIONS.iter().map(|function| function.0));
    let options: Vec<Tree> = match choices.below(3) {
        0 => parts.iter().filter(|part| part.sort() == sort).map(|&part| part.clone()).collect(),
        1 => names.filter(|name| signature(name) == signature(old.0)).map(|name| Tree(name, old.1.clone())).collect(),
        _ => names.filter(|name| signature(name) == [sort, sort]).map(|name| Tree(name, vec![old.clone()])).collect(),
    };
    if !options.is_empty() {
        *claim.part_mut(position) = choices.pick(&options).clone();
    }
}

fn mentions(text: &str, name: &str) -> bool {
    text.split([' ', '(', ')', '\n']).any(|word| word == name)
}

fn sorted_variables<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(|name| format!("({name} {})", signature(name)[0])).collect::<Vec<_>>().join(" ")
}

/// A claim with up to two mutations, and the definitions that it needs.
pub fn mutant(choices: &mut Choices<'_>) -> String {
    let mut claim = Tree::parse(CLAIMS[choices.below(CLAIMS.len())]);
    for _ in 0..choices.between(0, MAX_MUTATIONS) {
        mutate(&mut claim, choices);
    }
    let claim = claim.text();
    let mut script = String::new();
    for &(name, sort) in VARIABLES.iter().filter(|variable| mentions(&claim, variable.0)) {
        script += &format!("(declare-const {name} {sort})\n");
    }
    script += &format!("(assert (not {claim}))\n(check-sat)\n");
    for &(name, params, result, body) in FUNCTIONS.iter().rev() {
        if mentions(&script, name) {
            let command = match body {
                "" => format!("(declare-fun {name} ({}) {result})\n", signature(params).join(" ")),
                _ => format!("(define-fun-rec {name} ({}) {result} {body})\n", sorted_variables(params.split(' '))),
            };
            script.insert_str(0, &command);
        }
    }
    PRELUDE.to_owned() + &script
}
