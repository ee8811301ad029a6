//! `irisrs audit`.

use std::path::{Path, PathBuf};

use clap::Args;
use hashbrown::HashMap;
use irisrs_kernel::Name;
use serde_json::json;

use super::output::{Reporter, count, say};
use super::{Caching, Status, check, progress};
use crate::audit::{Library, Trust};
use crate::module::Module;
use crate::project::Outcome;

const WIDTH: usize = 96;

/// A width at which no statement breaks.
const ONE_LINE: usize = 1 << 30;

#[derive(Args)]
pub(super) struct Options {
    /// Print each theorem as a JSON object on a line of its own
    #[arg(long)]
    json: bool,
    /// Print the trusted rules of the logic
    #[arg(long)]
    rules: bool,
    #[command(flatten)]
    caching: Caching,
    /// Scripts, and folders of scripts; by default, the current package
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(options: &Options) -> Status {
    if options.rules {
        rules(options);
        if options.paths.is_empty() {
            return Status::Holds;
        }
    }
    let Some(paths) = super::paths_or_package(&options.paths) else { return Status::WrongCall };
    let outcome = options.caching.check(&paths);
    theorems(&outcome, options.json);
    check::report(&outcome, Reporter { json: options.json, allow_admitted: true }, false).status
}

/// Prints the primitive rules, in the notations of the prelude.
fn rules(options: &Options) {
    let project = options.caching.project(&[]);
    let (imports, outcome) =
        progress::shown(|observer| project.imports(Path::new("Top"), "", observer));
    let wording = Library::among(&outcome.files).wording(&imports.modules());
    for group in irisrs_rules::rules().chunk_by(|a, b| a.group == b.group) {
        for (position, rule) in group.iter().enumerate() {
            let show = |width| wording.statement(rule.theorem.conclusion(), width);
            let name = rule.name.as_str();
            if options.json {
                say(json!({ "name": name, "group": rule.group, "statement": show(ONE_LINE) }));
                continue;
            }
            if position == 0 {
                say(format!("(* {} *)\n", rule.group));
            }
            say(format!("{}\n", headed(name, &show(WIDTH))));
        }
    }
}

fn theorems(outcome: &Outcome, json: bool) {
    let own_names: HashMap<Name, &str> = (outcome.files.iter().map(|file| &file.module))
        .flat_map(|module| module.theorems().map(|fact| (fact.name, own_name(module, fact.name))))
        .collect();
    let (mut total, mut tainted) = (0, 0);
    let library = Library::among(&outcome.files);
    for file in outcome.files.iter().filter(|file| file.requested) {
        let wording = library.wording(std::slice::from_ref(&file.module));
        for (position, fact) in file.module.theorems().enumerate() {
            let show = |width| wording.statement(fact.theorem.conclusion(), width);
            let (name, trust) = (own_name(&file.module, fact.name), Trust::of(&fact.theorem));
            let rules: Vec<&str> = trust.rules.iter().map(|rule| rule.as_str()).collect();
            let full: Vec<&str> = trust.assumptions.iter().map(|name| name.as_str()).collect();
            (total, tainted) = (total + 1, tainted + usize::from(!full.is_empty()));
            if json {
                let own = |name: &Name| own_names.get(name).copied().unwrap_or(name.as_str());
                say(json!({
                    "name": name, "module": file.title(), "file": file.source.name(),
                    "statement": show(ONE_LINE), "rules": rules,
                    "assumptions": trust.assumptions.iter().map(own).collect::<Vec<_>>(),
                }));
                continue;
            }
            if position == 0 {
                say(format!("(* {} *)\n", file.source.name()));
            }
            let (rules, assumptions) = (listed("rules", &rules), listed("assumptions", &full));
            say(format!("{}\n{rules}\n{assumptions}\n", headed(name, &show(WIDTH))));
        }
    }
    if !json {
        say(format!("{}, {tainted} with assumptions.", count(total, "theorem")));
    }
}

/// The name of a theorem of `module` as its script has it.
fn own_name(module: &Module, name: Name) -> &'static str {
    let inner = name.as_str().strip_prefix(module.name().as_str());
    inner.and_then(|rest| rest.strip_prefix('.')).unwrap_or(name.as_str())
}

fn headed(name: &str, statement: &str) -> String {
    format!("{name} :\n    {}", statement.replace('\n', "\n    "))
}

/// `label: a, b, c` on as many lines as it takes.
fn listed(label: &str, names: &[&str]) -> String {
    let (mut text, mut line) = (String::new(), format!("  {label}:"));
    for (position, name) in names.iter().enumerate() {
        if line.len() + name.len() > WIDTH {
            text += &std::mem::replace(&mut line, "\n   ".to_owned());
        }
        line += &format!(" {name}{}", if position + 1 < names.len() { "," } else { "" });
    }
    text + &line + if names.is_empty() { " none" } else { "" }
}
