//! The process that checks one document. It answers each question as soon as it has checked far
//! enough, and else checks on, a sentence at a time.

mod inbox;

use std::env;
use std::io::{self, stdin, stdout};
use std::time::Duration;

use lsp_server::{RequestId, Response};
use serde_json::{Value, json};

use super::buffer::{Buffer, Unanswered};
use super::orders::{Order, Question, Report, Topic, received, send};
use super::protocol::Goals;
use super::{completion, fixes, navigation, references, rename};
use crate::project::{Cache, Project};
use inbox::{Inbox, Task};

/// The megabytes by which a worker may grow, beyond what its document took at the first check.
const GROWTH: usize = 32;

/// How long a worker that has grown too much waits for a pause in the typing.
const PAUSE: Duration = Duration::from_millis(500);

struct Worker {
    buffer: Buffer,
    /// In the order of their places, since an earlier place needs less work.
    questions: Vec<(RequestId, Question)>,
    /// Whether the questions are known to need more of the proof that is being checked.
    are_waiting: bool,
    /// How many orders have come.
    orders: usize,
}

/// Works until the standard input ends, or until it has grown too much.
pub(crate) fn run(cache: Option<Cache>) -> io::Result<()> {
    let Some(Order::Start(uri, abilities)) = received(stdin().lock()).next() else { return Ok(()) };
    let inbox = Inbox::listen(uri.clone())?;
    let buffer = Buffer::new(uri, abilities, Project::new(&[], cache));
    let mut worker = Worker { buffer, questions: Vec::new(), are_waiting: false, orders: 1 };
    let mut growth = Growth::new();
    loop {
        inbox.take().into_iter().for_each(|order| worker.obey(order));
        if !worker.buffer.has_text() {
            inbox.wait(Duration::MAX);
        } else if !worker.work(&inbox) {
            report(&Report::Idle(worker.orders));
            let gained = growth.measure();
            let patience = if gained > growth.allowed { PAUSE } else { Duration::MAX };
            if !inbox.wait(patience) || gained > 2 * growth.allowed {
                report(&Report::Retiring);
                return Ok(());
            }
        }
    }
}

/// If the supervisor is gone, the end of the input is about to be heard of.
pub(super) fn report(report: &Report) {
    send(report, &mut stdout().lock()).ok();
}

impl Worker {
    fn obey(&mut self, order: Order) {
        self.orders += 1;
        self.are_waiting = false;
        match order {
            Order::Start(..) => {}
            Order::Roots(roots) => self.buffer.set_roots(roots),
            Order::Text { uri, version, text } => {
                if uri == self.buffer.uri {
                    // The supervisor has refused them.
                    self.questions.clear();
                }
                self.buffer.set_text(uri, version, text);
            }
            Order::Closed(uri) => self.buffer.close(&uri),
            Order::NeighbourSaved => self.buffer.neighbour_saved(),
            Order::Reread => self.buffer.reread(),
            Order::Ask(id, question) => {
                self.questions.push((id, question));
                self.questions.sort_by_key(|(_, question)| question.position());
            }
            Order::Cancel(id) => self.questions.retain(|(asked, _)| *asked != id),
        }
    }

    /// Does a little of the work that is left, and tells whether there was any.
    fn work(&mut self, inbox: &Inbox) -> bool {
        if !self.buffer.has_imports() {
            if inbox.begin(Task::Imports) {
                self.buffer.import().ok();
            }
        } else if let Some(at) = self.next_question() {
            let (id, question) = self.questions[at].clone();
            if inbox.begin(Task::Answer(id.clone(), question.position())) {
                let response = match answer(&mut self.buffer, &question) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Unanswered::Refused(refusal)) => refusal.answer(id),
                    Err(Unanswered::Interrupted) => return true,
                };
                report(&Report::Answer(response));
                self.questions.remove(at);
            }
        } else if self.buffer.is_reported() {
            return false;
        } else if inbox.begin(Task::Sentence(self.buffer.next_sentence())) {
            self.buffer.advance();
        }
        true
    }

    /// The first question for which the document is checked far enough.
    fn next_question(&mut self) -> Option<usize> {
        let document = &self.buffer.document;
        // Asking again after each sentence of a long proof would take quadratic time.
        let is_hopeless = self.are_waiting && document.is_inside_chunk();
        let is_ready = |(_, question): &(RequestId, Question)| {
            let offset = self.buffer.text.offset(question.position());
            match question.topic {
                Topic::Fixes(_) => document.is_checked() || document.reached() > offset,
                _ => !is_hopeless && document.is_near(offset),
            }
        };
        let next = self.questions.iter().position(is_ready);
        self.are_waiting = next.is_none();
        next
    }
}

fn answer(buffer: &mut Buffer, question: &Question) -> Result<Value, Unanswered> {
    let offset = buffer.text.offset(question.position());
    let result = match &question.topic {
        Topic::Goals => json!(Goals { goals: buffer.cursor(offset)?.session.goals() }),
        Topic::Hover => json!(navigation::hover(&buffer.cursor(offset)?)),
        Topic::Definition => json!(navigation::definition(&buffer.cursor(offset)?)),
        Topic::Completion => json!(completion::complete(&buffer.cursor(offset)?)),
        Topic::References { with_declaration } => {
            json!(references::references(buffer, offset, *with_declaration)?)
        }
        Topic::PrepareRename => json!(rename::prepare(buffer, offset)?),
        Topic::Rename(name) => json!(rename::rename(buffer, offset, name)?),
        Topic::Fixes(kinds) => json!(fixes::actions(buffer, question.range, kinds.as_deref())),
    };
    // Printing a goal or a type can be interrupted too, and then gives nothing.
    super::document::is_stale()?;
    Ok(result)
}

/// How much memory the worker has gained since it first checked its document.
struct Growth {
    allowed: usize,
    base: Option<usize>,
}

impl Growth {
    fn new() -> Growth {
        let chosen = env::var("IRISRS_LSP_GROWTH").ok().and_then(|size| size.parse().ok());
        let allowed = chosen.unwrap_or(GROWTH).saturating_mul(1 << 20).min(usize::MAX / 2);
        Growth { allowed, base: None }
    }

    /// The bytes that have been gained.
    fn measure(&mut self) -> usize {
        let now = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        now.saturating_sub(*self.base.get_or_insert(now))
    }
}
