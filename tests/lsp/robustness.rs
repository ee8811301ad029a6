//! The server lives on, whatever it is sent and whatever becomes of its worker.

use std::io::Write;

use serde_json::{Value, json};

use crate::client::{Client, position};
use crate::start;

const FILE: &str = "a.irisrs";
const SCRIPT: &str = "Lemma a (n : nat) : n = n. Proof. reflexivity. Qed.";

#[track_caller]
fn still_shows_goals(client: &mut Client) {
    let goals = client.ask("irisrs/goals", FILE, position(SCRIPT, "reflexivity"));
    assert!(goals["goals"].as_str().unwrap().contains("n = n"));
}

#[test]
fn a_malformed_request_gets_an_error() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, SCRIPT);
    let document = json!({ "uri": client.uri(FILE) });
    let hover =
        |params| json!({ "id": 0, "method": "textDocument/hover", "params": params }).to_string();
    let cases = [
        ("{ not json".to_owned(), -32700),
        ("[".repeat(100_000), -32700),
        ("[1, 2]".to_owned(), -32600),
        (r#"{ "id": 0, "method": 7 }"#.to_owned(), -32600),
        (r#"{ "id": 0.5, "method": "shutdown" }"#.to_owned(), -32600),
        (r#"{ "id": 0, "method": "no/such" }"#.to_owned(), -32601),
        (hover(Value::Null), -32602),
        (hover(json!({ "textDocument": { "uri": "file:///not/open" } })), -32602),
        (hover(json!({ "textDocument": document, "position": { "line": -1 } })), -32602),
    ];
    for (body, code) in cases {
        client.send(&body);
        assert_eq!(client.receive(|m| m["method"].is_null())["error"]["code"], code, "{body:.50}");
    }
    client.server.stdin.as_mut().unwrap().write_all(b"Content-Length: many\r\n\r\n{}").unwrap();
    assert_eq!(client.receive(|m| m["method"].is_null())["error"]["code"], -32700);
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": [7] }),
    );
    still_shows_goals(&mut client);
}

#[test]
fn an_edit_cancels_the_work_before_it() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, SCRIPT);
    client.diagnostics(FILE);
    // Each of these runs to the limit on work. Together they would take hours.
    let endless = "Goal ∀ a b : nat, a + b = 0. intros. repeat rewrite Nat.add_comm. Qed.\n";
    client.change(FILE, json!({ "text": endless.repeat(900) }));
    let end = json!({ "textDocument": { "uri": client.uri(FILE) }, "position": { "line": 999, "character": 0 } });
    client.send(&json!({ "id": "stale", "method": "irisrs/goals", "params": end }).to_string());
    client.change(FILE, json!({ "text": SCRIPT }));
    assert_eq!(client.receive(|m| m["id"] == "stale")["error"]["code"], -32801);
    still_shows_goals(&mut client);
}

#[test]
fn shutdown_and_exit_end_it_with_status_0() {
    let (_folder, mut client) = start(&[]);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("irisrs/goals", Value::Null)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[cfg(target_os = "linux")]
#[test]
fn a_worker_that_dies_is_replaced() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, SCRIPT);
    client.diagnostics(FILE);
    let kill = format!("kill -9 {}", client.worker());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    client.receive(|message| message["method"] == "window/showMessage");
    still_shows_goals(&mut client);
}

#[cfg(target_os = "linux")]
#[test]
fn a_worker_that_grows_is_replaced_and_no_request_is_lost() {
    let (_folder, mut client) = start(&[("IRISRS_LSP_GROWTH", "0")]);
    client.open(FILE, SCRIPT);
    client.diagnostics(FILE);
    let first = client.worker();
    let replaced = (0..100).any(|round| {
        client.change(FILE, json!({ "text": format!("{SCRIPT} Compute seq {round}000 1000.") }));
        client.diagnostics(FILE);
        still_shows_goals(&mut client);
        client.worker() != first
    });
    assert!(replaced);
}
