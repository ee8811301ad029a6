//! What scripts have told the tactics: the hints of the core, and the user's own tactics.

use std::sync::Arc;

use irisrs_kernel::Const;
use irisrs_kernel::archive::{Reader, Writer};
use irisrs_ltac::{Declared, Definitions};
use irisrs_prover::Store;
use irisrs_syntax::{Fact, Parser};

use crate::layers::Env;

/// All hints that are in force. Cloning it is cheap.
#[derive(Clone, Default)]
pub struct Hints {
    pub(crate) core: irisrs_prover::Hints,
    pub(crate) definitions: Definitions,
}

/// One addition to the [`Hints`].
#[derive(Clone)]
pub struct Hint(Kind);

#[derive(Clone)]
enum Kind {
    Core(irisrs_prover::Hint),
    Tactics(Arc<Declared>),
}

impl Hint {
    /// Makes a predicate a class, whose first argument is its input.
    pub fn class(constant: Const) -> Hint {
        Hint(Kind::Core(irisrs_prover::Hint::class(constant)))
    }

    /// Makes a fact an instance.
    pub fn instance(fact: Arc<Fact>, priority: Option<u64>) -> Result<Hint, String> {
        irisrs_prover::Hint::instance(fact, priority).map(|hint| Hint(Kind::Core(hint)))
    }

    /// Whether it gives a name to a tactic, and is no entry of a database.
    pub fn defines_tactic(&self) -> bool {
        matches!(&self.0, Kind::Tactics(declared) if declared.names_tactic())
    }

    /// Writes the hint to an archive.
    pub fn write(&self, w: &mut Writer) {
        w.flag(matches!(self.0, Kind::Core(_)));
        match &self.0 {
            Kind::Core(hint) => hint.write(w),
            Kind::Tactics(declared) => declared.write(w),
        }
    }

    /// Reads what [`Hint::write`] wrote.
    pub fn read(r: &mut Reader) -> irisrs_kernel::Result<Hint> {
        Ok(Hint(if r.flag()? {
            Kind::Core(irisrs_prover::Hint::read(r)?)
        } else {
            Kind::Tactics(Arc::new(Declared::read(r)?))
        }))
    }
}

impl Hints {
    /// Puts a hint in force.
    pub fn declare(&mut self, hint: &Hint) {
        match &hint.0 {
            Kind::Core(hint) => self.core.declare(hint),
            Kind::Tactics(declared) => self.definitions.declare(declared, &mut self.core),
        }
    }

    /// Lets the tactics that `hint` defines be called with `module` before their names.
    pub fn declare_in(&mut self, module: &str, hint: &Hint) {
        if let Kind::Tactics(declared) = &hint.0 {
            self.definitions.declare_in(module, declared);
        }
    }

    /// The names of the tactics that scripts have defined, in order.
    pub fn user_tactics(&self) -> Vec<&'static str> {
        self.definitions.names()
    }
}

/// Reads `Hint …`, `Existing …`, `Ltac`, `Opaque` and their like. Gives `None`, and reads nothing,
/// if the sentence is another command.
pub fn hint_command(env: Env, parser: &mut Parser) -> irisrs_syntax::Result<Option<Vec<Hint>>> {
    let mut ahead = parser.clone();
    let command =
        |p: &mut irisrs_prover::Prover| irisrs_ltac::command(env.language(), p.env, &mut ahead);
    if let Some(declared) = env.with_prover(&mut Store::default(), command)? {
        parser.reset(ahead.pos());
        return Ok(Some(vec![Hint(Kind::Tactics(Arc::new(declared)))]));
    }
    let hints = irisrs_prover::hint_command(env.scope, parser)?;
    Ok(hints.map(|hints| hints.into_iter().map(|hint| Hint(Kind::Core(hint))).collect()))
}
