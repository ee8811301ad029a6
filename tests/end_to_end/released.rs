//! A script with no manifest sees all that it saw in version 0.1.0.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use irisrs::script::Header;

/// The start of the BLAKE3 hash of each test script of that version, and its path.
const SCRIPTS: &str = include_str!("../released/scripts.txt");

/// Each module of that version's library, and those that it required.
const REQUIRES: &str = include_str!("../released/requires.txt");

/// The replay checks these scripts. That says something only as long as nobody adapts them.
#[test]
fn the_released_test_scripts_are_unchanged_and_have_no_manifest() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for (hash, path) in SCRIPTS.lines().map(|line| line.split_once(' ').unwrap()) {
        let text = irisrs::decode(&fs::read(root.join(path)).unwrap()).unwrap();
        let is_unchanged = blake3::hash(text.as_bytes()).to_hex().starts_with(hash);
        assert!(is_unchanged, "{path} is released; put new tests into a new file");
        let mut folders = Path::new(path).ancestors();
        assert!(!folders.any(|folder| root.join(folder).join("irisrs.toml").exists()), "{path}");
    }
}

/// In edition 1, a script sees every module that is loaded.
#[test]
fn each_released_module_still_loads_what_it_did() {
    let rows = REQUIRES.lines().map(|line| line.split_once(':').unwrap());
    let then: HashMap<&str, Vec<&str>> =
        rows.map(|(module, requires)| (module, requires.split_whitespace().collect())).collect();
    let mut now = HashMap::new();
    for (module, text) in irisrs_proofs::MODULES {
        let header = Header::of(text);
        let prelude = header.wants_prelude.then_some("prelude");
        let requires = header.requires.iter().map(|name| name.as_str());
        now.insert(*module, prelude.into_iter().chain(requires).collect());
    }
    for module in then.keys() {
        let mut before = Vec::new();
        load(module, &then, &mut before);
        let mut after = Vec::new();
        load(module, &now, &mut after);
        before.retain(|loaded| !after.contains(loaded));
        assert!(before.is_empty(), "{module} no longer loads {before:?}");
    }
}

fn load<'a>(module: &'a str, requires: &HashMap<&str, Vec<&'a str>>, loaded: &mut Vec<&'a str>) {
    if !loaded.contains(&module) {
        requires[module].iter().for_each(|required| load(required, requires, loaded));
        loaded.push(module);
    }
}
