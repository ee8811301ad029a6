//! Facts, definitions and types as `Print` shows them.

use irisrs_kernel::{Const, Datatype, Origin, Predicate, Term, Type, TypeVar};
use irisrs_syntax::{Fact, NoLocals, print, print_type};

use super::Session;

impl Session {
    /// `term`, with room for an indent.
    pub(super) fn term(&self, term: Term) -> String {
        let width = self.width().saturating_sub(2);
        match &self.proving {
            Some(proving) => print(self.scope(), &proving.proof.locals(), term, width),
            None => print(self.scope(), &NoLocals, term, width),
        }
    }

    /// `label sign text`, with `text` on lines of its own unless all fits on one.
    pub(super) fn labelled(&self, label: &str, sign: &str, text: &str) -> String {
        let line = format!("{label} {sign} {text}");
        if !line.contains('\n') && line.chars().count() <= self.width() {
            return line;
        }
        format!("{label} {sign}\n  {}", text.replace('\n', "\n  "))
    }

    pub(super) fn fact(&self, fact: &Fact) -> String {
        // `Z.add_comm` keeps its `Z`, as does any name under a capitalised module.
        let name = fact.name.as_str();
        let is_inner = |at: &usize| name[*at..].starts_with(char::is_uppercase);
        let starts = name.match_indices('.').map(|(dot, _)| dot + 1);
        let inner = std::iter::once(0).chain(starts).find(is_inner).map(|at| &name[at..]);
        let short = self.scope().short_name(fact);
        self.labelled(
            inner.filter(|inner| inner.len() > short.len()).unwrap_or(short),
            ":",
            &self.term(fact.theorem.conclusion()),
        )
    }

    pub(super) fn definition(&self, constant: Const) -> String {
        let typed =
            format!("{} : {}", constant.name().base(), print_type(self.scope(), constant.ty()));
        let defined =
            |keyword, body| self.labelled(&format!("{keyword} {typed}"), ":=", &self.term(body));
        match constant.origin() {
            Origin::Defined(body) => defined("Definition", body),
            Origin::Recursive(function) => defined("Fixpoint", function.body()),
            Origin::Inductive(predicate) => {
                format!("Inductive {typed} :={}", self.rules(predicate))
            }
            Origin::Constructor(datatype, _) => self.datatype(datatype),
            _ => format!("{typed}\nIt is a {}.", sort_of(constant)),
        }
    }

    /// `Type`, or `Type → Type` and so on, if `name` is that of a type.
    pub(super) fn type_kind(&self, name: &str) -> Option<String> {
        let alias = self.scope().type_alias(name).map(|(params, _)| params);
        let params = alias.or_else(|| Some(self.scope().type_con(name)?.params()))?;
        let sort = |param: &TypeVar| if param.small { "Small → " } else { "Type → " };
        Some(params.iter().map(sort).chain(["Type"]).collect())
    }

    pub(super) fn type_definition(&self, name: &str) -> Option<String> {
        if let Some((params, body)) = self.scope().type_alias(name) {
            let body = print_type(self.scope(), body);
            return Some(format!("Definition {name}{} : Type := {body}", parameters(params)));
        }
        match self.scope().type_con(name)?.datatype() {
            Some(datatype) => Some(self.datatype(datatype)),
            None => Some(format!("{name} : {}", self.type_kind(name)?)),
        }
    }

    fn datatype(&self, datatype: Datatype) -> String {
        let con = datatype.con();
        let mut text = format!("Inductive {}{} :=", con.name().base(), parameters(con.params()));
        for (constructor, spec) in datatype.constructors().iter().zip(&datatype.spec().constructors)
        {
            text += &format!("\n  | {}", constructor.name().base());
            let types: Vec<Type> = constructor.ty().uncurry().0;
            for ((name, _), ty) in spec.fields.iter().zip(types) {
                text += &format!(" ({} : {})", name.base(), print_type(self.scope(), ty));
            }
        }
        text
    }

    fn rules(&self, predicate: Predicate) -> String {
        let rules = predicate.spec().rules.iter().zip(predicate.rules().unwrap_or_default());
        let show = |((name, _), rule): (&(irisrs_kernel::Name, Term), irisrs_kernel::Theorem)| {
            let rule = self.labelled(name.base(), ":", &self.term(rule.conclusion()));
            format!("\n  | {}", rule.replace('\n', "\n    "))
        };
        rules.map(show).collect()
    }
}

/// What sort of constant it is, in words.
pub(super) fn sort_of(constant: Const) -> &'static str {
    match constant.origin() {
        Origin::Primitive => "primitive constant",
        Origin::Defined(_) => "definition",
        Origin::Recursive(_) => "recursive function",
        Origin::Inductive(_) => "inductive predicate",
        Origin::Constructor(..) => "constructor",
        Origin::Case(_) => "case analysis",
        Origin::Abstraction(_) => "function into a subtype",
        Origin::Representation(_) => "function out of a subtype",
    }
}

fn parameters(params: &[TypeVar]) -> String {
    let show = |param: &TypeVar| {
        format!(" ({} : {})", param.name, if param.small { "Small" } else { "Type" })
    };
    params.iter().map(show).collect()
}
