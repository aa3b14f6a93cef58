//! A file on its way to a front end: its name, its bytes, and the options for
//! reading it.

use std::path::Path;

use super::{Language, LoadOptions};
use crate::error::Error;
use crate::machine::system_has_memory;
use crate::reason::reason;
use crate::source::{Damage, Decoder, Diagnostic, Fingerprint, MAX_SOURCE_BYTES, Source};

pub(crate) struct Input<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub options: &'a LoadOptions,
    language: Language,
}

impl<'a> Input<'a> {
    /// [`Self::new`], in `languages.rs`, chooses the language and then calls this.
    ///
    /// Refuses a file that is too large for us, or for the memory that the system has left.
    pub fn in_language(
        language: Language,
        path: &'a Path,
        bytes: &'a [u8],
        options: &'a LoadOptions,
    ) -> Result<Self, Error> {
        if bytes.len() > MAX_SOURCE_BYTES {
            let reason = reason!(SourceTooLarge, MAX_SOURCE_BYTES >> 20);
            return Err(Diagnostic::in_file(path, reason).into());
        }
        let input = Self {
            path,
            bytes,
            options,
            language,
        };
        let memory_per_byte = language.frontend().memory_per_byte;
        input.need_memory(bytes.len().saturating_mul(memory_per_byte))?;
        Ok(input)
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path
            .extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// The file's text. The decoder tries several encodings, and chooses between them by
    /// `fingerprint`, which says how much of a program a text holds.
    pub fn decode(
        &self,
        damage: Damage,
        fingerprint: fn(&str) -> Fingerprint,
    ) -> Result<Source, Error> {
        let decoder = Decoder {
            path: self.path,
            bytes: self.bytes,
            encoding: self.options.encoding,
            skips_shebang: !self.options.strict,
            damage,
            fingerprint,
        };
        let mut source = decoder.decode()?;
        source.is_in_editor = self.options.is_for_editor;
        Ok(source)
    }

    /// The warning that the file's byte-order mark has overruled `--encoding`, if it has.
    pub fn warning(&self) -> Option<Diagnostic> {
        self.options.encoding?.overruled_in(self.path, self.bytes)
    }

    /// Refuses the source unless the system has this much memory for the next step of loading.
    pub fn need_memory(&self, bytes: usize) -> Result<(), Error> {
        if system_has_memory(bytes) {
            return Ok(());
        }
        let reason = reason!(NoMemoryToRead, bytes.div_ceil(1 << 20));
        Err(Diagnostic::in_file(self.path, reason).into())
    }
}
