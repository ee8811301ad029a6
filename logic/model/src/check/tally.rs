//! What the check of one statement has found.

use std::fmt;

/// What came of the instances of one statement.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The instances that were tried.
    pub tried: usize,
    /// Those in which the premises held.
    pub premises_held: usize,
    /// Those of the last in which the left side of the conclusion, unless it is absent or written
    /// `False`, held at some world of the greatest index.
    pub exercised: usize,
    /// Those of the tried ones that came from enumerating all values of the variables.
    pub enumerated: usize,
    /// The instance that ended the search.
    pub counterexample: Option<Counterexample>,
}

/// What a [`Tally`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It held in every instance, and some were real tests.
    Holds,
    /// It has a counterexample.
    Refuted,
    /// No instance was a real test.
    NotExercised,
}

impl Tally {
    /// What it shows.
    pub fn verdict(&self) -> Verdict {
        match self {
            Tally { counterexample: Some(_), .. } => Verdict::Refuted,
            Tally { exercised: 0, .. } => Verdict::NotExercised,
            _ => Verdict::Holds,
        }
    }
}

/// An instance in which the premises hold and the conclusion does not.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The name of the model.
    pub model: String,
    /// Each variable and its value.
    pub values: Vec<(String, String)>,
    /// A world `(n, [a], b)` at which the two sides of the conclusion part.
    pub world: Option<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in the model {}", self.model)?;
        if let Some(world) = &self.world {
            write!(f, ", at the world {world}")?;
        }
        self.values.iter().try_for_each(|(name, value)| write!(f, "\n  {name} = {value}"))
    }
}
