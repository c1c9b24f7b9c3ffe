//! The syntax tree of one statement. Terms and types share one grammar.
//!
//! Expressions live in an arena, so a deep one is dropped without recursion.

use tertium_terms::define_id;

use crate::Span;

define_id! {
    /// A term or a type.
    pub(super) struct Expr;
}

/// A name where it stands in the text. The span tells apart the binders of one name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// A bound name, with its type if that is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding<'a> {
    pub(super) name: Name<'a>,
    pub(super) annotation: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum BinderKind {
    Forall,
    Exists,
    Fun,
    Pi,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Infix {
    Implies,
    Equal,
    NotEqual,
    Arrow,
    Asserting,
}

/// A branch of a `match`; the constructor `_` stands for all others.
#[derive(Debug)]
pub(super) struct Case<'a> {
    pub(super) constructor: Name<'a>,
    pub(super) vars: Vec<Name<'a>>,
    pub(super) body: Expr,
}

#[derive(Debug)]
pub(super) enum Node<'a> {
    Name(&'a str),
    /// `@name`, whose first arguments are types.
    Explicit(&'a str),
    /// `_`: a type to infer, or any value in a pattern.
    Wildcard,
    /// `?name`: a type to infer, the same throughout a statement.
    Unknown(&'a str),
    Type,
    Prop,
    Bool(bool),
    /// A function, which is not itself an application, and its arguments.
    Apply(Expr, Vec<Expr>),
    Not(Expr),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Infix(Infix, Expr, Expr),
    Binder(BinderKind, Vec<Binding<'a>>, Expr),
    Let(Name<'a>, Expr, Expr),
    If(Expr, Expr, Expr),
    Match(Expr, Vec<Case<'a>>),
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    nodes: Vec<(Node<'a>, Span)>,
}

impl<'a> Tree<'a> {
    pub(super) fn add(&mut self, node: Node<'a>, span: Span) -> Expr {
        self.nodes.push((node, span));
        Expr::from_index(self.nodes.len() - 1)
    }

    pub(super) fn node(&self, expr: Expr) -> &Node<'a> {
        &self.nodes[expr.index()].0
    }

    pub(super) fn span(&self, expr: Expr) -> Span {
        self.nodes[expr.index()].1
    }

    /// The function and arguments of an application; any other expression has no arguments.
    pub(super) fn spine(&self, expr: Expr) -> (Expr, &[Expr]) {
        match self.node(expr) {
            Node::Apply(head, args) => (*head, args),
            _ => (expr, &[]),
        }
    }

    /// Whether a binder of this kind binds a type with `binding`.
    pub(super) fn binds_type(&self, kind: BinderKind, binding: &Binding<'_>) -> bool {
        kind == BinderKind::Pi || binding.annotation.is_some_and(|written| matches!(self.node(written), Node::Type))
    }
}

/// `name : type`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Declaration<'a> {
    pub(super) name: Name<'a>,
    pub(super) annotation: Expr,
}

/// A function with its equations, or a predicate with its clauses.
#[derive(Debug)]
pub(super) struct Rules<'a> {
    pub(super) declaration: Declaration<'a>,
    pub(super) rules: Vec<Expr>,
}

#[derive(Debug)]
pub(super) struct DataType<'a> {
    pub(super) name: Name<'a>,
    pub(super) params: Vec<Name<'a>>,
    pub(super) constructors: Vec<(Name<'a>, Vec<Expr>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Restriction {
    Subset,
    Quotient,
    PartialQuotient,
}

#[derive(Debug)]
pub(super) struct CopyType<'a> {
    pub(super) name: Name<'a>,
    pub(super) params: Vec<Name<'a>>,
    pub(super) base: Expr,
    pub(super) restriction: Option<(Restriction, Expr)>,
    pub(super) to_copy: Name<'a>,
    pub(super) to_base: Name<'a>,
}

#[derive(Debug)]
pub(super) enum Statement<'a> {
    /// A declaration and its attributes, each one or more words.
    Val(Declaration<'a>, Vec<Vec<Name<'a>>>),
    Data {
        is_codata: bool,
        types: Vec<DataType<'a>>,
    },
    Rec(Vec<Rules<'a>>),
    Pred {
        is_coinductive: bool,
        is_well_founded: bool,
        predicates: Vec<Rules<'a>>,
    },
    Spec(Vec<Declaration<'a>>, Vec<Expr>),
    Copy(CopyType<'a>),
    Axiom(Vec<Expr>),
    Goal(Expr),
    /// A path, without its quotation marks.
    Include(Name<'a>),
}
