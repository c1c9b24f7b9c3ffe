//! Declarations of datatypes and codatatypes, in the forms of SMT-LIB 2.6 and 2.5.

use tertium_terms::{ConstructorSpec, Datatype, Field, Name, Set, Sort};

use super::declare::sort_arity;
use super::{Elaborator, Parameters};
use crate::smtlib::{Command, Items, Sexp};
use crate::{ErrorKind, Result};

/// A datatype whose name is in scope and whose constructors are still to be read.
struct Opened<'a> {
    datatype: Datatype,
    /// The names under which the constructors know the parameters and the group.
    sort_params: Vec<(Name, Sort)>,
    constructors: Items<'a>,
}

impl Elaborator<'_> {
    pub(super) fn declare_datatype(&mut self, mut items: Items, is_codatatype: bool) -> Result<Command<'static>> {
        let (command, name) = (items.list(), items.expect("a name")?);
        let opened = self.open_datatype(name, items.only("a list of constructors")?, is_codatatype)?;
        self.complete_datatypes(command, vec![opened])
    }

    pub(super) fn declare_datatypes(&mut self, mut items: Items, is_codatatype: bool) -> Result<Command<'static>> {
        let (command, first) = (items.list(), items.expect("a list of sorts")?);
        let names = first.list("a list of sorts")?;
        let mut bodies = items.only("a list of datatypes")?.list("a list of datatypes")?;
        if !names.peek().is_some_and(Sexp::is_list) {
            let group = self.open_older_group(first, bodies, is_codatatype)?;
            return self.complete_datatypes(command, group);
        }
        let mut group = Vec::new();
        for declaration in names {
            let mut parts = declaration.list("`(name arity)`")?;
            let name = parts.expect("a name")?;
            let arity = sort_arity(parts.only("an arity")?)?;
            let opened = self.open_datatype(name, bodies.expect("a datatype for each name")?, is_codatatype)?;
            if opened.sort_params.len() != arity {
                let message = format!("`{name}` has arity {arity} but {} parameter(s)", opened.sort_params.len());
                return Err(declaration.error(ErrorKind::Sort, message));
            }
            group.push(opened);
        }
        bodies.finish()?;
        self.complete_datatypes(command, group)
    }

    fn open_datatype<'a>(&mut self, name: Sexp, body: Sexp<'a>, is_codatatype: bool) -> Result<Opened<'a>> {
        let (params, constructors) = self.parametric(body, Parameters::Variables)?;
        let (datatype, _) = self.name_datatype(name, params, is_codatatype)?;
        let constructors = constructors.list("a list of constructors")?;
        Ok(Opened { datatype, sort_params: std::mem::take(&mut self.sort_params), constructors })
    }

    /// In 2.5 a group shares its parameters, and a member's name may stand without them.
    fn open_older_group<'a>(
        &mut self,
        params: Sexp,
        bodies: Items<'a>,
        is_codatatype: bool,
    ) -> Result<Vec<Opened<'a>>> {
        let params = self.bind_sort_params(params, Parameters::Variables)?;
        let mut group = Vec::new();
        for body in bodies {
            let mut constructors = body.list("a datatype")?;
            let (datatype, sort) = self.name_datatype(constructors.expect("a name")?, params.clone(), is_codatatype)?;
            self.sort_params.push((self.store.datatype(datatype).name.clone(), sort));
            group.push((datatype, constructors));
        }
        let open = |(datatype, constructors)| Opened { datatype, sort_params: self.sort_params.clone(), constructors };
        Ok(group.into_iter().map(open).collect())
    }

    fn name_datatype(&mut self, name: Sexp, params: Vec<Sort>, is_codatatype: bool) -> Result<(Datatype, Sort)> {
        let name = self.new_sort_name(name)?;
        let datatype = self.store.declare_datatype(name, &params, is_codatatype);
        let sort = self.store.datatype_sort(datatype, &params);
        self.context.add_sort(name, params, sort);
        Ok((datatype, sort))
    }

    fn complete_datatypes(&mut self, command: Sexp, group: Vec<Opened>) -> Result<Command<'static>> {
        let mut specified = Vec::new();
        for Opened { datatype, sort_params, constructors } in group {
            self.sort_params = sort_params;
            let (mut constructor_names, mut field_names) = Default::default();
            let specs = constructors.map(|text| self.constructor(text, &mut constructor_names, &mut field_names));
            specified.push((datatype, specs.collect::<Result<_>>()?));
        }
        let datatypes: Vec<Datatype> = specified.iter().map(|(datatype, _)| *datatype).collect();
        self.store.define_datatypes(specified).map_err(|error| command.error(ErrorKind::Sort, error.to_string()))?;
        datatypes.into_iter().for_each(|datatype| self.context.add_constructors(self.store, datatype));
        Ok(Command::Done)
    }

    fn constructor(
        &mut self,
        text: Sexp,
        names: &mut Set<Name>,
        field_names: &mut Set<Name>,
    ) -> Result<ConstructorSpec> {
        let mut items = text.items();
        let name = unique(items.next().unwrap_or(text), "a constructor", names)?;
        let field = |field: Sexp| {
            let mut parts = field.list("a field `(selector sort)`")?;
            let name = unique(parts.expect("a selector")?, "a selector", field_names)?;
            Ok(Field { name, sort: self.sort(parts.only("a sort")?)? })
        };
        Ok(ConstructorSpec { name, fields: items.map(field).collect::<Result<_>>()? })
    }
}

fn unique(sexp: Sexp, what: &str, taken: &mut Set<Name>) -> Result<Name> {
    let name = Name::from(sexp.name(what)?);
    if taken.insert(name.clone()) {
        return Ok(name);
    }
    Err(sexp.error(ErrorKind::Name, format!("`{name}` is declared twice in this datatype")))
}
