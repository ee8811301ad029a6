//! A countermodel as the graphs of its algebras: an arrow adds one resource, or takes a step.

use irisrs_model::counter::Resources;
use irisrs_model::finite::{Algebra, Indices, UNIT};
use irisrs_tactics::Refutation;

use super::{Diagram, Drawing, Edge, Look, Node};

const LEGEND: &str = "An arrow composes with the resource beside it.";

/// The picture of the countermodel that `refutation` has found.
pub(crate) fn countermodel(refutation: &Refutation) -> Option<Drawing> {
    let model = refutation.countermodel()?;
    let mut caption = vec![format!("The goal {}", refutation.verdict())];
    caption.extend(model.summary().lines().map(str::to_owned).chain([LEGEND.to_owned()]));
    let mut diagram = Diagram { title: "A countermodel".to_owned(), caption, ..Diagram::default() };
    for resources in model.resources() {
        add(&mut diagram, resources);
    }
    Some(Drawing::Diagram(diagram))
}

fn add(diagram: &mut Diagram, resources: &Resources) {
    let (algebra, first) = (&resources.algebra, diagram.nodes.len());
    let (generators, label) = (generators(algebra), |x: usize| algebra.labels[x].as_str());
    for x in 0..algebra.size() {
        let is_valid = algebra.valid[x] != Indices::NEVER;
        let look = match is_valid {
            _ if x == resources.failing => Look::Marked,
            true => Look::Plain,
            false => Look::Dashed,
        };
        let mut details = resources.remarks[x].clone();
        let absorbed = generators.iter().filter(|&&y| is_valid && algebra.op[x][y] == x);
        details.extend(absorbed.map(|&y| format!("{0} · {1} = {0}", label(x), label(y))));
        diagram.nodes.push(Node {
            name: format!("{} {}", resources.kind, label(x)),
            details,
            look,
        });
        for z in 0..algebra.size() {
            let mut edge = |label, look| {
                diagram.edges.push(Edge { from: first + x, to: first + z, label, look })
            };
            let added = generators.iter().filter(|&&y| z != x && algebra.op[x][y] == z);
            let added: Vec<&str> = added.map(|&y| label(y)).collect();
            if !added.is_empty() {
                edge(added.join(","), Look::Plain);
            }
            if algebra.step[x][z] != Indices::NEVER {
                edge("step".to_owned(), Look::Dashed);
            }
        }
    }
}

/// Elements of which every other but the unit is a product. The products with them give the table.
fn generators(algebra: &Algebra) -> Vec<usize> {
    let (mut generators, mut reached) = (Vec::new(), vec![UNIT]);
    while let Some(new) = (0..algebra.size()).find(|x| !reached.contains(x)) {
        generators.push(new);
        reached.push(new);
        let mut next = 0;
        while let Some(&x) = reached.get(next) {
            next += 1;
            for &y in &generators {
                reached.extend(Some(algebra.op[x][y]).filter(|z| !reached.contains(z)));
            }
        }
    }
    generators
}
