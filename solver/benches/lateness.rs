//! How late a time limit acts on input that is built to make single steps long.
//!
//! Each script is checked under several limits. The table has the worst delay from the limit to the
//! answer, and from the limit until the solver takes the next declaration.

use std::time::{Duration, Instant};

use tertium::{Answer, Config, Reason, Response, Script, Solver};

const SIZE: usize = 100_000;
const LIMITS_IN_MILLISECONDS: [u64; 6] = [1, 30, 100, 300, 700, 1500];

const LISTS: &str = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
    (define-fun-rec size ((l L)) Int (ite (= l nil) 0 (+ 1 (size (tail l)))))
    (define-fun-rec join ((a L) (b L)) L (ite (= a nil) b (cons (head a) (join (tail a) b))))";
/// Axioms whose models are all infinite.
const ORDER: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun r (U U) Bool) (declare-const x0 U)
    (assert (forall ((x U)) (and (r x (f x)) (not (r x x)))))
    (assert (forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z))))";

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (1..=count).map(text).collect()
}

fn nested(opening: &str, core: &str) -> String {
    format!("{}{core}{}", opening.repeat(SIZE), ")".repeat(SIZE))
}

fn scripts() -> Vec<(&'static str, String)> {
    let alternation = |sort: &str, relation: &str| {
        let level = |i: usize| {
            let (quantifier, junction) = [("forall", "or"), ("exists", "and")][i % 2];
            format!("({quantifier} ((x{i} {sort})) ({junction} ({relation} x{} x{i}) ", i - 1)
        };
        format!("(assert {} ({relation} x0 x{SIZE}) {})", each(SIZE, level), "))".repeat(SIZE))
    };
    let words = |width: u32| format!("(declare-const a (_ BitVec {width})) (declare-const b (_ BitVec {width}))");
    let link =
        |i: usize| format!("(define-fun-rec f{i} ((l L)) Int (ite (= l nil) 0 (+ (f{} l) (f{i} (tail l)))))", i - 1);
    let map =
        "(define-fun-rec map ((f (=> Int Int)) (l L)) L (ite (= l nil) nil (cons (@ f (head l)) (map f (tail l)))))";
    let writes = format!("{}a{}", "(store ".repeat(SIZE), each(SIZE, |i| format!(" (+ i {i}) {i})")));
    vec![
        ("deep axiom", format!("{ORDER} (assert (forall ((x U)) (r x {})))", nested("(f ", "x"))),
        ("nested quantifiers", format!("{ORDER} {}", alternation("U", "r"))),
        ("nested integer quantifiers", format!("(declare-const x0 Int) {}", alternation("Int", "<"))),
        (
            "long list",
            format!("{LISTS} (declare-const l L) (assert (= (size l) (size {})))", nested("(cons 1 ", "nil")),
        ),
        (
            "deep conjecture",
            format!("{LISTS} (prove (forall ((a L) (b L)) (<= (size b) (size {}))))", nested("(join a ", "b")),
        ),
        (
            "deep higher-order conjecture",
            format!(
                "{LISTS} {map} (prove (forall ((f (=> Int Int)) (l L)) (= (size l) (size {}))))",
                nested("(map f ", "l")
            ),
        ),
        (
            "many definitions",
            format!(
                "{LISTS} (define-fun f0 ((l L)) Int 0) {} (prove (forall ((l L)) (= (f{} l) 0)))",
                each(SIZE / 5, link),
                SIZE / 5
            ),
        ),
        (
            "many writes",
            format!("(declare-const a (Array Int Int)) (declare-const i Int) (assert (= 0 (select {writes} (* 2 i))))"),
        ),
        (
            "deep circuit",
            format!("{} (assert (bvult b {}))", words(32), nested("(bvadd a (bvxor b ", "a") + &")".repeat(SIZE)),
        ),
        ("wide circuit", format!("{} (assert (bvult (bvmul a b) (bvurem b a)))", words(65_536))),
        (
            "repeated squaring",
            format!(
                "(declare-const y Int) (assert (= y 3)) (assert (> {} y {} 0))",
                "(let ((y (* y y))) ".repeat(40),
                ")".repeat(40)
            ),
        ),
    ]
}

/// The delays of the answer and of the next declaration, unless the check ended within the limit.
fn delays(script: &str, limit: Duration) -> Option<[Duration; 2]> {
    let mut solver = Solver::with_config(Config::new().timeout(limit));
    let script = format!("{script} (echo \"read\") (check-sat) (declare-sort Next 0)");
    let mut run = solver.run(Script::text(&script));
    assert_eq!(run.next().map(|response| response.to_string()).as_deref(), Some("\"read\""));
    let deadline = Instant::now() + limit;
    let response = run.next();
    let answered = deadline.elapsed();
    assert_eq!(run.transcript(), "");
    let is_timeout = matches!(response, Some(Response::Answer { answer: Answer::Unknown(Reason::Timeout), .. }));
    is_timeout.then(|| [answered, deadline.elapsed()])
}

fn main() {
    println!("{:<30} {:>9} {:>12}", "script", "answer", "next command");
    for (name, script) in scripts() {
        let runs: Vec<_> =
            LIMITS_IN_MILLISECONDS.iter().filter_map(|&limit| delays(&script, Duration::from_millis(limit))).collect();
        let [answer, next] = [0, 1].map(|which| runs.iter().map(|run| run[which].as_millis()).max().unwrap_or(0));
        println!("{name:<30} {answer:>6} ms {next:>9} ms");
    }
}
