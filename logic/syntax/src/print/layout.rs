//! Parentheses, line breaks and indentation.

use irisrs_kernel::{Term, Type};
use pretty::{Arena, DocAllocator, DocBuilder};

use super::{Printer, print_type};
use crate::grammar::{APPLICATION, ARGUMENT, Grammar, Level, Series, Symbol, Syntax, TOP};

/// Subterms deeper than this are not indented further, or the blanks would be quadratic.
const MAX_INDENTED: usize = 64;

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// A printed term, and what it takes to place it.
pub(super) struct Printed<'a> {
    pub doc: Doc<'a>,
    pub level: Level,
    /// The loosest operator that a hole at its right end would swallow.
    pub open: Option<Level>,
}

impl<'a> Printed<'a> {
    pub fn closed(doc: Doc<'a>) -> Self {
        Printed { doc, level: 0, open: None }
    }

    /// A form that reaches as far to the right as it can.
    pub fn loose(doc: Doc<'a>) -> Self {
        Printed { doc: doc.group(), level: TOP, open: Some(TOP) }
    }

    fn parenthesised(self) -> Self {
        Printed::closed(self.doc.parens())
    }

    /// The term in a place that takes at most `level`.
    pub fn within(self, level: Level) -> Self {
        if self.level > level { self.parenthesised() } else { self }
    }

    /// The term in a place that takes at most `level`, before an operator of level `next`.
    fn before(self, level: Level, next: Level) -> Self {
        if self.open >= Some(next) { self.parenthesised() } else { self.within(level) }
    }
}

impl<'a> Printer<'a> {
    pub fn indented(&self, doc: Doc<'a>) -> Doc<'a> {
        if self.depth < MAX_INDENTED { doc.nest(2) } else { doc }
    }

    /// `doc` after a space, or indented on the next line.
    pub fn continued(&self, doc: Doc<'a>) -> Doc<'a> {
        self.indented(self.arena.line().append(doc))
    }

    pub fn ascribed(&self, printed: Printed<'a>, ty: Type) -> Printed<'a> {
        let ty = format!(" : {}", print_type(self.scope, ty));
        Printed::closed(printed.before(TOP, 99).doc.append(ty).parens())
    }

    pub fn applied(&mut self, function: Printed<'a>, args: &[Term]) -> Printed<'a> {
        let args: Vec<_> = args.iter().map(|arg| self.term(*arg)).collect();
        self.juxtaposed(function, args)
    }

    pub fn juxtaposed(&self, function: Printed<'a>, args: Vec<Printed<'a>>) -> Printed<'a> {
        if args.is_empty() {
            return function;
        }
        let mut doc = function.before(APPLICATION, APPLICATION).doc;
        for arg in args {
            doc += self.continued(arg.before(ARGUMENT, ARGUMENT).doc).group();
        }
        Printed { doc, level: APPLICATION, open: None }
    }

    /// `items` between brackets, with `separator` after all but the last.
    pub fn listed(
        &mut self,
        open: &'a str,
        items: &[Term],
        separator: &'a str,
        close: &'a str,
    ) -> Printed<'a> {
        let arena = self.arena;
        let items: Vec<_> = items.iter().map(|item| self.term(*item).doc).collect();
        let items = arena.intersperse(items, arena.text(separator).append(arena.softline()));
        Printed::closed(self.indented(items).enclose(open, close))
    }

    /// The `operands` of a recursive syntax, with the items of its series as one.
    pub fn gather(&self, grammar: &Grammar, syntax: &Syntax, operands: &mut Vec<Printed<'a>>) {
        let Some(Series { hole, separator }) = syntax.series else { return };
        let place = syntax.holes().nth(hole).map(|at| grammar.effective(syntax)[at]);
        let Some(Symbol::Hole(level)) = place else { return };
        let count = operands.len() + 1 - syntax.holes().count();
        let items = operands.drain(hole..hole + count).map(|item| item.before(level, 99).doc);
        let arena = self.arena;
        let separator = match separator.map(|token| token.as_str()) {
            None => arena.nil(),
            Some(token @ ("," | ";")) => arena.text(token),
            Some(token) => arena.space().append(token),
        };
        let items = arena.intersperse(items, separator.append(arena.softline()));
        operands.insert(hole, Printed::closed(items));
    }

    /// A use of `syntax`, with `operands` in its holes.
    pub fn fill(
        &self,
        grammar: &Grammar,
        syntax: &Syntax,
        operands: Vec<Printed<'a>>,
    ) -> Printed<'a> {
        let symbols = grammar.effective(syntax);
        let is_infix = matches!(symbols[0], Symbol::Hole(_));
        let (mut operands, mut doc, mut open) = (operands.into_iter(), self.arena.nil(), None);
        for (at, (symbol, &spaced)) in symbols.iter().zip(&syntax.spaces).enumerate() {
            let level = match *symbol {
                Symbol::Hole(level) => level,
                Symbol::Token(token) => {
                    let breaks =
                        at > 1 && ["else", "|", "end", "{{", "{{{"].contains(&token.as_str());
                    if spaced {
                        doc += if breaks { self.arena.line() } else { self.arena.space() };
                    }
                    doc = doc.append(token.as_str());
                    continue;
                }
            };
            let Some(operand) = operands.next() else { break };
            let is_last = at + 1 == symbols.len();
            let operand = match symbols.get(at + 1) {
                Some(_) if at == 0 => operand.before(level, syntax.level),
                Some(Symbol::Hole(_)) => operand.before(level, ARGUMENT),
                Some(Symbol::Token(next))
                    if !next.as_str().starts_with(CLOSERS) && grammar.quotation.is_none() =>
                {
                    operand.before(level, 99)
                }
                _ => operand.within(level),
            };
            if is_last {
                open = operand.open.max(Some(level));
            }
            let is_chain =
                is_last && (level == TOP && symbols.len() > 4 || is_infix && level >= syntax.level);
            doc += match spaced {
                false => operand.doc,
                true if at == 1 && !is_infix => {
                    self.arena.space().append(self.indented(operand.doc))
                }
                true if is_chain => self.arena.line().append(operand.doc),
                true => self.continued(operand.doc).group(),
            };
        }
        Printed { doc: doc.group(), level: syntax.level, open }
    }
}

/// The first characters of the tokens that no notation goes on with.
const CLOSERS: [char; 7] = [')', ']', '}', '⌝', '⟧', '⟩', '!'];
