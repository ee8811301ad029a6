//! Manifests, dependencies by path, and commands that agree on a package wherever they are called.

use std::fs;

use crate::sandbox::{BAD, GOOD, Sandbox};

const UTIL: &str = "util = { path = \"../util\" }";

/// `app`, which depends on `util`. Both have a module `sizes`.
fn two_packages() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.package("util", 2, "").package("app", 2, UTIL);
    sandbox.bare("util/sizes.irisrs", "Definition size := 1. Axiom cheat : size = 2.");
    sandbox.bare(
        "util/deep/twice.irisrs",
        "Require Import sizes. Definition twice := S size.
         Lemma borrowed : size = 2. exact cheat. Qed.",
    );
    sandbox.bare("app/sizes.irisrs", "Definition size := 7.");
    sandbox.bare(
        "app/sub/main.irisrs",
        "From util Require Import sizes deep.twice. Require Import sizes.
         Lemma apart : size = S (S (S (S (S twice)))). reflexivity. Qed.",
    );
    sandbox
}

#[test]
fn a_module_has_one_name_and_one_verdict_however_it_is_reached() {
    let sandbox = two_packages();
    let calls = [
        ("", "app"),
        ("", "app/sub"),
        ("", "app/sub/main.irisrs"),
        ("", "app/irisrs.toml"),
        ("app", ""),
        ("app/sub", ""),
        ("app/sub", "main.irisrs"),
        ("util/deep", "../../app/sub/../sub/main.irisrs"),
    ];
    for (folder, path) in calls {
        sandbox.run_in(folder, &format!("check {path}")).exits(0);
        let theorems = sandbox.run_in(folder, &format!("audit --json {path}")).exits(0).objects();
        assert_eq!(theorems.len(), 1);
        assert_eq!(theorems[0]["module"], "sub.main");
    }
}

#[test]
fn the_current_directory_lends_no_module_to_a_package() {
    let sandbox = Sandbox::new();
    sandbox.package("app", 2, "").bare("app/a.irisrs", "Require outside.");
    sandbox.bare("outside.irisrs", "");
    sandbox.run("check app/a.irisrs").exits(1).complains("in the package `app`");
}

#[test]
fn without_a_path_the_current_package_is_checked_and_no_other() {
    let sandbox = Sandbox::new();
    sandbox.package("app", 2, "").package("app/vendor", 2, "");
    sandbox.bare("app/a.irisrs", GOOD).bare("app/sub/b.irisrs", GOOD);
    sandbox.bare("app/vendor/c.irisrs", BAD);
    sandbox.run_in("app/sub", "check").exits(0).complains("Checked 2 files");
    assert_eq!(sandbox.run_in("app/vendor", "check --json").places(), ["c.irisrs:2 tactic"]);
    sandbox.run("check").exits(2).complains("no irisrs.toml");
    sandbox.bare("app/a.irisrs", "Require vendor.c.");
    sandbox.run_in("app", "check").exits(1).complains("`vendor` is a package of its own");
}

#[test]
fn the_repl_follows_the_manifest_of_its_file_or_else_of_the_directory() {
    let sandbox = two_packages();
    let input = "Unset Prelude. From util Require sizes. Fail Check size. About sizes.size.";
    sandbox.pipe_in("app/sub", "repl", input).exits(0).prints("`util.sizes.size`");
    sandbox.pipe("repl", input).exits(1);
    let input = "Fail Check cheat. About apart.";
    sandbox.bare("app/open.irisrs", "Require Import sub.main.");
    sandbox.pipe("repl app/open.irisrs", &format!(":run\n{input}")).exits(0).prints("sub.main");
    sandbox.pipe("repl --json app/open.irisrs", input).exits(0).prints("app.sub.main.apart");
}

#[test]
fn pages_link_to_the_modules_of_a_dependency() {
    let sandbox = two_packages();
    sandbox.run_in("app/sub", "doc -o ../../pages").exits(0);
    let page = fs::read_to_string(sandbox.path("pages/sub.main.html")).unwrap();
    for link in ["\"util.sizes.html\"", "\"sizes.html#size\"", "\"util.deep.twice.html#twice\""] {
        assert!(page.contains(link), "{link} is not in {page}");
    }
}

#[test]
fn assumptions_are_followed_across_packages() {
    let sandbox = two_packages();
    sandbox.package("top", 1, "app = { path = \"../app\" }");
    let step = "From util Require deep.twice. Lemma step : 1 = 2. exact twice.borrowed. Qed.";
    sandbox.bare("app/step.irisrs", step);
    sandbox.bare("top/a.irisrs", "From app Require step. Lemma far : 1 = 2. exact step. Qed.");
    for _ in 0..2 {
        sandbox.run("check top").exits(1).complains("`util.sizes.cheat`");
        sandbox.run("audit top").exits(0).prints("assumptions: util.sizes.cheat");
        assert_eq!(sandbox.run("audit --json top").objects()[0]["assumptions"][0], "cheat");
    }
}

#[test]
fn only_from_reaches_a_dependency_and_only_a_direct_one() {
    let sandbox = two_packages();
    sandbox.package("top", 2, "app = { path = \"../app\" }");
    let cases = [
        ("Require Import sizes.", "did you mean `From app Require Import sizes`?"),
        ("Require Import app.sizes.", "did you mean `From app Require Import sizes`?"),
        ("From app Require main.", "did you mean `From app Require Import sub.main`?"),
        ("From app Require nowhere.", "the dependency `app` has no `nowhere.irisrs`"),
        ("From apq Require nowhere.", "did you mean `From app`?"),
        ("From util Require deep.twice.", "add it under `[dependencies]`"),
        ("Require app.", "`app` is a package"),
    ];
    for (script, hint) in cases {
        sandbox.bare("top/a.irisrs", script).run("check top").exits(1).complains(hint);
    }
}

#[test]
fn from_also_names_the_package_itself_and_a_folder() {
    let sandbox = two_packages();
    sandbox.bare("app/util/sizes.irisrs", "Definition size := 3.");
    sandbox.bare(
        "app/a.irisrs",
        "From app Require sizes. From sub Require main. From util.deep Require twice.
         Require Import util.sizes. Compute size.
         From util Require Import sizes. Compute size. Compute app.sizes.size.",
    );
    assert_eq!(sandbox.run("check app/a.irisrs").exits(0).values(), ["3", "1", "7"]);
}

#[test]
fn a_shared_dependency_is_one_module_and_two_namesakes_are_two() {
    let sandbox = Sandbox::new();
    sandbox.package("util", 2, "").bare("util/m.irisrs", "Inductive t := T. Definition c := 1.");
    sandbox.package("old/util", 2, "").bare("old/util/m.irisrs", "Definition c := 0.");
    sandbox.package("my-mid", 2, UTIL).bare("my-mid/m.irisrs", "From util Require Export m.");
    let others = "my-mid = { path = \"../my-mid\" }\nold = { path = \"../old/util\" }";
    sandbox.package("app", 2, &format!("{UTIL}\n{others}"));
    sandbox.bare(
        "app/a.irisrs",
        "From util Require Import m. Definition first := T.
         From old Require m. Compute c.
         From old Require Import m. Compute c.
         From my_mid Require Import m. Compute c.
         Goal first = T. reflexivity. Qed.",
    );
    for _ in 0..2 {
        assert_eq!(sandbox.run("check app").exits(0).values(), ["1", "0", "1"]);
    }
}

#[test]
fn the_cache_heeds_the_edition_and_the_dependencies() {
    let sandbox = Sandbox::new();
    sandbox.package("one", 2, "").bare("one/m.irisrs", "Definition c := 1.");
    sandbox.write("two/irisrs.toml", fs::read(sandbox.path("one/irisrs.toml")).unwrap());
    sandbox.bare("two/m.irisrs", "Definition c := 2.");
    sandbox.bare("app/a.irisrs", "From dep Require m. Goal c = 1. reflexivity. Qed.");
    for (edition, folder, status) in [(1, "one", 0), (2, "one", 1), (1, "two", 1), (1, "one", 0)] {
        sandbox.package("app", edition, &format!("dep = {{ path = \"../{folder}\" }}"));
        sandbox.run("check app").exits(status);
    }
}

#[test]
fn every_fault_of_a_manifest_is_located() {
    let head = "[package]\nname = \"app\"\nedition = 2\n";
    let with = |dependency: &str| format!("{head}[dependencies]\n{dependency}\n");
    let cases = [
        ("[package\n".to_owned(), "1:9", "this is not TOML"),
        (String::new(), "1:1", "has no `package`"),
        ("package = 3".into(), "1:11", "must be a table"),
        ("\n[package]\nedition = 2".into(), "2:2", "has no `name`"),
        ("[package]\nname = \"app\"".into(), "1:2", "add `edition = 2`"),
        (head.replace("2", "3"), "3:11", "unknown edition `3`"),
        (head.replace("2", "\"2\""), "3:11", "must be a number"),
        (head.replace("edition", "editon"), "3:1", "did you mean `edition`?"),
        (head.replace("app", "a b"), "2:8", "cannot be the name of a package"),
        (head.replace("app", ""), "2:8", "cannot be the name of a package"),
        (format!("{head}name = \"b\""), "4:1", "duplicate key"),
        (format!("{head}[dependancies]"), "4:2", "did you mean `dependencies`?"),
        (with("u = \"1.0\""), "5:1", "must be a table"),
        (with("u = {}"), "5:1", "neither `path` nor `git`"),
        (with("u = { path = 1 }"), "5:14", "must be a string"),
        (with("u = { git = \"x\" }"), "5:1", "no `rev`"),
        (with("u = { git = \"x\", branch = \"b\" }"), "5:18", "unknown key `branch`"),
        (with("u = { path = \"x\", git = \"x\" }"), "5:1", "both"),
        (with("u = { path = \"gone\" }"), "5:14", "there is no folder `gone`"),
        (with("u = { path = \"a.irisrs\" }"), "5:14", "there is no folder"),
        (with("u = { path = \"\\u0000\" }"), "5:14", "there is no folder"),
        (with("u = { path = \"..\" }"), "5:14", "has no irisrs.toml"),
        (with("u = { path = \".\" }"), "5:1", "cyclic dependency: app → app"),
        (with("a-b = { path = \".\" }\na_b = { path = \".\" }"), "6:1", "two dependencies"),
        (format!("a = {}", "[".repeat(100_000)), "1:", "this is not TOML"),
        ("\0\0\0".into(), "1:1", "not a text file"),
    ];
    let sandbox = Sandbox::new();
    sandbox.bare("app/a.irisrs", GOOD).bare("app/b.irisrs", "Require a.");
    for (manifest, place, message) in cases {
        let run = sandbox.write("app/irisrs.toml", manifest).run("check app");
        run.exits(2).complains(&format!("app/irisrs.toml:{place}")).complains(message);
        assert_eq!(sandbox.run("check --json app").objects().len(), 1);
    }
}

#[test]
fn a_cycle_of_packages_stops_every_command() {
    let sandbox = two_packages();
    sandbox.package("util", 2, "app = { path = \"../app\" }");
    for command in ["check", "audit", "doc -o pages", "repl", "repl --json", "decide P"] {
        let run = sandbox.run_in("app", command);
        let said = format!("{}{}", run.exits(2).out, run.err);
        assert!(said.contains("cyclic dependency: app → util → app"), "{command}: {said}");
        assert!(said.contains("util/irisrs.toml"), "{command}: {said}");
    }
}

#[test]
fn a_manifest_may_be_saved_in_any_way_that_a_script_may() {
    let sandbox = two_packages();
    let manifest = "\u{feff}package.name = 'app' # é\r\npackage.edition = 2\r\n\
                    [dependencies.util]\r\npath = '../util/'\r\n";
    sandbox.write("app/irisrs.toml", manifest).run("check app").exits(0);
    fs::remove_file(sandbox.path("app/irisrs.toml")).unwrap();
    fs::create_dir(sandbox.path("app/irisrs.toml")).unwrap();
    sandbox.run("check app").exits(2).complains("it is not a file");
}

#[cfg(unix)]
#[test]
fn links_change_no_name_and_a_dangling_one_is_passed_over() {
    let sandbox = two_packages();
    let link = |target, name| std::os::unix::fs::symlink(target, sandbox.path(name)).unwrap();
    sandbox.bare("outside/far.irisrs", &format!("Require sizes. {GOOD}"));
    link("../outside", "app/linked");
    link("app/sub", "shortcut");
    link("nowhere", "app/gone.irisrs");
    link("loop.irisrs", "app/loop.irisrs");
    sandbox.run("check app").exits(0).complains("Checked 3 files").complains("gone.irisrs");
    sandbox.run("check app/gone.irisrs").exits(2);
    for (path, module) in [("shortcut", "sub.main"), ("app/linked/far.irisrs", "linked.far")] {
        let run = sandbox.run(&format!("audit --json {path}"));
        assert_eq!(run.exits(0).objects()[0]["module"], module);
    }
}

#[test]
fn a_new_package_has_edition_2_and_a_name_that_scripts_can_write() {
    let sandbox = Sandbox::new();
    sandbox.run("new 01-my.proofs").exits(0);
    let manifest = fs::read_to_string(sandbox.path("01-my.proofs/irisrs.toml")).unwrap();
    assert!(manifest.contains("name = \"my_proofs_01\"\nedition = 2\n"), "{manifest}");
    sandbox.write("taken/irisrs.toml", "mine").run("new taken").exits(2);
    assert_eq!(fs::read_dir(sandbox.path("taken")).unwrap().count(), 1);
}
