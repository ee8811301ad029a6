//! Shows what a run or an exploration has found, with its schedule thread by thread.

use irisrs_kernel::Term;
use irisrs_model::explore::{Configuration, Ending, Exploration, Extent, Failure, Fault};
use irisrs_model::explore::{Limit, Run, Schedule, Side, Step, Verdict};
use irisrs_syntax::{NoLocals, print};

use super::Session;

/// The most characters of a term in a schedule.
const TERM: usize = 100;

/// The most lines at each end of a schedule, and the most items of a list.
const LINES: usize = 30;
const ITEMS: usize = 8;

/// A width at which no term is broken into lines.
const ONE_LINE: usize = 1 << 30;

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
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
        format!(
            "{verdict}\nExplored {target} and {source}.\nThis is exploration, not a kernel theorem."
        )
    }

    fn failure(&self, Failure { schedule, fault }: &Failure) -> String {
        let title = if matches!(fault, Fault::Divergence(_)) { "Stem" } else { "Schedule" };
        let (condition, end) = match fault {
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
            Fault::Divergence(cycle) => (
                "Condition 3: the target can diverge fairly, and the source cannot.",
                format!("{}This loop repeats for ever, and is fair.", self.schedule("Loop", cycle)),
            ),
        };
        format!("{condition}\n\n{}{end}", self.schedule(title, schedule))
    }

    /// The steps that are not pure, under the names of their threads, and then the cells.
    fn schedule(&self, title: &str, schedule: &Schedule) -> String {
        let mut lines = Vec::new();
        let mut next = 0;
        for turn in schedule.steps.chunk_by(|a, b| a.thread == b.thread && a.number + 1 == b.number)
        {
            if turn[0].number > next {
                lines.push("  …".to_owned());
            }
            next = turn[0].number + turn.len();
            let mut shown: Vec<String> =
                turn.iter().filter(|s| !s.pure).map(|s| self.step(s)).collect();
            let (thread, last) = (turn[0].thread, &turn[turn.len() - 1]);
            let view = last.after.threads[thread];
            if view.ended {
                shown.push(format!("ends with {}", self.brief(view.expression)));
            } else if shown.is_empty() && (title == "Loop" || turn.len() == schedule.length) {
                shown.push(format!(
                    "{}, from {}",
                    count(turn.len(), "pure step"),
                    self.brief(turn[0].redex)
                ));
            }
            let label = format!("thread {thread}");
            let labels = std::iter::once(label.as_str()).chain(std::iter::repeat(""));
            lines.extend(labels.zip(shown).map(|(label, text)| format!("  {label:9} {text}")));
        }
        if lines.len() > 2 * LINES {
            lines.splice(LINES..lines.len() - LINES, ["  …".to_owned()]);
        }
        lines.extend(self.cells(schedule.steps.last().map_or(&schedule.start, |step| &step.after)));
        let lines: String = lines.iter().map(|line| format!("{line}\n")).collect();
        let pure =
            if schedule.steps.iter().any(|step| step.pure) { ", counting pure ones" } else { "" };
        format!("{title} ({}{pure}):\n{lines}", count(schedule.length, "step"))
    }

    fn step(&self, step: &Step) -> String {
        let redex = self.brief(step.redex);
        match step.forked {
            Some(thread) => format!("{redex}  starts thread {thread}"),
            None => format!("{redex}  →  {}", self.brief(step.result)),
        }
    }

    fn cells(&self, configuration: &Configuration) -> Option<String> {
        let cell =
            |(number, &contents): (usize, &Term)| format!("{number} ↦ {}", self.brief(contents));
        let cells = listed(configuration.cells.iter().enumerate().map(cell));
        (!cells.is_empty()).then(|| format!("  {:9} {cells}", "cells"))
    }

    /// A term on one line, without the braces of a quotation around the whole of it.
    fn unquoted(&self, term: Term) -> String {
        let text = print(self.scope(), &NoLocals, term, ONE_LINE);
        let quoted =
            text.split_once("{ ").filter(|(name, _)| name.chars().all(char::is_alphanumeric));
        let inner = quoted.and_then(|(_, rest)| rest.strip_suffix(" }")).unwrap_or(&text);
        inner.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    fn brief(&self, term: Term) -> String {
        let text = self.unquoted(term);
        match text.char_indices().nth(TERM) {
            Some((end, _)) => format!("{} …", text[..end].trim_end()),
            None => text,
        }
    }
}
