//! Puts the layers together: their tactics, what each needs of those above it, and their names.

use std::any::Any;
use std::sync::LazyLock;

use irisrs_ltac::{Language, Table};
use irisrs_prover::{Prover, SideConditions, Store, Uses};
use irisrs_syntax::Scope;

use crate::hints::Hints;

/// The declarations that a tactic may use.
#[derive(Clone, Copy)]
pub struct Env<'a> {
    /// Names and notations.
    pub scope: &'a Scope,
    /// Instances, hints and user-defined tactics.
    pub hints: &'a Hints,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let layers = [
        irisrs_pure::TACTICS,
        irisrs_solvers::TACTICS,
        irisrs_proofmode::TACTICS,
        irisrs_programs::TACTICS,
        irisrs_automation::TACTICS,
    ];
    Table::new(layers.into_iter().flatten().copied().flatten(), irisrs_pure::ssreflect_intros)
});

const USES: [&[Uses]; 7] = [
    irisrs_prover::USES,
    irisrs_pure::USES,
    irisrs_solvers::USES,
    irisrs_proofmode::USES,
    irisrs_programs::USES,
    irisrs_automation::USES,
    crate::library::USES,
];

impl<'a> Env<'a> {
    pub(crate) fn language(self) -> Language<'a> {
        Language { scope: self.scope, table: &TABLE, definitions: &self.hints.definitions }
    }

    /// Runs `work` with a prover that has been given all that any layer asks for.
    pub(crate) fn with_prover<T>(
        self,
        store: &mut Store,
        work: impl FnOnce(&mut Prover) -> T,
    ) -> T {
        let given: [&dyn Any; 6] = [
            &SideConditions(irisrs_pure::side_condition),
            &irisrs_proofmode::CLASSES,
            &irisrs_proofmode::ENTAILMENTS,
            &irisrs_programs::PROGRAMS,
            &*TABLE,
            &self.hints.definitions,
        ];
        let env = irisrs_prover::Env { scope: self.scope, hints: &self.hints.core, given: &given };
        work(&mut Prover { env, store })
    }
}

/// The name of each built-in tactic, with one line of help.
pub fn tactic_names() -> &'static [(&'static str, &'static str)] {
    TABLE.names()
}

/// The modules of the library that built-in tactics rely on, in order. The primitive rules count
/// as a module whose name is empty.
pub fn library_modules() -> Vec<&'static str> {
    let mut modules: Vec<&str> = USES.into_iter().flatten().map(|uses| uses.module).collect();
    modules.sort_unstable();
    modules.dedup();
    modules
}

/// The names that built-in tactics expect of `module`, and that `scope` does not have.
pub fn missing_names(scope: &Scope, module: &str) -> Vec<&'static str> {
    let mut missing: Vec<&str> = uses_of(module).flat_map(|uses| uses.missing_in(scope)).collect();
    missing.sort_unstable();
    missing.dedup();
    missing
}

/// Whether `module`, as `scope` has it, has most of the names that built-in tactics expect of it.
/// If not, it is somebody's own module, which only has the name of one of the library.
pub fn is_library_module(scope: &Scope, module: &str) -> bool {
    let expected: usize =
        uses_of(module).map(|uses| uses.lemmas.len() + uses.constants.len()).sum();
    let missing: usize = uses_of(module).map(|uses| uses.missing_in(scope).len()).sum();
    2 * missing <= expected
}

fn uses_of(module: &str) -> impl Iterator<Item = &'static Uses> {
    USES.into_iter().flatten().filter(move |uses| uses.module == module)
}
