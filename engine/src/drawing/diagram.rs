//! Boxes with arrows between them, which the crate `layout` arranges from top to bottom.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::canvas::{Canvas, FONT, Look, box_size};
use super::wrapped;

/// The most boxes and arrows that are arranged. The time that it takes grows steeply with them.
const MAX_NODES: usize = 32;
const MAX_EDGES: usize = 64;

/// The most characters in a line of a box.
pub(super) const COLUMNS: usize = 32;

/// A directed graph with a caption. It has a node at least.
#[derive(Default)]
pub(crate) struct Diagram {
    pub title: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub caption: Vec<String>,
}

pub(crate) struct Node {
    pub name: String,
    /// What stands under the name.
    pub details: Vec<String>,
    pub look: Look,
}

pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub look: Look,
}

impl Node {
    /// Its lines, and how many of them are its name.
    pub(super) fn lines(&self) -> (Vec<String>, usize) {
        let name = wrapped(&self.name, COLUMNS);
        let details = self.details.iter().flat_map(|detail| wrapped(detail, COLUMNS));
        let count = name.len();
        (name.into_iter().chain(details).collect(), count)
    }
}

impl Diagram {
    pub(super) fn canvas(&self) -> Canvas {
        let among = |count| self.edges.iter().filter(move |edge| edge.from.max(edge.to) < count);
        let counts = (1..=self.nodes.len().min(MAX_NODES)).rev();
        let count =
            counts.into_iter().find(|&count| among(count).count() <= MAX_EDGES).unwrap_or(1);

        let style = StyleAttr { font_size: FONT, ..StyleAttr::simple() };
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let mut add = |node: &Node| {
            let (shape, size) = (ShapeKind::new_box(""), box_size(&node.lines().0));
            graph.add_node(Element::create(shape, style.clone(), Orientation::LeftToRight, size))
        };
        let handles: Vec<_> = self.nodes[..count].iter().map(&mut add).collect();
        for edge in among(count) {
            let mut arrow = Arrow { look: style.clone(), ..Arrow::simple(&edge.label) };
            if edge.look == Look::Dashed {
                arrow.line_style = LineStyleKind::Dashed;
            }
            graph.add_edge(arrow, handles[edge.from], handles[edge.to]);
        }
        let mut arrows = Arrows(Canvas::new(&self.title));
        graph.do_it(false, false, false, &mut arrows);

        let Arrows(mut canvas) = arrows;
        for (node, handle) in self.nodes.iter().zip(handles) {
            let (lines, bold) = node.lines();
            canvas.labelled(graph.pos(handle).center(), &lines, bold, node.look);
        }
        let total = self.nodes.len();
        let cut = (count < total)
            .then(|| format!("Only {count} of {total} boxes fit here. DOT has them all."));
        canvas.caption(&self.caption.iter().cloned().chain(cut).collect::<Vec<_>>());
        canvas
    }
}

/// Takes the arrows and their labels from `layout`, and leaves its boxes.
struct Arrows(Canvas);

impl RenderBackend for Arrows {
    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.0.centred(centre, text, false);
        }
    }

    /// `path` is the start with its control, and then each later point after its control.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        dashed: bool,
        (reversed, _): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut points = vec![path[0].0, path[0].1];
        for &(control, point) in &path[1..] {
            points.extend([control, point, point.scale(2.0).sub(control)]);
        }
        points.pop();
        if reversed {
            points.reverse();
        }
        self.0.arrow(&points, if dashed { Look::Dashed } else { Look::Plain });
    }

    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
