//! Terms as TPTP text, for showing models. Symbols that the problem does not have are written out.

use num_bigint::BigInt;
use tertium_terms::{Budget, Map, Model, Op, Rational, Sort, Store, Symbol, Term, Terms, deep};

use super::lexer::quote;
use super::signature::{Function, Signature, Type};

const TICKS_PER_NODE: u64 = 20;

pub(super) struct Printer<'a> {
    pub(super) store: &'a mut Store,
    pub(super) signature: &'a Signature,
    pub(super) model: &'a Model,
    pub(super) budget: &'a mut Budget,
    functions: Map<Symbol, &'a Function>,
    /// The text and type of elements and variables.
    names: Map<Term, (String, Type)>,
    /// The variables in scope.
    depth: usize,
    text: String,
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        store: &'a mut Store,
        signature: &'a Signature,
        model: &'a Model,
        budget: &'a mut Budget,
    ) -> Self {
        let functions = signature.functions.iter().map(|function| (function.symbol, function)).collect();
        Self { store, signature, model, budget, functions, names: Map::default(), depth: 0, text: String::new() }
    }

    pub(super) fn name(&mut self, term: Term, text: String, ty: Type) {
        self.names.insert(term, (text, ty));
    }

    /// New variables of these types.
    pub(super) fn variables(&mut self, types: &[Type]) -> Terms {
        let variable = |&ty: &Type| {
            let var = self.store.fresh_var("X", ty.sort());
            self.name(var, String::new(), ty);
            var
        };
        types.iter().map(variable).collect()
    }

    /// A closed formula as a unit, which needs no parentheses around it.
    pub(super) fn formula(&mut self, formula: Term) -> Option<String> {
        self.term(formula, Type::Boolean)?;
        Some(std::mem::take(&mut self.text))
    }

    /// The type that a term has of itself; `$real` for real arithmetic.
    fn type_of(&self, term: Term) -> Type {
        let declared = match self.store.op(term) {
            Op::Apply(symbol) => self.functions.get(&symbol).map(|function| function.result),
            _ => self.names.get(&term).map(|&(_, ty)| ty),
        };
        declared.unwrap_or(match self.store.sort(term) {
            Sort::BOOL => Type::Boolean,
            Sort::INT => Type::Integer,
            Sort::REAL => Type::Real,
            sort => Type::Uninterpreted(sort),
        })
    }

    fn term(&mut self, term: Term, wanted: Type) -> Option<()> {
        self.budget.spend(TICKS_PER_NODE).ok()?;
        deep(|| self.node(term, wanted))
    }

    fn node(&mut self, term: Term, wanted: Type) -> Option<()> {
        let (op, args) = (self.store.op(term), self.store.arg_list(term));
        let first = args.first().map_or(wanted, |&arg| self.type_of(arg));
        let conversion = if wanted == Type::Rational { "$to_rat" } else { "$to_real" };
        match op {
            Op::Apply(symbol) if !self.functions.contains_key(&symbol) => {
                let meaning = self.model.unfold(self.store, op, &args, wanted.sort());
                return self.term(meaning, wanted);
            }
            Op::Apply(_) | Op::Var(_) if self.type_of(term) != wanted => {
                self.call(conversion, &[term], &[self.type_of(term)])?
            }
            Op::Apply(symbol) => {
                self.call(&quote(&self.store.symbol(symbol).name), &args, &self.functions[&symbol].params)?
            }
            Op::Var(_) | Op::Element(..) => self.text += &self.names.get(&term)?.0,
            Op::Bool(value) => self.text += if value { "$true" } else { "$false" },
            Op::Int(_) | Op::Real(_) => self.text += &literal(self.store.number(term)?, wanted),
            Op::Not => {
                self.text += "~ ";
                self.term(args[0], wanted)?;
            }
            Op::And => self.infix(" & ", &args, wanted)?,
            Op::Or => self.infix(" | ", &args, wanted)?,
            Op::Eq => self.infix(if first == Type::Boolean { " <=> " } else { " = " }, &args, first)?,
            Op::Forall(_) | Op::Exists(_) => self.quantifier(term)?,
            Op::Distinct => self.call("$distinct", &args, &vec![first; args.len()])?,
            Op::Ite => self.call("$ite", &args, &[Type::Boolean, wanted, wanted])?,
            Op::Add | Op::Mul => {
                let rest = if op == Op::Add { self.store.add(&args[1..]) } else { self.store.mul(&args[1..]) };
                self.call(if op == Op::Add { "$sum" } else { "$product" }, &[args[0], rest], &[wanted; 2])?;
            }
            Op::Le => self.call("$lesseq", &args, &[first; 2])?,
            Op::Lt => self.call("$less", &args, &[first; 2])?,
            Op::Div => self.call("$quotient", &args, &[wanted; 2])?,
            Op::IntDiv => self.call("$quotient_e", &args, &[wanted; 2])?,
            Op::Mod => self.call("$remainder_e", &args, &[wanted; 2])?,
            Op::ToReal => self.call(conversion, &args, &[first])?,
            Op::ToInt => self.call("$to_int", &args, &[first])?,
            _ => return None,
        }
        Some(())
    }

    fn call(&mut self, name: &str, args: &[Term], types: &[Type]) -> Option<()> {
        self.text += name;
        for (position, (&arg, &ty)) in args.iter().zip(types).enumerate() {
            self.text += if position == 0 { "(" } else { "," };
            self.term(arg, ty)?;
        }
        self.text += if args.is_empty() { "" } else { ")" };
        Some(())
    }

    fn infix(&mut self, operator: &str, args: &[Term], ty: Type) -> Option<()> {
        let (open, close) = if ty == Type::Boolean { ("( ", " )") } else { ("", "") };
        for (position, &arg) in args.iter().enumerate() {
            self.text += if position == 0 { open } else { operator };
            self.term(arg, ty)?;
        }
        self.text += close;
        Some(())
    }

    fn quantifier(&mut self, formula: Term) -> Option<()> {
        let binder = self.store.binder(formula)?;
        let (mut declarations, mut shadowed) = (Vec::new(), Vec::new());
        for &var in &binder.vars {
            self.depth += 1;
            let (name, ty) = (format!("X{}", self.depth), self.type_of(var));
            let type_name = self.signature.type_name(self.store, ty);
            declarations.push(if self.signature.is_typed { format!("{name}: {type_name}") } else { name.clone() });
            shadowed.extend(self.names.insert(var, (name, ty)).map(|outer| (var, outer)));
        }
        let mark = if matches!(self.store.op(formula), Op::Forall(_)) { '!' } else { '?' };
        self.text += &format!("{mark} [{}] : ", declarations.join(","));
        self.term(binder.body, Type::Boolean)?;
        self.depth -= binder.vars.len();
        self.names.extend(shadowed);
        Some(())
    }
}

/// A number of a numeric type. A real without a finite decimal form is a quotient.
pub(super) fn literal(value: &Rational, ty: Type) -> String {
    let (numerator, denominator) = (value.numerator().to_bigint(), value.denominator().to_bigint());
    match ty {
        Type::Integer => return numerator.to_string(),
        Type::Rational => return format!("{numerator}/{denominator}"),
        _ => {}
    }
    // A denominator that divides a power of ten divides the one with as many digits as it has bits.
    let places = denominator.bits() as usize;
    let scaled = value.abs() * Rational::from(BigInt::from(10).pow(places as u32));
    if !scaled.is_integer() {
        return format!("$quotient({numerator}.0,{denominator}.0)");
    }
    let digits = scaled.to_bigint().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let (sign, fraction) = (if value.is_negative() { "-" } else { "" }, fraction.trim_end_matches('0'));
    format!("{sign}{whole}.{fraction:0<1}")
}
