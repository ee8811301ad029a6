//! `Test Algebra`, `Test Update` and `Test STS`, which run laws on finitely many elements.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, Type, TypeView, Var, View, builtin, compute};
use irisrs_model::laws::{self, Coverage, Failure, Verdict};
use irisrs_syntax::{
    Expr, Locals, NoLocals, Parser, Span, TypeMetas, elaborate, level, print, print_type,
};

use super::{Reply, Sentence, Session, answer};
use crate::diagnostic::{Diagnostic, Kind};

/// The width at which a term in a message is broken into lines.
const ONE_LINE: usize = 400;

/// What can be tested: the word for it, and the laws of a value, by the name of its type.
/// Each also takes a proposition.
const SUBJECTS: [(&str, &[(&str, &str)]); 3] = [
    ("Algebra", &[("cmra", "is_cmra"), ("cofe", "algebra.cofe.is_ofe")]),
    ("Update", &[]),
    ("STS", &[(SYSTEM, "algebra.sts.sts_laws")]),
];

/// The name of the type of transition systems.
pub(super) const SYSTEM: &str = "sts";

/// The variable that stands for the algebra in a failure, so that its notations are printed.
struct Algebra(Var);

impl Locals for Algebra {
    fn term(&self, name: Name) -> Option<Term> {
        (name == self.0.name).then(|| Term::var(self.0))
    }

    fn type_var(&self, _: Name) -> Option<Type> {
        None
    }

    fn variables(&self) -> Vec<Var> {
        vec![self.0]
    }
}

impl Session {
    pub(super) fn test(&self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let Some(&(_, laws)) = SUBJECTS.iter().find(|(word, _)| parser.eat(word)) else {
            return Err(parser.error("`Algebra`, `Update` or `STS`").into());
        };
        let (written, lists) = operands(parser, sentence.source, sentence.span.end)?;
        let expected = laws.is_empty().then(|| builtin().prop);
        let (subject, elements) = self.subject(&written, expected, &lists)?;
        match laws::test(self.scope(), self.laws_of(subject, laws, written.span)?, &elements) {
            Ok(Verdict::Passed(coverage)) => answer(sentence, self.passed(subject, &coverage)),
            Ok(Verdict::Failed(failure)) => Err(self.failed(&failure, subject, written.span)),
            Err(error) => Err(self.untestable(error, written.span)),
        }
    }

    /// What is to be tested, and the elements of all its lists.
    pub(super) fn subject(
        &self,
        written: &Expr,
        expected: Option<Type>,
        lists: &[Expr],
    ) -> Result<(Term, Vec<Term>), Diagnostic> {
        let (scope, mut metas) = (self.scope(), TypeMetas::default());
        let mut read = |expr: &Expr, expected| {
            elaborate(scope, &NoLocals, &mut metas, &mut super::search::holes(), expr, expected)
        };
        let subject = read(written, expected)?;
        let list_of = |ty| Type::apply(scope.type_con("list")?, &[ty]).ok();
        let mut typed = Vec::new();
        for list in lists {
            let mut expected = carriers(subject).into_iter().filter_map(list_of);
            let fitting = expected.find_map(|ty| read(list, Some(ty)).ok());
            typed.push(fitting.map_or_else(|| read(list, None), Ok)?);
        }
        let closed = |term: Term, span: Span| {
            let term = metas.resolve_term(term).map_err(self.refused(span))?;
            if term.has_vars() || term.has_type_var() {
                let message = "a test needs a term without variables, holes or unknown types";
                return Err(Diagnostic::new(Kind::Type, span, message)
                    .with_hint("write the type out, as in `(agreeR : cmra (agree bool))`"));
            }
            Ok(term)
        };
        let subject = closed(subject, written.span)?;
        let mut elements = Vec::new();
        for (term, list) in typed.into_iter().zip(lists) {
            elements.extend(self.elements(closed(term, list.span)?, list.span)?);
        }
        Ok((subject, elements))
    }

    /// The proposition that a test of `subject` runs.
    fn laws_of(
        &self,
        subject: Term,
        laws: &[(&str, &str)],
        span: Span,
    ) -> Result<Term, Diagnostic> {
        if subject.ty() == builtin().prop {
            return Ok(subject);
        }
        let fitting = laws.iter().find(|(name, _)| arguments(subject.ty(), name).is_some());
        let statement =
            fitting.and_then(|(_, law)| self.scope().constant(law)?.apply(&[subject]).ok());
        statement.ok_or_else(|| {
            let wanted: Vec<String> = laws.iter().map(|(name, _)| format!("`{name}`")).collect();
            let (found, wanted) = (print_type(self.scope(), subject.ty()), wanted.join(", "));
            let message = format!("this has type `{found}`, but the test takes {wanted} or `Prop`");
            Diagnostic::new(Kind::Type, span, message)
        })
    }

    /// The elements of a list, as they are written if it is written out.
    fn elements(&self, mut list: Term, span: Span) -> Result<Vec<Term>, Diagnostic> {
        let refuse = |message| Err(Diagnostic::new(Kind::Type, span, message));
        if arguments(list.ty(), "list").is_none() {
            return refuse("`on` takes lists of elements, as in `on [a; b; c]`");
        }
        let mut elements = Vec::new();
        loop {
            if list.as_constructor().is_none() {
                let equation = compute(list, &|_, _| true).map_err(self.refused(span))?;
                list = equation.conclusion().as_eq().map_or(list, |(_, value)| value);
            }
            match list.as_constructor().as_ref().map(|(_, fields)| &fields[..]) {
                Some(&[element, rest]) => {
                    elements.push(element);
                    list = rest;
                }
                Some(_) if elements.is_empty() => {
                    return refuse("a test on no elements says nothing");
                }
                Some(_) => return Ok(elements),
                None => return refuse("this list does not compute to its elements"),
            }
        }
    }

    fn inline(&self, term: Term) -> String {
        print(self.scope(), &NoLocals, term, ONE_LINE)
    }

    fn passed(&self, subject: Term, coverage: &Coverage) -> String {
        let range = |range: &laws::Range| {
            let all = if range.whole { "all " } else { "" };
            let plural = if range.size == 1 { "" } else { "s" };
            format!("{all}{} value{plural} of `{}`", range.size, print_type(self.scope(), range.ty))
        };
        let mut ranges: Vec<String> = coverage.ranges.iter().map(range).collect();
        ranges.extend(coverage.indexed.then(|| format!("step indices below {}", laws::INDICES)));
        ranges.extend(coverage.sampled.then(|| "samples for inner quantifiers".to_owned()));
        let over =
            if ranges.is_empty() { String::new() } else { format!(", on {}", ranges.join(", ")) };
        let laws = match coverage.laws.len() {
            0 | 1 => String::new(),
            count => format!(" of {count} laws"),
        };
        let found = match coverage.instances {
            0 => "the premises never held".to_owned(),
            1 => format!("no failure in 1 instance{laws}"),
            count => format!("no failure in {count} instances{laws}"),
        };
        format!("Tested, not proved: `{}`: {found}{over}.", self.inline(subject))
    }

    fn failed(&self, failure: &Failure, subject: Term, span: Span) -> Diagnostic {
        let Failure { law, values, conclusion, sides, doubtful } = failure;
        let values: Vec<String> = values
            .iter()
            .map(|(var, value)| format!("{} = {}", var.name, self.inline(*value)))
            .collect();
        let at =
            if values.is_empty() { String::new() } else { format!(" for {}", values.join(", ")) };
        let (verb, is) = if *doubtful { ("seems to fail", "seems") } else { ("fails", "is") };
        let algebra = Algebra(Var::named("M", subject.ty()));
        let claim = match replaced(*conclusion, subject, Term::var(algebra.0)) {
            Ok(claim) if arguments(subject.ty(), "cmra").is_some() => {
                print(self.scope(), &algebra, claim, ONE_LINE)
            }
            _ => self.inline(*conclusion),
        };
        let mut message = format!("{} {verb}{at}: `{claim}` {is} false", title(*law));
        if let Some((left, right)) = sides {
            message +=
                &format!(", with sides `{}` and `{}`", self.inline(*left), self.inline(*right));
        }
        if !doubtful {
            return Diagnostic::new(Kind::Definition, span, message);
        }
        Diagnostic::new(Kind::Limit, span, message).with_hint(
            "a quantifier inside was only tried on samples; if it lacks a witness, list that after `on`",
        )
    }

    pub(super) fn untestable(&self, error: laws::Error, span: Span) -> Diagnostic {
        let ty = |ty| print_type(self.scope(), ty);
        let limit = |message: String| {
            Diagnostic::new(Kind::Limit, span, message)
                .with_hint("list a few elements to try, as in `on [a; b; c]`")
        };
        let unknown = |message: String| Diagnostic::new(Kind::Definition, span, message);
        match error {
            laws::Error::Infinite(of) => limit(format!(
                "the values of `{}` cannot be enumerated: the limit is {} values of a finite type",
                ty(of),
                laws::MAX_VALUES
            )),
            laws::Error::TooManyValues(of) => limit(format!(
                "`{}` has more values than the limit of {}",
                ty(of),
                laws::MAX_VALUES
            )),
            laws::Error::TooManyToShow(of) => limit(format!(
                "`{}` has more values than the {} that can be shown",
                ty(of),
                laws::MAX_SHOWN
            )),
            laws::Error::TooManyInstances(law, size) => limit(format!(
                "on {size} elements, {} has more instances than the limit of {}",
                title(law),
                laws::MAX_INSTANCES
            )),
            laws::Error::Kernel(irisrs_kernel::Error::TooMuchWork) => {
                limit(format!("the test takes more than the limit of {} steps", laws::MAX_STEPS))
            }
            laws::Error::Undefined(term) => {
                unknown(format!("`{}` has no definition that a test could run", self.inline(term)))
            }
            laws::Error::Unspecified(term) => unknown(format!(
                "the test needs a value of `{}` that the logic leaves unspecified",
                self.inline(term)
            ))
            .with_hint("a choice has nothing to choose, or a value lies outside its subtype"),
            laws::Error::Kernel(refusal) => self.refused(span)(refusal),
        }
    }
}

/// Reads `subject`, or `subject on list, …`. The word `on` is no keyword elsewhere.
pub(super) fn operands(
    parser: Parser,
    source: &str,
    end: usize,
) -> Result<(Expr, Vec<Expr>), Diagnostic> {
    let (start, text) = (parser.pos(), parser.rest());
    let part = |from, to| Parser::new(parser.scope(), source, Span::new(from, to));
    let is_word =
        |at: &usize| text[..*at].ends_with(char::is_whitespace) && part(start + at, end).peek("on");
    let split = text.rmatch_indices("on").map(|(at, _)| at).find(is_word).map(|at| start + at);
    let subject = super::query::last_term(&mut part(start, split.unwrap_or(end)))?;
    let mut lists = Vec::new();
    if let Some(split) = split {
        let mut parser = part(split, end);
        while parser.eat(if lists.is_empty() { "on" } else { "," }) {
            lists.push(parser.expr(level::TERM)?);
        }
        parser.finish()?;
    }
    Ok((subject, lists))
}

/// The arguments of `ty`, if its constructor is called `name`.
pub(super) fn arguments(ty: Type, name: &str) -> Option<&'static [Type]> {
    match ty.view() {
        TypeView::App(con, args) if con.name().base() == name => Some(args),
        _ => None,
    }
}

/// The carriers of the algebras in `subject`, outer ones first: the likely types of a list.
fn carriers(subject: Term) -> Vec<Type> {
    let mut algebras: Vec<Term> = subject.subterms(|_| true).collect();
    algebras.sort_by_key(|algebra| std::cmp::Reverse(algebra.size()));
    let carrier =
        |term: Term| ["cmra", "cofe", SYSTEM].iter().find_map(|n| arguments(term.ty(), n));
    algebras.into_iter().filter_map(carrier).flatten().copied().collect()
}

/// `term` with `new` for each `old` in it.
fn replaced(term: Term, old: Term, new: Term) -> irisrs_kernel::Result<Term> {
    deep(|| match term.view() {
        _ if term == old => Ok(new),
        View::App(function, arg) => replaced(function, old, new)?.app(replaced(arg, old, new)?),
        View::Lam(name, ty, _) => {
            let index = term.free_vars().iter().map(|var| var.index + 1).max().unwrap_or(0);
            let var = Var { name, index, meta: false, ty };
            Term::lambda(&[var], replaced(term.app(Term::var(var))?, old, new)?)
        }
        _ => Ok(term),
    })
}

fn title(law: Option<Name>) -> String {
    law.map_or("the statement".to_owned(), |law| format!("`{}`", law.base()))
}
