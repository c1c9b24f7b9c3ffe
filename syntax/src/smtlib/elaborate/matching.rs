//! `match`, in the form of SMT-LIB 2.6 and in older TIP's form with `case` and `default`.
//!
//! It becomes a chain of `ite` on testers, and a pattern's variables become selectors. The case
//! that completes the match needs no test.

use tertium_terms::{Constructor, Sort, Term};

use super::Elaborator;
use crate::smtlib::context::Global;
use crate::smtlib::{Items, Sexp};
use crate::{ErrorKind, Result};

struct Case<'a> {
    /// `None` if the case takes everything.
    constructor: Option<Constructor>,
    body: Term,
    text: Sexp<'a>,
}

impl Elaborator<'_> {
    #[inline(never)]
    pub(super) fn matching(&mut self, mut items: Items) -> Result<Term> {
        let (whole, subject_text) = (items.list(), items.expect("a term")?);
        let subject = self.term(subject_text)?;
        let sort = self.store.sort(subject);
        self.store.expand_datatype(sort);
        if self.store.constructors(sort).is_empty() {
            let message = format!("`match` needs a datatype, found {}", self.store.show_sort(sort));
            return Err(subject_text.error(ErrorKind::Sort, message));
        }
        let is_older = items.peek().is_some_and(|first| first.form("case").is_some());
        let written = if is_older { items } else { items.only("a list of cases")?.list("a list of cases")? };

        // Wherever `default` is written, it takes only what no other case does.
        let has_default = is_older && self.constructor_named(sort, "default").is_none();
        let mut written: Vec<Sexp> = written.collect();
        written.sort_by_key(|case| has_default && case.items().nth(1).is_some_and(|pattern| pattern.is("default")));

        let mut covered = vec![false; self.store.constructors(sort).len()];
        let mut cases = Vec::new();
        for case in written {
            let parts = if is_older { case.form("case") } else { case.is_list().then(|| case.items()) };
            let case = self.case(subject, parts.ok_or_else(|| case.expected("a case"))?, has_default)?;
            let reached = match case.constructor {
                Some(constructor) => std::slice::from_mut(&mut covered[self.store.constructor(constructor).index]),
                None => &mut covered[..],
            };
            if reached.contains(&false) {
                reached.fill(true);
                cases.push(case);
            }
        }
        if let Some(index) = covered.iter().position(|&is_covered| !is_covered) {
            let missing = &self.store.constructor(self.store.constructors(sort)[index]).name;
            return Err(whole.error(ErrorKind::Sort, format!("this `match` has no case for `{missing}`")));
        }
        self.chain_cases(subject, &cases)
    }

    /// Joins one or more cases.
    fn chain_cases(&mut self, subject: Term, cases: &[Case]) -> Result<Term> {
        let has_real = cases.iter().any(|case| self.store.sort(case.body) == Sort::REAL);
        let sort = if has_real { Sort::REAL } else { self.store.sort(cases[0].body) };
        let mut chain = self.converted(cases[cases.len() - 1].text, cases[cases.len() - 1].body, sort)?;
        for case in cases.iter().rev().skip(1) {
            let body = self.converted(case.text, case.body, sort)?;
            let applies = case.constructor.map_or(Term::TRUE, |constructor| self.store.test(constructor, subject));
            chain = self.store.ite(applies, body, chain);
        }
        Ok(chain)
    }

    fn case<'a>(&mut self, subject: Term, mut parts: Items<'a>, has_default: bool) -> Result<Case<'a>> {
        let (pattern, mark) = (parts.expect("a pattern")?, self.hidden.len());
        let constructor =
            if has_default && pattern.is("default") { None } else { self.bind_pattern(subject, pattern)? };
        let text = parts.only("the body of a case")?;
        let body = self.term(text)?;
        self.unbind_to(mark);
        Ok(Case { constructor, body, text })
    }

    fn constructor_named(&mut self, sort: Sort, name: &str) -> Option<Constructor> {
        let id = self.context.intern(name);
        let all = self.store.constructors(sort);
        // The declarations of the name tell where to look, which spares a wide datatype the scan.
        let likely = self.context.entry(id).globals.iter().filter_map(|global| match *global {
            Global::Constructor(declared) => all.get(self.store.constructor(declared).index),
            _ => None,
        });
        likely.chain(all).copied().find(|&constructor| *self.store.constructor(constructor).name == *name)
    }

    fn bind_pattern(&mut self, subject: Term, pattern: Sexp) -> Result<Option<Constructor>> {
        let mut variables = pattern.items();
        let head = variables.next().unwrap_or(pattern);
        let (name, sort) = (head.name("a pattern")?, self.store.sort(subject));
        let Some(constructor) = self.constructor_named(sort, name) else {
            if pattern.is_list() {
                let message = format!("`{name}` is not a constructor of {}", self.store.show_sort(sort));
                return Err(head.error(ErrorKind::Name, message));
            }
            self.bind_local(name, subject);
            return Ok(None);
        };
        let (expected, found) = (self.store.constructor(constructor).fields.len(), variables.clone().count());
        if expected != found {
            return Err(pattern.error(ErrorKind::Sort, format!("`{name}` has {expected} field(s), found {found}")));
        }
        for (field, variable) in variables.enumerate() {
            let value = self.store.select(constructor, field, subject);
            self.bind_local(variable.name("a variable (patterns do not nest)")?, value);
        }
        Ok(Some(constructor))
    }
}
