//! Z3 and cvc5 as oracles. Starting a process costs more than a small problem, so scripts go in
//! batches, each inside its own scope.

use std::io::{self, Write};
use std::process::{Command, Stdio};

/// Printed between the outputs of two scripts.
const SEPARATOR: &str = "end of script";

/// Ends Z3 after so many seconds, where it would overlook its limit for one check.
const Z3_HARD_LIMIT: &str = "-T:3";

/// Another solver, found on `PATH`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reference {
    /// `z3`.
    Z3,
    /// `cvc5`.
    Cvc5,
}

impl Reference {
    fn command(self) -> Command {
        let cvc5 = ["--lang=smt2", "--incremental", "--tlimit-per=300", "--quiet"];
        let (program, flags) = match self {
            Self::Z3 => ("z3", vec!["-in", "-t:300"]),
            Self::Cvc5 => ("cvc5", cvc5.to_vec()),
        };
        let mut command = Command::new(program);
        command.args(flags);
        command
    }

    /// Whether the solver can be started.
    pub fn is_installed(self) -> bool {
        Command::new(self.command().get_program()).arg("--version").output().is_ok()
    }

    /// The output for each script. A script must close every scope that it opens and set no logic.
    /// If the solver dies on a script, that output is cut short and a new process takes the rest.
    pub fn run(self, scripts: &[&str]) -> io::Result<Vec<String>> {
        let mut outputs = Vec::new();
        while outputs.len() < scripts.len() {
            let rest = &scripts[outputs.len()..];
            // Z3 can hang in a batch that defines recursive functions, so such a script runs alone.
            let first_recursive = rest.iter().position(|script| script.contains("(define-fun-rec "));
            let rest = &rest[..first_recursive.map_or(rest.len(), |position| position.max(1))];
            let wrapped = rest
                .iter()
                .map(|script| without_cardinalities(script))
                .map(|script| format!("(push 1)\n{script}(pop 1)\n(echo \"{SEPARATOR}\")\n"));
            let text = self
                .converse(&format!("(set-logic ALL)\n{}", wrapped.collect::<String>()), first_recursive == Some(0))?;
            outputs.extend(text.replace('"', "").split(SEPARATOR).take(rest.len()).map(str::to_owned));
        }
        Ok(outputs)
    }

    fn converse(self, input: &str, may_hang: bool) -> io::Result<String> {
        let mut command = self.command();
        command.args((may_hang && self == Self::Z3).then_some(Z3_HARD_LIMIT));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut stdin = child.stdin.take().expect("standard input is piped");
        let output = std::thread::scope(|scope| {
            // A write fails if the solver dies, which its output shows.
            scope.spawn(move || stdin.write_all(input.as_bytes()).ok());
            child.wait_with_output()
        })?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

/// Writes each `(_ fmf.card S n)`, which is no standard SMT-LIB, as the formula that it stands for.
fn without_cardinalities(script: &str) -> String {
    let mut pieces = script.split("(_ fmf.card ");
    let head = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(head, |text, piece| {
        let (indices, rest) = piece.split_once(')').expect("a constraint is closed");
        let (sort, most) = indices.split_once(' ').expect("a constraint has a sort and a size");
        let names: Vec<String> =
            (0..=most.parse().expect("a size is a numeral")).map(|n: u32| format!("one{n}")).collect();
        let vars: String = names.iter().map(|name| format!("({name} {sort})")).collect();
        format!("{text}(forall ({vars}) (not (distinct {}))){rest}", names.join(" "))
    })
}
