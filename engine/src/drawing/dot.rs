//! The same pictures in the language of Graphviz, which arranges them itself.

use std::fmt::Write;

use super::{Diagram, Look, Row, Timeline, lanes, printable, wrapped};

/// The most characters in a line of a caption.
const CAPTION: usize = 80;

/// A string of DOT with these lines. Graphviz reads entities in it, so `&` is escaped too.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| {
        printable(line).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}

fn attributes(lines: &[String], look: Look) -> String {
    let look = match look {
        Look::Plain => "",
        Look::Dashed => ", style=\"rounded,dashed\"",
        Look::Marked => ", color=darkorange, penwidth=2",
    };
    format!("label={}{look}", quoted(lines))
}

fn graph(title: &str, caption: &[String], statements: &[String]) -> String {
    let caption: Vec<String> = caption.iter().flat_map(|text| wrapped(text, CAPTION)).collect();
    let mut text = format!("digraph {} {{\n", quoted(&[title.to_owned()]));
    let common = [
        format!("graph [fontname=monospace, label={}]", quoted(&caption)),
        "node [fontname=monospace, shape=box, style=rounded]".to_owned(),
        "edge [fontname=monospace]".to_owned(),
    ];
    for statement in common.iter().chain(statements) {
        writeln!(text, "  {statement};").ok();
    }
    text + "}\n"
}

pub(super) fn diagram(diagram: &Diagram) -> String {
    let nodes = diagram.nodes.iter().enumerate();
    let nodes = nodes
        .map(|(number, node)| format!("n{number} [{}]", attributes(&node.lines().0, node.look)));
    let edges = diagram.edges.iter().map(|edge| {
        let attributes = attributes(std::slice::from_ref(&edge.label), edge.look);
        format!("n{} -> n{} [{attributes}]", edge.from, edge.to)
    });
    graph(&diagram.title, &diagram.caption, &nodes.chain(edges).collect::<Vec<_>>())
}

/// The steps of a thread are a group, which Graphviz keeps in a column. Unseen edges give the order.
pub(super) fn timeline(timeline: &Timeline) -> String {
    let (threads, mut statements) = (timeline.threads(), Vec::new());
    let mut latest: Vec<String> = threads.iter().map(|thread| format!("t{thread}")).collect();
    for thread in &threads {
        statements.push(format!(
            "t{thread} [label=\"thread {thread}\", shape=plaintext, group=t{thread}]"
        ));
    }
    statements.push(format!("{{ rank=same; {} }}", latest.join("; ")));
    let mut count = 0;
    let mut next = |statements: &mut Vec<String>, attributes: String| {
        let before = if count == 0 { "t0".to_owned() } else { format!("n{count}") };
        count += 1;
        statements.push(format!("n{count} [{attributes}]"));
        statements.push(format!("{before} -> n{count} [style=invis, weight=0]"));
        format!("n{count}")
    };
    let note = |text: &str| {
        format!("label={}, shape=plaintext, group=notes", quoted(&wrapped(text, lanes::COLUMNS)))
    };
    for part in &timeline.parts {
        let heading = next(&mut statements, note(&part.heading));
        let mut last = heading.clone();
        for row in &part.rows {
            let Row::Step { thread, text, look, .. } = row else {
                last = next(&mut statements, note("⋮"));
                continue;
            };
            let attributes = attributes(&lanes::lines(text), *look);
            last = next(&mut statements, format!("{attributes}, group=t{thread}"));
            let lane = threads.partition_point(|other| other < thread);
            let before = std::mem::replace(&mut latest[lane], last.clone());
            statements.push(format!("{before} -> {last} [arrowhead=none, weight=100]"));
        }
        if part.repeats {
            statements.push(format!("{last} -> {heading} [constraint=false, color=darkorange]"));
        }
        if let Some(cells) = &part.cells {
            next(&mut statements, note(&format!("cells: {cells}")));
        }
    }
    graph(&timeline.title, &timeline.caption, &statements)
}
