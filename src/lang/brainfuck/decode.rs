//! Decodes a file's bytes into the text of a program.
//!
//! Comments may be in any encoding or in none, and some encodings use the bytes of
//! commands inside other characters. In the Japanese encoding Shift_JIS, for example,
//! the second byte of `ー` is `[`. A wrong guess would silently give another program.
//! So every byte that looks like a command is taken as one, unless there is good
//! evidence for such an encoding.

use memchr::{memchr, memmem};

use super::syntax::{Command, tokens, unmatched};
use crate::error::Error;
use crate::lang::{Input, LoadOptions};
use crate::source::{Damage, Encoding, Fingerprint, Offset, Source};

pub(super) struct Decoded {
    pub source: Source,
    /// Set if the file is a valid program both byte by byte and as Shift_JIS, and the
    /// two differ. This is the first command at which they differ.
    pub doubtful_bracket: Option<Offset>,
    /// Under `--bang`, what follows the `!`.
    pub embedded_input: Option<Vec<u8>>,
}

pub(super) fn decode(input: &Input) -> Result<Decoded, Error> {
    if !input.options.bang {
        return decode_program(input);
    }
    // In UTF-16 the byte of `!` can be half of another character. So such a file is
    // decoded first, and the result is split as UTF-8.
    let wide_text;
    let bytes = if is_utf16(input.bytes) {
        wide_text = input.decode(Damage::Ignore, fingerprint)?;
        wide_text.text().as_bytes()
    } else {
        input.bytes
    };
    let Some(bang) = find_bang(bytes) else {
        return decode_program(input);
    };
    let mut options = input.options.clone();
    if is_utf16(input.bytes) {
        options.encoding = Encoding::named("utf-8");
    }
    let program = Input::in_language(input.language(), input.path, &bytes[..bang], &options)?;
    Ok(Decoded {
        embedded_input: Some(bytes[bang + 1..].to_vec()),
        ..decode_program(&program)?
    })
}

/// Whether the file has UTF-16's byte-order mark, or starts with ASCII in
/// UTF-16.
fn is_utf16(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..0x80, 0, ..] | [1..0x80, 0, _, 0, ..]
    )
}

/// The first `!` that is not on a `#!` line.
fn find_bang(bytes: &[u8]) -> Option<usize> {
    let text = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let start = if text.starts_with(b"#!/") || text.starts_with(b"#! /") {
        memchr::memchr2(b'\n', b'\r', bytes)?
    } else {
        0
    };
    Some(start + memchr(b'!', &bytes[start..])?)
}

fn decode_program(input: &Input) -> Result<Decoded, Error> {
    let is_named = input.options.encoding.is_some();
    let source = if !is_named && has_stray_escape(input) {
        decode_as("utf-8", input, Damage::Ignore)?
    } else {
        input.decode(Damage::Ignore, fingerprint)?
    };
    let mut decoded = Decoded {
        source,
        doubtful_bracket: None,
        embedded_input: None,
    };
    if !is_named && str::from_utf8(input.bytes).is_err() {
        consider_shift_jis(input, &mut decoded);
    }
    Ok(decoded)
}

/// Whether the file only looks like ISO-2022-JP. In that encoding, an escape sequence
/// shifts from ASCII to Japanese characters, which are pairs of ASCII bytes. A stray
/// escape would thus turn the commands after it into Japanese. A valid file has another
/// escape sequence that shifts back to ASCII.
fn has_stray_escape(input: &Input) -> bool {
    let bytes = input.bytes;
    let Some(last_shift) = memmem::rfind(bytes, b"\x1B$") else {
        return false;
    };
    if !bytes.is_ascii() || is_utf16(bytes) {
        return false;
    }
    let shifts_back = memmem::find(&bytes[last_shift..], b"\x1B(").is_some();
    !shifts_back || decode_as("iso-2022-jp", input, Damage::Reject).is_err()
}

/// Chooses between reading the file byte by byte and reading it as Shift_JIS, if those
/// give different commands. The reading whose brackets match wins. If they match in
/// both, the bytes win, and `doubtful_bracket` is set for a warning.
fn consider_shift_jis(input: &Input, decoded: &mut Decoded) {
    let Ok(shift_jis) = decode_as("shift_jis", input, Damage::Reject) else {
        return;
    };
    // NULs are a sign of UTF-16.
    if shift_jis.text().contains('\0') || !brackets_match(&shift_jis) {
        return;
    }
    let Some(difference) = first_difference(&decoded.source, &shift_jis) else {
        return;
    };
    if brackets_match(&decoded.source) {
        decoded.doubtful_bracket = Some(difference);
    } else {
        decoded.source = shift_jis;
    }
}

fn brackets_match(source: &Source) -> bool {
    unmatched(tokens(source.text())).is_empty()
}

/// The first command of `source` that `other` does not have in that place.
fn first_difference(source: &Source, other: &Source) -> Option<Offset> {
    let mut others = tokens(other.text()).map(|token| token.command);
    let difference = tokens(source.text()).find(|token| others.next() != Some(token.command));
    difference.map(|token| token.site)
}

fn decode_as(encoding: &str, input: &Input, damage: Damage) -> Result<Source, Error> {
    let options = LoadOptions {
        encoding: Encoding::named(encoding),
        ..input.options.clone()
    };
    Input::in_language(input.language(), input.path, input.bytes, &options)?
        .decode(damage, fingerprint)
}

fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(text.bytes().filter(|&byte| Command::of(byte).is_some()))
}
