//! The answers of a script.

/// The answer to one `check-sat`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answer {
    /// `sat`.
    Sat,
    /// `unsat`.
    Unsat,
    /// `unknown`, which contradicts nothing.
    Unknown,
}

impl Answer {
    /// The answers in a solver's output, or its first error line.
    pub fn all_in(output: &str) -> Result<Vec<Self>, String> {
        let answer = |line: &str| match line {
            "sat" => Some(Ok(Self::Sat)),
            "unsat" => Some(Ok(Self::Unsat)),
            "unknown" => Some(Ok(Self::Unknown)),
            _ => line.starts_with("(error").then(|| Err(line.to_owned())),
        };
        output.lines().filter_map(answer).collect()
    }
}
