//! Slow work holds up nothing that does not depend on it.

use serde_json::{Value, json};

use crate::client::{Client, position};
use crate::files::save;
use crate::start;

const QUICK: &str = "Lemma a (n : nat) : n = n. Proof. reflexivity. Qed.\n";

/// A script whose check takes hours, since each of its goals runs to the limit on work.
fn endless() -> String {
    let goal = "Goal ∀ a b : nat, a + b = 0. intros. repeat rewrite Nat.add_comm. Qed.\n";
    format!("{QUICK}{}", goal.repeat(900))
}

fn send(client: &mut Client, id: &str, method: &str, file: &str, position: Value) {
    let params = json!({ "textDocument": { "uri": client.uri(file) }, "position": position });
    client.send(&json!({ "id": id, "method": method, "params": params }).to_string());
}

fn ask_at_end(client: &mut Client, id: &str, file: &str) {
    send(client, id, "irisrs/goals", file, json!({ "line": 9999, "character": 0 }));
}

#[track_caller]
fn shows_goals(client: &mut Client, file: &str) {
    let goals = client.ask("irisrs/goals", file, position(QUICK, "reflexivity"));
    assert!(goals["goals"].as_str().unwrap().contains("n = n"));
}

#[test]
fn a_request_that_takes_hours_holds_up_no_other_and_can_be_cancelled() {
    let (_folder, mut client) = start(&[]);
    client.open("slow.irisrs", &endless());
    ask_at_end(&mut client, "slow", "slow.irisrs");
    client.open("quick.irisrs", QUICK);
    shows_goals(&mut client, "quick.irisrs");
    assert!(client.diagnostics("quick.irisrs").is_empty());
    shows_goals(&mut client, "slow.irisrs");

    client.notify("$/cancelRequest", json!({ "id": "slow" }));
    assert_eq!(client.receive(|m| m["id"] == "slow")["error"]["code"], -32800);
    shows_goals(&mut client, "slow.irisrs");
}

#[test]
fn a_slow_import_holds_up_no_other_diagnostics_and_a_save_stops_it() {
    let (folder, mut client) = start(&[]);
    let import = folder.path().join("slow.irisrs");
    save(&import, &endless());
    client.open("a.irisrs", "Require Import slow.");
    client.open("quick.irisrs", QUICK);
    assert!(client.diagnostics("quick.irisrs").is_empty());
    save(&import, QUICK);
    assert!(client.diagnostics("a.irisrs").is_empty());
}

#[test]
fn cancelling_stops_the_work_that_only_the_request_needs() {
    let (_folder, mut client) = start(&[]);
    let text = format!("{QUICK}Goal 1 = 1. {}(* here *)", "do 1000000 idtac. ".repeat(50_000));
    client.open("a.irisrs", &text);
    shows_goals(&mut client, "a.irisrs");
    send(&mut client, "slow", "irisrs/goals", "a.irisrs", position(&text, "(* here"));
    // Partial diagnostics of another file show that some time has passed.
    client.open("b.irisrs", &endless());
    let other = client.uri("b.irisrs");
    client.receive(|m| m["params"]["uri"] == other);
    shows_goals(&mut client, "a.irisrs");
    client.notify("$/cancelRequest", json!({ "id": "slow" }));
    client.receive(|m| m["id"] == "slow");
    // The check goes on, which the request had taken the place of.
    let own = client.uri("a.irisrs");
    client.receive(|m| m["params"]["uri"] == own);
}

#[test]
fn an_edit_of_another_file_fails_no_hover_even_if_that_is_imported() {
    let (_folder, mut client) = start(&[]);
    let slow = "do 100000 idtac. ".repeat(5);
    let text = format!("Require Import b. Goal n = n. {slow} reflexivity. Qed.");
    client.open("b.irisrs", "Definition n := 0.");
    client.open("c.irisrs", QUICK);
    client.open("a.irisrs", &text);
    send(&mut client, "hover", "textDocument/hover", "a.irisrs", position(&text, "reflexivity"));
    for round in 1..20 {
        client.change("c.irisrs", json!({ "text": format!("{QUICK} (* {round} *)") }));
        client.change("b.irisrs", json!({ "text": format!("Definition n := {round}.") }));
    }
    let reply = client.receive(|m| m["id"] == "hover");
    assert!(reply["result"]["contents"]["value"].as_str().unwrap().contains("n = n"), "{reply}");
}

#[cfg(target_os = "linux")]
#[test]
fn many_documents_share_a_few_workers_and_all_stay_fresh() {
    let (folder, mut client) = start(&[]);
    let import = folder.path().join("base.irisrs");
    std::fs::write(&import, "Unset Prelude. Definition n := 1.").unwrap();
    let files: Vec<String> = (0..15).map(|number| format!("f{number}.irisrs")).collect();
    for file in &files {
        client.open(file, "Unset Prelude. Require Import base. Goal n = 1. reflexivity. Qed.");
    }
    files.iter().for_each(|file| assert!(client.diagnostics(file).is_empty()));
    assert!(client.workers().len() <= 6);

    let draft = folder.path().join("draft");
    std::fs::write(&draft, "Unset Prelude. Definition n := 2.").unwrap();
    std::fs::rename(draft, import).unwrap();
    files.iter().for_each(|file| assert_eq!(client.diagnostics(file).len(), 1));
}
