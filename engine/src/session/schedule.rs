//! Shows what a run or an exploration has found, with its schedule thread by thread.

use irisrs_kernel::Term;
use irisrs_model::explore::{
    Ending, Exploration, Extent, Failure, Fault, Limit, Run, Side, Verdict,
};
use irisrs_syntax::{NoLocals, print};

use super::Session;
use crate::drawing::{Part, Row};

pub(super) const CAVEAT: &str = "This is exploration, not a kernel theorem.";

/// The most characters of a term in a schedule.
const TERM: usize = 100;

/// The most items of a list.
const ITEMS: usize = 8;

/// A width at which no term is broken into lines.
const ONE_LINE: usize = 1 << 30;

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = (items.len() > ITEMS).then(|| "…".to_owned());
    items.take(ITEMS).chain(more).collect::<Vec<_>>().join(", ")
}

fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::States => "the limit on states",
        Limit::Length => "the limit on the length of an execution",
        Limit::Work => "the limit on work",
        Limit::Memory => "the limit on memory",
    }
}

fn extent(extent: Extent, side: &str) -> String {
    match extent {
        Extent { states: 0, .. } => format!("none of the {side}"),
        Extent { states, complete: true } => {
            format!("the whole {side} ({})", count(states, "state"))
        }
        Extent { states, .. } => format!("{} of the {side}", count(states, "state")),
    }
}

/// The rows of `part` under the names of their threads, and then the cells.
fn listing(part: &Part) -> String {
    let (mut text, mut current) = (format!("{}:\n", part.heading), None);
    for row in &part.rows {
        let Row::Step { thread, text: step, .. } = row else {
            (text, current) = (text + "  …\n", None);
            continue;
        };
        let is_new = current.replace(thread) != Some(thread);
        let label = if is_new { format!("thread {thread}") } else { String::new() };
        text += &format!("  {label:9} {step}\n");
    }
    text.extend(part.cells.iter().map(|cells| format!("  {:9} {cells}\n", "cells")));
    text
}

impl Session {
    /// The value of a run, or why it has none.
    pub fn describe_run(&self, run: &Run) -> String {
        let steps = count(run.steps, "step");
        match &run.ending {
            Ending::Value(value) => self.unquoted(*value),
            Ending::Stuck { thread, redex } => {
                format!("After {steps}, thread {thread} is stuck at `{}`.", self.brief(*redex))
            }
            Ending::Unfinished { limit, running, value } => {
                let limit =
                    if *limit == Limit::Length { "the limit on steps" } else { limit_name(*limit) };
                let threads = listed(running.iter().map(|thread| format!("thread {thread}")));
                let main = value.map(|v| format!(" Thread 0 has ended with `{}`.", self.brief(v)));
                let main = main.unwrap_or_default();
                format!(
                    "Undecided: {limit} is reached after {steps}. Still running: {threads}.{main}"
                )
            }
        }
    }

    /// The verdict of an exploration, with the schedule of a failure.
    pub fn describe_exploration(&self, exploration: &Exploration) -> String {
        let verdict = match &exploration.verdict {
            Verdict::Holds { results, excused, diverges } => {
                let second = match results {
                    0 => "The target never ends.",
                    _ if *excused => "The source can get stuck, which allows any result.",
                    _ => "Each result of the target looks like one of the source.",
                };
                let third = match diverges {
                    true => "The target can diverge fairly, and so can the source.",
                    false => "Every fair execution of the target ends.",
                };
                let first = "No thread of the target gets stuck.";
                format!("The refinement holds.\n  1. {first}\n  2. {second}\n  3. {third}")
            }
            Verdict::Fails(failure) => format!("The refinement fails. {}\n", self.failure(failure)),
            Verdict::Undecided(Side::Target, limit) => {
                format!("Undecided: the target reaches {}.", limit_name(*limit))
            }
            Verdict::Undecided(Side::Source, limit) => format!(
                "Undecided: the source reaches {} before it matches all that the target does.",
                limit_name(*limit)
            ),
        };
        let (target, source) =
            (extent(exploration.target, "target"), extent(exploration.source, "source"));
        format!("{verdict}\nExplored {target} and {source}.\n{CAVEAT}")
    }

    fn failure(&self, failure: &Failure) -> String {
        let (condition, end) = self.fault(&failure.fault);
        let parts: String = self.parts(failure).iter().map(listing).collect();
        format!("{condition}\n\n{parts}{end}")
    }

    /// The condition that fails, and what is wrong at the end of the schedule.
    pub(super) fn fault(&self, fault: &Fault) -> (&'static str, String) {
        match fault {
            Fault::Stuck { thread, redex } => (
                "Condition 1: the target can get stuck.",
                format!("Now thread {thread} is stuck at `{}`.", self.brief(*redex)),
            ),
            Fault::Result { value, allowed } => {
                let results =
                    listed(allowed.iter().map(|&other| format!("`{}`", self.brief(other))));
                let source = match allowed.len() {
                    0 => "The source never ends.".to_owned(),
                    _ => format!("The source can only end with {results}."),
                };
                (
                    "Condition 2: the target has a result that the source has not.",
                    format!(
                        "Now all threads have ended, with the result `{}`. {source}",
                        self.brief(*value)
                    ),
                )
            }
            Fault::Divergence(_) => (
                "Condition 3: the target can diverge fairly, and the source cannot.",
                "This loop repeats for ever, and is fair.".to_owned(),
            ),
        }
    }

    /// A term on one line, without the braces of a quotation around the whole of it.
    fn unquoted(&self, term: Term) -> String {
        let text = print(self.scope(), &NoLocals, term, ONE_LINE);
        let quoted =
            text.split_once("{ ").filter(|(name, _)| name.chars().all(char::is_alphanumeric));
        let inner = quoted.and_then(|(_, rest)| rest.strip_suffix(" }")).unwrap_or(&text);
        inner.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn brief(&self, term: Term) -> String {
        let text = self.unquoted(term);
        match text.char_indices().nth(TERM) {
            Some((end, _)) => format!("{} …", text[..end].trim_end()),
            None => text,
        }
    }
}
