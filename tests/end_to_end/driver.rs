//! `irisrs repl --json`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn replies(sandbox: &Sandbox, arguments: &str, requests: &[Value]) -> Vec<Value> {
    let line = |request: &Value| {
        format!("{}\n", request.as_str().map_or(request.to_string(), String::from))
    };
    sandbox
        .pipe(&format!("repl --json {arguments}"), &requests.iter().map(line).collect::<String>())
        .objects()
}

#[test]
fn any_earlier_state_can_be_gone_back_to_even_on_an_abandoned_branch() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "Lemma a (m n : nat) : m = n → m = n.");
    let requests = [
        json!({ "run": "intros H.", "id": "first" }),
        json!("reflexivity."),
        json!({ "state": 2, "run": "intros Other." }),
        json!({ "state": 3 }),
        json!({ "run": "exact H. Qed. Check a." }),
    ];
    let [file, first, failed, other, back, done] = &replies(&sandbox, "a.irisrs", &requests)[..]
    else {
        panic!("each request has one reply")
    };
    assert_eq!((&file["state"], &file["proving"]), (&json!(2), &json!("a")));
    assert_eq!(first["id"], "first");
    assert!(first["goals"].as_str().unwrap().contains("H : m = n"));
    assert_eq!((&failed["ok"], &failed["state"]), (&json!(false), &first["state"]));
    assert_eq!(failed["diagnostics"][0]["kind"], "tactic");
    assert!(other["goals"].as_str().unwrap().contains("Other : m = n"));
    assert_eq!(back["goals"], first["goals"]);
    assert_eq!((&done["ok"], &done["goals"]), (&json!(true), &Value::Null));
    assert_eq!(done["diagnostics"][0]["severity"], "info");
}

#[test]
fn a_bad_request_gets_a_diagnostic_and_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "").bare("broken.irisrs", "Check nothing.");
    let requests = [
        json!("{\"run\": "),
        json!({ "run": 1 }),
        json!({ "sentence": "Check nat." }),
        json!({ "state": 99 }),
        json!({ "run": "Check" }),
        json!({ "run": "Require Import broken." }),
    ];
    let replies = replies(&sandbox, "a.irisrs", &requests);
    let kinds: Vec<&Value> =
        replies[1..].iter().map(|reply| &reply["diagnostics"][0]["kind"]).collect();
    assert_eq!(kinds, ["syntax", "syntax", "syntax", "name", "syntax", "name"]);
    assert!(replies.iter().all(|reply| reply["state"] == 1));
}
