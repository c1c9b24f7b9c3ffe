//! Formulas and terms, type checked and built in the store as they are read.

use smallvec::SmallVec;
use tertium_terms::{Map, Op, Store, Term, Terms, deep};

use super::arithmetic;
use super::lexer::{Lexer, Token, unquote};
use super::signature::{Signature, Type, Typed};
use crate::{Error, ErrorKind, Result, Span};

/// The language of one annotated formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Untyped, and free variables are universal.
    Cnf,
    Fof,
    Tff,
}

/// What a place in a formula asks for. It decides the result type of an undeclared symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Formula,
    Term,
}

/// A term and the span of its first token.
type Operand = (Typed, Span);
type Operands = SmallVec<[Operand; 4]>;

/// Reads one formula or one type.
pub(super) struct Parser<'p, 'a> {
    lexer: &'p mut Lexer<'a>,
    store: &'p mut Store,
    signature: &'p mut Signature,
    dialect: Dialect,
    scope: Map<&'a str, Typed>,
    free_vars: Terms,
    /// The terms that only their place made formulas, with where they start.
    presumed_formulas: Map<Term, Span>,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub(super) fn new(
        lexer: &'p mut Lexer<'a>,
        store: &'p mut Store,
        signature: &'p mut Signature,
        dialect: Dialect,
    ) -> Self {
        Self {
            lexer,
            store,
            signature,
            dialect,
            scope: Map::default(),
            free_vars: Terms::new(),
            presumed_formulas: Map::default(),
        }
    }

    /// Reads a formula and closes it.
    pub(super) fn sentence(mut self) -> Result<Term> {
        let body = self.expression(Place::Formula)?;
        let body = self.of_type(body, Type::Boolean)?;
        Ok(self.store.forall(&self.free_vars, body))
    }

    /// Reads `name: type`, in any number of parentheses.
    pub(super) fn declaration(mut self) -> Result<()> {
        let mut open = self.open_parentheses()?;
        let (token, span) = self.lexer.take(Token::Name, "the name to declare")?;
        let name = unquote(token);
        self.lexer.expect(":")?;
        let outside = open;
        open += self.open_parentheses()?;
        if self.lexer.text() == "$tType" {
            self.lexer.advance()?;
            if self.lexer.is_at(">") || self.lexer.is_at("*") {
                return Err(self.polymorphism());
            }
            self.signature.declare_type(self.store, &name);
        } else {
            let mut params = vec![self.atomic_type()?];
            while self.lexer.eat("*")? {
                params.push(self.atomic_type()?);
            }
            while open > outside && self.lexer.eat(")")? {
                open -= 1;
            }
            let result = if params.len() == 1 && !self.lexer.is_at(">") {
                params.remove(0)
            } else {
                self.lexer.expect(">")?;
                self.atomic_type()?
            };
            match self.signature.function(&name, params.len()) {
                None => self.signature.declare_function(self.store, &name, params, result),
                Some(known) if known.params == params && known.result == result => {}
                Some(_) => return Err(self.lexer.error(ErrorKind::Name, span, format!("{token} has another type"))),
            }
        }
        (0..open).try_for_each(|_| self.lexer.expect(")"))
    }

    fn open_parentheses(&mut self) -> Result<usize> {
        let mut count = 0;
        while self.lexer.eat("(")? {
            count += 1;
        }
        Ok(count)
    }

    fn polymorphism(&self) -> Error {
        self.lexer.error(ErrorKind::Unsupported, self.lexer.span, "polymorphic types (TFF1) are not supported")
    }

    fn atomic_type(&mut self) -> Result<Type> {
        let ty = match (self.lexer.token, self.lexer.text()) {
            (_, "$i" | "$iType") => Some(self.signature.individual_type()),
            (_, "$o" | "$oType") => Some(Type::Boolean),
            (_, "$int") => Some(Type::Integer),
            (_, "$rat") => Some(Type::Rational),
            (_, "$real") => Some(Type::Real),
            (_, "$tType" | "!>") => return Err(self.polymorphism()),
            (Token::Name | Token::Defined, token) => self.signature.declared_type(&unquote(token)),
            _ => return Err(self.lexer.expected("a type")),
        };
        let (token, span) = (self.lexer.text(), self.lexer.advance()?);
        ty.ok_or_else(|| self.lexer.error(ErrorKind::Name, span, format!("unknown type {token}")))
    }

    /// Reads units joined by a binary connective. Only `&` and `|` chain, and they do not mix.
    fn expression(&mut self, place: Place) -> Result<Operand> {
        let first = self.unit(place)?;
        let Some(connective) = self.connective() else { return Ok(first) };
        let mut parts = Terms::from_slice(&[self.of_type(first, Type::Boolean)?]);
        while (parts.len() == 1 || matches!(connective, "&" | "|")) && self.lexer.eat(connective)? {
            parts.push(self.unit_formula()?);
        }
        if let Some(next) = self.connective() {
            let message = format!("`{next}` after `{connective}` needs parentheses");
            return Err(self.lexer.error(ErrorKind::Syntax, self.lexer.span, message));
        }
        let joined = match connective {
            "&" | "~&" => self.store.and(&parts),
            "|" | "~|" => self.store.or(&parts),
            "=>" => self.store.implies(parts[0], parts[1]),
            "<=" => self.store.implies(parts[1], parts[0]),
            _ => self.store.eq(parts[0], parts[1]),
        };
        Ok((Typed::formula(self.store.signed(joined, !connective.contains('~'))), first.1))
    }

    fn connective(&self) -> Option<&'static str> {
        match self.lexer.token {
            Token::Punctuation(mark @ ("&" | "|" | "=>" | "<=" | "<=>" | "<~>" | "~|" | "~&")) => Some(mark),
            _ => None,
        }
    }

    fn unit_formula(&mut self) -> Result<Term> {
        let unit = self.unit(Place::Formula)?;
        self.of_type(unit, Type::Boolean)
    }

    /// Reads a primary, or an equation between two.
    fn unit(&mut self, place: Place) -> Result<Operand> {
        let left = self.primary(place)?;
        if !self.is_at_equation() {
            return Ok(left);
        }
        if let Some(&span) = self.presumed_formulas.get(&left.0.term).filter(|span| span.start >= left.1.start) {
            let message = "declare this symbol: inside parentheses or $ite before `=`, its type cannot be told";
            return Err(self.lexer.error(ErrorKind::Unsupported, span, message));
        }
        let is_equal = self.lexer.is_at("=");
        self.lexer.advance()?;
        let right = self.primary(Place::Term)?;
        let right = self.of_type(right, left.0.ty)?;
        let equation = self.store.eq(left.0.term, right);
        Ok((Typed::formula(self.store.signed(equation, is_equal)), left.1))
    }

    fn is_at_equation(&self) -> bool {
        self.lexer.is_at("=") || self.lexer.is_at("!=")
    }

    fn primary(&mut self, place: Place) -> Result<Operand> {
        let span = self.lexer.span;
        self.lexer.descend()?;
        let typed = deep(|| match self.lexer.token {
            Token::Punctuation("(") => {
                self.lexer.advance()?;
                let (inner, _) = self.expression(place)?;
                self.lexer.expect(")").map(|()| inner)
            }
            Token::Punctuation("~") => {
                self.lexer.advance()?;
                self.unit_formula().map(|negated| Typed::formula(self.store.not(negated)))
            }
            Token::Punctuation("!" | "?") => self.quantifier(),
            Token::Variable => self.variable(),
            Token::Name => self.application(place),
            Token::Defined => self.defined(place),
            Token::Number => self.number(),
            Token::DistinctObject => {
                let token = self.lexer.text();
                self.lexer.advance().map(|_| self.signature.object(self.store, token))
            }
            _ => Err(self.lexer.expected(if place == Place::Formula { "a formula" } else { "a term" })),
        })?;
        self.lexer.ascend();
        Ok((typed, span))
    }

    fn quantifier(&mut self) -> Result<Typed> {
        let is_universal = self.lexer.is_at("!");
        self.lexer.advance()?;
        self.lexer.expect("[")?;
        let (mut vars, mut shadowed) = (Terms::new(), Vec::new());
        while vars.is_empty() || self.lexer.eat(",")? {
            let (name, _) = self.lexer.take(Token::Variable, "a variable")?;
            let is_typed = self.dialect == Dialect::Tff && self.lexer.eat(":")?;
            let ty = if is_typed { self.atomic_type()? } else { self.signature.individual_type() };
            self.signature.quantify_over(ty);
            let term = self.store.fresh_var(name, ty.sort());
            vars.push(term);
            shadowed.push((name, self.scope.insert(name, Typed { term, ty })));
        }
        self.lexer.expect("]")?;
        self.lexer.expect(":")?;
        let body = self.unit_formula()?;
        for (name, outer) in shadowed.into_iter().rev() {
            match outer {
                Some(outer) => self.scope.insert(name, outer),
                None => self.scope.remove(name),
            };
        }
        Ok(Typed::formula(self.store.quantify(is_universal, &vars, body, &[])))
    }

    fn variable(&mut self) -> Result<Typed> {
        let (name, span) = (self.lexer.text(), self.lexer.advance()?);
        if let Some(&bound) = self.scope.get(name) {
            return Ok(bound);
        }
        if self.dialect != Dialect::Cnf {
            return Err(self.lexer.error(ErrorKind::Name, span, format!("the variable {name} is not bound")));
        }
        let ty = self.signature.individual_type();
        let var = Typed { term: self.store.fresh_var(name, ty.sort()), ty };
        self.free_vars.push(var.term);
        self.scope.insert(name, var);
        Ok(var)
    }

    /// In the untyped languages a number is a distinct object.
    fn number(&mut self) -> Result<Typed> {
        let (token, span) = (self.lexer.text(), self.lexer.advance()?);
        let (value, ty) = arithmetic::number(token).map_err(|(kind, cause)| self.lexer.error(kind, span, cause))?;
        Ok(match self.dialect {
            Dialect::Tff => Typed { term: self.store.numeric(value, ty.sort()), ty },
            Dialect::Cnf | Dialect::Fof => self.signature.object(self.store, &super::print::literal(&value, ty)),
        })
    }

    /// Reads the arguments in parentheses, if there are any. `place` is asked for each position.
    fn arguments(&mut self, place: impl Fn(usize) -> Place) -> Result<Operands> {
        let mut args = Operands::new();
        if self.lexer.eat("(")? {
            while args.is_empty() || self.lexer.eat(",")? {
                args.push(self.expression(place(args.len()))?);
            }
            self.lexer.expect(")")?;
        }
        Ok(args)
    }

    fn application(&mut self, place: Place) -> Result<Typed> {
        let (token, span) = (self.lexer.text(), self.lexer.advance()?);
        let (name, args) = (unquote(token), self.arguments(|_| Place::Term)?);
        let is_new = self.signature.function(&name, args.len()).is_none();
        if is_new {
            if let Some(other) = self.signature.overloads(&name).next().filter(|_| self.dialect == Dialect::Tff) {
                return Err(self.wrong_arity(token, span, other.params.len(), args.len()));
            }
            let individual = self.signature.individual_type();
            let result = if place == Place::Formula && !self.is_at_equation() { Type::Boolean } else { individual };
            self.signature.declare_function(self.store, &name, vec![individual; args.len()], result);
        }
        let function = self.signature.function(&name, args.len()).expect("it has just been declared");
        let args: Terms =
            args.iter().zip(&function.params).map(|(&arg, &ty)| self.of_type(arg, ty)).collect::<Result<_>>()?;
        let term = self.store.apply(function.symbol, &args);
        self.presumed_formulas.extend((is_new && function.result == Type::Boolean).then_some((term, span)));
        Ok(Typed { term, ty: function.result })
    }

    fn defined(&mut self, place: Place) -> Result<Typed> {
        let (name, span) = (self.lexer.text(), self.lexer.advance()?);
        let arity = match name {
            "$true" | "$false" => Some(0),
            "$ite" => Some(3),
            "$distinct" => None,
            _ => Some(arithmetic::arity(name).ok_or_else(|| {
                self.lexer.error(ErrorKind::Unsupported, span, format!("the symbol {name} is not supported"))
            })?),
        };
        let args = self.arguments(|position| match (name, position) {
            ("$ite", 0) => Place::Formula,
            ("$ite", _) => place,
            _ => Place::Term,
        })?;
        let arity = arity.unwrap_or(args.len().max(2));
        if args.len() != arity {
            return Err(self.wrong_arity(name, span, arity, args.len()));
        }
        match (name, &args[..]) {
            (_, []) => Ok(Typed::formula(Term::from_bool(name == "$true"))),
            ("$ite", &[condition, (then, start), otherwise]) => {
                let presumed = self.presumed_formulas.get(&then.term).filter(|span| span.start >= start.start).copied();
                let (condition, otherwise) =
                    (self.of_type(condition, Type::Boolean)?, self.of_type(otherwise, then.ty)?);
                let term = self.store.ite(condition, then.term, otherwise);
                self.presumed_formulas.extend(presumed.map(|span| (term, span)));
                Ok(Typed { term, ty: then.ty })
            }
            ("$distinct", [(first, _), ..]) => {
                let terms: Terms = args.iter().map(|&arg| self.of_type(arg, first.ty)).collect::<Result<_>>()?;
                Ok(Typed::formula(self.store.make(Op::Distinct, &terms)))
            }
            (_, &[first, ..]) if !first.0.ty.sort().is_numeric() => Err(self.mismatch(first, "$int, $rat or $real")),
            (_, &[(only, _)]) => {
                arithmetic::unary(self.store, name, only).map_err(|(kind, cause)| self.lexer.error(kind, span, cause))
            }
            (_, &[(left, _), right, ..]) => {
                let right = self.of_type(right, left.ty)?;
                Ok(arithmetic::binary(self.store, self.signature, name, left, right))
            }
        }
    }

    fn of_type(&self, operand: Operand, wanted: Type) -> Result<Term> {
        if operand.0.ty == wanted {
            return Ok(operand.0.term);
        }
        Err(self.mismatch(operand, &self.signature.type_name(self.store, wanted)))
    }

    fn mismatch(&self, (found, span): Operand, wanted: &str) -> Error {
        let found = self.signature.type_name(self.store, found.ty);
        self.lexer.error(ErrorKind::Sort, span, format!("expected type {wanted}, found {found}"))
    }

    fn wrong_arity(&self, name: &str, span: Span, wanted: usize, found: usize) -> Error {
        self.lexer.error(ErrorKind::Sort, span, format!("{name} takes {wanted} argument(s), found {found}"))
    }
}
