//! `Search`: the facts that mention some constants, hold some patterns, or have some text.

use hashbrown::HashMap;
use irisrs_kernel::{Name, Term, Type, TypeCon, TypeView, Var, budget};
use irisrs_syntax::matching::{Matcher, fill};
use irisrs_syntax::{Fact, Locals, NoLocals, Parser, TypeMetas, elaborate, level, print};

use super::Session;
use crate::diagnostic::Diagnostic;

/// One thing that a fact must have, or must not.
enum Criterion {
    /// A part of its name.
    Name(String),
    /// A part of its statement as printed.
    Symbol(String),
    /// A subterm of a type that is built with this constructor.
    Type(TypeCon),
    /// A subterm that matches, whatever the types. A unification variable matches anything.
    Pattern(Term),
}

impl Session {
    /// Reads criteria to the end of the sentence, and lists the facts that meet them all.
    pub(super) fn search(&self, parser: &mut Parser) -> Result<String, Diagnostic> {
        let span = parser.span_from(parser.pos());
        let mut criteria = Vec::new();
        while criteria.is_empty() || !parser.at_end() {
            criteria.push((!parser.eat("-"), self.criterion(parser)?));
        }
        let mut found = Vec::new();
        for fact in self.scope().facts() {
            if criteria.iter().all(|(wanted, criterion)| self.meets(fact, criterion) == *wanted) {
                found.push(self.fact(fact));
            }
            budget::spend(1).map_err(self.refused(span))?;
        }
        Ok(if found.is_empty() { "Nothing is found.".to_owned() } else { found.join("\n") })
    }

    fn criterion(&self, parser: &mut Parser) -> Result<Criterion, Diagnostic> {
        let scope = self.scope();
        if parser.rest().starts_with('"') {
            let (text, _) = parser.string()?;
            let is_name = text.chars().all(|c| c.is_alphanumeric() || "_'.".contains(c));
            return Ok(if is_name { Criterion::Name(text) } else { Criterion::Symbol(text) });
        }
        let (start, text) = (parser.pos(), parser.rest());
        let expr = parser.expr(level::ATOM)?;
        if let Some(name) = expr.as_ident().map(|ident| ident.name.as_str())
            && let (None, Some(con)) = (scope.constant(name), scope.type_con(name))
        {
            return Ok(Criterion::Type(con));
        }
        let mut metas = TypeMetas::default();
        let named = Wildcards::new(&text[..expr.span.end.saturating_sub(start)], &mut metas);
        Ok(Criterion::Pattern(elaborate(scope, &named, &mut metas, &mut holes(), &expr, None)?))
    }

    fn meets(&self, fact: &Fact, criterion: &Criterion) -> bool {
        let statement = fact.theorem.conclusion();
        let mut parts = statement.subterms(|_| true);
        match criterion {
            Criterion::Name(text) if text.contains('.') => fact.name.as_str().contains(text),
            Criterion::Name(text) => fact.name.base().contains(text),
            Criterion::Symbol(text) => {
                print(self.scope(), &NoLocals, statement, 9999).contains(text)
            }
            Criterion::Type(con) => {
                parts.any(|part| matches!(part.ty().view(), TypeView::App(head, _) if head == *con))
            }
            Criterion::Pattern(pattern) => parts.any(|part| matches(*pattern, part)),
        }
    }
}

/// The wildcards of a pattern that have names, such as `?x`.
struct Wildcards(HashMap<Name, Term>);

impl Wildcards {
    fn new(pattern: &str, metas: &mut TypeMetas) -> Wildcards {
        let wildcard = |after: &str| {
            let word = after.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).next();
            let name = Name::new(&format!("?{}", word.unwrap_or_default()));
            (name, Term::var(Var { name, index: 0, meta: true, ty: metas.fresh(false) }))
        };
        Wildcards(pattern.split('?').skip(1).map(wildcard).collect())
    }
}

impl Locals for Wildcards {
    fn term(&self, name: Name) -> Option<Term> {
        self.0.get(&name).copied()
    }

    fn type_var(&self, _: Name) -> Option<Type> {
        None
    }

    fn variables(&self) -> Vec<Var> {
        Vec::new()
    }
}

/// Makes a new unification variable for each `_`.
pub(super) fn holes() -> impl FnMut(Type, &[Var]) -> Term {
    let mut index = 0;
    move |ty, _| {
        index += 1;
        Term::var(Var { name: Name::new("x"), index, meta: true, ty })
    }
}

fn matches(pattern: Term, term: Term) -> bool {
    Search(HashMap::new()).matches(pattern, term)
}

/// The value of each wildcard of a pattern, by its name and index.
struct Search(HashMap<(Name, u32), Option<Term>>);

impl Matcher for Search {
    fn match_special(&mut self, pattern: Term, term: Term) -> Option<bool> {
        if budget::spend(1).is_err() {
            return Some(false);
        }
        let wildcard = pattern.as_var().filter(|var| var.meta)?;
        Some(fill(self.0.entry((wildcard.name, wildcard.index)).or_default(), term))
    }

    fn match_types(&mut self, _: Type, _: Type) -> bool {
        true
    }
}
