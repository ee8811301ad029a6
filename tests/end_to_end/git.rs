//! Dependencies by git revision. Every repository is a local one that the test makes.

use std::fs;

use crate::sandbox::{PROGRAM, Run, Sandbox, finish};

/// Runs `git` in the folder `locks`, and gives what it prints.
fn git(sandbox: &Sandbox, line: &str) -> String {
    let mut command = sandbox.command("git");
    command.current_dir(sandbox.path("locks")).env("GIT_CONFIG_GLOBAL", sandbox.path("none"));
    command.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE");
    command.args(["-c", "user.name=test", "-c", "user.email=test@localhost"]);
    finish(command.args(line.split_whitespace()), "").exits(0).out.trim().to_owned()
}

/// Commits a version of `locks` in which `version` is that number, and gives its hash.
fn release(sandbox: &Sandbox, version: u32) -> String {
    sandbox.bare("locks/m.irisrs", &format!("Definition version := {version}."));
    git(sandbox, "add --all");
    git(sandbox, "commit --quiet --message release");
    git(sandbox, "rev-parse HEAD")
}

fn repository() -> Sandbox {
    let sandbox = Sandbox::with_own_cache();
    sandbox.package("locks", 2, "");
    sandbox.bare("app/a.irisrs", "From locks Require Import m. Compute version.");
    git(&sandbox, "init --quiet --initial-branch trunk");
    sandbox
}

fn check(sandbox: &Sandbox, url: &str, rev: &str) -> Run {
    sandbox.package("app", 2, &format!("locks = {{ git = '{url}', rev = '{rev}' }}"));
    sandbox.run("check app")
}

#[test]
fn a_revision_is_a_hash_or_a_tag() {
    let sandbox = repository();
    let first = release(&sandbox, 1);
    let second = release(&sandbox, 2);
    git(&sandbox, "tag --annotate --message tag v2.0");
    release(&sandbox, 3);
    git(&sandbox, &format!("tag {}", &first[..9]));
    sandbox.bare("locks/m.irisrs", "Definition version := 4.");
    let url = format!("file://{}", sandbox.path("locks").display());
    assert_eq!(check(&sandbox, &url, &first).exits(0).values(), ["1"]);
    assert_eq!(check(&sandbox, "../locks", &second[..8]).exits(0).values(), ["2"]);
    assert_eq!(check(&sandbox, &url, "v2.0").exits(0).values(), ["2"]);
    // The tag that is named like a hash leads to another commit.
    check(&sandbox, &url, &first[..9]).exits(2);
}

#[test]
fn once_fetched_it_needs_neither_the_repository_nor_git() {
    let sandbox = repository();
    let commit = release(&sandbox, 1);
    check(&sandbox, "../locks", &commit).exits(0);
    assert_eq!(fs::read_dir(sandbox.path("app")).unwrap().count(), 2);
    fs::remove_dir_all(sandbox.path("locks")).unwrap();
    let mut command = sandbox.command(PROGRAM);
    command.env("PATH", "").args(["check", "--no-cache", "app"]);
    assert_eq!(finish(&mut command, "").exits(0).values(), ["1"]);
    fs::remove_dir_all(sandbox.cache()).unwrap();
    finish(&mut command, "").exits(2).complains("cannot run `git`");
}

#[test]
fn a_failed_fetch_is_located_and_leaves_nothing_behind() {
    let sandbox = repository();
    let commit = release(&sandbox, 1);
    check(&sandbox, "../gone", &commit).exits(2).complains("toml:5:17").complains("cannot fetch");
    let unknown = check(&sandbox, "../locks", &"0123456789".repeat(4));
    unknown.exits(2).complains("toml:5:35").complains("has no commit or tag");
    for moving in ["trunk", "HEAD"] {
        check(&sandbox, "../locks", moving).exits(2).complains(&format!("rev = \"{commit}\""));
    }
    fs::remove_file(sandbox.path("locks/irisrs.toml")).unwrap();
    let bare = release(&sandbox, 2);
    check(&sandbox, "../locks", &bare).exits(2).complains("has no irisrs.toml");
    assert_eq!(fs::read_dir(sandbox.cache().join("git")).unwrap().count(), 0);
}

#[test]
fn the_text_of_a_manifest_is_never_an_option_or_a_command() {
    let sandbox = repository();
    let commit = release(&sandbox, 1);
    let touch = format!("touch {}", sandbox.path("touched").display());
    for url in [format!("--upload-pack={touch}"), format!("ext::{touch}"), String::new()] {
        check(&sandbox, &url, &commit).exits(2).complains("not the address of a repository");
    }
    for rev in [format!("--upload-pack={touch}"), format!("$({touch})"), "HEAD~1".into()] {
        check(&sandbox, "../locks", &rev).exits(2).complains("is not a revision");
    }
    let odd = format!("../locks; $({touch})");
    check(&sandbox, &odd, &commit).exits(2).complains("cannot fetch");
    assert!(!sandbox.path("touched").exists());
}

#[test]
fn a_fetch_inside_a_git_hook_leaves_that_repository_alone() {
    let sandbox = repository();
    let first = release(&sandbox, 1);
    release(&sandbox, 2);
    sandbox.package("app", 2, &format!("locks = {{ git = '../locks', rev = '{first}' }}"));
    let mut command = sandbox.command(PROGRAM);
    command.env("GIT_DIR", sandbox.path("locks/.git"));
    command.env("GIT_INDEX_FILE", sandbox.path("locks/.git/index"));
    assert_eq!(finish(command.args(["check", "app"]), "").exits(0).values(), ["1"]);
    assert_eq!(git(&sandbox, "status --short"), "");
}

#[test]
fn several_runs_may_fetch_at_once_and_a_dependency_may_have_its_own() {
    let sandbox = repository();
    sandbox.package("locks", 2, "inner = { path = 'inner' }").package("locks/inner", 1, "");
    sandbox.bare("locks/inner/m.irisrs", "Definition deep := 5.");
    sandbox.bare("locks/all.irisrs", "From inner Require Export m.");
    let commit = release(&sandbox, 1);
    sandbox.package("app", 2, &format!("locks = {{ git = '../locks', rev = '{commit}' }}"));
    sandbox.bare("app/a.irisrs", "From locks Require Import all. Compute deep.");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(sandbox.run("check app").exits(0).values(), ["5"]));
        }
    });
}
