//! How imports are found, and what goes through them.

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox, finish};

#[test]
fn imports_are_found_beside_the_file_and_above_it() {
    let sandbox = Sandbox::new();
    sandbox.bare("p/top.irisrs", "Definition one := 1.");
    sandbox.bare("p/sub/near.irisrs", "Require Export top. Definition two := S one.");
    sandbox.bare(
        "p/sub/user.irisrs",
        "Require Import near. From sub Require Import near. Compute S two. Check top.one.",
    );
    sandbox.run("check p").exits(0).prints("= 3");
}

#[test]
fn a_file_reached_under_two_names_is_one_module() {
    let sandbox = Sandbox::new();
    sandbox.bare("lib/base.irisrs", "Inductive t := T.");
    sandbox.bare("lib/left.irisrs", "Require Import base. Definition l := T.");
    sandbox.bare("right.irisrs", "Require Import lib.base. Definition r := T.");
    sandbox.bare("main.irisrs", "Require Import lib.left right. Goal l = r. reflexivity. Qed.");
    sandbox.run("check main.irisrs").exits(0);
    sandbox.run("check . main.irisrs ./lib/../main.irisrs").exits(0).complains("4 files");
}

#[test]
fn a_constant_is_not_confused_with_its_namesake() {
    let sandbox = Sandbox::new();
    sandbox.bare("old.irisrs", "Definition c := 0. Lemma c_zero : c = 0. reflexivity. Qed.");
    sandbox.bare(
        "new.irisrs",
        "Require Import old. Definition c := 1.\nGoal c = 0. exact c_zero. Qed.",
    );
    assert_eq!(sandbox.run("check --json new.irisrs").exits(1).places(), ["new.irisrs:2 tactic"]);
}

#[test]
fn a_missing_import_is_located_and_ends_the_file() {
    let sandbox = Sandbox::new();
    sandbox.bare("lists.irisrs", "").bare("a.irisrs", "\nRequire Import lsts.\nCheck from_lists.");
    assert_eq!(sandbox.run("check --json a.irisrs").exits(1).places(), ["a.irisrs:2 name"]);
    sandbox.run("check a.irisrs").complains("cannot find the module `lsts`").complains("`lists`?");
}

#[test]
fn a_cycle_is_spelled_out() {
    let sandbox = Sandbox::new();
    sandbox
        .bare("a.irisrs", "Require b.")
        .bare("b.irisrs", "\nRequire a.")
        .bare("c.irisrs", "Require c.");
    sandbox.run("check a.irisrs").exits(1).complains("a → b → a").complains("b.irisrs:2:9");
    sandbox.run("check c.irisrs").exits(1).complains("c → c");
}

#[test]
fn an_unreadable_import_is_located() {
    let sandbox = Sandbox::new();
    sandbox.write("b.irisrs", b"\0\0\0").bare("a.irisrs", "\nRequire b.");
    assert_eq!(sandbox.run("check --json a.irisrs").exits(2).places(), ["a.irisrs:2 name"]);
}

#[test]
fn an_error_in_an_import_is_reported_once_and_fails_the_importer() {
    let sandbox = Sandbox::new();
    sandbox.bare("b.irisrs", BAD).bare("a.irisrs", "Require b. Goal 1 = 2. apply bad. Qed.");
    for _ in 0..2 {
        let run = sandbox.run("check --json --allow-admitted a.irisrs");
        assert_eq!(run.exits(1).places(), ["b.irisrs:2 tactic"]);
    }
}

#[test]
fn an_assumption_taints_its_users_through_imports() {
    let sandbox = Sandbox::new();
    sandbox.bare("c.irisrs", &format!("Axiom cheat : 1 = 2. {GOOD}"));
    sandbox.bare("b.irisrs", "Require c. Lemma step : 1 = 2. exact cheat. Qed.");
    sandbox.bare("a.irisrs", "Require b.\nLemma far : 1 = 2. exact step. Qed.");
    sandbox.bare("honest.irisrs", "Require b. Goal 3 = 3. apply good. Qed.");
    for _ in 0..2 {
        let run = sandbox.run("check --json a.irisrs");
        assert_eq!(run.exits(1).prints("c.cheat").places(), ["a.irisrs:2 admitted"]);
        sandbox.run("check honest.irisrs").exits(0);
    }
}

#[test]
fn local_hints_and_notations_stay_in_their_file() {
    let sandbox = Sandbox::new();
    let tactics = "Local Ltac mine := reflexivity. Ltac ours := reflexivity.";
    sandbox.bare("b.irisrs", &format!("{tactics} #[local] Notation two := 2. Check two."));
    sandbox.bare("a.irisrs", "Require b. Fail Check two. Goal 1 = 1. Fail mine. ours. Qed.");
    sandbox.run("check a.irisrs").exits(0);
}

#[test]
fn a_folder_laid_out_as_a_library_is_the_library_of_its_files() {
    let sandbox = Sandbox::new();
    sandbox.bare("lib/prelude.irisrs", "Require Export prelude.own.");
    sandbox.bare("lib/prelude/own.irisrs", "Definition only_here := 0.");
    sandbox
        .write("lib/lang/toy.irisrs", "Definition toy := only_here. About toy. Fail Check list.");
    sandbox.run("check lib").exits(0).prints("`lang.toy.toy`");
    sandbox.run("check lib/lang/toy.irisrs").exits(0).prints("`lang.toy.toy`");
    let mut inside = sandbox.command(PROGRAM);
    inside.current_dir(sandbox.path("lib/lang")).args(["check", "toy.irisrs"]);
    finish(&mut inside, "").exits(0).prints("`lang.toy.toy`");
}

#[test]
fn a_long_chain_of_imports_checks() {
    let sandbox = Sandbox::new();
    sandbox.bare("m0.irisrs", "Definition d0 := 0.");
    for n in 1..=200 {
        sandbox.bare(
            &format!("m{n}.irisrs"),
            &format!("Require m{0}. Definition d{n} := S d{0}.", n - 1),
        );
    }
    sandbox
        .bare("a.irisrs", "Require m200. Compute d200.")
        .run("check a.irisrs")
        .exits(0)
        .prints("= 200");
}
