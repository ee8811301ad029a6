//! The written side of a notation: its string and its modifiers become a [`Syntax`].

use irisrs_kernel::Name;
use nom::Parser as _;
use nom::bytes::complete::{take_till1, take_while};
use nom::multi::many0;
use nom::sequence::preceded;

use super::refusal;
use crate::grammar::{self, APPLICATION, ARGUMENT, Grammar, Level, Symbol, Syntax, TOP, hook};
use crate::lexer::{self, Lexed};
use crate::{Ident, Parser, Result, Span};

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
        } else {
            let holes = parser.separated(",", Parser::ident)?;
            if parser.eat("at") {
                let next = parser.eat("next") && parser.eat("level");
                let level = (!next).then(|| level(parser)).transpose()?;
                self.holes.extend(holes.into_iter().map(|hole| (hole, level)));
            } else if parser.eat("binders") {
                self.repeated = holes.first().copied();
            } else if parser.eat("string") {
                self.string = true;
            } else if !["name", "ident", "binder"].iter().any(|word| parser.eat(word)) {
                return Err(parser.error("`at level`, `at next level` or `binders`"));
            }
        }
        Ok(())
    }
}

fn level(parser: &mut Parser) -> Result<Level> {
    parser.expect("level")?;
    let start = parser.pos();
    let level = Level::try_from(parser.number()?).ok().filter(|level| *level <= TOP);
    level.ok_or_else(|| refusal(parser.span_from(start), "levels go from 0 to 200"))
}

#[derive(Clone, Copy)]
enum Piece {
    Token(Name),
    Hole(Name),
}

/// The string of a notation, split into tokens and holes.
pub(super) struct Shape {
    pieces: Vec<Piece>,
    span: Span,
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
    pub fn new(text: &str, span: Span, modifiers: &Modifiers) -> Result<Shape> {
        let piece = |word: &str| match unquoted(word).unwrap_or(word) {
            _ if word != "_" && lexer::is_word(word) => Piece::Hole(lexer::name(word)),
            token if modifiers.quotation.is_some() => Piece::Token(lexer::name(token)),
            token => Piece::Token(lexer::name(lexer::preferred(token))),
        };
        let shape = Shape { pieces: words(text).into_iter().map(piece).collect(), span };
        let holes = shape.holes();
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

    /// The tokens, with `_` for each hole.
    pub fn outline(&self) -> String {
        let words = self.pieces.iter().map(|piece| match piece {
            Piece::Token(token) if token.as_str() == "_" => "'_'",
            Piece::Token(token) => token.as_str(),
            Piece::Hole(_) => "_",
        });
        words.collect::<Vec<_>>().join(" ")
    }

    /// The syntax filed under `outline`. One that `grammar` already has keeps its levels.
    pub fn syntax(
        &self,
        outline: &str,
        modifiers: &Modifiers,
        grammar: &Grammar,
    ) -> Result<Syntax> {
        let quotation = grammar.quotation;
        let key = grammar::key(quotation, outline);
        let format = modifiers.format.as_ref().map(|format| self.formatted(format)).transpose()?;
        if let Some(known) = grammar.syntax(key) {
            if modifiers.level.is_some_and(|level| level != known.level) {
                let message = format!("`{outline}` is already at level {}", known.level);
                return Err(refusal(self.span, message).with_hint("leave the level out"));
            }
            let spaces = format.unwrap_or_else(|| known.spaces.clone());
            return Ok(Syntax { spaces, ..Syntax::clone(known) });
        }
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
                let level = modifiers.level.map_or_else(|| self.default_level(grammar), Ok)?;
                (level, (0..self.pieces.len()).map(|i| self.symbol(i, level, modifiers)).collect())
            }
        };
        let spaces = format.unwrap_or_else(|| self.spaces(quotation.is_some()));
        Ok(Syntax { key, quotation, level, symbols, spaces, repeated })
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
                self.pieces.get(spaces.len()).map(|(Piece::Token(n) | Piece::Hole(n))| n);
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
        if spaces.len() == self.pieces.len() {
            Ok(spaces)
        } else {
            Err(refusal(self.span, "the format does not repeat the symbols of this notation"))
        }
    }
}
