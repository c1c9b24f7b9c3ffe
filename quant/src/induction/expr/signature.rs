//! What the prover knows about sorts, constructors and functions, copied from the store once.

use std::ops::{Index, IndexMut};

use tertium_terms::{Constructor, Op, Sort, Symbol, define_id};

use super::{Expr, Exprs};

define_id! {
    /// A function of a [`Signature`].
    pub struct Function;
}

/// How the prover treats a sort.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Kind {
    Bool,
    Integer,
    /// A datatype of a zero and a successor, treated as the integers from 0 up.
    Natural,
    Inductive,
    /// A codatatype: it is split into cases, but never used for induction.
    Coinductive,
    #[default]
    Opaque,
}

#[derive(Clone, Default)]
pub struct SortInfo {
    pub kind: Kind,
    /// For a Peano sort, zero and then the successor.
    pub constructors: Vec<Constructor>,
    /// For a recursive inductive datatype, the function that counts the constructors with a
    /// recursive field.
    pub size: Option<Function>,
}

#[derive(Clone)]
pub struct ConstructorInfo {
    pub sort: Sort,
    pub fields: Vec<Sort>,
    /// The fields whose inductive datatype leads back to `sort` through inductive datatypes.
    pub recursive_fields: Vec<usize>,
}

/// What a function stands for in the store.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Symbol(Symbol),
    /// An operator of a theory that the prover leaves to the ground solver.
    Builtin(Op),
}

/// A call that a function makes to itself.
#[derive(Clone)]
pub struct RecursiveCall {
    /// The conditions of the enclosing branches.
    pub path: Exprs,
    pub args: Exprs,
}

pub struct FunctionInfo {
    pub callee: Callee,
    pub params: Vec<Sort>,
    pub result: Sort,
    /// The definition, over the variables numbered as the parameters. Its outer if-then-else
    /// chain holds every test that guards a recursive call.
    pub body: Option<Expr>,
    /// For the name of a quantified formula, what it says of further variables after the parameters.
    pub quantified: Option<Expr>,
    /// Whether a pass made the function up, as for the missing cases of a definition.
    pub is_internal: bool,
    /// Whether it is the size of a datatype.
    pub is_size: bool,
    /// Whether it calls another function that calls it back.
    pub is_mutual: bool,
    /// Whether every recursive call takes a constructor off some argument.
    pub is_structural: bool,
    /// Whether one and the same argument loses a constructor in every recursive call.
    pub is_primitive: bool,
    /// Whether it computes an argument of a recursive call that is not structural.
    pub feeds_recursion: bool,
    /// The recursive calls in `body`. They only guide heuristics: simplification may have moved
    /// them out from under their guards.
    pub recursive_calls: Vec<RecursiveCall>,
    /// The recursive calls exactly as they were shown to be well founded, if they were.
    /// A primitive function has none: structural induction serves it.
    pub descents: Vec<RecursiveCall>,
    /// The parameters whose constructor the definition looks at.
    pub inspected: Vec<usize>,
    /// Rules rewrite towards functions of lower precedence.
    pub precedence: u32,
}

impl FunctionInfo {
    pub fn new(callee: Callee, params: Vec<Sort>, result: Sort) -> Self {
        Self {
            callee,
            params,
            result,
            body: None,
            quantified: None,
            is_internal: false,
            is_size: false,
            is_mutual: false,
            is_structural: true,
            is_primitive: true,
            feeds_recursion: false,
            recursive_calls: Vec::new(),
            descents: Vec::new(),
            inspected: Vec::new(),
            precedence: 0,
        }
    }

    pub fn is_builtin(&self) -> bool {
        matches!(self.callee, Callee::Builtin(_))
    }
}

pub struct Signature {
    sorts: Vec<SortInfo>,
    constructors: Vec<Option<ConstructorInfo>>,
    functions: Vec<FunctionInfo>,
}

impl Signature {
    pub fn new() -> Self {
        let mut signature = Self { sorts: Vec::new(), constructors: Vec::new(), functions: Vec::new() };
        signature.add_sort(Sort::BOOL, SortInfo { kind: Kind::Bool, ..SortInfo::default() });
        signature.add_sort(Sort::INT, SortInfo { kind: Kind::Integer, ..SortInfo::default() });
        signature
    }

    pub fn add_sort(&mut self, sort: Sort, info: SortInfo) {
        self.sorts.resize(self.sorts.len().max(sort.index() + 1), SortInfo::default());
        self.sorts[sort.index()] = info;
    }

    pub fn add_constructor(&mut self, constructor: Constructor, info: ConstructorInfo) {
        self.constructors.resize(self.constructors.len().max(constructor.index() + 1), None);
        self.constructors[constructor.index()] = Some(info);
    }

    pub fn add_function(&mut self, info: FunctionInfo) -> Function {
        self.functions.push(info);
        Function::from_index(self.functions.len() - 1)
    }

    pub fn functions(&self) -> impl Iterator<Item = Function> + use<> {
        (0..self.functions.len()).map(Function::from_index)
    }

    #[inline]
    pub fn is_natural(&self, sort: Sort) -> bool {
        self[sort].kind == Kind::Natural
    }

    #[inline]
    pub fn is_numeric(&self, sort: Sort) -> bool {
        matches!(self[sort].kind, Kind::Integer | Kind::Natural)
    }

    /// The first Peano sort.
    pub fn natural_sort(&self) -> Option<Sort> {
        self.sorts.iter().position(|info| info.kind == Kind::Natural).map(Sort::from_index)
    }

    /// Whether structural induction applies to the sort.
    pub fn is_recursive(&self, sort: Sort) -> bool {
        self.is_natural(sort) || self[sort].size.is_some()
    }
}

impl Index<Sort> for Signature {
    type Output = SortInfo;

    #[inline]
    fn index(&self, sort: Sort) -> &SortInfo {
        &self.sorts[sort.index()]
    }
}

impl IndexMut<Sort> for Signature {
    fn index_mut(&mut self, sort: Sort) -> &mut SortInfo {
        &mut self.sorts[sort.index()]
    }
}

impl Index<Constructor> for Signature {
    type Output = ConstructorInfo;

    #[inline]
    fn index(&self, constructor: Constructor) -> &ConstructorInfo {
        self.constructors[constructor.index()].as_ref().expect("constructors are added with their sort")
    }
}

impl Index<Function> for Signature {
    type Output = FunctionInfo;

    #[inline]
    fn index(&self, function: Function) -> &FunctionInfo {
        &self.functions[function.index()]
    }
}

impl IndexMut<Function> for Signature {
    fn index_mut(&mut self, function: Function) -> &mut FunctionInfo {
        &mut self.functions[function.index()]
    }
}
