//! The types and symbols of a TPTP problem.

use tertium_terms::{Map, Role, Set, Sort, Store, Symbol, Term};

use super::lexer::quote;

/// An atomic type. `$rat` and `$real` share the sort Real and differ in what may be done with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Boolean,
    Integer,
    Rational,
    Real,
    /// `$i` or a declared type.
    Uninterpreted(Sort),
}

impl Type {
    pub(super) fn sort(self) -> Sort {
        match self {
            Self::Boolean => Sort::BOOL,
            Self::Integer => Sort::INT,
            Self::Rational | Self::Real => Sort::REAL,
            Self::Uninterpreted(sort) => sort,
        }
    }
}

/// A term with its type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub(super) term: Term,
    pub(super) ty: Type,
}

impl Typed {
    pub(super) fn formula(term: Term) -> Self {
        Self { term, ty: Type::Boolean }
    }
}

/// A function, predicate or constant.
#[derive(Clone, Debug)]
pub(super) struct Function {
    pub(super) symbol: Symbol,
    pub(super) params: Vec<Type>,
    pub(super) result: Type,
}

/// What a problem declares, explicitly or by use. A name may be used at several arities.
#[derive(Clone, Debug)]
pub struct Signature {
    /// The type `$i`.
    pub(super) individual: Sort,
    /// The declared types in order.
    pub(super) types: Vec<Sort>,
    /// The functions in the order of their first mention.
    pub(super) functions: Vec<Function>,
    /// The constants for distinct objects. Each has its token for a name.
    pub(super) objects: Vec<Term>,
    /// Whether any formula is in a typed language.
    pub(super) is_typed: bool,
    /// The types of the variables, and those of anything else whose value is open.
    quantified: Set<Type>,
    open: Set<Type>,
    type_by_name: Map<String, Sort>,
    functions_by_name: Map<String, Vec<usize>>,
    object_by_token: Map<String, Term>,
    unspecified: Map<(String, Sort), Symbol>,
}

impl Signature {
    pub(super) fn new(store: &mut Store) -> Self {
        Self {
            individual: store.declare_sort("$i", &[]),
            types: Vec::new(),
            functions: Vec::new(),
            objects: Vec::new(),
            is_typed: false,
            quantified: Set::default(),
            open: Set::default(),
            type_by_name: Map::default(),
            functions_by_name: Map::default(),
            object_by_token: Map::default(),
            unspecified: Map::default(),
        }
    }

    /// Whether no symbol takes or gives a number, so that a model is a finite object.
    pub fn is_finite(&self) -> bool {
        let mut types = self.functions.iter().flat_map(|function| function.params.iter().chain([&function.result]));
        types.all(|ty| !ty.sort().is_numeric())
    }

    pub(super) fn quantify_over(&mut self, ty: Type) {
        self.quantified.insert(ty);
        self.open.insert(ty);
    }

    /// Whether the answer could depend on there being reals that are not rational.
    pub(super) fn tells_rationals_from_reals(&self) -> bool {
        let pairs = [(Type::Rational, Type::Real), (Type::Real, Type::Rational)];
        pairs.iter().any(|(one, other)| self.quantified.contains(one) && self.open.contains(other))
    }

    pub(super) fn individual_type(&self) -> Type {
        Type::Uninterpreted(self.individual)
    }

    /// Declares a type, unless it is declared already.
    pub(super) fn declare_type(&mut self, store: &mut Store, name: &str) {
        if !self.type_by_name.contains_key(name) {
            let sort = store.declare_sort(name, &[]);
            self.type_by_name.insert(name.to_owned(), sort);
            self.types.push(sort);
        }
    }

    pub(super) fn declared_type(&self, name: &str) -> Option<Type> {
        self.type_by_name.get(name).copied().map(Type::Uninterpreted)
    }

    /// The functions of a name, one for each arity at which it is used.
    pub(super) fn overloads(&self, name: &str) -> impl Iterator<Item = &Function> {
        self.functions_by_name.get(name).into_iter().flatten().map(|&position| &self.functions[position])
    }

    pub(super) fn function(&self, name: &str, arity: usize) -> Option<&Function> {
        self.overloads(name).find(|function| function.params.len() == arity)
    }

    pub(super) fn declare_function(&mut self, store: &mut Store, name: &str, params: Vec<Type>, result: Type) {
        let sorts: Vec<Sort> = params.iter().map(|param| param.sort()).collect();
        let symbol = store.declare(name, &sorts, result.sort(), Role::User);
        self.functions_by_name.entry(name.to_owned()).or_default().push(self.functions.len());
        self.open.insert(result);
        self.functions.push(Function { symbol, params, result });
    }

    /// The constant for the distinct object that is written `token`.
    pub(super) fn object(&mut self, store: &mut Store, token: &str) -> Typed {
        let term = *self.object_by_token.entry(token.to_owned()).or_insert_with(|| {
            let symbol = store.declare(token, &[], self.individual, Role::User);
            let constant = store.apply(symbol, &[]);
            self.objects.push(constant);
            constant
        });
        Typed { term, ty: self.individual_type() }
    }

    /// Whether a function or distinct object has this name or token.
    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.functions_by_name.contains_key(name) || self.object_by_token.contains_key(name)
    }

    /// The value of the division `operator` at `dividend` and zero, which TPTP leaves open.
    pub(super) fn division_by_zero(&mut self, store: &mut Store, operator: &str, dividend: Typed) -> Term {
        let sort = dividend.ty.sort();
        self.open.insert(dividend.ty);
        let name = format!("{operator} of {:?} by zero", dividend.ty);
        let symbol = *self
            .unspecified
            .entry((name, sort))
            .or_insert_with_key(|(name, _)| store.declare(name, &[sort], sort, Role::Internal));
        store.apply(symbol, &[dividend.term])
    }

    /// A type as it is written.
    pub(super) fn type_name(&self, store: &Store, ty: Type) -> String {
        match ty {
            Type::Boolean => "$o".to_owned(),
            Type::Integer => "$int".to_owned(),
            Type::Rational => "$rat".to_owned(),
            Type::Real => "$real".to_owned(),
            Type::Uninterpreted(sort) if sort == self.individual => "$i".to_owned(),
            Type::Uninterpreted(sort) => match store.sort_kind(sort) {
                tertium_terms::SortKind::Uninterpreted(name, ..) => quote(name),
                _ => store.show_sort(sort).to_string(),
            },
        }
    }
}
