//! What a theorem trusts.

use irisrs_kernel::{Name, Theorem};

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
