//! Declaring datatypes and codatatypes.

use tertium_terms::{self as terms, ConstructorSpec, Field, Map, Name, Op, Set};

use super::state::State;
use super::terms::{check_sort_name, check_symbol_name};
use super::{Error, ErrorKind, Function, Result, Solver, Sort};

#[derive(Clone, Debug, PartialEq, Eq)]
enum Item {
    Constructor(String),
    Field(String, Sort),
    /// A selector, and the name of a datatype in the same declaration.
    RecursiveField(String, String),
}

/// The description of a datatype, for [`Solver::declare_datatype`].
///
/// ```
/// use tertium::{DatatypeBuilder, Solver};
///
/// let solver = Solver::new();
/// let list = solver.declare_datatype(
///     DatatypeBuilder::new("List")
///         .constructor("nil")
///         .constructor("cons")
///         .field("head", solver.int_sort())
///         .recursive_field("tail", "List"),
/// )?;
/// let nil = solver.call(list.constructor("nil")?, &[])?;
/// let one = solver.call(list.constructor("cons")?, &[solver.int(1), nil])?;
/// assert_eq!(solver.format_term(one)?, "(cons 1 nil)");
/// # Ok::<(), tertium::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct DatatypeBuilder {
    name: String,
    is_codatatype: bool,
    items: Vec<Item>,
}

impl DatatypeBuilder {
    /// A datatype, whose values are finite trees.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_codatatype: false, items: Vec::new() }
    }

    /// A codatatype, whose values may be infinite.
    pub fn codatatype(name: impl Into<String>) -> Self {
        Self { is_codatatype: true, ..Self::new(name) }
    }

    /// Starts a constructor. The fields that follow are its own.
    pub fn constructor(mut self, name: impl Into<String>) -> Self {
        self.items.push(Item::Constructor(name.into()));
        self
    }

    /// Adds a field of a sort that exists.
    pub fn field(mut self, selector: impl Into<String>, sort: Sort) -> Self {
        self.items.push(Item::Field(selector.into(), sort));
        self
    }

    /// Adds a field whose sort is this datatype, or another that is declared together with it.
    pub fn recursive_field(mut self, selector: impl Into<String>, datatype: impl Into<String>) -> Self {
        self.items.push(Item::RecursiveField(selector.into(), datatype.into()));
        self
    }

    /// `group` has the sorts that are being declared, and `taken` the names of their members so far.
    fn specify(
        &self,
        state: &mut State,
        group: &Map<&str, terms::Sort>,
        taken: &mut Set<String>,
    ) -> Result<Vec<ConstructorSpec>> {
        let mut specs: Vec<ConstructorSpec> = Vec::new();
        for item in &self.items {
            let (Item::Constructor(name) | Item::Field(name, _) | Item::RecursiveField(name, _)) = item;
            check_symbol_name(state, name)?;
            if !taken.insert(name.clone()) {
                return Err(Error::new(ErrorKind::Name, format!("`{name}` is declared twice")));
            }
            let sort = match item {
                Item::Constructor(_) => {
                    specs.push(ConstructorSpec { name: name.as_str().into(), fields: Vec::new() });
                    continue;
                }
                Item::Field(_, sort) => state.owner.take(sort.0)?,
                Item::RecursiveField(_, datatype) => *group.get(datatype.as_str()).ok_or_else(|| {
                    Error::new(ErrorKind::Name, format!("`{datatype}` is not among the datatypes being declared"))
                })?,
            };
            let orphan = || Error::new(ErrorKind::Sort, format!("the field `{name}` comes before any constructor"));
            specs.last_mut().ok_or_else(orphan)?.fields.push(Field { name: name.as_str().into(), sort });
        }
        Ok(specs)
    }
}

/// A declared datatype or codatatype, with the handles of its sort and functions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    sort: Sort,
    constructors: Vec<(Name, Function)>,
    testers: Vec<(Name, Function)>,
    selectors: Vec<(Name, Function)>,
}

impl Datatype {
    fn new(state: &State, sort: terms::Sort) -> Self {
        let (store, function) = (&state.session.store, |op| Function(state.owner.mark(op)));
        let (mut constructors, mut testers, mut selectors) = (Vec::new(), Vec::new(), Vec::new());
        for &constructor in store.constructors(sort) {
            let info = store.constructor(constructor);
            constructors.push((info.name.clone(), function(Op::Construct(constructor))));
            testers.push((info.name.clone(), function(Op::Test(constructor))));
            let fields = info.fields.iter().zip(0..);
            selectors.extend(fields.map(|(field, at)| (field.name.clone(), function(Op::Select(constructor, at)))));
        }
        Self { sort: Sort(state.owner.mark(sort)), constructors, testers, selectors }
    }

    /// Its sort.
    pub fn sort(&self) -> Sort {
        self.sort
    }

    /// The constructor of this name.
    ///
    /// # Errors
    /// If the datatype has none of that name.
    pub fn constructor(&self, name: &str) -> Result<Function> {
        find(&self.constructors, "constructor", name)
    }

    /// The predicate that holds of the values built with the constructor of this name.
    ///
    /// # Errors
    /// If the datatype has none of that name.
    pub fn tester(&self, constructor: &str) -> Result<Function> {
        find(&self.testers, "constructor", constructor)
    }

    /// The selector of this name. On a value with another constructor, its result is unspecified.
    ///
    /// # Errors
    /// If the datatype has none of that name.
    pub fn selector(&self, name: &str) -> Result<Function> {
        find(&self.selectors, "selector", name)
    }
}

fn find(functions: &[(Name, Function)], what: &str, name: &str) -> Result<Function> {
    let found = functions.iter().find(|(own, _)| **own == *name).map(|&(_, function)| function);
    found.ok_or_else(|| Error::new(ErrorKind::Name, format!("the datatype has no {what} `{name}`")))
}

/// # Datatypes
impl Solver {
    /// Declares a datatype or codatatype.
    ///
    /// # Errors
    /// If one of its names is taken, a field has no constructor or names no datatype, or it has no value.
    pub fn declare_datatype(&self, datatype: DatatypeBuilder) -> Result<Datatype> {
        Ok(self.declare_datatypes(&[datatype])?.swap_remove(0))
    }

    /// Declares datatypes, or codatatypes, whose fields may be of one another's sorts.
    ///
    /// # Errors
    /// As for [`declare_datatype`](Self::declare_datatype), or if datatypes and codatatypes are mixed.
    pub fn declare_datatypes(&self, group: &[DatatypeBuilder]) -> Result<Vec<Datatype>> {
        if group.windows(2).any(|pair| pair[0].is_codatatype != pair[1].is_codatatype) {
            return Err(Error::new(ErrorKind::Sort, "datatypes and codatatypes cannot be declared together"));
        }
        let state = &mut *self.state.borrow_mut();
        let (mut sorts, mut opened) = (Map::default(), Vec::new());
        for DatatypeBuilder { name, is_codatatype, .. } in group {
            check_sort_name(state, name)?;
            let datatype = state.session.store.declare_datatype(name, &[], *is_codatatype);
            if sorts.insert(name.as_str(), state.session.store.datatype_sort(datatype, &[])).is_some() {
                return Err(Error::new(ErrorKind::Name, format!("`{name}` is declared twice")));
            }
            opened.push(datatype);
        }
        let mut taken = Set::default();
        let specs =
            group.iter().map(|builder| builder.specify(state, &sorts, &mut taken)).collect::<Result<Vec<_>>>()?;
        state.session.store.define_datatypes(opened.iter().copied().zip(specs).collect()).map_err(Error::from_sort)?;
        let publish = |(builder, datatype): (&DatatypeBuilder, _)| {
            let sort = sorts[builder.name.as_str()];
            state.context.add_sort(&builder.name, Vec::new(), sort);
            state.context.add_constructors(&mut state.session.store, datatype);
            Datatype::new(state, sort)
        };
        Ok(group.iter().zip(opened).map(publish).collect())
    }
}
