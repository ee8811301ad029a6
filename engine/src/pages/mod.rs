//! Static web pages for checked scripts. They ask for nothing outside their folder.
//!
//! All text from a script goes through `maud`, which escapes it.

mod code;
mod folder;
mod index;
mod layout;
mod links;
mod script;

use crate::project::Outcome;
use links::Links;

pub(crate) use folder::write;

/// One file of the pages.
pub(crate) struct File {
    /// Its path from the folder of the pages, with `/`.
    path: String,
    text: String,
}

/// The pages of the scripts that were asked for, with their goals, and those of their imports,
/// without.
pub(crate) fn site(outcome: &Outcome) -> Vec<File> {
    let links = Links::new(&outcome.files);
    let file = |path: &str, text: String| File { path: path.to_owned(), text };
    let mut files = vec![
        file("index.html", index::contents(&links)),
        file("rules.html", index::rules(&links)),
        file("names.js", index::names(&links)),
        file("search.js", include_str!("search.js").to_owned()),
        file("style.css", include_str!("style.css").to_owned()),
    ];
    files.extend(links.pages().iter().map(|page| file(&page.path, script::page(page, &links))));
    files
}
