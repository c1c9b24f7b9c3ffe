//! Checks the certificates of proofs by induction with other solvers.

use std::io;

use crate::Reference;

/// What became of a certificate.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Confirmation {
    /// Some solver found each step `unsat`.
    Confirmed,
    /// No solver decided this step, counted from 1.
    Undecided(usize),
    /// The certificate is wrong, for this reason.
    Broken(String),
}

/// Audits the form of a certificate, and has every solver check every step.
pub fn confirm(certificate: &str, references: &[Reference]) -> io::Result<Confirmation> {
    if let Err(fault) = audit(certificate) {
        return Ok(Confirmation::Broken(fault));
    }
    let script = certificate.replace("(set-logic ALL)\n", "");
    let mut is_confirmed = vec![false; script.lines().filter(|&line| line == "(check-sat)").count()];
    for reference in references {
        let output = reference.run(&[&script])?.remove(0);
        // After an error the answers are about some other script.
        let answers = output.split_whitespace().take_while(|word| ["sat", "unsat", "unknown"].contains(word));
        for (step, (answer, confirmed)) in answers.zip(&mut is_confirmed).enumerate() {
            if answer == "sat" {
                return Ok(Confirmation::Broken(format!("{reference:?} finds step {} sat", step + 1)));
            }
            *confirmed |= answer == "unsat";
        }
    }
    let open = is_confirmed.iter().position(|confirmed| !confirmed);
    Ok(open.map_or(Confirmation::Confirmed, |step| Confirmation::Undecided(step + 1)))
}

/// Checks that a step assumes a lemma only after all its cases, or else as a hypothesis, and never
/// the very case that it denies.
fn audit(certificate: &str) -> Result<(), String> {
    let lines: Vec<&str> = certificate.lines().collect();
    let denied = |line: &'_ str| Some(line.strip_prefix("(assert (not ")?.strip_suffix(")) ; case")?.to_owned());
    let mut case = String::new();
    for (number, line) in lines.iter().enumerate().filter(|(_, line)| line.starts_with("(assert ")) {
        if let Some(claim) = denied(line) {
            case = claim;
        } else if let Some(hypothesis) = line.strip_suffix(") ; hypothesis") {
            if hypothesis.strip_prefix("(assert ") == Some(&case) {
                return Err(format!("line {} assumes its own case", number + 1));
            }
        } else if let Some(lemma) = lemma_in(line) {
            let is_case_of_it = |other: &&str| denied(other).is_some_and(|claim| lemma_in(&claim) == Some(lemma));
            if lemma_in(&case) == Some(lemma) && lemma != "goal" || lines[number..].iter().any(is_case_of_it) {
                return Err(format!("line {} uses {lemma} before it is proved", number + 1));
            }
            if !lines[..number].iter().any(is_case_of_it) {
                return Err(format!("line {} uses {lemma}, which has no proof", number + 1));
            }
        }
    }
    Ok(())
}

fn lemma_in(formula: &str) -> Option<&str> {
    formula.split([' ', '(', ')']).find(|word| word.starts_with("lemma_") || *word == "goal")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn circular_certificates_fail_the_audit() {
        let step = |case: &str, assumption: &str| format!("(assert (not {case})) ; case\n{assumption}\n(check-sat)\n");
        let first = step("(lemma_1 (S n))", "(assert (lemma_1 n)) ; hypothesis");
        assert_eq!(audit(&(first.clone() + &step("(lemma_2 n)", "(assert (lemma_1 n))"))), Ok(()));
        assert!(audit(&(step("(lemma_2 n)", "(assert (lemma_1 n))") + &first)).is_err());
        assert!(audit(&step("(lemma_1 (S n))", "(assert (lemma_1 n))")).is_err());
        assert!(audit(&step("(lemma_1 n)", "(assert (lemma_1 n)) ; hypothesis")).is_err());
        assert!(audit(&step("(lemma_2 n)", "(assert (lemma_1 n))")).is_err());
    }
}
