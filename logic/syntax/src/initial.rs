//! The scope that every script starts from. Its notations are read by the parser like any others.

use std::sync::{Arc, LazyLock};

use irisrs_kernel::{Name, TypeView, budget, builtin};

use crate::grammar::{EXISTS, FORALL};
use crate::scope::TypeName;
use crate::{Meaning, Parser, Result, Scope, qualified, sentences};

/// The notations that every script has.
const BUILT_IN: &str = r#"
Notation "p → q" := (implies p q) (at level 99, right associativity, q at level 200).
Notation "x = y" := (eq x y) (at level 70).
Notation "x ≠ y" := (not (eq x y)) (at level 70).
Notation "p ↔ q" := (eq (p : Prop) q) (at level 95).
Notation "p ∧ q" := (and p q) (at level 80, right associativity).
Notation "p ∨ q" := (or p q) (at level 85, right associativity).
Notation "¬ p" := (not p) (at level 75, right associativity).
Reserved Notation "x + y" (at level 50, left associativity).
Reserved Notation "x * y" (at level 40, left associativity).
"#;

impl Default for Scope {
    fn default() -> Scope {
        Scope::new()
    }
}

impl Scope {
    /// The kernel's types and constants, with `∀ ∃ → = ≠ ↔ ∧ ∨ ¬` on propositions.
    pub fn new() -> Scope {
        static INITIAL: LazyLock<Scope> = LazyLock::new(|| {
            budget::unmetered(Scope::initial).expect("the built-in notations are well formed")
        });
        INITIAL.clone()
    }

    fn initial() -> Result<Scope> {
        let mut scope = Scope::empty();
        let kernel = builtin();
        let path = |name: Name| qualified("builtin", name.as_str());
        let mut constants = kernel.constants();
        for ty in kernel.types() {
            if let TypeView::App(con, _) = ty.view() {
                scope.types.insert(path(con.name()), TypeName::Con(con));
            }
            if let Some(datatype) = ty.datatype() {
                constants.extend(datatype.constructors().iter().chain(&[datatype.case()]));
            }
        }
        for constant in constants {
            scope
                .terms
                .insert(path(constant.name()), [Arc::new(Meaning::constant(constant))].into());
        }
        for (key, constant) in [(FORALL, kernel.all), (EXISTS, kernel.ex)] {
            let meaning = Meaning { name: Name::new(key), ..Meaning::constant(constant) };
            scope.add_notation(&Arc::new(Meaning { printed: true, ..meaning }));
        }
        for sentence in sentences(BUILT_IN) {
            let declared = crate::declaration(&mut Parser::new(&scope, BUILT_IN, sentence?), "")?;
            declared.iter().flatten().for_each(|declaration| scope.declare(declaration));
        }
        Ok(scope)
    }
}
