//! A cursor over one sentence, with which commands and tactics read their arguments.

mod binders;
mod forms;
mod operators;
mod quotation;
mod sections;

use crate::grammar::{ARGUMENT, Grammar, Level};
use crate::{Error, ErrorKind, Expr, Ident, Result, Scope, Span, advice, lexer};

pub(crate) use forms::Patterns;
use operators::Context;
pub(crate) use sections::MISSING;

/// Reads one sentence under the notations of a scope. Cloning it is the way to look ahead.
#[derive(Clone)]
pub struct Parser<'a> {
    scope: &'a Scope,
    /// The file, cut off at the end of the sentence.
    source: &'a str,
    /// The start of the next token.
    next: usize,
    /// The end of the last token.
    last: usize,
    /// The depth of the tree above the expression being read.
    depth: usize,
    /// The number of parentheses and projections around it.
    nesting: usize,
    /// In the body of a notation, the number of `.. e ..` that have been read.
    ellipses: Option<usize>,
}

impl<'a> Parser<'a> {
    /// A parser for the part `span` of `source`. A final dot is left out if there is one.
    pub fn new(scope: &'a Scope, source: &'a str, span: Span) -> Self {
        let text = source.get(span.start..span.end).unwrap_or("");
        let text = text.strip_suffix('.').unwrap_or(text);
        let source = source.get(..span.start + text.len()).unwrap_or("");
        let mut parser =
            Parser { scope, source, next: 0, last: 0, depth: 0, nesting: 0, ellipses: None };
        parser.reset(span.start);
        parser
    }

    /// The scope whose notations are read.
    pub fn scope(&self) -> &'a Scope {
        self.scope
    }

    /// The offset of the next token in the file.
    pub fn pos(&self) -> usize {
        self.next
    }

    /// Moves to the offset `pos`, and past the blanks there.
    pub fn reset(&mut self, pos: usize) {
        let rest = self.source.get(pos..).unwrap_or("");
        self.last = self.source[..self.source.len() - rest.len()].trim_end().len();
        self.next = self.source.len() - lexer::skip_blanks(rest).len();
    }

    /// The text from the next token to the end of the sentence.
    pub fn rest(&self) -> &'a str {
        &self.source[self.next..]
    }

    /// Whether the whole sentence has been read.
    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// Fails unless the whole sentence has been read.
    pub fn finish(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.error("the end of the sentence")) }
    }

    /// Whether `token`, a symbol or a whole word, comes next in any of its spellings.
    ///
    /// A symbol matches the start of a longer one, except that `:` does not match `:=` or `::`,
    /// nor `=` match `=>`.
    pub fn peek(&self, token: &str) -> bool {
        lexer::token(self.rest(), token).is_some()
    }

    /// Reads `token` if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        lexer::token(self.rest(), token).map(|length| self.advance(length)).is_some()
    }

    /// Reads `token`.
    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.error(&format!("`{token}`"))) }
    }

    /// The name that comes next, unless it is a keyword or `_`.
    pub fn peek_ident(&self) -> Option<Ident> {
        self.peek_word().filter(|word| !self.grammar().is_keyword(word.name.as_str()))
    }

    /// Reads a name that is no keyword. It may have dots.
    pub fn ident(&mut self) -> Result<Ident> {
        let ident = self.peek_ident().ok_or_else(|| self.error("a name"))?;
        self.reset(ident.span.end);
        Ok(ident)
    }

    /// The name or keyword that comes next.
    pub fn peek_word(&self) -> Option<Ident> {
        let (_, text) = lexer::path(self.rest()).ok().filter(|(_, text)| *text != "_")?;
        Some(Ident { name: lexer::name(text), span: Span::new(self.next, self.next + text.len()) })
    }

    /// Reads a name or a keyword, such as the tactics `exists` and `by`.
    pub fn word(&mut self) -> Result<Ident> {
        let word = self.peek_word().ok_or_else(|| self.error("a name"))?;
        self.reset(word.span.end);
        Ok(word)
    }

    /// Reads a numeral.
    pub fn number(&mut self) -> Result<u64> {
        let (_, digits) = lexer::digits(self.rest()).map_err(|_| self.error("a number"))?;
        let span = self.advance(digits.len());
        digits.parse().map_err(|_| Error::new(ErrorKind::Limit, span, "this number is too large"))
    }

    /// Reads a string, and gives its value and the span between its quotes.
    pub fn string(&mut self) -> Result<(String, Span)> {
        let (_, text) = lexer::string(self.rest()).map_err(|_| self.error("a string"))?;
        let span = self.advance(text.len() + 2);
        Ok((text.replace("\"\"", "\""), Span::new(span.start + 1, span.end - 1)))
    }

    /// Reads a term or type of at most `level`: 0 is one atom, 10 an application, 200 anything.
    pub fn expr(&mut self, level: Level) -> Result<Expr> {
        self.expression(Context::new(self.grammar()), level.max(ARGUMENT))
    }

    /// Reads the body of a notation, and tells whether it is recursive.
    pub(crate) fn notation_body(&mut self) -> Result<(Expr, bool)> {
        self.ellipses = Some(0);
        let body = self.expr(0);
        let is_recursive = self.ellipses.take() != Some(0);
        Ok((body?, is_recursive))
    }

    /// The text of the part `span` of the sentence.
    pub(crate) fn text(&self, span: Span) -> &'a str {
        &self.source[span.start..span.end]
    }

    /// Passes the `(` or `[` that comes next, and all up to the bracket that closes it.
    pub fn skip_bracket(&mut self) -> Result<()> {
        let mut depth = 0;
        self.skip_piece(&mut depth, ")")?;
        while depth > 0 {
            self.skip_piece(&mut depth, ")")?;
        }
        Ok(())
    }

    /// Passes the next `token` outside brackets, and gives a parser for what stands before it.
    pub fn up_to(&mut self, token: &str) -> Result<Parser<'a>> {
        let (start, mut depth) = (self.clone(), 0);
        while depth > 0 || !self.peek(token) {
            self.skip_piece(&mut depth, token)?;
        }
        let before = Parser { source: &self.source[..self.next], ..start };
        self.expect(token).map(|()| before)
    }

    /// Passes a string or a character on the way to `wanted`, and counts the open brackets.
    fn skip_piece(&mut self, depth: &mut usize, wanted: &str) -> Result<()> {
        let next = self.rest().chars().next().ok_or_else(|| self.error(&format!("`{wanted}`")))?;
        match next {
            '"' => return self.string().map(drop),
            '(' | '[' => *depth += 1,
            ')' | ']' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        self.advance(next.len_utf8());
        Ok(())
    }

    /// Whether something that can be an argument comes next.
    pub fn starts_atom(&self) -> bool {
        self.starts_argument(Context::new(self.grammar()))
    }

    /// The error that `expected` should have come next.
    pub fn error(&self, expected: &str) -> Error {
        let rest = self.rest();
        let symbol = |c: char| !lexer::is_blank(c) && !lexer::continues_word(c) && c != '(';
        let length = match lexer::path(rest).or_else(|_| lexer::digits(rest)) {
            Ok((_, word)) => word.len(),
            Err(_) => {
                let more = rest.chars().skip(1).take(3).take_while(|c| symbol(*c));
                rest.chars().take(1).chain(more).map(char::len_utf8).sum()
            }
        };
        let found = &rest[..length];
        let message = match found {
            "" => format!("expected {expected}, but the sentence ends here"),
            _ => format!("expected {expected}, found `{found}`"),
        };
        let error =
            Error::new(ErrorKind::Syntax, Span::new(self.next, self.next + length), message);
        if rest.is_empty() && expected.ends_with("`,`") {
            return error.with_hint("a binder is followed by `,`, since `.` ends the sentence");
        }
        Error { hint: advice::at_error(&self.source[..self.last.min(self.next)], rest), ..error }
    }

    /// The span from the offset `start` to the end of the last token read.
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.last.max(start))
    }

    fn grammar(&self) -> &'a Grammar {
        self.scope.grammar()
    }

    /// Reads the next `length` bytes as one token.
    fn advance(&mut self, length: usize) -> Span {
        let span = Span::new(self.next, self.next + length);
        self.reset(span.end);
        span
    }

    /// One or more of what `item` reads, with `separator` between them.
    pub(crate) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
