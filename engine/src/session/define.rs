//! The commands that extend what is in force without a proof: definitions, classes and hints.

use irisrs_kernel::{Const, Result as KernelResult, Term, Theorem, Var, View, builtin};
use irisrs_syntax::{Declaration, Error, Guarded, Ident, Parser, Span, declaration};
use irisrs_tactics::{Hint, hint_command};

use super::lemma::{fact_of, hint_item};
use super::{Reply, Sentence, Session, new_name, no_command};
use crate::command::Subject;
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;
use crate::world::general_fact;

impl Session {
    /// `Definition`, `Inductive`, `Notation`, `Variable` and the others of the syntax crate.
    pub(super) fn declaration(&mut self, sentence: &Sentence) -> Reply {
        if sentence.subject == Some(Subject::Variable) && !self.in_section() {
            let message = format!("`{}` must stand inside a section", sentence.keyword);
            let error = Diagnostic::new(Kind::Definition, sentence.keyword_span(), message);
            return Err(
                error.with_hint("open one with `Section name.`, and close it with `End name.`")
            );
        }
        let declared = declaration(&mut sentence.parser(self.scope()), self.prefix.as_str())?;
        let mut declared = declared.unwrap_or_default();
        // As in Coq, a local definition can still be reached from outside; a notation cannot.
        if sentence.is_local()
            && !declared
                .iter()
                .any(|d| matches!(d, Declaration::Constant(_) | Declaration::Type(_)))
        {
            declared = declared.into_iter().map(Declaration::local).collect();
        }
        self.declare_checked(declared, sentence.span)
    }

    /// Declares what a definition gives, and tells of any assumption that it rests on.
    fn declare_checked(&mut self, declared: Vec<Declaration>, span: Span) -> Reply {
        let mut taints = Vec::new();
        for fact in declared.iter().filter(|d| d.is_lasting()).filter_map(fact_of) {
            self.ensure_closed(&fact, span)?;
            taints.extend(self.taints(fact.name, &fact.theorem, span));
        }
        self.declare(declared);
        Ok(taints)
    }

    /// `Guarded f binders : T := body`, which gives `f` and its equation `f_unfold`.
    pub(super) fn guarded(&mut self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let Guarded { ident, name, functional, .. } =
            irisrs_syntax::guarded(&mut parser, self.prefix.as_str())?;
        let unfold =
            self.ensure_free(self.qualify(&format!("{}_unfold", ident.name)), ident.span)?;
        let (constant, equation) =
            irisrs_tactics::guarded(self.world.env(), name, functional, sentence.span)?;
        let scope = self.scope();
        let declared = scope.declare_constant(constant, &scope.variables_in(&[functional]));
        let mut declared = declared.map_err(self.refused(ident.span))?;
        declared.extend(
            scope
                .generalise_fact(unfold, equation, Vec::new())
                .map_err(self.refused(ident.span))?,
        );
        self.declare_checked(declared, ident.span)
    }

    /// `Class C binders := prop`. The proposition may be named, as `c : prop` or `{ c : prop }`.
    pub(super) fn class(&mut self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let start = parser.pos();
        let class = new_name(&mut parser)?;
        parser.binders()?;
        parser.eat(":").then(|| parser.expr(200)).transpose()?;
        parser.expect(":=")?;
        let header = parser.span_from(start);
        let (method, body) = class_body(&mut parser)?;

        // The same text at the same distances from the name, as a definition.
        let part = |span: Span| &sentence.source[span.start..span.end];
        let (keyword, gap) = ("Definition ", " ".repeat(body.start - header.end));
        let text = format!("{keyword}{}{gap}{}", part(header), part(body));
        let place = |at: usize| start + at.saturating_sub(keyword.len());
        let mut parser = Parser::new(self.scope(), &text, Span::new(0, text.len()));
        let declared = declaration(&mut parser, self.prefix.as_str()).map_err(|error| Error {
            span: Span::new(place(error.span.start), place(error.span.end)),
            ..error
        })?;
        let mut declared = declared.unwrap_or_default();
        let constant = match declared.first() {
            Some(Declaration::Constant(c)) if c.ty().uncurry().1 == builtin().prop => *c,
            _ => {
                return Err(
                    Diagnostic::new(Kind::Definition, class.span, CLASS).with_hint(CLASS_HINT)
                );
            }
        };
        if let Some(Ident { name, span }) = method {
            let name = self.ensure_free(self.qualify(name.as_str()), span)?;
            let theorem = projection(constant).map_err(self.refused(span))?;
            declared.push(Declaration::Fact(general_fact(name, theorem)));
        }
        self.add(Item::Hint(Hint::class(constant)), false);
        self.declare_checked(declared, class.span)
    }

    /// `Hint`, `Ltac`, `Opaque` and the others of the tactics crate.
    pub(super) fn hint(&mut self, sentence: &Sentence) -> Reply {
        let hints = hint_command(self.world.env(), &mut sentence.parser(self.scope()))?;
        let hints = hints.ok_or_else(|| no_command(sentence, self.scope()))?;
        let in_section = self.in_section();
        for hint in hints {
            self.add(hint_item(hint, sentence.locality), sentence.is_local() || in_section);
        }
        if in_section && !sentence.is_local() {
            self.defer_hint(sentence);
        }
        Ok(Vec::new())
    }
}

const CLASS: &str = "a class must be a single proposition";
const CLASS_HINT: &str = "join several with `∧`; for data, use a `Record` with `Canonical`";

/// Reads what follows the `:=` of a class: the name of the proposition, and where that stands.
fn class_body(parser: &mut Parser) -> Result<(Option<Ident>, Span), Diagnostic> {
    let mut ahead = parser.clone();
    let braced = ahead.eat("{");
    let method = new_name(&mut ahead).ok().filter(|_| ahead.eat(":"));
    if method.is_some() {
        *parser = ahead;
    }
    let start = parser.pos();
    parser.expr(200)?;
    let body = parser.span_from(start);
    if braced && method.is_some() {
        if parser.eat(";") && !parser.peek("}") {
            let span = Span::new(parser.pos(), parser.pos());
            return Err(Diagnostic::new(Kind::Definition, span, CLASS).with_hint(CLASS_HINT));
        }
        parser.expect("}")?;
    }
    parser.finish()?;
    Ok((method, body))
}

/// `⊢ ∀ args, class args → body`.
fn projection(class: Const) -> KernelResult<Theorem> {
    let (mut equation, mut vars) = (Theorem::definition(class)?, Vec::new());
    let sides = |equation: &Theorem| {
        equation.conclusion().as_eq().unwrap_or((class.generic(), class.generic()))
    };
    while let View::Lam(name, ty, _) = sides(&equation).1.view() {
        let var = Var { name, index: vars.len() as u32, meta: false, ty };
        equation = equation.congruence(&Theorem::refl(Term::var(var))?)?;
        vars.push(var);
    }
    let instance = sides(&equation).0;
    equation.transport(&Theorem::assume(instance)?)?.implies_intro(instance)?.forall_intro(&vars)
}
