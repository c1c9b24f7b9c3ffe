//! Tertium as its users meet it: through the API, scripts and the command line.

mod api;
mod clients;
mod commands;
mod encodings;
mod guide;
mod limits;
mod terminal;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tertium::{Script, Solver};

/// A problem that no engine finishes: it is satisfiable, but only in an infinite domain.
const ENDLESS: &str = "
    (declare-sort U 0) (declare-fun less (U U) Bool) (declare-fun next (U) U)
    (assert (forall ((x U)) (and (less x (next x)) (not (less x x)))))
    (assert (forall ((x U) (y U) (z U)) (=> (less x y) (less y z) (less x z))))";

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The output of a script, run through the library.
fn transcript(script: &str) -> String {
    Solver::new().run(Script::text(script)).transcript()
}

/// Starts `solve` in the root of the repository, with pipes on all three streams.
fn start(flags: &[&str]) -> Child {
    let mut solve = Command::new(env!("CARGO_BIN_EXE_solve"));
    solve.args(flags).current_dir(root());
    solve.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[derive(Debug)]
struct Finished {
    out: String,
    err: String,
    status: Option<i32>,
}

/// Runs `solve` on a short input.
fn solve(flags: &[&str], input: impl AsRef<[u8]>) -> Finished {
    let mut child = start(flags);
    // The solver may end without reading, as it does after a wrong flag.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { out: text(output.stdout), err: text(output.stderr), status: output.status.code() }
}

/// Writes a file in Cargo's folder for tests, and returns its path.
fn scratch_file(name: &str, content: impl AsRef<[u8]>) -> String {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, content).unwrap();
    path.display().to_string()
}
