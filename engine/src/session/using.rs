//! `Proof using`, which fixes what a lemma takes from its sections before it is proved.

use std::collections::BTreeSet;
use std::sync::Arc;

use irisrs_kernel::{Name, Term, Theorem, TypeVar, Var};
use irisrs_syntax::{Error, Parser, Scope, Span, closest};

use super::lemma::Claim;
use super::{Reply, Sentence, Session};
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;
use crate::sentence::Locality;

/// The most parentheses that may be open after `Proof using`.
const MAX_NESTING: usize = 100;

/// What a lemma takes from its sections, whatever its proof uses.
#[derive(Clone, Default)]
pub(super) struct Using {
    pub variables: Vec<Var>,
    pub hypotheses: Vec<Term>,
}

impl Session {
    /// `Proof`, and `Proof using …`.
    pub(super) fn begin_proof(&mut self, sentence: &Sentence) -> Reply {
        let claim = Arc::clone(&self.open(sentence)?.claim);
        if let Some(using) = self.using(sentence, &claim)?
            && let Some(proving) = &mut self.proving
        {
            proving.claim = Arc::new(Claim { using: Some(using), ..Claim::clone(&claim) });
        }
        Ok(Vec::new())
    }

    /// Whether the sentence `Proof …` has any say in the form of the open lemma.
    pub(crate) fn is_fixed_by(&self, sentence: &Sentence) -> bool {
        let Some(proving) = &self.proving else { return false };
        matches!(self.using(sentence, &proving.claim), Ok(Some(_)))
    }

    /// What the sentence `Proof …` fixes for `claim`, unless that makes no difference.
    fn using(&self, sentence: &Sentence, claim: &Claim) -> Result<Option<Using>, Diagnostic> {
        let scope = self.scope();
        let mut parser = sentence.arguments(scope);
        let is_explicit = parser.eat("using");
        if !is_explicit {
            let hint = "write `Proof.`, and then tactics such as `exact …`";
            parser.finish().map_err(|error| error.with_hint(hint))?;
        }
        let default = self.world.default_using.filter(|_| self.in_section());
        if !self.edition().honours_proof_using() || (!is_explicit && default.is_none()) {
            return Ok(None);
        }
        let statement = claim.statement.proposition().map_err(self.refused(claim.span))?;
        let context = Context::new(scope, statement);
        let using = match default.filter(|_| !is_explicit) {
            None => context.read(&mut parser)?,
            Some(text) => {
                let whole = Span::new(0, text.as_str().len());
                context.read(&mut Parser::new(scope, text.as_str(), whole)).map_err(|error| {
                    let message = format!("in the default `Proof using {text}`: {}", error.message);
                    Diagnostic::new(error.kind, sentence.span, message)
                })?
            }
        };
        let matters = !scope.section_hypotheses().is_empty() || !using.variables.is_empty();
        Ok(matters.then_some(using))
    }

    /// The rest of `Set Default Proof Using "…"`, or of its `Unset`.
    pub(super) fn set_default_using(&mut self, sentence: &Sentence, parser: &mut Parser) -> Reply {
        if self.edition().honours_proof_using() {
            let text = (sentence.keyword == "Set").then(|| parser.string()).transpose()?;
            parser.finish()?;
            let item = Item::DefaultUsing(text.map(|(text, _)| Name::new(&text)));
            self.add(item, matches!(sentence.locality, Locality::Local | Locality::Unmarked));
        }
        Ok(Vec::new())
    }

    /// `theorem` with exactly the hypotheses of the sections that `claim` is to take.
    pub(super) fn with_fixed_hypotheses(
        &self,
        claim: &Claim,
        mut theorem: Theorem,
        span: Span,
    ) -> Result<Theorem, Diagnostic> {
        let Some(using) = &claim.using else { return Ok(theorem) };
        for fact in self.scope().section_hypotheses() {
            let prop = fact.theorem.conclusion();
            if using.hypotheses.contains(&prop) {
                let weakened =
                    || theorem.implies_intro(prop)?.implies_elim(&Theorem::assume(prop)?);
                theorem = weakened().map_err(self.refused(span))?;
            } else if theorem.hypotheses().contains(&prop) {
                let name = fact.name.base();
                let message = format!(
                    "the proof of `{}` uses the hypothesis `{name}`, which `Proof using` leaves out",
                    claim.name.base()
                );
                let hint = format!("name it, as in `Proof using {name}.`");
                return Err(Diagnostic::new(Kind::Tactic, span, message).with_hint(hint));
            }
        }
        Ok(theorem)
    }
}

/// Something that a section has declared.
#[derive(Clone, Copy)]
enum Entry {
    Type(TypeVar),
    Variable(Var),
    Hypothesis(Name, Term),
}

/// Positions among the entries of a [`Context`].
type Selection = BTreeSet<usize>;

/// The entries of the open sections. None mentions a later one.
struct Context {
    entries: Vec<Entry>,
    statement: Term,
}

impl Entry {
    fn name(self) -> &'static str {
        match self {
            Entry::Type(var) => var.name.as_str(),
            Entry::Variable(var) => var.name.as_str(),
            Entry::Hypothesis(name, _) => name.base(),
        }
    }

    fn occurs_in(self, term: Term) -> bool {
        match self {
            Entry::Type(var) => term.type_vars().contains(&var),
            Entry::Variable(var) => term.has_free(var),
            Entry::Hypothesis(..) => false,
        }
    }

    fn mentions(self, other: Entry) -> bool {
        match self {
            Entry::Type(_) => false,
            Entry::Variable(var) => other.occurs_in(Term::var(var)),
            Entry::Hypothesis(_, prop) => other.occurs_in(prop),
        }
    }
}

impl Context {
    fn new(scope: &Scope, statement: Term) -> Context {
        let types = scope.section_type_variables().iter().copied().map(Entry::Type);
        let variables = scope.section_variables().map(Entry::Variable);
        let hypotheses = scope.section_hypotheses().iter();
        let hypotheses =
            hypotheses.map(|fact| Entry::Hypothesis(fact.name, fact.theorem.conclusion()));
        Context { entries: types.chain(variables).chain(hypotheses).collect(), statement }
    }

    /// Reads all that follows `using`.
    fn read(&self, parser: &mut Parser) -> Result<Using, Error> {
        let selection = self.sum(parser, 0)?;
        parser.finish()?;
        let mut using = Using::default();
        for position in selection {
            match self.entries[position] {
                Entry::Variable(var) if !self.statement.has_free(var) => using.variables.push(var),
                Entry::Hypothesis(_, prop) => using.hypotheses.push(prop),
                _ => {}
            }
        }
        Ok(using)
    }

    /// `a b`, `a + b`, `a - b`, or `- a` for all but `a`.
    fn sum(&self, parser: &mut Parser, depth: usize) -> Result<Selection, Error> {
        let mut selection = if parser.peek("-") { self.all() } else { Selection::new() };
        while !parser.at_end() && !parser.peek(")") {
            if parser.eat("-") {
                selection = &selection - &self.atom(parser, depth)?;
            } else {
                parser.eat("+");
                selection.extend(self.atom(parser, depth)?);
            }
        }
        Ok(selection)
    }

    /// A name, `Type`, `All` or a sum in parentheses. A `*` adds whatever mentions them.
    fn atom(&self, parser: &mut Parser, depth: usize) -> Result<Selection, Error> {
        let mut selection = if depth < MAX_NESTING && parser.eat("(") {
            let inside = self.sum(parser, depth + 1)?;
            parser.expect(")")?;
            inside
        } else if parser.eat("All") {
            self.all()
        } else if parser.eat("Type") {
            let mut selection = self.all();
            selection.retain(|&at| self.entries[at].occurs_in(self.statement));
            selection
        } else {
            Selection::from([self.named(parser)?])
        };
        if parser.eat("*") {
            for (position, entry) in self.entries.iter().enumerate() {
                if selection.iter().any(|&at| entry.mentions(self.entries[at])) {
                    selection.insert(position);
                }
            }
        }
        Ok(selection)
    }

    fn named(&self, parser: &mut Parser) -> Result<usize, Error> {
        let ident = parser.ident()?;
        let name = ident.name.as_str();
        self.entries.iter().rposition(|entry| entry.name() == name).ok_or_else(|| {
            let message = format!("`{name}` is no variable or hypothesis of an open section");
            let guess = closest(name, self.entries.iter().map(|entry| entry.name()));
            let hint = guess.map(|other| format!("did you mean `{other}`?"));
            Error { hint, ..Error::new(Kind::Name, ident.span, message) }
        })
    }

    fn all(&self) -> Selection {
        (0..self.entries.len()).collect()
    }
}
