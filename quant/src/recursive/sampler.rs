//! Values of any sort, built from a sequence of choices that is either counted through or random.

use fastrand::Rng;
use tertium_terms::{Constructor, Map, Rational, Sort, SortKind, Store, Term, Terms, deep};

/// One random number in this many is taken from the literals of the problem.
const LITERAL_ODDS: usize = 4;
/// The most entries of an array or a set.
const MAX_ENTRIES: usize = 4;

/// Where the choices come from.
pub(super) enum Choices {
    /// The digits of a counter, each with its radix, and how many have been read.
    Counted(Vec<(usize, usize)>, usize),
    Random(Rng),
}

impl Choices {
    /// A number below `count`.
    pub fn next(&mut self, count: usize) -> usize {
        match self {
            Self::Random(rng) => rng.usize(..count),
            Self::Counted(digits, read) => {
                if *read == digits.len() {
                    digits.push((0, count));
                }
                *read += 1;
                digits[*read - 1].0
            }
        }
    }

    /// Moves on to the next sequence. Returns false if a counter has been through all of them.
    pub fn advance(&mut self) -> bool {
        let Self::Counted(digits, read) = self else { return true };
        *read = 0;
        while digits.pop_if(|&mut (digit, radix)| digit + 1 == radix).is_some() {}
        digits.last_mut().map(|(digit, _)| *digit += 1).is_some()
    }

    pub fn is_random(&self) -> bool {
        matches!(self, Self::Random(_))
    }
}

pub(super) struct Sampler {
    pub choices: Choices,
    /// The size of the parts of a value that have another sort. It is small, so that they collide.
    pub breadth: usize,
    /// The numbers that occur in the problem.
    pub literals: Vec<Term>,
    defaults: Map<Sort, Term>,
    /// The number of values built.
    pub work: u64,
}

impl Sampler {
    pub fn new(literals: Vec<Term>) -> Self {
        Self { choices: Choices::Counted(Vec::new(), 0), breadth: 0, literals, defaults: Map::default(), work: 0 }
    }

    /// A value with at most about `size` recursive constructors. An element's index is at most `breadth`.
    pub fn value(&mut self, store: &mut Store, sort: Sort, size: usize) -> Term {
        self.work += 1;
        if size == 0 {
            return *self.defaults.entry(sort).or_insert_with(|| store.default_value(sort));
        }
        let inner = self.breadth.min(size - 1);
        match *store.sort_kind(sort) {
            SortKind::Bool => Term::from_bool(self.choices.next(2) == 1),
            SortKind::Int | SortKind::Real | SortKind::BitVec(_) => self.number(store, sort, size),
            SortKind::Uninterpreted(..) => store.element(sort, self.choices.next(self.breadth + 1) as u32),
            SortKind::Datatype(..) => deep(|| self.data(store, sort, size)),
            SortKind::Set(element) => {
                let count = self.choices.next(size.min(MAX_ENTRIES) + 1);
                let elements = (0..count).map(|_| self.value(store, element, inner)).collect();
                store.set_value(sort, elements)
            }
            SortKind::Array(index, element) => {
                let (default, count) = (self.value(store, element, inner), self.choices.next(size.min(MAX_ENTRIES)));
                let entry = |_| (self.value(store, index, inner), self.value(store, element, inner));
                let entries = (0..count).map(entry).collect();
                store.array_value(sort, default, entries)
            }
            SortKind::Function(..) | SortKind::Var(..) => store.default_value(sort),
        }
    }

    fn number(&mut self, store: &mut Store, sort: Sort, size: usize) -> Term {
        let mut centre = Rational::ZERO;
        let mut radius = size;
        if self.choices.is_random() && !self.literals.is_empty() && self.choices.next(LITERAL_ODDS) == 0 {
            let literal = self.literals[self.choices.next(self.literals.len())];
            if let Some(number) = store.number(literal).filter(|_| store.sort(literal) == sort) {
                (centre, radius) = (number.clone(), 1);
            }
        }
        let step = self.choices.next(2 * radius + 1) as i64;
        let mut number = &centre + &Rational::from(if step % 2 == 1 { (step + 1) / 2 } else { -step / 2 });
        if sort == Sort::REAL {
            number = &number / &Rational::from(1 + self.choices.next(size) as i64);
        }
        match store.bit_width(sort) {
            Some(width) => store.bitvec(width, &number.to_bigint()),
            None => store.numeric(number, sort),
        }
    }

    fn data(&mut self, store: &mut Store, sort: Sort, size: usize) -> Term {
        let recursive_fields = |store: &Store, constructor: Constructor| {
            store.constructor(constructor).fields.iter().filter(|field| field.sort == sort).count()
        };
        let constructors = store.constructors(sort);
        let mut constructor = constructors[self.choices.next(constructors.len())];
        // Drawing again keeps a random value from ending long before its size is used up.
        for _ in 0..if self.choices.is_random() { size.ilog2() } else { 0 } {
            if recursive_fields(store, constructor) == 0 {
                constructor = constructors[self.choices.next(constructors.len())];
            }
        }
        let (width, arity) = (recursive_fields(store, constructor), store.constructor(constructor).fields.len());
        let is_recursive = constructors.iter().any(|&other| recursive_fields(store, other) > 0);
        let inner = self.breadth.min(size - 1);
        let field = |index: usize| {
            let field = store.constructor(constructor).fields[index].sort;
            let size = match field == sort {
                true => (size - 1).div_ceil(width),
                false if matches!(store.sort_kind(field), SortKind::Array(..) | SortKind::Set(_)) => inner,
                false if store.constructors(field).is_empty() => self.breadth.min(size),
                false if is_leaf(store, field) => 1,
                false if is_recursive => inner,
                false => size - 1,
            };
            self.value(store, field, size)
        };
        let fields: Terms = (0..arity).map(field).collect();
        store.construct_value(constructor, &fields)
    }
}

/// Whether the sort is an enumeration.
fn is_leaf(store: &Store, sort: Sort) -> bool {
    store.constructors(sort).iter().all(|&constructor| store.constructor(constructor).fields.is_empty())
}
