//! What every page has around its contents.

use maud::{DOCTYPE, Markup, html};

/// Nothing may come from elsewhere, and no script may stand in a page.
const POLICY: &str =
    "default-src 'none'; script-src 'self' file:; style-src 'self' file:; img-src data:";

pub(super) fn page(title: &str, contents: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { (title) }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="style.css";
                script defer src="names.js" {}
                script defer src="search.js" {}
            }
            body {
                header {
                    nav { a href="index.html" { "Contents" } a href="rules.html" { "Trusted rules" } }
                    div.search role="search" {
                        input type="search" aria-label="Search names" placeholder="Search names (/)" autocomplete="off";
                        ul.found aria-live="polite" hidden {}
                    }
                }
                main { h1 { (title) } (contents) }
            }
        }
    };
    page.into_string()
}

/// The text of a comment: paragraphs, with code between backticks. One whose lines are indented
/// unevenly is a table or a list, and keeps its shape.
pub(super) fn prose(comment: &str) -> Markup {
    let inside =
        comment.strip_prefix("(*").and_then(|rest| rest.strip_suffix("*)")).unwrap_or(comment);
    let lines: Vec<&str> = inside.trim_start_matches('*').trim().lines().collect();
    let indent = |line: &&str| line.len() - line.trim_start_matches(' ').len();
    let margin =
        lines.iter().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    html! {
        @for paragraph in lines.split(|line| line.trim().is_empty()).filter(|lines| !lines.is_empty()) {
            @let shaped = paragraph.iter().any(|line| indent(line) > margin || line.trim_start().starts_with("- "));
            @let text: Vec<&str> = paragraph.iter().map(|line| &line[indent(line).min(margin)..]).collect();
            p class=[shaped.then_some("shaped")] { (with_code(&text.join("\n"))) }
        }
    }
}

fn with_code(text: &str) -> Markup {
    if text.matches('`').count() % 2 == 1 {
        return html! { (text) };
    }
    html! {
        @for (position, part) in text.split('`').enumerate() {
            @if position % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}
