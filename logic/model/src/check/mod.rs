//! Holds statements of the logic against a suite of finite models.
//!
//! A statement is `∀ variables, premises → conclusion`. An *instance* is a model, a finite reading
//! of each type variable and a value for each variable. Where there are few, all are tried; else
//! they are sampled, and repaired until the premises hold.
//!
//! ```
//! use irisrs_model::check::{Suite, Verdict};
//!
//! let rule = &irisrs_rules::rules()[0];
//! let tally = Suite::new(1).unwrap().check(rule.theorem.conclusion()).unwrap();
//! assert_eq!(tally.verdict(), Verdict::Holds);
//! ```

pub mod adequacy;

mod sample;
mod search;
mod setting;
mod statement;
mod suite;

use std::fmt;

use irisrs_kernel::Term;

pub use statement::{NOT_COVERED, Reading};
pub use suite::{MAX_EFFORT, Suite};

use crate::terms::Result;
use statement::Statement;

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

impl Suite {
    /// Tries `statement`, a closed proposition, in each model that has what it mentions, up to the
    /// first counterexample.
    pub fn check(&self, statement: Term) -> Result<Tally> {
        let statement = Statement::new(statement)?;
        let mut tally = Tally::default();
        for (name, model) in &self.models {
            if statement.fits(model) && tally.counterexample.is_none() {
                search::Search::new(&statement, name, model, &mut tally).run(self.effort)?;
            }
        }
        Ok(tally)
    }
}
