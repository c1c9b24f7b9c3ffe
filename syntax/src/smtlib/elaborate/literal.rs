//! Literals, and the constants that are written with `_` or `as`.

use num_bigint::BigInt;
use num_traits::Pow;
use tertium_terms::{Op, Rational, Sort, SortKind, Term};

use super::Elaborator;
use super::sort::{bit_width, checked_width};
use super::unsupported::{not_supported, unknown};
use crate::limits::MAX_NUMERAL_DIGITS;
use crate::smtlib::{Items, Kind, SetNames, Sexp};
use crate::{ErrorKind, Result};

impl Elaborator<'_> {
    pub(super) fn literal(&mut self, sexp: Sexp) -> Result<Term> {
        let text = sexp.text();
        let (radix, bits_per_digit) = match sexp.kind() {
            Kind::Numeral | Kind::Decimal => return self.number(text).ok_or_else(|| sexp.expected("a number")),
            Kind::Hexadecimal => (16, 4),
            Kind::Binary => (2, 1),
            Kind::String => return Err(not_supported(sexp, "strings")),
            _ => return Err(sexp.expected("a term")),
        };
        let digits = &text["#x".len()..];
        let width = checked_width(sexp, digits.len() * bits_per_digit)?;
        let value = BigInt::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| sexp.expected("a number"))?;
        Ok(self.store.bitvec(width, &value))
    }

    fn number(&mut self, text: &str) -> Option<Term> {
        let Some((whole, fraction)) = text.split_once('.') else {
            let sort = if self.context.numerals_are_real { Sort::REAL } else { Sort::INT };
            return Some(self.store.numeric(natural(text)?, sort));
        };
        let scale = Rational::from(BigInt::from(10).pow(fraction.len()));
        Some(self.store.numeric(&natural(whole)? + &(&natural(fraction)? / &scale), Sort::REAL))
    }

    /// The meaning of a name that nothing declares: `-1` as Z3 reads it, or an element of a model.
    pub(super) fn undeclared_constant(&mut self, sexp: Sexp, name: &str) -> Result<Term> {
        if let Some(magnitude) = name.strip_prefix('-').and_then(|digits| self.number(digits)) {
            return Ok(self.store.neg(magnitude));
        }
        let sort_name = name.strip_prefix('@').and_then(|rest| Some(rest.rsplit_once('_')?.0));
        let sort = sort_name.and_then(|name| self.context.sort(name)).filter(|scheme| scheme.params.is_empty());
        sort.map(|scheme| scheme.body).and_then(|sort| self.element(name, sort)).ok_or_else(|| match name {
            "set.empty" | "emptyset" => {
                sexp.error(ErrorKind::Sort, format!("`{name}` needs its sort: write (as {name} (Set ...))"))
            }
            _ => unknown(sexp, name, "symbol"),
        })
    }

    /// `(as name sort)`, where nothing declares `name`.
    pub(super) fn qualified_constant(&mut self, name: &str, sort: Sort) -> Option<Term> {
        self.context.set_names = match (name, self.store.sort_kind(sort)) {
            ("set.empty", SortKind::Set(_)) => SetNames::Cvc5,
            ("emptyset", SortKind::Set(_)) => SetNames::Cvc4,
            _ => return self.element(name, sort),
        };
        Some(self.store.make(Op::EmptySet(sort), &[]))
    }

    fn element(&mut self, name: &str, sort: Sort) -> Option<Term> {
        let index = name.strip_prefix('@')?.rsplit_once('_')?.1.parse().ok()?;
        (self.in_query && self.store.is_uninterpreted(sort)).then(|| self.store.element(sort, index))
    }

    /// `(_ name indices...)` as a constant of a theory; `None` if no theory has one of that name.
    pub(super) fn indexed_constant(&mut self, name: &str, mut indices: Items) -> Result<Option<Term>> {
        if name == "fmf.card" {
            let sort = self.uninterpreted_sort(indices.expect("a sort")?)?;
            return self.cardinality(sort, indices.only("a cardinality")?).map(Some);
        }
        let Some(value) = name.strip_prefix("bv").and_then(natural) else { return Ok(None) };
        Ok(Some(self.store.bitvec(bit_width(indices.only("a width")?)?, &value.to_bigint())))
    }

    pub(super) fn cardinality(&mut self, sort: Sort, bound: Sexp) -> Result<Term> {
        Ok(match bound.count("a cardinality")? {
            0 => Term::FALSE,
            most => self.store.make(Op::Cardinality(sort, most), &[]),
        })
    }
}

/// The value of a string of decimal digits.
pub(super) fn natural(digits: &str) -> Option<Rational> {
    if digits.len() > MAX_NUMERAL_DIGITS || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    digits.parse::<i64>().map(Rational::from).or_else(|_| digits.parse::<BigInt>().map(Rational::from)).ok()
}
