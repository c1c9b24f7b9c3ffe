//! The grammar of Nunchaku, by recursive descent, one statement at a time.
//!
//! From tight to loose: application; `~`; `=` and `!=`; `&&`; `||` and `=>`, which share a level
//! and group to the right; `->` and `asserting`. Binders, `let` and `if` reach as far right as they can.

use tertium_terms::deep;

use super::ast::{
    BinderKind, Binding, Case, CopyType, DataType, Declaration, Expr, Infix, Name, Node, Restriction, Rules, Statement,
    Tree,
};
use super::lexer::{Kind, Token, token_at};
use crate::limits::MAX_NESTING;
use crate::{Error, ErrorKind, Result, Source, Span};

pub(super) struct Parser<'a> {
    source: &'a Source,
    next: Token<'a>,
    /// The span of the token before `next`.
    previous: Span,
    tree: Tree<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self> {
        Ok(Self { source, next: token_at(source, 0)?, previous: Span::default(), tree: Tree::default(), depth: 0 })
    }

    /// The next statement and its expressions, or `None` at the end of the text.
    pub(super) fn statement(&mut self) -> Result<Option<(Statement<'a>, Tree<'a>)>> {
        let keyword = self.advance()?;
        let statement = match keyword.text {
            "" => return Ok(None),
            "val" => Statement::Val(self.declaration()?, self.attributes()?),
            "data" | "codata" => {
                Statement::Data { is_codata: keyword.text == "codata", types: self.separated("and", Self::data_type)? }
            }
            "rec" => Statement::Rec(self.separated("and", Self::rules)?),
            "pred" | "copred" => {
                let is_well_founded = self.accept("[")?;
                if is_well_founded {
                    self.expect("wf")?;
                    self.expect("]")?;
                }
                let predicates = self.separated("and", Self::rules)?;
                Statement::Pred { is_coinductive: keyword.text == "copred", is_well_founded, predicates }
            }
            "spec" => {
                let declarations = self.separated("and", Self::declaration)?;
                self.expect(":=")?;
                Statement::Spec(declarations, self.separated(";", Self::term)?)
            }
            "copy" => Statement::Copy(self.copy_type()?),
            "axiom" => Statement::Axiom(self.separated(";", Self::term)?),
            "goal" => Statement::Goal(self.term()?),
            "include" if self.next.kind == Kind::Quoted => {
                let Token { text, span, .. } = self.advance()?;
                Statement::Include(Name { text: &text[1..text.len() - 1], span })
            }
            "include" => return Err(self.expected("a path in double quotes", self.next)),
            _ => return Err(self.expected("a statement such as `val`, `data`, `rec` or `goal`", keyword)),
        };
        self.expect(".")?;
        Ok(Some((statement, std::mem::take(&mut self.tree))))
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        let following = token_at(self.source, self.next.span.end as usize)?;
        self.previous = self.next.span;
        Ok(std::mem::replace(&mut self.next, following))
    }

    fn accept(&mut self, text: &str) -> Result<bool> {
        if self.next.text == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"), self.next)) }
    }

    fn expected(&self, what: &str, found: Token<'_>) -> Error {
        let description =
            if found.kind == Kind::End { "the end of the text".into() } else { format!("`{}`", found.text) };
        self.source.error(ErrorKind::Syntax, found.span, format!("expected {what}, found {description}"))
    }

    fn separated<T>(&mut self, separator: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn repeated<T>(
        &mut self,
        starts: impl Fn(Token<'_>) -> bool,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while starts(self.next) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn name(&mut self) -> Result<Name<'a>> {
        if self.next.kind == Kind::Name { self.name_or_wildcard() } else { Err(self.expected("a name", self.next)) }
    }

    fn name_or_wildcard(&mut self) -> Result<Name<'a>> {
        if !is_name_or_wildcard(self.next) {
            return Err(self.expected("a name", self.next));
        }
        self.advance().map(|Token { text, span, .. }| Name { text, span })
    }

    fn names(&mut self) -> Result<Vec<Name<'a>>> {
        self.repeated(|token| token.kind == Kind::Name, Self::name)
    }

    fn declaration(&mut self) -> Result<Declaration<'a>> {
        let name = self.name()?;
        self.expect(":")?;
        Ok(Declaration { name, annotation: self.term()? })
    }

    fn attributes(&mut self) -> Result<Vec<Vec<Name<'a>>>> {
        if !self.accept("[")? {
            return Ok(Vec::new());
        }
        let attributes = self.separated(";", |parser| Ok([vec![parser.name()?], parser.names()?].concat()))?;
        self.expect("]")?;
        Ok(attributes)
    }

    fn rules(&mut self) -> Result<Rules<'a>> {
        let declaration = self.declaration()?;
        self.expect(":=")?;
        Ok(Rules { declaration, rules: self.separated(";", Self::term)? })
    }

    fn data_type(&mut self) -> Result<DataType<'a>> {
        let (name, params) = (self.name()?, self.names()?);
        self.expect(":=")?;
        self.accept("|")?;
        let constructors =
            self.separated("|", |parser| Ok((parser.name()?, parser.repeated(starts_atom, Self::atom)?)))?;
        Ok(DataType { name, params, constructors })
    }

    fn copy_type(&mut self) -> Result<CopyType<'a>> {
        let (name, params) = (self.name()?, self.names()?);
        self.expect(":=")?;
        let base = self.term()?;
        let restriction = self.restriction()?;
        self.expect("abstract")?;
        let to_copy = self.name()?;
        self.expect("concrete")?;
        let to_base = self.name()?;
        let restriction = if restriction.is_some() { restriction } else { self.restriction()? };
        Ok(CopyType { name, params, base, restriction, to_copy, to_base })
    }

    fn restriction(&mut self) -> Result<Option<(Restriction, Expr)>> {
        let kind = match self.next.text {
            "subset" | "pred" => Restriction::Subset,
            "quotient" => Restriction::Quotient,
            "partial_quotient" => Restriction::PartialQuotient,
            _ => return Ok(None),
        };
        self.advance()?;
        Ok(Some((kind, self.term()?)))
    }

    /// Adds a node that reaches from `start` to the last token read.
    fn add(&mut self, start: Span, node: Node<'a>) -> Expr {
        self.tree.add(node, start.to(self.previous))
    }

    /// Every cycle of the grammar passes through here.
    fn nested(&mut self, parse: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if self.depth == MAX_NESTING {
            let message = format!("terms are nested more than {MAX_NESTING} deep");
            return Err(self.source.error(ErrorKind::Limit, self.next.span, message));
        }
        self.depth += 1;
        let parsed = deep(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn term(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let (start, left) = (parser.next.span, parser.disjunction()?);
            let infix = match parser.next.text {
                "->" => Infix::Arrow,
                "asserting" => Infix::Asserting,
                _ => return Ok(left),
            };
            parser.advance()?;
            let right = parser.term()?;
            Ok(parser.add(start, Node::Infix(infix, left, right)))
        })
    }

    fn disjunction(&mut self) -> Result<Expr> {
        let start = self.next.span;
        let mut parts = self.separated("||", Self::conjunction)?;
        if self.accept("=>")? {
            let (last, conclusion) = (parts.len() - 1, self.nested(Self::disjunction)?);
            parts[last] = self.add(self.tree.span(parts[last]), Node::Infix(Infix::Implies, parts[last], conclusion));
        }
        Ok(if let [only] = parts[..] { only } else { self.add(start, Node::Or(parts)) })
    }

    fn conjunction(&mut self) -> Result<Expr> {
        let (start, parts) = (self.next.span, self.separated("&&", Self::equation)?);
        Ok(if let [only] = parts[..] { only } else { self.add(start, Node::And(parts)) })
    }

    fn equation(&mut self) -> Result<Expr> {
        let (start, left) = (self.next.span, self.operand()?);
        let infix = match self.next.text {
            "=" => Infix::Equal,
            "!=" => Infix::NotEqual,
            _ => return Ok(left),
        };
        self.advance()?;
        let right = self.operand()?;
        Ok(self.add(start, Node::Infix(infix, left, right)))
    }

    fn operand(&mut self) -> Result<Expr> {
        if starts_atom(self.next) {
            return self.application();
        }
        let first = self.advance()?;
        let node = match first.text {
            "~" => Node::Not(self.nested(Self::operand)?),
            "forall" => self.binder(BinderKind::Forall)?,
            "exists" => self.binder(BinderKind::Exists)?,
            "fun" => self.binder(BinderKind::Fun)?,
            "pi" => self.binder(BinderKind::Pi)?,
            "let" => Node::Let(self.name()?, self.term_after(":=")?, self.term_after("in")?),
            "if" => Node::If(self.term()?, self.term_after("then")?, self.term_after("else")?),
            _ => return Err(self.expected("a term", first)),
        };
        Ok(self.add(first.span, node))
    }

    fn term_after(&mut self, text: &str) -> Result<Expr> {
        self.expect(text)?;
        self.term()
    }

    fn binder(&mut self, kind: BinderKind) -> Result<Node<'a>> {
        let mut bindings = vec![self.binding()?];
        bindings.extend(self.repeated(|token| is_name_or_wildcard(token) || token.text == "(", Self::binding)?);
        Ok(Node::Binder(kind, bindings, self.term_after(".")?))
    }

    fn binding(&mut self) -> Result<Binding<'a>> {
        let is_bracketed = self.accept("(")?;
        let name = self.name_or_wildcard()?;
        let annotation = if is_bracketed || self.next.text == ":" { Some(self.term_after(":")?) } else { None };
        if is_bracketed {
            self.expect(")")?;
        }
        Ok(Binding { name, annotation })
    }

    fn application(&mut self) -> Result<Expr> {
        let (start, function) = (self.next.span, self.atom()?);
        let args = self.repeated(starts_atom, Self::atom)?;
        if args.is_empty() {
            return Ok(function);
        }
        let (head, earlier) = self.tree.spine(function);
        Ok(self.add(start, Node::Apply(head, [earlier, &args].concat())))
    }

    fn atom(&mut self) -> Result<Expr> {
        let first = self.advance()?;
        let node = match first.text {
            "(" => {
                let inner = self.term()?;
                return self.expect(")").map(|()| inner);
            }
            "_" => Node::Wildcard,
            "@" => Node::Explicit(self.name()?.text),
            "?" => Node::Unknown(self.name()?.text),
            "type" => Node::Type,
            "prop" => Node::Prop,
            "true" | "false" => Node::Bool(first.text == "true"),
            "match" => {
                let scrutinee = self.term()?;
                self.expect("with")?;
                self.accept("|")?;
                let cases = self.separated("|", Self::case)?;
                self.expect("end")?;
                Node::Match(scrutinee, cases)
            }
            name => Node::Name(name),
        };
        Ok(self.add(first.span, node))
    }

    fn case(&mut self) -> Result<Case<'a>> {
        let (constructor, vars) =
            (self.name_or_wildcard()?, self.repeated(is_name_or_wildcard, Self::name_or_wildcard)?);
        Ok(Case { constructor, vars, body: self.term_after("->")? })
    }
}

fn is_name_or_wildcard(token: Token<'_>) -> bool {
    token.kind == Kind::Name || token.text == "_"
}

fn starts_atom(token: Token<'_>) -> bool {
    is_name_or_wildcard(token) || matches!(token.text, "(" | "@" | "?" | "type" | "prop" | "true" | "false" | "match")
}
