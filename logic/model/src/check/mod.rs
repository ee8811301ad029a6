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
mod tally;

use irisrs_kernel::Term;

pub use statement::{NOT_COVERED, Reading};
pub use suite::{MAX_EFFORT, Suite};
pub use tally::{Counterexample, Tally, Verdict};

use crate::terms::Result;
use statement::Statement;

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
