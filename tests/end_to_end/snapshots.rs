//! Pins whole goals and whole messages, with one script in `tests/snapshots` for each family of
//! tactics. To accept what has changed, run `INSTA_UPDATE=always cargo test snapshots`.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/snapshots");

/// The requests of a script. Each starts at the left margin, and goes on while lines are indented.
fn requests(script: &str) -> Vec<String> {
    let mut requests: Vec<String> = Vec::new();
    for line in script.lines().filter(|line| !line.is_empty() && !line.starts_with("(*")) {
        match requests.last_mut() {
            Some(last) if line.starts_with(' ') => *last += &format!("\n{line}"),
            _ => requests.push(line.to_owned()),
        }
    }
    requests
}

/// What a user sees after a request: its messages, and the goals unless it has failed.
fn answer(reply: &Value) -> String {
    let mut lines = Vec::new();
    for diagnostic in reply["diagnostics"].as_array().unwrap() {
        let field = |name: &str| diagnostic[name].as_str().unwrap();
        let kind = diagnostic["kind"].as_str().unwrap_or("answer");
        let column = &diagnostic["column"];
        lines.push(format!("{kind} at column {column}: {}", field("message")));
        lines.extend(diagnostic["hint"].as_str().map(|hint| format!("hint: {hint}")));
    }
    if reply["ok"] == true {
        lines.extend(reply["goals"].as_str().map(str::to_owned));
    }
    lines.iter().map(|line| format!("{line}\n")).collect()
}

#[test]
fn goals_and_messages_are_as_recorded() {
    let sandbox = Sandbox::new();
    let mut scripts: Vec<_> = fs::read_dir(FOLDER).unwrap().map(|it| it.unwrap().path()).collect();
    scripts.retain(|path| path.extension().is_some_and(|extension| extension == "irisrs"));
    assert!(!scripts.is_empty());
    for script in scripts {
        let requests = requests(&fs::read_to_string(&script).unwrap());
        let input: String = requests.iter().map(|it| format!("{}\n", json!({"run": it}))).collect();
        let replies = sandbox.pipe("repl --json", &input).objects();
        assert_eq!(replies.len(), requests.len());
        let exchange = |(request, reply)| format!("> {request}\n{}\n", answer(reply));
        let transcript: String = requests.iter().zip(&replies).map(exchange).collect();
        let family = script.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({
            snapshot_path => Path::new(FOLDER),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(family, transcript);
        });
    }
}
