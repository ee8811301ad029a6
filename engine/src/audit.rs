//! What a theorem trusts, and its statement in a form that cannot be mistaken for another.

use std::sync::Arc;

use hashbrown::HashSet;
use irisrs_kernel::{Name, Term, Theorem, TypeVar};
use irisrs_syntax::{NoLocals, Scope, print_faithful};

use crate::module::{Item, Module};
use crate::project::Checked;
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

/// The modules of a run that are those of the built-in library: by name, by text and by imports.
pub(crate) struct Library(HashSet<usize>);

/// Prints statements with the notations of the library alone. A script's own notations could make
/// any statement look like any other, and so could its names, were they to hide the library's.
pub(crate) struct Wording(Scope);

impl Library {
    /// Those among `files`, each of which comes after its imports.
    pub(crate) fn among(files: &[Checked]) -> Library {
        let mut library = Library(HashSet::new());
        for Checked { source, module, .. } in files {
            if irisrs_proofs::module(module.name.as_str()) == Some(source.text())
                && module.imports.iter().all(|import| library.has(import))
            {
                library.0.insert(Arc::as_ptr(module).addr());
            }
        }
        library
    }

    fn has(&self, module: &Arc<Module>) -> bool {
        self.0.contains(&Arc::as_ptr(module).addr())
    }

    /// The wording for what is in force after importing `modules`.
    pub(crate) fn wording(&self, modules: &[Arc<Module>]) -> Wording {
        let (known, own): (Vec<&Arc<Module>>, Vec<&Arc<Module>>) =
            Module::closure(modules, |_| false).into_iter().partition(|module| self.has(module));
        let mut world = World::initial();
        known.into_iter().for_each(|module| world.import(module));
        for item in own.into_iter().flat_map(|module| module.items()).rev() {
            if let Item::Declaration(declaration) = item {
                world.scope.declare_behind(declaration);
            }
        }
        Wording(world.scope)
    }
}

impl Wording {
    /// `statement`, and in a comment each type variable that is small or is named like a type.
    pub(crate) fn statement(&self, statement: Term, width: usize) -> String {
        let scope = &self.0;
        let remark = |var: TypeVar| {
            let name = var.name.as_str();
            let hides = scope.type_con(name).is_some() || scope.type_alias(name).is_some();
            let sort = if var.small { "Small" } else { "Type" };
            (var.small || hides).then(|| format!(" (* {name} : {sort} *)"))
        };
        let remarks: String = statement.type_vars().into_iter().filter_map(remark).collect();
        let text = printing(|| print_faithful(scope, &NoLocals, statement, width));
        text.unwrap_or_default() + &remarks
    }
}

/// `statement` as it reads after importing `module`, or without any import.
pub fn statement(module: Option<&Arc<Module>>, statement: Term, width: usize) -> String {
    let initial = World::initial();
    Wording(module.map_or(&initial, World::of).scope.clone()).statement(statement, width)
}
