//! What an importer sees in each edition. `tests/scripts/*/edition2` have the scripts that need
//! only one edition.

use crate::sandbox::{PROGRAM, Sandbox, finish};

/// `one` and `two` define `size`, and `mid` only loads `two`.
fn write_modules(sandbox: &Sandbox, folder: &str) {
    sandbox.bare(&format!("{folder}/one.irisrs"), "Definition size := 1.");
    sandbox.bare(&format!("{folder}/two.irisrs"), "Definition size := 2.");
    sandbox.bare(&format!("{folder}/mid.irisrs"), "Require two. Definition other := two.size.");
}

#[test]
fn the_edition_of_the_importer_decides_what_it_sees() {
    let sandbox = Sandbox::new();
    write_modules(&sandbox, "dep");
    sandbox.bare("app/a.irisrs", "From dep Require Import one mid. Compute size.");
    for theirs in [1, 2] {
        for (ours, size) in [(1, "2"), (2, "1")] {
            sandbox.package("dep", theirs, "").package("app", ours, "dep = { path = '../dep' }");
            assert_eq!(sandbox.run("check app").exits(0).values(), [size]);
        }
    }
}

#[test]
fn a_script_with_no_manifest_sees_all_that_is_loaded() {
    let sandbox = Sandbox::new();
    write_modules(&sandbox, ".");
    sandbox.bare("a.irisrs", "Require Import one mid. Compute size. Require one. Compute size.");
    assert_eq!(sandbox.run("check a.irisrs").exits(0).values(), ["2", "2"]);
}

#[test]
fn an_inner_module_of_edition_2_looks_to_edition_1_as_its_own_do() {
    let sandbox = Sandbox::new();
    sandbox.bare(
        "dep/m.irisrs",
        "Definition a := 1. Definition b := 1.
         Module M. Definition a := 2. Definition alone := 3. End M.
         Module N. Definition b := 4. End N. Export N.",
    );
    sandbox.bare("app/a.irisrs", "From dep Require m. Compute a. Compute alone. Compute b.");
    for theirs in [1, 2] {
        sandbox.package("dep", theirs, "").package("app", 1, "dep = { path = '../dep' }");
        assert_eq!(sandbox.run("check app").exits(0).values(), ["1", "3", "4"]);
    }
}

#[test]
fn only_edition_1_looks_beside_the_file() {
    let sandbox = Sandbox::new();
    sandbox.bare("app/sub/near.irisrs", "").bare("app/sub/a.irisrs", "Require near.");
    sandbox.package("app", 1, "").run("check app").exits(0);
    sandbox.package("app", 2, "").run("check app").exits(1).complains("did you mean `sub.near`?");
}

#[test]
fn proof_using_counts_only_in_edition_2_and_with_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let lemma = |n| format!("Lemma l{n} : 0 = 0. Proof using H. reflexivity. Qed.\n");
    let lemmas: String = (0..30).map(lemma).collect();
    sandbox.bare("app/a.irisrs", &format!("Section s. Hypothesis H : 1 = 2. {lemmas} End s."));
    for (edition, statement) in [(1, "0 = 0"), (2, "1 = 2 → 0 = 0")] {
        for threads in ["1", "4"] {
            let mut command = sandbox.package("app", edition, "").command(PROGRAM);
            command.env("IRISRS_THREADS", threads).args(["audit", "--json", "--no-cache", "app"]);
            let theorems = finish(&mut command, "").exits(0).objects();
            assert_eq!(theorems.len(), 30);
            assert!(theorems.iter().all(|it| it["statement"] == statement), "{theorems:?}");
        }
    }
}

#[test]
fn an_admitted_lemma_takes_what_it_is_said_to_use() {
    let sandbox = Sandbox::new();
    sandbox.package("app", 2, "").bare(
        "app/a.irisrs",
        "Section s. Hypothesis H : 1 = 2. Hypothesis K : 3 = 4.
         Lemma later : 5 = 6. Proof using K. Admitted. End s.",
    );
    assert_eq!(sandbox.run("audit --json app").objects()[0]["statement"], "3 = 4 → 5 = 6");
}

#[test]
fn a_long_chain_of_exports_is_opened() {
    let sandbox = Sandbox::new();
    sandbox.package("app", 2, "").bare("app/m0.irisrs", "Definition d0 := 0.");
    sandbox.bare("app/m1.irisrs", "Require Export m0.");
    for n in 2..100 {
        // Each module is reached in very many ways.
        sandbox
            .bare(&format!("app/m{n}.irisrs"), &format!("Require Export m{} m{}.", n - 1, n - 2));
    }
    sandbox.bare("app/a.irisrs", "Require Import m99. Compute d0.");
    assert_eq!(sandbox.run("check app/a.irisrs").exits(0).values(), ["0"]);
}

#[test]
fn a_tactic_of_either_edition_works_where_its_own_imports_are_not_open() {
    let sandbox = Sandbox::new();
    sandbox.package("app", 2, "dep = { path = '../dep' }");
    sandbox.bare("dep/one.irisrs", "Lemma law : 1 = 1. reflexivity. Qed. Ltac go := exact law.");
    sandbox.bare("dep/two.irisrs", "Ltac go := fail.");
    sandbox.bare(
        "dep/m.irisrs",
        "Require Import two one. Ltac finish := try two.go; one.go. Ltac plain := go.",
    );
    let script = "From dep Require Import m. Goal 1 = 1. Fail go. finish. Restart. plain. Qed.";
    for edition in [1, 2] {
        sandbox.package("dep", edition, "");
        // The second script finds the tactics in the cache.
        for file in ["app/a.irisrs", "app/b.irisrs"] {
            sandbox.bare(file, script).run(&format!("check {file}")).exits(0);
        }
    }
}
