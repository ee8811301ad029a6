//! Reads `match`, on the goal or on a value.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_prover::Cursor;
use irisrs_syntax::{Expr, ExprKind, Parser, Result, Scope, level};

use super::reader::Reader;
use crate::tree::{Branch, Extent, Kind, Match, Place, Shape, Subject, Tree};

/// The names that `pattern` writes with `?`, without it.
pub(crate) fn wildcards(scope: &Scope, pattern: &Expr) -> Vec<Name> {
    let mut names = Vec::new();
    pattern.splice(scope, None, &mut |part: &Expr| {
        names.push(Name::new(part.as_ident()?.name.as_str().strip_prefix('?')?));
        None
    });
    names
}

impl Reader<'_> {
    /// What follows `match` or `lazymatch`.
    pub(super) fn matching(&mut self, is_lazy: bool) -> Result<Match> {
        let reversed = self.eat("reverse");
        let subject = if reversed || self.peek("goal") {
            self.expect("goal")?;
            Subject::Goal { reversed }
        } else {
            Subject::Value(Arc::new(self.tactic_tree()?))
        };
        self.expect("with")?;
        let mut branches = Vec::new();
        while (!self.peek("⊢") && self.eat("|")) || branches.is_empty() {
            let shapes = match subject {
                Subject::Goal { .. } => self.take_here(goal_shapes)?,
                Subject::Value(_) => {
                    vec![self.take_here(|parser| shape(parser, Place::Whole, None))?]
                }
            };
            branches.push(self.branch(shapes)?);
        }
        self.expect("end")?;
        Ok(Match { subject, is_lazy, branches })
    }

    /// The `pattern => tactic` of a `Hint Extern`.
    pub(super) fn hint_match(&mut self) -> Result<Tree> {
        let start = self.pos();
        let shapes = vec![self.take_here(conclusion)?];
        let branches = vec![self.branch(shapes)?];
        let subject = Subject::Goal { reversed: false };
        Ok(self.tree(start, Kind::Match(Match { subject, is_lazy: true, branches })))
    }

    /// Reads `=>` and the body that follows these patterns.
    fn branch(&mut self, shapes: Vec<Shape>) -> Result<Branch> {
        let mut variables = Vec::new();
        let mut names = Vec::new();
        for shape in &shapes {
            // This notes the variables that it mentions.
            self.close(&shape.pattern)?;
            variables.extend(wildcards(self.language.scope, &shape.pattern));
            names.extend(shape.name);
            if let Extent::Part(around) = shape.extent {
                names.extend(around);
            }
        }
        variables.sort();
        variables.dedup();
        names.extend(&variables);
        self.expect("=>")?;
        let body = self.binding(&names, Reader::tactic_tree)?;
        Ok(Branch { shapes, variables, body })
    }
}

/// `_`, or `H : pattern, … |- pattern`, perhaps in brackets.
fn goal_shapes(parser: &mut Parser) -> Result<Vec<Shape>> {
    let mut after_blank = parser.clone();
    if after_blank.eat("_") && after_blank.peek("=>") {
        *parser = after_blank;
        return Ok(Vec::new());
    }
    let is_bracketed = parser.eat("[");
    let mut hypotheses = parser.up_to("⊢")?;
    let mut shapes = Vec::new();
    while !hypotheses.at_end() {
        shapes.push(hypothesis(&mut hypotheses)?);
        if !hypotheses.at_end() {
            hypotheses.expect(",")?;
        }
    }
    shapes.insert(0, conclusion(parser)?);
    if is_bracketed {
        parser.expect("]")?;
    }
    Ok(shapes)
}

/// `H : pattern`. The name of an assertion may be written `"H"`, or after `#` or `∗` for its context.
fn hypothesis(parser: &mut Parser) -> Result<Shape> {
    let place = if parser.eat("#") {
        Place::Assertion { intuitionistic: true, spatial: false }
    } else if parser.eat("∗") {
        Place::Assertion { intuitionistic: false, spatial: true }
    } else if parser.peek("\"") {
        Place::Assertion { intuitionistic: true, spatial: true }
    } else {
        Place::Hypothesis
    };
    let name = match parser.string() {
        Ok((name, _)) => Some(Name::new(&name)),
        Err(_) if parser.eat("_") => None,
        Err(_) => Some(parser.ident()?.name),
    };
    parser.expect(":")?;
    shape(parser, place, name)
}

/// A pattern for the conclusion. As in Iris, `envs_entails _ pattern` is one for the proof mode.
fn conclusion(parser: &mut Parser) -> Result<Shape> {
    let whole = shape(parser, Place::Whole, None)?;
    if let ExprKind::App(head, args) = &whole.pattern.kind
        && head.as_ident().is_some_and(|head| head.name.as_str() == "envs_entails")
        && let [_, pattern] = &args[..]
    {
        return Ok(Shape { place: Place::Conclusion, pattern: pattern.clone(), ..whole });
    }
    Ok(whole)
}

fn shape(parser: &mut Parser, place: Place, name: Option<Name>) -> Result<Shape> {
    if !parser.eat("context") {
        return Ok(Shape { place, name, pattern: parser.expr(level::TERM)?, extent: Extent::All });
    }
    let around = parser.ident().ok().map(|around| around.name);
    parser.expect("[")?;
    let pattern = parser.expr(level::TERM)?;
    parser.expect("]")?;
    Ok(Shape { place, name, pattern, extent: Extent::Part(around) })
}
