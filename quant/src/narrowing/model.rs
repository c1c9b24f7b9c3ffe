//! Reads a model off a partial assignment. What the assignment leaves open gets its simplest value.

use tertium_terms::{Model, Store, Term, Terms, deep};

use super::domains::UnknownId;
use super::machine::Machine;
use super::program::{Kind, ShapeId};

pub(super) fn read_model(machine: &Machine, store: &mut Store) -> Model {
    let mut reader = Reader { machine, store, model: Model::default() };
    for (id, shape) in machine.program.shapes.iter().filter(|(_, shape)| shape.kind == Kind::Uninterpreted) {
        let last = machine.domains.smallest_number(machine.domains.last_element(id));
        reader.model.set_domain_size(shape.sort, u32::try_from(last + 1).unwrap_or(u32::MAX));
    }
    for (index, table) in machine.program.tables.iter().enumerate() {
        let default = reader.store.default_value(machine.program.shapes[table.result].sort);
        for (key, unknown) in machine.tables.entries(index) {
            let (mut key, value) = (key.iter().copied(), reader.unknown(unknown));
            let args: Option<Terms> = table.params.iter().map(|&shape| reader.decode(shape, &mut key)).collect();
            if let Some(args) = args.filter(|args| args.is_empty() || value != default) {
                reader.model.set_point(table.head, &args, value);
            }
        }
    }
    reader.model
}

struct Reader<'a> {
    machine: &'a Machine,
    store: &'a mut Store,
    model: Model,
}

impl Reader<'_> {
    fn unknown(&mut self, unknown: UnknownId) -> Term {
        let Machine { domains, program, .. } = self.machine;
        let shape = &program.shapes[domains[unknown].shape];
        let is_open = |tag: &u32| domains.has_tag(unknown, *tag).is_none_or(|(holds, _)| holds);
        let Some(tag) = shape.order.iter().copied().find(is_open) else {
            return self.value(domains[unknown].shape, domains.most_natural_number(unknown), &[]);
        };
        let first = domains.existing_fields(unknown, tag);
        let field = |(index, &field): (usize, &ShapeId)| match first {
            Some(first) => deep(|| self.unknown(UnknownId::from_index(first + index))),
            None => self.store.default_value(program.shapes[field].sort),
        };
        let fields: Terms = shape.cases[tag as usize].fields.iter().enumerate().map(field).collect();
        self.value(domains[unknown].shape, tag.into(), &fields)
    }

    /// The next value in the key of a table entry; `None` if it holds an element outside the model.
    fn decode(&mut self, id: ShapeId, key: &mut impl Iterator<Item = i64>) -> Option<Term> {
        let (shape, head) = (&self.machine.program.shapes[id], key.next()?);
        let fields = match shape.kind {
            Kind::Uninterpreted if head >= self.model.domain_size(shape.sort).into() => return None,
            Kind::Uninterpreted | Kind::Int => &[][..],
            Kind::Data | Kind::Codata => &shape.cases[head as usize].fields,
        };
        let fields: Option<Terms> = fields.iter().map(|&field| deep(|| self.decode(field, key))).collect();
        Some(self.value(id, head, &fields?))
    }

    /// The value with the given tag or number.
    fn value(&mut self, id: ShapeId, head: i64, fields: &[Term]) -> Term {
        let shape = &self.machine.program.shapes[id];
        match shape.kind {
            Kind::Int => self.store.int(head),
            Kind::Uninterpreted => self.store.element(shape.sort, head as u32),
            Kind::Data | Kind::Codata => match shape.cases[head as usize].constructor {
                Some(constructor) => self.store.construct(constructor, fields),
                None => Term::from_bool(head == 1),
            },
        }
    }
}
