//! Conversations over a pipe, in the dialects of the tools that call cvc5.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout};

use crate::{ENDLESS, scratch_file, solve, start};

/// A client that waits for each response before it writes on.
struct Client {
    solver: Child,
    responses: BufReader<ChildStdout>,
}

impl Client {
    fn start(flags: &str) -> Self {
        let mut solver = start(&flags.split_whitespace().collect::<Vec<_>>());
        Self { responses: BufReader::new(solver.stdout.take().unwrap()), solver }
    }

    /// Sends no newline, so a solver that reads ahead would hang.
    fn send(&mut self, commands: &str) {
        self.solver.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
    }

    fn ask(&mut self, command: &str) -> String {
        self.send(command);
        let mut response = String::new();
        while response.is_empty() || response.matches('(').count() > response.matches(')').count() {
            assert_ne!(self.responses.read_line(&mut response).unwrap(), 0, "no response to {command}");
        }
        response.trim_end().to_owned()
    }

    fn confirm(&mut self, commands: &[&str]) {
        commands.iter().for_each(|command| assert_eq!(self.ask(command), "success", "{command}"));
    }

    fn finish(mut self) {
        drop(self.solver.stdin.take());
        assert_eq!(self.responses.lines().map(Result::unwrap).collect::<Vec<_>>(), [""; 0]);
        assert!(self.solver.wait().unwrap().success());
    }
}

#[test]
fn stainless() {
    let mut client = Client::start("-q --produce-models --incremental --print-success --lang smt2.5");
    client.confirm(&[
        "(declare-datatypes () ((Tree!1 (Leaf!2) (Node!3 (key!4 (_ BitVec 32)) (rest!5 Tree!1)))))",
        "(declare-fun insert (Tree!1 (_ BitVec 32)) Tree!1)",
        "(declare-fun t!6 () Tree!1)",
        "(declare-fun keys!7 () (Set (_ BitVec 32)))",
        "(declare-fun b!8 () Bool)",
        "(assert (and (is-Node!3 (insert t!6 #x00000001)) (= keys!7 (insert #x00000001 (as emptyset (Set (_ BitVec 32)))))))",
        "(push 1)",
        "(assert (=> b!8 (member #x00000002 keys!7)))",
    ]);
    assert_eq!(client.ask("(check-sat-assuming (b!8))"), "unsat");
    assert_eq!(client.ask("(get-unsat-assumptions)"), "(b!8)");
    client.confirm(&["(pop 1)"]);
    assert_eq!(client.ask("(check-sat-assuming (b!8))"), "sat");
    let model = client.ask("(get-model)");
    assert!(model.starts_with("(model\n") && model.contains("(Set (_ BitVec 32)) (singleton #x00000001))"), "{model}");
    client.confirm(&["(reset)", "(declare-fun t!6 () Int)", "(exit)"]);
    client.finish();
}

#[test]
fn nunchaku() {
    for tuning in
        ["", "--fmf-mbqi=none --decision=internal", "--macros-quant --e-matching --mbqi --uf-ss-fair-monotone"]
    {
        let mut client = Client::start(&format!("--tlimit=60000 --lang smt --finite-model-find {tuning}"));
        client.send(
            "(set-option :produce-models true) (set-option :interactive-mode true)
             (set-option :finite-model-find true) (set-logic UFCDT)
             (declare-sort a_ 0) (declare-fun flip_ (a_) a_)
             (declare-codatatypes ((stream_ 0)) (((end_) (more_ (_select_more__0 a_) (_select_more__1 stream_)))))
             (declare-fun s_ () stream_) (assert (is-end_ s_))
             (assert (_ fmf.card a_ 2)) (assert (forall ((x/1 a_)) (not (= (flip_ x/1) x/1))))",
        );
        assert_eq!(client.ask("(check-sat)"), "sat");
        assert_eq!(client.ask("(get-model-domain-elements a_)"), "((as @a__0 a_) (as @a__1 a_))");
        assert!(
            client.ask("(get-value (s_ flip_))").starts_with("((s_ end_) (flip_ (lambda ((x a_)) (ite (= x (as @a__")
        );
        assert_eq!(client.ask("(get-value ((flip_ @a__0)))"), "(((flip_ @a__0) (as @a__1 a_)))");
        client.finish();
    }
}

#[test]
fn isabelle() {
    let mut client = Client::start("--no-stats --sat-random-seed=1 --lang=smt2 --tlimit 60000 --full-saturate-quant");
    client.send(
        "(set-option :produce-unsat-cores true) (set-logic AUFLIRA)
         (declare-sort A$ 0) (declare-fun f$ (A$) A$) (declare-fun size$ (A$) Int) (declare-fun c$ () A$)
         (assert (! (forall ((?v0 A$)) (! (< (size$ ?v0) (size$ (f$ ?v0))) :pattern ((f$ ?v0)))) :named a0))
         (assert (! (forall ((?v0 A$)) (! (<= 0 (size$ ?v0)) :no-pattern (f$ ?v0))) :named a1))
         (assert (! (not (not (= (f$ (f$ c$)) c$))) :named a2))",
    );
    assert_eq!(client.ask("(check-sat)"), "unsat");
    assert_eq!(client.ask("(get-unsat-core)"), "(a0 a2)");
    client.finish();
}

#[test]
fn pysmt_sees_no_stray_output() {
    let mut client = Client::start("");
    client.confirm(&[
        "(set-option :print-success true)",
        "(set-option :diagnostic-output-channel \"stdout\")",
        "(set-option :reproducible-resource-limit 1)",
        "(declare-fun .def_0 () Int)",
        "(assert (forall ((x Int)) (< x (* .def_0 .def_0))))",
    ]);
    assert_eq!(client.ask("(check-sat)"), "unknown");
    client.confirm(&["(reset-assertions)", "(exit)"]);
    client.finish();
}

#[test]
fn why3_asks_for_a_reason_after_every_check() {
    let asks = "(check-sat) (get-info :reason-unknown)";
    let file = scratch_file("why3.smt2", format!("(set-logic ALL_SUPPORTED) {ENDLESS} {asks} (assert false) {asks}"));
    let output = solve(&["--stats", "--rlimit=2000", "--lang=smt2", &file], "");
    assert_eq!(output.out, "unknown\n(:reason-unknown resourceout)\nunsat\n(:reason-unknown \"\")\n");
    assert!(solve(&["--tlimit-per=20", &file], "").out.starts_with("unknown\n(:reason-unknown timeout)\n"));
}
