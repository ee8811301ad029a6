//! The text of a script: decoded however it was saved, with lines and columns for its offsets.

use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A script, and what to call it in messages.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

/// Why some bytes are no script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// They begin as UTF-16 and go on otherwise.
    #[error("it begins as UTF-16 but is damaged; save it as UTF-8")]
    DamagedUtf16,
    /// They hold a zero character.
    #[error("it has a zero byte, so it is not a text file; save it as UTF-8")]
    Binary,
}

impl Source {
    /// A script whose lines end in `\n`, as [`decode`] leaves them.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), text: text.into(), line_starts: OnceLock::new() }
    }

    /// What messages call it: a path, as a rule.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, which all spans refer to.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds to the end of the text.
    pub fn append(&mut self, more: &str) {
        let offset = self.text.len();
        self.text.push_str(more);
        if let Some(starts) = self.line_starts.get_mut() {
            starts.extend(more.match_indices('\n').map(|(at, _)| offset + at + 1));
        }
    }

    /// The line and the column of a byte offset. Both count from 1, and columns count characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, self.text[starts[line - 1]..offset].chars().count() + 1)
    }
}

/// The text of a file in UTF-8 or UTF-16, without a byte-order mark and with `\n` for each line
/// end. A byte that is not UTF-8 is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_8 {
        mostly_utf8(bytes)
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.ok_or(DecodeError::DamagedUtf16)?.into_owned()
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Recognises UTF-16 without a mark: a script begins with two ASCII characters.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn mostly_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf16_is_read_with_or_without_a_mark() {
        for text in ["\u{feff}P ∗ 𝓐\r\n", "P ∗ 𝓐\r"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes).as_deref(), Ok("P ∗ 𝓐\n"));
            }
        }
    }

    #[test]
    fn a_stray_windows_byte_leaves_the_rest_as_utf8() {
        let bytes = [b"(* L\xf6b *) ", "▷".as_bytes()].concat();
        assert_eq!(decode(&bytes).as_deref(), Ok("(* Löb *) ▷"));
    }

    #[test]
    fn what_is_no_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\0\0"), Err(DecodeError::Binary));
        assert_eq!(decode(b"\xff\xfeP\0Q"), Err(DecodeError::DamagedUtf16));
    }

    #[test]
    fn columns_count_characters() {
        let mut source = Source::new("a", "x\n∗▷ y");
        assert_eq!(source.position(9), (2, 4));
        source.append("\nz");
        assert_eq!(source.position(11), (3, 1));
        assert_eq!(source.position(999), (3, 2));
    }
}
