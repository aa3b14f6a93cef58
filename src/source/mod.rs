//! From bytes to text, positions in that text, and diagnostics that point into it.

mod decode;
mod diagnostic;
mod report;

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

pub use decode::Encoding;
pub(crate) use decode::{Damage, Fingerprint, decode};
pub use diagnostic::{Diagnostic, Severity};
pub(crate) use report::Report;

/// Larger sources are refused, which also lets an [`Offset`] have 32 bits.
pub(crate) const MAX_SOURCE_BYTES: usize = 64 << 20;

pub(crate) fn oversized(path: &Path) -> crate::error::Error {
    let message = format!(
        "this source is over the limit of {} MiB",
        MAX_SOURCE_BYTES >> 20
    );
    Diagnostic::in_file(path, message, "check that it is the file you meant").into()
}

/// A position is kept for every this many bytes, so that finding one is quick even on a very long line.
const MILESTONE_SPACING: usize = 128;

/// A place in a source, counting lines and characters from 1. It displays as `LINE:COLUMN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The character within the line.
    pub column: u32,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    fn after(self, utf8: &[u8]) -> Self {
        utf8.iter()
            .fold(self, |Self { line, column }, &byte| match byte {
                b'\n' => Self {
                    line: line + 1,
                    column: 1,
                },
                0x80..0xC0 => Self { line, column },
                _ => Self {
                    line,
                    column: column + 1,
                },
            })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// A byte offset into a source's text: what programs keep in place of a [`Position`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Offset(u32);

impl Offset {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A decoded source file, whose lines all end in `\n`.
pub(crate) struct Source {
    path: PathBuf,
    text: String,
    milestones: Vec<Position>,
}

impl Source {
    pub fn new(path: &Path, mut text: String) -> Self {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut milestones = vec![Position::START];
        for stretch in text.as_bytes().chunks_exact(MILESTONE_SPACING) {
            milestones.push(milestones[milestones.len() - 1].after(stretch));
        }
        Self {
            path: path.to_owned(),
            text,
            milestones,
        }
    }

    #[cfg(feature = "native")]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file's name, safe to print.
    pub fn name(&self) -> String {
        printable_path(&self.path)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn position(&self, offset: Offset) -> Position {
        let milestone = offset.index() / MILESTONE_SPACING;
        self.milestones[milestone]
            .after(&self.text.as_bytes()[milestone * MILESTONE_SPACING..offset.index()])
    }

    /// Where a slice of this source's own text lies in it.
    pub fn span_of(&self, slice: &str) -> std::ops::Range<usize> {
        let start = slice.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + slice.len()
    }
}

/// Whether printing this character could move the cursor, recolour a terminal or reorder the line.
fn drives_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text with the characters that could drive a terminal escaped.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(drives_terminal) {
        return text.into();
    }
    text.chars()
        .map(|c| {
            if drives_terminal(c) {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}

pub(crate) fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

/// A piece of source text for a message: in backticks, printable and short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Comparing takes quadratic time, and nobody misspells an essay.
    let is_short = |text: &&str| text.len() <= 64;
    let word = Some(word).filter(is_short)?.to_lowercase();
    let tolerance = word.chars().count().div_ceil(3);
    let distances = candidates
        .into_iter()
        .filter(is_short)
        .map(|c| (strsim::osa_distance(&word, &c.to_lowercase()), c));
    distances
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_across_milestones_and_line_ends() {
        let source = Source::new(Path::new("a"), format!("a\r\nb\rc\n{}!", "歩".repeat(500)));
        let bang = Offset::new(source.text().find('!').unwrap());
        assert_eq!(
            source.position(bang),
            Position {
                line: 4,
                column: 501
            }
        );
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(
            printable("a\x1b[2J\u{9b}\u{202e}\n歩"),
            "a\\u{1b}[2J\\u{9b}\\u{202e}\\n歩"
        );
    }
}
