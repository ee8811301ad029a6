//! An editor's text, with positions in lines and UTF-16 units, and the addresses of files.

use std::path::{Path, PathBuf};

use irisrs_syntax::Span;
use line_index::{LineIndex, TextSize, WideEncoding};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

/// A text, and where its lines begin.
pub(super) struct Text {
    content: String,
    lines: LineIndex,
}

impl Text {
    /// A lone `\r` ends a line for an editor, so it becomes `\n`. No offset changes.
    pub(super) fn new(content: &str) -> Text {
        let pieces: Vec<String> = content.split("\r\n").map(|p| p.replace('\r', "\n")).collect();
        let content = pieces.join("\r\n");
        Text { lines: LineIndex::new(&content), content }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.content
    }

    /// The offset of a position. One that is past its line or the text stands for the end of that.
    pub(super) fn offset(&self, position: &Value) -> Option<usize> {
        let (line, column) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(line) = u32::try_from(line).ok().and_then(|line| self.lines.line(line)) else {
            return Some(self.content.len());
        };
        let (content, mut units) = (self.content[line].trim_end_matches(['\r', '\n']), 0);
        let reached = content.char_indices().find(|(_, c)| {
            units += c.len_utf16() as u64;
            units > column
        });
        Some(usize::from(line.start()) + reached.map_or(content.len(), |(at, _)| at))
    }

    pub(super) fn position(&self, offset: usize) -> Value {
        let offset = TextSize::try_from(self.content.floor_char_boundary(offset)).ok();
        let narrow = offset.and_then(|offset| self.lines.try_line_col(offset));
        let wide = narrow.and_then(|narrow| self.lines.to_wide(WideEncoding::Utf16, narrow));
        let (line, character) = wide.map_or((0, 0), |wide| (wide.line, wide.col));
        json!({ "line": line, "character": character })
    }

    pub(super) fn range(&self, span: Span) -> Value {
        json!({ "start": self.position(span.start), "end": self.position(span.end) })
    }

    /// The text after one change, which replaces a range or else all of it.
    pub(super) fn changed(&self, change: &Value) -> Option<Text> {
        let (new, range) = (change["text"].as_str()?, &change["range"]);
        if range.is_null() {
            return Some(Text::new(new));
        }
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(Text::new(&[&self.content[..start], new, &self.content[end.max(start)..]].concat()))
    }
}

/// The file that `uri` names, if it names one.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let path = uri.strip_prefix("file://")?;
    let path =
        percent_decode_str(path.strip_prefix("localhost").unwrap_or(path)).decode_utf8_lossy();
    Some(if cfg!(windows) { path.trim_start_matches('/') } else { &path }.into())
}

pub(super) fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-').remove(b'~');
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(line: u64, character: u64) -> Value {
        json!({ "line": line, "character": character })
    }

    #[test]
    fn columns_count_utf16_units_and_are_clamped() {
        let text = Text::new("a\r𝓐∗x\r\nb");
        let x = text.as_str().find('x').unwrap();
        assert_eq!((text.offset(&at(1, 3)), text.position(x)), (Some(x), at(1, 3)));
        assert_eq!(text.offset(&at(1, 1)), Some(2), "the middle of a pair of surrogates");
        assert_eq!(text.offset(&at(1, 99)), Some(x + 1));
        assert_eq!(text.offset(&at(u64::MAX, 0)), Some(text.as_str().len()));
    }

    #[cfg(unix)]
    #[test]
    fn a_path_with_blanks_and_accents_survives_its_address() {
        let path = Path::new("/my proofs/Löb #1.irisrs");
        assert_eq!(uri_of(path), "file:///my%20proofs/L%C3%B6b%20%231.irisrs");
        assert_eq!(path_of(&uri_of(path)).as_deref(), Some(path));
    }
}
