//! Lists all values of a finite sort.

use crate::{Model, Op, Sort, SortKind, Store, Term, Terms, deep};

impl Store {
    /// Every value of `sort`, each once, with the domains of `model` for uninterpreted sorts.
    /// `None` if there are more than `limit`.
    pub fn all_values(&mut self, sort: Sort, model: &Model, limit: u64) -> Option<Vec<Term>> {
        let size = model.sort_size(self, sort).filter(|&size| size <= limit)?;
        if size == 1 {
            return Some(vec![self.default_value(sort)]);
        }
        let mut values = Vec::new();
        match self.sort_kind(sort).clone() {
            SortKind::Int | SortKind::Real => return None,
            SortKind::Bool => values.extend([Term::FALSE, Term::TRUE]),
            SortKind::BitVec(width) => values.extend((0..size).map(|value| self.bitvec(width, &value.into()))),
            SortKind::Uninterpreted(..) | SortKind::Var(..) => {
                values.extend((0..size as u32).map(|index| self.element(sort, index)));
            }
            SortKind::Datatype(..) => {
                for constructor in self.constructors(sort).to_vec() {
                    let sorts: Vec<Sort> =
                        self.constructor(constructor).fields.iter().map(|field| field.sort).collect();
                    for fields in self.all_tuples(&sorts, model, limit)? {
                        values.push(self.construct_value(constructor, &fields));
                    }
                }
            }
            SortKind::Set(element) => {
                let elements = self.all_values(element, model, limit)?;
                for mask in 0..size {
                    let chosen = elements.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
                    values.push(self.set_value(sort, chosen.map(|(_, &element)| element).collect()));
                }
            }
            SortKind::Array(index, element) => {
                let indices = self.all_values(index, model, limit)?;
                for row in self.all_tuples(&vec![element; indices.len()], model, limit)? {
                    values.push(self.total_array_value(sort, indices.iter().copied().zip(row).collect()));
                }
            }
            SortKind::Function(params, result) => {
                let points = self.all_tuples(&params, model, limit)?;
                let vars: Terms = params.iter().map(|&param| self.fresh_var("x", param)).collect();
                for row in self.all_tuples(&vec![result; points.len()], model, limit)? {
                    let mut body = row[0];
                    for (point, &value) in points.iter().zip(&row).filter(|&(_, &value)| value != row[0]) {
                        let tests: Terms = vars.iter().zip(point).map(|(&var, &arg)| self.eq(var, arg)).collect();
                        let is_point = self.and(&tests);
                        body = self.make(Op::Ite, &[is_point, value, body]);
                    }
                    values.push(self.lambda(&vars, body));
                }
            }
        }
        Some(values)
    }

    /// Every tuple of values of `sorts`; `None` if there are more than `limit`.
    pub fn all_tuples(&mut self, sorts: &[Sort], model: &Model, limit: u64) -> Option<Vec<Terms>> {
        let mut tuples = vec![Terms::new()];
        for &sort in sorts {
            let values = deep(|| self.all_values(sort, model, limit / tuples.len() as u64))?;
            let extend = |tuple: &Terms, value: Term| tuple.iter().copied().chain([value]).collect();
            tuples = tuples.iter().flat_map(|tuple| values.iter().map(move |&value| extend(tuple, value))).collect();
        }
        Some(tuples)
    }

    /// As [`array_value`](Self::array_value), in the one form that equal arrays have in `model`.
    pub fn canonical_array(
        &mut self,
        sort: Sort,
        index_sort: Sort,
        default: Term,
        entries: Vec<(Term, Term)>,
        model: &Model,
    ) -> Term {
        // The default is unique as long as the writes cover less than half of the indices.
        let Some(indices) = self.all_values(index_sort, model, 2 * entries.len() as u64) else {
            return self.array_value(sort, default, entries);
        };
        let element_at = |index| entries.iter().find(|(key, _)| *key == index).map_or(default, |&(_, element)| element);
        self.total_array_value(sort, indices.into_iter().map(|index| (index, element_at(index))).collect())
    }

    /// The array with an entry for every index. Its default is its most frequent element, which
    /// makes the form unique.
    fn total_array_value(&mut self, sort: Sort, entries: Vec<(Term, Term)>) -> Term {
        let mut elements: Vec<Term> = entries.iter().map(|&(_, element)| element).collect();
        elements.sort_unstable();
        let longest_run = elements.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        let default = longest_run.expect("no sort is empty")[0];
        self.array_value(sort, default, entries)
    }
}
