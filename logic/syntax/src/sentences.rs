//! Splits a script into sentences without knowing any notation, so that checking can go on after
//! a sentence that does not parse.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_a, is_not, tag, take_while};
use nom::character::complete::{anychar, char, digit1};
use nom::combinator::{recognize, value};

use crate::lexer::{self, Lexed};
use crate::{Error, ErrorKind, Result, Span, advice};

/// The sentences of `source`, each with its final dot and without the blanks around it.
///
/// A bullet, a brace and a selector with its brace (`2: {`) are sentences of their own. The only
/// error is that the text ends inside a sentence, comment or string: it comes last, and more
/// input may cure it.
pub fn sentences(source: &str) -> impl Iterator<Item = Result<Span>> {
    let mut rest = source;
    std::iter::from_fn(move || {
        let text = lexer::skip_blanks(rest);
        if text.is_empty() {
            return None;
        }
        let start = source.len() - text.len();
        let end = structure(text).map(|(after, _)| after).or_else(|_| after_dot(source, text));
        rest = end.as_ref().map_or("", |after| after);
        Some(end.map(|after| Span::new(start, source.len() - after.len())))
    })
}

/// A sentence that needs no dot.
fn structure(input: &str) -> Lexed<'_> {
    let blanks = || take_while(lexer::is_blank);
    let selector = recognize((digit1, blanks(), char(':'), blanks(), char('{')));
    alt((is_a("-"), is_a("+"), is_a("*"), tag("{"), tag("}"), selector)).parse(input)
}

/// The text after the dot that ends the sentence at the start of `sentence`.
fn after_dot<'a>(source: &str, sentence: &'a str) -> Result<&'a str> {
    let unfinished = |from: &str, length: usize, message: &str| {
        let start = source.len() - from.len();
        let error = Error::new(ErrorKind::Syntax, Span::new(start, start + length), message);
        Error {
            hint: advice::for_unfinished(sentence).filter(|_| !from.starts_with("(*")),
            ..error
        }
    };
    let mut rest = sentence;
    loop {
        let step: Lexed<'_, ()> = if rest.starts_with("(*") {
            Ok(lexer::comment(rest).map_err(|_| unfinished(rest, 2, "this comment never ends"))?)
        } else if rest.starts_with('"') {
            let string = value((), lexer::string).parse(rest);
            Ok(string.map_err(|_| unfinished(rest, 1, "this string never ends"))?)
        } else if is_ellipsis(&sentence[..sentence.len() - rest.len()], rest) {
            value((), tag("..")).parse(rest)
        } else if let Some(after) = rest.strip_prefix('.').filter(|after| follows_dot(after)) {
            return Ok(after);
        } else {
            alt((value((), is_not(".(\"")), value((), anychar))).parse(rest)
        };
        let Ok((after, ())) = step else {
            let error = unfinished(sentence, sentence.trim_end().len(), "this sentence never ends");
            return Err(if error.hint.is_some() {
                error
            } else {
                error.with_hint("end it with `.`")
            });
        };
        rest = after;
    }
}

/// Whether `rest` begins with the `..` of a recursive notation, of `∀..`, or of `[tactic.. | other]`.
fn is_ellipsis(before: &str, rest: &str) -> bool {
    let follows_term = before.ends_with(|c| lexer::continues_word(c) || ")]\".".contains(c));
    rest.strip_prefix("..")
        .is_some_and(|after| !follows_term || after.trim_start().starts_with(['|', ']']))
}

fn follows_dot(after: &str) -> bool {
    after.is_empty()
        || after.starts_with(|c| lexer::is_blank(c) || c == '}')
        || after.starts_with("(*")
}
