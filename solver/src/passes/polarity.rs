//! Polarity: whether making a subformula true can only help a problem, only hurt it, or do either.

use tertium_terms::{Definition, Map, Op, Set, Sort, SortKind, Store, Term};

/// How the truth of a formula bears on the truth of the problem.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Polarity {
    /// It helps.
    Positive,
    /// It hurts.
    Negative,
    /// It may do either, as on a side of an equivalence or in an argument.
    Both,
}

impl Polarity {
    pub(super) fn flipped(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Both => Self::Both,
        }
    }

    /// The polarity of the numbered argument of `term`, which has this polarity.
    pub(super) fn of_argument(self, store: &Store, term: Term, index: usize) -> Self {
        match store.op(term) {
            Op::Not => self.flipped(),
            Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => self,
            Op::Ite if index > 0 => self,
            // A guard has to hold wherever its term stands.
            _ if store.guarded(term).is_some() => [self, Self::Positive][index],
            _ => Self::Both,
        }
    }

    /// Whether a quantifier with this polarity may have to hold, or fail, for every value.
    pub(super) fn is_universal(self, quantifier: Op) -> bool {
        match quantifier {
            Op::Forall(_) => self != Self::Negative,
            Op::Exists(_) => self != Self::Positive,
            _ => false,
        }
    }
}

/// The polarity of each subterm of the positive formulas `roots` and of the definitions that they call.
pub(super) fn polarities(store: &Store, roots: &[Term], definitions: &[Definition]) -> Map<Term, Polarity> {
    let bodies: Map<Op, Term> = definitions.iter().map(|known| (Op::Apply(known.symbol), known.body)).collect();
    let mut found: Map<Term, Polarity> = Map::default();
    let mut pending: Vec<(Term, Polarity)> = roots.iter().map(|&root| (root, Polarity::Positive)).collect();
    while let Some((term, polarity)) = pending.pop() {
        let polarity = match found.get(&term) {
            None => polarity,
            Some(&known) if known == polarity || known == Polarity::Both => continue,
            Some(_) => Polarity::Both,
        };
        found.insert(term, polarity);
        pending.extend(bodies.get(&store.op(term)).map(|&body| (body, polarity)));
        let args = store.args(term).iter().enumerate();
        pending.extend(args.map(|(index, &arg)| (arg, polarity.of_argument(store, term, index))));
    }
    found
}

/// The sorts of which `roots` may say something for every value. A model can leave out values of
/// any other uninterpreted sort, since adding them later changes no truth.
pub(super) fn universal_sorts(store: &Store, roots: &[Term], definitions: &[Definition]) -> Set<Sort> {
    let (mut quantified, mut compared) = (Vec::new(), Vec::new());
    for (term, polarity) in polarities(store, roots, definitions) {
        let (op, args) = (store.op(term), store.args(term));
        match op {
            Op::Forall(count) | Op::Exists(count) if polarity.is_universal(op) => {
                quantified.extend(args[..count as usize].iter().map(|&var| store.sort(var)));
            }
            Op::Cardinality(sort, _) if polarity != Polarity::Negative => quantified.push(sort),
            Op::Eq if polarity != Polarity::Negative => compared.push(store.sort(args[0])),
            Op::Distinct if polarity != Polarity::Positive => compared.push(store.sort(args[0])),
            _ => {}
        }
    }
    // Equal functions agree on every argument.
    for sort in store.reachable_sorts(compared) {
        if let SortKind::Function(params, _) = store.sort_kind(sort) {
            quantified.extend(params);
        }
    }
    store.reachable_sorts(quantified).into_iter().collect()
}
