//! How names are spelt, so that each reads back as the symbol that it stands for.

use std::borrow::Cow;

use tertium_terms::{Datatype, Map, Name, Set, Sort, Symbol, Term};

use crate::smtlib::Builtin;

/// Whether a word is a symbol only between bars, as the standard's keywords and commands are.
fn is_reserved(word: &str) -> bool {
    match word.split_once('-') {
        None => matches!(
            word,
            "!" | "_"
                | "as"
                | "exists"
                | "forall"
                | "let"
                | "match"
                | "par"
                | "BINARY"
                | "DECIMAL"
                | "HEXADECIMAL"
                | "NUMERAL"
                | "STRING"
                | "assert"
                | "echo"
                | "exit"
                | "pop"
                | "push"
                | "reset"
        ),
        Some(("check", rest)) => matches!(rest, "sat" | "sat-assuming"),
        Some(("declare", rest)) => matches!(rest, "const" | "datatype" | "datatypes" | "fun" | "sort"),
        Some(("define", rest)) => matches!(rest, "fun" | "fun-rec" | "funs-rec" | "sort"),
        Some(("get", "assertions" | "assignment" | "info" | "model" | "option" | "proof" | "value")) => true,
        Some(("get", rest)) => matches!(rest, "unsat-assumptions" | "unsat-core"),
        Some(("set", rest)) => matches!(rest, "info" | "logic" | "option"),
        Some(parts) => parts == ("reset", "assertions"),
    }
}

/// Names beyond our own operators that Z3 or cvc5 will not let a script declare.
const PREDEFINED: &[&str] = &[
    "Bool",
    "Int",
    "Real",
    "Array",
    "Set",
    "List",
    "Seq",
    "String",
    "Bag",
    "Tuple",
    "Table",
    "Relation",
    "BitVec",
    "RegEx",
    "RegLan",
    "Proof",
    "Unicode",
    "bool",
    "bv",
    "lambda",
    "const",
    "map",
    "default",
    "rem",
    "is",
    "update",
    "complement",
    "tuple",
    "bag",
    "exp",
    "sin",
    "cos",
    "tan",
    "sec",
    "csc",
    "cot",
    "sqrt",
    "pi",
    "euler",
    "fp",
    "pto",
    "sep",
    "wand",
    "char",
    "choice",
    "witness",
    "eqrange",
    "include",
    "simplify",
    "equals",
    "equiv",
    "mu",
    "@",
    "~",
];

/// `name` as an SMT-LIB symbol. No symbol can hold `|` or `\`, so each becomes `_`. Two
/// results are the same symbol only if they are the same text.
pub fn quote_symbol(name: &str) -> Cow<'_, str> {
    if name.contains(['|', '\\']) {
        return quote_symbol(&name.replace(['|', '\\'], "_")).into_owned().into();
    }
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    // Z3 reads `-1` as a number.
    let starts_well =
        name.strip_prefix('-').unwrap_or(name).chars().next().map_or(name == "-", |c| !c.is_ascii_digit());
    if starts_well && name.chars().all(is_plain) && !is_reserved(name) {
        name.into()
    } else {
        format!("|{name}|").into()
    }
}

/// `text` as an SMT-LIB string literal on one line. Control characters are escaped.
pub fn quote_string(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' => literal.push_str("\"\""),
            _ if character.is_control() => literal.extend(character.escape_unicode()),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// Something that has a name in the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Named {
    Sort(Sort),
    /// A declared sort constructor, by the number that tells it from others.
    SortConstructor(u32),
    Datatype(Datatype),
    Symbol(Symbol),
    /// A constructor by its index, or one of its selectors, in one instance of a datatype.
    InstanceMember(Sort, usize, Option<u32>),
    /// The same in all instances.
    Member(Datatype, usize, Option<u32>),
    Variable(Term),
}

/// The spellings that are in use.
#[derive(Debug, Default)]
pub(super) struct Names {
    spellings: Map<Named, Name>,
    taken: Set<Name>,
    /// The suffix to try next after each base, so that many clashes take linear time.
    suffixes: Map<Name, usize>,
}

impl Names {
    pub fn get(&self, named: Named) -> Option<&Name> {
        self.spellings.get(&named)
    }

    /// Spells `named` as `name`, even if something else is spelt so.
    pub fn keep(&mut self, named: Named, name: &str) -> Name {
        let spelling = Name::from(quote_symbol(name));
        self.taken.insert(spelling.clone());
        self.spellings.insert(named, spelling.clone());
        spelling
    }

    /// Spells `named` like `name`, but unlike anything else.
    pub fn assign(&mut self, named: Named, name: &str) -> Name {
        let spelling = self.fresh(name);
        self.spellings.insert(named, spelling.clone());
        spelling
    }

    /// Takes a spelling like `name` that nothing has.
    pub fn fresh(&mut self, name: &str) -> Name {
        // Symbols that start with `@` or `.` belong to solvers; the others may be a theory's.
        let is_solvers = name.starts_with(['@', '.']) || name.starts_with("set.") || name.starts_with("is-");
        let base = if is_solvers { format!("_{name}") } else { name.to_owned() };
        let is_free = Builtin::named(&base).is_none() && !PREDEFINED.contains(&&*base) && !is_reserved(&base);
        let mut spelling = Name::from(quote_symbol(&base));
        if !is_free || self.taken.contains(&spelling) {
            let suffix = self.suffixes.entry(base.as_str().into()).or_default();
            loop {
                *suffix += 1;
                spelling = quote_symbol(&format!("{base}_{suffix}")).into();
                if !self.taken.contains(&spelling) {
                    break;
                }
            }
        }
        self.taken.insert(spelling.clone());
        spelling
    }

    /// Frees the spelling of a variable whose scope has ended.
    pub fn release(&mut self, named: Named) {
        if let Some(spelling) = self.spellings.remove(&named) {
            self.taken.remove(&spelling);
        }
    }

    /// Lets suffixes start again from 1, which keeps the names of variables short.
    pub fn restart_suffixes(&mut self) {
        self.suffixes.clear();
    }
}
