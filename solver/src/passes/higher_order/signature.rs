//! The first-order sorts that stand for the sorts that hold functions.
//!
//! A function sort becomes a datatype of closures: one constructor for each shape of lambda, and
//! one for every other function, which wraps an uninterpreted sort of names. Without any lambda it
//! is just that sort. A datatype that holds functions gets a copy that holds closures.

use tertium_terms::{
    Constructor, ConstructorSpec, Datatype, Field, Map, Op, Problem, Reason, Role, Set, Sort, SortKind, Store, Symbol,
    Term, Terms,
};

use super::shape::{Shape, Shapes};
use super::sorts::{Holders, is_function};

/// The encoding of one function sort.
pub(super) struct FunctionSpace {
    /// The uninterpreted sort of the functions that are not given by a lambda.
    pub(super) names: Sort,
    /// The uninterpreted application of a name.
    pub(super) apply_name: Symbol,
    /// The application of a closure; `apply_name` if there is no lambda.
    pub(super) apply: Symbol,
    /// The shapes of the lambdas. Their constructors follow that of the names.
    pub(super) shapes: Vec<Shape>,
}

pub(super) struct Signature {
    /// The sorts that hold functions, in a fixed order.
    pub(super) holders: Vec<Sort>,
    encoded: Map<Sort, Sort>,
    original: Map<Sort, Sort>,
    pub(super) spaces: Map<Sort, FunctionSpace>,
    /// For each lambda, the number of its constructor and its fields.
    pub(super) closures: Map<Term, (usize, Terms)>,
}

impl Signature {
    /// `None` if the problem is first-order.
    pub(super) fn of(store: &mut Store, problem: &Problem) -> Result<Option<Self>, Reason> {
        let Lambdas { sorts, mut shapes, closures } = Lambdas::collect(store, problem);
        let mut test = Holders::default();
        let mut holders = store.reachable_sorts(sorts);
        holders.retain(|&sort| test.holds_functions(store, sort));
        if holders.is_empty() {
            return Ok(None);
        }
        if holders.iter().any(|&sort| matches!(store.sort_kind(sort), SortKind::Array(..) | SortKind::Set(_))) {
            return Err(Reason::Incomplete("arrays and sets that hold functions"));
        }
        let (encoded, original, spaces) = Default::default();
        let mut signature = Self { holders: holders.clone(), encoded, original, spaces, closures };
        let declare = |&sort: &Sort| signature.declare(store, sort, shapes.contains_key(&sort));
        let declared: Vec<(Option<Datatype>, Option<Sort>)> = holders.iter().map(declare).collect();
        let mut group = Vec::new();
        for (&sort, (datatype, names)) in holders.iter().zip(declared) {
            if let Some(names) = names {
                signature.add_space(store, sort, names, shapes.remove(&sort).unwrap_or_default());
            }
            group.extend(datatype.map(|datatype| (datatype, signature.constructor_specs(store, sort))));
        }
        store.define_datatypes(group).map_err(|_| Reason::Incomplete("datatypes with no value"))?;
        Ok(Some(signature))
    }

    /// Declares the encoding of `sort`: its datatype if it needs one, and its names if it is a function sort.
    fn declare(&mut self, store: &mut Store, sort: Sort, has_lambdas: bool) -> (Option<Datatype>, Option<Sort>) {
        let number = self.encoded.len() + 1;
        let names = is_function(store, sort).then(|| store.declare_sort(&format!("Name_{number}"), &[]));
        let (datatype, encoded) = match names {
            Some(names) if !has_lambdas => (None, names),
            _ => {
                let name = format!("{}_{number}", store.datatype_of(sort).map_or("Closure", |info| &info.name));
                let datatype = store.declare_datatype(&name, &[], store.is_codatatype(sort));
                (Some(datatype), store.datatype_sort(datatype, &[]))
            }
        };
        self.encoded.insert(sort, encoded);
        self.original.insert(encoded, sort);
        (datatype, names)
    }

    fn add_space(&mut self, store: &mut Store, sort: Sort, names: Sort, shapes: Vec<Shape>) {
        let mut params: Vec<Sort> = store.sort_kind(sort).args().into_iter().map(|part| self.encode(part)).collect();
        let result = params.pop().expect("a function sort has a result");
        let mut declare = |function: Sort| {
            let name = format!("apply_{}", store.show_sort(function));
            store.declare(&name, &[&[function], &params[..]].concat(), result, Role::Internal)
        };
        let apply_name = declare(names);
        let apply = if shapes.is_empty() { apply_name } else { declare(self.encode(sort)) };
        self.spaces.insert(sort, FunctionSpace { names, apply_name, apply, shapes });
    }

    fn constructor_specs(&self, store: &Store, sort: Sort) -> Vec<ConstructorSpec> {
        let owner = store.show_sort(self.encode(sort)).to_string();
        let spec = |name: &str, sorts: Vec<Sort>| {
            let field =
                |(index, sort)| Field { name: format!("{owner}_{name}_{index}").into(), sort: self.encode(sort) };
            let fields = sorts.into_iter().enumerate().map(field).collect();
            ConstructorSpec { name: format!("{owner}_{name}").into(), fields }
        };
        let Some(space) = self.spaces.get(&sort) else {
            let infos = store.constructors(sort).iter().map(|&constructor| store.constructor(constructor));
            return infos.map(|info| spec(&info.name, info.fields.iter().map(|field| field.sort).collect())).collect();
        };
        let lambdas = space.shapes.iter().enumerate().map(|(index, shape)| {
            spec(&format!("lambda{}", index + 1), shape.holes.iter().map(|&hole| store.sort(hole)).collect())
        });
        [spec("named", vec![space.names])].into_iter().chain(lambdas).collect()
    }

    /// Whether a sort of the input holds functions.
    pub(super) fn holds_functions(&self, sort: Sort) -> bool {
        self.encoded.contains_key(&sort)
    }

    pub(super) fn encode(&self, sort: Sort) -> Sort {
        self.encoded.get(&sort).copied().unwrap_or(sort)
    }

    pub(super) fn decode(&self, sort: Sort) -> Sort {
        self.original.get(&sort).copied().unwrap_or(sort)
    }

    pub(super) fn encode_constructor(&self, store: &Store, constructor: Constructor) -> Constructor {
        let info = store.constructor(constructor);
        store.constructors(self.encode(info.sort))[info.index]
    }

    /// The function of the input sort `sort` that has the given name.
    pub(super) fn named(&self, store: &mut Store, sort: Sort, name: Term) -> Term {
        match store.constructors(self.encode(sort)).first() {
            Some(&constructor) => store.construct(constructor, &[name]),
            None => name,
        }
    }
}

/// The lambdas of a problem, those within lambdas included, and the sorts of all its terms.
#[derive(Default)]
struct Lambdas {
    sorts: Vec<Sort>,
    shapes: Map<Sort, Vec<Shape>>,
    closures: Map<Term, (usize, Terms)>,
}

impl Lambdas {
    fn collect(store: &mut Store, problem: &Problem) -> Self {
        let mut splitter = Shapes::new(problem.definitions.iter().map(|definition| definition.symbol));
        let params = problem.definitions.iter().flat_map(|definition| definition.params.iter().copied());
        let mut pending: Vec<Term> = problem.roots().chain(params).collect();
        let (mut found, mut seen) = (Self::default(), Set::default());
        let mut positions: Map<Shape, usize> = Map::default();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            found.sorts.push(store.sort(term));
            if !matches!(store.op(term), Op::Lambda(_)) {
                pending.extend(store.args(term));
                continue;
            }
            let (shape, captures) = splitter.split(store, &[term]);
            pending.extend(store.args(shape.terms[0]).iter().chain(&captures));
            let shapes = found.shapes.entry(store.sort(term)).or_default();
            let index = *positions.entry(shape).or_insert_with_key(|shape| {
                shapes.push(shape.clone());
                shapes.len() - 1
            });
            found.closures.insert(term, (index + 1, captures));
        }
        found
    }
}
