//! Adds the formats of game records to the languages, and chooses one for a file.
//!
//! A *game record* is a file in which shogi software saves a game. Its moves can be run as
//! ModanShogi, so each format counts as a language, and this file uses both `lang` and `games`.
//! That is how `lang` can know nothing of games.

use std::path::Path;

use crate::error::Error;
use crate::games;
use crate::lang::modan;
use crate::lang::{FRONTENDS, Frontend, Input, Language, LoadOptions, Loaded};
use crate::reason::{Code, reason};
use crate::source::{Diagnostic, Severity};

/// The other ways to write ModanShogi.
static NOTATIONS: &[&Frontend] = &[
    &games::KIF,
    &games::KI2,
    &games::CSA,
    &games::USI,
    &modan::MNEMONICS,
    &games::JKF,
];

impl Language {
    /// Every language, ModanShogi first.
    pub fn all() -> impl Iterator<Item = Self> {
        FRONTENDS.iter().chain(NOTATIONS).copied().map(Self)
    }

    /// Finds a language by its [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|language| language.name() == name)
    }

    /// The language that a source is read as, unless [`LoadOptions::language`]
    /// names one. Magic bytes decide, and then the extension. Failing those, the source is
    /// a game record if it is [unmistakably one](crate::games::Format::detect),
    /// and else ModanShogi.
    pub fn detect(name: impl AsRef<Path>, source: &[u8]) -> Self {
        let options = LoadOptions::default();
        match Input::new(name.as_ref(), source, &options) {
            Ok(input) => input.language(),
            Err(_) => Self::by_name(name.as_ref(), source).unwrap_or_default(),
        }
    }

    /// The language that a file's magic bytes or its extension name.
    fn by_name(name: &Path, source: &[u8]) -> Option<Self> {
        let has_magic = |language: &Self| {
            language
                .0
                .magic
                .is_some_and(|magic| source.starts_with(magic))
        };
        let extension = name.extension().unwrap_or_default();
        let has_extension = |language: &Self| {
            let known = language.0.extensions;
            known
                .iter()
                .any(|known| extension.eq_ignore_ascii_case(known))
        };
        Self::all()
            .find(has_magic)
            .or_else(|| Self::all().find(has_extension))
    }

    /// Whether it is a format of game records.
    pub fn is_record(self) -> bool {
        games::Format::named(self.name()).is_some_and(|format| format != games::Format::Modan)
    }
}

impl<'a> Input<'a> {
    /// Chooses the file's language, as [`Language::detect`] describes.
    pub fn new(path: &'a Path, bytes: &'a [u8], options: &'a LoadOptions) -> Result<Self, Error> {
        let named = options.language.or_else(|| Language::by_name(path, bytes));
        let mut input = Self::in_language(named.unwrap_or_default(), path, bytes, options)?;
        if named.is_none()
            && !options.strict
            && let Some(record) = games::record_in(&input).and_then(Language::named)
        {
            input = Self::in_language(record, path, bytes, options)?;
        }
        // `--game 1` suits any file, but only a game record can hold a second game.
        if let Some(number) = options.game.filter(|number| number.get() > 1)
            && !input.language().is_record()
        {
            let reason = reason!(NotARecord, number, input.language().name());
            return Err(Diagnostic::in_file(path, reason).into());
        }
        Ok(input)
    }
}

/// If a ModanShogi program has no moves and its text looks like a game record, replaces the
/// warning that it has no moves with one that names the record's format.
pub(crate) fn point_out_record(loaded: &mut Loaded) {
    let source = &loaded.source;
    let program = loaded.code.as_modan();
    if program.is_some_and(|program| program.moves.is_empty())
        && let Some((name, line)) = games::sign_of_record(source.text())
    {
        let reason = reason!(SeemsARecord, name.to_ascii_uppercase());
        let warning = Diagnostic::at(Severity::Warning, source, source.span_of(line), reason);
        loaded
            .warnings
            .retain(|other| other.code() != Code::NoMoves);
        loaded.warnings.push(warning);
        loaded.warnings.sort_by_key(Diagnostic::position);
    }
}
