//! Hints about files: one that is not imported, one that hides the library, one that is ill named.

use crate::sandbox::Sandbox;

const SHAPES: &str = "Inductive shape := Round | Square (side : nat).
Record point := { abscissa : nat }.
Lemma shapely : Round = Round. reflexivity. Qed.
Ltac settle := reflexivity.
Local Ltac private := reflexivity.
Infix \"⊞\" := (fun a b : shape => a) (at level 50).";

#[test]
fn a_name_in_a_file_that_is_not_imported_is_told_its_import() {
    let uses = [
        "Check Square.",
        "Check abscissa.",
        "Check fun s : shape => s.",
        "Check 1 ⊞ 2.",
        "Goal 1 = 1. apply shapely. Qed.",
        "Goal 1 = 1. settle. Qed.",
    ];
    let sandbox = Sandbox::new();
    sandbox.bare("loose/lib/shapes.irisrs", SHAPES).bare("dep/lib/shapes.irisrs", SHAPES);
    sandbox.package("dep", 2, "").package("app", 2, "dep = { path = '../dep' }");
    for (folder, from) in [("loose", ""), ("dep", ""), ("app", "From dep ")] {
        let file = format!("{folder}/a.irisrs");
        let import = format!("{from}Require Import lib.shapes.");
        for text in uses {
            let run = sandbox.bare(&file, text).run(&format!("check {file}"));
            run.exits(1).complains(&format!("write `{import}` first"));
        }
        sandbox.bare(&file, "Goal 1 = 1. private. Qed.");
        assert!(!sandbox.run(&format!("check {file}")).exits(1).err.contains("Require"));
    }
}

#[test]
fn a_name_of_an_indirect_dependency_is_told_how_to_open_it() {
    let sandbox = Sandbox::new();
    sandbox.package("far", 2, "").bare("far/shapes.irisrs", SHAPES);
    sandbox.package("dep", 2, "far = { path = '../far' }");
    sandbox.bare("dep/m.irisrs", "From far Require Import shapes.");
    sandbox.package("app", 2, "dep = { path = '../dep' }");
    sandbox.bare("app/a.irisrs", "From dep Require Import m. Check Round.");
    sandbox.run("check app").exits(1).complains("write `Import far.shapes.` first");
    sandbox.bare("app/a.irisrs", "From dep Require Import m. Import far.shapes. Check Round.");
    sandbox.run("check app").exits(0);
}

#[test]
fn a_file_that_hides_a_module_of_the_library_is_named() {
    let sandbox = Sandbox::new();
    let hint = "refinement.irisrs` hides the library's module `refinement`";
    sandbox.package("app", 2, "");
    for folder in ["loose", "app"] {
        let check = || sandbox.run(&format!("check {folder}"));
        sandbox.bare(&format!("{folder}/refinement.irisrs"), "Require Import refinement.");
        check().exits(1).complains("cyclic import").complains(hint);
        sandbox.bare(&format!("{folder}/refinement.irisrs"), "");
        sandbox.bare(&format!("{folder}/a.irisrs"), "Require Import refinement. Check ht_refine.");
        check().exits(1).complains(hint);
    }
    sandbox.run("check app").complains("`From irisrs Require Import refinement.`");
}

#[test]
fn a_package_can_reach_a_module_that_it_hides_whatever_it_is_called() {
    let sandbox = Sandbox::new();
    let script = "From irisrs Require Import prelude.logic. Lemma conj : 1 = 1. reflexivity. Qed.
                  Check logic.conj.";
    sandbox.package("prelude", 2, "").bare("prelude/logic.irisrs", script);
    sandbox.bare("prelude/prelude/logic.irisrs", script).bare("prelude/prelude.irisrs", "");
    sandbox.run("check prelude").exits(0);
}

#[test]
fn a_file_whose_name_no_module_can_have_is_told_a_better_one() {
    let sandbox = Sandbox::new();
    for (name, better) in
        [("my-file", "my_file"), ("01_intro", "intro_01"), ("notes.v2", "notes_v2")]
    {
        let hint = format!("to `{better}.irisrs`");
        sandbox.bare(&format!("{name}.irisrs"), &format!("Definition in_{better} := 0."));
        sandbox.run(&format!("check {name}.irisrs")).exits(0);
        let uses = [
            format!("Require Import {name}."),
            format!("Require Import {better}."),
            format!("Check in_{better}."),
        ];
        for text in uses {
            sandbox.bare("a.irisrs", &text).run("check a.irisrs").exits(1).complains(&hint);
        }
    }
}
