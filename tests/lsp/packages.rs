//! The server follows the manifest of each file.

use std::path::Path;

use serde_json::{Value, json};

use crate::client::{Client, position};
use crate::files::{message, save};
use crate::{edited, start};

const FILE: &str = "app/deep/a.irisrs";

fn manifest(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\nedition = 2\n{rest}")
}

/// The package `app`, which depends on `util` with its module `sizes`.
fn lay_out(folder: &Path) {
    let dependencies = "[dependencies]\nutil = { path = \"../util\" }";
    save(&folder.join("app/irisrs.toml"), &manifest("app", dependencies));
    save(&folder.join(FILE), "");
    save(&folder.join("util/irisrs.toml"), &manifest("util", ""));
    save(&folder.join("util/sizes.irisrs"), "Definition small := 1.");
}

/// What the first fix of the first error makes of `text`.
fn fixed(client: &mut Client, text: &str) -> String {
    client.change(FILE, json!({ "text": text }));
    let range = client.diagnostics(FILE)[0]["range"].clone();
    let params = json!({
        "textDocument": { "uri": client.uri(FILE) }, "range": range, "context": { "diagnostics": [] },
    });
    let reply = client.request("textDocument/codeAction", params);
    edited(text, &reply["result"][0]["edit"]["changes"][client.uri(FILE)])
}

#[test]
fn a_change_of_a_manifest_or_of_a_dependency_refreshes_the_diagnostics() {
    let (folder, mut client) = start(&[]);
    let save = |file: &str, text: &str| save(&folder.path().join(file), text);
    lay_out(folder.path());
    client.open(FILE, "From util Require Import sizes. Goal small = 1. reflexivity. Qed.");
    assert_eq!(client.diagnostics(FILE), [Value::Null; 0]);
    save("util/sizes.irisrs", "Definition small := 2.");
    assert_eq!(client.diagnostics(FILE)[0]["code"], "tactic");

    for (rest, line) in [("colour = 1", 4), ("\ncolour = 1", 5)] {
        save("util/irisrs.toml", &manifest("util", rest));
        let found = client.diagnostics(FILE);
        assert!(message(&found).contains(&format!("util/irisrs.toml:{line}")), "{found:?}");
        assert_eq!(
            found[0]["relatedInformation"][0]["location"]["uri"],
            client.uri("util/irisrs.toml")
        );
    }
    save("app/irisrs.toml", &manifest("app", ""));
    assert!(message(&client.diagnostics(FILE)).contains("cannot find the module"));
}

#[test]
fn a_change_of_the_edition_checks_the_file_again() {
    let (folder, mut client) = start(&[]);
    lay_out(folder.path());
    save(&folder.path().join("app/inner.irisrs"), "Definition hidden := 1.");
    client.open(FILE, "Require inner. Check hidden.");
    assert_eq!(client.diagnostics(FILE)[0]["code"], "name");
    save(&folder.path().join("app/irisrs.toml"), &manifest("app", "").replace('2', "1"));
    assert_eq!(client.diagnostics(FILE)[0]["code"], "answer");
}

#[test]
fn the_hints_about_packages_are_fixes() {
    let (folder, mut client) = start(&[]);
    lay_out(folder.path());
    for (broken, mended) in [
        ("Check small.", "From util Require Import sizes.\nCheck small."),
        ("Require Import sizes.", "From util Require Import sizes."),
        ("From utill Require Import other.", "From util Require Import other."),
        (
            "Module M. Definition one := 1. End M. Check one.",
            "Module M. Definition one := 1. End M. Check M.one.",
        ),
    ] {
        assert_eq!(fixed(&mut client, broken), mended);
    }

    save(&folder.path().join("app/later.irisrs"), "Definition brand_new := 1.");
    let saved = json!({ "textDocument": { "uri": client.uri("app/later.irisrs") } });
    client.notify("textDocument/didSave", saved);
    assert_eq!(fixed(&mut client, "Check brand_new."), "Require Import later.\nCheck brand_new.");
}

#[test]
fn a_rename_reaches_all_of_a_dependency_that_is_outside_the_workspace() {
    let (folder, mut client) = crate::spawn(&[]);
    lay_out(folder.path());
    save(&folder.path().join("util/deep/user.irisrs"), "Require Import sizes. Check small.");
    client.initialize(json!({ "rootUri": client.uri("app"), "capabilities": {} }));
    let text = "From util Require Import sizes. Check small.";
    client.open(FILE, text);
    let params = json!({
        "textDocument": { "uri": client.uri(FILE) }, "position": position(text, "small"), "newName": "tiny",
    });
    let reply = client.request("textDocument/rename", params);
    let mut files: Vec<String> =
        reply["result"]["changes"].as_object().unwrap().keys().cloned().collect();
    files.sort();
    assert_eq!(
        files,
        [FILE, "util/deep/user.irisrs", "util/sizes.irisrs"].map(|file| client.uri(file))
    );
}

#[cfg(unix)]
#[test]
fn a_folder_that_is_linked_into_a_package_belongs_to_it_as_for_a_check() {
    let (folder, mut client) = start(&[]);
    lay_out(folder.path());
    save(&folder.path().join("elsewhere/b.irisrs"), "");
    std::os::unix::fs::symlink("../elsewhere", folder.path().join("app/linked")).unwrap();
    client.open("app/linked/b.irisrs", "From util Require Import sizes.");
    assert_eq!(client.diagnostics("app/linked/b.irisrs"), [Value::Null; 0]);
}
