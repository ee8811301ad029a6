//! The state of the evaluator: its values, its assumptions, and the results that it remembers.
//!
//! A result is *approximate* if trying more values could overturn it. For instance,
//! `∃ n, 2 + n = 1` is found false only because no sample of `nat` is a witness.
//! [`Evaluator::approximate`] is set as soon as the work in progress uses such a result.

use std::mem::replace;
use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type};
use irisrs_syntax::Scope;

use super::Error;
use super::fixpoint::Fixpoint;
use super::value::{Value, Values};

/// When a table of remembered results has this many, it is emptied.
const MAX_REMEMBERED: usize = 2_000_000;

/// Why an evaluation has no result.
pub(super) enum Stop {
    Failed(Error),
    /// The result depends on which value the generic value of this level stands for.
    Inspected(usize),
}

pub(super) type Result<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

impl From<irisrs_kernel::Error> for Stop {
    fn from(error: irisrs_kernel::Error) -> Stop {
        Stop::Failed(error.into())
    }
}

/// A result, and whether trying more values could overturn it.
#[derive(Clone, Copy)]
pub(super) struct Outcome<T> {
    pub value: T,
    pub approximate: bool,
}

impl Outcome<bool> {
    pub fn is_certainly(self, expected: bool) -> bool {
        self.value == expected && !self.approximate
    }
}

/// Something that is taken to be true while a part of a term is evaluated. Assumptions form a
/// stack, and the *level* of one is its position there.
pub(super) enum Assumption {
    /// The generic value of this level differs from these values.
    Differs(Vec<Value>),
    /// An inductive predicate holds only where that has been derived so far.
    Fixpoint(Fixpoint),
}

/// A computation whose result can be remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Call {
    /// The evaluation of the closed term with this identity.
    Closed(usize),
    /// The application of a function to an argument.
    Applied(Value, Value),
}

/// The values that variables and quantifiers range over.
#[derive(Default)]
pub(super) struct Domains {
    /// The values that the user has listed, each with the term for it.
    pub listed: HashMap<Type, Vec<(Value, Term)>>,
    /// Values that the statement mentions, and their parts.
    pub mentioned: Vec<(Type, Value)>,
    /// The values of the instance that is being tried, which make the likeliest witnesses.
    pub current: Vec<(Type, Value)>,
    /// The samples of each type that has been sampled.
    pub samples: HashMap<Type, Rc<[Value]>>,
    /// All values of each type that has been asked about, or `None` if it has too many.
    pub complete: HashMap<Type, Option<Rc<[Value]>>>,
}

pub(super) struct Evaluator {
    /// Where the functions and the predicate of a subtype are found.
    pub scope: Scope,
    pub values: Values,
    pub domains: Domains,
    pub assumptions: Vec<Assumption>,
    /// The one-step unfolding of each inductive predicate that has been met.
    pub unfoldings: HashMap<Term, Term>,
    /// Whether the work in progress has used an approximate result.
    pub approximate: bool,
    /// Whether quantifiers over infinite types are tried on samples.
    pub uses_samples: bool,
    /// Whether approximate results are remembered and reused. That is turned off while quantifiers
    /// try more or fewer values than usual, since they may then give other answers.
    pub remembers_approximations: bool,
    /// The lowest level of an assumption that the call in progress has relied on.
    lowest_relied_on: usize,
    /// The results of [`Call::Closed`]. They are few and often needed, so they have their own
    /// table, which survives when the applications fill theirs.
    closed_terms: HashMap<Call, Outcome<Value>>,
    /// The results of [`Call::Applied`].
    applications: HashMap<Call, Outcome<Value>>,
}

impl Evaluator {
    pub fn new(scope: &Scope) -> Evaluator {
        Evaluator {
            scope: scope.clone(),
            values: Values::new(),
            domains: Domains::default(),
            assumptions: Vec::new(),
            unfoldings: HashMap::new(),
            approximate: false,
            uses_samples: true,
            remembers_approximations: true,
            lowest_relied_on: usize::MAX,
            closed_terms: HashMap::new(),
            applications: HashMap::new(),
        }
    }

    /// Notes that the call in progress depends on the assumption at `level`.
    pub fn rely_on(&mut self, level: usize) {
        self.lowest_relied_on = self.lowest_relied_on.min(level);
    }

    /// Does `work`, and tells whether its result is approximate. That does not make the work
    /// around it approximate: the caller decides whether it should.
    pub fn isolated<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Outcome<T>> {
        let outer = replace(&mut self.approximate, false);
        let result = work(self);
        let approximate = replace(&mut self.approximate, outer);
        Ok(Outcome { value: result?, approximate })
    }

    /// The result of `call`, which `work` computes unless it is known already. A result that
    /// depends on an assumption is not kept, since it would outlive the assumption.
    pub fn remember(
        &mut self,
        call: Call,
        work: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        if let Some(&known) = self.table_for(call).get(&call)
            && self.is_reusable(known)
        {
            self.approximate |= known.approximate;
            return Ok(known.value);
        }
        let outer = replace(&mut self.lowest_relied_on, usize::MAX);
        let result = self.isolated(|this| deep(|| work(this)));
        let is_unconditional = self.lowest_relied_on >= self.assumptions.len();
        self.rely_on(outer);
        let outcome = result?;
        if is_unconditional && self.is_reusable(outcome) {
            let table = self.table_for(call);
            if table.len() >= MAX_REMEMBERED {
                table.clear();
            }
            table.insert(call, outcome);
        }
        self.approximate |= outcome.approximate;
        Ok(outcome.value)
    }

    #[inline]
    fn table_for(&mut self, call: Call) -> &mut HashMap<Call, Outcome<Value>> {
        match call {
            Call::Closed(_) => &mut self.closed_terms,
            Call::Applied(..) => &mut self.applications,
        }
    }

    #[inline]
    fn is_reusable(&self, outcome: Outcome<Value>) -> bool {
        !outcome.approximate || self.remembers_approximations
    }

    /// Stops because the shape of `value` is needed and it has none. In a well-typed term, that
    /// happens only to a generic value.
    pub fn inspected(&self, value: Value) -> Stop {
        Stop::Inspected(self.values.generic_level(value).unwrap_or(usize::MAX))
    }
}
