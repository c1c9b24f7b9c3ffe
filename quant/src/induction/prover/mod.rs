//! One attempt at a proof by one induction, with the lemmas known so far.
//!
//! Each case is refuted by rewriting, instantiation and case splits, within fixed limits. Where a
//! branch stays open, its facts are handed back as the raw material of new conjectures.

mod blockers;
mod branch;
mod case;
mod instantiate;
mod library;
mod linear;
mod rewrite;
mod scheme;

use self::blockers::{Blocker, blockers};
pub use self::branch::Role;
use self::branch::{Branch, Variables};
use self::case::Case;
pub use self::case::{Effort, Oracle, Snapshot};
use self::instantiate::{Hypotheses, Triggers};
pub use self::library::{Library, Premise, conclusion_last};
pub use self::rewrite::{Memo, Rewriter, Step};
pub use self::scheme::{Member, Order};
use super::expr::{Bank, Expr, Exprs};

/// A refuted case.
#[derive(Clone)]
pub struct ClosedCase {
    pub arguments: Exprs,
    pub steps: Vec<Step>,
}

/// The closed cases of every member, or snapshots of the open ones.
pub fn attempt(
    rewriter: &mut Rewriter<'_>,
    members: &[Member],
    effort: Effort,
    oracle: &mut Oracle<'_>,
) -> Result<Vec<Vec<ClosedCase>>, Vec<Snapshot>> {
    let triggers: Vec<Triggers> = members.iter().map(|member| hypothesis_triggers(rewriter, member)).collect();
    let (mut closed, mut snapshots, mut is_proved) = (Vec::new(), Vec::new(), true);
    for (own, member) in members.iter().enumerate() {
        let mut cases = Vec::new();
        for (arguments, variables) in cases_of(rewriter.bank, member) {
            rewriter.log.clear();
            let branch = open(rewriter.bank, &member.literals, &arguments);
            let hypotheses = Hypotheses { members, triggers: &triggers, own, arguments: arguments.clone() };
            let mut case = Case { rewriter, variables, hypotheses, oracle, snapshots: Vec::new() };
            if case.refute(branch, effort) {
                cases.push(ClosedCase { arguments, steps: std::mem::take(&mut rewriter.log) });
            } else {
                snapshots.append(&mut case.snapshots);
                is_proved = false;
            }
        }
        closed.push(cases);
    }
    match rewriter.bank.is_void() {
        true => Err(Vec::new()),
        false if is_proved => Ok(closed),
        false => Err(snapshots),
    }
}

/// The facts in normal form, or `None` if rewriting alone finds them contradictory.
pub fn simplify(rewriter: &mut Rewriter<'_>, facts: &[(Expr, Role)]) -> Option<Vec<(Expr, Role)>> {
    let formulas: Exprs = facts.iter().map(|fact| fact.0).collect();
    let mut branch = Branch::default();
    facts.iter().for_each(|&(formula, role)| branch.add(formula, role, 0));
    let mut variables = Variables::new(rewriter.bank.unused_index(&formulas));
    branch.saturate(rewriter, &mut variables).ok()?;
    Some(branch.facts.iter().map(|fact| (fact.formula, fact.role)).collect())
}

/// The orders worth trying for a conjecture, or `None` if rewriting alone proves it.
pub fn analyse(rewriter: &mut Rewriter<'_>, member: &Member) -> Option<Vec<Order>> {
    let mut branch = open(rewriter.bank, &member.literals, &member.variables);
    branch.saturate(rewriter, &mut Variables::new(member.variables.len())).ok()?;
    let mut blocking = Vec::new();
    for fact in &branch.facts {
        blocking.extend(blockers(rewriter, fact.formula, fact.role).into_iter().filter_map(|blocker| match blocker {
            Blocker::Shape { value, .. } => Some(value),
            _ => None,
        }));
    }
    let literals = normal_denials(rewriter, member);
    Some(scheme::promising_orders(rewriter.bank, member, &literals, &blocking))
}

/// The denied literals of a conjecture, each in normal form under those before it.
fn normal_denials(rewriter: &mut Rewriter<'_>, member: &Member) -> Exprs {
    rewriter.forget_assumptions();
    let denials = rewriter.bank.negate_all(&member.literals);
    denials.into_iter().map(|denial| rewriter.suppose(denial)).collect()
}

fn hypothesis_triggers(rewriter: &mut Rewriter<'_>, member: &Member) -> Triggers {
    let literals = normal_denials(rewriter, member);
    Triggers::of_conjecture(rewriter.bank, &literals)
}

fn cases_of(bank: &mut Bank, member: &Member) -> Vec<(Exprs, Variables)> {
    let count = member.variables.len();
    let Some(index) = member.case_variable() else { return vec![(member.variables.clone(), Variables::new(count))] };
    let constructors = bank.signature[bank.sort(member.variables[index])].constructors.clone();
    let case = |constructor| {
        let (mut arguments, mut variables) = (member.variables.clone(), Variables::new(count));
        let fields = variables.fields(bank, constructor, arguments[index]);
        arguments[index] = bank.construct(constructor, &fields);
        (arguments, variables)
    };
    constructors.into_iter().map(case).collect()
}

/// The branch that denies a clause at some arguments.
fn open(bank: &mut Bank, literals: &[Expr], arguments: &[Expr]) -> Branch {
    let mut branch = Branch { arguments: arguments.into(), ..Branch::default() };
    for (position, &literal) in literals.iter().enumerate() {
        let instance = bank.substitute(literal, arguments);
        branch.add(
            bank.not(instance),
            if position + 1 == literals.len() { Role::Conclusion } else { Role::Premise },
            0,
        );
    }
    branch
}
