//! Stating a lemma or an instance, and recording its theorem.
//!
//! Whatever the tactics did, a fact is recorded only if its theorem concludes exactly what was
//! stated and, once the section's variables and hypotheses are in front, is closed.

use std::sync::Arc;

use irisrs_kernel::{Name, Result as KernelResult, Term, Theorem, Var};
use irisrs_syntax::{Declaration, Fact, Parser, Span, Statement, StatementBinder, level};
use irisrs_syntax::{goal, substitute_lets};
use irisrs_tactics::Hint;

use super::using::Using;
use super::{Reply, Sentence, Session, Verb, new_name};
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;
use crate::sentence::Locality;

/// Something that is to be proved or assumed.
#[derive(Clone)]
pub(super) struct Claim {
    pub name: Name,
    /// Where its name stands, or else its keyword.
    pub span: Span,
    pub statement: Statement,
    /// From the conclusion as the goal has it, to that of the statement, if the goal keeps a `let`.
    pub lets: Option<Theorem>,
    pub instance: Option<Instance>,
    /// What `Proof using` has fixed.
    pub using: Option<Using>,
}

/// How a claim is to serve as an instance.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    priority: Option<u64>,
    locality: Locality,
}

impl Claim {
    /// What its proof starts from.
    pub(super) fn goal(&self) -> Term {
        let sides = self.lets.as_ref().and_then(|lets| lets.conclusion().as_eq());
        sides.map_or(self.statement.conclusion, |(written, _)| written)
    }

    /// Puts the binders in front of a theorem of the goal. The result is worded as stated.
    pub(super) fn generalise(&self, proved: &Theorem) -> KernelResult<Theorem> {
        let variable = |binder: &StatementBinder| match *binder {
            StatementBinder::Var { var, .. } => Some(var),
            StatementBinder::Hypothesis { .. } => None,
        };
        let runs = self.statement.binders.chunk_by(|a, b| variable(a).and(variable(b)).is_some());
        let proved =
            self.lets.as_ref().map_or(Ok(proved.clone()), |lets| lets.transport(proved))?;
        let theorem = runs.rev().try_fold(proved, |theorem, run| match run {
            [StatementBinder::Hypothesis { prop, .. }] => theorem.implies_intro(*prop),
            _ => theorem.forall_intro(&run.iter().filter_map(variable).collect::<Vec<Var>>()),
        })?;
        self.as_stated(&theorem)
    }

    /// `theorem` in the words of the statement. Refuses one that concludes anything else.
    pub(super) fn as_stated(&self, theorem: &Theorem) -> KernelResult<Theorem> {
        Theorem::refl(self.statement.proposition()?)?.transport(theorem)
    }

    pub(super) fn implicit(&self) -> Vec<bool> {
        let flag = |binder: &StatementBinder| match *binder {
            StatementBinder::Var { implicit, .. } => Some(implicit),
            StatementBinder::Hypothesis { .. } => None,
        };
        self.statement.binders.iter().filter_map(flag).collect()
    }
}

impl Session {
    /// `Lemma name binders : statement`, `Goal statement` and `Instance`, with `:= proof` or not.
    pub(super) fn state(&mut self, sentence: &Sentence) -> Reply {
        let scope = self.scope().clone();
        let mut parser = sentence.arguments(&scope);
        let claim = self.claim(sentence, &mut parser)?;
        self.open_proof(Arc::new(claim));
        if parser.eat(":=") { self.prove_by_term(&parser) } else { Ok(Vec::new()) }
    }

    pub(super) fn claim(
        &self,
        sentence: &Sentence,
        parser: &mut Parser,
    ) -> Result<Claim, Diagnostic> {
        let named = match sentence.verb {
            Verb::Instance => parser.peek_ident().is_some(),
            verb => verb != Verb::Goal,
        };
        let ident = named.then(|| new_name(parser)).transpose()?;
        let mut binders = Vec::new();
        if sentence.verb != Verb::Goal {
            binders = parser.binders()?;
            parser.expect(":")?;
        }
        let conclusion = parser.expr(level::TERM)?;
        let mut instance = None;
        if sentence.verb == Verb::Instance {
            let priority = parser.eat("|").then(|| parser.number()).transpose()?;
            instance = Some(Instance { priority, locality: sentence.locality });
        }
        if !parser.peek(":=") {
            parser.finish()?;
        }
        let mut statement = goal(self.scope(), &binders, &conclusion)?;
        let lets = substitute_lets(statement.conclusion).map_err(self.refused(conclusion.span))?;
        let sides = lets.conclusion().as_eq().filter(|(written, plain)| written != plain);
        let lets = sides.map(|(_, plain)| {
            statement.conclusion = plain;
            lets
        });
        let name = match ident {
            Some(ident) => self.ensure_free(self.qualify(ident.name.as_str()), ident.span)?,
            None if instance.is_none() => self.unused_name("Unnamed_thm"),
            None => self.unused_name("instance"),
        };
        let span = ident.map_or(sentence.keyword_span(), |ident| ident.span);
        Ok(Claim { name, span, statement, lets, instance, using: None })
    }

    fn unused_name(&self, stem: &str) -> Name {
        let mut number = self.items.len() - self.marks;
        loop {
            let name = self.qualify(&format!("{stem}_{number}"));
            if !self.taken.contains(&name) {
                return name;
            }
            number += 1;
        }
    }

    /// Proves the open claim by `exact term`, or else by `apply term`.
    fn prove_by_term(&mut self, parser: &Parser) -> Reply {
        let term = parser.rest().trim_end();
        let span = Span::new(parser.pos(), parser.pos() + term.len());
        let by = |tactic: &str| {
            let (mut session, text) = (self.clone(), format!("{tactic} {term}."));
            session.tactic(&text, Span::new(0, text.len())).map_err(|error| {
                let shift =
                    |at: usize| (span.start + at.saturating_sub(tactic.len() + 1)).min(span.end);
                Diagnostic {
                    span: Span::new(shift(error.span.start), shift(error.span.end)),
                    ..error
                }
            })?;
            let reply = session.qed(span).map_err(|error| Diagnostic { span, ..error })?;
            Ok((session, reply))
        };
        let (session, reply) =
            by("exact").or_else(|first: Diagnostic| by("apply").or(Err(first)))?;
        *self = session;
        Ok(reply)
    }

    /// Declares `theorem`, which concludes the proposition of `claim`.
    pub(super) fn record(&mut self, claim: &Claim, theorem: Theorem) -> Result<(), Diagnostic> {
        let extra = claim.using.as_ref().map_or(&[][..], |using| &using.variables);
        if !extra.is_empty() {
            self.extra_variables.insert_mut(claim.name, extra.to_vec());
        }
        let declarations =
            self.scope().generalise_fact_over(claim.name, theorem, claim.implicit(), extra);
        let declarations = declarations.map_err(self.refused(claim.span))?;
        if let Some(lasting) = declarations.iter().find_map(fact_of) {
            self.ensure_closed(&lasting, claim.span)?;
        }
        self.declare_fact(claim, declarations)
    }

    /// Declares the lasting fact of `claim`, and after it any local one.
    pub(super) fn declare_fact(
        &mut self,
        claim: &Claim,
        declarations: Vec<Declaration>,
    ) -> Result<(), Diagnostic> {
        let facts: Vec<Arc<Fact>> = declarations.iter().filter_map(fact_of).collect();
        let Some(lasting) = facts.first() else { return Ok(()) };
        self.add(Item::Theorem(Arc::clone(lasting)), false);
        self.declare(declarations.into_iter().skip(1));

        let Some(Instance { priority, locality }) = claim.instance else { return Ok(()) };
        self.declare_instance(&facts, priority, locality, claim.span)
    }

    /// Makes a fact an instance. Its lasting form is the first of `facts`, and any local one the last.
    pub(super) fn declare_instance(
        &mut self,
        facts: &[Arc<Fact>],
        priority: Option<u64>,
        locality: Locality,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let Some(lasting) = facts.first() else { return Ok(()) };
        let hint = |fact: &Arc<Fact>| {
            let hint =
                Hint::instance(Arc::clone(fact), priority).map(|hint| hint_item(hint, locality));
            hint.map_err(|reason| Diagnostic::new(Kind::Definition, span, reason))
        };
        // Inside its section the fact serves as it stands, and after that in its general form.
        self.add(hint(facts.last().unwrap_or(lasting))?, true);
        if locality != Locality::Local {
            self.items.push_back_mut(hint(lasting)?);
        }
        Ok(())
    }

    /// Refuses a fact that is to outlast its section, and yet depends on anything.
    pub(super) fn ensure_closed(&self, fact: &Fact, span: Span) -> Result<(), Diagnostic> {
        let (theorem, name) = (&fact.theorem, fact.name.base());
        let conclusion = theorem.conclusion();
        let mut stray: Vec<String> = theorem.hypotheses().iter().map(|&h| self.term(h)).collect();
        stray.sort();
        let message = if let Some(hypothesis) = stray.first() {
            format!("the proof of `{name}` assumes `{hypothesis}`, which is not in its context")
        } else if conclusion.has_vars() || conclusion.has_meta() {
            format!("the statement of `{name}` is not closed: `{}`", self.term(conclusion))
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(Kind::Tactic, span, message))
    }
}

/// The fact that `declaration` declares, for good or not.
pub(super) fn fact_of(declaration: &Declaration) -> Option<Arc<Fact>> {
    match declaration {
        Declaration::Fact(fact) => Some(Arc::clone(fact)),
        Declaration::Local(inner) => fact_of(inner),
        _ => None,
    }
}

/// The item for a `hint` that is marked with `locality`. A tactic reaches as far as a name does.
pub(super) fn hint_item(hint: Hint, locality: Locality) -> Item {
    if locality == Locality::Export && !hint.defines_tactic() {
        Item::ExportedHint(hint)
    } else {
        Item::Hint(hint)
    }
}
