//! Which page each script has, and where each name is declared.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::Name;
use irisrs_syntax::Span;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::header::{Request, requests};
use crate::item::Item;
use crate::module::Module;
use crate::outline::{Entry, declared_at, outline};
use crate::project::Checked;

/// The page of one script.
pub(super) struct Page<'a> {
    pub file: &'a Checked,
    /// Its path from the folder of the pages.
    pub path: String,
    pub entries: Vec<Entry>,
    /// For the offset of each declared name, the `id` that it has on the page.
    pub anchors: HashMap<usize, String>,
    /// For the offset of each name after a `Require`, the full name of that module.
    pub required: HashMap<usize, Name>,
    /// The address of each qualified name that it declares.
    targets: HashMap<Name, String>,
}

pub(super) struct Links<'a> {
    pages: Vec<Page<'a>>,
    /// For each qualified name and each module, the pages that declare it or are its own.
    owners: HashMap<Name, Vec<usize>>,
}

fn escaped(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');
    utf8_percent_encode(text, ESCAPED).to_string()
}

impl<'a> Page<'a> {
    fn new(file: &'a Checked, path: String) -> Page<'a> {
        let (source, module) = (file.source.text(), file.module.name());
        let (entries, mut targets) = (outline(source), HashMap::new());
        let mut anchors: HashMap<usize, String> = HashMap::new();
        let mut used = HashSet::new();
        let mut anchor = |at: Span, id: &str| {
            let unique = || {
                if used.insert(id.to_owned()) {
                    id.to_owned()
                } else {
                    format!("{id}-{}", at.start)
                }
            };
            format!("{path}#{}", escaped(anchors.entry(at.start).or_insert_with(unique)))
        };
        let mut places: HashMap<String, String> = HashMap::new();
        // Declarations come first, so that no section takes the name of a lemma.
        for entry in
            entries.iter().filter(|e| !e.is_block()).chain(entries.iter().filter(|e| e.is_block()))
        {
            let address = anchor(entry.ident.span, &entry.path);
            if !entry.is_block() {
                places.entry(entry.path.clone()).or_insert(address);
            }
        }
        for name in file.module.items().iter().filter_map(Item::name) {
            let Some(own) = name.as_str().strip_prefix(&format!("{module}.")) else { continue };
            let part = || Some(anchor(declared_at(source, &entries, own)?, own));
            targets.extend(places.get(own).cloned().or_else(part).map(|address| (name, address)));
        }
        targets.insert(module, path.clone());
        let resolved = |request: Request| {
            Some((request.ident.span.start, file.imports.of(&request)?.as_ref().ok()?.name()))
        };
        let required = requests(source).into_iter().filter_map(resolved).collect();
        Page { file, path, entries, anchors, required, targets }
    }

    pub(super) fn address(&self, entry: &Entry) -> String {
        let id = self.anchors.get(&entry.ident.span.start).map(|id| escaped(id));
        format!("{}#{}", self.path, id.unwrap_or_default())
    }
}

impl<'a> Links<'a> {
    pub(super) fn new(files: &'a [Checked]) -> Links<'a> {
        // Some file systems do not tell capitals apart.
        let mut taken: HashSet<String> = ["index", "rules"].map(String::from).into();
        let page = |(number, file): (usize, &'a Checked)| {
            let plain =
                |c: char| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' };
            let mut stem: String = file.title().chars().map(plain).take(200).collect();
            while !taken.insert(stem.to_lowercase()) {
                stem += &format!("-{number}");
            }
            Page::new(file, stem + ".html")
        };
        let pages: Vec<Page> = files.iter().enumerate().map(page).collect();
        let mut owners: HashMap<Name, Vec<usize>> = HashMap::new();
        for (at, page) in pages.iter().enumerate() {
            page.targets.keys().for_each(|name| owners.entry(*name).or_default().push(at));
        }
        Links { pages, owners }
    }

    pub(super) fn pages(&self) -> &[Page<'a>] {
        &self.pages
    }

    /// The address of a module, or of what a qualified name means on the page `from`.
    pub(super) fn address(&self, from: &Page, name: Name) -> Option<String> {
        let Some(owners) = self.owners.get(&name) else {
            let is_rule = irisrs_rules::rules().iter().any(|rule| rule.name == name);
            return is_rule.then(|| format!("rules.html#{}", escaped(name.as_str())));
        };
        // Two scripts from different folders may have the same name.
        let seen = || Module::closure(std::slice::from_ref(&from.file.module), |_| false);
        let is_seen = |page: &&Page| {
            owners.len() == 1 || seen().iter().any(|module| Arc::ptr_eq(module, &page.file.module))
        };
        owners.iter().map(|&at| &self.pages[at]).rfind(is_seen)?.targets.get(&name).cloned()
    }
}
