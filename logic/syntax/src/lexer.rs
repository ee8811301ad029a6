//! The lexical pieces of a script: blanks, comments, words, numerals, strings and symbols.
//!
//! There is no token stream. The parser asks for the piece it can use at the place it stands.

use irisrs_kernel::Name;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while, take_while1};
use nom::character::complete::{anychar, char, digit1, satisfy};
use nom::combinator::{recognize, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// What a piece returns: the rest of the text, then the piece.
pub(crate) type Lexed<'a, T = &'a str> = IResult<&'a str, T, ()>;

/// Each symbol with another way to write it.
const ALIASES: &[(&str, &str)] = &[
    ("⊢", "|-"),
    ("⊣⊢", "-|-"),
    ("∗", "**"),
    ("∧", "/\\"),
    ("∨", "\\/"),
    ("→", "->"),
    ("←", "<-"),
    ("↔", "<->"),
    ("¬", "~"),
    ("≠", "<>"),
    ("≤", "<="),
    ("≥", ">="),
    ("▷", "|>"),
    ("□", "<#>"),
    ("∀", "forall"),
    ("∃", "exists"),
    ("λ", "fun"),
    ("⌜", "[!"),
    ("⌝", "!]"),
];

/// Words that stand for a symbol wherever they name nothing else.
pub(crate) const SYMBOL_WORDS: &[(&str, &str)] = &[("top", "⊤"), ("empty", "∅")];

/// Whether a word may begin with `c`.
pub(crate) fn starts_word(c: char) -> bool {
    c == '_' || (c.is_alphabetic() && c != 'λ')
}

/// Whether a word may go on with `c`.
pub(crate) fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || (!c.is_ascii() && is_combining_mark(c))
}

/// A word without dots.
pub(crate) fn word(input: &str) -> Lexed<'_> {
    recognize((satisfy(starts_word), take_while(continues_word))).parse(input)
}

/// Words joined by dots, such as `Z.of_nat`.
pub(crate) fn path(input: &str) -> Lexed<'_> {
    recognize((word, many0_count((char('.'), word)))).parse(input)
}

/// The name in `?x`, or in `@?x`, which is how Coq writes one that stands for a function.
pub(crate) fn wildcard(input: &str) -> Lexed<'_> {
    preceded(alt((tag("?"), tag("@?"))), word).parse(input)
}

/// Whether all of `text` is one word.
pub(crate) fn is_word(text: &str) -> bool {
    matches!(word(text), Ok(("", _)))
}

/// The name that a word spells, in normal form C.
pub(crate) fn name(text: &str) -> Name {
    if text.is_ascii() { Name::new(text) } else { Name::new(&composed(text)) }
}

/// `text` in normal form C, so that it is the same however its accents were saved.
pub fn composed(text: &str) -> String {
    if text.is_ascii() { text.to_owned() } else { text.nfc().collect() }
}

/// The symbol `token` in normal form D, if that differs: there, `≠` is `=` and a stroke.
pub(crate) fn decomposed(token: &str) -> Option<String> {
    (!token.is_ascii()).then(|| token.nfd().collect()).filter(|other| other != token)
}

/// The digits of a numeral.
pub(crate) fn digits(input: &str) -> Lexed<'_> {
    digit1(input)
}

/// The text between the quotes of a string, in which a quote is still doubled.
pub(crate) fn string(input: &str) -> Lexed<'_> {
    let contents = recognize(many0_count(alt((is_not("\""), tag("\"\"")))));
    delimited(char('"'), contents, char('"')).parse(input)
}

/// A comment, with the comments nested in it.
pub(crate) fn comment(input: &str) -> Lexed<'_, ()> {
    let (mut rest, _) = tag("(*").parse(input)?;
    let mut depth = 1isize;
    while depth > 0 {
        let mut step = alt((
            value(0, is_not("(*")),
            value(1, tag("(*")),
            value(-1, tag("*)")),
            value(0, anychar),
        ));
        let (after, change) = step.parse(rest)?;
        depth += change;
        rest = after;
    }
    Ok((rest, ()))
}

/// Whether `c` is white space, visible or not.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// The text after any white space and comments.
pub(crate) fn skip_blanks(input: &str) -> &str {
    let blanks = many0_count(alt((value((), take_while1(is_blank)), comment))).parse(input);
    blanks.map_or(input, |(rest, _)| rest)
}

/// The symbol that `token` is an alias of, or else `token`.
pub(crate) fn preferred(token: &str) -> &str {
    ALIASES.iter().find(|(_, alias)| *alias == token).map_or(token, |(symbol, _)| symbol)
}

/// The other way to write `token`, if there is one.
pub(crate) fn alias(token: &str) -> Option<String> {
    if token.is_ascii() {
        return None;
    }
    match ALIASES.iter().find(|(symbol, _)| *symbol == token) {
        Some((_, alias)) => Some((*alias).to_owned()),
        None => token.contains(['∗', '↦']).then(|| token.replace('∗', "*").replace('↦', "|->")),
    }
}

/// The length of `spelling`, if `input` starts with it and not with a longer word or punctuation.
#[inline]
pub(crate) fn spelled(input: &str, spelling: &str) -> Option<usize> {
    // Most tokens that are tried differ at once.
    if spelling.as_bytes().first().is_some_and(|first| input.as_bytes().first() != Some(first)) {
        return None;
    }
    let rest = input.strip_prefix(spelling)?;
    let runs_on = match spelling {
        ":" => rest.starts_with([':', '=']),
        "=" => rest.starts_with('>'),
        "λ" | "'" => false,
        _ => spelling.ends_with(continues_word) && rest.starts_with(continues_word),
    };
    (!runs_on).then_some(spelling.len())
}

/// The length of `token` at the start of `input`, however it is spelled there.
pub(crate) fn token(input: &str, token: &str) -> Option<usize> {
    spelled(input, token).or_else(|| {
        let symbol = preferred(token);
        spelled(input, symbol).or_else(|| spelled(input, &alias(symbol)?))
    })
}
