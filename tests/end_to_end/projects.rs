//! `new`, `check --watch`, and what the program says of itself.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox};

#[test]
fn a_new_project_checks() {
    let sandbox = Sandbox::new();
    sandbox.run("new mine").exits(0);
    sandbox.run("check mine").exits(0).complains("Checked 2 files");
}

#[test]
fn new_writes_nothing_where_one_of_its_files_exists() {
    let sandbox = Sandbox::new();
    sandbox
        .write("program.irisrs", "mine")
        .run("new .")
        .exits(2)
        .complains("program.irisrs exists");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(sandbox.path("program.irisrs")).unwrap(), "mine");
    sandbox.run("new program.irisrs").exits(2).complains("cannot write");
}

#[test]
fn watch_follows_an_import_that_is_saved_by_renaming_and_ends_with_its_pipe() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "Require Import lib.b.").bare("lib/b.irisrs", GOOD);
    let mut command = sandbox.command(PROGRAM);
    let mut child =
        command.args(["check", "--watch", "a.irisrs"]).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut next_run = || lines.by_ref().take_while(|line| line != "Watching.").collect::<String>();
    let save = |text| {
        sandbox.bare("lib/b.tmp", text);
        fs::rename(sandbox.path("lib/b.tmp"), sandbox.path("lib/b.irisrs")).unwrap();
    };
    assert!(next_run().contains("Checked 1 file"));
    save(BAD);
    assert!(next_run().contains("lib/b.irisrs:2:8"));
    drop(lines);
    save(GOOD);
    assert!(child.wait().unwrap().success());
}

#[test]
fn watching_what_is_not_there_is_a_wrong_call() {
    Sandbox::new().run("check --watch nothing.irisrs").exits(2).complains("cannot read");
}

#[test]
fn every_command_has_examples_completions_and_its_part_of_the_man_page() {
    let sandbox = Sandbox::new();
    let (help, man) = (sandbox.run("--help"), sandbox.run("man"));
    let scripts = ["bash", "zsh", "fish"].map(|shell| sandbox.run(&format!("completions {shell}")));
    let listed =
        help.out.split("Commands:\n").nth(1).unwrap().lines().take_while(|l| !l.is_empty());
    let names: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"check"));
    for name in names.into_iter().filter(|name| *name != "help") {
        sandbox
            .run(&format!("{name} --help"))
            .exits(0)
            .prints(&format!("Examples:\n  irisrs {name}"));
        man.exits(0).prints(&format!(".SS {name}\n"));
        scripts.iter().for_each(|script| _ = script.exits(0).prints(name));
    }
}
