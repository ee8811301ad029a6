//! The table of contents, the page of the trusted rules, and the names that the search box knows.

use maud::html;
use serde_json::{Value, json};

use super::code::comments;
use super::layout::{page, prose};
use super::links::{Links, Page};
use crate::audit::{Trust, statement};

pub(super) fn contents(links: &Links) -> String {
    let mut pages: Vec<&Page> = links.pages().iter().collect();
    pages.sort_by_key(|page| page.file.module.name());
    let (own, imported): (Vec<&Page>, Vec<&Page>) =
        pages.iter().partition(|page| page.file.requested);
    let list = |pages: &[&Page]| {
        html! {
            dl.modules {
                @for page in pages {
                    @let (module, text) = (&page.file.module, page.file.source.text().trim_start());
                    @let assuming = module.theorems().filter(|f| !Trust::of(&f.theorem).assumptions.is_empty()).count();
                    dt {
                        a href=(page.path) { (page.file.title()) }
                        @if assuming > 0 { " " span.badge.assumes { (assuming) " with assumptions" } }
                    }
                    dd { @if let Some(first) = comments(text).next().filter(|first| first.start == 0) { (prose(&text[first])) } }
                }
            }
        }
    };
    let contents = html! {
        p { "In a proof, point at a sentence, tap it or reach it with Tab to see the goals after it." }
        (list(&own))
        @if !imported.is_empty() {
            details { summary { "What these import, without goals" } (list(&imported)) }
        }
    };
    page("Contents", contents)
}

pub(super) fn rules(links: &Links) -> String {
    let mut modules = links.pages().iter().map(|page| &page.file.module);
    let prelude = modules.find(|module| module.name().as_str() == "prelude");
    let contents = html! {
        p { "Beside the kernel and the axioms of its pure logic, a theorem may trust these primitive rules." }
        @for group in irisrs_rules::rules().chunk_by(|a, b| a.group == b.group) {
            h2 { (group[0].group) }
            @for rule in group {
                pre {
                    dfn id=(rule.name) { (rule.name) } " :\n  "
                    (statement(prelude, rule.theorem.conclusion(), 90).replace('\n', "\n  "))
                }
            }
        }
    };
    page("Trusted rules", contents)
}

/// A script that sets `irisrsNames` to a list of names, each with its module and its address. A
/// page that is opened as a file may load a script, but no JSON.
pub(super) fn names(links: &Links) -> String {
    let mut pages: Vec<&Page> = links.pages().iter().collect();
    pages.sort_by_key(|page| !page.file.requested);
    let mut names: Vec<Value> = Vec::new();
    for page in pages {
        let module = page.file.title();
        names.push(json!([module, "module", page.path]));
        let declared = page.entries.iter().filter(|entry| !entry.is_block());
        names.extend(declared.map(|entry| json!([entry.path, module, page.address(entry)])));
    }
    let rules = irisrs_rules::rules().iter().map(|rule| rule.name.as_str());
    names.extend(rules.map(|name| json!([name, "trusted rule", format!("rules.html#{name}")])));
    format!("globalThis.irisrsNames = {};", Value::from(names))
}
