//! A schedule, with a lane for each thread and time going down.

use layout::core::geometry::Point;

use super::canvas::{Canvas, LINE, Look, PADDING, box_size, width};
use super::wrapped;

/// The most characters in a line of a step.
pub(super) const COLUMNS: usize = 40;

/// The space between two lanes, and how far the arrow of a loop reaches to their left.
const GUTTER: f64 = 10.0;
const REACH: f64 = 36.0;

/// What the threads of an execution do, in order.
pub(crate) struct Timeline {
    pub title: String,
    pub parts: Vec<Part>,
    pub caption: Vec<String>,
}

/// Consecutive steps under a heading.
pub(crate) struct Part {
    pub heading: String,
    pub rows: Vec<Row>,
    /// The contents of the cells after them, if there are any.
    pub cells: Option<String>,
    /// Whether they are a loop.
    pub repeats: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Row {
    /// Steps that are left out.
    Gap,
    Step {
        thread: usize,
        text: String,
        forked: Option<usize>,
        look: Look,
    },
}

/// The lines of a step. A long one is broken first where it has two spaces.
pub(super) fn lines(step: &str) -> Vec<String> {
    match wrapped(step, COLUMNS) {
        whole if whole.len() == 1 => whole,
        _ => {
            step.replace("→  ", "→ ").split("  ").flat_map(|part| wrapped(part, COLUMNS)).collect()
        }
    }
}

impl Timeline {
    /// The main thread, and all others that move or are forked, by their numbers.
    pub(super) fn threads(&self) -> Vec<usize> {
        let mut threads = vec![0];
        for row in self.parts.iter().flat_map(|part| &part.rows) {
            if let Row::Step { thread, forked, .. } = row {
                threads.extend(forked.iter().chain([thread]));
            }
        }
        threads.sort_unstable();
        threads.dedup();
        threads
    }

    pub(super) fn canvas(&self) -> Canvas {
        let lanes = Lanes::new(self);
        let (mut canvas, mut y) = (Canvas::new(&self.title), LINE);
        for lane in &lanes.0 {
            canvas.centred(Point::new(lane.centre(), 0.0), &lane.name(), true);
        }
        for part in &self.parts {
            canvas.text(Point::new(0.0, y + PADDING), &part.heading, true);
            let top = y + LINE + PADDING / 2.0;
            y = top + PADDING;
            for row in &part.rows {
                y += lanes.draw(&mut canvas, row, y) + PADDING;
            }
            for lane in &lanes.0 {
                canvas.rectangle(Point::new(lane.left, top), Point::new(lane.width, y - top), None);
            }
            if part.repeats {
                let (from, to) = (y - PADDING, top + PADDING);
                let corners = [(0.0, from), (-REACH, from), (-REACH, to), (0.0, to)];
                canvas.arrow(&corners.map(|(x, y)| Point::new(x, y)), Look::Marked);
            }
            for line in
                part.cells.iter().flat_map(|cells| wrapped(&format!("cells: {cells}"), 2 * COLUMNS))
            {
                canvas.text(Point::new(0.0, y + 0.75 * LINE), &line, false);
                y += LINE;
            }
            y += LINE;
        }
        canvas.caption(&self.caption);
        canvas
    }
}

struct Lane {
    thread: usize,
    left: f64,
    width: f64,
}

impl Lane {
    fn name(&self) -> String {
        format!("thread {}", self.thread)
    }

    fn centre(&self) -> f64 {
        self.left + self.width / 2.0
    }
}

struct Lanes(Vec<Lane>);

impl Lanes {
    /// Each lane is as wide as its name and its widest step.
    fn new(timeline: &Timeline) -> Lanes {
        let mut left = 0.0;
        let lane = |thread: usize| {
            let mut lane = Lane { thread, left, width: 0.0 };
            let own =
                timeline.parts.iter().flat_map(|part| &part.rows).filter_map(|row| match row {
                    Row::Step { thread, text, .. } if *thread == lane.thread => {
                        Some(box_size(&lines(text)).x)
                    }
                    _ => None,
                });
            lane.width = own.fold(width(&lane.name()), f64::max) + 2.0 * PADDING;
            left += lane.width + GUTTER;
            lane
        };
        Lanes(timeline.threads().into_iter().map(lane).collect())
    }

    fn of(&self, thread: usize) -> &Lane {
        &self.0[self.0.partition_point(|lane| lane.thread < thread)]
    }

    /// Draws `row` from `top` down, and gives its height.
    fn draw(&self, canvas: &mut Canvas, row: &Row, top: f64) -> f64 {
        let Row::Step { thread, text, forked, look } = row else {
            for lane in &self.0 {
                canvas.centred(Point::new(lane.centre(), top + LINE / 2.0), "⋮", true);
            }
            return LINE;
        };
        let lines = lines(text);
        let size = box_size(&lines);
        let centre = Point::new(self.of(*thread).centre(), top + size.y / 2.0);
        canvas.labelled(centre, &lines, 0, *look);
        if let Some(child) = forked {
            let start = Point::new(centre.x + size.x / 2.0, centre.y);
            let end = Point::new(self.of(*child).centre(), centre.y);
            canvas.arrow(&[start, start, start, end], Look::Dashed);
        }
        size.y
    }
}
