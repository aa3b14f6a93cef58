//! The text encodings that a user can name.

use std::path::Path;

use encoding_rs::UTF_16BE;

use super::{Diagnostic, Severity};
use crate::reason::reason;

/// A text encoding.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub(super) codec: &'static encoding_rs::Encoding,
    /// Whether the user named plain UTF-16, which agrees with a byte-order mark of either order.
    has_open_byte_order: bool,
}

impl Encoding {
    /// Finds an encoding by a name in common use, such as `utf-8`, `utf-16le`,
    /// `shift_jis`, `cp932` or `euc-jp`.
    pub fn named(name: &str) -> Option<Self> {
        let bare_name = name.to_ascii_lowercase().replace(['-', '_'], "");
        let label = match bare_name.as_str() {
            "cp932" | "shiftjis" => "shift_jis",
            "eucjp" => "euc-jp",
            "jis" | "iso2022jp" => "iso-2022-jp",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            _ => name,
        };
        Some(Self {
            codec: encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?,
            has_open_byte_order: bare_name == "utf16",
        })
    }

    /// Returns a warning if the file starts with the byte-order mark of another encoding.
    /// The mark then decides how the file is read, although the user named this encoding.
    pub(crate) fn overruled_in(self, path: &Path, bytes: &[u8]) -> Option<Diagnostic> {
        let (marked, _) = encoding_rs::Encoding::for_bom(bytes)?;
        if marked == self.codec || (marked == UTF_16BE && self.has_open_byte_order) {
            return None;
        }
        let reason = reason!(OverruledEncoding, marked.name(), self.codec.name());
        Some(Diagnostic::about_file(Severity::Warning, path, reason))
    }
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        self.codec == other.codec
    }
}

impl Eq for Encoding {}
