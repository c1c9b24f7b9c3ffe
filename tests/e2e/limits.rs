//! Deep input on a small stack, refusals past the limits, and the ways to stop a search.

use std::time::{Duration, Instant};

use tertium::{Answer, Config, Reason, Script, Solver};

use crate::{ENDLESS, transcript};

const DEPTH: usize = 100_000;
const SMALL_STACK: usize = 2 << 20;
/// Several times what these scripts need, so that a regression fails and does not hang.
const TICKS: u64 = 2_000_000_000;

fn on_small_stack(script: String) -> String {
    let run = move || Solver::with_config(Config::new().tick_limit(TICKS)).run(Script::text(&script)).transcript();
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(run).unwrap().join().unwrap()
}

fn nested(opening: &str, core: &str) -> String {
    format!("{}{core}{}", opening.repeat(DEPTH), ")".repeat(DEPTH))
}

#[test]
fn deep_terms_and_lets_are_solved() {
    let (applications, lets) = (nested("(f ", "c"), nested("(let ((x (+ x 1))) ", "x"));
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const c U) (declare-const x Int)
         (assert (= {lets} 0)) (check-sat) (get-value (x))
         (assert (= (f c) c)) (assert (not (= {applications} c))) (check-sat)"
    );
    assert_eq!(on_small_stack(script), "sat\n((x (- 100000)))\nunsat\n");
}

#[test]
fn long_lists_go_through_every_pass_and_are_printed() {
    let list = nested("(cons 1 ", "(as nil (list Int))");
    let script = format!(
        "(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
         (define-fun first (par (a) (((f (=> a a)) (xs (list a))) a)) (@ f (head xs)))
         (declare-const xs (list Int)) (assert (= xs {list}))
         (prove (forall ((x Int)) (= (first (lambda ((y Int)) (+ x y)) xs) x)))
         (check-sat) (get-value (xs))"
    );
    assert!(on_small_stack(script) == format!("sat\n((xs {list}))\n"));
}

#[test]
fn deep_terms_under_a_quantifier_are_solved() {
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-fun p (U) Bool) (declare-const c U)
         (assert (forall ((x U)) (=> (p x) (not (p {}))))) (assert (and (p c) (= (f c) c))) (check-sat)",
        nested("(f ", "x")
    );
    assert_eq!(on_small_stack(script), "unsat\n");
}

#[test]
fn nested_existentials_are_solved() {
    let chain = nested("(exists ((x Int)) (and (q x) ", "(not (q x))") + &")".repeat(DEPTH);
    assert_eq!(on_small_stack(format!("(declare-fun q (Int) Bool) (assert {chain}) (check-sat)")), "unsat\n");
}

/// Each script is small, and exponential as a tree. A step that walks it so never lets the solver go on.
#[test]
fn heavy_sharing_leaves_the_solver_usable() {
    const LEVELS: usize = 45;
    let shared = |core: &str, step: &str| {
        let lets: String = (0..LEVELS).map(|i| format!("(let ((a {})) ", step.replace('#', &i.to_string()))).collect();
        format!("(let ((a {core})) {lets} a{})", ")".repeat(LEVELS))
    };
    let ring: String =
        (0..LEVELS).map(|i| format!("(assert (= (z {i}) (K {i} (z {0}) (z {0}))))", (i + 1) % LEVELS)).collect();
    let doublings: String = (0..6).map(|i| format!("(define-sort S{} (X) (S{i} (S{i} X)))", i + 1)).collect();
    let declarations =
        "(declare-datatype T ((leaf) (node (l T) (r T)))) (declare-datatype P (par (a b) ((mk (fst a) (snd b)))))
        (declare-codatatype C ((K (i Int) (k1 C) (k2 C)))) (declare-fun z (Int) C) (declare-fun q (Int) Bool)
        (declare-fun h (T) T) (declare-fun p (par (a) ((a) Bool))) (declare-const t T)
        (define-fun-rec mirror ((x T)) T (ite (= x leaf) leaf (node (mirror (r x)) (mirror (l x)))))";
    for script in [
        format!("(assert (forall ((x T)) (= leaf (h {})))) (assert (= t (h t)))", shared("x", "(node a a)")),
        format!(
            "(assert (forall ((x T)) {}))",
            shared("(= (h (node x x)) (h x))", "(ite (q #) a (ite (q (- #)) a (= (h x) leaf)))")
        ),
        format!(
            "(assert (distinct t (mirror (mirror t)))) (assert {})",
            shared("(q 0)", "(or (forall ((x Int)) (or a (q (+ x #)))) (forall ((y Int)) (or a (q (- y #)))))")
        ),
        format!("(assert (par (s) (forall ((x s)) (p {})))) (assert (not (p t)))", shared("x", "(mk a a)")),
        format!("(declare-sort Q 2) (define-sort S0 (X) (Q X X)) {doublings} (declare-const s (S6 Int))"),
        ring,
    ] {
        let mut solver = Solver::with_config(Config::new().timeout(Duration::from_millis(200)));
        let first = solver.run(Script::text(&format!("{declarations} {script} (check-sat)"))).transcript();
        assert!(["sat\n", "unsat\n", "unknown\n"].contains(&&*first), "{first}");
        solver.set_config(Config::new());
        assert_eq!(solver.run(Script::text("(reset-assertions) (assert false) (check-sat)")).transcript(), "unsat\n");
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    for (command, cause) in [
        (format!("(assert (= 0 {}))", "9".repeat(100_001)), "more than 100000 digits"),
        (format!("(declare-const s {}Int{})", "(Set ".repeat(300), ")".repeat(300)), "nested more than 200 deep"),
        ("(declare-const b (_ BitVec 65537))".to_owned(), "from 1 to 65536 bits"),
        ("(assert (= #b0 ((_ repeat 4000000000) #b0)))".to_owned(), "widths go from 1 to 65536"),
        ("(push 4000000000)".to_owned(), "at most 1000000 scopes"),
    ] {
        let output = transcript(&format!("{command} (check-sat)"));
        assert!(output.starts_with("(error") && output.contains(cause) && output.ends_with(")\nsat\n"), "{output}");
    }
}

/// Checks the endless problem, and then that the solver still works.
fn stopped(config: Config, prepare: impl FnOnce(&mut Solver)) -> Answer {
    let mut solver = Solver::with_config(config);
    assert_eq!(solver.run(Script::text(&format!("(push 1) {ENDLESS}"))).transcript(), "");
    prepare(&mut solver);
    let answer = solver.check();
    solver.set_config(Config::new());
    assert_eq!(solver.run(Script::text("(pop 1) (assert (distinct 1 1)) (check-sat)")).transcript(), "unsat\n");
    answer
}

#[test]
fn each_limit_gives_its_reason_and_leaves_the_solver_usable() {
    let moment = Duration::from_millis(20);
    assert_eq!(stopped(Config::new().timeout(moment), |_| ()), Answer::Unknown(Reason::Timeout));
    assert_eq!(stopped(Config::new().timeout(moment).jobs(2), |_| ()), Answer::Unknown(Reason::Timeout));
    assert_eq!(stopped(Config::new().deadline(Instant::now() + moment), |_| ()), Answer::Unknown(Reason::Timeout));
    assert_eq!(stopped(Config::new().tick_limit(500_000), |_| ()), Answer::Unknown(Reason::TickLimit));
    if cfg!(target_os = "linux") {
        assert_eq!(stopped(Config::new().memory_limit(1), |_| ()), Answer::Unknown(Reason::MemoryLimit));
    }
}

/// Each would take hours or all memory if one step ignored the limit.
#[test]
fn a_timeout_ends_steps_that_would_be_endless() {
    let squares = format!("{}y{}", "(let ((y (* y y))) ".repeat(60), ")".repeat(60));
    let sums = format!("{}a{}", "(bvadd a (bvxor b ".repeat(DEPTH), "))".repeat(DEPTH));
    for script in [
        format!("(declare-const y Int) (assert (= y 3)) (assert (> {squares} 0))"),
        format!("(declare-const a (_ BitVec 512)) (declare-const b (_ BitVec 512)) (assert (bvult b {sums}))"),
    ] {
        let mut solver = Solver::with_config(Config::new().timeout(Duration::from_millis(500)));
        assert_eq!(solver.run(Script::text(&format!("(push 1) {script} (check-sat)"))).transcript(), "unknown\n");
        solver.set_config(Config::new());
        assert_eq!(solver.run(Script::text("(pop 1) (assert (distinct 1 1)) (check-sat)")).transcript(), "unsat\n");
    }
}

#[test]
fn another_thread_interrupts_a_search_in_progress() {
    let answer = stopped(Config::new(), |solver| {
        let (interrupt, (started, has_started)) = (solver.interrupt_handle(), std::sync::mpsc::channel());
        solver.on_progress(move |progress| _ = started.send(progress.ticks()));
        std::thread::spawn(move || has_started.recv().map(|_| interrupt.raise()));
    });
    assert_eq!(answer, Answer::Unknown(Reason::Interrupted));
}
