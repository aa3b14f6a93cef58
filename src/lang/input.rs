//! A file on its way to a front end: its name, its bytes, and the options for reading it.

use std::path::Path;

use super::Language;
use crate::error::Error;
use crate::machine::system_has_memory;
use crate::options::LoadOptions;
use crate::source::{Damage, Diagnostic, Fingerprint, MAX_SOURCE_BYTES, Source, decode, oversized};

/// The decoder holds up to five readings of a file, and a byte can become three in each.
const DECODING_BYTES_PER_BYTE: usize = 16;

pub(crate) struct Input<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub options: &'a LoadOptions,
}

impl<'a> Input<'a> {
    pub fn new(path: &'a Path, bytes: &'a [u8], options: &'a LoadOptions) -> Result<Self, Error> {
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(oversized(path));
        }
        Ok(Self {
            path,
            bytes,
            options,
        })
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path
            .extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    pub fn language(&self) -> Language {
        let by_magic = || {
            Language::all().find(|l| l.0.magic.is_some_and(|magic| self.bytes.starts_with(magic)))
        };
        let by_extension =
            || Language::all().find(|l| l.0.extensions.iter().any(|e| self.has_extension(e)));
        self.options
            .language
            .or_else(by_magic)
            .or_else(by_extension)
            .unwrap_or_default()
    }

    pub fn decode(
        &self,
        damage: Damage,
        fingerprint: fn(&str) -> Fingerprint,
    ) -> Result<Source, Error> {
        self.need_memory(self.bytes.len() * DECODING_BYTES_PER_BYTE)?;
        Ok(decode(
            self.path,
            self.bytes,
            self.options.encoding,
            damage,
            fingerprint,
        )?)
    }

    /// Refuses the source if loading it might run the process out of memory, which would abort it.
    pub fn need_memory(&self, bytes: usize) -> Result<(), Error> {
        if system_has_memory(bytes) {
            return Ok(());
        }
        let message = format!(
            "memory limit reached: reading this source may take {} MiB",
            bytes.div_ceil(1 << 20)
        );
        Err(Diagnostic::in_file(
            self.path,
            message,
            "raise the system's limit, as with `ulimit -v`",
        )
        .into())
    }
}
