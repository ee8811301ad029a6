//! An editor's text, with positions in lines and UTF-16 units.

use irisrs_syntax::Span;
use line_index::{LineIndex, TextSize, WideEncoding};
use lsp_types::{Position, Range, TextDocumentContentChangeEvent};

/// A text, and where its lines begin.
pub(super) struct Text {
    /// As the editor has it. An edit may put a `\n` after a lone `\r`, and the two then end one line.
    verbatim: String,
    /// With `\n` for each lone `\r`, which ends a line for an editor. No offset differs.
    content: String,
    lines: LineIndex,
}

impl Text {
    pub(super) fn new(verbatim: impl Into<String>) -> Text {
        let verbatim = verbatim.into();
        let pieces: Vec<String> = verbatim.split("\r\n").map(|p| p.replace('\r', "\n")).collect();
        let content = pieces.join("\r\n");
        Text { verbatim, lines: LineIndex::new(&content), content }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.content
    }

    /// What a new line should end with.
    pub(super) fn line_end(&self) -> &'static str {
        if self.content.contains("\r\n") { "\r\n" } else { "\n" }
    }

    /// The offset of a position. One that is past its line or the text stands for the end of that.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines.line(position.line) else { return self.content.len() };
        let content = self.content[line].trim_end_matches(['\r', '\n']);
        let mut units = 0;
        let reached = content.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > position.character as usize
        });
        usize::from(line.start()) + reached.map_or(content.len(), |(at, _)| at)
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let offset = TextSize::try_from(self.content.floor_char_boundary(offset)).ok();
        let narrow = offset.and_then(|offset| self.lines.try_line_col(offset));
        let wide = narrow.and_then(|narrow| self.lines.to_wide(WideEncoding::Utf16, narrow));
        wide.map_or_else(Position::default, |wide| Position::new(wide.line, wide.col))
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub(super) fn span(&self, range: Range) -> Span {
        let start = self.offset(range.start);
        Span::new(start, self.offset(range.end).max(start))
    }

    /// The text after one change, which replaces a range or else all of it.
    pub(super) fn changed(self, change: TextDocumentContentChangeEvent) -> Text {
        let Some(Span { start, end }) = change.range.map(|range| self.span(range)) else {
            return Text::new(change.text);
        };
        let mut verbatim = self.verbatim;
        verbatim.replace_range(start..end, &change.text);
        Text::new(verbatim)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_are_clamped() {
        let (text, at) = (Text::new("a\r𝓐∗x\r\nb"), Position::new);
        let x = text.as_str().find('x').unwrap();
        assert_eq!((text.offset(at(1, 3)), text.position(x)), (x, at(1, 3)));
        assert_eq!(text.offset(at(1, 1)), 2, "the middle of a pair of surrogates");
        assert_eq!(text.offset(at(1, 99)), x + 1);
        assert_eq!(text.offset(at(u32::MAX, 0)), text.as_str().len());
    }

    #[test]
    fn a_line_feed_that_comes_to_follow_a_lone_return_joins_it() {
        let second_line = |end| Range::new(Position::new(1, 0), Position::new(1, end));
        for (before, range, inserted) in
            [("a\rb", second_line(0), "\n"), ("a\rx\nb", second_line(1), "")]
        {
            let change = TextDocumentContentChangeEvent {
                range: Some(range),
                range_length: None,
                text: inserted.into(),
            };
            assert_eq!(Text::new(before).changed(change).position(3), Position::new(1, 0));
        }
    }
}
