use std::path::PathBuf;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use tertium_terms::{Budget, Evaluator, Model, Store, Term};

use super::{File, read};
use crate::{ErrorKind, Result, Source};

const LIBRARY: &str = "data nat := 0 | Suc nat. data list a := Nil | Cons a (list a). ";

fn read_text(store: &mut Store, text: &str) -> Result<File> {
    read(store, &Source::new("t.nun", &format!("{LIBRARY}\n{text}")), None)
}

/// The truth of the goals of a text that leaves nothing open.
fn truth(text: &str) -> bool {
    let mut store = Store::new();
    let problem = read_text(&mut store, text).unwrap_or_else(|error| panic!("{error} in {text}")).problem;
    let mut model = Model::default();
    problem.definitions.iter().for_each(|definition| model.define(definition));
    let goal = store.and(&problem.assertions);
    Evaluator::new(&model).eval(&mut store, goal, &mut Budget::unlimited()).unwrap() == Term::TRUE
}

#[test]
fn operators_group_as_in_nunchaku() {
    let cases = [
        ("true || true => false", true),
        ("false => false => false", true),
        ("false && true || true", true),
        ("~ false = true", true),
        ("false = false && false", false),
        ("true && forall x. x || ~ x", true),
        ("if true then false else true || true", false),
        ("let x := 0 in let x := Suc x in x = Suc 0", true),
        ("(fun f x. f (f x)) Suc 0 = Suc (Suc 0)", true),
        ("(Cons 0) Nil = @Cons nat 0 (@Nil _)", true),
        ("match Suc 0 with | 0 -> false | Suc n -> n = 0 end", true),
        ("match Cons 0 Nil with Nil -> true | _ -> false end", false),
    ];
    for (goal, expected) in cases {
        assert_eq!(truth(&format!("goal {goal}.")), expected, "{goal}");
    }
}

#[test]
fn the_first_equation_that_applies_counts() {
    let function = "rec f : nat -> nat -> nat :=
        forall n. f (Suc (Suc n)) _ = n; forall n. f n n = 0; forall m. f _ (Suc m) = Suc m; f 0 = Suc.";
    let goal = "f (Suc (Suc 0)) (Suc 0) = 0 && f (Suc 0) (Suc 0) = 0 && f 0 (Suc 0) = Suc 0 && f 0 0 = 0";
    assert!(truth(&format!("{function} goal {goal}.")));
}

#[test]
fn complete_equations_leave_no_case_open() {
    for (last, open_cases) in [("; forall n. f 0 (Suc n) = n", 0), ("", 1)] {
        let mut store = Store::new();
        let text = format!("rec f : nat -> nat -> nat := forall m n. f (Suc m) n = m; f 0 0 = 0 {last}.");
        let problem = read_text(&mut store, &text).unwrap().problem;
        assert_eq!(store.symbols_in(problem.definitions.last().map(|last| last.body)).len(), open_cases);
    }
}

fn numeral(successors: usize, core: &str) -> String {
    format!("{}{core}{}", "(Suc ".repeat(successors), ")".repeat(successors))
}

/// Some successors around `0` or, if the flag is set, around `_`.
type Pattern = (usize, bool);

/// Defines a function and a predicate by the rows, and states their values on small arguments.
fn problem_of_rows(rows: &[[Pattern; 2]]) -> String {
    let written = |(successors, is_open): Pattern| numeral(successors, if is_open { "_" } else { "0" });
    let fits = |((successors, is_open), arg): (Pattern, usize)| arg == successors || is_open && arg > successors;
    let (mut equations, mut clauses, mut checks) = (String::new(), Vec::new(), Vec::new());
    for (number, row) in rows.iter().enumerate() {
        let patterns = row.map(written).join(" ");
        equations += &format!("f {patterns} = {};", numeral(number, "0"));
        clauses.push(format!("p {patterns}"));
    }
    for args in (0..16).map(|point| [point / 4, point % 4]) {
        let first = rows.iter().position(|row| row.iter().copied().zip(args).all(fits));
        let (args, result) = (args.map(|arg| numeral(arg, "0")).join(" "), numeral(first.unwrap_or(rows.len()), "0"));
        checks.push(format!("f {args} = {result} && p {args} = {}", first.is_some()));
    }
    let (otherwise, clauses, goal) = (numeral(rows.len(), "0"), clauses.join(";"), checks.join(" && "));
    format!(
        "rec f : nat -> nat -> nat := {equations} f _ _ = {otherwise}.
        pred p : nat -> nat -> prop := {clauses}. goal {goal}."
    )
}

#[test]
fn eliminating_patterns_keeps_their_meaning() {
    let (mut runner, pattern) = (TestRunner::deterministic(), (0..3usize, any::<bool>()));
    for _ in 0..50 {
        let rows = vec([pattern.clone(), pattern.clone()], 1..6).new_tree(&mut runner).unwrap().current();
        assert!(truth(&problem_of_rows(&rows)), "{rows:?}");
    }
}

#[test]
fn polymorphic_equations_may_name_their_types_or_not() {
    for start in ["forall x l.", "forall (x : a) l.", "forall (b : type) (x : b) l.", "pi b. forall x (l : list b)."] {
        let size = format!("rec size : pi a. list a -> nat := size Nil = 0; {start} size (Cons x l) = Suc (size l).");
        assert!(truth(&format!("{size} goal size (Cons true Nil) = size (Cons 0 Nil).")));
    }
}

#[test]
fn a_looping_predicate_is_the_least_or_the_greatest_solution() {
    let clauses = "p : prop -> prop := forall x. p (~ x) => p x.";
    assert!(!truth(&format!("pred {clauses} goal p true || p false.")));
    assert!(truth(&format!("copred {clauses} goal p true && p false.")));
    // While `p true` runs, `p false` looks false; that must not be remembered.
    assert!(truth("pred p : prop -> prop := forall x. p (~ x) => p x; p true. goal p true && p false."));
}

#[test]
fn errors_point_at_the_source() {
    let cases = [
        ("goal 0 = true.", "2:10: this has type `prop`, but `nat` is expected"),
        ("goal Cons 0 (Cons true Nil) = Nil.", "2:14: this has type `list prop`, but `list nat` is expected"),
        ("goal exists f. f f.", "2:18: this has type `_ -> _`, but `_` is expected, and a type cannot contain itself"),
        ("goal Suc 0 0 = 0.", "2:12: one argument too many: what precedes it has type `nat`"),
        (
            "pred p : prop := forall (b : type) (y : b). (forall w. w = y) => p.",
            "2:26: a rule can bind only the type variables of the symbol that it defines",
        ),
        ("goal p.", "2:6: unknown name `p`"),
        ("goal nat.", "2:6: `nat` is a type, not a term"),
        ("goal _.", "2:6: `_` can stand only in a type or a pattern"),
        ("goal (true.", "2:11: expected `)`, found `.`"),
        ("goal true", "2:10: expected `.`, found the end of the text"),
        ("goal 0 < 0.", "2:8: unexpected character '<'"),
        ("goal match 0 with 0 -> true end.", "2:6: this match has no case for `Suc`"),
        ("goal match 0 with 0 -> true | 0 -> true end.", "2:31: an earlier case covers this one"),
        ("goal match 0 with Suc -> true end.", "2:19: `Suc` takes 1 argument(s), but has 0"),
        ("goal @Nil = Nil.", "2:6: `@Nil` needs 1 type(s) first"),
        ("val l : list.", "2:9: this type takes 1 argument(s), but has 0"),
        ("val l : list _.", "2:14: a declaration must give its type in full"),
        ("val t : type [max_card 0].", "2:24: expected a positive number"),
        ("data t := A | A.", "2:15: `A` is declared twice"),
        ("data t := A t.", "2:6: datatype t is not well founded: no value of it can be built"),
        ("rec f : nat := 0 = f.", "2:16: expected `f` applied to patterns"),
        ("rec f : nat := forall n. f = n.", "2:26: no constructor pattern on this left side gives `n` a value"),
        ("rec f : pi a. a -> a := f 0 = 0.", "2:25: this covers only some instances of the type of `f`"),
        ("pred p : nat := p.", "2:10: the type of a predicate must end in `prop`"),
        ("goal chosen (fun x. x).", "2:6: unknown name `chosen`"),
        ("goal forall (x : nat). exists (a : type). true.", "2:32: a quantifier over types must be one that"),
    ];
    for (text, expected) in cases {
        let error = read_text(&mut Store::new(), text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("t.nun:{expected}")), "{text} gave {error}");
    }
}

#[test]
fn no_damaged_text_panics() {
    let text = "val u : type [ min_card 2 ; infinite ] . codata s a := C a ( s a ) . val k : pi a . a -> s a .
        copy b a := list a subset ( fun l . l != Nil ) abstract wrap concrete unwrap .
        spec g : nat -> nat and h : nat := forall x . g x = h .
        pred [ wf ] p : nat -> prop := p 0 ; forall n . p n => p ( Suc n ) .
        rec f : pi a . list a -> nat := f Nil = 0 ; forall ( x : a ) . f ( Cons x _ ) = ( g 0 asserting p h ) .
        goal exists ( t : type ) ( y : t ) . let z := @ k t y in
        match z with | C w _ -> if w = y then p h else choice ( fun q . q ) end .";
    let tokens: Vec<&str> = text.split_whitespace().collect();
    assert!(read_text(&mut Store::new(), text).is_ok());
    let mut rejected = 0;
    for position in 0..tokens.len() {
        for replacement in
            ["", "_", "type", "0", "f", "a", "(fun x. x)", "(pi a. a)", tokens[(position * 7) % tokens.len()]]
        {
            let damaged = [&tokens[..position], &[replacement], &tokens[position + 1..]].concat().join(" ");
            rejected +=
                usize::from(read_text(&mut Store::new(), &damaged).is_err_and(|error| error.location().is_some()));
        }
    }
    assert!(rejected > tokens.len());
}

#[test]
fn deep_terms_are_read_and_deep_types_are_refused() {
    const DEPTH: usize = 100_000;
    let tower = |open: &str, core: &str, depth| format!("{}{core}{}", open.repeat(depth), ")".repeat(depth));
    assert!(truth(&format!("goal {} != 0.", tower("Suc (", "0", DEPTH))));
    assert!(truth(&format!("goal {}true && {}true.", "~ ".repeat(DEPTH), "true => ".repeat(DEPTH))));
    for text in [
        format!("val x : {}.", tower("list (", "nat", 1000)),
        format!("goal {} = Nil.", tower("(fun x. Cons x Nil) (", "0", 1000)),
    ] {
        assert_eq!(read_text(&mut Store::new(), &text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

/// A directory of files that is removed again.
struct Directory(PathBuf);

impl Directory {
    fn new(name: &str, files: impl IntoIterator<Item = (String, String)>) -> Self {
        let path = std::env::temp_dir().join(format!("tertium-{name}-{}", std::process::id()));
        std::fs::create_dir_all(path.join("sub")).unwrap();
        files.into_iter().for_each(|(file, text)| std::fs::write(path.join(file), text).unwrap());
        Self(path)
    }

    fn read(&self, file: &str) -> Result<File> {
        read(&mut Store::new(), &Source::open(&self.0.join(file))?, Some(&self.0))
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

#[test]
fn includes_are_relative_and_read_once() {
    let files = [
        ("main.nun", r#"include "sub/one.nun". include "sub/base.nun". goal p."#),
        ("sub/one.nun", r#"include "base.nun"."#),
        ("sub/base.nun", "val p : prop. axiom p."),
        ("cycle.nun", r#"include "sub/back.nun"."#),
        ("sub/back.nun", r#"include "../cycle.nun"."#),
        ("missing.nun", r#"include "nowhere.nun"."#),
    ];
    let directory = Directory::new("includes", files.map(|(file, text)| (file.to_owned(), text.to_owned())));
    assert_eq!(directory.read("main.nun").unwrap().problem.assertions.len(), 2);
    assert!(
        directory.read("cycle.nun").unwrap_err().to_string().ends_with("back.nun:1:9: ../cycle.nun includes itself")
    );
    assert!(directory.read("missing.nun").unwrap_err().to_string().contains("missing.nun:1:9: cannot read"));
}

#[test]
fn a_long_chain_of_includes_is_refused() {
    let directory =
        Directory::new("chain", (0..100).map(|n| (format!("{n}.nun"), format!("include \"{}.nun\".", n + 1))));
    assert_eq!(directory.read("0.nun").unwrap_err().kind(), ErrorKind::Limit);
}
