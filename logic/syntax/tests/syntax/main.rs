//! Scripts and terms next to what a user would read of them.

mod declarations;
mod limits;
mod quotations;
mod round_trip;
mod terms;

use std::sync::LazyLock;

use irisrs_kernel::{Const, Name, Term, Theorem, Type, TypeVar, builtin};
use irisrs_syntax::{Declaration, Error, Expr, NoLocals, Parser, Result, Scope, Span};
use irisrs_syntax::{declaration, elaborate_closed, print, print_faithful, sentences, statement};

/// Declares what `script` says, taking each `Axiom` on trust, and gives the declarations.
fn run(scope: &mut Scope, script: &str) -> Result<Vec<Declaration>> {
    let mut all = Vec::new();
    for sentence in sentences(script) {
        let mut parser = Parser::new(scope, script, sentence?);
        let declared = match declaration(&mut parser, "test")? {
            Some(declared) => declared,
            None => axiom(&mut parser)?,
        };
        declared.iter().for_each(|declaration| scope.declare(declaration));
        all.extend(declared);
    }
    Ok(all)
}

fn axiom(parser: &mut Parser) -> Result<Vec<Declaration>> {
    parser.expect("Axiom")?;
    let name = parser.ident()?.name;
    let theorem = Theorem::axiom(name, claim(parser)?).unwrap();
    Ok(parser.scope().generalise_fact(name, theorem, Vec::new()).unwrap())
}

/// Reads `binders : conclusion`.
fn claim(parser: &mut Parser) -> Result<Term> {
    let binders = parser.binders()?;
    parser.expect(":")?;
    let conclusion = parser.expr(200)?;
    parser.finish()?;
    Ok(statement(parser.scope(), &binders, &conclusion)?.proposition().unwrap())
}

/// The built-ins and the connectives of iProp.
fn primitives() -> Scope {
    let (p, prop) = (builtin().iprop, builtin().prop);
    let any = Type::var(TypeVar::named("A"));
    let small = Type::var(TypeVar { small: true, ..TypeVar::named("A") });
    let mut scope = Scope::new();
    for (names, args, result) in [
        ("emp bi_true", vec![], p),
        ("bi_later bi_box bi_affine", vec![p], p),
        ("bi_sep bi_wand bi_and bi_impl", vec![p, p], p),
        ("bi_forall bi_exist", vec![Type::fun(any, p)], p),
        ("bi_pure", vec![prop], p),
        ("fupd step", vec![any, any, p], p),
        ("own", vec![small], p),
        ("entails", vec![p, p], prop),
    ] {
        for name in names.split(' ') {
            let constant = Const::primitive(Name::new(name), Type::curried(&args, result));
            scope.declare(&Declaration::Constant(constant));
        }
    }
    scope
}

const LIBRARY: &str = concat!(include_str!("prelude.irisrs"), include_str!("language.irisrs"));

fn library() -> Scope {
    static SCOPE: LazyLock<Scope> = LazyLock::new(|| {
        let mut scope = primitives();
        run(&mut scope, LIBRARY).unwrap_or_else(|error| panic!("{}", report(LIBRARY, &error)));
        scope
    });
    SCOPE.clone()
}

/// An error with the text that it points to.
fn report(source: &str, error: &Error) -> String {
    let place: String = source[error.span.start..error.span.end].chars().take(60).collect();
    let hint = error.hint.as_ref().map_or(String::new(), |hint| format!(" ({hint})"));
    format!("{} error at `{place}`: {error}{hint}", error.kind.as_str())
}

fn parser<'a>(scope: &'a Scope, text: &'a str) -> Parser<'a> {
    Parser::new(scope, text, Span::new(0, text.len()))
}

fn expr(scope: &Scope, text: &str) -> Result<Expr> {
    let mut parser = parser(scope, text);
    let expr = parser.expr(200)?;
    parser.finish().map(|()| expr)
}

fn term(scope: &Scope, text: &str) -> Result<Term> {
    elaborate_closed(scope, &expr(scope, text)?)
}

/// Each of the `lines` as `read` makes it a term and the printer shows it, or its error.
fn each(scope: &Scope, lines: &str, read: impl Fn(&str) -> Result<Term>) -> String {
    let lines = lines.lines().map(str::trim).filter(|line| !line.is_empty());
    let shown = lines.map(|line| match read(line) {
        Ok(found) => {
            if !found.has_type_var() && !found.has_vars() {
                let faithful = print_faithful(scope, &NoLocals, found, 30);
                assert_eq!(term(scope, &faithful), Ok(found), "{line} is printed as {faithful}");
            }
            print(scope, &NoLocals, found, 200)
        }
        Err(error) => report(line, &error),
    });
    shown.collect::<Vec<_>>().join("\n")
}

fn terms(scope: &Scope, lines: &str) -> String {
    each(scope, lines, |line| term(scope, line))
}

fn lemmas(scope: &Scope, lines: &str) -> String {
    each(scope, lines, |line| claim(&mut parser(scope, line)))
}

/// For each of the `lines`, the facts that it declares after those before it, or its error.
fn facts(scope: &mut Scope, lines: &str) -> String {
    let mut shown = Vec::new();
    for line in lines.lines().map(str::trim) {
        match run(scope, line) {
            Ok(declared) => shown.extend(declared.iter().filter_map(|declaration| {
                let Declaration::Fact(fact) = declaration else { return None };
                let statement = print(scope, &NoLocals, fact.theorem.conclusion(), 300);
                Some(format!("{}: {statement}", fact.name.base()))
            })),
            Err(error) => shown.push(report(line, &error)),
        }
    }
    shown.join("\n")
}
