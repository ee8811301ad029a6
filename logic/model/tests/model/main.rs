//! The finite models against the rules, and against statements that they must refute.

mod adequacy;
mod arithmetic;
mod errata;
mod mutants;
mod rules;
mod semantics;

use std::sync::LazyLock;

use irisrs_kernel::Term;
use irisrs_model::check::{Suite, Tally};
use irisrs_syntax::{Declaration, Parser, Scope, Span, declaration, sentences, statement};

static SUITE: LazyLock<Suite> = LazyLock::new(|| Suite::new(1).unwrap());

/// The constants of the rules, and notations for them.
static SCOPE: LazyLock<Scope> = LazyLock::new(|| {
    let mut scope = Scope::new();
    let script = include_str!("notations.irisrs");
    let mut constants = irisrs_rules::constants();
    for datatype in irisrs_rules::datatypes() {
        scope.declare(&Declaration::Type(datatype.con()));
        constants.extend(datatype.constructors());
    }
    constants.into_iter().for_each(|constant| scope.declare(&Declaration::Constant(constant)));
    for sentence in sentences(script) {
        let declared = declaration(&mut Parser::new(&scope, script, sentence.unwrap()), "test");
        declared.unwrap().unwrap().iter().for_each(|declared| scope.declare(declared));
    }
    scope
});

/// Reads `binders : conclusion`.
fn claim(text: &str) -> Term {
    let read = || {
        let mut parser = Parser::new(&SCOPE, text, Span::new(0, text.len()));
        let binders = parser.binders()?;
        parser.expect(":")?;
        let conclusion = parser.expr(200)?;
        parser.finish()?;
        statement(&SCOPE, &binders, &conclusion)
    };
    read().unwrap_or_else(|error| panic!("{text}: {error}")).proposition().unwrap()
}

fn check(text: &str) -> Tally {
    SUITE.check(claim(text)).unwrap()
}

/// The rules other than adequacy, which is tested by running programs.
fn evaluated_rules() -> impl Iterator<Item = &'static irisrs_rules::Rule> {
    irisrs_rules::rules().iter().filter(|rule| rule.group != irisrs_rules::ADEQUACY)
}
