//! The texts of a proof by induction: one for people and one for other solvers.

mod certificate;
mod explanation;

pub(crate) use certificate::certificate;
pub(crate) use explanation::explanation;
use tertium_quant::induction::{Case, Origin, Proof, Scheme, Statement};
use tertium_syntax::smtlib::Printer;
use tertium_terms::{Store, Term};

/// For each statement, its number among the lemmas or among the assertions, counted from 1.
fn numbers(proof: &Proof) -> Vec<usize> {
    let (mut lemmas, mut assertions) = (0, 0);
    let number = |(position, origin): (usize, &Origin)| {
        let counter = match origin {
            Origin::Lemma(..) if position != proof.conclusion.statement => &mut lemmas,
            Origin::Assertion => &mut assertions,
            _ => return 0,
        };
        *counter += 1;
        *counter
    };
    proof.statements.iter().map(|statement| &statement.origin).enumerate().map(number).collect()
}

/// How the lemma at `own` is proved, as a phrase. `title` names the statement at a position.
fn method(
    store: &Store,
    printer: &mut Printer,
    lemma: &Statement,
    scheme: &Scheme,
    own: usize,
    title: impl Fn(usize) -> String,
) -> String {
    let mut show = |term: &Term| printer.term(store, *term);
    match scheme {
        Scheme::Direct => "without induction".to_owned(),
        Scheme::Structural(variable) if keeps(lemma, *variable) => {
            format!("by structural induction on {}, then on the total size of the other variables", show(variable))
        }
        Scheme::Structural(variable) => format!("by structural induction on {}", show(variable)),
        Scheme::TotalSize(variables) => {
            format!("by induction on the total size of {}", listed(variables.iter().map(show).collect()))
        }
        Scheme::Measure(measure) => format!("by induction on the integer {}, from 0 up", show(measure)),
        Scheme::Recursion(call) => format!("by induction along the recursion of {}", show(call)),
        Scheme::Simultaneous(variable, group) => {
            let others = group.iter().filter(|&&other| other != own).map(|&other| title(other)).collect();
            format!("by structural induction on {}, together with {}", show(variable), listed(others))
        }
    }
}

/// Whether a hypothesis of the lemma has the same value of `variable` as its case.
fn keeps(lemma: &Statement, variable: Term) -> bool {
    lemma.variables.iter().position(|&other| other == variable).is_some_and(|place| {
        let is_kept =
            |case: &Case| case.hypotheses.iter().any(|it| it.instance.arguments[place] == case.arguments[place]);
        lemma.cases().iter().any(is_kept)
    })
}

/// `a`, `a and b`, `a, b and c`.
fn listed(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
