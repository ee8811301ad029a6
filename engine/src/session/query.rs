//! The commands that only answer: `Check`, `Print`, `About`, `Compute`, `Eval` and `Show`.

use irisrs_kernel::{Term, compute};
use irisrs_syntax::{Error, Expr, Fact, Ident, Parser, TypeMetas, level};
use irisrs_syntax::{elaborate, elaborate_closed, print_type};

use super::{Reply, Sentence, Session, answer};
use crate::diagnostic::{Diagnostic, Kind};
use crate::trust::Trust;

type Answer = Result<String, Diagnostic>;

impl Session {
    pub(super) fn query(&self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let text = match sentence.keyword {
            "Check" => self.check(&last_term(&mut parser)?),
            "Print" if parser.eat("Assumptions") => self.assumptions(last_name(&mut parser)?),
            "Print" => self.print(last_name(&mut parser)?),
            "About" => self.about(last_name(&mut parser)?),
            "Refute" => self.refute(sentence),
            "Test" => return self.test(sentence),
            "Search" => self.search(&mut parser),
            "Compute" => self.compute(&last_term(&mut parser)?),
            "Eval" => {
                if !["compute", "vm_compute", "cbv", "lazy"].iter().any(|word| parser.eat(word)) {
                    return Err(parser.error("`compute`").into());
                }
                parser.expect("in")?;
                self.compute(&last_term(&mut parser)?)
            }
            _ => {
                parser.finish()?;
                let none =
                    || Diagnostic::new(Kind::Syntax, sentence.span, "`Show` needs an open proof");
                self.goals().ok_or_else(none)
            }
        };
        answer(sentence, text?)
    }

    /// The term that `expr` means here, among the variables of the first goal if there is one.
    fn elaborate(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let Some(proving) = &self.proving else { return Ok(elaborate_closed(self.scope(), expr)?) };
        let (locals, mut metas) = (proving.proof.locals(), TypeMetas::default());
        let term =
            elaborate(self.scope(), &locals, &mut metas, &mut super::search::holes(), expr, None)?;
        metas.resolve_term(term).map_err(self.refused(expr.span))
    }

    fn check(&self, expr: &Expr) -> Answer {
        let local =
            |ident: Ident| Some((ident.name, self.proving.as_ref()?.proof.hypothesis(ident.name)?));
        if let Some((name, prop)) = expr.as_ident().and_then(local) {
            return Ok(self.labelled(name.as_str(), ":", &self.term(prop)));
        }
        let global =
            expr.as_ident().filter(|ident| !self.local_names().contains(&ident.name.to_string()));
        if let Some(name) = global.map(|ident| ident.name.as_str()) {
            if let Some(fact) = self.scope().fact(name) {
                return Ok(self.fact(fact));
            }
            if let Some(kind) =
                self.type_kind(name).filter(|_| self.scope().constant(name).is_none())
            {
                return Ok(format!("{name} : {kind}"));
            }
        }
        let term = self.elaborate(expr)?;
        Ok(self.labelled(&self.term(term), ":", &print_type(self.scope(), term.ty())))
    }

    fn compute(&self, expr: &Expr) -> Answer {
        let equation =
            compute(self.elaborate(expr)?, &|_, _| true).map_err(self.refused(expr.span))?;
        let (_, value) = equation.conclusion().as_eq().unzip();
        let show = |value: Term| {
            format!("= {}\n: {}", self.term(value), print_type(self.scope(), value.ty()))
        };
        Ok(value.map(show).unwrap_or_default())
    }

    /// Everything that `ident` names: a type, a constant and a fact may share a name.
    fn print(&self, ident: Ident) -> Answer {
        let (scope, name) = (self.scope(), ident.name.as_str());
        let mut parts = Vec::from_iter(self.type_definition(name));
        parts.extend(scope.constant(name).map(|constant| self.definition(constant)));
        parts.extend(scope.fact(name).map(|fact| self.fact(fact)));
        self.found(parts, ident)
    }

    fn about(&self, ident: Ident) -> Answer {
        let (scope, name) = (self.scope(), ident.name.as_str());
        let mut parts = Vec::new();
        if let Some(kind) = self.type_kind(name) {
            let full =
                scope.type_con(name).map(|con| format!("\nIt is the type `{}`.", con.name()));
            parts.push(format!("{name} : {kind}{}", full.unwrap_or_default()));
        }
        parts.extend(scope.constant(name).map(|constant| {
            let typed = self.labelled(name, ":", &print_type(scope, constant.ty()));
            format!("{typed}\nIt is the {} `{}`.", super::show::sort_of(constant), constant.name())
        }));
        parts.extend(scope.fact(name).map(|fact| {
            let trust = Trust::of(&fact.theorem);
            let sort = match fact.name {
                name if trust.rules == [name] => "primitive rule",
                name if trust.assumptions == [name] => "assumption",
                _ => "theorem",
            };
            format!("{}\nIt is the {sort} `{}`.", self.fact(fact), fact.name)
        }));
        self.found(parts, ident)
    }

    fn assumptions(&self, ident: Ident) -> Answer {
        let fact: &Fact =
            self.scope().fact(ident.name.as_str()).ok_or_else(|| self.unknown("theorem", ident))?;
        let mut lines = Vec::new();
        for axiom in fact.theorem.axioms().into_iter().filter(|&a| !irisrs_rules::is_rule(a)) {
            lines.push(self.labelled(axiom.name.as_str(), ":", &self.term(axiom.statement)));
        }
        if !lines.is_empty() {
            lines.insert(0, "Axioms:".to_owned());
        }
        let assumed: Vec<String> = (self.scope().section_hypotheses().iter())
            .filter(|other| fact.theorem.hypotheses().contains(&other.theorem.conclusion()))
            .map(|hypothesis| self.fact(hypothesis))
            .collect();
        if !assumed.is_empty() {
            lines.push(format!("Section hypotheses:\n{}", assumed.join("\n")));
        }
        if lines.is_empty() {
            lines.push("Closed under the global context".to_owned());
        }
        let rules: Vec<&str> = Trust::of(&fact.theorem).rules.iter().map(|r| r.as_str()).collect();
        if !rules.is_empty() {
            lines.push(format!("Primitive rules: {}", rules.join(", ")));
        }
        Ok(lines.join("\n"))
    }

    fn found(&self, parts: Vec<String>, ident: Ident) -> Answer {
        if parts.is_empty() { Err(self.unknown("name", ident)) } else { Ok(parts.join("\n")) }
    }

    fn unknown(&self, what: &str, Ident { name, span }: Ident) -> Diagnostic {
        Error::unknown(what, name.as_str(), span, self.scope().suggest(name.as_str())).into()
    }
}

pub(super) fn last_term(parser: &mut Parser) -> Result<Expr, Error> {
    let expr = parser.expr(level::TERM)?;
    parser.finish().map(|()| expr)
}

fn last_name(parser: &mut Parser) -> Result<Ident, Error> {
    let ident = parser.word()?;
    parser.finish().map(|()| ident)
}
