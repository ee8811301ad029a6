//! The three little languages inside the strings of the proof mode: patterns that introduce,
//! patterns that specialise, and patterns that select.

use std::cell::Cell;

use irisrs_kernel::Name;
use irisrs_prover::Cursor;
use irisrs_pure as pure;
use irisrs_syntax::{Edition, Error, ErrorKind, Ident, Result, Span};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::combinator::{cut, opt, value, verify};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

/// The name of a hypothesis, and where it is written.
#[derive(Clone)]
pub struct Label {
    /// The name, without its quotes.
    pub name: String,
    /// Where it is written.
    pub span: Span,
}

/// What to do with an assertion.
#[derive(Clone)]
pub enum Pattern {
    /// A name for it.
    Name(Label),
    /// `?`
    Any,
    /// `_`
    Drop,
    /// `$`
    Frame,
    /// `[p q]`, and `(p & q & r)` for `[p [q r]]`.
    Both(Vec<Pattern>),
    /// `[p | q]`; `[]` has no alternative.
    Either(Vec<Pattern>),
    /// `%x`, or any pattern of the pure logic.
    Pure(pure::Pattern),
    /// `#p`
    Intuitionistic(Box<Pattern>),
    /// `-#p`
    Spatial(Box<Pattern>),
    /// `>p`
    Modal(Box<Pattern>),
    /// `{H} p`, after `as`
    AfterClearing(Vec<Selector>, Box<Pattern>),
}

/// One item of `iIntros`.
#[derive(Clone)]
pub enum Intro {
    /// What to do with the next premise or variable.
    Pattern(Pattern),
    /// `{H $H'}`: clears the selections that have no `$`, and frames those that have.
    Clear(Vec<(bool, Selector)>),
    /// `!%`
    Pure,
    /// `!>`
    Modality,
    /// `/=`
    Simpl,
    /// `//`
    Done,
    /// `*`, or `**` if the flag is set.
    All(bool),
}

/// Picks hypotheses.
#[derive(Clone)]
pub enum Selector {
    /// The hypothesis of this name.
    Name(Label),
    /// `%`
    Pure,
    /// `#`
    Intuitionistic,
    /// `∗`
    Spatial,
}

/// How to supply a premise.
#[derive(Clone)]
pub enum Supply {
    /// `H`, or `(H supplies)`.
    Hypothesis(Label, Vec<Supply>),
    /// `[…]`: a new goal.
    Goal(Premise),
}

/// What the goal for a premise may use.
#[derive(Clone, Copy, PartialEq)]
pub enum PremiseKind {
    /// `[…]`: the hypotheses named, which are used up.
    Spatial,
    /// `[> …]`: under the modality of the goal.
    Modal,
    /// `[# …]`: from all hypotheses, which stay.
    Intuitionistic,
    /// `[%]`
    Pure,
}

/// How a premise becomes a goal of its own.
#[derive(Clone)]
pub struct Premise {
    /// What that goal may use.
    pub kind: PremiseKind,
    /// `[- …]`: the hypotheses named are those that the goal does not get.
    pub negated: bool,
    /// Each hypothesis named, and whether `$` asks to frame it.
    pub names: Vec<(bool, Label)>,
    /// `[$]`: all of it is to be framed.
    pub framed: bool,
    /// `[… //]`
    pub done: bool,
}

impl Premise {
    /// `[]`, of this kind.
    pub fn bare(kind: PremiseKind) -> Premise {
        Premise { kind, negated: false, names: Vec::new(), framed: false, done: false }
    }
}

impl Pattern {
    /// Whether it keeps nothing in the spatial context.
    pub(crate) fn is_intuitionistic(&self) -> bool {
        match self {
            Pattern::Pure(_) | Pattern::Intuitionistic(_) => true,
            Pattern::Both(parts) | Pattern::Either(parts) => {
                parts.iter().all(Pattern::is_intuitionistic)
            }
            Pattern::AfterClearing(_, inner) => inner.is_intuitionistic(),
            _ => false,
        }
    }
}

/// How deeply a pattern may nest: enough to take apart 10,000 conjuncts with brackets alone.
const MAX_NESTING: usize = 12_000;

type Read<'a, T> = IResult<&'a str, T>;

/// The text of one string, which ends at the offset `end` of the file.
struct Text {
    end: usize,
    depth: Cell<usize>,
    edition: Edition,
}

fn symbol<'a>(
    text: &'static str,
) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    preceded(take_while(char::is_whitespace), tag(text))
}

fn flag<'a>(
    text: &'static str,
) -> impl Parser<&'a str, Output = bool, Error = nom::error::Error<&'a str>> {
    opt(symbol(text)).map(|found| found.is_some())
}

impl Text {
    /// A name that starts right here. One with `~` is that of a hypothesis without a name.
    fn word<'a>(&self, input: &'a str) -> Read<'a, Label> {
        let letter = |c: char| {
            c.is_alphanumeric() || "_'~".contains(c) || ('\u{300}'..'\u{370}').contains(&c)
        };
        let (rest, name) = verify(take_while1(letter), |name: &str| name != "_").parse(input)?;
        Ok((
            rest,
            Label {
                name: irisrs_syntax::composed(name),
                span: Span::new(self.end - input.len(), self.end - rest.len()),
            },
        ))
    }

    /// What stands right after `%`.
    fn pure_name<'a>(&self, input: &'a str) -> Read<'a, pure::Pattern> {
        let (rest, label) = opt(|input| self.word(input)).parse(input)?;
        Ok(match (label, input.strip_prefix('_')) {
            (Some(Label { name, span }), _) => {
                (rest, pure::Pattern::Name(Ident { name: Name::new(&name), span }))
            }
            (None, Some(rest)) if self.edition.reads_patterns_as_iris() => {
                (rest, pure::Pattern::Drop)
            }
            (None, _) => (rest, pure::Pattern::Any),
        })
    }

    fn label<'a>(&self, input: &'a str) -> Read<'a, Label> {
        self.word(input.trim_start())
    }

    fn nested<'a, T>(&self, input: &'a str, read: impl FnOnce() -> Read<'a, T>) -> Read<'a, T> {
        let too_deep = || {
            Err(nom::Err::Failure(nom::error::Error::new(input, nom::error::ErrorKind::TooLarge)))
        };
        let depth = self.depth.replace(self.depth.get() + 1);
        let result = if depth < MAX_NESTING {
            irisrs_kernel::budget::deep(|| Ok::<_, irisrs_kernel::Error>(read()))
        } else {
            Ok(too_deep())
        };
        self.depth.set(depth);
        result.unwrap_or_else(|_| too_deep())
    }

    fn pattern<'a>(&self, input: &'a str) -> Read<'a, Pattern> {
        use pure::Pattern as Pure;
        let inner = |input: &'a str| self.nested(input, || self.pattern(input));
        let here = Span::new(
            self.end - input.trim_start().len(),
            self.end - input.trim_start().len().saturating_sub(2),
        );
        let group = |mut parts: Vec<Pattern>| {
            if parts.len() == 1 { parts.remove(0) } else { Pattern::Both(parts) }
        };
        let brackets = move |cases: Vec<Vec<Pattern>>| match &cases[..] {
            [only] if only.is_empty() => Pattern::Either(Vec::new()),
            [_] => Pattern::Both(cases.into_iter().flatten().collect()),
            _ => Pattern::Either(
                cases
                    .into_iter()
                    .map(|case| if case.is_empty() { Pattern::Any } else { group(case) })
                    .collect(),
            ),
        };
        alt((
            (|input| self.label(input)).map(Pattern::Name),
            preceded(
                symbol("["),
                cut(terminated(separated_list1(symbol("|"), many0(inner)), symbol("]"))),
            )
            .map(brackets),
            preceded(
                symbol("("),
                cut(terminated(separated_list1(symbol("&"), inner), symbol(")"))),
            )
            .map(group),
            preceded(symbol("%"), |input| self.pure_name(input)).map(Pattern::Pure),
            preceded(symbol("#"), cut(inner)).map(|p| Pattern::Intuitionistic(Box::new(p))),
            preceded(symbol("-#"), cut(inner)).map(|p| Pattern::Spatial(Box::new(p))),
            preceded(symbol(">"), cut(inner)).map(|p| Pattern::Modal(Box::new(p))),
            value(Pattern::Pure(Pure::Rewrite(false, here)), symbol("->").or(symbol("→"))),
            value(Pattern::Pure(Pure::Rewrite(true, here)), symbol("<-").or(symbol("←"))),
            value(Pattern::Any, symbol("?")),
            value(Pattern::Drop, symbol("_")),
            value(Pattern::Frame, symbol("$")),
        ))
        .parse(input)
    }

    fn intros<'a>(&self, input: &'a str) -> Read<'a, Vec<Intro>> {
        let cleared = many0((flag("$"), |input| self.selector(input)));
        alt((
            (|input| self.pattern(input)).map(|pattern| vec![Intro::Pattern(pattern)]),
            preceded(symbol("{"), cut(terminated(cleared, symbol("}"))))
                .map(|items| vec![Intro::Clear(items)]),
            value(vec![Intro::Pure], symbol("!%")),
            value(vec![Intro::Modality], symbol("!>").or(symbol("!#"))),
            value(vec![Intro::Simpl, Intro::Done], symbol("//=")),
            value(vec![Intro::Done], symbol("//")),
            value(vec![Intro::Simpl], symbol("/=")),
            value(vec![Intro::All(true)], symbol("**")),
            value(vec![Intro::All(false)], symbol("*")),
        ))
        .parse(input)
    }

    fn selector<'a>(&self, input: &'a str) -> Read<'a, Selector> {
        alt((
            (|input| self.label(input)).map(Selector::Name),
            value(Selector::Pure, symbol("%")),
            value(Selector::Intuitionistic, symbol("#")),
            value(Selector::Spatial, alt((symbol("∗"), symbol("**"), symbol("*")))),
        ))
        .parse(input)
    }

    fn supply<'a>(&self, input: &'a str) -> Read<'a, Supply> {
        let label = |input| self.label(input);
        let inner = |input: &'a str| self.nested(input, || self.supply(input));
        let kinds = (
            value(PremiseKind::Modal, symbol(">")),
            value(PremiseKind::Intuitionistic, symbol("#")),
            value(PremiseKind::Pure, symbol("%")),
        );
        let premise =
            (opt(alt(kinds)), flag("-"), many0((flag("$"), label)), flag("$"), flag("//")).map(
                |(kind, negated, names, framed, done)| Premise {
                    kind: kind.unwrap_or(PremiseKind::Spatial),
                    negated,
                    names,
                    framed,
                    done,
                },
            );
        alt((
            label.map(|name| Supply::Hypothesis(name, Vec::new())),
            delimited(symbol("("), cut((label, many0(inner))), cut(symbol(")")))
                .map(|(name, inner)| Supply::Hypothesis(name, inner)),
            delimited(symbol("["), premise, cut(symbol("]"))).map(Supply::Goal),
        ))
        .parse(input)
    }
}

/// Reads a string that is a sequence of `what`.
fn sequence<T>(
    cursor: &mut dyn Cursor,
    what: &str,
    item: impl for<'a> Fn(&Text, &'a str) -> Read<'a, T>,
) -> Result<Vec<T>> {
    let (string, span) =
        cursor.string().map_err(|_| cursor.error(&format!("{what} in double quotes")))?;
    let text =
        Text { end: span.start + string.len(), depth: Cell::new(0), edition: cursor.edition() };
    let (rest, code) = match many0(|input| item(&text, input)).parse(string.as_str()) {
        Ok((rest, items)) if rest.trim().is_empty() => return Ok(items),
        Ok((rest, _)) => (rest, None),
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => (error.input, Some(error.code)),
        Err(nom::Err::Incomplete(_)) => ("", None),
    };
    let (rest, next) = (rest.trim_start(), rest.trim_start().chars().next());
    let place =
        Span::new(text.end - rest.len(), text.end - rest.len() + next.map_or(1, char::len_utf8));
    Err(match (code, next) {
        (Some(nom::error::ErrorKind::TooLarge), _) => {
            Error::new(ErrorKind::Limit, place, format!("patterns may nest {MAX_NESTING} deep"))
        }
        (_, Some(next)) => {
            Error::new(ErrorKind::Syntax, place, format!("unexpected `{next}` in {what}"))
        }
        (_, None) => {
            Error::new(ErrorKind::Syntax, place, format!("the string ends in the middle of {what}"))
        }
    })
}

/// Reads a string of introduction patterns.
pub fn intros(cursor: &mut dyn Cursor) -> Result<Vec<Intro>> {
    Ok(sequence(cursor, "an introduction pattern", Text::intros)?.into_iter().flatten().collect())
}

pub(crate) fn selectors(cursor: &mut dyn Cursor) -> Result<Vec<Selector>> {
    sequence(cursor, "a selection pattern", Text::selector)
}

/// Reads a string of specialisation patterns.
pub fn supplies(cursor: &mut dyn Cursor) -> Result<Vec<Supply>> {
    sequence(cursor, "a specialisation pattern", Text::supply)
}

pub(crate) fn labels(cursor: &mut dyn Cursor) -> Result<Vec<Label>> {
    sequence(cursor, "the names of hypotheses", Text::label)
}

/// A string with one name in it.
pub fn label(cursor: &mut dyn Cursor) -> Result<Label> {
    let expected = cursor.error("the name of one hypothesis");
    <[Label; 1]>::try_from(labels(cursor)?).map(|[label]| label).map_err(|_| expected)
}

/// `(x [y z] ->)`: patterns of the pure logic in parentheses, if they come next.
pub fn pure_patterns(cursor: &mut dyn Cursor) -> Result<Vec<pure::Pattern>> {
    if !cursor.eat("(") {
        return Ok(Vec::new());
    }
    let patterns = pure::patterns(cursor)?;
    cursor.expect(")").map(|()| patterns)
}

/// What follows `as`: a pattern for one assertion, and what `iIntros` is to do after it.
#[derive(Clone)]
pub struct Binding {
    /// What to do with the assertion.
    pub pattern: Pattern,
    /// What to do afterwards.
    pub then: Vec<Intro>,
}

impl Binding {
    /// Reads `as (x y) "pattern"` or `as %pattern`.
    pub fn read(cursor: &mut dyn Cursor, keyword: &str) -> Result<Binding> {
        cursor.expect(keyword)?;
        let witnesses = pure_patterns(cursor)?;
        let (pattern, then) = if cursor.eat("%") {
            (Pattern::Pure(pure::pattern(cursor)?), Vec::new())
        } else {
            let expected = cursor.error("one introduction pattern");
            let mut items = intros(cursor)?.into_iter();
            let pattern = match (items.next(), items.as_slice().first().cloned()) {
                (Some(Intro::Pattern(pattern)), _) => pattern,
                (Some(Intro::Clear(cleared)), Some(Intro::Pattern(pattern)))
                    if cleared.iter().all(|&(framed, _)| !framed) =>
                {
                    items.next();
                    let selection = cleared.into_iter().map(|(_, selector)| selector).collect();
                    Pattern::AfterClearing(selection, Box::new(pattern))
                }
                _ => return Err(expected),
            };
            if items.as_slice().iter().any(|item| matches!(item, Intro::Pattern(_))) {
                return Err(expected.with_hint(
                    "to take an assertion apart, put the parts in brackets: \"[H1 H2]\"",
                ));
            }
            (pattern, items.collect())
        };
        let mut parts: Vec<Pattern> = witnesses.into_iter().map(Pattern::Pure).collect();
        parts.push(pattern);
        Ok(Binding {
            pattern: if parts.len() == 1 { parts.remove(0) } else { Pattern::Both(parts) },
            then,
        })
    }
}

impl Pattern {
    /// The patterns of the pure logic in it.
    pub(crate) fn pure_parts(&self) -> Vec<&pure::Pattern> {
        match self {
            Pattern::Pure(pattern) => vec![pattern],
            Pattern::Both(parts) | Pattern::Either(parts) => {
                parts.iter().flat_map(Pattern::pure_parts).collect()
            }
            Pattern::Intuitionistic(inner) | Pattern::Spatial(inner) | Pattern::Modal(inner) => {
                inner.pure_parts()
            }
            _ => Vec::new(),
        }
    }
}

impl Intro {
    /// The patterns of the pure logic in it.
    pub(crate) fn pure_parts(&self) -> Vec<&pure::Pattern> {
        if let Intro::Pattern(pattern) = self { pattern.pure_parts() } else { Vec::new() }
    }
}
