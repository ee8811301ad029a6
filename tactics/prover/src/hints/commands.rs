//! The commands that declare hints.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Origin};
use irisrs_syntax::{Error, ErrorKind, Fact, Ident, Parser, Result, Scope};

use super::{Hint, Kind, Opacity};
use crate::{conclusion_of, head_const, rule_pattern};

/// Reads `Hint …`, `Existing …`, `Opaque` and their like. Gives `None`, and reads nothing,
/// if the sentence is another command.
pub fn hint_command(scope: &Scope, parser: &mut Parser) -> Result<Option<Vec<Hint>>> {
    let kinds = if parser.eat("Hint") {
        hint(scope, parser)?
    } else if parser.eat("Existing") {
        existing(scope, parser)?
    } else if parser.eat("Opaque") {
        opacity(scope, parser, Opacity::Opaque)?
    } else if parser.eat("Transparent") {
        opacity(scope, parser, Opacity::Transparent)?
    } else if parser.eat("Typeclasses") {
        let opaque = !parser.eat("Transparent") && parser.expect("Opaque").map(|()| true)?;
        opacity(scope, parser, if opaque { Opacity::ForInstances } else { Opacity::Transparent })?
    } else if parser.eat("Create") {
        // A database exists as soon as it is named.
        parser.expect("HintDb")?;
        parser.ident()?;
        Vec::new()
    } else {
        return Ok(None);
    };
    parser.finish()?;
    Ok(Some(kinds.into_iter().map(Hint).collect()))
}

fn unknown(scope: &Scope, what: &str, ident: Ident) -> Error {
    Error::unknown(what, ident.name.as_str(), ident.span, scope.suggest(ident.name.as_str()))
}

fn fact(scope: &Scope, ident: Ident) -> Result<Arc<Fact>> {
    scope.fact(ident.name.as_str()).cloned().ok_or_else(|| unknown(scope, "lemma", ident))
}

fn constant(scope: &Scope, ident: Ident) -> Result<Const> {
    scope.constant(ident.name.as_str()).ok_or_else(|| unknown(scope, "definition", ident))
}

/// One or more names, each turned into an item.
fn each<T>(parser: &mut Parser, mut item: impl FnMut(Ident) -> Result<T>) -> Result<Vec<T>> {
    let mut items = vec![item(parser.ident()?)?];
    while parser.peek_ident().is_some() {
        items.push(item(parser.ident()?)?);
    }
    Ok(items)
}

fn opacity(scope: &Scope, parser: &mut Parser, opacity: Opacity) -> Result<Vec<Kind>> {
    each(parser, |ident| Ok(Kind::Opacity(constant(scope, ident)?, opacity)))
}

fn existing(scope: &Scope, parser: &mut Parser) -> Result<Vec<Kind>> {
    if parser.eat("Class") {
        return each(parser, |ident| Ok(Hint::class(constant(scope, ident)?).0));
    }
    if !parser.eat("Instances") {
        parser.expect("Instance")?;
    }
    let facts = each(parser, |ident| Ok((ident.span, fact(scope, ident)?)))?;
    let priority = parser.eat("|").then(|| parser.number()).transpose()?;
    let instance = |(span, fact)| {
        Hint::instance(fact, priority).map_err(|e| Error::new(ErrorKind::Definition, span, e))
    };
    facts.into_iter().map(|item| Ok(instance(item)?.0)).collect()
}

/// The databases after `:`, which default to `core`.
pub fn databases(parser: &mut Parser) -> Result<Vec<Name>> {
    if parser.eat(":") { each(parser, |ident| Ok(ident.name)) } else { Ok(vec![Name::new("core")]) }
}

fn hint(scope: &Scope, parser: &mut Parser) -> Result<Vec<Kind>> {
    let kinds =
        "`Resolve`, `Immediate`, `Constructors`, `Unfold`, `Extern`, `Rewrite`, `Simpl` or `Mode`";
    let expected = parser.error(kinds);
    let facts = match parser.word().map_err(|_| expected.clone())?.name.as_str() {
        "Resolve" | "Immediate" => each(parser, |ident| fact(scope, ident))?,
        "Unfold" => {
            let constants = each(parser, |ident| constant(scope, ident))?;
            let unfolds = |database| constants.iter().map(move |&it| Kind::Unfold(database, it));
            return Ok(databases(parser)?.into_iter().flat_map(unfolds).collect());
        }
        "Constructors" => each(parser, |ident| constructors(scope, ident))?.concat(),
        "Simpl" => return each(parser, |ident| simplification(scope, ident)),
        "Rewrite" => {
            let facts = each(parser, |ident| fact(scope, ident))?;
            let rewrites =
                |database| facts.iter().map(move |fact| Kind::Rewrite(database, fact.clone()));
            return Ok(databases(parser)?.into_iter().flat_map(rewrites).collect());
        }
        "Mode" => {
            let class = constant(scope, parser.ident()?)?;
            let mode = || {
                ["+", "!", "-"].into_iter().find(|mode| parser.eat(mode)).map(|mode| mode != "-")
            };
            let inputs = std::iter::from_fn(mode).collect();
            databases(parser)?;
            return Ok(vec![Kind::Class(class, inputs)]);
        }
        _ => return Err(expected),
    };
    let key = |fact: &Fact| head_const(conclusion_of(fact.theorem.conclusion()));
    let in_database =
        |database| facts.iter().map(move |fact| Kind::Resolve((database, key(fact)), fact.clone()));
    Ok(databases(parser)?.into_iter().flat_map(in_database).collect())
}

fn constructors(scope: &Scope, ident: Ident) -> Result<Vec<Arc<Fact>>> {
    let Origin::Inductive(predicate) = constant(scope, ident)?.origin() else {
        return Err(unknown(scope, "inductive predicate", ident));
    };
    let rules = predicate.spec().rules.iter().rev();
    rules.map(|&(name, _)| fact(scope, Ident { name, ..ident })).collect()
}

fn simplification(scope: &Scope, ident: Ident) -> Result<Kind> {
    if let Some(constant) = scope.constant(ident.name.as_str()) {
        return Ok(Kind::SimplUnfold(constant));
    }
    let rule = fact(scope, ident)?;
    let Some(head) = rule_pattern(rule.theorem.conclusion()).and_then(|(_, left)| head_const(left))
    else {
        let message =
            "a rule for `simpl` is an equation with no premise, whose left side applies a constant";
        return Err(Error::new(ErrorKind::Definition, ident.span, message));
    };
    Ok(Kind::SimplRule(head, rule))
}
