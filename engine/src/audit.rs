//! What a theorem trusts, and its statement in a form that cannot be mistaken for another.

use std::sync::Arc;

use hashbrown::HashSet;
use irisrs_kernel::{Term, TypeVar};
use irisrs_syntax::{NoLocals, Scope, print_faithful};

use crate::module::Module;
use crate::project::Checked;
use crate::session::printing;
use crate::world::World;

pub use crate::trust::Trust;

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
                library.0.insert(module.address());
            }
        }
        library
    }

    fn has(&self, module: &Arc<Module>) -> bool {
        self.0.contains(&module.address())
    }

    /// The wording for what is in force after importing `modules`.
    pub(crate) fn wording(&self, modules: &[Arc<Module>]) -> Wording {
        let (known, own): (Vec<&Arc<Module>>, Vec<&Arc<Module>>) =
            Module::closure(modules, |_| false).into_iter().partition(|module| self.has(module));
        let mut world = World::initial();
        known.into_iter().for_each(|module| module.apply_to(&mut world));
        for item in own.into_iter().flat_map(|module| module.items()).rev() {
            if let Some(declaration) = item.declaration() {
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
    Wording(module.map_or(&initial, Module::world).scope.clone()).statement(statement, width)
}
