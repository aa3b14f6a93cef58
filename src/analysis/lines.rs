//! Converts between byte offsets in a source and the lines and columns that editors use.

use std::ops::Range;

use crate::source::Position;

/// The UTF-16 length of the text so far is recorded once in every this many bytes. A
/// column is counted from the nearest such sample, so finding it is quick even on a very
/// long line.
const SAMPLE_SPACING: usize = 64;

/// A place between two characters, counted as the Language Server Protocol and
/// JavaScript do. A line ends in LF, CRLF or CR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// From 0.
    pub line: u32,
    /// From 0, in UTF-16 code units: `歩` is one, and `🙂` is two.
    pub column: u32,
}

/// An index of a source's lines. It does not own the text, so each method must be given
/// the text that the index was made from.
pub(super) struct Lines {
    /// The offset at which each line starts.
    starts: Vec<usize>,
    /// `samples[n]` is the UTF-16 length of the first `n * SAMPLE_SPACING` bytes.
    samples: Vec<u32>,
    /// The UTF-16 length of what decoding has removed from the first line: a byte-order
    /// mark, or a `#!` line. The editor still has that text, so its columns on line 0 are
    /// greater by this much.
    hidden_columns: u32,
}

impl Lines {
    pub fn new(text: &str, hidden: &str) -> Self {
        let ends = memchr::memchr_iter(b'\n', text.as_bytes());
        let mut samples = vec![0];
        let mut length = 0;
        for chunk in text.as_bytes().chunks_exact(SAMPLE_SPACING) {
            length += utf16_length(chunk);
            samples.push(length);
        }
        Self {
            starts: [0].into_iter().chain(ends.map(|end| end + 1)).collect(),
            samples,
            hidden_columns: utf16_length(hidden.as_bytes()),
        }
    }

    /// The bytes of these lines, with their line ends.
    pub fn span(&self, text: &str, lines: Range<u32>) -> Range<usize> {
        let start_of = |line: u32| *self.starts.get(line as usize).unwrap_or(&text.len());
        start_of(lines.start)..start_of(lines.end.max(lines.start))
    }

    /// The bytes of a line, without its line end.
    fn line(&self, text: &str, line: u32) -> Range<usize> {
        let span = self.span(text, line..line.saturating_add(1));
        span.start..span.start + text[span].trim_end_matches('\n').len()
    }

    fn hidden_columns(&self, line: u32) -> u32 {
        if line == 0 { self.hidden_columns } else { 0 }
    }

    pub fn point(&self, text: &str, offset: usize) -> Point {
        let units_before = |offset: usize| {
            let sample = offset / SAMPLE_SPACING;
            let since = &text.as_bytes()[sample * SAMPLE_SPACING..offset];
            self.samples[sample] + utf16_length(since)
        };
        let index = self.starts.partition_point(|&start| start <= offset) - 1;
        let line = index as u32;
        let column = units_before(offset) - units_before(self.starts[index]);
        Point {
            line,
            column: column + self.hidden_columns(line),
        }
    }

    /// The byte offset of a point. A column past the end of its line counts as that end.
    /// Returns `None` for a point below the last line, or within the hidden columns.
    pub fn offset(&self, text: &str, point: Point) -> Option<usize> {
        self.starts.get(point.line as usize)?;
        let mut units = point.column.checked_sub(self.hidden_columns(point.line))?;
        let line = self.line(text, point.line);
        for (index, character) in text[line.clone()].char_indices() {
            match units.checked_sub(character.len_utf16() as u32) {
                Some(left) => units = left,
                None => return Some(line.start + index),
            }
        }
        Some(line.end)
    }

    /// Converts a diagnostic's position, which counts characters from 1, to a point.
    pub fn point_of_position(&self, text: &str, position: Position) -> Point {
        let line = self.line(text, position.line.saturating_sub(1));
        let mut characters = text[line.clone()].char_indices();
        let found = characters.nth(position.column.saturating_sub(1) as usize);
        let offset = found.map_or(line.end, |(index, _)| line.start + index);
        self.point(text, offset)
    }
}

/// How many UTF-16 code units the characters that start in these bytes have.
fn utf16_length(utf8: &[u8]) -> u32 {
    let units = |byte: &u8| match byte {
        // This byte continues a character.
        0x80..0xC0 => 0,
        // This byte starts a character of four bytes, which is a surrogate pair in UTF-16.
        0xF0.. => 2,
        _ => 1,
    };
    utf8.iter().map(units).sum()
}
