//! What a theorem trusts, and its statement in a form that cannot be mistaken for another.

use std::sync::Arc;

use irisrs_kernel::{Name, Term, Theorem};
use irisrs_syntax::{NoLocals, print_faithful};

use crate::module::Module;
use crate::session::printing;
use crate::world::World;

/// All that the proof of a theorem accepts without proof, directly or through other theorems.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trust {
    /// The primitive rules of the logic, in the order of their names.
    pub rules: Vec<Name>,
    /// The axioms and admitted lemmas, in the order of their qualified names.
    pub assumptions: Vec<Name>,
}

impl Trust {
    /// What the kernel has recorded for `theorem`.
    pub fn of(theorem: &Theorem) -> Trust {
        let mut trust = Trust { rules: Vec::new(), assumptions: Vec::new() };
        for axiom in theorem.axioms() {
            let is_rule = irisrs_rules::is_rule(axiom);
            if is_rule { &mut trust.rules } else { &mut trust.assumptions }.push(axiom.name);
        }
        trust
    }
}

/// `statement` as it reads after importing `module`, or without any import.
pub fn statement(module: Option<&Arc<Module>>, statement: Term, width: usize) -> String {
    let initial = World::initial();
    let scope = &module.map_or(&initial, World::of).scope;
    printing(|| print_faithful(scope, &NoLocals, statement, width)).unwrap_or_default()
}
