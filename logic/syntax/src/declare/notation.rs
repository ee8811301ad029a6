//! `Notation`, `Infix`, `Reserved Notation` and `Quotation`.

use std::sync::Arc;

use irisrs_kernel::{Name, Type, builtin};

use super::shape::{Modifiers, Shape};
use super::{Command, refusal};
use crate::elaborate::inferring;
use crate::grammar::{ARROW, EXISTS, FORALL, Grammar, Standing, hook};
use crate::meaning::Role;
use crate::template::Template;
use crate::{Binder, Declaration, Error, Expr, Meaning, Parser, Result, Span, lexer};

/// The names under which the built-in forms can be given more meanings.
const BUILT_IN: &[(&str, &str)] = &[("forall_", FORALL), ("exists_", EXISTS), ("implies_", ARROW)];

impl<'a> Command<'a> {
    pub(super) fn notation(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        if !parser.peek("\"") {
            return self.abbreviation(parser);
        }
        let (text, span) = parser.string()?;
        let (body, is_recursive, modifiers) = body(parser)?;
        let recursion = is_recursive.then(|| parser.text(body.span));
        match lexer::preferred(text.trim()) {
            key @ (FORALL | EXISTS) => self.built_in(key, &body, &modifiers),
            "→" => self.built_in(ARROW, &body, &modifiers),
            _ => self.declare_notation((&text, span), &body, recursion, &modifiers),
        }
    }

    pub(super) fn infix(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let (token, span) = parser.string()?;
        let (function, _, modifiers) = body(parser)?;
        let token = token.trim().trim_matches('\'');
        self.declare_notation(
            (&format!("left' '{token}' right'"), span),
            &applied(function),
            None,
            &modifiers,
        )
    }

    pub(super) fn reserved(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let is_infix = parser.eat("Infix");
        if !is_infix {
            parser.expect("Notation")?;
        }
        let (text, span) = parser.string()?;
        let text = if is_infix { format!("x '{}' y", text.trim()) } else { text };
        let modifiers = Modifiers::parse(parser)?;
        let shape = Shape::new(&text, span, &modifiers, modifiers.quotation.is_none())?;
        let (grammar, edition) = (self.grammar(&modifiers)?, self.scope.edition());
        let syntax = shape.syntax(&shape.outline(), &modifiers, grammar, edition)?;
        Ok(vec![Declaration::Syntax(Arc::new(syntax))])
    }

    pub(super) fn quotation(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        Ok(vec![Declaration::Quotation(parser.new_name()?.name)])
    }

    /// Reads `name params := body`, where the body is a term or a type.
    fn abbreviation(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let (ident, mut params) = (parser.new_name()?, Vec::new());
        while parser.peek_ident().is_some() {
            params.push(parser.new_name()?);
        }
        let (body, _, modifiers) = body(parser)?;
        if let Some(synonym) = params.is_empty().then(|| self.synonym(ident, &body)).flatten() {
            return synonym;
        }
        if let Some((_, key)) = BUILT_IN.iter().find(|(name, _)| *name == ident.name.as_str()) {
            return self.built_in(key, &body, &modifiers);
        }
        let name = self.qualified(ident);
        inferring(self.scope, |this| {
            if this.is_type(&body) {
                let binders: Vec<_> =
                    params.iter().map(|p| Binder::untyped(Some(p.name), p.span)).collect();
                let locals = this.parameters(&binders)?;
                return self.type_alias(this, name, &locals, &body, !modifiers.only_parsing);
            }
            let meaning =
                this.meaning(name, &params.iter().map(|p| p.name).collect::<Vec<_>>(), &body)?;
            if meaning.holes.contains(&Role::Binder) {
                return Err(refusal(body.span, "an abbreviation cannot bind one of its arguments"));
            }
            Ok(vec![self.scoped(Declaration::Abbreviation, modifiers.applied_to(meaning))])
        })
    }

    /// Gives `∀`, `∃` or `→` one more meaning.
    fn built_in(&self, key: &str, body: &Expr, modifiers: &Modifiers) -> Result<Vec<Declaration>> {
        if key == ARROW {
            return self.declare_notation(
                ("left' → right'", body.span),
                &applied(body.clone()),
                None,
                modifiers,
            );
        }
        let meaning = inferring(self.scope, |this| this.meaning(Name::new(key), &[], body))?;
        let is_quantifier = |(predicate, result): (Type, Type)| {
            predicate.as_fun().is_some_and(|(_, body)| body == result)
        };
        if !meaning.ty().as_fun().is_some_and(is_quantifier) {
            return Err(refusal(body.span, "a quantifier has a type `(A → R) → R`"));
        }
        Ok(vec![self.scoped(Declaration::Notation, modifiers.applied_to(meaning))])
    }

    /// Declares the string `text`. If the body is recursive, `recursion` is how it is written.
    fn declare_notation(
        &self,
        (text, span): (&str, Span),
        body: &Expr,
        recursion: Option<&str>,
        modifiers: &Modifiers,
    ) -> Result<Vec<Declaration>> {
        let grammar = self.grammar(modifiers)?;
        let shape = Shape::new(text, span, modifiers, recursion.is_some())?;
        let meaning = match shape.recursive_holes() {
            Some(holes) => holes.meaning(self.scope, body, 1)?,
            None => {
                inferring(self.scope, |this| this.meaning(Name::new("_"), &shape.holes(), body))?
            }
        };
        let outline = shape.outline();
        let outline = match (outline.as_str(), meaning.ty().as_fun()) {
            ("_", Some((ty, _))) if ty == builtin().string && modifiers.string => hook::STRING,
            ("_", Some((ty, _))) if ty == builtin().string => hook::NAME,
            ("_", Some((ty, _))) if ty == builtin().int || ty == builtin().nat => hook::INTEGER,
            ("_", _) => {
                return Err(refusal(
                    span,
                    "a lone hole is a name or a numeral: a `string` or a `Z`",
                ));
            }
            (outline, _) => outline,
        };
        if grammar.quotation.is_some()
            && (outline == Grammar::GROUP || meaning.holes.contains(&Role::Binder))
        {
            return Err(refusal(
                span,
                "in a quotation, a notation cannot be `( e )` or bind a variable of the logic",
            ));
        }
        let syntax = shape.syntax(outline, modifiers, grammar, self.scope.edition())?;
        let displaces = |known: &Meaning| known.yields && syntax.standing == Standing::Displacing;
        let known = self.scope.meanings(syntax.key).map(|all| &all[0]);
        if known.is_some_and(|known| known.holes != meaning.holes && !displaces(known)) {
            return Err(refusal(
                span,
                format!("the other meanings of `{outline}` bind other holes"),
            ));
        }
        let mut meaning = Meaning { name: syntax.key, ..modifiers.applied_to(meaning) };
        if let Some((holes, text)) = shape.recursive_holes().zip(recursion) {
            let template = Template::new(self.scope, holes, &meaning, body, text)?;
            meaning.template = Some(Arc::new(template));
        }
        let notation = self.scoped(Declaration::Notation, meaning);
        let syntax = Declaration::Syntax(Arc::new(syntax));
        Ok(vec![if notation.is_lasting() { syntax } else { syntax.local() }, notation])
    }

    fn grammar(&self, modifiers: &Modifiers) -> Result<&'a Grammar> {
        let Some(ident) = modifiers.quotation else { return Ok(self.scope.grammar()) };
        self.scope.quotation(ident.name).ok_or_else(|| {
            Error::unknown("quotation", ident.name.as_str(), ident.span, None)
                .with_hint(format!("declare it with `Quotation {}.`", ident.name))
        })
    }
}

/// Reads `:= body (modifiers)`. Between the two, it tells whether the body is recursive.
fn body(parser: &mut Parser) -> Result<(Expr, bool, Modifiers)> {
    parser.expect(":=")?;
    let (body, is_recursive) = parser.notation_body()?;
    let modifiers = Modifiers::parse(parser)?;
    parser
        .finish()
        .map_err(|error| error.with_hint("put the body of a notation in parentheses"))?;
    Ok((body, is_recursive, modifiers))
}

/// `function` applied to the two holes of an infix notation.
fn applied(function: Expr) -> Expr {
    let span = function.span;
    Expr::app(span, function, vec![Expr::named("left'", span), Expr::named("right'", span)])
}
