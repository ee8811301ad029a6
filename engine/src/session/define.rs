//! The commands that extend what is in force without a proof: definitions, classes and hints.

use std::sync::Arc;

use irisrs_syntax::{Class, Declaration, Guarded, Parser, Span, declaration};
use irisrs_tactics::{Hint, hint_command};

use super::lemma::{fact_of, hint_item};
use super::{Reply, Sentence, Session, no_command};
use crate::command::Subject;
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;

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
        let mut declared =
            match declaration(&mut sentence.parser(self.scope()), self.prefix.as_str()) {
                Ok(declared) => declared.unwrap_or_default(),
                Err(_) if self.defines_proof(sentence) => return self.state(sentence),
                Err(error) => return Err(error.into()),
            };
        // As in Coq, a local definition can still be reached from outside; a notation cannot.
        if sentence.is_local()
            && !declared
                .iter()
                .any(|d| matches!(d, Declaration::Constant(_) | Declaration::Type(_)))
        {
            declared = declared.into_iter().map(Declaration::local).collect();
        }
        let facts = declared.iter().filter_map(fact_of).map(|fact| fact.name.base());
        let is_recursion = sentence.subject == Some(Subject::Recursion);
        let rules: Vec<&str> =
            facts.filter(|name| is_recursion && name.ends_with("_simpl")).collect();
        let taints = self.declare_checked(declared, sentence.span)?;
        // So `simpl` shows `map f`, and never the helper that stands for it in the definition of `f`.
        for rule in rules {
            let text = format!("Hint Simpl {rule}");
            let mut parser = Parser::new(self.scope(), &text, Span::new(0, text.len()));
            for hint in hint_command(self.world.env(), &mut parser)?.unwrap_or_default() {
                self.add(Item::Hint(hint), false);
            }
        }
        Ok(taints)
    }

    /// Whether `sentence` is `Definition name binders : proposition := proof`, and so a lemma.
    fn defines_proof(&self, sentence: &Sentence) -> bool {
        let mut parser = sentence.arguments(self.scope());
        sentence.keyword == "Definition"
            && self.claim(sentence, &mut parser).is_ok()
            && parser.peek(":=")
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

    /// `Class C binders := prop`, or with fields.
    pub(super) fn class(&mut self, sentence: &Sentence) -> Reply {
        let Class { ident, constant, declarations, instances, .. } =
            irisrs_syntax::class(&mut sentence.arguments(self.scope()), self.prefix.as_str())?;
        self.add(Item::Hint(Hint::class(constant)), false);
        let facts: Vec<Arc<_>> = declarations.iter().filter_map(fact_of).collect();
        let taints = self.declare_checked(declarations, ident.span)?;
        for name in instances {
            let forms: Vec<_> = facts.iter().filter(|fact| fact.name == name).cloned().collect();
            self.declare_instance(&forms, None, sentence.locality, ident.span)?;
        }
        Ok(taints)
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
