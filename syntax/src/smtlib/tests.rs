//! The reader and the printer, against each other and against tables of expected text.

use proptest::prelude::*;
use tertium_terms::{Budget, Evaluator, Model, Store};

use super::*;

const DECLARATIONS: &str = "
    (declare-sort U 0)
    (declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
    (declare-const x Int) (declare-const r Real) (declare-const p Bool) (declare-const u U)
    (declare-const xs (list Int)) (declare-const s (Set Int))
    (declare-fun f (Int Real) Int) (declare-const g (=> Int Int Int))
    (declare-fun insert (Int (list Int)) (list Int))";

fn read(text: &str) -> Result<(Store, tertium_terms::Term)> {
    let (mut store, mut context) = (Store::new(), Context::default());
    context.parse_problem(&mut store, DECLARATIONS).unwrap();
    let term = context.parse_term(&mut store, text)?;
    Ok((store, term))
}

fn reprinted(text: &str) -> String {
    let (store, term) = read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    Printer::original(SetNames::Cvc5).term(&store, term)
}

fn evaluated(text: &str) -> String {
    let (mut store, term) = read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let value = Evaluator::new(&Model::default()).eval(&mut store, term, &mut Budget::unlimited()).unwrap();
    Printer::original(SetNames::Cvc5).term(&store, value)
}

fn dumped(script: &str) -> String {
    let mut store = Store::new();
    let problem = parse_problem(&mut store, script).unwrap_or_else(|error| panic!("{script}: {error}"));
    Printer::script(&store, &problem)
}

#[test]
fn derived_forms_become_primitives() {
    for (text, expected) in [
        ("(=> p p (> x 1))", "(or (not p) (not p) (< 1 x))"),
        ("(< 0 x 9)", "(and (< 0 x) (< x 9))"),
        ("(- x 1 x)", "(+ x (- 1) (* (- 1) x))"),
        ("(+ r x 1)", "(+ r (to_real x) 1.0)"),
        ("(f 1 (/ 1 2))", "(f 1 (/ 1.0 2.0))"),
        ("(let ((x 1) (y x)) (+ x y))", "(+ 1 x)"),
        ("(match xs ((nil 0) ((cons h _) h)))", "(ite ((_ is nil) xs) 0 (head xs))"),
        ("(match xs (case (cons h t) h) (case default 0))", "(ite ((_ is cons) xs) (head xs) 0)"),
        ("(match xs (case default 0) (case (cons h t) h))", "(ite ((_ is cons) xs) (head xs) 0)"),
        ("(is-nil xs)", "((_ is nil) xs)"),
        ("(cons 1 (_ nil Real))", "(cons 1.0 (as nil (list Real)))"),
        ("((_ update head) xs 3)", "(ite ((_ is cons) xs) (cons 3 (tail xs)) xs)"),
        ("(insert 1 xs)", "(insert 1 xs)"),
        ("(insert 1 s)", "(set.union (set.singleton 1) s)"),
        ("(member x (as emptyset (Set Int)))", "(set.member x (as set.empty (Set Int)))"),
        ("(g 1 2)", "(@ (@ g 1) 2)"),
        ("(fmf.card u 2)", "(_ fmf.card U 2)"),
        (
            "(forall ((y Int)) (! (< y x) :qid q :pattern ((f y r))))",
            "(forall ((y Int)) (! (< y x) :pattern ((f y r))))",
        ),
        ("(let ((y x)) (forall ((x Int)) (< y x)))", "(forall ((x_1 Int)) (< x x_1))"),
    ] {
        assert_eq!(reprinted(text), expected);
    }
}

#[test]
fn errors_point_at_their_cause() {
    for (text, expected) in [
        ("(and p x)", "1:8: in `and`: argument 2 has sort Int, expected Bool"),
        ("(f 1)", "1:1: in `f`: expected 2 argument(s), found 1"),
        ("(+ x zz)", "1:6: unknown symbol `zz`"),
        ("nil", "1:1: `nil` is polymorphic, so its sort must be given: write (as nil SORT)"),
        ("(match xs ((nil 0)))", "1:1: this `match` has no case for `cons`"),
        ("(ite p 1)", "1:1: in `ite`: expected 3 argument(s), found 2"),
        ("(let ((y 1)))", "1:13: expected the body of `let`, found `)`"),
        ("(str.len \"a\")", "1:10: strings are not supported"),
        ("(forall ((y Float32)) true)", "1:13: floating-point numbers are not supported"),
        ("(mu ((self U)) self)", "1:2: `mu` is not supported as input: give a cyclic value by define-fun-rec"),
        ("(_ bv0 70000)", "1:8: a bit-vector has from 1 to 65536 bits"),
    ] {
        assert_eq!(read(text).err().unwrap().to_string(), format!("<term>:{expected}"));
    }
}

#[test]
fn an_empty_term_has_no_place() {
    assert_eq!(read(" ; nothing").err().unwrap().to_string(), "expected a term");
}

#[test]
fn abbreviations_do_not_lift_the_limit_on_sorts() {
    let nested = |depth: usize| {
        let steps: String = (0..depth).map(|at| format!("(define-sort S{} () (Array S{at} S{at}))", at + 1)).collect();
        parse_problem(&mut Store::new(), &format!("(define-sort S0 () Int) {steps}")).err().map(|error| error.kind())
    };
    assert_eq!((nested(200), nested(201)), (None, Some(crate::ErrorKind::Limit)));
}

#[test]
fn the_names_of_commands_are_quoted() {
    assert_eq!(["check-sat", "get-value", "get-head"].map(quote_symbol), ["|check-sat|", "|get-value|", "get-head"]);
}

#[test]
fn a_failed_command_declares_nothing() {
    let (mut store, mut context) = (Store::new(), Context::default());
    for command in [
        "(declare-datatypes ((T 0)) (((leaf (size Missing)))))",
        "(define-fun-rec leaf ((n Int)) Int true)",
        "(assert (and (! true :named leaf) 1))",
    ] {
        assert!(context.parse_problem(&mut store, command).is_err());
        assert!(context.is_empty() && !context.has_symbol("leaf") && !context.has_symbol("n"), "{command}");
    }
}

#[test]
fn derived_bit_vector_operators_agree_with_machine_words() {
    const WORDS: [i8; 8] = [0, 1, 2, 7, 100, -1, -7, i8::MIN];
    let word = |value: i8| format!("#x{:02x}", value as u8);
    for (a, b) in WORDS.into_iter().flat_map(|a| WORDS.map(|b| (a, b))) {
        let remainder = if b == 0 { a } else { a.wrapping_rem(b) };
        let floored = if remainder != 0 && (remainder < 0) != (b < 0) { remainder.wrapping_add(b) } else { remainder };
        for (operator, expected) in [
            ("bvsub", word(a.wrapping_sub(b))),
            ("bvxnor", word(!(a ^ b))),
            (
                "bvsdiv",
                word(if b != 0 {
                    a.wrapping_div(b)
                } else if a < 0 {
                    1
                } else {
                    -1
                }),
            ),
            ("bvsrem", word(remainder)),
            ("bvsmod", word(floored)),
            ("bvsge", (a >= b).to_string()),
            ("bvule", (a as u8 <= b as u8).to_string()),
            ("bvsaddo", a.checked_add(b).is_none().to_string()),
            ("bvssubo", a.checked_sub(b).is_none().to_string()),
            ("bvsmulo", a.checked_mul(b).is_none().to_string()),
            ("bvumulo", (a as u8).checked_mul(b as u8).is_none().to_string()),
        ] {
            assert_eq!(evaluated(&format!("({operator} {} {})", word(a), word(b))), expected, "{operator} {a} {b}");
        }
        assert_eq!(evaluated(&format!("((_ rotate_right 11) {})", word(a))), word(a.rotate_right(11)));
    }
}

#[test]
fn both_syntaxes_of_tip_pose_the_same_problem() {
    let current = "
        (declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
        (define-fun-rec len (par (a) (((x (list a))) Int)) (match x ((nil 0) ((cons _ t) (+ 1 (len t))))))
        (prove (par (b) (forall ((x (list b))) (>= (len x) 0))))";
    let older = "
        (declare-datatypes (a) ((list (nil) (cons (head a) (tail (list a))))))
        (define-fun-rec (par (a) (len ((x (list a))) Int (match x (case nil 0) (case (cons h t) (+ 1 (len t)))))))
        (assert-not (par (b) (forall ((x (list b))) (>= (len x) 0))))";
    assert_eq!(dumped(current), dumped(older));
    assert!(dumped(&dumped(current)).contains("(define-fun-rec len (par"));
}

#[test]
fn a_sort_parameter_that_is_ordered_is_int() {
    let script = "
        (define-fun least (par (t) (((x t) (y t)) t)) (ite (<= x y) x y))
        (prove (par (t) (forall ((x t)) (= (least x x) x))))";
    assert!(dumped(script).contains("(define-fun least ((x Int) (y Int)) Int"));
}

#[test]
fn portable_scripts_have_one_sort_for_each_instance() {
    let script =
        dumped(&format!("{DECLARATIONS} (assert (= (cons xs (as nil (list (list Int)))) (_ nil (list Int))))"));
    assert!(script.contains("(declare-datatypes ((list.Int 0))") && script.contains("((list.list.Int 0))"), "{script}");
    assert_eq!(dumped(&script), script);
}

#[test]
fn shared_terms_print_in_linear_size() {
    let doublings = "(let ((x (f x (to_real x)))) ".repeat(200);
    let script = dumped(&format!("{DECLARATIONS} (assert (forall ((x Int)) {doublings}(> x 0){}))", ")".repeat(200)));
    assert!(script.len() < 200 * 100, "{}", script.len());
    assert_eq!(dumped(&script).len(), script.len());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_symbol_reads_back_as_itself(name in "[^|\\\\\r\0]{0,6}|let|as|_|-1|1a|:k") {
        let text = format!("({})", quote_symbol(&name));
        let mut reader = Reader::new("symbol", text.as_bytes());
        let symbol = reader.next_command().unwrap().unwrap().items().only("a symbol").unwrap();
        prop_assert_eq!(symbol.symbol(), Some(name.as_str()));
    }
}
