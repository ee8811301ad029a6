//! Boxes, text and arrows in SVG. Nothing has an `id` or a `style`, so that any number of pictures
//! can stand in one page, under a strict content policy.

use layout::core::geometry::Point;
use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use super::{printable, wrapped};

/// The size of the font, the width of its characters, and the distance between its lines.
pub(super) const FONT: usize = 13;
const COLUMN: f64 = 7.9;
pub(super) const LINE: f64 = 17.0;

/// The space between a box and its text, and around a picture.
pub(super) const PADDING: f64 = 8.0;

/// The fewest characters at which a caption is broken into lines.
const CAPTION: usize = 60;

/// A tint that shows on light and on dark. Text never has it.
const ACCENT: &str = "#e08a1e";

const SCHEME: &str = ":root { color-scheme: light dark; color: CanvasText; background: Canvas }";

/// How a box or a line is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Look {
    #[default]
    Plain,
    Dashed,
    /// It is what the picture is about.
    Marked,
}

/// A picture as it grows.
pub(super) struct Canvas {
    title: String,
    elements: Vec<Markup>,
    /// The corners of all that is drawn.
    least: Point,
    most: Point,
}

pub(super) fn width(text: &str) -> f64 {
    text.width() as f64 * COLUMN
}

/// The size of a box around `lines`.
pub(super) fn box_size(lines: &[String]) -> Point {
    let widest = lines.iter().map(|line| width(line)).fold(0.0, f64::max);
    Point::new(widest + 2.0 * PADDING, lines.len() as f64 * LINE + PADDING)
}

fn whole(length: f64) -> i64 {
    length.round() as i64
}

fn pair(point: Point) -> String {
    format!("{},{}", whole(point.x), whole(point.y))
}

impl Look {
    fn dashes(self) -> Option<&'static str> {
        (self == Look::Dashed).then_some("5 4")
    }

    fn colour(self) -> &'static str {
        if self == Look::Marked { ACCENT } else { "currentColor" }
    }
}

impl Canvas {
    pub fn new(title: &str) -> Canvas {
        let (least, most) = (Point::splat(f64::MAX), Point::splat(f64::MIN));
        Canvas { title: printable(title), elements: Vec::new(), least, most }
    }

    fn add(&mut self, points: impl IntoIterator<Item = Point>, element: Markup) {
        for Point { x, y } in points {
            self.least = Point::new(self.least.x.min(x), self.least.y.min(y));
            self.most = Point::new(self.most.x.max(x), self.most.y.max(y));
        }
        self.elements.push(element);
    }

    /// A line of text, with the middle of its left edge at `start`.
    pub fn text(&mut self, start: Point, text: &str, bold: bool) {
        let extent = [Point::new(0.0, -LINE / 2.0), Point::new(width(text), LINE / 2.0)];
        let (x, y, weight) = (whole(start.x), whole(start.y + 4.5), bold.then_some("bold"));
        let element = html! { text x=(x) y=(y) font-weight=[weight] { (printable(text)) } };
        self.add(extent.map(|corner| start.add(corner)), element);
    }

    pub fn centred(&mut self, centre: Point, text: &str, bold: bool) {
        self.text(Point::new(centre.x - width(text) / 2.0, centre.y), text, bold);
    }

    /// A tinted rectangle, with a border if it has a `look`.
    pub fn rectangle(&mut self, corner: Point, size: Point, look: Option<Look>) {
        let element = html! {
            rect x=(whole(corner.x)) y=(whole(corner.y)) width=(whole(size.x)) height=(whole(size.y)) rx="6"
                fill=[look.map(Look::colour)] fill-opacity=(if look == Some(Look::Marked) { "0.22" } else { "0.06" })
                stroke=[look.map(Look::colour)] stroke-dasharray=[look.and_then(Look::dashes)] {}
        };
        self.add([corner, corner.add(size)], element);
    }

    /// A box around `lines`, of which the first `bold` are bold.
    pub fn labelled(&mut self, centre: Point, lines: &[String], bold: usize, look: Look) {
        let size = box_size(lines);
        self.rectangle(centre.sub(size.scale(0.5)), size, Some(look));
        for (number, line) in lines.iter().enumerate() {
            let offset = (number as f64 - (lines.len() - 1) as f64 / 2.0) * LINE;
            self.centred(Point::new(centre.x, centre.y + offset), line, number < bold);
        }
    }

    /// A curve from `points[0]`. Each further three points are two controls and an end.
    pub fn arrow(&mut self, points: &[Point], look: Look) {
        let [start, .., before, tip] = *points else { return };
        let rest: Vec<String> = points[1..].iter().copied().map(pair).collect();
        let along = tip.sub(before).scale(1.0 / tip.distance_to(before).max(0.01));
        let (base, across) = (tip.sub(along.scale(9.0)), Point::new(along.y, -along.x).scale(4.0));
        let head = [tip, base.add(across), base.sub(across)];
        let element = html! {
            path d={ "M" (pair(start)) " C" (rest.join(" ")) } fill="none" stroke=(look.colour()) stroke-dasharray=[look.dashes()] {}
            polygon points=(head.map(pair).join(" ")) fill=(look.colour()) {}
        };
        self.add(points.iter().copied().chain(head), element);
    }

    /// Paragraphs under all that is drawn.
    pub fn caption(&mut self, paragraphs: &[String]) {
        let columns = (((self.most.x - self.least.x) / COLUMN) as usize).max(CAPTION);
        let mut at = Point::new(self.least.x, self.most.y + PADDING);
        for line in paragraphs.iter().flat_map(|paragraph| wrapped(paragraph, columns)) {
            at.y += LINE;
            self.text(at, &line, false);
        }
    }

    pub fn inline(&self) -> Markup {
        self.svg(None)
    }

    pub fn document(&self) -> String {
        self.svg(Some(SCHEME)).into_string() + "\n"
    }

    fn svg(&self, style: Option<&str>) -> Markup {
        let margin = Point::splat(PADDING);
        let (corner, size) =
            (self.least.sub(margin), self.most.sub(self.least).add(margin.scale(2.0)));
        html! {
            svg xmlns="http://www.w3.org/2000/svg" role="img" width=(whole(size.x)) height=(whole(size.y))
                viewBox={ (pair(corner)) " " (pair(size)) } fill="currentColor" font-size=(FONT)
                font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" {
                title { (self.title) }
                @if let Some(style) = style { style { (style) } }
                @for element in &self.elements { "\n" (element) }
            }
        }
    }
}
