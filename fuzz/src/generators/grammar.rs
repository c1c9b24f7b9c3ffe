//! Well-sorted terms and scripts from tables of productions.

use std::fmt::Write;

use crate::Choices;

/// A part of a signature.
pub struct Fragment {
    /// Its declarations, one to a line.
    pub declarations: &'static str,
    /// For each sort, the ways to make a term, separated by `|`. `$Sort` stands for a subterm.
    /// Repeating a production makes it likelier.
    pub productions: &'static [(&'static str, &'static str)],
}

/// The deepest term under an atom.
const MAX_DEPTH: usize = 3;
const CONNECTIVES: &[&str] = &[
    "(or $Bool $Bool)",
    "(or $Bool $Bool)",
    "(and $Bool $Bool)",
    "(=> $Bool $Bool)",
    "(= $Bool $Bool)",
    "(xor $Bool $Bool)",
    "(ite $Bool $Bool $Bool)",
];

/// The union of some fragments.
#[derive(Default)]
pub struct Grammar {
    declarations: String,
    productions: Vec<(&'static str, &'static str)>,
    quantified_sorts: &'static [&'static str],
    /// The sorts of the variables in scope; the one at position `n` is named `vn`.
    bound: Vec<&'static str>,
}

impl Grammar {
    /// The grammar of all the fragments. Every sort needs a production without subterms.
    pub fn of(fragments: &[Fragment]) -> Self {
        let mut grammar = Self::default();
        grammar.declarations.push_str("(declare-const p Bool)\n");
        grammar.productions.push(("Bool", "p"));
        for fragment in fragments {
            grammar.declarations.extend(fragment.declarations.lines().flat_map(|line| [line.trim(), "\n"]));
            for &(sort, templates) in fragment.productions {
                grammar.productions.extend(templates.split('|').map(|template| (sort, template.trim())));
            }
        }
        grammar
    }

    /// Lets formulas quantify over these sorts.
    pub fn quantifying(self, quantified_sorts: &'static [&'static str]) -> Self {
        Self { quantified_sorts, ..self }
    }

    /// A script with at most `assertions` assertions and one check.
    pub fn script(&mut self, choices: &mut Choices<'_>, assertions: usize) -> String {
        let mut script = self.declarations.clone();
        for _ in 0..choices.between(1, assertions) {
            writeln!(script, "(assert {})", self.formula(choices)).expect("strings take any text");
        }
        script + "(check-sat)\n"
    }

    /// A script of at most `commands` assertions, pushes, pops and checks.
    pub fn session(&mut self, choices: &mut Choices<'_>, commands: usize) -> String {
        let (mut script, mut depth) = (self.declarations.clone(), 0);
        for _ in 0..choices.between(commands / 2, commands) {
            script += &match choices.below(20) {
                12..14 => {
                    depth += 1;
                    "(push 1)\n".to_owned()
                }
                14..16 if depth > 0 => {
                    depth -= 1;
                    "(check-sat)\n(pop 1)\n".to_owned()
                }
                16..18 => "(check-sat)\n".to_owned(),
                18 => format!("(check-sat-assuming ({}))\n", choices.pick(&["p", "(not p)"])),
                _ => format!("(assert {})\n", self.formula(choices)),
            };
        }
        script + "(check-sat)\n" + &"(pop 1)\n(check-sat)\n".repeat(depth)
    }

    /// A formula: mostly a literal, so that a few of them already constrain a lot.
    pub fn formula(&mut self, choices: &mut Choices<'_>) -> String {
        if !self.quantified_sorts.is_empty() && self.bound.len() < MAX_DEPTH && choices.one_in(2 + 2 * self.bound.len())
        {
            let (sort, var) = (*choices.pick(self.quantified_sorts), self.bound.len());
            let quantifier = choices.pick(&["forall", "forall", "exists"]);
            self.bound.push(sort);
            let body = self.formula(choices);
            self.bound.pop();
            return format!("({quantifier} ((v{var} {sort})) {body})");
        }
        if choices.one_in(if self.bound.is_empty() { 4 } else { 3 }) {
            let template = choices.pick(CONNECTIVES);
            return fill(template, |_| self.formula(choices));
        }
        let depth = choices.between(1, MAX_DEPTH);
        let atom = self.term(choices, "Bool", depth);
        if choices.one_in(3) { format!("(not {atom})") } else { atom }
    }

    /// A term of a sort, nested at most `depth` deep.
    pub fn term(&self, choices: &mut Choices<'_>, sort: &str, depth: usize) -> String {
        let vars: Vec<usize> = (0..self.bound.len()).filter(|&var| self.bound[var] == sort).collect();
        let is_leaf = depth == 0 || sort != "Bool" && !choices.one_in(2);
        if is_leaf && !vars.is_empty() && !choices.one_in(3) {
            return format!("v{}", choices.pick(&vars));
        }
        if !is_leaf && sort != "Bool" && choices.one_in(10) {
            return fill(&format!("(ite $Bool ${sort} ${sort})"), |part| self.term(choices, part, depth - 1));
        }
        let of_kind = |leaf: bool| {
            let fitting =
                self.productions.iter().filter(|(result, template)| *result == sort && template.contains('$') != leaf);
            fitting.map(|&(_, template)| template).collect::<Vec<_>>()
        };
        let templates =
            Some(of_kind(is_leaf)).filter(|templates| !templates.is_empty()).unwrap_or_else(|| of_kind(true));
        let template: &&str = choices.pick(&templates);
        fill(template, |part| self.term(choices, part, depth - 1))
    }
}

/// Replaces each `$Sort` of a template by a term of that sort.
pub fn fill(template: &str, mut term: impl FnMut(&str) -> String) -> String {
    let mut pieces = template.split('$');
    let head = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(head, |text, piece| {
        let (sort, rest) = piece.split_at(piece.find([' ', ')']).unwrap_or(piece.len()));
        text + &term(sort) + rest
    })
}
