//! Chooses a file's encoding, and decodes it. All languages share this.
//!
//! A byte-order mark decides the encoding. Without a mark, the user's `--encoding` does. With
//! neither, a file that is clearly ISO-2022-JP or UTF-8 is read as that. (ISO-2022-JP,
//! Shift_JIS and EUC-JP are the older encodings of Japanese.)
//!
//! Any other file is decoded in each likely encoding. Each result is a [`Reading`], and
//! the language gives a [`Fingerprint`] of the program that it finds there. The reading
//! with the most tokens wins. If two readings are equally good and hold different
//! programs, that is an error which asks the user to choose.
//!
//! *Damage* means bytes that are invalid in an encoding: see `reading.rs`.

use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use encoding_rs::{EUC_JP, ISO_2022_JP, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

use super::reading::{Damage, Reading, shebang_length};
use super::{Diagnostic, Encoding, Severity, Source};
use crate::reason::reason;

const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];
/// The escapes with which ISO-2022-JP shifts to kanji.
const KANJI_ESCAPES: [&[u8]; 2] = [b"\x1B$B", b"\x1B$@"];

/// A summary of the program that a language finds in a text: the number of its tokens,
/// and their hash. Two texts that differ only in comments have the same fingerprint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    tokens: usize,
    hash: u64,
}

impl Fingerprint {
    pub fn of(tokens: impl IntoIterator<Item = impl Hash>) -> Self {
        let mut hasher = DefaultHasher::new();
        let mut count = 0;
        for token in tokens {
            token.hash(&mut hasher);
            count += 1;
        }
        Self {
            tokens: count,
            hash: hasher.finish(),
        }
    }
}

/// One file, and how its language and its user want it read.
pub(crate) struct Decoder<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    /// The encoding that the user named, if they did.
    pub encoding: Option<Encoding>,
    pub skips_shebang: bool,
    pub damage: Damage,
    pub fingerprint: fn(&str) -> Fingerprint,
}

/// One possible reading of the file, with the program that it holds.
struct Candidate {
    reading: Reading,
    program: Fingerprint,
}

impl Decoder<'_> {
    pub fn decode(&self) -> Result<Source, Diagnostic> {
        if UTF_32_MARKS.iter().any(|mark| self.bytes.starts_with(mark)) {
            return Err(Diagnostic::in_file(self.path, reason!(Utf32)));
        }
        let marked = encoding_rs::Encoding::for_bom(self.bytes).map(|(encoding, _)| encoding);
        let named = self.encoding.map(|encoding| encoding.codec);
        let reading = match marked.or(named) {
            Some(encoding) => self.read_as(encoding),
            None => self.detect()?,
        };
        match reading.damage_in_code {
            Some(offset) if self.damage != Damage::Ignore => {
                Err(self.point_at_damage(reading, offset))
            }
            _ => Ok(self.source_of(reading)),
        }
    }

    fn read_as(&self, encoding: &'static encoding_rs::Encoding) -> Reading {
        Reading::new(encoding, self.bytes, self.damage)
    }

    fn candidate(&self, reading: Reading) -> Candidate {
        let program = (self.fingerprint)(&reading.text[self.skipped_length(&reading)..]);
        Candidate { reading, program }
    }

    fn skipped_length(&self, reading: &Reading) -> usize {
        if self.skips_shebang {
            shebang_length(&reading.text)
        } else {
            0
        }
    }

    fn source_of(&self, mut reading: Reading) -> Source {
        let skipped = self.skipped_length(&reading);
        let shebang = reading.text.drain(..skipped).collect();
        Source {
            shebang,
            ..Source::new(self.path, reading.text)
        }
    }

    /// The error for the invalid bytes at `offset` in the reading's text.
    fn point_at_damage(&self, reading: Reading, offset: usize) -> Diagnostic {
        // `Source::new` turns each CRLF into LF, which moves the offset back by one byte.
        let start = offset - reading.text[..offset].matches("\r\n").count();
        Diagnostic::at(
            Severity::Error,
            &Source::new(self.path, reading.text),
            start..start + char::REPLACEMENT_CHARACTER.len_utf8(),
            reason!(InvalidBytes, reading.encoding.name()),
        )
    }

    /// Guesses the encoding of a file that has no mark, and for which the user named
    /// none.
    fn detect(&self) -> Result<Reading, Diagnostic> {
        // Zero bytes suggest UTF-16, in which every ASCII character has one.
        let nuls = memchr::memchr_iter(0, self.bytes).count();
        if nuls == 0
            && let Some(reading) = self.as_iso_2022_jp()
        {
            return Ok(reading);
        }
        let utf8 = self.read_as(UTF_8);
        // Other encodings seldom form valid UTF-8 by accident, so a few stray
        // bytes in the comments of a good UTF-8 text cast no doubt on it.
        let is_plainly_utf8 = !utf8.is_damaged()
            || (utf8.damage_in_code.is_none() && utf8.valid_non_ascii() >= utf8.damage_count);
        if nuls == 0 && is_plainly_utf8 {
            return Ok(utf8);
        }
        let others = [utf8, self.read_as(SHIFT_JIS), self.read_as(EUC_JP)]
            .map(|reading| self.candidate(reading));
        let utf16 = self.likely_utf16(&others, nuls);
        if utf16.is_empty() {
            self.best_of(others.into())
        } else {
            self.best_of(utf16)
        }
    }

    /// The file as ISO-2022-JP, if it seems to be that. Such a file is also valid ASCII,
    /// and so can be told from UTF-8 only by its escapes.
    fn as_iso_2022_jp(&self) -> Option<Reading> {
        let has_escape = |escape: &&[u8]| memchr::memmem::find(self.bytes, escape).is_some();
        if !self.bytes.is_ascii() || !KANJI_ESCAPES.iter().any(has_escape) {
            return None;
        }
        // In an ASCII file, a stray escape in a comment makes the rest of the file
        // invalid as ISO-2022-JP. A language that tolerates invalid bytes would silently
        // lose that code. So accept a damaged reading only if the language will report
        // the damage.
        let reading = self.read_as(ISO_2022_JP);
        (!reading.is_damaged() || self.damage == Damage::Reject).then_some(reading)
    }

    /// The readings as UTF-16 that are plausible. `others` has the readings in the other
    /// encodings, and `nuls` is the number of zero bytes in the file.
    ///
    /// UTF-16 cannot be chosen by counting tokens. Read as UTF-8, a Brainfuck program in
    /// UTF-16 still shows every command, and halves of other characters may add more. So
    /// UTF-16 is taken if it explains the file's many zero bytes, or if it is undamaged
    /// and finds at least as many tokens.
    fn likely_utf16(&self, others: &[Candidate], nuls: usize) -> Vec<Candidate> {
        let most_other_tokens = others.iter().map(|other| other.program.tokens).max();
        let has_many_nuls = nuls * 8 >= self.bytes.len();
        let is_likely = |Candidate { reading, program }: &Candidate| {
            let explains_nuls = has_many_nuls && !reading.text.contains('\0');
            let reads_as_well = !reading.is_damaged() && Some(program.tokens) >= most_other_tokens;
            program.tokens > 0 && (explains_nuls || reads_as_well)
        };
        [UTF_16LE, UTF_16BE]
            .into_iter()
            .map(|encoding| self.candidate(self.read_as(encoding)))
            .filter(is_likely)
            .collect()
    }

    /// The reading with the most tokens, and among those the cleanest text. It is an
    /// error if an equally good reading holds a different program.
    fn best_of(&self, mut candidates: Vec<Candidate>) -> Result<Reading, Diagnostic> {
        candidates.sort_by_cached_key(|Candidate { reading, program }| {
            (
                Reverse(program.tokens),
                reading.damage_in_code.is_some(),
                reading.is_damaged(),
                reading.oddities(),
            )
        });
        let best = candidates.remove(0);
        let is_rival = |other: &&Candidate| {
            other.program.tokens == best.program.tokens
                && other.program != best.program
                && other.reading.damage_in_code.is_none()
                && other.reading.is_damaged() == best.reading.is_damaged()
                && other.reading.oddities() == best.reading.oddities()
        };
        let Some(rival) = candidates.iter().find(is_rival) else {
            return Ok(best.reading);
        };
        let one = best.reading.encoding.name();
        let other = rival.reading.encoding.name();
        Err(Diagnostic::in_file(
            self.path,
            reason!(AmbiguousEncoding, one, other),
        ))
    }
}
