//! A countermodel in words and tables.

use std::fmt;

use super::Mask;
use super::masks::{OTHERS, ZERO};
use super::search::Trial;
use crate::finite::{Algebra, Assertion, Indices, UNIT, World};

/// Resources and meanings for the names, with which the left side of an entailment holds and the
/// right side does not. It displays in full.
#[derive(Clone, Debug)]
pub struct Countermodel {
    world: String,
    meanings: Vec<String>,
    tables: Vec<String>,
}

impl Countermodel {
    pub(super) fn new(trial: &Trial, valuation: &[Assertion], world: World) -> Countermodel {
        let model = trial.model;
        let mut tables = vec![table("linear resources", model.linear())];
        for ghost in &model.shape().ghosts {
            let mut algebra = ghost.algebra.optional();
            algebra.labels[UNIT] = "-".to_owned();
            tables.push(match ghost.name {
                0 => "Affine resources end in ghost state of the linear algebra, or `-` for none. A shift\n\
                      assumes that it is valid together with the linear resource."
                    .to_owned(),
                _ => table("affine resources", &algebra),
            });
        }
        let mut meanings: Vec<String> = trial
            .names
            .iter()
            .map(|&name| meaning(trial, name, &valuation[name], world.n))
            .collect();
        for (mask, &names) in trial.problem.masks.iter().zip(&trial.variant.masks) {
            if let Mask::Unknown(label) = mask {
                let value = match names {
                    0 => "∅",
                    ZERO => "{[0]}",
                    OTHERS => "⊤ ∖ {[0]}",
                    _ => "⊤",
                };
                meanings.push(format!("{label} is {value}"));
            }
        }
        let world = format!("step index {}, with {}", world.n, resources(trial, world, true));
        Countermodel { world, meanings, tables }
    }

    /// The world and the meanings, without the tables.
    pub fn summary(&self) -> String {
        let meanings: String = self.meanings.iter().map(|line| format!("\n  {line}")).collect();
        let tail = if meanings.is_empty() { "." } else { ", where" };
        format!("The left side holds and the right side fails at {}{tail}{meanings}", self.world)
    }
}

impl fmt::Display for Countermodel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}\n\n{}", self.summary(), self.tables.join("\n\n"))
    }
}

fn resources(trial: &Trial, World { a, b, .. }: World, exactly: bool) -> String {
    let (linear, affine) = (&trial.model.linear().labels[b], &trial.model.affine().labels[a]);
    match a {
        UNIT => format!("linear {linear}"),
        _ if exactly => format!("linear {linear} and affine {affine}"),
        _ => format!("linear {linear} and affine {affine} or more"),
    }
}

/// Where a name holds. Indices above `reached` matter only if an assumption looks at them.
fn meaning(trial: &Trial, name: usize, value: &Assertion, reached: usize) -> String {
    let model = trial.model;
    let label =
        trial.problem.names.get(name).map_or("the body of the invariant 0", |name| &name.label);
    if *value == model.falsity() {
        return format!("{label} never holds");
    }
    if trial.is_pure(name) {
        return format!("{label} is true");
    }
    let lasting = if model.depth() > trial.settled { model.depth() } else { reached.max(1) };
    let place = |world: World| match world.n {
        n if n >= lasting || (n == reached && trial.variant.assumptions.is_empty()) => {
            resources(trial, world, false)
        }
        0 => format!("{}, at index 0 only", resources(trial, world, false)),
        n => format!("{}, up to index {n}", resources(trial, world, false)),
    };
    let places: Vec<String> = model.generators(value).into_iter().map(place).collect();
    format!("{label} holds of {}", places.join("; and of "))
}

/// When something holds that does not at every index.
fn when(indices: Indices) -> String {
    match indices {
        Indices::ALWAYS => String::new(),
        _ => format!(" (up to index {})", indices.0.ilog2()),
    }
}

/// The operation, with the core of each element and whatever else there is to say of it.
fn table(title: &str, algebra: &Algebra) -> String {
    let label = |x: usize| &algebra.labels[x];
    let width = algebra.labels.iter().map(|label| label.chars().count()).max().unwrap_or(1);
    let row = |cells: &mut dyn Iterator<Item = usize>| -> String {
        cells.map(|x| format!(" {:width$}", label(x))).collect()
    };
    let mut text = format!("{title}:\n  {:width$} │{} │ core", "·", row(&mut (0..algebra.size())));
    for x in 0..algebra.size() {
        let mut remarks = match algebra.valid[x] {
            Indices::ALWAYS => Vec::new(),
            Indices::NEVER => vec!["invalid".to_owned()],
            indices => vec![format!("valid{}", when(indices))],
        };
        for y in 0..algebra.size() {
            if x != y && algebra.dist[x][y] != Indices::NEVER {
                remarks.push(format!("≡ {}{}", label(y), when(algebra.dist[x][y])));
            }
            if algebra.step[x][y] != Indices::NEVER {
                remarks.push(format!("steps to {}{}", label(y), when(algebra.step[x][y])));
            }
        }
        let (products, core) =
            (row(&mut algebra.op[x].iter().copied()), label(algebra.core[x].unwrap_or(UNIT)));
        text += format!("\n  {:width$} │{products} │ {core:4}  {}", label(x), remarks.join(", "))
            .trim_end();
    }
    text
}
