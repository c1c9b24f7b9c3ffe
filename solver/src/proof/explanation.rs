//! A proof as a person wants it: each lemma, its induction, and what it uses.

use tertium_quant::induction::{Origin, Proof, Statement};
use tertium_syntax::smtlib::Printer;
use tertium_terms::{Op, Role, Store, Term};

use super::{listed, method, numbers};

/// The assertions and new functions that the proof uses, then its lemmas, then the goal.
pub(crate) fn explanation(store: &mut Store, proof: &Proof) -> String {
    let numbers = numbers(proof);
    let title = |position: usize| match proof.statements[position].origin {
        _ if position == proof.conclusion.statement => "the goal".to_owned(),
        Origin::Assertion => format!("assertion {}", numbers[position]),
        _ => format!("lemma {}", numbers[position]),
    };
    let mut text = String::new();
    for (position, statement) in proof.statements.iter().enumerate() {
        let mut printer = Printer::readable(Default::default());
        let heading = match statement.origin {
            Origin::Definition(symbol) if store.symbol(symbol).role != Role::Internal => continue,
            Origin::Witness(_) => continue,
            Origin::Definition(_) | Origin::Auxiliary(_) | Origin::Instantiation(_) => "Definition".to_owned(),
            Origin::Lemma(..) if position == proof.conclusion.statement => "Goal".to_owned(),
            Origin::Lemma(..) => format!("Lemma {}", numbers[position]),
            Origin::Assertion => format!("Assertion {}", numbers[position]),
        };
        text += &format!("{heading}: {}\n", claim(store, &mut printer, statement));
        if let Origin::Lemma(scheme, _) = &statement.origin {
            text += &format!("  {}\n", method(store, &mut printer, statement, scheme, position, title));
            let sources = sources(store, proof, statement, title);
            text.extend((!sources.is_empty()).then(|| format!("  from {}\n", listed(sources))));
        }
    }
    text
}

/// The statement with its denied disjuncts as premises. Its variables are universal.
fn claim(store: &mut Store, printer: &mut Printer, statement: &Statement) -> String {
    let mut literals = store.disjuncts(statement.body);
    let is_premise = |&literal: &Term| store.op(literal) == Op::Not;
    let position = literals.iter().rposition(|literal| !is_premise(literal)).or(literals.len().checked_sub(1));
    let conclusion = position.map_or(Term::FALSE, |position| literals.remove(position));
    let mut premises = Vec::new();
    for literal in literals {
        let premise = opposite(store, literal);
        premises.push(printer.term(store, premise));
    }
    let conclusion = printer.term(store, conclusion);
    if premises.is_empty() { conclusion } else { format!("if {} then {conclusion}", listed(premises)) }
}

/// The negation, with a comparison turned round.
fn opposite(store: &mut Store, literal: Term) -> Term {
    match (store.op(literal), store.args(literal)) {
        (Op::Le, &[left, right]) => store.lt(right, left),
        (Op::Lt, &[left, right]) => store.le(right, left),
        _ => store.not(literal),
    }
}

/// The lemmas and assertions that a lemma uses, then the functions whose definitions it does.
fn sources(store: &Store, proof: &Proof, lemma: &Statement, title: impl Fn(usize) -> String) -> Vec<String> {
    let (mut sources, mut functions) = (Vec::new(), Vec::new());
    for used in lemma.uses() {
        match proof.statements[used].origin {
            Origin::Assertion | Origin::Lemma(..) => sources.push(title(used)),
            Origin::Definition(symbol)
            | Origin::Auxiliary(symbol)
            | Origin::Instantiation(symbol)
            | Origin::Witness(symbol) => {
                let name = Printer::readable(Default::default()).symbol(store, symbol).to_string();
                functions.extend((!functions.contains(&name)).then_some(name));
            }
        }
    }
    let plural = if functions.len() > 1 { "s" } else { "" };
    sources.extend((!functions.is_empty()).then(|| format!("the definition{plural} of {}", functions.join(", "))));
    sources
}
