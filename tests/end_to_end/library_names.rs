//! The names of the library that built-in tactics rely on.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

#[test]
fn every_name_that_a_tactic_needs_exists() {
    let modules = irisrs_tactics::library_modules();
    let imported: Vec<&str> = modules.iter().copied().filter(|it| !it.is_empty()).collect();
    let sandbox = Sandbox::new();
    let text = format!("Require Import {}.", imported.join(" "));
    let path = sandbox.path("all.irisrs");
    let scope = irisrs::project::on_large_stack(|| {
        let project = irisrs::project::Project::new(&[], None);
        let (imports, _) = project.imports(&path, &text, &|_| {});
        let mut runner = irisrs::script::Runner::new(irisrs_kernel::Name::new("all"), &imports);
        assert_eq!(runner.step(&text, irisrs_syntax::Span::new(0, text.len()), &imports), []);
        runner.session().scope().clone()
    });
    let missing = modules.iter().flat_map(|module| irisrs_tactics::missing_names(&scope, module));
    assert_eq!(missing.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_module_of_the_library_that_loses_such_a_name_is_refused() {
    let original = Path::new(env!("CARGO_MANIFEST_DIR")).join("../proofs/automation/moves.irisrs");
    let text = fs::read_to_string(original).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("automation/moves.irisrs", text.replace("if_fails", "if_not"));
    sandbox.run("check .").exits(1).complains("tactics need `automation.moves.if_fails`");
    sandbox.write("automation/moves.irisrs", "Lemma mine : True.\nProof. done. Qed.\n");
    sandbox.run("check .").exits(0);
}
