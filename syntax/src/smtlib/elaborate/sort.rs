//! Sorts.

use tertium_terms::{MAX_BIT_WIDTH, Sort, SortSubstitution};

use super::Elaborator;
use super::unsupported::unknown;
use crate::limits::{MAX_SORT_NESTING, sort_too_deep};
use crate::smtlib::{Items, Sexp};
use crate::{ErrorKind, Result};

impl Elaborator<'_> {
    pub(super) fn sort(&mut self, sexp: Sexp) -> Result<Sort> {
        self.nested_sort(sexp, 0)
    }

    pub(super) fn uninterpreted_sort(&mut self, sexp: Sexp) -> Result<Sort> {
        let sort = self.sort(sexp)?;
        if self.store.is_uninterpreted(sort) {
            return Ok(sort);
        }
        Err(sexp.error(ErrorKind::Sort, format!("{} is not an uninterpreted sort", self.store.show_sort(sort))))
    }

    fn nested_sort(&mut self, sexp: Sexp, depth: usize) -> Result<Sort> {
        if depth > MAX_SORT_NESTING {
            return Err(sort_too_deep().at(sexp.location()));
        }
        let mut items = sexp.items();
        let head = items.next().unwrap_or(sexp);
        if head.is("_") {
            return self.indexed_sort(items);
        }
        let name = head.name("a sort")?;
        let args = items.map(|arg| self.nested_sort(arg, depth + 1)).collect::<Result<Vec<_>>>()?;
        let wrong_count = |expected: usize| {
            sexp.error(ErrorKind::Sort, format!("the sort `{name}` takes {expected} argument(s), found {}", args.len()))
        };
        if let Some(&(_, param)) = self.sort_params.iter().rev().find(|(param, _)| args.is_empty() && **param == *name)
        {
            return Ok(param);
        }
        match self.context.sort(name) {
            Some(scheme) if scheme.params.len() != args.len() => return Err(wrong_count(scheme.params.len())),
            Some(scheme) if args.is_empty() => return Ok(scheme.body),
            Some(scheme) => {
                let bindings: SortSubstitution = scheme.params.iter().copied().zip(args).collect();
                let sort = self.store.substitute_sort(scheme.body, &bindings);
                self.store.expand_datatype(sort);
                return Ok(sort);
            }
            None => {}
        }
        match (name, &args[..]) {
            ("Bool", []) => Ok(Sort::BOOL),
            ("Real", []) => Ok(Sort::REAL),
            ("Int", []) => {
                // The script does not keep to its logic.
                self.context.numerals_are_real = false;
                Ok(Sort::INT)
            }
            ("Array", &[index, element]) => Ok(self.store.array_sort(index, element)),
            ("Set", &[element]) => Ok(self.store.set_sort(element)),
            ("=>" | "->", [params @ .., result]) if !params.is_empty() => {
                Ok(params.iter().rev().fold(*result, |rest, &param| self.store.function_sort(&[param], rest)))
            }
            ("Bool" | "Int" | "Real", _) => Err(wrong_count(0)),
            ("Set", _) => Err(wrong_count(1)),
            ("Array" | "=>" | "->", _) => Err(wrong_count(2)),
            _ => Err(unknown(head, name, "sort")),
        }
    }

    fn indexed_sort(&mut self, mut items: Items) -> Result<Sort> {
        let head = items.expect("a sort")?;
        match head.name("a sort")? {
            "BitVec" => Ok(self.store.bitvec_sort(bit_width(items.only("a width")?)?)),
            name => Err(unknown(head, name, "sort")),
        }
    }
}

pub(super) fn bit_width(sexp: Sexp) -> Result<u32> {
    checked_width(sexp, sexp.count("a width")? as usize)
}

pub(super) fn checked_width(place: Sexp, width: usize) -> Result<u32> {
    let out_of_range = || place.error(ErrorKind::Limit, format!("a bit-vector has from 1 to {MAX_BIT_WIDTH} bits"));
    u32::try_from(width).ok().filter(|width| (1..=MAX_BIT_WIDTH).contains(width)).ok_or_else(out_of_range)
}
