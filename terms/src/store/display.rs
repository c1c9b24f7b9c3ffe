//! Sorts and terms as text, for messages and debugging. Nothing is quoted or shared: text that is
//! read back comes from the printers of the syntax crate.

use std::fmt::{self, Display, Formatter};

use super::{Sort, SortKind, Store, Term};
use crate::{Op, deep};

/// Messages are cut after this many nodes, since a shared term can be exponential as a tree.
const MOST_NODES: usize = 2000;

struct Shown<'a, T>(&'a Store, T);

impl Store {
    /// A sort in the style of SMT-LIB.
    pub fn show_sort(&self, sort: Sort) -> impl Display + '_ {
        Shown(self, sort)
    }

    /// A term as an S-expression.
    pub fn show(&self, term: Term) -> impl Display + '_ {
        Shown(self, term)
    }

    fn sort_head(&self, sort: Sort) -> (String, Vec<Sort>) {
        let kind = self.sort_kind(sort);
        let head = match kind {
            SortKind::Bool => "Bool",
            SortKind::Int => "Int",
            SortKind::Real => "Real",
            SortKind::BitVec(width) => &format!("(_ BitVec {width})"),
            SortKind::Array(..) => "Array",
            SortKind::Set(_) => "Set",
            SortKind::Function(..) => "=>",
            SortKind::Uninterpreted(name, ..) | SortKind::Var(name, _) => name,
            SortKind::Datatype(datatype, _) => &self.datatype(*datatype).name,
        };
        (head.to_owned(), kind.args())
    }

    fn term_head(&self, term: Term) -> (String, Vec<Term>) {
        let head = match (self.op(term), self.number(term)) {
            (_, Some(value)) => value.to_string(),
            (Op::Bool(value), _) => value.to_string(),
            (Op::Element(sort, index), _) => format!("@{}_{index}", self.show_sort(sort)),
            (Op::Var(_), _) => format!("?{}", self.var_name(term)),
            (Op::Apply(symbol), _) => self.symbol(symbol).name.to_string(),
            (Op::Construct(c), _) => self.constructor(c).name.to_string(),
            (Op::Select(c, field), _) => self.constructor(c).fields[field as usize].name.to_string(),
            (Op::Test(c), _) => format!("is-{}", self.constructor(c).name),
            (Op::Eq, _) => "=".to_owned(),
            (Op::Add, _) => "+".to_owned(),
            (Op::Mul, _) => "*".to_owned(),
            (Op::Le, _) => "<=".to_owned(),
            (Op::Lt, _) => "<".to_owned(),
            (op, _) => format!("{op:?}").to_lowercase(),
        };
        (head, self.args(term).to_vec())
    }
}

fn write_tree<T>(
    out: &mut Formatter<'_>,
    node: T,
    split: &impl Fn(T) -> (String, Vec<T>),
    nodes_left: &mut usize,
) -> fmt::Result {
    let Some(left) = nodes_left.checked_sub(1) else { return out.write_str("...") };
    *nodes_left = left;
    let (head, children) = split(node);
    if children.is_empty() {
        return out.write_str(&head);
    }
    write!(out, "({head}")?;
    for child in children {
        out.write_str(" ")?;
        deep(|| write_tree(out, child, split, nodes_left))?;
    }
    out.write_str(")")
}

impl Display for Shown<'_, Sort> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_tree(out, self.1, &|sort| self.0.sort_head(sort), &mut { MOST_NODES })
    }
}

impl Display for Shown<'_, Term> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_tree(out, self.1, &|term| self.0.term_head(term), &mut { MOST_NODES })
    }
}
