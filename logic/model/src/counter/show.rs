//! A countermodel in words and tables.

use std::fmt;

use super::masks::{OTHERS, ZERO};
use super::problem::Mask;
use super::trial::Trial;
use crate::finite::{Algebra, Assertion, Indices, UNIT, World};

/// Resources and meanings for the names, with which the left side of an entailment holds and the
/// right side does not. It displays in full.
#[derive(Clone, Debug)]
pub struct Countermodel {
    world: String,
    meanings: Vec<String>,
    tables: Vec<String>,
    resources: Vec<Resources>,
}

/// One of the algebras of a countermodel.
#[derive(Clone, Debug)]
pub struct Resources {
    /// `linear`, `affine`, or `ghost` for affine state of the linear algebra.
    pub kind: &'static str,
    /// Its tables. Its first element is its unit.
    pub algebra: Algebra,
    /// Its element in the world at which the entailment fails.
    pub failing: usize,
    /// What there is to say of each element, such as which names hold of it.
    pub remarks: Vec<Vec<String>>,
}

impl Resources {
    fn new(kind: &'static str, algebra: Algebra, failing: usize) -> Resources {
        let about = |x: usize| {
            let core = algebra.core[x].filter(|&core| core != UNIT);
            let core = core.map(|core| format!("core {}", algebra.labels[core]));
            core.into_iter().chain(remarks(&algebra, x)).collect()
        };
        Resources { kind, remarks: (0..algebra.size()).map(about).collect(), algebra, failing }
    }
}

impl Countermodel {
    pub(super) fn new(trial: &Trial, valuation: &[Assertion], world: World) -> Countermodel {
        let model = trial.model;
        let mut tables = vec![table("linear resources", model.linear())];
        let mut algebras = vec![Resources::new("linear", model.linear().clone(), world.b)];
        let mut affine = world.a;
        for ghost in &model.shape().ghosts {
            let mut algebra = ghost.algebra.optional();
            algebra.labels[UNIT] = "-".to_owned();
            tables.push(match ghost.name {
                0 => "Affine resources end in ghost state of the linear algebra, or `-` for none. A shift\n\
                      assumes that it is valid together with the linear resource."
                    .to_owned(),
                _ => table("affine resources", &algebra),
            });
            let kind = if ghost.name == 0 { "ghost" } else { "affine" };
            let size = algebra.size();
            algebras.push(Resources::new(kind, algebra, affine % size));
            affine /= size;
        }
        for &name in trial.names.iter().filter(|&&name| !trial.is_pure(name)) {
            for place in model.generators(&valuation[name]) {
                let with = match place.a {
                    UNIT => String::new(),
                    a => format!(" with affine {}", model.affine().labels[a]),
                };
                let label = label(trial, name);
                let until = until(trial, place.n, world.n);
                algebras[0].remarks[place.b].push(format!("{label} holds{with}{until}"));
            }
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
        Countermodel { world, meanings, tables, resources: algebras }
    }

    /// The linear algebra, and then each part of the affine one.
    pub fn resources(&self) -> &[Resources] {
        &self.resources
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
    let linear = &trial.model.linear().labels[b];
    let affine = &trial.model.affine().labels[a];
    match a {
        UNIT => format!("linear {linear}"),
        _ if exactly => format!("linear {linear} and affine {affine}"),
        _ => format!("linear {linear} and affine {affine} or more"),
    }
}

fn label<'a>(trial: &Trial<'a>, name: usize) -> &'a str {
    trial.problem.names.get(name).map_or("the body of the invariant 0", |name| &name.label)
}

/// The remark that a name holds only up to the index `n`. It is left out where it does not matter:
/// the goal fails at the index `reached`, and only an assumption can look at higher ones.
fn until(trial: &Trial, n: usize, reached: usize) -> String {
    let depth = trial.model.depth();
    let lasting = if depth > trial.settled { depth } else { reached.max(1) };
    match n {
        _ if n >= lasting || (n == reached && trial.variant.assumptions.is_empty()) => {
            String::new()
        }
        0 => ", at index 0 only".to_owned(),
        _ => format!(", up to index {n}"),
    }
}

/// Where a name holds.
fn meaning(trial: &Trial, name: usize, value: &Assertion, reached: usize) -> String {
    let model = trial.model;
    let label = label(trial, name);
    if *value == model.falsity() {
        return format!("{label} never holds");
    }
    if trial.is_pure(name) {
        return format!("{label} is true");
    }
    let place = |world: World| resources(trial, world, false) + &until(trial, world.n, reached);
    let places: Vec<String> = model.generators(value).into_iter().map(place).collect();
    format!("{label} holds of {}", places.join("; and of "))
}

/// The remark that something holds only at `indices`, unless those are all.
fn when(indices: Indices) -> String {
    match indices {
        Indices::ALWAYS => String::new(),
        _ => format!(" (up to index {})", indices.0.ilog2()),
    }
}

/// When `x` is valid, what it is close to, and what it steps to.
fn remarks(algebra: &Algebra, x: usize) -> Vec<String> {
    let mut remarks = match algebra.valid[x] {
        Indices::ALWAYS => Vec::new(),
        Indices::NEVER => vec!["invalid".to_owned()],
        indices => vec![format!("valid{}", when(indices))],
    };
    for (y, label) in algebra.labels.iter().enumerate() {
        if x != y && algebra.dist[x][y] != Indices::NEVER {
            remarks.push(format!("≡ {label}{}", when(algebra.dist[x][y])));
        }
        if algebra.step[x][y] != Indices::NEVER {
            remarks.push(format!("steps to {label}{}", when(algebra.step[x][y])));
        }
    }
    remarks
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
        let remarks = remarks(algebra, x);
        let products = row(&mut algebra.op[x].iter().copied());
        let core = label(algebra.core[x].unwrap_or(UNIT));
        text += format!("\n  {:width$} │{products} │ {core:4}  {}", label(x), remarks.join(", "))
            .trim_end();
    }
    text
}
