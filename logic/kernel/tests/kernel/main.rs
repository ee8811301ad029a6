//! The kernel through its public interface: each side condition, met and violated.

#[macro_use]
mod support;

mod archive;
mod arithmetic;
mod datatypes;
mod definitions;
mod evaluation;
mod inductive;
mod inference;
mod interning;
mod limits;
mod recursion;
mod smallness;
mod substitution;
mod terms;
mod types;
