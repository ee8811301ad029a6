//! Reads `irisrs.toml`. Each value keeps its place, for the errors that come later.

use std::ops::Range;

use irisrs_kernel::Name;
use irisrs_syntax::{Edition, Span, closest};
use toml_edit::{Document, Item, TableLike};

use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{as_word, is_word};

const DEPENDENCY_FORMS: &str =
    "write `{ path = \"../folder\" }`, or `{ git = \"URL\", rev = \"COMMIT\" }`";

/// What a package says of itself.
pub(super) struct Manifest {
    pub name: Name,
    pub edition: Edition,
    pub dependencies: Vec<Dependency>,
}

pub(super) struct Dependency {
    /// What follows `From` in the scripts of the package.
    pub name: Name,
    pub span: Span,
    pub origin: Origin,
}

/// Where a dependency is.
pub(super) enum Origin {
    Path(Located),
    Git { url: Located, rev: Located },
}

/// A string of the manifest.
pub(super) struct Located {
    pub text: String,
    pub span: Span,
}

/// A table, or an inline one.
struct Table<'a> {
    entries: &'a dyn TableLike,
    /// What messages call it, and where they point.
    title: String,
    span: Span,
}

type Result<T> = std::result::Result<T, Diagnostic>;

impl Manifest {
    pub(super) fn read(text: &str) -> Result<Manifest> {
        let document = Document::parse(text).map_err(|error| {
            let message = format!("this is not TOML: {}", error.message().trim_end());
            Diagnostic::new(Kind::Syntax, span_of(error.span()), message)
        })?;
        let title = "the manifest".to_owned();
        let top = Table { entries: document.as_table(), title, span: Span::default() };
        top.allow_only(&["package", "dependencies"])?;

        let package = top.table("package")?;
        let package = package.ok_or_else(|| top.lacks("package", "[package]"))?;
        package.allow_only(&["name", "edition"])?;
        let name = package.string("name")?;
        let name = name.ok_or_else(|| package.lacks("name", "name = \"my_proofs\""))?;
        let name = package_name(&name.text, name.span)?;
        let edition = edition(&package)?;

        let mut dependencies: Vec<Dependency> = Vec::new();
        if let Some(table) = top.table("dependencies")? {
            for (key, _) in table.entries.iter() {
                let dependency = dependency(&table, key)?;
                if dependencies.iter().any(|earlier| earlier.name == dependency.name) {
                    let message = format!("two dependencies are called `{}`", dependency.name);
                    return Err(Diagnostic::new(Kind::Name, dependency.span, message));
                }
                dependencies.push(dependency);
            }
        }
        Ok(Manifest { name, edition, dependencies })
    }
}

/// The name as scripts write it, with `_` for `-`.
fn package_name(text: &str, span: Span) -> Result<Name> {
    let name = text.replace('-', "_");
    if !is_word(&name) {
        let message = format!("`{}` cannot be the name of a package", text.escape_debug());
        let hint = format!("it must be a word that can follow `From`, such as `{}`", as_word(text));
        return Err(Diagnostic::new(Kind::Name, span, message).with_hint(hint));
    }
    Ok(Name::new(&irisrs_syntax::composed(&name)))
}

fn edition(package: &Table) -> Result<Edition> {
    let newest = format!("edition = {}", Edition::NEWEST.number());
    let item = package.entries.get("edition").ok_or_else(|| package.lacks("edition", &newest))?;
    let span = package.value_span("edition");
    let Some(number) = item.as_integer() else {
        let error = Diagnostic::new(Kind::Type, span, "`edition` must be a number");
        return Err(error.with_hint(format!("write `{newest}`")));
    };
    let known = Edition::ALL.iter().find(|edition| i64::from(edition.number()) == number);
    known.copied().ok_or_else(|| {
        let hint = format!("this irisrs knows the editions 1 to {}", Edition::NEWEST.number());
        Diagnostic::new(Kind::Name, span, format!("unknown edition `{number}`")).with_hint(hint)
    })
}

fn dependency(dependencies: &Table, key: &str) -> Result<Dependency> {
    let span = dependencies.key_span(key);
    let name = package_name(key, span)?;
    let error = |problem: &str| {
        let message = format!("the dependency `{key}` {problem}");
        Diagnostic::new(Kind::Syntax, span, message).with_hint(DEPENDENCY_FORMS)
    };
    let table = dependencies.table(key).ok().flatten().ok_or_else(|| error("must be a table"))?;
    table.allow_only(&["path", "git", "rev"])?;
    let origin = match (table.string("path")?, table.string("git")?, table.string("rev")?) {
        (Some(path), None, None) => Origin::Path(path),
        (None, Some(url), Some(rev)) => Origin::Git { url, rev },
        (None, Some(_), None) => return Err(error("has `git`, but no `rev`")),
        (None, None, _) => return Err(error("has neither `path` nor `git`")),
        (Some(_), Some(_), _) => return Err(error("has both `path` and `git`")),
        (Some(_), None, Some(_)) => return Err(error("has `rev`, but no `git`")),
    };
    Ok(Dependency { name, span, origin })
}

fn span_of(range: Option<Range<usize>>) -> Span {
    range.map_or_else(Span::default, |range| Span::new(range.start, range.end))
}

impl<'a> Table<'a> {
    fn key_span(&self, key: &str) -> Span {
        span_of(self.entries.key(key).and_then(|key| key.span()))
    }

    fn value_span(&self, key: &str) -> Span {
        let range = self.entries.get(key).and_then(Item::as_value).and_then(|value| value.span());
        if range.is_some() { span_of(range) } else { self.key_span(key) }
    }

    fn allow_only(&self, known: &[&str]) -> Result<()> {
        let Some((key, _)) = self.entries.iter().find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        let hint = match closest(key, known.iter().copied()) {
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("the keys here are `{}`", known.join("`, `")),
        };
        let message = format!("unknown key `{}` in {}", key.escape_debug(), self.title);
        Err(Diagnostic::new(Kind::Name, self.key_span(key), message).with_hint(hint))
    }

    fn lacks(&self, key: &str, example: &str) -> Diagnostic {
        Diagnostic::new(Kind::Syntax, self.span, format!("{} has no `{key}`", self.title))
            .with_hint(format!("add `{example}`"))
    }

    fn mistyped(&self, key: &str, expected: &str) -> Diagnostic {
        Diagnostic::new(Kind::Type, self.value_span(key), format!("`{key}` must be {expected}"))
    }

    fn table(&self, key: &str) -> Result<Option<Table<'a>>> {
        let Some(item) = self.entries.get(key) else { return Ok(None) };
        let entries = item.as_table_like().ok_or_else(|| self.mistyped(key, "a table"))?;
        Ok(Some(Table { entries, title: format!("`{key}`"), span: self.key_span(key) }))
    }

    fn string(&self, key: &str) -> Result<Option<Located>> {
        let Some(item) = self.entries.get(key) else { return Ok(None) };
        let text = item.as_str().ok_or_else(|| self.mistyped(key, "a string"))?;
        Ok(Some(Located { text: text.to_owned(), span: self.value_span(key) }))
    }
}
