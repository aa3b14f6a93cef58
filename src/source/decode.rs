//! The one decoder for all languages. Where the bytes do not name their encoding, each candidate is tried
//! and the language says how much program it finds there, so that a guess is never silently wrong.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use encoding_rs::{EUC_JP, ISO_2022_JP, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

use super::{Diagnostic, Severity, Source};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// A text encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    /// Finds an encoding by a name in common use, such as `utf-8`, `utf-16le`, `shift_jis`, `cp932` or `euc-jp`.
    pub fn named(name: &str) -> Option<Self> {
        let label = match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "cp932" | "shiftjis" => "shift_jis",
            "eucjp" => "euc-jp",
            "jis" | "iso2022jp" => "iso-2022-jp",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            _ => name,
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self)
    }
}

/// What to do with bytes that no encoding explains.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Damage {
    Reject,
    /// For a language whose comments may be in any encoding or none.
    Ignore,
}

/// The program that a language finds in a text: how many tokens, and which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    tokens: usize,
    hash: u64,
}

impl Fingerprint {
    pub fn of(tokens: impl IntoIterator<Item = impl Hash>) -> Self {
        let mut hasher = DefaultHasher::new();
        let tokens = tokens
            .into_iter()
            .map(|token| token.hash(&mut hasher))
            .count();
        Self {
            tokens,
            hash: hasher.finish(),
        }
    }
}

/// The bytes as one encoding reads them.
struct Reading<'a> {
    encoding: &'static encoding_rs::Encoding,
    text: Cow<'a, str>,
    damaged: bool,
}

impl<'a> Reading<'a> {
    fn new(encoding: &'static encoding_rs::Encoding, bytes: &'a [u8]) -> Self {
        let (text, damaged) = encoding.decode_without_bom_handling(bytes);
        Self {
            encoding,
            text,
            damaged,
        }
    }

    /// Characters that real text lacks, and that the wrong encoding tends to produce.
    fn oddities(&self) -> usize {
        self.text
            .matches(|c| matches!(c, '\0' | '\u{FFFD}' | '\u{FF61}'..='\u{FF9F}' | '\u{E000}'..='\u{F8FF}'))
            .count()
    }

    fn into_source(self, path: &Path) -> Source {
        Source::new(
            path,
            self.text.trim_start_matches(BYTE_ORDER_MARK).to_owned(),
        )
    }
}

pub(crate) fn decode(
    path: &Path,
    bytes: &[u8],
    named: Option<Encoding>,
    damage: Damage,
    fingerprint: fn(&str) -> Fingerprint,
) -> Result<Source, Diagnostic> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Diagnostic::in_file(
            path,
            "this file is in UTF-32, which is not supported",
            "save it as UTF-8",
        ));
    }
    let marked = encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let reading = match marked.or(named.map(|Encoding(encoding)| encoding)) {
        Some(encoding) => Reading::new(encoding, bytes),
        None => detect(path, bytes, fingerprint)?,
    };
    if !reading.damaged || damage == Damage::Ignore {
        return Ok(reading.into_source(path));
    }
    let message = format!("these bytes are not valid {}", reading.encoding.name());
    let help = "mend them, or name the file's encoding with --encoding";
    let source = reading.into_source(path);
    let start = source.text().find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let end = source.text().ceil_char_boundary(start + 1);
    Err(Diagnostic::at(
        Severity::Error,
        &source,
        start..end,
        message,
        help.into(),
    ))
}

fn detect<'a>(
    path: &Path,
    bytes: &'a [u8],
    fingerprint: fn(&str) -> Fingerprint,
) -> Result<Reading<'a>, Diagnostic> {
    let nuls = memchr::memchr_iter(0, bytes).count();
    let shifts_to_kanji = |escape: &&[u8; 3]| memchr::memmem::find(bytes, *escape).is_some();
    if nuls == 0 && bytes.is_ascii() && [b"\x1B$B", b"\x1B$@"].iter().any(shifts_to_kanji) {
        return Ok(Reading::new(ISO_2022_JP, bytes));
    }
    let utf8 = Reading::new(UTF_8, bytes);
    if nuls == 0 && !utf8.damaged {
        return Ok(utf8);
    }
    let weigh = |reading: Reading<'a>| (fingerprint(&reading.text), reading);
    let mut candidates = Vec::from(
        [
            utf8,
            Reading::new(SHIFT_JIS, bytes),
            Reading::new(EUC_JP, bytes),
        ]
        .map(weigh),
    );

    // Read bytewise, UTF-16 still shows all of its ASCII and some by accident, so it cannot win on count alone.
    let bytewise_tokens = candidates
        .iter()
        .map(|(found, _)| found.tokens)
        .max()
        .unwrap_or(0);
    let wide = [UTF_16LE, UTF_16BE].map(|encoding| weigh(Reading::new(encoding, bytes)));
    let is_likely = |(found, reading): &(Fingerprint, Reading)| {
        let explains_nuls = nuls * 8 >= bytes.len() && !reading.text.contains('\0');
        found.tokens > 0 && (explains_nuls || (!reading.damaged && found.tokens >= bytewise_tokens))
    };
    if wide.iter().any(is_likely) {
        candidates = wide.into_iter().filter(is_likely).collect();
    }

    candidates.sort_by_cached_key(|(found, reading)| {
        (
            usize::MAX - found.tokens,
            reading.damaged,
            reading.oddities(),
        )
    });
    let (found, best) = candidates.remove(0);
    let is_rival = |(other, reading): &&(Fingerprint, Reading)| {
        other.tokens == found.tokens
            && *other != found
            && !reading.damaged
            && reading.oddities() == best.oddities()
    };
    match candidates.iter().find(is_rival) {
        None => Ok(best),
        Some((_, rival)) => {
            let (one, other) = (best.encoding.name(), rival.encoding.name());
            let message =
                format!("the encoding is ambiguous: {one} and {other} give different programs");
            Err(Diagnostic::in_file(
                path,
                message,
                format!("choose with --encoding {one} or --encoding {other}"),
            ))
        }
    }
}
