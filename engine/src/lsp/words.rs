//! The words of a sentence that may be names of the logic: not those of its comments, and not the
//! variables of a quoted program.

use irisrs_syntax::{Ident, Parser, Scope, Span};

/// A word, with the dots inside it.
pub(super) struct Word {
    pub ident: Ident,
    pub is_in_string: bool,
}

/// A bracket that is open.
#[derive(PartialEq)]
enum Bracket {
    /// A brace of a quotation, as in `ml{ … }`.
    Program,
    /// A parenthesis of a term that is spliced into a quotation, as in `$( … )`.
    Splice,
}

/// The words of the part `span` of `source`, in order.
pub(super) fn words(scope: &Scope, source: &str, span: Span) -> Vec<Word> {
    let mut parser = Parser::new(scope, source, span);
    let (mut words, mut open) = (Vec::new(), Vec::new());
    while let Some(next) = parser.rest().chars().next() {
        let is_program = open.last() == Some(&Bracket::Program);
        let is_spliced = source[..parser.pos()].ends_with('$');
        let mut end = parser.pos() + next.len_utf8();
        if let Some(ident) = parser.peek_word() {
            end = ident.span.end;
            if source[end..].starts_with('{') && scope.is_quotation(ident.name) {
                open.push(Bracket::Program);
                end += 1;
            } else if !is_program || is_spliced {
                words.push(Word { ident, is_in_string: false });
            }
        } else if next == '"'
            && let Ok((_, inside)) = parser.clone().string()
        {
            end = inside.end + 1;
            if !is_program {
                words.extend(in_string(scope, source, inside));
            }
        } else {
            match next {
                '{' if is_program => open.push(Bracket::Program),
                '(' if !open.is_empty() && (is_spliced || !is_program) => {
                    open.push(Bracket::Splice)
                }
                '}' if is_program => _ = open.pop(),
                ')' if !is_program => _ = open.pop(),
                _ => {}
            }
        }
        parser.reset(end);
    }
    words
}

fn in_string(scope: &Scope, source: &str, inside: Span) -> Vec<Word> {
    let mut parser = Parser::new(scope, source, inside);
    let mut words = Vec::new();
    while let Some(next) = parser.rest().chars().next() {
        let word = parser.peek_word();
        parser.reset(word.map_or(parser.pos() + next.len_utf8(), |word| word.span.end));
        words.extend(word.map(|ident| Word { ident, is_in_string: true }));
    }
    words
}
