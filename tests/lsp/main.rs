//! `irisrs lsp`, by its protocol. `engine/editors/neovim` has the test through a real editor.

mod client;
mod concurrency;
mod editors;
mod features;
mod files;
mod fixes;
mod names;
mod packages;
mod robustness;

use client::Client;
use serde_json::Value;
use tempfile::TempDir;

/// All tests share one cache, so that the library is checked once.
const CACHE: (&str, &str) = ("IRISRS_CACHE_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));

fn new_folder() -> TempDir {
    tempfile::Builder::new().prefix("my proofs").tempdir().unwrap()
}

/// A server in a new folder.
fn start(environment: &[(&str, &str)]) -> (TempDir, Client) {
    let folder = new_folder();
    let client = Client::start(folder.path(), &[&[CACHE], environment].concat());
    (folder, client)
}

/// A server in a new folder, which has yet to be initialised.
fn spawn(arguments: &[&str]) -> (TempDir, Client) {
    let folder = new_folder();
    let client = Client::spawn(folder.path(), arguments, &[CACHE]);
    (folder, client)
}

/// The offset in `text` of a position of the protocol.
fn offset(text: &str, position: &Value) -> usize {
    let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
    let start: usize = lines.map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().collect();
    let column = position["character"].as_u64().unwrap() as usize;
    start + String::from_utf16(&units[..column]).unwrap().len()
}

/// `text` after the `edits`, which come in its order.
fn edited(text: &str, edits: &Value) -> String {
    let mut result = text.to_owned();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let range = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}
