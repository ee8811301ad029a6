//! Pictures of transition systems, countermodels and schedules, as SVG and as DOT.
//!
//! A picture refers to nothing outside itself, and all its text is escaped. It is drawn in
//! `currentColor`, so it follows the page that it stands in.

mod canvas;
mod countermodel;
mod diagram;
mod dot;
mod lanes;

use maud::Markup;

use canvas::Canvas;
pub(crate) use canvas::Look;
pub(crate) use countermodel::countermodel;
pub(crate) use diagram::{Diagram, Edge, Node};
pub(crate) use lanes::{Part, Row, Timeline};

/// What can be drawn.
pub(crate) enum Drawing {
    Diagram(Diagram),
    Timeline(Timeline),
}

impl Drawing {
    /// An `svg` element for a web page.
    pub(crate) fn inline(&self) -> Markup {
        self.canvas().inline()
    }

    /// A file of SVG, which is light or dark as its reader prefers.
    pub(crate) fn svg(&self) -> String {
        self.canvas().document()
    }

    /// A file for Graphviz.
    pub(crate) fn dot(&self) -> String {
        match self {
            Drawing::Diagram(diagram) => dot::diagram(diagram),
            Drawing::Timeline(timeline) => dot::timeline(timeline),
        }
    }

    fn canvas(&self) -> Canvas {
        match self {
            Drawing::Diagram(diagram) => diagram.canvas(),
            Drawing::Timeline(timeline) => timeline.canvas(),
        }
    }
}

/// `text` without the characters that XML has no way to write.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// `text` as lines of at most `columns` characters, broken between words where it can be.
fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let letters: Vec<char> = printable(word).chars().collect();
        match lines.last_mut() {
            Some(line) if line.chars().count() + letters.len() < columns => {
                line.push(' ');
                line.extend(letters);
            }
            _ => lines.extend(letters.chunks(columns).map(String::from_iter)),
        }
    }
    lines
}
