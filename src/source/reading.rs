//! Decodes a file's bytes in one encoding, and counts what is invalid in it.
//!
//! *Damage* is a run of bytes that is invalid in the encoding. It becomes U+FFFD in the
//! text. Damage in code is an error. Each language says with [`Damage`] where it is harmless,
//! as in a comment.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// Where a language lets a file have bytes that are invalid in its encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Damage {
    /// Nowhere.
    Reject,
    /// From a `;` to the end of its line, unless the `;` is in quotes.
    InComments,
    /// Anywhere, because whatever is not a command is a comment.
    Ignore,
}

/// A file's bytes as one encoding reads them.
pub(super) struct Reading {
    pub encoding: &'static Encoding,
    /// The decoded text, without any byte-order mark.
    pub text: String,
    /// How many runs of invalid bytes there were, harmless ones included.
    pub damage_count: usize,
    /// The offset in `text` of the first damage outside a `;` comment or `#!` line.
    pub damage_in_code: Option<usize>,
}

impl Reading {
    pub fn new(encoding: &'static Encoding, bytes: &[u8], damage: Damage) -> Self {
        let bytes = if encoding == ISO_2022_JP {
            without_redundant_escapes(bytes).into()
        } else {
            Cow::Borrowed(bytes)
        };
        let mut reading = Self {
            encoding,
            text: String::new(),
            damage_count: 0,
            damage_in_code: None,
        };
        let mut decoder = encoding.new_decoder_with_bom_removal();
        let mut scanner = CommentScanner::new(damage);
        let mut rest = &bytes[..];
        let mut buffer = "\0".repeat(1 << 12);
        loop {
            let (result, read, written) =
                decoder.decode_to_str_without_replacement(rest, &mut buffer, true);
            rest = &rest[read..];
            reading.append(&buffer[..written]);
            match result {
                DecoderResult::InputEmpty => return reading,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => reading.append_damage(&mut scanner),
            }
        }
    }

    fn append(&mut self, mut piece: &str) {
        // The decoder removes one byte-order mark, but a tool that re-saved the file may
        // have added another.
        if self.text.is_empty() {
            piece = piece.trim_start_matches(BYTE_ORDER_MARK);
        }
        self.text.push_str(piece);
    }

    fn append_damage(&mut self, scanner: &mut CommentScanner) {
        if self.damage_in_code.is_none() && !scanner.ends_in_comment(&self.text) {
            self.damage_in_code = Some(self.text.len());
        }
        self.damage_count += 1;
        self.text.push(char::REPLACEMENT_CHARACTER);
    }

    pub fn is_damaged(&self) -> bool {
        self.damage_count > 0
    }

    /// How many characters outside ASCII were read without damage.
    pub fn valid_non_ascii(&self) -> usize {
        let beyond_ascii = self.text.chars().filter(|c| !c.is_ascii()).count();
        beyond_ascii - self.damage_count
    }

    /// Counts the characters that are rare in real text, and common in text that was
    /// decoded in the wrong encoding: NUL, U+FFFD, half-width kana and private use.
    pub fn oddities(&self) -> usize {
        let is_odd = |character| {
            let is_half_width_kana = matches!(character, '\u{FF61}'..='\u{FF9F}');
            let is_private_use = matches!(character, '\u{E000}'..='\u{F8FF}');
            matches!(character, '\0' | '\u{FFFD}') || is_half_width_kana || is_private_use
        };
        self.text.matches(is_odd).count()
    }
}

/// The length of the `#!` line that `text` starts with, less its line end, or 0.
pub(super) fn shebang_length(text: &str) -> usize {
    if has_shebang(text) {
        text.find(['\n', '\r']).unwrap_or(text.len())
    } else {
        0
    }
}

fn has_shebang(text: &str) -> bool {
    text.starts_with("#!/") || text.starts_with("#! /")
}

/// Drops each ISO-2022-JP escape that is directly followed by another. The decoder treats
/// such a pair as invalid, but it arises whenever two files are concatenated.
fn without_redundant_escapes(bytes: &[u8]) -> Vec<u8> {
    const LENGTH: usize = 3;
    const ESCAPES: [&[u8; LENGTH]; 5] = [b"\x1B(B", b"\x1B(J", b"\x1B(I", b"\x1B$@", b"\x1B$B"];
    let starts_with_escape = |bytes: &[u8]| ESCAPES.iter().any(|&escape| bytes.starts_with(escape));
    let mut kept = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(&byte) = rest.first() {
        if starts_with_escape(rest) && starts_with_escape(&rest[LENGTH..]) {
            rest = &rest[LENGTH..];
        } else {
            kept.push(byte);
            rest = &rest[1..];
        }
    }
    kept
}

/// Tells whether the text that has been decoded so far ends inside a comment. The scanner
/// resumes where it last stopped, so a file with much damage is still read in linear
/// time.
struct CommentScanner {
    has_semicolon_comments: bool,
    scanned: usize,
    place: Surroundings,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Surroundings {
    Code,
    /// Inside a string or a character, which this quote ends.
    Quoted(u8),
    AfterBackslash(u8),
    Comment,
}

impl CommentScanner {
    fn new(damage: Damage) -> Self {
        Self {
            has_semicolon_comments: damage == Damage::InComments,
            scanned: 0,
            place: Surroundings::Code,
        }
    }

    fn ends_in_comment(&mut self, text: &str) -> bool {
        if self.scanned == 0 && has_shebang(text) {
            self.place = Surroundings::Comment;
        }
        for byte in text[self.scanned..].bytes() {
            self.place = match (self.place, byte) {
                (_, b'\n' | b'\r') => Surroundings::Code,
                (Surroundings::Code, b';') if self.has_semicolon_comments => Surroundings::Comment,
                (Surroundings::Code, b'"' | b'\'') => Surroundings::Quoted(byte),
                (Surroundings::Quoted(quote), _) if byte == quote => Surroundings::Code,
                (Surroundings::Quoted(quote), b'\\') => Surroundings::AfterBackslash(quote),
                (Surroundings::AfterBackslash(quote), _) => Surroundings::Quoted(quote),
                (place, _) => place,
            };
        }
        self.scanned = text.len();
        self.place == Surroundings::Comment
    }
}
