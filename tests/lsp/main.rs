//! `irisrs lsp`, by its protocol. `engine/editors/neovim` has the test through a real editor.

mod client;
mod features;
mod robustness;

use client::Client;
use tempfile::TempDir;

/// A server in a new folder. All tests share one cache, so that the library is checked once.
fn start(environment: &[(&str, &str)]) -> (TempDir, Client) {
    let folder = tempfile::Builder::new().prefix("my proofs").tempdir().unwrap();
    let cache = [("IRISRS_CACHE_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"))];
    let client = Client::start(folder.path(), &[&cache, environment].concat());
    (folder, client)
}
