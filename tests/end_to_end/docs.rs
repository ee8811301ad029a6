//! The documentation keeps up with the program.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::Sandbox;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The path and the text of the README and of each page under `docs/`.
fn pages() -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([root().join("README.md")]).map(read).collect()
}

#[test]
fn every_tactic_is_documented() {
    let text: String = pages().into_iter().map(|(_, text)| text).collect();
    let starts_code = |name: &str| {
        let goes_on = |rest: &str| rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        text.split(&format!("`{name}")).skip(1).any(|rest| !goes_on(rest))
    };
    let names = irisrs_tactics::tactic_names().iter().map(|&(name, _)| name);
    let missing: Vec<&str> = names.filter(|name| !starts_code(name)).collect();
    assert!(missing.is_empty(), "no page under docs/ mentions {missing:?}");
}

/// The `coq` blocks of a page together are one script. Its lines keep their numbers.
#[test]
fn every_script_checks() {
    let sandbox = Sandbox::new();
    for (path, text) in pages() {
        let mut inside = false;
        let script_line = |line: &str| {
            inside = if line.starts_with("```") { line == "```coq" } else { inside };
            format!("{}\n", if inside && line != "```coq" { line } else { "" })
        };
        let script: String = text.lines().map(script_line).collect();
        sandbox.write(&format!("{}_md.irisrs", path.file_stem().unwrap().display()), script);
    }
    sandbox.run("check .").exits(0);
    sandbox.run("audit tutorial_md.irisrs").exits(0).prints("⊑");
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect::<String>()
    };
    let mut broken = Vec::new();
    for (path, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_place = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == place)
            };
            let is_there = place.is_empty() || fs::read_to_string(&target).is_ok_and(has_place);
            if !(link.starts_with("https:") || target.exists() && is_there) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// A row of `paper.md` has names in its second column, and their file or "trusted" in its third.
#[test]
fn every_name_in_the_map_of_the_paper_exists() {
    let map = fs::read_to_string(root().join("docs/paper.md")).unwrap();
    let mut script = String::new();
    for row in map.lines().map(|line| line.replace("\\|", "")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let [_, _, names, file, ..] = cells[..] else { continue };
        let module = file.strip_prefix("`proofs/").and_then(|file| file.strip_suffix(".irisrs`"));
        for name in names.split('`').skip(1).step_by(2) {
            if let Some(module) = module.map(|path| path.replace('/', ".")) {
                script += &format!("Require {module}. About {module}.{name}. ");
            } else {
                let is_rule = irisrs_rules::rules().iter().any(|rule| rule.name.as_str() == name);
                assert!(file == "trusted" && is_rule, "`{name}` is no trusted rule: {row}");
            }
        }
        script += "\n";
    }
    Sandbox::new()
        .write("map.irisrs", script)
        .run("check map.irisrs")
        .exits(0)
        .prints("compiler_correct");
}
