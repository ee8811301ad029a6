//! The page of one script: comments as prose, and between them code with its goals.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::Name;
use irisrs_syntax::{Fact, Span, sentences};
use maud::{Markup, html};

use super::code::{Code, comments};
use super::layout::{self, prose};
use super::links::{Links, Page};
use crate::audit::Trust;
use crate::command::Verb;
use crate::diagnostic::Kind;
use crate::project::Checked;
use crate::script::Runner;
use crate::sentence::Sentence;
use crate::session::Session;

/// The most bytes of goals that one sentence shows.
const MAX_GOALS: usize = 20_000;

/// The bytes of goals after which a proof shows no more. Printing them takes time, shown or not.
const MAX_PRINTED: usize = 2 << 20;

/// A page as it grows.
struct Writer<'a> {
    code: Code<'a>,
    source: &'a str,
    blocks: Vec<Markup>,
    /// The code since the last prose.
    pending: Vec<Markup>,
    /// The bytes of the goals of the open proof so far.
    printed: usize,
}

pub(super) fn page(page: &Page, links: &Links) -> String {
    let (file, source) = (page.file, page.file.source.text());
    let mut writer = Writer {
        code: Code { page, links },
        source,
        blocks: Vec::new(),
        pending: Vec::new(),
        printed: 0,
    };
    let mut runner = Runner::start(&file.identity, &file.imports);
    // An import is not run again: its names are read as they are after its end.
    let at_end = state_at_end(file);
    let facts: HashMap<Name, &Arc<Fact>> =
        file.module.theorems().map(|fact| (fact.name, fact)).collect();
    let fact_at: HashMap<usize, &Arc<Fact>> =
        (page.entries.iter().filter(|entry| !entry.is_block()))
            .filter_map(|entry| {
                let name = Name::new(&format!("{}.{}", file.module.name(), entry.path));
                Some((entry.span.end, *facts.get(&name)?))
            })
            .collect();
    let mut reached = 0;
    for span in sentences(source).flatten() {
        let session = if file.requested { runner.session() } else { &at_end };
        writer.gap(reached..span.start, session);
        reached = span.end;
        if file.requested {
            writer.run(&mut runner, span);
        } else {
            writer.pending.push(writer.code.marked(span.start..span.end, &at_end));
        }
        writer.pending.extend(fact_at.get(&span.end).map(|fact| trust(fact, &writer.code)));
    }
    writer.gap(reached..source.len(), &at_end);
    writer.end_code();
    layout::page(file.title(), html! { @for block in writer.blocks { (block) } })
}

/// A session in which names mean what they do at the end of `file`. No proof is run for it.
fn state_at_end(file: &Checked) -> Session {
    if !file.identity.edition.imports_as_coq() {
        return Session::start(&file.identity, Some(&file.module));
    }
    let source = file.source.text();
    let mut session = Runner::start(&file.identity, &file.imports).session().clone();
    for span in sentences(source).flatten() {
        let sentence = Sentence::read(session.scope(), source, span);
        if sentence.is_ok_and(|sentence| sentence.verb == Verb::Require) {
            session.run(source, span, &file.imports).ok();
        }
    }
    session.import_module(&file.module);
    session
}

impl Writer<'_> {
    fn end_code(&mut self) {
        if !self.pending.is_empty() {
            self.blocks.push(html! { pre { @for piece in self.pending.drain(..) { (piece) } } });
        }
    }

    /// Blanks and comments. Outside a proof, a comment on lines of its own is prose.
    fn gap(&mut self, gap: Range<usize>, session: &Session) {
        let (source, mut reached) = (self.source, gap.start);
        let is_blank = |text: Option<&str>| text.unwrap_or_default().trim().is_empty();
        let entries = &self.code.page.entries;
        let around =
            entries[..entries.partition_point(|entry| entry.span.start < gap.start)].last();
        let in_proof =
            session.in_proof() || around.is_some_and(|e| !e.is_block() && gap.end < e.span.end);
        for comment in comments(&source[gap.clone()]).filter(|_| !in_proof) {
            let (start, end) = (gap.start + comment.start, gap.start + comment.end);
            if is_blank(source[..start].rsplit('\n').next())
                && is_blank(source[end..].split('\n').next())
            {
                self.plain(reached..reached + source[reached..start].trim_end().len(), session);
                self.end_code();
                self.blocks.push(prose(&source[start..end]));
                reached = end;
            }
        }
        let rest = &source[reached..gap.end];
        let end = if gap.end == source.len() { reached + rest.trim_end().len() } else { gap.end };
        self.plain(reached..end, session);
    }

    /// Code that is no sentence. A block of code begins with no empty line.
    fn plain(&mut self, Range { mut start, end }: Range<usize>, session: &Session) {
        let text = &self.source[start..end];
        if self.pending.is_empty() {
            start +=
                text[..text.len() - text.trim_start().len()].rfind('\n').map_or(0, |at| at + 1);
        }
        self.pending.extend((start < end).then(|| self.code.marked(start..end, session)));
    }

    /// The goals of `session`, unless its proof has printed too much.
    fn goals(&mut self, session: &Session) -> Option<String> {
        if !session.in_proof() {
            self.printed = 0;
        } else if self.printed > MAX_PRINTED {
            return Some("This proof is too large for all its goals to be shown.".to_owned());
        }
        session.goals().inspect(|goals| self.printed += goals.len())
    }

    /// Runs a sentence, and adds it with the goals after it and its answers.
    fn run(&mut self, runner: &mut Runner, span: Span) {
        let range = span.start..span.end;
        let tactic =
            runner.session().in_proof().then(|| self.code.marked(range.clone(), runner.session()));
        let said = runner.step(self.source, span, &self.code.page.file.imports);
        // After a statement, its variables are known not to be the names that they hide.
        let text = tactic.unwrap_or_else(|| self.code.marked(range, runner.session()));
        let goals = self.goals(runner.session());
        self.pending.push(html! {
            @if let Some(goals) = goals {
                @let shown = &goals[..goals.floor_char_boundary(MAX_GOALS)];
                span.sentence tabindex="0" {
                    (text)
                    span.panel role="note" { (shown.trim_end()) @if shown.len() < goals.len() { " …" } }
                }
            } @else { (text) }
            @for answer in said.iter().filter(|said| said.kind == Kind::Answer) { samp { (answer.message) } }
            @if let Some(picture) = runner.session().picture(self.source, span) { span.picture { (picture.inline()) } }
        });
    }
}

/// A mark after a theorem, which shows what its proof accepts without proof.
fn trust(fact: &Fact, code: &Code) -> Markup {
    let Trust { rules, assumptions } = Trust::of(&fact.theorem);
    let listed = |names: &[Name]| {
        html! {
            @if names.is_empty() { "none" }
            @for (position, &name) in names.iter().enumerate() {
                @if position > 0 { ", " }
                a href=[code.links.address(code.page, name)] tabindex="-1" { (name) }
            }
        }
    };
    let assumes = !assumptions.is_empty();
    html! {
        span.sentence.trust tabindex="0" {
            span.badge.assumes[assumes] { @if assumes { "assumes" } @else { "proved" } }
            span.panel role="note" {
                b { (fact.name.base()) } " trusts the kernel, and:\n\n"
                b { "Assumptions: " } (listed(&assumptions)) "\n\n"
                b { "Primitive rules: " } (listed(&rules))
            }
        }
    }
}
