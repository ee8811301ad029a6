//! Countermodels to goals, with an account of what was left out of the search.

use std::fmt;

use irisrs_kernel::Term;
use irisrs_model::counter::{Binary, Countermodel, Mask, Node, Problem, Unary, refute};
use irisrs_prover::{Goal, Prover, Result, connectives};
use irisrs_syntax::print;

use super::question;
use super::question::{Knowledge, Question};
use super::read::is_mask;
use crate::library;

/// How many items a list in a message shows, and how many characters of each.
const SHOWN: usize = 6;
const CHARACTERS: usize = 60;

/// How far a search for a countermodel goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The smallest models only, in a few milliseconds.
    Brief,
    /// As far as the search can go in well under a second.
    Full,
}

/// What a search for a countermodel came to. It displays in full.
#[derive(Clone, Debug)]
pub struct Refutation {
    countermodel: Option<Countermodel>,
    /// Which half of an equivalence it refutes.
    direction: Option<&'static str>,
    /// The terms, other than variables, that were treated as unknown names.
    unknown: Vec<String>,
    /// The hypotheses that were ignored.
    ignored: Vec<String>,
}

impl Refutation {
    /// Whether there is a countermodel to the goal as the search read it.
    pub fn found(&self) -> bool {
        self.countermodel.is_some()
    }

    /// The countermodel, if there is one.
    pub fn countermodel(&self) -> Option<&Countermodel> {
        self.countermodel.as_ref()
    }

    /// Whether the goal itself has been shown to be false.
    pub fn is_conclusive(&self) -> bool {
        self.found() && self.unknown.is_empty() && self.ignored.is_empty()
    }

    /// A few lines, for the error of a tactic.
    pub fn note(&self) -> String {
        match &self.countermodel {
            None => {
                "a brief search found no countermodel, which does not show that the goal is true"
                    .into()
            }
            Some(_) if !self.is_conclusive() => format!("the goal {}", self.verdict()),
            Some(model) => {
                format!(
                    "the goal {}\n{}\n`Refute.` shows the algebras.",
                    self.verdict(),
                    model.summary()
                )
            }
        }
    }

    /// What a countermodel says of the goal: the rest of a sentence after "The goal".
    pub fn verdict(&self) -> String {
        let direction = self.direction.map(|words| format!(" {words}")).unwrap_or_default();
        let clause = |items: &[String], one: &str, several: &str| match items.len() {
            0 => None,
            1 => Some(format!("{} {one}", listed(items))),
            _ => Some(format!("{} {several}", listed(items))),
        };
        let unknown =
            clause(&self.unknown, "is treated as an unknown name", "are treated as unknown names");
        let ignored = clause(&self.ignored, "is ignored", "are ignored");
        let provisos: Vec<String> = unknown.into_iter().chain(ignored).collect();
        if provisos.is_empty() {
            return format!("is false{direction}.");
        }
        format!(
            "may still be true, but it has a countermodel{direction} if {}.",
            provisos.join(", and ")
        )
    }
}

impl fmt::Display for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.countermodel {
            None => write!(f, "No countermodel was found within the bounds. That is no proof."),
            Some(model) => write!(f, "The goal {}\n\nCountermodel:\n{model}", self.verdict()),
        }
    }
}

fn listed(items: &[String]) -> String {
    let mut shown: Vec<String> = items.iter().take(SHOWN).map(|item| format!("`{item}`")).collect();
    shown.extend((items.len() > SHOWN).then(|| format!("{} more", items.len() - SHOWN)));
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

/// Searches for a countermodel to a goal, unless it is no entailment.
pub fn countermodel(p: &mut Prover, goal: Goal, effort: Effort) -> Result<Option<Refutation>> {
    let Some(mut question) = question::question(p, goal)? else { return Ok(None) };
    let ignored = assume_of_masks(&mut question)?;
    let Question { mut reader, goals, given, knowledge, context, .. } = question;
    let problem = &mut reader.problem;
    problem.assumptions.extend(given.iter().map(|&(sides, _)| sides));
    let mut unknown = Vec::new();
    let mut label = |term: Term, exact: bool| {
        let text = print(p.env.scope, &context, term, 10_000);
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let cut = line.char_indices().nth(CHARACTERS).map(|(at, _)| format!("{} …", &line[..at]));
        let label = cut.unwrap_or(line);
        unknown.extend((!exact).then(|| label.clone()));
        label
    };
    let is_variable = |term: Term| term.as_var().is_some_and(|var| !var.meta);
    for (name, (&term, &knowledge)) in reader.names.iter().zip(&knowledge).enumerate() {
        let inside = term.args_of(connectives().pure).map_or(term, |[fact]| fact);
        let computed = matches!(knowledge, Knowledge::Fact { computed: true, .. });
        problem.names[name].label = label(term, computed || is_variable(inside));
        assume_of_name(problem, name, knowledge);
    }
    for (mask, &term) in problem.masks.iter_mut().zip(&reader.masks) {
        if let Mask::Unknown(text) = mask {
            *text = label(term, is_variable(term));
        }
    }
    let work = match effort {
        Effort::Brief => 120_000,
        Effort::Full => 14_000_000,
    } / goals.len() as u64;
    let mut halves = goals.iter().zip(["from left to right", "from right to left"]);
    let found =
        halves.find_map(|((_, sides), words)| Some((refute(problem, *sides, work)?, words)));
    // A search that was interrupted has not "found nothing".
    irisrs_kernel::budget::spend(0)?;
    let (countermodel, direction) = found.unzip();
    let direction = direction.filter(|_| goals.len() > 1);
    Ok(Some(Refutation { countermodel, direction, unknown, ignored }))
}

/// Adds the hypotheses `E1 ⊆ E2` and `E1 ## E2` to the problem, and names the others.
fn assume_of_masks(question: &mut Question) -> Result<Vec<String>> {
    let reader = &mut question.reader;
    let mut ignored = Vec::new();
    for hyp in &question.others {
        let (head, args) = hyp.known.prop.spine();
        let excess: fn(usize, usize) -> Mask = match args[..] {
            [a, _] if is_mask(a.ty()) && library::set_subseteq.is_head_of(head) => Mask::Difference,
            [a, _] if is_mask(a.ty()) && library::set_disjoint.is_head_of(head) => {
                Mask::Intersection
            }
            _ => {
                ignored.push(hyp.name.to_string());
                continue;
            }
        };
        let excess = excess(reader.mask(args[0], 0)?, reader.mask(args[1], 0)?);
        reader.problem.empty.push(reader.masks.len());
        reader.problem.masks.push(excess);
        reader.masks.push(hyp.known.prop);
    }
    Ok(ignored)
}

fn assume_of_name(problem: &mut Problem, number: usize, knowledge: Knowledge) {
    let formulas = &mut problem.formulas;
    let [name, emp, falsity] =
        [Node::Name(number), Node::Emp, Node::False].map(|n| formulas.add(n));
    match knowledge {
        Knowledge::Fact { holds: true, .. } => problem.assumptions.push((emp, name)),
        Knowledge::Fact { holds: false, .. } => problem.assumptions.push((name, falsity)),
        Knowledge::Classes(_) if problem.names[number].pure => {}
        Knowledge::Classes(proofs) => {
            let [later, last] = [name, falsity].map(|p| formulas.unary(Unary::Later, p));
            let laws = [
                (name, emp),
                (name, formulas.unary(Unary::Always, name)),
                (later, formulas.binary(Binary::Or, name, last)),
            ];
            problem.assumptions.extend(
                laws.into_iter().zip(proofs).filter_map(|(law, proof)| proof.and(Some(law))),
            );
        }
    }
}
