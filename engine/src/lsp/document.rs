//! Checks a text a sentence at a time, and after an edit checks again only what it can affect.
//!
//! The text falls into *chunks*: a command, or a statement with its proof. Each has a *stamp*, the
//! hash of all that later chunks can see of it and of those before it. That leaves out comments
//! and tactics. A chunk whose text is unchanged is kept if it comes after the same stamp as before.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_syntax::{Span, sentences};

use crate::command::Verb;
use crate::diagnostic::{Diagnostic, Kind};
use crate::identity::Identity;
use crate::module::Imports;
use crate::script::{MAX_ERRORS, Runner};
use crate::sentence::Sentence;
use crate::session::{Session, is_interrupted};

/// How many states inside one proof are kept. Each holds a copy of the proof.
const TRAIL: usize = 64;

/// Something more urgent is waiting, so the work was dropped.
#[derive(Debug)]
pub(super) struct Stale;

pub(super) fn is_stale() -> Result<(), Stale> {
    if is_interrupted() { Err(Stale) } else { Ok(()) }
}

pub(super) struct Document {
    identity: Identity,
    text: String,
    imports: Imports,
    /// The state before the first sentence.
    first: Runner,
    /// The chunks that are checked. Each begins where the one before it ends.
    chunks: Vec<Chunk>,
    /// The chunk that is being checked.
    partial: Option<Chunk>,
    /// The chunks after the last edit, as they were checked before it.
    spare: VecDeque<Chunk>,
    /// What is wrong with the end of the text, once that is reached.
    ending: Option<Vec<Diagnostic>>,
    /// States after the sentences of the chunk that was last looked into, with their offsets.
    trail: VecDeque<(usize, Runner)>,
}

struct Chunk {
    start: usize,
    length: usize,
    /// The stamp of the chunk before it, and its own.
    stamps: [u64; 2],
    after: Runner,
    /// Their spans count from `start`, so that the chunk can move.
    diagnostics: Vec<Diagnostic>,
}

impl Chunk {
    fn end(&self) -> usize {
        self.start + self.length
    }

    fn stamp(&mut self, seen: impl Hash) {
        let mut hasher = DefaultHasher::new();
        (self.stamps[1], seen).hash(&mut hasher);
        self.stamps[1] = hasher.finish();
    }
}

fn shifted(span: Span, by: usize) -> Span {
    Span::new(span.start + by, span.end + by)
}

/// Whether `text` may ask what a theorem trusts, and so may see more of a proof than its statement.
fn looks_into_proofs(text: &str) -> bool {
    text.contains("Assumptions") || text.contains("About")
}

impl Document {
    pub(super) fn new(identity: Identity) -> Document {
        let imports = Imports::default();
        Document {
            text: String::new(),
            first: Runner::start(&identity, &imports),
            identity,
            imports,
            chunks: Vec::new(),
            partial: None,
            spare: VecDeque::new(),
            ending: None,
            trail: VecDeque::new(),
        }
    }

    pub(super) fn name(&self) -> Name {
        self.identity.name
    }

    pub(super) fn identity(&self) -> &Identity {
        &self.identity
    }

    pub(super) fn is_checked(&self) -> bool {
        self.ending.is_some()
    }

    pub(super) fn imports(&self) -> &Imports {
        &self.imports
    }

    /// The offset after the last sentence that is checked.
    pub(super) fn reached(&self) -> usize {
        self.partial.as_ref().or(self.chunks.last()).map_or(0, Chunk::end)
    }

    pub(super) fn is_inside_chunk(&self) -> bool {
        self.partial.is_some()
    }

    /// Whether the state at `offset` can be had without finishing another chunk.
    pub(super) fn is_near(&self, offset: usize) -> bool {
        self.is_checked() || !self.has_chunk_to_finish(offset)
    }

    /// Starts afresh with `identity` and `imports`, unless those are in use already. Tells
    /// whether it did.
    pub(super) fn import(&mut self, identity: Identity, imports: Imports) -> bool {
        let summary = |imports: &Imports| {
            let names: Vec<Name> = imports.required.iter().map(|(name, _)| *name).collect();
            let all = imports.prelude.iter().chain(imports.required.iter().map(|(_, found)| found));
            let all =
                all.map(|found| found.as_ref().map(Arc::as_ptr).map_err(|e| format!("{e:?}")));
            (names, all.collect::<Vec<_>>())
        };
        let differ = identity != self.identity || summary(&imports) != summary(&self.imports);
        if differ {
            self.restart(identity, imports);
        }
        differ
    }

    /// Forgets all that has been checked.
    pub(super) fn restart(&mut self, identity: Identity, imports: Imports) {
        let text = std::mem::take(&mut self.text);
        let first = Runner::start(&identity, &imports);
        *self = Document { text, first, imports, ..Document::new(identity) };
    }

    pub(super) fn edit(&mut self, text: &str) {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let mut prefix = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let ends = old[prefix..].iter().rev().zip(new[prefix..].iter().rev());
        let mut suffix = ends.take_while(|(a, b)| a == b).count();
        if looks_into_proofs(&self.text) != looks_into_proofs(text) {
            (prefix, suffix) = (0, 0);
        }
        // Whether a dot ends a sentence depends on the two bytes after it.
        let is_kept = |end: usize| end + 2 <= prefix;
        let kept = self.chunks.partition_point(|chunk| is_kept(chunk.end()));
        let later = self.chunks.drain(kept..).chain(std::mem::take(&mut self.spare));
        let moved = later.filter(|chunk| chunk.start >= old.len() - suffix);
        self.spare = moved
            .map(|chunk| Chunk { start: chunk.start + new.len() - old.len(), ..chunk })
            .collect();
        self.trail.retain(|(end, _)| is_kept(*end));
        (self.text, self.partial, self.ending) = (text.to_owned(), None, None);
    }

    /// The offset, the stamp and the state at which the chunk with this number begins.
    fn before(&self, chunk: usize) -> (usize, u64, &Runner) {
        let last = self.chunks[..chunk].last();
        last.map_or((0, 0, &self.first), |last| (last.end(), last.stamps[1], &last.after))
    }

    /// Keeps an old chunk, or runs one sentence.
    pub(super) fn advance(&mut self) -> Result<(), Stale> {
        is_stale()?;
        if self.is_checked() {
            return Ok(());
        }
        let mut chunk = match self.partial.take() {
            Some(chunk) => chunk,
            None => {
                let (start, stamp, runner) = self.before(self.chunks.len());
                let (after, diagnostics) = (runner.clone(), Vec::new());
                while let Some(old) = self.spare.pop_front_if(|old| old.start <= start) {
                    if (old.start, old.stamps[0]) == (start, stamp) {
                        self.chunks.push(old);
                        return Ok(());
                    }
                }
                Chunk { start, length: 0, stamps: [stamp; 2], after, diagnostics }
            }
        };
        let source = &self.text[chunk.start..];
        let next = sentences(&source[chunk.length..]).next();
        let span = match next {
            Some(Ok(span)) => shifted(span, chunk.length),
            unfinished => {
                let error = unfinished.and_then(Result::err).map(Diagnostic::from);
                self.end(chunk, error);
                return Ok(());
            }
        };
        self.run(&mut chunk, span);
        is_stale()?;
        if chunk.after.is_between_commands() {
            let earlier = self.before(self.chunks.len()).2.session();
            let facts = chunk.after.session().facts_since(earlier);
            let exact = !facts.is_empty() && looks_into_proofs(&self.text);
            for fact in facts {
                let trust = exact.then(|| fact.theorem.axioms());
                chunk.stamp((fact.name, fact.theorem.conclusion(), trust));
            }
            self.chunks.push(chunk);
        } else {
            self.partial = Some(chunk);
        }
        Ok(())
    }

    fn run(&self, chunk: &mut Chunk, span: Span) {
        let source = &self.text[chunk.start..];
        let sentence = Sentence::read(chunk.after.session().scope(), source, span);
        let verb = sentence.map_or(Verb::Other, |sentence| sentence.verb);
        let said = chunk.after.step(source, span, &self.imports);
        if verb == Verb::Hint || !verb.belongs_in_proof() {
            chunk.stamp((&source[span.start..span.end], said.iter().any(|d| d.kind.is_error())));
        }
        // An assumption is reported only at its first use.
        said.iter().filter(|d| d.kind == Kind::Admitted).for_each(|d| chunk.stamp(&d.message));
        chunk.diagnostics.extend(said);
        chunk.length = span.end;
    }

    /// The text ends after `chunk`, perhaps with a sentence that has this `error`.
    fn end(&mut self, mut chunk: Chunk, error: Option<Diagnostic>) {
        let last = self.text.trim_end().len();
        let placed = |d: Diagnostic, by| Diagnostic { span: shifted(d.span, by), ..d };
        let mut ending: Vec<_> =
            chunk.diagnostics.drain(..).map(|d| placed(d, chunk.start)).collect();
        match error {
            Some(error) => ending.push(placed(error, chunk.end())),
            None => {
                let span = Span::new(self.text.floor_char_boundary(last.saturating_sub(1)), last);
                ending.extend(chunk.after.finish().into_iter().map(|d| Diagnostic { span, ..d }));
            }
        }
        self.ending = Some(ending);
        self.spare.clear();
    }

    /// What is known so far. Beyond the checked part, that is what was said before the last edit.
    pub(super) fn diagnostics(&self) -> Vec<Diagnostic> {
        let reached = self.reached();
        let old = self.spare.iter().filter(|chunk| chunk.start >= reached);
        let said = self.chunks.iter().chain(&self.partial).chain(old).flat_map(|chunk| {
            let placed =
                |d: &Diagnostic| Diagnostic { span: shifted(d.span, chunk.start), ..d.clone() };
            chunk.diagnostics.iter().map(placed)
        });
        said.chain(self.ending.iter().flatten().cloned()).take(MAX_ERRORS).collect()
    }

    /// The state after the last sentence that ends at or before `offset`.
    pub(super) fn session_at(&mut self, offset: usize) -> Result<Session, Stale> {
        while !self.is_near(offset) {
            self.advance()?;
            while self.partial.is_some() {
                self.advance()?;
            }
        }
        let (start, _, first) = self.before(self.chunks.partition_point(|c| c.end() <= offset));
        let known = self.trail.iter().rfind(|(end, _)| (start + 1..=offset).contains(end));
        let (mut reached, mut runner) = known.cloned().unwrap_or_else(|| (start, first.clone()));
        while let Some(Ok(span)) = sentences(&self.text[reached..]).next()
            && reached + span.end <= offset
        {
            runner.step(&self.text[start..], shifted(span, reached - start), &self.imports);
            is_stale()?;
            self.trail.retain(|(end, _)| (start..=reached).contains(end));
            reached += span.end;
            self.trail.push_back((reached, runner.clone()));
            self.trail.drain(..self.trail.len().saturating_sub(TRAIL));
        }
        Ok(runner.session().clone())
    }

    /// Whether the first chunk that is not checked ends at or before `offset`, as far as its text
    /// tells. If it does not, the way to `offset` is shorter from the trail.
    fn has_chunk_to_finish(&self, offset: usize) -> bool {
        let (start, _, runner) = self.before(self.chunks.len());
        let start = self.partial.as_ref().map_or(start, Chunk::end);
        let source = self.text.get(start..).unwrap_or_default();
        let mut spans = sentences(source).flatten().take_while(|span| start + span.end <= offset);
        let verb = |span| Sentence::read(runner.session().scope(), source, span).map(|s| s.verb);
        let mut opens = self.partial.is_none();
        spans.any(|span| match (verb(span), std::mem::take(&mut opens)) {
            (Ok(Verb::Lemma | Verb::Goal | Verb::Instance), true) => false,
            (Ok(verb), false) => verb.ends_proof() || !verb.belongs_in_proof(),
            (_, first) => first,
        })
    }

    /// The state after the chunk around `offset`, if that is checked.
    pub(super) fn session_after(&self, offset: usize) -> Option<&Session> {
        let around = self.chunks.get(self.chunks.partition_point(|chunk| chunk.end() <= offset));
        around.map(|chunk| chunk.after.session())
    }
}

#[cfg(test)]
mod tests;
