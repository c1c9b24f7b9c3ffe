//! The sorts of a program, as the search sees them.

use tertium_terms::{Constructor, Map, Sort, SortKind, Store, define_id, strongly_connected_components};

use super::Unsupported;

define_id! {
    /// A position in [`Shapes`].
    pub(in crate::narrowing) struct ShapeId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::narrowing) enum Kind {
    /// Bool, or a datatype whose values are finite.
    Data,
    /// A codatatype. The search tries its finite values only.
    Codata,
    Int,
    Uninterpreted,
}

/// A constructor, or a truth value.
#[derive(Debug)]
pub(in crate::narrowing) struct Case {
    pub constructor: Option<Constructor>,
    pub fields: Vec<ShapeId>,
    /// The depth that it adds: its number of recursive fields, which skews the search away from
    /// wide values.
    pub cost: u32,
}

#[derive(Debug)]
pub(in crate::narrowing) struct Shape {
    pub sort: Sort,
    pub kind: Kind,
    pub cases: Vec<Case>,
    /// The tags, simplest first. The first leads to a shallowest value, and no bound excludes it.
    pub order: Vec<u32>,
    /// Mutually recursive sorts form a group, which has one bound.
    pub group: u32,
}

#[derive(Debug, Default)]
pub(in crate::narrowing) struct Shapes {
    shapes: Vec<Shape>,
    ids: Map<Sort, ShapeId>,
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    #[inline]
    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.index()]
    }
}

impl Shapes {
    /// The shapes of `sorts`, and of all that their values hold.
    pub fn new(store: &Store, sorts: impl IntoIterator<Item = Sort>) -> Result<Self, Unsupported> {
        let sorts = store.reachable_sorts(sorts.into_iter().chain([Sort::BOOL, Sort::INT]));
        let ids = sorts.iter().enumerate().map(|(index, &sort)| (sort, ShapeId::from_index(index))).collect();
        let shapes = sorts.iter().map(|&sort| shape(store, sort, &ids)).collect::<Result<_, _>>()?;
        let mut all = Self { shapes, ids };
        all.assign_costs();
        all.order_cases()?;
        Ok(all)
    }

    pub fn id(&self, sort: Sort) -> ShapeId {
        self.ids[&sort]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ShapeId, &Shape)> {
        self.shapes.iter().enumerate().map(|(index, shape)| (ShapeId::from_index(index), shape))
    }

    fn assign_costs(&mut self) {
        let fields = |shape: &Shape| shape.cases.iter().flat_map(|case| &case.fields).map(|id| id.index()).collect();
        let graph: Vec<Vec<usize>> = self.shapes.iter().map(fields).collect();
        for (group, members) in strongly_connected_components(&graph).iter().enumerate() {
            for &member in members {
                let shape = &mut self.shapes[member];
                shape.group = group as u32;
                for case in &mut shape.cases {
                    let is_recursive = |field: &&ShapeId| members.binary_search(&field.index()).is_ok();
                    case.cost = case.fields.iter().filter(is_recursive).count() as u32;
                }
            }
        }
    }

    fn order_cases(&mut self) -> Result<(), Unsupported> {
        let mut is_inhabited: Vec<bool> = self.shapes.iter().map(|shape| shape.cases.is_empty()).collect();
        while is_inhabited.contains(&false) {
            let before = is_inhabited.clone();
            for (index, shape) in self.shapes.iter_mut().enumerate().filter(|&(index, _)| !before[index]) {
                let is_ready = |tag: u32| shape.cases[tag as usize].fields.iter().all(|field| before[field.index()]);
                let mut order: Vec<u32> = (0..shape.cases.len() as u32).collect();
                order.sort_by_key(|&tag| (shape.cases[tag as usize].cost, shape.cases[tag as usize].fields.len()));
                if let Some(first) = order.iter().position(|&tag| is_ready(tag)) {
                    order[..=first].rotate_right(1);
                    shape.order = order;
                    is_inhabited[index] = true;
                }
            }
            if is_inhabited == before {
                return Err(Unsupported("codatatypes without finite values"));
            }
        }
        Ok(())
    }
}

fn shape(store: &Store, sort: Sort, ids: &Map<Sort, ShapeId>) -> Result<Shape, Unsupported> {
    let case = |constructor: Option<Constructor>| {
        let fields = constructor.iter().flat_map(|&constructor| &store.constructor(constructor).fields);
        Case { constructor, fields: fields.map(|field| ids[&field.sort]).collect(), cost: 0 }
    };
    let (kind, cases) = match store.sort_kind(sort) {
        SortKind::Bool => (Kind::Data, vec![case(None), case(None)]),
        SortKind::Int => (Kind::Int, Vec::new()),
        SortKind::Uninterpreted(..) => (Kind::Uninterpreted, Vec::new()),
        SortKind::Datatype(..) => {
            let kind = if store.is_codatatype(sort) { Kind::Codata } else { Kind::Data };
            (kind, store.constructors(sort).iter().map(|&constructor| case(Some(constructor))).collect())
        }
        _ => return Err(Unsupported("reals, bit-vectors, arrays and sets")),
    };
    Ok(Shape { sort, kind, cases, order: Vec::new(), group: 0 })
}
