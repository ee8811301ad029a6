//! `match goal`: choosing a tactic, and its arguments, by the shape of the goal.
//!
//! A branch is expanded as text, like a macro. A hypothesis or a variable goes in by its name. Any
//! other term gets a new name, which means that term while the branch runs.

use irisrs_kernel::{Name, Term, budget, builtin};
use irisrs_syntax::{Expr, Parser, Span};

use super::macros::expand;
use super::{Entry, Parsed, run, tactic};
use crate::base::{Failure, Goal, Outcome, Prover, Result, Transparency};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "match",
        "`match goal with | H : ?x = _ |- _ => t end`: the first branch that fits and succeeds",
        |parser| read(parser, false),
    ),
    Entry("lazymatch", "as `match`, but only the first fit is tried", |parser| read(parser, true)),
];

struct Branch {
    /// The conclusion comes first, as it has only one candidate.
    shapes: Vec<Shape>,
    /// The names that the patterns write with `?`.
    variables: Vec<Name>,
    body: String,
    span: Span,
}

/// What a hypothesis or the conclusion must look like.
struct Shape {
    /// What the body calls the hypothesis. The conclusion has no name.
    name: Option<Name>,
    pattern: Expr,
    /// Whether the pattern is for any part, as in `context [p]`.
    inside: bool,
}

fn read(parser: &mut Parser, commits: bool) -> Parsed {
    parser.expect("goal").map_err(|error| error.with_hint("only the goal can be matched"))?;
    parser.expect("with")?;
    let mut branches = Vec::new();
    while (!parser.peek("⊢") && parser.eat("|")) || branches.is_empty() {
        branches.push(branch(parser)?);
    }
    parser.expect("end")?;
    run(move |p, goal| {
        let mut failure = Failure::new("no branch fits the goal");
        for branch in &branches {
            let mut search = Search { branch, goal: &goal, commits, hyps: Vec::new(), failure };
            if let Some(goals) =
                p.undo_unless(|p| search.start(p), |it| matches!(it, Ok(Some(_))))?
            {
                return Ok(goals);
            }
            failure = search.failure;
        }
        Err(failure)
    })
}

fn branch(parser: &mut Parser) -> irisrs_syntax::Result<Branch> {
    let (start, text) = (parser.pos(), parser.rest());
    let mut shapes = Vec::new();
    if !(text.starts_with('_') && text[1..].trim_start().starts_with("=>") && parser.eat("_")) {
        let bracketed = parser.eat("[");
        let mut hyps = parser.up_to("⊢")?;
        while !hyps.at_end() {
            let name = if hyps.eat("_") { Name::new("") } else { hyps.ident()?.name };
            hyps.expect(":")?;
            shapes.push(shape(&mut hyps, Some(name))?);
            if !hyps.at_end() {
                hyps.expect(",")?;
            }
        }
        shapes.insert(0, shape(parser, None)?);
        if bracketed {
            parser.expect("]")?;
        }
    }
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let mut variables: Vec<Name> = Vec::new();
    for after in text[..parser.pos() - start].split('?').skip(1) {
        let word = after.split(|c| !in_word(c)).next().filter(|word| !word.is_empty());
        variables.extend(word.map(Name::new).filter(|name| !variables.contains(name)));
    }
    parser.expect("=>")?;
    let (start, text) = (parser.pos(), parser.rest());
    tactic(parser)?;
    let span = parser.span_from(start);
    Ok(Branch { shapes, variables, body: text[..span.end - start].to_owned(), span })
}

fn shape(parser: &mut Parser, name: Option<Name>) -> irisrs_syntax::Result<Shape> {
    let inside = parser.eat("context");
    if inside {
        parser.expect("[")?;
    }
    let pattern = parser.expr(200)?;
    if inside {
        parser.expect("]")?;
    }
    Ok(Shape { name, pattern, inside })
}

/// The search for a way in which one branch fits and succeeds.
struct Search<'a> {
    branch: &'a Branch,
    goal: &'a Goal,
    commits: bool,
    /// The hypotheses that have been chosen: what the body calls each, and its own name.
    hyps: Vec<(Name, Name)>,
    /// How a body last failed.
    failure: Failure,
}

impl Search<'_> {
    fn start(&mut self, p: &mut Prover) -> Result<Option<Vec<Goal>>> {
        let mut unknowns = Vec::new();
        for &name in &self.branch.variables {
            let ty = p.store.types.fresh(false);
            unknowns.push((Name::new(&format!("?{name}")), p.meta(name, ty)));
        }
        let patterns = p.naming(&unknowns, |p| {
            let elaborate = |shape: &Shape| {
                let expected = (!shape.inside).then(|| builtin().prop);
                p.term(&self.goal.context, &shape.pattern, expected)
            };
            self.branch.shapes.iter().map(elaborate).collect::<Result<Vec<Term>>>()
        })?;
        self.fit(p, &patterns, &unknowns)
    }

    /// Fits the last shapes, whose patterns these are, and then runs the body.
    fn fit(
        &mut self,
        p: &mut Prover,
        patterns: &[Term],
        unknowns: &[(Name, Term)],
    ) -> Result<Option<Vec<Goal>>> {
        let Some((&pattern, rest)) = patterns.split_first() else {
            return match self.run_body(p, unknowns) {
                Err(failure) if !failure.is_fatal() && !self.commits => {
                    self.failure = failure;
                    Ok(None)
                }
                result => result.map(Some),
            };
        };
        let shape = &self.branch.shapes[self.branch.shapes.len() - patterns.len()];
        let mut candidates = vec![(None, self.goal.target)];
        if let Some(name) = shape.name {
            let unused = |own: Name| self.hyps.iter().all(|&(_, chosen)| chosen != own);
            let hyps = self.goal.context.hyps().rev().filter(|hyp| unused(hyp.name));
            candidates = hyps.map(|hyp| (Some((name, hyp.name)), hyp.known.prop)).collect();
        }
        let chosen = self.hyps.len();
        for (hyp, prop) in candidates {
            self.hyps.extend(hyp);
            let count = if shape.inside { usize::MAX } else { 1 };
            let parts = p.resolve(prop)?.subterms(|_| true).take(count);
            for part in parts.filter(|part| part.loose() == 0) {
                budget::spend(5)?;
                let found = p.search(|p| {
                    // A pattern only looks: it leaves the goal's unification variables alone.
                    let before = p.resolve(part)?;
                    let fits = p.unify_with(Transparency::None, part, pattern)?
                        && p.resolve(part)? == before;
                    if fits { self.fit(p, rest, unknowns) } else { Ok(None) }
                })?;
                if found.is_some() {
                    return Ok(found);
                }
            }
            self.hyps.truncate(chosen);
        }
        Ok(None)
    }

    fn run_body(&self, p: &mut Prover, unknowns: &[(Name, Term)]) -> Outcome {
        let named = self.hyps.iter().filter(|(name, _)| !name.as_str().is_empty());
        let (mut params, mut args): (Vec<Name>, Vec<String>) =
            named.map(|&(name, own)| (name, own.to_string())).unzip();
        let mut terms = Vec::new();
        for (&name, &(_, unknown)) in self.branch.variables.iter().zip(unknowns) {
            let value = p.resolve(unknown)?;
            let spelling = self.goal.context.as_local(value).map(|var| var.name);
            let spelling = spelling.unwrap_or_else(|| {
                let new = Name::new(&format!("matched'{}", p.store.named.len() + terms.len()));
                terms.push((new, value));
                new
            });
            params.push(name);
            args.push(spelling.to_string());
        }
        let text = expand(&self.branch.body, &params, &args);
        p.naming(&terms, |p| p.run_text(&text, self.goal.clone()))
            .map_err(|failure| failure.at(self.branch.span))
    }
}
