//! Errors for names that have no meaning, which tell a missing theory from a misspelling.

use crate::smtlib::Sexp;
use crate::{Error, ErrorKind};

/// The error for `name`, which is not declared. `what` says what kind of thing it should be.
#[cold]
pub(super) fn unknown(place: Sexp, name: &str, what: &str) -> Error {
    match missing_feature(name) {
        Some(feature) => not_supported(place, feature),
        None => place.error(ErrorKind::Name, format!("unknown {what} `{name}`")),
    }
}

#[cold]
pub(super) fn not_supported(place: Sexp, feature: &str) -> Error {
    place.error(ErrorKind::Unsupported, format!("{feature} are not supported"))
}

/// The error for the `mu` with which models write a cyclic value.
#[cold]
pub(super) fn cyclic_value(place: Sexp) -> Error {
    place.error(ErrorKind::Unsupported, "`mu` is not supported as input: give a cyclic value by define-fun-rec")
}

fn missing_feature(name: &str) -> Option<&'static str> {
    Some(match (name, name.split_once('.').map(|(prefix, _)| prefix)) {
        ("String" | "RegLan" | "char" | "int.to.str", _) | (_, Some("str" | "re")) => "strings",
        ("FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128", _)
        | ("fp" | "to_fp" | "to_fp_unsigned" | "+zero" | "-zero" | "+oo" | "-oo" | "NaN", _)
        | ("RNE" | "RNA" | "RTP" | "RTN" | "RTZ", _)
        | (_, Some("fp")) => "floating-point numbers",
        ("Seq", _) | (_, Some("seq")) => "sequences",
        ("Bag", _) | (_, Some("bag")) => "bags",
        ("Tuple" | "UnitTuple" | "Relation" | "mkTuple", _) | (_, Some("tuple" | "rel")) => "built-in tuples",
        ("card" | "set.card" | "complement" | "set.complement" | "univset" | "set.universe", _) => {
            "cardinalities and complements of sets"
        }
        ("exp" | "sin" | "cos" | "tan" | "sqrt" | "real.pi", _) => "transcendental functions",
        _ => return None,
    })
}
