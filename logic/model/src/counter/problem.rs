//! What a countermodel must give a meaning to, and what it must satisfy.

use super::formula::{Entailment, Formulas};

/// What the formulas of an entailment refer to, and what is assumed of that.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Where the formulas are.
    pub formulas: Formulas,
    /// The unknowns, by number.
    pub names: Vec<Unknown>,
    /// The masks, by number, each after its parts.
    pub masks: Vec<Mask>,
    /// Entailments that a countermodel must satisfy, at every step index.
    pub assumptions: Vec<Entailment>,
    /// The masks that must be empty.
    pub empty: Vec<usize>,
}

/// An assertion whose meaning a countermodel chooses.
#[derive(Clone, Debug)]
pub struct Unknown {
    /// How it is written.
    pub label: String,
    /// Whether it is some `⌜φ⌝`, and so either `emp` or `False`.
    pub pure: bool,
}

/// A set of invariant names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mask {
    /// `∅`.
    Empty,
    /// `⊤`.
    Top,
    /// One that a countermodel chooses, as it is written.
    Unknown(String),
    /// `∪`.
    Union(usize, usize),
    /// `∩`.
    Intersection(usize, usize),
    /// `∖`.
    Difference(usize, usize),
}
