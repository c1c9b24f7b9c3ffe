//! Whether ten times the input takes about ten times the time and memory: rounds of push, assert,
//! check and pop, and the parsing of large scripts.
//!
//! Each measurement runs in a process of its own, so that its peak memory is its own. Memory is
//! shown on Linux only.

use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

use tertium::{Answer, Response, Script, Solver};

const MEGABYTE: usize = 1_000_000;
/// The fastest of this many runs counts.
const RUNS: usize = 3;

struct Workload {
    name: &'static str,
    unit: &'static str,
    sizes: [usize; 2],
    /// The script of a size, and how many of its checks are `sat`.
    script: fn(usize) -> (String, usize),
}

const WORKLOADS: [Workload; 2] = [
    Workload { name: "push-pop", unit: "rounds", sizes: [1_000, 10_000], script: rounds },
    Workload { name: "parse", unit: "MB", sizes: [5, 50], script: declarations },
];

/// Each round has symbols of its own over shared facts, and every second one is `unsat`.
fn rounds(count: usize) -> (String, usize) {
    let mut script = String::from(
        "(declare-datatype List ((nil) (cons (head Int) (tail List))))
         (declare-fun size (List) Int) (declare-const base List) (declare-const low Int)
         (assert (<= 0 low (size base) 100))\n",
    );
    for round in 0..count {
        let relation = if round % 2 == 0 { ">" } else { "<" };
        let _ = writeln!(
            script,
            "(push 1) (declare-const xs List) (declare-const x Int)
             (assert (and (= xs (cons x base)) (= (head xs) (+ low {round} 1))))
             (assert ({relation} (+ x (size (tail xs))) {round})) (check-sat) (pop 1)"
        );
    }
    (script, count.div_ceil(2))
}

/// Declarations and assertions that are all different, and no check.
fn declarations(megabytes: usize) -> (String, usize) {
    let mut script = String::from("(declare-fun f (Int Int) Int) (declare-const x0 Int)\n");
    let mut next = 1;
    while script.len() < megabytes * MEGABYTE {
        let (near, far) = (next - 1, next / 2);
        let _ = writeln!(
            script,
            "(declare-const x{next} Int)\n(assert (let ((sum (+ x{near} (* 3 x{far}) {next}))) \
             (or (<= sum (f x{next} x{near})) (= (f sum x{far}) (ite (> x{next} 0) sum x0)))))"
        );
        next += 1;
    }
    (script, 0)
}

/// Prints the seconds of one run, and the megabytes by which it raised the peak.
fn measure(workload: &Workload, size: usize) {
    let (script, satisfiable) = (workload.script)(size);
    let (before, start, mut solver) = (peak_megabytes(), Instant::now(), Solver::new());
    let is_sat = |response: &Response| match response {
        Response::Answer { answer, .. } => *answer == Answer::Sat,
        other => panic!("unexpected response: {other}"),
    };
    assert_eq!(solver.run(Script::text(&script)).filter(is_sat).count(), satisfiable);
    println!("{} {}", start.elapsed().as_secs_f64(), peak_megabytes() - before);
}

fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    peak.map_or(f64::NAN, |kibibytes: f64| kibibytes * 1024.0 / MEGABYTE as f64)
}

fn measure_in_child(workload: &Workload, size: usize) -> (f64, f64) {
    let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    let output = child.args(["--measure", workload.name, &size.to_string()]).output().expect("the benchmark starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let figures: Vec<f64> = String::from_utf8_lossy(&output.stdout).split_whitespace().flat_map(str::parse).collect();
    (figures[0], figures[1])
}

fn main() {
    if let [_, flag, name, size] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--measure"
    {
        let workload = WORKLOADS.iter().find(|workload| workload.name == name).expect("a workload's name");
        return measure(workload, size.parse().expect("a size"));
    }
    for workload in &WORKLOADS {
        let [small, large] = workload.sizes.map(|size| {
            let runs = (0..RUNS).map(|_| measure_in_child(workload, size));
            let (seconds, megabytes) = runs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are runs");
            println!("{:9}{size:7} {:7}{seconds:8.3} s{megabytes:8.1} MB", workload.name, workload.unit);
            (seconds, megabytes)
        });
        println!("{:9}{:>14} {:8.1} x{:8.1} x", workload.name, "ratio", large.0 / small.0, large.1 / small.1);
    }
}
