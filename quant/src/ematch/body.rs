//! The body of a clause, compiled to judge an instance before it is built, and to build it.

use smallvec::SmallVec;
use tertium_terms::{Budget, Map, Op, Rewriter, Sort, Store, Term, Terms, deep};
use tertium_theories::EGraph;

use super::index::{Entry, Head, Index};
use super::shape::{HeadKind, head_kind};

/// The cost of looking up one subterm of an instance.
const TICKS_PER_LOOKUP: u64 = 7;
/// The cost of building and simplifying one subterm of an instance.
const TICKS_PER_STEP: u64 = 35;

/// What matching reads, and what it builds terms with.
pub struct Scene<'a> {
    pub store: &'a mut Store,
    pub rewriter: &'a mut Rewriter,
    pub egraph: &'a EGraph,
    pub index: &'a Index,
    /// A round cannot be resumed, so it charges this and stops only for an outside event.
    pub budget: &'a mut Budget,
}

impl Scene<'_> {
    /// The entry of a term, if it is relevant.
    pub fn find(&self, term: Term) -> Option<Entry> {
        self.index.find(self.egraph, term)
    }

    /// The normal form of `term` with `values` for `vars`.
    pub fn substitute(&mut self, term: Term, vars: &[Term], values: &[Term]) -> Term {
        let before = self.store.term_count();
        let instance = self.store.substitute(term, vars, values);
        self.budget.charge(TICKS_PER_STEP * (2 + self.store.term_count() - before) as u64);
        self.rewriter.rewrite_charging(self.store, instance, self.budget)
    }
}

/// What the e-graph knows of an instance.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Standing {
    /// It already follows from the assignment.
    Entailed,
    /// It contradicts the assignment.
    Conflicting,
    /// It says something new of terms that are there.
    Propagating,
    /// It brings new terms.
    Generating,
}

/// What a subterm of an instance is equal to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    /// A relevant term.
    Present(Entry),
    /// This term, which applies only interpreted operators to relevant terms.
    Computed(Term),
    /// A formula of unknown truth, or a choice, over terms that are there.
    Open,
    /// Something with an application that is not there.
    New,
}

impl Value {
    fn of_bool(value: bool) -> Self {
        Self::Present(Index::of_bool(value))
    }

    /// The value of something undetermined that is made of `parts`.
    fn undetermined(parts: &[Self]) -> Self {
        if parts.contains(&Self::New) { Self::New } else { Self::Open }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Variable(usize),
    Quantifier,
    Matched(Head),
    Interpreted,
}

struct Part {
    term: Term,
    kind: Kind,
    args: SmallVec<[u32; 4]>,
}

/// A term over the variables of a clause, as a graph whose last part is the root.
pub struct Body {
    parts: Vec<Part>,
}

impl Body {
    pub fn new(store: &Store, index: &mut Index, vars: &[Term], root: Term) -> Self {
        let mut quantifiers = Vec::new();
        let plain = store.subterms_where([root], |term| {
            quantifiers.extend(store.op(term).is_quantifier().then_some(term));
            !store.op(term).is_quantifier()
        });
        let mut positions: Map<Term, u32> =
            vars.iter().enumerate().map(|(position, &var)| (var, position as u32)).collect();
        let variable =
            |(position, &term): (usize, &Term)| Part { term, kind: Kind::Variable(position), args: SmallVec::new() };
        let mut parts: Vec<Part> = vars.iter().enumerate().map(variable).collect();
        for term in quantifiers.into_iter().chain(plain).filter(|&term| term == root || !store.is_var(term)) {
            let (kind, args) = match positions.get(&term) {
                Some(&position) => (Kind::Variable(position as usize), &[][..]),
                None if store.op(term).is_quantifier() => (Kind::Quantifier, &[][..]),
                None if head_kind(store, term) == HeadKind::Unmatched => (Kind::Interpreted, store.args(term)),
                None => (Kind::Matched(index.head_of(store, term)), store.args(term)),
            };
            let args = args.iter().map(|arg| positions[arg]).collect();
            positions.insert(term, parts.len() as u32);
            parts.push(Part { term, kind, args });
        }
        Self { parts }
    }

    fn value(&self, scene: &mut Scene<'_>, bindings: &[Term]) -> Value {
        let values = SmallVec::from_elem(None, self.parts.len());
        Evaluation { parts: &self.parts, scene, bindings, values }.value(self.parts.len() as u32 - 1)
    }

    /// What the e-graph knows of the instance of a formula.
    pub fn standing(&self, scene: &mut Scene<'_>, bindings: &[Term]) -> Standing {
        match self.value(scene, bindings) {
            Value::Present(entry) if scene.index.truth(entry) == Some(true) => Standing::Entailed,
            Value::Present(entry) if scene.index.truth(entry) == Some(false) => Standing::Conflicting,
            Value::New => Standing::Generating,
            _ => Standing::Propagating,
        }
    }

    /// The class that the instance is known to be in.
    pub fn class(&self, scene: &mut Scene<'_>, bindings: &[Term]) -> Option<Entry> {
        if let Value::Present(entry) = self.value(scene, bindings) { Some(scene.index.class(entry)) } else { None }
    }

    /// The instance, in normal form.
    pub fn build(&self, scene: &mut Scene<'_>, vars: &[Term], bindings: &[Term]) -> Term {
        let mut built: SmallVec<[Term; 32]> = SmallVec::with_capacity(self.parts.len());
        for part in &self.parts {
            built.push(match part.kind {
                Kind::Variable(position) => bindings[position],
                _ if !scene.store.has_var(part.term) => part.term,
                Kind::Quantifier => scene.substitute(part.term, vars, bindings),
                Kind::Matched(_) | Kind::Interpreted => {
                    scene.budget.charge(TICKS_PER_STEP);
                    let args: Terms = part.args.iter().map(|&arg| built[arg as usize]).collect();
                    let op = scene.store.op(part.term);
                    Rewriter::step(scene.store, op, &args)
                }
            });
        }
        built[built.len() - 1]
    }
}

struct Evaluation<'a, 'scene> {
    parts: &'a [Part],
    scene: &'a mut Scene<'scene>,
    bindings: &'a [Term],
    values: SmallVec<[Option<Value>; 32]>,
}

impl Evaluation<'_, '_> {
    fn value(&mut self, position: u32) -> Value {
        if let Some(value) = self.values[position as usize] {
            return value;
        }
        let part = &self.parts[position as usize];
        self.scene.budget.charge(TICKS_PER_LOOKUP);
        let value = match part.kind {
            Kind::Variable(position) if self.scene.store.is_var(self.bindings[position]) => Value::New,
            Kind::Variable(position) => self.locate(self.bindings[position]),
            Kind::Quantifier => Value::New,
            Kind::Interpreted if part.args.is_empty() => self.locate(part.term),
            Kind::Matched(head) => deep(|| self.application(part, head)),
            Kind::Interpreted => deep(|| self.operation(part)),
        };
        self.values[position as usize] = Some(value);
        value
    }

    fn locate(&self, term: Term) -> Value {
        let (atom, positive) = self.scene.store.strip_not(term);
        match self.scene.find(atom) {
            Some(entry) if positive => Value::Present(entry),
            Some(entry) => self.scene.index.truth(entry).map_or(Value::Open, |truth| Value::of_bool(!truth)),
            None => Value::Computed(term),
        }
    }

    fn truth(&self, value: Value) -> Option<bool> {
        if let Value::Present(entry) = value { self.scene.index.truth(entry) } else { None }
    }

    fn args(&mut self, part: &Part) -> SmallVec<[Value; 6]> {
        part.args.iter().map(|&arg| self.value(arg)).collect()
    }

    fn application(&mut self, part: &Part, head: Head) -> Value {
        let (args, index) = (self.args(part), self.scene.index);
        let class = |&arg: &Value| if let Value::Present(entry) = arg { Some(index.class(entry)) } else { None };
        let classes: Option<SmallVec<[Entry; 6]>> = args.iter().map(class).collect();
        if let Some(entry) = classes.and_then(|classes| index.lookup(head, &classes)) {
            return Value::Present(entry);
        }
        if !matches!(self.scene.store.op(part.term), Op::Apply(_)) {
            match self.compute(part, &args) {
                Value::Computed(term) if !self.scene.store.is_constant(term) => {}
                value @ (Value::Present(_) | Value::Computed(_)) => return value,
                _ => {}
            }
        }
        let is_new_atom = self.scene.store.sort(part.term) == Sort::BOOL && args.iter().all(|arg| class(arg).is_some());
        if is_new_atom { Value::Open } else { Value::New }
    }

    fn operation(&mut self, part: &Part) -> Value {
        match self.scene.store.op(part.term) {
            Op::Not => {
                let operand = self.value(part.args[0]);
                self.truth(operand).map_or(Value::undetermined(&[operand]), |truth| Value::of_bool(!truth))
            }
            op @ (Op::And | Op::Or) => {
                let decisive = op == Op::Or;
                let mut result = Value::of_bool(!decisive);
                for &arg in &part.args {
                    let operand = self.value(arg);
                    match self.truth(operand) {
                        Some(truth) if truth == decisive => return operand,
                        Some(_) => {}
                        None => result = Value::undetermined(&[result, operand]),
                    }
                }
                result
            }
            Op::Ite => {
                let condition = self.value(part.args[0]);
                match self.truth(condition) {
                    Some(truth) => self.value(part.args[if truth { 1 } else { 2 }]),
                    None => Value::undetermined(&self.args(part)),
                }
            }
            Op::Eq => self.equation(part),
            _ => {
                let args = self.args(part);
                self.compute(part, &args)
            }
        }
    }

    fn equation(&mut self, part: &Part) -> Value {
        let (args, index) = (self.args(part), self.scene.index);
        match args[..] {
            [Value::Present(left), Value::Present(right)] if index.class(left) == index.class(right) => {
                Value::of_bool(true)
            }
            [Value::Present(left), Value::Present(right)] => {
                let differ = self.scene.egraph.are_disequal(index.node(left), index.node(right));
                if differ { Value::of_bool(false) } else { Value::Open }
            }
            _ => self.compute(part, &args),
        }
    }

    /// Applies the operator of `part` to terms for the values, and simplifies.
    fn compute(&mut self, part: &Part, args: &[Value]) -> Value {
        let term = |&arg: &Value| match arg {
            Value::Present(entry) => Some(self.scene.index.term(entry)),
            Value::Computed(term) => Some(term),
            Value::Open | Value::New => None,
        };
        let Some(terms) = args.iter().map(term).collect::<Option<Terms>>() else { return Value::undetermined(args) };
        self.scene.budget.charge(TICKS_PER_STEP);
        let op = self.scene.store.op(part.term);
        let result = Rewriter::step(self.scene.store, op, &terms);
        self.locate(result)
    }
}
