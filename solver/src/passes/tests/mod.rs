//! Tests of the passes: what they make of chosen problems, and their properties on random ones.

mod examples;
mod generate;
mod properties;
