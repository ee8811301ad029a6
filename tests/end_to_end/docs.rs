//! The documentation keeps up with the program.

use std::fs;
use std::path::Path;

#[test]
fn every_tactic_is_documented() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let pages = fs::read_dir(docs).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let text: String = pages.map(|path| fs::read_to_string(path).unwrap()).collect();
    let starts_code = |name: &str| {
        let goes_on = |rest: &str| rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        text.split(&format!("`{name}")).skip(1).any(|rest| !goes_on(rest))
    };
    let names = irisrs_tactics::tactic_names().iter().map(|&(name, _)| name);
    let missing: Vec<&str> = names.filter(|name| !starts_code(name)).collect();
    assert!(missing.is_empty(), "no page under docs/ mentions {missing:?}");
}
