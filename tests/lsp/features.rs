//! What the server offers.

use std::fs;

use serde_json::{Value, json};

use crate::client::position;
use crate::start;

const FILE: &str = "a.irisrs";

const SCRIPT: &str = r#"Section laws.
Definition twice (𝓐 : iProp) := 𝓐 ∗ 𝓐.
Lemma broken (𝓐 : iProp) : ▷ 𝓐 ∗ 𝓐 ⊢ 𝓐. Proof. iIntros "[Hlater Hnow]". iExact "Hlater". Qed.
Lemma fine P : twice P ⊢ P ∗ P.
Proof. unfold twice. pose proof sep_comm as Hcomm. iIntros "[Hleft Hright]". iFrame. Qed.
Lemma last : 1 = 2. Proof. reflexivity. Qed.
End laws.
"#;

fn starts(diagnostics: &[Value]) -> Vec<Value> {
    diagnostics.iter().map(|diagnostic| diagnostic["range"]["start"].clone()).collect()
}

#[test]
fn each_broken_proof_is_placed_and_an_edit_mends_one() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, SCRIPT);
    let found = client.diagnostics(FILE);
    assert_eq!(starts(&found), [position(SCRIPT, "iExact"), position(SCRIPT, "reflexivity")]);
    assert!(found[0]["message"].as_str().unwrap().contains("\"Hnow\" : 𝓐"), "{found:?}");

    let range =
        json!({ "start": position(SCRIPT, "2. Proof"), "end": position(SCRIPT, ". Proof. refl") });
    client.change(FILE, json!({ "range": range, "text": "1" }));
    assert_eq!(starts(&client.diagnostics(FILE)), [position(SCRIPT, "iExact")]);

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri(FILE) } }));
    assert!(client.diagnostics(FILE).is_empty());
}

#[test]
fn goals_and_types_are_at_the_cursor() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, &SCRIPT.replace('\n', "\r\n"));
    let mut goals =
        |marker| client.ask("irisrs/goals", FILE, position(SCRIPT, marker))["goals"].take();
    assert!(goals(" iFrame").as_str().unwrap().contains("\"Hright\" : P"));
    assert!(!goals("iIntros \"[Hleft").as_str().unwrap().contains("Hright"));
    assert_eq!(goals("Definition"), Value::Null);

    let mut hover = |marker| {
        let hover = client.ask("textDocument/hover", FILE, position(SCRIPT, marker));
        hover["contents"]["value"].as_str().unwrap().to_owned()
    };
    assert!(hover("twice P").contains("twice : iProp → iProp"));
    assert!(hover("sep_comm").contains("⊣⊢ Q ∗ P"));
    let at_tactic = hover("iFrame");
    assert!(
        at_tactic.starts_with("`iFrame`: ") && at_tactic.contains("\"Hleft\" : P"),
        "{at_tactic}"
    );
}

#[test]
fn definitions_are_found_here_and_in_the_library() {
    let (_folder, mut client) = start(&[]);
    let text = format!("Require Import lang.ml.\n{SCRIPT}Check LitInt. Check app_nil_r.");
    client.open(FILE, &text);
    let here = client.ask("textDocument/definition", FILE, position(&text, "twice P"));
    assert_eq!(here["uri"], client.uri(FILE));
    assert_eq!(here["range"]["start"], position(&text, "twice"));

    for (name, declared) in [
        ("LitInt", "LitInt (n"),
        ("app_nil_r", "app_nil_r l"),
        ("lang.ml", "(*"),
        ("sep_comm", "sep_comm :"),
    ] {
        let there = client.ask("textDocument/definition", FILE, position(&text, name));
        let path = there["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
        let path = percent_encoding::percent_decode_str(path).decode_utf8().unwrap();
        assert_eq!(
            there["range"]["start"],
            position(&fs::read_to_string(&*path).unwrap(), declared)
        );
    }
}

#[test]
fn lemmas_tactics_hypotheses_and_symbols_are_completed() {
    let (_folder, mut client) = start(&[]);
    let mut offered = |typed: &str| {
        let text = SCRIPT.replace("iFrame.", &format!("{typed}§"));
        client.change(FILE, json!({ "text": text }));
        let list = client.ask("textDocument/completion", FILE, position(&text, "§"));
        let inserted = |item: &Value| item["textEdit"]["newText"].as_str().unwrap().to_owned();
        list["items"].as_array().unwrap().iter().map(inserted).collect::<Vec<_>>()
    };
    assert_eq!(offered("iExact \"Hri"), ["Hright"]);
    assert_eq!(offered("iFram"), ["iFrame"]);
    assert_eq!(offered("apply brok"), ["broken"]);
    assert_eq!(offered("iAssert (P \\sep"), ["∗"]);
    assert!(!offered("assert (a /\\").contains(&"∗".to_owned()));
}

#[test]
fn the_outline_follows_the_sections() {
    let (_folder, mut client) = start(&[]);
    client.open(FILE, SCRIPT);
    let symbols = client.ask("textDocument/documentSymbol", FILE, Value::Null);
    let inner: Vec<&Value> =
        symbols[0]["children"].as_array().unwrap().iter().map(|s| &s["name"]).collect();
    assert_eq!(symbols[0]["name"], "laws");
    assert_eq!(inner, ["twice", "broken", "fine", "last"]);
}

#[test]
fn an_import_counts_as_it_stands_in_the_editor() {
    let (folder, mut client) = start(&[]);
    fs::write(folder.path().join("b.irisrs"), "Definition n := 1.").unwrap();
    client.open(FILE, "Require Import b. Lemma two : n = 2. Proof. reflexivity. Qed.");
    assert_eq!(client.diagnostics(FILE).len(), 1);
    client.open("b.irisrs", "Definition n := 2.");
    assert_eq!(client.diagnostics(FILE).len(), 0);

    client.change("b.irisrs", json!({ "text": "Definition n := 2. Lemma f : False. Qed." }));
    let found = client.diagnostics(FILE);
    assert!(found[0]["message"].as_str().unwrap().contains("b.irisrs:1"), "{found:?}");

    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("b.irisrs") } }),
    );
    assert_eq!(client.diagnostics(FILE)[0]["code"], "tactic");
}
