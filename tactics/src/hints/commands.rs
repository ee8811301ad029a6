//! The commands that declare hints.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Origin};
use irisrs_syntax::{Error, ErrorKind, Fact, Ident, Parser, Result};

use super::{AutoHint, Hint, Kind, Macro, Opacity};
use crate::base::{Context, Prover, Store, conclusion_of, head_const, rule_pattern};
use crate::{Env, script};

/// Reads `Hint …`, `Existing …`, `Ltac`, `Opaque` and their like. Gives `None`, and reads nothing,
/// if the sentence is another command.
pub fn hint_command(env: Env, parser: &mut Parser) -> Result<Option<Vec<Hint>>> {
    let kinds = if parser.eat("Hint") {
        hint(env, parser)?
    } else if parser.eat("Existing") {
        existing(env, parser)?
    } else if parser.eat("Ltac") {
        vec![user_tactic(parser)?]
    } else if parser.eat("Opaque") {
        opacity(env, parser, Opacity::Opaque)?
    } else if parser.eat("Transparent") {
        opacity(env, parser, Opacity::Transparent)?
    } else if parser.eat("Typeclasses") {
        let opaque = !parser.eat("Transparent") && parser.expect("Opaque").map(|()| true)?;
        opacity(env, parser, if opaque { Opacity::ForInstances } else { Opacity::Transparent })?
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

fn unknown(env: Env, what: &str, ident: Ident) -> Error {
    Error::unknown(what, ident.name.as_str(), ident.span, env.scope.suggest(ident.name.as_str()))
}

fn fact(env: Env, ident: Ident) -> Result<Arc<Fact>> {
    env.scope.fact(ident.name.as_str()).cloned().ok_or_else(|| unknown(env, "lemma", ident))
}

fn constant(env: Env, ident: Ident) -> Result<Const> {
    env.scope.constant(ident.name.as_str()).ok_or_else(|| unknown(env, "definition", ident))
}

/// One or more names, each turned into an item.
fn each<T>(parser: &mut Parser, mut item: impl FnMut(Ident) -> Result<T>) -> Result<Vec<T>> {
    let mut items = vec![item(parser.ident()?)?];
    while parser.peek_ident().is_some() {
        items.push(item(parser.ident()?)?);
    }
    Ok(items)
}

fn opacity(env: Env, parser: &mut Parser, opacity: Opacity) -> Result<Vec<Kind>> {
    each(parser, |ident| Ok(Kind::Opacity(constant(env, ident)?, opacity)))
}

fn existing(env: Env, parser: &mut Parser) -> Result<Vec<Kind>> {
    if parser.eat("Class") {
        return each(parser, |ident| Ok(Hint::class(constant(env, ident)?).0));
    }
    if !parser.eat("Instances") {
        parser.expect("Instance")?;
    }
    let facts = each(parser, |ident| Ok((ident.span, fact(env, ident)?)))?;
    let priority = parser.eat("|").then(|| parser.number()).transpose()?;
    let instance = |(span, fact)| {
        Hint::instance(fact, priority).map_err(|e| Error::new(ErrorKind::Definition, span, e))
    };
    facts.into_iter().map(|item| Ok(instance(item)?.0)).collect()
}

/// The databases after `:`, which default to `core`.
fn databases(parser: &mut Parser) -> Result<Vec<Name>> {
    if parser.eat(":") { each(parser, |ident| Ok(ident.name)) } else { Ok(vec![Name::new("core")]) }
}

fn hint(env: Env, parser: &mut Parser) -> Result<Vec<Kind>> {
    let kinds =
        "`Resolve`, `Immediate`, `Constructors`, `Unfold`, `Extern`, `Rewrite`, `Simpl` or `Mode`";
    let expected = parser.error(kinds);
    let hints = match parser.word().map_err(|_| expected.clone())?.name.as_str() {
        "Resolve" | "Immediate" => each(parser, |ident| Ok(AutoHint::Resolve(fact(env, ident)?)))?,
        "Unfold" => each(parser, |ident| Ok(AutoHint::Unfold(constant(env, ident)?)))?,
        "Constructors" => each(parser, |ident| constructors(env, ident))?.concat(),
        "Extern" => vec![external(env, parser)?],
        "Simpl" => return each(parser, |ident| simplification(env, ident)),
        "Rewrite" => {
            let facts = each(parser, |ident| fact(env, ident))?;
            let rewrites =
                |database| facts.iter().map(move |fact| Kind::Rewrite(database, fact.clone()));
            return Ok(databases(parser)?.into_iter().flat_map(rewrites).collect());
        }
        "Mode" => {
            let class = constant(env, parser.ident()?)?;
            let mode = || {
                ["+", "!", "-"].into_iter().find(|mode| parser.eat(mode)).map(|mode| mode != "-")
            };
            let inputs = std::iter::from_fn(mode).collect();
            databases(parser)?;
            return Ok(vec![Kind::Class(class, inputs)]);
        }
        _ => return Err(expected),
    };
    let in_database =
        |database| hints.iter().map(move |hint| Kind::Auto((database, hint.key()), hint.clone()));
    Ok(databases(parser)?.into_iter().flat_map(in_database).collect())
}

fn constructors(env: Env, ident: Ident) -> Result<Vec<AutoHint>> {
    let Origin::Inductive(predicate) = constant(env, ident)?.origin() else {
        return Err(unknown(env, "inductive predicate", ident));
    };
    let rules = predicate.spec().rules.iter().rev();
    rules.map(|&(name, _)| Ok(AutoHint::Resolve(fact(env, Ident { name, ..ident })?))).collect()
}

fn simplification(env: Env, ident: Ident) -> Result<Kind> {
    if let Some(constant) = env.scope.constant(ident.name.as_str()) {
        return Ok(Kind::SimplUnfold(constant));
    }
    let rule = fact(env, ident)?;
    let Some(head) = rule_pattern(rule.theorem.conclusion()).and_then(|(_, left)| head_const(left))
    else {
        let message =
            "a rule for `simpl` is an equation with no premise, whose left side applies a constant";
        return Err(Error::new(ErrorKind::Definition, ident.span, message));
    };
    Ok(Kind::SimplRule(head, rule))
}

/// `Hint Extern cost pattern => tactic`. Only the head of the pattern counts.
fn external(env: Env, parser: &mut Parser) -> Result<AutoHint> {
    parser.number()?;
    let mut key = None;
    if !parser.eat("=>") {
        let (pattern, mut store) = (parser.expr(200)?, Store::default());
        let pattern = Prover { env, store: &mut store }
            .proposition(&Context::default(), &pattern)
            .map_err(|failure| failure.into_error(env.scope, pattern.span))?;
        key = head_const(conclusion_of(pattern));
        parser.expect("=>")?;
    }
    let (start, text) = (parser.pos(), parser.rest());
    script::tactic(parser)?;
    Ok(AutoHint::Extern(key, text[..parser.span_from(start).end - start].into()))
}

fn user_tactic(parser: &mut Parser) -> Result<Kind> {
    let name = parser.ident()?;
    if script::is_built_in(name.name.as_str()) {
        return Err(Error::new(
            ErrorKind::Definition,
            name.span,
            format!("`{}` is a built-in tactic", name.name),
        ));
    }
    let mut params = Vec::new();
    while !parser.eat(":=") {
        params.push(parser.ident()?.name);
    }
    let body = parser.rest().to_owned();
    // What a parameter stands for decides how the text around it reads.
    if params.is_empty() {
        script::tactic(parser)?;
    } else {
        parser.reset(parser.pos() + body.len());
    }
    Ok(Kind::Macro(name.name, Arc::new(Macro { params, body })))
}
