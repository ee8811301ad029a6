//! Replays every script of the repository through the kernel, as one named test each.
//!
//! The scripts under `proofs` and `tests/scripts/pass` must check with no assumption. Those under
//! `tests/scripts/fail` must give exactly the diagnostics that they announce, each in a comment on
//! the line after the offending one:
//!
//! ```text
//! Check nothing.
//! (* error[name]: a part of the message, its note or its hint *)
//! ```
//!
//! A module of `proofs` must also export what its statements mention, and leave the released names
//! their meanings in edition 1.
//!
//! No cache is used, but the tests of one run share the imports that they have checked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use irisrs::project::{Project, on_large_stack, scripts};
use irisrs::{Diagnostic, Kind, Module, Session, Source};
use irisrs_kernel::Name;
use libtest_mimic::{Arguments, Failed, Trial};

const FAILING: &str = "tests/scripts/fail";
const LIBRARY: &str = "proofs";
const FOLDERS: [&str; 3] = [LIBRARY, "tests/scripts/pass", FAILING];

fn main() {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).unwrap();
    let folders = FOLDERS.map(PathBuf::from);
    let project = Arc::new(Project::new(&folders, None));
    let trials = folders.iter().flat_map(|folder| scripts(folder)).map(|path| {
        let (path, project) = (path.unwrap(), Arc::clone(&project));
        Trial::test(path.display().to_string(), move || on_large_stack(|| replay(&project, &path)))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn replay(project: &Project, path: &Path) -> Result<(), Failed> {
    let outcome = project.check(&[path.to_owned()], &|_| {});
    let file = outcome.files.iter().find(|file| file.requested).ok_or("it cannot be read")?;
    let mut expected = announcements(file.source.text())?;
    if !path.starts_with(FAILING) && !expected.is_empty() {
        return Err(format!("only the scripts under {FAILING} may announce errors").into());
    }
    let mut problems = Vec::new();
    for diagnostic in file.module.diagnostics().iter().filter(|d| d.kind != Kind::Answer) {
        match expected.iter().position(|one| one.fits(&file.source, diagnostic)) {
            Some(position) => _ = expected.remove(position),
            None => problems.push(describe(&file.source, diagnostic)),
        }
    }
    for Announcement { line, kind, text } in expected {
        problems.push(format!("{}:{line}: expected error[{kind}]: {text}", path.display()));
    }
    if path.starts_with(LIBRARY) {
        problems.extend(missing_exports(&file.module));
        problems.extend(stolen_names(&file.module));
    }
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n").into()) }
}

/// The modules that the statements of `module` mention, but that its importers would not get.
fn missing_exports(module: &Module) -> BTreeSet<String> {
    let mut exported = BTreeSet::new();
    let mut pending = vec!["prelude", module.name().as_str()];
    while let Some(name) = pending.pop() {
        if exported.insert(name) {
            let sentences = irisrs_proofs::module(name).unwrap_or_default().split("Require Export");
            let lists = sentences.skip(1).filter_map(|rest| rest.split(".\n").next());
            pending.extend(lists.flat_map(str::split_whitespace));
        }
    }
    let mut missing = BTreeSet::new();
    for fact in module.theorems() {
        for constant in fact.theorem.conclusion().subterms(|_| true).filter_map(|t| t.as_const()) {
            let name = constant.name().as_str();
            let mut prefixes = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]);
            let home = prefixes.find(|prefix| irisrs_proofs::module(prefix).is_some());
            missing.extend(home.filter(|home| !exported.contains(home)));
        }
    }
    let complaint = |home| format!("{} mentions {home}, so it must export that", module.name());
    missing.into_iter().map(complaint).collect()
}

/// The released short names that mean something newer, in edition 1 after the released `module`.
fn stolen_names(module: &Arc<Module>) -> Vec<String> {
    static RELEASED: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
        let built_in = Session::new(Name::new("Top"), None).scope().names();
        let built_in = built_in.map(|name| name.as_str().trim_start_matches("builtin.").to_owned());
        let mut names: BTreeSet<String> = built_in.collect();
        let mut module = "";
        for word in irisrs_proofs::RELEASED.split_whitespace() {
            module = word.strip_suffix(':').unwrap_or(module);
            names.insert(if word.ends_with(':') {
                word.into()
            } else {
                format!("{module}.{word}")
            });
        }
        names
    });
    if !RELEASED.contains(&format!("{}:", module.name())) {
        return Vec::new();
    }
    let session = Session::new(Name::new("Top"), Some(module));
    let scope = session.scope();
    let meanings = |name: &str| {
        let fact = scope.fact(name).map(|fact| fact.name);
        [fact, scope.constant(name).map(|it| it.name()), scope.type_con(name).map(|it| it.name())]
    };
    let is_released = |name: &Name| RELEASED.contains(name.as_str());
    let mut problems = Vec::new();
    for name in scope.names().filter(is_released) {
        for (old, short) in meanings(name.as_str()).into_iter().zip(meanings(name.base())) {
            if let Some(thief) = short.filter(|short| old == Some(name) && !is_released(short)) {
                problems.push(format!("`{}` meant {name}, and now means {thief}", name.base()));
            }
        }
    }
    problems
}

/// A diagnostic that a script says it gives.
struct Announcement<'a> {
    /// The last line before the comment that is not such a comment itself.
    line: usize,
    kind: &'a str,
    text: &'a str,
}

impl Announcement<'_> {
    fn fits(
        &self,
        source: &Source,
        Diagnostic { kind, span, message, note, hint, .. }: &Diagnostic,
    ) -> bool {
        (source.position(span.start).0..=source.position(span.end).0).contains(&self.line)
            && kind.name() == self.kind
            && [message].into_iter().chain(note).chain(hint).any(|words| words.contains(self.text))
    }
}

fn announcements(text: &str) -> Result<Vec<Announcement<'_>>, Failed> {
    let (mut found, mut offending) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.lines()) {
        let Some(rest) = line.trim().strip_prefix("(* error[") else {
            offending = number;
            continue;
        };
        let parts = rest.strip_suffix("*)").and_then(|rest| rest.split_once("]:"));
        let (kind, text) =
            parts.ok_or(format!("line {number} is not `(* error[KIND]: text *)`"))?;
        found.push(Announcement { line: offending, kind, text: text.trim() });
    }
    Ok(found)
}

fn describe(
    source: &Source,
    Diagnostic { kind, span, message, goal, note, hint }: &Diagnostic,
) -> String {
    let (line, column) = source.position(span.start);
    let mut text = format!("{}:{line}:{column}: error[{}]: {message}", source.name(), kind.name());
    for detail in goal.iter().chain(note).chain(hint) {
        text += &format!("\n    {}", detail.replace('\n', "\n    "));
    }
    text
}
