//! The written side of a notation: its string and its modifiers become a [`Syntax`].

use std::ops::Range;

use irisrs_kernel::Name;
use nom::Parser as _;
use nom::bytes::complete::{take_till1, take_while};
use nom::multi::many0;
use nom::sequence::preceded;

use super::refusal;
use crate::grammar::{self, APPLICATION, ARGUMENT, Grammar, Level, Series, Standing};
use crate::grammar::{Symbol, Syntax, TOP, hook};
use crate::lexer::{self, Lexed};
use crate::template::Holes;
use crate::{Edition, Ident, Meaning, Parser, Result, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Associativity {
    Left,
    Right,
    None,
}

/// What the parentheses after a notation say.
#[derive(Default)]
pub(super) struct Modifiers {
    pub quotation: Option<Ident>,
    pub only_parsing: bool,
    /// Whether the one hole of a quotation's notation is a string literal.
    pub string: bool,
    yielding: bool,
    pure_truth: bool,
    level: Option<Level>,
    associativity: Option<Associativity>,
    /// The holes with a level of their own, `None` being the next level.
    holes: Vec<(Ident, Option<Level>)>,
    repeated: Option<Ident>,
    format: Option<String>,
}

impl Modifiers {
    /// Reads the modifiers, if there are any, and the scope that Coq would want after them.
    pub fn parse(parser: &mut Parser) -> Result<Modifiers> {
        let mut modifiers = Modifiers::default();
        if parser.eat("(") {
            if parser.eat("in") {
                modifiers.quotation = Some(parser.ident()?);
                parser.eat(",");
            }
            if !parser.peek(")") {
                parser.separated(",", |parser| modifiers.parse_one(parser))?;
            }
            parser.expect(")")?;
        }
        if parser.eat(":") {
            parser.ident()?;
        }
        Ok(modifiers)
    }

    pub fn applied_to(&self, meaning: Meaning) -> Meaning {
        let Modifiers { only_parsing, yielding, pure_truth, .. } = *self;
        Meaning { printed: !only_parsing, yields: yielding, pure_truth, ..meaning }
    }

    fn parse_one(&mut self, parser: &mut Parser) -> Result<()> {
        use Associativity::{Left, None, Right};
        let sides = [("left", Left), ("right", Right), ("no", None)];
        if let Some((_, side)) = sides.into_iter().find(|(word, _)| parser.eat(word)) {
            self.associativity = Some(side);
            parser.expect("associativity")?;
        } else if parser.eat("at") {
            self.level = Some(level(parser)?);
        } else if parser.eat("only") {
            self.only_parsing = true;
            parser.expect("parsing")?;
        } else if parser.eat("format") {
            self.format = Some(parser.string()?.0);
        } else if eat_alone(parser, &["yielding"]) {
            self.yielding = true;
        } else if eat_alone(parser, &["pure", "True"]) {
            self.pure_truth = true;
        } else {
            let holes = parser.separated(",", Parser::ident)?;
            // What a hole takes follows from the body, so Coq's words for that say nothing.
            let kinds = ["closed", "strict", "name", "ident", "binder", "pattern", "constr", "as"];
            let mut has_kind = false;
            while kinds.iter().any(|word| parser.eat(word)) {
                has_kind = true;
            }
            if parser.eat("at") {
                let next = parser.eat("next") && parser.eat("level");
                let level = (!next).then(|| level(parser)).transpose()?;
                self.holes.extend(holes.into_iter().map(|hole| (hole, level)));
            } else if parser.eat("binders") {
                self.repeated = holes.first().copied();
            } else if parser.eat("string") {
                self.string = true;
            } else if !has_kind {
                return Err(parser.error("`at level`, `at next level` or `binders`"));
            }
        }
        Ok(())
    }
}

/// Reads `words` if they are a whole modifier, and so no names of holes.
fn eat_alone(parser: &mut Parser, words: &[&str]) -> bool {
    let mut ahead = parser.clone();
    let found = words.iter().all(|word| ahead.eat(word)) && (ahead.peek(",") || ahead.peek(")"));
    if found {
        *parser = ahead;
    }
    found
}

fn level(parser: &mut Parser) -> Result<Level> {
    parser.expect("level")?;
    let start = parser.pos();
    let level = Level::try_from(parser.number()?).ok().filter(|level| *level <= TOP);
    level.ok_or_else(|| refusal(parser.span_from(start), "levels go from 0 to 200"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Token(Name),
    Hole(Name),
}

/// The string of a notation, split into tokens and holes.
pub(super) struct Shape {
    /// Of `x ; .. ; y`, these have only `x`.
    pieces: Vec<Piece>,
    written: Vec<Piece>,
    ellipsis: Option<Ellipsis>,
    span: Span,
}

/// The `x ; .. ; y` in the string of a recursive notation.
struct Ellipsis {
    /// The positions of the pieces after `x`, up to `y`.
    tail: Range<usize>,
    separator: Option<Name>,
    last: Name,
}

impl Ellipsis {
    fn find(pieces: &[Piece], span: Span) -> Result<Option<Ellipsis>> {
        use Piece::{Hole, Token};
        let dots = Token(Name::new(".."));
        let Some(at) = pieces.iter().position(|piece| *piece == dots) else { return Ok(None) };
        let (before, after) = (&pieces[..at], &pieces[at + 1..]);
        let (tail, separator, last) = match (before, after) {
            ([_, .., Hole(_)], &[Hole(last), ..]) => (at..at + 2, None, last),
            (&[_, .., Hole(_), Token(left)], &[Token(right), Hole(last), ..]) if left == right => {
                (at - 1..at + 3, Some(left), last)
            }
            _ => return Ok(None),
        };
        let is_ambiguous = match pieces.get(tail.end) {
            Some(&Token(next)) => Some(next) == separator,
            Some(Hole(_)) => separator.is_none(),
            None => false,
        };
        if is_ambiguous {
            return Err(refusal(
                span,
                format!("what follows `{last}` would be read as one more item"),
            ));
        } else if after.contains(&dots) {
            return Err(refusal(span, "a notation can have `..` only once"));
        }
        Ok(Some(Ellipsis { tail, separator, last }))
    }
}

fn words(text: &str) -> Vec<&str> {
    let word = preceded(take_while(lexer::is_blank), take_till1(lexer::is_blank));
    let words: Lexed<'_, Vec<&str>> = many0(word).parse(text);
    words.map(|(_, words)| words).unwrap_or_default()
}

fn unquoted(word: &str) -> Option<&str> {
    word.strip_prefix('\'')?.strip_suffix('\'').filter(|token| !token.is_empty())
}

impl Shape {
    /// Splits `text`. Unless it `may_recur`, `..` is a symbol like any other.
    pub fn new(text: &str, span: Span, modifiers: &Modifiers, may_recur: bool) -> Result<Shape> {
        let piece = |word: &str| match unquoted(word).unwrap_or(word) {
            _ if word != "_" && lexer::is_word(word) => Piece::Hole(lexer::name(word)),
            token if modifiers.quotation.is_some() => Piece::Token(lexer::name(token)),
            token => Piece::Token(lexer::name(lexer::preferred(token))),
        };
        let written: Vec<Piece> = words(text).into_iter().map(piece).collect();
        let mut shape = Shape { pieces: written.clone(), written, ellipsis: None, span };
        let holes = shape.holes();
        if may_recur && let Some(ellipsis) = Ellipsis::find(&shape.written, span)? {
            if modifiers.quotation.is_some() {
                return Err(refusal(span, "in a quotation, a notation cannot be recursive")
                    .with_hint("a hole takes several binders with the modifier `x binders`"));
            }
            shape.pieces.drain(ellipsis.tail.clone());
            shape.ellipsis = Some(ellipsis);
        }
        if let Some(at) = (0..holes.len()).find(|at| holes[..*at].contains(&holes[*at])) {
            return Err(refusal(span, format!("`{}` stands twice in this notation", holes[at])));
        }
        let mut mentioned = modifiers.holes.iter().map(|(hole, _)| hole).chain(&modifiers.repeated);
        if let Some(hole) = mentioned.find(|hole| !holes.contains(&hole.name)) {
            return Err(refusal(hole.span, format!("this notation has no hole `{}`", hole.name)));
        }
        match (shape.pieces.as_slice(), modifiers.quotation) {
            ([Piece::Token(_), ..] | [Piece::Hole(_), Piece::Token(_), ..], _)
            | ([Piece::Hole(_)] | [Piece::Hole(_), Piece::Hole(_)], Some(_)) => Ok(shape),
            _ => Err(refusal(span, "a notation needs a symbol in first or second place")
                .with_hint("a word is a hole unless it is quoted, as in `'WP'`")),
        }
    }

    /// The names of the holes, from left to right.
    pub fn holes(&self) -> Vec<Name> {
        let hole = |piece: &Piece| if let Piece::Hole(name) = piece { Some(*name) } else { None };
        self.pieces.iter().filter_map(hole).collect()
    }

    /// The holes, if this is a recursive notation.
    pub fn recursive_holes(&self) -> Option<Holes> {
        let repeated = self.series()?.hole;
        Some(Holes { names: self.holes(), repeated, last: self.ellipsis.as_ref()?.last })
    }

    fn series(&self) -> Option<Series> {
        let Ellipsis { tail, separator, .. } = self.ellipsis.as_ref()?;
        let before = self.pieces[..tail.start - 1].iter();
        let hole = before.filter(|piece| matches!(piece, Piece::Hole(_))).count();
        Some(Series { hole, separator: *separator })
    }

    /// The tokens, with `_` for each hole.
    pub fn outline(&self) -> String {
        let words = self.written.iter().map(|piece| match piece {
            Piece::Token(token) if token.as_str() == ".." && self.ellipsis.is_some() => "'..'",
            Piece::Token(token) if token.as_str() == "_" => "'_'",
            Piece::Token(token) => token.as_str(),
            Piece::Hole(_) => "_",
        });
        words.collect::<Vec<_>>().join(" ")
    }

    /// The syntax filed under `outline`. It displaces the yielding ones that are in its way.
    pub fn syntax(
        &self,
        outline: &str,
        modifiers: &Modifiers,
        grammar: &Grammar,
        edition: Edition,
    ) -> Result<Syntax> {
        let joined = self.syntax_in(outline, modifiers, grammar);
        let probe = self.new_syntax(outline, modifiers, grammar, Some(0))?;
        let rivals: Vec<_> = grammar.syntaxes().filter(|other| other.yields_to(&probe)).collect();
        // Coq needs `} } }` for our `}}}`.
        let unspaced = |syntax: &Syntax| syntax.key.as_str().replace(' ', "");
        let is_respelt =
            rivals.iter().any(|it| it.key != probe.key && unspaced(it) == unspaced(&probe));
        let gets_on = edition.extends_yielding_notations() && joined.is_ok() && !is_respelt;
        if rivals.is_empty() || modifiers.yielding || gets_on {
            return joined;
        }
        match self.syntax_in(outline, modifiers, &grammar.without(|other| other.yields_to(&probe)))
        {
            Ok(alone) => Ok(Syntax { standing: Standing::Displacing, ..alone }),
            Err(_) => joined,
        }
    }

    /// The syntax beside those of `grammar`. One that it already has keeps its levels.
    fn syntax_in(&self, outline: &str, modifiers: &Modifiers, grammar: &Grammar) -> Result<Syntax> {
        let format = modifiers.format.as_ref().map(|format| self.formatted(format)).transpose()?;
        let syntax = match grammar.syntax(grammar::key(grammar.quotation, outline)) {
            Some(known) if modifiers.level.is_some_and(|level| level != known.level) => {
                let message = format!("`{outline}` is already at level {}", known.level);
                return Err(refusal(self.span, message).with_hint("leave the level out"));
            }
            Some(known) => Syntax::clone(known),
            None => self.new_syntax(outline, modifiers, grammar, modifiers.level)?,
        };
        Ok(Syntax { spaces: format.unwrap_or_else(|| syntax.spaces.clone()), ..syntax })
    }

    fn new_syntax(
        &self,
        outline: &str,
        modifiers: &Modifiers,
        grammar: &Grammar,
        level: Option<Level>,
    ) -> Result<Syntax> {
        let quotation = grammar.quotation;
        let holes = self.holes();
        let repeated = modifiers.repeated.and_then(|x| holes.iter().position(|h| *h == x.name));
        if repeated.is_some_and(|hole| quotation.is_none() || hole + 1 == holes.len()) {
            return Err(refusal(self.span, "`binders` needs a quotation, and a body to follow"));
        }
        let (level, symbols) = match (quotation, outline) {
            (Some(_), hook::JUXTAPOSITION) => {
                (APPLICATION, vec![Symbol::Hole(APPLICATION), Symbol::Hole(ARGUMENT)])
            }
            (Some(_), hook::NAME | hook::INTEGER | hook::STRING | hook::SPLICE) => {
                (0, vec![Symbol::Hole(0)])
            }
            _ => {
                let level = level.map_or_else(|| self.default_level(grammar), Ok)?;
                (level, (0..self.pieces.len()).map(|i| self.symbol(i, level, modifiers)).collect())
            }
        };
        Ok(Syntax {
            key: grammar::key(quotation, outline),
            quotation,
            level,
            symbols,
            spaces: self.spaces(quotation.is_some()),
            repeated,
            series: self.series(),
            standing: if modifiers.yielding { Standing::Yielding } else { Standing::Ordinary },
        })
    }

    /// The level of the notations that begin alike, or 0 for one that is closed on both sides.
    fn default_level(&self, grammar: &Grammar) -> Result<Level> {
        let (edges, token) = match self.pieces.as_slice() {
            [Piece::Hole(_), Piece::Token(token), ..] => (grammar.operators(), Some(*token)),
            [Piece::Token(token), ..] => (grammar.prefixes(), Some(*token)),
            _ => (grammar.prefixes(), None),
        };
        let shared = edges.iter().find(|edge| Some(edge.token()) == token).map(|edge| edge.level);
        let is_token = |piece| matches!(piece, Some(&Piece::Token(_)));
        let closed = is_token(self.pieces.first()) && is_token(self.pieces.last());
        shared.or(closed.then_some(0)).ok_or_else(|| {
            refusal(self.span, "this notation needs a level").with_hint("add `(at level 50)`")
        })
    }

    fn symbol(&self, at: usize, level: Level, modifiers: &Modifiers) -> Symbol {
        let name = match self.pieces[at] {
            Piece::Token(token) => return Symbol::Token(token),
            Piece::Hole(name) => name,
        };
        let next = level.saturating_sub(1);
        if self
            .ellipsis
            .as_ref()
            .is_some_and(|it| it.tail.start == at + 1 && it.separator.is_none())
        {
            return Symbol::Hole(ARGUMENT);
        }
        if let Some((_, own)) = modifiers.holes.iter().find(|(hole, _)| hole.name == name) {
            return Symbol::Hole(own.unwrap_or(next));
        }
        let border = |side, other_end: Option<&Piece>| match (modifiers.associativity, other_end) {
            (None, Some(Piece::Token(_))) if level != APPLICATION => level,
            (associativity, _) if associativity == Some(side) => level,
            _ => next,
        };
        Symbol::Hole(match self.pieces.get(at + 1) {
            _ if at == 0 => border(Associativity::Left, self.pieces.last()),
            None => border(Associativity::Right, self.pieces.first()),
            Some(Piece::Hole(_)) => ARGUMENT,
            Some(Piece::Token(_)) => TOP,
        })
    }

    /// Spaces everywhere, except inside brackets, before commas and after a sigil such as `!`.
    fn spaces(&self, quoted: bool) -> Vec<bool> {
        let text = |piece: Option<&Piece>| match piece {
            Some(Piece::Token(token)) => token.as_str(),
            _ => "",
        };
        let is_brace = |token: &str| ["{", "}", "{{", "}}", "{{{", "}}}"].contains(&token);
        let opens = |t: &str| t.ends_with(['(', '[', '{', '⌜', '⟦', '⟨', '⌈', '⌊']) && !is_brace(t);
        let closes =
            |t: &str| t.starts_with([')', ']', '}', '⌝', '⟧', '⟩', '⌉', '⌋']) && !is_brace(t);
        let first = text(self.pieces.first());
        let is_call = lexer::is_word(first) && text(self.pieces.last()) == ")";
        let is_sigil = self.pieces.len() == 2 && (first == "#" || quoted && "!*&~".contains(first));
        let mut in_mask = false;
        let space = |at: usize| {
            let before = text(at.checked_sub(1).and_then(|at| self.pieces.get(at)));
            let after = text(self.pieces.get(at));
            in_mask =
                (in_mask || opens(before) && before.ends_with('{')) && !before.starts_with('}');
            let tight = at == 0
                || opens(before)
                || closes(after)
                || in_mask
                || [",", ";"].contains(&after)
                || after.starts_with('.') && at + 1 == self.pieces.len()
                || at == 1 && (is_sigil && !first.is_empty() || is_call && after == "(");
            !tight
        };
        (0..self.pieces.len()).map(space).collect()
    }

    /// The spaces of a Coq format: one blank separates, two print a space. Boxes are ignored.
    fn formatted(&self, format: &str) -> Result<Vec<bool>> {
        let mut spaces = Vec::new();
        let (mut rest, mut space) = (format, false);
        while let Some(word) = words(rest).first().copied() {
            let text = rest.trim_start_matches(lexer::is_blank);
            space |= rest.len() - text.len() > 1;
            let expected =
                self.written.get(spaces.len()).map(|(Piece::Token(n) | Piece::Hole(n))| n);
            let token = unquoted(word).unwrap_or(word);
            let is_directive = ["'[", "']", "'/"].iter().any(|start| word.starts_with(start));
            if expected.is_some_and(|n| [token, lexer::preferred(token)].contains(&n.as_str())) {
                spaces.push(std::mem::take(&mut space) && !spaces.is_empty());
                rest = &text[word.len()..];
            } else if is_directive && let Some((_, after)) = text[1..].split_once('\'') {
                rest = after;
            } else {
                break;
            }
        }
        if spaces.len() == self.written.len() {
            if let Some(ellipsis) = &self.ellipsis {
                spaces.drain(ellipsis.tail.clone());
            }
            Ok(spaces)
        } else {
            Err(refusal(self.span, "the format does not repeat the symbols of this notation"))
        }
    }
}
