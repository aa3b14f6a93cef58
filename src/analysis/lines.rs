//! Turns offsets in a source into the places that editors speak of, and back.

use std::ops::Range;

use crate::source::Position;

/// The length in UTF-16 is remembered at every this many bytes, so that finding a
/// column is quick even on a very long line.
const MILESTONE_SPACING: usize = 64;

/// A place between two characters, counted as the Language Server Protocol and
/// JavaScript do. A line ends in LF, CRLF or CR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// From 0.
    pub line: u32,
    /// From 0, in UTF-16 code units: `歩` is one, and `🙂` is two.
    pub column: u32,
}

/// An index of a source's text. Each method takes that text again.
pub(super) struct Lines {
    starts: Vec<usize>,
    milestones: Vec<u32>,
    /// How much of the first line the source lacks: a byte-order mark, or a `#!` line.
    hidden_columns: u32,
}

impl Lines {
    pub fn new(text: &str, hidden: &str) -> Self {
        let ends = memchr::memchr_iter(b'\n', text.as_bytes());
        let mut milestones = vec![0];
        let mut length = 0;
        for stretch in text.as_bytes().chunks_exact(MILESTONE_SPACING) {
            length += utf16_length(stretch);
            milestones.push(length);
        }
        Self {
            starts: [0].into_iter().chain(ends.map(|end| end + 1)).collect(),
            milestones,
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
            let milestone = offset / MILESTONE_SPACING;
            let since = &text.as_bytes()[milestone * MILESTONE_SPACING..offset];
            self.milestones[milestone] + utf16_length(since)
        };
        let index = self.starts.partition_point(|&start| start <= offset) - 1;
        let line = index as u32;
        let column = units_before(offset) - units_before(self.starts[index]);
        Point {
            line,
            column: column + self.hidden_columns(line),
        }
    }

    /// A point beyond the end of its line is at that end. One that is in no line of the
    /// source has no offset.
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
    let units = |&byte: &u8| u32::from(!matches!(byte, 0x80..0xC0)) + u32::from(byte >= 0xF0);
    utf8.iter().map(units).sum()
}
