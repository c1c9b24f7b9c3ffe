//! Terms as text.
//!
//! The text stays close to the size of the term's graph: at the root and in the body of each
//! binder, large subterms that occur more than once are bound by `let`. Variables are renamed
//! where they would capture a symbol or another variable.

use std::fmt::Write;

use tertium_terms::{BvOp, Map, Name, Op, Rational, Role, Sort, Store, Term, deep};

use super::{Named, Printer, Style};
use crate::smtlib::SetNames;

/// A shared subterm of more nodes than this gets a name in a script.
const SHARED_SIZE_IN_SCRIPTS: usize = 8;
/// The same for answers, which people read and which are clearer without `let`.
const SHARED_SIZE_IN_ANSWERS: usize = 200;

/// A constructor application on the path to the present subterm, which a cycle may come back to.
struct Ancestor {
    /// Where its text starts.
    start: usize,
    name: Option<Name>,
}

struct Writer<'a> {
    printer: &'a mut Printer,
    store: &'a Store,
    out: String,
    /// The subterms that an enclosing `let` has named.
    shared: Map<Term, Name>,
    ancestors: Vec<Ancestor>,
}

/// The list that declares `variables`, and `body` in their scope.
pub(super) fn write(printer: &mut Printer, store: &Store, variables: &[Term], body: Term) -> (String, String) {
    // Every name that a variable must avoid is taken first.
    for term in store.subterms([body]) {
        match store.op(term) {
            Op::Apply(symbol) => drop(printer.symbol(store, symbol)),
            Op::Construct(constructor) => drop(printer.member(store, constructor, None)),
            Op::Select(constructor, field) => drop(printer.member(store, constructor, Some(field))),
            _ => {}
        }
    }
    for variable in store.free_vars(body).into_iter().filter(|variable| !variables.contains(variable)) {
        if printer.names.get(Named::Variable(variable)).is_none() {
            printer.names.assign(Named::Variable(variable), store.var_name(variable));
        }
    }
    if printer.style == Style::Original {
        printer.names.restart_suffixes();
    }
    let mut writer = Writer { printer, store, out: String::new(), shared: Map::default(), ancestors: Vec::new() };
    let mut declarations = String::new();
    writer.binding(variables, |writer| {
        declarations = std::mem::take(&mut writer.out);
        writer.scope(body);
    });
    (declarations, writer.out)
}

impl Writer<'_> {
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn sort(&mut self, sort: Sort) {
        let text = self.printer.sort(self.store, sort);
        self.push(&text);
    }

    /// Writes the list that declares `variables`, then runs `inside` in their scope.
    fn binding(&mut self, variables: &[Term], inside: impl FnOnce(&mut Self)) {
        let is_new = |&variable: &Term| self.printer.names.get(Named::Variable(variable)).is_none();
        let new: Vec<Term> = variables.iter().copied().filter(is_new).collect();
        // A variable that is bound again changes the meaning of the subterms named so far.
        let outer_shared = (new.len() < variables.len()).then(|| std::mem::take(&mut self.shared));
        for &variable in &new {
            self.printer.names.assign(Named::Variable(variable), self.store.var_name(variable));
        }
        self.push("(");
        for (index, &variable) in variables.iter().enumerate() {
            self.push(if index == 0 { "(" } else { " (" });
            self.term(variable);
            self.push(" ");
            self.sort(self.store.sort(variable));
            self.push(")");
        }
        self.push(")");
        inside(self);
        new.into_iter().for_each(|variable| self.printer.names.release(Named::Variable(variable)));
        if let Some(shared) = outer_shared {
            self.shared = shared;
        }
    }

    /// Writes `root` under the `let`s for its shared subterms.
    fn scope(&mut self, root: Term) {
        let worth_naming = self.worth_naming(root);
        for &term in &worth_naming {
            let name = self.printer.names.fresh("_let");
            let _ = write!(self.out, "(let (({name} ");
            self.term(term);
            self.push(")) ");
            self.shared.insert(term, name);
        }
        self.term(root);
        for term in worth_naming {
            self.shared.remove(&term);
            self.push(")");
        }
    }

    /// The large shared subterms of `root` that are under no further binder, smallest first.
    fn worth_naming(&self, root: Term) -> Vec<Term> {
        let store = self.store;
        let children = |term: Term| {
            let is_leaf = store.op(term).bound_count().is_some() || self.shared.contains_key(&term);
            if is_leaf { &[] } else { store.args(term) }
        };
        let mut uses: Map<Term, usize> = Map::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            let count = uses.entry(term).or_default();
            *count += 1;
            if *count == 1 {
                pending.extend(children(term));
            }
        }
        let most = if self.printer.style == Style::Original { SHARED_SIZE_IN_ANSWERS } else { SHARED_SIZE_IN_SCRIPTS };
        // Arguments have smaller ids than their terms.
        let mut order: Vec<Term> = uses.keys().copied().collect();
        order.sort_unstable();
        let mut sizes: Map<Term, usize> = Map::default();
        order.retain(|&term| {
            let own = if store.op(term).bound_count().is_some() { most + 1 } else { 1 };
            let size = children(term).iter().fold(own, |size, child| size.saturating_add(sizes[child]));
            let is_named = size > most && uses[&term] > 1 && !store.is_cyclic(term) && !self.shared.contains_key(&term);
            sizes.insert(term, if is_named { 1 } else { size });
            is_named
        });
        order
    }

    fn term(&mut self, term: Term) {
        if let Some(name) = self.shared.get(&term) {
            return self.out.push_str(name);
        }
        let (op, args) = (self.store.op(term), self.store.args(term));
        match op {
            Op::Forall(_) | Op::Exists(_) | Op::Lambda(_) => deep(|| self.binder(term)),
            Op::Construct(_) if self.store.is_cyclic(term) => deep(|| self.cyclic(term)),
            Op::And if args.is_empty() => self.push("true"),
            Op::Or if args.is_empty() => self.push("false"),
            Op::And | Op::Or | Op::Add | Op::Mul if args.len() == 1 => deep(|| self.term(args[0])),
            _ => deep(|| self.application(term)),
        }
    }

    fn application(&mut self, term: Term) {
        let args = self.store.args(term);
        if args.is_empty() {
            return self.head(term);
        }
        self.push("(");
        self.head(term);
        for &arg in args {
            self.push(" ");
            self.term(arg);
        }
        self.push(")");
    }

    /// A constructor term that a back reference points to is written `(mu ((name Sort)) term)`.
    fn cyclic(&mut self, term: Term) {
        self.ancestors.push(Ancestor { start: self.out.len(), name: None });
        self.application(term);
        if let Some(Ancestor { start, name: Some(name) }) = self.ancestors.pop() {
            let sort = self.printer.sort(self.store, self.store.sort(term));
            self.out.insert_str(start, &format!("(mu (({name} {sort})) "));
            self.push(")");
        }
    }

    fn back_reference(&mut self, levels: u32) -> Name {
        match self.ancestors.iter_mut().rev().nth(levels as usize) {
            Some(ancestor) => ancestor.name.get_or_insert_with(|| self.printer.names.fresh("self")).clone(),
            None => format!("@up_{levels}").into(),
        }
    }

    fn binder(&mut self, term: Term) {
        let Some(mut binder) = self.store.binder(term) else { return };
        while matches!((self.store.op(term), self.store.op(binder.body)), (Op::Lambda(_), Op::Lambda(_))) {
            let Some(inner) = self.store.binder(binder.body) else { break };
            binder.vars.extend(inner.vars);
            binder.body = inner.body;
        }
        self.push("(");
        self.head(term);
        self.push(" ");
        self.binding(&binder.vars, |writer| {
            writer.push(if binder.hints.is_empty() { " " } else { " (! " });
            writer.scope(binder.body);
            for &hint in &binder.hints {
                let is_pattern = writer.store.op(hint) == Op::Pattern;
                writer.push(if is_pattern { " :pattern (" } else { " :no-pattern " });
                for (index, &trigger) in writer.store.args(hint).iter().enumerate() {
                    writer.push(if index == 0 { "" } else { " " });
                    writer.scope(trigger);
                }
                writer.push(if is_pattern { ")" } else { "" });
            }
            writer.push(if binder.hints.is_empty() { ")" } else { "))" });
        });
    }

    #[inline(never)]
    fn head(&mut self, term: Term) {
        let (store, printer) = (self.store, &mut *self.printer);
        let (op, sort) = (store.op(term), store.sort(term));
        if let Some(name) = plain_name(op, printer.set_names) {
            return self.push(name);
        }
        let text = match op {
            Op::Var(_) => printer.spell(Named::Variable(term), store.var_name(term)).to_string(),
            Op::Apply(symbol) if store.symbol(symbol).role == Role::Asserting => "asserting".to_owned(),
            Op::Apply(symbol) | Op::Delayed(symbol) => {
                let (name, sort_args) = (printer.symbol(store, symbol), &store.symbol(symbol).sort_args);
                if printer.omits_sorts || self.arguments_fix_instance(term) {
                    return self.push(&name);
                }
                let sorts: Vec<String> = sort_args.iter().map(|&arg| self.printer.sort(store, arg)).collect();
                format!("(_ {name} {})", sorts.join(" "))
            }
            Op::Construct(constructor) => {
                let name = printer.member(store, constructor, None);
                if printer.omits_sorts || self.arguments_fix_instance(term) {
                    return self.push(&name);
                }
                format!("(as {name} {})", self.printer.sort(store, sort))
            }
            Op::Select(constructor, field) => printer.member(store, constructor, Some(field)).to_string(),
            Op::Test(constructor) => format!("(_ is {})", printer.member(store, constructor, None)),
            Op::Element(_, index) if printer.omits_sorts => Printer::element(store, sort, index),
            Op::Element(_, index) => {
                format!("(as {} {})", Printer::element(store, sort, index), printer.sort(store, sort))
            }
            Op::BackRef(_, levels) => self.back_reference(levels).to_string(),
            Op::ConstArray(_) => format!("(as const {})", printer.sort(store, sort)),
            Op::EmptySet(_) if printer.set_names == SetNames::Cvc4 => {
                format!("(as emptyset {})", printer.sort(store, sort))
            }
            Op::EmptySet(_) => format!("(as set.empty {})", printer.sort(store, sort)),
            Op::Cardinality(bounded, most) => format!("(_ fmf.card {} {most})", printer.sort(store, bounded)),
            Op::Bv(BvOp::Extract(high, low)) => format!("(_ extract {high} {low})"),
            Op::Bv(BvOp::SignExtend(extra)) => format!("(_ sign_extend {extra})"),
            Op::Bv(BvOp::FromInt(width)) => format!("(_ int2bv {width})"),
            _ => store.number(term).map(|value| literal(op, value)).unwrap_or_default(),
        };
        self.push(&text);
    }

    /// Whether a reader can infer the instance of a function or constructor from its arguments.
    fn arguments_fix_instance(&self, term: Term) -> bool {
        let store = self.store;
        let (sort_vars, params): (&[Sort], Vec<Sort>) = match (store.op(term), store.datatype_of(store.sort(term))) {
            (Op::Apply(symbol), _) => {
                let origin = store.symbol(store.symbol(symbol).origin);
                (&origin.sort_args, origin.params.to_vec())
            }
            (Op::Construct(constructor), Some(datatype)) => {
                let spec = &datatype.constructors[store.constructor(constructor).index];
                (&datatype.params, spec.fields.iter().map(|field| field.sort).collect())
            }
            _ => return true,
        };
        let mut bindings = Map::default();
        for (param, &arg) in params.into_iter().zip(store.args(term)) {
            store.match_sort(param, store.sort(arg), &mut bindings);
        }
        bindings.len() >= sort_vars.len()
    }
}

fn literal(op: Op, value: &Rational) -> String {
    let magnitude = match op {
        Op::BitVec(width, _) if width % 4 == 0 => {
            format!("#x{}", padded(&value.to_bigint().to_str_radix(16), width as usize / 4))
        }
        Op::BitVec(width, _) => format!("#b{}", padded(&value.to_bigint().to_str_radix(2), width as usize)),
        Op::Int(_) => value.abs().to_string(),
        _ if value.is_integer() => format!("{}.0", value.abs()),
        _ => format!("(/ {}.0 {}.0)", value.numerator().abs(), value.denominator()),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

fn padded(digits: &str, length: usize) -> String {
    "0".repeat(length.saturating_sub(digits.len())) + digits
}

/// The name of an operator that is written without an index or a sort.
fn plain_name(op: Op, set_names: SetNames) -> Option<&'static str> {
    let of_sets = |cvc4, cvc5| if set_names == SetNames::Cvc4 { cvc4 } else { cvc5 };
    Some(match op {
        Op::Bool(true) => "true",
        Op::Bool(false) => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        Op::Add => "+",
        Op::Mul => "*",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::Div => "/",
        Op::IntDiv => "div",
        Op::Mod => "mod",
        Op::ToReal => "to_real",
        Op::ToInt => "to_int",
        Op::Read => "select",
        Op::Write => "store",
        Op::Singleton => of_sets("singleton", "set.singleton"),
        Op::Union => of_sets("union", "set.union"),
        Op::Intersection => of_sets("intersection", "set.inter"),
        Op::Difference => of_sets("setminus", "set.minus"),
        Op::Member => of_sets("member", "set.member"),
        Op::Subset => of_sets("subset", "set.subset"),
        Op::Forall(_) => "forall",
        Op::Exists(_) => "exists",
        Op::Lambda(_) => "lambda",
        Op::Call => "@",
        Op::Bv(BvOp::Not) => "bvnot",
        Op::Bv(BvOp::Neg) => "bvneg",
        Op::Bv(BvOp::And) => "bvand",
        Op::Bv(BvOp::Or) => "bvor",
        Op::Bv(BvOp::Xor) => "bvxor",
        Op::Bv(BvOp::Add) => "bvadd",
        Op::Bv(BvOp::Mul) => "bvmul",
        Op::Bv(BvOp::Udiv) => "bvudiv",
        Op::Bv(BvOp::Urem) => "bvurem",
        Op::Bv(BvOp::Shl) => "bvshl",
        Op::Bv(BvOp::Lshr) => "bvlshr",
        Op::Bv(BvOp::Ashr) => "bvashr",
        Op::Bv(BvOp::Ult) => "bvult",
        Op::Bv(BvOp::Slt) => "bvslt",
        Op::Bv(BvOp::Concat) => "concat",
        Op::Bv(BvOp::ToNat) => "bv2nat",
        _ => return None,
    })
}
