//! Datatypes and codatatypes.
//!
//! A declaration is over sort variables; each instance sort has constructors of its own, with the
//! fields at that instance. A regular datatype reaches finitely many instances through its fields,
//! and they are all expanded at once. An irregular one, such as `T a = Nil | Cons a (T (Pair a a))`,
//! reaches infinitely many, so its instances are expanded only on request.

use super::{Name, Sort, SortError, SortKind, SortSubstitution, Store};
use crate::{Map, Set, deep, define_id};

define_id! {
    /// A datatype or codatatype declaration.
    pub struct Datatype;
}

define_id! {
    /// A constructor of one instance of a datatype.
    pub struct Constructor;
}

/// A field of a constructor.
#[derive(Clone, Debug)]
pub struct Field {
    /// The name of its selector.
    pub name: Name,
    /// Its sort.
    pub sort: Sort,
}

/// A constructor as it is declared.
#[derive(Clone, Debug)]
pub struct ConstructorSpec {
    /// Its name.
    pub name: Name,
    /// Its fields, over the parameters of the datatype.
    pub fields: Vec<Field>,
}

/// A constructor of one instance.
#[derive(Clone, Debug)]
pub struct ConstructorInfo {
    /// Its name.
    pub name: Name,
    /// The sort that it builds.
    pub sort: Sort,
    /// Its position among the constructors of that sort.
    pub index: usize,
    /// Its fields at this instance.
    pub fields: Vec<Field>,
}

/// A datatype declaration.
#[derive(Clone, Debug)]
pub struct DatatypeInfo {
    /// Its name.
    pub name: Name,
    /// Its sort variables.
    pub params: Box<[Sort]>,
    /// Whether its values may be infinite.
    pub is_codatatype: bool,
    /// Whether it reaches only finitely many instances of its own group.
    pub is_regular: bool,
    /// Its constructors; empty until it is defined.
    pub constructors: Vec<ConstructorSpec>,
}

#[derive(Clone, Default)]
pub(super) struct Datatypes {
    infos: Vec<DatatypeInfo>,
    constructors: Vec<ConstructorInfo>,
    expanded: Map<Sort, Box<[Constructor]>>,
    /// Instances that were made before their datatype was defined.
    waiting: Vec<Sort>,
    has_irregular: bool,
}

impl Store {
    /// Opens a declaration, so that the fields of its group can mention it.
    /// [`define_datatypes`](Self::define_datatypes) completes it.
    pub fn declare_datatype(&mut self, name: &str, params: &[Sort], is_codatatype: bool) -> Datatype {
        let (name, params) = (name.into(), params.into());
        let constructors = Vec::new();
        self.datatypes.infos.push(DatatypeInfo { name, params, is_codatatype, is_regular: true, constructors });
        Datatype::from_index(self.datatypes.infos.len() - 1)
    }

    /// Gives a group of mutually recursive datatypes their constructors. After an error the
    /// datatypes must not be used.
    pub fn define_datatypes(&mut self, group: Vec<(Datatype, Vec<ConstructorSpec>)>) -> Result<(), SortError> {
        let members: Vec<Datatype> = group.iter().map(|(datatype, _)| *datatype).collect();
        let mut fields = group.iter().flat_map(|(_, specs)| specs).flat_map(|spec| &spec.fields);
        let is_regular = fields.all(|field| self.recurs_regularly(field.sort, &members, &mut Set::default()));
        self.datatypes.has_irregular |= !is_regular;
        for (datatype, constructors) in group {
            let info = &mut self.datatypes.infos[datatype.index()];
            (info.constructors, info.is_regular) = (constructors, is_regular);
        }
        for sort in std::mem::take(&mut self.datatypes.waiting) {
            self.expand_datatype(sort);
        }
        for datatype in members {
            let DatatypeInfo { name, params, .. } = self.datatype(datatype).clone();
            let sort = self.datatype_sort(datatype, &params);
            let is_checkable = self.irregular_datatype([sort]).is_none();
            if self.constructors(sort).is_empty() || (is_checkable && self.smallest_value(sort).is_none()) {
                return Err(SortError::EmptyDatatype(name.to_string()));
            }
            if self.occurs_negatively(sort) {
                return Err(SortError::NegativeDatatype(name.to_string()));
            }
        }
        Ok(())
    }

    /// Whether a value of `sort` can hold a map from something that can hold a value of `sort`.
    fn occurs_negatively(&self, sort: Sort) -> bool {
        let domains = self.reachable_sorts([sort]).into_iter().flat_map(|part| match self.sort_kind(part) {
            SortKind::Function(params, _) => params.to_vec(),
            SortKind::Array(index, _) => vec![*index],
            _ => Vec::new(),
        });
        self.reachable_sorts(domains).contains(&sort)
    }

    /// Whether `sort` applies the members of a group only to variables and ground sorts.
    fn recurs_regularly(&self, sort: Sort, members: &[Datatype], seen: &mut Set<Sort>) -> bool {
        let is_plain = |&arg: &Sort| !self.is_polymorphic_sort(arg) || matches!(self.sort_kind(arg), SortKind::Var(..));
        match self.sort_kind(sort) {
            SortKind::Datatype(datatype, args) if members.contains(datatype) => args.iter().all(is_plain),
            _ if !self.is_polymorphic_sort(sort) || !seen.insert(sort) => true,
            kind => kind.args().into_iter().all(|arg| deep(|| self.recurs_regularly(arg, members, seen))),
        }
    }

    /// The instance of a datatype at `args`, one for each of its parameters.
    pub fn datatype_sort(&mut self, datatype: Datatype, args: &[Sort]) -> Sort {
        self.make_sort(SortKind::Datatype(datatype, args.into()))
    }

    /// Makes the constructors of `sort`, if it is a datatype instance that lacks them.
    pub fn expand_datatype(&mut self, sort: Sort) {
        let SortKind::Datatype(datatype, args) = self.sort_kind(sort) else { return };
        if self.datatypes.expanded.contains_key(&sort) {
            return;
        }
        let info = self.datatype(*datatype);
        if info.constructors.is_empty() {
            self.datatypes.waiting.push(sort);
            return;
        }
        let bindings: SortSubstitution = info.params.iter().copied().zip(args.iter().copied()).collect();
        let specs = info.constructors.clone();
        // Marked first, since the fields lead back here.
        self.datatypes.expanded.insert(sort, Box::default());
        let mut constructors = Vec::new();
        for (index, ConstructorSpec { name, mut fields }) in specs.into_iter().enumerate() {
            for field in &mut fields {
                field.sort = self.substitute_sort(field.sort, &bindings);
            }
            constructors.push(Constructor::from_index(self.datatypes.constructors.len()));
            self.datatypes.constructors.push(ConstructorInfo { name, sort, index, fields });
        }
        self.datatypes.expanded.insert(sort, constructors.into());
    }

    /// The declaration of a datatype.
    pub fn datatype(&self, datatype: Datatype) -> &DatatypeInfo {
        &self.datatypes.infos[datatype.index()]
    }

    /// The declaration of which `sort` is an instance, if it is a datatype or codatatype.
    #[inline]
    pub fn datatype_of(&self, sort: Sort) -> Option<&DatatypeInfo> {
        match self.sort_kind(sort) {
            SortKind::Datatype(datatype, _) => Some(self.datatype(*datatype)),
            _ => None,
        }
    }

    /// Whether the sort is a datatype whose values are finite trees.
    #[inline]
    pub fn is_inductive(&self, sort: Sort) -> bool {
        self.datatype_of(sort).is_some_and(|info| !info.is_codatatype)
    }

    /// Whether the sort is a codatatype.
    #[inline]
    pub fn is_codatatype(&self, sort: Sort) -> bool {
        self.datatype_of(sort).is_some_and(|info| info.is_codatatype)
    }

    /// The constructors of a sort in declaration order; empty if it is not a (co)datatype.
    #[inline]
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        self.datatypes.expanded.get(&sort).map_or(&[], |constructors| constructors)
    }

    /// The numbered constructor of a datatype instance, expanding the instance if need be.
    pub fn constructor_at(&mut self, sort: Sort, index: usize) -> Constructor {
        self.expand_datatype(sort);
        self.constructors(sort)[index]
    }

    /// The name, sort and fields of a constructor.
    #[inline]
    pub fn constructor(&self, constructor: Constructor) -> &ConstructorInfo {
        &self.datatypes.constructors[constructor.index()]
    }

    /// Whether any irregular datatype was declared.
    pub fn has_irregular_datatypes(&self) -> bool {
        self.datatypes.has_irregular
    }

    /// An irregular datatype that values of these sorts can hold. No engine takes such sorts.
    pub fn irregular_datatype(&self, sorts: impl IntoIterator<Item = Sort>) -> Option<&DatatypeInfo> {
        self.reachable_sorts(sorts).into_iter().filter_map(|sort| self.datatype_of(sort)).find(|info| !info.is_regular)
    }
}
