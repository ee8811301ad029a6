//! Diagnostics follow the disk and the folders of the workspace.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::client::position;
use crate::{spawn, start};

const FILE: &str = "a.irisrs";

/// Writes by renaming, so that the server never sees half of the file.
pub fn save(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path.with_extension("draft"), text).unwrap();
    fs::rename(path.with_extension("draft"), path).unwrap();
}

pub fn message(diagnostics: &[Value]) -> &str {
    diagnostics.first().map_or("", |first| first["message"].as_str().unwrap())
}

#[test]
fn an_import_that_changes_on_the_disk_is_noticed_without_a_word_from_the_editor() {
    let (folder, mut client) = start(&[]);
    let import = folder.path().join("lib/b.irisrs");
    client.open(FILE, "Require Import lib.b. Goal n = 1. reflexivity. Qed.");
    assert!(message(&client.diagnostics(FILE)).contains("cannot find"));
    save(&import, "Definition n := 2.");
    assert_eq!(client.diagnostics(FILE)[0]["code"], "tactic");
    save(&import, "Definition n := 1.");
    assert!(client.diagnostics(FILE).is_empty());
    fs::remove_file(import).unwrap();
    assert!(message(&client.diagnostics(FILE)).contains("cannot find"));
}

#[test]
fn a_folder_that_joins_or_leaves_the_workspace_changes_what_is_found() {
    let (folder, mut client) = spawn(&[]);
    save(&folder.path().join("b.irisrs"), "Definition n := 1.");
    let offered = client.initialize(json!({ "capabilities": {}, "workspaceFolders": [] }));
    assert_eq!(offered["workspace"]["workspaceFolders"]["changeNotifications"], true);
    client.open("deep/a.irisrs", "Require Import b.");
    assert_eq!(client.diagnostics("deep/a.irisrs").len(), 1);

    let folders = json!([{ "uri": client.root, "name": "proofs" }]);
    let events =
        [json!({ "added": folders, "removed": [] }), json!({ "added": [], "removed": folders })];
    for (errors, event) in events.into_iter().enumerate() {
        client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        assert_eq!(client.diagnostics("deep/a.irisrs").len(), errors);
    }
}

#[test]
fn a_broken_import_is_marked_at_the_name_that_leads_to_it() {
    let (folder, mut client) = start(&[]);
    save(&folder.path().join("fine.irisrs"), "");
    save(&folder.path().join("middle.irisrs"), "Require Import broken.");
    save(&folder.path().join("broken.irisrs"), "\nCheck nonsense.");
    let text = "(* Require what we need *)\nRequire Import fine.\nRequire Import lang.ml middle.";
    client.open(FILE, text);
    let found = client.diagnostics(FILE);
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["range"]["start"], position(text, "middle"));
    assert!(message(&found).contains("broken.irisrs:2"), "{found:?}");
    let cause = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(cause["uri"], client.uri("broken.irisrs"));
    assert_eq!(cause["range"]["start"], json!({ "line": 1, "character": 6 }));
}

#[test]
fn a_line_feed_after_a_lone_return_starts_no_further_line() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, "(* one *)\rCheck nonsense.");
    client.diagnostics(FILE);
    let second_line = json!({ "line": 1, "character": 0 });
    client.change(
        FILE,
        json!({ "range": { "start": second_line, "end": second_line }, "text": "\n" }),
    );
    assert_eq!(client.diagnostics(FILE)[0]["range"]["start"], json!({ "line": 1, "character": 6 }));
}
