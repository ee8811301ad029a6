//! What a script declares and where, as far as its text tells without running it.

use std::ops::Range;

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Scope, Span, sentences};

use crate::command::{Subject, Verb};
use crate::sentence::Sentence;

/// A declaration, a section or a module.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// The command, such as `Lemma`.
    pub keyword: &'static str,
    pub subject: Subject,
    pub ident: Ident,
    /// Its name after those of the modules around it, with dots.
    pub path: String,
    /// From its keyword to the end of its sentence, its proof or its block.
    pub span: Span,
    /// How many sections and modules are around it.
    pub depth: usize,
    /// Whether an importer can use its name.
    pub reaches_importers: bool,
}

impl Entry {
    pub(crate) fn is_block(&self) -> bool {
        self.subject.is_block()
    }
}

/// The entries of `source`, in order.
pub(crate) fn outline(source: &str) -> Vec<Entry> {
    let (scope, mut entries) = (Scope::new(), Vec::<Entry>::new());
    let (mut blocks, mut proving) = (Vec::<usize>::new(), None::<usize>);
    for span in sentences(source).flatten() {
        let sentence = Sentence::read(&scope, source, span).ok();
        let Some(sentence) = sentence.filter(|sentence| sentence.fails == 0) else { continue };
        let Sentence { keyword, verb, .. } = sentence;
        proving = proving.filter(|_| verb.belongs_in_proof());
        let extended = if verb == Verb::End { blocks.pop() } else { proving };
        extended.into_iter().for_each(|at| entries[at].span.end = span.end);
        proving = proving.filter(|_| !verb.ends_proof());

        let Some(subject) = sentence.subject else { continue };
        let Some(ident) = sentence.arguments(&scope).peek_ident() else { continue };
        let is_claim = matches!(verb, Verb::Lemma | Verb::Instance);
        let around = blocks.iter().map(|&at| &entries[at]);
        let modules = around.filter(|block| block.subject == Subject::Module);
        let parts: Vec<&str> =
            modules.map(|b| b.ident).chain([ident]).map(|i| i.name.as_str()).collect();
        let (path, depth) = (parts.join("."), blocks.len());
        blocks.extend(subject.is_block().then_some(entries.len()));
        proving = proving.or(is_claim.then_some(entries.len()));
        let ends_here =
            sentence.is_local() && matches!(subject, Subject::Notation | Subject::Tactic);
        let reaches_importers = subject.reaches_importers() && !ends_here;
        let span = sentence.span;
        entries.push(Entry { keyword, subject, ident, path, span, depth, reaches_importers });
    }
    entries
}

/// The constructors or fields that `entry` of `source` declares.
pub(crate) fn parts<'a>(source: &'a str, entry: &Entry) -> impl Iterator<Item = &'a str> {
    let separators: &[char] = match entry.subject {
        Subject::Datatype => &['|'],
        Subject::Record => &['{', ';'],
        _ => &[],
    };
    let body = source[entry.span.start..entry.span.end].split_once(":=");
    let body = body.filter(|_| !separators.is_empty()).map_or("", |(_, body)| body);
    let first_word = |part: &'a str| &part[word_at(part, 0)];
    body.split(separators).map(str::trim_start).map(first_word).filter(|word| !word.is_empty())
}

/// Where `source` declares `path`, a name without that of the file's module. A constructor or a
/// field is found inside its datatype, and a fact such as `list_ind` at what it comes with.
pub(crate) fn declared_at(source: &str, entries: &[Entry], path: &str) -> Option<Span> {
    let named = |path: &str| {
        let mut declarations = entries.iter().filter(|e| !e.is_block());
        declarations.find(|entry| entry.path == path).map(|entry| entry.ident.span)
    };
    let base = Name::new(path).base();
    let inside = |entry: &Entry| {
        let text = &source[..entry.span.end];
        let places =
            text[entry.span.start..].match_indices(base).map(|(at, _)| entry.span.start + at);
        let mut words =
            places.map(|at| word_at(text, at)).filter(|word| &text[word.clone()] == base);
        words.next().map(|word| Span::new(word.start, word.end))
    };
    let part = || entries.iter().filter(|entry| entry.subject.has_parts()).find_map(inside);
    let origin = || named(path.rsplit_once('_')?.0).or_else(|| named(path.strip_prefix("Build_")?));
    named(path).or_else(part).or_else(origin)
}

/// The name, with the dots inside it, that `text` has around `offset`. It may be empty.
pub(crate) fn word_at(text: &str, offset: usize) -> Range<usize> {
    let in_word = |c: char| c.is_alphanumeric() && c != 'λ' || "_'.".contains(c);
    let start = text[..offset].trim_end_matches(in_word).len();
    let end = text.len() - text[offset..].trim_start_matches(in_word).len();
    let start = end - text[start..end].trim_start_matches('.').len();
    start..start + text[start..end].trim_end_matches('.').len()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCRIPT: &str = "Module M. Section s. Inductive t := Leaf | Node (l : t).
        Lemma a : True. Proof. done. Qed. End s. End M. Fail Lemma b. Definition a := 1.";

    #[test]
    fn a_lemma_reaches_to_its_qed_and_a_block_to_its_end() {
        let entries = outline(SCRIPT);
        let paths: Vec<_> = entries.iter().map(|e| (e.path.as_str(), e.depth)).collect();
        assert_eq!(paths, [("M", 0), ("M.s", 1), ("M.t", 2), ("M.a", 2), ("a", 0)]);
        assert!(SCRIPT[..entries[3].span.end].ends_with("Qed."));
        assert!(SCRIPT[..entries[0].span.end].ends_with("End M."));
    }

    #[test]
    fn constructors_and_derived_facts_are_found() {
        let rest =
            |path| declared_at(SCRIPT, &outline(SCRIPT), path).map(|at| &SCRIPT[at.start..][..6]);
        assert_eq!(rest("M.Node"), Some("Node ("));
        assert_eq!(rest("M.t_ind"), Some("t := L"));
        assert_eq!(rest("a"), Some("a := 1"));
        assert_eq!(rest("Lea"), None);
    }
}
