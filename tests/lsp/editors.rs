//! Editors differ in what they can do, in how they write addresses, and in how they end.

use std::fs;

use serde_json::{Value, json};

use crate::client::position;
use crate::{edited, spawn, start};

const FILE: &str = "a.irisrs";
const SCRIPT: &str = "Section s. Record point := { x : nat }.
Lemma same (n : nat) : n = n. Proof. reflexivty. Qed. Check same. End s.";

#[test]
fn an_editor_that_claims_nothing_gets_the_plainest_forms() {
    let (_folder, mut client) = spawn(&[]);
    let offered = client.initialize(json!({ "capabilities": {} }));
    assert_eq!(
        (&offered["renameProvider"], &offered["codeActionProvider"]),
        (&json!(true), &json!(true))
    );
    client.open(FILE, SCRIPT);
    let first = client.receive(|message| message["method"].is_string());
    assert_eq!(first["method"], "textDocument/publishDiagnostics", "nothing is registered");

    let hover = client.ask("textDocument/hover", FILE, position(SCRIPT, "same. End"));
    assert_eq!(
        hover["contents"],
        json!({ "kind": "plaintext", "value": "same : ∀ n : nat, n = n" })
    );
    let symbols = client.ask("textDocument/documentSymbol", FILE, Value::Null);
    assert_eq!((&symbols[1]["containerName"], &symbols[1]["kind"]), (&json!("s"), &json!(5)));
    assert_eq!(symbols[1]["location"]["uri"], client.uri(FILE));
    let list = client.ask("textDocument/completion", FILE, position(SCRIPT, "e. End"));
    assert_eq!(
        (&list["items"][0]["label"], &list["items"][0]["kind"]),
        (&json!("same"), &json!(12))
    );

    let typo = position(SCRIPT, "reflexivty");
    let params = json!({
        "textDocument": { "uri": client.uri(FILE) },
        "range": { "start": typo, "end": typo }, "context": { "diagnostics": [] },
    });
    let command = client.request("textDocument/codeAction", params)["result"][0].take();
    assert_eq!(command["command"], offered["executeCommandProvider"]["commands"][0]);
    client.send(
        &json!({ "id": 0, "method": "workspace/executeCommand", "params": command }).to_string(),
    );
    let asked = client.receive(|message| message["method"] == "workspace/applyEdit");
    let edits = &asked["params"]["edit"]["changes"][client.uri(FILE)];
    assert_eq!(edited(SCRIPT, edits), SCRIPT.replace("reflexivty", "reflexivity"));
}

#[test]
fn an_editor_that_claims_more_gets_more() {
    let (_folder, mut client) = spawn(&[]);
    let capabilities = json!({
        "workspace": {
            "didChangeWatchedFiles": { "dynamicRegistration": true },
            "workspaceEdit": { "documentChanges": true },
        },
        "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "symbolKind": { "valueSet": [5, 23] } },
            "completion": "malformed",
        },
    });
    client.initialize(json!({ "capabilities": capabilities }));
    let asked = client.receive(|message| message["method"] == "client/registerCapability");
    let registration = &asked["params"]["registrations"][0];
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    assert_eq!(registration["registerOptions"]["watchers"][0]["globPattern"], "**/*.irisrs");

    client.open(FILE, SCRIPT);
    let hover = client.ask("textDocument/hover", FILE, position(SCRIPT, "same. End"));
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("```irisrs\n"));
    assert_eq!(client.ask("textDocument/documentSymbol", FILE, Value::Null)[1]["kind"], 23);
    let params = json!({
        "textDocument": { "uri": client.uri(FILE) },
        "position": position(SCRIPT, "same"), "newName": "equal",
    });
    let change =
        client.request("textDocument/rename", params)["result"]["documentChanges"][0].take();
    assert_eq!(change["textDocument"], json!({ "uri": client.uri(FILE), "version": 0 }));
}

#[cfg(unix)]
#[test]
fn each_form_of_an_address_finds_the_imports_and_comes_back_as_it_was() {
    let (folder, mut client) = start(&[]);
    fs::write(folder.path().join("b.irisrs"), "Definition n := 1.").unwrap();
    let path = client.root.strip_prefix("file://").unwrap().to_owned();
    let unescaped = format!("file://{}", path.replace("%20", " "));
    let forms =
        ["file:", "FILE://", "file://localhost", "file:/"].map(|start| format!("{start}{path}"));
    for root in [unescaped].into_iter().chain(forms) {
        client.root = root;
        client.open(FILE, "Require Import b. Goal n = 1. reflexivity. Qed.");
        assert_eq!(client.diagnostics(FILE), [Value::Null; 0], "{}", client.root);
    }
    let symbols = client.ask("textDocument/documentSymbol", "%61.irisrs", Value::Null);
    assert!(symbols.is_array(), "`%61` is an `a`");
}

#[cfg(unix)]
#[test]
fn a_workspace_that_is_opened_through_a_link_is_answered_through_it() {
    let (folder, mut client) = spawn(&[]);
    fs::create_dir_all(folder.path().join("real/lib")).unwrap();
    fs::write(folder.path().join("real/lib/b.irisrs"), "Definition n := 1.").unwrap();
    std::os::unix::fs::symlink("real", folder.path().join("link")).unwrap();
    client.root += "/link";
    client.initialize(json!({ "rootUri": client.root, "capabilities": {} }));
    let text = "Require Import lib.b. Check n.";
    client.open(FILE, text);
    let place = client.ask("textDocument/definition", FILE, position(text, "n."));
    assert_eq!(place["uri"], client.uri("lib/b.irisrs"));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_process_of_its_editor() {
    for is_flag in [true, false] {
        let mut editor = std::process::Command::new("sleep").arg("1000").spawn().unwrap();
        let flag = format!("--clientProcessId={}", editor.id());
        let (_folder, mut client) = spawn(&[if is_flag { &flag } else { "--stdio" }]);
        let process = (!is_flag).then_some(editor.id());
        client.initialize(json!({ "processId": process, "capabilities": {} }));
        client.open(FILE, "");
        assert!(client.diagnostics(FILE).is_empty());
        editor.kill().and_then(|()| editor.wait()).unwrap();
        // Waiting would close the input, and so end the server in another way.
        let _input = client.server.stdin.take();
        assert_eq!(client.server.wait().unwrap().code(), Some(1));
    }
}

#[cfg(unix)]
#[test]
fn going_to_the_library_makes_the_cache_folder_private_as_a_check_does() {
    use std::os::unix::fs::PermissionsExt;
    let folder = crate::new_folder();
    let cache = folder.path().join("cache");
    let environment = [("IRISRS_CACHE_DIR", cache.to_str().unwrap())];
    let mut client = crate::Client::spawn(folder.path(), &["--no-cache"], &environment);
    client.initialize(json!({ "capabilities": {} }));
    let text = "Unset Prelude. Check sep_comm.";
    client.open(FILE, text);
    assert!(client.ask("textDocument/definition", FILE, position(text, "sep_comm")).is_object());
    assert_eq!(fs::metadata(cache).unwrap().permissions().mode() & 0o777, 0o700);
}
