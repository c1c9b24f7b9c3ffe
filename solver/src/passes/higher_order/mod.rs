//! The removal of higher order, in five passes. The first four give plain first-order functions
//! wherever it is known which function is meant; the last one encodes the functions that remain.

pub(super) mod congruence;
mod decode;
pub(super) mod defunctionalise;
pub(super) mod macros;
mod reduce;
mod shape;
mod signature;
mod sorts;
pub(super) mod specialise;
pub(super) mod uncurry;
