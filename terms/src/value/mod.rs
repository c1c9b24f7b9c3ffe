//! Values: the terms that models are made of.
//!
//! A value is a literal, an element, a constructor applied to values, or one of these:
//! - an array: writes on a constant array, sorted by index, none of which writes the default;
//! - a set: a right-nested union of singletons, sorted;
//! - a cyclic value: constructors and back references, with no two bisimilar nodes on a path;
//! - a closed lambda.
//!
//! In these forms equal values have equal ids, with two exceptions that only the evaluator can
//! resolve: lambdas, and arrays whose writes cover much of a finite index sort.

mod cycle;
mod enumerate;
mod size;
mod smallest;

pub use cycle::{CycleGraph, CycleNode};

use crate::{Op, Sort, Store, Term};

impl Store {
    /// The array value with the given entries, and `default` elsewhere. Of several entries for one
    /// index, the first counts.
    pub fn array_value(&mut self, sort: Sort, default: Term, mut entries: Vec<(Term, Term)>) -> Term {
        entries.sort_by_key(|&(index, _)| index);
        entries.dedup_by_key(|&mut (index, _)| index);
        entries.retain(|&(_, element)| element != default);
        let base = self.make(Op::ConstArray(sort), &[default]);
        entries.into_iter().fold(base, |array, (index, element)| self.make(Op::Write, &[array, index, element]))
    }

    /// The default and the entries of an array value, the last write first.
    pub fn array_parts(&self, mut array: Term) -> (Term, Vec<(Term, Term)>) {
        let mut entries = Vec::new();
        while let &[below, index, element] = self.args(array) {
            entries.push((index, element));
            array = below;
        }
        (self.arg(array, 0), entries)
    }

    /// The set value of the set sort `sort` with the given elements.
    pub fn set_value(&mut self, sort: Sort, mut elements: Vec<Term>) -> Term {
        elements.sort_unstable();
        elements.dedup();
        let Some(last) = elements.pop() else { return self.make(Op::EmptySet(sort), &[]) };
        let tail = self.make(Op::Singleton, &[last]);
        elements.into_iter().rev().fold(tail, |rest, element| {
            let singleton = self.make(Op::Singleton, &[element]);
            self.make(Op::Union, &[singleton, rest])
        })
    }

    /// The elements of a set value, sorted.
    pub fn set_elements(&self, mut set: Term) -> Vec<Term> {
        let mut elements = Vec::new();
        while let &[singleton, rest] = self.args(set) {
            elements.push(self.arg(singleton, 0));
            set = rest;
        }
        elements.extend(self.args(set));
        elements
    }
}
