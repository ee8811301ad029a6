//! The primitive rules of the logic of Tassarotti, Jung and Harper, "A Higher-Order Logic for
//! Concurrent Termination-Preserving Refinement" (appendix, "Proof rules"), with corrections.
//!
//! **Trusted.** The logic is embedded deeply: its connectives are constants of the kernel with no
//! definition, `P ⊢ Q` is a proposition about them, and each rule is an axiom. Nothing here names
//! a particular language, algebra or protocol. `docs/trust.md` gives the model in which the rules
//! hold, and every place where they differ from the printed ones.
//!
//! The table is `table.rs`. What it mentions is in `connectives.rs`, `data.rs`, `algebra.rs`,
//! `language.rs` and `execution.rs`.

#[macro_use]
mod notation;

mod algebra;
mod connectives;
mod data;
mod execution;
mod language;
mod table;

use std::sync::LazyLock;

use hashbrown::HashSet;
use irisrs_kernel::{Axiom, Const, Datatype, Name, Origin, Term, Theorem, budget, builtin};

/// The group of the rules that speak of executions.
pub const ADEQUACY: &str = "Adequacy";

/// A primitive rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name; for a rule that the paper names, that name in snake case.
    pub name: Name,
    /// The heading that it stands under.
    pub group: &'static str,
    /// The rule, closed over its variables.
    pub theorem: Theorem,
}

/// All primitive rules, in the order of the paper.
pub fn rules() -> &'static [Rule] {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| budget::unmetered(table::table));
    &RULES
}

/// Whether an axiom is a primitive rule, by both name and statement.
pub fn is_rule(axiom: Axiom) -> bool {
    rules().iter().any(|r| r.name == axiom.name && r.theorem.conclusion() == axiom.statement)
}

/// The datatypes that the rules mention. The fields of the records among them are also constants.
pub fn datatypes() -> [Datatype; 6] {
    budget::unmetered(|| {
        [
            *data::OPTION,
            *data::SET,
            *algebra::CMRA,
            *language::MODE,
            *language::LANGUAGE,
            *execution::TRACE,
        ]
    })
}

/// The connectives and the defined constants that the rules mention, directly or not.
pub fn constants() -> Vec<Const> {
    static CONSTANTS: LazyLock<Vec<Const>> = LazyLock::new(mentioned);
    CONSTANTS.clone()
}

fn mentioned() -> Vec<Const> {
    let mut pending: Vec<Term> = rules().iter().map(|rule| rule.theorem.conclusion()).collect();
    let mut seen: HashSet<Const> = builtin().constants().into_iter().collect();
    let mut constants = Vec::new();
    while let Some(term) = pending.pop() {
        for constant in term.subterms(|_| true).filter_map(Term::as_const) {
            match constant.origin() {
                _ if !seen.insert(constant) => continue,
                Origin::Defined(body) => pending.push(body),
                Origin::Primitive => {}
                _ => continue,
            }
            constants.push(constant);
        }
    }
    constants
}
