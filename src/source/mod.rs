//! From bytes to text, positions in that text, and diagnostics that point into it.

mod decode;
mod diagnostic;
mod encoding;
mod reading;
mod report;
mod wording;

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use decode::{Decoder, Fingerprint};
pub use diagnostic::{Diagnostic, Severity};
pub use encoding::Encoding;
pub(crate) use reading::Damage;
pub(crate) use report::{Rejection, Report};
pub use wording::printable;
pub(crate) use wording::{closest, printable_path, quoted, shortened};

/// The size of the largest source that is read: 64 MiB.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// A source records the position once in every this many bytes. Any other position is
/// counted from the nearest such sample, so finding it is quick even on a very long line.
const SAMPLE_SPACING: usize = 128;

/// A place in a source, counting lines and characters from 1. It displays as
/// `LINE:COLUMN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The character within the line.
    pub column: u32,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    /// The position that is reached by reading `utf8` from here.
    fn after(mut self, utf8: &[u8]) -> Self {
        for &byte in utf8 {
            let continues_character = matches!(byte, 0x80..0xC0);
            if byte == b'\n' {
                self.line += 1;
                self.column = 1;
            } else if !continues_character {
                self.column += 1;
            }
        }
        self
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// A byte offset into a source's text. Programs store these in place of the larger
/// [`Position`]. It fits 32 bits, because a file has at most [`MAX_SOURCE_BYTES`].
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

/// A decoded source file. Each CRLF or CR in it has been replaced by `\n`.
pub(crate) struct Source {
    path: PathBuf,
    /// The `#!` line that was taken off the front of `text`, or nothing. Its
    /// line end stays in `text`, so that the next line is still line 2.
    shebang: String,
    text: String,
    /// `samples[n]` is the position of the byte at `n * SAMPLE_SPACING`.
    samples: Vec<Position>,
    /// Whether the diagnostics go to an editor, which is given more of them than a
    /// terminal is.
    pub is_in_editor: bool,
}

impl Source {
    pub fn new(path: &Path, mut text: String) -> Self {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut position = Position::START;
        let mut samples = vec![position];
        for chunk in text.as_bytes().chunks_exact(SAMPLE_SPACING) {
            position = position.after(chunk);
            samples.push(position);
        }
        Self {
            path: path.to_owned(),
            shebang: String::new(),
            text,
            samples,
            is_in_editor: false,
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

    /// The `#!` line, or an empty string. A command that rewrites the file puts it back.
    pub fn shebang(&self) -> &str {
        &self.shebang
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn position(&self, offset: Offset) -> Position {
        let sample = offset.index() / SAMPLE_SPACING;
        let since_sample = sample * SAMPLE_SPACING..offset.index();
        self.samples[sample].after(&self.text.as_bytes()[since_sample])
    }

    /// The span of `slice`, which must be borrowed from [`Self::text`].
    pub fn span_of(&self, slice: &str) -> Range<usize> {
        let start = slice.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + slice.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_across_samples_and_line_ends() {
        let text = format!("a\r\nb\rc\n{}!", "歩".repeat(500));
        let source = Source::new(Path::new("a"), text);
        let bang = Offset::new(source.text().find('!').unwrap());
        assert_eq!(source.position(bang).to_string(), "4:501");
    }
}
