//! The steps of a schedule that are worth showing, as rows. Its text and its picture have the same.

use irisrs_kernel::Term;
use irisrs_model::explore::{
    self, Ending, Exploration, Failure, Fault, Move, Run, Schedule, Verdict,
};

use super::programs::UNLIMITED;
use super::schedule::{CAVEAT, count, listed};
use super::{Program, Session, metered};
use crate::drawing::{Drawing, Look, Part, Row, Timeline};

/// The most rows at each end of a schedule.
const ROWS: usize = 30;

/// One row for several that are equal.
fn merged(equal: &[Row]) -> Row {
    let mut row = equal[0].clone();
    if let (Row::Step { text, .. }, times @ 2..) = (&mut row, equal.len()) {
        *text += &format!("  ({times} times)");
    }
    row
}

impl Session {
    /// The picture of the schedule that breaks a refinement.
    pub(crate) fn draw_exploration(&self, exploration: &Exploration) -> Option<Drawing> {
        let Verdict::Fails(failure) = &exploration.verdict else { return None };
        let (mut parts, (condition, end)) = (self.parts(failure), self.fault(&failure.fault));
        if let Fault::Stuck { thread, redex } = failure.fault {
            parts[0].rows.push(self.stuck(thread, redex));
        }
        let caption = vec![condition.to_owned(), end, CAVEAT.to_owned()];
        Some(Drawing::Timeline(Timeline { title: condition.to_owned(), parts, caption }))
    }

    /// The picture of `run`, for which `program` is run again.
    pub(crate) fn draw_run(&self, program: &Program, run: &Run) -> Option<Drawing> {
        let trace = || explore::trace(&program.machine, program.term, run.steps);
        let mut part = self.part("Schedule", &metered(UNLIMITED, trace)?.ok()?, run.steps, false);
        let mut end = self.describe_run(run);
        match run.ending {
            Ending::Stuck { thread, redex } => part.rows.push(self.stuck(thread, redex)),
            Ending::Value(value) => end = format!("The result is `{}`.", self.brief(value)),
            Ending::Unfinished { .. } => {}
        }
        let title = "A run".to_owned();
        Some(Drawing::Timeline(Timeline { title, parts: vec![part], caption: vec![end] }))
    }

    /// The schedule of a failure, or its stem and its loop.
    pub(super) fn parts(&self, Failure { schedule, fault }: &Failure) -> Vec<Part> {
        let part = |title, schedule: &Schedule, repeats| {
            let moves: Vec<Move> = schedule.steps.iter().map(Move::from).collect();
            let cells = &schedule.steps.last().map_or(&schedule.start, |step| &step.after).cells;
            let cell = |(number, &contents)| format!("{number} ↦ {}", self.brief(contents));
            let cells = (!cells.is_empty()).then(|| listed(cells.iter().enumerate().map(cell)));
            Part { cells, ..self.part(title, &moves, schedule.length, repeats) }
        };
        match fault {
            Fault::Divergence(cycle) => {
                vec![part("Stem", schedule, false), part("Loop", cycle, true)]
            }
            _ => vec![part("Schedule", schedule, false)],
        }
    }

    /// Those of `moves` that are not pure. They are the ends of a schedule of `length` steps.
    fn part(&self, title: &str, moves: &[Move], length: usize, repeats: bool) -> Part {
        let (mut rows, mut next) = (Vec::new(), 0);
        for turn in moves.chunk_by(|a, b| a.thread == b.thread && a.number + 1 == b.number) {
            let (first, last) = (&turn[0], &turn[turn.len() - 1]);
            rows.extend((first.number > next).then_some(Row::Gap));
            next = last.number + 1;
            let row =
                |text, forked| Row::Step { thread: first.thread, text, forked, look: Look::Plain };
            let before = rows.len();
            rows.extend(
                turn.iter().filter(|step| !step.pure).map(|step| row(self.step(step), step.forked)),
            );
            if let Some(value) = last.ends_with {
                rows.push(row(format!("ends with {}", self.brief(value)), None));
            } else if rows.len() == before && (repeats || turn.len() == length) {
                let steps = count(turn.len(), "pure step");
                rows.push(row(format!("{steps}, from {}", self.brief(first.redex)), None));
            }
        }
        let mut rows: Vec<Row> = rows.chunk_by(Row::eq).map(merged).collect();
        if rows.len() > 2 * ROWS {
            rows.splice(ROWS..rows.len() - ROWS, [Row::Gap]);
        }
        let pure = if moves.iter().any(|step| step.pure) { ", counting pure ones" } else { "" };
        Part {
            heading: format!("{title} ({}{pure})", count(length, "step")),
            rows,
            cells: None,
            repeats,
        }
    }

    fn step(&self, step: &Move) -> String {
        let redex = self.brief(step.redex);
        match step.forked {
            Some(thread) => format!("{redex}  starts thread {thread}"),
            None => format!("{redex}  →  {}", self.brief(step.result)),
        }
    }

    fn stuck(&self, thread: usize, redex: Term) -> Row {
        let text = format!("is stuck at {}", self.brief(redex));
        Row::Step { thread, text, forked: None, look: Look::Marked }
    }
}
