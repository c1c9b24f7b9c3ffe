use std::path::{Path, PathBuf};

use proptest::prelude::*;
use tertium_terms::{Budget, Evaluator, Interpretation, Model, Op, Store, Table, Term};

use super::*;
use crate::{Result, Source};

fn parse(store: &mut Store, text: &str) -> Result<Input> {
    read(store, &Source::new("t.p", text), Includes::default())
}

fn all_hold(store: &mut Store, input: &Input, model: &Model) -> bool {
    let mut evaluator = Evaluator::new(model);
    input.assertions.iter().all(|&formula| evaluator.eval(store, formula, &mut Budget::unlimited()) == Ok(Term::TRUE))
}

#[test]
fn closed_formulas_have_their_meaning() {
    let truths = [
        "~ $false & ($false | $true) & ($false => $false) & ($true <= $false)",
        "($true <~> $false) & ($false ~| $false) & ($true ~& $false) & ($false <=> $false)",
        "~ 1 = 2 & 1 != 2 & $distinct(1, 2, 3) & $ite($less(1, 2), 5, 6) = 5",
        "! [P: $o] : (P | ~ P) & ? [X: $i] : ! [X: $o] : (X => X)",
        "$sum(1/2, 1/3) = 5/6 & $difference(1.5, 25e-2) = 1.25 & $product(-2, +3) = $uminus(6) & 1.0E2 = 100.0",
        "$lesseq(2, 2) & $greater(3, 2) & $greatereq(2, 2) & $abs(-1/2) = 1/2 & $quotient(1, 2) = 1/2",
        "$quotient_e(-7, 2) = -4 & $quotient_e(-7, -2) = 4 & $remainder_e(-7, -2) = 1",
        "$quotient_t(-7, 2) = -3 & $quotient_t(7, -2) = -3 & $quotient_t(-7, -2) = 3 & $remainder_t(-7, 2) = -1",
        "$quotient_f(-7, 2) = -4 & $quotient_f(7, -2) = -4 & $quotient_f(-7, -2) = 3 & $remainder_f(7, -2) = -1",
        "$quotient_e(-7.5, -2.0) = 4.0 & $quotient_t(-7.5, 2.0) = -3.0 & $remainder_f(15/2, -2/1) = -1/2",
        "$floor(-1.5) = -2.0 & $ceiling(-1.5) = -1.0 & $truncate(-1.5) = -1.0 & $floor(3) = 3",
        "$round(2.5) = 2.0 & $round(3.5) = 4.0 & $round(-2.6) = -3.0 & $round(-1/2) = 0/1",
        "$is_int(4/2) & ~ $is_int(0.5) & $is_rat(0.5) & $to_int(-1/2) = -1 & $to_real(1) = 1.0 & $to_rat(0.5) = 1/2",
    ];
    for formula in truths {
        for (role, holds) in [("axiom", true), ("conjecture", false)] {
            let store = &mut Store::new();
            let input = parse(store, &format!("tff(a, {role}, {formula}).")).unwrap();
            assert_eq!(all_hold(store, &input, &Model::default()), holds, "{formula}");
        }
    }
}

#[test]
fn spellings_of_one_formula_agree() {
    let text = "% comment\nfof(1, axiom, p(a), file('x', [y, (z)]), [note]). /* more */\n\
                tff(t, type, (p: ($i > $o))). tff(u, type, f: ($i * $i) > $i). cnf('two', hypothesis, ('p'('a'))).";
    assert_eq!(parse(&mut Store::new(), text).unwrap().assertions.len(), 1);
}

#[test]
fn distinct_objects_and_untyped_numbers_differ() {
    let store = &mut Store::new();
    let input = parse(store, r#"cnf(a, axiom, p("x", X) | p("y", 1) | p("x", 2/4) | p(1/2, X))."#).unwrap();
    assert_eq!(store.op(input.assertions[0]), Op::Forall(1));
    assert_eq!((store.op(input.assertions[1]), store.args(input.assertions[1]).len()), (Op::Distinct, 4));
}

#[test]
fn errors_name_their_place_and_cause() {
    let cases = [
        ("fof(a, axiom, p & q | r).", "1:21: `|` after `&` needs parentheses"),
        ("fof(a, axiom,\n p(X)).", "2:4: the variable X is not bound"),
        ("fof(a, axiom, p(a) & a).", "1:22: expected type $o, found $i"),
        ("fof(a, axiom, p)", "1:17: expected `.`, found the end of the input"),
        ("fof(a, claim, p).", "1:8: claim is not a role of this formula"),
        ("fof(a, axiom, 'p).", "1:15: this quote is not closed on its line"),
        ("/* fof", "1:1: this comment is never closed"),
        ("fof(a, axiom, é).", "1:15: unexpected character 'é'"),
        ("tff(a, axiom, $less(1, 1.0)).", "1:24: expected type $int, found $real"),
        ("tff(a, axiom, $less(a, b)).", "1:21: expected type $int, $rat or $real, found $i"),
        ("tff(a, axiom, $sum(1) = 1).", "1:15: $sum takes 2 argument(s), found 1"),
        ("tff(a, axiom, 1/0 = 1/1).", "1:15: the denominator is zero"),
        ("tff(a, axiom, 1e999999999 = 1.0).", "1:15: a number may have at most 100000 digits"),
        ("tff(a, type, c: t).", "1:17: unknown type t"),
        ("tff(a, type, c: $i). tff(b, type, c: $int).", "1:35: c has another type"),
        ("tff(a, type, c: !> [T: $tType] : T).", "1:17: polymorphic types (TFF1) are not supported"),
        (
            "tff(a, axiom, $ite(p, a, b) = a).",
            "1:23: declare this symbol: inside parentheses or $ite before `=`, its type cannot be told",
        ),
        (
            "tff(a, axiom, (a) = a).",
            "1:16: declare this symbol: inside parentheses or $ite before `=`, its type cannot be told",
        ),
        (
            "tff(a, axiom, ! [Y: $real] : ? [X: $rat] : $to_real(X) = Y).",
            "1:8: variables of $rat or $real are not supported beside variables or symbols of the other type",
        ),
        (
            "tff(a, type, f: $real > $rat). tff(b, axiom, ! [X: $real] : f(X) = 1/2).",
            "1:39: variables of $rat or $real are not supported beside variables or symbols of the other type",
        ),
        ("thf(a, axiom, p).", "1:1: thf is not supported: the languages read are cnf, fof and tff"),
        ("include('nowhere.ax').", "1:9: cannot find 'nowhere.ax' beside the file, and $TPTP is not set"),
    ];
    for (text, message) in cases {
        assert_eq!(parse(&mut Store::new(), text).unwrap_err().to_string(), format!("t.p:{message}"));
    }
}

#[test]
fn depth_is_no_limit() {
    const DEPTH: usize = 100_000;
    let (open, close) = ("~ (q | ".repeat(DEPTH) + &"f(".repeat(DEPTH), ")".repeat(DEPTH));
    let store = &mut Store::new();
    parse(store, &format!("fof(a, axiom, {open}c{close} = c{close}).")).unwrap();
    assert!(store.term_count() > 3 * DEPTH);
}

/// Files in a new directory, which goes when this is dropped.
struct Files(PathBuf);

impl Files {
    fn new(name: &str, files: &[(&str, &str)]) -> Self {
        let root = std::env::temp_dir().join(format!("tertium-tptp-{name}-{}", std::process::id()));
        for (path, text) in files {
            std::fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            std::fs::write(root.join(path), text).unwrap();
        }
        Self(root)
    }

    fn read(&self, file: &str) -> Result<Input> {
        let (path, library) = (self.0.join(file), self.0.join(Path::new("library")));
        read(&mut Store::new(), &Source::open(&path)?, Includes { directory: Some(&self.0), library: Some(&library) })
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        std::fs::remove_dir_all(&self.0).unwrap();
    }
}

#[test]
fn includes_are_searched_selected_and_kept_from_looping() {
    let files = Files::new(
        "includes",
        &[
            ("main.p", "include('near.ax'). include('Axioms/far.ax', [two, 3])."),
            ("near.ax", "fof(near, axiom, near)."),
            ("library/near.ax", "not read"),
            ("library/Axioms/far.ax", "fof(one, axiom, a). fof(two, axiom, b). fof(3, axiom, c)."),
            ("absent.p", "include('near.ax', [far])."),
            ("loop.p", "include('back.ax')."),
            ("back.ax", "\ninclude('loop.p')."),
        ],
    );
    assert_eq!(files.read("main.p").unwrap().assertions.len(), 3);
    assert_eq!(files.read("absent.p").unwrap_err().message(), "'near.ax' has no formula far");
    assert!(files.read("loop.p").unwrap_err().to_string().ends_with("loop.p:1:9: 'back.ax' includes itself"));
}

#[test]
fn a_model_is_listed_or_given_by_cases() {
    let store = &mut Store::new();
    let text = "tff(t, type, t: $tType). tff(p, type, 'P': t > $o). tff(f, type, f: $int > $real).";
    let input = parse(store, text).unwrap();
    let [predicate, function] = [0, 1].map(|index| Op::Apply(input.signature.functions[index].symbol));
    let mut model = Model::default();
    model.set_domain_size(input.signature.types[0], 2);
    model.set_point(predicate, &[store.element(input.signature.types[0], 1)], Term::TRUE);
    let mut real =
        |denominator: i64| store.numeric(tertium_terms::Rational::from(denominator).recip(), tertium_terms::Sort::REAL);
    let (mut table, third) = (Table::constant(real(-20)), real(3));
    table.insert(&[store.int(7)], third);
    model.set(function, Interpretation::Table(table));
    let shown = show_model(store, &input.signature, &model, &mut Budget::unlimited()).unwrap();
    let expected = "tff(t_1, type, t_1: t). tff(t_2, type, t_2: t). \
        tff(domain_t, fi_domain, ! [X: t] : ( X = t_1 | X = t_2 ) & $distinct(t_1,t_2) ). \
        tff('P', fi_predicates, ~ 'P'(t_1) & 'P'(t_2) ). \
        tff(f, fi_functors, f(7) = $quotient(1.0,3.0) & ! [X1: $int] : ( X1 = 7 | f(X1) = -0.05 ) ).";
    assert_eq!(shown.split_whitespace().collect::<Vec<_>>().join(" "), expected);
    parse(&mut Store::new(), &format!("{text}{shown}")).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 500, ..Default::default() })]

    #[test]
    fn damaged_text_is_read_or_refused_with_a_place(edits in prop::collection::vec((any::<usize>(), any::<usize>(), 0..8usize), 1..4)) {
        let original = "tff(t, type, f: ($int * $i) > $rat). cnf(c, axiom, ~ p(X, \"o\") | 'q\\'' = g(1.5e3), [n]). \
            tff(a, conjecture, ! [X: $int, Y] : ($less(f(X, Y), $quotient(X, -2)) <=> $ite(r, $distinct(Y, c), $true))).";
        let mut text = original.to_owned();
        for (at, from, length) in edits {
            let (at, from) = (at % text.len(), from % (original.len() - length));
            text.replace_range(at..text.len().min(at + from % 4), &original[from..from + length]);
        }
        if let Err(error) = parse(&mut Store::new(), &text) {
            prop_assert!(error.location().is_some());
        }
    }
}
